//! Guesses from a source's layout which bracket lacks its partner.

use super::{Command, Token};
use crate::source::{Pos, Source};

/// The first opening bracket to be closed by one that starts a line further left, and that one.
pub fn first_misfit(source: &Source, tokens: &[Token]) -> Option<(Pos, Pos)> {
    let mut open = Vec::new();
    let (mut line, mut indent) = (0..0, 0);
    for &Token { command, at, .. } in tokens {
        if at.index() >= line.end {
            line = source.line_around(at);
            let text = &source.text[line.clone()];
            indent = text.len() - text.trim_start().len();
        }
        match command {
            Command::Open(_) => open.push((at, indent)),
            Command::Close(_) => {
                let (opener, its_indent) = open.pop()?;
                if at.index() == line.start + indent && indent < its_indent {
                    return Some((opener, at));
                }
            }
            _ => {}
        }
    }
    None
}
