//! What the server says of a source. `tests/lsp.rs` has the protocol.

use std::collections::HashMap;

use super::Reading;
use super::pointer::follow;
use super::positions::Units;
use super::{explain, hints, syntax};
use crate::dialect::Command;
use crate::engine::{Stop, Stops};
use crate::ir::Offset;
use crate::lint::without_dead_loops;
use crate::options::{Dialect, Options, Semantics};
use crate::testing::differential::{TEXT, for_programs_that_end, program_count};
use crate::testing::engine::engine_for;

fn reading(extension: &str, source: &str) -> Reading {
    reading_with(Options::new(Dialect::of_extension(extension).unwrap()), source)
}

fn reading_with(options: Options, source: &str) -> Reading {
    Reading::of(source, options, Units::Utf16).unwrap()
}

fn labels(reading: &Reading) -> String {
    let mut labels = Vec::new();
    hints::at_line_ends(reading, 0..usize::MAX, |_, label| labels.push(label));
    labels.join(" / ")
}

#[test]
fn hints_say_where_the_pointer_is() {
    for (extension, source, expected) in [
        ("b", "[a > b,\n>]\n>>,\nno commands\n[<\n>-]<<<", "cell 2 / cell 1 / cell -1"),
        ("b", ",[\n>>+\n<]\n>>", "+0 in walk / +2 in walk / +0 after walk / +2 after walk"),
        ("b", ",[>\n]]>\n[>", "+1 in walk / +1 after walk / +2 after walk"),
        ("fog", "v:\n^^^", "cell 2 / cell -1"),
        ("gf", "een\n§ n\n,(n\n)", "(2,1) / (0,1) in walk / (0,0) after walk"),
        ("hdbf", ">^>>\nVV<\n,[^]\n>", "(1,2), axis 1 / (-1:-1,1,2), axis -1 / (-1:-1,1,2)"),
        ("inuck", ">;>>\n:>\n<;", "cell 2, level 1 / cell 2, level 0 / cell 2, level 1"),
        (
            "inuck",
            ">,[;>:]\n;\n::;",
            "cell 1, level 0 / +0 after arriving, level 1 / cell 1, level 0",
        ),
        ("inuck", ">,[:>;<:<;]\n,[;]", "cell 1, level 0 / +0 after walk"),
        ("inuck", ">>,[<<;>\n>,]\n,[<<:>>>\n<]", "cell 1 / cell 2 / cell 3 / cell 2"),
        ("inuck", ",[>;,]\n:>>", "cell 0 / +2 after arriving"),
    ] {
        assert_eq!(labels(&reading(extension, source)), expected, "{source}");
    }
    let circle = Options { tape: Some(3), wrap_tape: true, ..Options::new(Dialect::Brainfuck) };
    assert_eq!(labels(&reading_with(circle, "<,\n[>>>]")), "cell 2 / cell 2");
    let original =
        Options { semantics: Some(Semantics::Original), ..Options::new(Dialect::Geofuck) };
    assert_eq!(labels(&reading_with(original, "e,(n\n)")), "(1,1) / (0,0) after walk");
}

#[test]
fn every_hint_holds_whenever_the_program_passes_it() {
    for_programs_that_end(program_count() / 8, TEXT, |case, _, _| {
        let reading = reading_with(case.options.clone(), &case.source);
        let (tokens, mut claims) =
            (without_dead_loops(&reading.tokens, &reading.machine), HashMap::new());
        follow(&reading, &tokens, |i, pointer| {
            let point = pointer.current.place_from_origin().map(Offset::point);
            if let Some(next) = tokens.get(i + 1) {
                let axis = pointer.current.axis.map(i64::from);
                claims.entry(next.at).or_insert((point, axis, pointer.level));
            }
        });
        let (mut engine, mut level) = (engine_for(case), 0);
        loop {
            let next = engine.next_op();
            if let Some((point, axis, claimed_level)) = claims.get(&engine.code.positions[next]) {
                let view = engine.view();
                let mut truth = view.pointer(view.current_tape());
                truth.0.iter_mut().for_each(|part| part.1 = reading.machine.shortest_way(part.1));
                assert!(point.as_ref().is_none_or(|point| *point == truth.0), "at {next}");
                assert!(axis.is_none_or(|axis| axis == truth.1), "at {next}");
                assert!(claimed_level.is_none_or(|claimed| claimed == level), "at {next}");
            }
            let command = engine.code.ops[next].command;
            level += i64::from(command == Some(Command::Enter))
                - i64::from(command == Some(Command::Leave));
            if engine.run(engine.steps() + 1, Stops::NONE) != Stop::Arrived {
                break;
            }
        }
    });
}

/// Explains the last loop that is in no other.
fn hover(reading: &Reading) -> String {
    let last = reading.loops().max_by_key(|[_, closer]| *closer).unwrap();
    let text = explain::loop_between(reading, last).map(|it| it.plain_text()).unwrap_or_default();
    text.replace("This loop ", "").replace('\n', " | ")
}

#[test]
fn a_hover_shows_printed_text_as_it_is() {
    let said = hover(&reading("b", &format!(",[>[-]{}.<-]", "+".repeat(b'*'.into()))));
    assert!(said.contains(r#"print "*""#), "{said}");
}

#[test]
fn hovers_say_what_a_loop_does() {
    let multiply = "[->[->+>+<<]>>[-<<+>>]<<<]";
    let mut said = Vec::new();
    for (extension, source) in [
        ("b", format!(">,>,<{multiply}")),
        ("b", format!(",>,>,>,<<<{multiply}")),
        ("b", ",[->++>-<<]".into()),
        ("b", ",[>>>]".into()),
        ("b", ",[-<]".into()),
        ("b", ",[.-]".into()),
        ("b", ",[[-]>.<]".into()),
        ("b", "+[>+<]".into()),
        ("b", "[title]".into()),
        ("b", "+[-]>+<[.]".into()),
        ("b", "],[-]".into()),
        ("fog", ";^{^^}".into()),
        ("gf", ",[ne]".into()),
        ("gf", ",[(])]".into()),
        ("hdbf", ",[^<V]".into()),
        ("hdbf", "^,[-^>+<V]".into()),
        ("inuck", ",[->;+:<]".into()),
    ] {
        said.push(format!("{source}\n    {}", hover(&reading(extension, &source))));
    }
    insta::assert_snapshot!(said.join("\n"));
}

#[test]
fn each_kind_of_command_has_a_colour_even_within_a_word() {
    let colours = |reading: Reading, wanted| {
        let named = |(span, colour)| {
            format!("{}={colour:?}", &reading.source.text[span as std::ops::Range<usize>])
        };
        Vec::from_iter(syntax::coloured(&reading, wanted, 99).into_iter().map(named)).join(" ")
    };
    assert_eq!(
        colours(reading("inuck", "#!bfc\n a value\n+-[;>,"), 0..21),
        "#!bfc=Comment a=Comment v=Turn alue=Comment +-=Arithmetic [=Bracket ;=Level >=Step ,=Stream"
    );
    assert_eq!(colours(reading("gf", "§ new\n;ne"), 0..10), "§ new=Comment ;=Stream ne=Step");
    let packed = Options { repeat_counts: true, ..Options::new(Dialect::Brainfuck) };
    let found = colours(reading_with(packed, ".+{1f}>{}."), 3..9);
    assert_eq!(found, "+{1f}=Arithmetic >=Step {}=Comment");
}
