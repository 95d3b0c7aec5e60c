//! What is known of all memory along some of the paths to a statement, and how a value or a test refines that.

use std::rc::Rc;

use smallvec::SmallVec;

use super::geometry::Geometry;
use super::range::Range;
use super::tape::{Tape, Widening};
use crate::ir::{Atom, Expr, Function, Locals, Offset};
use crate::tuning::Threshold;

const MAX_WAYS: Threshold = Threshold::new(8, 1..=2);

/// By default it is the start of a program.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct State {
    pub tape: Tape,
    /// This holds for each of the other tapes, as seen from its own pointer.
    others: Rc<Tape>,
    /// Those past the end are zero.
    locals: Vec<Range>,
}

impl State {
    /// Any cell may hold anything. The geometry must have one class.
    pub fn unknown(geometry: &Geometry) -> Self {
        let (tape, locals) =
            (Tape::unknown(geometry), vec![Range::all(geometry.ring()); Locals::MOST]);
        Self { others: tape.clone().into(), tape, locals }
    }

    /// See [`Tape::regrouped`].
    pub fn regrouped(&self, old: &Geometry, new: &Geometry) -> Self {
        let (tape, others) =
            (self.tape.regrouped(old, new), self.others.regrouped(old, new).into());
        Self { tape, others, locals: self.locals.clone() }
    }

    /// A state that is true of these cells only.
    pub fn cut_down_to(&self, geometry: &Geometry, cells: &[Offset]) -> Self {
        let mut part = Self { tape: self.tape.blanked(), ..Self::default() };
        for cell in cells {
            part.set(geometry, cell, self.get(geometry, cell));
        }
        part
    }

    pub fn get(&self, geometry: &Geometry, cell: &Offset) -> Range {
        match cell.as_local() {
            Some(number) => self.local(number),
            None => self.tape.get(geometry, cell),
        }
    }

    fn local(&self, number: usize) -> Range {
        self.locals.get(number).copied().unwrap_or(Range::ZERO)
    }

    pub fn set(&mut self, geometry: &Geometry, cell: &Offset, range: Range) {
        let Some(number) = cell.as_local() else { return self.tape.set(geometry, cell, range) };
        self.locals.resize(self.locals.len().max(number + 1), Range::ZERO);
        self.locals[number] = range;
    }

    fn locals_of_both(&self, other: &State) -> impl Iterator<Item = (Range, Range)> {
        let count = self.locals.len().max(other.locals.len());
        (0..count).map(|number| (self.local(number), other.local(number)))
    }

    pub fn join(&self, geometry: &Geometry, other: &State, widening: Widening) -> Option<State> {
        let tape = self.tape.join(geometry, &other.tape, widening)?;
        let others = match self.others == other.others {
            true => self.others.clone(),
            false => self.others.join(geometry, &other.others, widening)?.into(),
        };
        let either = |(old, new)| widening.join(geometry.ring(), old, new);
        Some(State { tape, others, locals: self.locals_of_both(other).map(either).collect() })
    }

    pub fn includes(&self, geometry: &Geometry, other: &State) -> bool {
        self.locals_of_both(other).all(|(own, other)| own.includes(geometry.ring(), other))
            && self.tape.includes(geometry, &other.tape)
            && (self.others == other.others || self.others.includes(geometry, &other.others))
    }

    /// How much would be lost by joining the two: the cells that differ, and whose value one of them knows.
    pub fn difference(&self, geometry: &Geometry, other: &State) -> usize {
        let cells = self.tape.listed_by_either(geometry, &other.tape);
        let pairs = cells.into_iter().map(|(_, [a, b])| (a, b)).chain(self.locals_of_both(other));
        pairs.filter(|(a, b)| a != b && a.as_constant().or(b.as_constant()).is_some()).count()
    }

    /// The current tape becomes one of the others, and any of those becomes the current one.
    pub fn change_level(&mut self, geometry: &Geometry) -> Option<()> {
        self.tape = self.others.join(geometry, &self.tape, Widening::None)?;
        self.others = self.tape.clone().into();
        Some(())
    }

    /// Divides the state by the outcome of each test in these values, and by each flag that they only copy. Without
    /// that, the flags for the two arms of an if would not be known to exclude each other.
    pub fn ways(&self, geometry: &Geometry, values: &[&Expr]) -> Vec<Way> {
        let mut ways = vec![Way { state: self.clone(), outcomes: SmallVec::new() }];
        let mut tests = Vec::new();
        values.iter().for_each(|value| list_tests(value, &mut tests));
        for test in tests {
            ways = divided(ways, |way| way.split_on_test(geometry, test));
        }
        for value in values {
            ways = divided(ways, |way| way.split_on_copy(geometry, value));
        }
        ways
    }

    /// Learns whether a value is zero. Returns `None` if it cannot be as claimed.
    fn assume(&mut self, geometry: &Geometry, value: &Expr, is_zero: bool) -> Option<()> {
        let ring = geometry.ring();
        let value = value
            .substitute(|cell| Some(Expr::constant(ring, self.get(geometry, cell).as_constant()?)));
        let Some((cell, root)) = value.root() else { return Some(()) };
        let old = self.get(geometry, cell);
        let new = match is_zero {
            true => old.contains(ring, root).then_some(Range::exactly(root))?,
            false => old.without(ring, root)?,
        };
        self.set(geometry, cell, new);
        Some(())
    }

    pub fn range_of(&self, geometry: &Geometry, value: &Expr) -> Range {
        Valuation { geometry, state: self, outcomes: &[] }.value(value)
    }

    pub fn range_of_atom(&self, geometry: &Geometry, atom: &Atom) -> Range {
        Valuation { geometry, state: self, outcomes: &[] }.atom(atom)
    }
}

/// Inner tests come before those that hold them.
fn list_tests<'a>(value: &'a Expr, tests: &mut Vec<&'a Atom>) {
    for atom in value.atoms() {
        let Atom::Call(call) = atom else { continue };
        call.arguments.iter().for_each(|argument| list_tests(argument, tests));
        if atom.is_flag() && tests.len() < MAX_WAYS.get() && !tests.contains(&atom) {
            tests.push(atom);
        }
    }
}

fn divided(ways: Vec<Way>, split: impl Fn(&Way) -> Option<Vec<Way>>) -> Vec<Way> {
    if 2 * ways.len() > MAX_WAYS.get() {
        return ways;
    }
    ways.into_iter().flat_map(|way| split(&way).unwrap_or_else(|| vec![way])).collect()
}

/// A state, and the outcomes of some tests in it.
#[derive(Clone)]
pub struct Way {
    pub state: State,
    outcomes: SmallVec<[(Atom, u64); 3]>,
}

impl Way {
    pub fn range_of(&self, geometry: &Geometry, value: &Expr) -> Range {
        self.valuation(geometry).value(value)
    }

    fn valuation<'a>(&'a self, geometry: &'a Geometry) -> Valuation<'a> {
        Valuation { geometry, state: &self.state, outcomes: &self.outcomes }
    }

    /// The state in which the value is zero, or in which it is not, if there can be one.
    pub fn given(&self, geometry: &Geometry, value: &Expr, is_zero: bool) -> Option<State> {
        let range = self.range_of(geometry, value);
        let may_be =
            if is_zero { range.contains(geometry.ring(), 0) } else { range != Range::ZERO };
        if !may_be {
            return None;
        }
        let mut state = self.state.clone();
        state.assume(geometry, value, is_zero)?;
        Some(state)
    }

    fn split_on_test(&self, geometry: &Geometry, test: &Atom) -> Option<Vec<Way>> {
        let Atom::Call(call) = test else { return None };
        let outcomes = self.valuation(geometry).atom(test).as_pair(geometry.ring())?;
        let with_outcome = |outcome| {
            let mut way = self.clone();
            way.outcomes.push((test.clone(), outcome));
            if call.function == Function::NonZero
                || (call.function == Function::Any && outcome == 0)
            {
                for argument in &call.arguments {
                    way.state.assume(geometry, argument, outcome == 0)?;
                }
            }
            Some(way)
        };
        Some(outcomes.into_iter().filter_map(with_outcome).collect())
    }

    fn split_on_copy(&self, geometry: &Geometry, value: &Expr) -> Option<Vec<Way>> {
        let ring = geometry.ring();
        self.range_of(geometry, value).as_pair(ring)?;
        let mut flag: Option<(Offset, [u64; 2])> = None;
        value.each_cell(|cell| {
            if let Some(pair) = self.state.get(geometry, cell).as_pair(ring) {
                flag = Some((cell.clone(), pair));
            }
        });
        let (cell, pair) = flag?;
        let mut ways = vec![self.clone(); 2];
        for (way, value) in ways.iter_mut().zip(pair) {
            way.state.set(geometry, &cell, Range::exactly(value));
        }
        Some(ways)
    }
}

struct Valuation<'a> {
    geometry: &'a Geometry,
    state: &'a State,
    outcomes: &'a [(Atom, u64)],
}

impl Valuation<'_> {
    fn value(&self, value: &Expr) -> Range {
        let ring = value.ring;
        let mut sum = Range::exactly(value.constant);
        for term in &value.terms {
            let mut product = Range::exactly(term.coefficient);
            for atom in &term.factors {
                product = product.times(ring, self.atom(atom));
            }
            sum = sum.plus(ring, product);
        }
        sum
    }

    fn atom(&self, atom: &Atom) -> Range {
        match atom {
            Atom::Cell(cell) => self.state.get(self.geometry, cell),
            Atom::Room(_) | Atom::NearStart => Range::FLAG,
            Atom::Call(call) => {
                if let Some((_, outcome)) = self.outcomes.iter().find(|it| it.0 == *atom) {
                    return Range::exactly(*outcome);
                }
                let arguments: SmallVec<[Range; 2]> =
                    call.arguments.iter().map(|argument| self.value(argument)).collect();
                Range::of_call(self.geometry.ring(), &call.function, &arguments)
            }
        }
    }
}
