//! Puts off moves and turns, naming cells by their displacement instead.
//!
//! ```text
//! move 1; [0] = [0] + 1; move 2; write [0]; move -3   →   [1] = [1] + 1; write [3]
//! ```
//! The pointer then moves only around loops that really walk, and only along the axes that some
//! loop walks. On the other axes every coordinate is a constant.
//!
//! Sound because each statement is rewritten by exactly the motion still owed, each block ends
//! owing what it began with, and the debt is paid before a change of level. A look up at the parent
//! comes back to the same pointer, so the debt outlasts it.

use std::collections::BTreeSet;

use crate::analysis::BlockCache;
use crate::analysis::periods::Periods;
use crate::ir::{Axis, Block, Extent, Kind, Offset, Stmt, look_up_length, push_move, walk_at_home};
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
    walk_at_home(stmts, &mut |stmt, _| {
        if let Kind::Move(by) = &stmt.kind {
            axes.extend(by.parts().map(|part| part.0));
        }
    });
    let periods = Periods::of(cx.budget, cx.machine, stmts)?;
    let walks_everywhere = periods.turns || axes.len() > MAX_FIXED_AXES.get();
    let max_owed_axes = if walks_everywhere { MAX_OWED_AXES.get() } else { MAX_FIXED_AXES.get() };
    let (fixed_blocks, blocks) = (cx.cache(), cx.cache());
    let displacer =
        Displacer { cx, periods, walks_everywhere, max_owed_axes, fixed_blocks, blocks };
    displacer.stmts(stmts, &mut Motion::default(), false)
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

struct Displacer<'a> {
    cx: &'a Context<'a>,
    periods: Periods,
    /// Turns renumber the axes, so none can be left in debt.
    walks_everywhere: bool,
    max_owed_axes: usize,
    fixed_blocks: BlockCache<'a, bool>,
    blocks: BlockCache<'a, Block, Motion>,
}

impl Displacer<'_> {
    /// Whether the block can leave the pointer where it is throughout.
    fn is_fixed(&self, body: &Block) -> bool {
        let work = |mut stmts: &[Stmt]| {
            let mut net = Motion::default();
            while let Some(stmt) = stmts.first() {
                let look_up = look_up_length(stmts);
                let owes_too_much =
                    net.shift.axis_count() > self.max_owed_axes || net.shift.is_far();
                match &stmt.kind {
                    _ if look_up.is_some() => {}
                    Kind::Move(_) if owes_too_much => return Some(false),
                    Kind::Move(by) => net.shift = net.place(by),
                    Kind::Turn(by) => net.turn += by,
                    Kind::Enter | Kind::Leave | Kind::IndexedMove(..) => return Some(false),
                    _ if !stmt.blocks().all(|inner| self.is_fixed(inner)) => return Some(false),
                    _ => {}
                }
                stmts = &stmts[look_up.unwrap_or(1)..];
            }
            Some(net == Motion::default())
        };
        self.fixed_blocks.get(body, &(), work) == Some(true)
    }

    fn stmts(&self, stmts: &[Stmt], owed: &mut Motion, is_fixed: bool) -> Option<Vec<Stmt>> {
        let mut out = Vec::with_capacity(stmts.len());
        let mut rest = stmts;
        while let Some(stmt) = rest.first() {
            if let Some(length) = look_up_length(rest) {
                self.look_up(&rest[..length], &mut out)?;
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
                _ if stmt.blocks().all(|body| self.is_fixed(body)) => {}
                _ => {
                    let is_walked =
                        |axis| self.walks_everywhere || self.periods.walked.contains_key(&axis);
                    let shift = owed.shift.only(|axis| !is_walked(axis));
                    owed.pay(Motion { shift, turn: 0 }, stmt.at, &mut out);
                }
            }
            let stmt = stmt.map_blocks(|body| self.block(body, owed, stmt.at))?;
            out.push(self.cx.shifted(stmt.kind, &owed.shift, owed.turn).at(stmt.at));
        }
        Some(out)
    }

    fn look_up(&self, stmts: &[Stmt], out: &mut Vec<Stmt>) -> Option<()> {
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
            let mut stmts = self.stmts(stmts, &mut owed_inside, self.is_fixed(body))?;
            owed_inside.pay(owed.clone(), at, &mut stmts);
            Some(self.cx.rebuilt(body, stmts))
        })
    }

    fn owes_too_much(&self, shift: &Offset, is_fixed: bool) -> bool {
        let may_be_line = self.periods.walked.len() <= 1 && !self.walks_everywhere;
        let is_wide = || Extent::around(shift).volume() > MAX_OWED_VOLUME.get() as u64;
        shift.axis_count() > self.max_owed_axes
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
        let expected = "read [0]; read [(1,1)]; move 1; while [(0,1)] {; move 1; }";
        assert_eq!(ir_after("displace", "hdbf", ",^>V>,[>]"), expected);
    }
}
