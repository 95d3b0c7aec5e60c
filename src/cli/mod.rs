//! The `bfc` command: files, streams and exit codes around the library.

mod debug;
mod files;
mod fmt;
mod launch;
mod manual;
mod mistakes;
mod overwrite;
#[cfg(unix)]
mod profile;
#[cfg(unix)]
mod raw_input;
mod report;
mod run;
#[cfg(unix)]
mod signals;
mod text;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::error::Error;
use crate::flags::{Build, Check, Cli, Command, Flags, Lsp, Messages, Program, Text};
use crate::options::{Dialect, Emit, Options};
use crate::runner::Audience;
use crate::source::printable;
use crate::target::Target;
use crate::toolchain::{Cc, library};
use crate::{backend, driver, lsp};
use files::{Input, Permissions};
use report::Reporter;

const STANDARD_STREAM: &str = "-";

fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

/// Runs the command on the process's arguments.
pub fn main() -> ExitCode {
    let command = match Cli::try_parse() {
        Ok(cli) => cli.command,
        Err(error) => {
            let mistake =
                mistakes::in_arguments(&error, &Cli::command()).unwrap_or_else(|| error.exit());
            return Reporter::new(Messages::default()).fail(&mistake);
        }
    };
    // The debugger has a terminal to restore, and sees to signals itself.
    #[cfg(unix)]
    if !matches!(command, Command::Debug(_)) {
        signals::take_over();
    }
    let to_standard_output =
        |bytes: &[u8]| files::write(Path::new(STANDARD_STREAM), bytes, Permissions::Data);
    let mut reporter = Reporter::new(Messages::default());
    let outcome = match command {
        Command::Build(arguments) => build(&arguments, &mut reporter),
        Command::Run { arguments, compile } => {
            return run::run(&arguments, compile, &mut reporter)
                .unwrap_or_else(|error| reporter.fail(&error));
        }
        #[cfg(unix)]
        Command::Profile(arguments) => {
            return profile::profile(&arguments, &mut reporter)
                .unwrap_or_else(|error| reporter.fail(&error));
        }
        #[cfg(not(unix))]
        Command::Profile(_) => {
            Err(Error::tool("`bfc profile` needs POSIX's timers", "use Linux or macOS"))
        }
        Command::Debug(arguments) => debug::debug(&arguments, &reporter),
        Command::Check(arguments) => return check(&arguments),
        Command::Fmt(arguments) => return fmt::fmt(&arguments),
        Command::Lsp(arguments) => {
            return serve_editor(&arguments).unwrap_or_else(|error| reporter.fail(&error));
        }
        Command::Text(arguments) => write_text_program(arguments, &reporter),
        Command::Runtime { output, library } => {
            write_runtime(&output, library.as_deref(), &reporter)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "bfc", &mut script);
            to_standard_output(&script)
        }
        Command::Man => manual::page().and_then(|page| to_standard_output(&page)),
    };
    outcome.map_or_else(|error| reporter.fail(&error), |()| ExitCode::SUCCESS)
}

/// Reads what `build` and `run` both need, and has `reporter` follow their flags.
fn prepare(
    program: &Program,
    flags: &Flags,
    reporter: &mut Reporter,
) -> Result<(Vec<u8>, Options), Error> {
    let input = Input::new(program.file.as_deref(), program.code.as_deref());
    *reporter = Reporter::new(flags.messages).about(input.name());
    let (source, options) = input.read(&flags.language)?;
    let profile_input = flags.generation.profile_input.as_deref().map(files::read).transpose()?;
    let cc = flags.generation.cc.as_deref().map(Cc::split).unwrap_or_default();
    Ok((source, Options { profile_input, cc, ..flags.options(options) }))
}

fn build(arguments: &Build, reporter: &mut Reporter) -> Result<(), Error> {
    let (source, options) = prepare(&arguments.program, &arguments.flags, reporter)?;
    let options = Options { emit: arguments.emit, library: arguments.library.clone(), ..options };
    let file = arguments.program.file.as_deref().filter(|file| *file != Path::new(STANDARD_STREAM));
    let suffix = usual_suffix(&options)?;
    let output = arguments.output.clone().unwrap_or_else(|| default_output(file, suffix));
    let is_binary = matches!(options.emit, Emit::Exe | Emit::Obj);
    files::check_destination(&output, file, is_binary)?;
    reporter.review(mistakes::misnamed_output(&output, suffix, &options).as_slice())?;
    let compiled = reporter.compile(source, &options)?;
    let permissions =
        if options.emit == Emit::Exe { Permissions::Executable } else { Permissions::Data };
    write_output(&output, &compiled.bytes, permissions, reporter)?;
    compiled.debug_file.map_or(Ok(()), |bytes| files::write_debug_file(&output, &bytes))
}

fn write_runtime(output: &Path, library: Option<&str>, reporter: &Reporter) -> Result<(), Error> {
    library.map(library::check_name).transpose()?;
    write_output(output, backend::runtime::whole(library).as_bytes(), Permissions::Data, reporter)
}

fn write_output(
    output: &Path,
    bytes: &[u8],
    permissions: Permissions,
    reporter: &Reporter,
) -> Result<(), Error> {
    reporter.review(files::back_up_source(output, bytes)?.as_slice())?;
    files::write(output, bytes, permissions)
}

fn usual_suffix(options: &Options) -> Result<&'static str, Error> {
    Ok(match options.emit {
        Emit::Exe => Target::new(options.target.as_deref())?.executable_suffix(),
        Emit::C => ".c",
        Emit::Llvm => ".ll",
        Emit::Asm => ".s",
        Emit::Obj => ".o",
        Emit::Ir => ".ir",
        Emit::Header => ".h",
    })
}

fn default_output(file: Option<&Path>, suffix: &str) -> PathBuf {
    let stem = file.and_then(Path::file_stem);
    let mut name =
        stem.unwrap_or(if suffix.is_empty() { "a.out" } else { "a" }.as_ref()).to_owned();
    name.push(suffix);
    // The folder keeps a stem of `-` from meaning standard output.
    Path::new(".").join(name)
}

/// Goes on after a bad file, and exits with the worst status.
fn check(arguments: &Check) -> ExitCode {
    let files = arguments.files.iter().map(|file| Input::new(Some(file), None));
    let code = arguments.code.as_deref().map(|code| Input::new(None, Some(code)));
    let status = |input: Input| {
        let reporter = Reporter::new(arguments.messages).about(input.name());
        let read = input.read(&arguments.language);
        let warnings = read.and_then(|(source, options)| driver::check(&source, &options));
        let outcome = warnings.and_then(|warnings| reporter.review(&warnings));
        outcome.map_or_else(|error| reporter.error(&error), |()| 0)
    };
    ExitCode::from(files.chain(code).map(status).max().unwrap_or(0))
}

/// The protocol wants a failure if the client leaves without a `shutdown`.
fn serve_editor(arguments: &Lsp) -> Result<ExitCode, Error> {
    let language = arguments.language.clone();
    let options_of = move |path: &Path, language_id: &str, source: &[u8]| {
        let named = Dialect::of_extension(language_id);
        Input::File(path).options(source, &language, named)
    };
    // The thread that checks documents is never joined.
    let options_of = Box::leak(Box::new(options_of));
    let is_shut_down = lsp::serve(std::io::stdin(), std::io::stdout().lock(), options_of)
        .map_err(|cause| Error::io("talk to the editor", cause))?;
    Ok(if is_shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn write_text_program(
    Text { text, dialect, output }: Text,
    reporter: &Reporter,
) -> Result<(), Error> {
    let dialect = dialect
        .or(Dialect::of_file(&output))
        .ok_or_else(|| mistakes::unknown_dialect("the program to write", true))?;
    files::check_destination(&output, None, false)?;
    let text = match text {
        Some(text) => text.into_encoded_bytes(),
        None => files::read(Path::new(STANDARD_STREAM))?,
    };
    let program = text::program_printing(&text, &Options::new(dialect))?;
    write_output(&output, program.as_bytes(), Permissions::Data, reporter)
}
