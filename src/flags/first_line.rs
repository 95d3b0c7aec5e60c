//! The flags on a source's `#!` line.

use clap::{Arg, CommandFactory, Parser};

use super::Cli;
use super::language::Language;
use crate::error::Error;
use crate::source::{Source, printable};

/// This is more than any system reads of a `#!` line, and a whole number of UTF-16 units.
const FIRST_LINE_BYTES: usize = 4096;

#[derive(Parser)]
#[command(no_binary_name = true, args_override_self = true, disable_help_flag = true)]
struct FirstLine {
    #[command(flatten)]
    language: Language,
}

pub fn language_of(source: &[u8], name: &str) -> Result<Language, Error> {
    let start = Source::new("", &source[..source.len().min(FIRST_LINE_BYTES)]);
    let words = language_words(&start.text[..start.code_start().index()]);
    language_from(words, &format!("on the `#!` line of `{name}`"))
}

/// `place` says where the words come from.
pub fn language_from(words: Vec<String>, place: &str) -> Result<Language, Error> {
    let line = FirstLine::try_parse_from(words).map_err(|error| {
        let text = error.to_string();
        let fault =
            printable(text.lines().next().unwrap_or_default().trim_start_matches("error: "));
        Error::options(format!("{place}: {fault}"), "see `bfc run --help`")
    })?;
    Ok(line.language)
}

/// The flags of [`Language`] that follow `bfc run`, each as one word. No other is ever taken from a source, so
/// a file cannot choose a compiler or an output.
fn language_words(line: &str) -> Vec<String> {
    // A line that was copied from a web page may have spaces that do not break.
    let line = line.trim_start_matches("#!").replace('\u{A0}', " ");
    let words = shlex::split(&line).unwrap_or_default();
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
    let flag_of = |letter| flags.iter().find(|flag| flag.get_short() == Some(letter));
    while let Some(&flag) = letters.next().and_then(flag_of) {
        let takes_value = flag.get_action().takes_values();
        let value: String = if takes_value { letters.by_ref().collect() } else { String::new() };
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
        let line = "#!/usr/bin/env -S bfc run -qdO1 --eof -1 --cc --io --tape=3";
        assert_eq!(taken(line), "--debug --eof=-1 --tape=3");
        assert_eq!(taken("#!/opt/bin/bfc run --new-flag --wrap-tape -- --debug"), "--wrap-tape");
        assert_eq!(taken("#!bfc\u{A0}run\u{A0}--io\u{A0}numbers"), "--io=numbers");
        for line in
            ["#!/usr/bin/other run --debug", "#!bfc build --debug", "#!bfc run 'open --debug", ""]
        {
            assert_eq!(taken(line), "");
        }
    }
}
