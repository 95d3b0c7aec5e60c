//! Cuts the source into rows, looking only at the text near them: a line may be the whole of a large file.

use ratatui::text::Span;

use crate::source::{Pos, Source};

/// A long line starts a row anew after the characters that would fill this many, whatever their widths.
const ROWS_PER_STRETCH: usize = 32;

pub struct Rows<'a> {
    pub source: &'a Source,
    /// This counts columns of the screen.
    pub width: usize,
}

/// A control character is shown as a sign of one column.
fn columns(character: char) -> usize {
    match character.is_ascii() || character.is_control() {
        true => 1,
        false => Span::raw(&*character.encode_utf8(&mut [0; 4])).width(),
    }
}

impl<'a> Rows<'a> {
    fn characters_into_stretch(&self, at: Pos) -> usize {
        (self.source.locate(at).column as usize - 1) % (ROWS_PER_STRETCH * self.width)
    }

    pub fn start_of(&self, at: Pos) -> Pos {
        let earlier = self.source.text[..at.index()].char_indices().rev();
        let first = earlier.take(self.characters_into_stretch(at)).last();
        let stretch = first.map_or(at, |(index, _)| Pos(index as u32));
        self.starts_from(stretch).take_while(|&start| start <= at).last().unwrap_or(at)
    }

    /// The row that starts here, with any line end.
    pub fn text(&self, start: Pos) -> &'a str {
        let rest = &self.source.text[start.index()..];
        let most = ROWS_PER_STRETCH * self.width - self.characters_into_stretch(start);
        let (mut end, mut used) = (0, 0);
        for character in rest.chars().take(most) {
            used += columns(character);
            if used > self.width && end > 0 {
                break;
            }
            end += character.len_utf8();
            if character == '\n' {
                break;
            }
        }
        &rest[..end]
    }

    pub fn starts_from(&self, top: Pos) -> impl Iterator<Item = Pos> {
        std::iter::successors(Some(top), |&start| self.after(start))
    }

    fn after(&self, start: Pos) -> Option<Pos> {
        let text = self.text(start);
        let end = start.index() + text.len();
        (end < self.source.text.len() || text.ends_with('\n')).then_some(Pos(end as u32))
    }

    fn before(&self, start: Pos) -> Option<Pos> {
        let (last, _) = self.source.text[..start.index()].char_indices().next_back()?;
        Some(self.start_of(Pos(last as u32)))
    }

    /// The place so many rows down, or as near as there is one.
    pub fn moved(&self, at: Pos, down: i64) -> Pos {
        let mut start = self.start_of(at);
        let wanted: usize = self.source.text[start.index()..at.index()].chars().map(columns).sum();
        for _ in 0..down.abs() {
            start = if down > 0 { self.after(start) } else { self.before(start) }.unwrap_or(start);
        }
        let (mut place, mut used) = (start, 0);
        for (index, character) in self.text(start).char_indices() {
            if used <= wanted {
                place = Pos(start.0 + index as u32);
            }
            used += columns(character);
        }
        place
    }
}
