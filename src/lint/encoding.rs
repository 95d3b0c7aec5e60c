//! Finds where a source would mean something else in the encoding that it seems to have.

use super::Text;
use crate::source::Pos;

impl Text<'_> {
    /// Commands that are half a character there, and lines on which the two disagree about a comment mark.
    pub fn misreadings(&self) -> Vec<Pos> {
        let Some(rival) = &self.source.rival else { return Vec::new() };
        let mark = self.language().comment_mark;
        let is_marked = |line: &str| mark.is_some_and(|mark| line.contains(mark));
        let (mut found, mut start) = (Vec::new(), 0);
        for (line, rivals) in
            self.source.text.split_inclusive('\n').zip(rival.text.split_inclusive('\n'))
        {
            let place = |index: usize| Pos((start + index) as u32);
            match (is_marked(line), is_marked(rivals)) {
                (true, true) => {}
                (false, true) => found.extend(line.find(|c| self.is_command(c)).map(place)),
                (true, false) if !rivals.contains(|c| self.is_command(c)) => {}
                (true, false) => found.extend(mark.and_then(|mark| line.find(mark)).map(place)),
                (false, false) => {
                    let [first, last] = [0, line.len()]
                        .map(|end| rival.second_bytes.partition_point(|&at| at < place(end)));
                    let is_run =
                        |at: &&Pos| self.source.char_at(**at).is_some_and(|c| self.is_command(c));
                    found.extend(rival.second_bytes[first..last].iter().filter(is_run));
                }
            }
            start += line.len();
        }
        found.retain(|&at| at >= self.source.code_start());
        found
    }

    pub fn encoding_help(&self) -> String {
        let name = self.source.rival.as_ref().map_or("", |rival| rival.name);
        format!("if the file is in {name}, give `{}`", self.encoding_flag())
    }

    pub fn encoding_flag(&self) -> String {
        let name = self.source.rival.as_ref().map_or("", |rival| rival.name);
        format!("--encoding {}", name.to_lowercase())
    }
}
