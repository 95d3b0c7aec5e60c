//! `bfc run`: builds a program, or finds it in the cache, and runs it with the user's streams.

use std::path::PathBuf;
use std::process::ExitCode;

use super::files::{self, Permissions};
use super::launch::launch;
use super::report::Reporter;
use crate::error::Error;
use crate::flags::Run;
use crate::options::Options;
use crate::target::Target;
use crate::toolchain::cache::Entry;
use crate::toolchain::scratch::Scratch;
use crate::toolchain::{Cc, Toolchain};
use crate::{driver, system};

/// Marks in the cache a program whose warnings must be shown again.
const WARNED: &str = "warned";

pub fn run(arguments: &Run, reporter: &mut Reporter) -> Result<ExitCode, Error> {
    let (source, mut options) = super::prepare(&arguments.program, &arguments.flags, reporter)?;
    let target = own_target(&options)?;
    let input = files::open_input(arguments.input.as_deref())?;
    let entry = options.uses_cache.then(|| entry_for(&source, &options, &target)).flatten();
    let mut is_reviewed = false;
    if let Some((executable, has_warnings)) = entry.as_ref().and_then(find) {
        if has_warnings {
            reporter.review(&driver::check(&source, &options)?)?;
            is_reviewed = true;
        }
        // Another bfc may have evicted it since, or the cache may be where nothing can run.
        if let Ok(status) = launch(&executable, None, input.as_ref()) {
            return Ok(status);
        }
    }

    // Any profile gives the same results, so this one is no part of the cache's key.
    options.profile_input = options.profile_input.or_else(|| files::peek_at(input.as_ref()));
    let compiled = match is_reviewed {
        true => crate::compile(&source, &options)?,
        false => reporter.compile(source, &options)?,
    };
    if let Some(entry) = entry {
        let extension = if compiled.warnings.is_empty() { "" } else { WARNED };
        let entry = entry.with_extension(extension);
        entry.store(&compiled.bytes, Permissions::Executable);
        if let Some(Ok(status)) = entry.find().map(|path| launch(&path, None, input.as_ref())) {
            return Ok(status);
        }
    }
    let folder = Scratch::folder()?;
    let executable = folder.path().join(format!("program{}", target.executable_suffix()));
    files::write(&executable, &compiled.bytes, Permissions::Executable)?;
    launch(&executable, Some(folder), input.as_ref())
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
