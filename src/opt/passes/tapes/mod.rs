//! Makes axes of tapes within cells.
//!
//! ```text
//! enter; move 2; [0] = [0] + 1; move -2; leave; write [0]   →   [0, -1:1, 1:2] = [0, -1:1, 1:2] + 1; write nonzero([0, -1:1, 1:2])
//! ```
//! Each level gets axes of its own, and one more axis counts the levels. That works where the level is known at
//! every statement, and every tape that is left has its pointer at a known place. Where loops change level, it
//! works if they all go down through the same cell, the *link*: the tapes then form a chain, which is one more axis.
//!
//! A cell holds only its own offset. Its count is worked out where it is read, from the inner cells that are ever set.
//!
//! Sound because the pointer of each tape is known whenever it is entered, so every cell has one place of its own.
//! A link's count depends on the whole chain below it, so a program that reads one is left alone.

mod counts;
mod position;
mod shape;

use rustc_hash::FxHashMap;

use self::counts::Counts;
use self::position::{Axes, Position};
use self::shape::{levels_above, repeated_link, walked_link};
use crate::ir::{Assignment, Block, Check, Expr, Kind, Loop, Offset, Program, Stmt};
use crate::machine::Ring;
use crate::source::Pos;

pub fn run(program: &Program) -> Option<Program> {
    if !program.body.iter().any(Stmt::changes_level) {
        return None;
    }
    let axes = Axes::of(&program.body)?;
    let flattened = |start: Position| {
        let counts = Counts::default();
        let (ring, results) = (program.machine.ring, FxHashMap::default());
        let mut flattener = Flattener { ring, axes, counts, results };
        let flat = flattener.stmts(&program.body, &mut start.clone())?;
        // The first time round only finds the cells that are set.
        if !flattener.counts.settle() {
            return Some(flat);
        }
        flattener.results.clear();
        flattener.stmts(&program.body, &mut start.clone())
    };
    let body = match walked_link(&program.body) {
        Some(link) => flattened(Position::in_chain(link))?,
        None => {
            let levels = levels_above(&program.body);
            // The less that is known of the top tape, the more blocks stay one.
            let starts = [
                Position::below(levels, false),
                Position::below(levels, true),
                repeated_link(&program.body).map(Position::in_chain),
            ];
            starts.into_iter().flatten().find_map(flattened)?
        }
    };
    Some(program.with_body(body))
}

struct Flattener {
    ring: Ring,
    axes: Axes,
    counts: Counts,
    /// What each block became, and what holds after any number of its runs.
    results: FxHashMap<(Block, Position), (Block, Position)>,
}

impl Flattener {
    fn stmts(&mut self, stmts: &[Stmt], position: &mut Position) -> Option<Vec<Stmt>> {
        let (mut out, mut owed) = (Vec::with_capacity(stmts.len()), Offset::HERE);
        for stmt in stmts {
            let by = match &stmt.kind {
                Kind::Move(by) => position.shift(by, self.axes)?,
                Kind::Enter => position.enter(self.axes)?,
                Kind::Leave => position.leave(self.axes)?,
                _ => {
                    pay(&mut owed, stmt.at, &mut out);
                    self.statement(stmt, position, &mut out)?;
                    continue;
                }
            };
            owed = &owed + &by;
        }
        pay(&mut owed, stmts.last().map_or(Pos(0), |last| last.at), &mut out);
        Some(out)
    }

    fn statement(
        &mut self,
        stmt: &Stmt,
        position: &mut Position,
        out: &mut Vec<Stmt>,
    ) -> Option<()> {
        let (ring, here, at) = (self.ring, &Offset::HERE, stmt.at);
        let own = Expr::cell(ring, here);
        let set_own = |value| Kind::Assign(Assignment::of(here.clone(), value)).at(at);
        match &stmt.kind {
            Kind::Assign(additions) if additions.is_translation() => {
                additions
                    .iter()
                    .for_each(|(cell, _)| self.counts.note_store(position.path_to(cell)));
                let turn = self.axes.turn_at(position.level());
                out.push(Kind::Assign(additions.shifted(here, turn)).at(at));
            }
            Kind::Read(_) => {
                self.counts.note_store(position.path_to(here));
                // The end of input may leave the value as it is.
                let count = self.value(position)?.minus(&own);
                out.extend((!count.is_zero()).then(|| set_own(own.plus(&count))));
                out.push(stmt.clone());
                out.extend((!count.is_zero()).then(|| set_own(own.minus(&count))));
            }
            Kind::Write(_) => out.push(Kind::Write(self.value(position)?.into()).at(at)),
            Kind::Check(check) => {
                let value = self.value(position)?;
                let headroom = check.headroom.substitute(|_| Some(value.clone()));
                out.push(Kind::Check(Check { headroom, ..**check }.into()).at(at));
            }
            Kind::Loop(repeat) => self.repeat(repeat, position, at, out)?,
            _ => return None,
        }
        Some(())
    }

    /// Of the pointer's cell.
    fn value(&mut self, position: &Position) -> Option<Expr> {
        if position.is_on_link() {
            return None;
        }
        self.counts.value(self.ring, self.axes, &position.path_to(&Offset::HERE))
    }

    fn repeat(
        &mut self,
        repeat: &Loop,
        position: &mut Position,
        at: Pos,
        out: &mut Vec<Stmt>,
    ) -> Option<()> {
        let body = self.block(&repeat.body, position)?;
        let value = self.value(position)?;
        let test = value.nonzero();
        let tested = test.as_linear().and_then(|(flag, _)| flag.tested()?.root());
        if let Some((cell, 0)) = tested.filter(|_| test.constant == 0) {
            out.push(Kind::Loop(Loop { cell: cell.clone(), body, ..*repeat }).at(at));
            return Some(());
        }
        // A loop tests one cell, so a sum needs one.
        let cell = self.axes.scratch_cell();
        let work_out = Kind::Assign(Assignment::of(cell.clone(), value)).at(at);
        let body = Block::new([body.stmts(), std::slice::from_ref(&work_out)].concat());
        out.extend([work_out, Kind::Loop(Loop { cell, body, ..*repeat }).at(at)]);
        Some(())
    }

    fn block(&mut self, body: &Block, head: &mut Position) -> Option<Block> {
        let place = (body.clone(), head.clone());
        if let Some((result, after)) = self.results.get(&place) {
            head.clone_from(after);
            return Some(result.clone());
        }
        loop {
            let mut end = head.clone();
            let stmts = self.stmts(body.stmts(), &mut end)?;
            let either = head.or(&end)?;
            if either == *head {
                let result = Block::new(stmts);
                self.results.insert(place, (result.clone(), either));
                return Some(result);
            }
            *head = either;
        }
    }
}

fn pay(owed: &mut Offset, at: Pos, out: &mut Vec<Stmt>) {
    out.extend((!owed.is_here()).then(|| Kind::Move(std::mem::take(owed)).at(at)));
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn a_count_is_worked_out_only_where_it_is_read() {
        assert_eq!(ir_after("displace", "inuck", ";>>,<<:"), "read [0]");
        assert_eq!(
            ir_after("displace", "inuck", ";,>,<:."),
            "read [0]; read [1]; write nonzero([0]) + nonzero([1])"
        );
    }

    #[test]
    fn tapes_whose_pointers_are_known_go() {
        for source in
            [";;,::[>;;,::]", ">,[<;>,]", ">,[<:>,]", ",[>;,]:<.", ";>,:>;.:<;.", ">;,[>,]"]
        {
            assert!(!ir_after("tapes", "inuck", source).contains("enter"), "{source}");
            assert!(!ir_after("tapes", "inuck", source).contains("leave"), "{source}");
        }
    }

    #[test]
    fn a_tape_that_is_left_at_an_unknown_place_or_a_link_that_is_read_stays() {
        for source in [";,[>,]:", ",[;>,:>,]", ",[>;,]:.", ",[>;,],[>>;,]"] {
            assert!(ir_after("tapes", "inuck", source).contains("enter"), "{source}");
        }
    }
}
