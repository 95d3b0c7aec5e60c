//! Writes a short program that prints a given text, for `bfc text`.

use std::collections::{HashMap, VecDeque};

use crate::dialect::Command;
use crate::error::Error;
use crate::machine::{Machine, Output};
use crate::options::Options;

/// Cells that are filled by one multiplying loop before printing starts.
const MAX_PREPARED: usize = 8;
/// The longest start of the text on which the choices of those cells are tried.
const SAMPLE_BYTES: usize = 512;

pub fn program_printing(text: &[u8], options: &Options) -> Result<String, Error> {
    let language = options.dialect.language();
    let machine = language.machine(options);
    let spelling = Spelling::of(options);
    let program = match machine.output {
        Output::Byte | Output::Utf8 | Output::Number => by_addition(text, &spelling),
        Output::Sevenit | Output::Digit => by_sevenits(text, &machine, &spelling),
        Output::CharacterOrNumber => by_doubling(text, &spelling).map_err(|fault| {
            let help = "it writes only printable ASCII, and a newline only after a character";
            Error::tool(format!("{} cannot print {fault}", language.name), help)
        })?,
    };
    Ok(program + "\n")
}

/// The characters of a dialect's commands.
struct Spelling(Vec<(&'static [Command], char)>);

impl Spelling {
    fn of(options: &Options) -> Self {
        Self(('!'..='~').map(|c| ((options.dialect.language().commands)(c, options), c)).collect())
    }

    /// The first character whose commands pass `test`, `count` times.
    fn times(&self, count: usize, test: impl Fn(&[Command]) -> bool) -> String {
        let entry = self.0.iter().find(|entry| test(entry.0));
        entry.map_or(String::new(), |entry| entry.1.to_string().repeat(count))
    }

    fn of_commands(&self, commands: &[Command]) -> String {
        self.times(1, |own| own == commands)
    }

    fn add(&self, amount: i32) -> String {
        self.of_commands(&[Command::Add(amount.signum() as i8)])
            .repeat(amount.unsigned_abs() as usize)
    }

    fn step(&self, distance: i32) -> String {
        self.of_commands(&[Command::Step { axis: 0, by: distance.signum() as i8 }])
            .repeat(distance.unsigned_abs() as usize)
    }

    fn looped(&self, body: &str) -> String {
        let open = self.times(1, |own| matches!(own, [Command::Open(_)]));
        open + body + &self.times(1, |own| matches!(own, [Command::Close(_)]))
    }
}

/// One loop fills a few cells with multiples of a factor; each byte then comes from the cell that is
/// cheapest to reach and adjust. Nothing relies on wrapping, so any cell width will do.
fn by_addition(text: &[u8], spelling: &Spelling) -> String {
    let sample = &text[..text.len().min(SAMPLE_BYTES)];
    let plans = (4..=24).flat_map(|factor| (0..=MAX_PREPARED).map(move |cells| (factor, cells)));
    let best = plans
        .min_by_key(|&(factor, cells)| with_prepared_cells(sample, factor, cells, spelling).len());
    best.map_or(String::new(), |(factor, cells)| with_prepared_cells(text, factor, cells, spelling))
}

fn with_prepared_cells(text: &[u8], factor: i32, count: usize, spelling: &Spelling) -> String {
    let mut multiples: Vec<i32> = Vec::new();
    for &byte in text.iter().take(SAMPLE_BYTES) {
        let multiple = (i32::from(byte) + factor / 2) / factor;
        let is_far = |known: &i32| (known - multiple).abs() * factor > 12;
        if multiples.len() < count && multiples.iter().all(is_far) {
            multiples.push(multiple);
        }
    }
    let mut program = String::new();
    if !multiples.is_empty() {
        let fill: String =
            multiples.iter().map(|&multiple| spelling.step(1) + &spelling.add(multiple)).collect();
        let body = fill + &spelling.step(-(multiples.len() as i32)) + &spelling.add(-1);
        program = spelling.add(factor) + &spelling.looped(&body);
    }
    let mut cells: Vec<i32> =
        [0].into_iter().chain(multiples.iter().map(|multiple| multiple * factor)).collect();
    let mut at = 0;
    for byte in text.iter().map(|&byte| i32::from(byte)) {
        let cost = |&i: &usize| i.abs_diff(at) + cells[i].abs_diff(byte) as usize;
        let nearest = (0..cells.len()).min_by_key(cost).unwrap_or(at);
        program += &spelling.step(nearest as i32 - at as i32);
        program += &spelling.add(byte - cells[nearest]);
        program += &spelling.of_commands(&[Command::Write]);
        (at, cells[nearest]) = (nearest, byte);
    }
    program
}

/// Each sevenit is made in a fresh cell, or in the last one if stepping back to it is shorter.
fn by_sevenits(text: &[u8], machine: &Machine, spelling: &Spelling) -> String {
    let ring = machine.ring;
    let write = spelling.times(1, |own| own.first() == Some(&Command::Write));
    let additions = |amount: u64| {
        let count = (0..7).find(|&count| ring.mul(count, 5) == amount).unwrap_or(0);
        spelling.of_commands(&[Command::Add(5)]).repeat(count as usize)
    };
    let mut last = 0;
    let sevenits = text.iter().flat_map(|&byte| [byte / 49, byte / 7 % 7, byte % 7]).map(u64::from);
    let spell = |sevenit: u64| {
        let reused = spelling.step(-1) + &additions(ring.add(sevenit, ring.neg(last)));
        last = sevenit;
        std::cmp::min_by_key(additions(sevenit), reused, String::len) + &write
    };
    sevenits.map(spell).collect()
}

/// One cell goes from each character to the next by the fewest arithmetic commands.
fn by_doubling(text: &[u8], spelling: &Spelling) -> Result<String, String> {
    let mut program = String::new();
    let mut value = 0;
    let mut routes = HashMap::new();
    let mut bytes = text.iter().copied().enumerate().peekable();
    while let Some((i, byte)) = bytes.next() {
        match byte {
            b' '..=b'~' => program.extend(
                routes
                    .entry((value, byte))
                    .or_insert_with(|| shortest_route(value, byte))
                    .iter()
                    .map(|&command| spelling.of_commands(&[command])),
            ),
            b'\n' => return Err(format!("an empty line (byte {} of the text)", i + 1)),
            _ => return Err(format!("`{}` (byte {} of the text)", byte.escape_ascii(), i + 1)),
        }
        value = byte;
        program += &match bytes.next_if(|next| next.1 == b'\n') {
            Some(_) => spelling.of_commands(&[Command::Write, Command::Newline]),
            None => spelling.of_commands(&[Command::Write]),
        };
    }
    Ok(program)
}

/// A breadth-first search over the values that are positive at every cell width.
fn shortest_route(from: u8, to: u8) -> Vec<Command> {
    let mut is_seen = [false; 128];
    let mut queue = VecDeque::from([(i32::from(from), Vec::new())]);
    while let Some((value, route)) = queue.pop_front() {
        if value == i32::from(to) {
            return route;
        }
        let moves = [
            (Command::Add(1), value + 1),
            (Command::Add(-1), value - 1),
            (Command::Double, value * 2),
            (Command::Halve, value / 2),
            (Command::Square, value * value),
            (Command::Parity, value % 2),
        ];
        for (command, next) in moves {
            if (0..128).contains(&next) && !std::mem::replace(&mut is_seen[next as usize], true) {
                queue.push_back((next, [&route[..], &[command]].concat()));
            }
        }
    }
    unreachable!("adding and subtracting 1 reach every value")
}

#[cfg(test)]
mod tests {
    use clap::ValueEnum;

    use super::*;
    use crate::eval::reference::Verdict;
    use crate::options::Dialect;
    use crate::testing::Case;

    fn printed(text: &[u8], dialect: Dialect) -> Vec<u8> {
        let options = Options::new(dialect);
        let source = program_printing(text, &options).unwrap();
        let Verdict::Ends(outcome) = Case::plain(&source, options).verdict(1_000_000) else {
            panic!("the program does not end");
        };
        outcome.output
    }

    #[test]
    fn every_dialect_prints_exactly_the_text() {
        let ascii: Vec<u8> = (b' '..=b'~').rev().chain(*b"\nHello, World!\n").collect();
        let every_byte: Vec<u8> = (0..=255u8).map(|byte| byte.wrapping_mul(37)).collect();
        for &dialect in Dialect::value_variants() {
            assert_eq!(printed(b"", dialect), b"");
            assert_eq!(printed(&ascii, dialect), ascii);
            if dialect != Dialect::Geofuck {
                assert_eq!(printed(&every_byte, dialect), every_byte);
            }
        }
    }
}
