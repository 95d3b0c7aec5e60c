//! Cells at whose changes a run stops.

use super::commands::record;
use super::{Engine, Tape};
use crate::point::Point;

impl Engine {
    /// Returns whether the cell is now watched.
    pub fn toggle_watch(&mut self, tape: Tape, point: &Point) -> bool {
        let place = self.atlas.find_or_add(tape, point);
        let Ok(address) = self.address_of(place) else { return false };
        let known = self.watched.iter().position(|&other| other == address);
        match known {
            Some(i) => _ = (self.watched.remove(i), self.watched_places.remove(i)),
            None => {
                self.watched.push(address);
                self.watched_places.push(place);
            }
        }
        known.is_none()
    }

    pub fn watched_cells(&self) -> impl Iterator<Item = (Tape, Point)> {
        self.watched_places.iter().map(|&place| (place.tape, self.atlas.point(place)))
    }

    /// Whether the last step has changed the value of one. A cell's value changes with the count of its tape, long
    /// before that tape is left.
    pub(super) fn has_changed_watched_cell(&self) -> bool {
        let (Some(address), Some(counted)) = (self.changed_address(), self.state.counted) else {
            return false;
        };
        if self.watched.contains(&address) {
            return true;
        }
        let ring = self.machine.ring;
        let (mut tape, mut change) = (self.state.pointer.tape, i64::from(counted));
        let mut count = self.journal.get(tape + record::COUNT);
        for _ in 0..self.state.depth {
            let Some(&owner) = self.atlas.owners.get(&tape).filter(|_| change != 0) else { break };
            let Some(address) = self.atlas.address(owner) else { break };
            if self.watched.contains(&address) {
                return true;
            }
            let unheard = count.wrapping_sub(self.journal.get(tape + record::COUNT_HEARD));
            let stored = self.journal.get(address);
            let new = ring.add(stored, ring.reduce(unheard));
            let old = ring.add(new, ring.element(-change));
            (tape, change) = (owner.tape, i64::from(old == 0) - i64::from(new == 0));
            count = self.journal.get(tape + record::COUNT) + u64::from(stored == 0)
                - u64::from(new == 0);
        }
        false
    }
}

/// A name for a cell that holds in any run: go up so many tapes from the first, and then down through each of the
/// points but the last, which is the cell.
#[cfg(playground)]
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Route {
    pub up: usize,
    pub points: Vec<Point>,
}

#[cfg(playground)]
impl Engine {
    pub fn route_to(&self, mut tape: Tape, point: Point) -> Route {
        let owner_of = |tape: &Tape| self.atlas.owners.get(tape).map(|owner| owner.tape);
        let ancestors = std::iter::successors(Some(self.first_tape()), owner_of);
        let heights = rustc_hash::FxHashMap::from_iter(ancestors.zip(0..));
        let mut points = vec![point];
        while !heights.contains_key(&tape)
            && let Some(&owner) = self.atlas.owners.get(&tape)
        {
            points.push(self.atlas.point(owner));
            tape = owner.tape;
        }
        points.reverse();
        Route { up: heights.get(&tape).copied().unwrap_or(0), points }
    }

    /// The tapes on the way need not have been entered yet. Cells for which there is no memory are left out.
    pub fn set_watches(&mut self, routes: &[Route]) {
        (self.watched, self.watched_places) = Default::default();
        for route in routes {
            if let Some((tape, point)) = self.follow(route) {
                self.toggle_watch(tape, point);
            }
        }
    }

    fn follow<'r>(&mut self, route: &'r Route) -> Option<(Tape, &'r Point)> {
        let (cell, holders) = route.points.split_last()?;
        let mut tape = self.first_tape();
        for _ in 0..route.up {
            tape = self.tape_above(tape).ok()?;
        }
        for holder in holders {
            let place = self.atlas.find_or_add(tape, holder);
            let address = self.address_of(place).ok()?;
            tape = self.tape_within(place, address).ok()?;
        }
        Some((tape, cell))
    }
}
