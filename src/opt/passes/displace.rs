//! Puts off moves and turns, naming cells by their displacement instead.
//!
//! ```text
//! move 1; [0] = [0] + 1; move 2; write [0]; move -3   →   [1] = [1] + 1; write [3]
//! ```
//! The pointer then moves only around loops that really walk, and only along the axes that some
//! loop walks. On the other axes every coordinate is a constant.
//!
//! Sound because each statement is rewritten by exactly the motion still owed, each block ends
//! owing what it began with, and the debt is paid before a change of level. A visit to the parent
//! comes back to the same pointer, so the debt outlasts it.

use std::collections::BTreeSet;

use crate::analysis::BlockCache;
use crate::ir::{Axis, Block, Extent, Kind, Offset, Stmt, push_move, visit_length, walk};
use crate::opt::context::Context;
use crate::source::Pos;
use crate::tuning::Threshold;

/// Axes on which motion may be owed at once. With few axes in all, each combination of coordinates
/// may get a fixed place; otherwise long offsets only cost time.
const MAX_FIXED_AXES: Threshold = Threshold::new(64, 0..=3);
const MAX_OWED_AXES: Threshold = Threshold::new(8, 0..=2);
/// In more than one dimension, cells are quickest to reach near the pointer.
const MAX_OWED_VOLUME: Threshold = Threshold::new(1 << 12, 0..=12);

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    let mut axes = BTreeSet::new();
    let mut has_turns = false;
    walk(stmts, &mut |stmt, _| match &stmt.kind {
        Kind::Move(by) => axes.extend(by.parts().map(|part| part.0)),
        kind => has_turns |= matches!(kind, Kind::Turn(_)),
    });
    let is_sparse = has_turns || axes.len() > MAX_FIXED_AXES.get();
    let max_owed_axes = if is_sparse { MAX_OWED_AXES.get() } else { MAX_FIXED_AXES.get() };
    let (is_fixed, walked_axes) = (&cx.cache(), BTreeSet::new());
    let mut survey = Survey { is_fixed, walked_axes, walks_everywhere: is_sparse, max_owed_axes };
    survey.stmts(stmts, true)?;
    Displacer { cx, survey, blocks: cx.cache() }.stmts(stmts, &mut Motion::default(), false)
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Motion {
    shift: Offset,
    turn: Axis,
}

impl Motion {
    fn place(&self, cell: &Offset) -> Offset {
        &cell.turned(self.turn) + &self.shift
    }

    /// Moves the pointer until only `rest` is owed.
    fn pay(&mut self, rest: Motion, at: Pos, out: &mut Vec<Stmt>) {
        let turn = self.turn - rest.turn;
        let shift = &self.shift - &rest.shift.turned(turn);
        push_move(out, shift, at);
        if turn != 0 {
            out.push(Kind::Turn(turn).at(at));
        }
        *self = rest;
    }
}

/// What must be known of the blocks before they are rewritten.
struct Survey<'a> {
    /// Whether each block leaves the pointer where it was throughout.
    is_fixed: &'a BlockCache<'a, bool>,
    walked_axes: BTreeSet<Axis>,
    /// Turns renumber the axes, and a loop that changes level pays on all of them, so none can be left in debt.
    walks_everywhere: bool,
    max_owed_axes: usize,
}

impl Survey<'_> {
    /// Returns whether the statements hold only fixed blocks, and their net motion.
    fn stmts(&mut self, stmts: &[Stmt], is_outermost: bool) -> Option<(bool, Motion)> {
        let (mut is_fixed, mut net) = (true, Motion::default());
        let mut visit_end = 0;
        for (i, stmt) in stmts.iter().enumerate() {
            visit_end = visit_end.max(visit_length(&stmts[i..]).map_or(0, |length| i + length));
            let owes_too_much = net.shift.axis_count() > self.max_owed_axes || net.shift.is_far();
            match &stmt.kind {
                _ if i < visit_end => {}
                Kind::Move(_) if owes_too_much => is_fixed = false,
                Kind::Move(by) => net.shift = net.place(by),
                Kind::Turn(by) => net.turn += by,
                Kind::Enter | Kind::Leave if is_outermost => {
                    self.walked_axes
                        .extend(std::mem::take(&mut net.shift).parts().map(|part| part.0));
                }
                Kind::Enter | Kind::Leave => (is_fixed, self.walks_everywhere) = (false, true),
                _ => {}
            }
            for body in stmt.blocks() {
                is_fixed &= self.block(body)?;
            }
        }
        Some((is_fixed, net))
    }

    fn block(&mut self, body: &Block) -> Option<bool> {
        self.is_fixed.get(body, &(), |stmts| {
            let (inside_is_fixed, motion) = self.stmts(stmts, false)?;
            self.walked_axes.extend(motion.shift.parts().map(|part| part.0));
            Some(inside_is_fixed && motion == Motion::default())
        })
    }

    /// The block must have been surveyed.
    fn is_fixed(&self, body: &Block) -> bool {
        self.is_fixed.get(body, &(), |_| None) == Some(true)
    }
}

struct Displacer<'a> {
    cx: &'a Context<'a>,
    survey: Survey<'a>,
    blocks: BlockCache<'a, Block, Motion>,
}

impl Displacer<'_> {
    fn stmts(&self, stmts: &[Stmt], owed: &mut Motion, is_fixed: bool) -> Option<Vec<Stmt>> {
        let mut out = Vec::with_capacity(stmts.len());
        let mut rest = stmts;
        while let Some(stmt) = rest.first() {
            if let Some(length) = visit_length(rest) {
                self.visit(&rest[..length], &mut out)?;
                rest = &rest[length..];
                continue;
            }
            rest = &rest[1..];
            match &stmt.kind {
                Kind::Move(by) => {
                    owed.shift = owed.place(by);
                    if self.owes_too_much(&owed.shift, is_fixed) {
                        owed.pay(Motion::default(), stmt.at, &mut out);
                    }
                    continue;
                }
                Kind::Turn(by) => {
                    owed.turn += by;
                    continue;
                }
                Kind::Enter | Kind::Leave => owed.pay(Motion::default(), stmt.at, &mut out),
                _ if stmt.blocks().all(|body| self.survey.is_fixed(body)) => {}
                _ => {
                    let Survey { walked_axes, walks_everywhere, .. } = &self.survey;
                    let shift =
                        owed.shift.only(|axis| !walks_everywhere && !walked_axes.contains(&axis));
                    owed.pay(Motion { shift, turn: 0 }, stmt.at, &mut out);
                }
            }
            let stmt = stmt.map_blocks(|body| self.block(body, owed, stmt.at))?;
            out.push(self.cx.shifted(stmt.kind, &owed.shift, owed.turn).at(stmt.at));
        }
        Some(out)
    }

    fn visit(&self, stmts: &[Stmt], out: &mut Vec<Stmt>) -> Option<()> {
        let [leave, above @ .., enter] = stmts else { return None };
        let mut owed_above = Motion::default();
        out.push(leave.clone());
        out.extend(self.stmts(above, &mut owed_above, true)?);
        owed_above.pay(Motion::default(), enter.at, out);
        out.push(enter.clone());
        Some(())
    }

    fn block(&self, body: &Block, owed: &Motion, at: Pos) -> Option<Block> {
        self.blocks.get(body, owed, |stmts| {
            let mut owed_inside = owed.clone();
            let mut stmts = self.stmts(stmts, &mut owed_inside, self.survey.is_fixed(body))?;
            owed_inside.pay(owed.clone(), at, &mut stmts);
            Some(self.cx.rebuilt(body, stmts))
        })
    }

    fn owes_too_much(&self, shift: &Offset, is_fixed: bool) -> bool {
        let walked = &self.survey.walked_axes;
        let may_be_line = walked.len() <= 1 && !self.survey.walks_everywhere;
        let is_wide = || Extent::around(shift).volume() > MAX_OWED_VOLUME.get() as u64;
        shift.axis_count() > self.survey.max_owed_axes
            || shift.is_far()
            || (!may_be_line && !is_fixed && is_wide())
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn a_balanced_loop_does_not_move() {
        assert_eq!(ir_after("displace", "b", ">,[>.<]"), "read [1]; while [1] {; write [2]; }");
    }

    #[test]
    fn an_axis_that_no_loop_walks_stays_a_displacement() {
        let expected = "read [0]; read [1, 1:1]; move 1; while [0, 1:1] {; move 1; }";
        assert_eq!(ir_after("displace", "hdbf", ",^>V>,[>]"), expected);
    }
}
