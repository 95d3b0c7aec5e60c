//! Climbs a ladder of ifs on one counter in a single step.
//!
//! ```text
//! if [0] { [0] = [0] - 1, [1] = [1] + 1; if [0] { the same; if [0] { the same; if [0] { … } } } }
//! →   [0] = [0] - min([0], 3), [1] = [1] + min([0], 3); if [0] { … }
//! ```
//! Rungs that add different amounts give a table in place of a product. Digits are carried, halved
//! and dispatched on this way, and the branches are hard to predict.
//!
//! Sound because every rung moves the counter by the same unit, so the rungs climbed are the steps
//! to its exit value or all of them, whichever is fewer; and what follows the last rung is behind
//! the same test, which fails if the climb stopped early.

use crate::ir::{Assignment, Expr, Function, Kind, Offset, Stmt};
use crate::opt::context::Context;
use crate::opt::rewrite::Rewriter;
use crate::tuning::Threshold;

const MIN_RUNGS: usize = 2;
const MAX_RUNGS: Threshold = Threshold::new(64, 2..=3);
const MAX_CELLS: Threshold = Threshold::new(8, 1..=3);

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    Rewriter::new(cx, &climb_ladders).stmts(stmts)
}

/// Goes from the outside in, so as to meet each ladder at its foot.
fn climb_ladders(rewriter: &Rewriter, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    let mut out = Vec::with_capacity(stmts.len());
    for stmt in stmts {
        let mut rest = Some(stmt);
        while let Some(stmt) = rest.take() {
            match climb(stmt) {
                Some((assignment, rungs)) => {
                    rewriter.cx.budget.spend(rungs + assignment.weight())?;
                    out.push(Kind::Assign(assignment).at(stmt.at));
                    rest = (0..rungs).try_fold(stmt, |rung, _| above(rung));
                }
                None => out.push(rewriter.inside(stmt)?),
            }
        }
    }
    Some(out)
}

/// The if that follows a rung's assignment.
fn above(rung: &Stmt) -> Option<&Stmt> {
    rung.blocks().next()?.stmts().get(1)
}

/// The effect of the ladder that starts at `stmt`, and its number of rungs.
fn climb(stmt: &Stmt) -> Option<(Assignment, usize)> {
    let Kind::If(test, _) = &stmt.kind else { return None };
    let (ring, (counter, _)) = (test.ring, test.root()?);
    let mut rungs: Vec<&Assignment> = Vec::new();
    let mut cells: Vec<&Offset> = Vec::new();
    let mut next = Some(stmt);
    while let Some((rung, above)) = next.and_then(|stmt| as_rung(stmt, test)) {
        let added: Vec<_> =
            rung.iter().map(|entry| entry.0).filter(|cell| !cells.contains(cell)).collect();
        let keeps_pace = rungs.first().is_none_or(|first| first.get(counter) == rung.get(counter));
        let is_full = rungs.len() as u64 == ring.max().min(MAX_RUNGS.get() as u64);
        if !keeps_pace || is_full || cells.len() + added.len() > MAX_CELLS.get() {
            break;
        }
        cells.extend(added);
        rungs.push(rung);
        next = above;
    }
    if rungs.len() < MIN_RUNGS {
        return None;
    }

    let test_step = rungs[0].drift(test)?;
    let all = Expr::constant(ring, rungs.len() as u64);
    let climbed = test.steps_to_zero(test_step)?.lesser(&all);
    let total = |cell: &Offset| {
        let amounts: Vec<u64> = rungs.iter().map(|rung| rung.change(ring, cell).constant).collect();
        if amounts.iter().all(|&amount| amount == amounts[0]) {
            return climbed.scaled(amounts[0]);
        }
        let sums =
            (0..=amounts.len()).map(|n| amounts[..n].iter().fold(0, |sum, &x| ring.add(sum, x)));
        Expr::call(Function::Lookup(sums.collect()), vec![climbed.clone()])
    };
    let effect =
        cells.iter().map(|&cell| (cell.clone(), Expr::cell(ring, cell).plus(&total(cell))));
    Some((effect.collect(), rungs.len()))
}

/// Splits `if test { additions; if test { … } }`, where the inner if is optional.
fn as_rung<'a>(stmt: &'a Stmt, test: &Expr) -> Option<(&'a Assignment, Option<&'a Stmt>)> {
    let body_of = |stmt: &'a Stmt| match &stmt.kind {
        Kind::If(own, body) if **own == *test => Some(body.stmts()),
        _ => None,
    };
    let (first, above) = match body_of(stmt)? {
        [first] => (first, None),
        [first, above] if body_of(above).is_some() => (first, Some(above)),
        _ => return None,
    };
    match &first.kind {
        Kind::Assign(additions) if additions.is_translation() => Some((additions, above)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn unequal_rungs_give_a_table() {
        let ir = ir_after("ladder", "b", ",[->+<[->-<[->+<[.[-]]]]]");
        let expected =
            "read [0]; [0] = [0] - min([0], 3), [1] = [1] + {0, 1, 0, 1}(min([0], 3)); if [0] {";
        assert!(ir.starts_with(expected), "{ir}");
    }
}
