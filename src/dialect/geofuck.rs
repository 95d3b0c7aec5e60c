//! s9rA16Bf4's Geofuck: a walled grid, walked by compass.

use super::{BACK, Bracket, Command, Control, FORWARD, Language, Setting};
use crate::machine::{Input, Machine, Output, Ring, Shape};
use crate::options::Options;

pub const LANGUAGE: Language = Language {
    name: "Geofuck",
    extensions: &["gf", "geofuck", "geo"],
    machine,
    commands,
    settings: &[Setting::Cells, Setting::Overflow, Setting::Semantics, Setting::Nesting],
    lookalikes: &[('N', 'n'), ('S', 's'), ('E', 'e'), ('W', 'w'), ('>', 'e'), ('<', 'w')],
    directions: &[["west", "east"], ["south", "north"]],
    runaway_advice: None,
    flat_loops: &[WHILE, DO_WHILE],
    comment_mark: Some('§'),
};

const WHILE: Bracket = Bracket { opener: b'[', control: Control::While };
const DO_WHILE: Bracket = Bracket { opener: b'{', control: Control::DoWhile };
const REPEATING_IF: Bracket = Bracket { opener: b'(', control: Control::Disputed };
const PLAIN_IF: Bracket = Bracket { control: Control::If, ..REPEATING_IF };

fn machine(options: &Options) -> Machine {
    let original = options.follows_original();
    Machine {
        ring: Ring::Bits(32),
        is_signed: true,
        shape: Shape::Grid(30_000),
        input: if original { Input::FirstOfLine } else { Input::Byte },
        at_end: Some(-1),
        output: Output::CharacterOrNumber,
        final_newline: original,
        ..Machine::CLASSIC
    }
}

fn commands(character: char, options: &Options) -> &'static [Command] {
    use Command::*;
    let original = options.follows_original();
    match character {
        'e' => &[FORWARD],
        'w' => &[BACK],
        'n' => &[Step { axis: 1, by: 1 }],
        's' => &[Step { axis: 1, by: -1 }],
        '+' => &[Add(1)],
        '-' => &[Add(-1)],
        '*' => &[Double],
        '^' => &[Square],
        '/' => &[Halve],
        '%' => &[Parity],
        '.' => &[Write],
        ':' => &[Write, Newline],
        ',' => &[Read],
        ';' if original => &[Read, Write],
        ';' => &[Read, Write, Newline],
        '[' => &[Open(WHILE)],
        ']' => &[Close(WHILE)],
        '{' => &[Open(DO_WHILE)],
        '}' => &[Close(DO_WHILE)],
        '(' if original => &[Open(PLAIN_IF)],
        ')' if original => &[Close(PLAIN_IF)],
        '(' => &[Open(REPEATING_IF)],
        ')' => &[Close(REPEATING_IF)],
        _ => &[],
    }
}
