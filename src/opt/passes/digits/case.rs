//! What memory holds for some of the values of one number. Cells are counted from a site's start.

use super::format::Format;
use crate::analysis::symbolic::Value;
use crate::ir::Offset;
use crate::tuning::Threshold;

/// A case that lists more cells than this forgets the scratch that is far from the pointer.
const MAX_LISTED: Threshold = Threshold::new(128, 4..=16);

/// A claim about all of memory: it is a row of sites, each with one number, and the other cells are scratch.
pub struct Sites<'a> {
    pub format: &'a Format,
    pub period: i64,
    /// The lowest digit of number 0.
    pub first: i64,
    /// Whether operations leave anything in scratch, or else zero.
    pub has_garbage: bool,
}

impl<'a> Sites<'a> {
    pub fn all(formats: &'a [Format], period: i64) -> Vec<Self> {
        let mut all = Vec::new();
        for format in formats {
            for has_garbage in [false, true] {
                all.extend((0..period).map(|first| Sites { format, period, first, has_garbage }));
            }
        }
        all.retain(Sites::has_separate_digits);
        all
    }

    /// The number that the cell is a digit of, and its place in that.
    pub fn digit_at(&self, cell: i64) -> Option<(i64, usize)> {
        self.format.places().find_map(|place| {
            let distance = cell - self.cell_of(0, place);
            (distance % self.period == 0).then(|| (distance / self.period, place))
        })
    }

    pub fn cell_of(&self, number: i64, place: usize) -> i64 {
        self.first + number * self.period + self.format.distances[place]
    }

    fn has_separate_digits(&self) -> bool {
        self.format.places().all(|place| self.digit_at(self.cell_of(0, place)) == Some((0, place)))
    }
}

/// The unknowns are what the digits' cells held when their number was taken up. Each has the index of its place.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Case {
    pub pointer: i64,
    /// Whether the scratch that is not listed may hold anything, or else zero.
    has_garbage: bool,
    /// Ascending. The digits that have been stored to, and the other scratch.
    cells: Vec<(i64, Value)>,
    /// A place, a value, and whether that digit's cell held that value or did not.
    facts: Vec<(usize, u64, bool)>,
}

impl Case {
    pub fn at(pointer: i64) -> Self {
        Self { pointer, ..Self::default() }
    }

    /// The work that it takes to copy.
    pub fn size(&self) -> usize {
        1 + self.cells.len() + self.facts.len()
    }

    pub fn place(&self, cell: &Offset) -> Option<i64> {
        Some(cell + &Offset::along(0, self.pointer)).filter(|cell| !cell.is_far())?.on_line()
    }

    /// A digit must be of the number in hand.
    pub fn get(&self, sites: &Sites, cell: i64) -> Value {
        let value = match (self.find(cell), sites.digit_at(cell)) {
            (Ok(i), _) => self.cells[i].1,
            (_, Some((_, place))) => Value::start_of(place),
            (_, None) => self.unlisted(),
        };
        let Value::Linear { unknown: place, .. } = value else { return value };
        let start = self.facts.iter().find(|fact| fact.0 == place && fact.2);
        start
            .and_then(|fact| value.given(sites.format.narrow, place, fact.1))
            .map_or(value, Value::Known)
    }

    pub fn set(&mut self, sites: &Sites, cell: i64, value: Value) {
        let is_implied = value == self.unlisted() && sites.digit_at(cell).is_none();
        match self.find(cell) {
            Ok(i) if is_implied => _ = self.cells.remove(i),
            Ok(i) => self.cells[i].1 = value,
            Err(_) if is_implied => {}
            Err(i) => self.cells.insert(i, (cell, value)),
        }
        if self.cells.len() > MAX_LISTED.get() {
            let (pointer, near) = (self.pointer, MAX_LISTED.get() as u64 / 4);
            self.has_garbage = true;
            self.forget_garbage(|cell| {
                cell.abs_diff(pointer) > near && sites.digit_at(cell).is_none()
            });
        }
    }

    fn unlisted(&self) -> Value {
        if self.has_garbage { Value::Unknown } else { Value::Known(0) }
    }

    fn find(&self, cell: i64) -> Result<usize, usize> {
        self.cells.binary_search_by_key(&cell, |entry| entry.0)
    }

    /// What a digit's cell may have held.
    pub fn starts(&self, format: &Format, place: usize) -> impl Iterator<Item = u64> {
        let is_pinned = |fact: &&(usize, u64, bool)| fact.0 == place && fact.2;
        let pinned = self.facts.iter().find(is_pinned).and_then(|fact| format.digit_in(fact.1));
        let digits = pinned.map_or(0..format.radix, |digit| digit..digit + 1);
        digits
            .map(|digit| format.stored(digit))
            .filter(move |&start| !self.facts.contains(&(place, start, false)))
    }

    /// The part in which a digit's cell held this value, and the rest if there is any.
    pub fn split(&self, format: &Format, place: usize, start: u64) -> Vec<Case> {
        let mut parts = vec![self.clone(), self.clone()];
        parts[0].facts.push((place, start, true));
        parts[1].facts.push((place, start, false));
        parts.retain(|part| part.starts(format, place).next().is_some());
        parts
    }

    /// What has been added to the number, if that is the same for all its values.
    pub fn addition_in_all(sites: &Sites, cases: &[Case], number: i64) -> Option<u64> {
        let mut sums = cases.iter().map(|case| case.addition(sites, number));
        let first = sums.next()??;
        sums.all(|sum| sum == Some(first)).then_some(first)
    }

    fn addition(&self, sites: &Sites, number: i64) -> Option<u64> {
        let format @ Format { wide, .. } = sites.format;
        let mut sum = 0;
        for place in format.places() {
            let Ok(i) = self.find(sites.cell_of(number, place)) else { continue };
            if self.cells[i].1 == Value::start_of(place) {
                continue;
            }
            let mut changes = self.starts(format, place).map(|start| {
                let now = format.digit_in(self.cells[i].1.given(format.narrow, place, start)?)?;
                let change = wide.add(now, wide.neg(format.digit_in(start)?));
                Some(wide.mul(change, format.weight(place)))
            });
            let change = changes.next()??;
            if !changes.all(|other| other == Some(change)) {
                return None;
            }
            sum = wide.add(sum, change);
        }
        Some(sum)
    }

    /// Whether a digit has been overwritten, and no cell has kept what any was.
    pub fn has_lost_a_digit(&self, sites: &Sites) -> bool {
        self.cells.iter().all(|entry| !matches!(entry.1, Value::Linear { .. }))
            && self.cells.iter().any(|entry| sites.digit_at(entry.0).is_some())
    }

    /// What is true of the pointer and the scratch in all the cases, with no number in hand.
    pub fn common_to(sites: &Sites, cases: &[Case]) -> Option<Case> {
        let pointer = cases.first()?.pointer;
        if !cases.iter().all(|case| case.pointer == pointer) {
            return None;
        }
        let has_garbage = cases.iter().any(|case| case.has_garbage);
        let mut common = Case { has_garbage, ..Case::at(pointer) };
        for &(cell, _) in cases.iter().flat_map(|case| &case.cells) {
            if sites.digit_at(cell).is_none() {
                let value = cases[0].get(sites, cell);
                let is_agreed = matches!(value, Value::Known(_))
                    && cases.iter().all(|case| case.get(sites, cell) == value);
                common.set(sites, cell, if is_agreed { value } else { Value::Unknown });
            }
        }
        Some(common)
    }

    /// What a loop may assume on every iteration. No number may be in hand.
    pub fn at_head(self, sites: &Sites) -> Case {
        if sites.has_garbage { Case { has_garbage: true, ..Case::at(self.pointer) } } else { self }
    }

    /// Keeps the list short.
    pub fn forget_garbage(&mut self, is_far: impl Fn(i64) -> bool) {
        self.cells.retain(|entry| !self.has_garbage || !is_far(entry.0));
    }

    /// The same, counted from so many sites further on.
    pub fn seen_from(mut self, sites: &Sites, site: i64) -> Case {
        self.pointer -= site * sites.period;
        self.cells.iter_mut().for_each(|entry| entry.0 -= site * sites.period);
        self
    }
}
