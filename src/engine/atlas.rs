//! Which page of the journal holds each part of each tape.
//!
//! It only grows. What a later step added is all zeros at an earlier one, so going back need not undo it.

use rustc_hash::FxHashMap;

use super::journal::PAGE_WORDS;
use crate::point::{Point, coordinate_on, with_coordinate};

/// A tape is known by the address of its record.
pub type Tape = usize;

/// A line along axis 0, by number. Row 0 goes through the origin.
pub type Row = u32;

/// A map takes about this much for an entry.
const ENTRY_BYTES: usize = 48;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Address {
    pub tape: Tape,
    pub row: Row,
    pub along: i64,
}

/// A row is its highest coordinate, and the row that has the others.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Link {
    axis: i64,
    coordinate: i64,
    rest: Row,
}

#[derive(Default)]
pub struct Atlas {
    /// Each row but 0 has one.
    links: Vec<Link>,
    rows: FxHashMap<Link, Row>,
    neighbours: FxHashMap<(Row, i64, i8), Row>,
    /// The key is the address of the page's first cell.
    pages: FxHashMap<Address, usize>,
    /// The tape within the cell at each address, and the place of the cell that holds each tape.
    pub inner_tapes: FxHashMap<usize, Tape>,
    pub owners: FxHashMap<Tape, Address>,
}

impl Address {
    fn within_page(self) -> usize {
        self.along.rem_euclid(PAGE_WORDS as i64) as usize
    }

    fn page_start(self) -> Self {
        Self { along: self.along - self.within_page() as i64, ..self }
    }
}

impl Atlas {
    pub fn bytes(&self) -> usize {
        (2 * self.rows.len() + self.neighbours.len() + self.pages.len() + 2 * self.owners.len())
            * ENTRY_BYTES
    }

    #[inline(always)]
    pub fn address(&self, place: Address) -> Option<usize> {
        self.pages.get(&place.page_start()).map(|page| page + place.within_page())
    }

    /// Returns the address that `place` then has.
    pub fn add_page(&mut self, place: Address, page: usize) -> usize {
        self.pages.insert(place.page_start(), page);
        page + place.within_page()
    }

    /// The row one step away on an axis other than 0.
    pub fn neighbour(&mut self, row: Row, axis: i64, by: i8) -> Row {
        if let Some(&known) = self.neighbours.get(&(row, axis, by)) {
            return known;
        }
        let (mut rest, mut higher) = (row, Vec::new());
        let mut coordinate = i64::from(by);
        while let Some(link) = self.link(rest).filter(|link| link.axis >= axis) {
            match link.axis == axis {
                true => coordinate += link.coordinate,
                false => higher.push((link.axis, link.coordinate)),
            }
            rest = link.rest;
        }
        if coordinate != 0 {
            higher.push((axis, coordinate));
        }
        let found = self.row_above(rest, higher.into_iter().rev());
        self.neighbours.insert((row, axis, by), found);
        found
    }

    fn link(&self, row: Row) -> Option<Link> {
        row.checked_sub(1).map(|index| self.links[index as usize])
    }

    fn row_above(&mut self, mut rest: Row, coordinates: impl Iterator<Item = (i64, i64)>) -> Row {
        for (axis, coordinate) in coordinates {
            let link = Link { axis, coordinate, rest };
            rest = *self.rows.entry(link).or_insert_with(|| {
                self.links.push(link);
                self.links.len() as Row
            });
        }
        rest
    }

    pub fn point(&self, place: Address) -> Point {
        let links = std::iter::successors(self.link(place.row), |link| self.link(link.rest));
        let mut point: Point = links.map(|link| (link.axis, link.coordinate)).collect();
        point.reverse();
        with_coordinate(point, 0, place.along)
    }

    /// `None` if the pointer has never been in that row.
    pub fn find(&self, tape: Tape, point: &Point) -> Option<Address> {
        let mut row = 0;
        for &(axis, coordinate) in point.iter().filter(|part| part.0 != 0) {
            row = *self.rows.get(&Link { axis, coordinate, rest: row })?;
        }
        Some(Address { tape, row, along: coordinate_on(point, 0) })
    }

    pub fn find_or_add(&mut self, tape: Tape, point: &Point) -> Address {
        let row = self.row_above(0, point.iter().copied().filter(|part| part.0 != 0));
        Address { tape, row, along: coordinate_on(point, 0) }
    }

    pub fn coordinate(&self, place: Address, axis: i64) -> i64 {
        let mut links = std::iter::successors(self.link(place.row), |link| self.link(link.rest));
        match axis {
            0 => place.along,
            _ => links.find(|link| link.axis == axis).map_or(0, |link| link.coordinate),
        }
    }
}
