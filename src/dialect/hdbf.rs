//! Property404's Hyper-Dimensional Brainfuck: one space with endlessly many axes.

use super::{Command, Language, Setting, brainfuck};
use crate::machine::Machine;

pub const LANGUAGE: Language = Language {
    name: "Hyper-Dimensional Brainfuck",
    extensions: &["hdbf"],
    machine: |_| Machine { at_end: Some(-1), ..Machine::CLASSIC },
    commands: |character, options| match character {
        '^' => &[Command::Turn(1)],
        'V' => &[Command::Turn(-1)],
        _ => brainfuck::commands(character, options),
    },
    settings: &[Setting::Cells, Setting::Overflow, Setting::Io, Setting::Debug],
    lookalikes: &[('v', 'V')],
    directions: brainfuck::LANGUAGE.directions,
    runaway_advice: Some([
        "the pointer kept going back, by `<`",
        "the pointer kept going forward, by `>`",
    ]),
    flat_loops: &[],
    comment_mark: None,
};
