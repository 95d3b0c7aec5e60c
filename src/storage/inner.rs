//! Plans the tapes that a program [visits](crate::ir::Visit).
//!
//! The cells of one lane hold tapes of one *kind*. Each kind is a window with a layout of its own. A holder finds its tape
//! by an address, which is kept in lanes of its own beside it.

use std::collections::{BTreeMap, BTreeSet};

use super::usage::{CellUse, FEW_TAPES, Usage};
use super::{Layout, Zones, all_axes, layout, zones};
use crate::ir::{Axis, Offset, Visit};
use crate::lir::runtime::{MAX_WINDOW_AXES, TAPE_ADDRESS_BYTES};

// A window may need one more axis for its lanes.
const _: () = assert!(Visit::MAX_AXES < MAX_WINDOW_AXES);

/// No source is long enough to name this axis.
pub(super) const ADDRESS_AXIS: Axis = Axis::MAX;

pub struct TapeKind {
    /// This differs for each kind, and is never 0.
    pub number: usize,
    pub layout: Layout,
    pub zones: Zones,
    /// Whether anything reads the count of such a tape.
    pub is_counted: bool,
    /// Whether there may be any number of them, so that a blank one must be freed.
    pub is_many: bool,
    pub inner: InnerTapes,
}

/// The kinds of tape that the cells of one tape hold.
pub struct InnerTapes {
    walked: Vec<Axis>,
    by_lane: BTreeMap<Offset, TapeKind>,
}

/// The cells that have the address of a holder's tape, with the lowest bits first.
pub fn address_cells(holder: &Offset, cell_bytes: i64) -> Vec<Offset> {
    let lanes = 1..=TAPE_ADDRESS_BYTES / cell_bytes;
    lanes.map(|lane| holder + &Offset::along(ADDRESS_AXIS, lane)).collect()
}

impl InnerTapes {
    /// Also adds the cells that the holders need to `usage`.
    pub(super) fn plan(usage: &mut Usage, cell_bytes: i64) -> Self {
        Planner { cell_bytes, kinds: 0 }.within(usage, false)
    }

    pub fn is_empty(&self) -> bool {
        self.by_lane.is_empty()
    }

    pub fn held_by(&self, holder: &Offset) -> &TapeKind {
        &self.by_lane[&self.lane_of(holder)]
    }

    /// The kinds at every depth.
    pub fn all(&self) -> Vec<&TapeKind> {
        let mut all = Vec::new();
        for kind in self.by_lane.values() {
            all.push(kind);
            all.extend(kind.inner.all());
        }
        all
    }

    fn lane_of(&self, cell: &Offset) -> Offset {
        cell.only(|axis| !self.walked.contains(&axis))
    }
}

struct Planner {
    cell_bytes: i64,
    kinds: usize,
}

impl Planner {
    /// Plans the tapes that the cells of `outer` hold. `is_counted` says whether `outer` keeps its own count.
    fn within(&mut self, outer: &mut Usage, is_counted: bool) -> InnerTapes {
        let walked = Vec::from_iter(outer.walked.keys().copied());
        let mut tapes = InnerTapes { walked, by_lane: BTreeMap::new() };
        let mut visits: BTreeMap<Offset, Vec<(Visit, CellUse)>> = BTreeMap::new();
        for (visit, cell_use) in std::mem::take(&mut outer.visits) {
            visits.entry(tapes.lane_of(&visit.holder)).or_default().push((visit, cell_use));
        }
        if visits.is_empty() {
            return tapes;
        }
        let named_lanes = BTreeSet::from_iter(outer.cells.keys().map(|cell| tapes.lane_of(cell)));
        let is_many =
            outer.has_many_tapes() || !tapes.walked.is_empty() || visits.len() > FEW_TAPES.get();
        for (lane, visits) in visits {
            let is_counted = is_counted || named_lanes.contains(&lane);
            let mut stmts = Vec::new();
            for (Visit { holder, body }, cell_use) in visits {
                stmts.extend_from_slice(body.stmts());
                let mut cells = address_cells(&holder, self.cell_bytes);
                cells.extend(is_counted.then_some(holder));
                for cell in cells {
                    outer.cells.entry(cell).or_default().add(cell_use);
                }
            }
            let mut usage = Usage::of_inner_tapes(&stmts, is_many);
            let inner = self.within(&mut usage, is_counted);
            outer.furthest = outer.furthest.max(usage.furthest);
            let layout = layout(all_axes(&usage), &usage, self.cell_bytes);
            let zones = zones(&usage, &layout);
            self.kinds += 1;
            let kind = TapeKind { number: self.kinds, layout, zones, is_counted, is_many, inner };
            tapes.by_lane.insert(lane, kind);
        }
        tapes
    }
}
