//! ma-hgn's brainfog: cells that count modulo 7, and loops that end on 6.

use super::{BACK, Bracket, Command, Control, FORWARD, Language, Setting};
use crate::machine::{Input, Machine, Output, Ring};
use crate::options::{Options, Sevenits};

pub const LANGUAGE: Language = Language {
    name: "brainfog",
    extensions: &["fog", "brainfog"],
    machine,
    commands,
    settings: &[Setting::Tape, Setting::Semantics, Setting::Sevenits],
    lookalikes: &[('V', 'v'), ('[', '{'), (']', '}')],
    directions: &[["up", "down"]],
    runaway_advice: Some([
        "the pointer kept going up; `--tape 30000` would name the step that leaves the tape",
        "the pointer kept going down; `--tape 30000` would name the step that leaves the tape",
    ]),
    flat_loops: &[],
    comment_mark: None,
};

const LOOP: Bracket = Bracket { opener: b'{', control: Control::While };
const THREE_SIXES: i64 = 6 * 49 + 6 * 7 + 6;

fn machine(options: &Options) -> Machine {
    let (input, output) = match options.sevenits {
        Sevenits::Bytes => (Input::Sevenit, Output::Sevenit),
        Sevenits::Digits => (Input::Digit, Output::Digit),
    };
    let at_end = Some(if options.follows_original() { b'\n'.into() } else { THREE_SIXES });
    Machine { ring: Ring::SEVEN, exit_value: 6, input, at_end, output, ..Machine::CLASSIC }
}

fn commands(character: char, options: &Options) -> &'static [Command] {
    use Command::*;
    let whole_bytes = options.follows_original();
    match character {
        '5' => &[Add(5)],
        '^' => &[BACK],
        'v' => &[FORWARD],
        '{' => &[Open(LOOP)],
        '}' => &[Close(LOOP)],
        ';' if whole_bytes => &[Read, FORWARD, Read, FORWARD, Read, FORWARD],
        ';' => &[Read, FORWARD],
        ':' if whole_bytes => &[Write, FORWARD, Write, FORWARD, Write, FORWARD],
        ':' => &[Write, FORWARD],
        _ => &[],
    }
}
