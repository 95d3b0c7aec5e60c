//! Makes lanes of inner tapes that are used as records.
//!
//! ```text
//! enter; move 2; [0] = [0] + 1; move -2; leave   →   [0, 1:1, 2:2] = [0, 1:1, 2:2] + 1
//! ```
//! A program qualifies if it has two levels, always knows which it is on, and leaves each inner tape with its
//! pointer at the origin. Each axis of the inner tapes becomes a new axis of the outer one, and one more
//! tells the levels apart. If the outer cells are ever read, each inner store keeps its cell's count.
//!
//! Sound because the inner pointer is known at every statement, so every inner cell has one place of its own
//! beside the cell that holds it; and the outer tape is never left, so nothing counts those places.

use rustc_hash::FxHashMap;

use super::displace;
use crate::ir::{Assignment, Axis, Block, Expr, Kind, Offset, Stmt, walk};
use crate::machine::{Machine, Ring};

/// Counts would keep loops from being solved, so this leaves the programs that need them for later.
pub fn run_without_counts(machine: &Machine, stmts: &[Stmt]) -> Vec<Stmt> {
    flattened(machine, stmts, false).unwrap_or_else(|| stmts.to_vec())
}

pub fn run(machine: &Machine, stmts: &[Stmt]) -> Vec<Stmt> {
    flattened(machine, stmts, true).unwrap_or_else(|| stmts.to_vec())
}

fn flattened(machine: &Machine, stmts: &[Stmt], keeps_counts: bool) -> Option<Vec<Stmt>> {
    let (mut first_change, mut is_eligible) = (None, true);
    let (mut lowest, mut highest) = (0, 0);
    walk(stmts, &mut |stmt, _| {
        let mut note_axes = |offset: &Offset| {
            offset
                .parts()
                .for_each(|(axis, _)| (lowest, highest) = (axis.min(lowest), axis.max(highest)));
        };
        stmt.each_cell(&mut note_axes);
        match &stmt.kind {
            Kind::Move(by) => note_axes(by),
            Kind::Enter | Kind::Leave => _ = first_change.get_or_insert(stmt.kind == Kind::Leave),
            Kind::Turn(_) | Kind::Inspect(..) => is_eligible = false,
            _ => {}
        }
    });
    let starts_inside = first_change.filter(|_| is_eligible)?;
    let level = Offset::along(highest + 1, 1);
    let (ring, renumbering) = (machine.ring, highest + 2 - lowest);
    let mut flattener =
        Flattener { ring, level, renumbering, keeps_counts, results: FxHashMap::default() };
    let flat = flattener.stmts(stmts, &mut starts_inside.then_some(Offset::HERE))?;
    Some(displace::run(machine, &flat))
}

/// The inner tape's pointer, while the program is in one.
type Inner = Option<Offset>;

struct Flattener {
    ring: Ring,
    /// From an outer cell to the origin of its tape.
    level: Offset,
    /// What is added to an inner tape's axes.
    renumbering: Axis,
    keeps_counts: bool,
    results: FxHashMap<(Block, Inner), Block>,
}

impl Flattener {
    fn stmts(&mut self, stmts: &[Stmt], inner: &mut Inner) -> Option<Vec<Stmt>> {
        let mut out = Vec::with_capacity(stmts.len());
        for stmt in stmts {
            let mut blocks = stmt
                .blocks()
                .map(|body| self.block(body, inner))
                .collect::<Option<Vec<_>>>()?
                .into_iter();
            let stmt = stmt.map_blocks(|body| blocks.next().unwrap_or_else(|| body.clone()));
            let kinds = match (&stmt.kind, inner.clone()) {
                (Kind::Enter, None) => {
                    *inner = Some(Offset::HERE);
                    vec![Kind::Move(self.level.clone())]
                }
                (Kind::Leave, Some(pointer)) if pointer.is_here() => {
                    *inner = None;
                    vec![Kind::Move(-&self.level)]
                }
                (Kind::Enter | Kind::Leave, _) => return None,
                (Kind::Move(by), Some(pointer)) => {
                    *inner = Some(&pointer + by);
                    vec![Kind::Move(by.turned(self.renumbering))]
                }
                (kind, Some(pointer)) => self.inner_statement(kind.clone(), &pointer),
                (kind, None) => {
                    let mut reads = false;
                    stmt.each_read(|_| reads = true);
                    (self.keeps_counts || !reads).then(|| vec![kind.clone()])?
                }
            };
            out.extend(kinds.into_iter().map(|kind| kind.at(stmt.at)));
        }
        Some(out)
    }

    fn block(&mut self, body: &Block, inner: &Inner) -> Option<Block> {
        let place = (body.clone(), inner.clone());
        if let Some(result) = self.results.get(&place) {
            return Some(result.clone());
        }
        let mut after = inner.clone();
        let result = body.with(self.stmts(body.stmts(), &mut after).filter(|_| after == *inner)?);
        self.results.insert(place, result.clone());
        Some(result)
    }

    fn inner_statement(&self, kind: Kind, pointer: &Offset) -> Vec<Kind> {
        let kind = kind.shifted(&Offset::HERE, self.renumbering);
        let owner = &-&pointer.turned(self.renumbering) - &self.level;
        let counted = |change: Expr| {
            Assignment::of(owner.clone(), Expr::cell(self.ring, &owner).plus(&change))
        };
        let is_set = |cell: &Offset| Expr::cell(self.ring, cell).nonzero();
        match &kind {
            Kind::Assign(assignment) if self.keeps_counts => {
                let mut change = Expr::constant(self.ring, 0);
                for (cell, value) in assignment.iter() {
                    change = change.plus(&value.nonzero()).minus(&is_set(cell));
                }
                vec![Kind::Assign(counted(change)), kind]
            }
            Kind::Read(cell) if self.keeps_counts => {
                let (before, after) =
                    (counted(is_set(cell).scaled(self.ring.max())), counted(is_set(cell)));
                vec![Kind::Assign(before), kind, Kind::Assign(after)]
            }
            _ => vec![kind],
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn a_record_becomes_lanes_with_a_count_only_if_that_is_read() {
        assert_eq!(ir_after("records", "inuck", ";>>,<<:"), "read [0, 1:1, 2:2]");
        assert!(
            ir_after("records with counts", "inuck", ";>>,<<:.")
                .contains("[0] = [0] + nonzero([0, 1:1, 2:2])")
        );
    }

    #[test]
    fn a_tape_that_is_walked_or_left_elsewhere_stays_a_tape() {
        for source in [";,[>,]:", ";>,:>;.", ",[;,]", ";;,::"] {
            assert!(ir_after("records with counts", "inuck", source).contains("enter"), "{source}");
        }
    }
}
