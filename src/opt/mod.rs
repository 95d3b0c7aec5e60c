//! The optimiser: one pass a file, run in the order of [`PASSES`]. Each file opens with a before
//! and an after, and says why the two behave alike.

mod accelerate;
mod axes;
mod branches;
mod carry;
mod circle;
mod comments;
mod dead_stores;
mod dispatch;
mod displace;
mod fold;
mod guards;
mod headroom;
mod ladder;
mod levels;
mod loops;
mod once;
mod overrun;
mod paths;
mod records;
pub mod rehearse;
mod rewrite;
mod select;
mod sentinel;
mod share;
mod shuttles;
mod solve;
mod unroll;
mod walks;

use crate::ir::{Program, Stmt};
use crate::machine::Machine;
use crate::options::OptLevel;
use crate::stopwatch::timed;
use crate::tuning::Threshold;
use crate::work;

/// What any one pass may do. The corpus's programs take a tenth of this at most.
const BASE_BUDGET: Threshold = Threshold::new(4_000_000, 0..=4000);
const BUDGET_PER_TOKEN: Threshold = Threshold::new(100, 0..=8);

/// The work allowed to each pass, for a source of so many tokens.
pub fn budget_for(tokens: usize) -> u64 {
    BASE_BUDGET.get() as u64 + BUDGET_PER_TOKEN.get() as u64 * tokens as u64
}

pub struct Pass {
    pub name: &'static str,
    /// The lowest level that runs it.
    pub level: OptLevel,
    /// Whether later passes would be unsound without it, so that it cannot be given up.
    is_required: bool,
    run: fn(&Machine, &[Stmt]) -> Vec<Stmt>,
}

impl Pass {
    const fn new(
        name: &'static str,
        level: OptLevel,
        run: fn(&Machine, &[Stmt]) -> Vec<Stmt>,
    ) -> Self {
        Self { name, level, is_required: false, run }
    }

    const fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    /// A pass that runs out of budget leaves the program as it was.
    pub fn apply(&self, Program { machine, body }: Program, budget: u64) -> Program {
        let budget = if self.is_required { u64::MAX } else { budget };
        let run = move || work::within(budget, || (self.run)(&machine, &body)).unwrap_or(body);
        Program { machine, body: timed(self.name, run) }
    }
}

/// Passes that give each cell its displacement and change no loop that can run. Warnings are drawn
/// from their result.
pub const NORMALISE: &[Pass] = &[
    // Even unoptimised code should have the storage that suits it.
    Pass::new("comments", OptLevel::None, comments::run),
    Pass::new("axes", OptLevel::None, axes::run),
    Pass::new("circle", OptLevel::Basic, circle::run).required(),
    Pass::new("displace", OptLevel::Basic, displace::run),
];

pub const PASSES: &[Pass] = &[
    Pass::new("guards", OptLevel::Basic, guards::run),
    Pass::new("headroom", OptLevel::Basic, headroom::run),
    Pass::new("records", OptLevel::Basic, records::run_without_counts),
    Pass::new("levels", OptLevel::Basic, levels::run),
    Pass::new("loops", OptLevel::Basic, loops::run),
    Pass::new("records with counts", OptLevel::Basic, records::run),
    Pass::new("branches", OptLevel::Full, branches::run),
    Pass::new("sentinel", OptLevel::Full, sentinel::run),
    // Known values and selects would both disguise a ladder's rungs.
    Pass::new("ladder", OptLevel::Full, ladder::run),
    Pass::new("fold", OptLevel::Basic, fold::run),
    Pass::new("dispatch", OptLevel::Full, dispatch::run),
    Pass::new("loops with selects", OptLevel::Full, loops::run_with_selects),
    Pass::new("guards again", OptLevel::Full, guards::merge),
    Pass::new("fold", OptLevel::Full, fold::run),
    Pass::new("shuttles", OptLevel::Full, shuttles::run),
    Pass::new("accelerate", OptLevel::Full, accelerate::run),
];

/// Passes that leave memory unlike the source's wherever the program itself cannot tell. A drawing can.
pub const UNOBSERVED: &[Pass] = &[
    Pass::new("overrun", OptLevel::Full, overrun::run),
    Pass::new("walks", OptLevel::Full, walks::run),
    Pass::new("dead stores", OptLevel::Basic, dead_stores::run),
];

/// After this, no pass may carry what it knows of cells across a move.
pub const LAST: &[Pass] = &[Pass::new("walks on a circle", OptLevel::Basic, circle::restore_walks)];

/// Merges the lines of different places, so it is not for a debugger.
pub const SHARE: &[Pass] = &[Pass::new("share", OptLevel::Basic, share::run)];

pub fn apply(passes: &[Pass], program: Program, level: OptLevel, budget: u64) -> Program {
    passes
        .iter()
        .filter(|pass| pass.level <= level)
        .fold(program, |program, pass| pass.apply(program, budget))
}

#[cfg(test)]
mod tests {
    use crate::testing::program_after;

    #[test]
    fn the_manual_shows_what_the_passes_do() {
        let manual = include_str!("../../docs/optimiser.md");
        let source = manual.split("```brainfuck\n").nth(1).unwrap().lines().next().unwrap();
        for pass in ["translate", "displace", "loops", "fold", "dead stores"] {
            let ir = program_after(pass, "b", source);
            assert!(manual.contains(&format!("```text\n{ir}```")), "after {pass}:\n{ir}");
        }
    }
}
