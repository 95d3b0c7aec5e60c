//! Skips runs of like iterations through a loop that branches.
//!
//! Comparison and division count several cells down together until one runs out. Whatever their
//! text, most iterations take one path that only adds constants, a *run*; in division a second path
//! reloads the inner counter, and the two make a *cycle* that repeats with a fixed period. With
//! numbers of several cells, a run lasts until the next carry.
//!
//! ```text
//! while [n] { body }
//! →   while [n] {
//!       if the run's conditions hold { min([n] - 1, [d] - 1) iterations of it at once }
//!       if a cycle starts here { ([n] - 1) / period cycles at once }
//!       body
//!     }
//! ```
//! Sound because only iterations whose every condition is known to hold are skipped, and at least one
//! iteration is always left for the unchanged body. What the code cannot assume, such as scratch cells
//! being zero, is tested at run time.

use crate::analysis::paths::{Condition, Path, balanced_paths};
use crate::ir::{Assignment, Block, Expr, Function, Kind, Loop, Stmt};
use crate::machine::Ring;
use crate::opt::context::Context;
use crate::opt::rewrite::each_loop;
use crate::tuning::Threshold;

const MAX_BODY_SIZE: Threshold = Threshold::new(160, 0..=30);

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    each_loop(cx, stmts, |repeat, at| {
        let mut body = Vec::new();
        for Shortcut { conditions, effect } in shortcuts(cx, repeat)? {
            // On a circle, `round_trips` counts on no store going further than it has allowed for.
            if !effect.iter().all(|(cell, _)| cx.machine.is_near(2 * cell.on(0))) {
                return None;
            }
            let mut stmt = Kind::Assign(effect).at(at);
            for condition in conditions.iter().rev() {
                stmt = Kind::when(condition.flag(), vec![stmt]).at(at);
            }
            body.push(stmt);
        }
        body.extend_from_slice(repeat.body.stmts());
        Some(vec![Kind::Loop(repeat.with_body(Block::new(body))).at(at)])
    })
}

/// The effect of many iterations, valid if the conditions hold.
struct Shortcut {
    conditions: Vec<Condition>,
    effect: Assignment,
}

/// A path that adds the same constants on each iteration.
struct Run {
    /// These hold on every iteration of the run if they hold on its first.
    steady: Vec<Condition>,
    /// Each condition that wears out still holds for so many iterations.
    limits: Vec<Expr>,
    step: Assignment,
    /// The iterations that may be skipped before the loop's own counter runs out. A loop on a flag has none.
    spare_iterations: Option<Expr>,
}

fn shortcuts(cx: &Context, repeat: &Loop) -> Option<Vec<Shortcut>> {
    let effects = repeat.body.effects();
    if !repeat.tests_first || effects.is_observable || effects.free_size > MAX_BODY_SIZE.get() {
        return None;
    }
    let test = repeat.test(cx.machine);
    let paths = balanced_paths(cx.machine, cx.budget, repeat.body.stmts());
    // Of several runs, one that counts two cells down under few assumptions is likeliest to be taken.
    let runs = paths.iter().filter_map(|path| Run::along(path, &test));
    let run = runs.min_by_key(|run| (run.limits.is_empty(), run.steady.len()))?;
    let cycles = paths.iter().filter_map(|path| run.cycle_with(path, &test));
    let cycle = cycles.min_by_key(|cycle| cycle.conditions.len());
    Some([run.shortcut(cx.machine.ring)].into_iter().chain(cycle).collect())
}

/// Assumes that the cells which `effect` sets to fixed values have them already, as they do from
/// the second iteration on. Returns those assumptions and what is left of the effect.
fn settle(effect: &Assignment) -> Option<(Assignment, Assignment)> {
    let (mut assumed, mut rest) = (Assignment::default(), effect.clone());
    loop {
        let (settled, left) = rest.split_settled()?;
        if settled.is_empty() {
            return Some((assumed, rest));
        }
        assumed = settled.then(&assumed)?;
        rest = left;
    }
}

/// The conditions that each assigned cell has its value, followed by `others` simplified by them.
fn assuming(assumed: &Assignment, others: &[Condition]) -> Option<Vec<Condition>> {
    let has_value = |(cell, value): (_, &Expr)| Condition {
        value: Expr::cell(value.ring, cell).minus(value),
        is_zero: true,
    };
    let mut conditions: Vec<Condition> = assumed.iter().map(has_value).collect();
    for Condition { value, is_zero } in others {
        let condition = Condition { value: assumed.apply(value)?, is_zero: *is_zero };
        match condition.flag().as_constant() {
            Some(0) => return None,
            None if !conditions.contains(&condition) => conditions.push(condition),
            _ => {}
        }
    }
    Some(conditions)
}

impl Run {
    fn along(path: &Path, test: &Expr) -> Option<Run> {
        let (assumed, step) = settle(&path.effect).filter(|(_, step)| step.is_translation())?;
        let spare_iterations = match assumed.apply(test)?.as_constant() {
            Some(0) => return None,
            Some(_) => None,
            None => Some(test.steps_to_zero(step.drift(test)?)?.differing_from(1)),
        };
        let mut run = Run { steady: Vec::new(), limits: Vec::new(), step, spare_iterations };
        for condition in assuming(&assumed, &path.conditions)? {
            match run.step.drift(&condition.value)? {
                0 => run.steady.push(condition),
                _ if condition.is_zero => return None,
                drift => run.limits.push(condition.value.steps_to_zero(drift)?),
            }
        }
        (run.spare_iterations.is_some() || !run.limits.is_empty()).then_some(run)
    }

    fn shortcut(&self, ring: Ring) -> Shortcut {
        let mut iterations = Expr::constant(ring, ring.max());
        for limit in self.spare_iterations.iter().chain(&self.limits) {
            iterations = Expr::call(Function::Min, vec![iterations, limit.clone()]);
        }
        Shortcut { conditions: self.steady.clone(), effect: self.step.repeated(&iterations) }
    }

    /// The cycle made of one iteration along `reload`, which is taken when the run is spent, and a whole run.
    fn cycle_with(&self, reload: &Path, test: &Expr) -> Option<Shortcut> {
        let ring = test.ring;
        let [limit] = self.limits.as_slice() else { return None };
        let pinned = reload.pinned();
        let reloaded = pinned.then(&reload.effect)?;
        let keeps_pace = reloaded.apply(test)? == self.step.apply(test)?;
        if !pinned.apply(limit)?.is_zero() || !keeps_pace {
            return None;
        }

        let run_length = reloaded.apply(limit)?;
        let (assumed, step) = settle(&reloaded.then(&self.step.repeated(limit))?)?;
        let mut conditions = reload.conditions.clone();
        for Condition { value, is_zero } in &self.steady {
            conditions.push(Condition { value: reloaded.apply(value)?, is_zero: *is_zero });
        }
        let conditions = assuming(&assumed, &conditions)?;
        let period = assumed.apply(&run_length)?.plus_constant(1);
        let repeats = step.preserves(&period)
            && step.iter().all(|(cell, _)| step.preserves(&step.change(ring, cell)))
            && conditions.iter().all(|condition| step.preserves(&condition.value));
        let cycles = Expr::call(Function::Quotient, vec![self.spare_iterations.clone()?, period]);
        repeats.then(|| Shortcut { conditions, effect: step.repeated(&cycles) })
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn a_comparison_takes_the_smaller_count_at_once() {
        let ir = ir_after("accelerate", "b", ",>,<[->[-[->+<]]>[-<+>]<<]");
        assert!(ir.contains("min("), "{ir}");
    }

    #[test]
    fn divisions_of_different_texts_become_quotients() {
        let by_pointer = ",>>>,<<<[->>+>->+<[>-]>[-<<[->+<]<+>>>>]<<<<<]";
        let by_flag = ",>>,<<[->+>-[->>>+>+<<<<]>>>[-<<<+>>>]+>[<->[-]]<[-<<<<[->+<]>>>+>]<<<<<]";
        for source in [by_pointer, by_flag] {
            let ir = ir_after("accelerate", "b", source);
            assert!(ir.contains("quotient("), "{ir}");
        }
    }
}
