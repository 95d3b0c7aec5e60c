//! Ifs and loops, shaped by the counts that the rehearsal left in their blocks.

use super::Lowerer;
use super::form::{Comparison, Op, Value};
use crate::ir::{Atom, Block, Counts, Expr, Loop};
use crate::options::OptLevel;
use crate::source::Pos;

/// Fewer observations than this say nothing.
const MIN_SAMPLES: u32 = 8;
/// What a loop that the rehearsal never entered is taken to multiply frequency by, and up to what.
const GUESSED_TRIPS: f64 = 4.0;
const MAX_GUESS: f64 = 1000.0;

/// The odds of `hits` in `samples`, never quite certain.
pub fn percent(hits: u32, samples: u32) -> Option<u8> {
    (samples >= MIN_SAMPLES)
        .then(|| (u64::from(hits) * 100 / u64::from(samples)).clamp(2, 98) as u8)
}

impl Lowerer<'_> {
    pub(super) fn optimises(&self) -> bool {
        self.settings.level > OptLevel::None
    }

    pub(super) fn branch(&mut self, test: &Expr, body: &Block) {
        let Counts { reached, entered, .. } = body.counts().get();
        // A test of room on the grid is `room` or `1 - room`, and there nearly always is room.
        let is_about_room = test.atoms().all(|atom| matches!(atom, Atom::Room(..)));
        let guess = is_about_room.then_some(if test.constant == 0 { 98 } else { 2 });
        let value = self.test(test).odds(percent(entered, reached).or(guess));
        let then = self.nested(|this| this.body(body, f64::from(guess.unwrap_or(50)) / 100.0));
        self.emit(Op::when(value, then));
    }

    pub(super) fn repeat(&mut self, repeat: &Loop, at: Pos) {
        if self.optimises() && self.scan(repeat) {
            return;
        }
        let Counts { reached, entered, runs, .. } = repeat.body.counts().get();
        let effects = repeat.body.effects();
        let (enters, goes_on) = (percent(entered, reached), percent(runs - entered, runs));
        if repeat.tests_first
            && enters.is_none()
            && self.promotable(effects, &repeat.cell).is_none()
        {
            let (test, trip) = (self.continues(repeat).odds(goes_on), self.trip(repeat, at));
            return self.emit(Op::While(test, trip));
        }
        let first_test = self.continues(repeat).odds(enters);
        let trips = self.nested(|this| {
            this.with_cells_promoted(effects, &repeat.cell, |this| {
                let (trip, test) = (this.trip(repeat, at), this.continues(repeat).odds(goes_on));
                this.emit(Op::DoWhile(trip, test));
            });
        });
        match repeat.tests_first {
            true => self.emit(Op::when(first_test, trips)),
            false => self.draft.ops.extend(trips),
        }
    }

    pub(super) fn continues(&mut self, repeat: &Loop) -> Value {
        self.load_in_place(&repeat.cell).is(Comparison::NotEqual, self.machine.stop)
    }

    fn trip(&mut self, repeat: &Loop, at: Pos) -> Vec<Op> {
        self.nested(|this| {
            this.body(&repeat.body, GUESSED_TRIPS);
            this.mark_line(at);
            this.cover_test(&repeat.cell);
        })
    }

    /// `guess` is how often the block runs each time it is reached, for want of counts.
    fn body(&mut self, body: &Block, guess: f64) {
        self.forget_statement();
        let outer = self.frequency;
        self.frequency = match body.counts().get() {
            Counts { runs: runs @ 1.., .. } => runs.into(),
            Counts { reached: MIN_SAMPLES.., .. } => 1.0,
            _ => (outer * guess).min(MAX_GUESS),
        };
        self.block(body.stmts());
        self.frequency = outer;
    }
}
