//! A source that is open in the editor.

use std::path::PathBuf;

use ropey::Rope;
use serde::Deserialize;

use super::OptionsOf;
use crate::error::Error;
use crate::ide::positions::{Position, Range, Units};
use crate::options::Options;

/// Copies share their text, and a change takes time in proportion to its own size.
#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Document {
    pub uri: String,
    #[serde(default)]
    language_id: String,
    #[serde(default)]
    pub version: i64,
    /// Tells each state of a document from all others, whatever versions the client gives.
    #[serde(skip)]
    pub revision: u64,
    #[serde(deserialize_with = "rope")]
    text: Rope,
}

fn rope<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Rope, D::Error> {
    String::deserialize(deserializer).map(Rope::from)
}

#[derive(Deserialize)]
pub struct Change {
    /// All of the text, if there is none.
    range: Option<Range>,
    text: String,
}

impl Document {
    pub fn apply(&mut self, Change { range, text }: Change, units: Units) {
        let Some(range) = range else { return self.text = text.into() };
        let start = character_at(&self.text, range.start, units);
        self.text.remove(start..character_at(&self.text, range.end, units).max(start));
        self.text.insert(start, &text);
    }

    /// Returns the text in one piece, and the options that it is read with.
    pub fn read(&self, options_of: OptionsOf) -> (String, Result<Options, Error>) {
        let path = self.uri.split(['?', '#']).next().unwrap_or_default();
        let name = PathBuf::from(percent_decoded(path.rsplit('/').next().unwrap_or_default()));
        let text = String::from(&self.text);
        let options = options_of(&name, &self.language_id, text.as_bytes());
        // The editor has done the decoding.
        (text, options.map(|options| Options { encoding: Some("utf-8".into()), ..options }))
    }
}

/// The index of a character, by the rules of [`crate::ide::positions::Ruler::offset_of`].
fn character_at(text: &Rope, position: Position, units: Units) -> usize {
    let Some(line) = text.get_line(position.line as usize) else { return text.len_chars() };
    let line_end = line.chars_at(line.len_chars()).reversed().take_while(|c| "\r\n".contains(*c));
    let (mut low, mut high) = (0, line.len_chars() - line_end.count());
    while low < high {
        let middle = low.midpoint(high);
        let units_before = match units {
            Units::Utf8 => line.char_to_byte(middle),
            Units::Utf16 => line.char_to_utf16_cu(middle),
            Units::Utf32 => middle,
        };
        if units_before < position.character as usize {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    text.line_to_char(position.line as usize) + low
}

fn percent_decoded(name: &str) -> String {
    let mut parts = name.split('%');
    let mut bytes = Vec::from(parts.next().unwrap_or_default());
    for part in parts {
        match part.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([&[byte], &part.as_bytes()[2..]].concat()),
            None => bytes.extend([b"%", part.as_bytes()].concat()),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ide::positions::Ruler;

    #[test]
    fn changes_and_questions_agree_about_every_position() {
        let text = "a\r\nb\rc\n\né字😀+\u{2028}\u{B}x\r\n";
        for units in [Units::Utf8, Units::Utf16, Units::Utf32] {
            for place in 0..8 * 20 {
                let position = Position { line: place / 20, character: place % 20 };
                let rope = Rope::from(text);
                let offset = rope.char_to_byte(character_at(&rope, position, units));
                assert_eq!(offset, Ruler::new(text, units).offset_of(position), "{position:?}");
            }
        }
    }

    #[test]
    fn a_change_does_not_copy_the_document() {
        let text = "+>\n".repeat(100_000).into();
        let (uri, language_id) = Default::default();
        let mut document = Document { uri, language_id, version: 0, revision: 0, text };
        let (start, _being_checked) = (Position { line: 90_000, character: 0 }, document.clone());
        let change = Change { range: Some(Range { start, end: start }), text: "  ".into() };
        let bytes = crate::testing::allocator::bytes_for(|| document.apply(change, Units::Utf16));
        assert!(bytes < 20_000, "{bytes} bytes");
    }
}
