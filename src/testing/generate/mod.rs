//! Random programs, made mostly of the shapes that the passes rewrite and of near misses.

pub mod assembled;
pub mod digits;
pub mod layouts;
pub mod machines;
mod macros;
pub mod phases;
pub mod phrases;
pub mod processors;
pub mod rare;
mod spell;
pub mod storage;
pub mod visits;

use clap::ValueEnum;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use self::spell::Writer;
use super::Case;
use crate::options::Dialect;
use crate::options::{CellBits, Options};

/// Distances on three axes. Dialects with fewer fold them together.
type Vector = [i8; 3];

#[derive(Clone, Debug)]
pub enum Piece {
    Add(i8),
    Go(Vector),
    /// Commands in Brainfuck's or Inuck's spelling, with Geofuck's arithmetic (`q` squares). brainfog
    /// gives the arithmetic, and `z`, loops that only it can have.
    Raw(&'static str),
    /// Goes there, runs the pieces and comes back.
    At(Vector, Vec<Piece>),
    /// The same for the tape below, or above.
    Visit(bool, Vec<Piece>),
    /// The same for the axis that is so many after the selected one, in a dialect that selects.
    Turned(i8, Vec<Piece>),
    /// A loop with one of Geofuck's three brackets, where there is a choice.
    Loop(u8, Vec<Piece>),
    Sequence(Vec<Piece>),
}

use Piece::*;

const SINGLE_COMMANDS: &[&str] =
    &[",", ",", ".", ".", "[-]", "[+]", "^", "v", ";", ":", "*", "/", "%", "q", "z", ":.;"];

/// Comparisons and divisions, with and without moves that depend on data.
const IDIOMS: &[&str] = &[
    ">[->>+<<]<[->>+>->+<[>-]>[-<<[->+<]<+>>>>]<<<<<]",
    "[->->+<[>-]>[->>[-<<<+>>>]<<<+>>>>+<<]>+<<<<]",
    "[->>+<[->-]>[-<<[-]>>>]<<<]",
    "[->[-[->+<]]>[-<+>]<<]",
    "[->+>-[->>>+>+<<<<]>>>[-<<<+>>>]+>[<->[-]]<[-<<<<[->+<]>>>+>]<<<<<]",
    "[>>>[-]+<<[->>>+>+<<<<]>>>[-<<<+>>>]>[<<[-]>>[-]]<<[-<[-<+>>>+<<]>>[-<<+>>]<]<<-<-]",
    "[->[->+>+<<]>>[-<<+>>]<<<]",
    "[[->+>+<<]>[-<+>]<-]",
    "[>[->>+<<]<<<]",
    "[[-]>[-<+>]>[-<+>]<.<]",
];

/// Picks one of the words of a text.
fn one_of(words: &'static str) -> impl Strategy<Value = &'static str> {
    select(Vec::from_iter(words.split_whitespace()))
}

fn place() -> impl Strategy<Value = Vector> {
    prop_oneof![
        6 => (-3..=3i8).prop_map(|x| [x, 0, 0]),
        3 => [-2..=2i8, -1..=1, -1..=1],
        1 => [-12..=12i8, -9..=9, 0..=0],
    ]
}

fn step() -> impl Strategy<Value = Piece> {
    select(&[-1, -1, -1, -1, -1, -1, 1, -2, -3, 0][..]).prop_map(Add)
}

fn additions() -> impl Strategy<Value = Vec<Piece>> {
    let addition = (place(), -3..=3i8, 0..12).prop_map(|(place, amount, visit)| match visit {
        0 | 1 => At(place, vec![Visit(visit == 0, vec![Add(amount)])]),
        _ => At(place, vec![Add(amount)]),
    });
    vec(addition, 0..3)
}

fn transfer(to: Vector) -> Piece {
    Loop(0, vec![Add(-1), At(to, vec![Add(1)])])
}

/// Carries a counter far enough to cross tiles and windows, leaving a trail, and follows it back.
fn journey() -> impl Strategy<Value = Piece> {
    (place(), 1..60i8, additions(), any::<bool>()).prop_map(
        |(stride, length, marks, is_returning)| {
            let out = Loop(0, vec![Add(-1), transfer(stride), Add(1), Go(stride)]);
            let back = stride.map(|distance| -distance);
            let way_back = match is_returning {
                true => [marks, vec![Raw("."), Go(back)]].concat(),
                false => vec![Go(back)],
            };
            Sequence(vec![Raw("[-]"), Add(length), out, Go(back), Loop(0, way_back)])
        },
    )
}

/// Marks the start of each site of a long array, and walks back over it doing a little to each.
fn array_walk() -> impl Strategy<Value = Piece> {
    let work = prop_oneof![
        (-2..=2i8).prop_map(Add),
        Just(Raw("[-]")),
        select(&[-4, -2, -1, 1, 2, 4][..]).prop_map(|to| transfer([to, 0, 0])),
    ];
    let work = vec((-4..=4i8, work).prop_map(|(x, work)| At([x, 0, 0], vec![work])), 0..3);
    let strides = select(&[-4, -2, -1, 1, 2, 3, 4, 8][..]);
    (strides, 10..70usize, work).prop_map(|(stride, length, work)| {
        let (on, back) = (Go([stride, 0, 0]), Go([-stride, 0, 0]));
        let between = |i: usize| At([stride / 2, 0, 0], vec![Add((i % 2) as i8)]);
        let site = |i: usize| Sequence(vec![on.clone(), Add(1 + (i % 3) as i8), between(i)]);
        let show = Sequence(vec![Sequence(vec![Raw("."), Go([stride.signum(), 0, 0])]); length]);
        let walk = Loop(0, [work, vec![back]].concat());
        Sequence((0..length).map(site).chain([walk, show]).collect())
    })
}

/// A walk that vectors may take over, in so little code that a program of several is optimised whole.
fn sweep() -> impl Strategy<Value = Piece> {
    let work = vec((0..4i8, select(&["+", "--", "[-]", "[->>>>+<<<<]", "[-<<<<+>>>>]"][..])), 1..3);
    let strides = select(&[-4, -2, -1, 1, 2, 4][..]);
    (strides, 0..8i8, work).prop_map(|(stride, more, work): (i8, _, _)| {
        let (on, back, sites) = ([stride, 0, 0], [-stride, 0, 0], 10 + 16 / stride.abs() + more);
        let between = At([stride / 2, 0, 0], vec![Add(stride.abs() / 2)]);
        let carry = Loop(0, vec![Add(-1), At(on, vec![Add(1)]), between]);
        let lay = Loop(0, vec![Add(-1), carry, Add(1), Go(on)]);
        let work = work.into_iter().map(|(x, work)| At([x % stride, 0, 0], vec![Raw(work)]));
        let walk = Loop(0, work.chain([Go(back)]).collect());
        let show_one = Sequence(vec![Go([stride.signum(), 0, 0]), Raw(".")]);
        let show = Sequence(vec![show_one; (sites * stride.abs()) as usize]);
        let away = Go([90, 0, 0]);
        Sequence(vec![away.clone(), Raw(",[-]"), Add(sites), lay, Go(back), walk, show, away])
    })
}

fn piece() -> impl Strategy<Value = Piece> {
    let leaf = prop_oneof![
        6 => (-3..=9i8).prop_map(Add),
        4 => place().prop_map(Go),
        6 => select(SINGLE_COMMANDS).prop_map(Raw),
        2 => (select(IDIOMS), 0..40i8, 0..9i8).prop_map(|(idiom, a, b)| Sequence(vec![Add(a), At([1, 0, 0], vec![Add(b)]), Raw(idiom)])),
        5 => (step(), additions()).prop_map(|(step, rest)| Loop(0, [vec![step], rest].concat())),
        2 => place().prop_map(|stride| Loop(0, vec![Go(stride)])),
        2 => (place(), place()).prop_map(|(from, via)| Sequence(vec![Loop(0, vec![Add(-1), At(from, vec![Add(1)]), At(via, vec![Add(1)])]), At(via, vec![transfer(via.map(|x| -x))])])),
        1 => (place(), place(), any::<bool>()).prop_map(|(cell, stride, is_onward)| {
            Loop(0, vec![At(cell, vec![transfer(stride.map(|x| if is_onward { x } else { -x }))]), Go(stride)])
        }),
        2 => macros::leaf(),
        1 => journey(),
        1 => array_walk(),
        // Writing inside the counter changes it too.
        1 => (1..6i8, -1..=1i8).prop_map(|(count, inside)| Sequence(vec![Add(count), Loop(0, vec![Add(-1), Visit(true, vec![Add(inside)])])])),
    ];
    leaf.prop_recursive(4, 32, 4, |inner| {
        let body = || vec(inner.clone(), 0..4);
        let balanced = || vec((place(), body()).prop_map(|(place, body)| At(place, body)), 1..3);
        prop_oneof![
            2 => (place(), body()).prop_map(|(place, body)| At(place, body)),
            1 => (any::<bool>(), body()).prop_map(|(is_down, body)| Visit(is_down, body)),
            1 => (0..3u8, body()).prop_map(|(bracket, body)| Loop(bracket, body)),
            4 => (0..3u8, step(), balanced()).prop_map(|(bracket, step, body)| Loop(bracket, [body, vec![step]].concat())),
            2 => (0..3u8, body()).prop_map(|(bracket, body)| Loop(bracket, [body, vec![Raw("[-]")]].concat())),
            2 => macros::around(inner.clone()),
            1 => (body(), place()).prop_map(|(body, stride)| Loop(0, [body, vec![Go(stride)]].concat())),
            2 => (vec((step(), additions()), 2..6), body()).prop_map(|(rungs, top)| {
                let top = Loop(0, [top, vec![Raw("[-]")]].concat());
                rungs.into_iter().fold(top, |above, (step, rest)| Loop(0, [vec![step], rest, vec![above]].concat()))
            }),
        ]
    })
}

/// A short piece of code in Inuck's spelling, which is often empty.
pub fn fragment() -> impl Strategy<Value = String> {
    let text = piece().prop_map(|piece| {
        let mut writer = Writer::new(Dialect::Inuck);
        writer.pieces(&[piece]);
        writer.text
    });
    prop_oneof![Just(String::new()), text.prop_filter("short", |text| text.len() <= 40)]
}

/// Commands in Inuck's spelling, as another dialect writes those that it has.
pub fn spelt(dialect: Dialect, commands: &str) -> String {
    let mut writer = Writer::new(dialect);
    writer.commands(commands);
    writer.text
}

fn options() -> impl Strategy<Value = Options> {
    fn choice<T: ValueEnum + Clone + std::fmt::Debug + 'static>() -> impl Strategy<Value = T> {
        select(T::value_variants())
    }
    (choice::<Dialect>(), proptest::option::of(choice()), choice(), choice(), choice()).prop_map(
        |(dialect, cell_bits, eof, semantics, sevenits)| {
            let options = Options {
                semantics: Some(semantics),
                sevenits,
                allow_nesting: true,
                ..Options::new(dialect)
            };
            match dialect {
                Dialect::Brainfog => options,
                _ => Options { cell_bits, eof: Some(eof), ..options },
            }
        },
    )
}

pub fn case() -> impl Strategy<Value = Case> {
    cases_of(options(), vec(piece(), 1..8))
}

/// Programs like the output of other compilers, on one axis, where the passes for such output all apply.
pub fn generated() -> impl Strategy<Value = Case> {
    let on_line = (
        options(),
        select(&[Dialect::Brainfuck, Dialect::Brainfuck, Dialect::Hdbf, Dialect::Brainfog][..]),
    )
        .prop_map(|(options, dialect)| match dialect {
            Dialect::Brainfog => Options::new(dialect),
            _ => Options { dialect, ..options },
        });
    cases_of(on_line, vec(macros::program_part(), 1..5))
}

/// Programs that keep the vector loops and the window busy, which short ones seldom do.
pub fn long_walks() -> impl Strategy<Value = Case> {
    let narrow = |dialects: &'static [Dialect]| {
        let widths = select(&[CellBits::Eight, CellBits::Eight, CellBits::Sixteen][..]);
        (select(dialects), widths)
            .prop_map(|(dialect, bits)| Options { cell_bits: Some(bits), ..Options::new(dialect) })
    };
    let apart = |walk: Piece| Sequence(vec![walk, Raw("[>>>>]>>>>")]);
    prop_oneof![
        cases_of(narrow(&[Dialect::Brainfuck]), vec(array_walk().prop_map(apart), 8..16)),
        cases_of(narrow(&[Dialect::Brainfuck]), vec(sweep(), 4)),
        cases_of(
            narrow(&[Dialect::Hdbf, Dialect::Inuck]),
            vec(prop_oneof![3 => journey(), 1 => array_walk()], 3..8)
        ),
    ]
}

/// Each program first fills some cells from its input, and ends by writing the cells around the pointer.
fn cases_of(
    options: impl Strategy<Value = Options>,
    pieces: impl Strategy<Value = Vec<Piece>>,
) -> impl Strategy<Value = Case> {
    let byte = prop_oneof![6 => 0..8u8, 2 => b'0'..=b'6', 1 => any::<u8>()];
    // Precomputation ends at the first read, so some programs leave a mark and walk off it before that.
    // In brainfog, `%` is a loop that runs even on blank memory.
    let read = place().prop_map(|place| At(place, vec![Raw(",")]));
    let walk = place().prop_map(|stride| Sequence(vec![Add(1), Loop(0, vec![Go(stride)])]));
    let seeds = vec(prop_oneof![8 => read, 2 => walk, 1 => Just(Raw("%"))], 0..6);
    let start = select(&[0, 1, 3, 20, 40, 40, 120][..]);
    (options, any::<[bool; 2]>(), start, seeds, pieces, vec(byte, 0..12)).prop_map(
        |(options, [turns_freely, changes_level], start, seeds, pieces, input)| {
            let mut writer = Writer { turns_freely, changes_level, ..Writer::new(options.dialect) };
            if options.dialect == Dialect::Geofuck {
                writer.go([start, start, 0]);
            }
            let around =
                (-3..=4).map(|x| [x, 0, 0]).chain([[0, 1, 0], [0, -1, 0], [1, 1, 0], [0, 0, 1]]);
            let report = around.map(|place| At(place, vec![Raw("."), Visit(true, vec![Raw(".")])]));
            writer.pieces(&[seeds, pieces, report.collect(), vec![Raw(":.:.")]].concat());
            Case { input, ..Case::plain(&writer.text, options) }
        },
    )
}
