//! Picks the commands out of a source, and finds its errors.

use std::ops::Range;

use super::counts::each_counted;
use super::{Command, Count, Phrases, Token, brackets};
use crate::diagnostic::Diagnostic;
use crate::options::Options;
use crate::source::{Pos, Source};

/// The commands of any text, valid or not.
pub struct Scan {
    pub tokens: Vec<Token>,
    /// What has been left out of those.
    pub phrases: Phrases,
    pub(super) flaws: Flaws,
}

#[derive(Default)]
pub struct Flaws {
    /// The comment marks that have commands before them.
    dropped_lines: Vec<Pos>,
    first_bad_count: Option<Diagnostic>,
}

impl Scan {
    /// Growing would hold two copies at once. Room that is not used costs nothing.
    pub(super) fn room_for(source: &Source) -> Vec<Token> {
        let mut tokens = Vec::new();
        _ = tokens.try_reserve(source.text.len() / 2);
        tokens
    }
}

pub fn scan(source: &Source, options: &Options) -> Scan {
    let mut tokens = Scan::room_for(source);
    let flaws = each_token(source, options, |token| tokens.push(token));
    Scan { tokens, phrases: Phrases::default(), flaws }
}

pub fn each_token(source: &Source, options: &Options, mut take: impl FnMut(Token)) -> Flaws {
    let language = options.dialect.language();
    let meanings = std::array::from_fn(|i| (language.commands)(char::from(i as u8), options));
    let mut scanner = Scanner { source, options, meanings, flaws: Flaws::default() };
    let mut next = source.code_start().index();
    while let Some(distance) = language.comment_mark.and_then(|mark| source.text[next..].find(mark))
    {
        let mark = Pos((next + distance) as u32);
        let line = source.line_around(mark);
        scanner.scan(next..line.start, &mut take);
        let mut has_commands = false;
        scanner.scan(line.start..mark.index(), &mut |_| has_commands = true);
        scanner.flaws.dropped_lines.extend(has_commands.then_some(mark));
        next = line.end;
    }
    scanner.scan(next..source.text.len(), &mut take);
    scanner.flaws
}

struct Scanner<'a> {
    source: &'a Source,
    options: &'a Options,
    /// What each ASCII character does.
    meanings: [&'static [Command]; 128],
    flaws: Flaws,
}

impl Scanner<'_> {
    fn scan(&mut self, range: Range<usize>, take: &mut impl FnMut(Token)) {
        let (text, mut next) = (&self.source.text.as_bytes()[..range.end], range.start);
        while let Some(&byte) = text.get(next) {
            let at = Pos(next as u32);
            match self.meanings.get(usize::from(byte)).copied().unwrap_or_default() {
                &[command @ (Command::Add(_) | Command::Step { .. } | Command::Turn(_))] => {
                    let mut count = run_length(&text[next..]);
                    next += count as usize;
                    let may_repeat = self.options.repeat_counts;
                    let repeats = may_repeat.then(|| Count::at_start_of(&text[next..])).flatten();
                    count -= u32::from(matches!(repeats, Some(Count::Of(..))));
                    if count > 0 {
                        take(Token { command, count, is_counted: false, at });
                    }
                    match repeats {
                        Some(Count::Of(times, length)) => {
                            each_counted(command, times, Pos(at.0 + count), &mut *take);
                            next += length;
                        }
                        Some(Count::Bad(fault)) if self.flaws.first_bad_count.is_none() => {
                            let error = fault.error(self.source, Pos(next as u32));
                            self.flaws.first_bad_count = Some(error);
                        }
                        _ => {}
                    }
                }
                commands => {
                    for &command in commands {
                        take(Token { command, count: 1, is_counted: false, at });
                    }
                    next += 1;
                }
            }
        }
    }
}

/// Returns tokens whose brackets are properly nested, or else at least one error.
pub fn parse(
    Scan { tokens, phrases, flaws }: Scan,
    source: &Source,
    options: &Options,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Vec<Token>, Phrases), Vec<Diagnostic>> {
    let Flaws { dropped_lines, first_bad_count } = flaws;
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
    if errors.is_empty() { Ok((tokens, phrases)) } else { Err(errors) }
}

#[inline(always)]
fn run_length(text: &[u8]) -> u32 {
    if text.get(1) != Some(&text[0]) {
        return 1;
    }
    let whole_words = text.chunks_exact(8).take_while(|word| *word == [text[0]; 8]).count();
    let rest = text[8 * whole_words..].iter().take_while(|&&byte| byte == text[0]).count();
    (8 * whole_words + rest) as u32
}
