//! The errors that name a command: a step into a wall, and an overflow.

use super::Lowerer;
use crate::form::runtime::{self, Register};
use crate::form::{Comparison, Op, Operator, POINTER, Table, Type, Value, join};
use crate::ir::{Check, Offset, Step};
use crate::machine::Shape;

impl Lowerer<'_> {
    pub(super) fn check(&mut self, check: &Check) {
        let headroom = self.value(&check.headroom);
        let headroom = self.code.keep(headroom).get();
        let location = self.source.locate(check.at);
        let column = headroom.clone().to(Type::Index).plus(Value::index(location.column.into()));
        let message = self.text(&self.machine.overflow_message());
        let place = [self.text(&self.source.name), Value::index(location.line.into()), column];
        let fail = runtime::FAIL_AT.call([&place[..], &[message]].concat());
        self.fail_if(headroom.is(Comparison::Less, check.count), fail);
    }

    fn text(&mut self, text: &str) -> Value {
        Value::Table(self.code.table(Table::Text(text.into())))
    }

    fn fail_if(&mut self, test: Value, fail: Value) {
        let failing = self.nested(|this| {
            this.prepare_to_draw(&Offset::HERE);
            this.code.emit(Op::Do(fail));
        });
        self.code.emit(Op::when(test.rarely(), failing));
    }

    /// Only the extremes are tested here. The runtime finds which step was the first to fail.
    pub(super) fn guard(&mut self, steps: &[Step]) {
        let mut tests = Vec::new();
        for axis in 0..2 {
            let distances = || steps.iter().map(|step| step.to[axis]);
            let extremes =
                [distances().min().filter(|&x| x < 0), distances().max().filter(|&x| x > 0)];
            tests.extend(extremes.into_iter().flatten().map(|x| self.has_room(axis, x).negated()));
        }
        let Some(test) = join(Operator::Or, tests) else { return };
        let source = self.source;
        let table = self.code.words(steps.iter().flat_map(|step| {
            let location = source.locate(step.at);
            [step.to[0], step.to[1], location.line as i32, location.column as i32]
        }));
        let (file, side) = (self.text(&source.name), Value::index(self.grid_side()));
        let [x, y] = [0, 1].map(|axis| self.coordinate(axis));
        let fail = match self.machine.shape {
            Shape::Tape(_) => runtime::FALL_OFF_TAPE.call([file, table, x, side]),
            _ => runtime::FALL_OFF_GRID.call([file, table, x, y, side]),
        };
        self.fail_if(test, fail);
    }

    /// The pointer is on the grid, so only the edge ahead needs a look, unless that is the very question.
    pub(super) fn has_room(&self, axis: usize, distance: i32) -> Value {
        let (at, distance) = (self.coordinate(axis), i64::from(distance));
        match distance {
            ..0 => at.compare(Comparison::AtLeast, Value::index(-distance)),
            0 => at.to(Type::Int(64)).is(Comparison::Less, self.grid_side() as u64),
            1.. => at.compare(Comparison::Less, Value::index(self.grid_side() - distance)),
        }
    }

    /// Before the start of a tape it may be huge, and not negative.
    pub(super) fn coordinate(&self, axis: usize) -> Value {
        if self.tracked_axes > 0 {
            return self.code.register(Register::Grid(axis)).get();
        }
        let origin = self.code.register(Register::LineOrigin).get();
        let bytes = POINTER.get().to(Type::Index).binary(Operator::Sub, origin);
        bytes.with(Operator::ShiftRight, self.code.cell_bytes().ilog2().into())
    }

    fn grid_side(&self) -> i64 {
        self.machine.walls().unwrap_or_default().into()
    }
}
