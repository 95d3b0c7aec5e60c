//! Lets each iteration of a loop that walks along an array rely on the one before.
//!
//! ```text
//! while [0] { [1] = 0, [10] = [1] + [10]; move -9 }
//! →   if [0] { [10] = [1] + [10]; move -9; while [0] { [10] = [1]; move -9 }; [10] = 0 }
//! ```
//! Sound because a constant that one iteration stores is still there when the next begins. If that next
//! iteration overwrites it without reading it, only the last iteration's store matters, and it is made after
//! the loop.

use crate::ir::{Assignment, Block, Kind, Loop, Stmt};
use crate::machine::Machine;
use crate::opt::context::Context;
use crate::opt::rewrite::each_loop;
use crate::source::Pos;
use crate::tuning::Threshold;

const MAX_WEIGHT: Threshold = Threshold::new(32, 0..=6);

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    each_loop(cx, stmts, |repeat, at| Some(vec![peel(cx.machine, repeat, at)?]))
}

fn peel(machine: &Machine, repeat: &Loop, at: Pos) -> Option<Stmt> {
    let (first, stride) = repeat.as_simple_walk().filter(|_| repeat.tests_first)?;
    let step = repeat.as_walk()?.step;
    let inherited = repeat.body.leaves();
    let later = first.map(|_, value| inherited.simplify(value));
    let mut sunk = first.clone();
    sunk.retain(|cell, value| {
        let next = cell - stride;
        let is_unread =
            next != repeat.cell && later.iter().all(|(_, x)| !x.reads(|read| *read == next));
        // The cell that overwrites it must keep its own store.
        let is_overwritten =
            later.writes(&next) && first.get(&next).is_some_and(|x| x.as_constant().is_none());
        value.as_constant().is_some() && is_overwritten && is_unread
    });
    if (sunk.is_empty() && later.weight() == first.weight()) || first.weight() > MAX_WEIGHT.get() {
        return None;
    }
    let without_sunk = |assignment: &Assignment| {
        let mut kept = assignment.clone();
        kept.retain(|cell, _| !sunk.writes(cell));
        Kind::Assign(kept).at(at)
    };
    let body = Block::new(vec![without_sunk(&later), step.clone()]);
    let rest = Kind::Loop(repeat.with_body(body)).at(at);
    let last = (!sunk.is_empty()).then(|| Kind::Assign(sunk.shifted(&-stride, 0)).at(at));
    let stmts = [without_sunk(first), step.clone(), rest].into_iter().chain(last).collect();
    Some(Kind::when(repeat.test(machine), stmts).at(at))
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn a_shift_clears_only_its_last_cell() {
        let expected = "read [0]; read [3]; if [0] {; [3] = [1] + [3]; move -2; while [0] {; [3] = [1]; move -2; }; [3] = 0; }";
        assert_eq!(ir_after("peel", "b", ",>>>,<<<[>[->>+<<]<<<]"), expected);
    }
}
