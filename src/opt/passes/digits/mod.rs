//! Gives one cell to each number of a program that keeps its numbers as digits joined by carries.
//!
//! ```text
//! [0] = [0] + 1; if [0] == 0 { [1] = [1] + 1 }; [2] = any([0], [1]); while [2] { … }      in bytes
//! →   [0] = [0] + 1; while [0] { … }                                                     in 16 bits
//! ```
//! The other passes then solve its loops as they would any. The radix, the order and spacing of the digits, and what
//! the scratch cells hold between operations are all guessed, and each guess is tried until one is proved.
//!
//! Sound because each stretch of code is run on every value of the one number that it names. It is replaced only if it
//! leaves digits that are a function of that number, and a loop only if it goes on just when a number is not zero.
//! What is assumed of scratch is true of blank memory, and is shown again for each iteration of each loop. The
//! program's start, which need not keep to the format, is replaced by its result.

mod case;
mod format;
mod guess;
mod lift;
mod run;

use std::collections::BTreeMap;

use super::displace;
use crate::analysis::symbolic::Value;
use crate::eval::Evaluator;
use crate::ir::{Assignment, Expr, Kind, Offset, Program, Stmt, walk_at_home};
use crate::machine::{Input, Machine, Output, Shape};
use crate::opt::context::Context;
use crate::tuning::Threshold;
use case::{Case, Sites};
use format::Format;
use lift::{Draft, Lifter};
use run::Runner;

const MAX_PERIOD: i64 = 32;
/// The evaluator's work on the start of the program.
const START_BUDGET: Threshold = Threshold::new(100_000, 0..=300);

pub fn run(cx: &Context, program: &Program) -> Option<Program> {
    let narrow = &program.machine;
    let is_plain = narrow.shape == Shape::Endless
        && !narrow.traps_overflow
        && matches!(narrow.output, Output::Byte | Output::Sevenit | Output::Digit)
        && matches!(narrow.input, Input::Byte | Input::Text | Input::Sevenit | Input::Digit);
    let solutions = &cx.cache();
    let formats = is_plain.then(|| guess::formats_of(cx, program, solutions));
    let formats = formats.filter(|formats| !formats.is_empty() && has_only_short_loops(program))?;
    let starts = [Start::after(program, 0), Start::longest(program)];
    for sites in (1..=MAX_PERIOD).flat_map(|period| Sites::all(&formats, period)) {
        let lifted = |start: &Start| start.lifted(Runner { cx, sites: &sites, solutions });
        if let Some(body) = starts.iter().flatten().find_map(lifted) {
            let machine = widened(narrow, sites.format);
            let body = displace::run(&Context { machine: &machine, ..*cx }, &body)?;
            return Some(Program { machine, ..program.with_body(body) });
        }
    }
    None
}

/// An innermost loop must keep to one number and its scratch. This spares a large program every guess.
fn has_only_short_loops(program: &Program) -> bool {
    let mut longest = 0;
    walk_at_home(&program.body, &mut |stmt, _| {
        if let Kind::Loop(repeat) = &stmt.kind
            && !repeat.body.stmts().iter().any(Stmt::has_blocks)
        {
            for inner in repeat.body.stmts() {
                inner.each_cell(|cell| {
                    longest = longest.max(cell.on(0).abs_diff(repeat.cell.on(0)))
                });
            }
        }
    });
    longest <= 2 * MAX_PERIOD.unsigned_abs()
}

fn widened(narrow: &Machine, format: &Format) -> Machine {
    let at_end = match narrow.input {
        Input::Sevenit | Input::Digit => narrow.at_end,
        _ => narrow.at_end.map(|value| narrow.ring.element(value) as i64),
    };
    Machine { ring: format.wide, is_signed: false, exit_value: 0, at_end, ..*narrow }
}

/// What the first statements leave.
struct Start<'a> {
    sent: Vec<u8>,
    pointer: i64,
    cells: Vec<(Offset, u64)>,
    rest: &'a [Stmt],
    enters_loop: bool,
}

impl<'a> Start<'a> {
    fn evaluator(program: &Program) -> Evaluator<'static> {
        Evaluator::new(program, None, START_BUDGET.get() as u64).without_counting()
    }

    /// Of those that finish soon and read nothing, if there are any.
    fn longest(program: &'a Program) -> Option<Self> {
        let mut evaluator = Self::evaluator(program);
        let finished = program.body.chunks(1).position(|stmt| evaluator.run(stmt).is_err())?;
        Self::after(program, finished).filter(|_| finished > 0)
    }

    fn after(program: &'a Program, length: usize) -> Option<Self> {
        let ((start, rest), mut evaluator) =
            (program.body.split_at(length), Self::evaluator(program));
        evaluator.run(start).ok()?;
        let (pointer, cells) = evaluator.memory.snapshot(Offset::FAR)?;
        let enters_loop = matches!(&rest.first()?.kind, Kind::Loop(it) if evaluator.memory.get(&it.cell) != it.exit_value);
        Some(Self { sent: evaluator.sent, pointer: pointer.on_line()?, cells, rest, enters_loop })
    }

    fn lifted(&self, runner: Runner) -> Option<Vec<Stmt>> {
        let (sites, format, at) = (runner.sites, runner.sites.format, self.rest[0].at);
        runner.cx.budget.spend(self.cells.len())?;
        let (mut case, mut numbers) = (Case::at(self.pointer), BTreeMap::<i64, u64>::new());
        for (cell, value) in &self.cells {
            match sites.digit_at(cell.on_line()?) {
                Some((number, place)) => {
                    *numbers.entry(number).or_default() +=
                        format.digit_in(*value)? * format.weight(place)
                }
                None => case.set(sites, cell.on_line()?, Value::Known(*value)),
            }
        }

        let (lifter, mut draft) = (Lifter::new(runner), Draft::starting_with(case));
        if !self.sent.is_empty() {
            draft.out.push(Kind::Print(self.sent.clone()).at(at));
        }
        for (number, value) in numbers {
            let store =
                Assignment::of(Offset::along(0, number), Expr::constant(format.wide, value));
            draft.out.push(Kind::Assign(store).at(at));
        }
        if let (Kind::Loop(repeat), true) = (&self.rest[0].kind, self.enters_loop) {
            lifter.certain_loop(&mut draft, repeat, at)?;
        }
        lifter.stmts(&mut draft, &self.rest[usize::from(self.enters_loop)..])?;
        lifter.has_found_loops.get().then_some(draft.out)
    }
}
