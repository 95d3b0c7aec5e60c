//! Runs a quick version of a stretch of code where what it assumes holds, and keeps the stretch for where it does not.
//!
//! Sound because the assumptions are about the start of the stretch, and are tested there. The quick version has no
//! guards, so it also asks for all the room that it needs.

use crate::ir::{Atom, Block, Clearance, Expr, Guard, Kind, Stmt};
use crate::machine::{Machine, Ring};
use crate::tuning::Threshold;

/// A larger stretch that is kept gets only the quick passes.
const MAX_OPTIMISED_TWICE: Threshold = Threshold::new(100, 0..=20);

pub struct Assumed {
    /// Each of these is zero.
    pub zeros: Vec<Expr>,
    pub room: Clearance,
}

impl Assumed {
    /// Returns a value that is zero just when all of it holds.
    pub fn doubt(mut self, machine: &Machine) -> Expr {
        let ring = machine.ring;
        // No pass can prove this, so the stretch is never merged with the code around it.
        if machine.circumference().is_some() {
            self.zeros.push(Expr::atom(ring, Atom::NearStart).zero());
        }
        self.doubt_in_place(ring)
    }

    /// The same for a stretch that does not move, and so names no cell that it did not.
    pub fn doubt_in_place(mut self, ring: Ring) -> Expr {
        if self.room != Clearance::NONE {
            self.zeros.push(self.room.test(ring).zero());
        }
        Expr::any(ring, self.zeros)
    }
}

/// Adds what replaces `general` to `out`.
pub fn push_speculated(doubt: Expr, quick: Block, general: &[Stmt], out: &mut Vec<Stmt>) {
    let (at, dropped_guards) = (general[0].at, Guard::left_by(general));
    if doubt.is_zero() {
        out.extend_from_slice(quick.stmts());
    } else {
        let is_large = general.iter().map(Stmt::size).sum::<usize>() > MAX_OPTIMISED_TWICE.get();
        let mut kept = general.to_vec();
        dropped_guards.undone().push_to(&mut kept, at);
        let kept = if is_large { Block::frozen(kept) } else { Block::fallback(kept) };
        out.push(Kind::speculation(doubt, quick, kept).at(at));
    }
    dropped_guards.push_to(out, at);
}
