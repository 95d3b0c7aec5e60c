//! What the commands alone show: their kinds, and which brackets belong together.

use std::ops::Range;

use serde::Serialize;

use super::Reading;
use crate::dialect::Command;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Colour {
    Comment,
    Arithmetic,
    Step,
    Turn,
    Level,
    Stream,
    Bracket,
    Inspection,
}

/// Each [`Colour`] has one of the protocol's own types, so that every theme knows it.
pub const TOKEN_TYPES: [&str; 8] =
    ["comment", "number", "function", "type", "macro", "string", "keyword", "decorator"];

pub fn colour_of(command: Command) -> Colour {
    use Command::*;
    match command {
        Add(_) | Double | Square | Halve | Parity => Colour::Arithmetic,
        Step { .. } => Colour::Step,
        Turn(_) => Colour::Turn,
        Enter | Leave => Colour::Level,
        Read | Write | Newline => Colour::Stream,
        Open(_) | Close(_) => Colour::Bracket,
        ShowPosition | ShowCell => Colour::Inspection,
    }
}

/// Returns about the first `most` stretches of one colour that touch `wanted`. None spans lines.
pub fn coloured(
    reading: &Reading,
    wanted: Range<usize>,
    most: usize,
) -> Vec<(Range<usize>, Colour)> {
    let (text, tokens) = (&reading.source.text, &reading.tokens);
    let first = tokens.partition_point(|token| token.span(text).end <= wanted.start);
    let (mut stretches, mut done) = (Vec::new(), wanted.start);
    let mut last_start = None;
    for token in tokens[first..].iter().take_while(|token| token.at.index() < wanted.end) {
        // One character may be several commands, of which the first tells most.
        if last_start.replace(token.at) == Some(token.at) {
            continue;
        }
        let (span, colour) = (token.span(text), colour_of(token.command));
        push_comments(text, done.min(span.start)..span.start, most, &mut stretches);
        done = span.end;
        match stretches.last_mut() {
            Some((last, same)) if last.end == span.start && *same == colour => last.end = span.end,
            _ => stretches.push((span, colour)),
        }
        if stretches.len() >= most {
            return stretches;
        }
    }
    push_comments(text, done.min(wanted.end)..wanted.end, most, &mut stretches);
    stretches
}

fn push_comments(
    text: &str,
    span: Range<usize>,
    most: usize,
    out: &mut Vec<(Range<usize>, Colour)>,
) {
    let mut start = span.start;
    for line in text[span].split_inclusive('\n') {
        let words = start + line.len() - line.trim_start().len()..start + line.trim_end().len();
        if !words.is_empty() && out.len() < most {
            out.push((words, Colour::Comment));
        }
        start += line.len();
    }
}

/// The bracket at the cursor, or else just before it, and its partner.
pub fn bracket_and_partner(reading: &Reading, cursor: usize) -> Option<[usize; 2]> {
    [cursor, cursor.saturating_sub(1)].into_iter().find_map(|offset| {
        let token = reading.tokens.binary_search_by_key(&offset, |token| token.at.index()).ok()?;
        let partner = reading.partners[token] as usize;
        (partner != token).then(|| reading.brackets([token, partner]))
    })
}

/// The first and last lines of each loop, without that of its closer, which may open the next.
pub fn folds(reading: &Reading) -> impl Iterator<Item = [u32; 2]> {
    let line = |token: usize| reading.source.locate(reading.tokens[token].at).line - 1;
    let spans =
        reading.loops().map(move |[opener, closer]| [line(opener), line(closer).saturating_sub(1)]);
    spans.filter(|[first, last]| first < last)
}
