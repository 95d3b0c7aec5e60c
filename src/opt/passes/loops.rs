//! Solves loops from the inside out, folding each body first, so that solving an inner loop lets its outer loop be solved
//! in the same pass.
//!
//! The reasons that it is sound are in its rules: `once`, `solve`, `phases` and `select`.

use super::fold;
use crate::analysis::BlockCache;
use crate::ir::{Assignment, Atom, Block, Kind, Known, Offset, Stmt};
use crate::opt::context::Context;
use crate::opt::rules::{once, phases, select, solve};

/// Solves only counted loops, and adds no flags, so that the passes for branches still find theirs.
pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    Simplifier::new(cx, false).stmts(stmts, false)
}

pub fn run_with_selects(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    Simplifier::new(cx, true).stmts(stmts, cx.switches.is_on("phases"))
}

/// A loop's flag is looked for in so many statements before it.
const MAX_LOOK_BACK: usize = 8;

struct Simplifier<'a> {
    cx: &'a Context<'a>,
    makes_selects: bool,
    /// Each result also depends on whether phases were looked for, inside it and in itself.
    blocks: BlockCache<'a, Block, bool>,
    statements: BlockCache<'a, Kind, (Kind, [bool; 2])>,
}

impl<'a> Simplifier<'a> {
    fn new(cx: &'a Context, makes_selects: bool) -> Self {
        Self { cx, makes_selects, blocks: cx.cache(), statements: cx.cache() }
    }

    fn stmts(&self, stmts: &[Stmt], finds_phases: bool) -> Option<Vec<Stmt>> {
        let mut out = stmts.to_vec();
        for (i, stmt) in stmts.iter().enumerate() {
            let Some(first) = stmt.blocks().next() else { continue };
            let has_phases = finds_phases && !is_branch_on_flag(&out[..i], stmt);
            let simplify = |_: &[Stmt]| {
                let stmt = stmt.map_blocks(|body| self.block(body, finds_phases))?;
                self.statement(stmt, has_phases)
            };
            let key = (stmt.kind.clone(), [finds_phases, has_phases]);
            out[i].kind = self.statements.get(first, &key, simplify)?;
        }
        fold::shallow(self.cx, &out)
    }

    fn block(&self, body: &Block, finds_phases: bool) -> Option<Block> {
        if body.is_frozen() {
            return Some(body.clone());
        }
        // A loop that is kept as a fallback would be solved again and again.
        let finds_phases = finds_phases && !body.is_fallback();
        self.blocks.get(body, &finds_phases, |stmts| {
            Some(self.cx.rebuilt(body, self.stmts(stmts, finds_phases)?))
        })
    }

    fn statement(&self, Stmt { mut kind, at }: Stmt, finds_phases: bool) -> Option<Kind> {
        let cx = self.cx;
        if let Kind::Loop(repeat) = &kind {
            if once::ends_at_once(repeat) && cx.switches.is_on("once") {
                kind = once::as_if(cx.machine, repeat.clone());
            } else if let Some(solved) = solve::solve(cx, repeat, at, |it| fold::shallow(cx, it)) {
                kind = solved;
            } else if let Some(solved) = solve::stepping(cx, repeat, at) {
                kind = solved;
            } else if finds_phases && let Some(stmts) = phases::solved(cx, repeat, at) {
                return Some(Kind::always(cx.machine.ring, self.stmts(&stmts, false)?));
            }
        }
        let select = select::without_branch(cx, &kind, &Known::default(), self.makes_selects);
        Some(select.map_or(kind, Kind::Assign))
    }
}

/// Whether the statement is a loop that counts down what was last set as a flag. It most likely runs once at most, and
/// its phases would only hide that from the loop around it.
fn is_branch_on_flag(earlier: &[Stmt], stmt: &Stmt) -> bool {
    let Kind::Loop(repeat) = &stmt.kind else { return false };
    let cell = &repeat.cell;
    if !only_steps(&repeat.body, cell) {
        return false;
    }
    for stmt in earlier.iter().rev().take(MAX_LOOK_BACK) {
        match &stmt.kind {
            Kind::Assign(assignment) if assignment.writes(cell) => {
                return sets_flag(assignment, cell);
            }
            _ if stmt.blocks().any(|body| body.effects().writes.contains(cell)) => {
                let is_branch = !matches!(stmt.kind, Kind::Loop(_)) && !stmt.is_speculation();
                return is_branch && stmt.blocks().all(|body| only_steps(body, cell));
            }
            _ => {}
        }
    }
    false
}

/// Whether the block changes the cell only by adding constants, whichever way it goes.
fn only_steps(body: &Block, cell: &Offset) -> bool {
    body.stmts().iter().all(|stmt| match &stmt.kind {
        Kind::Assign(it) => it.get(cell).is_none_or(|value| value.as_increment_of(cell).is_some()),
        _ => !stmt.blocks().any(|inner| inner.effects().writes.contains(cell)),
    })
}

fn sets_flag(assignment: &Assignment, cell: &Offset) -> bool {
    let Some(value) = assignment.get(cell) else { return false };
    value.atoms().any(Atom::is_flag)
        && value.atoms().all(|atom| atom.is_flag() || *atom == Atom::Cell(cell.clone()))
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
