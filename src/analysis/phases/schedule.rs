//! Puts a loop's phases in an order after which the loop is sure to have ended.
//!
//! ```text
//! while [0] { [0] = [0] - 1; if [1] { [1] = [1] - 1 } else { [2] = [2] + 1 } }
//! →   [0] = [0] - min([0], [1]), [1] = [1] - min([0], [1]); [0] = 0, [2] = [0] + [2]
//! ```
//! Sound because any phase may run at any time, and because the cases that are followed through the phases cover every
//! state in which the assumptions hold. A guard or a limit is dropped only if it changes the iterations in none of them.

use super::phase::Phase;
use crate::analysis::conditions::Condition;
use crate::analysis::paths::{MAX_PATHS, Path};
use crate::budget::Budget;
use crate::ir::Expr;
use crate::tuning::Threshold;

/// Each phase is offered this many turns.
const ROUNDS: usize = 3;
const MAX_LENGTH: Threshold = Threshold::new(8, 1..=3);

/// The loop has ended where `test` is zero. `start` has the assumptions.
pub fn schedule(
    budget: &Budget,
    phases: &[&Phase],
    test: &Expr,
    start: Path,
) -> Option<Vec<Phase>> {
    let (mut schedule, mut cases) = (Vec::new(), vec![start]);
    let mut last_taken = None;
    for (number, phase) in phases.iter().enumerate().cycle().take(ROUNDS * phases.len()) {
        if last_taken == Some(number) {
            return None;
        }
        let mut counted = Vec::new();
        let mut onward = Vec::new();
        for case in &cases {
            let subcases = phase.iterations_after(budget, case.clone())?;
            if subcases.iter().all(|(subcase, iterations)| is_zero_after(subcase, iterations)) {
                onward.push(case.clone());
            } else {
                for (subcase, iterations) in &subcases {
                    onward.extend(subcase.clone().through(budget, &phase.effect(iterations)?)?);
                }
            }
            counted.extend(subcases);
        }
        if counted.iter().all(|(case, iterations)| is_zero_after(case, iterations)) {
            continue;
        }
        if schedule.len() == MAX_LENGTH.get() || onward.len() > MAX_PATHS.get() {
            return None;
        }
        schedule.push(simplified(budget, phase, &counted));
        (cases, last_taken) = (onward, Some(number));
        if cases.iter().all(|case| is_zero_after(case, test)) {
            return Some(schedule);
        }
    }
    None
}

fn is_zero_after(path: &Path, value: &Expr) -> bool {
    let Some(value) = path.value(value) else { return false };
    path.conditions.clone().with(&Condition::NonZero(value)).is_none()
}

/// Drops what the phase does not need in these cases, each of which comes with its number of iterations.
fn simplified(budget: &Budget, phase: &Phase, counted: &[(Path, Expr)]) -> Phase {
    let counts_alike = |simpler: &Phase| {
        counted.iter().all(|(case, iterations)| {
            let is_alike = |(case, own): &(Path, Expr)| is_zero_after(case, &own.minus(iterations));
            simpler.iterations_after(budget, case.clone()).is_some_and(|it| it.iter().all(is_alike))
        })
    };
    let mut phase = phase.clone();
    for i in (0..phase.guards.len()).rev() {
        let guard = phase.guards.remove(i);
        if !counts_alike(&phase) {
            phase.guards.insert(i, guard);
        }
    }
    for i in (0..phase.limits.len()).rev() {
        let limit = phase.limits.remove(i);
        if phase.limits.is_empty() || !counts_alike(&phase) {
            phase.limits.insert(i, limit);
        }
    }
    phase
}
