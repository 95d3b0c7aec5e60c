//! An optimising compiler for Inuck, Hyper-Dimensional Brainfuck, Geofuck, brainfog and Brainfuck.
//!
//! [`compile`] does what `bfc build` does, and returns the bytes instead of writing a file.
//!
//! ```
//! use bfc::{Dialect, Emit, Options};
//!
//! let mut options = Options::new(Dialect::Inuck);
//! options.emit = Emit::C;
//! let compiled = bfc::compile(b",[.,]", &options)?;
//! assert!(String::from_utf8_lossy(&compiled.bytes).contains("int main(void)"));
//!
//! let error = bfc::compile(b"+\n+[", &options).unwrap_err();
//! assert_eq!(error.diagnostic().position(), Some((2, 2)));
//! # Ok::<(), bfc::Error>(())
//! ```

#![warn(missing_docs)]

mod analysis;
mod backend;
mod cli;
mod debugger;
mod diagnostic;
mod dialect;
mod error;
mod eval;
mod form;
mod format;
mod ir;
mod limits;
mod lint;
mod lower;
mod lsp;
mod machine;
mod opt;
mod options;
mod pipeline;
mod point;
mod source;
mod stopwatch;
mod storage;
#[cfg(any(test, fuzzing))]
mod testing;
mod toolchain;
mod tuning;
mod work;

pub use diagnostic::Diagnostic;
pub use error::Error;
pub use options::{
    Backend, CellBits, Cpu, Dialect, Emit, Eof, Io, OptLevel, Options, Overflow, Semantics,
    Sevenits,
};
pub use pipeline::{Compiled, compile};

/// The `bfc` command. Public only because the binary is a crate of its own.
#[doc(hidden)]
pub use cli::main as command_line;
#[cfg(fuzzing)]
#[doc(hidden)]
pub use testing::fuzz;
