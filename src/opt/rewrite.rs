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
pub fn each_loop(
    stmts: &[Stmt],
    mut rule: impl FnMut(&Loop, Pos) -> Option<Vec<Stmt>>,
) -> Vec<Stmt> {
    let mut results: FxHashMap<Loop, Option<Vec<Stmt>>> = FxHashMap::default();
    each_list(stmts, |stmts| {
        let mut out = Vec::with_capacity(stmts.len());
        for stmt in stmts {
            let replacement = match &stmt.kind {
                Kind::Loop(repeat) => results
                    .entry(repeat.clone())
                    .or_insert_with(|| rule(repeat, stmt.at))
                    .as_deref(),
                _ => None,
            };
            match replacement {
                Some(replacement) => out.extend_from_slice(replacement),
                None => out.push(stmt),
            }
        }
        out
    })
}
