//! Looks at memory without running anything.

use rustc_hash::FxHashMap;

use super::commands::record;
use super::{Engine, Tape};
use crate::machine::Shape;
use crate::point::{Point, coordinate_on, short_point_text};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cell {
    pub value: u64,
    /// Its tape, if the program has been there, and the count of nonzero cells in that.
    pub inner: Option<(Tape, u64)>,
    pub has_just_changed: bool,
    pub is_watched: bool,
}

impl Cell {
    pub fn character(self) -> Option<String> {
        match u8::try_from(self.value).ok()? {
            byte @ b' '..=b'~' => Some(format!("'{}'", char::from(byte))),
            byte @ (b'\t' | b'\n' | b'\r') => Some(byte.escape_ascii().to_string()),
            _ => None,
        }
    }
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

    /// Visits the cells of so many places along axis 0, except some that are blank.
    #[cfg(playground)]
    pub fn each_in_row(
        &self,
        tape: Tape,
        start: &Point,
        length: i64,
        mut visit: impl FnMut(i64, Cell),
    ) {
        let atlas = &self.engine.atlas;
        let Some(start) = atlas.find(tape, start) else { return };
        let (page_length, mut done) = (super::PAGE_WORDS as i64, 0);
        while done < length {
            let place = super::Address { along: start.along + done, ..start };
            let in_page = (page_length - place.along.rem_euclid(page_length)).min(length - done);
            if let Some(address) = atlas.address(place) {
                for i in 0..in_page {
                    visit(done + i, self.cell_at(address + i as usize));
                }
            }
            done += in_page;
        }
    }

    /// A grid always has two coordinates.
    pub fn place_text(&self, point: &Point) -> String {
        match self.engine.machine.shape {
            Shape::Grid(_) => format!("({},{})", coordinate_on(point, 0), coordinate_on(point, 1)),
            _ => short_point_text(point),
        }
    }

    /// The part of a cell's value that is not the count of its tape.
    pub fn offset_of(&self, cell: Cell) -> i64 {
        let (ring, count) = (self.engine.machine.ring, cell.inner.map_or(0, |(_, count)| count));
        ring.signed(ring.add(cell.value, ring.neg(ring.reduce(count))))
    }

    /// Says where a cell is and what it holds.
    pub fn description(&self, tape: Tape, point: &Point) -> String {
        let cell = self.cell(tape, point);
        let mut text =
            format!("{} = {}", self.place_text(point), self.engine.machine.number(cell.value));
        if let Some(character) = cell.character() {
            text += &format!(" {character}");
        }
        if let Some((_, count)) = cell.inner {
            text += &format!(" = count {count} + offset {}", self.offset_of(cell));
        }
        text
    }

    /// The nonzero cells of a tape.
    pub fn count(&self, tape: Tape) -> u64 {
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
