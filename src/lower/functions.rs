//! Splits a program into functions: hot code apart from cold, repeated code once, and each of bounded size
//! and depth. C compilers and LLVM take more than linear time in a function's size, and limit its depth.
//!
//! Deep nesting becomes a chain of calls, which must fit the smallest stack that a target has. So a
//! function on such a chain holds many levels and little else, and is optimised, which keeps its frame small.

use super::{Lowerer, heat};
use crate::ir::{Assignment, Block, Extent, Loop, Stmt};
use crate::source::Pos;
use crate::tuning::Threshold;

const MAX_SIZE: Threshold = Threshold::new(1500, 2..=40);
const MAX_SIZE_IF_LARGE: Threshold = Threshold::new(600, 2..=30);
const MAX_BASELINE_SIZE: Threshold = Threshold::new(8_000, 2..=40);
const MAX_DEPTH: Threshold = Threshold::new(48, 1..=4);
/// LLVM's time to structure WebAssembly's control flow grows with the cube of a function's depth.
const MAX_DEPTH_IF_STRUCTURED: Threshold = Threshold::new(12, 1..=4);

/// A statement up to this size costs less than a call. So it stays in a function that is full, until that is twice as
/// large as it should be.
const MAX_TRIFLE: Threshold = Threshold::new(24, 0..=2);

/// The longest chain of calls that may be made of unoptimised functions.
const MAX_COLD_CHAIN: Threshold = Threshold::new(16, 1..=2);
const MIN_LINK_HEIGHT: Threshold = Threshold::new(256, 0..=2);

/// Code that has one function, however many places call it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Piece {
    Body(Block),
    /// A loop that has passed its first test.
    Iterations(Loop),
    Stores(Assignment),
}

/// The same code needs another function in another storage, in a zone with other margins, or where stores are not
/// counted.
#[derive(PartialEq, Eq, Hash)]
pub struct SharedPlace {
    piece: Piece,
    is_sparse: bool,
    tape_kind: usize,
    zone: Option<Extent>,
    counts_cells: bool,
}

impl Lowerer<'_> {
    /// Lowers the statements, moving those that do not fit into functions of their own.
    pub(super) fn block(&mut self, stmts: &[Stmt]) {
        let mut rest = stmts;
        while let Some(link) = rest.iter().position(|stmt| self.is_link(stmt)) {
            self.beside_link(&rest[..link]);
            self.spill(&rest[link..=link], true);
            rest = &rest[link + 1..];
        }
        match rest.len() < stmts.len() {
            true => self.beside_link(rest),
            false => self.spill(rest, true),
        }
    }

    /// Whether it is part of a long chain. In the baseline any chain counts, since a function is held in memory
    /// until all that it calls are made.
    fn is_link(&self, stmt: &Stmt) -> bool {
        let height = stmt.blocks().map(|body| body.effects().height).max().unwrap_or(0);
        (height > MIN_LINK_HEIGHT.get() || self.is_for_baseline()) && stmt.size() > self.max_size()
    }

    fn beside_link(&mut self, stmts: &[Stmt]) {
        let share = self.max_size() / self.max_depth() / 2;
        self.spill(stmts, stmts.iter().map(Stmt::size).sum::<usize>() <= share);
    }

    fn spill(&mut self, stmts: &[Stmt], may_start_here: bool) {
        let starts_here = may_start_here || !self.scope.promoted.is_empty();
        let mut rest = if starts_here { self.fill(stmts) } else { stmts };
        while let Some(first) = rest.first() {
            let function =
                self.outline(first.at, self.code.draft.is_hot, |this| rest = this.fill(rest));
            self.call_function(function);
        }
    }

    /// Calls the function for `piece`, which `build` makes if there is none yet.
    pub(super) fn call_piece(
        &mut self,
        piece: Piece,
        is_hot: bool,
        at: Pos,
        build: impl FnOnce(&mut Self),
    ) {
        let place = self.place_of(piece);
        let function = self.shared.pieces.get(&place).copied().unwrap_or_else(|| {
            let function = self.knowing_nothing(|this| this.outline(at, is_hot, build));
            self.shared.pieces.insert(place, function);
            function
        });
        self.call_function(function);
    }

    pub(super) fn has_function_for(&self, piece: Piece) -> bool {
        self.shared.pieces.contains_key(&self.place_of(piece))
    }

    fn place_of(&self, piece: Piece) -> SharedPlace {
        let (is_sparse, zone) = (self.memory.is_sparse(), self.memory.zone());
        let (tape_kind, counts_cells) = (self.scope.tape_kind, self.scope.counts_cells);
        SharedPlace { piece, is_sparse, tape_kind, zone, counts_cells }
    }

    fn call_function(&mut self, function: usize) {
        let call = self.code.call_of(function);
        self.code.relocate(call);
    }

    /// Returns the statements that did not fit.
    fn fill<'s>(&mut self, mut stmts: &'s [Stmt]) -> &'s [Stmt] {
        while stmts.first().is_some_and(|stmt| self.fits(stmt)) {
            stmts = &stmts[self.zoned_statements(stmts)..];
        }
        stmts
    }

    /// Counts a statement, but not its block, toward the current function.
    pub(super) fn tally(&mut self, stmt: &Stmt) {
        let size = if !self.code.draft.is_hot {
            stmt.own_size()
        } else if self.heat.is_whole {
            stmt.own_size() + self.heat.hidden_cost(stmt)
        } else {
            self.heat.own_cost(stmt)
        };
        self.code.draft.size += size.max(1);
    }

    fn max_depth(&self) -> usize {
        if self.settings.is_structured { MAX_DEPTH_IF_STRUCTURED } else { MAX_DEPTH }.get()
    }

    fn is_for_baseline(&self) -> bool {
        self.settings.has_baseline && !self.code.draft.is_hot
    }

    fn max_size(&self) -> usize {
        match (self.heat.is_whole, self.is_for_baseline()) {
            (true, _) => MAX_SIZE.get(),
            (_, true) => MAX_BASELINE_SIZE.get(),
            (_, false) => MAX_SIZE_IF_LARGE.get(),
        }
    }

    /// Its size, less the blocks that will be functions of their own.
    fn size_here(&self, stmt: &Stmt) -> usize {
        let inline = stmt.blocks().filter(|block| !self.stands_apart(block));
        stmt.own_size() + inline.map(|block| block.effects().size).sum::<usize>()
    }

    /// Whether a block is better in a function of its own, because it is repeated or is cold amid hot code.
    pub(super) fn stands_apart(&self, block: &Block) -> bool {
        let is_out_of_place = self.code.draft.is_hot && !self.heat.is_hot(block);
        (is_out_of_place || self.heat.is_shared(block))
            && !heat::is_small(block)
            && self.scope.promoted.is_empty()
    }

    pub(super) fn is_better_called(&self, assignment: &Assignment) -> bool {
        let is_watched = self.settings.has_lines || self.settings.quotes_source;
        let may_call = !self.code.draft.is_hot && !is_watched && self.scope.promoted.is_empty();
        may_call && self.heat.is_common(assignment)
    }

    fn fits(&self, stmt: &Stmt) -> bool {
        let (size, depth) = (self.code.draft.size, self.code.draft.depth);
        let most = self.max_size();
        // A statement that fits no function is begun in one that has room for a good part of it.
        let wanted = match self.size_here(stmt) {
            size if size > most => most / 2,
            size => size,
        };
        let is_trifle = !stmt.has_blocks() && wanted <= MAX_TRIFLE.get() && size < 2 * most;
        let has_room = (size + wanted <= most || is_trifle)
            && (depth < self.max_depth() || !stmt.has_blocks());
        has_room || size == 0 || !self.scope.promoted.is_empty()
    }

    /// Makes a function of what `build` emits, and returns its number.
    pub(super) fn outline(
        &mut self,
        at: Pos,
        is_hot: bool,
        build: impl FnOnce(&mut Self),
    ) -> usize {
        let caller = self.code.start_function(is_hot);
        self.code.declare_registers();
        build(self);
        if self.code.draft.drift.own > 0 {
            self.memory.stop_drift(&mut self.code);
        }
        self.code.save_registers();
        // The baseline's frames are small anyway.
        self.code.draft.is_hot |=
            self.code.draft.chain > MAX_COLD_CHAIN.get() && !self.settings.has_baseline;
        let location = self.settings.has_lines.then(|| self.source.locate(at));
        let number = self.code.finish_function(None, location, caller);
        if self.settings.quotes_source {
            self.code.rename(
                number,
                format!("part{}_at_line{}", number + 1, self.source.locate(at).line),
            );
        }
        number
    }
}
