//! A phase of a loop: iterations that all take one path, done at once.
//!
//! ```text
//! [0] != 0, [1] != 0: [0] = [0] - 1, [1] = [1] - 1   →   [0] = [0] - min([0], [1]), [1] = [1] - min([0], [1])
//! ```
//! Sound because each condition of the path is either a *guard*, which is tested at the start and which the path cannot
//! change, or has a *limit*, a number of iterations for which it is sure to hold. So a phase does just what some number of
//! the loop's own iterations would, in any state. That number may be zero.

use crate::analysis::conditions::Condition::{self, *};
use crate::analysis::paths::Path;
use crate::budget::Budget;
use crate::ir::{Assignment, Clearance, Expr, Kind, Offset, Stmt};
use crate::machine::Ring;
use crate::source::Pos;

#[derive(Clone)]
pub struct Phase {
    pub guards: Vec<Condition>,
    /// It has as many iterations as the least of these. There is at least one.
    pub limits: Vec<Expr>,
    /// The guards that are only about scratch, and so nearly always hold.
    pub expected: Vec<Condition>,
    /// The guards that hold after an iteration, and may hold before the first.
    pub settled: Vec<Condition>,
    pub needs: Clearance,
    /// What one iteration does, to the cells whose changes can be summed.
    summed: Assignment,
    /// What it does to the others, of which only the last iteration's result counts.
    overwritten: Assignment,
}

impl Phase {
    /// One iteration along the path, if that is taken.
    pub fn single(ring: Ring, path: &Path) -> Phase {
        Phase {
            guards: path.conditions.list(),
            limits: vec![Expr::constant(ring, 1)],
            expected: path.expected.clone(),
            settled: Vec::new(),
            needs: path.needs,
            summed: Assignment::default(),
            overwritten: path.effect.clone(),
        }
    }

    /// As many iterations along the path as can be counted. Returns `None` unless that may be more than one.
    pub fn repeated(ring: Ring, path: &Path) -> Option<Phase> {
        let mut phase = Phase {
            guards: Vec::new(),
            limits: Vec::new(),
            summed: path.effect.clone(),
            overwritten: Assignment::default(),
            ..Self::single(ring, path)
        };
        let mut conditions = path.conditions.list();
        let mut followers = Assignment::default();
        while let Some(cell) = phase.next_to_settle(&conditions) {
            let value = phase.summed.get(&cell)?.clone();
            if phase.reads(&cell, &conditions) {
                followers.extend([(cell.clone(), phase.settle(path, &cell, &mut conditions)?)]);
            } else {
                phase.summed.retain(|other, _| *other != cell);
                phase.overwritten.set(cell, value);
            }
        }
        for condition in conditions {
            phase.bound_by(condition)?;
        }
        phase.summed.extend(followers.iter().map(|(cell, value)| (cell.clone(), value.clone())));
        let is_countable = !phase.limits.is_empty() && !phase.limits.iter().any(Expr::is_zero);
        phase.effect(&Expr::constant(ring, 2)).filter(|_| is_countable)?;
        Some(phase)
    }

    fn reads(&self, cell: &Offset, conditions: &[Condition]) -> bool {
        self.summed.reads().contains(cell)
            || self.overwritten.reads().contains(cell)
            || conditions.iter().any(|condition| condition.reads(cell))
    }

    /// Finds a cell that each iteration overwrites, and that is either never read or follows other cells steadily.
    fn next_to_settle(&self, conditions: &[Condition]) -> Option<Offset> {
        let can_settle = |(cell, value): &(&Offset, &Expr)| {
            !value.reads(|other| other == *cell)
                && (self.summed.growth_of(value).is_some() || !self.reads(cell, conditions))
        };
        self.summed.iter().find(can_settle).map(|(cell, _)| cell.clone())
    }

    /// Asks that a cell hold at the start what an iteration before that would have left in it. Nothing then needs to
    /// read it. Returns its new value after one iteration, as an addition to the old.
    fn settle(
        &mut self,
        path: &Path,
        cell: &Offset,
        conditions: &mut Vec<Condition>,
    ) -> Option<Expr> {
        let value = self.summed.get(cell)?;
        let (old, growth) = (Expr::cell(value.ring, cell), self.summed.growth_of(value)?);
        let left = value.minus(&growth);
        let is_settled = Zero(old.minus(&left));
        // A cell that the path has found to be zero is data, however it is left.
        if !path.conditions.list().iter().any(|it| matches!(it, Zero(_)) && it.reads(cell)) {
            self.settled.push(is_settled.clone());
        }
        self.guards.push(is_settled);

        let earlier = Assignment::of(cell.clone(), left);
        self.summed.retain(|other, _| other != cell);
        self.summed = self.summed.given(&earlier)?;
        self.overwritten = self.overwritten.given(&earlier)?;
        for condition in conditions {
            *condition = condition.map(|value| earlier.apply(value))?;
        }
        Some(old.plus(&growth))
    }

    /// Adds the guards and limits that keep a condition true. Returns `None` if it cannot hold twice in a row.
    fn bound_by(&mut self, condition: Condition) -> Option<()> {
        if let Some(holds) = condition.flag().as_constant() {
            return (holds != 0).then_some(());
        }
        match &condition {
            Zero(value) => self.summed.growth_of(value).filter(Expr::is_zero).map(drop)?,
            NonZero(value) => {
                let growth = self.summed.growth_of(value)?;
                if !growth.is_zero() {
                    self.limit(steps_before_zero(value, &growth));
                    return Some(());
                }
            }
            Less(low, high) | AtMost(low, high) => {
                let least_gap = u64::from(matches!(condition, Less(..)));
                let least_high = low.clone().plus_constant(least_gap);
                let (rise, fall) =
                    (self.summed.growth_of(low)?, self.summed.growth_of(high)?.negated());
                // This is a division, which needs no guard: each iteration takes off just what must be there.
                if rise.is_zero() && fall == least_high && !fall.is_zero() {
                    self.limit(high.quotient(&fall));
                    return Some(());
                }
                let is_one_sided = rise.is_zero() || fall.is_zero();
                if !is_one_sided && rise != fall.negated() {
                    return None;
                }
                // Neither side may wrap round, and they may not meet.
                let top = Expr::constant(low.ring, low.ring.max());
                let closing = if fall.is_zero() { rise.clone() } else { fall.clone() };
                let slacks = [
                    (is_negative(&rise), low.clone(), rise.negated()),
                    (is_negative(&fall), top.minus(high), fall.negated()),
                    (is_one_sided && !is_negative(&closing), high.minus(&least_high), closing),
                ];
                // Half of the ring is its own negative, so its direction cannot be told.
                if !is_one_sided && is_negative(&rise) == is_negative(&fall) {
                    return None;
                }
                for (shrinks, slack, step) in slacks {
                    if shrinks && !step.is_zero() {
                        self.limit(slack.quotient(&step).plus_constant(1));
                    }
                }
            }
        }
        if !self.guards.contains(&condition) {
            self.guards.push(condition);
        }
        Some(())
    }

    fn limit(&mut self, limit: Expr) {
        if !self.limits.contains(&limit) {
            self.limits.push(limit);
        }
    }

    /// The same phase, where it is sure to be followed by an iteration along `next`.
    pub fn before(&self, next: &Path) -> Phase {
        let conditions = next.conditions.list();
        let is_read = |cell: &Offset| {
            next.effect.reads().contains(cell) || conditions.iter().any(|it| it.reads(cell))
        };
        let mut phase = self.clone();
        phase.overwritten.retain(|cell, _| is_read(cell) || !next.effect.writes(cell));
        phase
    }

    /// The number of iterations, if the guards hold.
    pub fn iterations(&self) -> Expr {
        let mut least = self.limits[0].clone();
        for limit in &self.limits[1..] {
            least = least.lesser(limit);
        }
        least
    }

    /// What so many of its iterations do.
    pub fn effect(&self, iterations: &Expr) -> Option<Assignment> {
        let mut effect = self.summed.power(iterations)?;
        if self.overwritten.is_empty() {
            return Some(effect);
        }
        let before_last = self.summed.power(&iterations.differing_from(1))?;
        for (cell, value) in self.overwritten.iter() {
            let old = Expr::cell(value.ring, cell);
            let change = before_last.apply(value)?.minus(&old);
            effect.set(cell.clone(), old.plus(&change.times(&iterations.nonzero())));
        }
        Some(effect)
    }

    /// Returns paths that cover every case, each with the number of iterations that follow it.
    pub fn iterations_after(&self, budget: &Budget, path: Path) -> Option<Vec<(Path, Expr)>> {
        let iterations = self.iterations();
        let failures = self.guards.iter().map(|guard| guard.negated().test());
        let mut cases = Vec::new();
        for (path, fails) in
            path.cases_of(budget, &Expr::any(iterations.ring, failures.collect()))?
        {
            match fails.is_zero() {
                true => cases.extend(path.cases_of(budget, &iterations)?),
                false => cases.push((path, Expr::constant(iterations.ring, 0))),
            }
        }
        Some(cases)
    }

    /// The statement does not ask for room.
    pub fn statement(&self, at: Pos) -> Option<Stmt> {
        let mut stmt = Kind::Assign(self.effect(&self.iterations())?).at(at);
        for guard in self.guards.iter().rev() {
            stmt = Kind::when(guard.test(), vec![stmt]).at(at);
        }
        Some(stmt)
    }
}

/// Any value can be read as a step up or as a step down. This is the reading that its author probably had in mind.
fn is_negative(step: &Expr) -> bool {
    step.ring.signed(step.terms.first().map_or(step.constant, |term| term.coefficient)) < 0
}

/// How often the step can be added to a value that is not zero yet. Unless the step is a unit, that is only counted as
/// far as the value would pass zero.
fn steps_before_zero(value: &Expr, step: &Expr) -> Expr {
    match step.as_constant().and_then(|step| value.steps_to_zero(step)) {
        Some(steps) => steps,
        None if is_negative(step) => value.quotient(&step.negated()),
        None => value.negated().quotient(step),
    }
}
