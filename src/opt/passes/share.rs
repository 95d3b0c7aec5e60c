//! Settles which blocks are one, before the profiler counts them.
//!
//! In a large program, blocks that the passes have made equal become one again, to be compiled once. In a
//! small one every place gets a block of its own, so that each is shaped by its own counts.
//!
//! Sound because a block does the same wherever it stands. Guards hold the numbers of their steps, so two
//! that could fail differently are not equal.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use crate::analysis::BlockCache;
use crate::ir::{Block, Kind, Stmt};
use crate::opt::context::Context;
use crate::tuning::Threshold;

const MAX_UNSHARED_SIZE: Threshold = Threshold::new(6_000, 0..=40);

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    match stmts.iter().map(Stmt::size).sum::<usize>() <= MAX_UNSHARED_SIZE.get() {
        true => copied(cx, stmts),
        false => Sharer { blocks: cx.cache(), distinct: RefCell::default() }.stmts(stmts),
    }
}

fn copied(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    let copy = |block: &Block| Some(block.apart(copied(cx, cx.budget.read(block.stmts())?)?));
    stmts.iter().map(|stmt| stmt.map_blocks(copy)).collect()
}

struct Sharer<'a> {
    blocks: BlockCache<'a, Block>,
    /// The key is a hash of the statements. A block whose hash is taken by another just stays apart.
    distinct: RefCell<FxHashMap<u64, Block>>,
}

impl Sharer<'_> {
    fn stmts(&self, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
        stmts.iter().map(|stmt| stmt.map_blocks(|block| self.block(block))).collect()
    }

    fn block(&self, block: &Block) -> Option<Block> {
        self.blocks.get(block, &(), |stmts| {
            let (block, mut hasher) = (block.with(self.stmts(stmts)?), FxHasher::default());
            kinds(&block).for_each(|kind| kind.hash(&mut hasher));
            let mut distinct = self.distinct.borrow_mut();
            let first = distinct.entry(hasher.finish()).or_insert_with(|| block.clone()).clone();
            Some(if kinds(&first).eq(kinds(&block)) { first } else { block })
        })
    }
}

fn kinds(block: &Block) -> impl Iterator<Item = &Kind> {
    block.stmts().iter().map(|stmt| &stmt.kind)
}
