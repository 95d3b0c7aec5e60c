//! The five languages, each a table of commands and a [`Machine`]. No later stage asks which
//! dialect a program came from.

mod brackets;
mod brainfog;
mod brainfuck;
mod counts;
mod geofuck;
mod hdbf;
mod indentation;
mod inuck;
mod parse;
mod phrases;
mod settings;

use std::ops::Range;
use std::path::Path;

use clap::ValueEnum;

pub use brackets::are_nested;
pub use brainfuck::PACKED_EXTENSION;
pub use counts::{Count, MAX_COUNT};
pub use parse::{Scan, each_token, parse, scan};
pub use phrases::{Note, Phrases, scan_abridged};
pub use settings::Setting;

use crate::machine::Machine;
use crate::options::{Dialect, Options};
use crate::source::Pos;

impl Dialect {
    pub(crate) fn language(self) -> &'static Language {
        match self {
            Dialect::Inuck => &inuck::LANGUAGE,
            Dialect::Hdbf => &hdbf::LANGUAGE,
            Dialect::Geofuck => &geofuck::LANGUAGE,
            Dialect::Brainfog => &brainfog::LANGUAGE,
            Dialect::Brainfuck => &brainfuck::LANGUAGE,
        }
    }

    /// What follows `--dialect`.
    pub(crate) fn flag_value(self) -> String {
        self.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
    }

    pub(crate) fn of_file(path: &Path) -> Option<Self> {
        Self::of_extension(path.extension()?.to_str()?)
    }

    /// Each dialect's name is one of its extensions.
    pub(crate) fn of_extension(extension: &str) -> Option<Self> {
        let extension = extension.to_ascii_lowercase();
        let mut dialects = Self::value_variants().iter().copied();
        dialects.find(|dialect| dialect.language().extensions.contains(&extension.as_str()))
    }
}

pub struct Language {
    pub name: &'static str,
    pub extensions: &'static [&'static str],
    /// The machine before the settings that several dialects share are applied.
    machine: fn(&Options) -> Machine,
    /// Those that mean something in it.
    pub settings: &'static [Setting],
    /// What an ASCII character does; nothing if it is a comment, as all others are.
    pub commands: fn(char, &Options) -> &'static [Command],
    flat_loops: &'static [Bracket],
    /// The character that makes its line a comment.
    pub comment_mark: Option<char>,
    /// Comments that a sibling dialect would run, each with the command that was probably meant.
    pub lookalikes: &'static [(char, char)],
    /// What going back and going forward are called, on each axis that a command names.
    pub directions: &'static [[&'static str; 2]],
    /// The help for a pointer that runs back, or forward, along a line until memory is full.
    pub runaway_advice: Option<[&'static str; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Command {
    Add(i8),
    Double,
    Square,
    Halve,
    Parity,
    /// Moves along the axis that is `axis` after the selected one.
    Step {
        axis: i8,
        by: i8,
    },
    /// Selects another axis.
    Turn(i8),
    Enter,
    Leave,
    Read,
    Write,
    Newline,
    Open(Bracket),
    Close(Bracket),
    ShowPosition,
    ShowCell,
}

impl Command {
    pub fn changes_level(self) -> bool {
        matches!(self, Command::Enter | Command::Leave)
    }

    /// Whether it leaves every cell as it was.
    pub fn keeps_cells(self) -> bool {
        use Command::*;
        !matches!(self, Add(_) | Double | Square | Halve | Parity | Read)
    }
}

pub const FORWARD: Command = Command::Step { axis: 0, by: 1 };
pub const BACK: Command = Command::Step { axis: 0, by: -1 };

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bracket {
    pub opener: u8,
    pub control: Control,
}

impl Bracket {
    /// Whether its loop must close on its line, and hold none of its own kind.
    pub fn is_flat(self, options: &Options) -> bool {
        !options.allow_nesting && options.dialect.language().flat_loops.contains(&self)
    }

    /// The characters that open and close it.
    pub fn pair(self) -> [char; 2] {
        let closer = match self.opener {
            b'(' => ')',
            b'{' => '}',
            _ => ']',
        };
        [self.opener.into(), closer]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Control {
    While,
    DoWhile,
    If,
    /// A while loop that `--semantics original` reads as an if.
    Disputed,
}

/// A command, or a run of one that adds, steps or turns.
#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub command: Command,
    pub count: u32,
    /// Whether the run is one character with a repeat count, and not so many side by side.
    pub is_counted: bool,
    pub at: Pos,
}

// A large source has tens of millions.
const _: () = assert!(size_of::<Token>() == 12);

impl Token {
    /// The commands that it is written with.
    pub fn length(&self) -> u32 {
        if self.is_counted { 1 } else { self.count }
    }

    /// Returns where it is written, with any count.
    pub fn span(&self, text: &str) -> Range<usize> {
        let end = self.at.index() + self.length() as usize;
        match self.is_counted.then(|| Count::at_start_of(&text.as_bytes()[end..])) {
            Some(Some(Count::Of(_, length))) => self.at.index()..end + length,
            _ => self.at.index()..end,
        }
    }

    /// Whether it opens a loop that `--semantics original` reads as an if.
    pub fn is_disputed(&self) -> bool {
        matches!(self.command, Command::Open(bracket) if bracket.control == Control::Disputed)
    }

    /// All that it adds, steps or turns by.
    pub fn amount(&self) -> i64 {
        match self.command {
            Command::Add(by) | Command::Turn(by) | Command::Step { by, .. } => {
                i64::from(by) * i64::from(self.count)
            }
            _ => 0,
        }
    }
}

/// The same commands, with a token for each that is written.
pub fn singly(tokens: &[Token]) -> impl Iterator<Item = Token> {
    tokens.iter().flat_map(|&token| {
        let count = if token.is_counted { token.count } else { 1 };
        (0..token.length()).map(move |i| Token { count, at: Pos(token.at.0 + i), ..token })
    })
}

/// Returns the index of each bracket's partner. Any other token, and a bracket without one, has its own.
pub fn partners(tokens: &[Token]) -> Vec<u32> {
    let mut partners = Vec::from_iter(0..tokens.len() as u32);
    let mut open = Vec::new();
    for (i, token) in tokens.iter().enumerate() {
        match token.command {
            Command::Open(bracket) => open.push((i, bracket)),
            Command::Close(bracket) => {
                if let Some((opener, _)) = open.pop_if(|last| last.1 == bracket) {
                    partners.swap(opener, i);
                }
            }
            _ => {}
        }
    }
    partners
}
