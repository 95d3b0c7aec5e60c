//! Loops, shaped by the counts that the profiler left in their blocks.

use super::Lowerer;
use super::control::{ODDS_OF_ENDING, percent};
use super::forwarding::Forwarding;
use super::functions::Piece;
use crate::ir::{Counts, Loop};
use crate::lir::{Comparison, Op, Value};
use crate::options::OptLevel;
use crate::source::Pos;
use crate::tuning::Threshold;

/// A hot loop is called from cold code only if a call does this much work.
const MIN_WORK_PER_CALL: Threshold = Threshold::new(32, 0..=4);
/// Scans that cold code may call on the chance that they are long.
const MAX_SCAN_FUNCTIONS: Threshold = Threshold::new(12, 0..=2);

/// A loop may run for long at a time if the profiler entered it no more often than this.
const MAX_LONG_LIVED_ENTRIES: Threshold = Threshold::new(16, 0..=2);
/// So may a loop that the profiler never entered, if it is nested no deeper than this.
const MAX_LONG_LIVED_DEPTH: Threshold = Threshold::new(3, 0..=2);

/// A short walk is written out this many times, within this size.
const COPIES: usize = 4;
const COPIES_IF_LARGE: usize = 2;
const MIN_RUNS_FOR_COPIES: u32 = 1000;
const MAX_UNROLLED_SIZE: Threshold = Threshold::new(32, 0..=12);
/// A vector must wait for the stores before it, so short walks must not reach it.
const ITERATIONS_BEFORE_VECTORS: usize = 8;

impl Lowerer<'_> {
    /// The first test stays here even if the iterations have a function, so that a skipped loop costs no call.
    pub(super) fn repeat(&mut self, repeat: &Loop, at: Pos) {
        let Some(is_hot) = self.function_heat(repeat) else {
            let is_hot = self.code.draft.is_hot && self.heat.is_hot(&repeat.body);
            return self.repeat_here(repeat, is_hot, at);
        };
        // A scan must test first to be known as one.
        let iterations = Loop { tests_first: self.scan_plan(repeat).is_some(), ..repeat.clone() };
        self.if_entered(repeat, |this| {
            this.call_piece(Piece::Iterations(repeat.clone()), is_hot, at, |this| {
                this.forget_statement();
                this.repeat_here(&iterations, is_hot, at);
            });
        });
    }

    /// If a loop is better in a function of its own, whether that is a hot one.
    fn function_heat(&mut self, repeat: &Loop) -> Option<bool> {
        let (body, is_hot) = (&repeat.body, self.heat.is_hot(&repeat.body));
        if self.stands_apart(body) {
            return Some(is_hot);
        }
        if (self.code.draft.is_hot && is_hot) || !self.scope.promoted.is_empty() {
            return None;
        }
        // The profiler sees only the start of a run, where scans are short.
        let unchecked = self.as_strips(repeat).map_or(repeat.clone(), |strips| strips.unchecked);
        if self.scan_plan(repeat).is_none() && self.as_leap(&unchecked).is_none() {
            let Counts { entered, runs, .. } = body.counts().get();
            let work = (runs as usize).saturating_mul(body.effects().size + 2);
            return (is_hot && work >= MIN_WORK_PER_CALL.get().saturating_mul(entered as usize))
                .then_some(true);
        }
        if is_hot || self.has_function_for(Piece::Iterations(repeat.clone())) {
            return Some(true);
        }
        self.shared.unproven_scans += 1;
        (self.shared.unproven_scans <= MAX_SCAN_FUNCTIONS.get()).then_some(true)
    }

    fn repeat_here(&mut self, repeat: &Loop, is_hot: bool, at: Pos) {
        let counted_loop = self.count_entry(repeat, at);
        if let Some(plan) = self.scan_plan(repeat).filter(|_| is_hot) {
            return self.scan(repeat, plan);
        }
        let outer_loop = std::mem::replace(&mut self.scope.counted_loop, counted_loop);
        self.iterate(repeat, is_hot, at);
        self.scope.counted_loop = outer_loop;
        if self.is_checked_at_its_end(repeat) {
            self.memory.stop_drift(&mut self.code);
        }
    }

    fn iterate(&mut self, repeat: &Loop, is_hot: bool, at: Pos) {
        let Counts { reached, entered, runs, .. } = repeat.body.counts().get();
        let effects = repeat.body.effects();
        let (enters, goes_on) = (percent(entered, reached), percent(runs - entered, runs));
        if is_hot && let Some(strips) = self.as_strips(repeat) {
            return self.if_entered(repeat, |this| this.strip_mine(repeat, &strips, at));
        }
        let copies = if is_hot { self.copies_of(repeat) } else { 1 };
        let leap = self.as_leap(repeat).filter(|_| is_hot);
        let copies = if leap.is_some() { 1 } else { copies };
        let vectors = self.as_vector_walk(repeat).filter(|_| copies == COPIES);
        let copies = if vectors.is_some() { ITERATIONS_BEFORE_VECTORS } else { copies };
        let forwarding = self.as_forwarding(repeat).filter(|_| vectors.is_none());
        let has_variables =
            forwarding.is_some() || self.promotable(effects, &repeat.cell).is_some();
        if repeat.tests_first && copies == 1 && enters.is_none() && !has_variables {
            let (before_test, test) = self.test_of(repeat);
            self.code.emit_all(before_test.clone());
            let iteration =
                self.iteration(repeat, None, at).into_iter().chain(before_test).collect();
            return self.code.emit(Op::While(test.odds(goes_on), iteration));
        }
        let emit_iterations = |this: &mut Self| {
            let (before_test, test) = this.test_of(repeat);
            let test = test.odds(goes_on.or((copies > 1).then_some(100 - ODDS_OF_ENDING)));
            let mut iterations = Vec::new();
            for copy in 0..copies {
                if copy > 0 {
                    iterations.push(Op::when(test.clone().negated(), vec![Op::Break]));
                }
                iterations.extend(this.iteration(repeat, forwarding.as_ref(), at));
                iterations.extend_from_slice(&before_test);
            }
            if let Some(vectors) = &vectors {
                iterations.extend(this.nested(|this| this.vectorise(vectors)));
            }
            this.code.emit(Op::DoWhile(iterations, test));
        };
        self.if_entered(repeat, |this| match &forwarding {
            Some(forwarding) => this.with_cells_forwarded(forwarding, |this| {
                leap.and_then(|leap| this.leap(repeat, forwarding, &leap, None));
                emit_iterations(this);
            }),
            None => this.with_cells_promoted(effects, &repeat.cell, emit_iterations),
        });
    }

    /// Emits a loop's iterations, behind its first test if it has one.
    fn if_entered(&mut self, repeat: &Loop, emit_iterations: impl FnOnce(&mut Self)) {
        let Counts { reached, entered, .. } = repeat.body.counts().get();
        let first_test = self.continues(repeat).odds(percent(entered, reached));
        let iterations = self.nested(emit_iterations);
        match repeat.tests_first {
            true => self.code.emit(Op::when(first_test, iterations)),
            false => self.code.emit_all(iterations),
        }
    }

    /// How many times to write a loop's body out. A short walk is limited by its one taken branch an iteration.
    pub(super) fn copies_of(&self, repeat: &Loop) -> usize {
        let effects = repeat.body.effects();
        let is_plain_walk = effects.moves && !effects.has_loops && !effects.changes_level;
        let is_short_walk = is_plain_walk && !self.has_counted_stores(repeat);
        if self.settings.level < OptLevel::Full || self.memory.is_sparse() || !is_short_walk {
            return 1;
        }
        let is_known_hot = repeat.body.counts().get().runs > MIN_RUNS_FOR_COPIES;
        let most = if !self.heat.is_whole && !is_known_hot { COPIES_IF_LARGE } else { COPIES };
        (MAX_UNROLLED_SIZE.get() / effects.size.max(1)).clamp(1, most)
    }

    /// Counting costs far more than a branch or a check.
    pub(super) fn has_counted_stores(&self, repeat: &Loop) -> bool {
        self.scope.counts_cells && repeat.as_scan().is_none()
    }

    /// Whether the loop goes on, here and now.
    pub(super) fn continues(&mut self, repeat: &Loop) -> Value {
        let (before_test, test) = self.test_of(repeat);
        self.code.emit_all(before_test);
        test
    }

    /// The operations that must come before each test of a loop, and the test.
    pub(super) fn test_of(&mut self, repeat: &Loop) -> (Vec<Op>, Value) {
        self.forget_statement();
        let mut value = Value::index(0);
        let ops = self.nested(|this| value = this.load(&repeat.cell));
        self.forget_statement();
        (ops, value.is(Comparison::NotEqual, repeat.exit_value))
    }

    pub(super) fn iteration(
        &mut self,
        repeat: &Loop,
        forwarding: Option<&Forwarding>,
        at: Pos,
    ) -> Vec<Op> {
        self.nested(|this| {
            let drift = this.code.draft.drift.own;
            this.code.draft.marked_line = None;
            this.count_iteration();
            match forwarding {
                Some(forwarding) => {
                    this.forwarding_work(forwarding);
                    this.shift(forwarding.stride);
                }
                None if this.is_long_lived(repeat) => {
                    let (body, is_hot) = (&repeat.body, this.code.draft.is_hot);
                    this.call_piece(Piece::Body(body.clone()), is_hot, at, |this| this.body(body));
                }
                None => this.body(&repeat.body),
            }
            if this.code.draft.drift.own > drift && !this.is_checked_at_its_end(repeat) {
                this.memory.stop_drift(&mut this.code);
            }
            if repeat.cell.is_local() && repeat.body.effects().moves {
                this.memory.note_progress(&mut this.code);
            }
            this.mark_line(at);
            this.heed_requests_to_stop(repeat);
            this.poll(repeat);
        })
    }

    /// A walk that passes only cells which were not zero before it began cannot outrun a line's margins.
    fn is_checked_at_its_end(&self, repeat: &Loop) -> bool {
        let ends_on_blank = repeat.exit_value == 0 && !repeat.cell.is_local();
        ends_on_blank
            && self.memory.has_margins_for_walk(&repeat.cell)
            && repeat.as_walk().is_some_and(|walk| walk.leaves_tests_alone())
    }

    /// A WebAssembly engine optimises a busy function, but only the next call of it gains. So a loop that may last for
    /// much of the run has its body in a function, which each iteration calls.
    fn is_long_lived(&self, repeat: &Loop) -> bool {
        let is_eligible = self.settings.is_structured && self.settings.is_tuned();
        if !is_eligible || !repeat.body.effects().has_loops || !self.scope.promoted.is_empty() {
            return false;
        }
        match repeat.body.counts().get().entered as usize {
            0 => self.scope.loops <= MAX_LONG_LIVED_DEPTH.get(),
            entered => entered <= MAX_LONG_LIVED_ENTRIES.get(),
        }
    }
}
