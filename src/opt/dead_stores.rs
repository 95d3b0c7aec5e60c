//! Drops assignments whose values nothing reads.
//!
//! ```text
//! [1] = 5; read [0]; [1] = [0]; write [1]; [0] = 0   →   read [0]; [1] = [0]; write [1]
//! ```
//! Sound because, going backwards, a cell counts as dead only if every way on overwrites it, or ends
//! the program, before reading it. Leaving a tape reads all its cells. Loops are never dropped: they
//! might not end.

use crate::ir::{CellSet, Kind, Offset, Stmt};
use crate::machine::Machine;
use crate::tuning::Threshold;

const MAX_LISTED: Threshold = Threshold::new(48, 0..=3);

pub fn run(machine: &Machine, stmts: Vec<Stmt>) -> Vec<Stmt> {
    sweep(machine, stmts, &mut Dead { listed: Vec::new(), all_but_listed: true })
}

#[derive(Clone, Default)]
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

    fn revive(&mut self, cells: &CellSet) {
        match cells.listed() {
            Some(cells) => cells.iter().for_each(|cell| self.mark(cell, false)),
            None => *self = Self::default(),
        }
    }
}

/// Takes `dead` from the end of the statements to their start.
fn sweep(machine: &Machine, stmts: Vec<Stmt>, dead: &mut Dead) -> Vec<Stmt> {
    let mut out = Vec::with_capacity(stmts.len());
    for mut stmt in stmts.into_iter().rev() {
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
            Kind::Turn(_) | Kind::Enter | Kind::Leave | Kind::Inspect(_) => *dead = Dead::default(),
            Kind::If(_, body) => {
                let (moves, reads) = (body.effects().moves, body.effects().reads.clone());
                stmt = stmt.map_block(machine, |body| sweep(machine, body, &mut dead.clone()));
                dead.revive(if moves { &CellSet::All } else { &reads });
            }
            Kind::Loop(repeat) => {
                let effects = repeat.body.effects();
                dead.revive(if effects.moves { &CellSet::All } else { &effects.reads });
                dead.mark(&repeat.cell, false);
                stmt = stmt.map_block(machine, |body| sweep(machine, body, &mut dead.clone()));
            }
            _ => {}
        }
        if !matches!(&stmt.kind, Kind::If(_, body) if body.stmts().is_empty()) {
            stmt.each_read(|cell| dead.mark(cell, false));
            out.push(stmt);
        }
    }
    out.reverse();
    out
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
        assert_eq!(ir_after("dead stores", "inuck", "+:."), "[0] = 1; leave; write [0]");
    }
}
