//! Finds letters that were written as prose but are commands.

use crate::dialect::{Command, Token, singly};
use crate::options::Options;
use crate::source::{Pos, Source};

/// A command is within a word if its run of letters has one that is not a command. `may_run` says
/// whether the block that opens at a place can be entered.
pub fn commands_in_words(
    source: &Source,
    tokens: &[Token],
    may_run: impl Fn(Pos) -> bool,
    options: &Options,
) -> Vec<Pos> {
    let is_prose = |letter: char| (options.dialect.language().commands)(letter, options).is_empty();
    let mut found = Vec::new();
    let mut dead_depth = 0;
    let (mut word_end, mut word_is_prose) = (0, false);
    for &token @ Token { command, at, .. } in tokens {
        match command {
            Command::Open(_) if dead_depth > 0 || !may_run(at) => dead_depth += 1,
            Command::Close(_) if dead_depth > 0 => dead_depth -= 1,
            _ if dead_depth == 0 && source.text.as_bytes()[at.index()].is_ascii_alphabetic() => {
                if at.index() >= word_end {
                    let (before, after) = source.text.split_at(at.index());
                    let start = before.trim_end_matches(char::is_alphabetic).len();
                    word_end =
                        source.text.len() - after.trim_start_matches(char::is_alphabetic).len();
                    word_is_prose = source.text[start..word_end].chars().any(is_prose);
                }
                if word_is_prose {
                    found.extend(singly(&[token]).map(|letter| letter.at));
                }
            }
            _ => {}
        }
    }
    found
}
