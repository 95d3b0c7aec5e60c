//! The optimiser. Its passes are listed here in order.

mod pass;
mod passes;
mod rewrite;
mod rules;
pub mod switches;

pub use pass::{Pass, Plan};
pub use passes::profile::Rehearsal;
use passes::*;

use crate::options::OptLevel::{Basic, Full, None};

/// Even unoptimised code should have the storage that suits it.
pub const PREPARE: &[Pass] =
    &[Pass::new("comments", None, comments::run), Pass::new("axes", None, axes::run)];

/// Warnings are drawn from the result of these.
pub const LAY_OUT: &[Pass] = &[
    Pass::on_program("tapes", Basic, tapes::run).if_memory_is_unseen(),
    Pass::on_program("excursions", Basic, excursions::run).if_memory_is_unseen(),
    Pass::on_program("lattice", Basic, lattice::run).if_memory_is_unseen(),
    Pass::new("wraparound", Basic, wraparound::run).required(),
    Pass::new("displace", Basic, displace::run),
];

pub const OPTIMISE: &[Pass] = &[
    Pass::on_program("digits", Full, digits::run).if_memory_is_unseen(),
    Pass::new("hoist guards", Basic, hoist_guards::run),
    Pass::new("overflow", Basic, overflow::run),
    Pass::new("loops across tapes", Basic, loops_across_tapes::run),
    Pass::new("loops", Basic, loops::run),
    // The next pass would take the way back for a branch.
    Pass::new("trails", Full, trails::run).if_memory_is_unseen(),
    Pass::new("branches", Full, branches::run),
    Pass::new("sentinel", Full, sentinel::run),
    // Known values and selects would both disguise a ladder's rungs.
    Pass::new("ladder", Full, ladder::run),
    Pass::new("fold", Basic, fold::run),
    Pass::new("dispatch", Full, dispatch::run),
    Pass::new("loops with selects", Full, loops::run_with_selects),
    Pass::new("fold", Full, fold::run),
    // A shortcut would disguise a round trip.
    Pass::new("round trips", Full, round_trips::run),
    Pass::new("accelerate", Full, accelerate::run),
    // A walk must have lost its inner loops before this, and its guards before the next.
    Pass::new("sink guards", Full, sink_guards::run).if_memory_is_unseen(),
    Pass::new("peel", Full, peel::run).if_memory_is_unseen(),
    Pass::new("dead stores", Basic, dead_stores::run).if_memory_is_unseen(),
    Pass::new("share", Basic, share::run).if_lines_may_merge(),
];

/// These assume nothing of what comes before or after, and so can say what one loop does.
pub const EXPLAIN: &[Pass] = &[
    Pass::new("wraparound", Basic, wraparound::run).required(),
    Pass::new("displace", Basic, displace::run),
    Pass::new("loops across tapes", Basic, loops_across_tapes::run),
    Pass::new("loops", Basic, loops::run),
    Pass::new("loops with selects", Basic, loops::run_with_selects),
];

pub const STAGES: [&[Pass]; 3] = [PREPARE, LAY_OUT, OPTIMISE];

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
