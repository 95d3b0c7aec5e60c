//! A source that is open in the editor, and its commands.

use std::path::PathBuf;
use std::sync::Arc;

use serde::Deserialize;

use super::OptionsOf;
use super::positions::{Range, Ruler, Units};
use crate::dialect::{self, Token};
use crate::error::Error;
use crate::limits;
use crate::machine::Machine;
use crate::options::Options;
use crate::source::Source;

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Document {
    pub uri: String,
    #[serde(default)]
    language_id: String,
    #[serde(default)]
    pub version: i64,
    /// Shared with a check that is under way.
    #[serde(deserialize_with = "shared")]
    pub text: Arc<String>,
}

fn shared<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Arc<String>, D::Error> {
    String::deserialize(deserializer).map(Arc::new)
}

#[derive(Deserialize)]
pub struct Change {
    /// All of the text, if there is none.
    range: Option<Range>,
    text: String,
}

impl Document {
    pub fn apply(&mut self, Change { range, text }: Change, units: Units) {
        let Some(range) = range else { return self.text = Arc::new(text) };
        let mut ruler = Ruler::new(&self.text, units);
        let span = ruler.offset_of(range.start)..ruler.offset_of(range.end);
        Arc::make_mut(&mut self.text).replace_range(span, &text);
    }

    pub fn options(&self, options_of: OptionsOf) -> Result<Options, Error> {
        let path = self.uri.split(['?', '#']).next().unwrap_or_default();
        let name = PathBuf::from(percent_decoded(path.rsplit('/').next().unwrap_or_default()));
        let options = options_of(&name, &self.language_id, self.text.as_bytes())?;
        // The editor has done the decoding.
        Ok(Options { encoding: Some("utf-8".into()), ..options })
    }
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

/// A document as the parser sees it, whether or not it is a program.
pub struct Reading {
    pub options: Options,
    pub machine: Machine,
    pub source: Source,
    pub tokens: Vec<Token>,
    /// See [`dialect::partners`].
    pub partners: Vec<u32>,
    units: Units,
    /// In units. The source leaves it out.
    byte_order_mark: u32,
}

impl Reading {
    /// `None` if a diagnostic says why not.
    pub fn of(text: &str, options: Options, units: Units) -> Option<Self> {
        let language = options.dialect.language();
        if language.vet(&options).is_err() || text.len() > limits::SOURCE_BYTES {
            return None;
        }
        let source = Source::read(text.as_bytes(), &options);
        let tokens = dialect::scan(&source, &options).tokens;
        let mark = if text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK } else { "" };
        Some(Self {
            machine: language.machine(&options),
            partners: dialect::partners(&tokens),
            byte_order_mark: Ruler::new(mark, units).position_of(mark.len()).character,
            options,
            source,
            tokens,
            units,
        })
    }

    pub fn ruler(&self) -> Ruler<'_> {
        Ruler::new(&self.source.text, self.units).starting_at(self.byte_order_mark)
    }

    /// The tokens that open and close each loop, in order.
    pub fn loops(&self) -> impl DoubleEndedIterator<Item = [usize; 2]> {
        let pairs = self.partners.iter().enumerate().map(|(i, &partner)| [i, partner as usize]);
        pairs.filter(|[opener, closer]| opener < closer)
    }

    /// The offsets of a loop's brackets.
    pub fn brackets(&self, tokens: [usize; 2]) -> [usize; 2] {
        tokens.map(|i| self.tokens[i].at.index())
    }
}

pub const BYTE_ORDER_MARK: &str = "\u{FEFF}";
