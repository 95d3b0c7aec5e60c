//! Times bfc's back ends beside other implementations, and checks every output.
//!
//! `cargo bench --bench compare -- CORPUS`; `docs/performance.md` has the method and the results.

mod authored;
#[path = "../../tests/common/authors/mod.rs"]
mod authors;
#[path = "../../tests/common/editor.rs"]
#[allow(dead_code, reason = "the tests use more of it")]
mod client;
mod contenders;
#[path = "../../tests/common/corpus.rs"]
mod corpus;
mod debugger;
mod editor;
#[path = "../../tests/common/emulators.rs"]
mod emulators;
mod generated;
mod libraries;
mod measure;
mod packed;
mod passes;
mod platforms;
mod runs;
mod sets;
#[path = "../../tests/common/terminal.rs"]
#[allow(dead_code, reason = "the tests use more of it")]
mod terminal;
mod twins;

use std::path::PathBuf;

use clap::{Parser, ValueEnum};

/// For a terminal that shows nothing.
const PATIENCE: std::time::Duration = std::time::Duration::from_secs(300);

#[derive(Parser)]
pub struct Settings {
    /// A folder of programs with a manifest.json
    corpus: PathBuf,
    /// What to measure
    // A child's peak memory starts at this process's, so the sets that hold large sources come last.
    #[arg(
        long,
        value_enum,
        value_delimiter = ',',
        default_value = "runs,generated,text,dispatch,line,large,space,idiomatic,authored,cliffs,shapes,ports,digits,wasm,faults,machines,libraries,debugger,profiler,scaling,editor,packed"
    )]
    sets: Vec<Set>,
    /// Only rows whose names contain this
    #[arg(long, default_value = "")]
    only: String,
    /// In the set `passes`, only these
    #[arg(long, value_delimiter = ',')]
    pass: Vec<String>,
    /// Rounds of which the median is taken
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// A ready-made Tritium
    #[arg(long)]
    tritium: Option<PathBuf>,
    /// A ready-made hpbf
    #[arg(long)]
    hpbf: Option<PathBuf>,
    /// A ready-made hdbf
    #[arg(long)]
    hdbf: Option<PathBuf>,
    /// An earlier release of bfc
    #[arg(long)]
    earlier: Option<PathBuf>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Set {
    /// `bfc run` of tiny programs, of code that runs once, and of `generated` and `authored`
    Runs,
    /// Build time plus run time of other compilers' output, against the JITs
    Generated,
    /// The same for the output of text generators, with precomputation
    Text,
    /// Run time of emulated processors, over an earlier release's
    Dispatch,
    /// Run time of Brainfuck programs
    Line,
    /// Build time of large programs
    Large,
    /// Run time and memory in many dimensions
    Space,
    /// Run time and memory of programs that really use their dimensions, over the same algorithms' in C
    Idiomatic,
    /// The same for programs made with macro assemblers, and the build time of generated ones
    Authored,
    /// Run time over that of a twin which differs only in shape, place or a limit
    Cliffs,
    /// Run time of other ways to use axes and tapes, over each one's twin
    Shapes,
    /// Run and build time of Brainfuck programs in other dialects and between walls, over each one's twin
    Ports,
    /// The same in brainfog, with numbers of several digits
    Digits,
    /// Build time and memory of sources with repeat counts
    Packed,
    /// What each optional pass is worth. This takes half an hour
    Passes,
    /// Build and run time of `generated` for other platforms. This takes a quarter of an hour
    Platforms,
    /// Run time as WebAssembly under Node, over the native executable's
    Wasm,
    /// Time and memory of programs that tempt the optimiser, over -O0
    Faults,
    /// Run time on a tape with ends and with overflow errors
    Machines,
    /// Run time of `line` and `idiomatic` as libraries, and the time of a call
    Libraries,
    /// Speed and memory of `bfc debug`
    Debugger,
    /// Time of `bfc profile` on `idiomatic`, over that of `bfc run`
    Profiler,
    /// How soon `bfc lsp` and `bfc fmt` answer
    Editor,
    /// How costs grow with ten times the work
    Scaling,
}

fn main() {
    let settings = Settings::parse();
    for set in &settings.sets {
        match set {
            Set::Runs => runs::measure(&settings),
            Set::Generated => generated::measure("generated", sets::NO_PRECOMPUTE, &settings),
            Set::Text => generated::measure("text", &[], &settings),
            Set::Dispatch => sets::dispatch(&settings),
            Set::Line => sets::line(&settings),
            Set::Large => sets::large(&settings),
            Set::Space => sets::space(&settings),
            Set::Idiomatic => sets::idiomatic(&settings),
            Set::Authored => authored::measure(&settings),
            Set::Cliffs => twins::named("cliffs", &settings),
            Set::Shapes => twins::named("shapes", &settings),
            Set::Ports => twins::named("ports", &settings),
            Set::Digits => twins::named("digits", &settings),
            Set::Libraries => libraries::measure(&settings),
            Set::Packed => packed::measure(&settings),
            Set::Passes => passes::measure(&settings),
            Set::Platforms => platforms::measure(&settings),
            Set::Wasm => platforms::wasm(&settings),
            Set::Faults => twins::faults(&settings),
            Set::Machines => twins::machines(&settings),
            Set::Debugger => debugger::measure(&settings),
            Set::Profiler => sets::profiler(&settings),
            Set::Editor => editor::measure(&settings),
            Set::Scaling => sets::scaling(&settings),
        }
    }
}
