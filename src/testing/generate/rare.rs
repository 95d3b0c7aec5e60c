//! Shapes that need several things to come together, which the other generators seldom bring about.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::{Case, machines, one_of, storage};
use crate::options::{CellBits, Dialect, Options};

fn case_of(dialect: Dialect, source: impl Strategy<Value = String>) -> impl Strategy<Value = Case> {
    let case = move |source: String| Case::plain(&source, Options::new(dialect));
    (source, vec(0..5u8, 0..8)).prop_map(move |(source, input)| Case { input, ..case(source) })
}

/// One loop in several places, each with another value known.
fn repeats() -> impl Strategy<Value = String> {
    let place = |value: usize| format!(">[-]{}<,[>.<[-]]", "+".repeat(value));
    vec((0..4usize).prop_map(place), 2..4).prop_map(|places| places.concat())
}

/// Tests of one cell, whose blocks may read it.
fn chain_of_tests() -> impl Strategy<Value = String> {
    let body = select(&["<.>", "<.>", ">>>+.<<<", "<[->>>>+>+<<<<<]>>>>>[-<<<<<+>>>>>]<.<<<"][..]);
    let case = body.prop_map(|body| format!(">>-<<[>]>+[-{body}>+]<<-"));
    vec(case, 4..7).prop_map(|cases| format!(",{}.", cases.concat()))
}

/// A few tapes at fixed places, which are left moved or turned and then entered again.
fn resting_tapes() -> impl Strategy<Value = String> {
    let inside = select(&["+.", ">+.", "^+.", "<++.", "^>+.", "v>.", "[>]+.", ";>+.:"][..]);
    let outside = select(&["", ">", "<", ".", ",[;^:[-]]"][..]);
    let visit = (inside, outside).prop_map(|(inside, outside)| format!(";{inside}:{outside}"));
    vec(visit, 2..8).prop_map(|visits| visits.concat() + ";<.>.>.^<.>.>.:.")
}

/// A walk that may not be guarded after its end, and then a fall that shows where it is, on a grid that is no line.
fn walks_in_a_plane() -> impl Strategy<Value = String> {
    (10..30usize, one_of("w ww s"), one_of(". e.w n.s")).prop_map(|(marks, step, work)| {
        let mark = step.replace('w', "e").replace('s', "n") + "+";
        format!(",[-]en{}[{work}{step}]{},[e,],[n,]", mark.repeat(marks), step.repeat(3))
    })
}

/// Branches made of moves, and walks that stand in several places, just before the end of a tape.
fn near_the_end() -> impl Strategy<Value = Case> {
    let part = select(&[",>+<[>-]>[->>+<]>.<<<", ",[>,]", ",[>.,]", ",[>>+<<[-]]"][..]);
    let source = vec(part, 1..5).prop_map(|parts| parts.concat() + ".");
    (case_of(Dialect::Brainfuck, source), 2..8u32).prop_map(|(mut case, cells)| {
        case.options.tape = Some(cells);
        case
    })
}

/// Turns by data, and then assigns to cells on both sides of the pointer at once.
fn spread_after_turning() -> impl Strategy<Value = String> {
    (1..4usize, 1..9usize).prop_map(|(start, far)| {
        let (start, on, back) = ("+>".repeat(start), ">".repeat(far), "<".repeat(far));
        format!(",[-^>]{start}+[>],+[-<+>{on}+{back}]<.>.{on}[>]<.")
    })
}

/// Loops that read nothing but their counter and constants, or nearly.
fn small_unknowns() -> impl Strategy<Value = String> {
    let body = select(
        &[
            "[->->+<[>-]>[->>+<<<+++>>]<<<]",
            "[--->->+<[>-]>[->>+<<<++>>]<<<]",
            "[->>+<<[->>>>+<<<<]>>>>[-[-<<<<+>>>>]<<->+>]<<<<]",
            "[->[>]+<[<]>[-]<]",
            "[->>[-]+<[->-<]>[-<+>>+<]<<]",
            "[->[->++<]>[-<+>]<+<]",
            "[>[->>+<<]>>[-<<+>+>]<<<-]",
            "[-[->>>+<<<[-]]>>+<<]",
        ][..],
    );
    let start = select(&["", "", ">,<", ">>>,<<<", ">>>>,<<<<", ",[>]<<<<<,", "+++++"][..]);
    (start, 0..5usize, body, select(&["", "+++", "-"][..])).prop_map(
        |(start, known, body, more)| {
            format!(",{start}{more}>{}<{body}.>.>.>.>.", "+".repeat(known))
        },
    )
}

/// Trails of marks and shuttles, along a row that may have gaps, garbage behind it, or the counter in it.
fn trails() -> impl Strategy<Value = Case> {
    let iteration = select(
        &[
            "[->>>>[>>]+[<<]<<]",
            "[->+>>>[>>]--<<[<<]<<]",
            "[[>>]+[<<]>>-]",
            "[[>>]+[<<]>+>---]",
            "[-[>>]+[<<]>>]",
            "[>>>>[>>]+[<<]>>+<<<<-]",
            "[>[>>]<+<[<<]>-]",
            "[-<[>>]>+<<<[<<]>>>]",
            "[>[>>]<--<[<<]>-]",
        ][..],
    );
    let row = vec(select(&[">", ">", "+>", ",>"][..]), 12);
    let source = (row, iteration).prop_map(|(row, iteration)| {
        format!("{}{}[-],+{iteration}<<{}", row.concat(), "<".repeat(9), ".>".repeat(16))
    });
    (case_of(Dialect::Brainfuck, source), prop::option::weighted(0.3, 12..24u32)).prop_map(
        |(mut case, cells)| {
            case.options.tape = cells;
            case
        },
    )
}

/// A shuttle that changes a cell some way back from the end of its row, which one length of row makes the counter.
fn shuttles_that_reach_back() -> impl Strategy<Value = String> {
    (0..3usize, 0..4usize, select(&["-", "--", "+++"][..])).prop_map(|(reach, marks, change)| {
        let row = ",[-]+>>".repeat(marks) + &"<<".repeat(marks);
        let far = format!("<{}{change}{}<", "<<".repeat(reach), ">>".repeat(reach));
        format!(",[>]>{row}<,++[>[>>]{far}[<<]>-]<<<<{}", ".>".repeat(12))
    })
}

/// A counter and a value that are carried a long way, over a little garbage.
pub fn carried_counters() -> impl Strategy<Value = Case> {
    let walk = select(
        &[
            "[>[->+<]<[->+<]>-]",
            "[>[->+<]<[>+<-]>>+<---]",
            "[[->>>+<<<]>>>-]",
            "[->>>[-]<<<[->>>+<<<]>>>]",
            "[>[->>+<<]<-[->>+<<]>>]",
            "[[->>+<<]+>>-]",
        ][..],
    );
    let garbage = vec(0..150usize, 0..3);
    let bits =
        select(&[CellBits::Eight, CellBits::Eight, CellBits::Sixteen, CellBits::ThirtyTwo][..]);
    (walk, garbage, 0..45usize, any::<bool>(), bits).prop_map(
        |(walk, garbage, count, goes_left, bits)| {
            let drop_at = |far: usize| format!("{}+++{}", ">".repeat(far), "<".repeat(far));
            let garbage = String::from_iter(garbage.into_iter().map(drop_at));
            let mut source =
                format!(",[>]{garbage}>,<{}{walk}>>>{}", "+++".repeat(count), ".<".repeat(12));
            if goes_left {
                source = source.replace('<', "l").replace('>', "<").replace('l', ">");
            }
            let options = Options { cell_bits: Some(bits), ..Options::new(Dialect::Brainfuck) };
            Case { input: vec![0, 7], ..Case::plain(&(source + "[<]."), options) }
        },
    )
}

pub fn cases() -> impl Strategy<Value = Case> {
    prop_oneof![
        1 => case_of(Dialect::Brainfuck, repeats()),
        1 => case_of(Dialect::Brainfuck, chain_of_tests()),
        3 => case_of(Dialect::Inuck, resting_tapes()),
        2 => case_of(Dialect::Geofuck, walks_in_a_plane()),
        3 => storage::with_odd_neighbours(),
        4 => near_the_end(),
        2 => case_of(Dialect::Inuck, spread_after_turning()),
        4 => machines::edge_cases(),
        5 => case_of(Dialect::Brainfuck, small_unknowns()),
        1 => case_of(Dialect::Inuck, small_unknowns()),
        6 => trails(),
        2 => case_of(Dialect::Brainfuck, shuttles_that_reach_back()),
        4 => carried_counters(),
        3 => machines::great_counts(),
    ]
}
