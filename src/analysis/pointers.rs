//! What is known, at one place in the code, of each tape's pointer and selected axis.
//!
//! This is the one abstract domain for them. It starts as a program does, with every tape untouched. An analysis may
//! also start it anywhere else, and then reads every place and axis as counted from there.

use super::fixed_point::Lattice;
use crate::ir::{Axis, Kind, Offset};
use crate::tuning::Threshold;

/// Tapes beyond these are forgotten, which bounds the cost of every operation.
const MAX_ABOVE: Threshold = Threshold::new(64, 0..=2);
const MAX_INNER: Threshold = Threshold::new(64, 0..=2);

/// What a tape's pointer is counted from.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Anchor {
    #[default]
    Origin,
    /// This iteration of a walk began there.
    IterationStart,
    /// The last walk ended there.
    WalkEnd,
    /// The program found it there, on coming to this tape.
    Arrival,
    /// The pointer may be anywhere.
    Nothing,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Tape {
    pub anchor: Anchor,
    pub place: Offset,
    pub axis: Option<Axis>,
    /// Tapes within this one, in the order of their cells' displacements from its pointer.
    inner: Vec<(Offset, Tape)>,
    /// Whether the tapes that are not listed may be in any state. Otherwise they are untouched.
    has_unknown_tapes: bool,
}

const UNTOUCHED: Tape = Tape::new(Anchor::Origin, Some(0), false);
const UNKNOWN: Tape = Tape::new(Anchor::Nothing, None, true);

fn unlisted(may_be_touched: bool) -> Tape {
    if may_be_touched { UNKNOWN } else { UNTOUCHED }
}

impl Tape {
    const fn new(anchor: Anchor, axis: Option<Axis>, has_unknown_tapes: bool) -> Self {
        Self { anchor, place: Offset::HERE, axis, inner: Vec::new(), has_unknown_tapes }
    }

    pub fn place_from_origin(&self) -> Option<&Offset> {
        if self.anchor == Anchor::Origin { Some(&self.place) } else { None }
    }

    pub fn is_at_origin(&self) -> bool {
        self.anchor == Anchor::Origin && self.place.is_here()
    }

    pub fn holds_touched_tapes(&self) -> bool {
        self.has_unknown_tapes || !self.inner.is_empty()
    }

    /// Allows for a move by an unknown distance, after which places are counted from `anchor`.
    pub fn forget_place(&mut self, anchor: Anchor) {
        (self.anchor, self.place, self.has_unknown_tapes) =
            (anchor, Offset::HERE, self.holds_touched_tapes());
        self.inner.clear();
    }

    fn find(&self, cell: &Offset) -> Result<usize, usize> {
        self.inner.binary_search_by(|entry| entry.0.cmp(cell))
    }

    fn size(&self) -> usize {
        1 + self.inner.iter().map(|entry| entry.1.size()).sum::<usize>()
    }

    fn join(&self, other: &Tape) -> Tape {
        let mut either = UNKNOWN;
        if (self.anchor, &self.place) == (other.anchor, &other.place) {
            (either.anchor, either.place) = (self.anchor, self.place.clone());
        }
        either.axis = self.axis.filter(|_| self.axis == other.axis);
        for (cell, own) in &self.inner {
            if let Ok(i) = other.find(cell) {
                either.inner.push((cell.clone(), own.join(&other.inner[i].1)));
            }
        }
        let has_dropped_some = either.inner.len() < self.inner.len().max(other.inner.len());
        either.has_unknown_tapes =
            self.has_unknown_tapes || other.has_unknown_tapes || has_dropped_some;
        either
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Pointers {
    pub current: Tape,
    /// The tapes that hold the current one, nearest last. None lists the tape that the program is in.
    above: Vec<Tape>,
    /// Whether the tapes beyond those may be in any state. Otherwise they are untouched.
    has_unknown_above: bool,
    /// Whether one of those was forgotten while its pointer was away from its origin.
    has_moved_above: bool,
    /// The tapes entered, less those left.
    pub level: Option<i64>,
    follows_places: bool,
}

impl Pointers {
    pub fn at_start() -> Self {
        let (above, has_unknown_above, has_moved_above) = Default::default();
        let (current, level) = (UNTOUCHED, Some(0));
        Self { current, above, has_unknown_above, has_moved_above, level, follows_places: true }
    }

    /// Follows only the axes, so that more blocks are entered in the same state. Every place then reads as the origin.
    pub fn of_axes_only() -> Self {
        Self { level: None, follows_places: false, ..Self::at_start() }
    }

    /// Goes past a statement, leaving its blocks aside.
    pub fn follow(&mut self, kind: &Kind) {
        match kind {
            Kind::Move(by) => _ = self.shift(by),
            Kind::IndexedMove(..) => self.current.forget_place(Anchor::Nothing),
            Kind::Turn(by) => self.current.axis = self.current.axis.map(|axis| axis + by),
            Kind::Enter => self.enter(),
            Kind::Leave => self.leave(),
            _ => {}
        }
    }

    /// Makes a move, and returns it as counted from axis 0 if the selected axis is known.
    pub fn shift(&mut self, by: &Offset) -> Option<Offset> {
        let tape = &mut self.current;
        let by = tape.axis.map(|axis| by.turned(axis));
        let is_unwieldy =
            tape.place.is_unwieldy() || tape.inner.iter().any(|entry| entry.0.is_unwieldy());
        match &by {
            Some(by) if !is_unwieldy => {
                if self.follows_places && tape.anchor != Anchor::Nothing {
                    tape.place = &tape.place + by;
                }
                tape.inner.iter_mut().for_each(|entry| entry.0 = &entry.0 - by);
            }
            _ => tape.forget_place(Anchor::Nothing),
        }
        by
    }

    fn enter(&mut self) {
        let inner = match self.current.find(&Offset::HERE) {
            Ok(i) => self.current.inner.remove(i).1,
            Err(_) => unlisted(self.current.has_unknown_tapes),
        };
        let outer = std::mem::replace(&mut self.current, inner);
        if outer != UNTOUCHED || !self.above.is_empty() || self.has_unknown_above {
            self.above.push(outer);
        }
        if self.above.len() > MAX_ABOVE.get() {
            self.has_moved_above |= !self.above.remove(0).is_at_origin();
            self.has_unknown_above = true;
        }
        self.level = self.level.map(|level| level + 1);
    }

    fn leave(&mut self) {
        let outer = self.above.pop().unwrap_or(unlisted(self.has_unknown_above));
        let (inner, outer) = (std::mem::replace(&mut self.current, outer), &mut self.current);
        if inner != unlisted(outer.has_unknown_tapes) {
            match outer.find(&Offset::HERE) {
                Err(i) if outer.size() + inner.size() <= 1 + MAX_INNER.get() => {
                    outer.inner.insert(i, (Offset::HERE, inner))
                }
                _ => outer.has_unknown_tapes = true,
            }
        }
        self.level = self.level.map(|level| level - 1);
    }

    /// The tape that lies so many levels above the current one, which is at height 0.
    pub fn tape_at(&self, height: usize) -> Tape {
        let mut tapes = [&self.current].into_iter().chain(self.above.iter().rev());
        tapes.nth(height).cloned().unwrap_or(unlisted(self.has_unknown_above))
    }

    /// Whether the program is surely in the tape where it began.
    pub fn is_in_first_tape(&self) -> bool {
        self.level == Some(0) && !self.has_moved_above && self.above.iter().all(Tape::is_at_origin)
    }

    /// Whether any tape but the current one may have been moved or turned.
    pub fn has_touched_other_tapes(&self) -> bool {
        self.has_unknown_above
            || self.above.iter().any(|tape| *tape != UNTOUCHED)
            || self.current.holds_touched_tapes()
    }

    /// Allows for code that may have moved or turned any other tape, and has come back to this one.
    pub fn forget_other_tapes(&mut self) {
        self.has_moved_above |= self.above.drain(..).any(|tape| !tape.is_at_origin());
        (self.has_unknown_above, self.current.has_unknown_tapes) = (true, true);
        self.current.inner.clear();
    }
}

impl Lattice for Pointers {
    fn join(&self, other: &Self) -> Option<Self> {
        let heights = 1..=self.above.len().max(other.above.len());
        Some(Self {
            current: self.current.join(&other.current),
            above: heights
                .rev()
                .map(|height| self.tape_at(height).join(&other.tape_at(height)))
                .collect(),
            has_unknown_above: self.has_unknown_above || other.has_unknown_above,
            has_moved_above: self.has_moved_above || other.has_moved_above,
            level: self.level.filter(|_| self.level == other.level),
            follows_places: self.follows_places,
        })
    }

    fn size(&self) -> usize {
        self.current.size() + self.above.iter().map(Tape::size).sum::<usize>()
    }
}
