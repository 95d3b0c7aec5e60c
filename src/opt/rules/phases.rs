//! Solves a loop by [its phases](crate::analysis::phases). If they can be put in order, the loop becomes straight-line
//! code, and a loop around it can be solved in its turn. If not, they are shortcuts within it.
//!
//! ```text
//! while [0] { [0] = [0] - 1, [1] = [1] - nonzero([1]) }   →   [0] = 0, [1] = [1] - min([0], [1])
//! ```
//! Sound because each phase is, and because whatever is assumed of scratch cells and room is tested at run time.

use std::rc::Rc;

use super::speculate::Assumed;
use crate::analysis::paths::scratch_of;
use crate::analysis::phases::Phases;
use crate::budget::Budget;
use crate::ir::{Assignment, Block, Clearance, Expr, Kind, Loop, Offset, Stmt};
use crate::opt::context::Context;
use crate::source::Pos;
use crate::tuning::Threshold;

const MAX_BODY_SIZE: Threshold = Threshold::new(240, 0..=60);
/// The work that one loop may take.
const MAX_WORK: Threshold = Threshold::new(12_000, 100..=4_000);
/// A loop that still moves is most often a walk, so it gets this share of the size and of the work.
const SHARE_IF_MOVING: usize = 3;
/// Each shortcut costs every iteration a test.
const MAX_SHORTCUTS: Threshold = Threshold::new(4, 1..=2);
/// In a smaller ring, a counted loop is over before a shortcut has paid.
const MIN_RING_FOR_SHORTCUTS: Threshold = Threshold::new(16, 0..=7);

/// Returns straight-line code that does the work of the loop.
pub fn solved(cx: &Context, repeat: &Loop, at: Pos) -> Option<Vec<Stmt>> {
    let (machine, ring) = (cx.machine, cx.machine.ring);
    // On a circle, the cells that such a body reaches might be others that are named beside the loop.
    if machine.circumference().is_some() && repeat.body.effects().moves {
        return None;
    }
    let phases = phases_of(cx, repeat)?;
    let schedule = with_allowance(cx, repeat, |budget| phases.in_order(budget))?;

    // Scratch that the body never reads need not be tested, since it can be given its value.
    let mut unread = Assignment::default();
    for (cell, value) in scratch_of(repeat).filter(|(cell, _)| !may_read_first(&repeat.body, cell))
    {
        unread.set(cell.clone(), Expr::constant(ring, value));
    }
    let mut assumed = Assumed { zeros: Vec::new(), room: Clearance::NONE };
    for condition in phases.start.conditions.list() {
        assumed.zeros.push(unread.apply(&condition.negated().test())?);
    }
    let mut quick = Vec::new();
    if !unread.is_empty() {
        quick.push(Kind::when(repeat.test(machine), vec![Kind::Assign(unread).at(at)]).at(at));
    }
    for phase in schedule {
        assumed.room.merge(phase.needs);
        quick.push(phase.statement(at)?);
    }
    let ended = Assignment::of(repeat.cell.clone(), Expr::constant(ring, repeat.exit_value));
    quick.push(Kind::Assign(ended).at(at));

    let mut stmts = if repeat.tests_first { Vec::new() } else { repeat.body.stmts().to_vec() };
    let doubt = assumed.doubt_in_place(ring);
    if doubt.is_zero() {
        stmts.extend(quick);
    } else {
        let kept = Kind::Loop(Loop { tests_first: true, ..repeat.clone() }).at(at);
        stmts.push(Kind::speculation(doubt, Block::new(quick), Block::fallback(vec![kept])).at(at));
    }
    Some(stmts)
}

pub fn has_phases(cx: &Context, repeat: &Loop) -> bool {
    phases_of(cx, repeat).is_some()
}

fn may_read_first(body: &Block, cell: &Offset) -> bool {
    for stmt in body.stmts() {
        let mut may_read =
            stmt.moves() || stmt.blocks().any(|it| it.effects().reads.contains(cell));
        stmt.each_read(|other| may_read |= other == cell);
        if may_read || matches!(&stmt.kind, Kind::Assign(it) if it.writes(cell)) {
            return may_read;
        }
    }
    false
}

/// Returns the loop with its phases after its body, so that each iteration stands for many.
pub fn with_shortcuts(cx: &Context, repeat: &Loop, at: Pos) -> Option<Loop> {
    let (machine, ring) = (cx.machine, cx.machine.ring);
    if ring.max() < MIN_RING_FOR_SHORTCUTS.get() as u64 {
        return None;
    }
    let phases = phases_of(cx, repeat)?;
    let mut body = repeat.body.stmts().to_vec();
    for mut phase in phases.repeated.iter().take(MAX_SHORTCUTS.get()).cloned() {
        let left = repeat.body.leaves();
        phase.guards.retain(|guard| !left.simplify(&guard.negated().flag()).is_zero());
        // On a circle, `round_trips` counts on no store going further than it has allowed for.
        if !phase.effect(&phase.iterations())?.iter().all(|it| machine.is_near(2 * it.0.on(0))) {
            return None;
        }
        let stmt = phase.statement(at)?;
        body.push(match phase.needs {
            Clearance::NONE => stmt,
            needs => Kind::when(needs.test(ring), vec![stmt]).at(at),
        });
    }
    Some(repeat.with_body(Block::new(body)))
}

/// A loop that takes too much work is given up, and the pass goes on.
fn with_allowance<T>(
    cx: &Context,
    repeat: &Loop,
    work: impl FnOnce(&Budget) -> Option<T>,
) -> Option<T> {
    cx.budget.spend(1)?;
    let allowance = Budget::of((MAX_WORK.get() / share_of(repeat)) as u64);
    let result = work(&allowance);
    cx.budget.spend(allowance.spent() as usize)?;
    result
}

fn share_of(repeat: &Loop) -> usize {
    if repeat.body.effects().moves { SHARE_IF_MOVING } else { 1 }
}

fn phases_of(cx: &Context, repeat: &Loop) -> Option<Rc<Phases>> {
    let effects = repeat.body.effects();
    let has_streams = effects.is_observable && !cx.machine.traps_overflow;
    let is_large = effects.usual_size > MAX_BODY_SIZE.get() / share_of(repeat);
    if has_streams || is_large || effects.changes_level || repeat.is_plain_walk() {
        return None;
    }
    let find = || with_allowance(cx, repeat, |budget| Phases::of(cx.machine, budget, repeat));
    cx.memos.phases.get_or_make(repeat.clone(), || find().map(Rc::new))
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    fn solved(source: &str) -> String {
        ir_after("dead stores", "b", source)
    }

    #[test]
    fn a_comparison_is_a_minimum() {
        let expected = "read [0]; read [1]; [1] = [1] - min([0], [1]); write [1]";
        assert_eq!(solved(",>,<[->[-[->+<]]>[-<+>]<<]>."), expected);
    }

    #[test]
    fn divisions_of_different_texts_are_quotients() {
        let by_pointer = ",>>>,<<<[->>+>->+<[>-]>[-<<[->+<]<+>>>>]<<<<<]>.>.";
        let by_flag =
            ",>>,<<[->+>-[->>>+>+<<<<]>>>[-<<<+>>>]+>[<->[-]]<[-<<<<[->+<]>>>+>]<<<<<]>.>>>.";
        for source in [by_pointer, by_flag] {
            let ir = solved(source);
            assert!(ir.contains("quotient(") && !ir.contains("while"), "{ir}");
        }
    }

    #[test]
    fn an_addition_that_carries_through_three_cells_is_solved() {
        let ir = solved(",>,>>>,>>>,<<<<<<<[->+>+<[>-]>[->>+>+<[>-]>[->>+<]<<<]<<<]>.>>>.>>>.");
        assert!(!ir.contains("while"), "{ir}");
    }

    #[test]
    fn scratch_that_is_not_known_is_assumed() {
        let ir = solved(",[>],>,<[->[->+>+<<]>[-<+>]>[[-]<<->>]<<<]>.");
        assert!(
            ir.contains("assume any([2], [3]) == 0 {") && ir.contains("fallback:; while"),
            "{ir}"
        );
    }
}
