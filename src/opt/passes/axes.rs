//! Removes every turn, if the selected axis is known at every step.
//!
//! ```text
//! turn 1; move 2; turn -1; move 3   →   move (0,2); move 3
//! ```
//! It is enough to know it relative to where it was when the pointer first moved: until then every axis is
//! like every other, unless the program shows its coordinates.
//!
//! A tape that the program never moves in may be turned in any way.
//!
//! Sound because what is known of every tape at the head of a block is shown to hold at its end too.

use crate::analysis::BlockCache;
use crate::analysis::pointers::Pointers;
use crate::ir::{Block, Kind, Offset, Stmt, walk};
use crate::opt::context::Context;
use crate::opt::rewrite::each_list;

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    let (mut has_turns, mut shows_axes) = (false, false);
    walk(stmts, &mut |stmt, _| {
        has_turns |= matches!(stmt.kind, Kind::Turn(_));
        shows_axes |= matches!(stmt.kind, Kind::Inspect(..));
    });
    if !has_turns {
        return None;
    }
    let resolved = |stmts: &[Stmt]| resolve(stmts, &mut Pointers::of_axes_only(), &cx.cache());
    if let Some(result) = resolved(stmts) {
        return Some(result);
    }
    let unmoved = stmts.iter().take_while(|stmt| !shows_axes && stays_at_origin(cx, stmt)).count();
    let stmts = [&each_list(cx, &stmts[..unmoved], without_turns)?, &stmts[unmoved..]].concat();
    Some(resolved(&stmts).unwrap_or(stmts))
}

fn stays_at_origin(cx: &Context, stmt: &Stmt) -> bool {
    let mut stays = cx.budget.spend(stmt.size()).is_some();
    walk(std::slice::from_ref(stmt), &mut |stmt, _| {
        stays &= !matches!(stmt.kind, Kind::Move(_) | Kind::Enter | Kind::Leave);
        stmt.each_cell(|cell| stays &= cell.is_here());
    });
    stays
}

fn without_turns(mut stmts: Vec<Stmt>) -> Option<Vec<Stmt>> {
    stmts.retain(|stmt| !matches!(stmt.kind, Kind::Turn(_)));
    Some(stmts)
}

/// Fails if an axis that is moved along depends on data.
fn resolve(
    stmts: &[Stmt],
    pointers: &mut Pointers,
    blocks: &BlockCache<(Block, Pointers), Pointers>,
) -> Option<Vec<Stmt>> {
    let mut out = Vec::with_capacity(stmts.len());
    for stmt in stmts {
        match &stmt.kind {
            Kind::Turn(_) => pointers.follow(&stmt.kind),
            Kind::Move(by) => out.push(Kind::Move(pointers.shift(by)?).at(stmt.at)),
            Kind::Assign(additions) if additions.iter().any(|(cell, _)| !cell.is_here()) => {
                let additions = additions.shifted(&Offset::HERE, pointers.current.axis?);
                out.push(Kind::Assign(additions).at(stmt.at));
            }
            _ => {
                pointers.follow(&stmt.kind);
                out.push(stmt.map_blocks(|body| {
                    let resolve_body = |stmts: &[Stmt], end: &mut Pointers| {
                        Some(body.with(resolve(stmts, end, blocks)?))
                    };
                    blocks.get_at_fixed_point(body, pointers, resolve_body)
                })?);
            }
        }
    }
    Some(out)
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn a_tape_keeps_its_axis_while_its_parent_is_visited() {
        assert_eq!(ir_after("axes", "inuck", "^:.;>"), "leave; write [0]; enter; move (0,1)");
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
