//! Input, output and the grid's error: everything that a user sees.

use super::Lowerer;
use crate::form::runtime::{self, Register};
use crate::form::{Comparison, Op, Operator, Table, Type, Value, join};
use crate::ir::{Expr, Offset, Step};
use crate::machine::{Input, Output};
use crate::tuning::Threshold;

/// The longest string that every C11 compiler takes.
const MAX_TEXT: Threshold = Threshold::new(4095, 1..=4);

impl Lowerer<'_> {
    pub(super) fn read(&mut self, cell: &Offset) {
        let routine = match self.machine.input {
            Input::Byte => runtime::GET,
            Input::FirstOfLine => runtime::GET_FIRST_OF_LINE,
            Input::Sevenit => runtime::GET_SEVENIT,
            Input::Digit => runtime::GET_DIGIT,
        };
        let read =
            self.waiting_at(cell, routine.call([Value::index(self.machine.at_end.unwrap_or(-1))]));
        let value = match self.machine.at_end {
            Some(_) => read.to(self.code.cell),
            None => {
                let read = self.code.keep(read);
                read.get()
                    .is(Comparison::Less, 0)
                    .select(self.load(cell), read.get().to(self.code.cell))
            }
        };
        self.store(cell, value);
    }

    pub(super) fn write(&mut self, value: &Expr) {
        let value = self.value(value).to(Type::Index);
        match self.machine.output {
            Output::Byte => self.code.call(runtime::PUT, [value]),
            Output::CharacterOrNumber => {
                self.code.call(
                    runtime::PUT_CHARACTER_OR_NUMBER,
                    [value, Value::index(self.code.cell_bytes())],
                );
            }
            Output::Sevenit => self.code.call(runtime::PUT_SEVENIT, [value]),
            Output::Digit => self.code.call(runtime::PUT, [value.plus(Value::index(b'0'.into()))]),
        }
    }

    pub(super) fn print(&mut self, sent: &[u8]) {
        let (one, many) = match self.machine.output {
            Output::Sevenit => (runtime::PUT_SEVENIT, runtime::PUT_SEVENITS),
            _ => (runtime::PUT, runtime::PUT_BYTES),
        };
        if let [only] = sent {
            return self.code.call(one, [Value::index((*only).into())]);
        }
        for text in sent.chunks(MAX_TEXT.get()) {
            let table = self.code.table(Table::Text(text.to_vec()));
            self.code.call(many, [Value::Table(table), Value::index(text.len() as i64)]);
        }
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
        let file = Value::Table(self.code.table(Table::Text(source.name.clone().into_bytes())));
        let [x, y] = [0, 1].map(|axis| self.code.register(Register::Grid(axis)).get());
        let fail = runtime::FALL_OFF_GRID.call([file, table, x, y, Value::index(self.grid_side())]);
        let fall = self.nested(|this| {
            this.prepare_to_draw(&Offset::HERE);
            this.code.emit(Op::Do(fail));
        });
        self.code.emit(Op::when(test.rarely(), fall));
    }

    /// The pointer itself is always on the grid, so only the edge ahead needs a look.
    pub(super) fn has_room(&self, axis: usize, distance: i32) -> Value {
        let (at, distance) = (self.code.register(Register::Grid(axis)).get(), i64::from(distance));
        match distance < 0 {
            true => at.compare(Comparison::AtLeast, Value::index(-distance)),
            false => at.compare(Comparison::Less, Value::index(self.grid_side() - distance)),
        }
    }

    fn grid_side(&self) -> i64 {
        self.machine.grid.unwrap_or_default().into()
    }
}
