//! Moves of the pointer, and the checks that keep it within its storage.
//!
//! A window is checked by *zones*: stretches of code for which one box of margins around the pointer
//! covers every cell named. A zone is checked whole on entry; within it, a move compares one
//! coordinate with one edge, and nothing else is checked at all.

use super::{LineChecks, Lowerer};
use crate::form::runtime::{self, Register, Routine};
use crate::form::{Comparison, Op, Operator, POINTER, Place, Type, Value, join};
use crate::ir::{Extent, Kind, Offset, Reach, Stmt, walk};
use crate::storage::{Layout, Storage};
use crate::tuning::Threshold;

/// The most sites that a zone may need around the pointer.
const MAX_ZONE_VOLUME: Threshold = Threshold::new(1 << 10, 0..=12);

const SPARE_BYTES: i64 = 1 << 16;
/// Each way, and twice over, as storage is copied when it grows.
const SPARE_PER_CELL_REACHED: i64 = 4;

impl Lowerer<'_> {
    /// Returns the first pointer. The program must have been lowered, for the line's sake.
    pub(super) fn open_storage(&mut self) -> Value {
        let bytes = |cells: i64| Value::index(cells.saturating_mul(self.cell_bytes()));
        let (reach, travel) = (bytes(self.reach), bytes(self.draft.travel));
        let pointer = match self.storage {
            Storage::Nothing => return Value::Constant(Type::Pointer, 0),
            Storage::Line(_) => match self.settings.line_checks {
                LineChecks::GuardPages => runtime::LINE_OPEN_GUARDED.call([reach, travel]),
                LineChecks::Explicit => runtime::LINE_OPEN_CHECKED.call([reach]),
                LineChecks::Portable => runtime::LINE_OPEN_PORTABLY.call([reach, travel]),
            },
            Storage::Window(layout) => runtime::WINDOW_OPEN
                .call([Value::index(layout.axes.len() as i64), bytes(layout.site_cells)]),
            Storage::Space => runtime::SPACE_OPEN.call([]),
        };
        // Solved loops and margins touch cells that the source might not, so those are not charged for.
        let spare =
            self.reach.saturating_mul(SPARE_PER_CELL_REACHED * self.cell_bytes()) + SPARE_BYTES;
        let limit =
            i64::try_from(self.settings.max_memory).unwrap_or(i64::MAX).saturating_add(spare);
        self.call(runtime::OPEN_MEMORY, [Value::index(self.cell_bytes()), Value::index(limit)]);
        pointer
    }

    /// Lowers the first statement, and any that share a new zone with it. Returns how many that was.
    pub(super) fn covered_statements(&mut self, stmts: &[Stmt]) -> usize {
        let (Storage::Window(layout), None) = (self.storage, &self.margins) else {
            return self.statements(stmts);
        };
        let (mut margins, length) = zone(layout, stmts);
        if length == 0 {
            stmts[0].each_cell(|cell| margins.include(cell));
            self.cover(layout, &margins);
            self.statement(&stmts[0]);
            return 1;
        }
        if has_row_scan(layout, &stmts[..1]) {
            self.widen_for_scans(layout, &mut margins);
        }
        self.cover(layout, &margins);
        self.margins = Some(margins);
        self.block(&stmts[..length]);
        self.margins = None;
        length
    }

    /// A loop outside any zone must check for its test on each trip.
    pub(super) fn cover_test(&mut self, cell: &Offset) {
        if let (Storage::Window(layout), None) = (self.storage, &self.margins) {
            self.cover(layout, &Extent::around(cell));
        }
    }

    pub(super) fn is_outside_zones(&self) -> bool {
        matches!(self.storage, Storage::Window(_)) && self.margins.is_none()
    }

    fn cover(&mut self, layout: &Layout, margins: &Extent) {
        let mut tests = Vec::new();
        for (i, &axis) in layout.axes.iter().enumerate() {
            let sides = [margins.low.on(axis), margins.high.on(axis)];
            tests.extend(
                sides
                    .into_iter()
                    .filter(|&side| side != 0)
                    .map(|side| self.is_outside(i, side > 0, side)),
            );
        }
        if let Some(test) = join(Operator::Or, tests) {
            let reach = self.reach(layout, margins);
            self.emit(Op::when(test.rarely(), reach));
        }
    }

    /// Whether the site `distance` from the pointer on the window's axis `i` is past one end.
    fn is_outside(&self, i: usize, is_far_end: bool, distance: i32) -> Value {
        let at = self.register(Register::At(i)).get();
        match is_far_end {
            true => at
                .plus(Value::index(distance.into()))
                .compare(Comparison::AtLeast, self.register(Register::Extent(i)).get()),
            false => at.compare(Comparison::Less, Value::index(-i64::from(distance))),
        }
    }

    fn reach(&mut self, layout: &Layout, margins: &Extent) -> Vec<Op> {
        let sides =
            layout.axes.iter().flat_map(|&axis| [margins.low.on(axis), margins.high.on(axis)]);
        let table = self.words(sides);
        self.reach = self.reach.max(layout.volume(margins) as i64 * layout.site_cells);
        self.nested(|this| this.relocate(runtime::WINDOW_REACH, vec![table]))
    }

    /// Calls a routine that returns the new pointer, and may use and change the registers.
    fn relocate(&mut self, routine: Routine, arguments: Vec<Value>) {
        self.save_registers();
        self.emit(POINTER.set(routine.call(arguments)));
        self.load_registers();
    }

    pub(super) fn shift(&mut self, by: &Offset) {
        if self.machine.grid.is_some() {
            for (axis, distance) in by.parts() {
                self.emit(
                    self.register(Register::Grid(axis as usize))
                        .increase(Value::index(distance.into())),
                );
            }
        }
        match self.storage {
            _ if by.is_here() => {}
            Storage::Line(layout) => {
                let cells = layout.constant_stride(by);
                self.shift_on_line(Value::index(cells), cells.abs());
            }
            Storage::Window(layout) => {
                let cells =
                    self.variable_stride(layout, by).plus(Value::index(layout.constant_stride(by)));
                let distances = layout.axes.iter().map(|&axis| by.on(axis)).enumerate();
                let moves = distances
                    .filter(|(_, by)| *by != 0)
                    .map(|(i, by)| (i, by > 0, Value::index(by.into())));
                self.shift_in_window(layout, cells, moves.collect());
            }
            _ => {
                let moved = self.step_in_space(runtime::SPACE_MOVE, by);
                self.emit(POINTER.set(moved));
            }
        }
    }

    /// Moves by `cells`, which is at most `most` in size.
    pub(super) fn shift_on_line(&mut self, cells: Value, most: i64) {
        self.reach = self.reach.max(most);
        self.draft.travel = self.draft.travel.saturating_add(most);
        self.emit(POINTER.set(POINTER.get().advanced(cells)));
        self.check_line();
    }

    pub(super) fn check_line(&mut self) {
        match self.settings.line_checks {
            LineChecks::GuardPages => {}
            LineChecks::Portable => self.emit(Op::KeepOnLine),
            LineChecks::Explicit => {
                let ends = [
                    (Comparison::Less, Register::LineStart),
                    (Comparison::AtLeast, Register::LineEnd),
                ];
                let tests = ends.map(|(is, end)| {
                    POINTER.get().to(Type::Index).compare(is, Place::Register(end).get())
                });
                let grow = POINTER.set(runtime::LINE_GROW.call([POINTER.get()]));
                let [before, after] = tests;
                self.emit(Op::when(before.binary(Operator::Or, after).rarely(), vec![grow]));
            }
        }
    }

    /// `moves` has, for each axis of the window that changes: its number, whether it rises, and by how much.
    pub(super) fn shift_in_window(
        &mut self,
        layout: &Layout,
        cells: Value,
        moves: Vec<(usize, bool, Value)>,
    ) {
        let margins = self.margins.clone().unwrap_or_default();
        let mut tests = Vec::new();
        for (i, rises, sites) in moves {
            self.emit(self.register(Register::At(i)).increase(sites));
            let side = if rises { &margins.high } else { &margins.low };
            tests.push(self.is_outside(i, rises, side.on(layout.axes[i])));
        }
        // The pointer moves only once it is known to stay in the window, as C demands.
        let (reach, step) =
            (self.reach(layout, &margins), POINTER.set(POINTER.get().advanced(cells)));
        self.draft
            .ops
            .extend(join(Operator::Or, tests).map(|test| Op::If(test.rarely(), reach, vec![step])));
    }

    pub(super) fn enter(&mut self) {
        match self.storage {
            Storage::Window(_) => self.relocate(runtime::WINDOW_ENTER, vec![POINTER.get()]),
            _ => self.relocate(runtime::SPACE_ENTER, Vec::new()),
        }
    }

    pub(super) fn leave(&mut self) {
        let is_window = matches!(self.storage, Storage::Window(_));
        self.relocate(
            if is_window { runtime::WINDOW_LEAVE } else { runtime::SPACE_LEAVE },
            Vec::new(),
        );
    }
}

fn has_row_scan(layout: &Layout, stmts: &[Stmt]) -> bool {
    let mut found = false;
    walk(stmts, &mut |stmt, _| {
        found |= matches!(&stmt.kind, Kind::Loop(repeat) if repeat.as_scan().is_some_and(|by| by.on(layout.axes[0]) != 0));
    });
    found
}

/// The margins and length of the zone at the head of `stmts`: fixed statements, or one that walks.
/// The length is 0 if the first statement changes level or reaches too far to be in any zone.
fn zone(layout: &Layout, stmts: &[Stmt]) -> (Extent, usize) {
    let mut margins = Extent::default();
    for (i, stmt) in stmts.iter().enumerate() {
        let mut reach = Reach::Within(margins.clone());
        stmt.extend_reach(&mut reach);
        let Reach::Within(wider) = reach else { return (margins, i) };
        let is_simple_move = matches!(stmt.kind, Kind::Move(_));
        if stmt.changes_level()
            || is_simple_move
            || (i > 0 && stmt.moves())
            || layout.volume(&wider) > MAX_ZONE_VOLUME.get() as u64
        {
            return (margins, i);
        }
        margins = wider;
        if stmt.moves() {
            return (margins, 1);
        }
    }
    (margins, stmts.len())
}
