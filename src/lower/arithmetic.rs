//! Polynomials as machine arithmetic.

use super::Lowerer;
use super::cells::find;
use crate::ir::{Atom, Call, Expr, Function, Term};
use crate::lir::runtime::Register;
use crate::lir::{Comparison, Operator, Place, Table, Type, Value, join};
use crate::machine::Ring;

impl Lowerer<'_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Value {
        if let Some(choice) = self.choice(expr) {
            return choice;
        }
        match self.machine.ring {
            Ring::Bits(_) => self.wrapping_sum(expr),
            Ring::Modulo(_) => self.modular_sum(expr),
        }
    }

    /// Whether `expr` is not zero.
    pub(super) fn test(&mut self, expr: &Expr) -> Value {
        if let [term] = expr.terms.as_slice()
            && term.factors.iter().all(Atom::is_flag)
            && (expr.constant == 0 || expr.ring.add(expr.constant, term.coefficient) == 0)
        {
            let flags: Vec<Value> = term.factors.iter().map(|flag| self.flag(flag)).collect();
            let all = join(Operator::And, flags).unwrap_or(Value::Constant(Type::Bool, 1));
            return if expr.constant == 0 { all } else { all.negated() };
        }
        match expr.root() {
            Some((cell, root)) => {
                self.atom(&Atom::Cell(cell.clone())).is(Comparison::NotEqual, root)
            }
            None => self.value(expr).is(Comparison::NotEqual, 0),
        }
    }

    /// Works out the calls in `expr` now, so that later stores cannot change them.
    pub(super) fn compute_calls(&mut self, expr: &Expr) {
        for atom in expr.atoms().filter(|atom| matches!(atom, Atom::Call(_))) {
            self.computed(atom);
        }
    }

    pub(super) fn computed(&mut self, atom: &Atom) -> Value {
        let var = find(&self.scope.computed, atom).unwrap_or_else(|| {
            let value = match atom {
                Atom::Call(call) => self.function(call),
                Atom::Cell(cell) => self.load(cell),
                Atom::Room(gap) => self.has_room(*gap),
                Atom::NearStart => {
                    self.code.register(Register::NearStart).get().is(Comparison::NotEqual, 0)
                }
            };
            let var = self.code.keep(value);
            self.scope.computed.push((atom.clone(), var));
            var
        });
        var.get()
    }

    fn flag(&mut self, atom: &Atom) -> Value {
        match atom {
            Atom::Room(gap) => self.has_room(*gap),
            Atom::Call(call) if find(&self.scope.computed, atom).is_none() => self.function(call),
            _ => self.computed(atom),
        }
    }

    pub(super) fn atom(&mut self, atom: &Atom) -> Value {
        match atom {
            Atom::Cell(cell) if find(&self.scope.computed, atom).is_none() => self.load(cell),
            _ => self.computed(atom).to(self.code.cell),
        }
    }

    fn function(&mut self, Call { function, arguments }: &Call) -> Value {
        if *function == Function::NonZero {
            return self.test(&arguments[0]);
        }
        if *function == Function::Any {
            let values: Vec<Value> =
                arguments.iter().map(|argument| self.value(argument)).collect();
            let bits = join(Operator::Or, values).unwrap_or(Value::Constant(self.code.cell, 0));
            return bits.is(Comparison::NotEqual, 0);
        }
        let mut operands = arguments.iter().map(|argument| {
            let value = self.value(argument);
            self.code.reusable(value)
        });
        let zero = Value::Constant(Type::Index, 0);
        let (a, b) = (operands.next().unwrap_or(zero.clone()), operands.next().unwrap_or(zero));
        let bits = self.machine.ring.bits();
        match function {
            Function::NonZero | Function::Any => unreachable!("handled above"),
            Function::Less => a.compare(Comparison::Less, b),
            Function::Min => a.clone().compare(Comparison::Less, b.clone()).select(a, b),
            Function::Quotient if arguments[1].terms.is_empty() => match arguments[1].constant {
                divisor if divisor.is_power_of_two() => {
                    a.with(Operator::ShiftRight, divisor.ilog2().into())
                }
                divisor => a.with(Operator::Div, divisor),
            },
            Function::Quotient => {
                let is_defined = b.clone().is(Comparison::NotEqual, 0);
                let divisor = is_defined.clone().select(b, Value::Constant(self.code.cell, 1));
                let divisor = self.code.keep(divisor).get();
                is_defined
                    .select(a.binary(Operator::Div, divisor), Value::Constant(self.code.cell, 0))
            }
            // Adding the sign bit makes the shift round toward zero; the shift then keeps the sign.
            Function::Half => {
                let rounded = self
                    .code
                    .keep(a.clone().plus(a.with(Operator::ShiftRight, u64::from(bits - 1))));
                let sign = rounded.get().with(Operator::And, 1 << (bits - 1));
                rounded.get().with(Operator::ShiftRight, 1).binary(Operator::Or, sign)
            }
            // Whichever of n and n - 1 is even is halved before the product can wrap.
            Function::Pairs => {
                let odd = a.clone().with(Operator::Sub, 1).with(Operator::Or, 1);
                let half = a.with(Operator::ShiftRight, 1);
                match self.machine.ring {
                    Ring::Bits(_) => half.binary(Operator::Mul, odd),
                    Ring::Modulo(_) => self.modular_product(half, odd),
                }
            }
            Function::Lookup(entries) => {
                let table = self.code.table(Table::Numbers(bits, entries.to_vec()));
                Place::Entry(self.code.cell, table, a.to(Type::Index).into()).get()
            }
        }
    }

    /// Writes a product with a flag as a choice between two values.
    fn choice(&mut self, expr: &Expr) -> Option<Value> {
        let ring = expr.ring;
        let products = expr.terms.iter().filter(|term| term.factors.len() > 1);
        let flag = products.flat_map(|term| &term.factors).find(|atom| atom.is_flag())?;
        let unflagged = expr.terms.iter().filter(|term| !term.factors.contains(flag)).cloned();
        let off = Expr::from_terms(ring, expr.constant, unflagged.collect());
        let added = expr.minus(&off).replace(&|atom| match atom {
            _ if atom == flag => Some(Expr::constant(ring, 1)),
            _ => Some(Expr::atom(ring, atom.clone())),
        });
        let on = off.plus(&added);
        let test = self.flag(flag);
        if on.weight() <= added.weight() {
            return Some(test.select(self.value(&on), self.value(&off)));
        }
        let added = test.select(self.value(&added), Value::Constant(self.code.cell, 0));
        let off = self.value(&off);
        Some(self.sum(off, added))
    }

    pub(super) fn sum(&mut self, a: Value, b: Value) -> Value {
        match self.machine.ring {
            Ring::Bits(_) => a.plus(b),
            Ring::Modulo(_) => self.modular_addition(a, b),
        }
    }

    fn wrapping_sum(&mut self, expr: &Expr) -> Value {
        let ring = expr.ring;
        let mut parts = Vec::new();
        for Term { factors, coefficient } in &expr.terms {
            let factors: Vec<Value> = factors.iter().map(|atom| self.atom(atom)).collect();
            let signed = ring.signed(*coefficient);
            let product = join(Operator::Mul, factors);
            parts.extend(
                product.map(|x| (signed < 0, x.with(Operator::Mul, signed.unsigned_abs()))),
            );
        }
        let constant = ring.signed(expr.constant);
        match parts.iter().all(|(is_negative, _)| *is_negative) {
            true => parts.insert(0, (false, Value::Constant(self.code.cell, expr.constant))),
            false if constant == 0 => {}
            false => {
                parts.push((constant < 0, Value::Constant(self.code.cell, constant.unsigned_abs())))
            }
        }
        let first = parts.iter().position(|(is_negative, _)| !is_negative).unwrap_or(0);
        let (_, first) = parts.remove(first);
        parts.into_iter().fold(first, |sum, (is_negative, part)| {
            sum.binary(if is_negative { Operator::Sub } else { Operator::Add }, part)
        })
    }
}
