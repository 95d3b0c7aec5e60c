//! Drops visits to other tapes that do nothing there.
//!
//! ```text
//! leave; move 1; enter; leave; move -1; enter; write [0]   →   write [0]
//! ```
//! Sound because each tape keeps its pointer while the program is elsewhere, and a count that its parent has not
//! heard of yet is heard at the next `leave`, before the parent can be seen.

use crate::ir::{Kind, Program, Stmt};
use crate::opt::rewrite::each_list;

pub fn run(program: &Program) -> Option<Program> {
    let changes_level = program.body.iter().any(Stmt::changes_level);
    changes_level.then(|| program.with_body(each_list(&program.body, without_idle_visits)))
}

fn without_idle_visits(stmts: Vec<Stmt>) -> Vec<Stmt> {
    let mut out: Vec<Stmt> = Vec::with_capacity(stmts.len());
    for stmt in stmts {
        match (out.last_mut().map(|last| &mut last.kind), &stmt.kind) {
            (Some(Kind::Enter), Kind::Leave) | (Some(Kind::Leave), Kind::Enter) => _ = out.pop(),
            (Some(Kind::Move(sum)), Kind::Move(by)) if !sum.is_unwieldy() => {
                *sum = &*sum + by;
                if sum.is_here() {
                    out.pop();
                }
            }
            _ => out.push(stmt),
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn only_a_visit_that_changes_nothing_goes() {
        assert_eq!(ir_after("visits", "inuck", ";;:::>;:<;."), "write [0]");
        assert_eq!(ir_after("visits", "inuck", ";>:"), "enter; move 1; leave");
    }
}
