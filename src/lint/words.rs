//! Finds commands that were written as prose: letters in words, and the punctuation of sentences.

use super::Text;
use crate::dialect::singly;
use crate::source::Pos;

/// Those that prose has between two words, with spaces and without.
const SPACED_MARKS: &[&str] = &["->", "<-", "=>", ","];
const JOINING_MARKS: &[&str] = &["->", "-", "+", ",", ".", "["];
/// Bounds the search for a word's ends.
const MAX_WORD: usize = 40;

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

    pub fn punctuation(&self) -> Vec<Pos> {
        let mut found = self.marks_after_words();
        found.extend(self.marks_amid_words());
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Hyphens, sums, arrows, subscripts and commas, as in `well-known`, `64+1`, `x -> y`, `cell[1]` and `a,b`.
    fn marks_amid_words(&self) -> Vec<Pos> {
        let (text, bytes) = (&self.source.text, self.source.text.as_bytes());
        let is_prose = |c: char| c.is_alphanumeric() && !self.is_command(c);
        let may_end_prose = |byte: u8| byte.is_ascii_alphanumeric() || !byte.is_ascii();
        let mut found = Vec::new();
        for token in self.tokens {
            let at = token.at.index();
            // Nearly every command of a large source follows another.
            let follows_text = match bytes[..at] {
                [.., last, b' '] | [.., last] => may_end_prose(last) || last == b'=',
                [] => false,
            };
            if !follows_text || !bytes[at].is_ascii_punctuation() {
                continue;
            }
            let (before, rest) = text.split_at(if bytes[at - 1] == b'=' { at - 1 } else { at });
            let is_spaced = |mark: &&str| {
                let next = rest.strip_prefix(mark).and_then(|after| after.strip_prefix(' '));
                before.strip_suffix(' ').is_some_and(|word| word.ends_with(is_prose))
                    && next.is_some_and(|word| word.starts_with(is_prose))
            };
            let is_joining = |mark: &&str| {
                let next = rest.strip_prefix(mark).filter(|after| after.starts_with(is_prose));
                before.ends_with(is_prose) && next.is_some()
            };
            let is_amid = SPACED_MARKS.iter().any(is_spaced)
                || (JOINING_MARKS.iter().any(is_joining) && self.is_in_prose(before, rest));
            found.extend(is_amid.then_some(token.at));
        }
        found
    }

    /// Whether a run of characters is a word, and not code that names its cells, such as `x[y+x-]`.
    fn is_in_prose(&self, before: &str, rest: &str) -> bool {
        let start = before.chars().rev().take(MAX_WORD).take_while(|c| !c.is_whitespace());
        let end = String::from_iter(rest.chars().take(MAX_WORD).take_while(|c| !c.is_whitespace()));
        let mut word = String::from_iter(start).chars().rev().collect::<String>() + &end;
        word.truncate(word.trim_end_matches([',', '.', ':', ';']).len());
        let is_mark = |c: char| c.is_ascii_punctuation() && self.is_command(c);
        let is_name = |part: &str| {
            !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || "_'=".contains(c))
        };
        let word = word.trim_matches(['(', ')', '"', '\'']);
        match word.split_once('[') {
            Some((name, index)) => is_name(name) && index.strip_suffix(']').is_some_and(is_name),
            None => word.replace("->", "-").split(is_mark).all(is_name),
        }
    }

    /// Marks that end a word, where another word stands next to that.
    fn marks_after_words(&self) -> Vec<Pos> {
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
