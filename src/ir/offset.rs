//! Displacements from the pointer, and boxes of them.

use std::cmp::Ordering;
use std::ops::{Add, Neg, Sub};

use smallvec::SmallVec;

use crate::tuning::Threshold;

/// Counted from the selected axis. In a program without turns that is always axis 0.
pub type Axis = i32;

/// A displacement: the nonzero distances, by ascending axis. No distance exceeds the source's length.
#[derive(Debug, Default, Eq)]
pub struct Offset(SmallVec<[(Axis, i32); 2]>);

// Passes spend much of their time on these two, and the derived ones are several times slower.
impl Clone for Offset {
    fn clone(&self) -> Self {
        Self(SmallVec::from_slice(&self.0))
    }
}

impl PartialEq for Offset {
    fn eq(&self, other: &Self) -> bool {
        match (self.parts(), other.parts()) {
            ([a], [b]) => a == b,
            (a, b) => a.len() == b.len() && a.iter().eq(b),
        }
    }
}

impl Offset {
    pub const HERE: Offset = Offset(SmallVec::new_const());

    /// Analyses give up on offsets that have more, or their cost would grow with the axes in use.
    const MAX_AXES: Threshold = Threshold::new(64, 0..=2);

    pub fn is_unwieldy(&self) -> bool {
        self.0.len() > Self::MAX_AXES.get()
    }

    pub fn along(axis: Axis, distance: i32) -> Self {
        [(axis, distance)].into_iter().collect()
    }

    pub fn is_here(&self) -> bool {
        self.0.is_empty()
    }

    pub fn parts(&self) -> &[(Axis, i32)] {
        &self.0
    }

    pub fn on(&self, axis: Axis) -> i32 {
        self.0.iter().find(|part| part.0 == axis).map_or(0, |part| part.1)
    }

    /// The same distances, each on the axis `turn` further on.
    pub fn turned(&self, turn: Axis) -> Self {
        self.0.iter().map(|&(axis, distance)| (axis + turn, distance)).collect()
    }

    pub fn only(&self, keep: impl Fn(Axis) -> bool) -> Self {
        self.0.iter().copied().filter(|part| keep(part.0)).collect()
    }

    /// Both distances on each axis that either offset uses.
    fn zip<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (Axis, i32, i32)> + 'a {
        let (mut left, mut right) = (self.0.iter().peekable(), other.0.iter().peekable());
        std::iter::from_fn(move || {
            let axis = left.peek().into_iter().chain(right.peek()).map(|part| part.0).min()?;
            let [a, b] = [&mut left, &mut right]
                .map(|parts| parts.next_if(|part| part.0 == axis).map_or(0, |part| part.1));
            Some((axis, a, b))
        })
    }

    fn combine(&self, other: &Self, operation: impl Fn(i32, i32) -> i32) -> Self {
        match (self.parts(), other.parts()) {
            (&[(axis, a)], &[(other_axis, b)]) if axis == other_axis => {
                Self::along(axis, operation(a, b))
            }
            _ => self.zip(other).map(|(axis, a, b)| (axis, operation(a, b))).collect(),
        }
    }
}

/// The axes must ascend.
impl FromIterator<(Axis, i32)> for Offset {
    fn from_iter<I: IntoIterator<Item = (Axis, i32)>>(parts: I) -> Self {
        Self(parts.into_iter().filter(|part| part.1 != 0).collect())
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

/// By coordinates, so that shifting offsets keeps their order.
impl Ord for Offset {
    fn cmp(&self, other: &Self) -> Ordering {
        let mut orders = self.zip(other).map(|(_, a, b)| a.cmp(&b));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }
}

impl PartialOrd for Offset {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A box that holds the pointer's own cell.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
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
            self.low = self.low.combine(offset, i32::min);
            self.high = self.high.combine(offset, i32::max);
        }
    }

    pub fn contains(&self, offset: &Offset) -> bool {
        let within =
            |&(axis, distance)| (self.low.on(axis)..=self.high.on(axis)).contains(&distance);
        offset.parts().iter().all(within)
    }

    /// The number of cells along each axis that has more than one.
    pub fn sides(&self) -> impl Iterator<Item = (Axis, u64)> {
        self.low.zip(&self.high).map(|(axis, low, high)| (axis, u64::from(high.abs_diff(low)) + 1))
    }

    pub fn volume(&self) -> u64 {
        self.sides().fold(1, |volume, (_, side)| volume.saturating_mul(side))
    }
}
