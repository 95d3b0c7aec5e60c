//! Moves of the pointer, by a constant or by a value.

use super::Lowerer;
use crate::ir::{Expr, Offset};
use crate::lir::runtime::Register;
use crate::lir::{Comparison, Op, Operator, Type, Value};

impl Lowerer<'_> {
    pub(super) fn shift(&mut self, by: &Offset) {
        self.track(by, Value::index(1));
        if !by.is_here() {
            self.memory.shift(&mut self.code, by);
        }
    }

    /// A storage limits the length of a jump, so a long way takes several.
    pub(super) fn indexed_move(&mut self, by: &Offset, times: &Expr) {
        let most = self.machine.ring.max().min(self.memory.longest_jump(by) as u64);
        let times = self.value(times);
        let left = self.code.keep(times);
        let jump = self.nested(|this| {
            let longest = Value::Constant(this.code.cell, most);
            let strides = match most {
                1 => longest,
                _ => this
                    .code
                    .keep(left.get().is(Comparison::Less, most).select(left.get(), longest))
                    .get(),
            };
            this.code.emit(left.set(left.get().binary(Operator::Sub, strides.clone())));
            this.track(by, strides.clone().to(Type::Index));
            this.memory.jump(&mut this.code, by, strides.to(Type::Index), most as i64);
            this.memory.note_progress(&mut this.code);
        });
        let goes_on = left.get().is(Comparison::NotEqual, 0);
        // A jump of no strides does nothing, so the first needs no test.
        self.code.emit(match most {
            1 => Op::While(goes_on, jump),
            _ => Op::DoWhile(jump, goes_on.rarely()),
        });
    }

    /// Keeps the coordinates between walls up to date.
    fn track(&mut self, by: &Offset, times: Value) {
        for (axis, distance) in by.parts().filter(|_| self.tracked_axes > 0) {
            let coordinate = self.code.register(Register::Grid(axis as usize));
            self.code.emit(coordinate.increase(times.clone().times(Value::index(distance))));
        }
    }
}
