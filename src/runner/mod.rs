//! Starts a program on the evaluator, and builds it only if it lasts.
//!
//! There are up to three attempts, and each starts from the beginning:
//!
//! 1. the program as it was read, for a moment, which is enough for most;
//! 2. the optimised program, for as long as a build would profile it. This is then the profile;
//! 3. the executable or, if none can be made, the optimised program for as long as it takes.
//!
//! Sound because a program does the same on the same input. An attempt is given the input that earlier ones took,
//! and the output that they wrote is dropped from its own.

mod console;
mod ending;
mod handover;
mod input;
mod output;
mod streams;

pub use handover::Handover;
#[cfg(unix)]
pub use handover::Parcel;
pub use streams::Streams;

use self::console::{Patience, Session};
use crate::diagnostic::Diagnostic;
use crate::driver;
use crate::error::Error;
use crate::host::Host;
use crate::limits::stack_for;
use crate::opt::COUNTING_BUDGET;
use crate::options::{OptLevel, Options};
use crate::pipeline::{Compilation, Compiled, Translation};
use crate::system::{self, System, on_deep_stack};
use crate::toolchain::Toolchain;

#[derive(Clone, Copy)]
pub struct Policy {
    pub may_build: bool,
    /// The work that the first two attempts may take.
    pub budgets: [u64; 2],
}

impl Policy {
    pub fn new(may_build: bool) -> Self {
        /// A millisecond or two.
        const BRIEF_BUDGET: u64 = 200_000;
        Self { may_build, budgets: [BRIEF_BUDGET, COUNTING_BUDGET.get() as u64] }
    }
}

pub enum Outcome {
    /// The program has ended with this status, and any error has been reported.
    Ended(u8),
    /// Nobody reads its output any more.
    NoReader,
    /// This executable is to take over.
    Built(Compiled, Handover),
}

/// Whoever is waiting for the program.
pub trait Audience: Sync {
    /// Shows the warnings, and fails if they are denied.
    fn review(&self, warnings: &[Diagnostic]) -> Result<(), Error>;

    /// Does part of a build, and shows a progress line if it takes long.
    fn with_progress<T>(&self, job: impl FnOnce() -> T) -> T;

    fn is_quiet(&self) -> bool;
}

pub fn start(
    source: &[u8],
    options: &Options,
    Policy { may_build, budgets: [brief_budget, profile_budget] }: Policy,
    streams: Streams,
    audience: &impl Audience,
) -> Result<Outcome, Error> {
    on_deep_stack(stack_for(source), || {
        let host = &System::new();
        let compilation = Compilation { options, switches: system::switches()?, host };
        let toolchain = Toolchain::new(options)?;
        if !options.cc.is_empty() {
            toolchain.cc()?;
        }
        let examine = || host.stage("read", || compilation.examine(source.into()));
        let (examined, warnings) = audience.with_progress(examine)?;
        audience.review(&warnings)?;
        if options.dump_memory {
            let help = "`bfc debug` shows memory without one";
            return Err(Error::tool("`--dump-memory` needs a C compiler to build with", help));
        }

        let session = Session::new(streams, &examined.source.inline_input, options);
        let mut runner = Runner { compilation, session, audience, profile_budget };
        // The program has been laid out by now, which `-O0` and `--trace` must not see.
        if runner.compilation.level_for(&examined) > OptLevel::None
            && let Some(outcome) = runner.attempt(&examined, Patience::Brief(brief_budget))
        {
            return Ok(outcome);
        }
        if !may_build {
            return Ok(runner.interpret(examined, None));
        }
        if let Err(absence) = toolchain.cc() {
            return Ok(runner.interpret(examined, Some(&absence)));
        }
        match runner.profile_and_build(examined, warnings, &toolchain) {
            // A compiler that nobody chose may lack its libraries.
            Err(failure @ Error::Tool(_)) if options.cc.is_empty() => {
                let (examined, _) = runner.compilation.examine(source.into())?;
                Ok(runner.interpret(examined, Some(&failure)))
            }
            outcome => outcome,
        }
    })
}

struct Runner<'a, A> {
    compilation: Compilation<'a, System>,
    session: Session<'a>,
    audience: &'a A,
    profile_budget: u64,
}

impl<A: Audience> Runner<'_, A> {
    /// Returns `None` if the program lasts.
    fn attempt(&mut self, work: &Translation, patience: Patience) -> Option<Outcome> {
        self.compilation.host.stage("interpret", || self.session.run(work, patience))
    }

    fn profile_and_build(
        &mut self,
        examined: Translation,
        warnings: Vec<Diagnostic>,
        toolchain: &Toolchain,
    ) -> Result<Outcome, Error> {
        let (mut optimised, outcome) = toolchain.preparing(|| {
            let optimised = self.building(|| self.compilation.run_passes(examined));
            let outcome = self.attempt(&optimised, Patience::ForProfile(self.profile_budget));
            (optimised, outcome)
        });
        if let Some(outcome) = outcome {
            return Ok(outcome);
        }
        if self.compilation.options.profile_input.is_some() {
            self.compilation.profile(&mut optimised);
        }
        let compiled =
            self.building(|| driver::build(&self.compilation, toolchain, optimised, warnings))?;
        Ok(Outcome::Built(compiled, self.session.handover()))
    }

    /// `obstacle` is why the program cannot be built. It is `None` if no build was wanted.
    fn interpret(&mut self, examined: Translation, obstacle: Option<&Error>) -> Outcome {
        let optimised = self.building(|| self.compilation.run_passes(examined));
        let note = obstacle.filter(|_| !self.audience.is_quiet()).map(ending::note_on);
        let patience = Patience::Endless(note.map(|note| (note, self.profile_budget)));
        self.session.run(&optimised, patience).expect("it has no budget")
    }

    /// A progress line would erase a line of output that the program has not finished.
    fn building<T>(&self, job: impl FnOnce() -> T) -> T {
        if self.session.is_mid_line() { job() } else { self.audience.with_progress(job) }
    }
}
