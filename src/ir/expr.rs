//! Values: polynomials over cells, in the cell's ring, in one canonical form.
//!
//! Equal polynomials compare equal, so a pass can ask what code computes rather than how it was
//! written. What is not polynomial (a test for zero, a minimum) is an opaque factor.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::{Axis, Call, Function, Gap, Offset};
use crate::machine::Ring;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Expr {
    pub ring: Ring,
    pub constant: u64,
    /// Sorted by their factors, which differ; no coefficient is zero.
    pub terms: Terms,
}

pub type Terms = SmallVec<[Term; 1]>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term {
    /// These are sorted, and there is at least one.
    pub factors: SmallVec<[Atom; 1]>,
    pub coefficient: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Atom {
    Cell(Offset),
    /// 1 if there is this gap, else 0.
    Room(Gap),
    /// On a circle, 1 if the pointer has never been further from its start than [`crate::machine::roaming_range`].
    NearStart,
    Call(Rc<Call>),
}

impl Atom {
    /// Whether it is always 0 or 1.
    pub fn is_flag(&self) -> bool {
        match self {
            Atom::Call(call) => {
                matches!(call.function, Function::NonZero | Function::Any | Function::Less)
            }
            _ => matches!(self, Atom::Room(_) | Atom::NearStart),
        }
    }

    fn replaced(&self, value: &impl Fn(&Atom) -> Option<Expr>) -> Option<Expr> {
        let whole = value(self);
        let (None, Atom::Call(call)) = (&whole, self) else { return whole };
        let mut arguments = None;
        for (i, argument) in call.arguments.iter().enumerate() {
            if let Some(new) = argument.replaced(value) {
                arguments.get_or_insert_with(|| call.arguments.clone())[i] = new;
            }
        }
        Some(Expr::call(call.function.clone(), arguments?))
    }

    /// Its arguments, if it is a call of this function.
    pub fn as_call_of(&self, function: &Function) -> Option<&[Expr]> {
        match self {
            Atom::Call(call) if call.function == *function => Some(&call.arguments),
            _ => None,
        }
    }

    /// The `x` of `nonzero(x)`.
    pub fn tested(&self) -> Option<&Expr> {
        self.as_call_of(&Function::NonZero)?.first()
    }
}

impl Expr {
    pub fn constant(ring: Ring, constant: u64) -> Self {
        Self { ring, constant, terms: Terms::new() }
    }

    pub fn atom(ring: Ring, atom: Atom) -> Self {
        let term = Term { factors: smallvec![atom], coefficient: 1 };
        Self { ring, constant: 0, terms: smallvec![term] }
    }

    pub fn cell(ring: Ring, cell: &Offset) -> Self {
        Self::atom(ring, Atom::Cell(cell.clone()))
    }

    /// The value that [`Kind::keep`](super::Kind::keep) has kept.
    pub fn kept(ring: Ring) -> Self {
        Self::cell(ring, &Offset::temporary())
    }

    pub fn from_terms(ring: Ring, constant: u64, mut terms: Terms) -> Self {
        terms.sort_unstable_by(|a, b| a.factors.cmp(&b.factors));
        terms.dedup_by(|next, kept| {
            let alike = next.factors == kept.factors;
            if alike {
                kept.coefficient = ring.add(kept.coefficient, next.coefficient);
            }
            alike
        });
        terms.retain(|term| term.coefficient != 0);
        Self { ring, constant, terms }
    }

    pub fn plus(&self, other: &Self) -> Self {
        let terms = self.terms.iter().chain(&other.terms).cloned().collect();
        Self::from_terms(self.ring, self.ring.add(self.constant, other.constant), terms)
    }

    pub fn plus_constant(mut self, constant: u64) -> Self {
        self.constant = self.ring.add(self.constant, constant);
        self
    }

    /// Returns a value that is zero just when this is `constant`.
    pub fn differing_from(&self, constant: u64) -> Self {
        self.clone().plus_constant(self.ring.neg(constant))
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    pub fn negated(&self) -> Self {
        self.scaled(self.ring.max())
    }

    pub fn scaled(&self, by: u64) -> Self {
        let mut scaled = self.clone();
        scaled.constant = self.ring.mul(self.constant, by);
        scaled.terms.retain_mut(|term| {
            term.coefficient = self.ring.mul(term.coefficient, by);
            term.coefficient != 0
        });
        scaled
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut terms = self.scaled(other.constant).terms;
        terms.extend(other.scaled(self.constant).terms);
        for a in &self.terms {
            terms.extend(other.terms.iter().map(|b| a.times(b, self.ring)));
        }
        Self::from_terms(self.ring, self.ring.mul(self.constant, other.constant), terms)
    }

    pub fn as_constant(&self) -> Option<u64> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub fn is_zero(&self) -> bool {
        self.as_constant() == Some(0)
    }

    /// The atom and coefficient of `coefficient * atom + constant`.
    pub fn as_linear(&self) -> Option<(&Atom, u64)> {
        match self.terms.as_slice() {
            [term] if term.factors.len() == 1 => Some((&term.factors[0], term.coefficient)),
            _ => None,
        }
    }

    /// The `k` of `cell + k`.
    pub fn as_increment_of(&self, cell: &Offset) -> Option<u64> {
        matches!(self.as_linear(), Some((Atom::Cell(own), 1)) if own == cell)
            .then_some(self.constant)
    }

    /// If this is zero just when one cell has one value: that cell and value.
    pub fn root(&self) -> Option<(&Offset, u64)> {
        let (Atom::Cell(cell), coefficient) = self.as_linear()? else { return None };
        Some((cell, self.ring.mul(self.ring.neg(self.constant), self.ring.inverse(coefficient)?)))
    }

    /// Cells, and values that they must have for this to be zero.
    pub fn roots(&self) -> SmallVec<[(&Offset, u64); 1]> {
        match self.as_linear() {
            Some((Atom::Call(call), _)) if self.constant == 0 => match call.function {
                Function::NonZero | Function::Any => {
                    call.arguments.iter().filter_map(Expr::root).collect()
                }
                _ => SmallVec::new(),
            },
            _ => self.root().into_iter().collect(),
        }
    }

    /// How often `step` must be added to reach zero. Only a unit is sure to get there, and just once
    /// in a lap of the ring.
    pub fn steps_to_zero(&self, step: u64) -> Option<Self> {
        Some(self.scaled(self.ring.neg(self.ring.inverse(step)?)))
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.terms.iter().flat_map(|term| &term.factors)
    }

    /// Whether `test` holds for an atom here or within a call.
    pub fn has_atom(&self, test: &mut impl FnMut(&Atom) -> bool) -> bool {
        self.atoms().any(|atom| {
            test(atom)
                || matches!(atom, Atom::Call(call) if call.arguments.iter().any(|x| x.has_atom(test)))
        })
    }

    pub fn reads(&self, mut test: impl FnMut(&Offset) -> bool) -> bool {
        self.has_atom(&mut |atom| matches!(atom, Atom::Cell(cell) if test(cell)))
    }

    pub fn each_cell(&self, mut visit: impl FnMut(&Offset)) {
        self.reads(|cell| {
            visit(cell);
            false
        });
    }

    /// Estimates the operations needed to compute it.
    pub fn weight(&self) -> usize {
        let weight = |atom: &Atom| match atom {
            Atom::Call(call) => 1 + call.arguments.iter().map(Expr::weight).sum::<usize>(),
            _ => 1,
        };
        self.atoms().map(weight).sum()
    }

    /// Replaces each atom for which `value` has an answer, all at once.
    pub fn replace(&self, value: &impl Fn(&Atom) -> Option<Expr>) -> Self {
        self.replaced(value).unwrap_or_else(|| self.clone())
    }

    /// The same, or `None` if nothing was replaced.
    fn replaced(&self, value: &impl Fn(&Atom) -> Option<Expr>) -> Option<Self> {
        let ring = self.ring;
        let (mut constant, mut terms) = (self.constant, Terms::new());
        let mut is_changed = false;
        for (i, term) in self.terms.iter().enumerate() {
            match term.replaced(ring, value) {
                Some(product) => {
                    if !std::mem::replace(&mut is_changed, true) {
                        terms.extend(self.terms[..i].iter().cloned());
                    }
                    constant = ring.add(constant, product.constant);
                    terms.extend(product.terms);
                }
                None if is_changed => terms.push(term.clone()),
                None => {}
            }
        }
        is_changed.then(|| Self::from_terms(ring, constant, terms))
    }

    pub fn substitute(&self, value: impl Fn(&Offset) -> Option<Expr>) -> Self {
        self.replace(&|atom| match atom {
            Atom::Cell(cell) => value(cell),
            _ => None,
        })
    }

    pub fn with_cell(&self, cell: &Offset, value: u64) -> Self {
        self.substitute(|other| (other == cell).then(|| Self::constant(self.ring, value)))
    }

    /// The same value as seen from `shift` behind the pointer, `turn` axes before the selected one.
    pub fn shifted(&self, shift: &Offset, turn: Axis) -> Self {
        if turn != 0 {
            let turned = self.substitute(|cell| Some(Self::cell(self.ring, &cell.turned(turn))));
            return turned.shifted(shift, 0);
        }
        // A shift keeps the order of atoms, so the form stays canonical.
        let mut shifted = self.clone();
        for atom in shifted.terms.iter_mut().flat_map(|term| &mut term.factors) {
            match atom {
                Atom::Cell(cell) => *cell = &*cell + shift,
                Atom::NearStart => {}
                Atom::Room(gap) => *gap = gap.shifted(shift),
                Atom::Call(call) => {
                    let arguments = call.arguments.iter().map(|x| x.shifted(shift, 0)).collect();
                    *call = Rc::new(Call { function: call.function.clone(), arguments });
                }
            }
        }
        shifted
    }
}

impl Term {
    fn replaced(&self, ring: Ring, value: &impl Fn(&Atom) -> Option<Expr>) -> Option<Expr> {
        if let [atom] = self.factors.as_slice() {
            let new = atom.replaced(value)?;
            return Some(if self.coefficient == 1 { new } else { new.scaled(self.coefficient) });
        }
        let factors: SmallVec<[_; 3]> =
            self.factors.iter().map(|atom| atom.replaced(value)).collect();
        if factors.iter().all(Option::is_none) {
            return None;
        }
        let mut product = Expr::constant(ring, self.coefficient);
        for (old, new) in self.factors.iter().zip(factors) {
            product = product.times(&new.unwrap_or_else(|| Expr::atom(ring, old.clone())));
        }
        Some(product)
    }

    fn times(&self, other: &Term, ring: Ring) -> Term {
        let mut factors: SmallVec<[&Atom; 8]> = self.factors.iter().chain(&other.factors).collect();
        factors.sort();
        factors.dedup_by(|a, b| a == b && a.is_flag());
        // x * nonzero(x) is x.
        let is_implied = |atom: &Atom| {
            let tested = atom.tested().filter(|tested| tested.constant == 0);
            tested.and_then(Expr::as_linear).is_some_and(|(x, k)| k == 1 && factors.contains(&x))
        };
        let factors = factors.iter().filter(|atom| !is_implied(atom)).map(|&x| x.clone()).collect();
        Term { factors, coefficient: ring.mul(self.coefficient, other.coefficient) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RING: Ring = Ring::Bits(8);

    fn x() -> Expr {
        Expr::cell(RING, &Offset::HERE)
    }

    #[test]
    fn equal_polynomials_compare_equal() {
        let product = x().plus_constant(1).times(&x().plus_constant(255));
        assert_eq!(product, x().times(&x()).plus_constant(255));
        assert!(x().scaled(16).scaled(16).is_zero());
    }
}
