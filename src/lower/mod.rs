//! Turns the IR into the low-level form. The storage is chosen here, and every fast path is
//! spelled out here once, for both back ends; the runtime has only the slow paths.

mod arithmetic;
mod cells;
mod control;
mod functions;
mod heat;
mod io;
mod motion;
mod relay;
mod scan;
mod sweep;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::form::runtime::{self, Register, Routine};
use crate::form::{Module, Op, POINTER, Place, Table, Type, Value, Var, Variable};
use crate::storage::{Storage, Usage};
use functions::{Draft, Finished, SharedPlace};
use heat::Heat;

use crate::ir::{Atom, Extent, Inspection, Kind, Known, Offset, Program, Stmt};
use crate::machine::{Machine, Output};
use crate::options::OptLevel;
use crate::source::{Pos, Source};
use crate::tuning::Threshold;

/// In a larger program, the code that moves registers to and from variables is not worth its bulk.
const HUGE_SIZE: Threshold = Threshold::new(100_000, 0..=80);

/// What lowering needs to know of the options and the target.
#[derive(Clone, Copy)]
pub struct Settings {
    pub level: OptLevel,
    pub line_checks: LineChecks,
    /// The widest comparison that the target does at once; 0 if it has no vectors.
    pub vector_bytes: u32,
    pub max_memory: u64,
    pub has_lines: bool,
    /// Whether cold code goes to the baseline generator.
    pub has_baseline: bool,
    pub dumps_memory: bool,
}

/// How the ends of the line are noticed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LineChecks {
    GuardPages,
    Explicit,
    /// The C preprocessor chooses between the other two.
    Portable,
}

pub fn lower(program: &Program, source: &Source, settings: Settings) -> Module {
    let usage = Usage::of(program);
    let storage = usage.storage(program);
    let size: usize = program.body.iter().map(Stmt::size).sum();
    let mut lowerer = Lowerer {
        machine: program.machine,
        cell: Type::Int(program.machine.ring.bits()),
        source,
        settings,
        storage: &storage,
        counts_cells: usage.leaves,
        registers: if size > HUGE_SIZE.get() {
            Vec::new()
        } else {
            cached_registers(&program.machine, &storage, &usage)
        },
        tables: BTreeMap::new(),
        finished: Vec::new(),
        draft: Draft::default(),
        heat: Heat::of(&program.body, &settings),
        pieces: FxHashMap::default(),
        scan_functions: 0,
        known: Known::default(),
        margins: None,
        promoted: Vec::new(),
        relayed: Vec::new(),
        addresses: Vec::new(),
        computed: Vec::new(),
        reach: 0,
    };
    lowerer.main(&program.body);
    let mut tables: Vec<_> = lowerer.tables.into_iter().collect();
    tables.sort_by_key(|(_, number)| *number);
    Module {
        cell: lowerer.cell,
        functions: lowerer.finished.into_iter().map(|finished| finished.function).collect(),
        is_large: !lowerer.heat.is_whole,
        has_baseline: settings.has_baseline,
        tables: tables.into_iter().map(|(table, _)| table).collect(),
    }
}

/// The registers that are used often enough to live in variables.
fn cached_registers(machine: &Machine, storage: &Storage, usage: &Usage) -> Vec<Register> {
    let mut registers = Vec::new();
    if machine.grid.is_some() {
        registers.extend([0, 1].map(Register::Grid));
    }
    if let Storage::Window(layout) = storage {
        registers.extend((0..layout.axes.len()).map(Register::At));
        registers.extend((1..layout.axes.len()).map(Register::Stride));
        registers.extend(usage.leaves.then_some(Register::Filled));
    }
    registers
}

struct Lowerer<'a> {
    machine: Machine,
    cell: Type,
    source: &'a Source,
    settings: Settings,
    storage: &'a Storage,
    /// Whether stores keep track of the tape's count of nonzero cells.
    counts_cells: bool,
    /// Each function holds these in the variables that follow the pointer.
    registers: Vec<Register>,
    tables: BTreeMap<Table, usize>,
    finished: Vec<Finished>,
    draft: Draft,
    heat: Heat,
    pieces: FxHashMap<SharedPlace, usize>,
    /// How many scans have been given a function without being known to be hot.
    scan_functions: usize,
    /// What holds before the current statement. Cold code does not keep track.
    known: Known,
    /// The box around the pointer that the window is sure to hold, here and after every move.
    margins: Option<Extent>,
    /// Cells that live in variables until the current loop ends.
    promoted: Vec<(Offset, Var)>,
    /// Cells whose values the last trip of the current walk has handed on.
    relayed: Vec<(Offset, Var)>,
    /// Addresses and values that the current statement has already worked out.
    addresses: Vec<(Offset, Var)>,
    computed: Vec<(Atom, Var)>,
    /// In cells, as `line.h` defines it. For a window, it is the size of its largest margins.
    reach: i64,
}

impl Lowerer<'_> {
    fn main(&mut self, body: &[Stmt]) {
        let (at, is_hot) = (body.first().map_or(Pos(0), |stmt| stmt.at), self.heat.is_whole);
        let run = self.outline(at, is_hot, |this| this.block(body));
        self.start_function(Pos(0), is_hot);
        self.note_call(run);
        self.call(runtime::OPEN_STREAMS, []);
        let pointer = self.open_storage();
        self.emit(POINTER.set(pointer));
        if self.settings.dumps_memory {
            self.call(runtime::DUMP_AT_ANY_END, []);
        }
        self.emit(Op::Do(Value::Call(run)));
        if self.machine.output == Output::Sevenit {
            self.call(runtime::FINISH_SEVENITS, []);
        }
        self.call(runtime::FINISH, []);
        self.finish_function("main".into());
    }

    fn statement(&mut self, stmt: &Stmt) {
        self.tally(stmt);
        self.mark_line(stmt.at);
        match &stmt.kind {
            Kind::Assign(assignment) => self.assign(assignment),
            Kind::Move(by) => self.shift(by),
            Kind::Turn(by) => {
                self.emit(self.register(Register::Axis).increase(Value::index((*by).into())))
            }
            Kind::Enter => self.enter(),
            Kind::Leave => self.leave(),
            Kind::Hold(value) => {
                let value = self.value(value).to(Type::Index);
                self.emit(self.register(Register::Held).set(value));
            }
            Kind::Read(cell) => self.read(cell),
            Kind::Write(value) => self.write(value),
            Kind::Print(sent) => self.print(sent),
            Kind::Guard(steps) => self.guard(steps),
            Kind::Inspect(Inspection::Position) => self.call(runtime::SHOW_POSITION, []),
            Kind::Inspect(Inspection::Cell) => self.call(runtime::SHOW_CELL, []),
            Kind::Inspect(Inspection::Trace) => self.trace(stmt.at),
            Kind::Inspect(Inspection::Dump) => self.call(runtime::DUMP, []),
            Kind::If(test, body) => self.branch(test, body, stmt.at, &[], &[]),
            Kind::Switch(switch) => self.switch(switch, stmt.at),
            Kind::Loop(repeat) => self.repeat(repeat, stmt.at),
        }
        self.forget_statement();
        if self.draft.is_hot {
            self.known.step(stmt);
        }
    }

    fn forget_statement(&mut self) {
        self.addresses.clear();
        self.computed.clear();
    }

    fn mark_line(&mut self, at: Pos) {
        if self.settings.has_lines {
            self.emit(Op::Line(self.source.locate(at)));
        }
    }

    fn emit(&mut self, op: Op) {
        self.draft.ops.push(op);
    }

    fn call(&mut self, routine: Routine, arguments: impl Into<Vec<Value>>) {
        self.emit(Op::Do(routine.call(arguments)));
    }

    /// The operations that `build` emits.
    fn nested(&mut self, build: impl FnOnce(&mut Self)) -> Vec<Op> {
        let outer = std::mem::take(&mut self.draft.ops);
        self.draft.depth += 1;
        build(self);
        self.draft.depth -= 1;
        std::mem::replace(&mut self.draft.ops, outer)
    }

    fn variable(&mut self, name: String, ty: Type) -> Var {
        self.draft.variables.push(Variable { name, ty });
        Var(self.draft.variables.len() - 1, ty)
    }

    /// A new variable that holds `value`.
    fn keep(&mut self, value: Value) -> Var {
        let var = self.variable(format!("t{}", self.draft.variables.len()), value.ty());
        self.emit(var.set(value));
        var
    }

    /// `value` in a form that can be used more than once.
    fn reusable(&mut self, value: Value) -> Value {
        match value {
            Value::Constant(..) | Value::Get(Place::Var(_)) => value,
            _ => self.keep(value).get(),
        }
    }

    fn table(&mut self, table: Table) -> usize {
        let next = self.tables.len();
        *self.tables.entry(table).or_insert(next)
    }

    /// The address of a table of 32-bit words.
    fn words(&mut self, words: impl Iterator<Item = i32>) -> Value {
        Value::Table(
            self.table(Table::Numbers(32, words.map(|word| u64::from(word as u32)).collect())),
        )
    }

    fn cell_bytes(&self) -> i64 {
        i64::from(self.machine.ring.bits() / 8)
    }
}
