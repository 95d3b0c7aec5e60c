//! Replaces a loop that depends on one unknown cell at most, by running it on every value of that.
//!
//! ```text
//! [1] = 3; while [0] { [0] = [0] - 1, [1] = [1] - 1; if [1] == 0 { [1] = 3, [2] = [2] + 1 } }
//! →   [0] = 0, [1] = 3 - [0] + 3*quotient([0], 3), [2] = [2] + quotient([0], 3)
//! ```
//! Divisions, halvings and splits into bits all come to this, however they are written, and even if they scan.
//!
//! Sound because the run reads no other unknown cell, and each formula is checked against every result. If the
//! unknown only counts the iterations, one run passes through every count. Once all that it has read is as it was at
//! the start, it can only repeat itself, so a cell of any width needs no more than that.

mod cells;
mod formula;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use crate::analysis::BlockCache;
use crate::analysis::symbolic::{Interpreter, Memory, Stuck, Value};
use crate::ir::{Assignment, Expr, Loop, Offset};
use crate::opt::context::Context;
use crate::tuning::Threshold;
use cells::Cells;
use formula::{MAX_ENTRIES, formula};

const MAX_BODY_SIZE: Threshold = Threshold::new(200, 0..=20);
/// Statements that may be run for a whole loop, and for one iteration. What is not used is carried forward.
const MAX_STEPS: Threshold = Threshold::new(500, 0..=30);
const MAX_STEPS_PER_ITERATION: Threshold = Threshold::new(160, 0..=30);
/// Every loop may have the first. Beyond that they share the others, which take about 5 and 70 ms.
const FREE_STEPS: Threshold = Threshold::new(200, 0..=30);
const TOTAL_STEPS: Threshold = Threshold::new(200_000, 0..=3000);
const TOTAL_STEPS_IF_WIDE: Threshold = Threshold::new(7_000_000, 0..=3000);
const MAX_ITERATIONS: u64 = 1 << 16;
/// Places of one loop, each with other values known, whose results are kept.
const MAX_PLACES: usize = 8;

#[derive(Clone)]
pub enum Outcome {
    /// What the loop does, and how far it then has moved.
    Solved(Assignment, Offset),
    /// It might be solved if this cell were known too.
    Needs(Offset),
    Unsolved,
}

/// The outcome of a run, with the cells that it asked about and what was known of each.
struct Answer {
    known: Vec<(Offset, Option<u64>)>,
    outcome: Outcome,
}

pub struct Tables<'a> {
    cx: Context<'a>,
    answers: BlockCache<'a, Rc<RefCell<Vec<Answer>>>, Loop>,
    steps_taken: Cell<usize>,
}

impl<'a> Tables<'a> {
    pub fn new(cx: &Context<'a>) -> Self {
        Self { cx: *cx, answers: cx.cache(), steps_taken: Cell::new(0) }
    }

    pub fn solve(&self, repeat: &Loop, known: &dyn Fn(&Offset) -> Option<u64>) -> Outcome {
        let machine = self.cx.machine;
        let effects = repeat.body.effects();
        // On a circle, a walk might come round to the cells that it has passed.
        let may_come_round = effects.moves && machine.circumference().is_some();
        let is_walk = || repeat.stride().is_some_and(|stride| !stride.is_here());
        if !self.cx.switches.is_on("tabulate")
            || effects.is_observable
            || effects.has_guards
            || effects.size > MAX_BODY_SIZE.get()
            || may_come_round
            || (is_walk() && known(&repeat.cell).is_none())
        {
            return Outcome::Unsolved;
        }
        let Some(answers) = self.answers.get(&repeat.body, repeat, |_| Some(Rc::default())) else {
            return Outcome::Unsolved;
        };
        let mut answers = answers.borrow_mut();
        let holds_here =
            |answer: &&Answer| answer.known.iter().all(|(cell, value)| known(cell) == *value);
        if let Some(answer) = answers.iter().find(holds_here) {
            return answer.outcome.clone();
        }

        let total =
            if machine.ring.max() < MAX_ENTRIES as u64 { TOTAL_STEPS } else { TOTAL_STEPS_IF_WIDE };
        let reserve = total.get().saturating_sub(self.steps_taken.get()) + FREE_STEPS.get();
        let run = Interpreter { ring: machine.ring, memory: Cells::new(known), steps_left: 0 };
        let mut trial = Trial { repeat, run, reserve };
        let outcome = trial.outcome();
        let steps = reserve - trial.reserve - trial.run.steps_left;
        self.steps_taken.set(self.steps_taken.get() + steps.saturating_sub(FREE_STEPS.get()));
        // The other steps have a limit of their own. The fold notices if this was the last of the budget.
        _ = self.cx.budget.spend(steps.min(FREE_STEPS.get()));
        if answers.len() < MAX_PLACES {
            let cells = trial.run.memory.list.into_iter();
            let asked = cells.map(|cell| (cell.offset.clone(), known(&cell.offset)));
            answers.push(Answer { known: asked.collect(), outcome: outcome.clone() });
        }
        outcome
    }
}

struct Trial<'a> {
    repeat: &'a Loop,
    run: Interpreter<Cells<'a>>,
    /// Steps that have not been allowed yet.
    reserve: usize,
}

/// Each cell has its value after each of some runs.
#[derive(Default)]
struct Results {
    runs: usize,
    columns: Vec<Vec<Value>>,
}

/// Returns how many times a cell holds its own unknown start, and what it holds besides.
fn parts(value: Value) -> [u64; 2] {
    match value {
        Value::Known(value) => [0, value],
        Value::Linear { times, plus, .. } => [times, plus],
        Value::Unknown => unreachable!("an unknown cell is only ever added to"),
    }
}

impl Results {
    fn record(&mut self, cells: &Cells) {
        for cell in &cells.list[self.columns.len()..] {
            self.columns.push(vec![cell.start; self.runs]);
        }
        self.columns.iter_mut().zip(&cells.list).for_each(|(column, cell)| column.push(cell.now));
        self.runs += 1;
    }

    /// Returns the assignment that has the result of run number `index`.
    fn assignment(&self, cells: &Cells, index: &Expr) -> Result<Assignment, Stuck> {
        let mut assignment = Assignment::default();
        for (cell, column) in cells.list.iter().zip(&self.columns) {
            if column.iter().any(|&value| value != cell.start) {
                let values = |i: usize| Vec::from_iter(column.iter().map(|&it| parts(it)[i]));
                let part = |i: usize| formula(&values(i), index).ok_or(Stuck::Fails);
                let kept = Expr::cell(index.ring, &cell.offset).times(&part(0)?);
                assignment.set(cell.offset.clone(), kept.plus(&part(1)?));
            }
        }
        Ok(assignment)
    }
}

impl Trial<'_> {
    fn outcome(&mut self) -> Outcome {
        self.allow(MAX_STEPS.get());
        let result = match self.run.repeat(self.repeat) {
            Ok(()) => {
                let mut results = Results::default();
                results.record(&self.run.memory);
                results.assignment(&self.run.memory, &Expr::constant(self.run.ring, 0))
            }
            Err(Stuck::Needs(unknown)) if unknown == self.repeat.cell => match self.by_counting() {
                Err(Stuck::Needs(read)) if read == unknown => self.by_cases(&unknown),
                result => result,
            },
            Err(Stuck::Needs(unknown)) => self.by_cases(&unknown),
            Err(halt) => Err(halt),
        };
        match result {
            Ok(assignment) => Outcome::Solved(assignment, self.run.memory.pointer.clone()),
            Err(Stuck::Needs(cell)) => Outcome::Needs(cell),
            Err(_) => Outcome::Unsolved,
        }
    }

    /// Allows so many more steps, on top of any that are left.
    fn allow(&mut self, steps: usize) {
        let steps = steps.min(self.reserve);
        self.reserve -= steps;
        self.run.steps_left += steps;
    }

    /// Only a run that brings the pointer back counts.
    fn record(&self, results: &mut Results) -> Result<(), Stuck> {
        results.record(&self.run.memory);
        if self.run.memory.pointer.is_here() { Ok(()) } else { Err(Stuck::Fails) }
    }

    fn by_cases(&mut self, unknown: &Offset) -> Result<Assignment, Stuck> {
        let (ring, mut results) = (self.run.ring, Results::default());
        if ring.max() >= MAX_ENTRIES as u64 {
            return Err(Stuck::Fails);
        }
        for value in 0..=ring.max() {
            self.run.memory.rewind();
            let index = self.run.memory.locate(unknown)?;
            self.run.memory.list[index].now = Value::Known(value);
            self.allow(MAX_STEPS.get());
            self.run.repeat(self.repeat)?;
            self.record(&mut results)?;
        }
        results.assignment(&self.run.memory, &Expr::cell(ring, unknown))
    }

    fn by_counting(&mut self) -> Result<Assignment, Stuck> {
        let (ring, repeat, mut results) = (self.run.ring, self.repeat, Results::default());
        self.run.memory.rewind();
        let counter = self.run.memory.locate(&repeat.cell)?;
        self.record(&mut results)?;
        let mut step = 0;
        for iterations in 1..=ring.max().min(MAX_ITERATIONS) {
            self.allow(MAX_STEPS_PER_ITERATION.get());
            self.run.run(repeat.body.stmts())?;
            self.record(&mut results)?;
            let cells = &self.run.memory;
            let counted = parts(cells.list[counter].now);
            step = if iterations == 1 { counted[1] } else { step };
            let is_steady = counted == [1, ring.mul(step, iterations)] && repeat.tests_first;
            let count = Expr::cell(ring, &repeat.cell)
                .differing_from(repeat.exit_value)
                .steps_to_zero(step);
            let Some(count) = count.filter(|_| is_steady) else {
                return Err(Stuck::Needs(repeat.cell.clone()));
            };
            if iterations == ring.max() {
                return results.assignment(cells, &count);
            } else if cells.list.iter().all(|cell| !cell.is_inspected || cell.now == cell.start) {
                return self.with_period(results, &count, iterations);
            } else if iterations == MAX_ENTRIES as u64 {
                // What has no formula now never will, and a wider cell cannot be run to its end.
                results.assignment(cells, &count)?;
                if ring.max() > MAX_ITERATIONS {
                    break;
                }
            }
        }
        Err(Stuck::Fails)
    }

    /// The cells must be as one period leaves them.
    fn with_period(
        &self,
        mut results: Results,
        iterations: &Expr,
        period: u64,
    ) -> Result<Assignment, Stuck> {
        let (ring, periods) = (self.run.ring, iterations.divided_by(period));
        results.columns.iter_mut().for_each(|column| column.truncate(period as usize));
        let mut assignment =
            results.assignment(&self.run.memory, &iterations.minus(&periods.scaled(period)))?;
        for cell in &self.run.memory.list {
            let gain = ring.add(parts(cell.now)[1], ring.neg(parts(cell.start)[1]));
            let within_period = assignment.get(&cell.offset).cloned();
            let within_period = within_period.unwrap_or(Expr::cell(ring, &cell.offset));
            assignment.set(cell.offset.clone(), within_period.plus(&periods.scaled(gain)));
        }
        Ok(assignment)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn a_division_by_a_known_number_is_a_quotient_in_any_width() {
        for extension in ["b", "inuck"] {
            let ir =
                ir_after("dead stores", extension, ",>+++<[->->+<[>-]>[->>+<<<+++>>]<<<]>>>>.");
            assert_eq!(ir, "read [0]; [4] = quotient([0], 3); write [4]");
        }
    }

    #[test]
    fn counting_in_binary_with_scans_gives_each_bit() {
        let ir =
            ir_after("fold", "b", ",>>+>+>+>+>+>+>+>+<[<]<[->>[>]<[--[++++[->]>]++<]>--<<[<]<]");
        assert!(!ir.contains("while") && ir.contains("quotient([0], 64)"), "{ir}");
    }

    #[test]
    fn a_loop_that_tests_its_own_counter_is_run_for_each_value() {
        let ir = ir_after("dead stores", "b", ",[->>+<<[->+<]>[-[-<+>]>->+<<]<]>>>.");
        assert_eq!(ir, "read [0]; [3] = quotient([0], 2); write [3]");
    }
}
