//! Everything a caller can choose about a compilation.

use core::time::Duration;
use std::ffi::OsString;

use clap::ValueEnum;

/// A language that bfc compiles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Dialect {
    /// Inuck (.inuck)
    Inuck,
    /// Hyper-Dimensional Brainfuck (.hdbf)
    Hdbf,
    /// Geofuck (.gf .geofuck .geo)
    Geofuck,
    /// brainfog (.fog .brainfog)
    Brainfog,
    /// Brainfuck (.b .bf .brainfuck .bpk)
    Brainfuck,
}

/// How to compile a program. Start from [`Options::new`] and set the fields you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The language of the source.
    pub dialect: Dialect,
    /// What messages and debug information call the source.
    pub name: String,
    /// What to produce.
    pub emit: Emit,
    /// The name of a function that runs the program, to be made in place of `main`.
    pub library: Option<String>,
    /// The code generator for executables, objects and assembly; by default LLVM if bfc has it.
    pub backend: Option<Backend>,
    /// How hard to optimise; by default fully, or not at all with `debug_info`.
    pub opt_level: Option<OptLevel>,
    /// The width of a cell; by default the dialect's.
    pub cell_bits: Option<CellBits>,
    /// What a read gives at the end of input; by default the dialect's rule.
    pub eof: Option<Eof>,
    /// Which reading of Geofuck or brainfog to follow; by default the description.
    pub semantics: Option<Semantics>,
    /// Lets Geofuck's loops nest and span lines.
    pub allow_nesting: bool,
    /// How brainfog reads and writes sevenits.
    pub sevenits: Sevenits,
    /// Makes `?` and `#` commands.
    pub debug_commands: bool,
    /// The cells of a tape with ends; by default it has none.
    pub tape: Option<u32>,
    /// Joins the ends of that tape.
    pub wrap_tape: bool,
    /// What happens when a cell leaves its range; by default it wraps.
    pub overflow: Option<Overflow>,
    /// What reads and writes transfer; by default bytes.
    pub io: Option<Io>,
    /// Ends the source at its first `!`, and makes the rest the first input.
    pub inline_input: bool,
    /// Has a terminal deliver keys at once and without echo.
    pub raw_input: bool,
    /// Reads `+{1f}` as that command so many times, counted in hexadecimal.
    pub repeat_counts: bool,
    /// The WHATWG label of the source's encoding; by default it is worked out.
    pub encoding: Option<String>,
    /// The bytes of storage past which the program stops.
    pub max_memory: u64,
    /// The processor time past which the program stops.
    pub time_limit: Option<Duration>,
    /// The bytes of output past which the program stops.
    pub max_output: Option<u64>,
    /// Whether results of running the program at build time may go into the executable.
    pub precompute: bool,
    /// Typical input, from which to learn the hot paths.
    pub profile_input: Option<Vec<u8>>,
    /// The processors that the executable must run on.
    pub cpu: Cpu,
    /// Draws memory on standard error at exit.
    pub dump_memory: bool,
    /// Reports each command on standard error.
    pub trace: bool,
    /// Adds source lines for debuggers.
    pub debug_info: bool,
    /// The C compiler and its leading arguments; when empty, one is looked for.
    pub cc: Vec<OsString>,
    /// The triple of another machine to build for.
    pub target: Option<String>,
    /// Links the C library into the executable.
    pub link_statically: bool,
    /// Leaves symbols out of the executable.
    pub strip: bool,
    /// Only the command keeps anything between builds.
    pub(crate) uses_cache: bool,
    /// Whether the executable keeps note of where it is, for `bfc profile`.
    pub(crate) is_profiled: bool,
    /// Whether the executable can take over from the interpreter of `bfc run`.
    pub(crate) takes_over: bool,
}

impl Options {
    /// The defaults of `bfc build`.
    pub fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            name: "<source>".into(),
            emit: Emit::Exe,
            library: None,
            backend: None,
            opt_level: None,
            cell_bits: None,
            eof: None,
            semantics: None,
            allow_nesting: false,
            sevenits: Sevenits::Bytes,
            debug_commands: false,
            tape: None,
            wrap_tape: false,
            overflow: None,
            io: None,
            inline_input: false,
            raw_input: false,
            repeat_counts: false,
            encoding: None,
            max_memory: 4 << 30,
            time_limit: None,
            max_output: None,
            precompute: true,
            profile_input: None,
            cpu: Cpu::Generic,
            dump_memory: false,
            trace: false,
            debug_info: false,
            cc: Vec::new(),
            target: None,
            link_statically: false,
            strip: false,
            uses_cache: false,
            is_profiled: false,
            takes_over: false,
        }
    }

    pub(crate) fn follows_original(&self) -> bool {
        self.semantics == Some(Semantics::Original)
    }

    pub(crate) fn level(&self) -> OptLevel {
        self.opt_level.unwrap_or(if self.debug_info { OptLevel::None } else { OptLevel::Full })
    }
}

/// The product of a compilation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Emit {
    /// A standalone executable
    Exe,
    /// One self-contained C11 file
    C,
    /// LLVM IR, to be linked with the output of `bfc runtime`
    Llvm,
    /// Assembly, to be linked with the output of `bfc runtime`
    Asm,
    /// An object file that needs only the C library
    Obj,
    /// bfc's own optimised form, for reading
    Ir,
    /// The C header that declares a `--library`
    Header,
}

/// A code generator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Backend {
    /// Writes C for the C compiler
    C,
    /// Makes objects in-process, for the C compiler to link
    Llvm,
}

/// How hard to optimise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
#[non_exhaustive]
pub enum OptLevel {
    /// Each command as it is written
    #[value(name = "0")]
    None,
    /// Known values, solved loops and dead code
    #[value(name = "1")]
    Basic,
    /// Every pass, with precomputation and a profile
    #[value(name = "2")]
    Full,
    /// The same, and all code is compiled as hot, however long that takes
    #[value(name = "3")]
    Whole,
}

/// The width of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
#[allow(missing_docs, reason = "clap would list the widths twice")]
pub enum CellBits {
    #[value(name = "8")]
    Eight = 8,
    #[value(name = "16")]
    Sixteen = 16,
    #[value(name = "32")]
    ThirtyTwo = 32,
    #[value(name = "64")]
    SixtyFour = 64,
}

/// What a read does at the end of input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Eof {
    /// Store 0
    #[value(alias = "0")]
    Zero,
    /// Store -1
    #[value(alias = "-1")]
    MinusOne,
    /// Leave the cell as it is
    Unchanged,
}

/// What happens when a command takes a cell out of its range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Overflow {
    /// Go on from the other end of the range
    Wrap,
    /// Stop with an error that names the command
    Error,
}

/// What reads and writes transfer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Io {
    /// Bytes
    Bytes,
    /// Bytes, but CR LF reads as LF
    Text,
    /// As `text`, with a code point in each cell
    Utf8,
    /// Decimal numbers
    Numbers,
}

/// Which to follow where a dialect's description and its author's interpreter disagree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Semantics {
    /// The written description
    Spec,
    /// The author's interpreter
    Original,
}

/// How brainfog's sevenits appear in input and output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Sevenits {
    /// Three to a byte, most significant first
    Bytes,
    /// The characters 0 to 6
    Digits,
}

/// The processors that an executable must run on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Cpu {
    /// Any of its architecture
    Generic,
    /// The one that builds it
    Native,
}
