//! Ifs and loops, shaped by the counts that the rehearsal left in their blocks.

use super::Lowerer;
use super::functions::Piece;
use super::relay::Relay;
use crate::form::{Comparison, Op, Value};
use crate::ir::{Atom, Block, Counts, Expr, Kind, Known, Loop, Stmt, Switch};
use crate::options::OptLevel;
use crate::source::Pos;
use crate::storage::Storage;
use crate::tuning::Threshold;

/// Fewer observations than this say nothing.
const MIN_SAMPLES: u32 = 8;
/// A hot loop is called from cold code only if a call does this much work.
const MIN_WORK_PER_CALL: Threshold = Threshold::new(32, 0..=4);
/// Scans that cold code may call on the chance that they are long.
const MAX_SCAN_FUNCTIONS: Threshold = Threshold::new(12, 0..=2);

/// A short walk is written out this many times, within this size.
const COPIES: usize = 4;
const COPIES_IF_LARGE: usize = 2;
const MIN_RUNS_FOR_COPIES: u32 = 1000;
const MAX_UNROLLED_SIZE: Threshold = Threshold::new(32, 0..=12);
/// A vector must wait for the stores before it, so short walks must not reach it.
const TRIPS_BEFORE_SWEEP: usize = 8;
const MAX_THREADED_WEIGHT: Threshold = Threshold::new(12, 0..=4);

/// The odds that a walk ends at any one step, for want of counts. They keep its steps in a straight line.
pub const ODDS_OF_ENDING: u8 = 25;

/// The odds of `hits` in `samples`, never quite certain.
pub fn percent(hits: u32, samples: u32) -> Option<u8> {
    (samples >= MIN_SAMPLES)
        .then(|| (u64::from(hits) * 100 / u64::from(samples)).clamp(2, 98) as u8)
}

impl Lowerer<'_> {
    pub(super) fn optimises(&self) -> bool {
        self.settings.level > OptLevel::None
    }

    /// Lowers the first statement, and any that are best lowered with it. Returns how many that was.
    pub(super) fn statements(&mut self, stmts: &[Stmt]) -> usize {
        match self.threaded(stmts) {
            Some((test, body, tail)) => {
                self.tally(&stmts[0]);
                self.branch(test, body, stmts[0].at, &stmts[1..=tail.len()], &tail);
                self.known = Known::default();
                1 + tail.len()
            }
            None => {
                self.statement(&stmts[0]);
                1
            }
        }
    }

    /// An if that moves the pointer makes every cell unknown after it, though only when it is taken.
    /// If the next assignment would be simpler otherwise, returns the if, and that simpler code.
    fn threaded<'s>(&self, stmts: &'s [Stmt]) -> Option<(&'s Expr, &'s Block, Vec<Stmt>)> {
        let [Stmt { kind: Kind::If(test, body), .. }, rest @ ..] = stmts else { return None };
        let length =
            1 + rest.iter().take(2).position(|stmt| !matches!(stmt.kind, Kind::Move(_)))?;
        let Kind::Assign(assignment) = &rest[length - 1].kind else { return None };
        let is_eligible = self.settings.level == OptLevel::Full
            && self.draft.is_hot
            && !self.settings.has_lines
            && body.effects().moves;
        if !is_eligible || assignment.weight() > MAX_THREADED_WEIGHT.get() {
            return None;
        }
        let mut tail = rest[..length - 1].to_vec();
        let mut known = self.known.skipping(test);
        tail.iter().for_each(|stmt| known.step(stmt));
        let simpler = assignment.map(|_, value| known.simplify(value));
        let is_simpler = simpler.weight() < assignment.weight();
        tail.push(Kind::Assign(simpler).at(rest[length - 1].at));
        is_simpler.then_some((test, body, tail))
    }

    /// `after_body` and `otherwise` are simple statements.
    pub(super) fn branch(
        &mut self,
        test: &Expr,
        body: &Block,
        at: Pos,
        after_body: &[Stmt],
        otherwise: &[Stmt],
    ) {
        let Counts { reached, entered, .. } = body.counts().get();
        // A test of room on the grid is `room` or `1 - room`, and there nearly always is room.
        let is_about_room = test.atoms().all(|atom| matches!(atom, Atom::Room(..)));
        let guess = is_about_room.then_some(if test.constant == 0 { 98 } else { 2 });
        let value = self.test(test).odds(percent(entered, reached).or(guess));
        let simple = |this: &mut Self, stmts: &[Stmt]| {
            let known = std::mem::take(&mut this.known);
            stmts.iter().for_each(|stmt| this.statement(stmt));
            this.known = known;
        };
        let then = self.nested(|this| {
            this.arm(body, at);
            simple(this, after_body);
        });
        let otherwise = self.nested(|this| simple(this, otherwise));
        self.emit(Op::If(value, then, otherwise));
    }

    pub(super) fn switch(&mut self, switch: &Switch, at: Pos) {
        if let Some((test, then, otherwise)) = switch.as_either() {
            let Counts { reached, entered, .. } = then.counts().get();
            let test = self.test(&test).odds(percent(entered, reached));
            let [then, otherwise] =
                [then, otherwise].map(|body| self.nested(|this| this.arm(body, at)));
            return self.emit(Op::If(test, then, otherwise));
        }
        let value = self.value(&switch.value);
        let mut cases = Vec::new();
        for (case, body) in &switch.cases {
            cases.push((*case, self.nested(|this| this.arm(body, at))));
        }
        let otherwise = self.nested(|this| this.arm(&switch.otherwise, at));
        self.emit(Op::Switch(value, cases, otherwise));
    }

    /// One way of a branch.
    fn arm(&mut self, body: &Block, at: Pos) {
        match self.stands_apart(body) {
            true => {
                self.call_piece(Piece::Body(body.clone()), self.heat.is_hot(body), at, |this| {
                    this.body(body)
                })
            }
            false => self.body(body),
        }
    }

    /// The first test stays here even if the trips have a function, so that a skipped loop costs no call.
    pub(super) fn repeat(&mut self, repeat: &Loop, at: Pos) {
        let Some(is_hot) = self.function_heat(repeat) else {
            return self.repeat_here(
                repeat,
                self.draft.is_hot && self.heat.is_hot(&repeat.body),
                at,
            );
        };
        let Counts { reached, entered, .. } = repeat.body.counts().get();
        let first_test = self.continues(repeat).odds(percent(entered, reached));
        // A scan must test first to be known as one.
        let trips = Loop { tests_first: repeat.as_scan().is_some(), ..repeat.clone() };
        let call = self.nested(|this| {
            this.call_piece(Piece::Trips(repeat.clone()), is_hot, at, |this| {
                this.forget_statement();
                this.repeat_here(&trips, is_hot, at);
            });
        });
        match repeat.tests_first {
            true => self.emit(Op::when(first_test, call)),
            false => self.draft.ops.extend(call),
        }
    }

    /// If a loop is better in a function of its own, whether that is a hot one.
    fn function_heat(&mut self, repeat: &Loop) -> Option<bool> {
        let (body, is_hot) = (&repeat.body, self.heat.is_hot(&repeat.body));
        if self.stands_apart(body) {
            return Some(is_hot);
        }
        if (self.draft.is_hot && is_hot) || !self.promoted.is_empty() {
            return None;
        }
        // The rehearsal sees only the start of a run, where scans are short.
        if self.scan_plan(repeat).is_none() {
            let Counts { entered, runs, .. } = body.counts().get();
            let work = (runs as usize).saturating_mul(body.effects().size + 2);
            return (is_hot && work >= MIN_WORK_PER_CALL.get() * entered as usize).then_some(true);
        }
        if is_hot || self.has_function_for(Piece::Trips(repeat.clone())) {
            return Some(true);
        }
        self.scan_functions += 1;
        (self.scan_functions <= MAX_SCAN_FUNCTIONS.get()).then_some(true)
    }

    fn repeat_here(&mut self, repeat: &Loop, is_hot: bool, at: Pos) {
        if let Some(plan) = self.scan_plan(repeat).filter(|_| is_hot) {
            return self.scan(repeat, plan);
        }
        let Counts { reached, entered, runs, .. } = repeat.body.counts().get();
        let effects = repeat.body.effects();
        let (enters, goes_on) = (percent(entered, reached), percent(runs - entered, runs));
        let copies = if is_hot { self.copies_of(repeat) } else { 1 };
        let sweep = self.as_sweep(repeat).filter(|_| copies == COPIES);
        let copies = if sweep.is_some() { TRIPS_BEFORE_SWEEP } else { copies };
        let relay = self.as_relay(repeat).filter(|_| sweep.is_none());
        let has_variables = relay.is_some() || self.promotable(effects, &repeat.cell).is_some();
        if repeat.tests_first && copies == 1 && enters.is_none() && !has_variables {
            let (test, trip) = (self.continues(repeat).odds(goes_on), self.trip(repeat, None, at));
            return self.emit(Op::While(test, trip));
        }
        let first_test = self.continues(repeat).odds(enters);
        let emit_trips = |this: &mut Self| {
            let test = this
                .continues(repeat)
                .odds(goes_on.or((copies > 1).then_some(100 - ODDS_OF_ENDING)));
            let mut trips = this.trip(repeat, relay.as_ref(), at);
            for _ in 1..copies {
                trips.push(Op::when(test.clone().negated(), vec![Op::Break]));
                trips.extend(this.trip(repeat, relay.as_ref(), at));
            }
            if let Some(sweep) = &sweep {
                trips.extend(this.nested(|this| this.sweep(sweep, repeat)));
            }
            this.emit(Op::DoWhile(trips, test));
        };
        let trips = self.nested(|this| match &relay {
            Some(relay) => this.with_cells_relayed(relay, emit_trips),
            None => this.with_cells_promoted(effects, &repeat.cell, emit_trips),
        });
        match repeat.tests_first {
            true => self.emit(Op::when(first_test, trips)),
            false => self.draft.ops.extend(trips),
        }
    }

    /// How many times to write a loop's body out. A short walk is limited by its one taken branch a trip.
    fn copies_of(&self, repeat: &Loop) -> usize {
        let effects = repeat.body.effects();
        let is_dense = matches!(self.storage, Storage::Line(_) | Storage::Window(_));
        let is_short_walk = effects.moves && !effects.has_loops && !effects.changes_level;
        if self.settings.level < OptLevel::Full || !is_dense || !is_short_walk {
            return 1;
        }
        let is_known_hot = repeat.body.counts().get().runs > MIN_RUNS_FOR_COPIES;
        let most = if !self.heat.is_whole && !is_known_hot { COPIES_IF_LARGE } else { COPIES };
        (MAX_UNROLLED_SIZE.get() / effects.size.max(1)).clamp(1, most)
    }

    pub(super) fn continues(&mut self, repeat: &Loop) -> Value {
        self.load_in_place(&repeat.cell).is(Comparison::NotEqual, repeat.stop)
    }

    fn trip(&mut self, repeat: &Loop, relay: Option<&Relay>, at: Pos) -> Vec<Op> {
        self.nested(|this| {
            match relay {
                Some(relay) => this.relay_trip(relay),
                None => this.body(&repeat.body),
            }
            this.mark_line(at);
            this.heed_requests_to_stop(&repeat.cell);
            this.cover_test(&repeat.cell);
        })
    }

    fn body(&mut self, body: &Block) {
        self.forget_statement();
        let known = std::mem::take(&mut self.known);
        self.block(body.stmts());
        self.known = known;
    }
}
