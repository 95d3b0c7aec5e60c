//! The body of a loop or of a branch.
//!
//! Programs written by other compilers repeat a few macros many times, so equal bodies are one block,
//! and a pass works on each block once.

use std::cell::{Cell, OnceCell};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Effects, Kind, Known, Stmt};

/// Statements, with a summary that spares passes from looking inside. Blocks compare by identity.
#[derive(Clone)]
pub struct Block(Rc<Contents>);

struct Contents {
    stmts: Box<[Stmt]>,
    /// These two are worked out when first asked for, as most passes look at few blocks.
    effects: OnceCell<Effects>,
    leaves: OnceCell<Known>,
    counts: Cell<Counts>,
    role: Role,
}

/// This is a hint, and changes nothing of what a block means.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Plain,
    /// It always runs, and stands in so many places that it must not be written out in them.
    Phrase,
    /// It runs only where an assumption fails.
    Fallback,
    /// A fallback that is not worth the time of folding again.
    Frozen,
}

/// What the profiler saw of a block, in all its places together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// Times that its statement was reached.
    pub reached: u32,
    /// Times that it then ran at least once, and at least four times.
    pub entered: u32,
    pub lasted: u32,
    /// Times that it ran.
    pub runs: u32,
}

impl Block {
    pub fn new(stmts: Vec<Stmt>) -> Self {
        Self::made(stmts, Role::Plain)
    }

    /// See [`crate::dialect::Phrases`].
    pub fn phrase(stmts: Vec<Stmt>) -> Self {
        Self::made(stmts, Role::Phrase)
    }

    /// A block that runs only where a [speculation](Kind::speculation) fails.
    pub fn fallback(stmts: Vec<Stmt>) -> Self {
        Self::made(stmts, Role::Fallback)
    }

    /// A fallback that most passes are to leave as it is.
    pub fn frozen(stmts: Vec<Stmt>) -> Self {
        Self::made(stmts, Role::Frozen)
    }

    fn made(mut stmts: Vec<Stmt>, role: Role) -> Self {
        // An allocator need not take back the end of a list that is shrunk.
        let stmts = Box::from_iter(stmts.drain(..));
        let (effects, leaves, counts) = Default::default();
        Self(Rc::new(Contents { stmts, effects, leaves, counts, role }))
    }

    /// The block that takes this one's place: itself, with its summary, if nothing has changed.
    pub fn with(&self, stmts: Vec<Stmt>) -> Self {
        if stmts == self.stmts() { self.clone() } else { self.apart(stmts) }
    }

    /// A block that takes this one's place in just one statement.
    pub fn apart(&self, stmts: Vec<Stmt>) -> Self {
        Self::made(stmts, self.0.role)
    }

    pub fn is_fallback(&self) -> bool {
        matches!(self.0.role, Role::Fallback | Role::Frozen)
    }

    pub fn is_phrase(&self) -> bool {
        self.0.role == Role::Phrase
    }

    pub fn is_frozen(&self) -> bool {
        self.0.role == Role::Frozen
    }

    pub fn stmts(&self) -> &[Stmt] {
        &self.0.stmts
    }

    pub fn is_empty(&self) -> bool {
        self.stmts().is_empty()
    }

    pub fn effects(&self) -> &Effects {
        self.0.effects.get_or_init(|| Effects::of(self.stmts()))
    }

    /// What holds at its end, whatever held at its start.
    pub fn leaves(&self) -> &Known {
        self.0.leaves.get_or_init(|| Known::left_by(self.stmts()))
    }

    pub fn counts(&self) -> &Cell<Counts> {
        &self.0.counts
    }
}

impl PartialEq for Block {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Block {}

impl Hash for Block {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        Rc::as_ptr(&self.0).hash(hasher);
    }
}

/// Visits the statements and those of each distinct block within, outer before inner, with the number
/// of loops around the block's first place.
pub fn walk<'a>(stmts: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt, usize)) {
    Traversal { seen: FxHashSet::default(), goes_away: true, enters_fallbacks: true }
        .descend(stmts, 0, visit);
}

/// The same without the insides of visits and excursions, whose cells and moves are those of other tapes.
pub fn walk_at_home<'a>(stmts: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt, usize)) {
    Traversal { seen: FxHashSet::default(), goes_away: false, enters_fallbacks: true }
        .descend(stmts, 0, visit);
}

/// The same as [`walk`], without the code that is kept for when an assumption fails.
pub fn walk_usual<'a>(stmts: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt, usize)) {
    Traversal { seen: FxHashSet::default(), goes_away: true, enters_fallbacks: false }
        .descend(stmts, 0, visit);
}

struct Traversal<'a> {
    seen: FxHashSet<&'a Block>,
    goes_away: bool,
    enters_fallbacks: bool,
}

impl<'a> Traversal<'a> {
    fn descend(
        &mut self,
        stmts: &'a [Stmt],
        depth: usize,
        visit: &mut impl FnMut(&'a Stmt, usize),
    ) {
        for stmt in stmts {
            visit(stmt, depth);
            let depth = depth + usize::from(matches!(stmt.kind, Kind::Loop(_)));
            let away = stmt.away().filter(|_| self.goes_away);
            for block in stmt.blocks().chain(away) {
                if (self.enters_fallbacks || !block.is_fallback()) && self.seen.insert(block) {
                    self.descend(block.stmts(), depth, visit);
                }
            }
        }
    }
}
