//! Drops assignments whose values nothing reads.
//!
//! ```text
//! [1] = 5; read [0]; [1] = [0]; write [1]; [0] = 0   →   read [0]; [1] = [0]; write [1]
//! ```
//! Sound because, going backwards, a cell counts as dead only if every way on overwrites it, or ends
//! the program, before reading it. Leaving a tape reads all its cells. Loops are never dropped: they
//! might not end.

use crate::analysis::BlockCache;
use crate::ir::{Block, CellSet, Kind, Offset, Stmt};
use crate::opt::context::Context;
use crate::tuning::Threshold;

const MAX_LISTED: Threshold = Threshold::new(48, 0..=3);

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    sweep(stmts, &mut Dead { listed: Vec::new(), all_but_listed: true }, &cx.cache())
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Dead {
    listed: Vec<Offset>,
    all_but_listed: bool,
}

impl Dead {
    fn contains(&self, cell: &Offset) -> bool {
        self.listed.contains(cell) != self.all_but_listed
    }

    fn mark(&mut self, cell: &Offset, is_dead: bool) {
        self.listed.retain(|other| other != cell);
        if is_dead != self.all_but_listed {
            self.listed.push(cell.clone());
        }
        if self.listed.len() > MAX_LISTED.get() {
            *self = Self::default();
        }
    }

    /// Goes from after `body` to before it, whether or not it runs.
    fn allow_for(&mut self, body: &Block) {
        match (&body.effects().reads, body.effects().moves) {
            (CellSet::Few(cells), false) => cells.iter().for_each(|cell| self.mark(cell, false)),
            _ => *self = Self::default(),
        }
    }

    /// The part that `body` can make use of, so that more of its places are alike.
    fn bearing_on(&self, body: &Block) -> Dead {
        match (&body.effects().writes, body.effects().moves) {
            (CellSet::Few(cells), false) => {
                let listed = cells.iter().filter(|cell| self.contains(cell)).cloned().collect();
                Dead { listed, all_but_listed: false }
            }
            _ => self.clone(),
        }
    }
}

/// Takes `dead` from the end of the statements to their start.
fn sweep(stmts: &[Stmt], dead: &mut Dead, results: &BlockCache<Block, Dead>) -> Option<Vec<Stmt>> {
    let mut out = Vec::with_capacity(stmts.len());
    for mut stmt in stmts.iter().rev().cloned() {
        match &mut stmt.kind {
            Kind::Assign(assignment) => {
                assignment.retain(|cell, _| !dead.contains(cell));
                if assignment.is_empty() {
                    continue;
                }
                assignment.iter().for_each(|(cell, _)| dead.mark(cell, true));
            }
            Kind::Move(_) if dead.listed.iter().any(Offset::is_unwieldy) => *dead = Dead::default(),
            Kind::Move(by) => dead.listed.iter_mut().for_each(|cell| *cell = &*cell + by),
            Kind::IndexedMove(..)
            | Kind::Round(_)
            | Kind::Turn(_)
            | Kind::Enter
            | Kind::Leave
            | Kind::Excursion(_)
            | Kind::Inspect(..) => *dead = Dead::default(),
            Kind::If(..) | Kind::Switch(_) => {
                let swept = stmt.map_blocks(|body| sweep_block(body, dead, results))?;
                stmt.blocks().for_each(|body| dead.allow_for(body));
                if swept.blocks().all(Block::is_empty) {
                    continue;
                }
                stmt = swept;
            }
            Kind::Loop(repeat) => {
                dead.allow_for(&repeat.body);
                dead.mark(&repeat.cell, false);
                repeat.body = sweep_block(&repeat.body, dead, results)?;
            }
            _ => {}
        }
        stmt.each_read(|cell| dead.mark(cell, false));
        out.push(stmt);
    }
    out.reverse();
    Some(out)
}

fn sweep_block(body: &Block, dead: &Dead, results: &BlockCache<Block, Dead>) -> Option<Block> {
    if body.is_frozen() {
        return Some(body.clone());
    }
    let dead = dead.bearing_on(body);
    results.get(body, &dead, |stmts| Some(body.with(sweep(stmts, &mut dead.clone(), results)?)))
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn only_what_is_read_is_stored() {
        assert_eq!(ir_after("dead stores", "b", ",[->+>+<<]>.+"), "read [0]; [1] = [0]; write [1]");
    }

    #[test]
    fn leaving_a_tape_reads_it() {
        let ir = ir_after("dead stores", "inuck", ",[>]>+:.");
        assert!(ir.ends_with("}; [1] = [1] + 1; move 1; leave; write [0]"), "{ir}");
    }
}
