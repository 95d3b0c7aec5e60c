//! LIR, the low-level IR: functions of loads, stores, unsigned arithmetic, branches and runtime calls.
//! A back end only has to print it.

pub mod runtime;

use std::sync::Arc;

use self::runtime::{Field, Register, Routine};
use crate::source::Location;

pub struct Module {
    /// The name of the source.
    pub name: String,
    /// The function by which a host calls it, if it is not an executable.
    pub library: Option<String>,
    /// What a pointer points to.
    pub cell: Type,
    /// A function calls only earlier ones. The last is `main`.
    pub functions: Vec<Function>,
    pub tables: Vec<Table>,
    /// Whether the time to compile it is worth saving.
    pub is_large: bool,
    /// Whether cold functions are for the baseline generator.
    pub has_baseline: bool,
    /// Whether a person is to read it,
    pub is_for_reading: bool,
    /// and would rather not see [`Value::Odds`].
    pub is_plain: bool,
}

/// Takes the pointer as variable 0 and returns it, except `main`, which takes nothing and returns 0.
pub struct Function {
    pub name: String,
    pub variables: Vec<Variable>,
    pub body: Vec<Op>,
    pub location: Location,
    /// Whether debuggers are to see its source lines.
    pub has_lines: bool,
    /// This estimates its instructions.
    pub size: usize,
    /// Whether it is worth optimising. A cold one has no vectors.
    pub is_hot: bool,
    pub callees: Vec<usize>,
}

/// Takes each cold function, with its number and [`Module::cell`], as soon as it is finished. The module then has it
/// without its body.
pub type Outlet = Box<dyn FnMut(usize, Function, Type)>;

pub struct Variable {
    pub name: String,
    pub ty: Type,
    /// Whether it stands for a register. Each function but `main` has the same of those.
    pub is_register: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Var(pub usize, pub Type);

pub const POINTER: Var = Var(0, Type::Pointer);

/// Constant data.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Table {
    /// A zero byte follows it.
    Text(Vec<u8>),
    /// Signed, for the runtime.
    Words(Vec<i32>),
    /// The width in bits, and the values.
    Numbers(u32, Vec<u64>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    /// Unsigned and wrapping, of this many bits.
    Int(u32),
    /// 64 bits, signed. It never overflows.
    Index,
    /// It points to a cell.
    Pointer,
}

#[derive(Clone, PartialEq)]
pub enum Op {
    Set(Place, Value),
    Do(Value),
    /// Reads the pointer's cell, though nothing uses its value. No compiler may leave that out.
    Touch,
    If(Value, Vec<Op>, Vec<Op>),
    /// The cases, and what to do for any other value. None of them breaks out of a loop around it.
    Switch(Value, Vec<(u64, Vec<Op>)>, Vec<Op>),
    While(Value, Vec<Op>),
    DoWhile(Vec<Op>, Value),
    Forever(Vec<Op>),
    /// Leaves the innermost loop. Nothing follows it in its list.
    Break,
    /// What follows came from here.
    Line(Location),
    /// A line of the source, for a reader.
    Comment(String),
    /// Operations that a reader may think of as one, with their [`Value::Argument`]s. Only text has these.
    Named(String, Vec<Op>),
    Blend(Box<Blend>),
}

/// Does `at = (at & keep) + (other & take) + add` for each cell in 16 bytes, with all reads first.
#[derive(Clone, PartialEq)]
pub struct Blend {
    pub at: Value,
    pub other: Value,
    /// A table of 16 bytes each of `keep`, `take` and `add`.
    pub masks: usize,
}

/// A structure of cells, with no gaps.
#[derive(PartialEq, Eq)]
pub struct Site {
    pub members: Vec<Member>,
}

#[derive(PartialEq, Eq)]
pub struct Member {
    pub name: String,
    pub cells: i64,
}

/// `row[sites].member`, where `row` points to a site.
#[derive(Clone, PartialEq)]
pub struct Lane {
    pub site: Arc<Site>,
    pub row: Value,
    pub sites: i64,
    pub member: usize,
}

#[derive(Clone, PartialEq)]
pub enum Place {
    Var(Var),
    /// A pointer, and an index that counts values of this type. A place whose type is `Pointer` is never written.
    Cell(Type, Box<Value>, Box<Value>),
    Register(Register),
    /// A member of the current window, whose address is an index. Only text has these.
    Field(Field, Box<Value>),
    /// A table of numbers and an index.
    Entry(Type, usize, Box<Value>),
}

#[derive(Clone, PartialEq)]
pub enum Value {
    Constant(Type, u64),
    Get(Place),
    /// The address of a table.
    Table(usize),
    /// A pointer plus a number of cells.
    Advance(Box<Value>, Box<Value>),
    /// The address of a member of a site. Only text has these.
    Lane(Box<Lane>),
    Binary(Operator, Box<Value>, Box<Value>),
    Compare(Comparison, Box<Value>, Box<Value>),
    /// Zero-extends or truncates.
    Convert(Type, Box<Value>),
    /// Evaluating either choice is harmless.
    Select(Box<Value>, Box<Value>, Box<Value>),
    /// A test, and how often in a hundred it is true.
    Odds(Box<Value>, u8),
    /// What differs between the uses of an [`Op::Named`], and what it is called there.
    Argument(&'static str, Box<Value>),
    Runtime(Box<Routine>, Box<[Value]>),
    /// Calls a function of the module with the pointer.
    Call(usize),
    /// Of this many bytes at a pointer (16, 32 or 64), a bit for each that is in a cell equal to a constant.
    Matches(Box<Value>, u32, u64),
    /// The place of a bit in a nonzero 64-bit value, as an index.
    LowestBit(Box<Value>),
    HighestBit(Box<Value>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Add,
    Sub,
    Mul,
    /// The divisor is not zero. On indexes the division is exact.
    Div,
    And,
    Or,
    ShiftRight,
}

/// Signed on indexes.
#[derive(Clone, Copy, PartialEq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    AtLeast,
}

impl Comparison {
    pub fn negated(self) -> Self {
        match self {
            Comparison::Equal => Comparison::NotEqual,
            Comparison::NotEqual => Comparison::Equal,
            Comparison::Less => Comparison::AtLeast,
            Comparison::AtLeast => Comparison::Less,
        }
    }
}

impl Function {
    pub fn is_main(&self) -> bool {
        self.name == "main"
    }
}

impl Type {
    pub fn bits(self) -> u32 {
        match self {
            Type::Bool => 1,
            Type::Int(bits) => bits,
            Type::Index | Type::Pointer => 64,
        }
    }
}

impl Place {
    pub fn at_pointer(ty: Type) -> Place {
        Place::at(ty, POINTER.get())
    }

    pub fn at(ty: Type, address: Value) -> Place {
        Place::Cell(ty, address.into(), Value::index(0).into())
    }

    pub fn ty(&self) -> Type {
        match self {
            Place::Var(Var(_, ty)) | Place::Cell(ty, ..) | Place::Entry(ty, ..) => *ty,
            Place::Register(_) => Type::Index,
            Place::Field(field, _) => field.ty(),
        }
    }

    pub fn each_operand(&self, mut visit: impl FnMut(&Value)) {
        match self {
            Place::Var(_) | Place::Register(_) => {}
            Place::Cell(_, pointer, index) => {
                [pointer, index].into_iter().for_each(|operand| visit(operand))
            }
            Place::Entry(_, _, operand) | Place::Field(_, operand) => visit(operand),
        }
    }

    pub fn get(&self) -> Value {
        Value::Get(self.clone())
    }

    pub fn set(&self, value: Value) -> Op {
        Op::Set(self.clone(), value)
    }

    pub fn increase(&self, by: Value) -> Op {
        self.set(self.get().plus(by))
    }
}

impl Var {
    pub fn get(self) -> Value {
        Value::Get(Place::Var(self))
    }

    pub fn set(self, value: Value) -> Op {
        Op::Set(Place::Var(self), value)
    }
}

impl Op {
    pub fn when(test: Value, then: Vec<Op>) -> Op {
        Op::If(test, then, Vec::new())
    }
}

impl Value {
    pub fn index(value: i64) -> Value {
        Value::Constant(Type::Index, value as u64)
    }

    pub fn ty(&self) -> Type {
        match self {
            Value::Constant(ty, _) | Value::Convert(ty, _) => *ty,
            Value::Get(place) => place.ty(),
            Value::Table(_) | Value::Advance(..) | Value::Lane(_) | Value::Call(_) => Type::Pointer,
            Value::Binary(_, _, value) | Value::Select(_, value, _) | Value::Argument(_, value) => {
                value.ty()
            }
            Value::Compare(..) | Value::Odds(..) => Type::Bool,
            Value::Runtime(routine, _) => routine.result.unwrap_or(Type::Bool),
            Value::Matches(..) => Type::Int(64),
            Value::LowestBit(_) | Value::HighestBit(_) => Type::Index,
        }
    }

    pub fn without_name(&self) -> &Value {
        if let Value::Argument(_, value) = self { value } else { self }
    }

    /// Visits the values that it is made of, other than those within a place.
    pub fn each_operand(&self, mut visit: impl FnMut(&Value)) {
        match self {
            Value::Constant(..) | Value::Get(_) | Value::Table(_) | Value::Call(_) => {}
            Value::Convert(_, a)
            | Value::Odds(a, _)
            | Value::Argument(_, a)
            | Value::Matches(a, ..)
            | Value::LowestBit(a)
            | Value::HighestBit(a) => visit(a),
            Value::Advance(a, b) | Value::Binary(_, a, b) | Value::Compare(_, a, b) => {
                [a, b].into_iter().for_each(|operand| visit(operand));
            }
            Value::Lane(lane) => visit(&lane.row),
            Value::Select(test, a, b) => {
                [test, a, b].into_iter().for_each(|operand| visit(operand))
            }
            Value::Runtime(_, arguments) => arguments.iter().for_each(visit),
        }
    }

    pub fn binary(self, operator: Operator, other: Value) -> Value {
        Value::Binary(operator, self.into(), other.into())
    }

    /// Applies the operator to this and a constant of the same type.
    pub fn with(self, operator: Operator, constant: u64) -> Value {
        match (operator, constant) {
            (Operator::Add | Operator::Sub | Operator::ShiftRight, 0)
            | (Operator::Mul | Operator::Div, 1) => self,
            _ => {
                let constant = Value::Constant(self.ty(), constant);
                self.binary(operator, constant)
            }
        }
    }

    pub fn plus(self, other: Value) -> Value {
        match (self, other) {
            (Value::Constant(_, 0), value) | (value, Value::Constant(_, 0)) => value,
            (value, Value::Constant(Type::Index, bits)) if (bits as i64) < 0 => {
                value.with(Operator::Sub, bits.wrapping_neg())
            }
            (a, b) => a.binary(Operator::Add, b),
        }
    }

    pub fn times(self, other: Value) -> Value {
        match (self, other) {
            (Value::Constant(Type::Index, a), Value::Constant(_, b)) => {
                Value::index((a as i64).wrapping_mul(b as i64))
            }
            (Value::Constant(_, 1), value) | (value, Value::Constant(_, 1)) => value,
            (a, b) => a.binary(Operator::Mul, b),
        }
    }

    pub fn compare(self, comparison: Comparison, other: Value) -> Value {
        Value::Compare(comparison, self.into(), other.into())
    }

    pub fn is(self, comparison: Comparison, constant: u64) -> Value {
        let constant = Value::Constant(self.ty(), constant);
        self.compare(comparison, constant)
    }

    pub fn to(self, ty: Type) -> Value {
        match (self, ty) {
            (value, _) if value.ty() == ty => value,
            (Value::Constant(Type::Int(_), bits), Type::Int(width)) => {
                Value::Constant(ty, bits & u64::MAX >> (64 - width))
            }
            (value, _) => Value::Convert(ty, value.into()),
        }
    }

    pub fn select(self, then: Value, otherwise: Value) -> Value {
        Value::Select(self.into(), then.into(), otherwise.into())
    }

    pub fn odds(self, percent: Option<u8>) -> Value {
        match percent {
            Some(percent) => Value::Odds(self.into(), percent),
            None => self,
        }
    }

    pub fn rarely(self) -> Value {
        self.odds(Some(0))
    }

    pub fn negated(self) -> Value {
        match self {
            Value::Compare(comparison, a, b) => Value::Compare(comparison.negated(), a, b),
            Value::Odds(test, percent) => test.negated().odds(Some(100 - percent)),
            test => test.is(Comparison::Equal, 0),
        }
    }

    pub fn advanced(self, cells: Value) -> Value {
        if cells == Value::index(0) { self } else { Value::Advance(self.into(), cells.into()) }
    }
}

/// At any depth, shows `around` each value that is stored or dropped. It may return operations to go before and after.
pub fn surround(ops: &mut Vec<Op>, around: &impl Fn(&Value) -> Option<[Vec<Op>; 2]>) {
    for mut op in std::mem::take(ops) {
        match &mut op {
            Op::Set(_, value) | Op::Do(value) => {
                if let Some([before, after]) = around(value) {
                    ops.extend(before);
                    ops.push(op);
                    ops.extend(after);
                    continue;
                }
            }
            Op::If(_, then, otherwise) => {
                surround(then, around);
                surround(otherwise, around);
            }
            Op::Switch(_, cases, otherwise) => {
                for (_, case) in cases {
                    surround(case, around);
                }
                surround(otherwise, around);
            }
            Op::While(_, body) | Op::DoWhile(body, _) | Op::Forever(body) => surround(body, around),
            _ => {}
        }
        ops.push(op);
    }
}

/// Joins values with an associative operator, or returns `None` if there are none. Many values are joined in groups,
/// because printing a deep tree takes quadratic time.
pub fn join(operator: Operator, values: impl IntoIterator<Item = Value>) -> Option<Value> {
    const GROUP: usize = 32;
    let mut values = values.into_iter();
    let mut groups = Vec::new();
    while let Some(group) = values.by_ref().take(GROUP).reduce(|a, b| a.binary(operator, b)) {
        groups.push(group);
    }
    if groups.len() > 1 { join(operator, groups) } else { groups.pop() }
}
