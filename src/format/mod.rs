//! `bfc fmt`. Formatting changes nothing but spaces, tabs and line ends, and never joins two words.

mod layout;
mod minify;
mod pieces;

pub use minify::minify;

use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::lint;
use crate::options::Options;
use crate::pipeline::{self, Parsed};
use crate::source::{Pos, Saved, Source};

const LINE_WIDTH: usize = 80;
const INDENT: usize = 2;
/// Deeper loops are indented no further, so that a line always has room.
const MAX_INDENT: usize = 40;
const TAB_STOP: usize = 8;

/// Returns the file in its own encoding, and with its own line ends.
pub fn format(file: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let parsed = pipeline::parse(file, options)?;
    let text = layout::lay_out(&parsed, options);
    let formatted = Saved::of(file, &parsed.source, options).file_with(&text);
    if formatted != file {
        require_sure_reading(&parsed, options)?;
    }
    // The encoding of a file without a mark is guessed from all of its bytes.
    let read_back = Source::read(&formatted, options);
    if read_back.text != text || read_back.inline_input != parsed.source.inline_input {
        let message = format!("`{}` would be read differently if it were formatted", options.name);
        let error = Diagnostic::error("encoding", message);
        return Err(Error::Program(error.help("give `--encoding`, or save it as UTF-8")));
    }
    Ok(formatted)
}

/// Blanks and comments may be data or commands under a flag that was forgotten, so they must then be left alone.
fn require_sure_reading(parsed: &Parsed, options: &Options) -> Result<(), Error> {
    match lint::missing_flag(&parsed.source, &parsed.tokens, &parsed.machine, options) {
        Some((flag, at)) => Err(refusal(parsed, &flag, at)),
        None => Ok(()),
    }
}

fn refusal(Parsed { source, .. }: &Parsed, flag: &str, at: Pos) -> Error {
    let message =
        format!("`{}` is left alone, because `{flag}` would change how it is read", source.name);
    let error = Diagnostic::error("missing-flag", message).at(source, at, "it would change this");
    Error::Program(error.help("give the flags that the program is run with, or reword this place"))
}

fn indent_at(depth: usize) -> usize {
    (depth * INDENT).min(MAX_INDENT)
}

/// Columns are counted from 0, in characters.
fn column_after(start: usize, text: &str) -> usize {
    text.bytes().fold(start, |column, byte| match byte {
        b'\n' => 0,
        b'\t' => (column + 1).next_multiple_of(TAB_STOP),
        0x80..0xC0 => column,
        _ => column + 1,
    })
}

#[cfg(test)]
mod tests;
