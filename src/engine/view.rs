//! Looks at memory without running anything.

use rustc_hash::FxHashMap;

use super::commands::record;
use super::{Engine, Tape};
use crate::point::Point;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cell {
    pub value: u64,
    /// Its tape, if the program has been there, and the count of nonzero cells in that.
    pub inner: Option<(Tape, u64)>,
    pub has_just_changed: bool,
    pub is_watched: bool,
}

pub struct View<'a> {
    engine: &'a Engine,
    /// It leads from the topmost tape down to the program's.
    pub path: Vec<Tape>,
    /// The true counts of those on the path, where they have yet to hear of a change below.
    counts: FxHashMap<Tape, u64>,
}

impl Engine {
    pub fn view(&self) -> View<'_> {
        let path = vec![self.state.pointer.tape];
        let mut view = View { engine: self, path, counts: FxHashMap::default() };
        for below in 0..self.state.depth {
            let Some(&owner) = self.atlas.owners.get(&view.path[below]) else { break };
            let Some(address) = self.atlas.address(owner) else { break };
            let (old, new) = (self.journal.get(address), view.cell_at(address).value);
            if (old == 0) != (new == 0) {
                let count = view.count(owner.tape) + u64::from(old == 0) - u64::from(new == 0);
                view.counts.insert(owner.tape, count);
            }
            view.path.push(owner.tape);
        }
        view.path.reverse();
        view
    }
}

impl View<'_> {
    pub fn current_tape(&self) -> Tape {
        self.engine.state.pointer.tape
    }

    /// A tape's pointer and its selected axis.
    pub fn pointer(&self, tape: Tape) -> (Point, i64) {
        let Engine { state, atlas, .. } = self.engine;
        let is_current = tape == self.current_tape();
        let resting = || self.engine.resting_pointer(tape);
        let (place, axis) = if is_current { (state.pointer, state.axis) } else { resting() };
        (atlas.point(place), axis)
    }

    /// The last two that the program moved along, the lower first.
    pub fn recent_axes(&self) -> [i64; 2] {
        let [a, b] = self.engine.state.recent_axes;
        [a.min(b), a.max(b)]
    }

    /// The cell that holds a tape, unless that is the topmost.
    pub fn owner(&self, tape: Tape) -> Option<(Tape, Point)> {
        let owner = self.engine.atlas.owners.get(&tape).filter(|_| tape != self.path[0])?;
        Some((owner.tape, self.engine.atlas.point(*owner)))
    }

    pub fn cell(&self, tape: Tape, point: &Point) -> Cell {
        let atlas = &self.engine.atlas;
        let address = atlas.find(tape, point).and_then(|place| atlas.address(place));
        address.map_or(Cell::default(), |address| self.cell_at(address))
    }

    fn count(&self, tape: Tape) -> u64 {
        let stored = || self.engine.journal.get(tape + record::COUNT);
        self.counts.get(&tape).copied().unwrap_or_else(stored)
    }

    fn cell_at(&self, address: usize) -> Cell {
        let Engine { journal, atlas, machine, watched, .. } = self.engine;
        let inner = atlas.inner_tapes.get(&address).copied();
        let inner = inner.filter(|inner| journal.get(inner + record::HAS_BEEN_ENTERED) != 0);
        let unheard = inner.map_or(0, |inner| {
            self.count(inner).wrapping_sub(journal.get(inner + record::COUNT_HEARD))
        });
        Cell {
            value: machine.ring.add(journal.get(address), machine.ring.reduce(unheard)),
            inner: inner.map(|inner| (inner, self.count(inner))),
            has_just_changed: self.engine.changed_address() == Some(address),
            is_watched: watched.contains(&address),
        }
    }
}
