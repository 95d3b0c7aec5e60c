//! Makes locals of the first tape's cells, in a program that keeps its variables there and its data in inner tapes.
//!
//! ```text
//! while [0] { [0] = [0] - 1; move -1; enter; turn 1; leave; move 1 }   →   while v1 { v1 = v1 - 1; enter; turn 1; leave }
//! ```
//! The pointer rests on a cell that holds a tape, and moves only to enter another.
//!
//! Sound because the level, and the first tape's pointer and axis, are known at every statement. A cell that holds a
//! tape stays in memory. Nothing else can see a cell of the first tape, since the program never goes above it.

use std::collections::{BTreeMap, BTreeSet};

use crate::analysis::BlockCache;
use crate::analysis::pointers::Pointers;
use crate::ir::{Block, Kind, Locals, Offset, Program, Stmt, push_move};
use crate::opt::context::Context;
use crate::source::Pos;
use crate::tuning::Threshold;

/// This leaves some for the pass `locals`.
const MAX_LOCALS: Threshold = Threshold::new(Locals::MOST / 2, 1..=3);

pub fn run(cx: &Context, program: &Program) -> Option<Program> {
    if !program.body.iter().any(Stmt::changes_level) {
        return None;
    }
    // The first time round only finds the cells.
    let mut survey = Rewriter::default();
    survey.stmts(&program.body, &mut Pointers::at_start(), &cx.cache())?;
    let home = survey.holders.first()?.clone();
    let (mut locals, mut names) = (program.locals, BTreeMap::new());
    for variable in survey.named.difference(&survey.holders).take(MAX_LOCALS.get()) {
        names.insert(variable.clone(), locals.take()?);
    }

    let mut body = Vec::new();
    push_move(&mut body, home.clone(), Pos(0));
    let mut rewriter = Rewriter { home, locals: names, ..Rewriter::default() };
    body.extend(rewriter.stmts(&program.body, &mut Pointers::at_start(), &cx.cache())?);
    Some(Program { locals, ..program.with_body(body) })
}

/// Its offsets are counted from the first tape's origin.
#[derive(Default)]
struct Rewriter {
    /// Where the pointer rests.
    home: Offset,
    locals: BTreeMap<Offset, Offset>,
    named: BTreeSet<Offset>,
    holders: BTreeSet<Offset>,
}

impl Rewriter {
    fn stmts(
        &mut self,
        stmts: &[Stmt],
        pointers: &mut Pointers,
        blocks: &BlockCache<(Block, Pointers), Pointers>,
    ) -> Option<Vec<Stmt>> {
        let mut out = Vec::with_capacity(stmts.len());
        for stmt in stmts {
            let was_outside = pointers.level? == 0;
            if was_outside && stmt.kind == Kind::Enter {
                let holder = pointers.current.place_from_origin()?;
                self.holders.insert(holder.clone());
                push_move(&mut out, holder - &self.home, stmt.at);
            }
            pointers.follow(&stmt.kind);
            let mut stmt = stmt.map_blocks(|body| {
                blocks.get_at_fixed_point(body, pointers, |stmts, end| {
                    Some(body.with(self.stmts(stmts, end, blocks)?))
                })
            })?;
            if pointers.level? < 0 || matches!(stmt.kind, Kind::Inspect(..)) {
                return None;
            }
            if pointers.level? > 0 {
                out.push(stmt);
                continue;
            }

            let (place, axis) = (pointers.current.place_from_origin()?, pointers.current.axis?);
            match stmt.kind {
                Kind::Move(_) | Kind::Turn(_) => {}
                Kind::Leave => {
                    let at = stmt.at;
                    out.push(stmt);
                    push_move(&mut out, &self.home - place, at);
                }
                _ => {
                    stmt.kind = stmt.kind.shifted(place, axis);
                    stmt.each_cell(|cell| {
                        self.named.extend(Some(cell.clone()).filter(|it| !it.is_local()))
                    });
                    let name =
                        |cell: &Offset| self.locals.get(cell).cloned().unwrap_or(cell - &self.home);
                    out.push(stmt.kind.renamed(&name).at(stmt.at));
                }
            }
        }
        Some(out)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn variables_beside_a_tape_become_locals() {
        let ir = ir_after("outer tape", "inuck", ">,[-<;^>+:>]<.");
        assert!(ir.starts_with("read v1; while v1 {; v1 = v1 - 1; enter"), "{ir}");
    }

    #[test]
    fn a_first_tape_that_is_walked_or_left_keeps_its_cells() {
        for source in [">,[-<;^>+:>]<.[>]", ">,[-<;^>+:>]<:."] {
            assert!(!ir_after("outer tape", "inuck", source).contains("v1"), "{source}");
        }
    }
}
