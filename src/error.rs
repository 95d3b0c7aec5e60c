//! Why a compilation failed.

use crate::diagnostic::Diagnostic;

/// Why [`compile`](crate::compile) failed. `Display` gives the first message that the command shows.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The source is not a valid program, or is beyond a limit.
    #[error("{0}")]
    Program(Diagnostic),
    /// The options contradict each other or the dialect.
    #[error("{0}")]
    Options(Diagnostic),
    /// The C compiler, LLVM or the file system failed.
    #[error("{0}")]
    Tool(Diagnostic),
}

impl Error {
    /// The message and, for a fault in the program, its position.
    pub fn diagnostic(&self) -> &Diagnostic {
        let (Error::Program(diagnostic) | Error::Options(diagnostic) | Error::Tool(diagnostic)) =
            self;
        diagnostic
    }

    /// That one, and then any other errors and warnings that the source has.
    pub(crate) fn diagnostics(&self) -> Vec<Diagnostic> {
        let first = self.diagnostic();
        [first].into_iter().chain(first.companions()).cloned().collect()
    }

    pub(crate) fn options(message: impl Into<String>, help: impl Into<String>) -> Self {
        Error::Options(Diagnostic::error("usage", message).help(help))
    }

    pub(crate) fn tool(message: impl Into<String>, help: impl Into<String>) -> Self {
        Error::Tool(Diagnostic::error("tool", message).help(help))
    }

    /// `action` completes "cannot …".
    pub(crate) fn io(action: impl std::fmt::Display, cause: std::io::Error) -> Self {
        Error::Tool(Diagnostic::error("io", format!("cannot {action}: {cause}")))
    }
}
