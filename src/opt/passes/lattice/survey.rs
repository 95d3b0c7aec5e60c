//! Collects the displacements that generate a program's lattice.

use std::collections::BTreeSet;

use crate::analysis::BlockCache;
use crate::ir::{Axis, Kind, Offset, Stmt, walk_at_home};
use crate::opt::context::Context;
use crate::tuning::Threshold;

const MAX_AXES: Threshold = Threshold::new(32, 1..=3);

#[derive(Default)]
pub struct Survey {
    pub axes: Vec<Axis>,
    /// This is counted from the start.
    pub first_cell: Offset,
    /// The net move of each block.
    pub walks: BTreeSet<Offset>,
    /// Each leads from a cell that is named to the next.
    pub gaps: BTreeSet<Offset>,
}

impl Survey {
    /// `None` if the program has tapes, turns, or shows its coordinates; or if it keeps to axis 0, and not on a grid.
    pub fn of(cx: &Context, program: &[Stmt], is_on_grid: bool) -> Option<Self> {
        let (mut axes, mut is_eligible) = (BTreeSet::from([0]), true);
        let mut note = |offset: &Offset| {
            if offset.on_line().is_none() {
                axes.extend(offset.parts().map(|part| part.0));
            }
        };
        walk_at_home(program, &mut |stmt, _| match &stmt.kind {
            Kind::Move(by) => note(by),
            Kind::Turn(_) | Kind::Enter | Kind::Leave | Kind::Inspect(..) => is_eligible = false,
            _ => stmt.each_cell(&mut note),
        });
        if !is_eligible || axes.len() > MAX_AXES.get() || (axes.len() == 1 && !is_on_grid) {
            return None;
        }
        let mut survey = Self { axes: Vec::from_iter(axes), ..Self::default() };
        survey.first_cell = survey.stmts(program, &cx.cache())?.0?;
        Some(survey)
    }

    /// Returns the first cell named, and the net move.
    fn stmts(
        &mut self,
        stmts: &[Stmt],
        first_cells: &BlockCache<Option<Offset>>,
    ) -> Option<(Option<Offset>, Offset)> {
        let (mut first, mut last, mut pointer) = (None, None, Offset::HERE);
        let mut named = Vec::new();
        for stmt in stmts {
            if let Kind::Move(by) = &stmt.kind {
                pointer = &pointer + by;
            }
            stmt.each_cell(|cell| named.push(cell.clone()));
            for body in stmt.blocks() {
                named.extend(first_cells.get(body, &(), |stmts| {
                    let (first, net) = self.stmts(stmts, first_cells)?;
                    self.walks.insert(net);
                    Some(first)
                })?);
            }
            named.dedup();
            for cell in named.drain(..) {
                let cell = &cell + &pointer;
                self.gaps.extend(last.as_ref().map(|last| &cell - last));
                first.get_or_insert_with(|| cell.clone());
                last = Some(cell);
            }
        }
        Some((first, pointer))
    }
}
