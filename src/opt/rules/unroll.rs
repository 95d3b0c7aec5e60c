//! Composes the iterations of a loop whose count is known, if the result is no larger than a few of them.
//!
//! ```text
//! [0] = 2; while [0] { [0] = [0] - 1, [1] = [2], [2] = [3], [3] = [1] }   →   [0] = 0, [1] = [3], [2] = [1], [3] = [2]
//! ```
//! Stack machines reach a cell by rolling the stack, and roll it back afterwards. `fold` then cancels the two.
//!
//! Sound because the body is plain arithmetic that steps the counter by a unit, which fixes the number of iterations.

use crate::ir::{Assignment, Atom, Expr, Loop};
use crate::opt::context::Context;
use crate::opt::rules::{phases, select};
use crate::tuning::Threshold;

const MAX_BODY_SIZE: Threshold = Threshold::new(200, 0..=12);
const MAX_GROWTH: usize = 2;

/// `test` is the constant value of the loop's test at the start.
pub fn unrolled(cx: &Context, repeat: &Loop, test: &Expr) -> Option<Assignment> {
    let is_simple = repeat.body.effects().is_simple(MAX_BODY_SIZE.get());
    if !is_simple || !repeat.tests_first || !cx.switches.is_on("unroll") {
        return None;
    }
    let mut power = select::flattened(cx, repeat.body.stmts())?;
    // A comparison with a small constant would become a sum of tests, in which no one could find it again.
    if power.iter().any(|(_, value)| value.atoms().any(Atom::is_flag))
        && phases::has_phases(cx, repeat)
    {
        return None;
    }
    let step = power.get(&repeat.cell)?.as_increment_of(&repeat.cell)?;
    let mut iterations = test.steps_to_zero(step)?.as_constant()?;
    let is_small = |result: &Assignment| result.weight() <= MAX_GROWTH * repeat.body.effects().size;
    let mut result = Assignment::default();
    loop {
        cx.budget.spend(power.weight())?;
        if iterations % 2 == 1 {
            result = result.then(&power).filter(is_small)?;
        }
        iterations /= 2;
        if iterations == 0 {
            return Some(result);
        }
        power = power.then(&power).filter(is_small)?;
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn a_roll_and_the_rest_of_its_turn_cancel() {
        let roll = "[->[->>>+<<<]>[-<+>]>[-<+>]>[-<+>]<<<<]";
        let ir = ir_after("fold", "b", &format!(">,>,>,<<<+{roll}++{roll}"));
        assert_eq!(ir, "read [1]; read [2]; read [3]");
    }
}
