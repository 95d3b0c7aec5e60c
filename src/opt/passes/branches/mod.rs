//! Makes plain branches of those that are made of moves.
//!
//! ```text
//! [1] = 1; while [0] { [1] = [1] - 1; move 1 }; move 1; while [0] { [0] = [0] - 1, [2] = [2] + 1; move 1 }
//! →   assume [2] == 0 { [1] = 0; if [0] == 0 { [3] = [3] + 1 }; move 2; fallback: as it was }
//! ```
//! A loop that moves is followed both ways, entered and skipped, until the two pointers meet. Where a later
//! test falls on a cell that is not known, that is taken to be scratch which ends the loop. A stretch of such
//! branches then has constant displacements, and the other passes can see what it computes.
//!
//! Sound because each way keeps exactly the statements that run on it, and everything assumed is about the
//! cells at the start of the stretch. That is tested there once, and the stretch is kept for when it fails.
//! A loop inside the stretch must leave its own assumptions true for its next iteration. Between walls, the test also
//! asks for the room that any way needs, so the stretch has no guards.

mod fact;
mod tracer;
mod way;

use crate::ir::{Expr, Kind, Stmt};
use crate::opt::context::Context;
use crate::opt::passes::displace;
use crate::opt::rewrite::Rewriter;
use crate::opt::rules::speculate::{Assumed, push_speculated};
use tracer::{Resolved, Summaries, Tracer};

/// The statements before a branch that may set its flags.
const MAX_PREPARATION: usize = 3;

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    let summaries = cx.cache();
    let resolved =
        Rewriter::new(cx, &|rewriter, stmts| resolve(rewriter, &summaries, stmts)).stmts(stmts)?;
    // In a large program these take as much memory as the statements do.
    drop(summaries);
    // What has been resolved still moves to each block and back.
    if resolved == stmts { None } else { displace::run(cx, &resolved) }
}

fn branches_by_moving(stmt: &Stmt) -> bool {
    stmt.has_blocks() && stmt.moves()
}

/// How many of the last statements may set the flags of a branch that follows them.
fn preparation(stmts: &[Stmt]) -> usize {
    let (mut length, mut simple) = (0, 0);
    for stmt in stmts.iter().rev() {
        let counts = matches!(stmt.kind, Kind::Assign(_) | Kind::Move(_));
        simple += usize::from(counts);
        if simple > MAX_PREPARATION || !(counts || stmt.given_room().is_some()) {
            break;
        }
        length += 1;
    }
    length
}

fn resolve(rewriter: &Rewriter, summaries: &Summaries, mut stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    let (cx, mut out) = (rewriter.cx, Vec::with_capacity(stmts.len()));
    while let Some(first) = stmts.iter().position(branches_by_moving) {
        let start = first - preparation(&stmts[..first]);
        match Tracer::new(cx, summaries).resolve_start(&stmts[start..]) {
            Some((length, resolved)) => {
                out.extend_from_slice(&stmts[..start]);
                push_guarded(cx, resolved, &stmts[start..start + length], &mut out);
                stmts = &stmts[start + length..];
            }
            None => {
                out.extend_from_slice(&stmts[..first]);
                out.push(rewriter.inside(&stmts[first])?);
                stmts = &stmts[first + 1..];
            }
        }
    }
    out.extend_from_slice(stmts);
    Some(out)
}

fn push_guarded(cx: &Context, resolved: Resolved, general: &[Stmt], out: &mut Vec<Stmt>) {
    let mut zeros = Vec::new();
    for (cell, value) in &resolved.assumed {
        zeros.push(Expr::cell(cx.machine.ring, cell).differing_from(*value));
    }
    let doubt = Assumed { zeros, room: resolved.needs }.doubt(cx.machine);
    push_speculated(doubt, resolved.body, general, out);
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn a_carry_becomes_arithmetic_where_its_scratch_is_known() {
        let ir = ir_after("dead stores", "b", ",>>>,<<<+>+<[>-]>[->>+<]>.");
        assert_eq!(ir, "read [0]; read [3]; [3] = [3] - nonzero([0] + 1) + 1; move 2; write [1]");
    }

    #[test]
    fn unknown_scratch_is_tested_once_for_a_whole_loop() {
        let ir = ir_after("branches", "b", ",[>],[>>+>+<[>-]>[->>+<]<<<<,]");
        assert_eq!(ir.matches("assume").count(), 1, "{ir}");
        assert!(ir.contains("assume any([3], [4]) == 0 {; while [0] {"), "{ir}");
    }

    #[test]
    fn a_walk_out_and_back_is_no_branch() {
        for walks in [",[>>]<<[<<]", "[-]+++[-[->>+<<]+>>]<<[-<<]"] {
            assert!(!ir_after("branches", "b", &format!(",[>]{walks}.")).contains("assume"));
        }
    }
}
