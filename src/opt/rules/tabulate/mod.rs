//! Replaces a loop that depends on one unknown cell at most, by running it on every value of that.
//!
//! ```text
//! [1] = 3; while [0] { [0] = [0] - 1, [1] = [1] - 1; if [1] == 0 { [1] = 3, [2] = [2] + 1 } }
//! →   [0] = 0, [1] = 3 - [0] + 3*quotient([0], 3), [2] = [2] + quotient([0], 3)
//! ```
//! Divisions, halvings and splits into bits all come to this, however they are written, and even if they scan.
//!
//! Sound because the run reads no other unknown cell, and each formula is checked against every result. If the
//! unknown only counts the trips, one run passes through every count. Once all that it has read is as it was at
//! the start, it can only repeat itself, so a cell of any width needs no more than that.

mod formula;
mod window;

use rustc_hash::FxHashMap;

use crate::ir::{Assignment, Expr, Loop, Offset};
use crate::machine::{Machine, Ring};
use crate::tuning::Threshold;
use formula::{MAX_ENTRIES, formula};
use window::{Contents, Stop, Window};

const MAX_BODY_SIZE: Threshold = Threshold::new(200, 0..=20);
/// Statements that may be run for a whole loop, and for one trip. What is not used is carried forward.
const MAX_STEPS: Threshold = Threshold::new(500, 0..=30);
const MAX_STEPS_PER_TRIP: Threshold = Threshold::new(160, 0..=30);
/// Every loop may have the first. Beyond that they share the others, which take about 5 and 70 ms.
const FREE_STEPS: Threshold = Threshold::new(200, 0..=30);
const TOTAL_STEPS: Threshold = Threshold::new(200_000, 0..=3000);
const TOTAL_STEPS_IF_WIDE: Threshold = Threshold::new(7_000_000, 0..=3000);
const MAX_TRIPS: u64 = 1 << 16;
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

/// The cells that a run asked about, and the answers.
type Place = Vec<(Offset, Option<u64>)>;

#[derive(Default)]
pub struct Tables {
    outcomes: FxHashMap<Loop, Vec<(Place, Outcome)>>,
    steps_taken: usize,
}

impl Tables {
    pub fn solve(
        &mut self,
        machine: &Machine,
        repeat: &Loop,
        known: &dyn Fn(&Offset) -> Option<u64>,
    ) -> Outcome {
        let effects = repeat.body.effects();
        // On a circle, a walk might come round to the cells that it has passed.
        let may_come_round = effects.moves && machine.circumference().is_some();
        let is_walk = || repeat.stride().is_some_and(|stride| !stride.is_here());
        if effects.is_observable
            || effects.has_guards
            || effects.size > MAX_BODY_SIZE.get()
            || may_come_round
            || (is_walk() && known(&repeat.cell).is_none())
        {
            return Outcome::Unsolved;
        }
        let outcomes = self.outcomes.entry(repeat.clone()).or_default();
        let is_here = |place: &Place| place.iter().all(|(cell, value)| known(cell) == *value);
        if let Some((_, outcome)) = outcomes.iter().find(|(place, _)| is_here(place)) {
            return outcome.clone();
        }

        let total =
            if machine.ring.max() < MAX_ENTRIES as u64 { TOTAL_STEPS } else { TOTAL_STEPS_IF_WIDE };
        let reserve = total.get().saturating_sub(self.steps_taken) + FREE_STEPS.get();
        let mut trial = Trial { ring: machine.ring, repeat, window: Window::new(known), reserve };
        let outcome = trial.outcome();
        let steps = reserve - trial.reserve - trial.window.steps_left;
        self.steps_taken += steps.saturating_sub(FREE_STEPS.get());
        if outcomes.len() < MAX_PLACES {
            let place = trial.window.cells.into_iter().map(|cell| (cell.offset, cell.start));
            outcomes.push((place.collect(), outcome.clone()));
        }
        outcome
    }
}

struct Trial<'a> {
    ring: Ring,
    repeat: &'a Loop,
    window: Window<'a>,
    /// Steps that have not been allowed yet.
    reserve: usize,
}

/// For each cell of the window, its contents after each of some runs.
#[derive(Default)]
struct Results {
    runs: usize,
    columns: Vec<Vec<Contents>>,
}

impl Results {
    fn record(&mut self, window: &Window) {
        for cell in &window.cells[self.columns.len()..] {
            self.columns.push(vec![cell.at_start(); self.runs]);
        }
        self.columns.iter_mut().zip(&window.cells).for_each(|(column, cell)| column.push(cell.now));
        self.runs += 1;
    }

    /// The assignment that has the result of run number `index`.
    fn assignment(&self, window: &Window, index: &Expr) -> Result<Assignment, Stop> {
        let mut assignment = Assignment::default();
        for (cell, column) in window.cells.iter().zip(&self.columns) {
            if column.iter().any(|&contents| contents != cell.at_start()) {
                let part = |of: fn(&Contents) -> u64| {
                    formula(&Vec::from_iter(column.iter().map(of)), index).ok_or(Stop::Fails)
                };
                let kept =
                    Expr::cell(index.ring, &cell.offset).times(&part(|it| it.is_added.into())?);
                assignment.set(cell.offset.clone(), kept.plus(&part(|it| it.value)?));
            }
        }
        Ok(assignment)
    }
}

impl Trial<'_> {
    fn outcome(&mut self) -> Outcome {
        self.allow(MAX_STEPS.get());
        let result = match self.window.repeat(self.repeat) {
            Ok(()) => {
                let mut results = Results::default();
                results.record(&self.window);
                results.assignment(&self.window, &Expr::constant(self.ring, 0))
            }
            Err(Stop::Reads(unknown)) if unknown == self.repeat.cell => match self.by_counting() {
                Err(Stop::Reads(read)) if read == unknown => self.by_cases(&unknown),
                result => result,
            },
            Err(Stop::Reads(unknown)) => self.by_cases(&unknown),
            Err(Stop::Fails) => Err(Stop::Fails),
        };
        match result {
            Ok(assignment) => Outcome::Solved(assignment, self.window.pointer.clone()),
            Err(Stop::Reads(cell)) => Outcome::Needs(cell),
            Err(Stop::Fails) => Outcome::Unsolved,
        }
    }

    /// Allows so many more steps, on top of any that are left.
    fn allow(&mut self, steps: usize) {
        let steps = steps.min(self.reserve);
        (self.reserve, self.window.steps_left) =
            (self.reserve - steps, self.window.steps_left + steps);
    }

    /// Only a run that brings the pointer back counts.
    fn record(&self, results: &mut Results) -> Result<(), Stop> {
        results.record(&self.window);
        if self.window.pointer.is_here() { Ok(()) } else { Err(Stop::Fails) }
    }

    fn by_cases(&mut self, unknown: &Offset) -> Result<Assignment, Stop> {
        if self.ring.max() >= MAX_ENTRIES as u64 {
            return Err(Stop::Fails);
        }
        let mut results = Results::default();
        for value in 0..=self.ring.max() {
            self.window.rewind();
            let number = self.window.number_of(unknown)?;
            self.window.cells[number].now = Contents { value, is_added: false };
            self.allow(MAX_STEPS.get());
            self.window.repeat(self.repeat)?;
            self.record(&mut results)?;
        }
        results.assignment(&self.window, &Expr::cell(self.ring, unknown))
    }

    fn by_counting(&mut self) -> Result<Assignment, Stop> {
        let (ring, repeat, mut results) = (self.ring, self.repeat, Results::default());
        self.window.rewind();
        let counter = self.window.number_of(&repeat.cell)?;
        self.record(&mut results)?;
        let mut step = 0;
        for trips in 1..=ring.max().min(MAX_TRIPS) {
            self.allow(MAX_STEPS_PER_TRIP.get());
            self.window.run(repeat.body.stmts())?;
            self.record(&mut results)?;
            let counted = self.window.cells[counter].now;
            step = if trips == 1 { counted.value } else { step };
            let is_steady = counted == Contents { value: ring.mul(step, trips), is_added: true };
            let count = Expr::cell(ring, &repeat.cell).differing_from(repeat.stop);
            let Some(count) = count.steps_to_zero(step).filter(|_| is_steady && repeat.tests_first)
            else {
                return Err(Stop::Reads(repeat.cell.clone()));
            };
            if trips == ring.max() {
                return results.assignment(&self.window, &count);
            } else if self.window.cells.iter().all(|it| !it.is_inspected || it.now == it.at_start())
            {
                return self.with_period(results, &count, trips);
            } else if trips == MAX_ENTRIES as u64 {
                // What has no formula now never will, and a wider cell cannot be run to its end.
                results.assignment(&self.window, &count)?;
                (ring.max() <= MAX_TRIPS).then_some(()).ok_or(Stop::Fails)?;
            }
        }
        Err(Stop::Fails)
    }

    /// The window is as one period leaves it.
    fn with_period(
        &self,
        mut results: Results,
        trips: &Expr,
        period: u64,
    ) -> Result<Assignment, Stop> {
        let (ring, periods) = (self.ring, trips.divided_by(period));
        results.columns.iter_mut().for_each(|column| column.truncate(period as usize));
        let mut assignment =
            results.assignment(&self.window, &trips.minus(&periods.scaled(period)))?;
        for cell in &self.window.cells {
            let gain = ring.add(cell.now.value, ring.neg(cell.at_start().value));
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
