//! A program's text, and positions in it.

mod decode;

use std::ops::Range;
use std::sync::OnceLock;

/// A byte offset into the decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pos(pub u32);

impl Pos {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Counted from 1, in characters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Location {
    pub line: u32,
    pub column: u32,
}

impl std::fmt::Display for Location {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// Bytes between remembered locations, so that a look-up is quick even on a very long line.
const LANDMARK_SPACING: usize = 128;

pub struct Source {
    pub name: String,
    /// Every line end is `\n`.
    pub text: String,
    landmarks: OnceLock<Vec<Location>>,
}

impl Source {
    pub fn new(name: &str, bytes: &[u8]) -> Self {
        Self { name: printable(name), text: decode::decode(bytes), landmarks: OnceLock::new() }
    }

    /// Where commands may begin: after a first line that starts with `#!`.
    pub fn code_start(&self) -> Pos {
        Pos(if self.text.starts_with("#!") { self.line_around(Pos(0)).end as u32 } else { 0 })
    }

    pub fn char_at(&self, pos: Pos) -> Option<char> {
        self.text[pos.index()..].chars().next()
    }

    /// The line that holds `pos`, without its line end.
    pub fn line_around(&self, pos: Pos) -> Range<usize> {
        let (before, after) = self.text.split_at(pos.index());
        let start = before.rfind('\n').map_or(0, |i| i + 1);
        start..pos.index() + after.find('\n').unwrap_or(after.len())
    }

    /// The start of what is left of a line.
    pub fn excerpt_from(&self, pos: Pos) -> String {
        const LENGTH: usize = 72;
        let rest: String =
            self.text[pos.index()..].chars().take(LENGTH).take_while(|&c| c != '\n').collect();
        printable(rest.replace('\t', " ").trim_end())
    }

    pub fn locate(&self, pos: Pos) -> Location {
        let bytes = self.text.as_bytes();
        let landmarks = self.landmarks.get_or_init(|| {
            let mut landmarks = vec![Location { line: 1, column: 1 }];
            for chunk in bytes.chunks(LANDMARK_SPACING) {
                landmarks.push(advance(landmarks[landmarks.len() - 1], chunk));
            }
            landmarks
        });
        let landmark = pos.index() / LANDMARK_SPACING;
        advance(landmarks[landmark], &bytes[landmark * LANDMARK_SPACING..pos.index()])
    }
}

fn advance(from: Location, utf8: &[u8]) -> Location {
    utf8.iter().fold(from, |at, byte| match byte {
        b'\n' => Location { line: at.line + 1, column: 1 },
        0x80..0xC0 => at,
        _ => Location { column: at.column + 1, ..at },
    })
}

/// Keeps control characters, and those that reorder text, out of terminals and emitted comments.
pub fn printable(text: &str) -> String {
    let reorders = |c: char| matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    text.replace(|c: char| c.is_control() || reorders(c), "\u{FFFD}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters_on_long_lines() {
        let source = Source::new("", format!("a\r\nb\r{}]", "é".repeat(1000)).as_bytes());
        let last = Pos(source.text.len() as u32 - 1);
        assert_eq!(source.locate(last).to_string(), "3:1001");
    }

    #[test]
    fn only_a_first_line_is_a_shebang() {
        let text = |bytes| {
            let source = Source::new("", bytes);
            source.text[source.code_start().index()..].to_owned()
        };
        assert_eq!(text(b"#!bfc -O0\r+"), "\n+");
        assert_eq!(text(b"#!bfc -O0"), "");
        assert_eq!(text(b"\n#!-"), "\n#!-");
    }
}
