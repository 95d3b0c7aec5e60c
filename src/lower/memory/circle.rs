//! A tape whose ends are joined. Cells are constants from the pointer, as on a line, because the runtime keeps the
//! join away from it.

use super::{Access, Emitter, Memory, cell_at};
use crate::form::runtime::{self, Register};
use crate::form::{Comparison, Op, Operator, POINTER, Place, Type, Value};
use crate::ir::Offset;

pub struct Circle {
    pub length: i32,
    /// The furthest cell named.
    pub reach: i32,
}

/// The bytes from the pointer to the last place where it may be, going one way.
fn bytes_ahead(by: &Offset) -> Value {
    let [start, end] =
        [Register::LineStart, Register::LineEnd].map(|end| Place::Register(end).get());
    let pointer = POINTER.get().to(Type::Index);
    if by.on(0) > 0 {
        end.binary(Operator::Sub, pointer)
    } else {
        pointer.binary(Operator::Sub, start)
    }
}

impl Memory for Circle {
    fn open(&mut self, _: &mut Emitter) -> Option<Value> {
        Some(
            runtime::CIRCLE_OPEN
                .call([self.length, self.reach].map(|cells| Value::index(cells.into()))),
        )
    }

    fn open_view(&self, code: &mut Emitter) {
        code.call(runtime::VIEW_CIRCLE, []);
    }

    fn access(&mut self, code: &mut Emitter, cell: &Offset) -> Access {
        self.reach = self.reach.max(cell.on(0).abs());
        Access::Direct(cell_at(code, Value::index(cell.on(0).into())))
    }

    fn shift(&mut self, code: &mut Emitter, by: &Offset) {
        let cells = i64::from(by.on(0));
        code.named(if cells > 0 { "MOVE_UP" } else { "MOVE_DOWN" }, |code| {
            let bytes = code.argument("bytes", Value::index(cells.abs() * code.cell_bytes()));
            let cells = code.argument("cells", Value::index(cells));
            let turn = POINTER.set(runtime::CIRCLE_MOVE.call([POINTER.get(), cells.clone()]));
            let is_short = bytes_ahead(by).compare(Comparison::Less, bytes).rarely();
            code.emit(Op::If(
                is_short,
                vec![turn],
                vec![POINTER.set(POINTER.get().advanced(cells))],
            ));
        });
    }

    fn room(&self, code: &Emitter, by: &Offset) -> Option<Value> {
        Some(bytes_ahead(by).with(Operator::Div, code.cell_bytes() as u64))
    }

    fn shift_within_room(&mut self, code: &mut Emitter, by: &Offset) {
        code.emit(POINTER.set(POINTER.get().advanced(Value::index(by.on(0).into()))));
    }
}
