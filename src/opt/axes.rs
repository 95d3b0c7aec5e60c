//! Removes every turn, if the selected axis is known at every step.
//!
//! ```text
//! turn 1; move 2; turn -1; move 3   →   move 1:2; move 3
//! ```
//! It is enough to know it relative to where it was when the pointer first moved: until then every axis is
//! like every other, unless the program shows its coordinates.
//!
//! Sound because each loop is shown to end on the axes it began on, on every level. Expects the
//! program as translated, where only moves and assignments name an axis.

use rustc_hash::FxHashMap;

use super::rewrite::each_list;
use crate::ir::{Axis, Block, Kind, Offset, Stmt, walk};
use crate::machine::Machine;
use crate::tuning::Threshold;

pub fn run(_: &Machine, stmts: &[Stmt]) -> Vec<Stmt> {
    let (mut has_turns, mut shows_axes) = (false, false);
    walk(stmts, &mut |stmt, _| {
        has_turns |= matches!(stmt.kind, Kind::Turn(_));
        shows_axes |= matches!(stmt.kind, Kind::Inspect(..));
    });
    if !has_turns {
        return stmts.to_vec();
    }
    let resolved = |stmts: &[Stmt]| Selection::default().resolve(stmts, &mut Results::default());
    resolved(stmts).unwrap_or_else(|| {
        let unmoved = if shows_axes {
            0
        } else {
            stmts.iter().take_while(|stmt| stays_at_origin(stmt)).count()
        };
        let stmts =
            [each_list(&stmts[..unmoved], without_turns), stmts[unmoved..].to_vec()].concat();
        resolved(&stmts).unwrap_or(stmts)
    })
}

fn stays_at_origin(stmt: &Stmt) -> bool {
    let mut stays = true;
    walk(std::slice::from_ref(stmt), &mut |stmt, _| {
        stays &= !matches!(stmt.kind, Kind::Move(_) | Kind::Enter | Kind::Leave);
        stmt.each_cell(|cell| stays &= cell.is_here());
    });
    stays
}

fn without_turns(mut stmts: Vec<Stmt>) -> Vec<Stmt> {
    stmts.retain(|stmt| !matches!(stmt.kind, Kind::Turn(_)));
    stmts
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
    /// Some tape that is no longer listed was left on another axis, so no unlisted tape's axis is known.
    has_strays: bool,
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
            Kind::Enter if self.has_strays && self.below.is_empty() => return None,
            Kind::Enter => (&mut self.above, &mut self.below),
            Kind::Leave => (&mut self.below, &mut self.above),
            Kind::Turn(by) => {
                self.axis += by;
                return Some(());
            }
            Kind::Move(_) => {
                self.has_strays |= !std::mem::take(&mut self.below).is_empty();
                return Some(());
            }
            _ => return Some(()),
        };
        let is_left_among_strays = self.has_strays && matches!(kind, Kind::Leave);
        if self.axis != 0 || is_left_among_strays || !behind.is_empty() {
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
    fn turns_go_if_they_come_before_any_move_or_their_tape_is_not_seen_again() {
        for source in [",[-^]>+^>", "<;^:>^>"] {
            assert!(!ir_after("axes", "inuck", source).contains("turn"), "{source}");
        }
    }

    #[test]
    fn turns_stay_if_a_loop_or_a_forgotten_tape_changes_the_axis() {
        for source in [">+[^]>", ";^:><>;>"] {
            assert!(ir_after("axes", "inuck", source).contains("turn 1"), "{source}");
        }
    }
}
