//! Turns the IR into LIR. Every fast path is spelled out here once, for all the back ends;
//! the runtime has only the slow paths.

mod arithmetic;
mod cells;
mod control;
mod counters;
mod data;
mod emitter;
mod faults;
mod forwarding;
mod functions;
mod heat;
mod inspect;
mod io;
mod leap;
mod locals;
mod loops;
mod memory;
mod modular;
mod moves;
mod registers;
mod scan;
mod settings;
mod strip_mine;
mod vectorise;
mod visits;

use rustc_hash::FxHashMap;

use self::counters::Counters;
use self::emitter::Emitter;
use self::functions::{Piece, SharedPlace};
use self::heat::Heat;
use self::memory::Memory;
use self::registers::Registers;
pub use self::settings::{Generator, LineChecks, Settings};
use crate::ir::{Atom, Block, Kind, Known, Offset, Program, Stmt};
use crate::lir::runtime::{self, Register};
use crate::lir::{Module, Op, Outlet, POINTER, Place, Table, Type, Value, Var};
use crate::machine::{Machine, Output, Shape};
use crate::options::OptLevel;
use crate::source::{Pos, Source};
use crate::storage::{InnerTapes, Storage, StoragePlan};
use crate::tuning::Threshold;

/// In a larger program, the code that moves registers to and from variables is not worth its bulk.
const HUGE_SIZE: Threshold = Threshold::new(100_000, 0..=80);

/// Solved loops and margins touch cells that the source might not, so this much is added to `--max-memory`,
const SPARE_BYTES: i64 = 1 << 16;
/// and this for each such cell: each way, and twice over, as storage is copied when it grows.
const SPARE_PER_SPECULATIVE_CELL: i64 = 4;

/// A program with `growth_advice`, which may be empty, says what has grown if it runs out of memory.
pub fn lower(
    program: &Program,
    plan: &StoragePlan,
    source: &Source,
    settings: Settings,
    growth_advice: Option<&str>,
    outlet: Option<Outlet>,
) -> Module {
    let (machine, cell) = (program.machine, Type::Int(program.machine.ring.bits()));
    let memory = memory::of(plan, settings);
    let tracked_axes = match machine.shape {
        Shape::Grid(_) | Shape::Tape(_) if memory.has_coordinate() => 0,
        Shape::Grid(_) => 2,
        Shape::Tape(_) => 1,
        _ => 0,
    };
    let mut registers =
        Registers::new(plan, &*memory, tracked_axes, settings.polls && !settings.is_structured);
    if program.body.iter().map(Stmt::size).sum::<usize>() > HUGE_SIZE.get() {
        registers.cached.clear();
    }
    let mut lowerer = Lowerer {
        machine,
        source,
        settings,
        code: Emitter::new(cell, registers, &settings, outlet),
        heat: Heat::of(&program.body, &settings, memory.level_change_cost()),
        memory,
        inner_tapes: &plan.inner_tapes,
        tracked_axes,
        shared: Shared::default(),
        scope: Scope::default(),
    };
    lowerer.main(program, plan, growth_advice);
    let (functions, tables) = lowerer.code.finish();
    let (name, is_large) = (source.name.clone(), !lowerer.heat.is_whole);
    let Settings { has_baseline, is_for_reading, .. } = settings;
    let is_plain = settings.is_plain();
    Module {
        name,
        library: None,
        cell,
        functions,
        tables,
        is_large,
        has_baseline,
        is_for_reading,
        is_plain,
    }
}

/// What a reader sees the whole program called: `run_life` for `examples/life.b`.
fn function_name(source_name: &str) -> String {
    let file = source_name.rsplit(['/', '\\']).next().unwrap_or_default();
    let stem = file.split('.').next().unwrap_or_default();
    let words = stem.split(|it: char| !it.is_ascii_alphanumeric()).filter(|it| !it.is_empty());
    Vec::from_iter(["run"].into_iter().chain(words)).join("_")
}

struct Lowerer<'a> {
    machine: Machine,
    source: &'a Source,
    settings: Settings,
    code: Emitter,
    memory: Box<dyn Memory + 'a>,
    /// These are the kinds of tape that the cells of the current tape hold.
    inner_tapes: &'a InnerTapes,
    /// Between walls, the axes whose coordinates are kept in registers.
    tracked_axes: usize,
    heat: Heat,
    shared: Shared,
    scope: Scope,
}

/// The functions that more than one place may call.
#[derive(Default)]
struct Shared {
    pieces: FxHashMap<SharedPlace, usize>,
    /// How many are scans that are not known to be hot.
    unproven_scans: usize,
    has_guards: bool,
    /// The most [`Memory::speculative_cells`] of any visit.
    inner_speculative_cells: i64,
    counters: Counters,
}

/// What holds at the statement being lowered.
#[derive(Default)]
struct Scope {
    /// The number of the kind of tape that is being visited, or 0.
    tape_kind: usize,
    /// Whether stores keep track of the tape's count of nonzero cells.
    counts_cells: bool,
    /// The number of loops around it, in the first place of a shared block.
    loops: usize,
    /// The innermost of those, if its iterations are counted.
    counted_loop: Option<Pos>,
    /// Cold code does not keep track.
    known: Known,
    /// Cells that live in variables until the current loop ends.
    promoted: Vec<(Offset, Var)>,
    /// Cells whose values the last iteration of the current walk has handed on.
    forwarded: Vec<(Offset, Var)>,
    /// Values that the statement has already worked out.
    computed: Vec<(Atom, Var)>,
    /// The line that was last quoted.
    quoted_line: u32,
}

impl Lowerer<'_> {
    fn main(&mut self, program: &Program, plan: &StoragePlan, growth_advice: Option<&str>) {
        let body = &program.body;
        let (at, is_hot) = (body.first().map_or(Pos(0), |stmt| stmt.at), self.heat.is_all_hot);
        let (counted, uncounted) = body.split_at(plan.counted_statements);
        let run = self.outline(at, is_hot, |this| {
            for (stmts, counts_cells) in [(counted, true), (uncounted, false)] {
                this.scope.counts_cells = counts_cells;
                this.block(stmts);
            }
        });

        let code = &mut self.code;
        if self.settings.is_for_reading {
            code.rename(run, function_name(&self.source.name));
        }
        let no_caller = code.start_function(is_hot);
        let run = code.call_of(run);
        io::open_streams(code, &self.machine, &self.source.inline_input, self.settings.is_library);
        if self.settings.is_profiled {
            self.shared.counters.start_sampling(code);
        }
        if self.settings.takes_over {
            code.call(runtime::TAKE_OVER, []);
        }
        io::set_limits(code, &self.settings);
        let pointer = self.memory.open(code);
        if pointer.is_some() {
            let spare_per_cell = SPARE_PER_SPECULATIVE_CELL * code.cell_bytes();
            let cells = self.memory.speculative_cells().max(self.shared.inner_speculative_cells);
            let spare = cells.saturating_mul(spare_per_cell).saturating_add(SPARE_BYTES);
            let limit = i64::try_from(self.settings.max_memory).unwrap_or(i64::MAX);
            let limit = match self.settings.is_library {
                true => runtime::HOST_MEMORY.call([limit, spare].map(Value::index)),
                false => Value::index(limit.saturating_add(spare)),
            };
            code.call(runtime::OPEN_MEMORY, [Value::index(code.cell_bytes()), limit]);
            if let Some(advice) = growth_advice {
                let text = Value::Table(code.table(Table::Text(advice.into())));
                code.call(runtime::WATCH_GROWTH, [text]);
            }
        }
        if plan.has_excursions && !self.memory.is_sparse() {
            code.call(runtime::SPACE_OPEN, [Value::index(code.cell_bytes())]);
        }
        let may_run_away = matches!(plan.storage, Storage::Line { .. }) && code.draft.travel > 0;
        if let Some(advice) = self.settings.runaway_advice.filter(|_| may_run_away) {
            let texts = advice.map(|text| Value::Table(code.table(Table::Text(text.into()))));
            code.call(runtime::LINE_ADVISE, texts);
        }
        code.emit(POINTER.set(pointer.unwrap_or(Value::Constant(Type::Pointer, 0))));
        if self.shared.has_guards {
            faults::open_walls(code, program, self.source, self.settings.is_on_grid);
        }
        if plan.inspects {
            self.memory.open_view(code);
            if self.machine.is_signed {
                code.call(runtime::VIEW_SIGNED, []);
            }
        }
        if self.settings.dumps_memory {
            code.call(runtime::DUMP_AT_ANY_END, []);
        }
        code.emit(Op::Do(run));
        if self.machine.output == Output::Sevenit {
            code.call(runtime::FINISH_SEVENITS, []);
        }
        code.call(runtime::FINISH, []);
        code.finish_function(Some("main"), None, no_caller);
    }

    /// Lowers the first statement, and any that share a new zone with it. Returns how many that was.
    fn zoned_statements(&mut self, stmts: &[Stmt]) -> usize {
        self.quote_line(stmts[0].at);
        let Some(length) = self.memory.open_zone(&mut self.code, stmts) else {
            return self.statements(stmts);
        };
        self.block(&stmts[..length]);
        self.memory.close_zone();
        length
    }

    fn statement(&mut self, stmt: &Stmt) {
        self.tally(stmt);
        self.mark_line(stmt.at);
        match &stmt.kind {
            Kind::Assign(assignment) if self.is_better_called(assignment) => {
                self.call_piece(Piece::Stores(assignment.clone()), false, stmt.at, |this| {
                    this.tally(stmt);
                    this.assign(assignment);
                })
            }
            Kind::Assign(assignment) => self.assign(assignment),
            Kind::Move(by) => self.shift(by),
            Kind::IndexedMove(by, times) => self.indexed_move(by, times),
            Kind::Round(by) => self.shift(&Offset::along(0, *by)),
            Kind::Turn(by) => self.memory.turn(&mut self.code, *by),
            Kind::Enter => self.memory.enter(&mut self.code),
            Kind::Leave => self.memory.leave(&mut self.code),
            Kind::Excursion(away) => self.excursion(away),
            Kind::Visit(visit) => self.visit(visit),
            Kind::Read(cell) => self.read(cell),
            Kind::Write(value) => self.write(value),
            Kind::Print(sent) => self.print(sent),
            Kind::Guard(guard) => self.guard(guard),
            Kind::Check(check) => self.check(check),
            Kind::Inspect(what, cell) => self.inspect(*what, cell, stmt.at),
            Kind::If(test, body) => self.branch(test, body, stmt.at, &[], &[]),
            Kind::Switch(switch) => self.switch(switch, stmt.at),
            Kind::Loop(repeat) => {
                self.scope.loops += 1;
                self.repeat(repeat, stmt.at);
                self.scope.loops -= 1;
                self.code.draft.marked_line = None;
            }
        }
        self.forget_statement();
        if self.code.draft.is_hot {
            self.scope.known.step(stmt);
        }
    }

    /// In the general space, the first tape is a blank one that passes on its count.
    fn excursion(&mut self, away: &Block) {
        if self.memory.is_sparse() {
            return self.body(away);
        }
        let pointer = self.code.keep(POINTER.get());
        let home = std::mem::replace(&mut self.memory, memory::for_excursions());
        self.body(away);
        self.memory = home;
        self.code.emit(POINTER.set(pointer.get()));
    }

    fn forget_statement(&mut self) {
        self.memory.forget();
        self.scope.computed.clear();
    }

    /// Runs `build` with nothing known of the cells, as at the start of a block.
    fn knowing_nothing<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let known = std::mem::take(&mut self.scope.known);
        let result = build(self);
        self.scope.known = known;
        result
    }

    fn optimises(&self) -> bool {
        self.settings.level > OptLevel::None
    }

    fn mark_line(&mut self, at: Pos) {
        if self.settings.has_lines {
            self.code.emit(Op::Line(self.source.locate(at)));
        }
        if self.settings.is_profiled {
            let line = Some(self.source.locate(at).line);
            if std::mem::replace(&mut self.code.draft.marked_line, line) != line {
                self.code.emit(Place::Register(Register::Position).set(Value::index(at.0.into())));
            }
        }
    }

    fn quote_line(&mut self, at: Pos) {
        if self.settings.quotes_source {
            let line = self.source.locate(at).line;
            if std::mem::replace(&mut self.scope.quoted_line, line) != line {
                self.code.emit(Op::Comment(format!("{line}: {}", self.source.excerpt_from(at))));
            }
        }
    }

    /// The operations that `build` emits.
    fn nested(&mut self, build: impl FnOnce(&mut Self)) -> Vec<Op> {
        Emitter::nested_in(self, build)
    }
}

impl AsMut<Emitter> for Lowerer<'_> {
    fn as_mut(&mut self) -> &mut Emitter {
        &mut self.code
    }
}
