//! VilgotanL's Inuck: every cell of a many-dimensional tape is itself such a tape.

use super::{Command, Language, Setting, brainfuck, hdbf};
use crate::machine::{Machine, Ring};

pub const LANGUAGE: Language = Language {
    name: "Inuck",
    extensions: &["inuck"],
    machine: |_| Machine { ring: Ring::Bits(64), is_signed: true, ..Machine::CLASSIC },
    commands: |character, options| match character {
        '^' => &[Command::Turn(1)],
        'v' => &[Command::Turn(-1)],
        ';' => &[Command::Enter],
        ':' => &[Command::Leave],
        _ => brainfuck::commands(character, options),
    },
    settings: &[Setting::Cells, Setting::Overflow, Setting::Io, Setting::Debug],
    lookalikes: &[('V', 'v')],
    directions: brainfuck::LANGUAGE.directions,
    runaway_advice: hdbf::LANGUAGE.runaway_advice,
    flat_loops: &[],
    comment_mark: None,
};
