//! Removes every turn, if the selected axis is known at every step.
//!
//! ```text
//! turn 1; move 2; turn -1; move 3   →   move 1:2; move 3
//! ```
//! Sound because each loop is shown to end on the axes it began on, on every level. Expects the
//! program as translated, where only moves and assignments name an axis.

use rustc_hash::FxHashMap;

use crate::ir::{Axis, Block, Kind, Offset, Stmt, walk};
use crate::machine::Machine;
use crate::tuning::Threshold;

pub fn run(_: &Machine, stmts: &[Stmt]) -> Vec<Stmt> {
    let mut has_turns = false;
    walk(stmts, &mut |stmt, _| has_turns |= matches!(stmt.kind, Kind::Turn(_)));
    let resolved = has_turns.then(|| Selection::default().resolve(stmts, &mut Results::default()));
    resolved.flatten().unwrap_or_else(|| stmts.to_vec())
}

type Results = FxHashMap<(Block, Selection), Block>;

/// The axes selected in the current tape, its ancestors and the chain of tapes under the pointer.
/// Every tape not listed has axis 0 selected.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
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
    fn resolve(&mut self, stmts: &[Stmt], results: &mut Results) -> Option<Vec<Stmt>> {
        let mut out = Vec::with_capacity(stmts.len());
        for stmt in stmts {
            self.step(&stmt.kind)?;
            let kind = match &stmt.kind {
                Kind::Turn(_) => continue,
                Kind::Move(by) => Kind::Move(by.turned(self.axis)),
                Kind::Assign(assignment) => {
                    Kind::Assign(assignment.shifted(&Offset::HERE, self.axis))
                }
                Kind::If(test, body) => Kind::If(test.clone(), self.resolve_block(body, results)?),
                Kind::Loop(repeat) => {
                    Kind::Loop(repeat.with_body(self.resolve_block(&repeat.body, results)?))
                }
                other => other.clone(),
            };
            out.push(kind.at(stmt.at));
        }
        Some(out)
    }

    fn resolve_block(&self, body: &Block, results: &mut Results) -> Option<Block> {
        let place = (body.clone(), self.clone());
        if let Some(result) = results.get(&place) {
            return Some(result.clone());
        }
        let mut inside = self.clone();
        let result = body.with(inside.resolve(body.stmts(), results).filter(|_| inside == *self)?);
        results.insert(place, result.clone());
        Some(result)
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
