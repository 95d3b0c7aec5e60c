//! A function's operations as instructions, in one pass and in the order written.

use super::assembler::{
    Arithmetic, Assembler, Condition, External, Label, Operand, RAX, RBX, RCX, RDI, RSP,
};
use super::homes::Homes;
use super::value::{Source, bits_of};
use crate::form::{Function, Op, Operator, Place, Type, Value};

/// A jump table may have this many entries for each case.
const MAX_TABLE_SPARSENESS: u64 = 8;

pub struct Emitter {
    pub code: Assembler,
    pub homes: Homes,
    pub cell_bytes: u32,
    /// Intermediate values that are being held, and the most there have been.
    pub held: usize,
    pub most_held: usize,
}

/// Appends the function to `text`, and what it refers to to `references`.
pub fn compile(
    function: &Function,
    cell: Type,
    text: &mut Vec<u8>,
    references: &mut Vec<(usize, External)>,
) {
    let (homes, cell_bytes) = (Homes::of(function), cell.bits() / 8);
    let mut body = Emitter { code: Assembler::default(), homes, cell_bytes, held: 0, most_held: 0 };
    body.ops(&function.body, None);

    // Calls need the stack aligned to 16 bytes, and the return address is on it already.
    let Emitter { code: mut body, homes: Homes { saved, slots, .. }, most_held, .. } = body;
    let frame = 8 * ((saved.len() + slots + most_held) | 1) as i32 - 8 * saved.len() as i32;
    let mut entry = Assembler::default();
    saved.iter().for_each(|&reg| entry.push(reg));
    entry.load(64, RBX, Operand::Reg(RDI));
    match function.is_main() {
        true => body.load_constant(RAX, 0),
        false => body.load(64, RAX, Operand::Reg(RBX)),
    }
    if frame > 0 {
        entry.apply_constant(Arithmetic::Sub, 64, Operand::Reg(RSP), frame);
        body.apply_constant(Arithmetic::Add, 64, Operand::Reg(RSP), frame);
    }
    saved.iter().rev().for_each(|&reg| body.pop(reg));
    body.ret();
    entry.finish(text, references);
    body.finish(text, references);
}

impl Emitter {
    /// `exit` is where a break goes.
    fn ops(&mut self, ops: &[Op], exit: Option<Label>) {
        for op in ops {
            match op {
                Op::Set(place, value) => self.set(place, value),
                Op::Do(call) => self.evaluate(call),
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
        let targets: Vec<(u64, Label)> =
            cases.iter().map(|case| (case.0, self.code.new_label())).collect();
        self.evaluate_exactly(value);
        let lowest = cases.iter().map(|case| case.0).min().unwrap_or(0);
        let span = cases.iter().map(|case| case.0 - lowest).max().unwrap_or(0);
        if span < MAX_TABLE_SPARSENESS * cases.len() as u64 {
            let mut table = vec![default; span as usize + 1];
            targets.iter().for_each(|&(case, label)| table[(case - lowest) as usize] = label);
            self.combine(Arithmetic::Sub, 64, Source::Constant(lowest));
            self.combine(Arithmetic::Compare, 64, Source::Constant(span + 1));
            self.code.jump(Some(Condition::BELOW.negated()), default);
            self.code.jump_by_table(&table);
        } else {
            for &(case, label) in &targets {
                self.combine(Arithmetic::Compare, 64, Source::Constant(case));
                self.code.jump(Some(Condition::EQUAL), label);
            }
            self.code.jump(None, default);
        }
        for ((_, ops), (_, label)) in cases.iter().zip(targets) {
            self.code.place(label);
            self.ops(ops, None);
            self.code.jump(None, after);
        }
        self.code.place(default);
        self.ops(otherwise, None);
        self.code.place(after);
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
            self.code.load(64, RCX, held);
            self.held -= 1;
            return self.code.store(bits_of(place.ty()), address, RCX);
        };
        let is_old = |value: &Value| matches!(value, Value::Get(own) if own == place);
        match value {
            Value::Binary(Operator::Add, old, more) | Value::Binary(Operator::Add, more, old)
                if is_old(old) =>
            {
                self.update(Arithmetic::Add, bits, home, more)
            }
            Value::Binary(Operator::Sub, old, less) if is_old(old) => {
                self.update(Arithmetic::Sub, bits, home, less)
            }
            Value::Advance(old, cells) if is_old(old) => match self.constant_bytes(cells) {
                Some(bytes) => self.code.apply_constant(Arithmetic::Add, 64, home, bytes),
                None => self.overwrite(bits, home, value),
            },
            _ => self.overwrite(bits, home, value),
        }
    }

    fn overwrite(&mut self, bits: u32, home: Operand, value: &Value) {
        let source = self.source(value);
        match (home, source, source.and_then(|source| source.immediate(bits))) {
            (Operand::Reg(reg), Some(source), _) => self.load(reg, source),
            (_, _, Some(constant)) => self.code.store_constant(bits, home, constant),
            _ => {
                let reg = self.in_register(value);
                self.code.store(bits, home, reg);
            }
        }
    }

    fn update(&mut self, operation: Arithmetic, bits: u32, home: Operand, amount: &Value) {
        match self.source(amount).and_then(|source| source.immediate(bits_of(amount.ty()))) {
            Some(constant) => self.code.apply_constant(operation, bits, home, constant),
            None => {
                let reg = self.in_register(amount);
                self.code.apply_in_place(operation, bits, home, reg);
            }
        }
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
