//! A *local* is a cell that is in no tape, starts as zero, and has the same name wherever the pointer goes.

use super::Offset;

/// The locals that a program has in use. Any pass may take more.
#[derive(Clone, Copy)]
pub struct Locals {
    taken: usize,
}

impl Locals {
    /// `state.h` has a register for each.
    pub const MOST: usize = 24;

    /// Only [`Offset::temporary`] is in use.
    pub const NONE: Locals = Locals { taken: 1 };

    pub fn left(self) -> usize {
        Self::MOST - self.taken
    }

    pub fn take(&mut self) -> Option<Offset> {
        if self.left() == 0 {
            return None;
        }
        self.taken += 1;
        Some(Offset::local(self.taken - 1))
    }

    /// Whether the cell is in a tape, or is one of these.
    #[cfg(debug_assertions)]
    pub fn allows(self, cell: &Offset) -> bool {
        cell.as_local().is_none_or(|number| number < self.taken)
    }
}
