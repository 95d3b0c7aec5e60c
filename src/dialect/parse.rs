//! Picks the commands out of a source, and finds its errors.

use super::counts::push_counted;
use super::{Command, Count, Token, brackets};
use crate::diagnostic::Diagnostic;
use crate::options::Options;
use crate::source::{Pos, Source};

/// The commands of any text, valid or not.
pub struct Scan {
    pub tokens: Vec<Token>,
    /// The comment marks that have commands before them.
    dropped_lines: Vec<Pos>,
    first_bad_count: Option<Diagnostic>,
}

pub fn scan(source: &Source, options: &Options) -> Scan {
    let language = options.dialect.language();
    let mut tokens: Vec<Token> = Vec::new();
    // Growing would hold two copies at once. Room that is not used costs nothing.
    _ = tokens.try_reserve(source.text.len() / 2);
    let (mut dropped_lines, mut first_bad_count) = (Vec::new(), None);
    let meanings: [_; 128] =
        std::array::from_fn(|i| (language.commands)(char::from(i as u8), options));
    let mark = language.comment_mark.map(String::from);
    let text = source.text.as_bytes();
    let mut next = source.code_start().index();
    while let Some(&byte) = text.get(next) {
        let at = Pos(next as u32);
        match meanings.get(usize::from(byte)).copied() {
            Some(&[command @ (Command::Add(_) | Command::Step { .. } | Command::Turn(_))]) => {
                let mut count = run_length(&text[next..]);
                next += count as usize;
                let repeats =
                    options.repeat_counts.then(|| Count::at_start_of(&text[next..])).flatten();
                count -= u32::from(matches!(repeats, Some(Count::Of(..))));
                if count > 0 {
                    tokens.push(Token { command, count, is_counted: false, at });
                }
                match repeats {
                    Some(Count::Of(times, length)) => {
                        push_counted(command, times, Pos(at.0 + count), &mut tokens);
                        next += length;
                    }
                    Some(Count::Bad(fault)) if first_bad_count.is_none() => {
                        first_bad_count = Some(fault.error(source, Pos(next as u32)))
                    }
                    _ => {}
                }
            }
            Some(commands) => {
                for &command in commands {
                    tokens.push(Token { command, count: 1, is_counted: false, at });
                }
                next += 1;
            }
            None if mark.as_ref().is_some_and(|mark| text[next..].starts_with(mark.as_bytes())) => {
                let line = source.line_around(at);
                let kept = tokens.partition_point(|token| token.at.index() < line.start);
                if kept < tokens.len() {
                    dropped_lines.push(at);
                    tokens.truncate(kept);
                }
                next = line.end;
            }
            None => next += 1,
        }
    }
    Scan { tokens, dropped_lines, first_bad_count }
}

/// Returns tokens whose brackets are properly nested, or else at least one error.
pub fn parse(
    source: &Source,
    options: &Options,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Token>, Vec<Diagnostic>> {
    let Scan { tokens, dropped_lines, first_bad_count } = scan(source, options);
    let mut errors = Vec::from_iter(first_bad_count);
    if !dropped_lines.is_empty() {
        let help = "put the comment on a line of its own";
        if options.follows_original() {
            let warning = Diagnostic::warning("dropped-line", "this line's commands are dropped");
            let label = "this makes the whole line a comment";
            warnings.push(warning.at_each(source, &dropped_lines, label).help(help));
        } else {
            let error = Diagnostic::error("commands-before-comment", "commands before a comment");
            errors
                .push(error.at_each(source, &dropped_lines, "the comment starts here").help(help));
            // Any brackets on those lines are not among the tokens, so their partners would be blamed.
            return Err(errors);
        }
    }
    errors.extend(brackets::errors(source, &tokens, options));
    if errors.is_empty() { Ok(tokens) } else { Err(errors) }
}

fn run_length(text: &[u8]) -> u32 {
    let whole_words = text.chunks_exact(8).take_while(|word| *word == [text[0]; 8]).count();
    let rest = text[8 * whole_words..].iter().take_while(|&&byte| byte == text[0]).count();
    (8 * whole_words + rest) as u32
}
