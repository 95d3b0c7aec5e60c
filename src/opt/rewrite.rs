//! Traversals for passes whose result for a block does not depend on where it stands. Each rewrites a distinct block
//! once, and returns `None` if the budget runs out.

use super::context::Context;
use crate::analysis::BlockCache;
use crate::ir::{Block, Kind, Loop, Stmt};
use crate::source::Pos;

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
    LoopRewriter { cx, rule, blocks: cx.cache(), loops: cx.cache() }.changed(stmts)?
}

/// Most rules find little to do, so this copies only the lists that change.
struct LoopRewriter<'a, R> {
    cx: &'a Context<'a>,
    rule: R,
    blocks: BlockCache<'a, Block>,
    loops: BlockCache<'a, Option<Vec<Stmt>>, Loop>,
}

impl<R: Fn(&Loop, Pos) -> Option<Vec<Stmt>>> LoopRewriter<'_, R> {
    /// Returns `Some(None)` if nothing has changed.
    fn changed(&self, stmts: &[Stmt]) -> Option<Option<Vec<Stmt>>> {
        let (mut out, mut copied) = (Vec::new(), 0);
        for (i, old) in stmts.iter().enumerate().filter(|(_, stmt)| stmt.has_blocks()) {
            let new = old.map_blocks(|body| self.block(body))?;
            let mut replacement = None;
            if let Kind::Loop(repeat) = &new.kind {
                replacement =
                    self.loops.get(&repeat.body, repeat, |_| Some((self.rule)(repeat, old.at)))?;
            }
            if replacement.is_some() || !new.blocks().eq(old.blocks()) {
                out.extend_from_slice(&stmts[copied..i]);
                out.extend(replacement.unwrap_or_else(|| vec![new]));
                copied = i + 1;
            }
        }
        if copied == 0 {
            return Some(None);
        }
        out.extend_from_slice(&stmts[copied..]);
        Some(Some(out))
    }

    fn block(&self, block: &Block) -> Option<Block> {
        if !block.effects().has_loops {
            return Some(block.clone());
        }
        self.blocks.get(block, &(), |stmts| match self.changed(stmts)? {
            Some(stmts) => Some(self.cx.rebuilt(block, stmts)),
            None => Some(block.clone()),
        })
    }
}
