//! An array of words that can be taken back to earlier checkpoints.
//!
//! The first write to a page after a checkpoint saves the page. Checkpoints thin out with age, so a recent step
//! is always a short replay away, and history has a bounded size however long the run.

use rustc_hash::FxHashSet;

use crate::tuning::Threshold;

pub const PAGE_WORDS: usize = 16;

/// Lists grow by doubling, so they may take up to twice this.
const MAX_HISTORY_BYTES: Threshold = Threshold::new(80 << 20, 0..=4000);
/// A gap between checkpoints may be this fraction of its age.
const AGE_PER_GAP: Threshold = Threshold::new(8, 1..=2);

type Page = [u64; PAGE_WORDS];

struct Checkpoint<State> {
    step: u64,
    state: State,
    /// The pages that were written before the next checkpoint, as they were at this one. The first checkpoint needs
    /// none, because everything was zero.
    pages: Vec<(usize, Page)>,
}

pub struct Journal<State> {
    pages: Vec<Page>,
    is_saved: Vec<bool>,
    checkpoints: Vec<Checkpoint<State>>,
}

impl<State: Copy> Journal<State> {
    pub fn new(start: State) -> Self {
        let checkpoints = vec![Checkpoint { step: 0, state: start, pages: Vec::new() }];
        Self { pages: Vec::new(), is_saved: Vec::new(), checkpoints }
    }

    /// Returns the address of a new page of zeros, or `None` if the system has no room. Going back keeps it.
    pub fn add_page(&mut self) -> Option<usize> {
        self.pages.try_reserve(1).ok()?;
        self.pages.push([0; PAGE_WORDS]);
        self.is_saved.push(false);
        Some((self.pages.len() - 1) * PAGE_WORDS)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.pages.as_slice())
    }

    pub fn history_bytes(&self) -> usize {
        self.checkpoints.iter().map(|checkpoint| size_of_val(checkpoint.pages.as_slice())).sum()
    }

    #[inline(always)]
    pub fn get(&self, address: usize) -> u64 {
        self.pages[address / PAGE_WORDS][address % PAGE_WORDS]
    }

    #[inline(always)]
    pub fn set(&mut self, address: usize, word: u64) {
        let page = address / PAGE_WORDS;
        if !self.is_saved[page] {
            self.save(page);
        }
        self.pages[page][address % PAGE_WORDS] = word;
    }

    #[cold]
    fn save(&mut self, page: usize) {
        self.is_saved[page] = true;
        if let [_, .., last] = self.checkpoints.as_mut_slice() {
            last.pages.push((page, self.pages[page]));
        }
    }

    pub fn last_step(&self) -> u64 {
        self.checkpoints.last().map_or(0, |checkpoint| checkpoint.step)
    }

    pub fn add_checkpoint(&mut self, step: u64, state: State) {
        match self.checkpoints.as_slice() {
            [_, .., last] => last.pages.iter().for_each(|(page, _)| self.is_saved[*page] = false),
            _ => self.is_saved.fill(false),
        }
        self.checkpoints.push(Checkpoint { step, state, pages: Vec::new() });
        for i in (1..self.checkpoints.len() - 1).rev() {
            let (before, after) = (self.checkpoints[i - 1].step, self.checkpoints[i + 1].step);
            if (after - before) * AGE_PER_GAP.get() as u64 <= step - after {
                self.forget(i);
            }
        }
        while self.history_bytes() > MAX_HISTORY_BYTES.get() {
            self.forget(1);
        }
    }

    /// It must be neither the first nor the last.
    fn forget(&mut self, index: usize) {
        let later = self.checkpoints.remove(index).pages;
        if index > 1 {
            let earlier = &mut self.checkpoints[index - 1].pages;
            let known: FxHashSet<usize> = earlier.iter().map(|(page, _)| *page).collect();
            earlier.extend(later.into_iter().filter(|(page, _)| !known.contains(page)));
        }
    }

    /// Goes back to the last checkpoint that is not after `step`, and returns its state.
    pub fn restore(&mut self, step: u64) -> State {
        let index = self.checkpoints.partition_point(|checkpoint| checkpoint.step <= step) - 1;
        if index == 0 {
            self.pages.fill([0; PAGE_WORDS]);
            self.is_saved.fill(false);
        }
        for checkpoint in self.checkpoints[index..].iter_mut().rev().filter(|_| index > 0) {
            for (page, words) in checkpoint.pages.drain(..) {
                (self.pages[page], self.is_saved[page]) = (words, false);
            }
        }
        self.checkpoints.truncate(index + 1);
        self.checkpoints[index].state
    }
}
