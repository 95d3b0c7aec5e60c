//! Rewrites each distinct block once.

use rustc_hash::FxHashMap;

use crate::ir::{Block, Kind, Loop, Stmt};
use crate::source::Pos;

/// A pass whose result for a block does not depend on where the block stands.
pub trait Rewrite: Sized {
    fn results(&mut self) -> &mut Results;

    fn stmts(&mut self, stmts: &[Stmt]) -> Vec<Stmt>;

    /// A last look at each rewritten block.
    fn finish(&mut self, block: Block) -> Block {
        block
    }

    fn block(&mut self, block: &Block) -> Block {
        if let Some(result) = self.results().get(block) {
            return result.clone();
        }
        let stmts = self.stmts(block.stmts());
        let result = self.finish(block.with(stmts));
        self.results().insert(block.clone(), result.clone());
        result
    }

    /// The statement, with its blocks rewritten.
    fn inside(&mut self, stmt: &Stmt) -> Stmt {
        stmt.map_blocks(|block| self.block(block))
    }
}

pub type Results = FxHashMap<Block, Block>;

/// Offers each list of statements to `rule`, inner before outer.
pub fn each_list(stmts: &[Stmt], rule: impl FnMut(Vec<Stmt>) -> Vec<Stmt>) -> Vec<Stmt> {
    struct BottomUp<R>(R, Results);

    impl<R: FnMut(Vec<Stmt>) -> Vec<Stmt>> Rewrite for BottomUp<R> {
        fn results(&mut self) -> &mut Results {
            &mut self.1
        }

        fn stmts(&mut self, stmts: &[Stmt]) -> Vec<Stmt> {
            let stmts = stmts.iter().map(|stmt| self.inside(stmt)).collect();
            self.0(stmts)
        }
    }
    BottomUp(rule, Results::default()).stmts(stmts)
}

/// Offers the statements of each excursion to `rule`.
pub fn each_excursion(stmts: Vec<Stmt>, rule: impl Fn(&[Stmt]) -> Vec<Stmt>) -> Vec<Stmt> {
    if !stmts.iter().any(Stmt::has_excursions) {
        return stmts;
    }
    each_list(&stmts, |mut stmts| {
        for stmt in &mut stmts {
            if let Kind::Excursion(away) = &mut stmt.kind {
                *away = away.with(rule(away.stmts()));
            }
        }
        stmts
    })
}

/// Offers each distinct loop to `rule`, inner before outer, to be replaced by what it returns.
pub fn each_loop(stmts: &[Stmt], rule: impl FnMut(&Loop, Pos) -> Option<Vec<Stmt>>) -> Vec<Stmt> {
    let mut rewriter =
        LoopRewriter { rule, blocks: Results::default(), loops: FxHashMap::default() };
    rewriter.changed(stmts).unwrap_or_else(|| stmts.to_vec())
}

/// Most rules find little to do, so this copies only the lists that change.
struct LoopRewriter<R> {
    rule: R,
    blocks: Results,
    loops: FxHashMap<Loop, Option<Vec<Stmt>>>,
}

impl<R: FnMut(&Loop, Pos) -> Option<Vec<Stmt>>> LoopRewriter<R> {
    fn changed(&mut self, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
        let (mut out, mut copied) = (Vec::new(), 0);
        for (i, stmt) in stmts.iter().enumerate().filter(|(_, stmt)| stmt.has_blocks()) {
            let is_same = stmt.blocks().all(|body| self.block(body) == *body);
            let inside = (!is_same).then(|| stmt.map_blocks(|body| self.block(body)));
            let replacement = match &inside.as_ref().unwrap_or(stmt).kind {
                Kind::Loop(repeat) => self
                    .loops
                    .entry(repeat.clone())
                    .or_insert_with(|| (self.rule)(repeat, stmt.at))
                    .as_deref(),
                _ => None,
            };
            if let Some(new) = replacement.or(inside.as_ref().map(std::slice::from_ref)) {
                out.extend_from_slice(&stmts[copied..i]);
                out.extend_from_slice(new);
                copied = i + 1;
            }
        }
        (copied > 0).then(|| [&out, &stmts[copied..]].concat())
    }

    fn block(&mut self, block: &Block) -> Block {
        if !block.effects().has_loops {
            return block.clone();
        }
        if let Some(result) = self.blocks.get(block) {
            return result.clone();
        }
        let result =
            self.changed(block.stmts()).map_or_else(|| block.clone(), |stmts| block.with(stmts));
        self.blocks.insert(block.clone(), result.clone());
        result
    }
}
