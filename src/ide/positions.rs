//! Places as the protocol counts them: lines, and code units within a line.

use serde::{Deserialize, Serialize};

use crate::source::Location;

pub const BYTE_ORDER_MARK: &str = "\u{FEFF}";

#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Deserialize, Serialize)]
pub struct Position {
    pub line: u32,
    pub character: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, Serialize)]
pub enum Units {
    #[serde(rename = "utf-8")]
    Utf8,
    #[default]
    #[serde(rename = "utf-16")]
    Utf16,
    #[serde(rename = "utf-32")]
    Utf32,
}

impl Units {
    /// A whole character counts at its first byte.
    pub fn at_byte(self, byte: u8) -> u32 {
        match (self, byte) {
            (Units::Utf8, _) => 1,
            (_, 0x80..0xC0) => 0,
            (Units::Utf16, 0xF0..) => 2,
            _ => 1,
        }
    }
}

/// Goes through a text once, so that many places cost no more than one. It cannot go back.
#[derive(Clone)]
pub struct Ruler<'a> {
    text: &'a str,
    units: Units,
    offset: usize,
    position: Position,
}

impl<'a> Ruler<'a> {
    pub fn new(text: &'a str, units: Units) -> Self {
        Self { text, units, offset: 0, position: Position::default() }
    }

    /// Allows for a text that has lost so many units from its start.
    pub fn starting_at(self, character: u32) -> Self {
        Self { position: Position { line: 0, character }, ..self }
    }

    pub fn position_of(&mut self, offset: usize) -> Position {
        while self.offset < offset.min(self.text.len()) {
            self.step();
        }
        self.position
    }

    pub fn range_of(&mut self, span: std::ops::Range<usize>) -> Range {
        Range { start: self.position_of(span.start), end: self.position_of(span.end) }
    }

    /// A place beyond the end of its line or of the text is that end, and one within a character follows it.
    pub fn offset_of(&mut self, wanted: Position) -> usize {
        while let Some(byte) = self.text.as_bytes().get(self.offset) {
            let ends_wanted_line = self.position.line >= wanted.line && b"\r\n".contains(byte);
            if ends_wanted_line
                || (self.position >= wanted && self.text.is_char_boundary(self.offset))
            {
                break;
            }
            self.step();
        }
        self.offset
    }

    fn step(&mut self) {
        let bytes = self.text.as_bytes();
        match bytes[self.offset] {
            b'\r' if bytes.get(self.offset + 1) == Some(&b'\n') => {}
            b'\r' | b'\n' => {
                self.position = Position { line: self.position.line + 1, character: 0 }
            }
            byte => self.position.character += self.units.at_byte(byte),
        }
        self.offset += 1;
    }
}

/// Returns the range of the character at each location. They must be in order.
pub fn ranges_at(
    text: &str,
    locations: impl IntoIterator<Item = Location>,
    units: Units,
) -> Vec<Range> {
    let (mut in_characters, mut in_units) =
        (Ruler::new(text, Units::Utf32), Ruler::new(text, units));
    let mut ranges = Vec::new();
    for Location { line, column } in locations {
        let mark = u32::from(line == 1 && text.starts_with(BYTE_ORDER_MARK));
        let [start, end] = [column - 1, column].map(|before| {
            in_characters.offset_of(Position { line: line - 1, character: mark + before })
        });
        ranges.push(in_units.range_of(start..end));
    }
    // Two commands may share a character, and the second then has an empty range.
    ranges.dedup_by(|later, earlier| later.start == later.end && later.end == earlier.end);
    ranges
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unit_and_line_end_is_counted_both_ways() {
        let text = "a\r\nb\rc\né字😀+\r\n";
        let plus = text.find('+').unwrap();
        for (units, character) in [(Units::Utf8, 9), (Units::Utf16, 4), (Units::Utf32, 3)] {
            let (ruler, position) = (Ruler::new(text, units), Position { line: 3, character });
            assert_eq!(ruler.clone().position_of(plus), position);
            assert_eq!(ruler.clone().offset_of(position), plus);
        }
        let offset = |line, character| {
            Ruler::new(text, Units::Utf16).offset_of(Position { line, character })
        };
        assert_eq!([offset(0, 9), offset(3, 3), offset(9, 0)], [1, plus, text.len()]);
    }
}
