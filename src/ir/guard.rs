//! Guards, and how one that fails names the step that left.
//!
//! A source's commands are numbered in order. Loops with the same commands then differ by a constant, whatever their
//! layout and comments, so one block can serve them all: a guard before it adds that constant to a counter, and one
//! after it takes it off again. Only the code for walls needs to know this. To any other, it is just a guard.

use std::rc::Rc;

use super::{Clearance, Gap, Kind, Offset, Stmt, Wall};
use crate::dialect::Token;
use crate::source::Pos;

/// A command that moves the pointer, and fails without its gap.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Step {
    pub gap: Gap,
    /// The wall as the source knows it.
    pub edge: Wall,
    /// The command's number, less what the counter holds.
    pub number: i32,
}

impl Step {
    pub fn shifted(self, shift: &Offset) -> Step {
        Step { gap: self.gap.shifted(shift), ..self }
    }

    pub fn renumbered(self, by: i32) -> Step {
        Step { number: self.number + by, ..self }
    }
}

/// Stops with an error at the first of its steps that crosses a wall. Otherwise it adds `renumbering` to the counter.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Guard {
    pub steps: Rc<[Step]>,
    pub renumbering: i32,
}

impl Guard {
    pub fn of(steps: impl IntoIterator<Item = Step>) -> Self {
        Self { steps: steps.into_iter().collect(), renumbering: 0 }
    }

    pub fn renumbering_by(renumbering: i32) -> Self {
        Self { renumbering, ..Self::default() }
    }

    /// The guard that must replace these statements if their steps are dropped.
    pub fn left_by(stmts: &[Stmt]) -> Self {
        let guards = stmts.iter().filter_map(Stmt::as_guard);
        Self::renumbering_by(guards.map(|guard| guard.renumbering).sum())
    }

    /// The guard that takes back whatever this one leaves behind it.
    pub fn undone(&self) -> Self {
        Self::renumbering_by(-self.renumbering)
    }

    /// One guard that does the work of this and then of `next`.
    pub fn then(&self, next: &Guard) -> Self {
        let later = next.steps.iter().map(|step| step.renumbered(self.renumbering));
        let steps = self.steps.iter().copied().chain(later).collect();
        Self { steps, renumbering: self.renumbering + next.renumbering }
    }

    pub fn shifted(&self, shift: &Offset) -> Self {
        Self { steps: self.steps.iter().map(|step| step.shifted(shift)).collect(), ..*self }
    }

    /// The room in which it cannot fail.
    pub fn needs(&self) -> Clearance {
        self.steps.iter().map(|step| step.gap).collect()
    }

    /// Appends the guard, unless it does nothing.
    pub fn push_to(self, out: &mut Vec<Stmt>, at: Pos) {
        if self != Self::default() {
            out.push(Kind::Guard(self).at(at));
        }
    }
}

impl Stmt {
    pub fn as_guard(&self) -> Option<&Guard> {
        if let Kind::Guard(guard) = &self.kind { Some(guard) } else { None }
    }

    pub fn is_guard(&self) -> bool {
        self.as_guard().is_some()
    }
}

/// The place in the source of each numbered command.
#[derive(Default)]
pub struct Numbering {
    /// The first number and place of each run of commands that stand side by side.
    pub runs: Vec<(i32, Pos)>,
    count: i32,
    /// Where the last command ends.
    end: Option<Pos>,
}

impl Numbering {
    pub fn of(tokens: &[Token]) -> Self {
        let mut numbering = Self::default();
        tokens.iter().for_each(|&token| numbering.add(token));
        numbering
    }

    pub fn add(&mut self, token: Token) {
        if self.end != Some(token.at) {
            self.runs.push((self.count, token.at));
        }
        self.count += token.length() as i32;
        self.end = Some(Pos(token.at.0 + token.length()));
    }
}

/// Runs guards inside the compiler.
pub struct StepCounter {
    numbering: Rc<Numbering>,
    added: i32,
}

impl StepCounter {
    pub fn new(numbering: &Rc<Numbering>) -> Self {
        Self { numbering: numbering.clone(), added: 0 }
    }

    /// Returns the place of the first step that has no room, if there is one, and the wall that it crosses.
    pub fn pass(
        &mut self,
        guard: &Guard,
        has_room: impl Fn(Gap) -> bool,
    ) -> Result<(), (Pos, Wall)> {
        if let Some(step) = guard.steps.iter().find(|step| !has_room(step.gap)) {
            let (runs, number) = (&self.numbering.runs, step.number + self.added);
            let (first, at) = runs[runs.partition_point(|run| run.0 <= number) - 1];
            return Err((Pos(at.0 + number.abs_diff(first)), step.edge));
        }
        self.added += guard.renumbering;
        Ok(())
    }

    /// The guard that must replace all those that have been passed.
    pub fn as_guard(&self) -> Guard {
        Guard::renumbering_by(self.added)
    }
}
