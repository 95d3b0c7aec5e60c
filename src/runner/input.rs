//! The program's input, which is kept for as long as another attempt may need it.

use std::fs::File;
use std::io::{self, Seek, SeekFrom};

use super::streams::receive;
use crate::tuning::Threshold;

const BYTES_PER_READ: Threshold = Threshold::new(1 << 14, 1..=9);

pub struct Input {
    file: File,
    is_seekable: bool,
    /// Any inline input, and then what has been received.
    pub bytes: Vec<u8>,
    inline_length: usize,
    /// How many came before those.
    forgotten: usize,
    pub has_ended: bool,
}

impl Input {
    pub fn new(file: File, inline: &[u8]) -> Self {
        let is_seekable = file.metadata().is_ok_and(|metadata| metadata.is_file());
        let (bytes, inline_length) = (inline.to_vec(), inline.len());
        Self { file, is_seekable, bytes, inline_length, forgotten: 0, has_ended: false }
    }

    pub fn get(&self, index: usize) -> Option<u8> {
        self.bytes.get(index.wrapping_sub(self.forgotten)).copied()
    }

    pub fn forget(&mut self) {
        self.forgotten += self.bytes.len();
        self.bytes.clear();
    }

    /// Waits for at least one more byte, or for the end.
    pub fn receive(&mut self) -> io::Result<()> {
        let length = self.bytes.len();
        self.bytes.resize(length + BYTES_PER_READ.get(), 0);
        let received = receive(&self.file, &mut self.bytes[length..]);
        self.bytes.truncate(length + received.as_ref().unwrap_or(&0));
        self.has_ended = received? == 0;
        Ok(())
    }

    /// If the input is a file, leaves for its next reader the bytes from this index on.
    pub fn give_back(&mut self, index: usize) {
        let kept = index.max(self.inline_length).saturating_sub(self.forgotten);
        let unread = self.bytes.len().saturating_sub(kept) as i64;
        if self.is_seekable && unread > 0 && self.file.seek(SeekFrom::Current(-unread)).is_ok() {
            self.bytes.truncate(kept);
            self.has_ended = false;
        }
    }
}
