//! The stages, in order: from a source's bytes to the low-level form, which `toolchain` finishes.

use std::borrow::Cow;

use crate::diagnostic::Diagnostic;
use crate::dialect::{self, Token};
use crate::error::Error;
use crate::form::Type;
use crate::ir::{self, Detail, Inspection, Kind, Offset, Program, Repeats};
use crate::limits::stack_for;
use crate::machine::{Machine, Shape};
use crate::opt::Rehearsal;
use crate::options::{Emit, OptLevel, Options};
use crate::source::{Pos, Source, encoding_named, printable};
use crate::stopwatch::timed;
use crate::{limits, lint, lower, opt, storage, toolchain};

/// What [`compile`] made.
#[derive(Debug)]
#[non_exhaustive]
pub struct Compiled {
    /// The file that [`Options::emit`] asked for.
    pub bytes: Vec<u8>,
    /// What looked suspicious in the source.
    pub warnings: Vec<Diagnostic>,
    pub(crate) debug_file: Option<Vec<u8>>,
}

/// Compiles a source file's bytes, in any encoding that bfc reads.
///
/// Executables, objects and C's assembly need a C compiler, and pass through a temporary folder.
pub fn compile(source: &[u8], options: &Options) -> Result<Compiled, Error> {
    compile_vetted(source.into(), options, |_| Ok(()))
}

/// Shows the warnings to `vet`, which may refuse them, before the slow stages begin.
pub fn compile_vetted(
    bytes: Cow<[u8]>,
    options: &Options,
    vet: impl FnOnce(&[Diagnostic]) -> Result<(), Error> + Send,
) -> Result<Compiled, Error> {
    on_deep_stack(stack_for(&bytes), || build(bytes, options, vet))
}

pub fn build(
    bytes: Cow<[u8]>,
    options: &Options,
    vet: impl FnOnce(&[Diagnostic]) -> Result<(), Error>,
) -> Result<Compiled, Error> {
    opt::switches::vet()?;
    let plan = toolchain::Plan::new(options)?;
    let Examined { source, machine, token_count, laid_out, mut warnings } = timed("read", || {
        let parsed = parse(&bytes, options)?;
        drop(bytes);
        Ok::<_, Error>(examine(parsed, options))
    })?;
    warnings.extend(toolchain::dsym::warning(&plan));
    vet(&warnings)?;
    let passes = plan_of_passes(&source, &machine, token_count, options);
    let is_reusable = passes.level > OptLevel::None && !passes.is_memory_seen;
    let LaidOut { program, is_linear } = Some(laid_out)
        .filter(|_| is_reusable)
        .unwrap_or_else(|| translate_again(machine, &source, &passes, options));
    let mut program = passes.follow(opt::OPTIMISE, program);
    return_memory(token_count);
    if passes.level == OptLevel::Full {
        timed("rehearse", || rehearse(&mut program, &source, options));
        return_memory(token_count);
    }
    if options.emit == Emit::Ir {
        return Ok(Compiled {
            bytes: program.to_string().into_bytes(),
            warnings,
            debug_file: None,
        });
    }
    let is_endless_line = is_linear && machine.side().is_none();
    let settings = lower::Settings {
        quotes_source: quotes_source(&source, options),
        runaway_advice: options.dialect.language().runaway_advice.filter(|_| is_endless_line),
        is_on_grid: matches!(machine.shape, Shape::Grid(_)),
        ..plan.lowering()
    };
    let Some(storage) = storage::plan(&program, is_linear, plan.has_guard_pages()) else {
        let message = format!("`{}` names cells that are too far apart", source.name);
        return Err(Error::Program(Diagnostic::error("size-limit", message).help("try `-O0`")));
    };
    let (module, code) = timed("lower", || {
        let cell = Type::Int(program.machine.ring.bits());
        plan.assembling(cell, |outlet| lower::lower(&program, &storage, &source, settings, outlet))
    });
    drop(program);
    return_memory(token_count);
    let toolchain::Product { bytes, debug_file } = plan.produce(&module, code, &source.name)?;
    Ok(Compiled { bytes, warnings, debug_file })
}

/// The command's allocator keeps what is freed for a second, which is quicker but adds one stage's peak to the next.
fn return_memory(token_count: usize) {
    const MANY_TOKENS: usize = 1 << 20;
    if token_count > MANY_TOKENS {
        // SAFETY: it touches only memory that is free.
        unsafe { libmimalloc_sys::mi_collect(true) };
    }
}

/// Finds errors and warnings, and builds nothing.
pub fn check(bytes: &[u8], options: &Options) -> Result<Vec<Diagnostic>, Error> {
    on_deep_stack(stack_for(bytes), || Ok(examine(parse(bytes, options)?, options).warnings))
}

/// Whatever makes or drops a program must run here, with the [`stack_for`] its source.
pub fn on_deep_stack<T: Send>(
    stack_bytes: usize,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    limits::with_stack(stack_bytes, work).map_err(|cause| Error::io("start a thread", cause))?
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

/// The program as [`lint::dead_code`] needs it. Without its errors it can only run further, so what is dead here is dead.
pub fn outline(tokens: &[Token], machine: &Machine) -> Program {
    let program = ir::translate(machine.without_faults(), tokens, Detail::Runs, Repeats::default());
    let plan = opt::Plan { is_memory_seen: true, ..opt::Plan::new(OptLevel::Basic, tokens.len()) };
    lay_out(program, &plan).program
}

struct LaidOut {
    program: Program,
    /// See [`storage::is_linear`].
    is_linear: bool,
}

fn lay_out(program: Program, plan: &opt::Plan) -> LaidOut {
    let program = plan.follow(opt::PREPARE, program);
    LaidOut { is_linear: storage::is_linear(&program), program: plan.follow(opt::LAY_OUT, program) }
}

struct Examined {
    source: Source,
    machine: Machine,
    token_count: usize,
    laid_out: LaidOut,
    warnings: Vec<Diagnostic>,
}

/// Tokens take more room than their source and are quick to find again, so they are not kept while passes run.
fn examine(
    Parsed { source, tokens, machine, mut warnings }: Parsed,
    options: &Options,
) -> Examined {
    let (token_count, has_positions) =
        (tokens.len(), needs_positions(&machine, options) || quotes_source(&source, options));
    let plan = opt::Plan::new(OptLevel::Basic, token_count);
    let (is_text_doubtful, program) = toolchain::beside(
        || lint::doubts_text(&source, &tokens, &machine, options),
        || {
            let repeats = if has_positions { Repeats::default() } else { Repeats::among(&tokens) };
            ir::translate(machine, &tokens, Detail::Runs, repeats)
        },
    );
    drop(tokens);
    let laid_out = lay_out(program, &plan);
    if is_text_doubtful || lint::doubts_flow(&laid_out.program) {
        let tokens = dialect::scan(&source, options).tokens;
        let unshared = (!has_positions).then(|| {
            lay_out(ir::translate(machine, &tokens, Detail::Runs, Repeats::default()), &plan)
        });
        let program = &unshared.as_ref().unwrap_or(&laid_out).program;
        warnings.extend(lint::warnings(&source, &tokens, program, options));
    }
    Examined { source, machine, token_count, laid_out, warnings }
}

/// Whether the executable names places in the source, so that equal loops cannot be one.
pub fn needs_positions(machine: &Machine, options: &Options) -> bool {
    machine.traps_overflow || options.debug_info || options.trace
}

/// Quoting needs positions, and nobody reads the C of a very large program.
fn quotes_source(source: &Source, options: &Options) -> bool {
    const MAX_QUOTED_BYTES: usize = 64 << 10;
    options.emit == Emit::C && !options.debug_info && source.text.len() <= MAX_QUOTED_BYTES
}

/// The passes that the options allow.
fn plan_of_passes(
    source: &Source,
    machine: &Machine,
    tokens: usize,
    options: &Options,
) -> opt::Plan {
    // A dump must show memory as the source left it, even after an error in the middle of a loop.
    let may_fail_mid_loop = options.dump_memory && machine.has_faulting_commands();
    let level = if may_fail_mid_loop || options.trace { OptLevel::None } else { options.level() };
    opt::Plan {
        is_memory_seen: options.dump_memory,
        keeps_lines: options.debug_info || quotes_source(source, options),
        ..opt::Plan::new(level, tokens)
    }
}

/// For a plan that the program which was examined does not suit.
fn translate_again(
    machine: Machine,
    source: &Source,
    plan: &opt::Plan,
    options: &Options,
) -> LaidOut {
    let tokens = &dialect::scan(source, options).tokens;
    let detail = match plan.level {
        _ if options.trace => Detail::Traced,
        OptLevel::None => Detail::Commands,
        _ => Detail::Runs,
    };
    let mut program = ir::translate(machine, tokens, detail, Repeats::default());
    let end = tokens.last().map_or(Pos(0), |token| token.at);
    let dump = Kind::Inspect(Inspection::Dump, Offset::HERE).at(end);
    program.body.extend(options.dump_memory.then_some(dump));
    if options.trace { LaidOut { program, is_linear: false } } else { lay_out(program, plan) }
}

fn rehearse(program: &mut Program, source: &Source, options: &Options) {
    let input = match (&source.inline_input[..], options.profile_input.as_deref()) {
        ([], None) => None,
        (inline, typical) => Some([inline, typical.unwrap_or_default()].concat()),
    };
    Rehearsal::new(input.as_deref(), options.precompute.then_some(options.max_memory)).run(program);
    #[cfg(debug_assertions)]
    if let Err(fault) = ir::verify(program) {
        panic!("after precomputation, {fault}");
    }
}
