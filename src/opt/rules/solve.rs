//! Replaces a counted loop of plain arithmetic by its result.
//!
//! ```text
//! while [0] { [0] = [0] - 1, [1] = [1] + [2] }   →   [0] = 0, [1] = [1] + [0]*[2]
//! ```
//! Sound because a counter whose step is a unit of the ring reaches every value, and reaches the
//! exit value first after `iterations` steps. Any other step (an even one, or none) might never get
//! there, and its loop is left alone. A cell's change is summed only if it is the same on each iteration,
//! or grows by the same amount.

use crate::ir::{Assignment, Block, Expr, Kind, Loop, Offset, Stmt};
use crate::opt::context::Context;
use crate::opt::rules::select;
use crate::source::Pos;
use crate::tuning::Threshold;

/// Iterations that may be run as they are, until scratch cells have settled.
const MAX_PEELED: Threshold = Threshold::new(2, 0..=1);
const MAX_WEIGHT: Threshold = Threshold::new(160, 0..=12);

/// `merge` joins the assignments of a list, where it can.
pub fn solve(
    cx: &Context,
    repeat: &Loop,
    at: Pos,
    merge: impl Fn(&[Stmt]) -> Option<Vec<Stmt>>,
) -> Option<Kind> {
    let machine = cx.machine;
    let test = repeat.test(machine);
    let assign = |assignment: &Assignment| Kind::Assign(assignment.clone()).at(at);
    let is_simple = repeat.body.effects().is_simple(MAX_WEIGHT.get());
    if !is_simple || !cx.switches.is_on("solve") {
        return None;
    }
    let body = &select::flattened(cx, repeat.body.stmts())?;
    if repeat.tests_first
        && let Some(result) = closed_form(&test, &repeat.cell, body)
    {
        return Some(Kind::Assign(result));
    }

    let mut bodies = vec![body.clone()];
    for _ in 0..MAX_PEELED.get() {
        let (_, settled) = bodies.last()?.split_settled()?;
        let Some(result) = closed_form(&test, &repeat.cell, &settled) else {
            bodies.push(settled);
            continue;
        };
        // Each peeled iteration happens only if the loop would have gone on.
        let mut kind = Kind::Assign(result);
        for (iteration, body) in bodies.iter().enumerate().rev() {
            let is_certain = iteration == 0 && !repeat.tests_first;
            let test = if is_certain { Expr::constant(machine.ring, 1) } else { test.clone() };
            let stmts = merge(&[assign(body), kind.at(at)])?;
            kind = Kind::when(test, stmts);
        }
        return Some(kind);
    }
    None
}

/// Solves a walk that only counts in locals. Those are the same wherever the pointer is, so its moves can all come first.
pub fn counted_walk(cx: &Context, repeat: &Loop, at: Pos) -> Option<Vec<Stmt>> {
    let (body, by) = repeat.as_simple_walk()?;
    if !body.iter().map(|(cell, _)| cell).chain(body.reads()).all(Offset::is_local) {
        return None;
    }
    let test = repeat.test(cx.machine);
    let iterations = test.steps_to_zero(body.drift(&test)?)?;
    let work = Block::new(vec![Kind::Assign(body.clone()).at(at)]);
    let in_place = Loop { tests_first: true, ..repeat.with_body(work) };
    let result = solve(cx, &in_place, at, |stmts| Some(stmts.to_vec()))?;
    let mut stmts = if repeat.tests_first { Vec::new() } else { repeat.body.stmts().to_vec() };
    stmts.extend([Kind::IndexedMove(by.clone(), iterations.into()).at(at), result.at(at)]);
    Some(stmts)
}

/// Solves a counted loop that also steps inner tapes. Nothing else in it sees those, so their steps can all come first.
pub fn stepping(cx: &Context, repeat: &Loop, at: Pos) -> Option<Kind> {
    let effects = repeat.body.effects();
    if !effects.goes_away || effects.moves || !repeat.tests_first {
        return None;
    }
    let (steps, work): (Vec<&Stmt>, Vec<&Stmt>) =
        repeat.body.stmts().iter().partition(|stmt| matches!(stmt.kind, Kind::Visit(_)));
    let work = Block::new(work.into_iter().cloned().collect());
    if !work.effects().is_simple(MAX_WEIGHT.get()) {
        return None;
    }
    let test = repeat.test(cx.machine);
    let iterations = test.steps_to_zero(select::flattened(cx, work.stmts())?.drift(&test)?)?;
    let mut stmts = vec![Kind::keep(iterations).at(at)];
    let mut holders = Vec::new();
    for step in steps {
        let Kind::Visit(visit) = &step.kind else { return None };
        // A tape's steps would change which of its cells' tapes another visit finds.
        if holders.contains(&&visit.holder) {
            return None;
        }
        holders.push(&visit.holder);
        stmts.push(Kind::Visit(visit.repeated(&Expr::kept(cx.machine.ring))?).at(step.at));
    }
    if work.effects().reads.contains(&Offset::temporary()) {
        return None;
    }
    stmts.push(solve(cx, &repeat.with_body(work), at, |stmts| Some(stmts.to_vec()))?.at(at));
    Some(Kind::always(cx.machine.ring, stmts))
}

fn closed_form(test: &Expr, counter: &Offset, body: &Assignment) -> Option<Assignment> {
    let iterations = test.steps_to_zero(body.get(counter)?.as_increment_of(counter)?)?;
    body.power(&iterations).filter(|result| result.weight() <= MAX_WEIGHT.get())
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn an_odd_step_is_undone_by_its_inverse() {
        assert_eq!(ir_after("loops", "b", ",[--->+<]"), "read [0]; [0] = 0, [1] = -85*[0] + [1]");
    }

    #[test]
    fn every_step_is_a_unit_modulo_seven() {
        assert_eq!(ir_after("loops", "fog", "{55}"), "[0] = 6");
    }

    #[test]
    fn a_loop_that_may_not_end_stays() {
        for source in [",[-->+<]", ",[>+<]", ",[]"] {
            assert!(ir_after("dead stores", "b", source).contains("while"), "{source}");
        }
    }

    #[test]
    fn nested_loops_become_a_product() {
        let expected = "read [0]; read [1]; [0] = 0, [2] = [0]*[1]";
        assert_eq!(ir_after("fold", "b", ",>,<[->[->+>+<<]>>[-<<+>>]<<<]"), expected);
    }

    #[test]
    fn a_walk_that_counts_in_a_local_is_one_move() {
        let ir = ir_after("locals", "hdbf", ",[^>V,]^^>VV,[-[->+<]>]^^<VV.");
        assert!(ir.contains("read v1; move 1 times v1"), "{ir}");
    }

    #[test]
    fn a_growing_change_is_summed() {
        let ir = ir_after("fold", "b", ",[[->+>+<<]>[-<+>]<-]");
        assert!(ir.contains("pairs(") && !ir.contains("while"), "{ir}");
    }
}
