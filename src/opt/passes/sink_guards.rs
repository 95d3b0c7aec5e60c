//! Lets each walk run through the wall ahead, and guards it after its end.
//!
//! ```text
//! while [0] { guard east 1, east 2; [1] = 0; move 2 }   →   while [0] { [1] = 0; move 2 }; guard east -1, east 0
//! ```
//! The other walls come no nearer, so they are tested once, and the loop is kept as written for when one is near.
//!
//! Sound by [the rule](crate::opt::rules::sink) that it applies.

use crate::ir::{Block, Clearance, Kind, Stmt};
use crate::opt::context::Context;
use crate::opt::rewrite::each_loop;
use crate::opt::rules::sink::sunk;

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    let machine = cx.machine;
    machine.walls()?;
    each_loop(cx, stmts, |repeat, at| {
        let (walk, guard, others) = sunk(repeat)?;
        let free = vec![Kind::Loop(walk).at(at), Kind::Guard(guard).at(at)];
        if others == Clearance::NONE {
            return Some(free);
        }
        let as_written = Block::fallback(vec![Kind::Loop(repeat.clone()).at(at)]);
        let lacks_room = others.test(machine.ring).zero();
        Some(vec![Kind::speculation(lacks_room, Block::new(free), as_written).at(at)])
    })
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn a_walk_is_guarded_after_its_end() {
        let ir = ir_after("sink guards", "gf", ",[e+e].");
        let expected = "while [0] {; [1] = [1] + 1; move 2; }; guard east -1, east 0";
        assert!(ir.contains(expected), "{ir}");
    }

    #[test]
    fn a_walk_that_fills_its_own_way_keeps_its_guard() {
        assert!(ir_after("sink guards", "gf", ",[e+]").contains("while [0] {; guard"));
    }
}
