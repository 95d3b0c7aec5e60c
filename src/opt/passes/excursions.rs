//! Keeps the first tape apart from neighbours that turn by data.
//!
//! ```text
//! leave; move 1; enter; turn 1; move 1; leave; move -1; enter; turn 1; move 1
//! →   excursion { leave; move 1; enter; turn 1; move 1; leave; move -1; enter }; move 0, 1:1
//! ```
//! What is left is a program of one tape, with whatever storage suits it. Only the excursions use the general space.
//!
//! Sound because the parent's pointer is known throughout, so an excursion is known to end at the first `enter` that
//! finds it on the first tape's cell, and cannot reach that tape before. All that it sees of it is its count.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Axis, Block, Kind, Offset, Program, Stmt, walk};

pub fn run(program: &Program) -> Option<Program> {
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
    let body = Finder::default().stmts(&program.body, &mut Selected::default())?;
    Some(program.with_body(body))
}

/// The axes of the first tape and of its parent.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Selected {
    home: Axis,
    parent: Axis,
}

/// Where an excursion is.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Abroad {
    /// The parent's, from the first tape's cell.
    pointer: Offset,
    axis: Axis,
    /// Below the parent.
    depth: usize,
}

#[derive(Default)]
struct Finder {
    results: FxHashMap<(Block, Selected), Block>,
    /// Blocks that are known to end where they began.
    balanced: FxHashSet<(Block, Abroad)>,
}

impl Finder {
    fn stmts(&mut self, mut stmts: &[Stmt], selected: &mut Selected) -> Option<Vec<Stmt>> {
        let mut out = Vec::with_capacity(stmts.len());
        while let Some((stmt, rest)) = stmts.split_first() {
            let kind = match &stmt.kind {
                Kind::Enter => return None,
                Kind::Leave => {
                    let (away, after) = stmts.split_at(2 + self.return_in(rest, selected)?);
                    out.push(Kind::Excursion(Block::new(away.to_vec())).at(stmt.at));
                    stmts = after;
                    continue;
                }
                Kind::Turn(by) => {
                    selected.home += by;
                    None
                }
                Kind::Move(by) => Some(Kind::Move(by.turned(selected.home))),
                Kind::Loop(repeat) => {
                    Some(Kind::Loop(repeat.with_body(self.block(&repeat.body, *selected)?)))
                }
                other => Some(other.clone().shifted(&Offset::HERE, selected.home)),
            };
            out.extend(kind.map(|kind| kind.at(stmt.at)));
            stmts = rest;
        }
        Some(out)
    }

    fn block(&mut self, body: &Block, selected: Selected) -> Option<Block> {
        let place = (body.clone(), selected);
        if let Some(result) = self.results.get(&place) {
            return Some(result.clone());
        }
        let mut after = selected;
        let result = body.with(self.stmts(body.stmts(), &mut after).filter(|_| after == selected)?);
        self.results.insert(place, result.clone());
        Some(result)
    }

    /// Of the statements that follow a `leave`, the one that comes back.
    fn return_in(&mut self, stmts: &[Stmt], selected: &mut Selected) -> Option<usize> {
        let mut abroad = Abroad { pointer: Offset::HERE, axis: selected.parent, depth: 0 };
        for (i, stmt) in stmts.iter().enumerate() {
            if abroad.comes_home_by(stmt) {
                selected.parent = abroad.axis;
                return Some(i);
            }
            self.pass(stmt, &mut abroad)?;
        }
        None
    }

    fn pass(&mut self, stmt: &Stmt, abroad: &mut Abroad) -> Option<()> {
        match &stmt.kind {
            _ if abroad.comes_home_by(stmt) || abroad.pointer.is_unwieldy() => return None,
            Kind::Enter => abroad.depth += 1,
            Kind::Leave => abroad.depth = abroad.depth.checked_sub(1)?,
            Kind::Move(by) if abroad.depth == 0 => {
                abroad.pointer = &abroad.pointer + &by.turned(abroad.axis)
            }
            Kind::Turn(by) if abroad.depth == 0 => abroad.axis += by,
            _ => {}
        }
        for body in stmt.blocks() {
            if self.balanced.insert((body.clone(), abroad.clone())) {
                let mut after = abroad.clone();
                body.stmts().iter().try_for_each(|inner| self.pass(inner, &mut after))?;
                (after == *abroad).then_some(())?;
            }
        }
        Some(())
    }
}

impl Abroad {
    fn comes_home_by(&self, stmt: &Stmt) -> bool {
        stmt.kind == Kind::Enter && self.depth == 0 && self.pointer.is_here()
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn only_the_neighbour_keeps_its_turns() {
        let expected = "read [0]; while [0] {; excursion {; leave; move 1; enter; turn 1; move 1; leave; move -1; enter; }; move 0, 1:1; read [0]; }";
        assert_eq!(ir_after("excursions", "inuck", ",[:>;^>:<;^>v,]"), expected);
    }

    #[test]
    fn a_parent_that_is_walked_is_no_place_for_an_excursion() {
        assert!(!ir_after("excursions", "inuck", ",[:>;^>:[<];,]").contains("excursion"));
    }
}
