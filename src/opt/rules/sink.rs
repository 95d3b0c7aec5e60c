//! Moves the guard of a walk to after its end. The walk is then the same as on an endless line.
//!
//! Sound because every cell beyond a wall is zero, and the walk writes none that it will test, so it ends straight
//! after the iteration that should have failed. That iteration is only arithmetic, which nothing can see after an
//! error, and the steps that it takes toward the wall do not depend on data. If there is no iteration, the pointer is
//! within the walls, and the guard asks no more than that.

use crate::ir::{
    Block, Clearance, Effects, Guard, Kind, Loop, Step, Stmt, Walk, Wall, without_guards,
};

/// The loop without its guard, and the steps to guard after it, if it does nothing but move.
pub fn guard_after_scan(repeat: &Loop) -> Option<(Loop, Guard)> {
    let [Stmt { kind: Kind::Guard(_), .. }, _] = repeat.body.stmts() else { return None };
    let (scan, guard, others) = sunk(repeat)?;
    (others == Clearance::NONE).then_some((scan, guard))
}

/// The loop without guards, the steps to guard after it, and the room that it needs on the other sides.
pub fn sunk(repeat: &Loop) -> Option<(Loop, Guard, Clearance)> {
    let walk @ Walk { work, step, stride: by, .. } = repeat.as_walk()?;
    let (axis, stride) = by.as_straight()?;
    let stops_beyond_wall =
        repeat.tests_first && repeat.exit_value == 0 && repeat.cell.on(axis) == 0;
    if !stops_beyond_wall || !repeat.body.effects().has_guards {
        return None;
    }
    let (ahead, mut needed) = (Wall::ahead(axis, stride), Clearance::NONE);
    let mut free = without_guards(work, &mut needed)?;
    let steps = certain_steps(work, ahead, 0)?;
    let is_sure_to_end = Effects::of(&free).is_simple(usize::MAX);
    if needed.to(ahead) != Some(stride.abs()) || !is_sure_to_end || !walk.leaves_tests_alone() {
        return None;
    }
    needed.set(ahead, None);
    free.push(step.clone());
    Some((repeat.with_body(Block::new(free)), Guard::of(steps).shifted(&-by), needed))
}

/// The steps toward a wall, in order, unless data decides whether one is taken.
fn certain_steps(stmts: &[Stmt], wall: Wall, mut numbering: i32) -> Option<Vec<Step>> {
    let mut found = Vec::new();
    for stmt in stmts {
        match &stmt.kind {
            Kind::Guard(guard) => {
                let toward = guard.steps.iter().filter(|step| step.gap.wall == wall);
                found.extend(toward.map(|step| step.renumbered(numbering)));
                numbering += guard.renumbering;
            }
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
