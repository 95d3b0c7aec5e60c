//! The program's output, of which each byte is written once, by the first attempt to get that far.

use std::fs::File;

use super::ending::Failure;
use super::streams::send;
use crate::machine::SevenitPacker;

pub struct Output {
    file: File,
    limit: u64,
    /// This counts the bytes that all attempts together have written.
    pub written: u64,
    /// This counts the bytes that this attempt has made, whether they were written, dropped or are waiting.
    made: u64,
    waiting: Vec<u8>,
    pub unpacked: SevenitPacker,
    pub is_mid_line: bool,
}

impl Output {
    pub fn new(file: File, limit: Option<u64>) -> Self {
        let (written, made, waiting, unpacked, is_mid_line) = Default::default();
        let limit = limit.unwrap_or(u64::MAX);
        Self { file, limit, written, made, waiting, unpacked, is_mid_line }
    }

    /// Nothing may be waiting.
    pub fn restart(&mut self) {
        (self.made, self.unpacked) = (0, SevenitPacker::default());
    }

    pub fn add(&mut self, bytes: &[u8]) {
        let repeated = self.written.saturating_sub(self.made).min(bytes.len() as u64);
        self.waiting.extend(&bytes[repeated as usize..]);
        self.made += bytes.len() as u64;
    }

    pub fn add_sevenits(&mut self, sevenits: &[u8]) {
        for &sevenit in sevenits {
            if let Some(byte) = self.unpacked.add(sevenit) {
                self.add(&[byte]);
            }
        }
    }

    pub fn flush(&mut self) -> Result<(), Failure> {
        let room = (self.limit - self.written).min(self.waiting.len() as u64);
        let allowed = &self.waiting[..room as usize];
        let delivery = send(&self.file, allowed);
        self.is_mid_line = allowed.last().map_or(self.is_mid_line, |&last| last != b'\n');
        self.written += room;
        self.waiting.clear();
        delivery.map_err(|cause| Failure::Write(cause.kind()))?;
        if self.made > self.limit { Err(Failure::OutputLimit) } else { Ok(()) }
    }
}
