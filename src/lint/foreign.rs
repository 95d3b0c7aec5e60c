//! Finds sources that are not what they were taken for: another dialect, or what a terminal showed.

use clap::ValueEnum;

use super::{DeadCode, Text};
use crate::diagnostic::Diagnostic;
use crate::dialect::{self, Command, Token};
use crate::options::{Dialect, Options};
use crate::source::Pos;

pub const COLOUR_CODES_HELP: &str =
    "the file has a terminal's colour codes, each with a `[`; save it again without them";

const MOVING_ARROWS_HELP: &str = "if `^` and `v` are steps up and down, no dialect reads them so; \
    in HDBF those steps are `^>V` and `^<V`";

/// Fewer commands than this could be chance.
const MIN_RESEMBLANCE: usize = 3;

/// Brainfuck's relatives use these as commands, and comments seldom pack them among commands.
const FOREIGN_COMMANDS: &str = "*&?!$():;^@%~";
/// So many of those make a source look foreign, if they are also this share of its commands.
const MIN_FOREIGN: usize = 4;
const MIN_FOREIGN_PERCENT: usize = 4;

impl Text<'_> {
    /// The marks that stand among commands as if they were commands too, if there are many, and help about them.
    pub fn foreign_commands(&self, dead: &DeadCode) -> (Vec<Pos>, String) {
        let text = &self.source.text;
        let is_foreign = |c: char| FOREIGN_COMMANDS.contains(c) && !self.is_command(c);
        let foreign_bytes: [bool; 256] =
            std::array::from_fn(|byte| is_foreign(char::from(byte as u8)));
        let mut found = Vec::new();
        for pair in self.tokens.windows(2) {
            let start = pair[0].span(text).end;
            let Some(between) = text.as_bytes().get(start..pair[1].at.index()) else { continue };
            let is_foreign = between.iter().all(|&byte| foreign_bytes[usize::from(byte)]);
            if !between.is_empty() && is_foreign && !dead.contains(Pos(start as u32)) {
                found.extend((start..start + between.len()).map(|at| Pos(at as u32)));
            }
        }
        if found.len() < MIN_FOREIGN || found.len() * 100 < self.tokens.len() * MIN_FOREIGN_PERCENT
        {
            return Default::default();
        }
        let has_them_all = |dialect: &Dialect| {
            let commands = dialect.language().commands;
            found
                .iter()
                .all(|at| !commands(text.as_bytes()[at.index()].into(), self.options).is_empty())
        };
        let help = match self.likeliest_dialect().filter(has_them_all) {
            Some(other) if self.can_help(other) => looks_like(other),
            Some(other) if turns_in_vain(&self.tokens_in(other)) => MOVING_ARROWS_HELP.into(),
            _ => "such marks are comments here, so a relative of Brainfuck that has them will not work".into(),
        };
        (found, help)
    }

    /// Explains a source that has no tokens.
    pub fn no_commands(&self) -> Diagnostic {
        let message = format!("`{}` has no command of {}", self.source.name, self.language().name);
        let help = match self.likeliest_dialect().filter(|&other| self.can_help(other)) {
            Some(other) => looks_like(other),
            None if self.source.text.trim().is_empty() => "it is empty".into(),
            None => "all of it is comment".into(),
        };
        Diagnostic::warning("no-commands", message).help(help)
    }

    fn tokens_in(&self, dialect: Dialect) -> Vec<Token> {
        dialect::scan(self.source, &Options { dialect, ..self.options.clone() }).tokens
    }

    /// Whether the source is a program in that dialect, and one that has a use for its turns.
    fn can_help(&self, dialect: Dialect) -> bool {
        let (tokens, options) = (self.tokens_in(dialect), Options::new(dialect));
        let options = Options { allow_nesting: true, ..options };
        dialect::are_nested(self.source, &tokens, &options) && !turns_in_vain(&tokens)
    }

    /// The one with the most commands in runs that hold nothing else. Of equals, the last is the simplest.
    fn likeliest_dialect(&self) -> Option<Dialect> {
        let code = &self.source.text[self.source.code_start().index()..];
        let resemblance = |dialect: &Dialect| {
            let is_command = |c| !(dialect.language().commands)(c, self.options).is_empty();
            let runs = code.split_whitespace().filter(|run| run.chars().all(is_command));
            runs.filter(|run| !run.chars().all(char::is_alphabetic)).map(str::len).sum::<usize>()
        };
        let best = Dialect::value_variants().iter().copied().max_by_key(resemblance);
        best.filter(|best| resemblance(best) >= MIN_RESEMBLANCE)
    }

    /// The commands within a terminal's control sequences.
    pub fn commands_in_colour_codes(&self) -> Vec<Pos> {
        let text = &self.source.text;
        let mut found = Vec::new();
        for (escape, _) in text.match_indices('\u{1B}') {
            let Some(code) = text[escape + 1..].strip_prefix('[') else { continue };
            let numbers = code.bytes().take_while(|byte| byte.is_ascii_digit() || *byte == b';');
            let mut places = escape + 1..escape + 2 + numbers.count();
            let command = places.find(|&at| self.is_command(text.as_bytes()[at].into()));
            found.extend(command.map(|at| Pos(at as u32)));
        }
        found
    }
}

/// Whether most turns to another axis are followed by no step along it, as when `^` and `v` were meant to move.
fn turns_in_vain(tokens: &[Token]) -> bool {
    let (mut axis, mut is_unused) = (0, false);
    let (mut selections, mut used) = (0, 0);
    for token in tokens {
        match token.command {
            Command::Turn(_) => {
                axis += token.amount();
                is_unused = axis != 0;
                selections += usize::from(is_unused);
            }
            Command::Step { .. } => used += usize::from(std::mem::take(&mut is_unused)),
            _ => {}
        }
    }
    2 * used < selections
}

fn looks_like(dialect: Dialect) -> String {
    let (name, flag) = (dialect.language().name, dialect.flag_value());
    format!("it looks like {name}; if so, give `--dialect {flag}`")
}
