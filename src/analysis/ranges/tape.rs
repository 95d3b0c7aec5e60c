//! The range of every cell of one tape.
//!
//! A few cells near the pointer are listed one by one. All the others are summed up by their class and their *region*,
//! which says on what side of the pointer's site they lie along each walked axis. So a walk can be known to go on
//! into blank cells, whatever it leaves behind.

use smallvec::smallvec;

use super::geometry::{Geometry, Regions};
use super::range::Range;
use crate::ir::{Axis, Offset};
use crate::machine::Ring;
use crate::tuning::Threshold;

const MAX_LISTED: Threshold = Threshold::new(64, 0..=3);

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
    /// Any cell may hold anything. The geometry must have one class.
    pub fn unknown(geometry: &Geometry) -> Self {
        let regions = smallvec![Range::all(geometry.ring()); geometry.region_count()];
        Self { classes: vec![(Offset::HERE, regions)], ..Self::default() }
    }

    /// A blank tape whose pointer is in the same class.
    pub fn blanked(&self) -> Self {
        Self { phase: self.phase.clone(), ..Self::default() }
    }

    /// What is left of this in a geometry whose periods divide the old ones.
    pub fn regrouped(&self, old: &Geometry, new: &Geometry) -> Self {
        let phase = new.periods.class_of(&self.phase);
        let mut tape = Self { phase, listed: self.listed.clone(), classes: Vec::new() };
        for (class, regions) in &self.classes {
            let place = &(class - &self.phase) + &tape.phase;
            let merged = tape.regions_mut(new, new.periods.class_of(&place));
            for (region, &range) in regions.iter().enumerate() {
                for target in new.regions_that_cover(old, region, &place) {
                    merged[target] = merged[target].join(new.ring(), range);
                }
            }
        }
        tape.tidy(new);
        tape
    }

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
                if geometry.region_count() == 1 || region != geometry.own_region() {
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
