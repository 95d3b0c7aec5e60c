//! Makes a scan of a walk that looks for some value other than the one that ends loops.
//!
//! ```text
//! while [0] { [0] = [0] - 1, [1] = [1] + 1; move 1 }
//! →   [0] = [0] - 1; while [0] + 1 { move 1 }; [0] = [0] + 1
//! ```
//! Sound because each iteration takes back what the one before added to its cell, so the cells passed end as they
//! began, and each is tested with that amount added. Only the first and the last cell change.

use crate::ir::{Assignment, Block, Kind, Loop, Stmt, Walk};
use crate::opt::context::Context;
use crate::opt::rewrite::each_loop;

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    let ring = cx.machine.ring;
    each_loop(cx, stmts, |repeat, at| {
        let Walk { work, step, stride, .. } = repeat.as_walk()?;
        let (guards, rest) = work.split_at(work.iter().position(|stmt| !stmt.is_guard())?);
        let additions = Assignment::sole(rest)?;
        let (cell, next) = (&repeat.cell, &repeat.cell + stride);
        let taken_back = additions.get(cell)?.as_increment_of(cell)?;
        let added = additions.get(&next)?.as_increment_of(&next)?;
        if !repeat.tests_first || additions.len() != 2 || ring.add(added, taken_back) != 0 {
            return None;
        }
        let add = |amount| Kind::addition(ring, cell, amount);
        let body = Block::new([guards, std::slice::from_ref(step)].concat());
        let exit_value = ring.add(repeat.exit_value, taken_back);
        let scan = Loop { exit_value, ..repeat.with_body(body) };
        Some(vec![add(taken_back).at(at), Kind::Loop(scan).at(at), add(added).at(at)])
    })
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn a_search_for_minus_one_writes_nothing() {
        assert_eq!(ir_after("fold", "b", ",+[->+]-"), "read [0]; while [0] + 1 {; move 1; }");
    }
}
