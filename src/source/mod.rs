//! A program's text, and positions in it.

mod decode;
mod rival;
mod saved;

use std::ops::Range;
use std::sync::OnceLock;

use encoding_rs::Encoding;
pub use rival::Rival;
pub use saved::Saved;

use crate::options::Options;

/// A byte offset into the decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pos(pub u32);

impl Pos {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Lines and columns are counted from 1, in characters.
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
    /// What followed the `!` under `--inline-input`.
    pub inline_input: Vec<u8>,
    /// Another way to read the file, if it looks as if that was meant.
    pub rival: Option<Rival>,
    /// Whether the file is in an encoding that nobody has named, and that is not Unicode.
    has_unknown_encoding: bool,
    landmarks: OnceLock<Vec<Location>>,
}

/// Names that Windows and Python use, without their punctuation, and the WHATWG label of each.
const OTHER_LABELS: &[(&str, &str)] = &[
    ("cp874", "windows-874"),
    ("cp932", "shift_jis"),
    ("shiftjis", "shift_jis"),
    ("cp936", "gbk"),
    ("cp949", "euc-kr"),
    ("euckr", "euc-kr"),
    ("eucjp", "euc-jp"),
    ("cp950", "big5"),
    ("cp65001", "utf-8"),
    ("utf8sig", "utf-8"),
    ("utf16", "utf-16"),
    ("utf16le", "utf-16le"),
    ("utf16be", "utf-16be"),
    ("latin9", "l9"),
];

/// The encoding with this WHATWG label, or with another common spelling of one.
pub fn encoding_named(label: &str) -> Option<&'static Encoding> {
    let bare = label.to_ascii_lowercase().replace(['-', '_', ' '], "");
    let other = OTHER_LABELS.iter().find(|pair| pair.0 == bare).map_or("", |pair| pair.1);
    let spellings = [label, &label.replace('_', "-"), &bare, other];
    spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
}

impl Source {
    /// Reads the bytes as they are read without any flag.
    pub fn new(name: &str, bytes: &[u8]) -> Self {
        Self::of_text(name, decode::with_plain_line_ends(decode::decode(bytes, None).0))
    }

    pub fn read(bytes: &[u8], options: &Options) -> Self {
        let named = options.encoding.as_deref().and_then(encoding_named);
        let (mut text, encoding) = decode::decode(bytes, named);
        let (code, inline_input) = match options.inline_input {
            true => decode::split_off_input(&mut text, bytes, encoding),
            false => (bytes, Vec::new()),
        };
        let text = decode::with_plain_line_ends(text);
        let is_guessed =
            named.is_none() && Encoding::for_bom(bytes).is_none() && encoding.is_ascii_compatible();
        let rival = if is_guessed { Rival::of(code, &text) } else { None };
        let has_unknown_encoding = is_guessed && std::str::from_utf8(code).is_err();
        Self { inline_input, rival, has_unknown_encoding, ..Self::of_text(&options.name, text) }
    }

    fn of_text(name: &str, text: String) -> Self {
        let (inline_input, rival, has_unknown_encoding, landmarks) = Default::default();
        Self { name: printable(name), text, inline_input, rival, has_unknown_encoding, landmarks }
    }

    /// Commands may begin only after a first line that starts with `#!`.
    pub fn code_start(&self) -> Pos {
        Pos(if self.text.starts_with("#!") { self.line_around(Pos(0)).end as u32 } else { 0 })
    }

    /// Whether an ASCII character could be the second byte of another, in the encoding that the file really has.
    pub fn may_be_second_byte(&self, pos: Pos) -> bool {
        self.has_unknown_encoding
            && self.text[..pos.index()].ends_with(|last: char| !last.is_ascii())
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
    fn encodings_have_their_common_names() {
        let labels = ["latin-1", "CP932", "cp936", "euc_kr", "UTF-16-LE", "cp1251"];
        let names = labels.map(|label| encoding_named(label).unwrap().name());
        assert_eq!(
            names,
            ["windows-1252", "Shift_JIS", "GBK", "EUC-KR", "UTF-16LE", "windows-1251"]
        );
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
