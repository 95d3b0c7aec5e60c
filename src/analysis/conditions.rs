//! Conditions on the cells, and what follows from a few of them together.
//!
//! The reasoning is weak, but never wrong: a contradiction that it misses only leaves a case that cannot happen.

use crate::ir::{Assignment, Atom, Expr, Function, Offset};

/// An equation is used to remove a cell only if the value that replaces it is this small.
const MAX_ROOT_WEIGHT: usize = 8;

/// Numbers are compared as unsigned.
#[derive(Clone, PartialEq)]
pub enum Condition {
    Zero(Expr),
    NonZero(Expr),
    Less(Expr, Expr),
    AtMost(Expr, Expr),
}

use Condition::*;

impl Condition {
    /// 1 if it holds, else 0.
    pub fn flag(&self) -> Expr {
        match self {
            Zero(value) => value.zero(),
            NonZero(value) => value.nonzero(),
            Less(a, b) => a.less_than(b),
            AtMost(a, b) => b.less_than(a).zero(),
        }
    }

    /// Returns a value that is nonzero just when it holds.
    pub fn test(&self) -> Expr {
        if let NonZero(value) = self { value.clone() } else { self.flag() }
    }

    pub fn negated(&self) -> Condition {
        match self.clone() {
            Zero(value) => NonZero(value),
            NonZero(value) => Zero(value),
            Less(a, b) => AtMost(b, a),
            AtMost(a, b) => Less(b, a),
        }
    }

    pub fn map(&self, new: impl Fn(&Expr) -> Option<Expr>) -> Option<Condition> {
        Some(match self {
            Zero(value) => Zero(new(value)?),
            NonZero(value) => NonZero(new(value)?),
            Less(a, b) => Less(new(a)?, new(b)?),
            AtMost(a, b) => AtMost(new(a)?, new(b)?),
        })
    }

    pub fn reads(&self, cell: &Offset) -> bool {
        let reads = |value: &Expr| value.reads(|other| other == cell);
        match self {
            Zero(value) | NonZero(value) => reads(value),
            Less(a, b) | AtMost(a, b) => reads(a) || reads(b),
        }
    }

    /// The condition that a flag which is not constant stands for.
    fn of_flag(flag: Expr) -> Condition {
        let Some((Atom::Call(call), _)) = flag.as_linear() else { return NonZero(flag) };
        let called = match (&call.function, call.arguments.as_slice()) {
            (Function::NonZero, [value]) => NonZero(value.clone()),
            (Function::Less, [a, b]) => Less(a.clone(), b.clone()),
            _ => return NonZero(flag),
        };
        if flag.constant == 0 { called } else { called.negated() }
    }

    /// Whether the other cannot hold if this does, as far as can be seen from this one's side.
    fn excludes(&self, other: &Condition) -> bool {
        match (self, other) {
            (Zero(x), NonZero(y)) => x == y,
            (Less(a, b), Zero(value)) => {
                let nonzeros = [b.clone(), b.minus(a), a.clone().plus_constant(1)];
                nonzeros.iter().any(|it| it.nonzero() == value.nonzero())
            }
            (Less(a, b), Less(c, d) | AtMost(c, d)) if b == c => {
                a == d || a.as_constant().zip(d.as_constant()).is_some_and(|(a, d)| a >= d)
            }
            _ => false,
        }
    }

    fn contradicts(&self, other: &Condition) -> bool {
        self.excludes(other) || other.excludes(self)
    }

    /// One condition that says as much as both, where this one is `a <= b`.
    fn sharpened_by(&self, other: &Condition) -> Option<Condition> {
        let AtMost(a, b) = self else { return None };
        match other {
            AtMost(c, d) if a == d && b == c => Some(Zero(a.minus(b))),
            NonZero(value) if value.nonzero() == a.minus(b).nonzero() => {
                Some(Less(a.clone(), b.clone()))
            }
            _ => None,
        }
    }
}

/// Conditions that all hold.
#[derive(Clone, Default)]
pub struct Conditions {
    /// The equations that fix a cell, each as that cell's value.
    roots: Assignment,
    others: Vec<Condition>,
}

impl Conditions {
    pub fn len(&self) -> usize {
        self.roots.len() + self.others.len()
    }

    pub fn list(&self) -> Vec<Condition> {
        let mut list = Vec::new();
        for (cell, root) in self.roots.iter() {
            list.push(Zero(Expr::cell(root.ring, cell).minus(root)));
        }
        list.extend_from_slice(&self.others);
        list
    }

    /// Returns a value that is equal to this one where the conditions hold.
    pub fn simplify(&self, value: &Expr) -> Expr {
        self.roots.apply(value).unwrap_or_else(|| value.clone())
    }

    /// Adds a condition. Returns `None` if it cannot hold together with the others.
    pub fn with(mut self, condition: &Condition) -> Option<Conditions> {
        let flag = condition.map(|value| Some(self.simplify(value)))?.flag();
        if let Some(holds) = flag.as_constant() {
            return (holds != 0).then_some(self);
        }
        let condition = Condition::of_flag(flag);
        let opposite = condition.negated();
        if self.others.iter().any(|known| known.contradicts(&condition)) {
            return None;
        }
        if self.others.iter().any(|known| known.contradicts(&opposite)) {
            return Some(self);
        }
        if let Zero(value) = &condition
            && let Some((cell, root)) = solved_for_a_cell(value)
            && !self.roots.writes(&cell)
        {
            return self.with_root(cell, root);
        }
        for (i, known) in self.others.iter().enumerate() {
            if let Some(both) = known.sharpened_by(&condition).or(condition.sharpened_by(known)) {
                self.others.remove(i);
                return self.with(&both);
            }
        }
        self.others.retain(|known| !condition.contradicts(&known.negated()));
        self.others.push(condition);
        Some(self)
    }

    fn with_root(self, cell: Offset, root: Expr) -> Option<Conditions> {
        let new = Assignment::of(cell.clone(), root.clone());
        let mut roots = self.roots.map(|_, old| new.apply(old).unwrap_or_else(|| old.clone()));
        roots.set(cell, root);
        let mut all = Conditions { roots, others: Vec::new() };
        for condition in &self.others {
            all = all.with(condition)?;
        }
        Some(all)
    }
}

/// Returns a cell, and the value that it has just when `value` is zero.
fn solved_for_a_cell(value: &Expr) -> Option<(Offset, Expr)> {
    let ring = value.ring;
    if value.weight() > MAX_ROOT_WEIGHT {
        return None;
    }
    value.terms.iter().find_map(|term| {
        let [Atom::Cell(cell)] = term.factors.as_slice() else { return None };
        let root = Expr::cell(ring, cell).minus(&value.scaled(ring.inverse(term.coefficient)?));
        (!root.reads(|other| other == cell)).then(|| (cell.clone(), root))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::Ring;

    const RING: Ring = Ring::SEVEN;

    fn holds(condition: &Condition, values: [u64; 2]) -> bool {
        let value = |cell: &Offset| Some(Expr::constant(RING, values[cell.on(0) as usize]));
        condition.flag().substitute(value).as_constant() == Some(1)
    }

    #[test]
    fn a_list_of_conditions_means_what_they_did() {
        let [x, y] = [0, 1].map(|place| Expr::cell(RING, &Offset::along(0, place)));
        let constants = [0, 1, 3, 5, 6].map(|value| Expr::constant(RING, value));
        let mut conditions = Vec::new();
        for value in [x.clone(), y.clone(), x.minus(&y), x.clone().plus_constant(1), x.times(&y)] {
            conditions.push(Zero(value));
        }
        for other in constants.iter().chain([&y]) {
            conditions.extend([Less(x.clone(), other.clone()), Less(other.clone(), x.clone())]);
        }
        conditions.extend(Vec::from_iter(conditions.iter().map(Condition::negated)));

        let mut contradictions = 0;
        for (a, b) in conditions.iter().flat_map(|a| conditions.iter().map(move |b| (a, b))) {
            let both = Conditions::default().with(a).and_then(|it| it.with(b));
            contradictions += usize::from(both.is_none());
            let list = both.map(|both| both.list());
            for values in (0..49).map(|n| [n / 7, n % 7]) {
                let is_allowed =
                    list.as_ref().is_some_and(|it| it.iter().all(|c| holds(c, values)));
                assert_eq!(is_allowed, holds(a, values) && holds(b, values));
            }
        }
        assert!(contradictions > conditions.len());
    }
}
