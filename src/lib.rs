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
// Without the clients, much of the core has no caller.
#![cfg_attr(target_family = "wasm", allow(dead_code, unused_imports))]

// The core needs no file, thread, clock, environment or particular allocator. `tests/layers.rs` keeps it so.
mod analysis;
mod backend;
mod budget;
mod diagnostic;
mod dialect;
mod engine;
mod error;
mod eval;
mod flags;
mod format;
mod host;
mod ide;
mod ir;
mod limits;
mod lint;
mod lir;
mod lower;
mod machine;
mod opt;
mod options;
mod pipeline;
mod point;
#[cfg_attr(not(unix), allow(dead_code, reason = "only Unix has `bfc profile`"))]
mod profile;
mod source;
mod storage;
mod switches;
mod target;
mod tuning;

// `scripts/playground` builds this client for a browser.
#[cfg(playground)]
mod page;

// The other clients need an operating system.
#[cfg(not(target_family = "wasm"))]
mod cli;
#[cfg(not(target_family = "wasm"))]
mod debugger;
#[cfg(not(target_family = "wasm"))]
mod driver;
#[cfg(not(target_family = "wasm"))]
mod lsp;
#[cfg(not(target_family = "wasm"))]
mod runner;
#[cfg(not(target_family = "wasm"))]
mod system;
#[cfg(any(test, fuzzing))]
mod testing;
#[cfg(not(target_family = "wasm"))]
mod toolchain;

pub use diagnostic::Diagnostic;
#[cfg(not(target_family = "wasm"))]
pub use driver::compile;
pub use error::Error;
pub use options::{
    Backend, CellBits, Cpu, Dialect, Emit, Eof, Io, OptLevel, Options, Overflow, Semantics,
    Sevenits,
};
pub use pipeline::Compiled;
#[cfg(target_family = "wasm")]
pub use pipeline::compile_to_text as compile;

/// The `bfc` command. It is public only because the binary is a crate of its own.
#[cfg(not(target_family = "wasm"))]
#[doc(hidden)]
pub use cli::main as command_line;
#[cfg(fuzzing)]
#[doc(hidden)]
pub use testing::fuzz;
#[cfg(delays_llvm)]
#[doc(hidden)]
pub use toolchain::llvm_library::load_with as load_llvm_with;
