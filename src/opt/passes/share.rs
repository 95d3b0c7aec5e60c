//! Settles which blocks are one, before the rehearsal counts them.
//!
//! In a large program, blocks that the passes have made equal become one again, to be compiled once. In a
//! small one every place gets a block of its own, so that each is shaped by its own counts.
//!
//! Sound because a block does the same wherever it stands. Guards hold the numbers of their steps, so two
//! that could fail differently are not equal.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use crate::ir::{Block, Kind, Stmt};
use crate::machine::Machine;
use crate::opt::rewrite::{Results, Rewrite};
use crate::tuning::Threshold;

const MAX_UNSHARED_SIZE: Threshold = Threshold::new(6_000, 0..=40);

pub fn run(_: &Machine, stmts: &[Stmt]) -> Vec<Stmt> {
    match stmts.iter().map(Stmt::size).sum::<usize>() <= MAX_UNSHARED_SIZE.get() {
        true => copied(stmts),
        false => Sharer::default().stmts(stmts),
    }
}

fn copied(stmts: &[Stmt]) -> Vec<Stmt> {
    stmts.iter().map(|stmt| stmt.map_blocks(|block| Block::new(copied(block.stmts())))).collect()
}

#[derive(Default)]
struct Sharer {
    results: Results,
    /// By a hash of their statements. A block whose hash is taken by another just stays apart.
    distinct: FxHashMap<u64, Block>,
}

impl Rewrite for Sharer {
    fn results(&mut self) -> &mut Results {
        &mut self.results
    }

    fn stmts(&mut self, stmts: &[Stmt]) -> Vec<Stmt> {
        stmts.iter().map(|stmt| self.inside(stmt)).collect()
    }

    fn finish(&mut self, block: Block) -> Block {
        let mut hasher = FxHasher::default();
        kinds(&block).for_each(|kind| kind.hash(&mut hasher));
        let first = self.distinct.entry(hasher.finish()).or_insert_with(|| block.clone());
        if kinds(first).eq(kinds(&block)) { first.clone() } else { block }
    }
}

fn kinds(block: &Block) -> impl Iterator<Item = &Kind> {
    block.stmts().iter().map(|stmt| &stmt.kind)
}
