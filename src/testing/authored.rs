//! Tests on [programs as authors write them](super::authors). Their operands are too large for the reference
//! interpreter, so the judge is the structured program that each was assembled from.

use rustc_hash::FxHashSet;

use super::authors::{Sample, sample, sample_with_tapes};
use super::differential::{
    assert_executable_gives, executable, executable_count, program_count, setting,
};
use super::{Case, sized};
use crate::eval::reference::Outcome;
use crate::eval::{Evaluator, Halt};
use crate::host::PlainHost;
use crate::ir::{Program, Stmt, walk};
use crate::opt::{self, Plan};
use crate::options::{Backend, CellBits, Dialect, OptLevel, Options, Sevenits};
use crate::pipeline::Compilation;
use crate::switches::Switches;

/// An operation of the structured program may take this many counted steps of the optimised one.
const MAX_STEPS_PER_OPERATION: f64 = 40.0;
/// That figure may be this many times as great in a long program.
const MAX_GROWTH: f64 = 1.5;
/// This only stops a run that would not end in good time.
const MAX_WORK_PER_OPERATION: u64 = 2_000;
const USUAL_LENGTH: usize = 10_000;

fn seeds(count: u32) -> impl Iterator<Item = u64> {
    let first = u64::from(setting("BFC_SEED", 0)) << 32;
    first..first + u64::from(count)
}

fn case_of(sample: &Sample) -> Case {
    let dialect = Dialect::of_file(format!("test.{}", sample.extension).as_ref()).unwrap();
    let mut options = Options { precompute: false, ..Options::new(dialect) };
    let widths = [CellBits::Eight, CellBits::Sixteen, CellBits::ThirtyTwo, CellBits::SixtyFour];
    options.cell_bits = widths.into_iter().find(|&width| Some(width as u32) == sample.cell_bits);
    options.allow_nesting = dialect == Dialect::Geofuck;
    if dialect == Dialect::Brainfog {
        options.sevenits = Sevenits::Digits;
    }
    Case { input: sample.input.clone(), ..Case::plain(&sample.source, options) }
}

fn optimised(case: &Case) -> Program {
    let compilation =
        Compilation { options: &case.options, switches: Switches::default(), host: &PlainHost };
    let (examined, _) = compilation.examine(case.source.as_bytes().into()).unwrap();
    let plan = Plan::new(OptLevel::Full, case.source.len());
    plan.follow(opt::OPTIMISE, examined.program, &PlainHost)
}

/// Runs the optimised program, and returns its steps for each operation. A step is a term of a statement that is run.
/// Panics unless it gives the right output.
fn steps_per_operation(sample: &Sample) -> f64 {
    let program = optimised(&case_of(sample));
    let mut evaluator =
        Evaluator::new(&program, Some(&sample.input), MAX_WORK_PER_OPERATION * sample.operations);
    let outcome = evaluator.run(&program.body);
    if outcome == Err(Halt::OutOfBudget) {
        return f64::INFINITY;
    }
    assert_eq!((outcome, &evaluator.sent), (Ok(()), &sample.output), "{}", sample.source);

    let size_of = |stmts: &[Stmt]| 1 + stmts.iter().map(Stmt::own_size).sum::<usize>() as u64;
    let (mut steps, mut counted) = (size_of(&program.body), FxHashSet::default());
    walk(&program.body, &mut |stmt, _| {
        for block in stmt.blocks().filter(|&block| counted.insert(block)) {
            steps += u64::from(block.counts().get().runs) * size_of(block.stmts());
        }
    });
    steps as f64 / sample.operations as f64
}

#[test]
fn no_authored_program_takes_many_steps_for_each_operation() {
    for seed in seeds(program_count() / 12) {
        let steps = steps_per_operation(&sample(seed, USUAL_LENGTH));
        assert!(steps <= MAX_STEPS_PER_OPERATION, "seed {seed} takes {steps:.0} steps");
    }
}

#[test]
fn no_program_with_its_data_in_tapes_takes_many_steps_for_each_operation() {
    for seed in seeds(program_count() / 48) {
        let steps = steps_per_operation(&sample_with_tapes(seed, USUAL_LENGTH));
        assert!(steps <= MAX_STEPS_PER_OPERATION, "seed {seed} takes {steps:.0} steps");
    }
}

#[test]
fn a_long_program_takes_about_as_many_steps_for_each_operation() {
    let count = (program_count() / 1_000).max(1);
    let mut logarithms = 0.0;
    for seed in seeds(count) {
        let [short, long] = [USUAL_LENGTH, sized(60_000, 300_000)]
            .map(|length| steps_per_operation(&sample(seed, length)));
        assert!(long <= MAX_STEPS_PER_OPERATION, "seed {seed} takes {long:.0} steps");
        logarithms += (long / short).ln();
    }
    let growth = (logarithms / f64::from(count)).exp();
    assert!(growth <= MAX_GROWTH, "the long programs take {growth:.2} times as many steps");
}

#[test]
fn executables_keep_the_meaning_of_authored_programs() {
    for seed in seeds(executable_count() / 8) {
        let draw = if seed % 3 == 0 { sample_with_tapes } else { sample };
        let sample = draw(seed, USUAL_LENGTH);
        let case = case_of(&sample);
        let options =
            Options { backend: (seed % 2 == 0).then_some(Backend::C), ..case.options.clone() };
        let expected = Outcome { output: sample.output, fault: None };
        assert_executable_gives(&executable(&case, &options), &case, &expected);
    }
}
