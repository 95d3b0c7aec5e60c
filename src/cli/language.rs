//! The flags that say what a program means, from the command line and from a source's `#!` line.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, Args, CommandFactory, Parser, ValueEnum};

use super::arguments::Cli;
use crate::error::Error;
use crate::options::{CellBits, Dialect, Eof, Io, Options, Overflow, Semantics, Sevenits};
use crate::source::{Source, printable};

/// More than any system reads of a `#!` line, and a whole number of UTF-16 units.
const FIRST_LINE_BYTES: usize = 4096;

#[derive(Args, Clone, Default)]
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
    /// The source's encoding, such as shift_jis [default: UTF-8 or UTF-16, as it looks]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
}

/// Takes each dialect's extensions as well as its name.
pub fn dialect_parser() -> impl TypedValueParser<Value = Dialect> {
    let named = |dialect: &Dialect| {
        Some(dialect.to_possible_value()?.aliases(dialect.language().extensions))
    };
    PossibleValuesParser::new(Dialect::value_variants().iter().filter_map(named)).try_map(
        move |name| {
            let is_meant =
                |dialect: &&Dialect| named(dialect).is_some_and(|value| value.matches(&name, true));
            Dialect::value_variants().iter().find(is_meant).copied().ok_or("not a dialect")
        },
    )
}

#[derive(Parser)]
#[command(no_binary_name = true, args_override_self = true, disable_help_flag = true)]
struct FirstLine {
    #[command(flatten)]
    language: Language,
}

impl Language {
    /// These flags, and for those that are not given, the ones after `bfc run` on the source's `#!` line.
    pub fn over_first_line(&self, source: &[u8], name: &str) -> Result<Self, Error> {
        let start = Source::new("", &source[..source.len().min(FIRST_LINE_BYTES)]);
        let words = language_words(&start.text[..start.code_start().index()]);
        let below = FirstLine::try_parse_from(words).map_err(|error| {
            let text = error.to_string();
            let fault =
                printable(text.lines().next().unwrap_or_default().trim_start_matches("error: "));
            Error::options(format!("on the `#!` line of `{name}`: {fault}"), "see `bfc run --help`")
        })?;
        let (own, below) = (self.clone(), below.language);
        Ok(Self {
            dialect: own.dialect.or(below.dialect),
            cell_bits: own.cell_bits.or(below.cell_bits),
            eof: own.eof.or(below.eof),
            semantics: own.semantics.or(below.semantics),
            allow_nesting: own.allow_nesting || below.allow_nesting,
            sevenits: own.sevenits.or(below.sevenits),
            debug: own.debug || below.debug,
            tape: own.tape.or(below.tape),
            wrap_tape: own.wrap_tape || below.wrap_tape,
            overflow: own.overflow.or(below.overflow),
            io: own.io.or(below.io),
            inline_input: own.inline_input || below.inline_input,
            raw_input: own.raw_input || below.raw_input,
            encoding: own.encoding.or(below.encoding),
        })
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
            encoding: self.encoding,
            ..Options::new(dialect)
        }
    }
}

/// The flags of [`Language`] that follow `bfc run`, each as one word. No other is ever taken from a source, so
/// a file cannot choose a compiler or an output.
fn language_words(line: &str) -> Vec<String> {
    let words = shlex::split(line.trim_start_matches("#!")).unwrap_or_default();
    let is_bfc =
        |word: &str| word.rsplit('/').next().is_some_and(|name| matches!(name, "bfc" | "-Sbfc"));
    let Some(start) = words.windows(2).position(|pair| is_bfc(&pair[0]) && pair[1] == "run") else {
        return Vec::new();
    };
    let (bfc, own) = (Cli::command(), FirstLine::command());
    let flags: Vec<&Arg> =
        bfc.find_subcommand("run").into_iter().flat_map(|run| run.get_arguments()).collect();
    let (mut kept, mut words) = (Vec::new(), words.into_iter().skip(start + 2));
    while let Some(word) = words.next().filter(|word| word != "--") {
        for (flag, attached) in flags_in(&word, &flags) {
            let value = attached
                .or_else(|| flag.get_action().takes_values().then(|| words.next()).flatten());
            if own.get_arguments().any(|known| known.get_id() == flag.get_id()) {
                let value = value.map_or(String::new(), |value| format!("={value}"));
                kept.push(format!("--{}{value}", flag.get_long().unwrap_or_default()));
            }
        }
    }
    kept
}

/// The flags that one word gives, each with any value that is part of the word.
fn flags_in<'a>(word: &str, flags: &[&'a Arg]) -> Vec<(&'a Arg, Option<String>)> {
    if let Some(long) = word.strip_prefix("--") {
        let (name, value) =
            long.split_once('=').map_or((long, None), |(name, value)| (name, Some(value.into())));
        return Vec::from_iter(
            flags.iter().find(|flag| flag.get_long() == Some(name)).map(|&flag| (flag, value)),
        );
    }
    let (mut found, mut letters) = (Vec::new(), word.strip_prefix('-').unwrap_or_default().chars());
    while let Some(&flag) =
        letters.next().and_then(|letter| flags.iter().find(|flag| flag.get_short() == Some(letter)))
    {
        let value: String = if flag.get_action().takes_values() {
            letters.by_ref().collect()
        } else {
            String::new()
        };
        found.push((flag, Some(value).filter(|value| !value.is_empty())));
    }
    found
}

#[cfg(test)]
mod tests {
    use super::language_words;

    #[test]
    fn only_the_flags_of_the_language_are_taken_from_a_first_line() {
        let taken = |line| language_words(line).join(" ");
        assert_eq!(
            taken("#!/usr/bin/env -S bfc run -qdO1 --eof -1 --cc --io --tape=3"),
            "--debug --eof=-1 --tape=3"
        );
        assert_eq!(taken("#!/opt/bin/bfc run --new-flag --wrap-tape -- --debug"), "--wrap-tape");
        for line in
            ["#!/usr/bin/other run --debug", "#!bfc build --debug", "#!bfc run 'open --debug", ""]
        {
            assert_eq!(taken(line), "");
        }
    }
}
