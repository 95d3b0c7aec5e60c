//! Lets the other passes take a tape whose ends are joined for an endless one.
//!
//! ```text
//! move 20; write [0]   →   round 20; write [0]      (on a circle of 100)
//! ```
//! No pass looks through a round, and `displace` cancels the moves that one takes back.
//!
//! Sound because between two rounds the code keeps within [`Machine::is_near`] of where it began, so cells at
//! different displacements are different cells. What is known after a walk is known from its last iteration, so it
//! counts as one iteration each way. A pass that follows a walk for longer must ask `is_near` itself.

use crate::analysis::BlockCache;
use crate::ir::{Block, Kind, Offset, Stmt, push_move};
use crate::machine::Machine;
use crate::opt::context::Context;
use crate::source::Pos;

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    cx.machine.circumference()?;
    Some(Rounder { machine: cx.machine, blocks: cx.cache() }.stmts(stmts)?.out)
}

/// The lowest and highest places that statements go to; `None` once they have a round.
type Span = Option<[i64; 2]>;

struct Rounder<'a> {
    machine: &'a Machine,
    blocks: BlockCache<'a, (Block, Span)>,
}

struct Progress {
    out: Vec<Stmt>,
    /// This is counted from the last round.
    position: i64,
    span: Span,
}

impl Rounder<'_> {
    fn stmts(&self, stmts: &[Stmt]) -> Option<Progress> {
        let mut progress = Progress { out: Vec::new(), position: 0, span: Some([0, 0]) };
        for stmt in stmts {
            let by = if let Kind::Move(by) = &stmt.kind { by.on(0) } else { 0 };
            let mut span = Some([by, by]);
            let stmt = stmt.map_blocks(|body| {
                let result = self.block(body, stmt.at)?;
                span = result.1;
                Some(result.0)
            })?;
            let reached = span.map(|span| span.map(|end| progress.position + end));
            match reached.filter(|ends| ends.iter().all(|&end| self.machine.is_near(end))) {
                Some([low, high]) => {
                    progress.span = progress.span.map(|span| [span[0].min(low), span[1].max(high)]);
                    progress.position += by;
                    progress.out.push(stmt);
                }
                None => {
                    self.go_round(&mut progress, by, stmt.at);
                    if stmt.has_blocks() {
                        progress.out.push(stmt);
                    }
                }
            }
        }
        Some(progress)
    }

    fn block(&self, body: &Block, at: Pos) -> Option<(Block, Span)> {
        self.blocks.get(body, &(), |stmts| {
            let mut progress = self.stmts(stmts)?;
            let stride = progress.position.abs();
            match progress.span {
                Some([low, high]) => progress.span = Some([low - stride, high + stride]),
                None if stride != 0 => self.go_round(&mut progress, 0, at),
                None => {}
            }
            Some((body.with(progress.out), progress.span))
        })
    }

    /// Takes back the moves since the last round, and makes a round of them and `by`.
    fn go_round(&self, progress: &mut Progress, by: i64, at: Pos) {
        let position = std::mem::take(&mut progress.position);
        let distance = self.machine.shortest_way(position + by);
        push_move(&mut progress.out, Offset::along(0, -position), at);
        if distance != 0 {
            progress.out.push(Kind::Round(distance).at(at));
        }
        progress.span = None;
    }
}
