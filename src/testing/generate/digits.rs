//! Programs whose numbers are digits joined by carries, in a random radix, order and spacing, and near misses.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::{Case, one_of};
use crate::options::{Dialect, Eof, Options, Sevenits};

/// Says where a site keeps its digits, from the lowest up, and then a flag, a spare cell and the cell that loops test.
#[derive(Clone, Debug)]
pub struct Spelling {
    pub dialect: Dialect,
    pub radix: i32,
    pub digits: usize,
    /// A permutation, which may be longer than it needs to be.
    pub lanes: Vec<i32>,
    /// Whether scratch is cleared before it is used, and left with garbage in it.
    pub leaves_garbage: bool,
}

struct Writer<'a> {
    spelling: &'a Spelling,
    pointer: i32,
    /// Brainfuck, in which a loop ends on 0.
    text: String,
}

impl Writer<'_> {
    fn run(&mut self, up: &str, down: &str, amount: i32) {
        self.text += &(if amount > 0 { up } else { down }).repeat(amount.unsigned_abs() as usize);
    }

    fn at(&mut self, lane: usize, commands: &str) {
        let cell = self.spelling.lanes[lane];
        self.run(">", "<", cell - self.pointer);
        self.pointer = cell;
        self.text += commands;
    }

    fn add(&mut self, lane: usize, amount: i32) {
        self.at(lane, "");
        self.run("+", "-", amount);
    }

    fn scratch(&mut self, which: usize) -> usize {
        let lane = self.spelling.digits + which;
        self.at(lane, if self.spelling.leaves_garbage { "[-]" } else { "" });
        lane
    }

    /// Runs `then` if the digit has this value.
    fn if_digit(&mut self, place: usize, value: i32, then: impl FnOnce(&mut Self)) {
        let (flag, spare) = (self.scratch(0), self.scratch(1));
        self.add(flag, 1);
        self.add(place, -value);
        for (lane, commands) in [(place, "[-"), (spare, "+"), (flag, "[-]"), (place, "]")] {
            self.at(lane, commands);
        }
        for (lane, commands) in [(spare, "[-"), (place, "+"), (spare, "]")] {
            self.at(lane, commands);
        }
        self.add(place, value);
        self.at(flag, "[-");
        then(self);
        self.at(flag, if self.spelling.leaves_garbage { "[-]]+" } else { "]" });
    }

    fn step(&mut self, place: usize, by: i32) {
        let radix = self.spelling.radix;
        let is_whole_cell =
            radix == if self.spelling.dialect == Dialect::Brainfog { 7 } else { 256 };
        let is_last = place + 1 == self.spelling.digits;
        let last_value = if by < 0 {
            0
        } else if is_whole_cell {
            -1
        } else {
            radix - 1
        };
        if !is_last || !is_whole_cell {
            self.if_digit(place, last_value, |this| {
                this.add(place, if is_whole_cell { 0 } else { -by * radix });
                if !is_last {
                    this.step(place + 1, by);
                }
            });
        }
        self.add(place, by);
    }

    /// Counts the digits that are not zero.
    fn test(&mut self, digits: usize, bracket: &str) {
        let count = self.scratch(2);
        for place in 0..digits {
            self.add(count, 1);
            self.if_digit(place, 0, |this| this.add(count, -1));
        }
        self.at(count, bracket);
    }

    fn command(&mut self, command: char) {
        let (digits, period) = (self.spelling.digits, self.spelling.lanes.len() as i32);
        match command {
            '+' => self.step(0, 1),
            '-' => self.step(0, -1),
            '*' => self.step(1, 1),
            '>' => self.pointer -= period,
            '<' => self.pointer += period,
            '[' => self.test(digits, "[[-]"),
            ']' => self.test(digits, "]"),
            '.' => (0..digits).rev().for_each(|place| self.at(place, ".")),
            ',' => self.at(0, ","),
            'z' => (0..digits).for_each(|place| self.at(place, "[-]")),
            'l' => self.at(0, "[-]"),
            // The rest are not operations on numbers.
            '(' => self.test(digits - 1, "[[-]"),
            ')' => self.test(digits - 1, "]"),
            'a' => self.at(0, "+"),
            's' => self.at(digits, "+"),
            'w' => self.at(digits, "."),
            _ => self.pointer += 1,
        }
    }
}

impl Spelling {
    /// `program` is Brainfuck, and the letters of [`Writer::command`].
    pub fn source(&self, program: &str) -> String {
        let mut writer = Writer { spelling: self, pointer: 0, text: String::new() };
        program.chars().for_each(|command| writer.command(command));
        let mut speller = super::spell::Writer::new(self.dialect);
        speller.commands(&writer.text);
        speller.text
    }
}

pub fn spelling() -> impl Strategy<Value = Spelling> {
    let radices = [(Dialect::Brainfog, [7, 7, 7, 3]), (Dialect::Brainfuck, [256, 256, 4, 10])];
    (select(radices.to_vec()), 0..4usize, 2..4usize, 0..3, any::<bool>()).prop_flat_map(
        |((dialect, radices), radix, digits, spare_lanes, leaves_garbage)| {
            let lanes = Just(Vec::from_iter(0..digits as i32 + 3 + spare_lanes)).prop_shuffle();
            lanes.prop_map(move |lanes| Spelling {
                dialect,
                radix: radices[radix],
                digits,
                lanes,
                leaves_garbage,
            })
        },
    )
}

pub fn cases() -> impl Strategy<Value = Case> {
    let operations = "+ ++ -.+ *.z > < . z, l >+++< [->+<]>. [->++>+<<]> [>] <[<]> [->-<]>.z [.z] \
        +[-[->+<]+>] [->[->+>+<<]>>[-<<+>>]<<<]>>. *[-] [->*.z<]";
    let misses = "*(-). -a.z s+. [-s]+. w [-x]+. +[-w] *[-). *(-].";
    let part = prop_oneof![14 => one_of(operations), 1 => one_of(misses)];
    let program = vec(part, 1..7).prop_map(|parts| format!("+++[->+<]>{}.>.<<.", parts.concat()));
    let eof = select(&[Eof::Zero, Eof::Unchanged, Eof::MinusOne][..]);
    let start = select(&["", "", "+++[->++<]>[-]<", ",[-]"][..]);
    (spelling(), start, program, eof, vec(b'0'..b'4', 0..4)).prop_map(
        |(spelling, start, program, eof, input)| {
            let mut options = Options::new(spelling.dialect);
            let mut speller = super::spell::Writer::new(spelling.dialect);
            speller.commands(start);
            let input = match spelling.dialect {
                Dialect::Brainfog => {
                    options.sevenits = Sevenits::Digits;
                    input
                }
                _ => {
                    options.eof = Some(eof);
                    input.iter().map(|digit| digit - b'0').collect()
                }
            };
            Case { input, ..Case::plain(&(speller.text + &spelling.source(&program)), options) }
        },
    )
}
