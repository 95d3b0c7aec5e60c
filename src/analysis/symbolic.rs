//! Runs arithmetic, branches and loops on cells whose values need not all be known.
//!
//! A run follows one path. Where that depends on an unknown value it halts and says so, and its user runs it again for
//! each case. The user also supplies the memory, and so decides which values are unknown.

use std::rc::Rc;

use smallvec::SmallVec;

use crate::ir::{Assignment, Atom, Clearance, Expr, Function, Kind, Loop, Offset, Stmt, Term};
use crate::machine::Ring;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Value {
    Known(u64),
    /// `times` the starting value that the memory calls `unknown`, `plus` this.
    Linear {
        unknown: usize,
        times: u64,
        plus: u64,
    },
    Unknown,
}

/// Why a run stopped early.
pub enum Stuck {
    /// It needs a cell that the memory cannot supply in this case.
    Needs(Offset),
    /// It depends on whether an unknown has this value.
    Splits { unknown: usize, value: u64 },
    /// It takes too long, or does more than arithmetic.
    Fails,
}

pub trait Memory {
    type Address: Copy;
    /// A loop that goes on for longer than this fails.
    const MAX_ITERATIONS: usize;

    fn shift(&mut self, by: &Offset) -> Result<(), Stuck>;

    fn locate(&mut self, cell: &Offset) -> Result<Self::Address, Stuck>;

    /// Returns a cell's value, for a statement that only adds to that cell.
    fn get(&mut self, cell: Self::Address) -> Value;

    /// Returns a cell's value, for any other use.
    fn inspect(&mut self, cell: Self::Address) -> Result<Value, Stuck> {
        Ok(self.get(cell))
    }

    fn set(&mut self, cell: Self::Address, value: Value, is_addition: bool);

    /// Returns 1 or 0, as `nonzero` does, if that can be told of a value which is not known.
    fn test(&mut self, _value: Value) -> Result<Value, Stuck> {
        Ok(Value::Unknown)
    }

    /// Takes it that the pointer has this much room between the walls.
    fn assume_room(&mut self, _room: Clearance) -> Result<(), Stuck> {
        Err(Stuck::Fails)
    }

    /// Returns statements to run in place of a loop.
    fn shortcut(&mut self, _repeat: &Stmt) -> Option<Rc<[Stmt]>> {
        None
    }
}

pub struct Interpreter<M> {
    pub ring: Ring,
    pub memory: M,
    pub steps_left: usize,
}

impl<M: Memory> Interpreter<M> {
    pub fn spend(&mut self, steps: usize) -> Result<(), Stuck> {
        self.steps_left = self.steps_left.checked_sub(steps).ok_or(Stuck::Fails)?;
        Ok(())
    }

    pub fn run(&mut self, stmts: &[Stmt]) -> Result<(), Stuck> {
        self.spend(1 + stmts.len())?;
        for stmt in stmts {
            if let Some((room, rest)) = stmt.given_room() {
                self.memory.assume_room(room)?;
                self.run(rest)?;
                continue;
            }
            match &stmt.kind {
                Kind::Move(by) => self.memory.shift(by)?,
                Kind::Assign(assignment) => self.assign(assignment)?,
                Kind::If(test, body) if self.holds(test)? => self.run(body.stmts())?,
                Kind::If(..) => {}
                Kind::Switch(switch) => {
                    let Value::Known(value) = self.value(&switch.value)? else {
                        return Err(Stuck::Fails);
                    };
                    self.run(switch.block_for(value).stmts())?;
                }
                Kind::Loop(repeat) => match self.memory.shortcut(stmt) {
                    Some(shortcut) => self.run(&shortcut)?,
                    None => self.repeat(repeat)?,
                },
                _ => return Err(Stuck::Fails),
            }
        }
        Ok(())
    }

    pub fn repeat(&mut self, repeat: &Loop) -> Result<(), Stuck> {
        let scan = repeat.as_scan();
        for done in 0..=M::MAX_ITERATIONS {
            if (done > 0 || repeat.tests_first) && !self.goes_on(repeat)? {
                return Ok(());
            }
            match scan {
                Some(stride) => self.spend(1).and_then(|()| self.memory.shift(stride))?,
                None => self.run(repeat.body.stmts())?,
            }
        }
        Err(Stuck::Fails)
    }

    /// Whether a loop's test passes, here and now.
    pub fn goes_on(&mut self, repeat: &Loop) -> Result<bool, Stuck> {
        match self.read(&repeat.cell)? {
            Value::Known(value) => Ok(value != repeat.exit_value),
            value => self
                .is_nonzero(value.plus(self.ring, Value::Known(self.ring.neg(repeat.exit_value)))),
        }
    }

    fn holds(&mut self, test: &Expr) -> Result<bool, Stuck> {
        let value = self.value(test)?;
        self.is_nonzero(value)
    }

    fn is_nonzero(&mut self, value: Value) -> Result<bool, Stuck> {
        let Value::Known(flag) = self.nonzero(value)? else { return Err(Stuck::Fails) };
        Ok(flag != 0)
    }

    fn nonzero(&mut self, value: Value) -> Result<Value, Stuck> {
        match value {
            Value::Known(value) => Ok(Value::Known(u64::from(value != 0))),
            _ => self.memory.test(value),
        }
    }

    fn assign(&mut self, assignment: &Assignment) -> Result<(), Stuck> {
        self.spend(assignment.len().saturating_sub(1))?;
        let mut stores = SmallVec::<[_; 8]>::new();
        for (cell, value) in assignment.iter() {
            let address = self.memory.locate(cell)?;
            let (mut sum, mut is_addition) = (Value::Known(value.constant), false);
            for term in &value.terms {
                let is_own = term.coefficient == 1
                    && matches!(&term.factors[..], [Atom::Cell(it)] if it == cell);
                let part = if is_own { self.memory.get(address) } else { self.term(term)? };
                (sum, is_addition) = (sum.plus(value.ring, part), is_addition || is_own);
            }
            stores.push((address, sum, is_addition));
        }
        for (address, value, is_addition) in stores {
            self.memory.set(address, value, is_addition);
        }
        Ok(())
    }

    fn read(&mut self, cell: &Offset) -> Result<Value, Stuck> {
        let address = self.memory.locate(cell)?;
        self.memory.inspect(address)
    }

    pub fn value(&mut self, expr: &Expr) -> Result<Value, Stuck> {
        let mut sum = Value::Known(expr.constant);
        for term in &expr.terms {
            sum = sum.plus(expr.ring, self.term(term)?);
        }
        Ok(sum)
    }

    fn term(&mut self, term: &Term) -> Result<Value, Stuck> {
        let mut product = Value::Known(term.coefficient);
        for atom in &term.factors {
            let factor = match atom {
                Atom::Cell(cell) => self.read(cell)?,
                Atom::Call(call) => self.call(&call.function, &call.arguments)?,
                _ => return Err(Stuck::Fails),
            };
            product = product.times(self.ring, factor);
        }
        Ok(product)
    }

    fn call(&mut self, function: &Function, arguments: &[Expr]) -> Result<Value, Stuck> {
        // Only `any` has more than two arguments, and it can take all but the first as one.
        let (mut known, mut are_all_known) = ([0, 0], true);
        for (i, argument) in arguments.iter().enumerate() {
            let mut value = self.value(argument)?;
            if matches!(function, Function::NonZero | Function::Any) {
                value = self.nonzero(value)?;
            }
            match value {
                Value::Known(value) => known[i.min(1)] |= value,
                _ => are_all_known = false,
            }
        }
        let result = || Value::Known(function.apply(self.ring, known[0], known[1]));
        Ok(if are_all_known { result() } else { Value::Unknown })
    }
}

impl Value {
    pub fn start_of(unknown: usize) -> Self {
        Value::Linear { unknown, times: 1, plus: 0 }
    }

    /// Returns what it is if that unknown is `start`.
    pub fn given(self, ring: Ring, known: usize, start: u64) -> Option<u64> {
        match self {
            Value::Known(value) => Some(value),
            Value::Linear { unknown, times, plus } if unknown == known => {
                Some(ring.add(ring.mul(times, start), plus))
            }
            _ => None,
        }
    }

    #[inline]
    fn times(self, ring: Ring, other: Value) -> Value {
        match (self, other) {
            (Value::Known(a), Value::Known(b)) => Value::Known(ring.mul(a, b)),
            (Value::Known(0), _) | (_, Value::Known(0)) => Value::Known(0),
            (Value::Known(by), Value::Linear { unknown, times, plus })
            | (Value::Linear { unknown, times, plus }, Value::Known(by)) => {
                Value::Linear { unknown, times: ring.mul(times, by), plus: ring.mul(plus, by) }
            }
            _ => Value::Unknown,
        }
    }

    #[inline]
    pub fn plus(self, ring: Ring, other: Value) -> Value {
        let (unknown, times, plus) = match (self, other) {
            (Value::Known(a), Value::Known(b)) => return Value::Known(ring.add(a, b)),
            (Value::Known(more), Value::Linear { unknown, times, plus })
            | (Value::Linear { unknown, times, plus }, Value::Known(more)) => {
                (unknown, times, ring.add(plus, more))
            }
            (
                Value::Linear { unknown, times, plus },
                Value::Linear { unknown: same, times: by, plus: more },
            ) if unknown == same => (unknown, ring.add(times, by), ring.add(plus, more)),
            _ => return Value::Unknown,
        };
        if times == 0 { Value::Known(plus) } else { Value::Linear { unknown, times, plus } }
    }
}
