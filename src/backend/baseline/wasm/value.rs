//! Values as instructions that leave them on the stack.
//!
//! One of 8 or 16 bits may have garbage above its width. That is cut off only where it would show.

use wasm_encoder::MemArg;

use super::function::Emitter;
use super::{PADDED_ZERO, at_offset, bytes_of, is_wide};
use crate::backend::baseline::External;
use crate::lir::{Comparison, Operator, POINTER, Place, Type, Value};

const CALL: u8 = 0x10;
const I32_CONST: u8 = 0x41;

impl Emitter<'_> {
    /// Calls a function, or takes the address of data.
    fn refer_to(&mut self, target: External) {
        self.text.bytes.push(if target.is_function() { CALL } else { I32_CONST });
        self.text.references.push((self.text.bytes.len(), target));
        self.text.bytes.extend(PADDED_ZERO);
    }

    /// Leaves an address on the stack, and returns what a load or a store is to add. It must be no variable.
    pub fn address(&mut self, place: &Place) -> MemArg {
        let (size, mut offset) = (bytes_of(place.ty()), 0);
        match place {
            Place::Var(_) => unreachable!("a local has no address"),
            Place::Field(..) => unreachable!("the baseline gets nothing meant for a reader"),
            Place::Cell(_, pointer, index) => {
                self.value(pointer);
                // This addition does not wrap, so it is only for a pointer that is surely in memory.
                match **index {
                    Value::Constant(_, cells @ ..0x1_0000) if **pointer == POINTER.get() => {
                        offset = cells * u64::from(size)
                    }
                    _ => self.advance(index, size),
                }
            }
            Place::Entry(_, table, index) => {
                self.refer_to(External::Table(*table));
                self.advance(index, size);
            }
            Place::Register(register) => {
                self.refer_to(External::Registers);
                offset = 8 * register.number() as u64;
            }
        }
        at_offset(offset)
    }

    fn advance(&mut self, index: &Value, size: u32) {
        if let Value::Constant(_, index) = index {
            self.code().i32_const((*index as i32).wrapping_mul(size as i32)).i32_add();
        } else {
            self.convert(index, Type::Int(32));
            self.code().i32_const(size as i32).i32_mul().i32_add();
        }
    }

    /// Leaves no garbage in the upper bits.
    fn exact(&mut self, value: &Value) {
        self.value(value);
        let is_clean = matches!(value, Value::Constant(..) | Value::Get(Place::Cell(..)));
        if let (Type::Int(bits @ ..32), false) = (value.ty(), is_clean) {
            self.code().i32_const((1 << bits) - 1).i32_and();
        }
    }

    /// Leaves anything but 0 if it is true.
    pub fn test(&mut self, test: &Value) {
        match test {
            Value::Odds(test, _) => self.test(test),
            Value::Compare(Comparison::NotEqual, a, b)
                if !is_wide(a.ty()) && matches!(**b, Value::Constant(_, 0)) =>
            {
                self.exact(a)
            }
            _ => self.value(test),
        }
    }

    /// A call with no result leaves 0.
    pub fn value(&mut self, value: &Value) {
        match value {
            Value::Constant(ty, bits) if is_wide(*ty) => _ = self.code().i64_const(*bits as i64),
            Value::Constant(_, bits) => _ = self.code().i32_const(*bits as i32),
            Value::Get(place) => self.get(place),
            Value::Table(number) => self.refer_to(External::Table(*number)),
            Value::Advance(pointer, cells) => {
                self.value(pointer);
                self.advance(cells, self.cell.bits() / 8);
            }
            Value::Binary(operator, a, b) => self.binary(*operator, a, b),
            Value::Compare(comparison, a, b) => self.compare(*comparison, a, b),
            Value::Convert(ty, value) => self.convert(value, *ty),
            Value::Select(test, then, otherwise) => {
                self.value(then);
                self.value(otherwise);
                self.test(test);
                self.code().select();
            }
            Value::Odds(value, _) | Value::Argument(_, value) => self.value(value),
            Value::Lane(_) => unreachable!("the baseline gets nothing meant for a reader"),
            Value::Runtime(routine, arguments) => {
                arguments.iter().for_each(|argument| self.value(argument));
                self.refer_to(External::routine(routine, arguments));
                if routine.result.is_none() {
                    self.code().i32_const(0);
                }
            }
            Value::Call(function) => {
                self.value(&POINTER.get());
                self.refer_to(External::Function(*function));
            }
            Value::Matches(at, _, stop) => self.matches(at, *stop),
            Value::LowestBit(bits) => {
                self.value(bits);
                self.code().i64_ctz();
            }
            Value::HighestBit(bits) => {
                self.value(bits);
                self.code().i64_clz().i64_const(63).i64_xor();
            }
        }
    }

    fn get(&mut self, place: &Place) {
        if let Place::Var(var) = place {
            let local = self.local(*var);
            self.code().local_get(local);
            return;
        }
        let address = self.address(place);
        let mut code = self.code();
        match bytes_of(place.ty()) {
            1 => code.i32_load8_u(address),
            2 => code.i32_load16_u(address),
            4 => code.i32_load(address),
            _ => code.i64_load(address),
        };
    }

    fn convert(&mut self, value: &Value, ty: Type) {
        if ty.bits() > value.ty().bits() {
            self.exact(value)
        } else {
            self.value(value)
        }
        match (is_wide(value.ty()), is_wide(ty)) {
            (true, false) => _ = self.code().i32_wrap_i64(),
            (false, true) => _ = self.code().i64_extend_i32_u(),
            _ => {}
        }
    }

    fn binary(&mut self, operator: Operator, a: &Value, b: &Value) {
        let shows_junk = matches!(operator, Operator::Div | Operator::ShiftRight);
        for operand in [a, b] {
            if shows_junk { self.exact(operand) } else { self.value(operand) }
        }
        let mut code = self.code();
        match (operator, is_wide(a.ty())) {
            (Operator::Add, false) => code.i32_add(),
            (Operator::Add, true) => code.i64_add(),
            (Operator::Sub, false) => code.i32_sub(),
            (Operator::Sub, true) => code.i64_sub(),
            (Operator::Mul, false) => code.i32_mul(),
            (Operator::Mul, true) => code.i64_mul(),
            (Operator::Div, false) => code.i32_div_u(),
            (Operator::Div, true) if a.ty() == Type::Index => code.i64_div_s(),
            (Operator::Div, true) => code.i64_div_u(),
            (Operator::And, false) => code.i32_and(),
            (Operator::And, true) => code.i64_and(),
            (Operator::Or, false) => code.i32_or(),
            (Operator::Or, true) => code.i64_or(),
            (Operator::ShiftRight, false) => code.i32_shr_u(),
            (Operator::ShiftRight, true) => code.i64_shr_u(),
        };
    }

    fn compare(&mut self, comparison: Comparison, a: &Value, b: &Value) {
        self.exact(a);
        self.exact(b);
        let (mut code, is_signed) = (self.code(), a.ty() == Type::Index);
        match (comparison, is_wide(a.ty())) {
            (Comparison::Equal, false) => code.i32_eq(),
            (Comparison::Equal, true) => code.i64_eq(),
            (Comparison::NotEqual, false) => code.i32_ne(),
            (Comparison::NotEqual, true) => code.i64_ne(),
            (Comparison::Less, false) => code.i32_lt_u(),
            (Comparison::Less, true) if is_signed => code.i64_lt_s(),
            (Comparison::Less, true) => code.i64_lt_u(),
            (Comparison::AtLeast, false) => code.i32_ge_u(),
            (Comparison::AtLeast, true) if is_signed => code.i64_ge_s(),
            (Comparison::AtLeast, true) => code.i64_ge_u(),
        };
    }
}
