//! What a pass is given beside its statements.

use std::cell::Cell;
use std::rc::Rc;

use smallvec::SmallVec;

use crate::analysis::BlockCache;
use crate::analysis::phases::Phases;
use crate::analysis::ranges::{Ranges, Staging};
use crate::budget::Budget;
use crate::ir::{Assignment, Axis, Block, Interner, Kind, Loop, Memo, Offset, Program, Stmt};
use crate::machine::Machine;
use crate::switches::Switches;

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub machine: &'a Machine,
    pub switches: Switches,
    pub budget: &'a Budget,
    pub memos: &'a Memos,
}

/// Recent work on assignments and loops, which the passes of one compilation share.
pub struct Memos {
    pub interner: Interner,
    shifts: Memo<(Assignment, Offset), Assignment>,
    /// Whether the range analysis has given up on the program, or found too little to be worth running again.
    is_beyond_ranges: Cell<bool>,
    pub merges: Memo<Merge, Option<Assignment>>,
    pub phases: Memo<Loop, Option<Rc<Phases>>>,
}

/// Two assignments, and what is known of each cell that the second reads.
pub type Merge = (Assignment, Assignment, SmallVec<[Option<u64>; 4]>);

impl Memos {
    pub fn new() -> Self {
        let (shifts, merges) = (Memo::with_slots(1 << 12), Memo::with_slots(1 << 12));
        let (interner, phases) = (Interner::new(), Memo::with_slots(1 << 12));
        Self { interner, shifts, is_beyond_ranges: Cell::new(false), merges, phases }
    }
}

impl<'a> Context<'a> {
    pub fn cache<T: Clone, State: Clone + Eq + std::hash::Hash>(&self) -> BlockCache<'a, T, State> {
        BlockCache::new(self.budget)
    }

    pub fn ranges(&self, program: &Program, staging: Staging) -> Option<Ranges> {
        if self.memos.is_beyond_ranges.get() {
            return None;
        }
        let ranges = Ranges::of(self.budget, program, staging);
        self.memos.is_beyond_ranges.set(ranges.as_ref().is_none_or(|it| it.is_poor(program)));
        ranges
    }

    /// Returns the block that takes the place of `old`.
    pub fn rebuilt(&self, old: &Block, mut stmts: Vec<Stmt>) -> Block {
        self.memos.interner.intern_all(&mut stmts);
        old.with(stmts)
    }

    /// Does what [`Kind::shifted`] does, and remembers the result for an assignment.
    pub fn shifted(&self, kind: Kind, shift: &Offset, turn: Axis) -> Kind {
        match kind {
            Kind::Assign(assignment) if turn == 0 && !shift.is_here() => Kind::Assign(
                self.memos.shifts.get_or_make((assignment.clone(), shift.clone()), || {
                    let mut shifted = assignment.shifted(shift, 0);
                    self.memos.interner.intern(&mut shifted);
                    shifted
                }),
            ),
            _ => kind.shifted(shift, turn),
        }
    }
}
