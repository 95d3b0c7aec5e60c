//! Splits a program into functions of bounded size and depth, and picks those worth optimising.
//! C compilers and LLVM take more than linear time in a function's size, and limit its depth.
//!
//! Deep nesting becomes a chain of calls, which must fit the smallest stack that a target has. So a
//! function on such a chain holds many levels and little else, and is optimised, which keeps its frame small.

use super::Lowerer;
use super::form::{Function, Op, POINTER, Place, Type, Value, Var, Variable};
use super::runtime::Register;
use crate::ir::Stmt;
use crate::options::OptLevel;
use crate::source::Pos;
use crate::tuning::Threshold;

const MAX_SIZE: Threshold = Threshold::new(1500, 2..=40);
const MAX_SIZE_IF_LARGE: Threshold = Threshold::new(600, 2..=30);
const MAX_DEPTH: Threshold = Threshold::new(48, 1..=4);

/// In a large program, the functions that run most are optimised up to this size.
const HOT_BUDGET: Threshold = Threshold::new(40_000, 0..=60);

/// The longest chain of calls that may be made of unoptimised functions.
const MAX_COLD_CHAIN: Threshold = Threshold::new(16, 1..=2);
const MIN_LINK_HEIGHT: Threshold = Threshold::new(256, 0..=2);

/// The function being written.
#[derive(Default)]
pub struct Draft {
    pub ops: Vec<Op>,
    pub variables: Vec<Variable>,
    pub depth: usize,
    at: Pos,
    size: usize,
    /// The sum of each statement's size times its frequency.
    work: f64,
    /// The longest chain of calls that it makes.
    chain: usize,
}

pub struct Finished {
    function: Function,
    /// How often its average statement runs.
    heat: f64,
    chain: usize,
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

    /// Whether it is part of a long chain.
    fn is_link(&self, stmt: &Stmt) -> bool {
        let height = stmt.block().map_or(0, |body| body.effects().height);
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
            self.save_registers();
            let function = self.outline(first.at, |this| rest = this.fill(rest));
            self.emit(POINTER.set(Value::Call(function)));
            self.load_registers();
            self.draft.size += 1;
        }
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
        let size =
            stmt.size().saturating_sub(stmt.block().map_or(0, |block| block.effects().size)).max(1);
        self.draft.size += size;
        self.draft.work += size as f64 * self.frequency;
    }

    fn max_size(&self) -> usize {
        if self.is_large { MAX_SIZE_IF_LARGE.get() } else { MAX_SIZE.get() }
    }

    fn fits(&self, stmt: &Stmt) -> bool {
        let Draft { size, depth, .. } = self.draft;
        let most = self.max_size();
        // A statement that fits no function is begun in one that has room for a good part of it.
        let wanted = if stmt.size() > most { most / 2 } else { stmt.size() };
        let has_room = size + wanted <= most && (depth < MAX_DEPTH.get() || stmt.block().is_none());
        has_room || size == 0 || !self.promoted.is_empty()
    }

    /// Makes a function of what `build` emits, and returns its number.
    pub(super) fn outline(&mut self, at: Pos, build: impl FnOnce(&mut Self)) -> usize {
        let caller = std::mem::take(&mut self.draft);
        self.start_function(at);
        for register in self.registers.clone() {
            let (name, axis) = register.name();
            self.variable(axis.map_or(name.into(), |axis| format!("{name}{axis}")), Type::Index);
        }
        self.load_registers();
        build(self);
        self.save_registers();
        self.finish_function(format!("bf_part{}", self.finished.len() + 1));
        let chain = self.finished.last().map_or(0, |callee| callee.chain + 1);
        self.draft = Draft { chain: caller.chain.max(chain), ..caller };
        self.finished.len() - 1
    }

    pub(super) fn start_function(&mut self, at: Pos) {
        self.draft = Draft { at, ..Draft::default() };
        self.variable("p".into(), Type::Pointer);
    }

    pub(super) fn finish_function(&mut self, name: String) {
        let Draft { ops, variables, at, size, work, chain, .. } = std::mem::take(&mut self.draft);
        let location = self.source.locate(at);
        let mut function = Function {
            name,
            variables,
            body: ops,
            location,
            has_lines: false,
            size,
            is_hot: false,
        };
        function.has_lines = self.settings.has_lines && !function.is_main();
        self.finished.push(Finished { function, heat: work / size.max(1) as f64, chain });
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

pub fn with_hot_ones_marked(
    mut finished: Vec<Finished>,
    level: OptLevel,
    is_large: bool,
) -> Vec<Function> {
    let mut by_heat: Vec<&mut Finished> = finished.iter_mut().collect();
    by_heat.sort_by(|a, b| b.heat.total_cmp(&a.heat));
    let mut spent = 0;
    for Finished { function, heat, chain } in by_heat {
        spent += function.size;
        let is_worth_it = !is_large || (*heat > 1.0 && spent <= HOT_BUDGET.get());
        function.is_hot = (level > OptLevel::None && is_worth_it) || *chain > MAX_COLD_CHAIN.get();
    }
    finished.into_iter().map(|each| each.function).collect()
}
