//! Turns an if around plain arithmetic into arithmetic.
//!
//! ```text
//! if [0] { [0] = 0, [1] = [1] + 1 }   →   [0] = 0, [1] = [1] + nonzero([0])
//! ```
//! That saves a branch which data decides, and lets the loop around it be solved.
//!
//! Sound because each change is split in two: a part that vanishes by itself when the test is zero,
//! and the rest, which is multiplied by a flag that does.

use crate::ir::{Assignment, Expr, Kind, Known, Stmt};
use crate::opt::context::Context;
use crate::tuning::Threshold;

/// The most flagged work worth doing speculatively.
const MAX_FLAGGED_WEIGHT: Threshold = Threshold::new(6, 0..=3);
const MAX_WEIGHT: Threshold = Threshold::new(48, 0..=8);
/// Each level of ifs may double it.
const MAX_FLATTENED_WEIGHT: Threshold = Threshold::new(400, 0..=20);

/// `known` holds before the branch. Unless `may_add_flags`, succeeds only if it was needless.
pub fn without_branch(
    cx: &Context,
    branch: &Kind,
    known: &Known,
    may_add_flags: bool,
) -> Option<Assignment> {
    let (result, flagged_weight) = match branch {
        _ if !cx.switches.is_on("select") => return None,
        // There nearly always is room, and lowering takes such a branch out of a walk.
        Kind::If(test, _) if test.with_room().is_some() => return None,
        Kind::If(test, body) => flagged(test, Assignment::sole(body.stmts())?, known),
        Kind::Switch(switch) => {
            let (test, then, otherwise) = switch.as_either()?;
            chosen(&test, Assignment::sole(then.stmts())?, Assignment::sole(otherwise.stmts())?)
        }
        _ => return None,
    };
    let is_cheap =
        flagged_weight <= MAX_FLAGGED_WEIGHT.get() && result.weight() <= MAX_WEIGHT.get();
    (flagged_weight == 0 || (may_add_flags && is_cheap)).then_some(result)
}

/// Arithmetic and ifs as one assignment, with all the flags that takes: worth it if a loop is then solved.
pub fn flattened(cx: &Context, stmts: &[Stmt]) -> Option<Assignment> {
    let mut all = Assignment::default();
    for stmt in stmts {
        let next = match &stmt.kind {
            Kind::Assign(assignment) => assignment.clone(),
            Kind::If(test, body) => {
                flagged(test, &flattened(cx, body.stmts())?, &Known::default()).0
            }
            Kind::Switch(switch) => {
                let (test, then, otherwise) = switch.as_either()?;
                chosen(&test, &flattened(cx, then.stmts())?, &flattened(cx, otherwise.stmts())?).0
            }
            _ => return None,
        };
        cx.budget.spend(all.weight() + next.weight())?;
        all = all.then(&next).filter(|all| all.weight() <= MAX_FLATTENED_WEIGHT.get())?;
    }
    Some(all)
}

/// Does `then` if the test is not zero, and `otherwise` if it is. Also returns the weight of what needed a flag.
fn chosen(test: &Expr, then: &Assignment, otherwise: &Assignment) -> (Assignment, usize) {
    let ring = test.ring;
    let mut flagged_weight = 0;
    let mut result = then.clone();
    for (cell, _) in then.iter().chain(otherwise.iter().filter(|entry| !then.writes(entry.0))) {
        let mut difference = otherwise.change(ring, cell).minus(&then.change(ring, cell));
        if let Some((tested, root)) = test.root() {
            difference = difference.with_cell(tested, root);
        }
        flagged_weight += usize::from(!difference.is_zero()) + difference.weight();
        let usual = Expr::cell(ring, cell).plus(&then.change(ring, cell));
        result.set(cell.clone(), usual.plus(&difference.times(&test.zero())));
    }
    (result, flagged_weight)
}

/// Also returns the weight of what needed a flag.
fn flagged(test: &Expr, body: &Assignment, known: &Known) -> (Assignment, usize) {
    let ring = test.ring;
    let flag = test.nonzero();
    let mut flagged_weight = 0;
    let mut result = Assignment::default();
    for (cell, value) in body.iter() {
        let change = known.simplify(&body.change(ring, cell));
        let flagged = match test.root() {
            Some((tested, root)) => change.with_cell(tested, root),
            None => change,
        };
        flagged_weight += usize::from(!flagged.is_zero()) + flagged.weight();
        result.set(cell.clone(), value.minus(&flagged).plus(&flagged.times(&flag)));
    }
    (result, flagged_weight)
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn a_skipped_body_changes_nothing() {
        let expected = "read [0]; read [1]; [0] = 0, [1] = [1] - [1]*nonzero([0])";
        assert_eq!(ir_after("loops with selects", "b", ",>,<[->[-]<]"), expected);
    }
}
