//! `;` and `:` among tapes that are windows. Hot code does what `tapes.c` would, unless a tape may have to be made or
//! freed.

use super::{Emitter, cell_in_row};
use crate::ir::Offset;
use crate::lir::runtime::{self, Field, Register, TAPE_ADDRESS_BYTES};
use crate::lir::{Comparison, Lane, Op, Operator, POINTER, Place, Type, Value};
use crate::storage::Layout;

/// An inline change of level saves and loads several registers for each axis.
pub const COST_PER_AXIS: usize = 8;

fn is_null(pointer: &Place) -> Value {
    pointer.get().to(Type::Index).is(Comparison::Equal, 0)
}

fn is_nonzero(cell: &Place) -> Value {
    cell.get().is(Comparison::NotEqual, 0).to(Type::Index)
}

/// Where the pointer's site has the address of its tape.
fn last_word(code: &Emitter, layout: &Layout) -> Value {
    if let Some(site) = code.site(layout).cloned() {
        let member = site.members.len() - 1;
        return Value::Lane(Lane { site, row: POINTER.get(), sites: 0, member }.into());
    }
    let cells = (layout.site_bytes - TAPE_ADDRESS_BYTES) / code.cell_bytes();
    POINTER.get().advanced(Value::index(cells))
}

pub fn enter(code: &mut Emitter, layout: &Layout, is_inline: bool) {
    code.named("enter", |code| {
        let call = |code: &mut Emitter| code.relocate(runtime::WINDOW_ENTER.call([POINTER.get()]));
        if !is_inline {
            return call(code);
        }
        let inner = Place::at(Type::Pointer, last_word(code, layout));
        let filled = code.register(Register::Filled);
        let call = code.nested(call);
        let inline = code.nested(|code| {
            code.emit(code.field(Field::Filled).set(filled.get()));
            code.emit(filled.set(Value::index(0)));
            switch_to(code, layout, inner.get());
        });
        code.emit(Op::If(is_null(&inner).rarely(), call, inline));
    });
}

pub fn leave(code: &mut Emitter, layout: &Layout, is_inline: bool) {
    code.named("leave", |code| {
        let call = |code: &mut Emitter| code.relocate(runtime::WINDOW_LEAVE.call([]));
        if !is_inline {
            return call(code);
        }
        let (parent, count) = (code.field(Field::Parent), code.field(Field::Count));
        let filled = code.register(Register::Filled);
        let cell = cell_in_row(code, layout, &Offset::HERE, Value::index(0));
        let call = code.nested(call);
        let inline = code.nested(|code| {
            code.emit(count.increase(filled.get().to(count.ty())));
            switch_to(code, layout, parent.get());
            let waiting = code.field(Field::Filled);
            code.emit(waiting.set(waiting.get().binary(Operator::Sub, is_nonzero(&cell))));
            code.emit(cell.increase(filled.get().to(code.cell)));
            code.emit(filled.set(waiting.get().plus(is_nonzero(&cell))));
        });
        let is_blank = count.get().plus(filled.get().to(count.ty())).is(Comparison::Equal, 0);
        code.emit(Op::If(is_null(&parent).binary(Operator::Or, is_blank).rarely(), call, inline));
    });
}

/// Keeps the pointer's place in the current window, and takes up that of another.
fn switch_to(code: &mut Emitter, layout: &Layout, window: Value) {
    keep_coordinates(code, layout);
    take_up(code, layout, window);
}

pub fn keep_coordinates(code: &mut Emitter, layout: &Layout) {
    for axis in 0..layout.rank() {
        let at = code.register(Register::At(axis)).get().to(Type::Int(32));
        code.emit(code.field(Field::At(axis)).set(at));
    }
}

pub fn take_up(code: &mut Emitter, layout: &Layout, window: Value) {
    code.emit(code.register(Register::Window).set(window.to(Type::Index)));
    let field = |code: &Emitter, field: Field| code.field(field).get().to(Type::Index);
    let (mut stride, mut cells) = (Value::index(layout.site_cells()), Value::index(0));
    for axis in 0..layout.rank() {
        if axis > 0 {
            let own = code.register(Register::Stride(axis));
            code.emit(own.set(field(code, Field::Extent(axis - 1)).times(stride)));
            let shared = Place::Register(Register::Stride(axis));
            if own != shared && !code.registers.is_saved(Register::Stride(axis)) {
                code.emit(shared.set(own.get()));
            }
            stride = own.get();
        }
        let at = code.register(Register::At(axis));
        code.emit(at.set(field(code, Field::At(axis))));
        code.emit(code.register(Register::Extent(axis)).set(field(code, Field::Extent(axis))));
        cells = cells.plus(at.get().times(stride.clone()));
    }
    code.emit(POINTER.set(code.field(Field::Sites).get().advanced(cells)));
}
