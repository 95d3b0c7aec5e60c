//! Runs straight-line code symbolically: neighbouring assignments become one, known values replace
//! cells, constant output becomes text, and blocks that cannot run go.
//!
//! ```text
//! [0] = 6; [1] = [1] + 8*[0]; [0] = 0; write [0] + 65   →   print "A"; [0] = 0, [1] = [1] + 48
//! ```
//! Sound because an assignment is only put off past statements that cannot see memory, or whose
//! operands are rewritten as if it had happened; [`Known`] vouches for the constants.

use std::rc::Rc;

use smallvec::SmallVec;

use crate::analysis::BlockCache;
use crate::ir::{
    Assignment, Block, Check, Expr, Kind, Known, Loop, Offset, Stmt, Switch, push_move,
};
use crate::opt::context::Context;
use crate::opt::rules::tabulate::{Outcome, Tables};
use crate::opt::rules::{select, solve, unroll};
use crate::source::Pos;
use crate::tuning::Threshold;

/// A larger assignment would run out of registers.
const MAX_CELLS: Threshold = Threshold::new(24, 0..=4);
/// A shallow fold runs again at each enclosing level, so what it lifts out of a block must be short.
const MAX_LIFTED: Threshold = Threshold::new(64, 0..=2);

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    let deep = Deep { blocks: cx.cache(), tables: Tables::new(cx) };
    Some(fold(cx, Known::at_start(), stmts, Some(&deep))?.0)
}

/// Folds the statements with nothing known before them, and without looking inside their blocks.
pub fn shallow(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    Some(given(cx, Known::default(), stmts)?.0)
}

/// The same with something known. Also returns what is known after them.
pub fn given(cx: &Context, known: Known, stmts: &[Stmt]) -> Option<(Vec<Stmt>, Known)> {
    fold(cx, known, stmts, None)
}

/// What a fold needs in order to go into blocks.
struct Deep<'a> {
    /// What each block becomes, given what is known at its start, and what is then known at its end.
    blocks: BlockCache<'a, (Block, Known), Known>,
    tables: Tables<'a>,
}

fn fold(
    cx: &Context,
    known: Known,
    stmts: &[Stmt],
    deep: Option<&Deep>,
) -> Option<(Vec<Stmt>, Known)> {
    let (pending, out) = (Assignment::default(), Vec::with_capacity(stmts.len()));
    let mut folder = Folder { cx, deep, known, pending, pending_at: Pos(0), out };
    folder.push_all(stmts);
    folder.flush();
    if cx.budget.has_run_out() { None } else { Some((folder.out, folder.known)) }
}

struct Folder<'a, 'd> {
    cx: &'a Context<'a>,
    deep: Option<&'a Deep<'d>>,
    /// What holds after `out`, before `pending`.
    known: Known,
    pending: Assignment,
    pending_at: Pos,
    out: Vec<Stmt>,
}

impl Folder<'_, '_> {
    /// Stops short if the budget runs out.
    fn push_all(&mut self, stmts: &[Stmt]) {
        for stmt in stmts {
            if self.cx.budget.spend(stmt.own_size() + self.pending.len()).is_none() {
                return;
            }
            self.push(stmt);
        }
    }

    fn push(&mut self, stmt: &Stmt) {
        let at = stmt.at;
        match &stmt.kind {
            Kind::Assign(assignment) => self.assign(assignment, at),
            Kind::Write(value) => self.write(value, at),
            Kind::Print(bytes) => self.print(bytes, at),
            Kind::Guard(_) => self.out.push(stmt.clone()),
            Kind::Check(check) => self.check(check, at),
            Kind::If(test, body) => self.branch(test, body, at),
            Kind::Switch(switch) => self.switch(switch, at),
            Kind::Loop(repeat) => self.repeat(repeat, at),
            _ => {
                self.flush();
                self.emit(stmt.clone());
            }
        }
    }

    /// `value` after the pending assignment, in terms of the cells before it; `None` if too large.
    fn current(&self, value: &Expr) -> Option<Expr> {
        Some(self.known.simplify(&self.pending.apply(value)?))
    }

    fn assign(&mut self, assignment: &Assignment, at: Pos) {
        let merged = self.merged(assignment).unwrap_or_else(|| {
            self.flush();
            assignment.map(|_, value| self.known.simplify(value))
        });
        if self.pending.is_empty() {
            self.pending_at = at;
        }
        self.pending = merged;
    }

    /// The pending assignment and then `next`; `None` if too large.
    fn merged(&self, next: &Assignment) -> Option<Assignment> {
        let known = |cell| self.known.get(cell).filter(|_| !self.pending.writes(cell));
        let constants: SmallVec<[_; 4]> = next.reads().iter().map(known).collect();
        if self.pending.is_empty() && constants.iter().all(Option::is_none) {
            return Some(next.clone());
        }
        let merge = || {
            let mut both = self.pending.clone();
            let more = next.iter().filter(|(cell, _)| !both.writes(cell)).count();
            if more > 0 && !both.is_empty() && both.len() + more > MAX_CELLS.get() {
                return None;
            }
            for (cell, value) in next.iter() {
                both.set(cell.clone(), self.current(value)?);
            }
            Some(both)
        };
        self.cx.memos.merges.get_or_make((self.pending.clone(), next.clone(), constants), merge)
    }

    fn write(&mut self, value: &Expr, at: Pos) {
        let Some(constant) = self.current(value).and_then(|value| value.as_constant()) else {
            self.flush();
            return self.out.push(Kind::Write(self.known.simplify(value).into()).at(at));
        };
        let mut bytes = Vec::new();
        self.cx.machine.show(constant, &mut bytes);
        self.print(&bytes, at);
    }

    fn check(&mut self, check: &Check, at: Pos) {
        let headroom = self.current(&check.headroom).unwrap_or_else(|| {
            self.flush();
            self.known.simplify(&check.headroom)
        });
        if headroom.as_constant().is_none_or(|room| room < check.count) {
            self.out.push(Kind::Check(Check { headroom, ..*check }.into()).at(at));
        }
    }

    fn print(&mut self, bytes: &[u8], at: Pos) {
        match self.out.last_mut() {
            Some(Stmt { kind: Kind::Print(earlier), .. }) => earlier.extend(bytes),
            _ => self.out.push(Kind::Print(bytes.into()).at(at)),
        }
    }

    /// Takes in the statements of a block that is sure to run, if that may be done.
    fn lift(&mut self, body: &Block) -> bool {
        let is_affordable = self.deep.is_some() || body.stmts().len() <= MAX_LIFTED.get();
        let may_lift = is_affordable && !body.is_phrase();
        if may_lift {
            self.push_all(body.stmts());
        }
        may_lift
    }

    fn branch(&mut self, test: &Rc<Expr>, body: &Block, at: Pos) {
        match self.current(test).and_then(|test| test.as_constant()) {
            _ if body.is_empty() => return,
            Some(0) => return,
            Some(_) if self.lift(body) => return,
            _ => self.flush(),
        }
        let test = match test.reads(|cell| self.known.get(cell).is_some()) {
            true => Rc::new(self.known.simplify(test)),
            false => test.clone(),
        };
        let Some((body, left)) = self.inside(body, None) else {
            return self.emit(Kind::If(test, body.clone()).at(at));
        };
        let kind = Kind::If(test.clone(), body.clone());
        if let Some(assignment) = select::without_branch(self.cx, &kind, &self.known, false) {
            return self.assign(&assignment, at);
        }
        if !body.is_empty() {
            self.known.pass_if(&test, &body, &left);
            self.out.push(kind.at(at));
        }
    }

    fn switch(&mut self, switch: &Switch, at: Pos) {
        match self.current(&switch.value).and_then(|value| value.as_constant()) {
            Some(value) if self.lift(switch.block_for(value)) => return,
            _ => self.flush(),
        }
        let value = self.known.simplify(&switch.value);
        let folded = |body: &Block, zero: Option<Expr>| {
            self.inside(body, zero.as_ref()).map_or_else(|| body.clone(), |result| result.0)
        };
        let otherwise = folded(&switch.otherwise, None);
        let case = |(x, body): &(u64, Block)| (*x, folded(body, Some(value.differing_from(*x))));
        let cases = switch.cases.iter().map(case);
        let switch = Switch { cases: cases.collect(), value, otherwise };
        let kind = match switch.as_either() {
            Some((test, then, otherwise)) => Kind::either(test, then.clone(), otherwise.clone()),
            None => Kind::Switch(switch.into()),
        };
        self.emit(kind.at(at));
    }

    fn repeat(&mut self, repeat: &Loop, at: Pos) {
        let start = self.current(&repeat.test(self.cx.machine)).and_then(|test| test.as_constant());
        if repeat.tests_first && start == Some(0) {
            return;
        }
        let start = start.map(|start| Expr::constant(self.cx.machine.ring, start));
        if let Some(iterations) = start.and_then(|start| unroll::unrolled(self.cx, repeat, &start))
        {
            return self.assign(&iterations, at);
        }
        if self.tabulate(repeat, at) {
            return;
        }
        self.flush();
        self.known = self.known.at_head(&repeat.body);
        let body =
            self.inside(&repeat.body, None).map_or_else(|| repeat.body.clone(), |result| result.0);
        let repeat = repeat.with_body(body);
        if let Some(stmts) = solve::counted_walk(self.cx, &repeat, at) {
            return self.push_all(&stmts);
        }
        self.known.set(&repeat.cell, Some(repeat.exit_value));
        self.out.push(Kind::Loop(repeat).at(at));
    }

    /// Returns whether it has dealt with the loop.
    fn tabulate(&mut self, repeat: &Loop, at: Pos) -> bool {
        let Some(Deep { tables, .. }) = self.deep else { return false };
        let (pending, before) = (&self.pending, &self.known);
        let known =
            |cell: &Offset| pending.get(cell).map_or_else(|| before.get(cell), Expr::as_constant);
        let solution = |effect, by: Offset| {
            let mut stmts = vec![Kind::Assign(effect).at(at)];
            push_move(&mut stmts, by, at);
            stmts
        };
        let unknown = match tables.solve(repeat, &known) {
            Outcome::Solved(effect, by) => {
                self.push_all(&solution(effect, by));
                return true;
            }
            Outcome::Needs(cell) => cell,
            Outcome::Unsolved => return false,
        };

        // A cell is probably scratch, which was zero, if it has just been given a constant or if a scan ends on it.
        let guess = match pending.get(&unknown) {
            Some(value) => value.as_increment_of(&unknown),
            None => repeat.body.effects().moves.then_some(0),
        };
        let Some(guess) = guess else { return false };
        let guessed = |cell: &Offset| if *cell == unknown { Some(guess) } else { known(cell) };
        let Outcome::Solved(effect, by) = tables.solve(repeat, &guessed) else {
            return false;
        };
        let is_wrong = Expr::cell(self.cx.machine.ring, &unknown).differing_from(guess);
        // Other passes may yet solve a loop that stays in place. One that moves would only be run again.
        let general = vec![Kind::Loop(repeat.clone()).at(at)];
        let block = if repeat.body.effects().moves { Block::frozen } else { Block::new };
        let general = block(general);
        self.flush();
        self.emit(Kind::either(is_wrong, general, Block::new(solution(effect, by))).at(at));
        true
    }

    /// A deep fold folds the block given that it starts here with `zero` zero, and learns what it leaves.
    fn inside(&self, body: &Block, zero: Option<&Expr>) -> Option<(Block, Known)> {
        let deep = self.deep.filter(|_| !body.is_frozen())?;
        let known = match zero {
            Some(zero) => self.known.skipping(zero).bearing_on(body),
            None => self.known.bearing_on(body),
        };
        deep.blocks.get(body, &known, |stmts| {
            let (stmts, left) = fold(self.cx, known.clone(), stmts, Some(deep))?;
            Some((body.with(stmts), left))
        })
    }

    fn flush(&mut self) {
        if self.pending.is_empty() {
            return;
        }
        let mut pending = std::mem::take(&mut self.pending);
        let is_there = |cell: &_, value: &Expr| {
            value.as_constant().is_some_and(|x| self.known.get(cell) == Some(x))
        };
        pending.retain(|cell, value| !is_there(cell, value));
        if !pending.is_empty() {
            self.cx.memos.interner.intern(&mut pending);
            self.emit(Kind::Assign(pending).at(self.pending_at));
        }
    }

    fn emit(&mut self, stmt: Stmt) {
        self.known.step(&stmt);
        self.out.push(stmt);
    }
}

#[cfg(test)]
mod tests {
    use crate::ir::{Stmt, walk};
    use crate::testing::{ir_after, program_after};

    #[test]
    fn certain_ifs_are_not_lifted_again_at_every_level() {
        let source = format!(",{}{}", "[-]+[>,.<".repeat(300), "[-]]".repeat(300));
        let mut longest = 0;
        walk(&program_after("loops", "b", &source).body, &mut |stmt, _| {
            longest = longest.max(stmt.blocks().map(|body| body.stmts().len()).sum());
        });
        assert!((1..100).contains(&longest), "{longest} statements");
        let folded = program_after("fold", "b", &source).body;
        assert!(!folded.iter().any(Stmt::has_blocks));
    }

    #[test]
    fn constant_output_becomes_one_string() {
        assert_eq!(ir_after("fold", "b", "++++++++[>++++++++<-]>+.+."), "print \"AB\"; [1] = 66");
    }

    #[test]
    fn a_cell_that_a_loop_restores_stays_known_inside_it() {
        let expected = "read [0]; while [0] {; [2] = [0] + [2]; read [0]; }";
        assert_eq!(ir_after("fold", "b", ",[[>+>+<<-]>[<+>-]<,]"), expected);
    }
}
