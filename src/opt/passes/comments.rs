//! Drops loops that stand where no loop can be entered, which is how comments are written.
//!
//! ```text
//! [Version 2.] +[>][-]   →   +[>]
//! ```
//! This comes first because prose is full of turns and moves that would spoil the choice of storage.
//!
//! Sound because every cell is zero until one is changed, and a loop ends on the value that skips
//! the next loop on the same cell.

use crate::ir::{Kind, Offset, Stmt};
use crate::opt::context::Context;
use crate::opt::rewrite::each_list;

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    let stmts = drop_comments(stmts.to_vec(), cx.machine.exit_value == 0);
    each_list(cx, &stmts, |body| Some(drop_comments(body, false)))
}

/// While `is_blank`, every cell holds the value that ends a loop.
fn drop_comments(mut stmts: Vec<Stmt>, mut is_blank: bool) -> Vec<Stmt> {
    let mut stopped_on: Option<Offset> = None;
    stmts.retain(|stmt| {
        match &stmt.kind {
            Kind::Loop(repeat) => {
                if repeat.tests_first && (is_blank || stopped_on.as_ref() == Some(&repeat.cell)) {
                    return false;
                }
                (is_blank, stopped_on) = (false, Some(repeat.cell.clone()));
            }
            Kind::Write(_) | Kind::Print(_) | Kind::Guard(_) => {}
            Kind::Turn(_) => stopped_on = stopped_on.take().filter(Offset::is_here),
            Kind::Move(_) | Kind::Enter | Kind::Leave => stopped_on = None,
            _ => (is_blank, stopped_on) = (false, None),
        }
        true
    });
    stmts
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn a_loop_after_a_change_stays() {
        let expected = "move 1; read [0]; while [0] {; write [0]; }";
        assert_eq!(ir_after("comments", "b", "[.]>[,],[.][,]"), expected);
    }
}
