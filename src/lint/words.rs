//! Finds commands that were written as prose: letters in words, and the punctuation of sentences.

use super::Text;
use crate::dialect::singly;
use crate::source::Pos;

impl Text<'_> {
    /// A command is within a word if its run of letters has one that is nothing like a command.
    pub fn commands_in_words(&self) -> Vec<Pos> {
        let text = &self.source.text;
        let is_prose = |letter: char| !self.is_command(letter) && self.meant_by(letter).is_none();
        let mut found = Vec::new();
        let (mut word_end, mut word_is_prose) = (0, false);
        for token in self
            .tokens
            .iter()
            .filter(|token| text.as_bytes()[token.at.index()].is_ascii_alphabetic())
        {
            if token.at.index() >= word_end {
                let (before, after) = text.split_at(token.at.index());
                let start = before.trim_end_matches(char::is_alphabetic).len();
                word_end = text.len() - after.trim_start_matches(char::is_alphabetic).len();
                let word = &text[start..word_end];
                word_is_prose = word.chars().any(is_prose);
            }
            if word_is_prose {
                found.extend(singly(&[*token]).map(|letter| letter.at));
            }
        }
        found
    }

    /// Marks that end a word, where another word stands next to that.
    pub fn punctuation(&self) -> Vec<Pos> {
        let text = &self.source.text;
        let mut found = Vec::new();
        for token in
            self.tokens.iter().filter(|token| b",.:;".contains(&text.as_bytes()[token.at.index()]))
        {
            let (before, after) = (&text[..token.at.index()], &text[token.at.index() + 1..]);
            let before_word = before.trim_end_matches(char::is_alphabetic);
            let is_word =
                before[before_word.len()..].chars().any(|letter| !self.is_command(letter));
            let follows_word = before_word
                .strip_suffix(' ')
                .is_some_and(|rest| rest.ends_with(char::is_alphabetic));
            let leads_word =
                after.strip_prefix(' ').is_some_and(|rest| rest.starts_with(char::is_alphabetic));
            let ends_line = after.chars().find(|&next| next != ' ').is_none_or(|next| next == '\n');
            if is_word
                && (leads_word || (follows_word && ends_line))
                && found.last() != Some(&token.at)
            {
                found.push(token.at);
            }
        }
        found
    }
}
