//! Cuts the source into rows, looking only at the text near them: a line may be the whole of a large file.

use crate::source::{Pos, Source};

pub struct Rows<'a> {
    pub source: &'a Source,
    /// In characters.
    pub width: usize,
}

impl<'a> Rows<'a> {
    fn column_of(&self, at: Pos) -> usize {
        (self.source.locate(at).column as usize - 1) % self.width
    }

    pub fn start_of(&self, at: Pos) -> Pos {
        let earlier = self.source.text[..at.index()].char_indices().rev().take(self.column_of(at));
        earlier.last().map_or(at, |(index, _)| Pos(index as u32))
    }

    /// The row that starts here, with any line end.
    pub fn text(&self, start: Pos) -> &'a str {
        let rest = &self.source.text[start.index()..];
        let row = &rest[..rest.char_indices().nth(self.width).map_or(rest.len(), |(end, _)| end)];
        row.split_inclusive('\n').next().unwrap_or_default()
    }

    pub fn starts_from(&self, top: Pos) -> impl Iterator<Item = Pos> {
        std::iter::successors(Some(top), |&start| self.after(start))
    }

    fn after(&self, start: Pos) -> Option<Pos> {
        let text = self.text(start);
        let is_full = text.ends_with('\n') || text.chars().count() == self.width;
        is_full.then_some(Pos(start.0 + text.len() as u32))
    }

    fn before(&self, start: Pos) -> Option<Pos> {
        let (last, _) = self.source.text[..start.index()].char_indices().next_back()?;
        Some(self.start_of(Pos(last as u32)))
    }

    /// The place so many rows down, or as near as there is one.
    pub fn moved(&self, at: Pos, down: i64) -> Pos {
        let mut start = self.start_of(at);
        for _ in 0..down.abs() {
            start = if down > 0 { self.after(start) } else { self.before(start) }.unwrap_or(start);
        }
        let characters = self.text(start).char_indices().take(self.column_of(at) + 1);
        Pos(start.0 + characters.last().map_or(0, |(index, _)| index as u32))
    }
}
