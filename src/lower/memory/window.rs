//! The window: a cell is a constant plus multiples of strides, and a move is compared with an edge.

use super::{
    Access, Emitter, Memory, Rows, cell_in_row, is_outside, is_past_end, layout_table, strides,
    tapes,
};
use crate::ir::{Extent, Offset, Stmt};
use crate::lir::runtime::{self, Register, TAPE_ADDRESS_BYTES};
use crate::lir::{Op, Operator, POINTER, Value, join};
use crate::storage::{Layout, Zones};

pub struct Window<'a> {
    layout: &'a Layout,
    zones: &'a Zones,
    has_tapes: bool,
    /// If so, the runtime must be told of every change of level.
    inspects: bool,
    /// The box around the pointer that the window is sure to hold, here and after every move.
    margins: Option<Extent>,
    largest_margins: u64,
}

/// A move on one of the window's axes.
struct Motion {
    axis: usize,
    is_forward: bool,
    sites: Value,
}

/// `window.c` allows coordinates of twice this, so the next jump cannot overflow one.
const MAX_JUMP_SITES: i64 = 1 << 59;

const SITES: [&str; runtime::MAX_WINDOW_AXES] =
    ["by0", "by1", "by2", "by3", "by4", "by5", "by6", "by7"];
const MARGINS: [&str; runtime::MAX_WINDOW_AXES] =
    ["margin0", "margin1", "margin2", "margin3", "margin4", "margin5", "margin6", "margin7"];

impl<'a> Window<'a> {
    pub fn new(layout: &'a Layout, zones: &'a Zones, has_tapes: bool, inspects: bool) -> Self {
        Self { layout, zones, has_tapes, inspects, margins: None, largest_margins: 0 }
    }

    /// The lowest and highest displacement on each of the window's axes. The groups of lanes have no margins.
    fn sides(&self) -> Vec<[i64; 2]> {
        let margins = self.margins.clone().unwrap_or_default();
        let sides_on = |&axis| [margins.low.on(axis), margins.high.on(axis)];
        let mut sides: Vec<_> = self.layout.axes.iter().map(sides_on).collect();
        sides.resize(self.layout.rank(), [0, 0]);
        sides
    }

    /// A cell's distances on the axes where they go beyond the margins.
    fn beyond_margins(&self, cell: &Offset) -> Vec<(usize, i64)> {
        let distances = self.layout.distances(cell).into_iter().zip(self.sides()).enumerate();
        let beyond = distances.filter(|(_, (x, [low, high]))| x < low || x > high);
        beyond.map(|(axis, (distance, _))| (axis, distance)).collect()
    }

    /// The part of a displacement that depends on the window's size.
    fn across_rows(&self, code: &Emitter, distances: Vec<i64>) -> Value {
        strides(code, distances.into_iter().enumerate().skip(1))
    }

    /// Has the runtime make the window hold the margins.
    fn reach(&self, code: &mut Emitter) -> Vec<Op> {
        let table = code.words(self.sides().into_iter().flatten());
        let call = runtime::WINDOW_REACH.call([code.argument("margins", table)]);
        code.nested(|code| code.relocate(call))
    }

    fn go(&self, code: &mut Emitter, motions: Vec<Motion>) {
        let way = |motion: &Motion| if motion.is_forward { "up" } else { "down" };
        let name: String =
            motions.iter().map(|it| format!("_{}_axis{}", way(it), it.axis)).collect();
        let sides = self.sides();
        code.named(format!("move{name}"), |code| {
            let (mut tests, mut cells) = (Vec::new(), Value::index(0));
            for Motion { axis, is_forward, sites } in motions {
                let sites = code.argument(SITES[axis], sites);
                code.emit(code.register(Register::At(axis)).increase(sites.clone()));
                let side = sides[axis][usize::from(is_forward)];
                let margin = code.argument(MARGINS[axis], Value::index(side));
                tests.push(is_past_end(code, axis, is_forward, margin));
                let stride = match axis {
                    0 => Value::index(self.layout.site_cells()),
                    _ => code.register(Register::Stride(axis)).get(),
                };
                cells = cells.plus(sites.times(stride));
            }
            // The pointer moves only once it is known to stay in the window, as C demands.
            let (reach, step) = (self.reach(code), POINTER.set(POINTER.get().advanced(cells)));
            code.emit_all(Vec::from_iter(
                join(Operator::Or, tests).map(|test| Op::If(test.rarely(), reach, vec![step])),
            ));
        });
    }
}

impl Memory for Window<'_> {
    fn registers(&self) -> Vec<Register> {
        let rank = self.layout.rank();
        (0..rank).map(Register::At).chain((1..rank).map(Register::Stride)).collect()
    }

    fn open(&mut self, _: &mut Emitter) -> Option<Value> {
        let Layout { site_bytes, cell_bytes, .. } = self.layout;
        let element_bytes = if self.has_tapes { TAPE_ADDRESS_BYTES } else { *cell_bytes };
        let sizes = [self.layout.rank() as i64, *site_bytes, *cell_bytes, element_bytes];
        Some(runtime::WINDOW_OPEN.call(sizes.map(Value::index)))
    }

    fn open_view(&self, code: &mut Emitter) {
        let layout = layout_table(code, self.layout);
        code.call(runtime::VIEW_WINDOW, [layout, Value::index(self.has_tapes.into())]);
    }

    fn speculative_cells(&self) -> i64 {
        self.largest_margins as i64 * self.layout.site_cells()
    }

    fn access(&mut self, code: &mut Emitter, cell: &Offset) -> Access {
        let distances = self.layout.distances(cell);
        let across = self.across_rows(code, distances.clone());
        let place = cell_in_row(code, self.layout, cell, across);
        let Some(is_outside) = is_outside(code, self.beyond_margins(cell).into_iter()) else {
            return Access::Direct(place);
        };
        let bytes = code.cell_bytes();
        let table = code.words([self.layout.in_site(cell) * bytes].into_iter().chain(distances));
        let arguments = vec![table, Value::index(bytes)];
        let (get, set) = (runtime::WINDOW_GET, runtime::WINDOW_SET);
        Access::Checked { place, is_outside, get, set, arguments }
    }

    fn shift(&mut self, code: &mut Emitter, by: &Offset) {
        self.jump(code, by, Value::index(1), 1);
    }

    fn longest_jump(&self, by: &Offset) -> i64 {
        MAX_JUMP_SITES / by.furthest().max(1)
    }

    fn jump(&mut self, code: &mut Emitter, by: &Offset, times: Value, _: i64) {
        let mut motions = Vec::new();
        for (axis, distance) in self.layout.move_distances(by).into_iter().enumerate() {
            if distance != 0 {
                let sites = times.clone().times(Value::index(distance));
                motions.push(Motion { axis, is_forward: distance > 0, sites });
            }
        }
        self.go(code, motions);
    }

    /// Outside a zone, any statement may move the window.
    fn room(&self, code: &Emitter, by: &Offset) -> Option<Value> {
        self.margins.as_ref()?;
        let (axis, distance) =
            self.layout.move_distances(by).into_iter().enumerate().find(|part| part.1 != 0)?;
        let ([low, high], at) = (self.sides()[axis], code.register(Register::At(axis)).get());
        let last = code.register(Register::Extent(axis)).get().plus(Value::index(-1 - high));
        Some(match distance > 0 {
            true => last.binary(Operator::Sub, at),
            false => at.plus(Value::index(low)),
        })
    }

    fn shift_within_room(&mut self, code: &mut Emitter, by: &Offset) {
        if self.margins.is_none() {
            return self.shift(code, by);
        }
        let cells = self
            .across_rows(code, self.layout.move_distances(by))
            .plus(Value::index(self.layout.along_row(by)));
        code.emit(POINTER.set(POINTER.get().advanced(cells)));
        for (axis, distance) in
            self.layout.move_distances(by).into_iter().enumerate().filter(|part| part.1 != 0)
        {
            code.emit(code.register(Register::At(axis)).increase(Value::index(distance)));
        }
    }

    fn enter(&mut self, code: &mut Emitter) {
        tapes::enter(code, self.layout, code.draft.is_hot && !self.inspects);
    }

    fn leave(&mut self, code: &mut Emitter) {
        tapes::leave(code, self.layout, code.draft.is_hot && !self.inspects);
    }

    fn level_change_cost(&self) -> usize {
        tapes::COST_PER_AXIS * self.layout.rank()
    }

    fn watches_walks(&self) -> bool {
        true
    }

    fn open_zone(&mut self, code: &mut Emitter, stmts: &[Stmt]) -> Option<usize> {
        if self.margins.is_some() {
            return None;
        }
        let (margins, length) = self.zones.first(self.layout, stmts)?;
        self.largest_margins = self.largest_margins.max(self.layout.volume(&margins));
        self.margins = Some(margins);
        let by_axis = self.sides().into_iter().enumerate();
        let sides = by_axis.flat_map(|(axis, sides)| sides.map(|side| (axis, side)));
        if let Some(is_outside) = is_outside(code, sides) {
            code.named("hold_margins", |code| {
                let reach = self.reach(code);
                code.emit(Op::when(code.argument("is_short", is_outside).rarely(), reach));
            });
        }
        Some(length)
    }

    fn close_zone(&mut self) {
        self.margins = None;
    }

    fn zone(&self) -> Option<Extent> {
        self.margins.clone()
    }

    /// A zone with a scan has the margins for vectors.
    fn rows(&mut self) -> Option<&mut dyn Rows> {
        if self.margins.is_some() && self.zones.scan_overrun.is_some() { Some(self) } else { None }
    }
}

impl Rows for Window<'_> {
    fn stride(&self, by: &Offset) -> Option<i64> {
        by.as_straight()
            .filter(|(axis, _)| *axis == self.layout.axes[0])
            .map(|_| self.layout.along_row(by))
    }

    fn locate(&mut self, code: &Emitter, cell: &Offset) -> Option<(Value, i64)> {
        let row = POINTER.get().advanced(self.across_rows(code, self.layout.distances(cell)));
        self.beyond_margins(cell).is_empty().then(|| (row, self.layout.in_row(cell)))
    }

    fn advance(&mut self, code: &mut Emitter, cells: Value, is_forward: bool, _: i64) {
        let sites = code.reusable(cells.with(Operator::Div, self.layout.site_cells() as u64));
        self.go(code, vec![Motion { axis: 0, is_forward, sites }]);
    }

    fn is_endless(&self) -> bool {
        false
    }

    fn has_long_scans(&self) -> bool {
        false
    }
}
