//! Tells a `#` that is a breakpoint from one in prose or in a banner.

use crate::source::{Pos, Source};

/// Those that stand beside a command or alone on their line, and apart from any comment.
pub fn breakpoint_marks(source: &Source, is_command: impl Fn(usize) -> bool) -> Vec<Pos> {
    let mut marks = Vec::new();
    let mut start = source.code_start().index();
    let lines = Vec::from_iter(source.text[start..].split_inclusive('\n'));
    for (number, line) in lines.iter().enumerate() {
        // A lone one between such lines is a blank line of their comment.
        let starts_comment =
            |other: Option<&&str>| other.is_some_and(|it| it.trim_start().starts_with('#'));
        let is_in_comment = starts_comment(lines.get(number + 1))
            || starts_comment(lines.get(number.wrapping_sub(1)));
        for (at, _) in line.match_indices('#') {
            let (before, after) = (line[..at].trim_end(), line[at + 1..].trim_start());
            let previous = before.len().checked_sub(1).map(|index| (index, at - before.len()));
            let next = line.len() - after.len();
            let next = (!after.is_empty()).then_some((next, next - at - 1));

            let mut is_wanted = previous.is_none() && next.is_none() && !is_in_comment;
            let mut is_prose = false;
            for (index, spaces) in previous.into_iter().chain(next) {
                let is_code = is_command(start + index);
                is_wanted |= is_code;
                is_prose |= line.as_bytes()[index] == b'#' || (!is_code && spaces <= 1);
            }
            if is_wanted && !is_prose {
                marks.push(Pos((start + at) as u32));
            }
        }
        start += line.len();
    }
    marks
}
