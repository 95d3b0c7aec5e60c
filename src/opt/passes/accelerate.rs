//! Gives shortcuts to the loops that [the solver](crate::opt::rules::phases) could not make straight-line code of.
//!
//! ```text
//! while [0] { [0] = [0] - 2, [1] = [1] + 1 }
//! →   while [0] { the same; [0] = [0] - 2*quotient([0], 2), [1] = [1] + quotient([0], 2) }
//! ```
//! Sound because a shortcut does just what some of the loop's own iterations would, and the loop goes on from there.

use crate::ir::{Kind, Stmt};
use crate::opt::context::Context;
use crate::opt::rewrite::each_loop;
use crate::opt::rules::phases;

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    each_loop(cx, stmts, |repeat, at| {
        Some(vec![Kind::Loop(phases::with_shortcuts(cx, repeat, at)?).at(at)])
    })
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn an_even_step_gets_a_quotient_and_its_loop_stays() {
        let ir = ir_after("accelerate", "b", ",[-->+<]");
        assert!(ir.contains("while") && ir.contains("quotient([0], 2)"), "{ir}");
    }
}
