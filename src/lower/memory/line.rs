//! The line: every cell is a constant from the pointer, and a move is an addition.
//!
//! Without guard pages the pointer is compared with the ends of the line, but not after every move. It may *drift* into
//! a margin, which is as wide as all the moves that can come between two checks. Every function that moves ends with a
//! check, and so does every loop that moves, or each of its iterations.

use super::{Access, Emitter, Memory, Rows, Settings, lane_at, layout_table};
use crate::ir::Offset;
use crate::lir::runtime::{self, Register};
use crate::lir::{Comparison, Op, Operator, POINTER, Place, Type, Value};
use crate::lower::LineChecks;
use crate::storage::Layout;
use crate::tuning::Threshold;

/// Each move that is left unchecked widens the margins of the line, so a longer one is checked at once.
const MAX_UNCHECKED_UNITS: Threshold = Threshold::new(256, 0..=4);

pub struct Line<'a> {
    layout: &'a Layout,
    is_sparse: bool,
    settings: Settings,
    /// This counts units, as `line.h` defines it.
    reach: i64,
}

impl<'a> Line<'a> {
    pub fn new(layout: &'a Layout, is_sparse: bool, settings: Settings) -> Self {
        Self { layout, is_sparse, settings, reach: 0 }
    }

    fn index(&mut self, cell: &Offset) -> i64 {
        let index = self.layout.in_row(cell);
        let units = self.layout.slot(cell).bytes / self.layout.unit_bytes;
        self.reach = self.reach.max(index.abs() + units);
        index
    }

    fn check(&self, code: &mut Emitter) {
        match self.settings.line_checks {
            LineChecks::GuardPages => {}
            _ if self.settings.calls_to_check() && !code.draft.is_hot => {
                code.emit(POINTER.set(runtime::LINE_CHECK.call([POINTER.get()])))
            }
            LineChecks::Portable => {
                code.emit(POINTER.set(runtime::KEEP_ON_LINE.call([POINTER.get()])))
            }
            LineChecks::Explicit => {
                let start = Place::Register(Register::LineStart).get();
                let from_start =
                    |address: Value| address.binary(Operator::Sub, start.clone()).to(Type::Int(64));
                // Without a sign, a place before the start is further than the end.
                let length = from_start(Place::Register(Register::LineEnd).get());
                let is_off =
                    from_start(POINTER.get().to(Type::Index)).compare(Comparison::AtLeast, length);
                let grow = POINTER.set(runtime::LINE_GROW.call([POINTER.get()]));
                code.emit(Op::when(is_off.rarely(), vec![grow]));
            }
        }
    }

    fn may_drift(&self) -> bool {
        self.settings.line_checks == LineChecks::Explicit && self.settings.is_tuned()
    }

    /// Counts a move of at most so many units.
    fn allow_move(&mut self, code: &mut Emitter, most: i64) {
        self.reach = self.reach.max(most);
        code.draft.travel = code.draft.travel.saturating_add(most);
    }
}

impl Memory for Line<'_> {
    fn open(&mut self, code: &mut Emitter) -> Option<Value> {
        let bytes = |cells: i64| Value::index(cells.saturating_mul(code.unit_bytes()));
        let (reach, travel) = (bytes(self.reach), bytes(code.draft.travel));
        Some(match self.settings.line_checks {
            LineChecks::GuardPages if self.is_sparse => {
                runtime::SPARSE_LINE_OPEN_GUARDED.call([reach, travel])
            }
            LineChecks::Portable if self.is_sparse => {
                runtime::SPARSE_LINE_OPEN_PORTABLY.call([reach, travel])
            }
            LineChecks::GuardPages => runtime::LINE_OPEN_GUARDED.call([reach, travel]),
            LineChecks::Explicit if self.may_drift() => {
                // A walk may end one look and one move beyond the furthest cell that was written, and look again.
                let margin = self.reach.saturating_mul(4).saturating_add(code.draft.drift.total());
                runtime::LINE_OPEN_CHECKED.call([bytes(margin)])
            }
            LineChecks::Explicit => runtime::LINE_OPEN_CHECKED.call([reach]),
            LineChecks::Portable => runtime::LINE_OPEN_PORTABLY.call([reach, travel]),
        })
    }

    fn open_view(&self, code: &mut Emitter) {
        let layout = layout_table(code, self.layout);
        code.call(runtime::VIEW_LINE, [layout]);
    }

    fn speculative_cells(&self) -> i64 {
        self.reach
    }

    fn access(&mut self, code: &mut Emitter, cell: &Offset) -> Access {
        Access::Direct(lane_at(code, self.layout.slot(cell), Value::index(0), self.index(cell)))
    }

    fn shift(&mut self, code: &mut Emitter, by: &Offset) {
        let cells = self.layout.along_row(by);
        if !self.may_drift() || cells.abs() > MAX_UNCHECKED_UNITS.get() as i64 {
            return self.shift_within_room(code, by);
        }
        self.allow_move(code, cells.abs());
        code.draft.drift.own += cells.abs();
        code.emit(POINTER.set(POINTER.get().advanced(Value::index(cells))));
    }

    fn shift_within_room(&mut self, code: &mut Emitter, by: &Offset) {
        let cells = self.layout.along_row(by);
        self.advance(code, Value::index(cells), cells > 0, cells.abs());
    }

    fn stop_drift(&self, code: &mut Emitter) {
        if self.may_drift() {
            self.check(code);
        }
    }

    /// A pointer that touched nothing could pass the guard pages.
    fn note_progress(&self, code: &mut Emitter) {
        if self.settings.line_checks != LineChecks::Explicit {
            code.emit(Op::Touch);
        }
    }

    fn has_coordinate(&self) -> bool {
        self.layout.axes == [0] && self.layout.site_units() == 1
    }

    fn watches_walks(&self) -> bool {
        true
    }

    fn rows(&mut self) -> Option<&mut dyn Rows> {
        Some(self)
    }
}

impl Rows for Line<'_> {
    fn stride(&self, by: &Offset) -> Option<i64> {
        Some(self.layout.along_row(by)).filter(|&stride| stride != 0)
    }

    fn locate(&mut self, _: &Emitter, cell: &Offset) -> Option<(Value, i64)> {
        let is_unit = self.layout.slot(cell).bytes == self.layout.unit_bytes;
        is_unit.then(|| (POINTER.get(), self.index(cell)))
    }

    fn advance(&mut self, code: &mut Emitter, cells: Value, _: bool, most: i64) {
        self.allow_move(code, most);
        let prefix =
            if self.settings.calls_to_check() && !code.draft.is_hot { "COLD_" } else { "" };
        code.named(
            format_args!("{prefix}{}", if most > 0 { "MOVE" } else { "STAY_ON_LINE" }),
            |code| {
                if most > 0 {
                    code.emit(POINTER.set(POINTER.get().advanced(code.argument("cells", cells))));
                }
                self.check(code);
            },
        );
    }

    fn is_endless(&self) -> bool {
        true
    }

    fn allow(&mut self, cells: i64) {
        self.reach = self.reach.max(cells);
    }

    fn has_long_scans(&self) -> bool {
        true
    }
}

/// The storage of a program that names no cell and never moves.
pub struct Nothing;

impl Memory for Nothing {
    fn open(&mut self, _: &mut Emitter) -> Option<Value> {
        None
    }

    fn open_view(&self, _: &mut Emitter) {}

    fn access(&mut self, _: &mut Emitter, _: &Offset) -> Access {
        unreachable!("the plan saw no cell")
    }

    fn shift(&mut self, _: &mut Emitter, _: &Offset) {}
}
