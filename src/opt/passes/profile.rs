//! Runs the program at build time, under a budget, for two things: the counts that tell `lower`
//! which code is hot, and the result of the statements that finish before any input is read.
//!
//! ```text
//! while [0] { … }; write [1]; read [0]   →   print "A"; [1] = 65; read [0]
//! ```
//! Most programs begin by reading, so for want of typical input the counts go on with some that is made up.
//!
//! Sound because those statements do the same on every run, and are replaced only whole. The budget
//! counts steps, not time, so a build is repeatable.

use crate::eval::Evaluator;
use crate::ir::{Expr, Extent, Kind, Offset, Program, Stmt, push_move};
use crate::source::Pos;
use crate::tuning::Threshold;

/// For finishing the start of a program: about a tenth of a second, which may be spent a second time.
const PRECOMPUTING_BUDGET: Threshold = Threshold::new(24_000_000, 0..=3000);
/// Counts alone get a few milliseconds, and more in a larger program, whose start takes longer to get past.
const COUNTING_BUDGET: Threshold = Threshold::new(3_000_000, 0..=3000);
const COUNTING_BUDGET_PER_SIZE: Threshold = Threshold::new(8, 0..=2);

/// Numbers and words, as most programs read one or the other.
const MADE_UP_INPUT: &[u8] = b"9876543\n21 40\nsome words, (and more).\n";

/// State is restored by plain stores, so it has to be small, and compact if it has many axes.
const MAX_CELLS: Threshold = Threshold::new(4096, 0..=4);
const MAX_VOLUME: Threshold = Threshold::new(1 << 16, 0..=16);
const CELLS_PER_ASSIGNMENT: Threshold = Threshold::new(16, 1..=3);

pub struct Profiler<'a> {
    pub input: Option<&'a [u8]>,
    /// The most that it may spend.
    pub budget: u64,
    /// Memory that precomputed code may use; `None` if nothing is to be precomputed.
    pub max_memory: Option<u64>,
}

impl<'a> Profiler<'a> {
    pub fn new(input: Option<&'a [u8]>, max_memory: Option<u64>) -> Self {
        Self { input, budget: PRECOMPUTING_BUDGET.get() as u64, max_memory }
    }

    pub fn run(&self, program: &mut Program) {
        let size: usize = program.body.iter().map(Stmt::size).sum();
        let for_counts =
            self.budget.min((COUNTING_BUDGET.get() + COUNTING_BUDGET_PER_SIZE.get() * size) as u64);
        let for_start = if self.max_memory.is_some() { self.budget } else { for_counts };
        let mut evaluator =
            Evaluator::new(program, Some(self.input.unwrap_or(MADE_UP_INPUT)), for_start);
        evaluator.budget_after_reading = Some(for_counts);
        let mut finished = 0;
        let mut ended = true;
        for stmt in program.body.chunks(1) {
            ended = evaluator.run(stmt).is_ok();
            if !ended {
                break;
            }
            finished += usize::from(!evaluator.has_read);
        }
        if self.max_memory.is_none_or(|limit| evaluator.memory.bytes() > limit) {
            return;
        }
        if ended && !evaluator.has_read {
            program.body = Vec::from_iter(print(evaluator.sent, Pos(0)));
        } else if let Some(last_loop) = program.body[..finished].iter().rposition(Stmt::has_blocks)
            && let Some(result) = self.result_of(program, last_loop + 1)
        {
            program.body.splice(..=last_loop, result);
        }
    }

    /// Statements that leave the same output and state as the program's first `length` statements.
    pub fn result_of(&self, program: &Program, length: usize) -> Option<Vec<Stmt>> {
        let (ring, at) = (program.machine.ring, program.body[0].at);
        // On a circle, cells can only be named near the pointer.
        if program.machine.circumference().is_some() {
            return None;
        }
        let mut evaluator = Evaluator::new(program, None, self.budget);
        evaluator.run(&program.body[..length]).ok()?;
        let (pointer, cells) = evaluator.memory.snapshot(MAX_VOLUME.get() as i64)?;
        let mut extent = Extent::around(&pointer);
        cells.iter().for_each(|(cell, _)| extent.include(cell));
        if cells.len() > MAX_CELLS.get() || extent.volume() > MAX_VOLUME.get() as u64 {
            return None;
        }

        let mut result = Vec::from_iter(print(evaluator.sent, at));
        let store = |(cell, value): &(Offset, u64)| (cell.clone(), Expr::constant(ring, *value));
        for chunk in cells.chunks(CELLS_PER_ASSIGNMENT.get()) {
            result.push(Kind::Assign(chunk.iter().map(store).collect()).at(at));
        }
        push_move(&mut result, pointer, at);
        evaluator.steps.as_guard().push_to(&mut result, at);
        for (number, &value) in evaluator.memory.locals.iter().enumerate() {
            if value != 0 {
                result.push(Kind::addition(ring, &Offset::local(number), value).at(at));
            }
        }
        Some(result)
    }
}

fn print(sent: Vec<u8>, at: Pos) -> Option<Stmt> {
    (!sent.is_empty()).then(|| Kind::Print(sent).at(at))
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn the_start_is_replaced_by_its_result() {
        let expected = "print \"\\x02\\x01\"; [1] = 2; read [0]; write [0]; write [1]";
        assert_eq!(ir_after("profile", "b", "++[.->+<],.>."), expected);
    }

    #[test]
    fn an_endless_loop_stays() {
        assert!(ir_after("profile", "b", "+[.]").contains("while"));
    }
}
