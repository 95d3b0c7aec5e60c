//! A function's frame, and its operations as instructions, in one pass and in the order written.

use object::BinaryFormat;

use super::Processor;
use super::assembler::{Assembler, Label};
use super::frame::{Frame, FrameNeeds};
use super::machine::Instruction::{Load, Store, Update};
use super::machine::{Convention, Operand, Source, VALUE, bits_of};
use super::value::constant_bytes;
use crate::backend::baseline::Text;
use crate::backend::baseline::homes::Homes;
use crate::lir::{Comparison, Function, Op, Operator, POINTER, Place, Type, Value};

/// More are searched by halves.
const MAX_CASES_IN_TURN: usize = 3;

pub struct Emitter {
    pub code: Assembler,
    pub convention: &'static Convention,
    pub homes: Vec<Operand>,
    pub cell_bytes: u32,
    /// The first slot that is neither a variable's nor for calls.
    pub first_held_slot: usize,
    /// Intermediate values that are being held, and the most there have been.
    pub held: usize,
    pub most_held: usize,
}

pub fn compile(
    processor: Processor,
    format: BinaryFormat,
    function: &Function,
    cell: Type,
    text: &mut Text,
) {
    let (machine, convention) = (processor.machine(), processor.machine().convention(format));
    let homes = Homes::of(function, convention.fleeting.len());
    let registers = [convention.fleeting, convention.lasting].concat();
    let first_slot = if homes.has_calls { convention.outgoing_slots } else { 0 };
    let operand = |&home: &usize| match registers.get(home) {
        Some(&reg) => Operand::Reg(reg),
        None => convention.slot(first_slot + home - registers.len()),
    };
    let mut body = Emitter {
        code: Assembler::new(machine),
        convention,
        homes: homes.of_variable.iter().map(operand).collect(),
        cell_bytes: cell.bits() / 8,
        first_held_slot: first_slot + homes.count.saturating_sub(registers.len()),
        held: 0,
        most_held: 0,
    };
    let pointer = body.homes[POINTER.0];
    body.code.emit(Store(64, pointer, convention.arguments[0].into()));
    body.ops(&function.body, None);
    let result = if function.is_main() { Source::Constant(0) } else { Source::Stored(pointer, 64) };
    body.code.emit(Load(VALUE, result));

    let in_use = registers.iter().take(homes.count).skip(convention.fleeting.len());
    let saved = Vec::from_iter(in_use.copied().chain(convention.link.filter(|_| homes.has_calls)));
    let slots = body.first_held_slot + body.most_held;
    let needs = FrameNeeds { slots, saved, has_calls: homes.has_calls };
    if format == BinaryFormat::Elf {
        text.bytes.extend(processor.landing_pad());
    }
    let mut frame = Frame::open(&needs, machine, convention, &mut text.bytes);
    body.code.finish(text);
    frame.close(machine, convention, &mut text.bytes);
    text.frames.push(frame);
}

impl Convention {
    pub fn slot(&self, number: usize) -> Operand {
        Operand::Memory(self.stack, 8 * number as i32)
    }
}

impl Emitter {
    /// `exit` is where a break goes.
    fn ops(&mut self, ops: &[Op], exit: Option<Label>) {
        for op in ops {
            match op {
                Op::Set(place, value) => self.set(place, value),
                Op::Do(call) => self.evaluate(call),
                Op::Touch => self.evaluate(&Place::at_pointer(Type::Int(8)).get()),
                Op::If(test, then, otherwise) => self.branch(test, then, otherwise, exit),
                Op::Switch(value, cases, otherwise) => self.switch(value, cases, otherwise),
                Op::While(test, body) => self.repeat(Some(test), body, Some(test)),
                Op::DoWhile(body, test) => self.repeat(None, body, Some(test)),
                Op::Forever(body) => self.repeat(None, body, None),
                Op::Break => exit.into_iter().for_each(|exit| self.code.jump(None, exit)),
                Op::Line(_) | Op::Comment(_) | Op::Named(..) | Op::Blend(_) => {
                    unreachable!("the baseline gets no vectors, and nothing meant for a reader")
                }
            }
        }
    }

    fn branch(&mut self, test: &Value, then: &[Op], otherwise: &[Op], exit: Option<Label>) {
        let skip = self.code.new_label();
        self.jump_if(test, false, skip);
        self.ops(then, exit);
        if otherwise.is_empty() {
            return self.code.place(skip);
        }
        let after = self.code.new_label();
        self.code.jump(None, after);
        self.code.place(skip);
        self.ops(otherwise, exit);
        self.code.place(after);
    }

    fn repeat(&mut self, first_test: Option<&Value>, body: &[Op], later_tests: Option<&Value>) {
        let (head, after) = (self.code.new_label(), self.code.new_label());
        first_test.inspect(|test| self.jump_if(test, false, after));
        self.code.place(head);
        self.ops(body, Some(after));
        match later_tests {
            Some(test) => self.jump_if(test, true, head),
            None => self.code.jump(None, head),
        }
        self.code.place(after);
    }

    fn switch(&mut self, value: &Value, cases: &[(u64, Vec<Op>)], otherwise: &[Op]) {
        let (default, after) = (self.code.new_label(), self.code.new_label());
        let targets = Vec::from_iter(cases.iter().map(|case| (case.0, self.code.new_label())));
        let mut in_order = targets.clone();
        in_order.sort_unstable_by_key(|target| target.0);
        self.evaluate_exactly(value);
        self.search(&in_order, default);
        for ((_, ops), (_, label)) in cases.iter().zip(targets) {
            self.code.place(label);
            self.ops(ops, None);
            self.code.jump(None, after);
        }
        self.code.place(default);
        self.ops(otherwise, None);
        self.code.place(after);
    }

    /// Jumps to the target whose case is in `VALUE`.
    fn search(&mut self, targets: &[(u64, Label)], default: Label) {
        if targets.len() <= MAX_CASES_IN_TURN {
            for &(case, target) in targets {
                self.jump_by_case(Comparison::Equal, case, target);
            }
            return self.code.jump(None, default);
        }
        let (lower, upper) = targets.split_at(targets.len() / 2);
        let to_upper = self.code.new_label();
        self.jump_by_case(Comparison::AtLeast, upper[0].0, to_upper);
        self.search(lower, default);
        self.code.place(to_upper);
        self.search(upper, default);
    }

    fn jump_by_case(&mut self, comparison: Comparison, case: u64, target: Label) {
        let (value, case) = (Operand::Reg(VALUE), Source::Constant(case));
        let condition = self.compare(comparison, Type::Int(64), value, case);
        self.code.jump(Some(condition), target);
    }

    fn jump_if(&mut self, test: &Value, outcome: bool, target: Label) {
        let condition = self.condition(test);
        self.code.jump(Some(if outcome { condition } else { condition.negated() }), target);
    }

    fn set(&mut self, place: &Place, value: &Value) {
        let Some((home, bits)) = self.home_of(place) else {
            self.evaluate(value);
            let held = self.hold(place_has_call(place));
            let address = self.address(place);
            self.held -= 1;
            return self.code.emit(Store(bits_of(place.ty()), address, held));
        };
        let is_old = |value: &Value| matches!(value, Value::Get(own) if own == place);
        let instruction = match value {
            Value::Binary(Operator::Add, old, more) | Value::Binary(Operator::Add, more, old)
                if is_old(old) =>
            {
                Update(Operator::Add, bits, home, self.at_hand(more))
            }
            Value::Binary(Operator::Sub, old, less) if is_old(old) => {
                Update(Operator::Sub, bits, home, self.at_hand(less))
            }
            Value::Advance(old, cells) if is_old(old) => {
                match constant_bytes(cells, self.cell_bytes) {
                    Some(bytes) => Update(Operator::Add, 64, home, Source::Constant(bytes as u64)),
                    None => Store(bits, home, self.at_hand(value)),
                }
            }
            _ => Store(bits, home, self.at_hand(value)),
        };
        self.code.emit(instruction);
    }

    fn at_hand(&mut self, value: &Value) -> Source {
        let source = self.source(value).unwrap_or_else(|| {
            self.evaluate(value);
            VALUE.into()
        });
        source.signed(bits_of(value.ty()))
    }
}

pub fn has_call(value: &Value) -> bool {
    let mut found = match value {
        Value::Get(place) => place_has_call(place),
        _ => matches!(value, Value::Runtime(..) | Value::Call(_)),
    };
    value.each_operand(|operand| found |= has_call(operand));
    found
}

fn place_has_call(place: &Place) -> bool {
    let mut found = false;
    place.each_operand(|operand| found |= has_call(operand));
    found
}
