//! Writes the program over whole numbers, for one claim about its sites.

use std::cell::Cell;
use std::cmp::Reverse;

use super::case::{Case, Sites};
use super::run::Runner;
use crate::analysis::BlockCache;
use crate::analysis::symbolic::{Stuck, Value};
use crate::ir::{Assignment, Atom, Block, Expr, Kind, Loop, Offset, Stmt, push_move};
use crate::opt::rules::once;
use crate::source::Pos;

/// What is known of scratch is kept for so many sites around the number in hand.
const NEAR_SITES: i64 = 2;
const MAX_UNROLLED_SIZE: usize = 100;

pub struct Lifter<'a> {
    runner: Runner<'a>,
    sites: &'a Sites<'a>,
    iterations: BlockCache<'a, Option<Iteration>, (Loop, Case)>,
    pub has_found_loops: Cell<bool>,
}

/// A list of statements, so far. The new pointer is on site 0.
pub struct Draft {
    pub out: Vec<Stmt>,
    /// Whatever has been done to this number since it was taken up is in the cases, and not yet in `out`.
    number: Option<i64>,
    cases: Vec<Case>,
}

/// A test of whether a number is zero, and what is true on each outcome.
struct Fork {
    number: i64,
    added: u64,
    going: Case,
    ended: Case,
}

#[derive(Clone)]
struct Iteration {
    repeat: Loop,
    ended: Case,
}

impl Draft {
    pub fn starting_with(case: Case) -> Self {
        Self { out: Vec::new(), number: None, cases: vec![case] }
    }

    fn assign(&mut self, number: i64, value: Expr, at: Pos) {
        let assignment = Assignment::of(Offset::along(0, number), value);
        if !assignment.is_empty() {
            self.out.push(Kind::Assign(assignment).at(at));
        }
    }

    fn shift(&mut self, sites: i64, at: Pos) {
        push_move(&mut self.out, Offset::along(0, sites), at);
    }
}

impl<'a> Lifter<'a> {
    pub fn new(runner: Runner<'a>) -> Self {
        let iterations = runner.cx.cache();
        Self { runner, sites: runner.sites, iterations, has_found_loops: Cell::new(false) }
    }

    pub fn stmts(&self, draft: &mut Draft, stmts: &[Stmt]) -> Option<()> {
        for stmt in stmts {
            self.runner.cx.budget.spend(draft.cases.iter().map(Case::size).sum())?;
            match &stmt.kind {
                Kind::Print(_) => draft.out.push(stmt.clone()),
                Kind::Write(value) => self.write(draft, value, stmt.at)?,
                Kind::Read(cell) => self.read(draft, cell, stmt.at)?,
                Kind::Assign(additions) if additions.len() > 1 && additions.is_translation() => {
                    let singles = self.in_order(draft, additions, stmt.at);
                    self.stmts(draft, &singles)?;
                }
                _ => self.arithmetic(draft, stmt)?,
            }
            self.end_operation(draft, stmt);
        }
        Some(())
    }

    /// One run of commands may end an operation and begin the next. So scratch comes first, then the number in hand
    /// from its highest digit down, and then any other.
    fn in_order(&self, draft: &Draft, additions: &Assignment, at: Pos) -> Vec<Stmt> {
        let mut singles = Vec::from_iter(additions.iter());
        singles.sort_by_key(|(cell, _)| {
            let (number, place) = self.sites.digit_at(draft.cases[0].place(cell)?)?;
            Some((Some(number) != draft.number, number, Reverse(place)))
        });
        let single = |(cell, value): (&Offset, &Expr)| Assignment::of(cell.clone(), value.clone());
        singles.into_iter().map(|addition| Kind::Assign(single(addition)).at(at)).collect()
    }

    /// Left in hand, a number would have a case for each carry of a long run of additions.
    fn end_operation(&self, draft: &mut Draft, last: &Stmt) {
        let is_apart = draft.cases.iter().any(|case| case.pointer != draft.cases[0].pointer);
        if is_apart || matches!(last.kind, Kind::Move(_)) {
            return;
        }
        if self.has_finished_operation(draft) {
            _ = self.put_down(draft, last.at);
            return;
        }
        // After a carry, the lowest digit's own step may have been merged with whatever comes next.
        let Some(number) = draft.number.filter(|_| last.has_blocks() && draft.cases.len() > 1)
        else {
            return;
        };
        let (ring, lowest) = (self.sites.format.narrow, self.sites.cell_of(number, 0));
        let add = |draft: &mut Draft, amount| {
            for case in &mut draft.cases {
                let sum = case.get(self.sites, lowest).plus(ring, Value::Known(amount));
                case.set(self.sites, lowest, sum);
            }
        };
        for step in [self.sites.format.stored(1), self.sites.format.stored(ring.max())] {
            add(draft, step);
            let has_ended =
                self.has_finished_operation(draft) && self.put_down(draft, last.at).is_some();
            draft.number = Some(number);
            add(draft, ring.neg(step));
            if has_ended {
                return;
            }
        }
    }

    /// A test may add to a digit for a while. Only for the highest does that look like adding to the number.
    fn has_finished_operation(&self, draft: &Draft) -> bool {
        let highest = self.sites.format.weight(self.sites.format.places().len() - 1);
        matches!(&draft.cases[..], [only] if only.has_lost_a_digit(self.sites))
            || self.addition(draft).is_some_and(|sum| sum % highest != 0)
    }

    /// Lifts a loop that is sure to be entered, whatever it tests. It may be an if around the whole program.
    pub fn certain_loop(&self, draft: &mut Draft, repeat: &Loop, at: Pos) -> Option<()> {
        if self.run(draft, &Kind::Loop(repeat.clone()).at(at)).is_ok() {
            return Some(());
        }
        let going = draft.cases[0].clone();
        let site = going.pointer.div_euclid(self.sites.period);
        if let Some(Iteration { repeat, ended }) =
            self.iteration(repeat, going.seen_from(self.sites, site), at)
        {
            draft.shift(site, at);
            draft.out.push(Kind::Loop(Loop { tests_first: false, ..repeat }).at(at));
            draft.cases = vec![ended];
            return Some(());
        }
        once::ends_at_once(repeat).then(|| self.stmts(draft, repeat.body.stmts()))?
    }

    fn arithmetic(&self, draft: &mut Draft, stmt: &Stmt) -> Option<()> {
        let Err(stop) = self.run(draft, stmt) else { return Some(()) };
        match &stmt.kind {
            Kind::Loop(repeat) if self.loop_over_number(draft, repeat, stmt.at).is_some() => {
                Some(())
            }
            _ if matches!(stop, Stuck::Needs(_)) && self.run_afresh(draft, stmt).is_some() => {
                Some(())
            }
            Kind::Loop(repeat) => self.unroll(draft, repeat, stmt.at),
            _ => None,
        }
    }

    /// A short loop that counts in scratch, to add a constant to a number.
    fn unroll(&self, draft: &mut Draft, repeat: &Loop, at: Pos) -> Option<()> {
        if !repeat.tests_first || repeat.body.effects().size > MAX_UNROLLED_SIZE {
            return None;
        }
        for _ in 0..=self.sites.format.radix {
            self.put_down(draft, at)?;
            let case = &draft.cases[0];
            match case.get(self.sites, case.place(&repeat.cell)?) {
                Value::Known(value) if value == repeat.exit_value => return Some(()),
                Value::Known(_) => self.stmts(draft, repeat.body.stmts())?,
                _ => break,
            }
        }
        None
    }

    /// Changes nothing if it fails.
    fn run(&self, draft: &mut Draft, stmt: &Stmt) -> Result<(), Stuck> {
        let (sites, had_number) = (self.sites, draft.number.is_some());
        draft.cases =
            self.runner.stmts(&draft.cases, &mut draft.number, std::slice::from_ref(stmt))?;
        if let (false, Some(number)) = (had_number, draft.number) {
            let near = NEAR_SITES * sites.period;
            let is_far = |cell: i64| {
                (cell - sites.cell_of(number, 0)).abs() > near && sites.digit_at(cell).is_none()
            };
            draft.cases.iter_mut().for_each(|case| case.forget_garbage(is_far));
        }
        Ok(())
    }

    fn run_afresh(&self, draft: &mut Draft, stmt: &Stmt) -> Option<()> {
        self.put_down(draft, stmt.at)?;
        self.run(draft, stmt).ok()
    }

    fn number(&self, number: i64) -> Expr {
        Expr::cell(self.sites.format.wide, &Offset::along(0, number))
    }

    /// What every case has added to the number in hand.
    fn addition(&self, draft: &Draft) -> Option<u64> {
        Case::addition_in_all(self.sites, &draft.cases, draft.number?)
    }

    /// The number in hand, if each digit has been changed by itself.
    fn digit_by_digit(&self, draft: &Draft, number: i64) -> Option<Expr> {
        let format = self.sites.format;
        let mut sum = Expr::constant(format.wide, 0);
        for place in format.places() {
            let now = |case: &Case| case.get(self.sites, self.sites.cell_of(number, place));
            let value = now(&draft.cases[0]);
            if !draft.cases.iter().all(|case| now(case) == value) {
                return None;
            }
            let new =
                |old| format.digit_in(value.given(format.narrow, place, format.stored(old))?);
            let digit = format.mapped(format.digit_of(&self.number(number), place), new)?;
            sum = sum.plus(&digit.scaled(format.weight(place)));
        }
        Some(sum)
    }

    /// Writes what has been done to the number in hand, and leaves one case. Changes nothing if it fails.
    fn put_down(&self, draft: &mut Draft, at: Pos) -> Option<()> {
        let common = Case::common_to(self.sites, &draft.cases)?;
        if let Some(number) = draft.number {
            let value = match self.addition(draft) {
                Some(sum) => self.number(number).plus_constant(sum),
                None => self.digit_by_digit(draft, number)?,
            };
            draft.assign(number, value, at);
        }
        (draft.number, draft.cases) = (None, vec![common]);
        Some(())
    }

    fn fork(&self, draft: &Draft, repeat: &Loop) -> Option<Fork> {
        let (sites, format) = (self.sites, self.sites.format);
        let (number, added) = (draft.number?, self.addition(draft).filter(|_| repeat.tests_first)?);
        let (mut going, mut ended) = (Vec::new(), Vec::new());
        let (cases, number_in_use) = (&draft.cases, &mut Some(number));
        let verdicts = self.runner.in_each_case(cases, number_in_use, |run| run.goes_on(repeat));
        for (case, goes_on) in verdicts.ok()? {
            if goes_on { &mut going } else { &mut ended }.push(case);
        }
        // The one value that the addition has made zero.
        let root = format.wide.neg(added);
        let is_root =
            |place, start| start == format.stored(root / format.weight(place) % format.radix);
        let may_be_zero = |case: &Case| {
            format.places().all(|place| case.starts(format, place).any(|x| is_root(place, x)))
        };
        let is_zero = |case: &Case| {
            format.places().all(|place| case.starts(format, place).all(|x| is_root(place, x)))
        };
        if going.iter().any(may_be_zero) || !ended.iter().all(is_zero) {
            return None;
        }
        let (going, ended) = (Case::common_to(sites, &going)?, Case::common_to(sites, &ended)?);
        Some(Fork { number, added, going, ended })
    }

    /// Changes nothing if it fails.
    fn loop_over_number(&self, draft: &mut Draft, repeat: &Loop, at: Pos) -> Option<()> {
        let (sites, Fork { number, added, going, ended }) = (self.sites, self.fork(draft, repeat)?);
        let site = going.pointer.div_euclid(sites.period);
        let iteration = self.iteration(repeat, going.seen_from(sites, site), at)?;
        let ended = Case::common_to(sites, &[ended.seen_from(sites, site), iteration.ended])?;
        if iteration.repeat.cell != Offset::along(0, number - site) {
            return None;
        }
        draft.assign(number, self.number(number).plus_constant(added), at);
        draft.shift(site, at);
        draft.out.push(Kind::Loop(iteration.repeat).at(at));
        (draft.number, draft.cases) = (None, vec![ended]);
        Some(())
    }

    fn iteration(&self, repeat: &Loop, start: Case, at: Pos) -> Option<Iteration> {
        let place = (repeat.clone(), start.at_head(self.sites));
        let iteration = self
            .iterations
            .get(&repeat.body, &place, |_| Some(self.new_iteration(repeat, &place.1, at)))??;
        self.has_found_loops.set(true);
        Some(iteration)
    }

    /// The body must end in a test of a number, and go on only with all that was true at its start.
    fn new_iteration(&self, repeat: &Loop, start: &Case, at: Pos) -> Option<Iteration> {
        let (sites, mut draft) = (self.sites, Draft::starting_with(start.clone()));
        self.stmts(&mut draft, repeat.body.stmts())?;
        let Fork { number, added, going, ended } = self.fork(&draft, repeat)?;
        let stride = going.pointer.div_euclid(sites.period);
        let every_start = Case::common_to(sites, &[start.clone(), going.seen_from(sites, stride)])?;
        if every_start != *start {
            return None;
        }
        draft.assign(number, self.number(number).plus_constant(added), at);
        draft.shift(stride, at);
        let (cell, body) = (Offset::along(0, number - stride), Block::new(draft.out));
        let repeat = Loop { cell, exit_value: 0, tests_first: true, body };
        Some(Iteration { repeat, ended: ended.seen_from(sites, stride) })
    }

    fn write(&self, draft: &mut Draft, value: &Expr, at: Pos) -> Option<()> {
        self.put_down(draft, at)?;
        let (format, case) = (self.sites.format, &draft.cases[0]);
        let (Atom::Cell(own), 1) = value.as_linear().filter(|_| value.constant == 0)? else {
            return None;
        };
        let cell = case.place(own)?;
        let written = match (self.sites.digit_at(cell), case.get(self.sites, cell)) {
            (Some((number, place)), _) => {
                let digit = format.digit_of(&self.number(number), place);
                format.mapped(digit, |digit| Some(format.stored(digit)))?
            }
            (None, Value::Known(value)) if value <= format.wide.max() => {
                Expr::constant(format.wide, value)
            }
            _ => return None,
        };
        draft.out.push(Kind::Write(written.into()).at(at));
        Some(())
    }

    /// The number's own cell takes the input, while the other digits are held.
    fn read(&self, draft: &mut Draft, cell: &Offset, at: Pos) -> Option<()> {
        self.put_down(draft, at)?;
        let format = self.sites.format;
        let (number, place) = self.sites.digit_at(draft.cases[0].place(cell)?)?;
        if format.radix - 1 != format.narrow.max() {
            return None;
        }
        let (whole, weight) = (self.number(number), format.weight(place));
        let old = format.digit_of(&whole, place);
        draft.out.push(Kind::keep(whole.minus(&old.scaled(weight))).at(at));
        draft.assign(number, format.mapped(old, |digit| Some(format.stored(digit)))?, at);
        draft.out.push(Kind::Read(Offset::along(0, number)).at(at));
        let new = format.mapped(whole, |stored| format.digit_in(stored))?;
        draft.assign(number, Expr::kept(format.wide).plus(&new.scaled(weight)), at);
        Some(())
    }
}
