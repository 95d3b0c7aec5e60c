//! Keeps a very long program small as it is read, by leaving out the phrases that it has had before.
//!
//! Generators of films and text write millions of commands outside any loop, from a few pieces. Such code is cut into
//! *phrases*: short stretches with whole loops. A phrase that comes again is then one note, in place of its tokens.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::parse::{Scan, each_token};
use super::{Command, Token};
use crate::options::Options;
use crate::source::{Pos, Source};
use crate::tuning::Threshold;

/// Passes see less across the ends of a phrase, so a program has none until it has had this many tokens outside loops.
const UNABRIDGED_TOKENS: Threshold = Threshold::new(1 << 16, 0..=3);
/// A longer phrase would save more, but would come again less often.
const MIN_TOKENS: Threshold = Threshold::new(40, 1..=6);
/// One that is much longer is mostly a loop, and equal loops are shared anyway.
const MAX_TOKENS: usize = 256;

#[derive(Default)]
pub struct Phrases {
    /// Each comes with the token that it stands before, which is not a bracket. They are in order.
    pub notes: Vec<(u32, Note)>,
    pub omitted_tokens: usize,
}

/// Phrases are known by their numbers.
#[derive(Clone, Copy)]
pub enum Note {
    /// These two are around the tokens with which a phrase is first written.
    Begins(u32),
    Ends(u32),
    /// It has been left out here.
    Again(u32, Pos),
}

/// Does what [`super::scan`] does, but leaves out phrases.
pub fn scan_abridged(source: &Source, options: &Options) -> Scan {
    let language = options.dialect.language();
    let is_code = |byte: u8| {
        let is_count = options.repeat_counts && (byte.is_ascii_hexdigit() || b"{}".contains(&byte));
        is_count
            || byte.is_ascii_whitespace()
            || !(language.commands)(byte.into(), options).is_empty()
    };
    let mut abridger = Abridger {
        text: source.text.as_bytes(),
        is_code: std::array::from_fn(|byte| is_code(byte as u8)),
        tokens: Scan::room_for(source),
        phrases: Phrases::default(),
        originals: Vec::new(),
        numbers: FxHashMap::default(),
        start: 0,
        depth: 0,
        outside_loops: 0,
    };
    let flaws = each_token(source, options, |token| abridger.take(token));
    let Abridger { tokens, mut phrases, originals, .. } = abridger;
    phrases.notes.retain(|(_, note)| match *note {
        Note::Begins(number) | Note::Ends(number) => originals[number as usize].comes_again,
        Note::Again(..) => true,
    });
    Scan { tokens, phrases, flaws }
}

struct Original {
    tokens: Range<usize>,
    comes_again: bool,
}

struct Abridger<'a> {
    text: &'a [u8],
    /// Whether each byte is anything but a comment.
    is_code: [bool; 256],
    tokens: Vec<Token>,
    phrases: Phrases,
    originals: Vec<Original>,
    /// The phrase that has each hash.
    numbers: FxHashMap<u64, u32>,
    /// The first token of the phrase that is being read.
    start: usize,
    /// A closer that has no opener makes it negative, and the program is then refused.
    depth: isize,
    outside_loops: usize,
}

impl Abridger<'_> {
    #[inline(always)]
    fn take(&mut self, token: Token) {
        match token.command {
            Command::Open(_) => self.depth += 1,
            Command::Close(_) => self.depth -= 1,
            _ if self.depth == 0 => {
                self.outside_loops += 1;
                if self.tokens.len() - self.start >= MIN_TOKENS.get() {
                    self.end_phrase(token.at);
                    self.start = self.tokens.len();
                }
            }
            _ => {}
        }
        self.tokens.push(token);
    }

    fn end_phrase(&mut self, end: Pos) {
        let phrase = &self.tokens[self.start..];
        if self.outside_loops <= UNABRIDGED_TOKENS.get() || phrase.len() > MAX_TOKENS {
            return;
        }
        // A comment may call for a warning about the commands beside it.
        let text = &self.text[phrase[0].at.index()..end.index()];
        if !text.iter().all(|&byte| self.is_code[usize::from(byte)]) {
            return;
        }
        let (start, fresh) = (self.start as u32, self.originals.len() as u32);
        let number = *self.numbers.entry(hash_of(phrase, self.text)).or_insert(fresh);
        let Some(original) = self.originals.get_mut(number as usize) else {
            let end = self.tokens.len();
            self.originals.push(Original { tokens: self.start..end, comes_again: false });
            self.phrases
                .notes
                .extend([(start, Note::Begins(fresh)), (end as u32, Note::Ends(fresh))]);
            return;
        };
        if are_alike(phrase, &self.tokens[original.tokens.clone()])
            && (original.comes_again || keeps_to_its_axis_and_tape(phrase))
        {
            original.comes_again = true;
            self.phrases.notes.push((start, Note::Again(number, phrase[0].at)));
            self.phrases.omitted_tokens += phrase.len();
            self.tokens.truncate(self.start);
        }
    }
}

fn hash_of(phrase: &[Token], text: &[u8]) -> u64 {
    let mut hash = 0u64;
    for token in phrase {
        let word = u64::from(token.count) << 8 | u64::from(text[token.at.index()]);
        hash = hash.wrapping_add(word).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(23);
    }
    hash
}

fn are_alike(phrase: &[Token], other: &[Token]) -> bool {
    let meaning = |token: &Token| (token.command, token.count, token.is_counted);
    phrase.iter().map(meaning).eq(other.iter().map(meaning))
}

/// Passes take a phrase for a branch. If that turned or changed level, they would lose track of the axis or the tape.
fn keeps_to_its_axis_and_tape(phrase: &[Token]) -> bool {
    let mut turns = 0;
    for token in phrase {
        match token.command {
            Command::Turn(_) => turns += token.amount(),
            Command::Enter | Command::Leave => return false,
            _ => {}
        }
    }
    turns == 0
}
