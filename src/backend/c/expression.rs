//! Values as C expressions.
//!
//! C widens 8- and 16-bit operands to `int`, so sums and products of them may carry garbage above the
//! cell's width. That is cut off only where it would show, and products are made unsigned, since
//! they could overflow `int`.

use super::Printer;
use super::prelude::{Word, string};
use crate::lir::runtime;
use crate::lir::runtime::Register;
use crate::lir::{Comparison, Lane, Operator, Place, Table, Type, Value, Var};

/// A longer text is a table, written over several lines.
const MAX_INLINE_TEXT: usize = 100;

/// How tightly an expression holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    /// Needs brackets in any larger expression, if only to keep compilers from warning.
    Loose,
    Sum,
    Product,
    Prefix,
    Whole,
}

fn may_carry_garbage(value: &Value) -> bool {
    let is_arithmetic =
        matches!(value, Value::Binary(Operator::Add | Operator::Sub | Operator::Mul, ..));
    is_arithmetic && matches!(value.ty(), Type::Int(..32))
}

impl Printer<'_> {
    /// Prints a value for a place or a parameter of its type, which converts it by itself.
    pub(super) fn stored(&mut self, value: &Value) -> String {
        match value {
            Value::Convert(Type::Int(_) | Type::Index, number)
                if number.ty() != Type::Pointer && !matches!(**number, Value::Constant(..)) =>
            {
                self.exact(number)
            }
            _ => self.added(value),
        }
    }

    /// Prints the right side of `+=` or `-=`, which truncate by themselves.
    pub(super) fn added(&mut self, value: &Value) -> String {
        small_number(value).unwrap_or_else(|| self.operand(value, Binding::Loose))
    }

    pub(super) fn exact(&mut self, value: &Value) -> String {
        self.exact_operand(value, Binding::Loose)
    }

    fn operand(&mut self, value: &Value, at_least: Binding) -> String {
        let (text, binding) = self.expression(value);
        if binding < at_least { format!("({text})") } else { text }
    }

    fn exact_operand(&mut self, value: &Value, at_least: Binding) -> String {
        match may_carry_garbage(value) {
            true => {
                format!("({}){}", self.type_name(value.ty()), self.operand(value, Binding::Prefix))
            }
            false => self.operand(value, at_least),
        }
    }

    pub(super) fn place(&mut self, place: &Place) -> String {
        match place {
            Place::Var(var) => self.variable(*var),
            Place::Cell(Type::Pointer, pointer, _) => {
                self.used.function("window", "inline void *", "bf_tape_at", "const void *");
                format!("bf_tape_at({})", self.exact(pointer))
            }
            Place::Cell(ty, pointer, index) => {
                if let Value::Lane(lane) = &**pointer {
                    return self.lane(lane);
                }
                let (pointer, index) = (self.operand(pointer, Binding::Whole), self.exact(index));
                if *ty == self.module.cell {
                    return format!("{pointer}[{index}]");
                }
                self.used.words.insert(Word::As);
                format!("AS({}, {pointer})[{index}]", self.type_name(*ty))
            }
            Place::Register(register) => {
                self.used.parts.insert(Register::PART);
                self.used.has_registers = true;
                match register.name() {
                    (name, Some(axis)) => format!("bf_registers.{name}[{axis}]"),
                    (name, None) if register.is_volatile() => {
                        format!("*(volatile int64_t *)&bf_registers.{name}")
                    }
                    (name, None) => format!("bf_registers.{name}"),
                }
            }
            Place::Field(field, window) => self.field(*field, window),
            Place::Entry(_, table, index) => {
                format!("{}[{}]", self.exact(&Value::Table(*table)), self.exact(index))
            }
        }
    }

    fn lane(&mut self, lane: &Lane) -> String {
        let (function, row) = (self.used.site(&lane.site), self.exact(&lane.row));
        let member = &lane.site.members[lane.member].name;
        match lane.sites {
            0 => format!("{function}({row})->{member}"),
            sites => format!("{function}({row})[{sites}].{member}"),
        }
    }

    fn expression(&mut self, value: &Value) -> (String, Binding) {
        let text = match value {
            Value::Constant(ty, bits) => return constant(*ty, *bits),
            Value::Get(place) => {
                if let Place::Var(Var(number, _)) = place {
                    self.read.insert(*number);
                }
                self.place(place)
            }
            Value::Table(number) => match &self.module.tables[*number] {
                Table::Text(text) if text.len() <= MAX_INLINE_TEXT => string(text),
                _ => {
                    self.used.tables.insert(*number);
                    format!("table{number}")
                }
            },
            Value::Argument(name, value) => {
                self.parameter(name, value);
                name.to_string()
            }
            // The runtime's pointers point to no type.
            Value::Advance(pointer, cells)
                if matches!(**pointer, Value::Get(Place::Field(..) | Place::Cell(..))) =>
            {
                let (pointer, cells) = (self.exact(pointer), self.operand(cells, Binding::Product));
                return (format!("(cell *){pointer} + {cells}"), Binding::Sum);
            }
            Value::Advance(pointer, cells) => {
                return match **cells {
                    Value::Constant(_, bits) if (bits as i64) < 0 => {
                        self.binary(Operator::Sub, pointer, &Value::index(-(bits as i64)))
                    }
                    _ => self.binary(Operator::Add, pointer, cells),
                };
            }
            Value::Lane(lane) => return (format!("&{}", self.lane(lane)), Binding::Prefix),
            Value::Binary(operator, a, b) => return self.binary(*operator, a, b),
            Value::Compare(comparison, a, b) => {
                let symbol = match comparison {
                    Comparison::Equal => "==",
                    Comparison::NotEqual => "!=",
                    Comparison::Less => "<",
                    Comparison::AtLeast => ">=",
                };
                let a = self.exact_operand(a, Binding::Sum);
                let b = small_number(b).unwrap_or_else(|| self.exact_operand(b, Binding::Sum));
                return (format!("{a} {symbol} {b}"), Binding::Loose);
            }
            Value::Convert(Type::Index, pointer) if pointer.ty() == Type::Pointer => {
                self.used.words.insert(Word::AddressOf);
                format!("address_of({})", self.exact(pointer))
            }
            Value::Convert(ty, value) => {
                let via =
                    if [*ty, value.ty()].contains(&Type::Pointer) { "(uintptr_t)" } else { "" };
                let value = self.exact_operand(value, Binding::Prefix);
                return (format!("({}){via}{value}", self.type_name(*ty)), Binding::Prefix);
            }
            Value::Select(test, then, otherwise) => {
                let [test, then, otherwise] =
                    [test, then, otherwise].map(|x| self.exact_operand(x, Binding::Sum));
                return (format!("{test} ? {then} : {otherwise}"), Binding::Loose);
            }
            // clang crashes on odds in a function that it is told not to optimise.
            Value::Odds(test, _) if !self.function.is_hot || self.module.is_plain => {
                return self.expression(test);
            }
            Value::Odds(test, percent) => {
                self.used.words.insert(Word::Odds);
                format!("ODDS({}, {percent})", self.exact(test))
            }
            Value::Runtime(routine, arguments) => {
                self.used.routine(routine, arguments);
                let character =
                    arguments.first().filter(|_| **routine == runtime::PUT).and_then(as_character);
                let arguments: Vec<String> = match character {
                    Some(character) => vec![format!("'{character}'")],
                    None => arguments.iter().map(|argument| self.stored(argument)).collect(),
                };
                format!("{}({})", routine.name, arguments.join(", "))
            }
            Value::Call(function) => {
                self.used.functions.insert(*function);
                self.read.insert(0);
                format!("{}(p)", self.module.functions[*function].name)
            }
            Value::Matches(at, _, stop) => {
                let name = format!("bf_match_{}", self.module.cell.bits());
                self.used.function("match", "inline uint64_t ", &name, "const void *, cell");
                format!("{name}({}, {})", self.exact(at), constant(self.module.cell, *stop).0)
            }
            Value::LowestBit(bits) | Value::HighestBit(bits) => {
                let is_lowest = matches!(value, Value::LowestBit(_));
                let name = if is_lowest { "bf_lowest_bit" } else { "bf_highest_bit" };
                self.used.function("match", "inline int64_t ", name, "uint64_t");
                format!("{name}({})", self.exact(bits))
            }
        };
        (text, Binding::Whole)
    }

    fn binary(&mut self, operator: Operator, a: &Value, b: &Value) -> (String, Binding) {
        let is_narrow = matches!(a.ty(), Type::Int(..32));
        let (symbol, binding) = match (operator, a.ty()) {
            (Operator::Add, _) => ("+", Binding::Sum),
            (Operator::Sub, _) => ("-", Binding::Sum),
            (Operator::Mul, _) => ("*", Binding::Product),
            (Operator::Div, _) => ("/", Binding::Product),
            (Operator::And, Type::Bool) => ("&&", Binding::Loose),
            (Operator::Or, Type::Bool) => ("||", Binding::Loose),
            (Operator::And, _) => ("&", Binding::Loose),
            (Operator::Or, _) => ("|", Binding::Loose),
            (Operator::ShiftRight, _) => (">>", Binding::Loose),
        };
        let short = small_number(b).filter(|_| !is_narrow);
        let (a, b) = match (operator, b) {
            (Operator::Add | Operator::Sub, Value::Convert(Type::Index, flag))
                if flag.ty() == Type::Bool && !matches!(a, Value::Constant(..)) =>
            {
                (self.operand(a, Binding::Sum), self.operand(flag, Binding::Product))
            }
            (Operator::Add | Operator::Sub, _) => {
                (self.operand(a, Binding::Sum), self.operand(b, Binding::Product))
            }
            (Operator::Mul, Value::Constant(_, factor)) if is_narrow => {
                (self.operand(a, Binding::Product), format!("{factor}u"))
            }
            (Operator::Mul, _) if is_narrow => (
                format!("(unsigned){}", self.operand(a, Binding::Prefix)),
                self.operand(b, Binding::Prefix),
            ),
            (Operator::Mul, _) => {
                (self.operand(a, Binding::Product), self.operand(b, Binding::Prefix))
            }
            _ => (self.exact_operand(a, Binding::Prefix), self.exact_operand(b, Binding::Prefix)),
        };
        (format!("{a} {symbol} {}", short.unwrap_or(b)), binding)
    }
}

fn constant(ty: Type, bits: u64) -> (String, Binding) {
    let text = match ty {
        Type::Pointer => "NULL".into(),
        Type::Index if bits as i64 == i64::MIN => "INT64_MIN".into(),
        Type::Index => return ((bits as i64).to_string(), Binding::Prefix),
        Type::Int(64) if bits > 0xFFFF => format!("{bits:#x}ull"),
        Type::Int(64) => format!("{bits}ull"),
        Type::Int(32) => format!("{bits}u"),
        Type::Int(_) | Type::Bool => bits.to_string(),
    };
    (text, Binding::Whole)
}

/// An unsigned constant without its suffix, for where C converts it to its type anyway.
fn small_number(value: &Value) -> Option<String> {
    let Value::Constant(Type::Int(_), number @ ..=0xFFFF) = value else { return None };
    Some(number.to_string())
}

/// What stands between the quotes, if the value is a character that can be read.
fn as_character(value: &Value) -> Option<String> {
    let Value::Constant(_, code @ (10 | 32..=126)) = *value else { return None };
    Some((code as u8).escape_ascii().to_string())
}
