//! What the page says of the dialects, their flags and its own limits, all taken from the compiler's tables.

use clap::{Arg, Args, ValueEnum};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use super::Program;
use crate::dialect::{Command, Control, Setting};
use crate::flags::Language;
use crate::ide::syntax::colour_of;
use crate::limits;
use crate::options::Dialect;

#[wasm_bindgen]
pub fn catalogue() -> String {
    let command = Language::augment_args(clap::Command::new("bfc"));
    let flags = command.get_arguments().filter(|flag| flag.get_id() != "dialect");
    let flags = Vec::from_iter(flags);
    let dialects = Dialect::value_variants().iter().map(|&dialect| described(dialect, &flags));
    let limits = json!({
        "sourceBytes": limits::SOURCE_BYTES,
        "nesting": limits::NESTING,
    });
    json!({ "dialects": Value::from_iter(dialects), "limits": limits }).to_string()
}

fn described(dialect: Dialect, flags: &[&Arg]) -> Value {
    let (language, mut own_flags) = (dialect.language(), Vec::new());
    for flag in flags {
        let name = format!("--{}", flag.get_long().unwrap_or_default());
        if Setting::of_flag(&name).is_none_or(|setting| language.takes(setting)) {
            let values = flag.get_possible_values();
            own_flags.push(json!({
                "name": name,
                "help": flag.get_help().map(ToString::to_string),
                "takesValue": flag.get_action().takes_values(),
                "values": Value::from_iter(values.iter().map(|value| value.get_name())),
            }));
        }
    }
    json!({
        "id": dialect.flag_value(),
        "name": language.name,
        "extensions": language.extensions,
        "flags": own_flags,
    })
}

#[wasm_bindgen]
impl Program {
    /// Each character that is a command under this program's flags, with what it does.
    pub fn commands(&self) -> String {
        let mut guide = Vec::new();
        for character in "+-5*/%><nsew^vV;:[]{}().,?#".chars() {
            let commands = (self.options.dialect.language().commands)(character, &self.options);
            let Some(&first) = commands.first() else { continue };
            let meanings = Vec::from_iter(commands.iter().map(|&command| self.meaning(command)));
            let meaning = meanings.join(", then ");
            guide.push(
                json!({ "character": character, "colour": colour_of(first), "meaning": meaning }),
            );
        }
        Value::from(guide).to_string()
    }
}

impl Program {
    fn meaning(&self, command: Command) -> String {
        let language = self.options.dialect.language();
        let exit = language.machine(&self.options).exit_value;
        let words = match command {
            Command::Add(by) if by < 0 => return format!("subtract {}", -by),
            Command::Add(by) => return format!("add {by}"),
            Command::Step { axis, by } => {
                return format!("move {}", language.directions[axis as usize][usize::from(by > 0)]);
            }
            Command::Open(bracket) => match bracket.control {
                Control::DoWhile => "start a loop that runs at least once",
                _ => return format!("skip past its partner if the cell is {exit}"),
            },
            Command::Close(bracket) => match bracket.control {
                Control::If => "end what may be skipped",
                _ => return format!("go back to its partner unless the cell is {exit}"),
            },
            Command::Double => "double",
            Command::Square => "square",
            Command::Halve => "halve, toward zero",
            Command::Parity => "keep the remainder by 2",
            Command::Turn(1..) => "select the next axis to move along",
            Command::Turn(_) => "select the previous axis",
            Command::Enter => "go into the cell's tape",
            Command::Leave => "go out to the tape around this one",
            Command::Read => "read into the cell",
            Command::Write => "write the cell",
            Command::Newline => "write a newline",
            Command::ShowPosition => "write the position",
            Command::ShowCell => "write the position and the value",
        };
        words.into()
    }
}
