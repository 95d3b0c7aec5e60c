//! Lets a walk run through the wall ahead, and guards it after its end.
//!
//! ```text
//! while [0] { guard east 1, east 2; [1] = 0; move 2 }   →   while [0] { [1] = 0; move 2 }; guard east -1, east 0
//! ```
//! The walk is then the same as on an endless line. The other walls come no nearer, so they are tested once, and
//! the loop is kept as written for when one is near.
//!
//! Sound because every cell beyond a wall is zero, and the walk writes none that it will test, so it ends straight
//! after the trip that should have failed. That trip is only arithmetic, which nothing can see after an error, and
//! the steps that it takes toward the wall do not depend on data. If there is no trip, the pointer is within the
//! walls, and the guard asks no more than that.

use crate::ir::{Block, Clearance, Effects, Kind, Loop, Offset, Step, Stmt, Wall, without_guards};
use crate::machine::Machine;
use crate::opt::rewrite::each_loop;

pub fn run(machine: &Machine, stmts: &[Stmt]) -> Vec<Stmt> {
    if machine.walls().is_none() {
        return stmts.to_vec();
    }
    each_loop(stmts, |repeat, at| {
        let (walk, steps, others) = sunk(repeat)?;
        let free = vec![Kind::Loop(walk).at(at), Kind::Guard(steps.into()).at(at)];
        if others == Clearance::NONE {
            return Some(free);
        }
        let as_written = Block::new(vec![Kind::Loop(repeat.clone()).at(at)]);
        Some(vec![Kind::either(others.test(machine.ring), Block::new(free), as_written).at(at)])
    })
}

/// The loop without its guard, and the steps to guard after it, if it does nothing but move.
pub fn guard_after_scan(repeat: &Loop) -> Option<(Loop, Vec<Step>)> {
    let [Stmt { kind: Kind::Guard(_), .. }, _] = repeat.body.stmts() else { return None };
    let (scan, steps, others) = sunk(repeat)?;
    (others == Clearance::NONE).then_some((scan, steps))
}

/// The loop without guards, the steps to guard after it, and the room that it needs on the other sides.
fn sunk(repeat: &Loop) -> Option<(Loop, Vec<Step>, Clearance)> {
    let (step @ Stmt { kind: Kind::Move(by), .. }, work) = repeat.body.stmts().split_last()? else {
        return None;
    };
    let (axis, stride) = by.as_straight()?;
    let stops_beyond_wall = repeat.tests_first && repeat.stop == 0 && repeat.cell.on(axis) == 0;
    if !stops_beyond_wall || !repeat.body.effects().has_guards || work.iter().any(Stmt::moves) {
        return None;
    }
    let (ahead, mut needed) = (Wall::ahead(axis, stride), Clearance::NONE);
    let mut free = without_guards(work, &mut needed)?;
    let steps = certain_steps(work, ahead, 0)?;
    if needed.to(ahead) != Some(stride.abs()) || !leaves_tests_alone(&free, &repeat.cell, by) {
        return None;
    }
    needed.set(ahead, None);
    free.push(step.clone());
    let steps = steps.into_iter().map(|step| step.shifted(&-by)).collect();
    Some((repeat.with_body(Block::new(free)), steps, needed))
}

/// The steps toward a wall, in order, unless data decides whether one is taken.
fn certain_steps(stmts: &[Stmt], wall: Wall, mut numbering: i32) -> Option<Vec<Step>> {
    let mut found = Vec::new();
    for stmt in stmts {
        match &stmt.kind {
            Kind::Guard(steps) => {
                let toward = steps.iter().filter(|step| step.gap.wall == wall);
                found.extend(toward.map(|step| step.renumbered(numbering)));
            }
            Kind::Renumber(by) => numbering += by,
            _ => {
                for body in stmt.blocks().filter(|body| body.effects().needs.to(wall).is_some()) {
                    // The version for near a wall has all the steps of its stretch.
                    stmt.given_room()?;
                    found.extend(certain_steps(body.stmts(), wall, numbering)?);
                }
            }
        }
    }
    Some(found)
}

/// Whether the work is sure to end, and writes no cell that a later trip tests.
fn leaves_tests_alone(work: &[Stmt], tested: &Offset, by: &Offset) -> bool {
    let Some((axis, stride)) = by.as_straight() else { return false };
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
    fn a_walk_is_guarded_after_its_end() {
        let ir = ir_after("sink guards", "gf", ",[e+e].");
        assert!(
            ir.contains("while [0] {; [1] = [1] + 1; move 2; }; guard east -1, east 0"),
            "{ir}"
        );
    }

    #[test]
    fn a_walk_that_fills_its_own_way_keeps_its_guard() {
        assert!(ir_after("sink guards", "gf", ",[e+]").contains("while [0] {; guard"));
    }
}
