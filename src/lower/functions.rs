//! Splits a program into functions: hot code apart from cold, repeated code once, and each of bounded size
//! and depth. C compilers and LLVM take more than linear time in a function's size, and limit its depth.
//!
//! Deep nesting becomes a chain of calls, which must fit the smallest stack that a target has. So a
//! function on such a chain holds many levels and little else, and is optimised, which keeps its frame small.

use super::{Lowerer, heat};
use crate::form::runtime::Register;
use crate::form::{Function, Op, POINTER, Place, Type, Value, Var, Variable};
use crate::ir::{Block, Extent, Loop, Stmt};
use crate::source::{Location, Pos};
use crate::tuning::Threshold;

const MAX_SIZE: Threshold = Threshold::new(1500, 2..=40);
const MAX_SIZE_IF_LARGE: Threshold = Threshold::new(600, 2..=30);
const MAX_BASELINE_SIZE: Threshold = Threshold::new(20_000, 2..=40);
const MAX_DEPTH: Threshold = Threshold::new(48, 1..=4);

/// The longest chain of calls that may be made of unoptimised functions.
const MAX_COLD_CHAIN: Threshold = Threshold::new(16, 1..=2);
const MIN_LINK_HEIGHT: Threshold = Threshold::new(256, 0..=2);

/// The function being written.
#[derive(Default)]
pub struct Draft {
    pub ops: Vec<Op>,
    pub variables: Vec<Variable>,
    pub depth: usize,
    pub is_hot: bool,
    /// In cells, the sum of its moves and of those that it calls for.
    pub travel: i64,
    at: Pos,
    pub size: usize,
    callees: Vec<usize>,
}

pub struct Finished {
    pub function: Function,
    pub travel: i64,
    /// The longest chain of calls that it makes.
    chain: usize,
}

/// Code that has one function, however many places call it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Piece {
    Body(Block),
    /// From its first trip on.
    Trips(Loop),
}

/// The same code needs another function in a zone with other margins.
pub type SharedPlace = (Piece, Option<Extent>);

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

    /// Whether it is part of a long chain.
    fn is_link(&self, stmt: &Stmt) -> bool {
        let height = stmt.blocks().map(|body| body.effects().height).max().unwrap_or(0);
        height > MIN_LINK_HEIGHT.get() && stmt.size() > self.max_size()
    }

    fn beside_link(&mut self, stmts: &[Stmt]) {
        let share = self.max_size() / MAX_DEPTH.get() / 2;
        self.spill(stmts, stmts.iter().map(Stmt::size).sum::<usize>() <= share);
    }

    fn spill(&mut self, stmts: &[Stmt], may_start_here: bool) {
        let mut rest =
            if may_start_here || !self.promoted.is_empty() { self.fill(stmts) } else { stmts };
        while let Some(first) = rest.first() {
            let function = self.outline(first.at, self.draft.is_hot, |this| rest = this.fill(rest));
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
        let place = (piece, self.margins.clone());
        let function = self.pieces.get(&place).copied().unwrap_or_else(|| {
            let known = std::mem::take(&mut self.known);
            let function = self.outline(at, is_hot, build);
            self.known = known;
            self.pieces.insert(place, function);
            function
        });
        self.call_function(function);
    }

    pub(super) fn has_function_for(&self, piece: Piece) -> bool {
        self.pieces.contains_key(&(piece, self.margins.clone()))
    }

    pub(super) fn call_function(&mut self, function: usize) {
        self.save_registers();
        self.emit(POINTER.set(Value::Call(function)));
        self.load_registers();
        self.note_call(function);
    }

    pub(super) fn note_call(&mut self, function: usize) {
        self.draft.size += 1;
        self.draft.travel = self.draft.travel.saturating_add(self.finished[function].travel);
        self.draft.callees.push(function);
    }

    /// Returns the statements that did not fit.
    fn fill<'s>(&mut self, mut stmts: &'s [Stmt]) -> &'s [Stmt] {
        while stmts.first().is_some_and(|stmt| self.fits(stmt)) {
            stmts = &stmts[self.covered_statements(stmts)..];
        }
        stmts
    }

    /// Counts a statement, but not its block, toward the current function.
    pub(super) fn tally(&mut self, stmt: &Stmt) {
        let is_dear = self.draft.is_hot && !self.heat.is_whole;
        self.draft.size += if is_dear { heat::own_cost(stmt) } else { stmt.own_size() }.max(1);
    }

    fn max_size(&self) -> usize {
        match (self.heat.is_whole, self.settings.has_baseline && !self.draft.is_hot) {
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
        let is_out_of_place = self.draft.is_hot && !self.heat.is_hot(block);
        (is_out_of_place || self.heat.is_shared(block))
            && !heat::is_small(block)
            && self.promoted.is_empty()
    }

    fn fits(&self, stmt: &Stmt) -> bool {
        let Draft { size, depth, .. } = self.draft;
        let most = self.max_size();
        // A statement that fits no function is begun in one that has room for a good part of it.
        let wanted = match self.size_here(stmt) {
            size if size > most => most / 2,
            size => size,
        };
        let has_room = size + wanted <= most && (depth < MAX_DEPTH.get() || !stmt.has_blocks());
        has_room || size == 0 || !self.promoted.is_empty()
    }

    /// Makes a function of what `build` emits, and returns its number.
    pub(super) fn outline(
        &mut self,
        at: Pos,
        is_hot: bool,
        build: impl FnOnce(&mut Self),
    ) -> usize {
        let caller = std::mem::take(&mut self.draft);
        self.start_function(at, is_hot);
        for register in self.registers.clone() {
            let (name, axis) = register.name();
            self.variable(axis.map_or(name.into(), |axis| format!("{name}{axis}")), Type::Index);
        }
        self.load_registers();
        build(self);
        self.save_registers();
        self.finish_function(format!("bf_part{}", self.finished.len() + 1));
        self.draft = caller;
        self.finished.len() - 1
    }

    pub(super) fn start_function(&mut self, at: Pos, is_hot: bool) {
        self.draft = Draft { at, is_hot, ..Draft::default() };
        self.variable("p".into(), Type::Pointer);
    }

    pub(super) fn finish_function(&mut self, name: String) {
        let Draft { ops, variables, at, size, is_hot, travel, callees, .. } =
            std::mem::take(&mut self.draft);
        let chain =
            callees.iter().map(|&callee| self.finished[callee].chain + 1).max().unwrap_or(0);
        // The baseline's frames are small anyway.
        let is_hot = is_hot || (chain > MAX_COLD_CHAIN.get() && !self.settings.has_baseline);
        let has_lines = self.settings.has_lines && name != "main";
        let location =
            if self.settings.has_lines { self.source.locate(at) } else { Location::default() };
        let function =
            Function { name, variables, body: ops, location, has_lines, size, is_hot, callees };
        self.finished.push(Finished { function, travel, chain });
    }

    pub(super) fn register(&self, register: Register) -> Place {
        let cached = self.registers.iter().position(|&cached| cached == register);
        cached.map_or(Place::Register(register), |i| Place::Var(Var(1 + i, Type::Index)))
    }

    pub(super) fn load_registers(&mut self) {
        for register in self.registers.clone() {
            self.emit(self.register(register).set(Place::Register(register).get()));
        }
    }

    pub(super) fn save_registers(&mut self) {
        for register in self.registers.clone() {
            if !matches!(register, Register::Stride(_)) {
                self.emit(Place::Register(register).set(self.register(register).get()));
            }
        }
    }
}
