//! The stages, in order: from a source's bytes to the low-level form, which `toolchain` finishes.

use crate::diagnostic::Diagnostic;
use crate::dialect::{self, Token};
use crate::error::Error;
use crate::ir::{self, Detail, Inspection, Kind, Offset, Program, Repeats};
use crate::machine::Machine;
use crate::opt::rehearse::Rehearsal;
use crate::options::{Emit, OptLevel, Options};
use crate::source::{Pos, Source, encoding_named, printable};
use crate::stopwatch::timed;
use crate::toolchain::Plan;
use crate::{limits, lint, lower, opt, storage};

/// What [`compile`] made.
#[derive(Debug)]
#[non_exhaustive]
pub struct Compiled {
    /// The file that [`Options::emit`] asked for.
    pub bytes: Vec<u8>,
    /// What looked suspicious in the source.
    pub warnings: Vec<Diagnostic>,
}

/// Compiles a source file's bytes, in any encoding that bfc reads.
///
/// Executables, objects and C's assembly need a C compiler, and pass through a temporary folder.
pub fn compile(source: &[u8], options: &Options) -> Result<Compiled, Error> {
    compile_vetted(source, options, |_| Ok(()))
}

/// Shows the warnings to `vet`, which may refuse them, before the slow stages begin.
pub fn compile_vetted(
    bytes: &[u8],
    options: &Options,
    vet: impl FnOnce(&[Diagnostic]) -> Result<(), Error> + Send,
) -> Result<Compiled, Error> {
    on_deep_stack(bytes, || {
        let plan = Plan::new(options)?;
        let Analysis { source, tokens, program, warnings } =
            timed("read", || analyse(bytes, options))?;
        vet(&warnings)?;
        let is_linear = storage::is_linear(&program);
        let program = optimise(program, tokens, &source, options);
        if options.emit == Emit::Ir {
            return Ok(Compiled { bytes: program.to_string().into_bytes(), warnings });
        }
        let is_endless_line = is_linear && program.machine.side().is_none();
        let settings = lower::Settings {
            quotes_source: quotes_source(&source, options),
            runaway_advice: options.dialect.language().runaway_advice.filter(|_| is_endless_line),
            ..plan.lowering()
        };
        let module = timed("lower", || {
            lower::lower(
                &program,
                &storage::plan(&program, is_linear && !options.trace),
                &source,
                settings,
            )
        });
        drop(program);
        Ok(Compiled { bytes: plan.produce(&module, &source.name)?, warnings })
    })
}

/// Finds errors and warnings, and builds nothing.
pub fn check(bytes: &[u8], options: &Options) -> Result<Vec<Diagnostic>, Error> {
    on_deep_stack(bytes, || analyse(bytes, options).map(|analysis| analysis.warnings))
}

fn on_deep_stack<T: Send>(
    source: &[u8],
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    limits::with_stack_for(source, work).map_err(|cause| Error::io("start a thread", cause))?
}

struct Analysis {
    source: Source,
    tokens: Vec<Token>,
    /// After [`opt::NORMALISE`].
    program: Program,
    warnings: Vec<Diagnostic>,
}

/// A program as it is written.
pub struct Parsed {
    pub source: Source,
    pub tokens: Vec<Token>,
    pub machine: Machine,
    warnings: Vec<Diagnostic>,
}

pub fn parse(bytes: &[u8], options: &Options) -> Result<Parsed, Error> {
    let language = options.dialect.language();
    language.vet(options)?;
    if let Some(label) = options.encoding.as_deref().filter(|label| encoding_named(label).is_none())
    {
        let help = "use a WHATWG label, such as shift_jis, gbk, big5, euc-kr or utf-16le";
        return Err(Error::options(format!("`{}` is not an encoding", printable(label)), help));
    }
    if bytes.len() > limits::SOURCE_BYTES {
        let error = Diagnostic::error("size-limit", format!("`{}` is too large", options.name));
        let help = format!("the limit is {} MiB of source", limits::SOURCE_BYTES >> 20);
        return Err(Error::Program(error.help(help)));
    }
    let source = Source::read(bytes, options);
    let mut warnings = lint::idle_flags(options);
    let tokens = dialect::parse(&source, options, &mut warnings)
        .map_err(|error| Error::Program(lint::explain(error, &source, options)))?;
    Ok(Parsed { source, tokens, machine: language.machine(options), warnings })
}

fn analyse(bytes: &[u8], options: &Options) -> Result<Analysis, Error> {
    let parsed = parse(bytes, options)?;
    let (program, warnings) = examine(&parsed, options);
    Ok(Analysis { source: parsed.source, tokens: parsed.tokens, program, warnings })
}

/// What [`check`] finds, for a program that is parsed already.
pub fn warnings_of(parsed: &Parsed, options: &Options) -> Result<Vec<Diagnostic>, Error> {
    on_deep_stack(parsed.source.text.as_bytes(), || Ok(examine(parsed, options).1))
}

/// Returns the normalised program, and all of its warnings.
fn examine(parsed: &Parsed, options: &Options) -> (Program, Vec<Diagnostic>) {
    let Parsed { source, tokens, machine, .. } = parsed;
    let normalised = |repeats: Repeats| {
        let program = ir::translate(*machine, tokens, Detail::Runs, &repeats);
        opt::apply(opt::NORMALISE, program, OptLevel::Basic, opt::budget_for(tokens.len()))
    };
    let has_positions = needs_positions(machine, options) || quotes_source(source, options);
    let program =
        normalised(if has_positions { Repeats::default() } else { Repeats::among(tokens) });
    let mut warnings = parsed.warnings.clone();
    if lint::has_doubts(source, tokens, &program, options) {
        let exact = if has_positions { program.clone() } else { normalised(Repeats::default()) };
        warnings.extend(lint::warnings(source, tokens, &exact, options));
    }
    (program, warnings)
}

/// Whether the executable names places in the source, so that equal loops cannot be one.
pub fn needs_positions(machine: &Machine, options: &Options) -> bool {
    machine.has_faulting_commands() || options.debug_info || options.trace
}

/// Quoting needs positions, and nobody reads the C of a very large program.
fn quotes_source(source: &Source, options: &Options) -> bool {
    const MAX_QUOTED_BYTES: usize = 64 << 10;
    options.emit == Emit::C && !options.debug_info && source.text.len() <= MAX_QUOTED_BYTES
}

fn optimise(
    normalised: Program,
    tokens: Vec<Token>,
    source: &Source,
    options: &Options,
) -> Program {
    let (machine, level) = (normalised.machine, options.level());
    // A dump must show memory as the source left it, even after an error in the middle of a loop.
    let may_fail_mid_loop = options.dump_memory && machine.has_faulting_commands();
    let is_literal = level == OptLevel::None || options.trace || may_fail_mid_loop;
    let (mut program, budget) = (normalised, opt::budget_for(tokens.len()));
    if is_literal || options.dump_memory {
        drop(program);
        let detail = match (options.trace, is_literal) {
            (true, _) => Detail::Traced,
            (false, true) => Detail::Commands,
            (false, false) => Detail::Runs,
        };
        program = ir::translate(machine, &tokens, detail, &Repeats::default());
        let end = tokens.last().map_or(Pos(0), |token| token.at);
        program.body.extend(
            options.dump_memory.then(|| Kind::Inspect(Inspection::Dump, Offset::HERE).at(end)),
        );
        if options.trace {
            return program;
        }
        let level = if is_literal { OptLevel::None } else { level };
        program = opt::apply(opt::NORMALISE, program, level, budget);
    }
    drop(tokens);
    if is_literal {
        return program;
    }
    program = opt::apply(opt::PASSES, program, level, budget);
    if !options.dump_memory {
        program = opt::apply(opt::UNOBSERVED, program, level, budget);
    }
    program = opt::apply(opt::LAST, program, level, budget);
    if !options.debug_info && !quotes_source(source, options) {
        program = opt::apply(opt::SHARE, program, level, budget);
    }
    if level == OptLevel::Full {
        let max_memory = options.precompute.then_some(options.max_memory);
        let input = match (&source.inline_input[..], options.profile_input.as_deref()) {
            ([], None) => None,
            (inline, typical) => Some([inline, typical.unwrap_or_default()].concat()),
        };
        timed("rehearse", || Rehearsal::new(input.as_deref(), max_memory).run(&mut program));
    }
    program
}
