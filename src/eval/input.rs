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

/// Input that may have to be waited for.
pub trait Bytes {
    /// Returns `None` past the end. A reader asks only for the first byte that it has not taken.
    fn at(&mut self, index: usize) -> Option<u8>;
}

impl Bytes for &[u8] {
    fn at(&mut self, index: usize) -> Option<u8> {
        self.get(index).copied()
    }
}

pub struct Reader<B> {
    machine: Machine,
    bytes: B,
    pub cursor: Cursor,
    /// Whether more input could have made a difference so far.
    pub has_met_end: bool,
}

impl<B: Bytes> Reader<B> {
    pub fn new(machine: Machine, bytes: B) -> Self {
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

    fn peek(&mut self) -> Option<u8> {
        let next = self.bytes.at(self.cursor.bytes_read);
        self.has_met_end |= next.is_none();
        next
    }

    fn byte_if(&mut self, is_wanted: impl Fn(u8) -> bool) -> Option<u8> {
        self.peek().filter(|&byte| is_wanted(byte)).inspect(|_| self.cursor.bytes_read += 1)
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

    /// Takes bytes for as long as they can be the start of a character.
    fn code_point(&mut self) -> Option<i64> {
        let (mut bytes, mut length) = ([self.text_byte()?, 0, 0, 0], 1);
        loop {
            match str::from_utf8(&bytes[..length]) {
                Ok(text) => return text.chars().next().map(|it| u32::from(it).into()),
                Err(error) if error.error_len().is_some() => break,
                Err(_) => {}
            }
            let Some(next) = self.peek() else { break };
            (bytes[length], length) = (next, length + 1);
            if str::from_utf8(&bytes[..length]).is_err_and(|error| error.error_len().is_some()) {
                break;
            }
            self.cursor.bytes_read += 1;
        }
        Some(u32::from(char::REPLACEMENT_CHARACTER).into())
    }

    fn number(&mut self) -> Result<Option<i64>, Fault<Pos>> {
        while self.byte_if(|byte| b" \t,\r\n".contains(&byte)).is_some() {}
        if self.peek().is_none() {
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
