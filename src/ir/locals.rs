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

/// Some locals, as one bit for each.
#[derive(Clone, Copy, Default)]
pub struct LocalSet(u32);

impl LocalSet {
    /// A cell of a tape is ignored.
    pub fn insert(&mut self, cell: &Offset) {
        if let Some(number) = cell.as_local() {
            self.0 |= 1 << number;
        }
    }

    pub fn contains(self, cell: &Offset) -> bool {
        cell.as_local().is_some_and(|number| self.0 >> number & 1 == 1)
    }

    pub fn merge(&mut self, other: LocalSet) {
        self.0 |= other.0;
    }

    pub fn each(self, mut visit: impl FnMut(&Offset)) {
        for local in (0..Locals::MOST).map(Offset::local) {
            if self.contains(&local) {
                visit(&local);
            }
        }
    }
}
