//! Repeat counts, as in `+{41}`.

use super::{Command, Token};
use crate::diagnostic::Diagnostic;
use crate::source::{Pos, Source};

const MAX_COUNT: u64 = 1 << 32;

/// What stands in braces straight after a command.
#[derive(Debug, PartialEq)]
pub enum Count {
    /// With the bytes that it takes.
    Of(u64, usize),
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
            (0, Some(b'}')) => Some(Count::Empty),
            (_, Some(b'}')) if count > MAX_COUNT => Some(Count::TooLarge),
            (_, Some(b'}')) => Some(Count::Of(count, digits + 2)),
            (0, Some(next)) if *next != b'\n' => None,
            _ => Some(Count::Unclosed),
        }
    }

    /// Appends the command at `at` that this follows, and returns the bytes that the count takes.
    pub fn apply(
        self,
        command: Command,
        source: &Source,
        at: Pos,
        tokens: &mut Vec<Token>,
    ) -> Result<usize, Diagnostic> {
        let (fault, help) = match self {
            Count::Of(mut left, length) => {
                while left > 0 {
                    let count = u32::try_from(left).unwrap_or(u32::MAX);
                    tokens.push(Token { command, count, is_counted: true, at });
                    left -= u64::from(count);
                }
                return Ok(length);
            }
            Count::Empty => ("is empty", "write a hexadecimal number between the braces"),
            Count::Unclosed => ("is not closed", "a count is hexadecimal digits and then `}`"),
            Count::TooLarge => ("is too large", "the limit is `{100000000}`, which is 2^32"),
        };
        let error = Diagnostic::error("repeat-count", format!("this repeat count {fault}"));
        Err(error.at(source, Pos(at.0 + 1), "it starts here").help(help))
    }
}
