//! The cells whose values are known at some point of a program, and how statements change that.

use super::{Assignment, Block, Expr, Kind, Loop, Offset, Stmt, Switch};
use crate::tuning::Threshold;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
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

    /// What holds after the statements, whatever held before.
    pub fn left_by(stmts: &[Stmt]) -> Self {
        // Little survives a walk, so what comes before the last one is not worth the time.
        let is_walk = |stmt: &Stmt| matches!(stmt.kind, Kind::Loop(_)) && stmt.moves();
        let last_walk = stmts.iter().rposition(is_walk).unwrap_or(0);
        let mut known = Self::default();
        stmts[last_walk.saturating_sub(2)..].iter().for_each(|stmt| known.step(stmt));
        known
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
        if let Some(old) = self.cells.iter().rposition(|fact| fact.0 == *cell) {
            self.cells.remove(old);
        }
        if value != self.rest_is_zero.then_some(0) {
            self.cells.push((cell.clone(), value));
            self.forget_oldest();
        }
    }

    fn forget_oldest(&mut self) {
        if self.cells.len() > MAX_FACTS.get() {
            self.rest_is_zero = false;
            self.cells.drain(..self.cells.len() - MAX_FACTS.get());
        }
    }

    pub fn simplify(&self, value: &Expr) -> Expr {
        value.substitute(|cell| Some(Expr::constant(value.ring, self.get(cell)?)))
    }

    /// The value, if every cell that it reads is known.
    fn constant(&self, value: &Expr) -> Option<u64> {
        match value.reads(|cell| self.get(cell).is_none()) {
            true => None,
            false => value.as_constant().or_else(|| self.simplify(value).as_constant()),
        }
    }

    pub fn assign(&mut self, assignment: &Assignment) {
        let values: smallvec::SmallVec<[_; 16]> =
            assignment.iter().map(|(_, x)| self.constant(x)).collect();
        assignment.iter().zip(values).for_each(|((cell, _), value)| self.set(cell, value));
    }

    /// Goes from before `stmt` to after it.
    pub fn step(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            Kind::Assign(assignment) => self.assign(assignment),
            Kind::Read(_) | Kind::Excursion(_) | Kind::Visit(_) => {
                stmt.each_write(|cell| self.set(cell, None))
            }
            Kind::Move(_) if self.cells.iter().any(|fact| fact.0.is_unwieldy()) => {
                *self = Self::default()
            }
            Kind::Move(by) => self.cells.iter_mut().for_each(|fact| fact.0 = &fact.0 - by),
            Kind::Turn(by) => self.cells.iter_mut().for_each(|fact| fact.0 = fact.0.turned(-by)),
            Kind::IndexedMove(..) => {
                self.cells.retain(|(cell, _)| cell.is_local());
                self.rest_is_zero = false;
            }
            Kind::Round(_) | Kind::Enter | Kind::Leave => *self = Self::default(),
            Kind::If(test, body) => self.pass_if(test, body, body.leaves()),
            Kind::Switch(switch) => self.pass_switch(switch),
            Kind::Loop(repeat) => {
                if !self.skips(repeat) {
                    self.allow_for(&repeat.body, repeat.body.leaves());
                    self.set(&repeat.cell, Some(repeat.exit_value));
                }
            }
            Kind::Write(_)
            | Kind::Print(_)
            | Kind::Guard(_)
            | Kind::Check(_)
            | Kind::Inspect(..) => {}
        }
    }

    pub fn skips(&self, repeat: &Loop) -> bool {
        repeat.tests_first && self.get(&repeat.cell) == Some(repeat.exit_value)
    }

    /// What holds both now and after any number of runs of `body`.
    pub fn at_head(&self, body: &Block) -> Known {
        let mut head = self.clone();
        head.allow_for(body, body.leaves());
        head
    }

    /// Goes past an if whose body ends with at least what is `left`.
    pub fn pass_if(&mut self, test: &Expr, body: &Block, left: &Known) {
        if self.constant(test).is_some_and(|value| value != 0) {
            self.allow_for(body, left);
            return left.constants().for_each(|(cell, value)| self.set(cell, Some(value)));
        }
        // What the test tells holds only if the body is skipped, so it is kept only if the body agrees.
        self.allow_for(body, left);
        for (cell, value) in test.roots() {
            if left.get(cell) == Some(value) {
                self.set(cell, Some(value));
            }
        }
    }

    fn pass_switch(&mut self, switch: &Switch) {
        let left = switch.otherwise.leaves();
        self.allow_for(&switch.otherwise, left);
        switch.cases.iter().for_each(|(_, body)| self.allow_for(body, body.leaves()));
        for (cell, value) in left.constants() {
            if switch.cases.iter().all(|(_, body)| body.leaves().get(cell) == Some(value)) {
                self.set(cell, Some(value));
            }
        }
    }

    /// What holds if `test` is zero.
    pub fn skipping(&self, test: &Expr) -> Known {
        let mut skipped = self.clone();
        for (cell, value) in test.roots() {
            skipped.set(cell, Some(value));
        }
        skipped
    }

    /// Keeps what still holds if `body` runs, given what is `left` at its end.
    fn allow_for(&mut self, body: &Block, left: &Known) {
        let effects = body.effects();
        match effects.writes.listed().filter(|_| !effects.moves) {
            Some(written) => {
                for cell in written {
                    if self.get(cell).is_some_and(|value| left.get(cell) != Some(value)) {
                        self.set(cell, None);
                    }
                }
            }
            None => {
                let agreed =
                    left.constants().filter(|&(cell, value)| self.get(cell) == Some(value));
                let cells = agreed.map(|(cell, value)| (cell.clone(), Some(value))).collect();
                *self = Self { cells, rest_is_zero: false };
            }
        }
    }

    /// The part that `body` can make use of, so that more of its places have equal knowledge.
    pub fn bearing_on(&self, body: &Block) -> Known {
        let effects = body.effects();
        let (Some(read), Some(written), false) =
            (effects.reads.listed(), effects.writes.listed(), effects.moves)
        else {
            return self.clone();
        };
        let mut part = Self::default();
        for cell in read.iter().chain(written) {
            if let Some(value) = self.get(cell) {
                part.set(cell, Some(value));
            }
        }
        part
    }
}
