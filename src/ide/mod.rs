//! The answers that an editor asks for, apart from any protocol. Each is worked out afresh by the compiler's own
//! stages.

pub mod explain;
pub mod hints;
mod pointer;
pub mod positions;
mod resting;
pub mod syntax;
#[cfg(test)]
mod tests;

use self::positions::{BYTE_ORDER_MARK, Ruler, Units};
use crate::dialect::{self, Token};
use crate::limits;
use crate::machine::Machine;
use crate::options::Options;
use crate::source::Source;

/// A document as the parser sees it, whether or not it is a program.
pub struct Reading {
    pub options: Options,
    pub machine: Machine,
    pub source: Source,
    pub tokens: Vec<Token>,
    /// See [`dialect::partners`].
    pub partners: Vec<u32>,
    units: Units,
    /// The length of the mark, in units. The source leaves it out.
    byte_order_mark: u32,
}

impl Reading {
    /// `None` if a diagnostic says why not.
    pub fn of(text: &str, options: Options, units: Units) -> Option<Self> {
        Self::of_bytes(text.as_bytes(), options, units)
    }

    pub fn of_bytes(text: &[u8], options: Options, units: Units) -> Option<Self> {
        let language = options.dialect.language();
        if language.validate(&options).is_err() || text.len() > limits::SOURCE_BYTES {
            return None;
        }
        let source = Source::read(text, &options);
        let tokens = dialect::scan(&source, &options).tokens;
        let mark = if text.starts_with(BYTE_ORDER_MARK.as_bytes()) { BYTE_ORDER_MARK } else { "" };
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

    /// The innermost loop that holds an offset.
    pub fn loop_around(&self, offset: usize) -> Option<[usize; 2]> {
        self.loops().rfind(|&tokens| {
            let [opener, closer] = self.brackets(tokens);
            (opener..=closer).contains(&offset)
        })
    }

    /// The offsets of a loop's brackets.
    pub fn brackets(&self, tokens: [usize; 2]) -> [usize; 2] {
        tokens.map(|i| self.tokens[i].at.index())
    }
}
