//! A line of cells across a grid, as a tape whose ends are where it meets the walls.

use crate::ir::{Clearance, Gap, Offset, Step, Wall};

#[derive(Clone, Copy)]
pub struct Ray {
    /// The tape's first cell lies here on the grid, and `direction` leads to the next.
    origin: [i64; 2],
    direction: [i64; 2],
    side: i64,
    pub length: i32,
}

/// What it takes of a cell's number on the tape for some place to be on the grid.
enum Limit {
    AtLeast(i64),
    AtMost(i64),
    Is(bool),
}

impl Ray {
    /// `None` if it misses the grid.
    pub fn through(cell: &Offset, direction: &Offset, side: i32) -> Option<Self> {
        let [origin, direction] = [cell, direction].map(|it| [it.on(0), it.on(1)]);
        let mut ray = Self { origin, direction, side: side.into(), length: 0 };
        let (mut first, mut last) = (i64::MIN, i64::MAX);
        for wall in Wall::ALL {
            match ray.limit(Gap { wall, cells: 0 }) {
                Limit::AtLeast(least) => first = first.max(least),
                Limit::AtMost(most) => last = last.min(most),
                Limit::Is(true) => {}
                Limit::Is(false) => return None,
            }
        }
        ray.origin = [0, 1].map(|axis| origin[axis] + first * direction[axis]);
        ray.length = i32::try_from(last - first + 1).ok().filter(|&length| length > 0)?;
        Some(ray)
    }

    pub fn start(&self) -> Offset {
        (0..).zip(self.origin).collect()
    }

    fn limit(&self, Gap { wall, cells }: Gap) -> Limit {
        let (origin, rate) =
            (self.origin[wall.axis() as usize], self.direction[wall.axis() as usize]);
        // The cells between the tape's cell n and the wall are `spare + n * rate` more than it takes.
        let (spare, rate) = match wall.is_upper() {
            true => (self.side - 1 - origin - cells, -rate),
            false => (origin - cells, rate),
        };
        match rate {
            0 => Limit::Is(spare >= 0),
            1.. => Limit::AtLeast(-spare.div_euclid(rate)),
            ..0 => Limit::AtMost(spare.div_euclid(-rate)),
        }
    }

    /// The same steps as limits on the tape's pointer, from which `owed` leads to the grid's. `None` if one of them
    /// fails wherever that is.
    pub fn steps(&self, steps: &[Step], owed: &Offset) -> Option<Vec<Step>> {
        let (mut known, mut kept) = (Clearance::NONE, Vec::new());
        for step in steps {
            let (wall, cells) = match self.limit(step.gap.shifted(owed)) {
                Limit::AtLeast(least) => (Wall::West, least),
                Limit::AtMost(most) => (Wall::East, i64::from(self.length) - 1 - most),
                Limit::Is(true) => continue,
                Limit::Is(false) => return None,
            };
            let gap = Gap { wall, cells };
            if known.include(gap) {
                kept.push(Step { gap, ..*step });
            }
        }
        Some(kept)
    }
}
