//! The other generators' programs, on the machines of other interpreters.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::spell::Writer;
use super::{Case, Piece, case, generated};
use crate::dialect::Setting;
use crate::options::{CellBits, Dialect, Io, Overflow};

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
}

fn change() -> impl Strategy<Value = Change> {
    let cells = prop_oneof![1..12u32, 12..150u32, Just(30_000)];
    prop_oneof![
        5 => (cells, any::<bool>(), 0..40i8).prop_map(|(cells, wraps, start)| Change::Tape { cells, wraps, start }),
        3 => select(&[0, 0, 3, 20, 120][..]).prop_map(Change::Overflow),
        2 => (select(&[Io::Text, Io::Utf8, Io::Numbers][..]), vec(select(SCRAPS), 0..8)).prop_map(|(io, input)| Change::Io(io, input)),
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
        Change::InlineInput(length) if !case.options.inline_input => {
            case.options.inline_input = true;
            case.source = format!("{}!{}", case.source, &"\u{3}]\r\n!"[..length]);
        }
        _ => {}
    }
}

pub fn cases() -> impl Strategy<Value = Case> {
    (prop_oneof![3 => case(), 1 => generated()], vec(change(), 1..3)).prop_map(
        |(mut case, changes)| {
            changes.into_iter().for_each(|change| apply(&mut case, change));
            case
        },
    )
}
