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
use crate::ir::{Expr, Extent, Kind, Offset, Program, Stmt, push_move, walk_at_home};
use crate::source::Pos;
use crate::tuning::Threshold;

/// For finishing the start of a program: about a tenth of a second, which may be spent a second time.
const PRECOMPUTING_BUDGET: Threshold = Threshold::new(24_000_000, 0..=3000);
/// Counts alone get a few hundredths of a second.
pub const COUNTING_BUDGET: Threshold = Threshold::new(3_000_000, 0..=3000);

/// A start of this many statements is worth running before it is optimised, if they are quick on average.
const MIN_QUICK_STATEMENTS: Threshold = Threshold::new(2_000, 1..=12);

/// Numbers and words, as most programs read one or the other.
const MADE_UP_INPUT: &[u8] = b"9876543\n21 40\nsome words, (and more).\n";

/// State is restored by plain stores, so it has to be small beside the code that made it, and compact if it has many axes.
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
        let for_counts = self.budget.min(COUNTING_BUDGET.get() as u64);
        let for_start = if self.max_memory.is_some() { self.budget } else { for_counts };
        let mut evaluator =
            Evaluator::new(program, Some(self.input.unwrap_or(MADE_UP_INPUT)), for_start);
        evaluator.budget_after_reading = Some(for_counts);
        let mut finished = 0;
        for stmt in program.body.chunks(1) {
            if evaluator.run(stmt).is_err() {
                break;
            }
            finished += usize::from(!evaluator.has_read);
        }
        self.replace_start(program, finished, evaluator);
    }

    /// Runs a long list of statements for as long as they are quick, before any pass has spent time on them.
    pub fn run_quick_start(program: &mut Program, max_memory: u64) {
        if program.body.len() < MIN_QUICK_STATEMENTS.get() {
            return;
        }
        let mut evaluator = Evaluator::new(program, None, 0).without_counting();
        let mut finished = 0;
        for stmt in &program.body {
            if evaluator.run_once(stmt).is_err() {
                break;
            }
            finished += 1;
        }
        // The passes that lay out memory must still see each axis and tape that the source names.
        let is_long = finished >= MIN_QUICK_STATEMENTS.get();
        if finished == program.body.len() || (is_long && keeps_to_line(&program.body[..finished])) {
            let budget = evaluator.memory.work;
            let profiler = Profiler { input: None, budget, max_memory: Some(max_memory) };
            profiler.replace_start(program, finished, evaluator);
        }
    }

    /// The evaluator has finished so many statements without reading, and has then gone as far as it could.
    fn replace_start(&self, program: &mut Program, finished: usize, evaluator: Evaluator) {
        if self.max_memory.is_none_or(|limit| evaluator.memory.bytes() > limit) {
            return;
        }
        if finished == program.body.len() {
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
        let mut evaluator = Evaluator::new(program, None, self.budget).without_counting();
        program.body[..length].iter().try_for_each(|stmt| evaluator.run_once(stmt)).ok()?;
        let (most_cells, most_volume) = (MAX_CELLS.get().max(length), MAX_VOLUME.get().max(length));
        let (pointer, cells) = evaluator.memory.snapshot(most_volume as i64)?;
        let mut extent = Extent::around(&pointer);
        cells.iter().for_each(|(cell, _)| extent.include(cell));
        if cells.len() > most_cells || extent.volume() > most_volume as u64 {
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

fn keeps_to_line(stmts: &[Stmt]) -> bool {
    let mut keeps = true;
    walk_at_home(stmts, &mut |stmt, _| match &stmt.kind {
        Kind::Turn(_) | Kind::Enter | Kind::Leave => keeps = false,
        Kind::Move(by) => keeps &= by.on_line().is_some(),
        _ => stmt.each_cell(|cell| keeps &= cell.on_line().is_some()),
    });
    keeps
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
