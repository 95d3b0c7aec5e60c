//! The value of a cell, from its own offset and the cells of its tape.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::position::{Axes, Path};
use crate::ir::{Expr, Offset};
use crate::opt::context::Context;
use crate::tuning::Threshold;

/// A larger count is better kept up to date by the runtime.
const MAX_WEIGHT: Threshold = Threshold::new(160, 0..=6);

#[derive(Default)]
pub struct Counts {
    stored: FxHashSet<Path>,
    /// By the length of its path, the highest cell that is read.
    shortest_read: Option<usize>,
    /// `None` until all the stores are known.
    values: Option<FxHashMap<Path, Expr>>,
}

impl Counts {
    pub fn note_store(&mut self, cell: Path) {
        self.stored.insert(cell);
    }

    /// Says that all stores and reads have been seen. Returns whether any read may have a count.
    pub fn settle(&mut self) -> bool {
        self.values = Some(FxHashMap::default());
        self.shortest_read.is_some_and(|read| self.stored.iter().any(|path| path.len() > read))
    }

    /// Returns the cell's value, in terms of displacements from the cell itself.
    pub fn value(&mut self, cx: &Context, axes: Axes, cell: &Path) -> Option<Expr> {
        let ring = cx.machine.ring;
        let Some(values) = &mut self.values else {
            self.shortest_read = Some(self.shortest_read.unwrap_or(usize::MAX).min(cell.len()));
            return Some(Expr::cell(ring, &Offset::HERE));
        };
        if let Some(value) = values.get(cell) {
            return Some(value.clone());
        }
        cx.budget.spend(self.stored.len())?;
        let within = self.stored.iter().filter(|path| may_be_within(path, cell));
        let value = sum(cx, axes, &Vec::from_iter(within), cell.len())?;
        let value = if value.is_zero() { Expr::cell(ring, &Offset::HERE) } else { value };
        values.insert(cell.clone(), value.clone());
        Some(value).filter(|value| value.weight() <= MAX_WEIGHT.get())
    }
}

/// Whether a cell may be `owner`, or lie in its tape at any depth.
fn may_be_within(cell: &Path, owner: &Path) -> bool {
    let may_agree =
        |(a, b): (&Option<Offset>, &Option<Offset>)| a.is_none() || b.is_none() || a == b;
    cell.len() >= owner.len() && cell.iter().zip(owner).all(may_agree)
}

/// The value of a cell whose path has this length, given the stores within it. A tape that is walked is never
/// left, so what is stored there after the walk is never counted.
fn sum(cx: &Context, axes: Axes, stores: &[&Path], length: usize) -> Option<Expr> {
    let ring = cx.machine.ring;
    let mut value = Expr::constant(ring, 0);
    if stores.iter().any(|path| path.len() == length) {
        value = Expr::cell(ring, &Offset::HERE);
    }
    let inner_cells: BTreeSet<&Offset> =
        stores.iter().filter_map(|path| path.get(length)?.as_ref()).collect();
    for cell in inner_cells {
        cx.budget.spend(stores.len())?;
        let within =
            stores.iter().filter(|path| path.get(length).and_then(Option::as_ref) == Some(cell));
        let inner = sum(cx, axes, &Vec::from_iter(within.copied()), length + 1)?;
        let place = &axes.inward() + &cell.turned(axes.turn_at(length));
        value = value.plus(&inner.shifted(&place, 0).nonzero());
    }
    Some(value)
}
