//! Checks a counted loop for overflow once, so that it can be solved.
//!
//! ```text
//! while [0] { check [0] >= 1; [0] = [0] - 1; check 255 - [1] >= 2; [1] = [1] + 2 }
//! →   if [0] > (255 - [1]) / 2 { the same } else { while [0] { [0] = [0] - 1; [1] = [1] + 2 } }
//! ```
//! Sound because each cell goes one way only, by the same amount on every iteration. If its headroom lasts for all the
//! iterations, none of its checks can fail.

use std::collections::BTreeMap;

use crate::ir::{Atom, Block, Expr, Kind, Loop, Offset, Stmt};
use crate::machine::Machine;
use crate::opt::context::Context;
use crate::opt::rewrite::each_loop;
use crate::source::Pos;

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    if !cx.machine.traps_overflow {
        return None;
    }
    each_loop(cx, stmts, |repeat, at| Some(vec![checked_once(cx.machine, repeat, at)?]))
}

/// How an iteration changes one cell.
struct Course {
    /// This holds at the start of the iteration.
    headroom: Expr,
    used: u64,
    step: u64,
}

fn courses(machine: &Machine, body: &[Stmt]) -> Option<BTreeMap<Offset, Course>> {
    let ring = machine.ring;
    let mut courses = BTreeMap::new();
    for pair in body.chunks(2) {
        let [Stmt { kind: Kind::Check(check), .. }, Stmt { kind: Kind::Assign(addition), .. }] =
            pair
        else {
            return None;
        };
        let (Atom::Cell(cell), _) = check.headroom.as_linear()? else { return None };
        let step = addition.get(cell).filter(|_| addition.len() == 1)?.as_increment_of(cell)?;
        let first = || Course { headroom: check.headroom.clone(), used: 0, step: 0 };
        let course = courses.entry(cell.clone()).or_insert_with(first);
        (course.used, course.step) = (course.used + check.count, ring.add(course.step, step));
        if course.headroom != check.headroom || course.used > ring.max() {
            return None;
        }
    }
    Some(courses)
}

fn checked_once(machine: &Machine, repeat: &Loop, at: Pos) -> Option<Stmt> {
    let courses = courses(machine, repeat.body.stmts()).filter(|_| repeat.tests_first)?;
    let iterations = repeat.test(machine).steps_to_zero(courses.get(&repeat.cell)?.step)?;
    let mut shortfalls = Vec::new();
    for Course { headroom, used, .. } in courses.into_values() {
        shortfalls.push(headroom.divided_by(used).less_than(&iterations));
    }
    let may_overflow = Expr::any(machine.ring, shortfalls);
    let additions = repeat.body.stmts().iter().skip(1).step_by(2).cloned().collect();
    let unchecked = Kind::Loop(repeat.with_body(Block::new(additions))).at(at);
    if may_overflow.is_zero() {
        return Some(unchecked);
    }
    let checked = Block::frozen(vec![Kind::Loop(repeat.clone()).at(at)]);
    Some(Kind::speculation(may_overflow, Block::new(vec![unchecked]), checked).at(at))
}
