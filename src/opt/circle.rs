//! Lets the other passes take a tape whose ends are joined for an endless one.
//!
//! ```text
//! move 2; while [0] { move 3 }   →   move 2; move -2; round 2; while [0] { move 3; move -3; round 3 }
//! ```
//! `displace` then cancels the moves, and leaves the rounds. No pass looks through a round.
//!
//! Sound because between two rounds the pointer keeps within a quarter of the circle of where it began, so cells
//! at different displacements are different cells.

use rustc_hash::FxHashMap;

use super::rewrite::each_loop;
use crate::ir::{Block, Kind, Offset, Stmt};
use crate::machine::Machine;
use crate::source::Pos;

pub fn run(machine: &Machine, stmts: &[Stmt]) -> Vec<Stmt> {
    let Some(length) = machine.circumference() else { return stmts.to_vec() };
    Rounder { machine, reach: (length - 1) / 4, results: FxHashMap::default() }.stmts(stmts).out
}

/// Makes a plain walk again of each loop that only ends with a round, once no pass is left to be misled.
pub fn restore_walks(machine: &Machine, stmts: &[Stmt]) -> Vec<Stmt> {
    if machine.circumference().is_none() {
        return stmts.to_vec();
    }
    each_loop(stmts, |repeat, at| {
        let (Stmt { kind: Kind::Round(by), at: last }, work) = repeat.body.stmts().split_last()?
        else {
            return None;
        };
        let body = || [work, &[Kind::Move(Offset::along(0, *by)).at(*last)]].concat();
        (!work.iter().any(Stmt::moves))
            .then(|| vec![Kind::Loop(repeat.with_body(Block::new(body()))).at(at)])
    })
}

/// The lowest and highest places that statements go to; `None` once they have a round.
type Span = Option<[i32; 2]>;

struct Rounder<'a> {
    machine: &'a Machine,
    reach: i32,
    results: FxHashMap<Block, (Block, Span)>,
}

struct Progress {
    out: Vec<Stmt>,
    /// From the last round.
    position: i32,
    span: Span,
}

impl Rounder<'_> {
    fn stmts(&mut self, stmts: &[Stmt]) -> Progress {
        let mut progress = Progress { out: Vec::new(), position: 0, span: Some([0, 0]) };
        for stmt in stmts {
            let by = if let Kind::Move(by) = &stmt.kind { by.on(0) } else { 0 };
            let mut span = Some([by, by]);
            let stmt = stmt.map_blocks(|body| {
                let result = self.block(body, stmt.at);
                span = result.1;
                result.0
            });
            let reached = span.map(|span| span.map(|end| progress.position + end));
            match reached.filter(|ends| ends.iter().all(|end| end.abs() <= self.reach)) {
                Some([low, high]) => {
                    progress.span = progress.span.map(|span| [span[0].min(low), span[1].max(high)]);
                    progress.position += by;
                    progress.out.push(stmt);
                }
                None => {
                    self.go_round(&mut progress, by, stmt.at);
                    progress.out.extend(stmt.has_blocks().then_some(stmt));
                }
            }
        }
        progress
    }

    fn block(&mut self, body: &Block, at: Pos) -> (Block, Span) {
        if let Some(result) = self.results.get(body) {
            return result.clone();
        }
        let mut progress = self.stmts(body.stmts());
        if progress.position != 0 {
            self.go_round(&mut progress, 0, at);
        }
        let result = (body.with(progress.out), progress.span);
        self.results.insert(body.clone(), result.clone());
        result
    }

    /// Takes back the moves since the last round, and makes a round of them and `by`.
    fn go_round(&self, progress: &mut Progress, by: i32, at: Pos) {
        let position = std::mem::take(&mut progress.position);
        let distance = self.machine.shortest_way(position + by);
        progress
            .out
            .extend((position != 0).then(|| Kind::Move(Offset::along(0, -position)).at(at)));
        progress.out.extend((distance != 0).then(|| Kind::Round(distance).at(at)));
        progress.span = None;
    }
}
