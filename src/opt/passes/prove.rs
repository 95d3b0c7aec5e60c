//! Applies what holds throughout a whole program, such as that its scratch cells are zero and its flags are 0 or 1.
//!
//! ```text
//! while [0] { [1] = [0] + [1] + [2], [0] = [0] + [2], [2] = 0; move 3; read [0] }
//! →   while [0] { [1] = [0]; move 3; read [0] }
//! ```
//! Sound by [the rule](crate::opt::rules::proven) that it applies. A step needs no guard if there is a nonzero cell at
//! least as far on, because every cell beyond a wall is zero.

use crate::analysis::ranges::{Geometry, Staging, State};
use crate::ir::{Gap, Guard, Program, Stmt};
use crate::opt::context::Context;
use crate::opt::rules::proven::{Around, simplified};

pub fn run(cx: &Context, program: &Program) -> Option<Program> {
    let ranges = cx.ranges(program, Staging::ByPart)?;
    Some(program.with_body(simplified(&ranges, &program.body, &mut without_needless_steps)))
}

fn without_needless_steps(stmt: Stmt, around: Around, out: &mut Vec<Stmt>) {
    let Some(guard) = stmt.as_guard() else { return out.push(stmt) };
    let is_safe = |gap| around.before.iter().all(|state| has_gap(around.geometry, state, gap));
    let steps = guard.steps.iter().copied().filter(|step| !is_safe(step.gap)).collect();
    Guard { steps, ..*guard }.push_to(out, stmt.at);
}

fn has_gap(geometry: &Geometry, state: &State, gap: Gap) -> bool {
    let mut filled = state.tape.listed().iter().filter(|it| !it.1.contains(geometry.ring(), 0));
    filled.any(|(cell, _)| gap.wall.approach(cell) >= gap.cells)
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn scratch_is_known_to_be_zero_across_a_walk() {
        let ir = ir_after("prove", "b", ",[[->+>+<<]>>[-<<+>>]<.[-]>>,]");
        assert!(!ir.contains("[2]"), "{ir}");
    }

    #[test]
    fn scratch_that_one_path_leaves_dirty_is_not() {
        let ir = ir_after("prove", "b", ",[[->+>+<<]>>[-<<+>>]<.[-],[>>>>+<<<<[-]]>>,]");
        assert!(ir.contains("+ [2]"), "{ir}");
    }

    #[test]
    fn a_loop_on_a_flag_is_a_branch_in_any_tape() {
        let ir = ir_after("prove", "inuck", ",[^>+<v[-[^>-<v>[-];.[-]]]^>[-<v:^>]<v,]");
        assert!(ir.contains("if [(0,1)] {"), "{ir}");
    }
}
