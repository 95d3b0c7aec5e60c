//! The line: every cell is a constant from the pointer, and a move is an addition.
//!
//! Without guard pages the pointer is compared with the ends of the line, but not after every move. It may *drift* into
//! a margin, which is as wide as all the moves that can come between two checks. Every function that moves ends with a
//! check, and so does every loop that moves, or each of its iterations.
//!
//! The margins are real memory, so they are kept narrow: a far cell, or the end of a far move, is compared with the ends
//! before it is touched.

use super::{Access, Emitter, Memory, Rows, Settings, cell_in_row, layout_table};
use crate::ir::Offset;
use crate::lir::runtime::{self, Register};
use crate::lir::{Comparison, Op, Operator, POINTER, Place, Type, Value};
use crate::lower::LineChecks;
use crate::storage::Layout;
use crate::tuning::Threshold;

/// Each move that is left unchecked widens the margins of the line, so a longer one is checked at once.
const MAX_UNCHECKED_CELLS: Threshold = Threshold::new(256, 0..=4);
/// On a line with explicit checks, a look or a move of more cells than this is far.
const MAX_NEAR_CELLS: Threshold = Threshold::new(1 << 14, 0..=12);

/// One jump may make this many strides, or cross this many cells if that is more,
const MIN_JUMP_STRIDES: Threshold = Threshold::new(16, 1..=3);
const MIN_JUMP_CELLS: Threshold = Threshold::new(4096, 0..=8);
/// but never more cells than this, since the line must have that much to spare.
const MAX_JUMP_CELLS: i64 = 1 << 24;

pub struct Line<'a> {
    layout: &'a Layout,
    is_sparse: bool,
    settings: Settings,
    /// This counts cells, as `line.h` defines it.
    reach: i64,
    /// The same, with the far looks and moves too.
    furthest: i64,
}

impl<'a> Line<'a> {
    pub fn new(layout: &'a Layout, is_sparse: bool, settings: Settings) -> Self {
        Self { layout, is_sparse, settings, reach: 0, furthest: 0 }
    }

    fn is_far(&self, cells: i64) -> bool {
        self.settings.line_checks == LineChecks::Explicit
            && cells.abs() > MAX_NEAR_CELLS.get() as i64
    }

    /// Returns `None` if the cell is far.
    fn index(&mut self, cell: &Offset) -> Option<i64> {
        let index = self.layout.in_row(cell);
        let end = index.abs() + 1;
        self.furthest = self.furthest.max(end);
        if self.is_far(index) {
            return None;
        }
        self.reach = self.reach.max(end);
        Some(index)
    }

    fn check(&self, code: &mut Emitter) {
        let call = POINTER.set(runtime::LINE_MOVE.call([POINTER.get(), Value::index(0)]));
        match self.settings.line_checks {
            LineChecks::GuardPages => {}
            _ if self.settings.calls_to_check() && !code.draft.is_hot => code.emit(call),
            LineChecks::Portable => {
                code.emit(POINTER.set(runtime::KEEP_ON_LINE.call([POINTER.get()])))
            }
            LineChecks::Explicit => {
                code.emit(Op::when(is_off_line(Value::index(0)).rarely(), vec![call]))
            }
        }
    }

    fn move_far(&mut self, code: &mut Emitter, cells: Value, most: i64) {
        self.furthest = self.furthest.max(most);
        code.draft.travel = code.draft.travel.saturating_add(most);
        let cells = code.reusable(cells);
        let bytes = cells.clone().times(Value::index(code.cell_bytes()));
        let call = POINTER.set(runtime::LINE_MOVE.call([POINTER.get(), bytes.clone()]));
        if code.draft.is_hot {
            let advance = POINTER.set(POINTER.get().advanced(cells));
            code.emit(Op::If(is_off_line(bytes).rarely(), vec![call], vec![advance]));
        } else {
            code.emit(call);
        }
    }

    fn may_drift(&self) -> bool {
        self.settings.line_checks == LineChecks::Explicit && self.settings.is_tuned()
    }

    /// Counts a move of at most so many cells.
    fn allow_move(&mut self, code: &mut Emitter, most: i64) {
        self.reach = self.reach.max(most);
        code.draft.travel = code.draft.travel.saturating_add(most);
    }
}

/// Whether the place so many bytes from the pointer is outside the addresses that the pointer may have.
fn is_off_line(bytes: Value) -> Value {
    let start = Place::Register(Register::LineStart).get();
    let from_start =
        |address: Value| address.binary(Operator::Sub, start.clone()).to(Type::Int(64));
    // Without a sign, a place before the start is further than the end.
    let length = from_start(Place::Register(Register::LineEnd).get());
    from_start(POINTER.get().to(Type::Index).plus(bytes)).compare(Comparison::AtLeast, length)
}

impl Memory for Line<'_> {
    fn open(&mut self, code: &mut Emitter) -> Option<Value> {
        let bytes = |cells: i64| Value::index(cells.saturating_mul(code.cell_bytes()));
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
        self.reach.max(self.furthest)
    }

    fn access(&mut self, code: &mut Emitter, cell: &Offset) -> Access {
        let index = self.layout.in_row(cell);
        let place = cell_in_row(code, self.layout, cell, Value::index(0));
        if self.index(cell).is_some() {
            return Access::Direct(place);
        }
        let bytes = Value::index(index * code.cell_bytes());
        let arguments = vec![POINTER.get(), bytes.clone(), Value::index(code.cell_bytes())];
        let (get, set) = (runtime::LINE_GET, runtime::LINE_SET);
        Access::Checked { place, is_outside: is_off_line(bytes), get, set, arguments }
    }

    fn shift(&mut self, code: &mut Emitter, by: &Offset) {
        let cells = self.layout.along_row(by);
        if !self.may_drift() || cells.abs() > MAX_UNCHECKED_CELLS.get() as i64 {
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

    fn longest_jump(&self, by: &Offset) -> i64 {
        let cells = self.layout.along_row(by).abs().max(1);
        let wanted = (MIN_JUMP_CELLS.get() as i64 / cells).max(MIN_JUMP_STRIDES.get() as i64);
        wanted.min(MAX_JUMP_CELLS / cells).max(1)
    }

    fn jump(&mut self, code: &mut Emitter, by: &Offset, times: Value, most: i64) {
        let cells = self.layout.along_row(by);
        self.advance(code, times.times(Value::index(cells)), cells > 0, most * cells.abs());
    }

    fn stop_drift(&self, code: &mut Emitter) {
        if self.may_drift() {
            self.check(code);
        }
    }

    fn has_margins_for_walk(&self, tested: &Offset) -> bool {
        self.may_drift() && !self.is_far(self.layout.in_row(tested))
    }

    /// A pointer that touched nothing could pass the guard pages.
    fn note_progress(&self, code: &mut Emitter) {
        if self.settings.line_checks != LineChecks::Explicit {
            code.emit(Op::Touch);
        }
    }

    fn has_coordinate(&self) -> bool {
        self.layout.axes == [0] && self.layout.site_cells() == 1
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
        Some((POINTER.get(), self.index(cell)?))
    }

    fn advance(&mut self, code: &mut Emitter, cells: Value, _: bool, most: i64) {
        if self.is_far(most) {
            return self.move_far(code, cells, most);
        }
        self.allow_move(code, most);
        let is_cold = self.settings.calls_to_check() && !code.draft.is_hot;
        let site_cells = self.layout.site_cells();
        let (name, cells) = match (code.site(self.layout), cells) {
            (_, cells) if most == 0 => ("stay_on_line", cells),
            (None, cells) => ("move", code.argument("cells", cells)),
            (Some(_), Value::Constant(_, cells)) => {
                let sites = code.argument("sites", Value::index(cells as i64 / site_cells));
                ("move", sites.times(Value::index(site_cells)))
            }
            (Some(_), cells) => ("move_by_cells", code.argument("cells", cells)),
        };
        let prefix = if is_cold { "cold_" } else { "" };
        code.named(format_args!("{prefix}{name}"), |code| {
            if most > 0 {
                code.emit(POINTER.set(POINTER.get().advanced(cells)));
            }
            self.check(code);
        });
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
