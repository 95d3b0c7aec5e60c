//! Makes axes of tapes within cells.
//!
//! ```text
//! enter; move 2; [0] = [0] + 1; move -2; leave; write [0]   →   [(-1:1,0,2)] = [(-1:1,0,2)] + 1; write nonzero([(-1:1,0,2)])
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
pub mod shape;

use self::counts::Counts;
use self::position::{Axes, Position};
use self::shape::{levels_above, repeated_link, walked_link};
use crate::analysis::BlockCache;
use crate::ir::{Assignment, Block, Check, Expr, Kind, Loop, Offset, Program, Stmt, push_move};
use crate::opt::context::Context;
use crate::source::Pos;

pub fn run(cx: &Context, program: &Program) -> Option<Program> {
    if !program.body.iter().any(Stmt::changes_level) {
        return None;
    }
    let axes = Axes::of(&program.body)?;
    let flattened = |start: Position| {
        let (first_time, second_time) = (cx.cache(), cx.cache());
        let mut flattener = Flattener { cx, axes, counts: Counts::default(), blocks: &first_time };
        let flat = flattener.stmts(&program.body, &mut start.clone())?;
        // The first time round only finds the cells that are set.
        if !flattener.counts.settle() {
            return Some(flat);
        }
        Flattener { blocks: &second_time, ..flattener }.stmts(&program.body, &mut start.clone())
    };
    let body = match walked_link(&program.body) {
        Some(link) => flattened(Position::in_chain(link))?,
        None => {
            let levels = levels_above(&program.body, &cx.cache())?;
            // The less that is known of the top tape, the more blocks stay one.
            let in_chain = repeated_link(&program.body).map(Position::in_chain);
            let starts = [Position::below(levels, false), Position::below(levels, true), in_chain];
            starts.into_iter().flatten().find_map(flattened)?
        }
    };
    Some(program.with_body(body))
}

struct Flattener<'a> {
    cx: &'a Context<'a>,
    axes: Axes,
    counts: Counts,
    blocks: &'a BlockCache<'a, (Block, Position), Position>,
}

impl Flattener<'_> {
    fn stmts(&mut self, stmts: &[Stmt], position: &mut Position) -> Option<Vec<Stmt>> {
        let (mut out, mut owed) = (Vec::with_capacity(stmts.len()), Offset::HERE);
        for stmt in stmts {
            if let Kind::Move(_) | Kind::Enter | Kind::Leave = stmt.kind {
                owed = &owed + &position.follow(&stmt.kind, self.axes)?;
            } else {
                push_move(&mut out, std::mem::take(&mut owed), stmt.at);
                self.statement(stmt, position, &mut out)?;
            }
        }
        push_move(&mut out, owed, stmts.last().map_or(Pos(0), |last| last.at));
        Some(out)
    }

    fn statement(
        &mut self,
        stmt: &Stmt,
        position: &mut Position,
        out: &mut Vec<Stmt>,
    ) -> Option<()> {
        let (ring, here, at) = (self.cx.machine.ring, &Offset::HERE, stmt.at);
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
                match count.is_zero() {
                    true => out.push(stmt.clone()),
                    false => out.extend([
                        set_own(own.plus(&count)),
                        stmt.clone(),
                        set_own(own.minus(&count)),
                    ]),
                }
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

    /// Returns the value of the pointer's cell.
    fn value(&mut self, position: &Position) -> Option<Expr> {
        if position.is_on_link() {
            return None;
        }
        self.counts.value(self.cx, self.axes, &position.path_to(&Offset::HERE))
    }

    fn repeat(
        &mut self,
        repeat: &Loop,
        position: &mut Position,
        at: Pos,
        out: &mut Vec<Stmt>,
    ) -> Option<()> {
        let body = self.blocks.get_at_fixed_point(&repeat.body, position, |stmts, end| {
            Some(Block::new(self.stmts(stmts, end)?))
        })?;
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
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn a_count_is_worked_out_only_where_it_is_read() {
        assert_eq!(ir_after("displace", "inuck", ";>>,<<:"), "read [0]");
        let expected = "read [0]; read [1]; write nonzero([0]) + nonzero([1])";
        assert_eq!(ir_after("displace", "inuck", ";,>,<:."), expected);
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
