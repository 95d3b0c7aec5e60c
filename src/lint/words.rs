//! Finds letters that were written as prose but are commands.

use crate::dialect::{Command, Token};
use crate::options::Options;
use crate::source::{Pos, Source};

/// A command is within a word if its run of letters has one that is not a command. `may_run` lists
/// the opening brackets of the blocks that can be entered, in order.
pub fn commands_in_words(
    source: &Source,
    tokens: &[Token],
    may_run: &[Pos],
    options: &Options,
) -> Vec<Pos> {
    let is_prose = |letter: char| (options.dialect.language().commands)(letter, options).is_empty();
    let mut found = Vec::new();
    let mut dead_depth = 0;
    let (mut word_end, mut word_is_prose) = (0, false);
    for &Token { command, at } in tokens {
        match command {
            Command::Open(_) if dead_depth > 0 || may_run.binary_search(&at).is_err() => {
                dead_depth += 1
            }
            Command::Close(_) if dead_depth > 0 => dead_depth -= 1,
            _ if dead_depth == 0 && source.char_at(at).is_some_and(char::is_alphabetic) => {
                if at.index() >= word_end {
                    let (before, after) = source.text.split_at(at.index());
                    let start = before.trim_end_matches(char::is_alphabetic).len();
                    word_end =
                        source.text.len() - after.trim_start_matches(char::is_alphabetic).len();
                    word_is_prose = source.text[start..word_end].chars().any(is_prose);
                }
                found.extend(word_is_prose.then_some(at));
            }
            _ => {}
        }
    }
    found
}
