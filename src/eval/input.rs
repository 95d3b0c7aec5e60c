//! What each read of a machine takes from a given input.

use crate::machine::{Fault, Input, Machine};
use crate::source::Pos;

/// How far reading has got. The input itself is kept apart, so that it may grow.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Cursor {
    pub bytes_read: usize,
    /// What is left of a byte that is read as sevenits, and how many that is.
    sevenits: (i64, u32),
}

pub struct Reader<'a> {
    machine: Machine,
    bytes: &'a [u8],
    pub cursor: Cursor,
    /// Whether more input could have made a difference so far.
    pub has_met_end: bool,
}

impl<'a> Reader<'a> {
    pub fn new(machine: Machine, bytes: &'a [u8]) -> Self {
        Self { machine, bytes, cursor: Cursor::default(), has_met_end: false }
    }

    /// The cell's new value, or `None` to leave it.
    pub fn read(&mut self) -> Result<Option<u64>, Fault<Pos>> {
        let value = match self.machine.input {
            Input::Byte => self.byte().map(i64::from),
            Input::Text => self.text_byte().map(i64::from),
            Input::Utf8 => self.code_point(),
            Input::Number => self.number()?,
            Input::FirstOfLine => {
                let first = self.byte();
                while self.byte().is_some_and(|byte| byte != b'\n') {}
                first.map(i64::from)
            }
            Input::Sevenit => self.sevenit(),
            Input::Digit => {
                while self.byte_if(|byte| !(b'0'..=b'6').contains(&byte)).is_some() {}
                self.byte().map(|digit| (digit - b'0').into()).or_else(|| self.sevenit())
            }
        };
        Ok(value.or(self.machine.at_end).map(|value| self.machine.ring.element(value)))
    }

    fn byte_if(&mut self, is_wanted: impl Fn(u8) -> bool) -> Option<u8> {
        let next = self.bytes.get(self.cursor.bytes_read).copied();
        self.has_met_end |= next.is_none();
        next.filter(|&byte| is_wanted(byte)).inspect(|_| self.cursor.bytes_read += 1)
    }

    fn byte(&mut self) -> Option<u8> {
        self.byte_if(|_| true)
    }

    fn text_byte(&mut self) -> Option<u8> {
        match self.byte()? {
            b'\r' => self.byte_if(|next| next == b'\n').or(Some(b'\r')),
            byte => Some(byte),
        }
    }

    fn code_point(&mut self) -> Option<i64> {
        let rest = &self.bytes[self.cursor.bytes_read..];
        let start = &rest[..rest.len().min(4)];
        let Some(chunk) = start.utf8_chunks().next().filter(|_| !start[0].is_ascii()) else {
            return self.text_byte().map(i64::from);
        };
        let character = chunk.valid().chars().next();
        self.cursor.bytes_read += character.map_or(chunk.invalid().len(), char::len_utf8);
        self.has_met_end |= character.is_none() && self.cursor.bytes_read == self.bytes.len();
        Some(u32::from(character.unwrap_or(char::REPLACEMENT_CHARACTER)).into())
    }

    fn number(&mut self) -> Result<Option<i64>, Fault<Pos>> {
        while self.byte_if(|byte| b" \t,\r\n".contains(&byte)).is_some() {}
        if self.cursor.bytes_read == self.bytes.len() {
            return Ok(None);
        }
        let sign = self.byte_if(|byte| byte == b'+' || byte == b'-');
        let mut size: Option<i64> = None;
        while let Some(digit) = self.byte_if(|byte| byte.is_ascii_digit()) {
            size = Some(size.unwrap_or(0).wrapping_mul(10).wrapping_add((digit - b'0').into()));
        }
        let size = size.ok_or(Fault::NotANumber)?;
        Ok(Some(if sign == Some(b'-') { size.wrapping_neg() } else { size }))
    }

    fn sevenit(&mut self) -> Option<i64> {
        let (rest, count) = match self.cursor.sevenits {
            (_, 0) => (self.byte().map(i64::from).or(self.machine.at_end)?, 3),
            unread => unread,
        };
        let unit = 7i64.pow(count - 1);
        self.cursor.sevenits = (rest % unit, count - 1);
        Some(rest / unit)
    }
}
