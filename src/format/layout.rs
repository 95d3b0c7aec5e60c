//! Sets pieces in lines. The author's line ends stay, and more are added around blocks and where a line is full.

use super::pieces::{self, Piece, Role};
use super::{LINE_WIDTH, MAX_INDENT, column_after, indent_at};
use crate::options::Options;
use crate::pipeline::Parsed;

/// Fewer commands than this after a comment may be its punctuation, as in `and so on...`.
const COMMANDS_THAT_END_A_COMMENT: usize = 4;
/// So many blanks before a comment are taken to align it.
const ALIGNING_GAP: usize = 2;

pub fn lay_out(parsed: &Parsed, options: &Options) -> String {
    let first_line = &parsed.source.text[..parsed.source.code_start().index()];
    let mut page = Page { has_counts: options.repeat_counts, ..Page::default() };
    page.write(first_line);
    pieces::cut(parsed, options, |piece| page.add(piece));
    page.flush_remarks(0);
    page.end_line();
    if first_line.is_empty() && page.text.starts_with("#!") {
        page.text.insert(0, '\n');
    }
    page.text
}

#[derive(Default)]
struct Page<'a> {
    text: String,
    column: usize,
    depth: usize,
    has_counts: bool,
    follows_opener: bool,
    /// If the line has a comment, the commands since then.
    since_comment: Option<usize>,
    /// Neighbouring lines of comment, which move together.
    remarks: Vec<Piece<'a>>,
    /// That of the line before them, in the source.
    old_indent: usize,
}

impl<'a> Page<'a> {
    fn add(&mut self, piece: Piece<'a>) {
        let line_ends = piece.gap.bytes().filter(|&byte| byte == b'\n').count();
        if piece.role != Role::Remark {
            self.flush_remarks(piece.column);
        } else if line_ends > 1 {
            self.flush_remarks(0);
        }
        if line_ends > 0 {
            self.end_line();
        }
        if line_ends > 1 && !self.text.is_empty() {
            self.text.push('\n');
        }
        if self.column == 0 && piece.role != Role::Remark {
            self.old_indent = piece.column;
        }
        match piece.role {
            Role::Remark => self.remarks.push(piece),
            Role::Comment => self.comment(&piece),
            // It would not fit even on a line of its own.
            Role::Run if piece.text.len() > LINE_WIDTH - indent_at(self.depth) => {
                for i in 0..piece.text.len() {
                    self.code(if i == 0 { piece.gap } else { "" }, &piece.text[i..=i]);
                }
            }
            Role::Run | Role::Whole => self.code(piece.gap, &piece.text),
            Role::Open => {
                self.code(piece.gap, &piece.text);
                (self.depth, self.follows_opener) = (self.depth + 1, true);
            }
            Role::Close => {
                self.end_line();
                self.depth -= 1;
                self.code(piece.gap, &piece.text);
            }
        }
    }

    fn code(&mut self, gap: &str, code: &str) {
        let may_wrap = self.since_comment.is_none_or(|count| count >= COMMANDS_THAT_END_A_COMMENT);
        let is_full = column_after(column_after(self.column, gap), code) > LINE_WIDTH;
        if self.follows_opener || (is_full && may_wrap) {
            self.end_line();
        }
        self.set(gap, code);
        self.since_comment = self.since_comment.map(|count| count + code.len());
    }

    /// One that was aligned stays in its column while there is room.
    fn comment(&mut self, piece: &Piece) {
        let is_aligned = piece.gap.len() >= ALIGNING_GAP || piece.gap == "\t";
        if is_aligned && self.column > 0 && self.since_comment.is_none() {
            let wanted = if piece.column <= LINE_WIDTH + MAX_INDENT { piece.column } else { 0 };
            self.pad_to(wanted.max(self.column + ALIGNING_GAP));
            self.write(&piece.text);
        } else {
            self.set(piece.gap, &piece.text);
        }
        (self.since_comment, self.follows_opener) = (Some(0), false);
    }

    /// Remarks that stand further right than the code around them continue a comment, or point at something.
    fn flush_remarks(&mut self, next_old_indent: usize) {
        let Some(least) = self.remarks.iter().map(|remark| remark.column).min() else { return };
        let stands_apart = least > self.old_indent.max(next_old_indent);
        let indent = indent_at(self.depth).max(if stands_apart { least } else { 0 });
        for remark in std::mem::take(&mut self.remarks) {
            self.pad_to(indent + remark.column - least);
            self.write(&remark.text);
            self.end_line();
        }
    }

    fn set(&mut self, gap: &str, text: &str) {
        match self.column {
            0 => self.pad_to(indent_at(self.depth)),
            _ => self.write(gap),
        }
        self.write(text);
    }

    fn pad_to(&mut self, column: usize) {
        self.text.extend(std::iter::repeat_n(' ', column - self.column));
        self.column = column;
    }

    fn write(&mut self, text: &str) {
        self.text.push_str(text);
        self.column = column_after(self.column, text);
    }

    fn end_line(&mut self) {
        if self.column > 0 {
            // At the end of a line, a brace after a command is a count that is not closed.
            let before_brace = self.text.strip_suffix('{').filter(|_| self.has_counts);
            let opens_count = before_brace.is_some_and(|text| text.ends_with(['+', '-', '<', '>']));
            self.text.push_str(if opens_count { " \n" } else { "\n" });
        }
        (self.column, self.since_comment, self.follows_opener) = (0, None, false);
    }
}
