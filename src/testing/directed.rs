//! Small programs that each aim at one step which random programs seldom reach.

use super::Case;
use super::differential::{MAX_STEPS, assert_executable_gives, executable};
use super::every_machine::on_every_machine;
use super::generate::processors;
use crate::eval::reference::{Outcome, Verdict};
use crate::options::{Dialect, OptLevel, Options};

/// Counts on a third axis while it goes out to leave a mark, back, and out again.
const COUNTED_TRIPS: &str = ",[^>V,]^^>VV,[-[->+<]>]^^<+>VV,[-[-<+>]<]^^<.>VV,[-[->+<]>]^^<.";

/// For each byte, counts it down six times and writes how often it was not zero.
const BELOW_SIX: &str =
    ",[>[-]++++++[->[-]+>[-]<<<[>>->>+<<<<[->>>+<<<]]>>>[-<<<+>>>]<<<->]>>>.[-]<<<<,]";

/// Walks each way on three axes, and carries a count of its steps on a fourth. `aside` runs on the count's old cell.
pub fn carrying_a_count(aside: &str) -> String {
    let mut source = String::from("^^^");
    for turns in 1..=3 {
        let step = |way| format!("{}{way}{}", "V".repeat(turns), "^".repeat(turns));
        for [on, back] in [[step('>'), step('<')], [step('<'), step('>')]] {
            source += &format!(",[>+[-{on}+{back}]{aside}<{on},]");
        }
    }
    source + ">."
}

fn case_of(dialect: Dialect, source: &str, input: &[u8]) -> Case {
    Case { input: input.into(), ..Case::plain(source, Options::new(dialect)) }
}

#[test]
fn directed_programs_keep_their_meaning_after_every_pass() {
    let walks = [3, 1, 4, 1, 0].repeat(6);
    let shapes = [
        // One cell of a class is in use at a time, or else a second is read into while the first holds the count.
        case_of(Dialect::Hdbf, &carrying_a_count(""), &walks),
        case_of(Dialect::Hdbf, &carrying_a_count(",.[-]"), &walks),
        case_of(Dialect::Hdbf, &carrying_a_count(",[.-]"), &walks),
        // The same, in a loop that does not name the cell which holds the count.
        case_of(Dialect::Hdbf, &carrying_a_count("<[->,.[-]<]>"), &[1, 2, 1, 2, 0].repeat(6)),
        // A sum is carried along, and a walk comes up to a wall beside a cell that is known not to be zero.
        case_of(Dialect::Brainfuck, ",[[->+>+<<]>>[-<<+>>]<[->>>+<<<]>>,]>.", &[1, 2, 3]),
        case_of(Dialect::Brainfuck, ",[>,]", &[1, 2, 3]),
        // The first tape has variables beside a tape that is not at its origin.
        case_of(Dialect::Inuck, ">>,[-<;^>+:>]<.", &[3]),
        // A cell two tapes down is changed, and then a loop reads the holder of both, or steps the tape between.
        case_of(Dialect::Inuck, ",[;>:,]>>,[-<;;+::.>]", &[1, 0, 2]),
        case_of(Dialect::Inuck, ",[;>:,]>>,<;;+::>[-<;>:>]<;<;.:<;.::", &[1, 0, 2]),
        // A walk counts in a local, and then the cell that it has come to is read.
        case_of(Dialect::Brainfuck, ",>>,>>,>>,<<<<<<>,[-[->>+<<]>>]<.", &[4, 5, 6, 7, 2]),
        case_of(Dialect::Hdbf, COUNTED_TRIPS, &[1, 0, 9, 9, 9]),
        // A cell is known before an indexed move, and another is read in its place after it.
        case_of(Dialect::Brainfuck, &processors::trip_to_mark(0), &[0, 1]),
        // A table says whether a byte is below 6.
        case_of(Dialect::Brainfuck, BELOW_SIX, &[5, 6, 7, 1]),
        // A local is set before the last loop, where the start may be cut off.
        case_of(Dialect::Brainfuck, "+++>++[.-]<[.-]>,<.", &[3]),
    ];
    for case in shapes.into_iter().flat_map(|shape| on_every_machine(shape, &[])) {
        if let Verdict::Ends(expected) = case.verdict(MAX_STEPS) {
            case.assert_every_pass_gives(&expected);
        }
    }
}

#[test]
fn directed_programs_keep_their_meaning_as_executables() {
    let (turns_and_descends, on, back) = (",[^>;,]", ">".repeat(16), "<".repeat(16));
    let many_tapes = Vec::from_iter([1, 0].into_iter().chain(1..200).chain(1..200));
    let mut leap_to_wall = case_of(Dialect::Brainfuck, ">,[>,]<[<]>[-[->+<]>]+.", &[250]);
    leap_to_wall.options.tape = Some(200);
    // Copies of a loop share their code, and the error must name the copy that crosses the wall.
    let copies = ",[>,.>,.>,.<,[.>,]>,]".repeat(3);
    let mut last_copy_falls = case_of(Dialect::Brainfuck, &copies, &[0, 0, 1, 2, 3, 4, 5, 6, 7, 8]);
    last_copy_falls.options.tape = Some(5);
    // Without guard pages, a store to a far cell makes the line grow.
    let mut far_store = case_of(Dialect::Brainfuck, ",[>],[>{99999}+.<{99999}.>,]", &[0, 5, 6]);
    far_store.options.repeat_counts = true;
    (far_store.options.debug_info, far_store.options.opt_level) = (true, Some(OptLevel::Full));
    let cases = [
        leap_to_wall,
        last_copy_falls,
        far_store,
        // A step carries out of a digit of a point, and many points differ only in their tapes.
        case_of(Dialect::Inuck, &format!("{turns_and_descends},{on},{back}[>]<."), &[1, 0, 5, 7]),
        case_of(Dialect::Inuck, &format!("{turns_and_descends},[;+>++:>,]<[;.<.:<]"), &many_tapes),
        // A lane holds more than a byte, and hot code enters a tape that it has changed the count of.
        case_of(Dialect::Inuck, ",[^>>,[-<++++>]<<v>,]<[^>[>+.<[-]]<v<]", &[1, 64, 2, 3, 5, 128]),
        case_of(Dialect::Inuck, ",[>;>[>]+[<]:.>>[>]+[<]<<,]", &[1, 2, 3, 4]),
        // A ladder's test is a comparison.
        case_of(Dialect::Brainfuck, ",[[-[-[-[[-]>+<]]]]>.[-]<,]", &[1, 3, 4, 9]),
        // A counted walk crosses a window's edge.
        case_of(Dialect::Hdbf, COUNTED_TRIPS, &[1, 0, 200, 200, 200]),
        // A counted walk is too long for one jump.
        case_of(Dialect::Brainfuck, &processors::trip_to_mark(20), &[0, 20]),
    ];
    for case in cases {
        let Verdict::Ends(expected) = case.verdict(100 * MAX_STEPS) else {
            panic!("{}", case.source)
        };
        let options = Options { precompute: false, ..case.options.clone() };
        assert_executable_gives(&executable(&case, &options), &case, &expected);
    }
}

/// There are more tapes than the reference allows, so the output is given here.
#[test]
fn directed_programs_free_a_blank_tape_and_fill_it_again() {
    let input = [&[1; 5000][..], &[0, 1, 1]].concat();
    let case = case_of(Dialect::Inuck, ",[;+>:>,],[[-];+:.;-:.;+>+<:.>,]", &input);
    let expected = Outcome { output: vec![1, 0, 2, 1, 0, 2], fault: None };
    assert_executable_gives(&executable(&case, &case.options), &case, &expected);
}

#[test]
fn directed_programs_keep_what_follows_a_quick_start() {
    let case = case_of(Dialect::Brainfuck, &format!("{}[.,]", ".+".repeat(1100)), &[3]);
    let Verdict::Ends(expected) = case.verdict(MAX_STEPS) else { panic!("it ends") };
    assert_executable_gives(&executable(&case, &case.options), &case, &expected);
}
