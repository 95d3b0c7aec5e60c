//! The other generators' programs, on the machines of other interpreters.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::spell::Writer;
use super::{Case, Piece, case, generated, one_of, transfer};
use crate::dialect::Setting;
use crate::options::{CellBits, Dialect, Io, Options, Overflow};

/// Well and badly formed numbers, line ends and UTF-8.
const SCRAPS: &[&[u8]] = &[
    b"1 ",
    b"2,",
    b"3\r\n",
    b"0\n",
    b"5\t",
    b"+4 ",
    b"-1 ",
    b"7",
    b"18446744073709551619 ",
    b"\r",
    b"-",
    "é".as_bytes(),
    "€".as_bytes(),
    "😀".as_bytes(),
    b"\xE2\x82",
    b"\xED\xA0\x80",
    b"\xF4\x90",
    b"\xC0",
];

#[derive(Clone, Debug)]
enum Change {
    Tape {
        cells: u32,
        wraps: bool,
        start: i8,
    },
    /// Unsigned cells start this far from 0, or few programs would get past their first `-`.
    Overflow(i8),
    Io(Io, Vec<&'static [u8]>),
    InlineInput(usize),
    /// Every so many runs get a count.
    Counts(usize),
}

fn change() -> impl Strategy<Value = Change> {
    let cells = prop_oneof![1..12u32, 12..150u32, 150..1200u32, Just(30_000)];
    prop_oneof![
        5 => (cells, any::<bool>(), 0..40i8).prop_map(|(cells, wraps, start)| Change::Tape { cells, wraps, start }),
        3 => select(&[0, 0, 3, 20, 120][..]).prop_map(Change::Overflow),
        2 => (select(&[Io::Text, Io::Utf8, Io::Numbers][..]), vec(select(SCRAPS), 0..8)).prop_map(|(io, input)| Change::Io(io, input)),
        3 => (1..4usize).prop_map(Change::Counts),
        1 => (0..6usize).prop_map(Change::InlineInput),
    ]
}

fn prepend(case: &mut Case, pieces: &[Piece]) {
    let (dialect, text) = (case.options.dialect, String::new());
    let mut writer = Writer { dialect, turns_freely: false, changes_level: false, text };
    writer.pieces(pieces);
    case.source.insert_str(0, &writer.text);
}

fn apply(case: &mut Case, change: Change) {
    let takes = |setting| case.options.dialect.language().takes(setting);
    match change {
        Change::Tape { cells, wraps, start } => {
            if !takes(Setting::Tape) {
                case.options.dialect = Dialect::Brainfuck;
                case.source = case.source.replace('e', ">").replace('w', "<");
            }
            (case.options.tape, case.options.wrap_tape) = (Some(cells), wraps);
            prepend(case, &[Piece::Go([start.min((cells / 2).min(99) as i8), 0, 0])]);
        }
        Change::Overflow(start) if takes(Setting::Overflow) => {
            case.options.overflow = Some(Overflow::Error);
            prepend(case, &[0, 1, 2, 3].map(|x| Piece::At([x, 0, 0], vec![Piece::Add(start)])));
        }
        Change::Io(io, input) if takes(Setting::Io) => {
            (case.options.io, case.input) = (Some(io), input.concat());
            if io == Io::Utf8 {
                case.options.cell_bits =
                    Some([CellBits::ThirtyTwo, CellBits::SixtyFour][input.len() % 2]);
            }
        }
        Change::Counts(every) if takes(Setting::Counts) && !case.options.repeat_counts => {
            let mut packed = Vec::new();
            for (i, run) in case.source.as_bytes().chunk_by(|a, b| a == b).enumerate() {
                match b"+-<>".contains(&run[0]) && i % every == 0 {
                    true => {
                        packed.extend(format!("{}{{{:x}}}", char::from(run[0]), run.len()).bytes())
                    }
                    false => packed.extend(run),
                }
            }
            (case.source, case.options.repeat_counts) = (String::from_utf8(packed).unwrap(), true);
        }
        Change::InlineInput(length) if !case.options.inline_input => {
            case.options.inline_input = true;
            case.source = format!("{}!{}", case.source, &"\u{3}]\r\n!"[..length]);
        }
        _ => {}
    }
}

/// Lays a row of marks that ends near a wall, and walks along it doing a little to the cells around each. If it
/// survives that, the step at which it then runs into the wall shows where it takes itself to be.
fn walks_to_walls() -> impl Strategy<Value = Case> {
    const START: i8 = 6;
    let work = prop_oneof![
        (-1..=1i8).prop_map(Piece::Add),
        select(&[",", "[-]", "[-]"][..]).prop_map(Piece::Raw),
        (-4..=4i8).prop_map(|to| transfer([to, 0, 0])),
    ];
    let work = vec((-4..=4i8, work).prop_map(|(x, work)| Piece::At([x, 0, 0], vec![work])), 0..3);
    let dialect = select(&[Dialect::Brainfuck, Dialect::Geofuck][..]);
    (dialect, select(&[-3, -2, -1, 1, 2, 3][..]), 1..25i8, 0..7i8, work).prop_map(
        |(dialect, stride, length, gap, work): (_, i8, _, _, _)| {
            // The grid's east wall is far off.
            let stride = if dialect == Dialect::Geofuck { -stride.abs() } else { stride };
            let along = |x: i8| Piece::Go([x, 0, 0]);
            let span = (length - 1) * stride.abs();
            let first = if stride > 0 { START } else { gap + span };
            let mut pieces = vec![along(first), Piece::Raw(",")];
            for _ in 1..length {
                pieces.extend([along(stride), Piece::Add(2)]);
            }
            let walk = Piece::Loop(0, [work, vec![along(stride)]].concat());
            pieces.extend([along(stride * (1 - length)), walk]);
            for _ in 0..span {
                pieces.extend([along(-stride.signum()), Piece::Raw(".")]);
            }
            pieces.push(along(stride.signum() * i8::MAX));
            let tape = (dialect == Dialect::Brainfuck).then_some((START + span + gap + 1) as u32);
            let options = Options { tape, allow_nesting: true, ..Options::new(dialect) };
            let mut case = Case { input: b"1\n2\n".into(), ..Case::plain("", options) };
            prepend(&mut case, &pieces);
            case
        },
    )
}

/// Fills most of a circle with marks, so that a round trip over them may come back to its own counter.
fn trips_round_a_circle() -> impl Strategy<Value = Case> {
    (prop_oneof![8..40usize, 600..660usize], 0..8usize, 1..4u8).prop_map(|(marks, spare, count)| {
        // Scans from cells that are read keep every displacement small.
        let fill = ",+[>>]".repeat(marks);
        let source = format!(">>>>,>>>>{fill}<<[<<]<<[->+>>>[>>]>>>-<<<<<[<<]<<].>.");
        let tape = Some((2 * marks + spare + 4) as u32);
        let options = Options { tape, wrap_tape: true, ..Options::new(Dialect::Brainfuck) };
        Case { input: vec![count], ..Case::plain(&source, options) }
    })
}

/// Searches for a mark that may not be there, and so runs into a wall.
fn searches_to_walls() -> impl Strategy<Value = Case> {
    (1..4usize, 0..90usize, 0..12usize, any::<[bool; 2]>()).prop_map(
        |(stride, iterations, spare, [is_there, is_back])| {
            let (on, back) = if is_back { ("<", ">") } else { (">", "<") };
            let (span, mark) = (stride * iterations, if is_there { "-" } else { "" });
            let start = ">".repeat(if is_back { span + spare } else { 0 });
            let (out, home, step) = (on.repeat(span), back.repeat(span), on.repeat(stride));
            let source = format!("{start}{out}{mark}{home},+[-{step}+]+.{}", on.repeat(20));
            let options = Options {
                tape: Some((span + spare + 1) as u32),
                ..Options::new(Dialect::Brainfuck)
            };
            Case::plain(&source, options)
        },
    )
}

/// A counted loop that may or may not take a cell out of its range.
fn counts_to_overflow() -> impl Strategy<Value = Case> {
    (vec((1..3i8, -3..=3i8), 1..3), vec(any::<u8>(), 3)).prop_map(|(additions, input)| {
        let options =
            Options { overflow: Some(Overflow::Error), ..Options::new(Dialect::Brainfuck) };
        let mut iteration = vec![Piece::Add(-1)];
        for (x, amount) in additions {
            iteration.push(Piece::At([x, 0, 0], vec![Piece::Add(amount)]));
        }
        let mut case = Case { input, ..Case::plain(".>.>.", options) };
        prepend(&mut case, &[Piece::Raw(",>,>,<<"), Piece::Loop(0, iteration)]);
        case
    })
}

/// Copies all the scraps, in any order.
fn echoes() -> impl Strategy<Value = Case> {
    let io = select(&[Io::Text, Io::Text, Io::Utf8, Io::Numbers][..]);
    (io, Just(SCRAPS.to_vec()).prop_shuffle()).prop_map(|(io, scraps)| {
        let mut case = Case::plain(&",.".repeat(64), Options::new(Dialect::Brainfuck));
        apply(&mut case, Change::Io(io, scraps));
        case
    })
}

/// Programs that go straight for what a machine does differently, which the others seldom meet.
pub fn edge_cases() -> impl Strategy<Value = Case> {
    prop_oneof![3 => walks_to_walls(), 2 => searches_to_walls(), 1 => trips_round_a_circle(), 1 => counts_to_overflow(), 1 => echoes()]
}

pub fn cases() -> impl Strategy<Value = Case> {
    (prop_oneof![3 => case(), 2 => generated()], vec(change(), 1..3)).prop_map(
        |(mut case, changes)| {
            changes.into_iter().for_each(|change| apply(&mut case, change));
            case
        },
    )
}

/// Counts so great that distances no longer fit their types. Only a tape with ends keeps them within memory.
pub fn great_counts() -> impl Strategy<Value = Case> {
    let count = one_of("1 3 ff 100 fffffff 10000001 7fffffff ffffffff 100000000");
    let part = one_of("># <# ># +#. -# >#<# >#+<# [->#+<#] [>#] [>#-]>#[<#] , [>#.<#-]");
    let counted =
        (part, count).prop_map(|(part, count)| part.replace('#', &format!("{{{count}}}")));
    let source = vec(counted, 1..12).prop_map(|parts| parts.concat());
    let tape = select(&[(5, false), (300, false), (7, true), (64, true), (1000, true)][..]);
    let machine = (tape, 0..3).prop_map(|((cells, wrap_tape), overflow)| {
        let overflow = (overflow == 0).then_some(Overflow::Error);
        let plain = Options::new(Dialect::Brainfuck);
        Options { repeat_counts: true, tape: Some(cells), wrap_tape, overflow, ..plain }
    });
    (source, machine, vec(0..3u8, 0..4)).prop_map(|(source, options, input)| Case {
        input,
        ..Case::plain(&format!(",{source}."), options)
    })
}
