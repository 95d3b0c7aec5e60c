//! The flags that say what a program means.

use std::path::Path;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};

use super::first_line;
use crate::dialect::{PACKED_EXTENSION, Setting};
use crate::error::Error;
use crate::options::{CellBits, Dialect, Eof, Io, Options, Overflow, Semantics, Sevenits};

#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "Language")]
pub struct Language {
    /// The language, by name or by extension [default: from the file's extension]
    #[arg(long, value_parser = dialect_parser(), ignore_case = true)]
    pub dialect: Option<Dialect>,
    /// The width of a cell [default: the dialect's]
    #[arg(long, value_enum, value_name = "BITS")]
    cell_bits: Option<CellBits>,
    /// What a read does at the end of input [default: the dialect's rule]
    #[arg(long, value_enum, value_name = "RULE", allow_negative_numbers = true)]
    eof: Option<Eof>,
    /// Which reading of Geofuck or brainfog to follow [default: spec]
    #[arg(long, value_enum)]
    semantics: Option<Semantics>,
    /// Let Geofuck's loops nest and span lines
    #[arg(long)]
    allow_nesting: bool,
    /// How brainfog reads and writes sevenits [default: bytes]
    #[arg(long, value_enum, value_name = "FORM")]
    sevenits: Option<Sevenits>,
    /// Make `?` write the position and `#` the cell
    #[arg(short, long)]
    debug: bool,
    /// Give Brainfuck or brainfog this many cells, with an error past either end [default: endless]
    #[arg(long, value_name = "CELLS")]
    tape: Option<u32>,
    /// Join the ends of that tape
    #[arg(long)]
    wrap_tape: bool,
    /// What happens when a command takes a cell out of its range [default: wrap]
    #[arg(long, value_enum, value_name = "RULE")]
    overflow: Option<Overflow>,
    /// What `,` and `.` transfer [default: bytes]
    #[arg(long, value_enum, value_name = "FORM")]
    io: Option<Io>,
    /// End the source at its first `!`, and read the rest before standard input
    #[arg(long)]
    inline_input: bool,
    /// On a terminal, take keys at once and without echo
    #[arg(long)]
    raw_input: bool,
    /// Read `+{1f}` as that command so many times, in hexadecimal [default: for .bpk files]
    #[arg(long)]
    repeat_counts: bool,
    /// The source's encoding, such as shift_jis [default: UTF-8 or UTF-16, as it looks]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// Take no flags from the source's `#!` line
    #[arg(long)]
    pub ignore_shebang: bool,
}

/// Takes each dialect's extensions as well as its name.
pub fn dialect_parser() -> impl TypedValueParser<Value = Dialect> {
    let named = |dialect: &Dialect| {
        let plain = dialect.language().extensions.iter().filter(|it| **it != PACKED_EXTENSION);
        Some(dialect.to_possible_value()?.aliases(plain))
    };
    PossibleValuesParser::new(Dialect::value_variants().iter().filter_map(named)).try_map(
        move |name| {
            let is_meant =
                |dialect: &&Dialect| named(dialect).is_some_and(|value| value.matches(&name, true));
            Dialect::value_variants().iter().find(is_meant).copied().ok_or("not a dialect")
        },
    )
}

impl Language {
    /// These flags, and those of the source's `#!` line where these are not given.
    pub fn over_first_line(self, source: &[u8], name: &str) -> Result<Self, Error> {
        if self.ignore_shebang {
            return Ok(self);
        }
        let below = first_line::language_of(source, name)?;
        Ok(Self {
            dialect: self.dialect.or(below.dialect),
            cell_bits: self.cell_bits.or(below.cell_bits),
            eof: self.eof.or(below.eof),
            semantics: self.semantics.or(below.semantics),
            allow_nesting: self.allow_nesting || below.allow_nesting,
            sevenits: self.sevenits.or(below.sevenits),
            debug: self.debug || below.debug,
            tape: self.tape.or(below.tape),
            wrap_tape: self.wrap_tape || below.wrap_tape,
            overflow: self.overflow.or(below.overflow),
            io: self.io.or(below.io),
            inline_input: self.inline_input || below.inline_input,
            raw_input: self.raw_input || below.raw_input,
            repeat_counts: self.repeat_counts || below.repeat_counts,
            encoding: self.encoding.or(below.encoding),
            ignore_shebang: false,
        })
    }

    /// A file's extension says what the flags do not. Returns `None` if nothing names a dialect.
    pub fn options_for_file(mut self, path: &Path, fallback: Option<Dialect>) -> Option<Options> {
        let dialect = self.dialect.or(Dialect::of_file(path)).or(fallback)?;
        let is_packed =
            path.extension().is_some_and(|it| it.eq_ignore_ascii_case(PACKED_EXTENSION));
        self.repeat_counts |= is_packed && dialect.language().takes(Setting::Counts);
        Some(self.options(dialect))
    }

    pub fn options(self, dialect: Dialect) -> Options {
        Options {
            cell_bits: self.cell_bits,
            eof: self.eof,
            semantics: self.semantics,
            allow_nesting: self.allow_nesting,
            sevenits: self.sevenits.unwrap_or(Sevenits::Bytes),
            debug_commands: self.debug,
            tape: self.tape,
            wrap_tape: self.wrap_tape,
            overflow: self.overflow,
            io: self.io,
            inline_input: self.inline_input,
            raw_input: self.raw_input,
            repeat_counts: self.repeat_counts,
            encoding: self.encoding,
            ..Options::new(dialect)
        }
    }
}
