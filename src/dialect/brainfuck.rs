//! Urban Müller's Brainfuck.

use super::{BACK, Bracket, Command, Control, FORWARD, Language, Setting};
use crate::machine::Machine;
use crate::options::Options;

/// It implies `--repeat-counts`.
pub const PACKED_EXTENSION: &str = "bpk";

pub const LANGUAGE: Language = Language {
    name: "Brainfuck",
    extensions: &["b", "bf", "brainfuck", PACKED_EXTENSION],
    machine: |_| Machine::CLASSIC,
    commands,
    settings: &[
        Setting::Cells,
        Setting::Overflow,
        Setting::Io,
        Setting::Tape,
        Setting::Debug,
        Setting::Counts,
    ],
    lookalikes: &[],
    directions: &[["left", "right"]],
    runaway_advice: Some([
        "the pointer kept going left; `--tape 30000` would name the step that leaves the tape",
        "the pointer kept going right; `--tape 30000` would name the step that leaves the tape",
    ]),
    flat_loops: &[],
    comment_mark: None,
};

const LOOP: Bracket = Bracket { opener: b'[', control: Control::While };

pub fn commands(character: char, options: &Options) -> &'static [Command] {
    match character {
        '+' => &[Command::Add(1)],
        '-' => &[Command::Add(-1)],
        '>' => &[FORWARD],
        '<' => &[BACK],
        '[' => &[Command::Open(LOOP)],
        ']' => &[Command::Close(LOOP)],
        '.' => &[Command::Write],
        ',' => &[Command::Read],
        '?' if options.debug_commands => &[Command::ShowPosition],
        '#' if options.debug_commands => &[Command::ShowCell],
        _ => &[],
    }
}
