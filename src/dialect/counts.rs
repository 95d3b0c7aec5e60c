//! Repeat counts, as in `+{41}`.

use super::{Command, Token};
use crate::diagnostic::Diagnostic;
use crate::source::{Pos, Source};

pub const MAX_COUNT: u64 = 1 << 32;

/// What stands in braces straight after a command.
#[derive(Debug, PartialEq)]
pub enum Count {
    /// A count, and the bytes that it takes.
    Of(u64, usize),
    Bad(Fault),
}

#[derive(Debug, PartialEq)]
pub enum Fault {
    Empty,
    Unclosed,
    TooLarge,
}

impl Count {
    /// `None` if `text` does not begin with a count, or with the start of one.
    pub fn at_start_of(text: &[u8]) -> Option<Count> {
        let inside = text.strip_prefix(b"{")?;
        let (mut count, mut digits) = (0u64, 0);
        for digit in inside.iter().map_while(|&byte| char::from(byte).to_digit(16)) {
            (count, digits) = (count.saturating_mul(16).saturating_add(digit.into()), digits + 1);
        }
        match (digits, inside.get(digits)) {
            (0, Some(b'}')) => Some(Count::Bad(Fault::Empty)),
            (_, Some(b'}')) if count > MAX_COUNT => Some(Count::Bad(Fault::TooLarge)),
            (_, Some(b'}')) => Some(Count::Of(count, digits + 2)),
            (0, Some(next)) if *next != b'\n' => None,
            _ => Some(Count::Bad(Fault::Unclosed)),
        }
    }
}

impl Fault {
    pub fn error(self, source: &Source, brace: Pos) -> Diagnostic {
        let (fault, help) = match self {
            Fault::Empty => ("is empty", "write a hexadecimal number between the braces"),
            Fault::Unclosed => ("is not closed", "a count is hexadecimal digits and then `}`"),
            Fault::TooLarge => ("is too large", "the limit is `{100000000}`, which is 2^32"),
        };
        let error = Diagnostic::error("repeat-count", format!("this repeat count {fault}"));
        error.at(source, brace, "it starts here").help(help)
    }
}

pub fn each_counted(command: Command, mut times: u64, at: Pos, mut take: impl FnMut(Token)) {
    while times > 0 {
        let count = u32::try_from(times).unwrap_or(u32::MAX);
        take(Token { command, count, is_counted: true, at });
        times -= u64::from(count);
    }
}
