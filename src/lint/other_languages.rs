//! Recognises sources in languages that bfc does not read, though they share its extensions or its characters.

use super::{DeadCode, Text};
use crate::diagnostic::Diagnostic;
use crate::dialect::{Command, Token};
use crate::source::Pos;

/// Ook! spells each command with two marks. Fewer than this could be chance.
const MIN_OOK_MARKS: usize = 12;
const OOK_HELP: &str = "translate it to Brainfuck first: `.?` is `>`, `?.` is `<`, `..` is `+`, `!!` is `-`, \
    `!.` is `.`, `.!` is `,`, `!?` is `[` and `?!` is `]`";

const MIN_DECIMAL_COUNTS: usize = 3;
/// Whoever has counts does not write a longer run out.
const MAX_RUN_BESIDE_COUNTS: u32 = 3;

const BEFUNGE_COMMANDS: &str = "0123456789+-*/%!`><^v?_|\":\\$.,#gp&~@";
const MIN_BEFUNGE_MARKS: usize = 3;

/// C seldom has so many commands in a row, so a source with both them and a `main` is written to be both languages.
const MIN_POLYGLOT_RUN: usize = 32;

impl Text<'_> {
    /// Any other warning about such a source would mislead.
    pub fn other_language(&self, dead: &DeadCode) -> Option<Diagnostic> {
        let (at, name, label, help) = if let Some(at) = self.ook(dead) {
            (at, "Ook!", "only the full stops are commands here", OOK_HELP)
        } else if let Some(at) = self.befunge() {
            let help = "bfc cannot run it; Befunge and Brainfuck only share the extension `.bf`";
            (at, "Befunge", "this would end a Befunge program", help)
        } else if let Some(at) = self.decimal_count(dead) {
            let help = "write each run out, or in Brainfuck write `+14` as `+{e}`, in hexadecimal, and give `--repeat-counts`";
            (at, "Brainfuck with decimal repeat counts", "this number is a comment", help)
        } else {
            let at = self.directive(dead)?;
            let help = "bfc expands no macros and includes no files; run the preprocessor, such as `cpp -P`, first";
            (at, "input for a preprocessor", "this is no directive here", help)
        };
        let warning =
            Diagnostic::warning("other-language", format!("this source looks like {name}"));
        Some(warning.at(self.source, at, label).help(help))
    }

    fn code(&self) -> &str {
        &self.source.text[self.source.code_start().index()..]
    }

    fn place_in_code(&self, index: usize) -> Pos {
        Pos(self.source.code_start().0 + index as u32)
    }

    /// The first mark of a source that is mostly marks, each after `Ook` or none. It has no loop of ours.
    fn ook(&self, dead: &DeadCode) -> Option<Pos> {
        let is_bracket = |token: &Token| matches!(token.command, Command::Open(_));
        if self.tokens.iter().any(|token| is_bracket(token) && !dead.skips(token.at)) {
            return None;
        }
        let code = self.code();
        let (mut marks, mut unread_marks, mut others, mut first) = (0, 0, 0, None);
        for (i, character) in code.char_indices() {
            match character {
                _ if character.is_whitespace() || "Ook".contains(character) => {}
                _ if dead.contains(self.place_in_code(i)) => {}
                '.' | '?' | '!' => {
                    first.get_or_insert(i);
                    marks += 1;
                    unread_marks += usize::from(character != '.');
                }
                _ => others += 1,
            }
        }
        let is_ook = marks >= MIN_OOK_MARKS && unread_marks > 0 && marks > 2 * others;
        first.filter(|_| is_ook).map(|i| self.place_in_code(i))
    }

    /// The `@` of a source that, outside its strings, is mostly Befunge's commands, many of which are not ours.
    fn befunge(&self) -> Option<Pos> {
        let code = self.code();
        let end = code.find('@')?;
        let (mut all, mut theirs, mut only_theirs) = (0, 0, 0);
        for line in code.lines() {
            for outside_strings in line.split('"').step_by(2) {
                for character in outside_strings.chars().filter(|c| !c.is_whitespace()) {
                    if "[]".contains(character) {
                        return None;
                    }
                    let is_theirs = BEFUNGE_COMMANDS.contains(character);
                    all += 1;
                    theirs += usize::from(is_theirs);
                    only_theirs += usize::from(is_theirs && !self.is_command(character));
                }
            }
        }
        let is_befunge =
            4 * theirs >= 3 * all && 4 * only_theirs >= all && only_theirs >= MIN_BEFUNGE_MARKS;
        is_befunge.then(|| self.place_in_code(end))
    }

    /// The first of several numbers that are packed between commands, in a source that has no long runs. Numbers that
    /// stand only beside moves are more likely the names of cells.
    fn decimal_count(&self, dead: &DeadCode) -> Option<Pos> {
        let text = &self.source.text;
        let (mut first, mut counts, mut beside_additions) = (None, 0, 0);
        for pair in self.tokens.windows(2) {
            if pair[0].count > MAX_RUN_BESIDE_COUNTS {
                return None;
            }
            let start = pair[0].span(text).end;
            let between = text.get(start..pair[1].at.index()).unwrap_or_default().trim_end();
            let is_number = between.parse::<u32>().is_ok_and(|number| number > 1);
            if is_number && !dead.contains(Pos(start as u32)) {
                first.get_or_insert(Pos(start as u32));
                counts += 1;
                beside_additions +=
                    usize::from(pair.iter().any(|it| matches!(it.command, Command::Add(_))));
            }
        }
        first.filter(|_| counts >= MIN_DECIMAL_COUNTS && beside_additions > 1)
    }

    /// The first line that starts with `#define` or `#include`.
    fn directive(&self, dead: &DeadCode) -> Option<Pos> {
        let code = self.code();
        let is_directive = |&hash: &usize| {
            let words = code[hash + 1..].trim_start_matches([' ', '\t']);
            let is_spaced = words.len() < code.len() - hash - 1;
            // After `# `, these words may start a comment, so they must go on as a directive does.
            let names_file = words
                .strip_prefix("include")
                .is_some_and(|file| !is_spaced || file.trim_start().starts_with(['"', '<']));
            let defines = !is_spaced && words.starts_with("define");
            let before = || code[..hash].trim_end_matches([' ', '\t']);
            (names_file || defines)
                && (before().is_empty() || before().ends_with('\n'))
                && !dead.contains(self.place_in_code(hash))
        };
        let hash = code.match_indices('#').map(|found| found.0).find(is_directive)?;
        let mut runs = code.split(|character| !self.is_command(character));
        let is_polyglot = code.contains("main(") && runs.any(|run| run.len() >= MIN_POLYGLOT_RUN);
        (!is_polyglot).then(|| self.place_in_code(hash))
    }
}
