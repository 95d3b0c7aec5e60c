//! The factors of a value that are not polynomial, and the rules that keep them in one form.

use std::rc::Rc;

use smallvec::smallvec;

use super::{Atom, Expr, Term};
use crate::machine::Ring;

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Call {
    pub function: Function,
    pub arguments: Vec<Expr>,
}

/// Arguments are unsigned unless stated.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Function {
    /// 1 or 0.
    NonZero,
    /// 1 if any of its arguments is not zero, else 0.
    Any,
    /// 1 if the first argument is less than the second, else 0.
    Less,
    /// Signed, rounding toward zero.
    Half,
    Min,
    /// 0 when the divisor is.
    Quotient,
    /// 0 + 1 + … + (n - 1).
    Pairs,
    /// The argument is always within the table.
    Lookup(Rc<[u64]>),
}

impl Function {
    pub fn apply(&self, ring: Ring, a: u64, b: u64) -> u64 {
        match self {
            Function::NonZero => u64::from(a != 0),
            Function::Any => u64::from(a != 0 || b != 0),
            Function::Less => u64::from(a < b),
            Function::Half => ring.element(ring.signed(a) / 2),
            Function::Min => a.min(b),
            Function::Quotient => a.checked_div(b).unwrap_or(0),
            Function::Pairs => ring.mul(a / 2, a.wrapping_sub(1) | 1),
            Function::Lookup(table) => table[a as usize],
        }
    }
}

impl Expr {
    pub fn call(function: Function, arguments: Vec<Expr>) -> Self {
        let (first, last) = (&arguments[0], &arguments[arguments.len() - 1]);
        let ring = first.ring;
        match (&function, first.as_constant(), last.as_constant()) {
            (Function::Any, ..) => Self::any(ring, arguments),
            (_, Some(a), Some(b)) => Self::constant(ring, function.apply(ring, a, b)),
            (Function::NonZero, ..) => first.nonzero(),
            (Function::Less, ..) => first.less_than(last),
            (Function::Min | Function::Quotient, Some(0), _)
            | (Function::Min | Function::Quotient, _, Some(0)) => Self::constant(ring, 0),
            (Function::Min, Some(a), _) if a == ring.max() => last.clone(),
            (Function::Min, _, b) if b == Some(ring.max()) || first == last => first.clone(),
            (Function::Quotient, _, Some(1)) => first.clone(),
            _ => Self::opaque(function, arguments),
        }
    }

    fn opaque(function: Function, arguments: Vec<Expr>) -> Self {
        Self::atom(arguments[0].ring, Atom::Call(Rc::new(Call { function, arguments })))
    }

    pub fn any(ring: Ring, mut arguments: Vec<Expr>) -> Self {
        arguments.retain(|argument| !argument.is_zero());
        match arguments.as_slice() {
            [] => Self::constant(ring, 0),
            [only] => only.nonzero(),
            several if several.iter().any(|x| x.terms.is_empty()) => Self::constant(ring, 1),
            _ => Self::opaque(Function::Any, arguments),
        }
    }

    pub fn nonzero(&self) -> Self {
        let ring = self.ring;
        let flag = |value| u64::from(value != 0);
        let Some(first) = self.terms.first() else {
            return Self::constant(ring, flag(self.constant));
        };
        if self.terms.len() == 1 && first.factors.iter().all(Atom::is_flag) {
            let (off, on) = (flag(self.constant), flag(ring.add(self.constant, first.coefficient)));
            let term = Term { coefficient: ring.add(on, ring.neg(off)), ..first.clone() };
            return Self::from_terms(ring, off, smallvec![term]);
        }
        if let Some(comparison) = self.terms.iter().find_map(|term| self.as_excess_over(term)) {
            return comparison;
        }
        // Scaling by a unit keeps zero zero, and gives `x` and `-x` one flag.
        let scaled = self.scaled(ring.inverse(first.coefficient).unwrap_or(1));
        Self::opaque(Function::NonZero, vec![scaled])
    }

    /// If the term is `min(a, b)`, and this is `a` less that, times a unit, it is nonzero just when `b` is less than `a`.
    fn as_excess_over(&self, term: &Term) -> Option<Expr> {
        let [minimum] = term.factors.as_slice() else { return None };
        let [first, second] = minimum.as_call_of(&Function::Min)? else { return None };
        let scaled = self.scaled(self.ring.neg(self.ring.inverse(term.coefficient)?));
        let greater = scaled.plus(&Self::atom(self.ring, minimum.clone()));
        if greater == *first {
            Some(second.less_than(first))
        } else if greater == *second {
            Some(first.less_than(second))
        } else {
            None
        }
    }

    /// 1 if this is zero, else 0.
    pub fn zero(&self) -> Self {
        Self::constant(self.ring, 1).minus(&self.nonzero())
    }

    /// 1 if this is less than `other`, else 0. A constant ends up on the left.
    pub fn less_than(&self, other: &Self) -> Self {
        let ring = self.ring;
        let never = Self::constant(ring, 0);
        match (self.as_constant(), other.as_constant()) {
            (Some(a), Some(b)) => Self::constant(ring, u64::from(a < b)),
            (_, Some(0)) => never,
            (_, Some(b)) => Self::constant(ring, b - 1).less_than(self).zero(),
            (Some(0), _) => other.nonzero(),
            (Some(a), _) if a == ring.max() => never,
            (Some(a), _) if a == ring.max() - 1 => other.differing_from(ring.max()).zero(),
            _ if self == other || other.is_remainder_by(&self.clone().plus_constant(1)) => never,
            _ => Self::opaque(Function::Less, vec![self.clone(), other.clone()]),
        }
    }

    /// Whether this is `x - divisor * quotient(x, divisor)`. That is at most `divisor - 1`, even if the divisor is zero.
    fn is_remainder_by(&self, divisor: &Expr) -> bool {
        self.atoms().any(|atom| match atom.as_call_of(&Function::Quotient) {
            Some([dividend, own]) if own == divisor => {
                *self == dividend.minus(&divisor.times(&Self::atom(self.ring, atom.clone())))
            }
            _ => false,
        })
    }

    pub fn lesser(&self, other: &Self) -> Self {
        Self::call(Function::Min, vec![self.clone(), other.clone()])
    }

    pub fn quotient(&self, divisor: &Self) -> Self {
        Self::call(Function::Quotient, vec![self.clone(), divisor.clone()])
    }

    pub fn divided_by(&self, divisor: u64) -> Self {
        self.quotient(&Self::constant(self.ring, divisor))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::Offset;

    const RING: Ring = Ring::Bits(8);

    fn x() -> Expr {
        Expr::cell(RING, &Offset::HERE)
    }

    #[test]
    fn flags_simplify() {
        assert_eq!(x().scaled(3).nonzero(), x().nonzero());
        assert_ne!(x().scaled(2).nonzero(), x().nonzero());
        assert_eq!(x().zero().zero(), x().nonzero());
        assert_eq!(x().times(&x().nonzero()), x());
    }

    #[test]
    fn comparisons_with_constants_keep_their_values() {
        for (constant, value) in (0..256).flat_map(|a| (0..256).map(move |b| (a, b))) {
            let (k, at) = (Expr::constant(RING, constant), &Offset::HERE);
            let holds = |flag: Expr| flag.with_cell(at, value).as_constant() == Some(1);
            assert_eq!(holds(k.less_than(&x())), constant < value);
            assert_eq!(holds(x().less_than(&k)), value < constant);
            assert_eq!(holds(x().minus(&x().lesser(&k)).nonzero()), constant < value);
        }
    }

    #[test]
    fn a_remainder_is_below_its_divisor() {
        let remainder = x().minus(&x().divided_by(10).scaled(10));
        assert!(Expr::constant(RING, 9).less_than(&remainder).is_zero());
        assert!(!Expr::constant(RING, 8).less_than(&remainder).is_zero());
    }

    #[test]
    fn pairs_halves_before_it_wraps() {
        for n in 0..256 {
            assert_eq!(Function::Pairs.apply(RING, n, 0), (0..n).sum::<u64>() % 256);
        }
    }
}
