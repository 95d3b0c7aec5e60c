//! Bounds the work of a pass. It counts operations and not time, so a build is repeatable.

use std::cell::Cell;

/// A unit of work is about one operation of a statement that is looked at.
pub struct Budget {
    limit: u64,
    spent: Cell<u64>,
}

impl Budget {
    pub fn of(limit: u64) -> Self {
        Self { limit, spent: Cell::new(0) }
    }

    pub fn unlimited() -> Self {
        Self::of(u64::MAX)
    }

    /// Returns `None` once the budget has run out. It stays so, which lets a caller treat that like any other failure:
    /// the next call fails too, and the pass's result is thrown away.
    #[must_use]
    pub fn spend(&self, units: usize) -> Option<()> {
        self.spent.set(self.spent.get().saturating_add(units as u64));
        if self.has_run_out() { None } else { Some(()) }
    }

    pub fn has_run_out(&self) -> bool {
        self.spent.get() > self.limit
    }

    pub fn left(&self) -> u64 {
        self.limit.saturating_sub(self.spent.get())
    }

    pub fn spent(&self) -> u64 {
        self.spent.get()
    }
}
