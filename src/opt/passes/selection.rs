//! What is known at one place in the code of the axis that each tape has selected.

use std::collections::BTreeMap;

use crate::ir::{Axis, Offset};
use crate::tuning::Threshold;
use crate::work;

/// These bound the cost of remembering the state at each loop.
const MAX_LEVELS: Threshold = Threshold::new(64, 0..=2);
const MAX_LISTED: Threshold = Threshold::new(16, 0..=2);

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Selection {
    current: Tape,
    /// Nearest last, each without the tape that the program is in. Those beyond are untouched.
    above: Vec<Tape>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Tape {
    axis: Option<Axis>,
    /// By their cells' displacements from this tape's pointer.
    inner: BTreeMap<Offset, Tape>,
    /// Whether the tapes that are not listed may be anything, and not only untouched.
    has_strays: bool,
}

/// A tape that is untouched.
impl Default for Tape {
    fn default() -> Self {
        Self { axis: Some(0), inner: BTreeMap::new(), has_strays: false }
    }
}

impl Tape {
    fn unlisted(&self) -> Tape {
        match self.has_strays {
            true => Tape { axis: None, inner: BTreeMap::new(), has_strays: true },
            false => Tape::default(),
        }
    }

    fn size(&self) -> usize {
        1 + self.inner.values().map(Tape::size).sum::<usize>()
    }

    fn or(&self, other: &Tape) -> Tape {
        let axis = self.axis.filter(|_| self.axis == other.axis);
        let mut either =
            Tape { axis, inner: BTreeMap::new(), has_strays: self.has_strays || other.has_strays };
        for (cell, own) in &self.inner {
            match other.inner.get(cell) {
                Some(others) => _ = either.inner.insert(cell.clone(), own.or(others)),
                None => either.has_strays = true,
            }
        }
        either.has_strays |= either.inner.len() < other.inner.len();
        either
    }
}

impl Selection {
    pub fn axis(&self) -> Option<Axis> {
        self.current.axis
    }

    pub fn turn(&mut self, by: Axis) {
        self.current.axis = self.current.axis.map(|axis| axis + by);
    }

    /// Makes the move, and returns it as counted from axis 0.
    pub fn shift(&mut self, by: &Offset) -> Option<Offset> {
        let by = by.turned(self.current.axis?);
        for (cell, tape) in std::mem::take(&mut self.current.inner) {
            match cell.is_unwieldy() {
                true => self.current.has_strays = true,
                false => _ = self.current.inner.insert(&cell - &by, tape),
            }
        }
        Some(by)
    }

    pub fn enter(&mut self) -> Option<()> {
        let inner = self.current.inner.remove(&Offset::HERE).unwrap_or(self.current.unlisted());
        let outer = std::mem::replace(&mut self.current, inner);
        if outer != Tape::default() || !self.above.is_empty() {
            self.above.push(outer);
        }
        (self.above.len() <= MAX_LEVELS.get()).then_some(())
    }

    pub fn leave(&mut self) {
        let inner = std::mem::replace(&mut self.current, self.above.pop().unwrap_or_default());
        if self.current.size() + inner.size() > 1 + MAX_LISTED.get() {
            self.current.has_strays = true;
        } else if inner != self.current.unlisted() {
            self.current.inner.insert(Offset::HERE, inner);
        }
    }

    /// What holds whichever of the two does.
    pub fn or(&self, other: &Selection) -> Selection {
        let (levels, untouched) = (self.above.len().max(other.above.len()), Tape::default());
        work::charge(levels);
        let mut above = Vec::new();
        for level in (1..=levels).rev() {
            let [own, others] =
                [self, other].map(|it| it.above.get(it.above.len().wrapping_sub(level)));
            above.push(own.unwrap_or(&untouched).or(others.unwrap_or(&untouched)));
        }
        Selection { current: self.current.or(&other.current), above }
    }
}
