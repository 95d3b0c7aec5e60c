//! A tape whose ends are joined. Cells are constants from the pointer, as on a line, because the runtime keeps the
//! join away from it.

use super::{Access, Emitter, Memory, Rows, cell_at};
use crate::ir::Offset;
use crate::lir::runtime::{self, Register};
use crate::lir::{Comparison, Op, Operator, POINTER, Place, Type, Value};
use crate::machine::roaming_range;

/// A shorter circle has no room for vectors around the pointer.
const MIN_LENGTH_FOR_VECTORS: i32 = 1024;

pub struct Circle {
    pub length: i32,
    /// The furthest cell named.
    pub reach: i64,
}

/// The bytes from the pointer to the last place where it may be, going one way.
fn bytes_ahead(is_forward: bool) -> Value {
    let [start, end] =
        [Register::LineStart, Register::LineEnd].map(|end| Place::Register(end).get());
    let pointer = POINTER.get().to(Type::Index);
    let (from, to) = if is_forward { (pointer, end) } else { (start, pointer) };
    to.binary(Operator::Sub, from)
}

impl Memory for Circle {
    fn open(&mut self, _: &mut Emitter) -> Option<Value> {
        let cells = [self.length.into(), self.reach, roaming_range(self.length).into()];
        Some(runtime::CIRCLE_OPEN.call(cells.map(Value::index)))
    }

    fn open_view(&self, code: &mut Emitter) {
        code.call(runtime::VIEW_CIRCLE, []);
    }

    fn access(&mut self, code: &mut Emitter, cell: &Offset) -> Access {
        self.reach = self.reach.max(cell.on(0).abs());
        Access::Direct(cell_at(code, Value::index(cell.on(0))))
    }

    fn shift(&mut self, code: &mut Emitter, by: &Offset) {
        self.advance(code, Value::index(by.on(0)), by.on(0) > 0, 0);
    }

    fn rows(&mut self) -> Option<&mut dyn Rows> {
        if self.length >= MIN_LENGTH_FOR_VECTORS { Some(self) } else { None }
    }

    fn room(&self, code: &Emitter, by: &Offset) -> Option<Value> {
        Some(bytes_ahead(by.on(0) > 0).with(Operator::Div, code.cell_bytes() as u64))
    }

    fn shift_within_room(&mut self, code: &mut Emitter, by: &Offset) {
        code.emit(POINTER.set(POINTER.get().advanced(Value::index(by.on(0)))));
    }
}

impl Rows for Circle {
    fn stride(&self, by: &Offset) -> Option<i64> {
        Some(by.on(0))
    }

    fn locate(&mut self, _: &Emitter, cell: &Offset) -> Option<(Value, i64)> {
        (cell.on(0).abs() <= i64::from(self.length) / 4).then(|| (POINTER.get(), cell.on(0)))
    }

    fn advance(&mut self, code: &mut Emitter, cells: Value, is_forward: bool, _: i64) {
        let cells = code.reusable(cells);
        code.named(if is_forward { "move_up" } else { "move_down" }, |code| {
            let cells = code.argument("cells", cells);
            let sign = if is_forward { 1 } else { -1 };
            let bytes = cells.clone().times(Value::index(sign * code.cell_bytes()));
            let turn = POINTER.set(runtime::CIRCLE_MOVE.call([POINTER.get(), cells.clone()]));
            let is_short = bytes_ahead(is_forward).compare(Comparison::Less, bytes).rarely();
            let advance = POINTER.set(POINTER.get().advanced(cells));
            code.emit(Op::If(is_short, vec![turn], vec![advance]));
        });
    }

    fn is_endless(&self) -> bool {
        false
    }

    fn allow(&mut self, cells: i64) {
        self.reach = self.reach.max(cells);
    }

    fn has_long_scans(&self) -> bool {
        false
    }
}
