//! How an interpreted program fails. The words and statuses are those of `c_runtime`, and the tests compare the two.

use std::io::ErrorKind;

use crate::error::Error;
use crate::ir::Wall;
use crate::machine::{Fault, Shape};
use crate::pipeline::Translation;
use crate::source::Pos;

#[derive(Clone, Copy, PartialEq)]
pub enum Failure {
    /// A step off an edge comes with its wall.
    Fault(Fault<Pos>, Option<Wall>),
    Read,
    Write(ErrorKind),
    OutputLimit,
    TimeLimit,
    MemoryLimit,
    NoMemory,
}

impl Failure {
    pub fn status(self) -> u8 {
        match self {
            Failure::TimeLimit => 3,
            Failure::OutputLimit => 4,
            _ => 1,
        }
    }

    pub fn report(self, Translation { source, machine, .. }: &Translation) -> String {
        let placed = |at, message: &str| {
            format!("{}:{}: error: {message}\n", source.name, source.locate(at))
        };
        let message = match self {
            Failure::Fault(Fault::OffEdge(at), wall) => {
                return placed(at, &fall(machine.shape, wall.unwrap_or(Wall::West)));
            }
            Failure::Fault(Fault::Overflow(at), _) => {
                return placed(at, &machine.overflow_message());
            }
            Failure::Fault(Fault::NotANumber, _) => "the input has text that is not a number",
            Failure::Read => "cannot read the input",
            Failure::Write(ErrorKind::StorageFull) => {
                "cannot write the output: no space left on device"
            }
            Failure::Write(_) => "cannot write the output",
            Failure::OutputLimit => {
                "too much output: the program writes more than --max-output allows"
            }
            Failure::TimeLimit => {
                "out of time: the program runs for longer than --time-limit allows"
            }
            Failure::MemoryLimit => {
                "out of memory: the program needs more than --max-memory allows"
            }
            Failure::NoMemory => {
                "out of memory: the system has no more to give, though --max-memory allows it"
            }
        };
        format!("error: {message}\n")
    }
}

fn fall(shape: Shape, wall: Wall) -> String {
    match shape {
        Shape::Grid(_) => {
            let edge = ["west", "east", "south", "north"][wall as usize];
            format!("this step leaves the grid by its {edge} edge")
        }
        _ if wall.is_upper() => "this step leaves the tape after its last cell".into(),
        _ => "this step leaves the tape before its first cell".into(),
    }
}

pub fn dropped_sevenits(count: u8) -> String {
    let some = if count == 1 { "1 sevenit was" } else { "2 sevenits were" };
    format!(
        "warning: {some} dropped at exit, because a byte takes 3\n\
        help: if each `:` should write a whole byte, build with `--semantics original`\n"
    )
}

/// Says why a program that lasts is still being interpreted.
pub fn note_on(obstacle: &Error) -> String {
    let (message, help) = (obstacle.diagnostic().message(), obstacle.diagnostic().advice());
    let help = if help.is_empty() { String::new() } else { format!("  = help: {help}\n") };
    format!(
        "note: this program is being interpreted, and would run far faster compiled: {message}\n{help}"
    )
}
