//! What a program does with memory.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::ir::{Axis, Kind, Offset, Program, Stmt, Visit, look_up_length, walk_at_home};
use crate::tuning::Threshold;

/// With more changes of level or more holders than this, a program is taken to have any number of tapes.
pub const FEW_TAPES: Threshold = Threshold::new(16, 0..=2);

#[derive(Clone, Copy, Default)]
pub struct CellUse {
    /// How often it is named, inner loops counting for more.
    pub weight: u64,
    pub is_in_loop: bool,
}

impl CellUse {
    pub fn add(&mut self, other: CellUse) {
        self.weight += other.weight;
        self.is_in_loop |= other.is_in_loop;
    }
}

#[derive(Default)]
pub struct Usage {
    pub turns: bool,
    pub inspects: bool,
    pub changes_level: bool,
    pub has_excursions: bool,
    /// Whether this describes a kind of inner tape, and not the tape that the program stays in.
    pub is_visited: bool,
    /// Their holders are not among `cells`, unless something else names them.
    pub visits: Vec<(Visit, CellUse)>,
    /// How much each axis is moved along, inner loops counting for more.
    pub walked: BTreeMap<Axis, u64>,
    /// The furthest that one iteration of a loop is known to go along any axis.
    pub longest_stride: i64,
    /// The greatest distance in any move or displacement.
    pub furthest: i64,
    pub cells: FxHashMap<Offset, CellUse>,
    /// Those that may reach a new tape. One in a loop counts as too many.
    level_changes: usize,
}

impl Usage {
    pub fn of(program: &Program) -> Self {
        let mut usage = Self::default();
        usage.count_level_changes(&program.body, 1);
        walk_at_home(&program.body, &mut |stmt, depth| usage.note(stmt, depth));
        usage
    }

    /// The statements are those of every visit to one kind of tape. They are all taken to be in a loop.
    pub fn of_inner_tapes(stmts: &[Stmt], is_many: bool) -> Self {
        let level_changes = if is_many { FEW_TAPES.get() + 1 } else { 0 };
        let mut usage = Self { is_visited: true, level_changes, ..Self::default() };
        walk_at_home(stmts, &mut |stmt, depth| usage.note(stmt, depth + 1));
        usage
    }

    pub fn has_many_tapes(&self) -> bool {
        self.level_changes > FEW_TAPES.get()
    }

    /// How much each axis appears in a displacement.
    pub fn named_axes(&self) -> BTreeMap<Axis, u64> {
        let mut named = BTreeMap::new();
        for (cell, CellUse { weight, .. }) in &self.cells {
            cell.parts().for_each(|(axis, _)| *named.entry(axis).or_default() += weight);
        }
        named
    }

    fn note(&mut self, stmt: &Stmt, depth: usize) {
        let weight = 1 << depth.min(20);
        match &stmt.kind {
            Kind::Move(by) | Kind::IndexedMove(by, _) => {
                by.parts().for_each(|(axis, _)| *self.walked.entry(axis).or_default() += weight);
                self.furthest = self.furthest.max(by.furthest());
                if matches!(stmt.kind, Kind::IndexedMove(..)) {
                    self.longest_stride = self.longest_stride.max(by.furthest());
                }
            }
            Kind::Enter | Kind::Leave => self.changes_level = true,
            Kind::Loop(repeat) => {
                for (_, distance) in repeat.stride().unwrap_or_default().parts() {
                    self.longest_stride = self.longest_stride.max(distance.abs());
                }
            }
            Kind::Excursion(_) => self.has_excursions = true,
            Kind::Visit(visit) => {
                self.furthest = self.furthest.max(visit.holder.furthest());
                let cell_use = CellUse { weight, is_in_loop: depth > 0 };
                return self.visits.push((visit.clone(), cell_use));
            }
            Kind::Turn(_) => self.turns = true,
            Kind::Inspect(..) => self.inspects = true,
            _ => {}
        }
        for block in stmt.blocks().filter(|block| block.effects().changes_level) {
            self.count_level_changes(block.stmts(), FEW_TAPES.get() + 1);
        }
        let is_in_loop = depth > 0 || matches!(stmt.kind, Kind::Loop(_));
        stmt.each_cell(|cell| {
            if cell.is_local() {
                return;
            }
            self.furthest = self.furthest.max(cell.furthest());
            self.cells.entry(cell.clone()).or_default().add(CellUse { weight, is_in_loop });
        });
    }

    fn count_level_changes(&mut self, mut stmts: &[Stmt], each: usize) {
        while let Some(stmt) = stmts.first() {
            let look_up = look_up_length(stmts);
            if look_up.is_none() && matches!(stmt.kind, Kind::Enter | Kind::Leave) {
                self.level_changes += each;
            }
            stmts = &stmts[look_up.unwrap_or(1)..];
        }
    }
}
