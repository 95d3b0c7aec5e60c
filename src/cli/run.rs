//! `bfc run`: finds a program in the cache or else starts it, with the user's streams.

use std::fs::File;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use super::files::{self, Permissions};
use super::launch::launch;
use super::report::Reporter;
use crate::error::Error;
use crate::flags::{Run, When};
use crate::options::Options;
use crate::pipeline::Compiled;
use crate::runner::{self, Audience, Handover, Outcome, Policy, Streams};
use crate::target::Target;
use crate::toolchain::cache::Entry;
use crate::toolchain::scratch::Scratch;
use crate::toolchain::{Cc, Toolchain};
use crate::{driver, system};

/// Marks in the cache a program whose warnings must be shown again.
const WARNED: &str = "warned";
/// Marks one that has ended on the interpreter, but took so long that it is worth building if it is run again.
const SLOW: &str = "slow";
const WORTH_BUILDING: Duration = Duration::from_millis(40);

pub fn run(arguments: &Run, when: When, reporter: &mut Reporter) -> Result<ExitCode, Error> {
    let (source, options) = super::prepare(&arguments.program, &arguments.flags, reporter)?;
    let mut options = Options { takes_over: true, ..options };
    let target = own_target(&options)?;
    let input = files::open_input(arguments.input.as_deref())?;
    let uses_cache = options.uses_cache && when != When::Never;
    let entry = uses_cache.then(|| entry_for(&source, &options, &target)).flatten();
    if let Some((executable, has_warnings)) = entry.as_ref().and_then(find) {
        if has_warnings {
            reporter.review(&driver::check(&source, &options)?)?;
            reporter.hide_warnings();
        }
        // Another bfc may have evicted it since, or the cache may be where nothing can run.
        if let Ok(status) = launch(&executable, None, input.as_ref(), &Handover::default()) {
            return Ok(status);
        }
    }

    let streams = Streams::standard(input.as_ref())
        .map_err(|cause| Error::io("open the program's streams", cause))?;
    let slow_mark = entry.as_ref().map(|entry| entry.with_extension(SLOW));
    let is_slow = slow_mark.as_ref().is_some_and(|mark| mark.find().is_some());
    let is_raw = streams.is_raw_under(&options);
    // A debugger needs an executable, and keys that were pressed during a build would be echoed.
    let builds_first = when == When::Always
        || (when == When::Auto
            && (is_slow || is_raw || options.debug_info || options.dump_memory || options.trace)
            && Cc::find(&options.cc, &target).is_ok());
    if builds_first {
        // Any profile gives the same results, so this one is no part of the cache's key.
        options.profile_input = options.profile_input.or_else(|| files::peek_at(input.as_ref()));
        let may_interpret = when == When::Auto && options.cc.is_empty() && !options.dump_memory;
        match reporter.compile(&source, &options) {
            Err(Error::Tool(_)) if may_interpret => reporter.hide_warnings(),
            built => {
                let handover = Handover::default();
                return become_program(&built?, entry, &target, input.as_ref(), &handover);
            }
        }
    }

    let policy = Policy::new(when == When::Auto && !is_raw);
    let start = |streams| runner::start(&source, &options, policy, streams, reporter);
    #[cfg(unix)]
    let outcome = match is_raw {
        true => super::raw_input::during(streams, start),
        false => start(streams),
    }?;
    #[cfg(not(unix))]
    let outcome = start(streams)?;
    match outcome {
        Outcome::Ended(status) => {
            if let Some(mark) = slow_mark.filter(|_| system::processor_time() > WORTH_BUILDING) {
                mark.store(&[], Permissions::Data);
            }
            Ok(ExitCode::from(status))
        }
        Outcome::NoReader => {
            #[cfg(unix)]
            super::signals::raise_broken_pipe();
            Ok(ExitCode::SUCCESS)
        }
        Outcome::Built(compiled, handover) => {
            become_program(&compiled, entry, &target, input.as_ref(), &handover)
        }
    }
}

/// Launches a new executable from the cache, or failing that from a temporary folder.
fn become_program(
    compiled: &Compiled,
    entry: Option<Entry>,
    target: &Target,
    input: Option<&File>,
    handover: &Handover,
) -> Result<ExitCode, Error> {
    if let Some(entry) = entry {
        let extension = if compiled.warnings.is_empty() { "" } else { WARNED };
        let entry = entry.with_extension(extension);
        entry.store(&compiled.bytes, Permissions::Executable);
        if let Some(Ok(status)) = entry.find().map(|path| launch(&path, None, input, handover)) {
            return Ok(status);
        }
    }
    let folder = Scratch::folder()?;
    let executable = folder.path().join(format!("program{}", target.executable_suffix()));
    files::write(&executable, &compiled.bytes, Permissions::Executable)?;
    launch(&executable, Some(folder), input, handover)
        .map_err(|cause| Error::io("run the program", cause))
}

/// Refuses a target that is another machine.
pub fn own_target(options: &Options) -> Result<Target, Error> {
    let target = Target::new(options.target.as_deref())?;
    if let Some(triple) = target.triple() {
        let message = format!("this machine cannot run a program for {triple}");
        return Err(Error::options(message, "use `bfc build`"));
    }
    Ok(target)
}

fn entry_for(source: &[u8], options: &Options, target: &Target) -> Option<Entry> {
    let cc = Cc::find(&options.cc, target).ok()?;
    let processor = Toolchain::new(options).and_then(|toolchain| toolchain.processor(&cc)).ok()?;
    let (version, switches) = (crate::flags::version(), system::switches().ok()?);
    let settings = format!("{version} {options:?} {switches:?} {processor}");
    Entry::new(&cc, &settings, source)
}

/// The executable, and whether its source has warnings.
fn find(entry: &Entry) -> Option<(PathBuf, bool)> {
    let clean = entry.find().map(|path| (path, false));
    clean.or_else(|| Some((entry.with_extension(WARNED).find()?, true)))
}
