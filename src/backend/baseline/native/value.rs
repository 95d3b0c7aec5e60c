//! Values as instructions. Each is worked out in `VALUE`.

use super::function::{Emitter, has_call};
use super::machine::Instruction::{Advance, Apply, Choose, Compare, Extend, Load, Store, Truth};
use super::machine::{Condition, INDEX, Operand, Source, VALUE, bits_of, word_bits};
use crate::backend::baseline::External;
use crate::lir::{Comparison, POINTER, Place, Type, Value};

/// The bytes in so many values of this size, if that is a small constant.
pub fn constant_bytes(count: &Value, size: u32) -> Option<i32> {
    let Value::Constant(_, count) = count else { return None };
    i32::try_from(*count as i64).ok()?.checked_mul(size as i32)
}

impl Emitter {
    /// Where a place is, if no instruction is needed to find out, and the bits to move there.
    pub fn home_of(&self, place: &Place) -> Option<(Operand, u32)> {
        match place {
            Place::Var(var) => Some((self.homes[var.0], word_bits(var.1))),
            Place::Cell(ty, pointer, index) => {
                let Source::Stored(Operand::Reg(base), _) = self.source(pointer)? else {
                    return None;
                };
                Some((Operand::Memory(base, constant_bytes(index, ty.bits() / 8)?), ty.bits()))
            }
            Place::Register(_) | Place::Entry(..) | Place::Field(..) => None,
        }
    }

    pub fn source(&self, value: &Value) -> Option<Source> {
        match value {
            Value::Constant(_, bits) => Some(Source::Constant(*bits)),
            Value::Get(place) => self.home_of(place).map(|(home, bits)| Source::Stored(home, bits)),
            _ => None,
        }
    }

    /// Puts `VALUE` aside until `held` is decreased again.
    pub fn hold(&mut self, across_a_call: bool) -> Source {
        let place = match self.convention.holds.get(self.held) {
            Some(&reg) if !across_a_call => Operand::Reg(reg),
            _ => {
                self.most_held = self.most_held.max(self.held + 1);
                self.convention.slot(self.first_held_slot + self.held)
            }
        };
        self.held += 1;
        self.code.emit(Store(64, place, VALUE.into()));
        Source::Stored(place, 64)
    }

    /// Works out `first`. What is returned for `second` lasts until something else is held.
    fn pair(&mut self, first: &Value, second: &Value) -> Source {
        let held_before = self.held;
        let second = self.set_aside(second, || has_call(first));
        self.evaluate(first);
        self.held = held_before;
        second
    }

    fn set_aside(&mut self, value: &Value, across_a_call: impl FnOnce() -> bool) -> Source {
        self.source(value).unwrap_or_else(|| {
            self.evaluate(value);
            self.hold(across_a_call())
        })
    }

    /// The result may use `VALUE`.
    pub fn address(&mut self, place: &Place) -> Operand {
        match place {
            Place::Var(var) => return self.homes[var.0],
            Place::Field(..) => unreachable!("the baseline gets nothing meant for a reader"),
            Place::Cell(ty, pointer, index) => self.element(pointer, index, ty.bits() / 8),
            Place::Entry(ty, table, index) => {
                self.element(&Value::Table(*table), index, ty.bits() / 8)
            }
            Place::Register(register) => {
                self.code.refer_to(External::Registers);
                return Operand::Memory(VALUE, 8 * register.number() as i32);
            }
        }
        Operand::Memory(VALUE, 0)
    }

    fn element(&mut self, pointer: &Value, index: &Value, scale: u32) {
        let index = self.pair(pointer, index);
        self.code.emit(Load(INDEX, index));
        self.code.emit(Advance(scale));
    }

    /// Leaves no garbage in the upper bits.
    pub fn evaluate_exactly(&mut self, value: &Value) {
        let from = match self.source(value) {
            Some(Source::Stored(from, _)) => from,
            _ => {
                self.evaluate(value);
                Operand::Reg(VALUE)
            }
        };
        self.code.emit(Extend(bits_of(value.ty()), from));
    }

    pub fn evaluate(&mut self, value: &Value) {
        match value {
            Value::Constant(_, bits) => self.code.emit(Load(VALUE, Source::Constant(*bits))),
            Value::Get(place) => {
                let (from, bits) =
                    self.home_of(place).unwrap_or_else(|| (self.address(place), place.ty().bits()));
                self.code.emit(Load(VALUE, Source::Stored(from, bits)));
            }
            Value::Table(number) => self.code.refer_to(External::Table(*number)),
            Value::Advance(pointer, cells) => self.element(pointer, cells, self.cell_bytes),
            Value::Binary(operator, a, b) => {
                let other = self.pair(a, b);
                self.code.emit(Apply(*operator, a.ty(), other.signed(bits_of(a.ty()))));
            }
            Value::Compare(..) | Value::Odds(..) => {
                let condition = self.condition(value);
                self.code.emit(Truth(condition));
            }
            Value::Convert(ty, value) if ty.bits() <= value.ty().bits() => self.evaluate(value),
            Value::Argument(_, value) => self.evaluate(value),
            Value::Lane(_) => unreachable!("the baseline gets nothing meant for a reader"),
            Value::Convert(_, value) => self.evaluate_exactly(value),
            Value::Select(test, then, otherwise) => self.select(test, then, otherwise),
            Value::Runtime(routine, arguments) => {
                self.call(External::routine(routine, arguments), arguments)
            }
            Value::Call(function) => self.call(External::Function(*function), &[POINTER.get()]),
            Value::Matches(..) | Value::LowestBit(_) | Value::HighestBit(_) => {
                unreachable!("cold code has no vectors")
            }
        }
    }

    fn select(&mut self, test: &Value, then: &Value, otherwise: &Value) {
        let held_before = self.held;
        let is_disturbed = || has_call(test) || has_call(otherwise);
        let then = self.set_aside(then, is_disturbed);
        let otherwise = self.set_aside(otherwise, is_disturbed);
        let condition = self.condition(test);
        self.code.emit(Choose(condition, then, otherwise));
        self.held = held_before;
    }

    /// No variable that a call mentions lives in an argument's register.
    fn call(&mut self, target: External, arguments: &[Value]) {
        let held_before = self.held;
        let is_disturbed = || arguments.iter().any(has_call);
        let sources = Vec::from_iter(arguments.iter().map(|it| self.set_aside(it, is_disturbed)));
        // A store may spoil a register that takes an argument, so those on the stack go first.
        for (number, &source) in sources.iter().enumerate().rev() {
            self.code.emit(match self.convention.arguments.get(number) {
                Some(&reg) => Load(reg, source),
                None => Store(64, self.convention.slot(number), source),
            });
        }
        self.code.refer_to(target);
        self.held = held_before;
    }

    /// Compares, and returns the condition under which the test is true.
    pub fn condition(&mut self, test: &Value) -> Condition {
        let (comparison, a, b) = match test {
            Value::Odds(test, _) => return self.condition(test),
            Value::Compare(comparison, a, b) => (*comparison, &**a, &**b),
            flag => (Comparison::NotEqual, flag, &Value::Constant(Type::Bool, 0)),
        };
        let (left, right) = match (self.source(a), b) {
            (Some(Source::Stored(left, _)), Value::Constant(_, b)) => (left, Source::Constant(*b)),
            _ => (Operand::Reg(VALUE), self.pair(a, b)),
        };
        self.compare(comparison, a.ty(), left, right)
    }

    pub fn compare(&mut self, how: Comparison, ty: Type, a: Operand, b: Source) -> Condition {
        self.code.emit(Compare(bits_of(ty), a, b));
        let (is_signed, is_with_zero) = (ty == Type::Index, b == Source::Constant(0));
        Condition { comparison: how, is_signed, is_with_zero }
    }
}
