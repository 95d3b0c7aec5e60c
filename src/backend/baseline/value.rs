//! Values as instructions. Each is worked out in RAX, with RCX and RDX as scratch.
//!
//! A register or a slot may hold junk above its value's width. That is cut off only where it would show.

use super::assembler::{
    Arithmetic, Condition, External, Operand, RAX, RBX, RCX, RDI, RDX, RSI, Reg,
};
use super::function::{Emitter, has_call};
use super::homes::slot;
use crate::form::{Comparison, Operator, Place, Type, Value};

const ARGUMENTS: [Reg; 6] = [RDI, RSI, RDX, RCX, Reg(8), Reg(9)];
/// For intermediate values, which no variable uses.
const HOLDS: [Reg; 2] = [Reg(10), Reg(11)];

/// A value that can be had without working anything out.
#[derive(Clone, Copy)]
pub enum Source {
    Constant(u64),
    /// With the bits that may be read there.
    Stored(Operand, u32),
}

impl Source {
    /// A constant as an instruction of this width holds it.
    pub fn immediate(self, bits: u32) -> Option<i32> {
        let Source::Constant(value) = self else { return None };
        i32::try_from((value << (64 - bits)) as i64 >> (64 - bits)).ok()
    }
}

/// A test takes a byte.
pub fn bits_of(ty: Type) -> u32 {
    ty.bits().max(8)
}

/// The width in which to compute values of a type.
fn word_bits(ty: Type) -> u32 {
    ty.bits().max(32)
}

impl Emitter {
    /// Where a place is, if no instruction is needed to find out, and the bits to move there.
    pub fn home_of(&self, place: &Place) -> Option<(Operand, u32)> {
        match place {
            Place::Var(var) => Some((self.homes.of_variable[var.0], word_bits(var.1))),
            Place::Cell(ty, pointer, index) => {
                let Source::Stored(Operand::Reg(base), _) = self.source(pointer)? else {
                    return None;
                };
                Some((Operand::Memory(base, self.constant_bytes(index)?), ty.bits()))
            }
            Place::Register(_) | Place::Entry(..) => None,
        }
    }

    pub fn constant_bytes(&self, cells: &Value) -> Option<i32> {
        let Value::Constant(_, cells) = cells else { return None };
        i32::try_from(*cells as i64).ok()?.checked_mul(self.cell_bytes as i32)
    }

    pub fn source(&self, value: &Value) -> Option<Source> {
        match value {
            Value::Constant(_, bits) => Some(Source::Constant(*bits)),
            Value::Get(place) => self.home_of(place).map(|(home, bits)| Source::Stored(home, bits)),
            _ => None,
        }
    }

    pub fn load(&mut self, to: Reg, source: Source) {
        match source {
            Source::Constant(value) => self.code.load_constant(to, value),
            Source::Stored(from, bits) => self.code.load(bits, to, from),
        }
    }

    pub fn in_register(&mut self, value: &Value) -> Reg {
        if let Some(Source::Stored(Operand::Reg(reg), _)) = self.source(value) {
            return reg;
        }
        self.evaluate(value);
        RAX
    }

    /// Puts RAX aside until `held` is decreased again.
    pub fn hold(&mut self, across_a_call: bool) -> Operand {
        let place = match HOLDS.get(self.held) {
            Some(&reg) if !across_a_call => Operand::Reg(reg),
            _ => {
                self.most_held = self.most_held.max(self.held + 1);
                slot(self.homes.slots + self.held)
            }
        };
        self.held += 1;
        self.code.store(64, place, RAX);
        place
    }

    /// Works out `first` in RAX. What is returned for `second` lasts until something else is held.
    fn pair(&mut self, first: &Value, second: &Value) -> Source {
        if let Some(source) = self.source(second) {
            self.evaluate(first);
            return source;
        }
        self.evaluate(second);
        let held = self.hold(has_call(first));
        self.evaluate(first);
        self.held -= 1;
        Source::Stored(held, 64)
    }

    /// What an instruction of this width can read, which may be a copy in RCX.
    fn operand(&mut self, source: Source, bits: u32) -> Operand {
        match source {
            Source::Stored(operand, readable) if readable >= bits => operand,
            _ => {
                self.load(RCX, source);
                Operand::Reg(RCX)
            }
        }
    }

    /// RAX with `other`.
    pub fn combine(&mut self, operation: Arithmetic, bits: u32, other: Source) {
        match other.immediate(bits) {
            Some(constant) => {
                self.code.apply_constant(operation, bits, Operand::Reg(RAX), constant)
            }
            None => {
                let other = self.operand(other, bits);
                self.code.apply(operation, bits, RAX, other);
            }
        }
    }

    /// The result may use RAX, but not RCX.
    pub fn address(&mut self, place: &Place) -> Operand {
        match place {
            Place::Var(var) => self.homes.of_variable[var.0],
            Place::Cell(_, pointer, index) => self.element(pointer, index, self.cell_bytes),
            Place::Entry(ty, table, index) => {
                self.element(&Value::Table(*table), index, ty.bits() / 8)
            }
            Place::Register(register) => {
                self.code.load_external_address(External::Registers);
                Operand::Memory(RAX, 8 * register.number() as i32)
            }
        }
    }

    fn element(&mut self, pointer: &Value, index: &Value, scale: u32) -> Operand {
        let index = self.pair(pointer, index);
        self.load(RDX, index);
        Operand::Indexed(RAX, RDX, scale)
    }

    /// With no junk.
    pub fn evaluate_exactly(&mut self, value: &Value) {
        let bits = bits_of(value.ty());
        match self.source(value) {
            Some(Source::Stored(from, _)) => self.code.load(bits, RAX, from),
            _ => {
                self.evaluate(value);
                self.code.load(bits, RAX, Operand::Reg(RAX));
            }
        }
    }

    pub fn evaluate(&mut self, value: &Value) {
        match value {
            Value::Constant(_, bits) => self.code.load_constant(RAX, *bits),
            Value::Get(place) => {
                let (from, bits) =
                    self.home_of(place).unwrap_or_else(|| (self.address(place), place.ty().bits()));
                self.code.load(bits, RAX, from);
            }
            Value::Table(number) => self.code.load_external_address(External::Table(*number)),
            Value::Advance(pointer, cells) => {
                let element = self.element(pointer, cells, self.cell_bytes);
                self.code.load_address(RAX, element);
            }
            Value::Binary(operator, a, b) => self.binary(*operator, a, b),
            Value::Compare(..) | Value::Odds(..) => {
                let condition = self.condition(value);
                self.code.store_condition(condition, RAX);
            }
            Value::Convert(ty, value) if ty.bits() <= value.ty().bits() => self.evaluate(value),
            Value::Argument(_, value) => self.evaluate(value),
            Value::Convert(_, value) => self.evaluate_exactly(value),
            Value::Select(test, then, otherwise) => self.select(test, then, otherwise),
            Value::Runtime(routine, arguments) => {
                self.pass(arguments);
                self.code.call(External::Routine { part: routine.part, name: routine.name });
            }
            Value::Call(function) => {
                self.code.load(64, RDI, Operand::Reg(RBX));
                self.code.call(External::Function(*function));
            }
            Value::Matches(..) | Value::LowestBit(_) | Value::HighestBit(_) => {
                unreachable!("cold code has no vectors")
            }
        }
    }

    fn binary(&mut self, operator: Operator, a: &Value, b: &Value) {
        let (exact_bits, bits) = (bits_of(a.ty()), word_bits(a.ty()));
        let other = self.pair(a, b);
        match (operator, other.immediate(exact_bits)) {
            (Operator::Add, _) => self.combine(Arithmetic::Add, bits, other),
            (Operator::Sub, _) => self.combine(Arithmetic::Sub, bits, other),
            (Operator::And, _) => self.combine(Arithmetic::And, bits, other),
            (Operator::Or, _) => self.combine(Arithmetic::Or, bits, other),
            (Operator::Mul, Some(factor)) => self.code.multiply_by_constant(bits, RAX, factor),
            (Operator::Mul, None) => {
                let other = self.operand(other, bits);
                self.code.multiply(bits, RAX, other);
            }
            (Operator::Div | Operator::ShiftRight, _) => {
                self.load(RCX, other);
                self.code.load(exact_bits, RCX, Operand::Reg(RCX));
                self.code.load(exact_bits, RAX, Operand::Reg(RAX));
                match operator {
                    Operator::Div => self.code.divide(bits, a.ty() == Type::Index),
                    _ => self.code.shift_right(),
                }
            }
        }
    }

    fn select(&mut self, test: &Value, then: &Value, otherwise: &Value) {
        let held_before = self.held;
        let is_disturbed = has_call(test) || has_call(otherwise);
        let then = self.set_aside(then, is_disturbed);
        let otherwise = self.set_aside(otherwise, is_disturbed);
        let condition = self.condition(test);
        self.load(RAX, otherwise);
        self.load(RCX, then);
        self.code.load_if(condition, RAX, Operand::Reg(RCX));
        self.held = held_before;
    }

    fn set_aside(&mut self, value: &Value, across_a_call: bool) -> Source {
        self.source(value).unwrap_or_else(|| {
            self.evaluate(value);
            Source::Stored(self.hold(across_a_call), 64)
        })
    }

    /// No variable that a call mentions lives in an argument's register.
    fn pass(&mut self, arguments: &[Value]) {
        let held_before = self.held;
        let is_disturbed = arguments.iter().any(has_call);
        let sources: Vec<Source> =
            arguments.iter().map(|value| self.set_aside(value, is_disturbed)).collect();
        ARGUMENTS.into_iter().zip(sources).for_each(|(reg, source)| self.load(reg, source));
        self.held = held_before;
    }

    /// Sets the flags, and returns the condition under which the test is true.
    pub fn condition(&mut self, test: &Value) -> Condition {
        let (comparison, a, b) = match test {
            Value::Odds(test, _) => return self.condition(test),
            Value::Compare(comparison, a, b) => (*comparison, &**a, &**b),
            flag => (Comparison::NotEqual, flag, &Value::Constant(Type::Bool, 0)),
        };
        let bits = bits_of(a.ty());
        match (self.source(a), self.source(b).and_then(|source| source.immediate(bits))) {
            (Some(Source::Stored(a, _)), Some(b)) => {
                self.code.apply_constant(Arithmetic::Compare, bits, a, b)
            }
            _ => {
                let b = self.pair(a, b);
                self.combine(Arithmetic::Compare, bits, b);
            }
        }
        let less = if a.ty() == Type::Index { Condition::LESS } else { Condition::BELOW };
        match comparison {
            Comparison::Equal => Condition::EQUAL,
            Comparison::NotEqual => Condition::EQUAL.negated(),
            Comparison::Less => less,
            Comparison::AtLeast => less.negated(),
        }
    }
}
