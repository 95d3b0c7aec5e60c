//! The code for each kind of storage, behind one interface. The rest of lowering asks only what a storage can do, such as
//! whether its cells lie in rows.

mod circle;
mod line;
mod space;
mod tapes;
mod turning;
pub mod visited;
mod window;

use super::Settings;
use super::emitter::Emitter;
use crate::ir::{Assignment, Axis, Extent, Offset, Stmt};
use crate::lir::runtime::{Register, Routine};
use crate::lir::{Comparison, Lane, Operator, POINTER, Place, Value, join};
use crate::storage::{Layout, Storage, StoragePlan, TapeKind};

pub fn of(plan: &StoragePlan, settings: Settings) -> Box<dyn Memory + '_> {
    match &plan.storage {
        Storage::Nothing => Box::new(line::Nothing),
        Storage::Line { layout, is_sparse } => {
            Box::new(line::Line::new(layout, *is_sparse, settings))
        }
        Storage::Circle(length) => Box::new(circle::Circle { length: *length, reach: 0 }),
        Storage::Window { layout, zones, has_tapes } => {
            Box::new(window::Window::new(layout, zones, *has_tapes, plan.inspects))
        }
        Storage::Turning(roles) => Box::new(turning::Turning { roles, is_trusted: false }),
        Storage::Space(layout) => Box::new(space::Space::new(layout.as_ref())),
    }
}

pub fn of_kind(kind: &TapeKind) -> Box<dyn Memory + '_> {
    Box::new(window::Window::new(&kind.layout, &kind.zones, false, false))
}

pub fn for_excursions() -> Box<dyn Memory> {
    Box::new(space::Space::new(None))
}

pub trait Memory {
    /// Those that are used often enough to live in variables.
    fn registers(&self) -> Vec<Register> {
        Vec::new()
    }

    /// Returns the first pointer, if there is one. This comes after the rest of the program has been lowered.
    fn open(&mut self, code: &mut Emitter) -> Option<Value>;

    /// Tells the runtime how to list the cells.
    fn open_view(&self, code: &mut Emitter);

    /// The most cells that optimised code may make room for though the source would not.
    fn speculative_cells(&self) -> i64 {
        0
    }

    fn access(&mut self, code: &mut Emitter, cell: &Offset) -> Access;

    /// If cells are checked one by one, whether any in the box around those of an assignment would fail that.
    fn lacks_any(&self, _: &Emitter, _: &Assignment) -> Option<Value> {
        None
    }

    /// Says whether cells need no check, since `lacks_any` has been found false.
    fn trust(&mut self, _: bool) {}

    fn shift(&mut self, code: &mut Emitter, by: &Offset);

    /// How many times one jump may make this move.
    fn longest_jump(&self, _by: &Offset) -> i64 {
        1
    }

    /// Makes the move so many times, which is at most `most`. If that is 1, so is `times`.
    fn jump(&mut self, code: &mut Emitter, by: &Offset, _times: Value, _most: i64) {
        self.shift(code, by);
    }

    /// Comes in each iteration of a walk that tests no cell of memory.
    fn note_progress(&self, _: &mut Emitter) {}

    /// Makes up for the checks that short moves have left out.
    fn stop_drift(&self, _: &mut Emitter) {}

    /// Whether a walk over cells that are not zero can do without checks until it ends, if it tests this cell.
    fn has_margins_for_walk(&self, _tested: &Offset) -> bool {
        false
    }

    /// Whether the pointer's coordinate follows from its address and [`Register::LineOrigin`].
    fn has_coordinate(&self) -> bool {
        false
    }

    /// If moves have to be checked, how many sites the pointer can go in this straight line before one fails.
    fn room(&self, _: &Emitter, _: &Offset) -> Option<Value> {
        None
    }

    fn shift_within_room(&mut self, code: &mut Emitter, by: &Offset) {
        self.shift(code, by);
    }

    fn turn(&mut self, code: &mut Emitter, by: Axis) {
        code.emit(code.register(Register::Axis).increase(Value::index(by.into())));
    }

    /// The plan gives tapes only to a storage that has these.
    fn enter(&mut self, _: &mut Emitter) {}
    fn leave(&mut self, _: &mut Emitter) {}

    /// About how many more instructions than a call each of those takes in hot code.
    fn level_change_cost(&self) -> usize {
        0
    }

    /// Whether each cell takes a call.
    fn is_sparse(&self) -> bool {
        false
    }

    /// Whether the runtime gets to look for a request to stop as a walk goes on.
    fn watches_walks(&self) -> bool {
        false
    }

    /// What has been worked out for the current statement may not be used again.
    fn forget(&mut self) {}

    /// Opens a zone for the first statements, if none is open and they can share one. Returns how many do.
    fn open_zone(&mut self, _: &mut Emitter, _: &[Stmt]) -> Option<usize> {
        None
    }

    fn close_zone(&mut self) {}

    /// The margins of the open zone.
    fn zone(&self) -> Option<Extent> {
        None
    }

    /// If cells can be read many at a time here.
    fn rows(&mut self) -> Option<&mut dyn Rows> {
        None
    }
}

pub enum Access {
    Direct(Place),
    /// `place` is the cell unless `is_outside`. The runtime then has it, and takes `arguments` to find it.
    Checked {
        place: Place,
        is_outside: Value,
        get: Routine,
        set: Routine,
        arguments: Vec<Value>,
    },
}

/// A storage whose cells lie at constant strides along one axis. Distances are in cells.
pub trait Rows {
    /// `None` if the move is not along a row.
    fn stride(&self, by: &Offset) -> Option<i64>;

    /// The address of the cell's row, and its index in that; `None` if the cell must be checked.
    fn locate(&mut self, code: &Emitter, cell: &Offset) -> Option<(Value, i64)>;

    /// Moves forward or back by a whole number of sites, and at most `most` cells.
    fn advance(&mut self, code: &mut Emitter, cells: Value, is_forward: bool, most: i64);

    /// Whether any cell of the row may be touched, and not only those that a scan looks at.
    fn is_endless(&self) -> bool;

    /// Says that vectors touch cells this far from the pointer.
    fn allow(&mut self, _cells: i64) {}

    /// Whether the runtime's own scan can run along it, and then be checked by `advance`.
    fn has_long_scans(&self) -> bool;
}

fn cell_at(code: &Emitter, index: Value) -> Place {
    Place::Cell(code.cell, POINTER.get().into(), index.into())
}

/// A cell's lane of the site so far along `row`, if a reader sees it by name. The lanes of later groups have no names.
fn named_lane(
    code: &Emitter,
    layout: &Layout,
    cell: &Offset,
    row: Value,
    sites: i64,
) -> Option<Place> {
    let (site, member) = (code.site(layout)?.clone(), layout.number(cell));
    let address = Value::Lane(Lane { site, row, sites, member }.into());
    (member < layout.site_lanes).then(|| Place::at(code.cell, address))
}

/// A cell of the row that is so many cells from the pointer's.
fn cell_in_row(code: &Emitter, layout: &Layout, cell: &Offset, across: Value) -> Place {
    if code.site(layout).is_some() {
        let (row, sites) = (POINTER.get().advanced(across.clone()), cell.on(layout.axes[0]));
        if let Some(place) = named_lane(code, layout, cell, row, sites) {
            return place;
        }
    }
    cell_at(code, across.plus(Value::index(layout.in_row(cell))))
}

/// A displacement as `space.h` writes it.
fn step_words(by: &Offset) -> impl Iterator<Item = i64> {
    by.parts().flat_map(|(axis, distance)| [distance, axis.into()]).chain([0])
}

pub fn step_table(code: &mut Emitter, by: &Offset) -> Value {
    code.words(step_words(by))
}

/// A layout as `view.h` writes it.
fn layout_table(code: &mut Emitter, layout: &Layout) -> Value {
    let mut words = vec![layout.axes.len() as i64];
    words.extend(layout.axes.iter().map(|&axis| i64::from(axis)));
    words.push(layout.site_lanes as i64);
    words.extend(layout.lanes.iter().flat_map(step_words));
    code.words(words)
}

/// The cells in so many strides along each of a window's axes, by their numbers.
fn strides(code: &Emitter, distances: impl Iterator<Item = (usize, i64)>) -> Value {
    let mut sum = Value::index(0);
    for (axis, distance) in distances.filter(|(_, distance)| *distance != 0) {
        let stride = code.register(Register::Stride(axis)).get();
        let size = stride.with(Operator::Mul, distance.unsigned_abs());
        sum = if distance > 0 { sum.plus(size) } else { sum.binary(Operator::Sub, size) };
    }
    sum
}

/// Whether the site at a distance from the pointer on a window's axis is past its far or its near end.
fn is_past_end(code: &Emitter, axis: usize, is_far_end: bool, distance: Value) -> Value {
    let (at, extent) = (code.register(Register::At(axis)), code.register(Register::Extent(axis)));
    match (is_far_end, distance) {
        (true, distance) => at.get().plus(distance).compare(Comparison::AtLeast, extent.get()),
        (false, Value::Constant(_, bits)) => at.get().is(Comparison::Less, bits.wrapping_neg()),
        (false, distance) => at.get().plus(distance).is(Comparison::Less, 0),
    }
}

/// Whether any of these distances leads out of the window; `None` if they are all 0.
fn is_outside(code: &Emitter, distances: impl Iterator<Item = (usize, i64)>) -> Option<Value> {
    let test = |(axis, distance): (usize, i64)| {
        is_past_end(code, axis, distance > 0, Value::index(distance))
    };
    join(Operator::Or, distances.filter(|(_, distance)| *distance != 0).map(test))
}
