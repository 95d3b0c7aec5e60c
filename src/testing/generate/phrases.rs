//! Short programs of the phrases that people write every day, over rows of input that may be long.
//!
//! Other programs get a few bytes of input, so they seldom reach the code that a long row does: the runtime's scans,
//! vectors, and storage that has to grow.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::Piece::{self, *};
use super::spell::Writer;
use super::{Case, Vector, options, transfer};
use crate::dialect::Setting;
use crate::options::{Dialect, Eof, Options, Overflow, Semantics, Sevenits};

/// The values of a row add up to about this much at most, since the judge moves them one by one.
const MAX_ROW_TOTAL: usize = 12_000;
/// A phrase that takes time for each pair of cells gets no longer a row than this.
const MAX_LENGTH_IF_QUADRATIC: usize = 150;
/// The blank sites before the row. Each shift to the left takes one.
const LEAD: i8 = 9;

/// What is done to one cell.
const CHANGES: &[&str] = &["+", "++", "-", "[-]+", "+++", ".+", "*"];

/// The row's cells are a stride apart, and each has a spare cell in a lane beside it.
#[derive(Clone, Copy, Debug)]
struct Row {
    stride: Vector,
    lane: Vector,
}

/// A phrase starts and ends on the row's first cell, unless an earlier one has left a gap in the row.
#[derive(Clone, Debug)]
enum Phrase {
    /// Reads more, at the end of the row.
    Append,
    Map(&'static str),
    MapBackward(&'static str),
    Print,
    PrintBackward,
    PrintLast,
    Mark(i8),
    /// Moves each value to the lane, multiplied, and leaves a 1.
    Scale(i8),
    /// Scans to the end of the lane and back.
    ScanLane,
    PrintLane,
    DrainLane,
    ShiftLeft,
    ShiftRight,
    Count,
    Sum,
    /// Carries a small number to the end of the row, one unit at a time.
    Ferry,
    /// In Inuck, puts a mark in the tape of each cell.
    FillTapes,
    /// In Inuck, writes the count of the whole tape.
    PrintCount,
}

impl Phrase {
    fn uses_lane(&self) -> bool {
        use Phrase::*;
        matches!(self, Mark(_) | Scale(_) | ScanLane | PrintLane | DrainLane | Count | Sum | Ferry)
    }
}

fn times(vector: Vector, factor: i8) -> Vector {
    vector.map(|distance| distance * factor)
}

impl Row {
    fn on(self) -> Piece {
        Go(self.stride)
    }

    fn back(self) -> Piece {
        Go(times(self.stride, -1))
    }

    /// Does the work on each cell, and ends on the blank after the row.
    fn forward(self, work: Vec<Piece>) -> Piece {
        Loop(0, [work, vec![self.on()]].concat())
    }

    /// Starts on the blank after the row, and ends on the first cell.
    fn backward(self, work: Vec<Piece>) -> Piece {
        Sequence(vec![self.back(), Loop(0, [work, vec![self.back()]].concat()), self.on()])
    }

    fn beside(self, work: Vec<Piece>) -> Piece {
        At(self.lane, work)
    }

    fn spell(self, phrase: &Phrase) -> Vec<Piece> {
        let (to_end, rewind) = (self.forward(Vec::new()), self.backward(Vec::new()));
        let each = |work: Vec<Piece>| vec![self.forward(work), rewind.clone()];
        let print = || vec![Raw(".")];
        let carry_on = self.beside(vec![transfer(self.stride)]);
        let print_total = self.beside(vec![Raw(".[-]")]);
        match *phrase {
            Phrase::Append => vec![to_end, Raw(","), Loop(0, vec![self.on(), Raw(",")]), rewind],
            Phrase::Map(change) => each(vec![Raw(change)]),
            Phrase::MapBackward(change) => vec![to_end, self.backward(vec![Raw(change)])],
            Phrase::Print => each(print()),
            Phrase::PrintBackward => vec![to_end, self.backward(print())],
            Phrase::PrintLast => vec![to_end, At(times(self.stride, -1), print()), rewind],
            Phrase::Mark(amount) => each(vec![self.beside(vec![Raw("[-]"), Add(amount)])]),
            Phrase::Scale(factor) => {
                each(vec![Loop(0, vec![Add(-1), self.beside(vec![Add(factor)])]), Add(1)])
            }
            Phrase::ScanLane => vec![self.beside(vec![to_end, rewind, Raw(".")])],
            Phrase::PrintLane => each(vec![self.beside(print())]),
            Phrase::DrainLane => each(vec![self.beside(vec![transfer(times(self.lane, -1))])]),
            Phrase::ShiftLeft => {
                vec![self.forward(vec![transfer(times(self.stride, -1))]), self.back(), rewind]
            }
            Phrase::ShiftRight => {
                vec![to_end, self.backward(vec![transfer(self.stride)]), self.on()]
            }
            Phrase::Count => {
                vec![self.forward(vec![self.beside(vec![Add(1)]), carry_on]), print_total, rewind]
            }
            Phrase::Sum => {
                vec![self.forward(vec![transfer(self.lane), Add(1), carry_on]), print_total, rewind]
            }
            Phrase::Ferry => {
                let there_and_back =
                    vec![to_end.clone(), self.beside(vec![Add(1)]), rewind.clone()];
                let trip = vec![Add(-1), At(times(self.lane, -1), there_and_back)];
                vec![self.beside(vec![Raw("[-]+++"), Loop(0, trip)]), to_end, print_total, rewind]
            }
            Phrase::FillTapes => each(vec![Visit(true, vec![Raw(">+<")])]),
            Phrase::PrintCount => vec![Visit(false, print())],
        }
    }
}

fn phrase() -> impl Strategy<Value = Phrase> {
    use Phrase::*;

    let plain =
        [Append, Print, PrintBackward, PrintLast, ScanLane, PrintLane, ShiftLeft, ShiftRight];
    prop_oneof![
        10 => select(plain.to_vec()),
        2 => select(CHANGES).prop_map(Map),
        1 => select(CHANGES).prop_map(MapBackward),
        3 => (1..4i8).prop_map(Mark),
        // Some multiples of 16 have a low byte of zero.
        2 => select(&[1, 2, 16][..]).prop_map(Scale),
        4 => select(vec![DrainLane, Count, Sum, Ferry, FillTapes, PrintCount]),
    ]
}

fn row() -> impl Strategy<Value = Row> {
    select(vec![
        Row { stride: [1, 0, 0], lane: [0, 1, 0] },
        Row { stride: [1, 0, 0], lane: [0, 1, 0] },
        Row { stride: [-1, 0, 0], lane: [0, 1, 0] },
        Row { stride: [0, 1, 0], lane: [1, 0, 0] },
        Row { stride: [2, 0, 0], lane: [1, 0, 0] },
        Row { stride: [-2, 0, 0], lane: [-1, 0, 0] },
        Row { stride: [3, 0, 0], lane: [1, 0, 0] },
        Row { stride: [4, 0, 0], lane: [-1, 0, 0] },
        Row { stride: [1, 1, 0], lane: [1, 0, 0] },
    ])
}

/// Returns a row of values that are not zero, and the zero that ends it.
fn input_row(dialect: Dialect, length: usize, noise: &[u8]) -> Vec<u8> {
    let (zero, most) = match dialect {
        Dialect::Brainfog => (b'0', 6),
        _ => (0, (2 * MAX_ROW_TOTAL / length).min(255)),
    };
    let value = |i: usize| zero + 1 + ((usize::from(noise[i % noise.len()]) + i / 7) % most) as u8;
    (0..length).map(value).chain([zero]).collect()
}

/// Some programs get walls or a circle that the row may outgrow, or cells that may not overflow.
fn with_machine(options: Options, lot: u8, cells: usize) -> Options {
    let language = options.dialect.language();
    match lot {
        0..4 if language.takes(Setting::Tape) => {
            let length = if lot < 2 { 30_000 } else { cells as u32 + 60 };
            Options { tape: Some(length), wrap_tape: lot % 2 == 1, ..options }
        }
        4 if language.takes(Setting::Overflow) => {
            Options { overflow: Some(Overflow::Error), ..options }
        }
        _ => options,
    }
}

pub fn cases() -> impl Strategy<Value = Case> {
    let length =
        prop_oneof![1 => 1..20usize, 4 => 20..150usize, 3 => 150..700usize, 2 => 700..5000usize];
    let parts = (options(), row(), vec(phrase(), 0..5), length, vec(any::<u8>(), 1..12), 0..12u8);
    parts.prop_map(|(options, mut row, phrases, mut length, noise, lot)| {
        let dialect = options.dialect;
        let has_one_axis = matches!(dialect, Dialect::Brainfuck | Dialect::Brainfog);
        if has_one_axis && row.lane[1] != 0 && phrases.iter().any(Phrase::uses_lane) {
            row = Row { stride: times(row.stride, 2), lane: row.stride };
        }
        // A row that runs west would soon leave the grid.
        if dialect == Dialect::Geofuck && row.stride[0] < 0 {
            row.stride = times(row.stride, -1);
        }
        if phrases.iter().any(|phrase| matches!(phrase, Phrase::Count | Phrase::Sum)) {
            length = length.min(MAX_LENGTH_IF_QUADRATIC);
        }

        let mut writer = Writer::new(dialect);
        writer.pieces(&[Go([1, 1, 0]), Go(times(row.stride.map(i8::abs), LEAD))]);
        writer.pieces(&[Raw(","), Loop(0, vec![row.on(), Raw(",")]), row.backward(Vec::new())]);
        let mut input = input_row(dialect, length, &noise);
        for phrase in &phrases {
            writer.pieces(&row.spell(phrase));
            if matches!(phrase, Phrase::Append) {
                input.extend(input_row(dialect, length.div_ceil(3), &noise));
            }
        }
        writer.pieces(&[Raw("."), row.forward(vec![Raw(".")]), row.back(), Raw(".")]);

        let eof = options.eof.and(Some(Eof::Zero));
        let (semantics, sevenits) = (Some(Semantics::Spec), Sevenits::Digits);
        let cells = length * usize::from(row.stride[0].unsigned_abs());
        let options = with_machine(Options { eof, semantics, sevenits, ..options }, lot, cells);
        Case { input, ..Case::plain(&writer.text, options) }
    })
}
