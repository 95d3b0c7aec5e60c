//! The differential tests of programs that run for long: everyday phrases on long rows, and processors on long trips.
//! They keep the real thresholds, since tiny ones do not reach the code that only long input does.

use proptest::prelude::*;

use super::differential::{
    LONG_RUNS, assert_executable_gives, assert_run_gave, compiled, emulate, executable,
    executable_count, for_all, program_count, varied,
};
use super::emulators::Emulator;
use super::generate::{phrases, processors};
use super::playground::PageHost;
use super::{Case, runs};
use crate::eval::reference::{Outcome, Verdict};
use crate::options::{Backend, Options};

const MAX_STEPS: usize = 2_500_000;

/// Checks `count` programs that end, half on each of two threads. Each test has its own `stream`, from 0 to 7.
fn for_long_runs<S: Strategy<Value = Case>>(
    count: u32,
    stream: u8,
    cases: fn() -> S,
    check: impl Fn(&Case, &Outcome, u8) + Sync,
) {
    let half = |thread: u8| {
        let stream = LONG_RUNS + 2 * stream + thread;
        for_all(count.div_ceil(2), stream, (cases(), any::<u8>()), |(case, variant)| {
            let Verdict::Ends(expected) = case.verdict(MAX_STEPS) else {
                return Err(TestCaseError::reject("too long"));
            };
            check(&case, &expected, variant);
            Ok(())
        })
    };
    std::thread::scope(|scope| {
        scope.spawn(|| half(0));
        half(1);
    });
}

/// The back ends take turns.
fn backend_for(variant: u8) -> Option<Backend> {
    variant.count_ones().is_multiple_of(2).then_some(Backend::C)
}

fn processor_cases() -> impl Strategy<Value = Case> {
    prop_oneof![processors::cases(), processors::on_circles(), processors::long_strides()]
}

#[test]
fn every_pass_keeps_the_meaning_of_phrases() {
    for_long_runs(program_count().div_ceil(60), 0, phrases::cases, |case, expected, _| {
        case.assert_every_pass_gives(expected)
    });
}

#[test]
fn executables_keep_the_meaning_of_phrases() {
    for_long_runs(executable_count() + 20, 1, phrases::cases, |case, expected, variant| {
        let options = Options { backend: backend_for(variant), ..varied(case, variant) };
        assert_executable_gives(&executable(case, &options), case, expected);
    });
}

#[test]
fn every_pass_keeps_the_meaning_of_processors_on_circles() {
    for_long_runs(program_count().div_ceil(100), 2, processors::on_circles, |case, expected, _| {
        case.assert_every_pass_gives(expected)
    });
}

#[test]
fn executables_keep_the_meaning_of_processors_on_long_trips() {
    for_long_runs(executable_count().div_ceil(6), 3, processor_cases, |case, expected, variant| {
        let options = Options { backend: backend_for(variant), ..varied(case, variant) };
        assert_executable_gives(&executable(case, &options), case, expected);
    });
}

#[test]
fn webassembly_keeps_the_meaning_of_long_runs() {
    let Some(page) = PageHost::new() else { return };
    let cases = || prop_oneof![phrases::cases(), processor_cases(), processors::long_strides()];
    for_long_runs(executable_count().div_ceil(4), 4, cases, |case, expected, variant| {
        page.assert_gives(case, expected);
        let target = Some(Emulator::Wasm.target().into());
        let options = Options { target, backend: backend_for(variant), ..case.options.clone() };
        let output = emulate(Emulator::Wasm, &compiled(case, &options), &case.input);
        assert_run_gave(&output, case, expected);
    });
}

#[test]
fn runs_keep_the_meaning_of_phrases() {
    for_long_runs(executable_count().div_ceil(2), 5, phrases::cases, |case, expected, variant| {
        runs::assert_gives(case, expected, variant, true);
    });
}
