//! Lets a walk run through the wall ahead, and reports that afterwards.
//!
//! ```text
//! while [0] { guard [1, 0], [2, 0]; [1] = 0; move 2 }
//! →   while [0] { [1] = 0; move 2 }; if 1 - room(0:0) { move -2; guard [1, 0], [2, 0] }
//! ```
//! The walk is then the same as on an endless line. The other walls come no nearer, so they are tested once, and
//! the loop is kept as written for when one is near.
//!
//! Sound because every cell beyond a wall is zero, and the walk writes none that it will test, so it ends straight
//! after the trip that should have failed. That trip is only arithmetic, which nothing can see after an error, and
//! the steps that it takes toward the wall do not depend on data.

use super::rewrite::each_loop;
use crate::ir::{
    Axis, Block, Effects, Expr, Extent, Kind, Loop, Offset, Step, Stmt, walk, without_checks,
};
use crate::machine::Machine;
use crate::source::Pos;

pub fn run(machine: &Machine, stmts: &[Stmt]) -> Vec<Stmt> {
    match machine.walls() {
        Some(_) => each_loop(stmts, |repeat, at| overrunning(machine, repeat, at)),
        None => stmts.to_vec(),
    }
}

fn overrunning(machine: &Machine, repeat: &Loop, at: Pos) -> Option<Vec<Stmt>> {
    let (step @ Stmt { kind: Kind::Move(by), .. }, work) = repeat.body.stmts().split_last()? else {
        return None;
    };
    let (axis, stride) = by.as_straight()?;
    let stops_beyond_wall = repeat.tests_first && repeat.stop == 0 && repeat.cell.on(axis) == 0;
    if !stops_beyond_wall || work.iter().any(Stmt::moves) {
        return None;
    }
    let mut extent = Extent::default();
    let mut unchecked = without_checks(work, &mut extent);
    let is_ahead = |step: &Step| step.to[axis as usize].signum() == stride.signum();
    let steps_ahead = certain_steps(work, &is_ahead)?;
    let furthest = if stride > 0 { extent.high.on(axis) } else { extent.low.on(axis) };
    if furthest != stride || !leaves_tests_alone(&unchecked, &repeat.cell, axis, stride) {
        return None;
    }

    let is_on_grid = Expr::room(machine.ring, [(axis, 0)]);
    let report = vec![Kind::Move(-by).at(at), Kind::Guard(steps_ahead).at(at)];
    unchecked.push(step.clone());
    let free_walk = vec![
        Kind::Loop(repeat.with_body(Block::new(unchecked))).at(at),
        Kind::when(Expr::constant(machine.ring, 1).minus(&is_on_grid), report).at(at),
    ];
    let extremes = extent.low.parts().chain(extent.high.parts());
    let is_clear = Expr::room(machine.ring, extremes.filter(|&other| other != (axis, stride)));
    if is_clear.as_constant().is_some() {
        return Some(free_walk);
    }
    let as_written = Block::new(vec![Kind::Loop(repeat.clone()).at(at)]);
    Some(vec![Kind::either(is_clear, Block::new(free_walk), as_written).at(at)])
}

/// The steps that `is_wanted` picks, in order, unless data decides whether one is taken.
fn certain_steps(stmts: &[Stmt], is_wanted: &impl Fn(&Step) -> bool) -> Option<Vec<Step>> {
    let mut found = Vec::new();
    for stmt in stmts {
        match &stmt.kind {
            Kind::Guard(steps) => found.extend(steps.iter().copied().filter(is_wanted)),
            // The version for near the edge has all the steps of its stretch.
            Kind::If(test, body) if test.with_room().is_some() => {
                found.extend(certain_steps(body.stmts(), is_wanted)?)
            }
            _ => {
                let mut has_any = false;
                walk(std::slice::from_ref(stmt), &mut |inner, _| {
                    has_any |=
                        matches!(&inner.kind, Kind::Guard(steps) if steps.iter().any(is_wanted));
                });
                if has_any {
                    return None;
                }
            }
        }
    }
    Some(found)
}

/// Whether the work is sure to end, and writes no cell that a later trip tests.
fn leaves_tests_alone(work: &[Stmt], tested: &Offset, axis: Axis, stride: i32) -> bool {
    let is_tested_later = |cell: &Offset| {
        (cell - tested).as_straight().is_some_and(|(along, distance)| {
            along == axis && distance % stride == 0 && distance / stride > 0
        })
    };
    let effects = Effects::of(work);
    let writes = effects.writes.listed();
    effects.is_pure()
        && !effects.has_loops
        && writes.is_some_and(|cells| !cells.iter().any(is_tested_later))
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn a_scan_is_checked_after_its_end() {
        let expected = "read [0]; while [0] {; move 2; }; if -room(0:0) + 1 {; move -2; guard [1, 0], [2, 0]; }";
        assert_eq!(ir_after("overrun", "gf", ",[ee]"), expected);
    }

    #[test]
    fn a_walk_that_fills_its_own_way_keeps_its_checks() {
        assert!(!ir_after("overrun", "gf", ",[e+]").contains("room(0:0)"));
    }
}
