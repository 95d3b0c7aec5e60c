//! The errors that name a command: a step into a wall, and an overflow.

use super::Lowerer;
use super::emitter::Emitter;
use crate::ir::{Axis, Check, Gap, Guard, Offset, Program, Step, Wall};
use crate::lir::runtime::{self, Register};
use crate::lir::{Comparison, Op, Operator, POINTER, Table, Type, Value, join};
use crate::source::Source;

/// Tells the runtime what it needs to name a step, as `faults.h` describes.
pub fn open_walls(code: &mut Emitter, program: &Program, source: &Source, is_on_grid: bool) {
    let mut words: Vec<i64> = Vec::new();
    for &(number, at) in &program.numbering.runs {
        let location = source.locate(at);
        words.extend([i64::from(number), location.line.into(), location.column.into()]);
    }
    let places = code.words(words.into_iter().chain([i32::MAX.into()]));
    let file = Value::Table(code.table(Table::Text(source.name.as_bytes().into())));
    let side = Value::index(program.machine.walls().unwrap_or_default().into());
    code.call(runtime::OPEN_WALLS, [file, places, side, Value::index(is_on_grid.into())]);
}

/// Four words for each run of steps that come one after another and each go one cell further.
fn step_words(steps: &[Step]) -> Vec<i64> {
    let goes_on = |a: &Step, b: &Step| {
        let gap = Gap { cells: a.gap.cells + 1, ..a.gap };
        *b == Step { gap, ..a.renumbered(1) }
    };
    let mut words = Vec::new();
    for run in steps.chunk_by(goes_on) {
        let Step { gap, edge, number } = run[0];
        // A gap that is too great for a word fails from every cell, or from none, as this one does.
        let cells = gap.cells.clamp(i32::MIN.into(), i32::MAX.into());
        words.extend([gap.wall as i64 + 4 * edge as i64, cells, number.into(), run.len() as i64]);
    }
    words
}

impl Lowerer<'_> {
    pub(super) fn check(&mut self, check: &Check) {
        let headroom = self.value(&check.headroom);
        let headroom = self.code.keep(headroom).get();
        let location = self.source.locate(check.at);
        let passed =
            if check.is_counted { Value::index(0) } else { headroom.clone().to(Type::Index) };
        let column = passed.plus(Value::index(location.column.into()));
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
    pub(super) fn guard(&mut self, guard: &Guard) {
        let tests = Vec::from_iter(guard.needs().gaps().map(|gap| self.has_room(gap).negated()));
        if let Some(test) = join(Operator::Or, tests) {
            self.shared.has_guards = true;
            let table = self.code.words(step_words(&guard.steps));
            self.fail_if(test, runtime::FALL.call([table, self.coordinate(0), self.coordinate(1)]));
        }
        if guard.renumbering != 0 {
            let counter = self.code.register(Register::Numbering);
            self.code.emit(counter.increase(Value::index(guard.renumbering.into())));
        }
    }

    pub(super) fn has_room(&self, Gap { wall, cells }: Gap) -> Value {
        let (mut at, mut scale) = (self.coordinate(wall.axis()), 1);
        if self.tracked_axes == 0 && wall.axis() == 0 {
            (at, scale) = (self.bytes_from_origin(), self.code.cell_bytes());
        }
        let side = i64::from(self.machine.walls().unwrap_or_default());
        match wall.is_upper() {
            true => at.compare(Comparison::Less, Value::index((side - cells) * scale)),
            false => at.compare(Comparison::AtLeast, Value::index(cells * scale)),
        }
    }

    /// The cells between the pointer and a wall.
    pub(super) fn distance_to(&self, wall: Wall) -> Value {
        let last = i64::from(self.machine.walls().unwrap_or_default()) - 1;
        let at = self.coordinate(wall.axis());
        if wall.is_upper() { Value::index(last).binary(Operator::Sub, at) } else { at }
    }

    fn coordinate(&self, axis: Axis) -> Value {
        match axis as usize {
            axis if axis < self.tracked_axes => self.code.register(Register::Grid(axis)).get(),
            0 => self.bytes_from_origin().with(Operator::Div, self.code.cell_bytes() as u64),
            _ => Value::index(0),
        }
    }

    fn bytes_from_origin(&self) -> Value {
        let origin = self.code.register(Register::LineOrigin).get();
        POINTER.get().to(Type::Index).binary(Operator::Sub, origin)
    }
}
