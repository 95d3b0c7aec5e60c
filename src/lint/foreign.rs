//! Finds sources that are not what they were taken for: another dialect, or what a terminal showed.

use clap::ValueEnum;

use super::Text;
use crate::diagnostic::Diagnostic;
use crate::options::Dialect;
use crate::source::Pos;

pub const COLOUR_CODES_HELP: &str =
    "the file has a terminal's colour codes, each with a `[`; save it again without them";

/// Fewer commands than this could be chance.
const MIN_RESEMBLANCE: usize = 3;

impl Text<'_> {
    /// For a source that has no tokens.
    pub fn no_commands(&self) -> Diagnostic {
        let message = format!("`{}` has no command of {}", self.source.name, self.language().name);
        let help = match self.likeliest_dialect() {
            Some(other) => {
                let (name, flag) = (other.language().name, other.flag_value());
                format!("it looks like {name}; if so, give `--dialect {flag}`")
            }
            None if self.source.text.trim().is_empty() => "it is empty".into(),
            None => "all of it is comment".into(),
        };
        Diagnostic::warning("no-commands", message).help(help)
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
