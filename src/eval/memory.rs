//! The evaluator's memory: a tree of tapes, each a sparse set of rows along axis 0, which are made of pages.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use crate::ir::{Axis, Offset};
use crate::machine::{Ring, roaming_range};
use crate::point::{Point, with_coordinate};

/// The nonzero coordinates off axis 0, by ascending axis.
type Across = SmallVec<[(Axis, i64); 3]>;

/// The work charged for a look-up in a map, where a cell of the current row costs 1.
const LOOKUP_WORK: u64 = 16;

/// What an evaluation may take of the compiler's own memory, unless it is allowed more.
const MAX_BYTES: usize = 32 << 20;
/// A map takes about this much for an entry.
const ENTRY_BYTES: usize = 128;
/// An executable stops here too.
const MAX_COORDINATE: i64 = 1 << 60;

pub struct Memory {
    ring: Ring,
    circumference: Option<i32>,
    /// See [`crate::ir::Atom::NearStart`].
    pub is_near_start: bool,
    /// This reaches as far as the last local that has been set.
    pub locals: Vec<u64>,
    tape: Tape,
    /// Every tape by its number; the current one's entry is stale.
    tapes: Vec<Tape>,
    rows: Vec<Row>,
    cells: Vec<u64>,
    row_numbers: BTreeMap<(usize, Across), usize>,
    /// The tape within each cell, by row and place in the row.
    inner_tapes: BTreeMap<(usize, i64), usize>,
    pub work: u64,
    /// Everything is counted here before it is allocated.
    footprint: usize,
    pub max_bytes: usize,
    /// Whether the system has had less than that to give.
    pub is_refused: bool,
    /// Levels below the first tape.
    pub level: i64,
}

#[derive(Clone, Default)]
struct Tape {
    number: usize,
    parent: Option<usize>,
    axis: Axis,
    along: i64,
    across: Across,
    row: usize,
    /// The change in the count of nonzero cells that the parent has not seen yet.
    filled: i64,
}

#[derive(Default)]
struct Row {
    first_page: i64,
    /// The start of each page among the cells. Those that were never written share the first, which is blank.
    pages: Vec<u32>,
}

const PAGE_BITS: u32 = 5;
const PAGE_CELLS: usize = 1 << PAGE_BITS;

impl Row {
    #[inline(always)]
    fn index(&self, along: i64) -> usize {
        let number = usize::try_from((along >> PAGE_BITS) - self.first_page);
        let page = number.ok().and_then(|number| self.pages.get(number));
        page.map_or(0, |&start| start as usize) + along as usize % PAGE_CELLS
    }
}

impl Memory {
    pub fn new(ring: Ring, circumference: Option<i32>) -> Self {
        let mut memory = Self {
            ring,
            circumference,
            is_near_start: true,
            locals: Vec::new(),
            tape: Tape::default(),
            tapes: Vec::new(),
            rows: Vec::new(),
            cells: vec![0; PAGE_CELLS],
            row_numbers: BTreeMap::new(),
            inner_tapes: BTreeMap::new(),
            work: 0,
            footprint: 0,
            max_bytes: MAX_BYTES,
            is_refused: false,
            level: 0,
        };
        memory.new_tape(None);
        memory
    }

    /// Once this is true, stores may have been lost.
    pub fn is_exhausted(&self) -> bool {
        self.footprint > self.max_bytes
    }

    pub fn has_run_away(&self) -> bool {
        let is_far = |x: i64| x.abs() > MAX_COORDINATE;
        is_far(self.tape.along) || self.tape.across.iter().any(|part| is_far(part.1))
    }

    pub fn charge(&mut self, bytes: usize) {
        self.footprint = self.footprint.saturating_add(bytes);
    }

    #[inline(always)]
    pub fn get(&mut self, cell: &Offset) -> u64 {
        if let Some(number) = cell.as_local() {
            self.work += 1;
            return self.locals.get(number).copied().unwrap_or(0);
        }
        let (row, along) = self.locate(cell);
        self.cells[self.rows[row].index(along)]
    }

    #[inline(always)]
    pub fn set(&mut self, cell: &Offset, value: u64) {
        if let Some(number) = cell.as_local() {
            self.work += 1;
            self.locals.resize(self.locals.len().max(number + 1), 0);
            self.locals[number] = value;
            return;
        }
        let (row, along) = self.locate(cell);
        let mut index = self.rows[row].index(along);
        if index < PAGE_CELLS {
            if value == 0 || !self.add_page(row, along >> PAGE_BITS) {
                return;
            }
            index = self.rows[row].index(along);
        }
        let old = std::mem::replace(&mut self.cells[index], value);
        self.tape.filled += i64::from(value != 0) - i64::from(old != 0);
    }

    #[inline(always)]
    pub fn shift(&mut self, by: &Offset) {
        let (row, along) = self.locate(by);
        if row != self.tape.row {
            self.tape.across = self.displaced(by).1;
        }
        (self.tape.row, self.tape.along) = (row, along);
        if let Some(length) = self.circumference {
            self.is_near_start &=
                along.min(i64::from(length) - along) <= roaming_range(length).into();
        }
    }

    pub fn turn(&mut self, by: Axis) {
        self.tape.axis = self.tape.axis.wrapping_add(by);
    }

    pub fn enter(&mut self) {
        let key = (self.tape.row, self.tape.along);
        let inner = self.inner_tapes.get(&key).copied();
        let inner = inner.unwrap_or_else(|| self.new_tape(Some(self.tape.number)));
        self.inner_tapes.insert(key, inner);
        self.switch_to(inner);
        self.level += 1;
    }

    pub fn leave(&mut self) {
        let parent = self.tape.parent.unwrap_or_else(|| {
            let parent = self.new_tape(None);
            self.inner_tapes.insert((self.tapes[parent].row, 0), self.tape.number);
            parent
        });
        self.tape.parent = Some(parent);
        let change = self.ring.element(std::mem::take(&mut self.tape.filled));
        self.switch_to(parent);
        self.level -= 1;
        let value = self.ring.add(self.get(&Offset::HERE), change);
        self.set(&Offset::HERE, value);
    }

    pub fn coordinate(&self, axis: Axis) -> i64 {
        match axis {
            0 => self.tape.along,
            _ => self.tape.across.iter().find(|part| part.0 == axis).map_or(0, |part| part.1),
        }
    }

    pub fn selected_axis(&self) -> Axis {
        self.tape.axis
    }

    pub fn point_of(&self, cell: &Offset) -> Point {
        let (along, across) = self.displaced(cell);
        let along = self.circumference.map_or(along, |length| along.rem_euclid(length.into()));
        with_coordinate(across.iter().map(|&(axis, x)| (axis.into(), x)).collect(), 0, along)
    }

    /// Estimates the memory that an executable would have used by now.
    pub fn bytes(&self) -> u64 {
        let cell_bytes = u64::from(self.ring.bits() / 8);
        self.rows.iter().map(|row| 64 + (row.pages.len() * PAGE_CELLS) as u64 * cell_bytes).sum()
    }

    /// The pointer and the nonzero cells, from the origin; `None` unless there is just one tape, it
    /// has axis 0 selected, and all of it is within `radius`.
    pub fn snapshot(&self, radius: i64) -> Option<(Offset, Vec<(Offset, u64)>)> {
        let offset = |along: i64, across: &Across| -> Option<Offset> {
            let mut parts = across.clone();
            parts.insert(across.partition_point(|part| part.0 < 0), (0, along));
            parts.into_iter().map(|(axis, x)| (x.abs() <= radius).then_some((axis, x))).collect()
        };
        if self.tapes.len() > 1 || self.tape.axis != 0 {
            return None;
        }
        let mut cells = Vec::new();
        for ((_, across), &row) in &self.row_numbers {
            let Row { first_page, pages } = &self.rows[row];
            for (page, &start) in (*first_page..).zip(pages).filter(|(_, start)| **start != 0) {
                let values = &self.cells[start as usize..][..PAGE_CELLS];
                for (along, &value) in
                    (page << PAGE_BITS..).zip(values).filter(|(_, value)| **value != 0)
                {
                    cells.push((offset(along, across)?, value));
                }
            }
        }
        Some((offset(self.tape.along, &self.tape.across)?, cells))
    }

    #[inline(always)]
    fn locate(&mut self, cell: &Offset) -> (usize, i64) {
        self.work += 1;
        match cell.on_line() {
            Some(by) if self.tape.axis == 0 || by == 0 => {
                let along = self.tape.along + by;
                let wrapped = self.circumference.map(|length| along.rem_euclid(length.into()));
                (self.tape.row, wrapped.unwrap_or(along))
            }
            _ => self.locate_in_other_row(cell),
        }
    }

    #[inline(never)]
    fn locate_in_other_row(&mut self, cell: &Offset) -> (usize, i64) {
        let (along, across) = self.displaced(cell);
        (self.row_number(self.tape.number, across), along)
    }

    fn displaced(&self, by: &Offset) -> (i64, Across) {
        let (mut along, mut across) = (self.tape.along, self.tape.across.clone());
        for (axis, distance) in by.parts() {
            let axis = axis.wrapping_add(self.tape.axis);
            match across.binary_search_by_key(&axis, |part| part.0) {
                _ if axis == 0 => along += distance,
                Ok(i) => across[i].1 += distance,
                Err(i) => across.insert(i, (axis, distance)),
            }
        }
        across.retain(|part| part.1 != 0);
        (along, across)
    }

    fn row_number(&mut self, tape: usize, across: Across) -> usize {
        self.work += LOOKUP_WORK * (1 + across.len() as u64);
        let key_bytes = size_of_val(across.as_slice());
        *self.row_numbers.entry((tape, across)).or_insert_with(|| {
            self.footprint = self.footprint.saturating_add(2 * ENTRY_BYTES + key_bytes);
            self.work += 4 * LOOKUP_WORK;
            self.rows.push(Row::default());
            self.rows.len() - 1
        })
    }

    fn new_tape(&mut self, parent: Option<usize>) -> usize {
        let number = self.tapes.len();
        self.charge(3 * ENTRY_BYTES);
        let row = self.row_number(number, Across::new());
        self.tapes.push(Tape { number, parent, row, ..Tape::default() });
        number
    }

    fn switch_to(&mut self, number: usize) {
        self.work += LOOKUP_WORK;
        let next = std::mem::take(&mut self.tapes[number]);
        let left = std::mem::replace(&mut self.tape, next);
        let number = left.number;
        self.tapes[number] = left;
    }

    /// Returns false if there is no room.
    #[cold]
    fn add_page(&mut self, number: usize, page: i64) -> bool {
        let length = self.rows[number].pages.len() as i64;
        let first = if length == 0 { page } else { self.rows[number].first_page };
        let missing = (first - page).max(page + 1 - first - length);
        // A list of pages that has to grow at least doubles.
        let added = if missing > 0 { missing.max(length) } else { 0 };
        let added = usize::try_from(added).unwrap_or(usize::MAX);
        self.charge(
            added.saturating_mul(size_of::<u32>()).saturating_add(PAGE_CELLS * size_of::<u64>()),
        );
        if self.is_exhausted() {
            return false;
        }
        let row = &mut self.rows[number];
        let has_room = row.pages.try_reserve(added).is_ok()
            && self.cells.try_reserve(PAGE_CELLS).is_ok()
            && u32::try_from(self.cells.len()).is_ok();
        if !has_room {
            (self.max_bytes, self.is_refused) = (0, true);
            return false;
        }
        self.work += (added / 4 + PAGE_CELLS) as u64;
        let place = if page < first { 0 } else { row.pages.len() };
        row.pages.splice(place..place, std::iter::repeat_n(0, added));
        row.first_page = if page < first { first - added as i64 } else { first };
        row.pages[(page - row.first_page) as usize] = self.cells.len() as u32;
        self.cells.extend([0; PAGE_CELLS]);
        true
    }
}
