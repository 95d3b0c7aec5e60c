//! Applies the rules for single blocks from the inside out, folding each body first, so that
//! solving an inner loop lets its outer loop be solved in the same pass.
//!
//! The rules, and why each is sound, are in `once`, `solve` and `select`.

use super::fold;
use crate::analysis::BlockCache;
use crate::ir::{Block, Kind, Known, Stmt};
use crate::opt::context::Context;
use crate::opt::rewrite::Rewriter;
use crate::opt::rules::{once, select, solve};

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    simplify_all(cx, stmts, false)
}

pub fn run_with_selects(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    simplify_all(cx, stmts, true)
}

fn simplify_all(cx: &Context, stmts: &[Stmt], makes_selects: bool) -> Option<Vec<Stmt>> {
    let simplified: BlockCache<Kind, Kind> = cx.cache();
    let simplify_list = |rewriter: &Rewriter, stmts: &[Stmt]| {
        let inside =
            |body: &Block| if body.is_frozen() { Some(body.clone()) } else { rewriter.block(body) };
        let mut out = stmts.to_vec();
        for stmt in &mut out {
            let Some(first) = stmt.blocks().next() else { continue };
            let simplify_stmt =
                |_: &[Stmt]| Some(simplify(cx, stmt.map_blocks(inside)?, makes_selects));
            stmt.kind = simplified.get(first, &stmt.kind, simplify_stmt)?;
        }
        fold::shallow(cx, &out)
    };
    Rewriter::new(cx, &simplify_list).stmts(stmts)
}

fn simplify(cx: &Context, Stmt { kind, at }: Stmt, makes_selects: bool) -> Kind {
    let kind = match kind {
        Kind::Loop(repeat) if once::ends_at_once(&repeat) && cx.switches.is_on("once") => {
            once::as_if(cx.machine, repeat)
        }
        Kind::Loop(repeat) => solve::solve(cx, &repeat, at, |stmts| fold::shallow(cx, stmts))
            .unwrap_or(Kind::Loop(repeat)),
        other => other,
    };
    select::without_branch(cx, &kind, &Known::default(), makes_selects).map_or(kind, Kind::Assign)
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn four_nested_loops_go_in_one_pass() {
        let ir = ir_after("loops", "b", ",[->+++[->+++++[->++[->+<]<]<]<]");
        assert!(!ir.contains("while") && ir.contains("30*[0]"), "{ir}");
    }
}
