//! The window of a program that turns by data. Every stride is a register, which a turn reloads. There are no
//! margins, because they would have to turn too: cells are checked by the statement that names them.

use super::{Access, Emitter, Memory, cell_at, is_outside, step_table, strides};
use crate::ir::{Assignment, Axis, Extent, Offset};
use crate::lir::runtime::{self, Register};
use crate::lir::{Op, POINTER, Value};

pub struct Turning<'a> {
    pub roles: &'a [Axis],
    pub is_trusted: bool,
}

impl Turning<'_> {
    fn distances(&self, by: &Offset) -> impl Iterator<Item = (usize, i64)> + Clone {
        let distances = self.roles.iter().map(|&axis| by.on(axis));
        distances.enumerate().filter(|(_, distance)| *distance != 0)
    }
}

impl Memory for Turning<'_> {
    fn registers(&self) -> Vec<Register> {
        (0..self.roles.len())
            .flat_map(|role| [Register::At(role), Register::Stride(role)])
            .collect()
    }

    fn open(&mut self, code: &mut Emitter) -> Option<Value> {
        let roles = code.words(self.roles.iter().map(|&axis| axis.into()).chain([0]));
        Some(runtime::TURNING_OPEN.call([Value::index(self.roles.len() as i64), roles]))
    }

    fn open_view(&self, code: &mut Emitter) {
        code.call(runtime::VIEW_TURNING, []);
    }

    fn access(&mut self, code: &mut Emitter, cell: &Offset) -> Access {
        let place = cell_at(code, strides(code, self.distances(cell)));
        let Some(is_outside) = is_outside(code, self.distances(cell)).filter(|_| !self.is_trusted)
        else {
            return Access::Direct(place);
        };
        let arguments = vec![POINTER.get(), step_table(code, cell)];
        let (get, set) = (runtime::TURNING_GET, runtime::TURNING_SET);
        Access::Checked { place, is_outside, get, set, arguments }
    }

    fn lacks_any(&self, code: &Emitter, assignment: &Assignment) -> Option<Value> {
        let mut cells = Extent::default();
        for (cell, value) in assignment.iter() {
            cells.include(cell);
            value.each_cell(|read| cells.include(read));
        }
        is_outside(code, self.distances(&cells.low).chain(self.distances(&cells.high)))
    }

    fn trust(&mut self, is_trusted: bool) {
        self.is_trusted = is_trusted;
    }

    fn shift(&mut self, code: &mut Emitter, by: &Offset) {
        let Some(is_outside) = is_outside(code, self.distances(by)) else { return };
        let step = step_table(code, by);
        let name: String = self
            .distances(by)
            .map(|(role, distance)| {
                format!("_{}_axis{role}", if distance > 0 { "up" } else { "down" })
            })
            .collect();
        code.named(format!("move{name}"), |code| {
            let call = runtime::TURNING_MOVE.call([POINTER.get(), code.argument("step", step)]);
            let outside = code.nested(|code| code.relocate(call));
            let mut inside =
                vec![POINTER.set(POINTER.get().advanced(strides(code, self.distances(by))))];
            for (role, distance) in self.distances(by) {
                inside.push(code.register(Register::At(role)).increase(Value::index(distance)));
            }
            code.emit(Op::If(is_outside.rarely(), outside, inside));
        });
    }

    fn turn(&mut self, code: &mut Emitter, by: Axis) {
        code.named("turn", |code| {
            code.save_registers();
            code.call(runtime::TURNING_TURN, [code.argument("by", Value::index(by.into()))]);
            code.load_registers();
        });
    }
}
