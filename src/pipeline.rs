//! The stages in order, from a source's bytes to LIR. All recurse on nesting: see [`limits::stack_for`].

use std::borrow::Cow;
use std::collections::BTreeSet;

use crate::diagnostic::Diagnostic;
use crate::dialect::{self, Phrases, Scan, Token};
use crate::error::Error;
use crate::host::{Host, PlainHost};
use crate::ir::{self, Detail, Inspection, Kind, Numbering, Offset, Program, Repeats, Stmt};
use crate::lir::{Module, Outlet};
use crate::machine::{Machine, Shape};
use crate::opt::Profiler;
use crate::options::{Emit, OptLevel, Options};
use crate::source::{Pos, Source, encoding_named, printable};
use crate::switches::{self, Switches};
use crate::{limits, lint, lower, opt, storage};

/// What [`compile`](crate::compile) made.
#[derive(Debug)]
#[non_exhaustive]
pub struct Compiled {
    /// The file that [`Options::emit`] asked for.
    pub bytes: Vec<u8>,
    /// What looked suspicious in the source.
    pub warnings: Vec<Diagnostic>,
    pub(crate) debug_file: Option<Vec<u8>>,
    /// Only a build for `bfc profile` has one.
    #[cfg_attr(not(unix), allow(dead_code, reason = "only Unix has `bfc profile`"))]
    pub(crate) anatomy: Option<Anatomy>,
}

/// What became of a program, for explaining where its time goes.
#[derive(Debug)]
pub(crate) struct Anatomy {
    pub storage: storage::Summary,
    /// The openers of the loops that are still loops, and not only in a fallback.
    pub loops: BTreeSet<Pos>,
}

/// Compiles a source file's bytes to C or to the IR, which need no toolchain.
#[cfg(any(test, target_family = "wasm"))]
pub fn compile_to_text(source: &[u8], options: &Options) -> Result<Compiled, Error> {
    use crate::{backend::c, options::Backend, target::Target};

    let compilation = Compilation { options, switches: Switches::default(), host: &PlainHost };
    let settings = lower::Settings::new(
        options,
        &Target::new(options.target.as_deref())?,
        lower::Generator::Alone(Backend::C),
    );
    let (examined, warnings) = compilation.examine(source.into())?;
    let text = match options.emit {
        Emit::Ir => compilation.optimise(examined).program.to_string(),
        Emit::C => {
            c::program(&compilation.lower(compilation.optimise(examined), settings, None)?)
        }
        _ => return Err(Error::tool("this bfc has no toolchain", "ask for C or for the IR")),
    };
    Ok(Compiled { bytes: text.into(), warnings, debug_file: None, anatomy: None })
}

/// Compiles a source file's bytes to a WebAssembly module that imports the runtime, and so needs no toolchain.
#[cfg(any(test, playground))]
pub fn compile_to_wasm(
    source: &[u8],
    options: &Options,
    runtime: &crate::backend::baseline::wasm::RuntimeAddresses,
) -> Result<Compiled, Error> {
    use crate::{backend::baseline::wasm, target::Target};

    let compilation = Compilation { options, switches: Switches::default(), host: &PlainHost };
    let settings = lower::Settings::new(
        options,
        &Target::new(Some("wasm32-wasi"))?,
        lower::Generator::Baseline,
    );
    let (examined, warnings) = compilation.examine(source.into())?;
    let module = compilation.lower(compilation.optimise(examined), settings, None)?;
    Ok(Compiled {
        bytes: wasm::program(&module, runtime)?,
        warnings,
        debug_file: None,
        anatomy: None,
    })
}

/// Finds errors and warnings, and builds nothing.
pub fn check(bytes: &[u8], options: &Options, host: &impl Host) -> Result<Vec<Diagnostic>, Error> {
    Ok(Compilation { options, switches: Switches::default(), host }.examine(bytes.into())?.1)
}

/// A program as it is written.
pub struct Parsed {
    pub source: Source,
    pub tokens: Vec<Token>,
    pub machine: Machine,
    warnings: Vec<Diagnostic>,
}

pub fn parse(bytes: &[u8], options: &Options) -> Result<Parsed, Error> {
    let source = read(bytes.into(), options)?;
    Ok(parse_scan(dialect::scan(&source, options), source, options)?.0)
}

fn read(bytes: Cow<[u8]>, options: &Options) -> Result<Source, Error> {
    options.dialect.language().validate(options)?;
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
    Ok(Source::read(&bytes, options))
}

fn parse_scan(scan: Scan, source: Source, options: &Options) -> Result<(Parsed, Phrases), Error> {
    let (machine, mut warnings) =
        (options.dialect.language().machine(options), lint::idle_flags(options));
    match dialect::parse(scan, &source, options, &mut warnings) {
        Ok((tokens, phrases)) => Ok((Parsed { source, tokens, machine, warnings }, phrases)),
        Err(errors) => Err(Error::Program(lint::refusal(errors, warnings, &source, options))),
    }
}

/// Translates what a scan has kept of the source.
pub fn translate(
    source: &Source,
    options: &Options,
    (tokens, phrases): (&[Token], &Phrases),
    repeats: Repeats,
) -> Program {
    let machine = options.dialect.language().machine(options);
    let mut program = ir::translate_abridged(machine, tokens, phrases, Detail::Runs, repeats);
    if machine.walls().is_some() && !phrases.notes.is_empty() {
        let mut numbering = Numbering::default();
        dialect::each_token(source, options, |token| numbering.add(token));
        program.numbering = numbering.into();
    }
    program
}

/// Returns the program as [`lint::dead_code`] needs it. Without its errors it can only run further, so what is dead
/// here is dead.
pub fn outline(tokens: &[Token], machine: &Machine) -> Program {
    let program = translate_unshared(machine.without_faults(), tokens);
    let plan = opt::Plan { is_memory_seen: true, ..opt::Plan::new(OptLevel::Basic, tokens.len()) };
    lay_out(program, &plan, &PlainHost).0
}

/// Gives each loop a block of its own, and so its own position.
pub fn translate_unshared(machine: Machine, tokens: &[Token]) -> Program {
    ir::translate(machine, tokens, Detail::Runs, Repeats::default())
}

/// Also returns whether the program [`storage::is_linear`].
fn lay_out(program: Program, plan: &opt::Plan, host: &impl Host) -> (Program, bool) {
    let program = plan.follow(opt::PREPARE, program, host);
    let is_linear = storage::is_linear(&program);
    (plan.follow(opt::LAY_OUT, program, host), is_linear)
}

/// What one stage hands to the next.
pub struct Translation {
    pub program: Program,
    pub source: Source,
    /// The source's own machine. Passes may give the program a simpler one.
    pub machine: Machine,
    token_count: usize,
    is_linear: bool,
}

impl Translation {
    pub(crate) fn anatomy(&self, has_guard_pages: bool) -> Option<Anatomy> {
        let mut loops = BTreeSet::new();
        ir::walk_usual(&self.program.body, &mut |stmt, _| {
            if matches!(stmt.kind, Kind::Loop(_)) {
                loops.insert(stmt.at);
            }
        });
        let plan = storage::plan(&self.program, self.is_linear, has_guard_pages)?;
        Some(Anatomy { storage: storage::Summary::of(&plan, &self.program), loops })
    }
}

/// Whether a program still selects axes as it runs, once the passes have worked out all that they can.
pub fn keeps_turning(tokens: &[Token], machine: &Machine) -> bool {
    let plan = opt::Plan::new(OptLevel::Basic, tokens.len());
    let program = plan.follow(opt::PREPARE, translate_unshared(*machine, tokens), &PlainHost);
    let mut turns = false;
    ir::walk(&program.body, &mut |stmt, _| turns |= matches!(stmt.kind, Kind::Turn(_)));
    turns
}

pub struct Compilation<'a, H> {
    pub options: &'a Options,
    pub switches: Switches,
    pub host: &'a H,
}

impl<H: Host> Compilation<'_, H> {
    /// Reads the program, lays out its memory, and returns it with its warnings.
    pub fn examine(&self, bytes: Cow<[u8]>) -> Result<(Translation, Vec<Diagnostic>), Error> {
        let Self { options, switches, host } = *self;
        let (source, machine) =
            (read(bytes, options)?, options.dialect.language().machine(options));
        let has_positions = needs_positions(&machine, options) || quotes_source(&source, options);
        let is_abridged = !has_positions && switches.is_on(switches::PHRASES);
        let scan = if is_abridged { dialect::scan_abridged } else { dialect::scan };
        let (Parsed { source, tokens, mut warnings, .. }, phrases) =
            parse_scan(scan(&source, options), source, options)?;
        let token_count = tokens.len() + phrases.omitted_tokens;
        let plan = opt::Plan { switches, ..opt::Plan::new(OptLevel::Basic, token_count) };
        let (is_text_doubtful, program) = host.beside(
            || lint::doubts_text(&source, &tokens, &machine, options),
            || {
                let repeats =
                    if has_positions { Repeats::default() } else { Repeats::among(&tokens) };
                let mut program = translate(&source, options, (&tokens, &phrases), repeats);
                if options.precompute && options.level() >= OptLevel::Full && !has_positions {
                    Profiler::run_quick_start(&mut program, options.max_memory);
                }
                program
            },
        );
        // Tokens take more room than their source and are quick to find again, so they are not kept while passes run.
        drop((tokens, phrases));
        self.release_memory(token_count);
        let (program, is_linear) = lay_out(program, &plan, host);
        if is_text_doubtful || lint::doubts_flow(&program) {
            let Scan { tokens, phrases, .. } = scan(&source, options);
            let unshared = || translate(&source, options, (&tokens, &phrases), Repeats::default());
            let unshared = match has_positions {
                true => &program,
                false => &lay_out(unshared(), &plan, host).0,
            };
            warnings.extend(lint::warnings(&source, &tokens, unshared, options));
        }
        warnings.extend(lint::slow_dump(&program, &machine, options));
        Ok((Translation { program, source, machine, token_count, is_linear }, warnings))
    }

    pub fn optimise(&self, work: Translation) -> Translation {
        let mut work = self.run_passes(work);
        if self.level_for(&work) >= OptLevel::Full {
            self.host.stage("profile", || self.profile(&mut work));
            self.release_memory(work.token_count);
        }
        work
    }

    pub fn level_for(&self, work: &Translation) -> OptLevel {
        let options = self.options;
        // A dump must show memory as the source left it, even after an error in the middle of a loop.
        let may_fail_mid_loop = options.dump_memory && work.machine.has_faulting_commands();
        if may_fail_mid_loop || options.trace { OptLevel::None } else { options.level() }
    }

    /// Optimises, but leaves the profile to the caller.
    pub fn run_passes(&self, mut work: Translation) -> Translation {
        let (options, level) = (self.options, self.level_for(&work));
        let plan = opt::Plan {
            switches: self.switches,
            is_memory_seen: options.dump_memory,
            keeps_lines: options.debug_info
                || options.is_profiled
                || quotes_source(&work.source, options),
            ..opt::Plan::new(level, work.token_count)
        };
        if level == OptLevel::None || plan.is_memory_seen {
            work.program.body = Vec::new();
            (work.program, work.is_linear) = self.translate_again(&work, &plan);
        }
        work.program = plan.follow(opt::OPTIMISE, work.program, self.host);
        self.release_memory(work.token_count);
        work
    }

    /// The program that was examined does not suit every plan.
    fn translate_again(&self, work: &Translation, plan: &opt::Plan) -> (Program, bool) {
        let tokens = &dialect::scan(&work.source, self.options).tokens;
        let detail = match plan.level {
            _ if self.options.trace => Detail::Traced,
            OptLevel::None => Detail::Commands,
            _ => Detail::Runs,
        };
        let mut program = ir::translate(work.machine, tokens, detail, Repeats::default());
        if self.options.dump_memory {
            let end = tokens.last().map_or(Pos(0), |token| token.at);
            program.body.push(Kind::Inspect(Inspection::Dump, Offset::HERE).at(end));
        }
        if self.options.trace { (program, false) } else { lay_out(program, plan, self.host) }
    }

    pub fn profile(&self, Translation { program, source, .. }: &mut Translation) {
        let options = self.options;
        let input = match (&source.inline_input[..], options.profile_input.as_deref()) {
            ([], None) => None,
            (inline, typical) => Some([inline, typical.unwrap_or_default()].concat()),
        };
        Profiler::new(input.as_deref(), options.precompute.then_some(options.max_memory))
            .run(program);
        #[cfg(debug_assertions)]
        crate::analysis::verify::assert_valid(program, "profile");
    }

    /// Completes `settings` with what only the source can tell.
    pub fn lower(
        &self,
        work: Translation,
        settings: lower::Settings,
        outlet: Option<Outlet>,
    ) -> Result<Module, Error> {
        let Translation { program, source, machine, token_count, is_linear } = work;
        let advice = self.options.dialect.language().runaway_advice;
        let is_endless_line = is_linear && machine.side().is_none();
        let settings = lower::Settings {
            switches: self.switches,
            quotes_source: quotes_source(&source, self.options),
            runaway_advice: advice.filter(|_| is_endless_line),
            is_on_grid: matches!(machine.shape, Shape::Grid(_)),
            ..settings
        };
        let Some(storage) = storage::plan(&program, is_linear, settings.has_guard_pages) else {
            let message = format!("`{}` names cells that are too far apart", source.name);
            return Err(Error::Program(Diagnostic::error("size-limit", message).help("try `-O0`")));
        };
        let growth_advice = (!is_linear).then(|| {
            let tokens = dialect::scan_abridged(&source, self.options).tokens;
            let has_tapes = program.body.iter().any(Stmt::changes_level);
            lint::growth::advice(&source, &lint::without_dead_loops(&tokens, &machine), has_tapes)
                .unwrap_or_default()
        });
        let module =
            lower::lower(&program, &storage, &source, settings, growth_advice.as_deref(), outlet);
        drop(program);
        self.release_memory(token_count);
        Ok(Module { library: self.options.library.clone(), ..module })
    }

    fn release_memory(&self, token_count: usize) {
        const MANY_TOKENS: usize = 1 << 20;
        if token_count > MANY_TOKENS {
            self.host.release_memory();
        }
    }
}

/// Whether the executable names places in the source, so that equal loops cannot be one.
pub fn needs_positions(machine: &Machine, options: &Options) -> bool {
    machine.traps_overflow || options.debug_info || options.trace || options.is_profiled
}

/// Quoting needs positions, and nobody reads the C of a very large program.
fn quotes_source(source: &Source, options: &Options) -> bool {
    const MAX_QUOTED_BYTES: usize = 64 << 10;
    options.emit == Emit::C && !options.debug_info && source.text.len() <= MAX_QUOTED_BYTES
}
