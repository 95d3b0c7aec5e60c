//! Writes a source back as its file had it, after its blanks have changed.
//!
//! Decoding loses too much to be undone, so each run of characters outside ASCII is copied from the file.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::decode::encoding_of;
use super::{Source, encoding_named};
use crate::options::Options;

pub struct Saved<'a> {
    encoding: &'static Encoding,
    byte_order_mark: &'a [u8],
    /// The commonest in the file.
    line_end: &'static str,
    foreign_runs: Vec<&'a [u8]>,
    /// This includes its `!`.
    inline_input: &'a [u8],
}

impl<'a> Saved<'a> {
    pub fn of(file: &'a [u8], source: &Source, options: &Options) -> Self {
        let (encoding, mark) =
            encoding_of(file, options.encoding.as_deref().and_then(encoding_named));
        let (byte_order_mark, bytes) = file.split_at(mark);
        let unit = if is_utf16(encoding) { 2 } else { 1 };
        let (mut foreign_runs, mut inline_input) = (Vec::new(), &[][..]);
        let (mut run_start, mut marks_in_code) = (0, source.text.matches('!').count());
        let (mut crs, mut lfs, mut pairs, mut previous) = (0, 0, 0, 0);
        for (character, end) in ascii_characters(bytes, encoding) {
            let start = end.saturating_sub(unit).max(run_start);
            if run_start < start {
                foreign_runs.push(&bytes[run_start..start]);
            }
            run_start = end;
            crs += usize::from(character == b'\r');
            lfs += usize::from(character == b'\n');
            pairs += usize::from([previous, character] == *b"\r\n");
            previous = character;
            if character == b'!' && marks_in_code == 0 {
                (inline_input, run_start) = (&bytes[start..], bytes.len());
                break;
            }
            marks_in_code -= usize::from(character == b'!');
        }
        foreign_runs.push(&bytes[run_start..]);
        let line_end = match (lfs - pairs, crs - pairs) {
            (lfs, crs) if crs > lfs.max(pairs) => "\r",
            (lfs, _) if pairs > 0 && pairs >= lfs => "\r\n",
            _ => "\n",
        };
        Self { encoding, byte_order_mark, line_end, foreign_runs, inline_input }
    }

    /// `text` must have the source's runs outside ASCII, in the same order.
    pub fn file_with(&self, text: &str) -> Vec<u8> {
        let mut file = self.byte_order_mark.to_vec();
        let (mut runs, mut is_in_run) = (self.foreign_runs.iter(), false);
        for byte in text.replace('\n', self.line_end).bytes() {
            match byte {
                0x80.. if is_in_run => {}
                0x80.. => file.extend_from_slice(runs.next().copied().unwrap_or_default()),
                _ if self.encoding == UTF_16LE => file.extend([byte, 0]),
                _ if self.encoding == UTF_16BE => file.extend([0, byte]),
                _ => file.push(byte),
            }
            is_in_run = !byte.is_ascii();
        }
        file.extend(self.inline_input);
        file
    }
}

fn is_utf16(encoding: &Encoding) -> bool {
    encoding == UTF_16LE || encoding == UTF_16BE
}

/// Gives each character with the offset of its end.
fn ascii_characters(
    bytes: &[u8],
    encoding: &'static Encoding,
) -> impl Iterator<Item = (u8, usize)> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut is_between_characters = true;
    bytes.iter().zip(1..).filter_map(move |(&byte, end)| {
        if is_between_characters && byte.is_ascii() && encoding.is_ascii_compatible() {
            return Some((byte, end));
        }
        let mut decoded = [0; 16];
        let (_, _, length, _) = decoder.decode_to_utf8(&[byte], &mut decoded, false);
        let last = decoded[..length].last().copied().filter(u8::is_ascii);
        is_between_characters = last.is_some();
        Some((last?, end))
    })
}
