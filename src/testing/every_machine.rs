//! Runs each shape under every machine. A fault often needs one shape and one wall, which independent draws seldom
//! bring together.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

use super::differential::{EVERY_MACHINE, MAX_STEPS, for_all, program_count, tuning};
use super::{Case, generate};
use crate::eval::reference::Verdict;
use crate::options::{CellBits, Dialect, Options, Overflow};

/// Steps out and straight back. They change nothing on an endless line, but may be the ones that meet a wall.
#[derive(Clone, Debug)]
pub struct Detour {
    place: Index,
    length: usize,
    is_forward: bool,
}

/// Keeps only Brainfuck's commands, and puts each detour before a step that is inside a loop.
fn with_detours(source: &str, detours: &[Detour]) -> String {
    let mut source = source.replace(|c| !"+-<>[],.".contains(c), "");
    for detour in detours {
        let (mut depth, mut places) = (0, Vec::new());
        for (i, command) in source.char_indices() {
            match command {
                '[' => depth += 1,
                ']' => depth -= 1,
                '<' | '>' if depth > 0 => places.push(i),
                _ => {}
            }
        }
        if !places.is_empty() {
            let [out, back] = if detour.is_forward { [">", "<"] } else { ["<", ">"] };
            let steps = out.repeat(detour.length) + &back.repeat(detour.length);
            source.insert_str(*detour.place.get(&places), &steps);
        }
    }
    source
}

/// The program with a constant in place of each read, so that all of it can be precomputed.
fn without_reads(case: &Case) -> Case {
    let (mut source, mut input) = (String::new(), case.input.iter());
    for command in case.source.chars() {
        match command {
            ',' => source.extend(["[-]", &"+".repeat(input.next().map_or(0, |&it| it % 8).into())]),
            _ => source.push(command),
        }
    }
    Case { source, ..case.clone() }
}

/// The program with each width of cell, and with overflow as an error.
fn with_each_cell(case: &Case) -> Vec<Case> {
    let with = |options| Case { options, ..case.clone() };
    let mut cases = vec![with(Options { overflow: Some(Overflow::Error), ..case.options.clone() })];
    for bits in [CellBits::Eight, CellBits::Sixteen, CellBits::ThirtyTwo, CellBits::SixtyFour] {
        cases.push(with(Options { cell_bits: Some(bits), ..case.options.clone() }));
    }
    cases
}

fn in_dialect(case: &Case, dialect: Dialect, commands: &str) -> Case {
    let options = Options { allow_nesting: true, ..Options::new(dialect) };
    Case { source: generate::spelt(dialect, commands), options, ..case.clone() }
}

/// How far a program goes back and forward from its start, if it ends.
fn reach(case: &Case) -> Option<[usize; 2]> {
    let (mut low, mut high) = (0, 0);
    let verdict = case.verdict_watching(MAX_STEPS, |_, state| {
        (low, high) = (low.min(state.coordinate()), high.max(state.coordinate()))
    });
    matches!(verdict, Verdict::Ends(_)).then_some([-low as usize, high as usize])
}

/// A Brainfuck program on tapes and circles that just hold the cells that it reaches, and that just fail to.
fn on_tapes(case: &Case, dialect: Dialect) -> Vec<Case> {
    let Some([back, forward]) = reach(&in_dialect(case, dialect, &case.source)) else {
        return Vec::new();
    };
    let mut cases = Vec::new();
    for [back, forward] in
        [[back, forward], [back.saturating_sub(1), forward], [back, forward.saturating_sub(1)]]
    {
        let mut walled = in_dialect(case, dialect, &(">".repeat(back) + &case.source));
        walled.options.tape = Some((back + 1 + forward) as u32);
        let joined = Options { wrap_tape: true, ..walled.options.clone() };
        cases.extend([Case { options: joined, ..walled.clone() }, walled]);
    }
    cases
}

/// The same beside the grid's walls. The program is turned so that each of its ends faces one.
fn on_grid(case: &Case) -> Vec<Case> {
    let wide = Options { cell_bits: Some(CellBits::ThirtyTwo), ..case.options.clone() };
    let Some([back, forward]) = reach(&Case { options: wide, ..case.clone() }) else {
        return Vec::new();
    };
    let mut cases = Vec::new();
    for (steps, inward, room) in [(["e", "w"], "e", back), (["s", "n"], "n", forward)] {
        let turned = case.source.replace('>', steps[0]).replace('<', steps[1]);
        for room in [room, room.saturating_sub(1)] {
            cases.push(in_dialect(case, Dialect::Geofuck, &(inward.repeat(room) + &turned)));
        }
    }
    cases
}

pub fn on_every_machine(shape: Case, detours: &[Detour]) -> Vec<Case> {
    match shape.options.dialect {
        Dialect::Brainfuck if !shape.options.repeat_counts => {}
        Dialect::Brainfog => return vec![shape],
        _ => return with_each_cell(&shape),
    }
    let case = in_dialect(&shape, Dialect::Brainfuck, &with_detours(&shape.source, detours));
    let diagonal = case.source.replace('>', ">^>v").replace('<', "<^<v");
    let inner = case.source.replace('>', ":>;").replace('<', ":<;");
    let mut cases = vec![
        without_reads(&case),
        in_dialect(&case, Dialect::Hdbf, &diagonal),
        in_dialect(&case, Dialect::Inuck, &inner),
    ];
    cases.extend(with_each_cell(&case));
    cases.extend(on_tapes(&case, Dialect::Brainfuck));
    cases.extend(on_tapes(&case, Dialect::Brainfog));
    cases.extend(on_grid(&case));
    cases
}

fn compare(count: u32, shapes: impl Strategy<Value = Case>) {
    let detour = (any::<Index>(), prop_oneof![1..4usize, 4..40usize], any::<bool>())
        .prop_map(|(place, length, is_forward)| Detour { place, length, is_forward });
    let strategy = (shapes, vec(detour, 0..3), tuning());
    for_all(count, EVERY_MACHINE, strategy, |(shape, detours, tuning)| {
        for case in on_every_machine(Case { tuning, ..shape }, &detours) {
            if let Verdict::Ends(expected) = case.verdict(MAX_STEPS) {
                case.assert_every_pass_gives(&expected);
            }
        }
        Ok(())
    });
}

#[test]
fn every_pass_keeps_the_meaning_on_every_machine() {
    let shapes = prop_oneof![
        12 => generate::rare::cases(),
        3 => generate::generated(),
        2 => generate::case(),
        1 => generate::storage::cases(),
        1 => generate::digits::cases(),
    ];
    compare(program_count() / 6, shapes);
}

#[test]
fn every_pass_keeps_the_meaning_of_assembled_programs_on_every_machine() {
    compare(program_count().div_ceil(40), generate::assembled::cases());
}

#[test]
fn every_pass_keeps_the_meaning_of_processors_on_every_machine() {
    compare(program_count().div_ceil(80), generate::processors::cases());
}

/// The first iteration starts part of the way along the trail, so the later ones come nearer to the wall behind.
#[test]
fn a_trail_that_is_joined_late_keeps_its_meaning_on_every_machine() {
    let shapes = (0..4usize, 0..4u8).prop_map(|(marks, count)| {
        let source = format!(",+>>{}++>+<[->>[>]+[<]<].>>.", "+>".repeat(marks));
        Case { input: vec![count], ..Case::plain(&source, Options::new(Dialect::Brainfuck)) }
    });
    compare(program_count().div_ceil(60), shapes);
}

#[test]
fn every_pass_keeps_the_meaning_of_loops_with_phases_on_every_machine() {
    compare(program_count().div_ceil(160), generate::phases::cases());
}
