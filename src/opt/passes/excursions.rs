//! Keeps the first tape apart from neighbours that turn by data.
//!
//! ```text
//! leave; move 1; enter; turn 1; move 1; leave; move -1; enter; turn 1; move 1
//! →   excursion { leave; move 1; enter; turn 1; move 1; leave; move -1; enter }; move (0,1)
//! ```
//! What is left is a program of one tape, with whatever storage suits it. Only the excursions use the general space.
//!
//! Sound because the parent's pointer is known throughout, so an excursion is known to end at the first `enter` that
//! finds it on the first tape's cell, and cannot reach that tape before. All that it sees of it is its count.

use crate::analysis::BlockCache;
use crate::analysis::pointers::{Anchor, Pointers};
use crate::ir::{Block, Kind, Offset, Program, Stmt, walk};
use crate::opt::context::Context;

pub fn run(cx: &Context, program: &Program) -> Option<Program> {
    if !program.body.iter().any(Stmt::changes_level) {
        return None;
    }
    let (mut turns, mut inspects) = (false, false);
    walk(&program.body, &mut |stmt, _| {
        turns |= matches!(stmt.kind, Kind::Turn(_));
        inspects |= matches!(stmt.kind, Kind::Inspect(..));
    });
    if !turns || inspects {
        return None;
    }
    // The first tape's own pointer does not matter, and blocks stay one if it is not known.
    let mut pointers = Pointers::at_start();
    pointers.current.forget_place(Anchor::Nothing);
    let finder = Finder { at_home: cx.cache(), abroad: cx.cache() };
    Some(program.with_body(finder.stmts(&program.body, &mut pointers)?))
}

struct Finder<'a> {
    at_home: BlockCache<'a, (Block, Pointers), Pointers>,
    abroad: BlockCache<'a, ((), Pointers), Pointers>,
}

impl Finder<'_> {
    /// Rewrites statements that start and end in the first tape.
    fn stmts(&self, mut stmts: &[Stmt], pointers: &mut Pointers) -> Option<Vec<Stmt>> {
        let mut out = Vec::with_capacity(stmts.len());
        while let Some(stmt) = stmts.first() {
            let mut length = 1;
            match &stmt.kind {
                Kind::Enter => return None,
                Kind::Leave => {
                    length = self.excursion_length(stmts, pointers)?;
                    out.push(Kind::Excursion(Block::new(stmts[..length].to_vec())).at(stmt.at));
                }
                Kind::Turn(_) => pointers.follow(&stmt.kind),
                Kind::Move(by) => out.push(Kind::Move(pointers.shift(by)?).at(stmt.at)),
                _ => {
                    let inside = stmt.map_blocks(|body| {
                        self.at_home.get_at_fixed_point(body, pointers, |stmts, end| {
                            Some(body.with(self.stmts(stmts, end)?))
                        })
                    })?;
                    out.push(
                        inside.kind.shifted(&Offset::HERE, pointers.current.axis?).at(stmt.at),
                    );
                }
            }
            stmts = &stmts[length..];
        }
        Some(out)
    }

    /// Follows the statements from a `leave` to the `enter` that comes back, and returns how many they are.
    fn excursion_length(&self, stmts: &[Stmt], pointers: &mut Pointers) -> Option<usize> {
        pointers.follow(&Kind::Leave);
        for (i, stmt) in stmts.iter().enumerate().skip(1) {
            if comes_home(stmt, pointers)? {
                pointers.follow(&Kind::Enter);
                return Some(i + 1);
            }
            self.pass(stmt, pointers)?;
        }
        None
    }

    /// Fails if the statement may come home, or go above the parent.
    fn pass(&self, stmt: &Stmt, pointers: &mut Pointers) -> Option<()> {
        if comes_home(stmt, pointers)? {
            return None;
        }
        pointers.follow(&stmt.kind);
        for body in stmt.blocks() {
            self.abroad.get_at_fixed_point(body, pointers, |stmts, end| {
                stmts.iter().try_for_each(|it| self.pass(it, end))
            })?;
        }
        if pointers.level? < PARENT { None } else { Some(()) }
    }
}

/// The level of the first tape's parent, which holds that tape at its origin.
const PARENT: i64 = -1;

/// Returns `None` if it cannot be told.
fn comes_home(stmt: &Stmt, pointers: &Pointers) -> Option<bool> {
    let enters_from_parent = stmt.kind == Kind::Enter && pointers.level? == PARENT;
    Some(enters_from_parent && pointers.current.place_from_origin()?.is_here())
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn only_the_neighbour_keeps_its_turns() {
        let expected = "read [0]; while [0] {; excursion {; leave; move 1; enter; turn 1; move 1; leave; move -1; enter; }; move (0,1); read [0]; }";
        assert_eq!(ir_after("excursions", "inuck", ",[:>;^>:<;^>v,]"), expected);
    }

    #[test]
    fn a_parent_that_is_walked_is_no_place_for_an_excursion() {
        assert!(!ir_after("excursions", "inuck", ",[:>;^>:[<];,]").contains("excursion"));
    }
}
