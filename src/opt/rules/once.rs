//! A loop whose body ends on the exit value is an if.
//!
//! ```text
//! while [0] { write [0]; [0] = 0 }   →   if [0] { write [0]; [0] = 0 }
//! ```
//! Sound because the body leaves that value whatever it started from, so the second test fails.

use crate::ir::{Expr, Kind, Loop};
use crate::machine::Machine;

pub fn ends_at_once(repeat: &Loop) -> bool {
    repeat.body.leaves().get(&repeat.cell) == Some(repeat.exit_value)
}

pub fn as_if(machine: &Machine, repeat: Loop) -> Kind {
    let test =
        if repeat.tests_first { repeat.test(machine) } else { Expr::constant(machine.ring, 1) };
    Kind::If(test.into(), repeat.body)
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn the_body_may_move() {
        assert_eq!(ir_after("loops", "b", ",[>[-]]"), "read [0]; if [0] {; [1] = 0; move 1; }");
    }
}
