//! Finds commands that were written as prose: letters in words, and the punctuation of sentences.

use super::Text;
use crate::dialect::singly;
use crate::source::Pos;

/// Those that prose has between two words, with spaces and without.
const SPACED_MARKS: &[&str] = &["->", "<-", "=>", ","];
const JOINING_MARKS: &[&str] = &["->", "-", "+", ",", ".", "[", "^", "*", "/", ":", ";"];
/// A name or a number stands after the first of these, or before the second, even at the end or the start of a line.
const WORDS_BEFORE_NOUNS: &[&str] =
    &["add", "and", "at", "by", "for", "from", "in", "is", "of", "or", "than", "the"];
const WORDS_AFTER_NOUNS: &[&str] =
    &["and", "becomes", "counts", "has", "holds", "is", "means", "or", "was"];
/// A longer run of letters that are all commands is taken for code.
const MAX_LONE_WORD: usize = 4;
/// Bounds the search for a word's ends.
const MAX_WORD: usize = 40;

impl Text<'_> {
    /// The letters and digits that are commands, but are part of a word or are a word of a sentence.
    pub fn commands_in_words(&self) -> Vec<Pos> {
        let text = &self.source.text;
        let mut found = Vec::new();
        let (mut word_end, mut word_is_prose) = (0, false);
        for token in self.tokens {
            let at = token.at.index();
            if !text.as_bytes()[at].is_ascii_alphanumeric() {
                continue;
            }
            if at >= word_end {
                let start = text[..at].trim_end_matches(char::is_alphanumeric).len();
                word_end = text.len() - text[at..].trim_start_matches(char::is_alphanumeric).len();
                let word = &text[start..word_end];
                word_is_prose = self.has_prose(word)
                    || (word.len() <= MAX_LONE_WORD
                        && self.is_in_sentence(&text[..start], &text[word_end..]));
            }
            if word_is_prose {
                found.extend(singly(&[*token]).map(|letter| letter.at));
            }
        }
        found
    }

    /// Whether a word has a character that is nothing like a command.
    fn has_prose(&self, word: &str) -> bool {
        word.chars().any(|c| !self.is_command(c) && self.meant_by(c).is_none())
    }

    /// Whether what stands between two texts reads as a word. With words on one side only, it is usually a command
    /// and its comment.
    fn is_in_sentence(&self, before: &str, after: &str) -> bool {
        let previous = before.strip_suffix(' ').map_or("", last_word);
        let next = after.strip_prefix(' ').map_or("", first_word);
        let is_among =
            |words: &[&str], word: &str| words.iter().any(|it| it.eq_ignore_ascii_case(word));
        let stands_alone = before.chars().next_back().is_none_or(char::is_whitespace)
            && after.chars().next().is_none_or(char::is_whitespace);
        (self.has_prose(previous) && self.has_prose(next))
            || (stands_alone
                && (is_among(WORDS_BEFORE_NOUNS, previous) || is_among(WORDS_AFTER_NOUNS, next)))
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
            if is_amid {
                found.push(token.at);
            }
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

    /// Marks that end a word of a sentence, or a label such as `Output:`.
    fn marks_after_words(&self) -> Vec<Pos> {
        let text = &self.source.text;
        let mut found = Vec::new();
        for token in self.tokens {
            let (at, mark) = (token.at.index(), text.as_bytes()[token.at.index()]);
            if !b",.:;".contains(&mark) || found.last() == Some(&token.at) {
                continue;
            }
            let (word, after) = (last_word(&text[..at]), &text[at + 1..]);
            let before = &text[..at - word.len()];
            let follows_word =
                before.strip_suffix(' ').is_some_and(|it| it.ends_with(char::is_alphabetic));
            let leads_word =
                after.strip_prefix(' ').is_some_and(|it| it.starts_with(char::is_alphabetic));
            let ends_line =
                after.trim_start_matches(' ').chars().next().is_none_or(|next| next == '\n');
            let is_label = b":;".contains(&mark)
                && before.chars().next_back().is_none_or(char::is_whitespace)
                && after.chars().next().is_none_or(char::is_whitespace);
            let is_prose = match word.ends_with(char::is_alphabetic) {
                true => leads_word || (follows_word && ends_line) || (is_label && word.len() > 1),
                // Code often numbers its cells, as in `3.`, so a number needs more around it.
                false => follows_word && (leads_word || is_label),
            };
            if is_prose && word.chars().any(|c| !self.is_command(c)) {
                found.push(token.at);
            }
        }
        found
    }
}

fn first_word(text: &str) -> &str {
    &text[..text.len() - text.trim_start_matches(char::is_alphanumeric).len()]
}

fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(char::is_alphanumeric).len()..]
}
