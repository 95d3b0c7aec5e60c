//! Traversals for passes whose result for a block does not depend on where it stands. Each rewrites a distinct block
//! once, and returns `None` if the budget runs out.

use super::context::Context;
use crate::analysis::BlockCache;
use crate::ir::{Block, Kind, Loop, Stmt};
use crate::source::Pos;

/// A pass that needs only statements.
pub type OnBody = fn(&Context, &[Stmt]) -> Option<Vec<Stmt>>;

type ListRule<'a> = &'a dyn Fn(&Rewriter, &[Stmt]) -> Option<Vec<Stmt>>;

/// Goes from the outside in. Its rule rewrites one list, and asks for the blocks in that as it needs them.
pub struct Rewriter<'a> {
    pub cx: &'a Context<'a>,
    rule: ListRule<'a>,
    blocks: BlockCache<'a, Block>,
}

impl<'a> Rewriter<'a> {
    pub fn new(cx: &'a Context, rule: ListRule<'a>) -> Self {
        Self { cx, rule, blocks: cx.cache() }
    }

    pub fn stmts(&self, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
        (self.rule)(self, stmts)
    }

    pub fn block(&self, block: &Block) -> Option<Block> {
        self.blocks.get(block, &(), |stmts| Some(self.cx.rebuilt(block, self.stmts(stmts)?)))
    }

    /// Returns the statement with its blocks rewritten.
    pub fn inside(&self, stmt: &Stmt) -> Option<Stmt> {
        stmt.map_blocks(|block| self.block(block))
    }
}

/// Offers each list of statements to `rule`, inner before outer.
pub fn each_list(
    cx: &Context,
    stmts: &[Stmt],
    rule: impl Fn(Vec<Stmt>) -> Option<Vec<Stmt>>,
) -> Option<Vec<Stmt>> {
    let bottom_up = |rewriter: &Rewriter, stmts: &[Stmt]| {
        let mut out = Vec::with_capacity(stmts.len());
        for stmt in stmts {
            out.push(rewriter.inside(stmt)?);
        }
        rule(out)
    };
    Rewriter::new(cx, &bottom_up).stmts(stmts)
}

/// Offers each distinct loop to `rule`, inner before outer. If that returns statements, they replace the loop.
pub fn each_loop(
    cx: &Context,
    stmts: &[Stmt],
    rule: impl Fn(&Loop, Pos) -> Option<Vec<Stmt>>,
) -> Option<Vec<Stmt>> {
    let replacements = cx.cache();
    let bottom_up = |rewriter: &Rewriter, stmts: &[Stmt]| {
        let mut out = Vec::with_capacity(stmts.len());
        for stmt in stmts {
            let has_loops = stmt.blocks().any(|body| body.effects().has_loops);
            let stmt = if has_loops { rewriter.inside(stmt)? } else { stmt.clone() };
            let mut replacement = None;
            if let Kind::Loop(repeat) = &stmt.kind {
                replacement =
                    replacements.get(&repeat.body, repeat, |_| Some(rule(repeat, stmt.at)))?;
            }
            match replacement {
                Some(stmts) => out.extend(stmts),
                None => out.push(stmt),
            }
        }
        Some(out)
    };
    Rewriter::new(cx, &bottom_up).stmts(stmts)
}

/// Runs a pass on the statements, and then on each excursion and visit as if that were a program.
pub fn in_every_tape(cx: &Context, stmts: &[Stmt], pass: OnBody) -> Option<Vec<Stmt>> {
    let result = pass(cx, stmts);
    if !stmts.iter().any(Stmt::goes_away) {
        return result;
    }
    each_list(cx, result.as_deref().unwrap_or(stmts), |mut stmts| {
        for stmt in &mut stmts {
            match &mut stmt.kind {
                Kind::Excursion(away) => {
                    if let Some(result) = pass(cx, cx.budget.read(away.stmts())?) {
                        *away = away.with(result);
                    }
                }
                Kind::Visit(visit) if visit.body.effects().height > 0 => {
                    // The changes of level tell the pass that other code has the tape before and after.
                    let [enter, leave] = [Kind::Enter, Kind::Leave].map(|kind| [kind.at(stmt.at)]);
                    let whole = [&enter, visit.body.stmts(), &leave].concat();
                    let result = in_every_tape(cx, cx.budget.read(&whole)?, pass);
                    let inside = result.as_deref().and_then(|it| it.strip_prefix(&enter));
                    if let Some(inside) = inside.and_then(|it| it.strip_suffix(&leave)) {
                        visit.body = visit.body.with(inside.to_vec());
                    }
                }
                _ => {}
            }
        }
        Some(stmts)
    })
}
