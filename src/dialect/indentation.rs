//! Guesses from a source's layout which bracket lacks its partner.

use super::{Command, Token};
use crate::source::{Pos, Source};

struct Opener {
    at: Pos,
    /// The indentation of its line.
    indent: usize,
    has_indented_body: bool,
    /// The start of a line that is level with its own again, and so should close it.
    due: Option<Pos>,
}

/// The first bracket that is still open where the indentation has it closed, and the line that shows this.
pub fn first_misfit(source: &Source, tokens: &[Token]) -> Option<(Pos, Pos)> {
    let mut open: Vec<Opener> = Vec::new();
    let (mut line, mut indent, mut innermost_at_line_start) = (0..0, 0, 0);
    for &Token { command, at, .. } in tokens {
        if at.index() >= line.end {
            if let Some(Opener { at: opener, due: Some(due), .. }) =
                open.get(innermost_at_line_start)
            {
                return Some((*opener, *due));
            }
            innermost_at_line_start = open.len().saturating_sub(1);
            line = source.line_around(at);
            let text = &source.text[line.clone()];
            indent = text.len() - text.trim_start().len();
            // The first is the one that was never closed, and needs no guess.
            if let [_, .., inner] = open.as_mut_slice() {
                if indent < inner.indent {
                    return Some((inner.at, at));
                }
                inner.due = (indent == inner.indent && inner.has_indented_body).then_some(at);
                inner.has_indented_body |= indent > inner.indent;
            }
        }
        match command {
            Command::Open(_) => {
                open.push(Opener { at, indent, has_indented_body: false, due: None })
            }
            Command::Close(_) => _ = open.pop(),
            _ => {}
        }
    }
    None
}
