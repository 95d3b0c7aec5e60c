//! Arithmetic in a ring that does not wrap by itself: exact in a wider word, and reduced as late as possible.

use super::Lowerer;
use crate::ir::{Expr, Term};
use crate::lir::{Comparison, Operator, Place, Table, Type, Value};

/// Up to this, a small table stands in for division.
const MAX_LOOKED_UP: u64 = 255;

/// A word, and the most that it can be.
struct Bounded(Value, u64);

impl Lowerer<'_> {
    pub(super) fn modular_sum(&mut self, expr: &Expr) -> Value {
        match expr.as_linear() {
            Some((atom, 1)) if expr.constant == 0 => return self.atom(atom),
            _ if expr.terms.is_empty() => return Value::Constant(self.code.cell, expr.constant),
            _ => {}
        }
        let mut sum = self.exactly(expr.constant);
        for term in &expr.terms {
            let mut term = self.term(term);
            for part in [&mut sum, &mut term] {
                if part.1 > self.word_limit() / 2 {
                    self.reduce(part);
                }
            }
            sum = Bounded(sum.0.plus(term.0), sum.1 + term.1);
        }
        self.in_cell(sum)
    }

    pub(super) fn modular_addition(&mut self, a: Value, b: Value) -> Value {
        let word = self.word();
        self.in_cell(Bounded(a.to(word).plus(b.to(word)), 2 * self.machine.ring.max()))
    }

    /// If `a` is zero, `b` need not be reduced.
    pub(super) fn modular_product(&mut self, a: Value, b: Value) -> Value {
        let (word, size) = (self.word(), self.machine.ring.max() + 1);
        self.in_cell(Bounded(a.to(word).binary(Operator::Mul, b.to(word)), size * size))
    }

    /// A negative coefficient is taken from a multiple of the ring's size, which keeps the bound small.
    fn term(&mut self, term: &Term) -> Bounded {
        let (ring, word) = (self.machine.ring, self.word());
        let coefficient = ring.signed(term.coefficient);
        let mut product = self.exactly(coefficient.unsigned_abs());
        for atom in &term.factors {
            let most = if atom.is_flag() { 1 } else { ring.max() };
            if product.1 > (self.word_limit() - ring.max()) / most {
                self.reduce(&mut product);
            }
            product = Bounded(self.atom(atom).to(word).times(product.0), product.1 * most);
        }
        if coefficient > 0 {
            return product;
        }
        let Bounded(multiple, most) = self.exactly(product.1.next_multiple_of(ring.max() + 1));
        Bounded(multiple.binary(Operator::Sub, product.0), most)
    }

    fn exactly(&self, constant: u64) -> Bounded {
        Bounded(Value::Constant(self.word(), constant), constant)
    }

    /// It holds the product of any two cells.
    fn word(&self) -> Type {
        Type::Int(if self.machine.ring.max() < 1 << 15 { 32 } else { 64 })
    }

    /// What no sum is allowed to pass.
    fn word_limit(&self) -> u64 {
        match self.machine.ring.max() + 1 {
            size if size * size <= MAX_LOOKED_UP => MAX_LOOKED_UP,
            _ => u64::MAX >> (64 - self.word().bits()),
        }
    }

    fn in_cell(&mut self, mut word: Bounded) -> Value {
        self.reduce(&mut word);
        word.0.to(self.code.cell)
    }

    fn reduce(&mut self, Bounded(value, most): &mut Bounded) {
        let size = self.machine.ring.max() + 1;
        if *most < size {
            return;
        }
        let word = std::mem::replace(value, Value::index(0));
        *value = if self.word_limit() == MAX_LOOKED_UP {
            let remainders = Table::Numbers(8, (0..=MAX_LOOKED_UP).map(|n| n % size).collect());
            let table = self.code.table(remainders);
            let entry = Place::Entry(Type::Int(8), table, word.to(Type::Index).into());
            entry.get().to(self.word())
        } else if *most < 2 * size {
            let word = self.code.reusable(word);
            word.clone()
                .is(Comparison::Less, size)
                .select(word.clone(), word.with(Operator::Sub, size))
        } else {
            let word = self.code.reusable(word);
            let multiple = word.clone().with(Operator::Div, size).with(Operator::Mul, size);
            word.binary(Operator::Sub, multiple)
        };
        *most = size - 1;
    }
}
