//! The parts of an emulated processor, and their near misses: chains of tests that find the next block, and packets that
//! go out to a cell of an array and back.

use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;

use super::{Case, rare};
use crate::options::{CellBits, Dialect, Options};

fn go(cells: i64) -> String {
    if cells < 0 { "<" } else { ">" }.repeat(cells.unsigned_abs() as usize)
}

fn at(cell: i64, commands: &str) -> String {
    format!("{}{commands}{}", go(cell), go(-cell))
}

fn transfer(from: i64, to: i64) -> String {
    at(from, &format!("[-{}]", at(to - from, "+")))
}

/// A link starts on the counter, which has two cells of scratch after it. Its body starts on the first of those.
fn link() -> impl Strategy<Value = String> {
    let step = prop_oneof![12 => Just("-"), 3 => Just("--"), 1 => Just("+"), 1 => Just("")];
    let body = prop_oneof![
        8 => select(&[">>+.<<", ">>>[>]+[<]<<", "<.>"][..]),
        // These go on to later links, with the scratch blank or not, or from another place.
        3 => select(&["<+>", "<+++>", "<++>>>+<<", ">>+>+<<", "<<[-]+>"][..]),
    ];
    let slip = prop_oneof![40 => Just(""), 1 => select(&["<+>", ">+<", ">", ">>>[-]<<<"][..])];
    (step, body, 0..4, slip).prop_map(|(step, body, style, slip)| match style {
        0 => format!("{step}>+<[>-<[->>+<<]]>>[-<<+>>]<[-{body}]<{slip}"),
        _ => format!("{step}>+<[>-]>[-{body}>]<<{slip}"),
    })
}

fn chains() -> impl Strategy<Value = String> {
    let dirt = prop_oneof![6 => Just(""), 1 => select(&[">+<", ">>+<<", ">,<"][..])];
    (vec(link(), 2..10), dirt, select(&["[-]", ".[-]"][..])).prop_map(|(links, dirt, rest)| {
        let opened = String::from_iter(links.iter().map(|link| format!("[{link}")));
        format!(",[>]>>,[{dirt}{opened}{rest}{}<.>,]>.>.>.>.", "]".repeat(links.len()))
    })
}

/// A main loop that moves the next address into place, and finds its block by two digits.
fn processors() -> impl Strategy<Value = String> {
    let chain = |bodies: Vec<String>, prelude: &str| {
        let link = |body: &String| format!("[->+<[>-]>[-{prelude}{body}>]<<");
        format!("{}[-]{}", String::from_iter(bodies.iter().map(link)), "]".repeat(bodies.len()))
    };
    // The cells are the two digits of the next address, those of this one, and the scratch.
    let block = prop_oneof![
        8 => select(&["<<<<,>,>>>", "<<<<,>+>>>", "<<<<+++>+>>>", "<<<<,>++>>>"][..]),
        1 => select(&["", "<<<<,>+>+>>", "<<<<,>+>>+>", "<<<<,>+>>>>>+<<", "<<<<+>+>>>>"][..]),
    ];
    let block =
        (block, 1..4usize).prop_map(|(next, mark)| format!(">>>{}.<<<{next}", "+".repeat(mark)));
    let page = vec(block, 2..9).prop_map(move |blocks| format!("<{}>", chain(blocks, "")));
    let slips = ["", "", "", ">>>+<<<", ">[-]<", ">>>>>+<<<<<", ">>>>>+>[[-]>+<]>>+<<<<<<<<"];
    (vec(page, 1..4), select(slips.to_vec())).prop_map(move |(pages, slip)| {
        let pages = chain(pages, "<<[->+<]>>");
        format!(",[>]>>>>+>+[<[->>+<<]>[->>+<<]>>{pages}<<{slip}]{}", ".>".repeat(9))
    })
}

/// A packet has a blank, a counter for each leg, a tally of steps and a datum.
#[derive(Clone, Debug)]
struct Trip {
    /// Each is 1, or so much more than the packet's length.
    strides: Vec<Option<i64>>,
    access: u8,
    slip: Option<u8>,
}

impl Trip {
    fn length(&self) -> i64 {
        self.strides.len() as i64 + 3
    }

    /// Takes the packet one stride on, and puts what was there in its place.
    fn step(&self, stride: i64) -> String {
        let length = self.length();
        let mut transfers = Vec::new();
        match stride {
            1 => {
                transfers.push((length, 0));
                transfers.extend((1..length).rev().map(|cell| (cell, cell + 1)));
            }
            -1 => {
                transfers.extend((1..length).map(|cell| (cell, cell - 1)));
                transfers.push((-1, length - 1));
            }
            _ => {
                transfers.push((stride, 0));
                for cell in 1..length {
                    let crosses = self.slip == Some(0) && stride < 0 && cell < 3;
                    let other = stride + if crosses { 3 - cell } else { cell };
                    transfers.extend([(other, stride), (cell, other), (stride, cell)]);
                }
                // The displaced cells come back crossed, but the packet is whole.
                if self.slip == Some(0) && stride < 0 {
                    let [first, second] = [stride + 1, stride + 2];
                    transfers.extend([(first, stride), (second, first), (stride, second)]);
                }
            }
        }
        String::from_iter(transfers.into_iter().map(|(from, to)| transfer(from, to))) + &go(stride)
    }

    fn source(&self) -> String {
        let length = self.length();
        let (tally, datum) = (length - 2, length - 1);
        let leg = |counter: i64, stride: i64, work: &str| {
            let iteration = format!("{}{}{work}", self.step(stride), at(counter, "-"));
            at(counter, &format!("[{}]", at(-counter, &iteration)))
        };
        let stride_of = |stride: &Option<i64>| stride.map_or(1, |more| length + more);
        let legs = Vec::from_iter((1..).zip(self.strides.iter().map(stride_of)));

        let mut source = String::from_iter((1..tally).map(|counter| at(counter, ",")));
        source += &at(datum, "++");
        source += &match self.slip {
            Some(1) => at(tally, ","),
            Some(2) => at(0, ","),
            _ => String::new(),
        };
        for &(counter, stride) in &legs {
            source += &(leg(counter, stride, &at(tally, "+")) + &transfer(tally, counter));
        }
        source += &match self.access {
            0 => transfer(length, datum),
            1 => at(length + 1, "[-]") + &transfer(datum, length + 1),
            2 => at(length, ".,"),
            _ => at(datum, ","),
        };
        source += &match self.slip {
            Some(3) => at(-1, "+"),
            Some(4) => at(1, "+"),
            Some(5) => transfer(length, 1),
            _ => String::new(),
        };
        for &(counter, stride) in legs.iter().rev() {
            let is_longer = self.slip == Some(6) && stride > 1;
            source += &leg(counter, -stride - i64::from(is_longer), "");
        }
        source
    }
}

/// Reads a number, goes so many long strides, and writes the cell there. That is 1 only after so many `strides`.
pub fn trip_to_mark(strides: i64) -> String {
    const GAP: i64 = 300;
    let trip = Trip { strides: vec![Some(GAP)], access: 2, slip: None };
    let mark = at(strides * (trip.length() + GAP) + trip.length(), "[-]+");
    format!(",[>]>>{mark}{}", trip.source())
}

fn trips() -> impl Strategy<Value = String> {
    let trip = (vec(weighted(0.6, 0..4i64), 1..4), 0..4u8, weighted(0.4, 0..7u8))
        .prop_map(|(strides, access, slip)| Trip { strides, access, slip }.source());
    let array = vec(select(&[">", "+>", "++>", "+++>"][..]), 30);
    (array, trip, any::<[bool; 2]>()).prop_map(|(array, trip, [repeats, goes_left])| {
        let trip = if repeats { format!("{trip}>[-]>[-]>[-]<<<{trip}") } else { trip };
        let source =
            format!(",[>]>>>>>>>>{}{}{trip}<<{}", array.concat(), go(-36), ".>".repeat(44));
        let mirrored = |command| match command {
            '<' => '>',
            '>' => '<',
            other => other,
        };
        if goes_left { source.chars().map(mirrored).collect() } else { source }
    })
}

/// A long start with no input, which is data or text.
fn tables() -> impl Strategy<Value = String> {
    let entry = select(&["+>", "+++>", ">", ">>>>>", "[-]++>", "->", "++[-->+<]", "+.", "<"][..]);
    (select(&["", ",>,>,<<"][..]), vec(entry, 10..120))
        .prop_map(|(start, entries)| format!("{start}{},[>]{}", entries.concat(), "<.".repeat(60)))
}

pub fn cases() -> impl Strategy<Value = Case> {
    let source = prop_oneof![3 => chains(), 3 => processors(), 4 => trips(), 1 => tables()];
    let bits =
        select(&[CellBits::Eight, CellBits::Eight, CellBits::Sixteen, CellBits::SixtyFour][..]);
    let parts =
        (source, vec(prop_oneof![0..4u8, 0..9u8], 3..9), bits).prop_map(|(source, input, bits)| {
            let options = Options { cell_bits: Some(bits), ..Options::new(Dialect::Brainfuck) };
            Case { input: [vec![0], input].concat(), ..Case::plain(&source, options) }
        });
    let tape = prop_oneof![3 => Just(None), 1 => (20..300u32).prop_map(Some)];
    (prop_oneof![9 => parts, 2 => rare::carried_counters()], tape).prop_map(|(mut case, tape)| {
        case.options.tape = tape;
        case
    })
}

/// The same parts on circles. An index may be so large that its trip comes round to where it started.
pub fn on_circles() -> impl Strategy<Value = Case> {
    let source = prop_oneof![1 => chains(), 1 => processors(), 6 => trips()];
    let byte = prop_oneof![2 => 0..4u8, 3 => 4..70u8, 1 => 70..250u8];
    (source, vec(byte, 3..6), 110..330u32).prop_map(|(source, input, length)| {
        let options =
            Options { tape: Some(length), wrap_tape: true, ..Options::new(Dialect::Brainfuck) };
        Case { input: [vec![0], input].concat(), ..Case::plain(&source, options) }
    })
}

/// A counter is carried a few strides along, as to a page of a processor's memory. A stride may be a million cells.
pub fn long_strides() -> impl Strategy<Value = Case> {
    let directions = select(&[['>', '<'], ['<', '>']][..]);
    let powers = prop_oneof![8..21u32, Just(15)];
    (directions, powers, 0..3u32, 0..4u8).prop_map(|([on, back], power, more, strides)| {
        let stride = (1 << power) + more;
        let [on, back] = [on, back].map(|step| format!("{step}{{{stride:x}}}"));
        // It leaves a trail, and follows that back to a mark beside its start.
        let source = format!("+>,[-[-{on}+{back}]+{on}]{back}[.{back}]{on}<.");
        let options = Options { repeat_counts: true, ..Options::new(Dialect::Brainfuck) };
        // The judge takes each step singly.
        let strides = if power < 16 { strides } else { 0 };
        Case { input: vec![strides], ..Case::plain(&source, options) }
    })
}
