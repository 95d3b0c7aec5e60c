//! Keeps a program in its top tape, and has it reach all the others by [visits](crate::ir::Visit).
//!
//! ```text
//! move 1; enter; while [0] { [0] = [0] - 1; leave; [-1] = [-1] + 1; enter }; move 1; leave; move -1
//! →   visit [1] { v1 = [0] }; while v1 { v1 = v1 - 1; [0] = [0] + 1 }; visit [1] { [0] = v1; move 1 }
//! ```
//! The other passes then see a program of one tape, whose arrays and stacks are reached through locals. The levels of a
//! recursion are first laid out as [frames]. The tape that some code really runs in is its *home*.
//!
//! Sound because different paths lead to different cells as long as no pointer on them really moves, and a [stretch] ends
//! before one does. It also ends before a cell is named whose count it has changed.

mod frames;
mod stretch;

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};

use smallvec::smallvec;

use self::stretch::{Owed, Stretch, within};
use super::displace;
use super::tapes::shape::{levels_above, levels_down};
use crate::analysis::{BlockCache, fixed_point};
use crate::ir::{
    Block, Effects, Kind, Locals, Loop, Offset, Program, Stmt, Visit, push_move, walk,
};
use crate::opt::context::Context;
use crate::opt::rewrite::in_every_tape;
use crate::source::Pos;
use crate::tuning::Threshold;

const MAX_DEPTH: Threshold = Threshold::new(8, 2..=3);
/// Less is known of an inner tape, and its cells cost more. So at most this percentage of a program may be loops that
/// start in one and fit no stretch.
const MAX_SHARE_AWAY: Threshold = Threshold::new(50, 50..=100);

pub fn run(cx: &Context, program: &Program) -> Option<Program> {
    if !program.body.iter().any(Stmt::changes_level) {
        return None;
    }
    let (mut moved_axes, mut last_axis, mut is_eligible) = (BTreeSet::new(), 0, true);
    walk(&program.body, &mut |stmt, _| match &stmt.kind {
        Kind::Move(by) => moved_axes.extend(by.parts().map(|(axis, _)| axis)),
        Kind::Turn(_) | Kind::Inspect(..) => is_eligible = false,
        _ => stmt.each_cell(|cell| cell.parts().for_each(|part| last_axis = last_axis.max(part.0))),
    });
    if !is_eligible || moved_axes.len() > Visit::MAX_AXES {
        return None;
    }
    let free_axis = 1 + last_axis.max(moved_axes.last().copied().unwrap_or(0));
    let framed = frames::along(cx, &program.body, free_axis);
    let stmts = framed.as_deref().unwrap_or(&program.body);

    let converter = Converter::new(cx, program.locals);
    let depth = levels_above(stmts, &converter.heights).filter(|&it| it <= MAX_DEPTH.get())?;
    let body = converter.stmts(stmts, &smallvec![Offset::HERE; 1 + depth], Ending::Anywhere, 0)?;
    if 100 * converter.size_away.get() > MAX_SHARE_AWAY.get() * Effects::of(stmts).size {
        return None;
    }
    let body = in_every_tape(cx, &body, displace::run)?;
    Some(Program { locals: converter.supply.get(), ..program.with_body(body) })
}

#[derive(Clone, Copy, PartialEq)]
enum Ending {
    /// The statements must end at the depth where they began, and owing what they began with.
    AsBegun,
    Anywhere,
}

struct Converter<'a> {
    cx: &'a Context<'a>,
    /// Stretches never overlap, so they all use the same locals.
    locals: RefCell<Vec<Offset>>,
    supply: Cell<Locals>,
    size_away: Cell<usize>,
    heights: BlockCache<'a, usize>,
    bodies: BlockCache<'a, Block, (Owed, usize)>,
    bodies_in_stretches: BlockCache<'a, Option<(Block, Stretch)>, Stretch>,
}

/// A list of statements that is being converted.
struct Draft {
    done: Vec<Stmt>,
    stretch: Stretch,
    in_stretch: Vec<Stmt>,
}

impl Draft {
    fn new(owed: Owed) -> Self {
        Self { done: Vec::new(), stretch: Stretch::new(owed), in_stretch: Vec::new() }
    }
}

impl<'a> Converter<'a> {
    fn new(cx: &'a Context<'a>, supply: Locals) -> Self {
        Self {
            cx,
            locals: RefCell::default(),
            supply: Cell::new(supply),
            size_away: Cell::new(0),
            heights: cx.cache(),
            bodies: cx.cache(),
            bodies_in_stretches: cx.cache(),
        }
    }

    fn locals_of(&self, number: usize) -> Option<[Offset; 2]> {
        let (mut locals, mut supply) = (self.locals.borrow_mut(), self.supply.get());
        while locals.len() < 2 * (number + 1).min(stretch::MAX_CELLS.get()) {
            locals.push(supply.take()?);
            self.supply.set(supply);
        }
        locals.get(2 * number..)?.first_chunk().cloned()
    }

    /// `home` is the number of visits around the statements.
    fn stmts(
        &self,
        mut stmts: &[Stmt],
        owed: &Owed,
        ending: Ending,
        home: usize,
    ) -> Option<Vec<Stmt>> {
        let mut draft = Draft::new(owed.clone());
        let last_at = stmts.last().map_or(Pos(0), |last| last.at);
        while let Some(stmt) = stmts.first() {
            let mut length = 1;
            let stays_home = !stmt.changes_level() && !matches!(stmt.kind, Kind::Move(_));
            if draft.stretch.depth() == 0 && stays_home {
                self.end_stretch(&mut draft, smallvec![Offset::HERE], stmt.at)?;
                draft.done.push(stmt.clone());
            } else if let Some(branch) = self.behind_its_test(&draft.stretch, stmt) {
                self.end_stretch(&mut draft, smallvec![Offset::HERE], stmt.at)?;
                draft.done.push(branch);
            } else if self.extend(&mut draft, stmt).is_none() {
                let owed = draft.stretch.owed.clone();
                self.end_stretch(&mut draft, owed, stmt.at)?;
                if self.extend(&mut draft, stmt).is_none() {
                    let earlier = self.size_away.get();
                    length = self.outside_stretches(stmts, &mut draft, home)?;
                    if draft.stretch.depth() > 0 {
                        self.size_away.set(earlier + Effects::of(&stmts[..length]).size);
                    }
                }
            }
            if home + draft.stretch.depth() > MAX_DEPTH.get() {
                return None;
            }
            stmts = &stmts[length..];
        }
        let rest =
            if ending == Ending::AsBegun { owed.clone() } else { draft.stretch.owed.clone() };
        if rest.len() != draft.stretch.owed.len() {
            return None;
        }
        self.end_stretch(&mut draft, rest, last_at)?;
        Some(draft.done)
    }

    fn end_stretch(&self, draft: &mut Draft, rest: Owed, at: Pos) -> Option<()> {
        let (stmts, ring) = (std::mem::take(&mut draft.in_stretch), self.cx.machine.ring);
        draft.done.extend(draft.stretch.finish(
            stmts,
            &rest,
            ring,
            &|it| self.locals_of(it),
            at,
        )?);
        draft.stretch = Stretch::new(rest);
        Some(())
    }

    /// A loop at home that has loops within is most likely a branch, which should load nothing unless it is taken.
    fn behind_its_test(&self, before: &Stretch, stmt: &Stmt) -> Option<Stmt> {
        let Kind::Loop(repeat) = &stmt.kind else { return None };
        if before.depth() > 0 || !repeat.body.effects().has_loops || !repeat.tests_first {
            return None;
        }
        let mut draft = Draft::new(smallvec![Offset::HERE]);
        self.extend(&mut draft, stmt)?;
        self.end_stretch(&mut draft, smallvec![Offset::HERE], stmt.at)?;
        Some(Kind::when(repeat.test(self.cx.machine), draft.done).at(stmt.at))
    }

    /// Adds the statement to the draft's stretch, or else changes nothing.
    fn extend(&self, draft: &mut Draft, stmt: &Stmt) -> Option<()> {
        let mut longer = draft.stretch.clone();
        self.in_stretch(stmt, &mut longer, &mut draft.in_stretch)?;
        draft.stretch = longer;
        Some(())
    }

    fn in_stretch(&self, stmt: &Stmt, stretch: &mut Stretch, out: &mut Vec<Stmt>) -> Option<()> {
        match &stmt.kind {
            Kind::Move(by) => stretch.shift(by)?,
            Kind::Enter if stretch.depth() >= MAX_DEPTH.get() => return None,
            Kind::Enter => stretch.enter(),
            Kind::Leave => stretch.leave()?,
            Kind::Loop(repeat) => {
                // The second time round finds any cell whose count a later statement changes.
                let mut result = None;
                *stretch = fixed_point(stretch.clone(), |head| {
                    let mut start = head.clone();
                    let cell = start.name(&repeat.cell, false, &|it| self.locals_of(it))?;
                    let (body, end) = self.body_in_stretch(&repeat.body, &start, stmt.at)?;
                    result = Some(Loop { cell, body, ..*repeat });
                    Some(end)
                })?;
                out.push(Kind::Loop(result?).at(stmt.at));
            }
            _ if stmt.has_blocks() => return None,
            _ => out.push(self.renamed(stmt, stretch)?),
        }
        Some(())
    }

    fn body_in_stretch(&self, body: &Block, start: &Stretch, at: Pos) -> Option<(Block, Stretch)> {
        let convert = |stmts: &[Stmt]| {
            let (mut end, mut out) = (start.clone(), Vec::with_capacity(stmts.len()));
            for stmt in stmts {
                self.in_stretch(stmt, &mut end, &mut out)?;
            }
            out.extend(end.step_back_to(start, at)?);
            Some((body.with(out), end))
        };
        self.bodies_in_stretches.get(body, start, |stmts| Some(convert(stmts)))?
    }

    /// The statement has no blocks.
    fn renamed(&self, stmt: &Stmt, stretch: &mut Stretch) -> Option<Stmt> {
        let mut cells = Vec::new();
        stmt.each_read(|cell| cells.push((cell.clone(), false)));
        stmt.each_write(|cell| cells.push((cell.clone(), true)));
        let mut names = BTreeMap::new();
        for (cell, is_written) in cells {
            let name = stretch.name(&cell, is_written, &|it| self.locals_of(it))?;
            names.insert(cell, name);
        }
        Some(stmt.kind.clone().renamed(&|cell| names[cell].clone()).at(stmt.at))
    }

    /// Converts a first statement that fits no stretch, and any that go with it. Returns how many that was.
    fn outside_stretches(&self, stmts: &[Stmt], draft: &mut Draft, home: usize) -> Option<usize> {
        let (owed, at) = (draft.stretch.owed.clone(), stmts[0].at);
        let (pointer, tape) = owed.split_last()?;
        let length = if tape.is_empty() { 0 } else { self.stay_length(stmts)? };
        if length > 0 {
            let (stay, mut inside) = (&stmts[..length], Vec::new());
            push_move(&mut inside, pointer.clone(), at);
            let at_home = smallvec![Offset::HERE];
            inside.extend(self.stmts(stay, &at_home, Ending::AsBegun, home + tape.len())?);
            draft.done.extend(within(tape, inside, at));
            draft.stretch.shift(&-pointer)?;
            return Some(length);
        }

        let Kind::Loop(repeat) = &stmts[0].kind else { return None };
        let (mut test, locals_of) = (Stretch::new(owed.clone()), &|it| self.locals_of(it));
        let cell = test.name(&repeat.cell, false, locals_of)?;
        let load = test.finish(Vec::new(), &owed, self.cx.machine.ring, locals_of, at)?;
        let body = self.bodies.get(&repeat.body, &(owed.clone(), home), |stmts| {
            Some(repeat.body.with(self.stmts(stmts, &owed, Ending::AsBegun, home)?))
        })?;
        let body = body.with([body.stmts(), &load].concat());
        draft.done.extend(load);
        draft.done.push(Kind::Loop(Loop { cell, body, ..*repeat }).at(at));
        Some(1)
    }

    /// How many of the first statements keep to the current tape and those within it, and end in it.
    fn stay_length(&self, stmts: &[Stmt]) -> Option<usize> {
        let (mut depth, mut length) = (0, 0);
        for (i, stmt) in stmts.iter().enumerate() {
            self.cx.budget.spend(1)?;
            if levels_above(std::slice::from_ref(stmt), &self.heights)? as i32 > depth {
                break;
            }
            depth += levels_down(stmt);
            if depth == 0 {
                length = i + 1;
            }
        }
        Some(length)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn a_tape_is_stepped_in_one_move() {
        let ir = ir_after("fold", "inuck", ",[-;>:];,.");
        assert!(ir.contains("visit [0] {; move 1 times v0; }") && !ir.contains("while"), "{ir}");
    }

    #[test]
    fn a_copy_out_of_a_tape_is_one_load() {
        let ir = ir_after("locals", "inuck", ",[;>+:,];[-:>+>+<<;]:>>[-<<;+:>>]<.");
        let (_, copy) = ir.rsplit_once("read [0]; }; ").unwrap();
        assert_eq!(copy.matches("visit").count(), 1, "{ir}");
        assert!(!copy.contains("while"), "{ir}");
    }

    #[test]
    fn a_holder_is_tested_only_when_its_tape_is_up_to_date() {
        let ir = ir_after("visits", "inuck", ";,[>,]:,[;[-]:]");
        assert!(ir.contains("while [0] {; visit [0] {; v1 = [0]; }"), "{ir}");
    }

    #[test]
    fn frames_lie_along_an_axis_and_keep_their_tapes() {
        let ir = ir_after("visits", "inuck", ",[[->;>:<]>>;,]");
        assert!(ir.contains("move (0,1)") && !ir.contains("enter"), "{ir}");
    }

    #[test]
    fn a_tree_of_tapes_or_a_program_that_lives_in_an_inner_tape_is_left_alone() {
        for source in [",[;,[>]]", ",[;,]", ";,[>,]<[[->+<]<]>[.>]:.", ";,[.>:.;,]"] {
            assert!(!ir_after("visits", "inuck", source).contains("visit"), "{source}");
        }
    }
}
