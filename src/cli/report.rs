//! Shows errors, warnings and progress.

use std::borrow::Cow;
use std::io::{IsTerminal, Write};
use std::process::ExitCode;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use annotate_snippets::Renderer;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::diagnostic::Diagnostic;
use crate::driver;
use crate::error::Error;
use crate::flags::{MessageFormat, Messages};
use crate::options::Options;
use crate::pipeline::Compiled;
use crate::runner::Audience;

/// A build shows progress once it has taken this long.
const PATIENCE: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

pub struct Reporter {
    messages: Messages,
    file: String,
    has_shown_warnings: bool,
    progress: ProgressBar,
}

impl Reporter {
    pub fn new(messages: Messages) -> Self {
        Self {
            messages,
            file: String::new(),
            has_shown_warnings: false,
            progress: ProgressBar::hidden(),
        }
    }

    pub fn about(self, file: String) -> Self {
        Self { file, ..self }
    }

    /// Stops warnings from being shown again when the source is read a second time.
    pub fn hide_warnings(&mut self) {
        self.has_shown_warnings = true;
    }

    /// Compiles, showing warnings as soon as they are known, and progress if it takes long.
    pub fn compile<'s>(
        &self,
        source: impl Into<Cow<'s, [u8]>>,
        options: &Options,
    ) -> Result<Compiled, Error> {
        let review = |warnings: &[Diagnostic]| self.review(warnings);
        self.with_progress(|| driver::compile_reviewed(source.into(), options, review))
    }

    fn show_progress(&self, done: &mpsc::Receiver<()>) {
        let mut pause = PATIENCE;
        while done.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
            if pause == PATIENCE {
                let style = ProgressStyle::with_template("{spinner} building {msg} ({elapsed})");
                self.progress.reset();
                self.progress.set_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
                self.progress.set_message(self.file.clone());
                self.progress.set_draw_target(ProgressDrawTarget::stderr());
                pause = TICK;
            }
            self.progress.tick();
        }
        self.progress.finish_and_clear();
    }

    /// Shows the error with all that was found along with it, and returns the status that it calls for.
    pub fn error(&self, error: &Error) -> u8 {
        for diagnostic in error.diagnostics() {
            if diagnostic.is_error() || !self.messages.quiet {
                self.show(&diagnostic);
            }
        }
        if matches!(error, Error::Options(_)) { 2 } else { 1 }
    }

    pub fn fail(&self, error: &Error) -> ExitCode {
        ExitCode::from(self.error(error))
    }

    /// `anstream` drops the colours unless they go to a terminal and `NO_COLOR` is unset. A message that
    /// cannot be written has nowhere else to go.
    fn show(&self, diagnostic: &Diagnostic) {
        _ = self.progress.suspend(|| match self.messages.message_format {
            MessageFormat::Human => {
                writeln!(anstream::stderr(), "{}", diagnostic.render(&Renderer::styled()))
            }
            MessageFormat::Json => {
                writeln!(std::io::stdout(), "{}", diagnostic.to_json(&self.file))
            }
        });
    }
}

impl Audience for Reporter {
    fn review(&self, warnings: &[Diagnostic]) -> Result<(), Error> {
        if !self.messages.quiet && !self.has_shown_warnings {
            warnings.iter().for_each(|warning| self.show(warning));
        }
        if warnings.is_empty() || !self.messages.deny_warnings {
            return Ok(());
        }
        let message = format!("`{}` has warnings, and `--deny-warnings` was given", self.file);
        Err(Error::Program(Diagnostic::error("denied-warnings", message)))
    }

    fn with_progress<T>(&self, job: impl FnOnce() -> T) -> T {
        let (done, waiting) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            if !self.messages.quiet && std::io::stderr().is_terminal() {
                scope.spawn(move || self.show_progress(&waiting));
            }
            let _done = done;
            job()
        })
    }

    fn is_quiet(&self) -> bool {
        self.messages.quiet
    }
}
