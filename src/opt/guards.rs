//! Gets the grid's edge checks out of the way.
//!
//! ```text
//! while [0] { [0] = [0] - 1; guard [1, 0]; [1] = [1] + 1; guard [0, 0] }
//! →   if [0] { guard [1, 0]; while [0] { [0] = [0] - 1; [1] = [1] + 1 } }
//! ```
//! Steps to places known to be on the grid lose their check, and the rest rise above arithmetic and
//! out of fixed loops. A fixed stretch that still has checks inside blocks is written twice: without
//! any, for when all its steps have room, and as it is, for near the edge.
//!
//! Sound because memory cannot be seen after an error, so a check may pass anything but output,
//! input, another check or a loop that might not end; and a check at the head of a loop that does
//! not move gives the same answer on every trip.

use super::rewrite::each_list;
use crate::ir::{Block, Expr, Kind, Loop, Step, Stmt, walk};
use crate::machine::Machine;

pub fn run(machine: &Machine, stmts: &[Stmt]) -> Vec<Stmt> {
    let Some(side) = machine.walls() else { return stmts.to_vec() };
    split(machine, Safe::whole_grid(side), &merge(machine, stmts))
}

/// Solving a loop brings together the checks before and after it.
pub fn merge(machine: &Machine, stmts: &[Stmt]) -> Vec<Stmt> {
    let Some(side) = machine.walls() else { return stmts.to_vec() };
    hoist(machine, stmts, &mut Safe::whole_grid(side))
}

/// A rectangle, relative to the pointer: no step that lands within these bounds leaves the grid.
/// Each bound holds by itself, even if the rectangle is empty.
#[derive(Clone, Copy, PartialEq)]
struct Safe {
    low: [i32; 2],
    high: [i32; 2],
}

impl Safe {
    /// The pointer is never moved to a place that was not checked.
    const POINTER: Safe = Safe { low: [0; 2], high: [0; 2] };

    fn whole_grid(side: i32) -> Safe {
        Safe { low: [0; 2], high: [side - 1; 2] }
    }

    /// Returns whether that was news.
    fn include(&mut self, to: [i32; 2]) -> bool {
        let before = *self;
        self.low = [0, 1].map(|axis| self.low[axis].min(to[axis]));
        self.high = [0, 1].map(|axis| self.high[axis].max(to[axis]));
        *self != before
    }

    /// Goes past `stmt`, taking no account of its checks.
    fn pass(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            Kind::Move(by) => {
                let shift = |corner: [i32; 2]| [corner[0] - by.on(0), corner[1] - by.on(1)];
                *self = Safe { low: shift(self.low), high: shift(self.high) };
            }
            // A walk in one direction comes no nearer to the walls on the other sides.
            Kind::Loop(repeat) if stmt.moves() => {
                let Some(stride) = repeat.stride() else { return *self = Self::POINTER };
                for axis in 0..2 {
                    match stride.on(axis as i32) {
                        ..0 => self.low[axis] = 0,
                        1.. => self.high[axis] = 0,
                        0 => {}
                    }
                }
            }
            _ if stmt.moves() => *self = Self::POINTER,
            _ => {}
        }
    }
}

fn hoist(machine: &Machine, stmts: &[Stmt], safe: &mut Safe) -> Vec<Stmt> {
    let mut out: Vec<Stmt> = Vec::with_capacity(stmts.len());
    // Assignments that a later check may yet overtake.
    let mut arithmetic = Vec::new();
    for stmt in stmts.iter().cloned() {
        match stmt.kind {
            Kind::Assign(_) => arithmetic.push(stmt),
            Kind::Guard(mut steps) => {
                steps.retain(|step| safe.include(step.to));
                match out.last_mut() {
                    Some(Stmt { kind: Kind::Guard(earlier), .. }) => earlier.extend(steps),
                    _ if steps.is_empty() => {}
                    _ => out.push(Kind::Guard(steps).at(stmt.at)),
                }
            }
            _ => {
                out.append(&mut arithmetic);
                safe.pass(&stmt);
                let stmt = stmt
                    .map_blocks(|body| body.with(hoist(machine, body.stmts(), &mut safe.clone())));
                hoist_out_of_loop(machine, stmt, &mut out);
            }
        }
    }
    out.append(&mut arithmetic);
    out
}

fn hoist_out_of_loop(machine: &Machine, stmt: Stmt, out: &mut Vec<Stmt>) {
    let starts_with_guard =
        |body: &Block| matches!(body.stmts(), [Stmt { kind: Kind::Guard(_), .. }, ..]);
    match stmt.kind {
        Kind::Loop(repeat) if !repeat.body.effects().moves && starts_with_guard(&repeat.body) => {
            let test = repeat.test(machine);
            let mut guard = repeat.body.stmts().to_vec();
            let body = Block::new(guard.split_off(1));
            guard.push(Kind::Loop(Loop { body, ..repeat }).at(stmt.at));
            match repeat.tests_first {
                true => out.push(Kind::when(test, guard).at(stmt.at)),
                false => out.append(&mut guard),
            }
        }
        _ => out.push(stmt),
    }
}

/// Gives each fixed stretch with checks inside blocks a copy that has none.
fn split(machine: &Machine, mut safe: Safe, stmts: &[Stmt]) -> Vec<Stmt> {
    let mut out = Vec::with_capacity(stmts.len());
    let mut stmts = stmts.iter().cloned().peekable();
    while stmts.peek().is_some() {
        let stretch: Vec<Stmt> =
            std::iter::from_fn(|| stmts.next_if(|stmt| !stmt.moves())).collect();
        let has_inner_guards = |stmt: &Stmt| stmt.blocks().any(|body| body.effects().has_guards);
        if stretch.iter().any(has_inner_guards) {
            let (room, at) = (room_for(machine, safe, &stretch), stretch[0].at);
            let near_the_edge = Expr::constant(machine.ring, 1).minus(&room);
            out.push(Kind::when(room, unguarded(&stretch)).at(at));
            out.push(Kind::when(near_the_edge, stretch).at(at));
        } else {
            out.extend(stretch);
        }
        if let Some(moving) = stmts.next() {
            safe.pass(&moving);
            out.push(moving.map_blocks(|body| body.with(split(machine, safe, body.stmts()))));
        }
    }
    out
}

/// 1 if every step of the stretch lands on the grid.
fn room_for(machine: &Machine, safe: Safe, stretch: &[Stmt]) -> Expr {
    let mut needed = safe;
    walk(stretch, &mut |stmt, _| {
        if let Kind::Guard(steps) = &stmt.kind {
            steps.iter().for_each(|&Step { to, .. }| _ = needed.include(to));
        }
    });
    let mut distances = Vec::new();
    for (needed, known) in [(needed.low, safe.low), (needed.high, safe.high)] {
        for axis in (0..2).filter(|&axis| needed[axis] != known[axis]) {
            distances.push((axis as i32, needed[axis]));
        }
    }
    Expr::room(machine.ring, distances)
}

fn unguarded(stretch: &[Stmt]) -> Vec<Stmt> {
    each_list(stretch, |mut stmts| {
        stmts.retain(|stmt| !matches!(stmt.kind, Kind::Guard(_)));
        stmts
    })
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn steps_near_the_start_need_no_check() {
        assert!(!ir_after("guards", "gf", ",[-enn+wss]e.").contains("guard"));
    }

    #[test]
    fn a_check_stays_behind_output() {
        let expected = "write [0]; guard [-1, 0]; [0] = [0] + 1";
        assert_eq!(ir_after("guards", "gf", ".+w"), expected);
    }
}
