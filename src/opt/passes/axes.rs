//! Removes every turn, if the selected axis is known at every step.
//!
//! ```text
//! turn 1; move 2; turn -1; move 3   →   move 1:2; move 3
//! ```
//! It is enough to know it relative to where it was when the pointer first moved: until then every axis is
//! like every other, unless the program shows its coordinates.
//!
//! A tape that the program never moves in may be turned in any way.
//!
//! Sound because what is known of every tape at the head of a block is shown to hold at its end too.

use rustc_hash::FxHashMap;

use super::selection::Selection;
use crate::ir::{Block, Kind, Offset, Stmt, walk};
use crate::machine::Machine;
use crate::opt::rewrite::each_list;

/// What is known at the head of a loop settles by then, unless each trip leaves one more turned tape above it.
const MAX_ROUNDS: usize = 6;

pub fn run(_: &Machine, stmts: &[Stmt]) -> Vec<Stmt> {
    let (mut has_turns, mut shows_axes) = (false, false);
    walk(stmts, &mut |stmt, _| {
        has_turns |= matches!(stmt.kind, Kind::Turn(_));
        shows_axes |= matches!(stmt.kind, Kind::Inspect(..));
    });
    if !has_turns {
        return stmts.to_vec();
    }
    let resolved =
        |stmts: &[Stmt]| resolve(stmts, &mut Selection::default(), &mut Results::default());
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

/// What each block became, and what holds after any number of its runs.
type Results = FxHashMap<(Block, Selection), (Block, Selection)>;

/// Fails if an axis that is moved along depends on data.
fn resolve(stmts: &[Stmt], selection: &mut Selection, results: &mut Results) -> Option<Vec<Stmt>> {
    let mut out = Vec::with_capacity(stmts.len());
    for stmt in stmts {
        let kind = match &stmt.kind {
            Kind::Turn(by) => {
                selection.turn(*by);
                continue;
            }
            Kind::Move(by) => Kind::Move(selection.shift(by)?),
            Kind::Enter => selection.enter().map(|()| Kind::Enter)?,
            Kind::Leave => {
                selection.leave();
                Kind::Leave
            }
            Kind::Assign(additions) if additions.iter().any(|(cell, _)| !cell.is_here()) => {
                Kind::Assign(additions.shifted(&Offset::HERE, selection.axis()?))
            }
            Kind::If(test, body) => {
                Kind::If(test.clone(), resolve_block(body, selection, results)?)
            }
            Kind::Loop(repeat) => {
                Kind::Loop(repeat.with_body(resolve_block(&repeat.body, selection, results)?))
            }
            other => other.clone(),
        };
        out.push(kind.at(stmt.at));
    }
    Some(out)
}

fn resolve_block(body: &Block, head: &mut Selection, results: &mut Results) -> Option<Block> {
    let place = (body.clone(), head.clone());
    if let Some((result, after)) = results.get(&place) {
        head.clone_from(after);
        return Some(result.clone());
    }
    for _ in 0..MAX_ROUNDS {
        let mut end = head.clone();
        let stmts = resolve(body.stmts(), &mut end, results)?;
        let either = head.or(&end);
        if either == *head {
            let result = body.with(stmts);
            results.insert(place, (result.clone(), either));
            return Some(result);
        }
        *head = either;
    }
    None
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
        for source in [",[-^]>+^>", "<;^:>^>", "^^,[[>,]:>;^:<;>,]"] {
            assert!(!ir_after("axes", "inuck", source).contains("turn"), "{source}");
        }
    }

    #[test]
    fn turns_stay_if_a_loop_or_a_forgotten_tape_changes_the_axis() {
        for source in [">+[^]>", ";^:,[>];>", ",[:>;^>:<;,]"] {
            assert!(ir_after("axes", "inuck", source).contains("turn 1"), "{source}");
        }
    }
}
