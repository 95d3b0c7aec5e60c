//! The cells whose values are known at some point of a program, and how statements change that.

use super::{Assignment, Block, Expr, Kind, Loop, Offset, Stmt};
use crate::machine::Machine;
use crate::tuning::Threshold;

#[derive(Clone, Default)]
pub struct Known {
    /// Oldest first. `None` marks an unknown cell among zeros.
    cells: Vec<(Offset, Option<u64>)>,
    rest_is_zero: bool,
}

/// Old facts are forgotten beyond this, to keep every operation cheap.
const MAX_FACTS: Threshold = Threshold::new(48, 0..=4);

impl Known {
    pub fn at_start() -> Self {
        Self { cells: Vec::new(), rest_is_zero: true }
    }

    pub fn get(&self, cell: &Offset) -> Option<u64> {
        match self.cells.iter().rfind(|fact| fact.0 == *cell) {
            Some(fact) => fact.1,
            None => self.rest_is_zero.then_some(0),
        }
    }

    pub fn constants(&self) -> impl Iterator<Item = (&Offset, u64)> {
        self.cells.iter().filter_map(|(cell, value)| Some((cell, (*value)?)))
    }

    pub fn set(&mut self, cell: &Offset, value: Option<u64>) {
        self.cells.retain(|fact| fact.0 != *cell);
        if value != self.rest_is_zero.then_some(0) {
            self.cells.push((cell.clone(), value));
        }
        self.forget_oldest();
    }

    fn forget_oldest(&mut self) {
        if self.cells.len() > MAX_FACTS.get() {
            self.rest_is_zero = false;
            self.cells.drain(..self.cells.len() - MAX_FACTS.get());
        }
    }

    pub fn simplify(&self, value: &Expr) -> Expr {
        match value.reads(|cell| self.get(cell).is_some()) {
            true => value.substitute(|cell| Some(Expr::constant(value.ring, self.get(cell)?))),
            false => value.clone(),
        }
    }

    pub fn assign(&mut self, assignment: &Assignment) {
        let values: Vec<_> =
            assignment.iter().map(|(_, x)| self.simplify(x).as_constant()).collect();
        assignment.iter().zip(values).for_each(|((cell, _), value)| self.set(cell, value));
    }

    /// Goes from before `stmt` to after it.
    pub fn step(&mut self, machine: &Machine, stmt: &Stmt) {
        match &stmt.kind {
            Kind::Assign(assignment) => self.assign(assignment),
            Kind::Read(cell) => self.set(cell, None),
            Kind::Move(_) if self.cells.iter().any(|fact| fact.0.is_unwieldy()) => {
                *self = Self::default()
            }
            Kind::Move(by) => self.cells.iter_mut().for_each(|fact| fact.0 = &fact.0 - by),
            Kind::Turn(by) => self.cells.iter_mut().for_each(|fact| fact.0 = fact.0.turned(-by)),
            Kind::Enter | Kind::Leave => *self = Self::default(),
            Kind::If(test, body) => *self = self.after_if(test, self.after(body)),
            Kind::Loop(repeat) => {
                if !self.skips(machine, repeat) {
                    *self = self.at_head(&repeat.body);
                    self.set(&repeat.cell, Some(machine.stop));
                }
            }
            Kind::Hold(_) | Kind::Write(_) | Kind::Print(_) | Kind::Guard(_) | Kind::Inspect(_) => {
            }
        }
    }

    pub fn skips(&self, machine: &Machine, repeat: &Loop) -> bool {
        repeat.tests_first && self.get(&repeat.cell) == Some(machine.stop)
    }

    /// What holds both now and after any number of runs of `body`.
    pub fn at_head(&self, body: &Block) -> Known {
        self.meet(&self.after(body))
    }

    /// What holds after an if, given what holds after its body.
    pub fn after_if(&self, test: &Expr, taken: Known) -> Known {
        let is_certain = self.simplify(test).as_constant().is_some_and(|value| value != 0);
        if is_certain { taken } else { self.skipping(test).meet(&taken) }
    }

    /// What holds if `test` is zero.
    pub fn skipping(&self, test: &Expr) -> Known {
        let mut skipped = self.clone();
        if let Some((cell, value)) = test.root() {
            skipped.set(cell, Some(value));
        }
        skipped
    }

    /// Uses only the summary, so it holds after any number of runs from one up.
    fn after(&self, body: &Block) -> Known {
        let effects = body.effects();
        let (Some(written), false) = (effects.writes.listed(), effects.moves) else {
            return body.leaves().clone();
        };
        let mut after = self.clone();
        written.iter().for_each(|cell| after.set(cell, None));
        body.leaves().constants().for_each(|(cell, value)| after.set(cell, Some(value)));
        after
    }

    /// What both agree on.
    fn meet(&self, other: &Known) -> Known {
        let rest_is_zero = self.rest_is_zero && other.rest_is_zero;
        let mut both = Known { cells: Vec::new(), rest_is_zero };
        let default = rest_is_zero.then_some(0);
        let mut add = |cell: &Offset, mine: Option<u64>, theirs: Option<u64>| {
            let value = mine.filter(|_| mine == theirs);
            both.cells.extend((value != default).then(|| (cell.clone(), value)));
        };
        self.cells.iter().for_each(|(cell, value)| add(cell, *value, other.get(cell)));
        // Cells that only `other` lists matter only if they are zero here.
        for (cell, value) in other.cells.iter().filter(|_| self.rest_is_zero) {
            if self.cells.iter().all(|fact| fact.0 != *cell) {
                add(cell, Some(0), *value);
            }
        }
        both.forget_oldest();
        both
    }
}
