//! `bfc lsp`: the Language Server Protocol around [`crate::ide`].

mod checker;
mod client;
mod diagnostics;
mod document;
mod requests;
mod server;
mod transport;

use std::path::Path;

pub use server::serve;

use crate::error::Error;
use crate::options::Options;

/// The options of a source, given its path, the client's name for its language, and its text.
pub type OptionsOf = &'static (dyn Fn(&Path, &str, &[u8]) -> Result<Options, Error> + Sync);
