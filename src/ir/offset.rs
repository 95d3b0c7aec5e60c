//! Displacements from the pointer, and boxes of them.

use std::cmp::Ordering;
use std::ops::{Add, Neg, Sub};
use std::rc::Rc;

use smallvec::SmallVec;

use crate::point::Point;
use crate::tuning::Threshold;

/// Axes are counted from the selected one. In a program without turns that is always axis 0.
pub type Axis = i32;

/// A displacement. Its arithmetic is exact: all the moves of the largest source add up to less than 2⁶⁰.
///
/// It may instead name a [local](super::Locals). So moving or turning a local changes nothing, and it has no distance on any axis.
///
/// Passes spend much of their time copying and comparing these, and the largest programs have one axis.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Offset(Form);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Form {
    /// The distance on axis 0.
    OnLine(i64),
    /// The nonzero distances, by ascending axis. At least one is not on axis 0.
    InSpace(Rc<Vec<(Axis, i64)>>),
    Local(usize),
}

impl Default for Offset {
    fn default() -> Self {
        Self::HERE
    }
}

impl Offset {
    pub const HERE: Offset = Offset(Form::OnLine(0));

    /// Analyses give up on offsets that have more, or their cost would grow with the axes in use.
    const MAX_AXES: Threshold = Threshold::new(16, 0..=2);

    /// No move in a source is longer, and analyses give up on cells that are further.
    pub const FAR: i64 = 1 << 28;

    pub fn local(number: usize) -> Self {
        Self(Form::Local(number))
    }

    /// The local in which any pass may keep a value for a few statements.
    pub fn temporary() -> Self {
        Self::local(0)
    }

    #[inline]
    pub fn as_local(&self) -> Option<usize> {
        if let Form::Local(number) = self.0 { Some(number) } else { None }
    }

    pub fn is_local(&self) -> bool {
        self.as_local().is_some()
    }

    /// The greatest distance on any axis.
    pub fn furthest(&self) -> i64 {
        self.parts().map(|(_, distance)| distance.abs()).max().unwrap_or(0)
    }

    pub fn is_far(&self) -> bool {
        self.furthest() > Self::FAR
    }

    pub fn is_unwieldy(&self) -> bool {
        self.axis_count() > Self::MAX_AXES.get() || self.is_far()
    }

    pub fn along(axis: Axis, distance: i64) -> Self {
        [(axis, distance)].into_iter().collect()
    }

    pub fn is_here(&self) -> bool {
        *self == Self::HERE
    }

    /// The distance, if it is all on axis 0.
    pub fn on_line(&self) -> Option<i64> {
        if let Form::OnLine(distance) = self.0 { Some(distance) } else { None }
    }

    /// The axis and the distance, if there is just one.
    pub fn as_straight(&self) -> Option<(Axis, i64)> {
        self.parts().next().filter(|_| self.axis_count() == 1)
    }

    pub fn axis_count(&self) -> usize {
        self.parts().count()
    }

    /// The nonzero distances, by ascending axis.
    pub fn parts(&self) -> impl Iterator<Item = (Axis, i64)> {
        let (on_line, in_space) = match &self.0 {
            Form::OnLine(0) | Form::Local(_) => (None, &[][..]),
            Form::OnLine(distance) => (Some((0, *distance)), &[][..]),
            Form::InSpace(parts) => (None, &parts[..]),
        };
        on_line.into_iter().chain(in_space.iter().copied())
    }

    pub fn point(&self) -> Point {
        self.parts().map(|(axis, distance)| (axis.into(), distance)).collect()
    }

    pub fn on(&self, axis: Axis) -> i64 {
        self.parts().find(|part| part.0 == axis).map_or(0, |part| part.1)
    }

    /// The same distances, each on the axis `turn` further on.
    pub fn turned(&self, turn: Axis) -> Self {
        if turn == 0 || self.is_local() {
            return self.clone();
        }
        self.parts().map(|(axis, distance)| (axis + turn, distance)).collect()
    }

    pub fn only(&self, keep: impl Fn(Axis) -> bool) -> Self {
        self.parts().filter(|part| keep(part.0)).collect()
    }

    /// Gives both distances on each axis that either offset uses.
    fn zip<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (Axis, i64, i64)> + 'a {
        let (mut left, mut right) = (self.parts().peekable(), other.parts().peekable());
        std::iter::from_fn(move || {
            let axis = left.peek().into_iter().chain(right.peek()).map(|part| part.0).min()?;
            let a = left.next_if(|part| part.0 == axis).map_or(0, |part| part.1);
            let b = right.next_if(|part| part.0 == axis).map_or(0, |part| part.1);
            Some((axis, a, b))
        })
    }

    #[inline]
    fn combine(&self, other: &Self, operation: impl Fn(i64, i64) -> i64) -> Self {
        match (self.on_line(), other.on_line()) {
            (Some(a), Some(b)) => Self(Form::OnLine(operation(a, b))),
            _ if self.is_local() => self.clone(),
            _ if other.is_local() => other.clone(),
            _ => self.zip(other).map(|(axis, a, b)| (axis, operation(a, b))).collect(),
        }
    }

    #[cold]
    fn compare_in_space(&self, other: &Self) -> Ordering {
        if self.is_local() || other.is_local() {
            return self.as_local().cmp(&other.as_local());
        }
        let mut orders = self.zip(other).map(|(_, a, b)| a.cmp(&b));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }
}

/// The axes must ascend.
impl FromIterator<(Axis, i64)> for Offset {
    fn from_iter<I: IntoIterator<Item = (Axis, i64)>>(parts: I) -> Self {
        let parts: SmallVec<[_; 4]> = parts.into_iter().filter(|part| part.1 != 0).collect();
        match parts[..] {
            [] => Self::HERE,
            [(0, distance)] => Self(Form::OnLine(distance)),
            _ => Self(Form::InSpace(Rc::new(parts.into_vec()))),
        }
    }
}

impl Add for &Offset {
    type Output = Offset;
    fn add(self, other: Self) -> Offset {
        self.combine(other, |a, b| a + b)
    }
}

impl Sub for &Offset {
    type Output = Offset;
    fn sub(self, other: Self) -> Offset {
        self.combine(other, |a, b| a - b)
    }
}

impl Neg for &Offset {
    type Output = Offset;
    fn neg(self) -> Offset {
        &Offset::HERE - self
    }
}

/// Offsets are ordered by their coordinates, with locals last, so that a shift keeps their order.
impl Ord for Offset {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.on_line(), other.on_line()) {
            (Some(a), Some(b)) => a.cmp(&b),
            _ => self.compare_in_space(other),
        }
    }
}

impl PartialOrd for Offset {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A box that holds the pointer's own cell.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Extent {
    pub low: Offset,
    pub high: Offset,
}

impl Extent {
    pub fn around(offset: &Offset) -> Self {
        let mut extent = Self::default();
        extent.include(offset);
        extent
    }

    pub fn include(&mut self, offset: &Offset) {
        if !self.contains(offset) {
            self.low = self.low.combine(offset, i64::min);
            self.high = self.high.combine(offset, i64::max);
        }
    }

    pub fn contains(&self, offset: &Offset) -> bool {
        let within =
            |(axis, distance)| (self.low.on(axis)..=self.high.on(axis)).contains(&distance);
        match offset.on_line() {
            Some(distance) => within((0, distance)),
            None => offset.parts().all(within),
        }
    }

    /// The number of cells along each axis that has more than one.
    pub fn sides(&self) -> impl Iterator<Item = (Axis, u64)> {
        self.low.zip(&self.high).map(|(axis, low, high)| (axis, high.abs_diff(low) + 1))
    }

    pub fn volume(&self) -> u64 {
        self.sides().fold(1, |volume, (_, side)| volume.saturating_mul(side))
    }
}
