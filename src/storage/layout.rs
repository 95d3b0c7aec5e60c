//! Where a cell lies in an array of sites.
//!
//! On an axis that the pointer never moves along, every coordinate is a constant, so each combination of
//! those that the program names is given a *lane* of the site.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::Usage;
use crate::ir::{Axis, Extent, Offset};
use crate::lir::runtime::TAPE_ADDRESS_BYTES;
use crate::tuning::Threshold;

/// Every site pays for its lanes, so it has only those that loops use, and no more than this. The others
/// come in groups of the same size, along one more axis of the array.
const MAX_SITE_LANES: Threshold = Threshold::new(16, 1..=3);

pub struct Layout {
    /// The program's axes that the array has, the one with the smallest stride first.
    pub axes: Vec<Axis>,
    /// A lane's number is its index. The first is the pointer's own.
    pub lanes: Vec<Offset>,
    numbers: FxHashMap<Offset, usize>,
    pub site_lanes: usize,
    /// The lanes, and the address of a tape if sites hold those.
    pub site_cells: i64,
}

impl Layout {
    pub fn new(axes: Vec<Axis>, usage: &Usage, cell_bytes: i64) -> Self {
        let mut uses: FxHashMap<Offset, (u64, bool)> = FxHashMap::default();
        for (cell, &(weight, is_in_loop)) in &usage.cells {
            let lane = uses.entry(cell.only(|axis| !axes.contains(&axis))).or_default();
            *lane = (lane.0 + weight, lane.1 || is_in_loop);
        }
        uses.remove(&Offset::HERE);
        let mut others: Vec<Offset> = uses.keys().cloned().collect();
        others.sort_by_key(|lane| (Reverse((uses[lane].1, uses[lane].0)), lane.clone()));
        let in_loops = others.iter().filter(|lane| uses[lane].1).count();
        // With no axis there is just one site.
        let shared_lanes = (1 + in_loops).min(MAX_SITE_LANES.get());
        let site_lanes = if axes.is_empty() { 1 + others.len() } else { shared_lanes };
        others[..site_lanes - 1].sort();

        let lanes: Vec<Offset> = [Offset::HERE].into_iter().chain(others).collect();
        let lane_bytes = site_lanes as u64 * cell_bytes as u64;
        let site_bytes = match usage.changes_level {
            true => lane_bytes.next_multiple_of(TAPE_ADDRESS_BYTES) + TAPE_ADDRESS_BYTES,
            false => lane_bytes,
        };
        let numbers = lanes.iter().cloned().zip(0..).collect();
        Self { axes, lanes, numbers, site_lanes, site_cells: site_bytes as i64 / cell_bytes }
    }

    /// The axes of the array, with that of the groups if there is one.
    pub fn rank(&self) -> usize {
        self.axes.len() + usize::from(self.lanes.len() > self.site_lanes)
    }

    fn number(&self, cell: &Offset) -> usize {
        match self.lanes.len() {
            1 => 0,
            _ => self
                .numbers
                .get(&cell.only(|axis| !self.axes.contains(&axis)))
                .copied()
                .unwrap_or(0),
        }
    }

    pub fn lane(&self, cell: &Offset) -> i64 {
        (self.number(cell) % self.site_lanes) as i64
    }

    /// A displacement on each axis of the array.
    pub fn distances(&self, cell: &Offset) -> impl Iterator<Item = i64> {
        let group = (self.number(cell) / self.site_lanes) as i64;
        self.axes.iter().map(|&axis| cell.on(axis)).chain([group]).take(self.rank())
    }

    /// The cells of a displacement along the first axis.
    pub fn along_row(&self, by: &Offset) -> i64 {
        self.axes.first().map_or(0, |&axis| by.on(axis) * self.site_cells)
    }

    /// The sites that a box of displacements spans.
    pub fn volume(&self, extent: &Extent) -> u64 {
        let sides = extent.sides().filter(|(axis, _)| self.axes.contains(axis));
        sides.fold(1, |volume, (_, side)| volume.saturating_mul(side))
    }
}
