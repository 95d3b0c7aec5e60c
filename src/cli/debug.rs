//! `bfc debug`: finds the source, the input and a terminal for the debugger.

use std::io::{self, IsTerminal};
use std::path::Path;

use super::STANDARD_STREAM;
use super::files::{Input, open_input};
use super::report::Reporter;
use crate::debugger::{self, Feed, Program, Watcher};
use crate::error::Error;
use crate::flags::Debug;
use crate::options::Options;
use crate::runner::Audience;
use crate::{driver, pipeline};

pub fn debug(arguments: &Debug, reporter: &Reporter) -> Result<(), Error> {
    let (file, standard_input) = (arguments.program.file.as_deref(), Path::new(STANDARD_STREAM));
    let load = || {
        let input = Input::new(file, arguments.program.code.as_deref());
        let (source, options) = input.read(&arguments.language)?;
        let options = Options { max_memory: arguments.max_memory, ..options };
        let warnings = driver::check(&source, &options)?;
        Ok(Program { parsed: pipeline::parse(&source, &options)?, options, warnings })
    };
    let watched = file.filter(|file| *file != standard_input);
    let watcher = watched.map(|file| Watcher::new(file.into(), &load));
    let program = load()?;
    if !io::stdout().is_terminal() {
        let help = "without one, `bfc run --trace` reports each command as it runs";
        return Err(Error::options("`bfc debug` needs a terminal", help));
    }
    let feed = match open_input(arguments.input.as_deref())? {
        Some(file) => Feed::Stream(Box::new(file)),
        None if io::stdin().is_terminal() || file == Some(standard_input) => Feed::Keyboard,
        None => Feed::Stream(Box::new(io::stdin())),
    };
    // They stay on the usual screen, behind the debugger's.
    reporter.review(&program.warnings)?;
    debugger::run(program, watcher, feed).map_err(|cause| Error::io("use the terminal", cause))
}
