//! Works out what a small loop computes from the paths through its body. It knows no idiom.
//!
//! A loop goes through [phases](phase): in a comparison, first both cells count down, and then only one. A phase and the
//! one iteration that ends it may themselves repeat, as a *cycle*. That is how a countdown divides.

mod phase;
mod schedule;

use std::cell::OnceCell;

use self::phase::Phase;
use self::schedule::schedule;
use super::conditions::Condition;
use super::paths::{Path, paths_through};
use crate::budget::Budget;
use crate::ir::{Expr, Loop};
use crate::machine::Machine;

/// Every pair of paths may make a cycle, so cycles are looked for only among this many.
const MAX_PATHS_FOR_CYCLES: usize = 6;
const MAX_CYCLES: usize = 2;
/// A phase that so many things can end is seldom long.
const MAX_LIMITS: usize = 3;

pub struct Phases {
    /// There is at least one. Cycles come first, and then the phases that ask least.
    pub repeated: Vec<Phase>,
    /// There is one for each path that is in need of it.
    single: Vec<Phase>,
    /// The loop probably starts in this state, and it has ended where `test` is zero.
    pub start: Path,
    test: Expr,
    schedule: OnceCell<Option<Vec<Phase>>>,
}

impl Phases {
    /// Returns `None` if no path is seen to repeat.
    pub fn of(machine: &Machine, budget: &Budget, repeat: &Loop) -> Option<Phases> {
        let ring = machine.ring;
        let paths = paths_through(machine, budget, repeat);
        let (mut repeated, mut single, mut cycles) = (Vec::new(), Vec::new(), Vec::new());
        for (i, path) in paths.iter().enumerate() {
            budget.spend(path.effect.weight() * (1 + path.conditions.len()))?;
            let (once, run) = (
                Phase::single(ring, path),
                Phase::repeated(ring, path).filter(|it| it.limits.len() <= MAX_LIMITS),
            );
            for (j, next) in paths.iter().enumerate() {
                // Two single iterations make the same cycle in either order.
                let is_new = j > i || (j < i && run.is_some());
                if is_new && cycles.len() < MAX_CYCLES && paths.len() <= MAX_PATHS_FOR_CYCLES {
                    cycles.extend(cycle(budget, &run.as_ref().unwrap_or(&once).before(next), next));
                }
            }
            if run.as_ref().is_none_or(|run| !run.settled.is_empty()) {
                single.push(once);
            }
            repeated.extend(run);
        }
        repeated
            .sort_by_key(|phase| phase.guards.len() - phase.expected.len().min(phase.guards.len()));
        cycles.append(&mut repeated);
        let (start, test) = (likely_start(machine, &cycles, &single)?, repeat.test(machine));
        Some(Phases { repeated: cycles, single, start, test, schedule: OnceCell::new() })
    }

    /// Returns phases after which the loop has ended, if it began in the likely state.
    pub fn in_order(&self, budget: &Budget) -> Option<&[Phase]> {
        let all = Vec::from_iter(self.repeated.iter().chain(&self.single));
        self.schedule
            .get_or_init(|| schedule(budget, &all, &self.test, self.start.clone()))
            .as_deref()
    }
}

/// Guesses the state at the start: scratch is clean, and the first phase can begin at once.
fn likely_start(machine: &Machine, repeated: &[Phase], single: &[Phase]) -> Option<Path> {
    let is_blank = |condition: &&Condition| match condition {
        Condition::Zero(value) => value.root().is_some_and(|it| it.1 == machine.exit_value),
        _ => false,
    };
    let mut guesses = Vec::from_iter(repeated.iter().chain(single).flat_map(|it| &it.expected));
    guesses.extend(&repeated.first()?.settled);
    guesses.extend(repeated.iter().flat_map(|phase| &phase.settled).filter(is_blank));
    let mut start = Path::default();
    for guess in guesses {
        start = start.clone().given(guess).unwrap_or(start);
    }
    Some(start)
}

/// The phase in which `first` and then one iteration along `next` are repeated.
fn cycle(budget: &Budget, first: &Phase, next: &Path) -> Option<Phase> {
    let ring = first.limits[0].ring;
    let mut start = Path::default();
    start.expected = [&first.expected[..], &next.expected[..]].concat();
    start.needs = first.needs;
    start.needs.merge(next.needs);
    for guard in &first.guards {
        start = start.given(guard)?;
    }
    for (case, iterations) in start.cases_of(budget, &first.iterations())? {
        for path in case.through(budget, &first.effect(&iterations)?)? {
            let Some(path) = next.conditions.list().iter().try_fold(path, Path::given) else {
                continue;
            };
            for whole in path.through(budget, &next.effect)? {
                // Once it has settled, it may be no more than `next` again and again.
                let has_both = |cycle: &Phase| {
                    let settled = cycle.guards.iter().try_fold(Path::default(), Path::given);
                    settled
                        .and_then(|it| it.given(&Condition::NonZero(iterations.clone())))
                        .is_some()
                };
                if let Some(cycle) = Phase::repeated(ring, &whole).filter(has_both) {
                    return Some(cycle);
                }
            }
        }
    }
    None
}
