//! `bfc lsp`: a language server. Each answer is worked out afresh from the document, by the compiler's own stages.

mod checker;
mod client;
mod diagnostics;
mod document;
mod explain;
mod hints;
mod pointer;
mod positions;
mod requests;
mod server;
mod syntax;
mod transport;

use std::path::Path;

pub use server::serve;

use crate::error::Error;
use crate::options::Options;

/// The options of a source, given its path, the client's name for its language, and its text.
pub type OptionsOf = &'static (dyn Fn(&Path, &str, &[u8]) -> Result<Options, Error> + Sync);

#[cfg(test)]
mod tests;
