//! Finds comments that were meant as commands, counts or input.

use super::Text;
use crate::dialect::{Command, Count, Setting};
use crate::source::Pos;

/// What web pages and word processors make of commands.
const PASTED: &[(&str, &str)] =
    &[("&gt;", ">"), ("&lt;", "<"), ("–", "-"), ("−", "-"), ("—", "--"), ("…", "...")];

/// A lone command next to a lookalike could well be the end of a sentence.
const MIN_COMPANY: usize = 2;

pub struct Lookalike {
    pub at: Pos,
    pub written: String,
    pub meant: String,
    pub is_pasted: bool,
}

impl Text<'_> {
    /// Those in a run of characters that has commands, and no other comment.
    pub fn lookalikes(&self) -> Vec<Lookalike> {
        let start = self.source.code_start().index();
        let (mut found, mut line_start) = (Vec::new(), start);
        let may_start_lookalike: [bool; 256] = std::array::from_fn(|byte| {
            PASTED.iter().any(|(written, _)| usize::from(written.as_bytes()[0]) == byte)
                || self.meant_by(char::from(byte as u8)).is_some()
        });
        for line in self.source.text[start..].split_inclusive('\n') {
            let is_comment = self.language().comment_mark.is_some_and(|mark| line.contains(mark));
            if !is_comment && line.bytes().any(|byte| may_start_lookalike[usize::from(byte)]) {
                let mut at = line_start;
                for run in line.split_inclusive(char::is_whitespace) {
                    found.extend(self.lookalikes_in(run.trim_end(), at).unwrap_or_default());
                    at += run.len();
                }
            }
            line_start += line.len();
        }
        found
    }

    fn lookalikes_in(&self, run: &str, start: usize) -> Option<Vec<Lookalike>> {
        let (mut lookalikes, mut commands, mut rest) = (Vec::new(), 0, run);
        while let Some(first) = rest.chars().next() {
            let at = Pos((start + run.len() - rest.len()) as u32);
            let is_there = |(written, meant): &&(&str, &str)| {
                rest.starts_with(written) && meant.chars().all(|command| self.is_command(command))
            };
            let (written, meant, is_pasted) = match PASTED.iter().find(is_there) {
                Some(&(written, meant)) => (written.to_owned(), meant.to_owned(), true),
                None if self.is_command(first) => {
                    (commands, rest) = (commands + 1, &rest[1..]);
                    continue;
                }
                None => (first.into(), self.meant_by(first)?.into(), false),
            };
            rest = &rest[written.len()..];
            lookalikes.push(Lookalike { at, written, meant, is_pasted });
        }
        // Nobody writes an entity in a comment by hand.
        let entities =
            lookalikes.iter().filter(|lookalike| lookalike.written.starts_with('&')).count();
        (commands + entities >= MIN_COMPANY).then_some(lookalikes)
    }

    pub fn unread_counts(&self) -> Vec<Pos> {
        if self.options.repeat_counts || !self.language().takes(Setting::Counts) {
            return Vec::new();
        }
        let (start, text) = (self.source.code_start().index(), &self.source.text);
        let is_count = |&brace: &usize| {
            brace > start
                && text[..brace].ends_with(['+', '-', '<', '>'])
                && matches!(Count::at_start_of(&text.as_bytes()[brace..]), Some(Count::Of(..)))
        };
        let braces = text.match_indices('{').map(|found| found.0);
        braces.filter(is_count).map(|at| Pos(at as u32)).collect()
    }

    /// The first `!`, if it follows the last command of a program that reads, and text follows it.
    pub fn input_mark(&self) -> Option<Pos> {
        let start = self.source.code_start().index();
        let (code, rest) = self.source.text[start..].split_once('!')?;
        if rest.trim().is_empty() || !code.trim_end().ends_with(|last| self.is_command(last)) {
            return None;
        }
        let (mut depth, mut reads) = (0, false);
        for command in code.chars().flat_map(|character| self.commands(character)) {
            match command {
                Command::Open(_) => depth += 1,
                Command::Close(_) => depth -= 1,
                _ => reads |= *command == Command::Read,
            }
        }
        (reads && depth == 0).then_some(Pos((start + code.len()) as u32))
    }
}
