//! Picks the cheapest storage that can hold a program, and lays its cells out.

use std::collections::{BTreeMap, BTreeSet};

use crate::form::runtime::{MAX_WINDOW_AXES, TREE_SITE_BYTES};
use crate::ir::{Axis, Extent, Kind, Offset, Program, Stmt, walk};
use crate::tuning::Threshold;

/// With more lanes than this, an axis is given to the window instead, so as not to waste memory.
const PREFERRED_LANES: Threshold = Threshold::new(64, 0..=8);
const MAX_LANES: Threshold = Threshold::new(1024, 1..=8);
/// The most that one statement may force a window of several axes to hold.
const MAX_STATEMENT_BYTES: Threshold = Threshold::new(4 << 20, 0..=400);

pub enum Storage {
    /// The program touches no cell.
    Nothing,
    /// At most one axis is walked.
    Line(Layout),
    /// A few axes, known at build time, or tapes within cells.
    Window(Layout),
    /// Any program at all.
    Space,
}

/// An array of sites. On an axis that the pointer never moves along, every coordinate is a constant,
/// so each combination of those that the program names is given a *lane* of the site.
pub struct Layout {
    /// The axes that the array has, the one with the smallest stride first.
    pub axes: Vec<Axis>,
    lanes: BTreeMap<Offset, i64>,
    pub site_cells: i64,
}

impl Layout {
    /// The part of a cell's index that does not depend on the array's size.
    pub fn constant_index(&self, cell: &Offset) -> i64 {
        let lane = self.lanes.get(&cell.only(|axis| !self.axes.contains(&axis)));
        lane.unwrap_or(&0) + self.constant_stride(cell)
    }

    pub fn constant_stride(&self, by: &Offset) -> i64 {
        self.axes.first().map_or(0, |&axis| i64::from(by.on(axis)) * self.site_cells)
    }

    /// The sites that a box of displacements spans.
    pub fn volume(&self, extent: &Extent) -> u64 {
        let sides = extent.sides().filter(|(axis, _)| self.axes.contains(axis));
        sides.fold(1, |volume, (_, side)| volume.saturating_mul(side))
    }
}

/// What a program does with memory.
#[derive(Default)]
pub struct Usage {
    pub leaves: bool,
    changes_level: bool,
    needs_space: bool,
    /// How much each axis is moved along, inner loops counting for more.
    walked: BTreeMap<Axis, u64>,
    /// How often each axis appears in a displacement.
    named: BTreeMap<Axis, u64>,
    cells: BTreeSet<Offset>,
}

impl Usage {
    pub fn of(program: &Program) -> Self {
        let mut usage = Self::default();
        walk(&program.body, &mut |stmt, depth| usage.note(stmt, 1 << depth.min(20)));
        usage
    }

    fn note(&mut self, stmt: &Stmt, weight: u64) {
        match &stmt.kind {
            Kind::Move(by) => {
                by.parts().for_each(|part| *self.walked.entry(part.0).or_default() += weight)
            }
            Kind::Enter => self.changes_level = true,
            Kind::Leave => (self.changes_level, self.leaves) = (true, true),
            Kind::Turn(_) | Kind::Inspect(_) => self.needs_space = true,
            _ => {}
        }
        stmt.each_cell(|cell| {
            cell.parts().for_each(|part| *self.named.entry(part.0).or_default() += weight);
            if !self.cells.contains(cell) {
                self.cells.insert(cell.clone());
            }
        });
    }

    pub fn storage(&self, program: &Program) -> Storage {
        let cell_bytes = i64::from(program.machine.ring.bits() / 8);
        if self.needs_space {
            return Storage::Space;
        }
        if self.cells.is_empty() && self.walked.is_empty() && !self.changes_level {
            return Storage::Nothing;
        }
        let layout =
            if self.changes_level { self.tree_layout(cell_bytes) } else { self.flat_layout() };
        match layout {
            Some(layout) if layout.axes.len() <= 1 && !self.changes_level => Storage::Line(layout),
            Some(layout) if fits_window(program, &layout, cell_bytes) => Storage::Window(layout),
            _ => Storage::Space,
        }
    }

    /// Lanes would make every tape large, so all axes go to the window.
    fn tree_layout(&self, cell_bytes: i64) -> Option<Layout> {
        let used: BTreeSet<Axis> = self.walked.keys().chain(self.named.keys()).copied().collect();
        let mut axes = if used.is_empty() { vec![0] } else { Vec::from_iter(used) };
        axes.sort_by_key(|axis| std::cmp::Reverse(self.named.get(axis)));
        let layout =
            Layout { axes, lanes: BTreeMap::new(), site_cells: TREE_SITE_BYTES / cell_bytes };
        (layout.axes.len() <= MAX_WINDOW_AXES).then_some(layout)
    }

    fn flat_layout(&self) -> Option<Layout> {
        let mut axes: Vec<Axis> = self.walked.keys().copied().collect();
        axes.sort_by_key(|axis| std::cmp::Reverse(self.walked[axis]));
        while axes.len() <= MAX_WINDOW_AXES {
            let lanes = self.cells.iter().map(|cell| cell.only(|axis| !axes.contains(&axis)));
            let lanes: BTreeSet<Offset> = lanes.collect();
            let is_full = axes.len() == MAX_WINDOW_AXES;
            let widest = widest_axis(&lanes)
                .filter(|&(_, values)| !is_full && values > PREFERRED_LANES.get() / 8);
            match widest {
                Some((axis, _)) if lanes.len() > PREFERRED_LANES.get() && !axes.is_empty() => {
                    axes.push(axis)
                }
                _ if lanes.len() > MAX_LANES.get() && !axes.is_empty() => return None,
                _ => {
                    let site_cells = lanes.len().max(1) as i64;
                    return Some(Layout {
                        axes,
                        lanes: lanes.into_iter().zip(0..).collect(),
                        site_cells,
                    });
                }
            }
        }
        None
    }
}

/// The axis with the most distinct nonzero coordinates, and their number.
fn widest_axis(lanes: &BTreeSet<Offset>) -> Option<(Axis, usize)> {
    let mut values: BTreeMap<Axis, BTreeSet<i32>> = BTreeMap::new();
    for (axis, distance) in lanes.iter().flat_map(Offset::parts) {
        values.entry(axis).or_default().insert(distance);
    }
    values.into_iter().map(|(axis, values)| (axis, values.len())).max_by_key(|widest| widest.1)
}

fn fits_window(program: &Program, layout: &Layout, cell_bytes: i64) -> bool {
    let mut largest = 0;
    walk(&program.body, &mut |stmt, _| {
        let mut extent = Extent::default();
        stmt.each_cell(|cell| extent.include(cell));
        largest = largest.max(layout.volume(&extent));
    });
    largest.saturating_mul((layout.site_cells * cell_bytes) as u64)
        <= MAX_STATEMENT_BYTES.get() as u64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::program_after;

    fn chosen(extension: &str, source: &str) -> String {
        let program = program_after("dead stores", extension, source);
        match Usage::of(&program).storage(&program) {
            Storage::Nothing => "nothing".into(),
            Storage::Line(layout) => format!("line of {}", layout.site_cells),
            Storage::Window(layout) => format!("window on {:?}", layout.axes),
            Storage::Space => "space".into(),
        }
    }

    #[test]
    fn a_program_pays_for_the_axes_that_it_walks() {
        assert_eq!(chosen("b", "+."), "nothing");
        assert_eq!(chosen("inuck", "[leading values]vvv,[>,]"), "line of 1");
        assert_eq!(chosen("hdbf", ",[^>,.<V>,]"), "line of 2");
        assert_eq!(chosen("hdbf", ",[[^^>VV,]>,]"), "window on [2, 0]");
        assert_eq!(chosen("inuck", ",[;,]"), "window on [0]");
        assert_eq!(chosen("hdbf", ",[^>,]"), "space");
    }

    #[test]
    fn dozens_of_axes_that_are_never_walked_still_make_a_line() {
        let source = format!(",[{}{}>,]", "^>,.<".repeat(30), "V".repeat(30));
        assert_eq!(chosen("hdbf", &source), "line of 31");
    }
}
