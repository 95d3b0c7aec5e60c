//! Cuts a source into the pieces that are kept whole, and decides which loops are such.

use std::borrow::Cow;
use std::ops::Range;

use super::{LINE_WIDTH, column_after, indent_at};
use crate::dialect::{self, Command, Token};
use crate::lint::DeadCode;
use crate::options::Options;
use crate::pipeline::Parsed;
use crate::source::Pos;

const BLANKS: [char; 3] = [' ', '\t', '\n'];

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// One command, as often as it is written in a row.
    Run,
    /// A command with its count, or a loop that stays on one line.
    Whole,
    /// The brackets of a loop that is indented.
    Open,
    Close,
    /// Beside commands. A loop that cannot run and has words in it is one too.
    Comment,
    /// A comment that has a line to itself.
    Remark,
}

pub struct Piece<'a> {
    pub role: Role,
    pub text: Cow<'a, str>,
    /// The blanks before it.
    pub gap: &'a str,
    /// The column where it stood before.
    pub column: usize,
}

/// Gives `take` all that follows any `#!` line, in order.
pub fn cut<'a>(parsed: &'a Parsed, options: &Options, take: impl FnMut(Piece<'a>)) {
    let Parsed { source, tokens, machine, .. } = parsed;
    let (partners, dead) = (dialect::partners(tokens), DeadCode::evident(tokens, machine));
    let text = source.text.as_str();
    let mut cutter = Cutter { text, done: source.code_start().index(), column: 0, take };
    let (mut next, mut depth) = (0, 0);
    while let Some(token) = tokens.get(next) {
        let (span, closer) = (token.span(text), partners[next] as usize);
        let this = next;
        next += 1;
        // One character may be several tokens.
        if span.start < cutter.done {
            continue;
        }
        cutter.comments_before(span.start);
        let role = match token.command {
            Command::Open(bracket) => {
                let whole = Loop { text, tokens: &tokens[this..=closer] };
                // A line end before such a closer would cut a character in two.
                let ends_in_character = source.may_be_second_byte(tokens[closer].at);
                let kept = if ends_in_character || (dead.skips(token.at) && whole.has_comments()) {
                    Some((Role::Comment, whole.text().into()))
                } else if bracket.is_flat(options) {
                    Some((Role::Whole, whole.text().into()))
                } else {
                    whole.on_one_line(LINE_WIDTH - indent_at(depth)).map(|line| (Role::Whole, line))
                };
                if let Some((role, line)) = kept {
                    cutter.give(role, whole.span(), line);
                    next = closer + 1;
                    continue;
                }
                depth += 1;
                Role::Open
            }
            Command::Close(_) => {
                depth -= 1;
                Role::Close
            }
            _ if token.is_counted => Role::Whole,
            _ => Role::Run,
        };
        cutter.give(role, span.clone(), text[span].into());
    }
    cutter.comments_before(text.len());
}

struct Cutter<'a, Take> {
    text: &'a str,
    /// The end of the last piece, and its column.
    done: usize,
    column: usize,
    take: Take,
}

impl<'a, Take: FnMut(Piece<'a>)> Cutter<'a, Take> {
    fn give(&mut self, role: Role, span: Range<usize>, text: Cow<'a, str>) {
        let gap = &self.text[self.done..span.start];
        let column = column_after(self.column, gap);
        (self.done, self.column) = (span.end, column_after(column, &self.text[span]));
        (self.take)(Piece { role, text, gap, column });
    }

    /// No command lies before `end`.
    fn comments_before(&mut self, end: usize) {
        let (text, mut start) = (self.text, self.done);
        for line in text[start..end].split_inclusive('\n') {
            let starts_line = start == 0 || text.as_bytes()[start - 1] == b'\n';
            let ends_line = line.ends_with('\n') || end == text.len();
            let comment = line.trim_matches(BLANKS);
            if !comment.is_empty() {
                let at = start + line.len() - line.trim_start_matches(BLANKS).len();
                let role = if starts_line && ends_line { Role::Remark } else { Role::Comment };
                self.give(role, at..at + comment.len(), comment.into());
            }
            start += line.len();
        }
    }
}

struct Loop<'a> {
    text: &'a str,
    /// These include both brackets.
    tokens: &'a [Token],
}

impl<'a> Loop<'a> {
    fn span(&self) -> Range<usize> {
        let [Pos(start), Pos(last)] = [0, self.tokens.len() - 1].map(|i| self.tokens[i].at);
        start as usize..last as usize + 1
    }

    fn text(&self) -> &'a str {
        &self.text[self.span()]
    }

    fn has_comments(&self) -> bool {
        self.tokens.windows(2).any(|pair| {
            let between = self.text.get(pair[0].span(self.text).end..pair[1].at.index());
            between.is_some_and(|text| !text.trim_matches(BLANKS).is_empty())
        })
    }

    /// The loop as one line, if it fits and is not laid out as a block. A line end may have come from mere wrapping.
    fn on_one_line(&self, room: usize) -> Option<Cow<'a, str>> {
        let text = self.text();
        if text.chars().filter(|c| !BLANKS.contains(c)).nth(room).is_some() {
            return None;
        }
        let line: Cow<str> = match text.rsplit_once('\n') {
            None => text.into(),
            Some((_, last)) if last.trim_matches(BLANKS).len() == 1 || self.has_comments() => {
                return None;
            }
            Some(_) => text.lines().map(|line| line.trim_matches(BLANKS)).collect(),
        };
        (line.chars().count() <= room).then_some(line)
    }
}
