//! How the cells that are not listed one by one are grouped.

use smallvec::SmallVec;

use super::range::Range;
use crate::analysis::periods::Periods;
use crate::ir::{Axis, Offset};
use crate::machine::{Machine, Ring};
use crate::tuning::Threshold;

/// One class has a range in each region.
pub type Regions = SmallVec<[Range; 3]>;

/// The digit of a region's number for the side that is neither behind nor ahead.
const LEVEL: usize = 1;

/// Each axis triples the regions. A program that walks on more has one region.
const MAX_SIDED_AXES: Threshold = Threshold::new(3, 0..=1);

/// How a program's cells fall into classes and regions.
pub struct Geometry {
    pub machine: Machine,
    pub periods: Periods,
    /// The axes that have sides, with their periods.
    sided: Vec<(Axis, i64)>,
}

impl Geometry {
    pub fn new(machine: Machine, periods: Periods) -> Self {
        let has_sides = !periods.turns
            && machine.circumference().is_none()
            && periods.walked.len() <= MAX_SIDED_AXES.get();
        let sided = if has_sides { periods.walked.clone().into_iter().collect() } else { vec![] };
        Self { machine, periods, sided }
    }

    pub fn ring(&self) -> Ring {
        self.machine.ring
    }

    /// On a circle a cell has many names. This is the shortest.
    pub fn shortest(&self, cell: Offset) -> Offset {
        match self.machine.circumference() {
            Some(_) => Offset::along(0, self.machine.shortest_way(cell.on(0))),
            None => cell,
        }
    }

    /// Orders cells by how far the pointer would have to walk to them, and then by how far off they are.
    pub(super) fn distance(&self, cell: &Offset) -> (i64, i64) {
        let walked = cell.parts().filter(|part| self.periods.walked.contains_key(&part.0));
        (walked.map(|part| part.1.abs()).sum(), cell.furthest())
    }

    pub(super) fn region_count(&self) -> usize {
        3usize.pow(self.sided.len() as u32)
    }

    /// A region's number has a digit for each axis: 0 behind the pointer's site, 1 level with it, and 2 ahead.
    pub(super) fn region_of(&self, place: &Offset) -> usize {
        let mut region = 0;
        for &(axis, period) in self.sided.iter().rev() {
            region = 3 * region + (place.on(axis).div_euclid(period).signum() + 1) as usize;
        }
        region
    }

    pub(super) fn own_region(&self) -> usize {
        self.region_count() / 2
    }

    /// The regions that hold the cells of a region of `old`, whose periods are multiples of these. `place` is that of
    /// the class's cell in the pointer's old site.
    pub(super) fn regions_that_cover(
        &self,
        old: &Geometry,
        region: usize,
        place: &Offset,
    ) -> Vec<usize> {
        let mut regions = Vec::from_iter(0..self.region_count());
        for &(axis, _) in &self.sided {
            let side = match old.side(region, axis) {
                Some(LEVEL) => self.side(self.region_of(place), axis),
                None if !old.periods.walked.contains_key(&axis) => {
                    self.side(self.region_of(place), axis)
                }
                None => continue,
                side => side,
            };
            regions.retain(|&region| self.side(region, axis) == side);
        }
        regions
    }

    fn side(&self, region: usize, axis: Axis) -> Option<usize> {
        let digit = self.sided.iter().position(|sided| sided.0 == axis)?;
        Some(region / 3usize.pow(digit as u32) % 3)
    }

    /// Takes the ranges of a class's regions over a move to `place`. The cell in the old site must be listed.
    pub(super) fn shift(&self, regions: &mut Regions, place: &Offset) {
        let either = |a: Option<Range>, b: Option<Range>| match (a, b) {
            (Some(a), Some(b)) => Some(a.join(self.ring(), b)),
            _ => a.or(b),
        };
        let mut ranges: SmallVec<[_; 27]> = regions.iter().copied().map(Some).collect();
        ranges[self.own_region()] = None;
        let mut step = 1;
        for &(axis, period) in &self.sided {
            let sites = place.on(axis).div_euclid(period);
            for level in (0..ranges.len()).filter(|region| sites != 0 && region / step % 3 == LEVEL)
            {
                let (back, front) = if sites > 0 {
                    (level - step, level + step)
                } else {
                    (level + step, level - step)
                };
                ranges[back] = either(ranges[back], ranges[level]);
                if sites.abs() > 1 {
                    ranges[back] = either(ranges[back], ranges[front]);
                }
                ranges[level] = ranges[front];
            }
            step *= 3;
        }
        *regions = ranges.into_iter().map(|range| range.unwrap_or(Range::ZERO)).collect();
    }
}
