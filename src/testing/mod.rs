//! What the unit tests, the differential tests and the fuzzer share. `docs/testing.md` has the method.

#[cfg(test)]
pub mod allocator;
#[cfg(test)]
mod authored;
#[cfg(test)]
#[path = "../../tests/common/authors/mod.rs"]
mod authors;
#[cfg(test)]
pub mod differential;
#[cfg(test)]
pub mod directed;
#[cfg(all(test, feature = "llvm"))]
mod emitted_llvm;
#[cfg(test)]
#[path = "../../tests/common/emulators.rs"]
mod emulators;
#[cfg(test)]
pub mod engine;
#[cfg(test)]
mod every_machine;
#[cfg(test)]
mod facts;
#[cfg(test)]
mod films;
#[cfg(test)]
mod generate;
#[cfg(test)]
mod growth;
#[cfg(test)]
mod layouts;
#[cfg(test)]
mod libraries;
#[cfg(test)]
mod lir;
#[cfg(test)]
mod long_runs;
#[cfg(test)]
mod memory_rule;
#[cfg(test)]
mod playground;
#[cfg(test)]
mod runs;
#[cfg(test)]
mod solver;

use crate::dialect::{self, Scan, Token};
use crate::eval::reference::{self, Outcome, Verdict};
use crate::eval::{Evaluator, Halt};
use crate::host::{Host, PlainHost};
use crate::ir::{Program, Repeats};
use crate::machine::Machine;
use crate::opt::{self, Profiler};
use crate::options::{OptLevel, Options};
use crate::pipeline;
use crate::source::Source;
use crate::switches::Switches;
use crate::tuning::Tuning;

/// This is far more than any program needs that the reference finishes.
const IR_BUDGET: u64 = 200_000_000;
const ENDLESS_BUDGET: u64 = 10_000;
/// This is small, so that precomputation often stops partway.
const PROFILER_BUDGET: u64 = 3_000;

/// A program and its input.
#[derive(Clone, Debug)]
pub struct Case {
    pub source: String,
    pub options: Options,
    pub input: Vec<u8>,
    pub tuning: Tuning,
    /// Each pass gets this in place of the usual budget.
    pub budget: Option<u64>,
    /// These apply only to the stages that the tests run themselves.
    pub switches: Switches,
}

impl Case {
    #[cfg(test)]
    pub fn plain(source: &str, options: Options) -> Self {
        let (source, switches) = (source.into(), Switches::default());
        Self { source, options, input: Vec::new(), tuning: Tuning::Real, budget: None, switches }
    }

    fn machine(&self) -> Machine {
        self.options.dialect.language().machine(&self.options)
    }

    fn tokens(&self) -> Option<Vec<Token>> {
        let source = self.read();
        let scan = dialect::scan(&source, &self.options);
        Some(dialect::parse(scan, &source, &self.options, &mut Vec::new()).ok()?.0)
    }

    fn read(&self) -> Source {
        Source::read(self.source.as_bytes(), &self.options)
    }

    fn whole_input(&self) -> Vec<u8> {
        [self.read().inline_input, self.input.clone()].concat()
    }

    pub fn verdict(&self, max_steps: usize) -> Verdict {
        self.verdict_watching(max_steps, |_, _| {})
    }

    /// See [`reference::interpret`].
    fn verdict_watching(
        &self,
        max_steps: usize,
        watch: impl FnMut(usize, &reference::State),
    ) -> Verdict {
        let Some(tokens) = self.tokens() else { return Verdict::Undecided };
        reference::interpret(self.machine(), &tokens, &self.whole_input(), max_steps, watch)
    }

    /// Shows `visit` the program as translated and after each pass, until it returns false. Precomputation is shown
    /// cut after each top-level statement in turn.
    fn each_stage(&self, visit: impl FnMut(&str, &Program) -> bool) {
        self.tuning.during(|| self.visit_stages(&PlainHost, visit));
    }

    fn visit_stages(&self, host: &impl Host, mut visit: impl FnMut(&str, &Program) -> bool) {
        let Some(tokens) = self.tokens() else { return };
        let source = self.read();
        let mut program = if pipeline::needs_positions(&self.machine(), &self.options) {
            pipeline::translate_unshared(self.machine(), &tokens)
        } else {
            let Scan { tokens, phrases, .. } = dialect::scan_abridged(&source, &self.options);
            pipeline::translate(
                &source,
                &self.options,
                (&tokens, &phrases),
                Repeats::among(&tokens),
            )
        };
        let mut goes_on = visit("translate", &program);
        let mut started = program.clone();
        Profiler::run_quick_start(&mut started, u64::MAX);
        if goes_on && started.body != program.body {
            visit("a quick start", &started);
        }
        let plan = opt::Plan::new(OptLevel::Full, tokens.len());
        let budget = self.budget.unwrap_or(plan.budget);
        let plan = opt::Plan { budget, switches: self.switches, ..plan };
        for passes in opt::STAGES {
            let mut watch =
                |name: &str, program: &Program| goes_on = goes_on && visit(name, program);
            program = plan.follow_watched(passes, program, host, &mut watch);
        }
        if !goes_on {
            return;
        }
        let profiler =
            Profiler { input: None, budget: PROFILER_BUDGET, max_memory: Some(u64::MAX) };
        for length in 1..=program.body.len() {
            if let Some(start) = profiler.result_of(&program, length) {
                visit("a cut", &program.with_body([&start, &program.body[length..]].concat()));
            }
        }
        profiler.run(&mut program);
        visit("profile", &program);
    }

    /// Panics at the first stage whose program ends.
    pub fn assert_every_pass_is_endless(&self) {
        let input = self.whole_input();
        self.each_stage(|stage, program| {
            let outcome = Evaluator::new(program, Some(&input), ENDLESS_BUDGET).run(&program.body);
            assert_eq!(outcome, Err(Halt::OutOfBudget), "after `{stage}`:\n{program}");
            true
        });
    }

    /// Panics at the first stage whose program does not do what is `expected`.
    pub fn assert_every_pass_gives(&self, expected: &Outcome) {
        let input = self.whole_input();
        let mut last = None::<Program>;
        self.each_stage(|stage, program| {
            let mut evaluator = Evaluator::new(program, Some(&input), IR_BUDGET);
            let fault = match evaluator.run(&program.body) {
                Ok(()) => None,
                Err(Halt::Fault(fault)) => Some(fault),
                Err(halt) => panic!("{halt:?} after `{stage}`:\n{program}"),
            };
            let outcome = Outcome::new(&program.machine, evaluator.sent, fault);
            let before = last.replace(program.clone()).unwrap_or_else(|| program.clone());
            let shape = program.machine.shape;
            assert_eq!(outcome, *expected, "{shape:?}:\n{before}\nafter `{stage}`:\n{program}");
            true
        });
    }
}

/// `full` under `BFC_FULL`, which `.ci/run` sets.
#[cfg(test)]
pub fn sized<T>(quick: T, full: T) -> T {
    if std::env::var_os("BFC_FULL").is_some() { full } else { quick }
}

/// The program after the first pass of that name. The passes that know the whole program would leave little of a small
/// example, so they run only if it is one of them.
#[cfg(test)]
pub fn program_after(pass: &str, extension: &str, source: &str) -> Program {
    let dialect = crate::options::Dialect::of_file(format!("test.{extension}").as_ref()).unwrap();
    let mut case = Case::plain(source, Options::new(dialect));
    if !["outer tape", "prove", "locals"].contains(&pass) {
        case.switches = Switches::without("outer tape,prove,locals").unwrap();
    }
    let mut found = None;
    case.each_stage(|stage, program| {
        found = (stage == pass).then(|| program.clone());
        found.is_none()
    });
    found.expect("a valid source, and a pass of that name")
}

/// The same as text, on one line.
#[cfg(test)]
pub fn ir_after(pass: &str, extension: &str, source: &str) -> String {
    let text = program_after(pass, extension, source).to_string();
    Vec::from_iter(text.lines().map(str::trim)).join("; ")
}

/// Two bytes choose the options, and the rest is a source file. It must compile or be refused
/// without a panic, and mean the same after every pass.
#[cfg(fuzzing)]
pub fn fuzz(data: &[u8]) {
    use clap::ValueEnum;

    fn pick<T: ValueEnum + Copy>(byte: u8) -> T {
        T::value_variants()[usize::from(byte) % T::value_variants().len()]
    }
    let [first, second, bytes @ ..] = data else { return };
    let mut options = Options::new(pick(*first));
    if options.dialect.language().takes(dialect::Setting::Cells) {
        (options.cell_bits, options.eof) = (Some(pick(*second)), Some(pick(second >> 2)));
    }
    options.semantics = (first & 0x80 != 0).then(|| pick(first >> 6));
    options.sevenits = pick(second >> 6);
    options.allow_nesting = second & 0x80 != 0;
    if options.dialect.language().takes(dialect::Setting::Tape) && second & 0x10 != 0 {
        (options.tape, options.wrap_tape) = (Some(1 + bytes.len() as u32 % 40), first & 0x10 != 0);
    }
    if options.dialect.language().takes(dialect::Setting::Overflow) {
        options.overflow = Some(pick(second >> 5));
    }
    options.repeat_counts = options.dialect == crate::Dialect::Brainfuck && first & 0x08 != 0;
    options.emit = crate::Emit::C;
    // The full level would spend all its profiling on every endless loop. Its passes are run below.
    options.opt_level = Some(OptLevel::Basic);
    match crate::compile(bytes, &options) {
        Ok(compiled) => compiled.warnings.iter().for_each(|warning| drop(warning.to_string())),
        Err(error) => return drop(error.to_string()),
    }
    let case = Case {
        source: Source::new("", bytes).text,
        options,
        input: vec![3, 0, 200, 7, 10, b'4', 1],
        tuning: if first & 0x20 == 0 { Tuning::Real } else { Tuning::Tiny(bytes.len() as u32) },
        budget: None,
        switches: Switches::default(),
    };
    match case.verdict(2_000) {
        Verdict::Ends(expected) => case.assert_every_pass_gives(&expected),
        Verdict::Endless => case.assert_every_pass_is_endless(),
        Verdict::Undecided => case.each_stage(|_, _| true),
    }
}
