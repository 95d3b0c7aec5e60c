//! Branches, shaped by the counts that the profiler left in their blocks.

use super::Lowerer;
use super::functions::Piece;
use crate::ir::{Block, Counts, Expr, Kind, Known, Stmt, Switch};
use crate::lir::Op;
use crate::source::Pos;
use crate::tuning::Threshold;

/// Fewer observations than this say nothing.
const MIN_SAMPLES: u32 = 8;
const MAX_THREADED_WEIGHT: Threshold = Threshold::new(12, 0..=4);

/// The odds that a walk ends at any one step, for want of counts. They keep its steps in a straight line.
pub const ODDS_OF_ENDING: u8 = 25;

/// The odds of `hits` in `samples`, never quite certain.
pub fn percent(hits: u32, samples: u32) -> Option<u8> {
    (samples >= MIN_SAMPLES)
        .then(|| (u64::from(hits) * 100 / u64::from(samples)).clamp(2, 98) as u8)
}

/// The odds that a branch enters `body`. For want of counts, an assumption holds, and there is room on a grid.
fn odds_of(test: &Expr, body: &Block) -> Option<u8> {
    let Counts { reached, entered, .. } = body.counts().get();
    percent(entered, reached)
        .or(body.is_fallback().then_some(2))
        .or(test.with_room().map(|(_, is_taken)| if is_taken { 98 } else { 2 }))
}

impl Lowerer<'_> {
    /// Lowers the first statement, and any that are best lowered with it. Returns how many that was.
    pub(super) fn statements(&mut self, stmts: &[Stmt]) -> usize {
        if let Some(data) = self.as_data(stmts) {
            let length = data.statements;
            self.store_data(data);
            self.scope.known = Known::default();
            return length;
        }
        match self.threaded(stmts) {
            Some((test, body, tail)) => {
                self.tally(&stmts[0]);
                self.branch(test, body, stmts[0].at, &stmts[1..=tail.len()], &tail);
                self.scope.known = Known::default();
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
        let is_eligible =
            self.settings.is_tuned() && self.code.draft.is_hot && body.effects().moves;
        if !is_eligible || assignment.weight() > MAX_THREADED_WEIGHT.get() {
            return None;
        }
        let mut tail = rest[..length - 1].to_vec();
        let mut known = self.scope.known.skipping(test);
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
        let value = self.test(test).odds(odds_of(test, body));
        let simple = |this: &mut Self, stmts: &[Stmt]| {
            this.forget_statement();
            this.knowing_nothing(|this| stmts.iter().for_each(|stmt| this.statement(stmt)));
        };
        let then = self.nested(|this| {
            this.arm(body, at);
            simple(this, after_body);
        });
        let otherwise = self.nested(|this| simple(this, otherwise));
        self.code.emit(Op::If(value, then, otherwise));
    }

    pub(super) fn switch(&mut self, switch: &Switch, at: Pos) {
        if let Some((test, then, otherwise)) = switch.as_either() {
            let test = self.test(&test).odds(odds_of(&test, then));
            let [then, otherwise] =
                [then, otherwise].map(|body| self.nested(|this| this.arm(body, at)));
            return self.code.emit(Op::If(test, then, otherwise));
        }
        let value = self.value(&switch.value);
        let mut cases = Vec::new();
        for (case, body) in &switch.cases {
            cases.push((*case, self.nested(|this| this.arm(body, at))));
        }
        let otherwise = self.nested(|this| this.arm(&switch.otherwise, at));
        self.code.emit(Op::Switch(value, cases, otherwise));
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

    pub(super) fn body(&mut self, body: &Block) {
        self.forget_statement();
        self.knowing_nothing(|this| this.block(body.stmts()));
    }
}
