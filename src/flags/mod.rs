//! The commands and their flags.

pub mod first_line;
mod language;

use core::time::Duration;
use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

pub use self::language::{Language, dialect_parser};
use crate::options::{Backend, Cpu, Dialect, Emit, OptLevel, Options};

const EXAMPLES: &str = "\
Examples:
  bfc run hello.inuck                  Run it at once
  bfc build life.hdbf -o life          Make a standalone executable
  bfc build prog.b --emit c -o -       Show the C
  bfc debug prog.inuck                 Watch it run, forward and backward
  bfc profile prog.inuck               Find out why it is slow
  bfc check *.gf                       Find mistakes without building
  bfc fmt *.gf                         Indent and wrap
  bfc text --dialect brainfog Hello    Write a program that prints Hello";

const BUILD_EXAMPLES: &str = "\
Examples:
  bfc build prog.inuck                              Makes ./prog
  bfc build prog.b --profile-input typical.txt      Tunes the code for such input
  bfc build prog.b --library prog --emit obj        Makes ./prog.o, for a host to call
  bfc build prog.gf -g                              For gdb
  bfc build prog.hdbf --target wasm32-wasi          Makes ./prog.wasm";

const RUN_EXAMPLES: &str = "\
Examples:
  bfc run prog.fog < input.txt
  bfc run --dialect hdbf -e '+>^>++' --dump-memory";

const FMT_EXAMPLES: &str = "\
Examples:
  bfc fmt *.inuck                        Rewrites the files
  bfc fmt --check *.inuck                Shows what would change
  bfc fmt --minify prog.b > small.b      Leaves only the commands";

/// An optimising compiler for Inuck, Hyper-Dimensional Brainfuck, Geofuck, brainfog and Brainfuck
#[derive(Parser)]
#[command(name = "bfc", version = version(), after_help = EXAMPLES, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

pub fn version() -> String {
    #[cfg(feature = "llvm")]
    let llvm = format!("LLVM {}", crate::backend::llvm::version());
    #[cfg(not(feature = "llvm"))]
    let llvm = "without LLVM";
    format!("{} ({llvm})", env!("CARGO_PKG_VERSION"))
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile a program
    #[command(after_help = BUILD_EXAMPLES)]
    Build(Build),
    /// Run a program at once, and compile it if it lasts
    #[command(after_help = RUN_EXAMPLES)]
    Run {
        #[command(flatten)]
        arguments: Run,
        /// When to compile the program, and not interpret it
        #[arg(long, value_enum, value_name = "WHEN", default_value_t)]
        compile: When,
    },
    /// Step through a program, forward and backward, with its memory in view
    #[command(after_help = "Example:\n  bfc debug examples/distinct.inuck --input words.txt")]
    Debug(Debug),
    /// Run a program, and report which lines, loops and storage took its time
    #[command(after_help = "Example:\n  echo 3 10 | bfc profile examples/ackermann.inuck")]
    Profile(Run),
    /// Report errors and warnings without building
    #[command(after_help = "Example:\n  bfc check --deny-warnings examples/*.inuck")]
    Check(Check),
    /// Indent and wrap sources, or minify them
    #[command(after_help = FMT_EXAMPLES)]
    Fmt(Fmt),
    /// Serve an editor with the Language Server Protocol, on standard input and output
    Lsp(Lsp),
    /// Write a program that prints a text
    #[command(after_help = "Example:\n  echo Hello | bfc text -o hello.gf")]
    Text(Text),
    /// Write the C runtime as one file, to link with `--emit llvm` or `--emit asm`
    Runtime {
        /// Where to write it
        #[arg(short, long, value_name = "FILE", default_value = "-")]
        output: PathBuf,
        /// Write the runtime and the entry of the library of this name
        #[arg(long, value_name = "NAME")]
        library: Option<String>,
    },
    /// Write a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Write the manual page
    Man,
}

#[derive(Args)]
pub struct Build {
    #[command(flatten)]
    pub program: Program,
    /// Where to write the result; `-` is standard output [default: the source's stem, in this folder]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// What to produce
    #[arg(long, value_enum, default_value = "exe")]
    pub emit: Emit,
    /// Make a function of this name for a host to call, in place of `main`
    #[arg(long, value_name = "NAME")]
    pub library: Option<String>,
    #[command(flatten)]
    pub flags: Flags,
}

#[derive(Args)]
#[group(skip)]
pub struct Run {
    #[command(flatten)]
    pub program: Program,
    /// The program's input [default: standard input]
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,
    #[command(flatten)]
    pub flags: Flags,
}

#[derive(Args)]
pub struct Debug {
    #[command(flatten)]
    pub program: Program,
    /// The program's input [default: a pipe, or else what is typed when it reads]
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,
    /// The storage past which the program stops with an error, such as 64M
    #[arg(long, value_name = "SIZE", default_value = "4G", value_parser = parse_size)]
    pub max_memory: u64,
    #[command(flatten)]
    pub language: Language,
}

#[derive(Args)]
pub struct Check {
    /// The source files; `-` is standard input
    #[arg(value_name = "FILE", required_unless_present = "code", conflicts_with = "code")]
    pub files: Vec<PathBuf>,
    /// The program itself, in place of FILE
    #[arg(short = 'e', value_name = "CODE", allow_hyphen_values = true)]
    pub code: Option<OsString>,
    #[command(flatten)]
    pub language: Language,
    #[command(flatten)]
    pub messages: Messages,
}

#[derive(Args)]
pub struct Fmt {
    /// The source files, which are replaced; `-` is standard input, and goes to standard output
    #[arg(value_name = "FILE", default_value = "-")]
    pub files: Vec<PathBuf>,
    /// Change nothing; show the difference, and fail if there is one
    #[arg(long)]
    pub check: bool,
    /// Write only the commands that make a difference, to standard output
    #[arg(long, conflicts_with = "check")]
    pub minify: bool,
    #[command(flatten)]
    pub language: Language,
}

#[derive(Args)]
pub struct Lsp {
    /// Many clients give this
    #[arg(long, hide = true)]
    stdio: bool,
    /// The server ends with its input, so it need not watch the client's process
    #[arg(long = "clientProcessId", value_name = "ID", hide = true)]
    client_process_id: Option<String>,
    #[command(flatten)]
    pub language: Language,
}

#[derive(Args)]
pub struct Text {
    /// What the program is to print [default: standard input]
    pub text: Option<OsString>,
    /// The language to write in [default: from the output's extension]
    #[arg(long, value_parser = dialect_parser(), ignore_case = true)]
    pub dialect: Option<Dialect>,
    /// Where to write the program
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    pub output: PathBuf,
}

#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct Program {
    /// The source file; `-` is standard input
    pub file: Option<PathBuf>,
    /// The program itself, in place of FILE
    #[arg(short = 'e', value_name = "CODE", allow_hyphen_values = true)]
    pub code: Option<OsString>,
}

#[derive(Args)]
pub struct Flags {
    #[command(flatten)]
    pub language: Language,
    #[command(flatten)]
    pub generation: Generation,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub debugging: Debugging,
    #[command(flatten)]
    pub messages: Messages,
}

#[derive(Args)]
#[command(next_help_heading = "Code generation")]
pub struct Generation {
    /// How hard to optimise [default: 2, or 0 with -g]
    #[arg(short = 'O', value_enum, value_name = "LEVEL")]
    opt_level: Option<OptLevel>,
    /// The code generator [default: llvm, if bfc has it]
    #[arg(long, value_enum)]
    backend: Option<Backend>,
    /// The C compiler [default: $CC, else cc or clang]
    #[arg(long, value_name = "PATH")]
    pub cc: Option<OsString>,
    /// Put no result of running the program at build time into the executable
    #[arg(long)]
    no_precompute: bool,
    /// Typical input, from which to learn the hot paths
    #[arg(long, value_name = "FILE")]
    pub profile_input: Option<PathBuf>,
    /// The processors that the executable must run on
    #[arg(long, value_enum, default_value = "generic")]
    cpu: Cpu,
    /// Build for another machine, such as aarch64-linux-gnu or wasm32-wasi
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
    /// Link the C library into the executable
    #[arg(long = "static")]
    link_statically: bool,
    /// Leave symbols out of the executable
    #[arg(long)]
    strip: bool,
    /// Neither use nor keep what an earlier build made
    #[arg(long)]
    no_cache: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// The storage past which the program stops with an error, such as 64M
    #[arg(long, value_name = "SIZE", default_value = "4G", value_parser = parse_size)]
    max_memory: u64,
    /// The processor time past which the program stops with status 3, such as 2.5
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    time_limit: Option<Duration>,
    /// The output past which the program stops with status 4, such as 64K
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_output: Option<u64>,
}

#[derive(Args)]
#[command(next_help_heading = "Debugging")]
pub struct Debugging {
    /// Add source lines for debuggers
    #[arg(short = 'g')]
    debug_info: bool,
    /// Draw memory on standard error at exit or on an error
    #[arg(long)]
    dump_memory: bool,
    /// Report each command on standard error, with the position and the value after it
    #[arg(long)]
    trace: bool,
}

#[derive(Args, Clone, Copy, Default)]
#[command(next_help_heading = "Messages")]
pub struct Messages {
    /// How to show errors and warnings
    #[arg(long, value_enum, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,
    /// Show neither warnings nor progress
    #[arg(short, long)]
    pub quiet: bool,
    /// Fail if there is a warning
    #[arg(long)]
    pub deny_warnings: bool,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum MessageFormat {
    /// With the source line, on standard error
    #[default]
    Human,
    /// One object a line, on standard output
    Json,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum)]
pub enum When {
    /// If it lasts, and there is a C compiler
    #[default]
    Auto,
    /// Before it starts
    Always,
    Never,
}

impl Flags {
    /// Adds what `Language` does not set, except the profile's input and the C compiler, which need the file system.
    pub fn options(&self, language: Options) -> Options {
        let Generation { opt_level, backend, cpu, link_statically, strip, .. } = self.generation;
        let Limits { max_memory, time_limit, max_output } = self.limits;
        let Debugging { debug_info, dump_memory, trace } = self.debugging;
        Options {
            opt_level,
            backend,
            max_memory,
            time_limit,
            max_output,
            cpu,
            link_statically,
            strip,
            debug_info,
            dump_memory,
            trace,
            uses_cache: !self.generation.no_cache,
            precompute: !self.generation.no_precompute,
            target: self.generation.target.clone(),
            ..language
        }
    }
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero())
        .ok_or_else(|| "expected a positive number of seconds, such as 10 or 0.5".into())
}

/// Bytes, or with K, M, G or T that many powers of 1024.
fn parse_size(text: &str) -> Result<u64, String> {
    let unit = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let number = text[..text.len() - unit.len()].parse::<u64>().ok();
    let power = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        unit => (1..).zip(["K", "M", "G", "T"]).find_map(|(power, letter)| {
            matches!(unit.strip_prefix(letter)?, "" | "B" | "IB").then_some(power)
        }),
    };
    let size = number.zip(power).and_then(|(number, power)| number.checked_mul(1024u64.pow(power)));
    size.filter(|&size| size > 0)
        .ok_or_else(|| "expected a positive size such as 65536, 64M or 4G".into())
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes() {
        let sizes = ["7", "2k", "64MiB", "4G"].map(|text| parse_size(text).unwrap());
        assert_eq!(sizes, [7, 2048, 64 << 20, 4 << 30]);
        for text in ["", "0", "M", "-1", "1.5G", "1X", "99999999999T"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
