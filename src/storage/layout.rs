//! Where a cell lies in an array of sites.
//!
//! On an axis that the pointer never moves along, every coordinate is a constant, so each combination of
//! those that the program names is given a *lane* of the site.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Usage;
use super::site::site;
use super::usage::CellUse;
use crate::ir::{Axis, Extent, Offset};
use crate::lir::Site;
use crate::lir::runtime::TAPE_ADDRESS_BYTES;
use crate::tuning::Threshold;

/// Every site pays for its lanes, so it has only those that loops use, and no more than this. The others
/// come in groups of the same size, along one more axis of the array.
const MAX_SITE_LANES: Threshold = Threshold::new(16, 1..=3);

pub struct Layout {
    /// The program's axes that the array has, the one with the smallest stride first.
    pub axes: Vec<Axis>,
    /// A lane's number is its index. If there are tapes or inspections, the first is the pointer's own.
    pub lanes: Vec<Offset>,
    numbers: FxHashMap<Offset, usize>,
    /// How many lanes one site has.
    pub site_lanes: usize,
    pub cell_bytes: i64,
    /// The bytes of those lanes, and of a tape's address if sites hold one.
    pub site_bytes: i64,
    /// The structure that a reader sees, if there is an array of sites and each is more than a cell.
    pub site: Option<Arc<Site>>,
}

impl Layout {
    pub fn new(axes: Vec<Axis>, usage: &Usage, cell_bytes: i64) -> Self {
        let mut uses: FxHashMap<Offset, CellUse> = FxHashMap::default();
        for (cell, cell_use) in &usage.cells {
            uses.entry(cell.only(|axis| !axes.contains(&axis))).or_default().add(*cell_use);
        }
        // The runtime adds counts to the pointer's own lane, and a view takes it for the first.
        if usage.changes_level || usage.inspects || uses.is_empty() {
            uses.insert(Offset::HERE, CellUse { weight: u64::MAX, is_in_loop: true });
        }
        let mut lanes = Vec::from_iter(uses.keys().cloned());
        lanes.sort_by_key(|lane| {
            (Reverse((uses[lane].is_in_loop, uses[lane].weight)), lane.clone())
        });
        let in_loops = lanes.iter().filter(|lane| uses[lane].is_in_loop).count();
        // With no axis there is just one site.
        let site_lanes =
            if axes.is_empty() { lanes.len() } else { in_loops.clamp(1, MAX_SITE_LANES.get()) };

        lanes[..site_lanes].sort_by_key(|lane| (!lane.is_here(), lane.clone()));
        let mut site_bytes = site_lanes as i64 * cell_bytes;
        if usage.changes_level {
            let words = (site_bytes + TAPE_ADDRESS_BYTES - 1) / TAPE_ADDRESS_BYTES;
            site_bytes = (words + 1) * TAPE_ADDRESS_BYTES;
        }
        let numbers = lanes.iter().cloned().zip(0..).collect();
        let spare_cells = site_bytes / cell_bytes - site_lanes as i64;
        let site = (!axes.is_empty() && site_bytes > cell_bytes)
            .then(|| Arc::new(site(&lanes[..site_lanes], spare_cells, cell_bytes)));
        Self { axes, lanes, numbers, site_lanes, cell_bytes, site_bytes, site }
    }

    pub fn has_groups(&self) -> bool {
        self.lanes.len() > self.site_lanes
    }

    /// The axes of the array, with that of the groups if there is one.
    pub fn rank(&self) -> usize {
        self.axes.len() + usize::from(self.has_groups())
    }

    pub fn site_cells(&self) -> i64 {
        self.site_bytes / self.cell_bytes
    }

    /// The number of a cell's lane.
    pub fn number(&self, cell: &Offset) -> usize {
        if self.lanes.len() == 1 {
            return 0;
        }
        self.numbers.get(&cell.only(|axis| !self.axes.contains(&axis))).copied().unwrap_or(0)
    }

    /// A cell's index in its site.
    pub fn in_site(&self, cell: &Offset) -> i64 {
        (self.number(cell) % self.site_lanes) as i64
    }

    /// A cell's displacement on each axis of the array.
    pub fn distances(&self, cell: &Offset) -> Vec<i64> {
        let mut distances = self.move_distances(cell);
        if self.has_groups() {
            distances.push((self.number(cell) / self.site_lanes) as i64);
        }
        distances
    }

    /// The same for a move, which stays in its group.
    pub fn move_distances(&self, by: &Offset) -> Vec<i64> {
        self.axes.iter().map(|&axis| by.on(axis)).collect()
    }

    /// The cells of a displacement along the first axis.
    pub fn along_row(&self, by: &Offset) -> i64 {
        self.axes.first().map_or(0, |&axis| by.on(axis) * self.site_cells())
    }

    /// The cells from the pointer to a cell, leaving aside all axes but the first.
    pub fn in_row(&self, cell: &Offset) -> i64 {
        self.along_row(cell) + self.in_site(cell)
    }

    /// The sites that a box of displacements spans.
    pub fn volume(&self, extent: &Extent) -> u64 {
        let sides = extent.sides().filter(|(axis, _)| self.axes.contains(axis));
        sides.fold(1, |volume, (_, side)| volume.saturating_mul(side))
    }
}
