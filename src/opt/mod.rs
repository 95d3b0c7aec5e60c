//! The optimiser. Its passes are listed here in order, and each folder says what its passes may assume. A pass's
//! file opens with a before and an after, and says why the two behave alike.

mod branches;
mod layout;
mod loops;
mod pass;
mod program;
mod rewrite;
pub mod switches;
mod values;
mod walls;

pub use pass::{Pass, Plan};
pub use program::rehearse::Rehearsal;

use crate::options::OptLevel::{Basic, Full, None};

/// Even unoptimised code should have the storage that suits it.
pub const PREPARE: &[Pass] = &[
    Pass::new("comments", None, program::comments::run),
    Pass::new("axes", None, layout::axes::run),
];

/// Warnings are drawn from the result of these.
pub const LAY_OUT: &[Pass] = &[
    Pass::on_program("tapes", Basic, layout::tapes::run).if_memory_is_unseen(),
    Pass::on_program("excursions", Basic, layout::excursions::run).if_memory_is_unseen(),
    Pass::on_program("lattice", Basic, layout::lattice::run).if_memory_is_unseen(),
    Pass::new("wraparound", Basic, walls::wraparound::run).required(),
    Pass::new("displace", Basic, layout::displace::run),
];

pub const OPTIMISE: &[Pass] = &[
    Pass::on_program("digits", Full, layout::digits::run).if_memory_is_unseen(),
    Pass::new("hoist guards", Basic, walls::hoist::run),
    Pass::new("overflow", Basic, loops::overflow::run),
    Pass::new("loops across tapes", Basic, loops::across_tapes::run),
    Pass::new("loops", Basic, loops::simplify::run),
    // The next pass would take the way back for a branch.
    Pass::new("trails", Full, loops::trails::run).if_memory_is_unseen(),
    Pass::new("branches", Full, branches::resolve::run),
    Pass::new("sentinel", Full, loops::sentinel::run),
    // Known values and selects would both disguise a ladder's rungs.
    Pass::new("ladder", Full, branches::ladder::run),
    Pass::new("fold", Basic, values::fold::run),
    Pass::new("dispatch", Full, branches::dispatch::run),
    Pass::new("loops with selects", Full, loops::simplify::run_with_selects),
    Pass::new("fold", Full, values::fold::run),
    // A shortcut would disguise a round trip.
    Pass::new("round trips", Full, loops::round_trips::run),
    Pass::new("accelerate", Full, loops::accelerate::run),
    // A walk must have lost its inner loops before this, and its guards before the next.
    Pass::new("sink guards", Full, walls::sink::run).if_memory_is_unseen(),
    Pass::new("peel", Full, loops::peel::run).if_memory_is_unseen(),
    Pass::new("dead stores", Basic, values::dead_stores::run).if_memory_is_unseen(),
    Pass::new("share", Basic, program::share::run).if_lines_may_merge(),
];

/// These assume nothing of what comes before or after, and so can say what one loop does.
pub const EXPLAIN: &[Pass] = &[
    Pass::new("wraparound", Basic, walls::wraparound::run).required(),
    Pass::new("displace", Basic, layout::displace::run),
    Pass::new("loops across tapes", Basic, loops::across_tapes::run),
    Pass::new("loops", Basic, loops::simplify::run),
    Pass::new("loops with selects", Basic, loops::simplify::run_with_selects),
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
