//! Plans where a program's cells live, and what that may cost. `docs/runtime.md` describes each storage.
//!
//! This is the one owner of lanes, margins and their sizes. Whatever the optimiser has done, the plan must not
//! take much more memory than the source itself would.

mod inner;
mod layout;
mod site;
mod summary;
mod usage;
mod zones;

use std::cmp::Reverse;
use std::collections::BTreeSet;

pub use inner::{InnerTapes, TapeKind, address_cells};
pub use layout::Layout;
pub use summary::{Slowness, Summary, Upkeep};
use usage::Usage;
pub use zones::Zones;

use crate::ir::{Axis, Inspection, Kind, Program, Stmt, walk};
use crate::lir::runtime::{LONG_SCAN_BYTES, MAX_WINDOW_AXES};
use crate::tuning::Threshold;

const MAX_AXES: Threshold = Threshold::new(MAX_WINDOW_AXES, 1..=3);
/// A line takes whole pages, so a trail with longer strides is far smaller in tiles.
const MAX_SPARSE_STRIDE_BYTES: Threshold = Threshold::new(512, 0..=16);
const MAX_SITE_BYTES_IN_EACH_TAPE: Threshold = Threshold::new(64, 16..=24);
/// With wider sites a vector sees too few of them.
const MAX_SCANNED_SITE_BYTES: i64 = 15;

pub struct StoragePlan {
    pub storage: Storage,
    pub inner_tapes: InnerTapes,
    pub inspects: bool,
    /// If so, there is the general space too.
    pub has_excursions: bool,
    /// How many of the outermost statements must keep the count of nonzero cells. No count is seen after them.
    pub counted_statements: usize,
}

pub enum Storage {
    /// The program touches no cell.
    Nothing,
    /// At most one axis is walked. A sparse line gives back the empty space that it has crossed.
    Line { layout: Layout, is_sparse: bool },
    /// So many cells, the first after the last.
    Circle(i32),
    /// A few axes that are known at build time, with or without tapes within cells.
    Window { layout: Layout, zones: Zones, has_tapes: bool },
    /// A few axes at a time, at these distances from a selected axis that depends on data.
    Turning(Vec<Axis>),
    /// Any program at all. Without a layout, each cell is a site.
    Space(Option<Layout>),
}

/// Whether the program, as written, keeps to one axis of one tape. Such a program pays for the empty space
/// that it crosses, and optimising must not bring any other to that.
pub fn is_linear(program: &Program) -> bool {
    let usage = Usage::of(program);
    !usage.turns && !usage.changes_level && all_axes(&usage).len() <= 1
}

/// Returns `None` if a distance is too great for the runtime's tables. A line has none, and no source of the greatest
/// size is known to make such a distance on any other storage.
pub fn plan(program: &Program, is_linear: bool, has_guard_pages: bool) -> Option<StoragePlan> {
    let (mut usage, cell_bytes) = (Usage::of(program), i64::from(program.machine.ring.bits() / 8));
    let inner_tapes = InnerTapes::plan(&mut usage, cell_bytes);
    // A drawing shows the counts of the tapes that the program is still in.
    let is_dump = |stmt: &Stmt| matches!(stmt.kind, Kind::Inspect(Inspection::Dump, _));
    let shows_counts = |stmt: &Stmt| {
        leaves_a_tape(stmt)
            || (usage.has_excursions && stmt.goes_away())
            || (usage.changes_level && is_dump(stmt))
    };
    let counted_statements = program.body.iter().rposition(shows_counts).map_or(0, |last| last + 1);
    let storage = match program.machine.circumference() {
        Some(length) => Storage::Circle(length),
        None => {
            let may_pay_for_span = is_linear || program.machine.walls().is_some();
            storage(&usage, may_pay_for_span, has_guard_pages, cell_bytes)
        }
    };
    let has_tables = !matches!(storage, Storage::Line { .. }) || !inner_tapes.is_empty();
    if usage.furthest > i32::MAX.into() && has_tables {
        return None;
    }
    let Usage { inspects, has_excursions, .. } = usage;
    Some(StoragePlan { storage, inner_tapes, inspects, has_excursions, counted_statements })
}

fn leaves_a_tape(stmt: &Stmt) -> bool {
    let mut leaves = false;
    if stmt.changes_level() {
        walk(std::slice::from_ref(stmt), &mut |stmt, _| leaves |= stmt.kind == Kind::Leave);
    }
    leaves
}

/// The most used first.
fn all_axes(usage: &Usage) -> Vec<Axis> {
    let named = usage.named_axes();
    let mut axes =
        Vec::from_iter(usage.walked.keys().chain(named.keys()).copied().collect::<BTreeSet<_>>());
    axes.sort_by_key(|axis| Reverse((usage.walked.get(axis), named.get(axis))));
    axes
}

/// Makes lanes of the axes that are not walked, unless that would make each of many tapes large.
fn layout(axes: Vec<Axis>, usage: &Usage, cell_bytes: i64) -> Layout {
    let on = |mut axes: Vec<Axis>| {
        if axes.is_empty() && (usage.changes_level || usage.is_visited) {
            axes.push(0);
        }
        Layout::new(axes, usage, cell_bytes)
    };
    let with_lanes =
        on(axes.iter().copied().filter(|axis| usage.walked.contains_key(axis)).collect());
    let is_too_large = with_lanes.site_bytes > MAX_SITE_BYTES_IN_EACH_TAPE.get() as i64;
    let must_be_window = usage.is_visited && axes.len() > MAX_WINDOW_AXES;
    if usage.has_many_tapes() && is_too_large && !must_be_window { on(axes) } else { with_lanes }
}

fn storage(
    usage: &Usage,
    may_pay_for_span: bool,
    has_guard_pages: bool,
    cell_bytes: i64,
) -> Storage {
    let axes = all_axes(usage);
    if usage.turns {
        let fits = !usage.changes_level && axes.len() <= MAX_AXES.get();
        return if fits { Storage::Turning(axes) } else { Storage::Space(None) };
    }
    let moves_matter = may_pay_for_span && !axes.is_empty();
    if usage.cells.is_empty() && !moves_matter && !usage.changes_level && !usage.has_excursions {
        return Storage::Nothing;
    }
    let layout = layout(axes, usage, cell_bytes);
    let site_bytes = layout.site_bytes;
    let is_line = layout.rank() <= 1 && !usage.changes_level;
    if layout.axes.is_empty() || (is_line && may_pay_for_span) {
        return Storage::Line { layout, is_sparse: false };
    }
    let is_dense = usage.longest_stride * site_bytes <= MAX_SPARSE_STRIDE_BYTES.get() as i64;
    if is_line && is_dense && has_guard_pages && !usage.inspects {
        return Storage::Line { layout, is_sparse: true };
    }
    if layout.rank() > MAX_AXES.get() {
        return Storage::Space(
            Some(layout).filter(|it| !it.has_groups() && !usage.inspects && !usage.has_excursions),
        );
    }
    Storage::Window { zones: zones(usage, &layout), layout, has_tapes: usage.changes_level }
}

fn zones(usage: &Usage, layout: &Layout) -> Zones {
    let site_bytes = layout.site_bytes;
    let scan_overrun =
        (site_bytes <= MAX_SCANNED_SITE_BYTES).then(|| i64::from(LONG_SCAN_BYTES) / site_bytes + 1);
    Zones::new(usage.has_many_tapes(), site_bytes, scan_overrun)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::program_after;

    fn chosen(extension: &str, source: &str) -> String {
        let is_linear = is_linear(&program_after("axes", extension, source));
        let program = program_after("dead stores", extension, source);
        match plan(&program, is_linear, true).unwrap().storage {
            Storage::Nothing => "nothing".into(),
            Storage::Line { layout, .. } => format!("line of {}", layout.site_cells()),
            Storage::Window { layout, .. } => {
                let Layout { axes, site_lanes, lanes, .. } = layout;
                format!("window on {axes:?}, {site_lanes} of {} lanes", lanes.len())
            }
            Storage::Turning(roles) => format!("turning {roles:?}"),
            Storage::Circle(length) => format!("circle of {length}"),
            Storage::Space(_) => "space".into(),
        }
    }

    #[test]
    fn a_program_pays_for_the_axes_that_it_walks() {
        assert_eq!(chosen("b", "+."), "nothing");
        assert_eq!(chosen("inuck", "[leading values]vvv,[>,]"), "line of 1");
        assert_eq!(chosen("hdbf", ",[^>,.<V>,]"), "line of 2");
        assert_eq!(chosen("hdbf", ",[>^>V,]"), "line of 1");
        assert_eq!(chosen("hdbf", ",[[^^>VV,]>,]"), "window on [2, 0], 1 of 1 lanes");
        assert_eq!(chosen("inuck", ",[;,]"), "window on [0], 1 of 1 lanes");
        assert_eq!(chosen("hdbf", ",[^>,]"), "turning [1]");
        assert_eq!(chosen("inuck", ",[^>;,]"), "space");
    }

    #[test]
    fn a_site_has_only_the_lanes_that_loops_use_and_not_too_many() {
        let (lanes, back) = ("^>,.<".repeat(30), "V".repeat(30));
        assert_eq!(chosen("hdbf", &format!("{lanes}{back},[>,]")), "window on [0], 1 of 31 lanes");
        assert_eq!(chosen("hdbf", &format!(",[{lanes}{back}>,]")), "window on [0], 16 of 31 lanes");
    }

    #[test]
    fn many_tapes_may_have_lanes_only_if_their_sites_are_small() {
        assert_eq!(chosen("inuck", ",[^>,.<v[>];,]"), "window on [0], 2 of 2 lanes");
        let lanes = format!("^{}{}v", ">,.".repeat(9), "<".repeat(9));
        assert_eq!(chosen("inuck", &format!(";,[{lanes}:.;>,]")), "window on [0], 10 of 10 lanes");
        assert_eq!(chosen("inuck", &format!(",[{lanes}[>];,]")), "window on [0, 1], 1 of 1 lanes");
    }
}
