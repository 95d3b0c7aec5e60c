//! The cost of a build must grow no faster than its source. It is measured in two ways.
//!
//! Counted work is measured without a budget, since a pass that gives up is safe but leaves the whole program slower.
//! Allocated bytes are measured over the whole build, and show the work that nobody remembered to count.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::differential::{for_all, program_count};
use super::{Case, allocator, generate, sized};
use crate::host::{Host, PlainHost};
use crate::limits::stack_for;
use crate::lir::Op;
use crate::lower::{Generator, Settings};
use crate::options::{Dialect, Emit, Options, Overflow};
use crate::pipeline::{self, Compilation};
use crate::switches::Switches;
use crate::system::on_deep_stack;
use crate::target::Target;

/// Below a threshold, work may grow quickly, so few copies are held only to `MAX_WORK_PER_BYTE`.
const FEW_COPIES: usize = 20;
/// This is enough to be past most thresholds.
const COPIES: usize = 80;
const FACTOR: usize = 10;
/// Where a threshold is reached only in the larger program, its work grows by more than `FACTOR`.
const MARGIN: u64 = 3;
const MAX_WORK_PER_BYTE: u64 = 20_000;
/// A program counts as taking no less than this, as one that folds away takes next to nothing.
const MIN_WORK_PER_BYTE: u64 = 200;

const FREE_BYTES: u64 = 2 << 20;
const MAX_BYTES_PER_UNIT: u64 = 2_000;

/// Each has brackets that nest, and its two halves go around the next copy.
const SHELLS: &[(&str, &str)] = &[
    ("", ""),
    ("[", "]"),
    ("[-", "]"),
    ("[", "[-]]"),
    ("[->", "<]"),
    ("[>,", "]"),
    ("[-^>,", "<v]"),
    (">+<[>-]>[->>", "<]<<"),
    (">+<[>-]>[->>+<]^>,", ""),
    (",[>", "<[-]]"),
    ("[;", ":]"),
    (";>", "<:"),
    ("[-]+[>,.<", "[-]]"),
];

/// Adds up the work of the passes, and fails at one that allocates far more than it has paid for.
#[derive(Default)]
struct Meter {
    work: Cell<u64>,
}

impl Host for Meter {
    fn stage<T>(&self, name: &str, job: impl FnOnce() -> T) -> T {
        let (work_before, mut result) = (self.work.get(), None);
        let bytes = allocator::bytes_for(|| result = Some(job()));
        let work = self.work.get() - work_before;
        let most = FREE_BYTES + MAX_BYTES_PER_UNIT * work;
        assert!(bytes <= most, "`{name}` took {bytes} bytes for {work} units");
        result.unwrap()
    }

    fn note_work(&self, units: u64) {
        self.work.set(self.work.get() + units);
    }
}

/// `open` and `close` stand so many times on each side of a core.
#[derive(Clone, Debug)]
struct Pattern {
    dialect: Dialect,
    open: String,
    close: String,
}

impl Pattern {
    /// Returns the work of all the passes, or `None` if it is over the limit.
    fn work(&self, copies: usize, limit: u64) -> Option<u64> {
        // The walk makes every cell unknown.
        let source = format!(",[>],[-{}+{}].", self.open.repeat(copies), self.close.repeat(copies));
        let source = generate::spelt(self.dialect, &source);
        let options = Options { allow_nesting: true, ..Options::new(self.dialect) };
        let case = Case { budget: Some(limit), ..Case::plain(&source, options) };
        let measure = || {
            let meter = Meter::default();
            case.visit_stages(&meter, |stage, _| stage != "share");
            Ok(meter.work.get())
        };
        Some(on_deep_stack(stack_for(source.as_bytes()), measure).unwrap())
            .filter(|work| *work <= limit)
    }

    fn assert_linear(&self) {
        let bytes = |copies: usize| (copies * (self.open.len() + self.close.len() + 1)) as u64;
        let [_, smaller] = [FEW_COPIES, COPIES].map(|copies| {
            let work = self.work(copies, MAX_WORK_PER_BYTE * bytes(copies));
            work.unwrap_or_else(|| panic!("too much for {copies} of {self:?}"))
        });
        let limit = MARGIN * FACTOR as u64 * smaller.max(MIN_WORK_PER_BYTE * bytes(COPIES));
        assert!(self.work(FACTOR * COPIES, limit).is_some(), "over {limit} for {self:?}");
    }
}

#[test]
fn work_grows_no_faster_than_the_source() {
    for (open, close) in SHELLS {
        let (open, close) = (open.to_string(), close.to_string());
        Pattern { dialect: Dialect::Inuck, open, close }.assert_linear();
    }
    let dialects = [Dialect::Brainfuck, Dialect::Inuck, Dialect::Inuck, Dialect::Geofuck];
    let layer = (select(SHELLS), generate::fragment(), generate::fragment());
    let patterns = (select(dialects.to_vec()), vec(layer, 1..3)).prop_map(|(dialect, layers)| {
        let mut pattern = Pattern { dialect, open: String::new(), close: String::new() };
        for ((open, close), before, after) in layers {
            pattern.open += &(before + open);
            pattern.close.insert_str(0, &format!("{close}{after}"));
        }
        pattern
    });
    for_all(program_count().div_ceil(120), u8::MAX - 2, patterns, |pattern| {
        pattern.assert_linear();
        Ok(())
    });
}

/// The machines on which passes and lowering differ.
fn machines() -> Vec<Options> {
    let of = |dialect| Options { allow_nesting: true, emit: Emit::C, ..Options::new(dialect) };
    vec![
        of(Dialect::Brainfuck),
        of(Dialect::Inuck),
        of(Dialect::Geofuck),
        Options { tape: Some(30_000), ..of(Dialect::Brainfuck) },
        Options { tape: Some(30_000), ..of(Dialect::Brainfog) },
        Options { tape: Some(30_000), wrap_tape: true, ..of(Dialect::Brainfuck) },
        Options { overflow: Some(Overflow::Error), ..of(Dialect::Brainfuck) },
    ]
}

/// The bytes that are allocated on the way from these commands to C.
fn allocated(commands: &str, options: &Options) -> u64 {
    let source = generate::spelt(options.dialect, commands);
    let build = || drop(pipeline::compile_to_text(source.as_bytes(), options).unwrap());
    on_deep_stack(stack_for(source.as_bytes()), || Ok(allocator::bytes_for(build))).unwrap()
}

#[test]
fn allocation_grows_no_faster_than_the_source() {
    const COPIES: usize = 600;
    let rows = [("*>", ""), (">[-]", ""), ("+>", ""), (">.", ""), (">,[-<+>]", "")];
    let mut builds = Vec::new();
    for shell in rows.iter().chain(&SHELLS[1..]) {
        builds.extend(machines().into_iter().map(|options| (shell, options)));
    }
    for ((open, close), options) in builds.into_iter().step_by(sized(19, 1)) {
        let [smaller, larger] = [COPIES, FACTOR * COPIES].map(|copies| {
            allocated(
                &format!(",[>,]<[<]>{}+{}.", open.repeat(copies), close.repeat(copies)),
                &options,
            )
        });
        let limit = 2 * FACTOR as u64 * smaller;
        assert!(larger <= limit, "{smaller} bytes, then {larger}, for {open}…{close}: {options:?}");
    }
}

fn operations(ops: &[Op]) -> usize {
    let mut count = ops.len();
    for op in ops {
        count += match op {
            Op::If(_, then, otherwise) => operations(then) + operations(otherwise),
            Op::While(_, body) | Op::DoWhile(body, _) | Op::Forever(body) => operations(body),
            _ => 0,
        };
    }
    count
}

/// Only hot code changes level inline, and only so much code may be hot.
#[test]
fn many_changes_of_level_make_little_more_hot_code() {
    let hot_operations = |leaves: usize| {
        let walks = String::from_iter(
            (0..8).map(|axis| format!("{}[>],{}", "^".repeat(axis), "v".repeat(axis))),
        );
        let source = format!(",[{walks}{},]", ":".repeat(leaves));
        let options = Options { precompute: false, ..Options::new(Dialect::Inuck) };
        let compilation =
            Compilation { options: &options, switches: Switches::default(), host: &PlainHost };
        let settings = Settings::new(&options, &Target::new(None).unwrap(), Generator::Baseline);
        let (program, _) = compilation.examine(source.as_bytes().into()).unwrap();
        let module = compilation.lower(compilation.optimise(program), settings, None).unwrap();
        let hot = module.functions.iter().filter(|function| function.is_hot);
        hot.map(|function| operations(&function.body)).sum::<usize>()
    };
    let few = hot_operations(8);
    for leaves in [100, 300, 700, 7000] {
        assert!(hot_operations(leaves) <= 4 * few, "{leaves} leaves");
    }
}

/// `digits` tries thousands of guesses, and under a wrong one the table is scratch.
#[test]
fn allocation_for_a_table_before_wide_numbers_is_modest() {
    let bytes = allocated(include_str!("../../tests/data/table-before-digits.b"), &machines()[0]);
    assert!(bytes < 1 << 30, "{bytes} bytes");
}

#[test]
fn a_pass_that_runs_out_leaves_the_program_as_it_was() {
    let stages_with = |budget| {
        let case = Case::plain(",[->+<]>.", Options::new(Dialect::Brainfuck));
        let mut stages = Vec::new();
        Case { budget, ..case }.each_stage(|_, program| {
            stages.push(program.to_string());
            true
        });
        stages.dedup();
        stages.len()
    };
    assert_eq!(stages_with(Some(0)), 1);
    assert!(stages_with(None) > 2);
}
