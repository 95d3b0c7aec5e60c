//! Layouts by example, and the properties of every layout.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::{format, minify};
use crate::dialect::{self, Command, singly};
use crate::eval::reference::Verdict;
use crate::options::{Dialect, Options, Overflow, Semantics};
use crate::source::Source;
use crate::testing::Case;
use crate::testing::differential::{self, MAX_STEPS, for_programs_that_end, program_count};

fn brainfuck() -> Options {
    Options::new(Dialect::Brainfuck)
}

#[track_caller]
fn formatted(source: &str, options: &Options) -> String {
    let once = format(source.as_bytes(), options).unwrap();
    let text = String::from_utf8(once.clone()).unwrap();
    assert_eq!(String::from_utf8(format(&once, options).unwrap()).unwrap(), text, "of {source:?}");
    text
}

fn minified(source: &str, options: &Options) -> String {
    String::from_utf8(minify(source.as_bytes(), options, false).unwrap()).unwrap()
}

#[test]
fn blocks_are_indented_and_short_loops_stay_whole() {
    for (source, expected) in [
        ("", ""),
        ("\n\n  +[->+<] \n\n\n\t.", "+[->+<]\n\n.\n"),
        ("+[>\n+[-\n]<-\n]>", "+[\n  >\n  +[\n    -\n  ]<-\n]>\n"),
        ("+[->\n  +<]", "+[->+<]\n"),
        ("+[ why, then\n-]", "+[ why, then\n  -\n]\n"),
        (
            "+[\n-       one\n        more\n>>      two\n]",
            "+[\n  -     one\n        more\n  >>    two\n]\n",
        ),
        ("+[\nmap: a b\n     ^\n-\n]", "+[\n  map: a b\n       ^\n  -\n]\n"),
        ("[ A title,\n     and  more.\n]+", "[ A title,\n     and  more.\n]+\n"),
        ("#!/bin/bfc run  \n +", "#!/bin/bfc run  \n+\n"),
        (" #!+", "\n#!+\n"),
    ] {
        assert_eq!(formatted(source, &brainfuck()), expected);
    }
}

#[test]
fn long_lines_wrap_between_commands_only() {
    let lengths = |source: String, options: &Options| {
        Vec::from_iter(formatted(&source, options).lines().map(str::len))
    };
    assert_eq!(lengths("+".repeat(200), &brainfuck()), [80, 80, 40]);
    assert_eq!(lengths("+".repeat(70) + &">".repeat(20), &brainfuck()), [70, 20]);
    assert_eq!(lengths(format!("+[{}]", "+>".repeat(40)), &brainfuck()), [2, 80, 4, 1]);
    assert_eq!(lengths(format!("++ {}on...", "and so, ".repeat(20)), &brainfuck()), [168]);
    assert_eq!(lengths("+[".repeat(99) + &"]".repeat(99), &brainfuck()).iter().max(), Some(&79));

    let packed = Options { repeat_counts: true, ..brainfuck() };
    assert_eq!(lengths("+{1f}>{2}".repeat(10), &packed), [77, 13]);
    assert_eq!(formatted("+{  \n+ {41}", &packed), "+{ \n+ {41}\n");

    let (geofuck, long) = (Options::new(Dialect::Geofuck), format!("+[{}]", "+e".repeat(50)));
    assert_eq!(lengths(long.clone(), &geofuck), [1, 102]);
    assert_eq!(lengths(long, &Options { allow_nesting: true, ..geofuck.clone() }), [2, 80, 24, 1]);
    let original = Options { semantics: Some(Semantics::Original), ..geofuck };
    assert_eq!(lengths("+e".repeat(50) + "§ [", &original), [104]);
}

#[test]
fn a_file_keeps_its_encoding_its_line_ends_and_its_input() {
    let (source, expected) = ("+[é字😀\r\n-]\r\n", "+[é字😀\r\n  -\r\n]\r\n");
    let saved = |text: &str| {
        let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| {
            Vec::from_iter(format!("{mark}{text}").encode_utf16().flat_map(order))
        };
        let ascii = text.replace("é字😀", "???");
        let legacy = ascii.bytes().map(|it| if it == b'?' { 0xE9 } else { it }).collect();
        let (marked, old_mac) =
            (format!("\u{FEFF}{text}").into(), text.replace("\r\n", "\r").into());
        [marked, old_mac, utf16("\u{FEFF}", u16::to_be_bytes), utf16("", u16::to_le_bytes), legacy]
    };
    for (source, expected) in saved(source).into_iter().zip(saved(expected)) {
        assert_eq!(format(&source, &brainfuck()).unwrap(), expected);
    }
    let japanese = Options { encoding: Some("shift_jis".into()), ..brainfuck() };
    assert_eq!(format(b" +\x83] \x81\n", &japanese).unwrap(), b"+\x83] \x81\n");
    let inline = Options { inline_input: true, ..brainfuck() };
    assert_eq!(format(b"#!bfc\n , ! [\r\n \xFF", &inline).unwrap(), b"#!bfc\n,\n! [\r\n \xFF");

    let stateful = Options { encoding: Some("iso-2022-jp".into()), ..brainfuck() };
    assert_eq!(format(b" +\x1B$B$\"\x1B(B.", &stateful).unwrap(), b"+\x1B$B$\"\x1B(B.\n");
    let odd = format(b"\xFF\xFE+\0x", &brainfuck()).unwrap_err();
    assert!(odd.to_string().contains("read differently"));
}

#[test]
fn a_file_with_several_kinds_of_line_end_gets_its_commonest() {
    for (source, expected) in [
        ("+\r-\n.\n", "+\n-\n.\n"),
        ("+\r-\n", "+\n-\n"),
        ("+\n-\r\n.\r\n", "+\r\n-\r\n.\r\n"),
        ("+\n-\r.\r", "+\r-\r.\r"),
    ] {
        assert_eq!(formatted(source, &brainfuck()), expected);
    }
}

#[test]
fn minifying_drops_only_what_the_machine_cannot_tell() {
    let walled = Options { tape: Some(9), ..brainfuck() };
    let trapping = Options { overflow: Some(Overflow::Error), ..brainfuck() };
    for (source, options, expected) in [
        ("[a, b.] ,+ ><- ++-[>+<-][.] >>[.]", brainfuck(), ",+[>+<-]>>\n"),
        (",<>+-", walled, ",<>\n"),
        (",<>+-", trapping, ",+-\n"),
        (",^;+-:v:;.", Options::new(Dialect::Inuck), ",.\n"),
        ("555555555v^:^{5}", Options::new(Dialect::Brainfog), "55:^{5}\n"),
        ("§ no\n{-+.}(:)we", Options::new(Dialect::Geofuck), "{.}we\n"),
        (
            "+{100000000}+{6}-->{3}",
            Options { repeat_counts: true, ..brainfuck() },
            "+{100000000}++++>>>\n",
        ),
        ("x#!a b", Options { inline_input: true, debug_commands: true, ..brainfuck() }, "#\n!a b"),
    ] {
        assert_eq!(minified(source, &options), expected);
    }
}

const ASIDES: &[&str] = &[
    " ",
    "   ",
    "\t",
    "\n",
    "\n",
    "\n\n\n",
    "\n        ",
    "\r\n",
    " a mark ",
    "   é字 ",
    "\n  idiom\n",
    "\n§ x\n",
    "#",
    "{ ",
    "{2}",
    "\n#!",
    "    a long and dull kind of talk that has to run far past a margin of fifty or so ",
];

/// Commands with their counts, and inline input.
type Meaning = (Vec<(Command, u32)>, Vec<u8>);

fn commands(source: &str, options: &Options) -> Option<Meaning> {
    let source = Source::read(source.as_bytes(), options);
    let (tokens, _) =
        dialect::parse(dialect::scan(&source, options), &source, options, &mut Vec::new()).ok()?;
    Some((singly(&tokens).map(|token| (token.command, token.count)).collect(), source.inline_input))
}

/// Any text at all that is a program: its comments may well have commands.
#[test]
fn formatting_keeps_every_command_and_is_done_in_one_go() {
    let marks =
        &["+", "-", ">", "<<<<<<<<<<<<<<<<<<<<<<<<<<<<<<", "5", "e", "v", ":", ",", "...", "!"][..];
    let leaf = prop_oneof![3 => select(marks), 2 => select(ASIDES)].prop_map(String::from);
    let text = leaf.prop_recursive(5, 120, 12, |inner| {
        let brackets = select(&[["", ""], ["[", "]"], ["[", "]"], ["(", ")"], ["{", "}"]][..]);
        (brackets, vec(inner, 0..12))
            .prop_map(|([open, close], body)| [open, &body.concat(), close].concat())
    });
    let options = (select(clap::ValueEnum::value_variants()), any::<[bool; 5]>()).prop_map(
        |(dialect, flags)| Options {
            allow_nesting: flags[0],
            semantics: flags[1].then_some(Semantics::Original),
            inline_input: flags[2],
            debug_commands: flags[3],
            repeat_counts: flags[4] && dialect == Dialect::Brainfuck,
            ..Options::new(dialect)
        },
    );
    let mut runner = differential::runner(4 * program_count(), differential::TEXT);
    let outcome = runner.run(&(vec(text, 1..5), options), |(parts, options)| {
        let before = commands(&parts.concat(), &options);
        prop_assume!(before.is_some());
        let refusal = format(parts.concat().as_bytes(), &options).err();
        prop_assume!(refusal.is_none_or(|error| error.diagnostic().code() != "missing-flag"));
        prop_assert_eq!(commands(&formatted(&parts.concat(), &options), &options), before);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

#[test]
fn formatted_and_minified_programs_behave_like_the_original() {
    for_programs_that_end(program_count() / 4, differential::TEXT, |case, expected, variant| {
        let options = &case.options;
        let mut commented = String::new();
        for (i, character) in case.source.char_indices() {
            let aside = ASIDES.get(i * usize::from(variant) % 101).copied().unwrap_or_default();
            commented.extend([aside, &character.to_string()]);
        }
        let is_same = commands(&commented, options) == commands(&case.source, options);
        let source = if is_same { commented } else { case.source.replace('.', " . mark ") };
        let is_same = commands(&source, options) == commands(&case.source, options);
        let is_sure = format(source.as_bytes(), options).is_ok();
        let source = if is_same && is_sure { &source } else { &case.source };
        for source in [formatted(source, options), minified(source, options)] {
            let rewritten = Case { source, ..case.clone() };
            let Verdict::Ends(outcome) = rewritten.verdict(MAX_STEPS) else {
                panic!("{} does not end", rewritten.source)
            };
            assert_eq!(outcome.output, expected.output, "{}", rewritten.source);
            let kind = |fault: Option<_>| fault.as_ref().map(std::mem::discriminant);
            assert_eq!(kind(outcome.fault), kind(expected.fault));
        }
    });
}
