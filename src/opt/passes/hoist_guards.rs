//! Gathers guards, so that the code between them is the same as on an endless line.
//!
//! ```text
//! guard east 1; while [1] { [1] = [1] - 1; guard east 2; [2] = [2] + 1 }
//! →   assume room(east 2) { while [1] { [1] = [1] - 1; [2] = [2] + 1 } fallback: the same, with its guards }
//! ```
//! Steps that are known to have room lose their guards, and the rest rise above arithmetic. A stretch that does not
//! move, and still has guards inside blocks, is written twice. A scan is guarded after its end.
//!
//! Sound by [the rules between walls](super), and because a guard at the head of a loop that does not move gives the
//! same answer on every iteration.

use crate::analysis::BlockCache;
use crate::ir::{Block, Clearance, Guard, Kind, Loop, Step, Stmt, Wall};
use crate::machine::Machine;
use crate::opt::context::Context;
use crate::opt::rewrite::Rewriter;
use crate::opt::rules::sink;
use crate::source::Pos;

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    let (machine, side) = (cx.machine, cx.machine.walls()?);
    let unguarder = Rewriter::new(cx, &drop_guards);
    let mut hoister = Hoister { machine, unguarder, blocks: cx.cache(), is_walked: [false; 2] };
    crate::ir::walk(stmts, &mut |stmt, _| {
        if let Kind::Move(by) = &stmt.kind {
            (0..2).for_each(|axis| hoister.is_walked[axis] |= by.on(axis as i32) != 0);
        }
    });
    hoister.stmts(stmts, Clearance::at_start(side))
}

fn drop_guards(rewriter: &Rewriter, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    let unguarded =
        |it: &Stmt| if it.has_inner_guards() { rewriter.inside(it) } else { Some(it.clone()) };
    stmts.iter().filter(|stmt| !stmt.is_guard()).map(unguarded).collect()
}

struct Hoister<'a> {
    machine: &'a Machine,
    unguarder: Rewriter<'a>,
    blocks: BlockCache<'a, Block>,
    /// There is one for each axis.
    is_walked: [bool; 2],
}

impl Hoister<'_> {
    fn stmts(&self, mut stmts: &[Stmt], known: Clearance) -> Option<Vec<Stmt>> {
        let mut out = Output::new(known);
        while let Some(first) = stmts.first() {
            let length = stmts.iter().position(Stmt::moves).unwrap_or(stmts.len());
            match length {
                0 => self.moving(first, &mut out)?,
                _ => self.stretch(&stmts[..length], &mut out)?,
            }
            stmts = &stmts[length.max(1)..];
        }
        Some(out.finish())
    }

    /// The statements must not move.
    fn stretch(&self, stmts: &[Stmt], out: &mut Output) -> Option<()> {
        let (mut certain, mut needed, mut has_open_guards) = (out.known, out.known, false);
        for stmt in stmts {
            if let Kind::Guard(guard) = &stmt.kind {
                certain.merge(guard.needs());
            }
            for body in stmt.blocks() {
                has_open_guards |= body.effects().needs.beyond(certain) != Clearance::NONE;
                needed.merge(body.effects().needs);
            }
        }
        if !has_open_guards {
            return self.exactly(stmts, out);
        }
        needed.merge(certain);
        let mut near_wall = out.nested();
        self.exactly(stmts, &mut near_wall)?;
        out.numbering = near_wall.numbering;
        let (free, near_wall) =
            (Block::new(self.unguarder.stmts(stmts)?), Block::fallback(near_wall.finish()));
        let room = needed.beyond(out.known).test(self.machine.ring);
        out.push(Kind::speculation(room.zero(), free, near_wall).at(stmts[0].at));
        out.known = certain;
        Some(())
    }

    /// The same, in one version.
    fn exactly(&self, stmts: &[Stmt], out: &mut Output) -> Option<()> {
        for stmt in stmts {
            let has_room = |body: &Block| body.effects().needs.beyond(out.known) == Clearance::NONE;
            match &stmt.kind {
                Kind::Guard(guard) => out.guard(guard, stmt.at),
                _ if !stmt.has_inner_guards() => out.push(stmt.clone()),
                _ if stmt.blocks().all(has_room) => out.push(self.unguarder.inside(stmt)?),
                _ => {
                    let stmt = stmt.map_blocks(|body| self.block(body))?;
                    out.push_numbered(self.out_of_loop(stmt));
                }
            }
        }
        Some(())
    }

    fn out_of_loop(&self, stmt: Stmt) -> Stmt {
        let Kind::Loop(repeat) = &stmt.kind else { return stmt };
        let [guard, rest @ ..] = repeat.body.stmts() else { return stmt };
        if !repeat.tests_first || guard.as_guard().is_none_or(|it| it.renumbering != 0) {
            return stmt;
        }
        let rest = Kind::Loop(repeat.with_body(Block::new(rest.to_vec()))).at(stmt.at);
        Kind::when(repeat.test(self.machine), vec![guard.clone(), rest]).at(stmt.at)
    }

    fn moving(&self, stmt: &Stmt, out: &mut Output) -> Option<()> {
        if let Kind::Move(by) = &stmt.kind {
            out.push(stmt.clone());
            out.known = out.known.shifted(&-by);
            return Some(());
        }
        let stmt = stmt.map_blocks(|body| self.block(body))?;
        let repeat = if let Kind::Loop(repeat) = &stmt.kind { Some(repeat) } else { None };
        let stride = repeat.and_then(Loop::stride);
        for wall in Wall::ALL.into_iter().filter(|wall| self.is_walked[wall.axis() as usize]) {
            // A walk in one direction comes no nearer to the other walls.
            if stride.as_ref().is_none_or(|stride| wall.approach(stride) > 0) {
                out.known.set(wall, Some(0));
            }
        }
        match repeat.and_then(sink::guard_after_scan) {
            Some((scan, guard)) => {
                out.push(Kind::Loop(scan).at(stmt.at));
                guard.steps.iter().for_each(|step| out.known.set(step.gap.wall, None));
                out.guard(&guard, stmt.at);
            }
            None => out.push_numbered(stmt),
        }
        Some(())
    }

    /// So that it stays one block, it relies on nothing that is known where it stands.
    fn block(&self, body: &Block) -> Option<Block> {
        let mut known = Clearance::INSIDE;
        let start = Clearance::at_start(self.machine.walls().unwrap_or(1));
        for gap in start.gaps().filter(|gap| !self.is_walked[gap.wall.axis() as usize]) {
            known.include(gap);
        }
        self.blocks.get(body, &(), |stmts| {
            if body.effects().moves {
                return Some(body.with(self.stmts(stmts, known)?));
            }
            let mut out = Output::new(known);
            self.exactly(stmts, &mut out)?;
            Some(body.with(out.finish()))
        })
    }
}

/// Statements, with their guards merged and as few changes of numbering as will do.
#[derive(Default)]
struct Output {
    stmts: Vec<Stmt>,
    known: Clearance,
    /// What has been added to the numbers in the old statements and in the new, and what they began with.
    numbering: i32,
    new_numbering: i32,
    first_numbering: i32,
    /// The statements before this are not to be overtaken by a guard.
    settled: usize,
    /// The steps of the guard that is to stand at `settled`, and the place of the first.
    steps: Vec<Step>,
    guard_at: Pos,
}

impl Output {
    fn new(known: Clearance) -> Self {
        Self { known, ..Self::default() }
    }

    /// Starts the output of a block that is to come next.
    fn nested(&self) -> Self {
        let Self { numbering, new_numbering, .. } = *self;
        Self { numbering, new_numbering, first_numbering: new_numbering, ..Self::new(self.known) }
    }

    fn push(&mut self, stmt: Stmt) {
        if !matches!(stmt.kind, Kind::Assign(_)) {
            self.place_guard();
            self.settled = self.stmts.len() + 1;
        }
        self.stmts.push(stmt);
    }

    /// The statement's blocks may have guards.
    fn push_numbered(&mut self, stmt: Stmt) {
        if stmt.has_inner_guards() {
            self.renumber(self.numbering, stmt.at);
        }
        self.push(stmt);
    }

    fn renumber(&mut self, wanted: i32, at: Pos) {
        let by = wanted - std::mem::replace(&mut self.new_numbering, wanted);
        if by != 0 {
            self.push(Kind::Guard(Guard::renumbering_by(by)).at(at));
        }
    }

    fn guard(&mut self, guard: &Guard, at: Pos) {
        if self.steps.is_empty() {
            self.guard_at = at;
        }
        for step in guard.steps.iter() {
            if self.known.include(step.gap) {
                self.steps.push(step.renumbered(self.numbering - self.new_numbering));
            }
        }
        self.numbering += guard.renumbering;
    }

    fn place_guard(&mut self) {
        if !self.steps.is_empty() {
            let guard = Kind::Guard(Guard::of(self.steps.drain(..)));
            self.stmts.insert(self.settled, guard.at(self.guard_at));
        }
    }

    /// A walk's move stays last.
    fn finish(mut self) -> Vec<Stmt> {
        self.place_guard();
        let step = self.stmts.pop_if(|last| matches!(last.kind, Kind::Move(_)));
        self.renumber(self.first_numbering, self.stmts.last().map_or(Pos(0), |last| last.at));
        self.stmts.extend(step);
        self.stmts
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn steps_near_the_start_need_no_guard() {
        assert!(!ir_after("hoist guards", "gf", ",[-enn+wss]e.").contains("guard"));
    }

    #[test]
    fn a_guard_stays_behind_output() {
        let expected = "write [0]; guard west 1; [0] = [0] + 1";
        assert_eq!(ir_after("hoist guards", "gf", ".+w"), expected);
    }

    #[test]
    fn a_scan_is_guarded_after_its_end() {
        let expected = "read [0]; while [0] {; move 1; }; guard east 0, east 1; write [1]";
        assert_eq!(ir_after("hoist guards", "gf", ",[e]e."), expected);
    }
}
