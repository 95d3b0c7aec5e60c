//! What a block may do. A summary is made from the summaries inside it and has a bounded size, so
//! the cost of a pass does not grow with nesting. A part that overflows assumes the worst.

use super::{Clearance, Expr, Extent, Kind, LocalSet, Loop, Offset, Stmt};
use crate::tuning::Threshold;

#[derive(Clone, Default)]
pub struct Effects {
    /// It moves, turns or changes level. `reads` and `writes` then have every cell.
    pub moves: bool,
    pub changes_level: bool,
    /// It has visits or excursions.
    pub goes_away: bool,
    /// It reads, writes, may overflow, or works in another tape.
    pub is_observable: bool,
    pub has_loops: bool,
    pub has_guards: bool,
    /// The room in which none of them can fail, unless it moves.
    pub needs: Clearance,
    pub reads: CellSet,
    pub writes: CellSet,
    /// These three are exact, even if it moves.
    pub locals_read: LocalSet,
    pub locals_written: LocalSet,
    /// It writes a cell of its tape.
    pub stores: bool,
    pub reach: Reach,
    /// This estimates the instructions that it compiles to.
    pub size: usize,
    /// The same where there is room, which is what passes weigh.
    pub free_size: usize,
    /// The same without any fallback.
    pub usual_size: usize,
    /// The loops that are in no fallback.
    pub usual_loops: usize,
    /// The levels of blocks within it.
    pub height: usize,
}

impl Effects {
    pub fn of(stmts: &[Stmt]) -> Self {
        let mut effects = Self { moves: stmts.iter().any(Stmt::moves), ..Self::default() };
        if effects.moves {
            (effects.reads, effects.writes) = (CellSet::All, CellSet::All);
        }
        stmts.iter().for_each(|stmt| effects.add(stmt));
        effects
    }

    fn add(&mut self, stmt: &Stmt) {
        self.size += stmt.size();
        self.free_size += stmt.free_size();
        self.usual_size += stmt.usual_size();
        stmt.each_read(|cell| {
            self.reads.insert(cell);
            self.locals_read.insert(cell);
        });
        stmt.each_write(|cell| {
            self.writes.insert(cell);
            self.locals_written.insert(cell);
            self.stores |= !cell.is_local();
        });
        stmt.extend_reach(&mut self.reach);
        self.changes_level |= stmt.changes_level();
        self.goes_away |= stmt.goes_away();
        match stmt.kind {
            Kind::Read(_) | Kind::Write(_) | Kind::Print(_) | Kind::Check(_) => {
                self.is_observable = true
            }
            Kind::Guard(ref guard) => {
                self.has_guards = true;
                self.needs.merge(guard.needs());
            }
            Kind::Inspect(..) | Kind::Excursion(_) => {
                (self.is_observable, self.reads) = (true, CellSet::All)
            }
            Kind::Visit(ref visit) => {
                let inner = visit.body.effects();
                self.is_observable = true;
                self.has_loops |= inner.has_loops;
                self.height = self.height.max(inner.height + 1);
            }
            Kind::Loop(_) => (self.has_loops, self.usual_loops) = (true, self.usual_loops + 1),
            _ => {}
        }
        for block in stmt.blocks() {
            let inner = block.effects();
            self.height = self.height.max(inner.height + 1);
            self.is_observable |= inner.is_observable;
            self.has_loops |= inner.has_loops;
            self.usual_loops += if block.is_fallback() { 0 } else { inner.usual_loops };
            self.has_guards |= inner.has_guards;
            self.needs.merge(inner.needs);
            self.reads.merge(&inner.reads);
            self.writes.merge(&inner.writes);
            self.locals_read.merge(inner.locals_read);
            self.locals_written.merge(inner.locals_written);
            self.stores |= inner.stores;
        }
    }

    /// Whether it is arithmetic on fixed cells and nothing else.
    pub fn is_pure(&self) -> bool {
        !self.moves && !self.is_observable && !self.has_guards
    }

    /// Whether it is pure, has no loop, and is no larger than `max_size`.
    pub fn is_simple(&self, max_size: usize) -> bool {
        self.is_pure() && !self.has_loops && self.size <= max_size
    }
}

impl Stmt {
    pub fn size(&self) -> usize {
        self.own_size() + self.blocks().map(|block| block.effects().size).sum::<usize>()
    }

    pub fn free_size(&self) -> usize {
        if self.is_guard() {
            return 0;
        }
        match self.has_inner_guards().then(|| self.given_room()).flatten() {
            Some((_, rest)) => rest.iter().map(Stmt::free_size).sum(),
            None => self.own_size() + self.blocks().map(|it| it.effects().free_size).sum::<usize>(),
        }
    }

    pub fn usual_size(&self) -> usize {
        let usual_blocks = self.blocks().filter(|block| !block.is_fallback());
        self.own_size() + usual_blocks.map(|block| block.effects().usual_size).sum::<usize>()
    }

    pub fn has_inner_guards(&self) -> bool {
        self.blocks().any(|block| block.effects().has_guards)
    }

    /// Leaving its blocks aside.
    pub fn own_size(&self) -> usize {
        match &self.kind {
            Kind::Assign(assignment) => assignment.weight(),
            Kind::Loop(scan) if scan.as_scan().is_some() => 6,
            Kind::IndexedMove(_, times) => 6 + times.weight(),
            Kind::Excursion(away) => away.effects().size,
            Kind::Visit(visit) => 6 + visit.body.effects().size,
            Kind::Switch(switch) => 1 + switch.value.weight() + switch.cases.len(),
            _ => 2,
        }
    }

    pub fn moves(&self) -> bool {
        matches!(
            self.kind,
            Kind::Move(_)
                | Kind::IndexedMove(..)
                | Kind::Round(_)
                | Kind::Turn(_)
                | Kind::Enter
                | Kind::Leave
        ) || self.blocks().any(|block| block.effects().moves)
    }

    pub fn changes_level(&self) -> bool {
        matches!(self.kind, Kind::Enter | Kind::Leave)
            || self.blocks().any(|block| block.effects().changes_level)
    }

    pub fn goes_away(&self) -> bool {
        self.away().is_some() || self.blocks().any(|block| block.effects().goes_away)
    }

    /// Visits the values that the statement computes itself, leaving its blocks aside.
    pub fn each_value(&self, mut visit: impl FnMut(&Expr)) {
        match &self.kind {
            Kind::Assign(assignment) => assignment.iter().for_each(|(_, value)| visit(value)),
            Kind::Write(value) | Kind::If(value, _) | Kind::IndexedMove(_, value) => visit(value),
            Kind::Switch(switch) => visit(&switch.value),
            Kind::Check(check) => visit(&check.headroom),
            _ => {}
        }
    }

    /// The cells that it reads itself, leaving its block aside.
    pub fn each_read(&self, mut visit: impl FnMut(&Offset)) {
        match &self.kind {
            Kind::Assign(assignment) => assignment.reads().iter().for_each(visit),
            // The end of input may keep the old value.
            Kind::Read(cell) | Kind::Inspect(_, cell) | Kind::Loop(Loop { cell, .. }) => {
                visit(cell)
            }
            Kind::Visit(inner) => inner.each_read(visit),
            _ => self.each_value(|value| value.each_cell(&mut visit)),
        }
    }

    /// The cells that it writes itself, leaving its block aside.
    pub fn each_write(&self, mut visit: impl FnMut(&Offset)) {
        match &self.kind {
            Kind::Assign(assignment) => assignment.iter().for_each(|(cell, _)| visit(cell)),
            Kind::Read(cell) => visit(cell),
            Kind::Excursion(_) => visit(&Offset::temporary()),
            Kind::Visit(inner) => inner.each_write(visit),
            _ => {}
        }
    }

    /// The cells that it reads or writes itself, with repeats.
    pub fn each_cell(&self, mut visit: impl FnMut(&Offset)) {
        self.each_read(&mut visit);
        self.each_write(visit);
    }

    pub fn extend_reach(&self, reach: &mut Reach) {
        self.each_cell(|cell| reach.include(cell));
        for block in self.blocks() {
            reach.merge(&block.effects().reach);
        }
    }
}

/// Where the displacements that some code names lie, wherever the pointer is at the time.
#[derive(Clone)]
pub enum Reach {
    Within(Extent),
    /// The cells lie on too many axes to keep track of.
    Anywhere,
}

impl Default for Reach {
    fn default() -> Self {
        Reach::Within(Extent::default())
    }
}

impl Reach {
    fn include(&mut self, cell: &Offset) {
        let Reach::Within(extent) = self else { return };
        extent.include(cell);
        if extent.low.is_unwieldy() || extent.high.is_unwieldy() {
            *self = Reach::Anywhere;
        }
    }

    fn merge(&mut self, other: &Reach) {
        match other {
            Reach::Within(Extent { low, high }) => {
                self.include(low);
                self.include(high);
            }
            Reach::Anywhere => *self = Reach::Anywhere,
        }
    }
}

#[derive(Clone)]
pub enum CellSet {
    Few(Vec<Offset>),
    /// Too many to list.
    All,
}

impl Default for CellSet {
    fn default() -> Self {
        CellSet::Few(Vec::new())
    }
}

impl CellSet {
    const MAX_LISTED: Threshold = Threshold::new(48, 0..=3);

    pub fn contains(&self, cell: &Offset) -> bool {
        self.listed().is_none_or(|cells| cells.contains(cell))
    }

    pub fn listed(&self) -> Option<&[Offset]> {
        match self {
            CellSet::Few(cells) => Some(cells),
            CellSet::All => None,
        }
    }

    pub fn insert(&mut self, cell: &Offset) {
        match self {
            CellSet::Few(cells) if cells.contains(cell) => {}
            CellSet::Few(cells) if cells.len() < Self::MAX_LISTED.get() => cells.push(cell.clone()),
            _ => *self = CellSet::All,
        }
    }

    pub fn merge(&mut self, other: &CellSet) {
        match (&*self, other) {
            (CellSet::Few(own), _) if own.is_empty() => self.clone_from(other),
            (CellSet::Few(_), CellSet::Few(cells)) => {
                cells.iter().for_each(|cell| self.insert(cell))
            }
            _ => *self = CellSet::All,
        }
    }
}
