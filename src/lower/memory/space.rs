//! The general space: every cell but the pointer's, and every move, is a call.

use super::{Access, Emitter, Memory, cell_at, step_table};
use crate::ir::Offset;
use crate::lir::{POINTER, Place, Value, Var, runtime};

#[derive(Default)]
pub struct Space {
    /// Those that the current statement has asked for.
    addresses: Vec<(Offset, Var)>,
}

impl Memory for Space {
    fn open(&mut self, _: &mut Emitter) -> Option<Value> {
        Some(runtime::SPACE_OPEN.call([]))
    }

    fn open_view(&self, code: &mut Emitter) {
        code.call(runtime::VIEW_SPACE, []);
    }

    fn access(&mut self, code: &mut Emitter, cell: &Offset) -> Access {
        if cell.is_here() {
            return Access::Direct(cell_at(code, Value::index(0)));
        }
        let known = self.addresses.iter().find(|entry| entry.0 == *cell).map(|entry| entry.1);
        let address = known.unwrap_or_else(|| {
            let step = step_table(code, cell);
            let address = code.keep(runtime::SPACE_NEAR.call([POINTER.get(), step]));
            self.addresses.push((cell.clone(), address));
            address
        });
        Access::Direct(Place::Cell(code.cell, address.get().into(), Value::index(0).into()))
    }

    fn shift(&mut self, code: &mut Emitter, by: &Offset) {
        let step = step_table(code, by);
        code.emit(POINTER.set(runtime::SPACE_MOVE.call([POINTER.get(), step])));
    }

    fn enter(&mut self, code: &mut Emitter) {
        code.named("ENTER", |code| code.relocate(runtime::SPACE_ENTER.call([])));
    }

    fn leave(&mut self, code: &mut Emitter) {
        code.named("LEAVE", |code| code.relocate(runtime::SPACE_LEAVE.call([])));
    }

    fn is_sparse(&self) -> bool {
        true
    }

    fn forget(&mut self) {
        self.addresses.clear();
    }
}
