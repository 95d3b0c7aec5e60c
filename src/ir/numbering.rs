//! Numbers a source's commands in order. Loops with the same commands then differ by a constant, whatever their
//! layout and comments, so one block can name the steps of them all.

use crate::dialect::Token;
use crate::source::Pos;

#[derive(Default)]
pub struct Numbering {
    /// The first number and place of each run of commands that stand side by side.
    pub runs: Vec<(i32, Pos)>,
}

impl Numbering {
    pub fn of(tokens: &[Token]) -> Self {
        let (mut runs, mut number, mut next) = (Vec::new(), 0, None);
        for token in tokens {
            runs.extend((next != Some(token.at)).then_some((number, token.at)));
            number += token.length() as i32;
            next = Some(Pos(token.at.0 + token.length()));
        }
        Self { runs }
    }

    pub fn place_of(&self, number: i32) -> Pos {
        let (first, at) = self.runs[self.runs.partition_point(|run| run.0 <= number) - 1];
        Pos(at.0 + number.abs_diff(first))
    }
}
