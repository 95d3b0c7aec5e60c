//! Writes pieces in each dialect's commands.

use super::Piece::{self, *};
use super::Vector;
use crate::options::Dialect;

pub struct Writer {
    pub dialect: Dialect,
    /// Without these, programs would seldom get the faster kinds of storage.
    pub turns_freely: bool,
    pub changes_level: bool,
    pub text: String,
}

impl Writer {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, turns_freely: true, changes_level: true, text: String::new() }
    }

    pub fn pieces(&mut self, pieces: &[Piece]) {
        pieces.iter().for_each(|piece| self.piece(piece));
    }

    fn piece(&mut self, piece: &Piece) {
        match piece {
            Add(amount) => self.run("+", "-", *amount),
            Go(place) => self.go(*place),
            Raw("^" | "v") if !self.turns_freely => {}
            Raw(commands) => self.commands(commands),
            At(place, body) => {
                self.go(*place);
                self.pieces(body);
                self.go(place.map(|distance| -distance));
            }
            Visit(is_down, body) => {
                self.commands(if *is_down { ";" } else { ":" });
                self.pieces(body);
                self.commands(if *is_down { ":" } else { ";" });
            }
            Turned(by, body) => {
                self.run("^", "v", *by);
                self.pieces(body);
                self.run("^", "v", -by);
            }
            Loop(bracket, body) => {
                let (open, close) = [("[", "]"), ("{", "}"), ("(", ")")][usize::from(*bracket)];
                self.commands(open);
                self.pieces(body);
                self.commands(close);
            }
            Sequence(pieces) => self.pieces(pieces),
        }
    }

    fn run(&mut self, up: &str, down: &str, amount: i8) {
        self.commands(&(if amount > 0 { up } else { down }).repeat(amount.unsigned_abs().into()));
    }

    pub fn go(&mut self, [x, y, z]: Vector) {
        self.run(">", "<", x);
        match self.dialect {
            Dialect::Hdbf | Dialect::Inuck => {
                self.run("^>v", "^<v", y);
                self.run("v>^", "v<^", z);
            }
            Dialect::Geofuck => self.run("n", "s", y),
            _ => self.run(">>>>>", "<<<<<", y),
        }
    }

    pub fn commands(&mut self, commands: &str) {
        for command in commands.split_inclusive(|_| true) {
            self.text += match (self.dialect, command) {
                (Dialect::Geofuck, ">") => "e",
                (Dialect::Geofuck, "<") => "w",
                (Dialect::Geofuck, "q") => "^",
                (Dialect::Geofuck, "^" | "v" | ";" | ":") => "",
                (Dialect::Geofuck, _) => command,
                // Each loop is given Brainfuck's meaning, so that it ends as often.
                (Dialect::Brainfog, "[" | "{" | "(") => "5555{555",
                (Dialect::Brainfog, "]" | "}" | ")") => "5555}555",
                (Dialect::Brainfog, "+") => "555",
                (Dialect::Brainfog, "-") => "5555",
                (Dialect::Brainfog, ">") => "v",
                (Dialect::Brainfog, "<") => "^",
                (Dialect::Brainfog, ",") => ";^",
                (Dialect::Brainfog, ".") => ":^",
                (Dialect::Brainfog, "*") => "{vv}",
                (Dialect::Brainfog, "/") => "5555vvv5{^}",
                (Dialect::Brainfog, "%") => "{55v5^}",
                (Dialect::Brainfog, "z") => "{{5}555}",
                (Dialect::Brainfog, _) => "",
                (_, "{" | "(") => "[",
                (_, "}" | ")") => "]",
                (Dialect::Hdbf, "v") => "V",
                (Dialect::Inuck, ";" | ":") if !self.changes_level => "",
                _ => command,
            };
        }
    }
}
