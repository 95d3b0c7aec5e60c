//! Does the work on each distinct block once, and charges the budget for it.
//!
//! A block may stand in thousands of places, so this is the only way to go into one in linear time. That is what makes
//! the budget hard to forget: whoever goes in has paid, and is turned back once nothing is left.

use std::cell::RefCell;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::fixed_point::{Lattice, fixed_point};
use crate::budget::Budget;
use crate::ir::{Block, Stmt};

/// A result for each block, and for each `State` in which it was entered.
pub struct BlockCache<'a, T, State = ()> {
    budget: &'a Budget,
    results: RefCell<FxHashMap<(Block, State), T>>,
}

impl Budget {
    /// Pays for one look at each of the statements, leaving their blocks aside.
    #[must_use]
    pub fn read<'s>(&self, stmts: &'s [Stmt]) -> Option<&'s [Stmt]> {
        self.spend(1 + stmts.iter().map(Stmt::own_size).sum::<usize>())?;
        Some(stmts)
    }
}

impl<'a, T: Clone, State: Clone + Eq + Hash> BlockCache<'a, T, State> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { budget, results: RefCell::default() }
    }

    /// Returns what `work` makes of the block's statements. A failure is not remembered.
    pub fn get(
        &self,
        block: &Block,
        state: &State,
        work: impl FnOnce(&[Stmt]) -> Option<T>,
    ) -> Option<T> {
        let key = (block.clone(), state.clone());
        if let Some(result) = self.results.borrow().get(&key) {
            return Some(result.clone());
        }
        let result = work(self.budget.read(block.stmts())?)?;
        self.results.borrow_mut().insert(key, result.clone());
        Some(result)
    }
}

impl<T: Clone, State: Lattice> BlockCache<'_, (T, State), State> {
    /// Widens `head` until it also holds after the block, and returns what `work` makes of the block then.
    /// `work` takes the state from the start of the statements to their end.
    pub fn get_at_fixed_point(
        &self,
        block: &Block,
        head: &mut State,
        mut work: impl FnMut(&[Stmt], &mut State) -> Option<T>,
    ) -> Option<T> {
        self.budget.spend(head.size())?;
        let (result, settled) = self.get(block, head, |stmts| {
            let mut result = None;
            let settled = fixed_point(head.clone(), |head| {
                let mut end = head.clone();
                result = Some(work(self.budget.read(stmts)?, &mut end)?);
                head.join(&end)
            })?;
            Some((result?, settled))
        })?;
        *head = settled;
        Some(result)
    }
}
