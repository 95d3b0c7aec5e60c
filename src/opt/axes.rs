//! Removes every turn, if the selected axis is known at every step.
//!
//! ```text
//! turn 1; move 2; turn -1; move 3   →   move 1:2; move 3
//! ```
//! Sound because each loop is shown to end on the axes it began on, on every level. Expects the
//! program as translated, where only moves and assignments name an axis.

use crate::ir::{Axis, Kind, Offset, Stmt, walk};
use crate::machine::Machine;
use crate::tuning::Threshold;

pub fn run(machine: &Machine, stmts: Vec<Stmt>) -> Vec<Stmt> {
    let mut has_turns = false;
    walk(&stmts, &mut |stmt, _| has_turns |= matches!(stmt.kind, Kind::Turn(_)));
    match has_turns && Selection::default().follow(&stmts).is_some() {
        true => Selection::default().resolve(machine, stmts),
        false => stmts,
    }
}

/// The axes selected in the current tape, its ancestors and the chain of tapes under the pointer.
/// Every tape not listed has axis 0 selected.
#[derive(Clone, Default, PartialEq)]
struct Selection {
    axis: Axis,
    /// Nearest last. Zeros at the far end are left off, so that equal states compare equal.
    above: Vec<Axis>,
    below: Vec<Axis>,
}

/// Bounds the cost of remembering the state at each loop.
const MAX_LEVELS: Threshold = Threshold::new(64, 0..=2);

impl Selection {
    /// Fails if some axis depends on data.
    fn follow(&mut self, stmts: &[Stmt]) -> Option<()> {
        for stmt in stmts {
            self.step(&stmt.kind)?;
            if let Some(body) = stmt.block() {
                let before = self.clone();
                self.follow(body.stmts()).filter(|_| *self == before)?;
            }
        }
        Some(())
    }

    fn step(&mut self, kind: &Kind) -> Option<()> {
        let (behind, ahead) = match kind {
            Kind::Enter => (&mut self.above, &mut self.below),
            Kind::Leave => (&mut self.below, &mut self.above),
            Kind::Turn(by) => {
                self.axis += by;
                return Some(());
            }
            // Moving away would lose track of a tape that was left on another axis.
            Kind::Move(_) => return self.below.is_empty().then_some(()),
            _ => return Some(()),
        };
        if self.axis != 0 || !behind.is_empty() {
            behind.push(self.axis);
        }
        self.axis = ahead.pop().unwrap_or(0);
        (behind.len() <= MAX_LEVELS.get()).then_some(())
    }

    fn resolve(&mut self, machine: &Machine, stmts: Vec<Stmt>) -> Vec<Stmt> {
        let resolve = |stmt: Stmt| {
            self.step(&stmt.kind);
            match stmt.kind {
                Kind::Turn(_) => None,
                Kind::Move(by) => Some(Kind::Move(by.turned(self.axis)).at(stmt.at)),
                Kind::Assign(assignment) => {
                    Some(Kind::Assign(assignment.shifted(&Offset::HERE, self.axis)).at(stmt.at))
                }
                _ => Some(stmt.map_block(machine, |body| self.resolve(machine, body))),
            }
        };
        stmts.into_iter().filter_map(resolve).collect()
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn a_tape_keeps_its_axis_while_its_parent_is_visited() {
        assert_eq!(ir_after("axes", "inuck", "^:.;>"), "leave; write [0]; enter; move 0, 1:1");
    }

    #[test]
    fn turns_stay_if_a_loop_or_a_forgotten_tape_changes_the_axis() {
        for source in ["+[^]>", ";^:><>;>"] {
            assert!(ir_after("axes", "inuck", source).contains("turn 1"), "{source}");
        }
    }
}
