//! The optimiser. Its passes are listed here in order.

mod context;
mod passes;
mod plan;
mod rewrite;
mod rules;

pub use passes::profile::{COUNTING_BUDGET, Profiler};
use passes::*;
pub use plan::{Pass, Plan};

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
    Pass::on_program("visits", Basic, visits::run).if_memory_is_unseen(),
    Pass::new("hoist guards", Basic, hoist_guards::run),
    Pass::new("overflow", Basic, overflow::run),
    Pass::new("loops across tapes", Basic, loops_across_tapes::run),
    Pass::on_program("outer tape", Full, outer_tape::run).if_memory_is_unseen(),
    Pass::new("loops", Basic, loops::run),
    Pass::new("trails", Full, trails::run).if_memory_is_unseen(),
    Pass::on_program("chains", Full, chains::run).if_memory_is_unseen(),
    Pass::new("branches", Full, branches::run),
    Pass::new("sentinel", Full, sentinel::run),
    Pass::new("ladder", Full, ladder::run),
    Pass::new("fold", Basic, fold::run),
    Pass::on_program("indexing", Full, indexing::run).if_memory_is_unseen(),
    Pass::new("dispatch", Full, dispatch::run),
    Pass::new("loops with selects", Full, loops::run_with_selects),
    Pass::new("fold", Full, fold::run),
    Pass::new("round trips", Full, round_trips::run),
    Pass::on_program("prove", Full, prove::run).if_memory_is_unseen().feeding(3),
    Pass::new("cascades", Full, cascades::run),
    Pass::new("accelerate", Full, accelerate::run),
    Pass::new("sink guards", Full, sink_guards::run).if_memory_is_unseen(),
    Pass::new("peel", Full, peel::run).if_memory_is_unseen(),
    Pass::on_program("locals", Full, locals::run).if_memory_is_unseen(),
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

#[cfg(any(test, fuzzing))]
pub const STAGES: [&[Pass]; 3] = [PREPARE, LAY_OUT, OPTIMISE];

#[cfg(test)]
mod tests {
    use super::STAGES;
    use crate::switches::NAMES;
    use crate::testing::program_after;

    /// Each row has two passes, and the reason that the first must come before the second.
    const ORDER: &[[&str; 3]] = &[
        ["comments", "axes", "prose is full of turns"],
        ["axes", "tapes", "a tape that turns cannot become axes"],
        ["tapes", "excursions", "only tapes that remain need excursions"],
        ["excursions", "lattice", "the lattice needs a program of one tape"],
        ["lattice", "displace", "layout reads the moves as they were translated"],
        ["wraparound", "displace", "cells at different displacements must differ"],
        ["displace", "digits", "carries are found among displaced cells"],
        ["visits", "overflow", "a speculation would hide the loops that cross levels"],
        ["digits", "loops", "a solved loop would disguise a carry"],
        ["hoist guards", "loops", "a loop with a guard cannot be solved"],
        ["overflow", "loops", "a loop with a check cannot be solved"],
        ["loops", "branches", "a loop that cannot repeat must be an if by then"],
        ["loops across tapes", "outer tape", "a loop across tapes is found by following its moves"],
        ["prove", "sink guards", "a walk that has lost its guard may store beyond a wall"],
        ["peel", "locals", "the passes for walks look for cells that are a stride apart"],
        ["trails", "branches", "the scan back would be taken for a branch"],
        ["loops", "chains", "the test between two links must be an if by then"],
        ["chains", "branches", "each link would be there twice"],
        ["fold", "indexing", "the swaps of one iteration must be one assignment"],
        ["ladder", "fold", "known values would disguise the rungs"],
        ["ladder", "loops with selects", "selects would disguise the rungs"],
        ["dispatch", "loops with selects", "selects would disguise the cases"],
        ["prove", "cascades", "a case that counts its flag down must be an if by then"],
        ["round trips", "accelerate", "a shortcut would disguise a round trip"],
        ["loops with selects", "sink guards", "a walk must have lost its inner loops"],
        ["sink guards", "peel", "a walk must have lost its guards"],
        ["dead stores", "share", "no later pass may make blocks equal or different"],
    ];

    #[test]
    fn the_passes_are_in_order_and_each_optional_one_has_a_switch() {
        let passes = Vec::from_iter(STAGES.into_iter().flatten());
        let place = |name| passes.iter().position(|pass| pass.name == name).unwrap();
        for [first, second, reason] in ORDER {
            assert!(place(*first) < place(*second), "`{first}` must precede `{second}`: {reason}");
        }
        for pass in &passes {
            let has_switch = NAMES.split(',').any(|name| name == pass.name);
            assert_eq!(has_switch, !pass.is_required, "{}", pass.name);
        }
    }

    #[test]
    fn the_manual_shows_what_the_passes_do() {
        let manual = include_str!("../../docs/optimiser.md");
        let source = manual.split("```brainfuck\n").nth(1).unwrap().lines().next().unwrap();
        for pass in ["translate", "displace", "loops", "fold", "locals"] {
            let ir = program_after(pass, "b", source);
            assert!(manual.contains(&format!("```text\n{ir}```")), "after {pass}:\n{ir}");
        }
    }
}
