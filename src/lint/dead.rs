//! The loops that cannot be entered, which is how comments are written.

use std::ops::Range;

use crate::dialect::{Command, Control, Token};
use crate::machine::Machine;
use crate::source::Pos;

/// In order, and without those inside others.
#[derive(Default)]
pub struct DeadLoops(Vec<Range<Pos>>);

impl DeadLoops {
    /// Those that come before any cell has changed, or straight after another, or that `may_run` rules out.
    pub fn among(tokens: &[Token], machine: &Machine, may_run: impl Fn(Pos) -> bool) -> Self {
        let mut spans: Vec<Range<Pos>> = Vec::new();
        let (mut is_blank, mut has_stopped, mut depth) = (machine.stop == 0, false, 0);
        let mut start = Pos(0);
        for &Token { command, at, .. } in tokens {
            match command {
                Command::Open(_) if depth > 0 => depth += 1,
                Command::Close(_) if depth > 0 => {
                    depth -= 1;
                    spans.extend((depth == 0).then_some(start..at));
                }
                _ if depth > 0 => {}
                Command::Open(bracket) => {
                    let is_skipped =
                        bracket.control != Control::DoWhile && (is_blank || has_stopped);
                    match is_skipped || !may_run(at) {
                        true => (start, depth) = (at, 1),
                        false => (is_blank, has_stopped) = (false, false),
                    }
                }
                Command::Close(bracket) => has_stopped = bracket.control != Control::If,
                _ => (is_blank, has_stopped) = (is_blank && command.keeps_cells(), false),
            }
        }
        Self(spans)
    }

    pub fn hold(&self, at: Pos) -> bool {
        let next = self.0.partition_point(|span| span.end <= at);
        self.0.get(next).is_some_and(|span| span.start < at)
    }
}
