//! What each read of a machine takes from a given input.

use crate::machine::{Input, Machine};

pub struct Reader<'a> {
    machine: Machine,
    bytes: std::iter::Copied<std::slice::Iter<'a, u8>>,
    /// Sevenits still to be read, the next one last.
    sevenits: Vec<i64>,
}

impl<'a> Reader<'a> {
    pub fn new(machine: Machine, bytes: &'a [u8]) -> Self {
        Self { machine, bytes: bytes.iter().copied(), sevenits: Vec::new() }
    }

    /// The cell's new value, or `None` to leave it.
    pub fn read(&mut self) -> Option<u64> {
        let value = match self.machine.input {
            Input::Byte => self.byte(),
            Input::FirstOfLine => {
                let first = self.byte();
                self.bytes.find(|&byte| byte == b'\n');
                first
            }
            Input::Sevenit => self.sevenit(),
            Input::Digit => match self.bytes.find(|byte| (b'0'..=b'6').contains(byte)) {
                Some(digit) => Some((digit - b'0').into()),
                None => self.sevenit(),
            },
        };
        value.map(|value| self.machine.ring.element(value))
    }

    /// The bytes and the sevenits still to come.
    #[cfg(any(test, fuzzing))]
    pub fn unread(&self) -> (usize, usize) {
        (self.bytes.len(), self.sevenits.len())
    }

    fn byte(&mut self) -> Option<i64> {
        self.bytes.next().map(i64::from).or(self.machine.at_end)
    }

    fn sevenit(&mut self) -> Option<i64> {
        if self.sevenits.is_empty() {
            let byte = self.byte()?;
            self.sevenits.extend([byte % 7, byte / 7 % 7, byte / 49]);
        }
        self.sevenits.pop()
    }
}
