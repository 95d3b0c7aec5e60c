//! The range of every cell of one tape.
//!
//! A few cells near the pointer are listed one by one. All the others are summed up by their class and their *region*,
//! which says on what side of the pointer's site they lie along each walked axis. So a walk can be known to go on
//! into blank cells, whatever it leaves behind.

use smallvec::{SmallVec, smallvec};

use super::range::Range;
use crate::analysis::periods::Periods;
use crate::ir::{Axis, Offset};
use crate::machine::{Machine, Ring};
use crate::tuning::Threshold;

const MAX_LISTED: Threshold = Threshold::new(40, 0..=3);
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
    fn distance(&self, cell: &Offset) -> (i64, i64) {
        let walked = cell.parts().filter(|part| self.periods.walked.contains_key(&part.0));
        (walked.map(|part| part.1.abs()).sum(), cell.furthest())
    }

    fn region_count(&self) -> usize {
        3usize.pow(self.sided.len() as u32)
    }

    /// A region's number has a digit for each axis: 0 behind the pointer's site, 1 level with it, and 2 ahead.
    fn region_of(&self, place: &Offset) -> usize {
        let mut region = 0;
        for &(axis, period) in self.sided.iter().rev() {
            region = 3 * region + (place.on(axis).div_euclid(period).signum() + 1) as usize;
        }
        region
    }

    fn own_region(&self) -> usize {
        self.region_count() / 2
    }

    /// Takes the ranges of a class's regions over a move to `place`. The cell in the old site must be listed.
    fn shift(&self, regions: &mut Regions, place: &Offset) {
        let either = |a: Option<Range>, b: Option<Range>| match (a, b) {
            (Some(a), Some(b)) => Some(a.join(self.ring(), b)),
            _ => a.or(b),
        };
        let mut ranges: SmallVec<[_; 27]> = regions.iter().copied().map(Some).collect();
        ranges[self.own_region()] = None;
        let mut step = 1;
        for &(axis, period) in &self.sided {
            let sites = place.on(axis).div_euclid(period);
            for level in (0..ranges.len()).filter(|region| sites != 0 && region / step % 3 == 1) {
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

type Regions = SmallVec<[Range; 3]>;

/// How hard to try for a fixed point.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Widening {
    None,
    /// A range that has grown before is rounded up.
    Ranges,
    /// Also, a class whose cells still change away from the pointer is taken to leave a trail.
    Trails,
    /// A class that still changes may hold anything.
    Classes,
}

impl Widening {
    pub fn join(self, ring: Ring, old: Range, new: Range) -> Range {
        match self {
            Widening::None => old.join(ring, new),
            Widening::Ranges | Widening::Trails => old.widened(ring, new),
            Widening::Classes if old.includes(ring, new) => old,
            Widening::Classes => Range::all(ring),
        }
    }
}

/// By default every cell is zero.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Tape {
    /// The class of the pointer's cell. A cell's *place* is its displacement plus this.
    pub phase: Offset,
    /// These are sorted, and each differs from its region.
    listed: Vec<(Offset, Range)>,
    /// These are sorted. Any class that is not here is zero.
    classes: Vec<(Offset, Regions)>,
}

impl Tape {
    pub fn size(&self) -> usize {
        1 + self.listed.len() + self.classes.iter().map(|class| class.1.len()).sum::<usize>()
    }

    pub fn listed(&self) -> &[(Offset, Range)] {
        &self.listed
    }

    pub fn place_of(&self, geometry: &Geometry, cell: &Offset) -> Offset {
        geometry.shortest(cell + &self.phase)
    }

    pub fn class_of(&self, geometry: &Geometry, cell: &Offset) -> Offset {
        geometry.periods.class_of(&(cell + &self.phase))
    }

    fn regions(&self, class: &Offset) -> Option<&Regions> {
        let index = self.classes.binary_search_by(|entry| entry.0.cmp(class)).ok()?;
        Some(&self.classes[index].1)
    }

    fn regions_mut(&mut self, geometry: &Geometry, class: Offset) -> &mut Regions {
        let index =
            self.classes.binary_search_by(|entry| entry.0.cmp(&class)).unwrap_or_else(|i| {
                self.classes.insert(i, (class, smallvec![Range::ZERO; geometry.region_count()]));
                i
            });
        &mut self.classes[index].1
    }

    /// The range of the cell's class in the cell's region.
    fn summed_up(&self, geometry: &Geometry, cell: &Offset) -> Range {
        if self.classes.is_empty() {
            return Range::ZERO;
        }
        let place = cell + &self.phase;
        let regions = self.regions(&geometry.periods.class_of(&place));
        regions.map_or(Range::ZERO, |regions| regions[geometry.region_of(&place)])
    }

    fn find(&self, cell: &Offset) -> Result<usize, usize> {
        self.listed.binary_search_by(|entry| entry.0.cmp(cell))
    }

    pub fn get(&self, geometry: &Geometry, cell: &Offset) -> Range {
        let cell = &geometry.shortest(cell.clone());
        match self.find(cell) {
            Ok(index) => self.listed[index].1,
            Err(_) => self.summed_up(geometry, cell),
        }
    }

    pub fn set(&mut self, geometry: &Geometry, cell: &Offset, range: Range) {
        let cell = geometry.shortest(cell.clone());
        let is_news = range != self.summed_up(geometry, &cell);
        match self.find(&cell) {
            Ok(index) if is_news => self.listed[index].1 = range,
            Ok(index) => drop(self.listed.remove(index)),
            Err(index) if is_news => self.listed.insert(index, (cell, range)),
            Err(_) => {}
        }
        if self.listed.len() > MAX_LISTED.get() {
            self.tidy(geometry);
        }
    }

    /// The cells that may not be zero. A class in the second list may have such cells anywhere.
    pub fn nonzero(&self, geometry: &Geometry) -> (Vec<Offset>, Vec<Offset>) {
        let listed = self.listed.iter().filter(|entry| entry.1 != Range::ZERO);
        let (mut cells, mut classes) = (Vec::from_iter(listed.map(|it| it.0.clone())), Vec::new());
        for (class, regions) in &self.classes {
            for (region, _) in regions.iter().enumerate().filter(|it| *it.1 != Range::ZERO) {
                let own_cell = class - &self.phase;
                if geometry.sided.is_empty() || region != geometry.own_region() {
                    classes.push(class.clone());
                } else if self.find(&own_cell).is_err() {
                    cells.push(own_cell);
                }
            }
        }
        (cells, classes)
    }

    pub fn has_unknown_region(&self, geometry: &Geometry) -> bool {
        self.classes.iter().any(|class| class.1.contains(&Range::all(geometry.ring())))
    }

    pub fn shift(&mut self, geometry: &Geometry, by: &Offset) {
        let place = &self.phase + by;
        if geometry.region_of(&place) != geometry.own_region() {
            for (class, regions) in &mut self.classes {
                if regions.iter().all(|&range| range == regions[0]) {
                    continue;
                }
                let own_cell = &*class - &self.phase;
                if let Err(index) = self.listed.binary_search_by(|entry| entry.0.cmp(&own_cell)) {
                    self.listed.insert(index, (own_cell, regions[geometry.own_region()]));
                }
                geometry.shift(regions, &place);
            }
        }
        self.phase = geometry.periods.class_of(&place);
        self.rename_listed(geometry, |cell| cell - by);
    }

    pub fn turn(&mut self, geometry: &Geometry, by: Axis) {
        self.rename_listed(geometry, |cell| cell.turned(-by));
    }

    fn rename_listed(&mut self, geometry: &Geometry, rename: impl Fn(&Offset) -> Offset) {
        for entry in &mut self.listed {
            entry.0 = geometry.shortest(rename(&entry.0));
        }
        self.listed.sort_by(|a, b| a.0.cmp(&b.0));
        self.tidy(geometry);
    }

    /// Stops listing the cells that `pick` picks, and has their regions cover them.
    fn sum_up(&mut self, geometry: &Geometry, pick: impl Fn(&Offset) -> bool) {
        for (cell, range) in std::mem::take(&mut self.listed) {
            if !pick(&cell) {
                self.listed.push((cell, range));
            } else if range != self.summed_up(geometry, &cell) {
                let place = &cell + &self.phase;
                let regions = self.regions_mut(geometry, geometry.periods.class_of(&place));
                let region = &mut regions[geometry.region_of(&place)];
                *region = region.join(geometry.ring(), range);
            }
        }
    }

    /// Restores the form in which equal knowledge compares equal, and has a bounded size.
    fn tidy(&mut self, geometry: &Geometry) {
        self.classes.retain(|class| class.1.iter().any(|&range| range != Range::ZERO));
        self.unlist_needless(geometry);
        let mut limit = None;
        if self.listed.len() > MAX_LISTED.get() {
            let mut distances =
                Vec::from_iter(self.listed.iter().map(|it| geometry.distance(&it.0)));
            limit = Some(*distances.select_nth_unstable(MAX_LISTED.get()).1);
        }
        let is_too_far = |cell: &Offset| {
            cell.is_unwieldy() || limit.is_some_and(|it| geometry.distance(cell) >= it)
        };
        if self.listed.iter().any(|entry| is_too_far(&entry.0)) {
            self.sum_up(geometry, is_too_far);
            self.unlist_needless(geometry);
        }
    }

    fn unlist_needless(&mut self, geometry: &Geometry) {
        let mut listed = std::mem::take(&mut self.listed);
        listed.retain(|(cell, range)| *range != self.summed_up(geometry, cell));
        self.listed = listed;
    }

    /// Each cell that either tape lists, with its range in both.
    pub fn listed_by_either(&self, geometry: &Geometry, other: &Tape) -> Vec<(Offset, [Range; 2])> {
        let mut cells = Vec::with_capacity(self.listed.len().max(other.listed.len()));
        for (cell, range) in &self.listed {
            cells.push((cell.clone(), [*range, other.get(geometry, cell)]));
        }
        for (cell, range) in other.listed.iter().filter(|entry| self.find(&entry.0).is_err()) {
            cells.push((cell.clone(), [self.summed_up(geometry, cell), *range]));
        }
        cells
    }

    /// Returns what holds if either does. `None` means that they disagree about the pointer's class.
    pub fn join(&self, geometry: &Geometry, other: &Tape, widening: Widening) -> Option<Tape> {
        if self.phase != other.phase {
            return None;
        }
        let ring = geometry.ring();
        let either = |old: Range, new: Range| widening.join(ring, old, new);
        let mut both = Tape { listed: Vec::new(), ..self.clone() };
        for (class, _) in &other.classes {
            both.regions_mut(geometry, class.clone());
        }
        for (class, regions) in &mut both.classes {
            let others = other.regions(class);
            for (region, range) in regions.iter_mut().enumerate() {
                *range = either(*range, others.map_or(Range::ZERO, |others| others[region]));
            }
        }

        let is_beside = |cell: &Offset| {
            let is_next_site = |(&axis, &period): (&Axis, &i64)| {
                (cell.on(axis) + self.phase.on(axis)).div_euclid(period).abs() <= 1
            };
            widening < Widening::Classes && geometry.periods.walked.iter().all(is_next_site)
        };
        let mut trails = Vec::new();
        for (cell, [old, new]) in self.listed_by_either(geometry, other) {
            let range = either(old, new);
            if range != old && widening >= Widening::Trails && !is_beside(&cell) {
                trails.push(self.class_of(geometry, &cell));
            }
            both.listed.push((cell, range));
        }
        both.listed.sort_by(|a, b| a.0.cmp(&b.0));
        if !trails.is_empty() {
            let is_on_trail = |cell: &Offset| trails.contains(&self.class_of(geometry, cell));
            both.sum_up(geometry, |cell| is_on_trail(cell) && !is_beside(cell));
        }
        both.tidy(geometry);
        Some(both)
    }

    pub fn includes(&self, geometry: &Geometry, other: &Tape) -> bool {
        let ring = geometry.ring();
        let covers = |own: &Regions, others: Option<&Regions>| {
            let other = |region: usize| others.map_or(Range::ZERO, |others| others[region]);
            own.iter().enumerate().all(|(region, own)| own.includes(ring, other(region)))
        };
        self.phase == other.phase
            && self.listed.iter().all(|(cell, own)| own.includes(ring, other.get(geometry, cell)))
            && other.listed.iter().all(|(cell, it)| self.get(geometry, cell).includes(ring, *it))
            && other.classes.iter().all(|(class, _)| self.regions(class).is_some())
            && self.classes.iter().all(|(class, own)| covers(own, other.regions(class)))
    }
}
