//! Simultaneous assignment: the whole effect of a stretch of arithmetic.

use std::cell::OnceCell;
use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::{Rc, Weak};

use rustc_hash::FxBuildHasher;

use super::{Atom, Expr, Function, Kind, Memo, Offset, Stmt, Term};
use crate::machine::Ring;
use crate::tuning::Threshold;

/// Substitution can make polynomials grow explosively, so it gives up beyond these.
const MAX_GROWTH: Threshold = Threshold::new(1024, 0..=6);
const MAX_WEIGHT: Threshold = Threshold::new(32, 0..=4);
const MAX_DEGREE: Threshold = Threshold::new(5, 0..=2);

/// Every value is computed before any cell changes. Sorted by cell; no cell is assigned itself.
#[derive(Clone, Debug, Default)]
pub struct Assignment(Rc<Entries>);

#[derive(Debug, Default)]
struct Entries {
    list: Vec<(Offset, Expr)>,
    summary: OnceCell<Summary>,
}

#[derive(Debug)]
struct Summary {
    hash: u64,
    weight: usize,
    /// Ascending.
    reads: Box<[Offset]>,
}

/// A copy is made in order to be changed.
impl Clone for Entries {
    fn clone(&self) -> Self {
        Self { list: self.list.clone(), summary: OnceCell::new() }
    }
}

impl PartialEq for Assignment {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || self.0.list == other.0.list
    }
}

impl Eq for Assignment {}

impl Hash for Assignment {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.summary().hash);
    }
}

/// Lets equal assignments share their memory and their summary. A large program has each of them dozens of times.
pub struct Interner(Memo<u64, Weak<Entries>>);

impl Interner {
    pub fn new() -> Self {
        Self(Memo::with_slots(1 << 16))
    }

    /// Replaces an assignment by an equal one that was seen earlier, if that is still at hand.
    pub fn intern(&self, assignment: &mut Assignment) {
        let entries = &mut assignment.0;
        if Rc::weak_count(entries) > 0 {
            return;
        }
        let known_hash = entries.summary.get().map(|summary| summary.hash);
        let hash = known_hash.unwrap_or_else(|| FxBuildHasher.hash_one(&entries.list));
        match self.0.get(&hash).and_then(|weak| weak.upgrade()) {
            Some(earlier) if earlier.list == entries.list => *entries = earlier,
            _ => {
                if let Some(entries) = Rc::get_mut(entries) {
                    entries.list.shrink_to_fit();
                }
                self.0.insert(hash, Rc::downgrade(entries));
            }
        }
    }

    pub fn intern_all(&self, stmts: &mut [Stmt]) {
        for stmt in stmts {
            if let Kind::Assign(assignment) = &mut stmt.kind {
                self.intern(assignment);
            }
        }
    }
}

impl Assignment {
    pub fn of(cell: Offset, value: Expr) -> Self {
        [(cell, value)].into_iter().collect()
    }

    /// The assignment that is the whole of a list.
    pub fn sole(stmts: &[Stmt]) -> Option<&Self> {
        if let [Stmt { kind: Kind::Assign(assignment), .. }] = stmts {
            Some(assignment)
        } else {
            None
        }
    }

    fn summary(&self) -> &Summary {
        self.0.summary.get_or_init(|| {
            let mut reads = Vec::new();
            self.iter().for_each(|(_, value)| value.each_cell(|cell| reads.push(cell.clone())));
            reads.sort_unstable();
            reads.dedup();
            let weight = self.iter().map(|(_, value)| 1 + value.weight()).sum();
            Summary { hash: FxBuildHasher.hash_one(&self.0.list), weight, reads: reads.into() }
        })
    }

    fn list_mut(&mut self) -> &mut Vec<(Offset, Expr)> {
        let entries = Rc::make_mut(&mut self.0);
        entries.summary.take();
        &mut entries.list
    }

    pub fn weight(&self) -> usize {
        self.summary().weight
    }

    pub fn reads(&self) -> &[Offset] {
        &self.summary().reads
    }

    pub fn is_empty(&self) -> bool {
        self.0.list.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.list.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Offset, &Expr)> + Clone {
        self.0.list.iter().map(|(cell, value)| (cell, value))
    }

    pub fn get(&self, cell: &Offset) -> Option<&Expr> {
        self.0.list.binary_search_by(|entry| entry.0.cmp(cell)).ok().map(|i| &self.0.list[i].1)
    }

    pub fn writes(&self, cell: &Offset) -> bool {
        self.get(cell).is_some()
    }

    pub fn set(&mut self, cell: Offset, value: Expr) {
        let changes = value.as_increment_of(&cell) != Some(0);
        let entries = self.list_mut();
        match entries.binary_search_by(|entry| entry.0.cmp(&cell)) {
            Ok(i) if changes => entries[i].1 = value,
            Ok(i) => drop(entries.remove(i)),
            Err(i) if changes => entries.insert(i, (cell, value)),
            Err(_) => {}
        }
    }

    /// Copies nothing if everything is kept.
    pub fn retain(&mut self, keep: impl Fn(&Offset, &Expr) -> bool) {
        if !self.iter().all(|(cell, value)| keep(cell, value)) {
            self.list_mut().retain(|(cell, value)| keep(cell, value));
        }
    }

    /// What `value` will be afterwards, in terms of the cells before; `None` if that is unwieldy.
    pub fn apply(&self, value: &Expr) -> Option<Expr> {
        if self.preserves(value) {
            return Some(value.clone());
        }
        let applied = (self.growth(value) <= MAX_GROWTH.get())
            .then(|| value.substitute(|cell| self.get(cell).cloned()));
        let degree = |x: &Expr| x.terms.iter().map(|term| term.factors.len()).max().unwrap_or(0);
        applied.filter(|x| {
            x.weight() <= MAX_WEIGHT.get().max(value.weight())
                && degree(x) <= MAX_DEGREE.get().max(degree(value))
        })
    }

    /// A bound on the terms that [`Self::apply`] multiplies out, to be checked beforehand.
    fn growth(&self, value: &Expr) -> usize {
        let atom_growth = |atom: &Atom| match atom {
            Atom::Cell(cell) => {
                self.get(cell).map_or(1, |x| x.terms.len() + usize::from(x.constant != 0))
            }
            Atom::Call(call) => call.arguments.iter().map(|x| self.growth(x)).fold(1, usize::max),
            _ => 1,
        };
        let product = |term: &Term| {
            term.factors.iter().map(|x| atom_growth(x).max(1)).fold(1, usize::saturating_mul)
        };
        value.terms.iter().map(product).fold(0, usize::saturating_add)
    }

    /// The effect of this and then `next`, unless that would be unwieldy.
    pub fn then(&self, next: &Assignment) -> Option<Assignment> {
        let mut both = self.clone();
        for (cell, value) in next.iter() {
            both.set(cell.clone(), self.apply(value)?);
        }
        Some(both)
    }

    pub fn map(&self, value: impl Fn(&Offset, &Expr) -> Expr) -> Assignment {
        self.iter().map(|(cell, old)| (cell.clone(), value(cell, old))).collect()
    }

    /// What is added to `cell`.
    pub fn change(&self, ring: Ring, cell: &Offset) -> Expr {
        self.get(cell).map_or(Expr::constant(ring, 0), |value| value.minus(&Expr::cell(ring, cell)))
    }

    /// How much it adds to `value`, if that is a constant.
    pub fn drift(&self, value: &Expr) -> Option<u64> {
        self.apply(value)?.minus(value).as_constant()
    }

    /// How much it adds to `value`, if that is the same however often it is repeated.
    pub fn growth_of(&self, value: &Expr) -> Option<Expr> {
        Some(self.apply(value)?.minus(value)).filter(|growth| self.preserves(growth))
    }

    /// The effect of doing it so many times, if each cell's change is always the same or grows by the same amount.
    pub fn power(&self, times: &Expr) -> Option<Assignment> {
        let ring = times.ring;
        let pairs = Expr::call(Function::Pairs, vec![times.clone()]);
        let mut result = Assignment::default();
        for (cell, _) in self.iter() {
            let change = self.change(ring, cell);
            let total = change.times(times).plus(&self.growth_of(&change)?.times(&pairs));
            result.set(cell.clone(), Expr::cell(ring, cell).plus(&total));
        }
        Some(result)
    }

    /// What it does if the cells that `values` assigns hold those values already.
    pub fn given(&self, values: &Assignment) -> Option<Assignment> {
        self.iter().map(|(cell, value)| Some((cell.clone(), values.apply(value)?))).collect()
    }

    /// Whether `value` reads none of the cells assigned.
    pub fn preserves(&self, value: &Expr) -> bool {
        !value.reads(|cell| self.writes(cell))
    }

    /// Splits a loop's body into the cells that it sets to the same values on every iteration, and how it
    /// acts on the others once those have their values.
    pub fn split_settled(&self) -> Option<(Assignment, Assignment)> {
        let mut settled = self.clone();
        settled.retain(|_, value| self.preserves(value));
        let mut rest = self.clone();
        rest.retain(|cell, _| !settled.writes(cell));
        let rest = rest.given(&settled)?;
        Some((settled, rest))
    }

    /// Whether it only adds constants.
    pub fn is_translation(&self) -> bool {
        self.iter().all(|(cell, value)| value.as_increment_of(cell).is_some())
    }

    /// Adds each cell's change `times` over: the effect of repetition, if no change reads a cell
    /// that is assigned.
    pub fn repeated(&self, times: &Expr) -> Assignment {
        let ring = times.ring;
        self.map(|cell, _| Expr::cell(ring, cell).plus(&self.change(ring, cell).times(times)))
    }

    /// See [`Expr::shifted`].
    pub fn shifted(&self, shift: &Offset, turn: i32) -> Assignment {
        if shift.is_here() && turn == 0 {
            return self.clone();
        }
        self.iter().map(|(cell, x)| (&cell.turned(turn) + shift, x.shifted(shift, turn))).collect()
    }
}

impl Extend<(Offset, Expr)> for Assignment {
    fn extend<I: IntoIterator<Item = (Offset, Expr)>>(&mut self, entries: I) {
        entries.into_iter().for_each(|(cell, value)| self.set(cell, value));
    }
}

impl FromIterator<(Offset, Expr)> for Assignment {
    fn from_iter<I: IntoIterator<Item = (Offset, Expr)>>(entries: I) -> Self {
        let entries = entries.into_iter();
        let mut assignment = Self::default();
        assignment.list_mut().reserve_exact(entries.size_hint().0);
        assignment.extend(entries);
        assignment
    }
}
