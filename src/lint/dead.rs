//! The code that cannot run, which is where comments are written.

use std::ops::Range;

use crate::dialect::{Command, Control, Token};
use crate::machine::Machine;
use crate::source::Pos;

/// What lies strictly between the ends of each span. In order, and without those inside others.
pub struct DeadCode(Vec<Range<Pos>>);

impl DeadCode {
    /// The loops that come before any cell has changed, or straight after another, or that `may_run` rules out;
    /// and the rest of a block after a loop that is `never_passed`, which is sorted.
    pub fn among(
        tokens: &[Token],
        machine: &Machine,
        may_run: impl Fn(Pos) -> bool,
        never_passed: &[Pos],
    ) -> Self {
        let mut spans: Vec<Range<Pos>> = Vec::new();
        let (mut is_blank, mut has_stopped) = (machine.exit_value == 0, false);
        let mut open = Vec::new();
        let mut rest = tokens.iter();
        while let Some(&Token { command, at, .. }) = rest.next() {
            match command {
                Command::Open(bracket) => {
                    let is_skipped =
                        bracket.control != Control::DoWhile && (is_blank || has_stopped);
                    if is_skipped || !may_run(at) {
                        spans.push(at..skip_to_close(&mut rest));
                        rest.next();
                    } else {
                        open.push(at);
                        (is_blank, has_stopped) = (false, false);
                    }
                }
                Command::Close(bracket) => {
                    has_stopped = bracket.control != Control::If;
                    if open.pop().is_some_and(|opener| never_passed.binary_search(&opener).is_ok())
                    {
                        spans.push(at..skip_to_close(&mut rest));
                    }
                }
                _ => (is_blank, has_stopped) = (is_blank && command.keeps_cells(), false),
            }
        }
        Self(spans)
    }

    /// What the brackets alone show. They need not match.
    pub fn evident(tokens: &[Token], machine: &Machine) -> Self {
        Self::among(tokens, machine, |_| true, &[])
    }

    /// Whether the loop that opens here is reached, but never entered.
    pub fn skips(&self, opener: Pos) -> bool {
        self.0.binary_search_by_key(&opener, |span| span.start).is_ok()
    }

    pub fn contains(&self, at: Pos) -> bool {
        let next = self.0.partition_point(|span| span.end <= at);
        self.0.get(next).is_some_and(|span| span.start < at)
    }
}

/// Goes up to the bracket that closes the current block, or to the end, and returns its place.
fn skip_to_close(rest: &mut std::slice::Iter<Token>) -> Pos {
    let mut depth = 0;
    while let Some(token) = rest.as_slice().first() {
        match token.command {
            Command::Close(_) if depth == 0 => return token.at,
            Command::Close(_) => depth -= 1,
            Command::Open(_) => depth += 1,
            _ => {}
        }
        rest.next();
    }
    Pos(u32::MAX)
}

/// Leaves out the loops that hold comments, whose commands would mislead.
pub fn without_dead_loops(tokens: &[Token], machine: &Machine) -> Vec<Token> {
    let (dead, partners) = (DeadCode::evident(tokens, machine), crate::dialect::partners(tokens));
    let (mut live, mut next) = (Vec::new(), 0);
    while let Some(&token) = tokens.get(next) {
        let closer = partners[next] as usize;
        let is_skipped = closer > next && dead.skips(token.at);
        if !is_skipped {
            live.push(token);
        }
        next = if is_skipped { closer } else { next } + 1;
    }
    live
}
