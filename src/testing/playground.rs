//! Compares the reference interpreter with the modules that the playground makes, under Node.

use std::path::Path;
use std::process::{Command, Output};

use tempfile::TempPath;

use super::Case;
use super::differential::{
    PROCESSORS, RARE, VISITS, assert_run_gave, executable_count, file_of, for_programs_that_end,
    run,
};
use super::emulators::Emulator;
use crate::backend::baseline::wasm::RuntimeAddresses;
use crate::eval::reference::{Outcome, Verdict};
use crate::options::{Dialect, Options};
use crate::pipeline::compile_to_wasm;

/// The playground gives hot code to the baseline too, and links it in a way of its own.
#[test]
fn the_playground_keeps_the_meaning() {
    let Some(host) = PageHost::new() else { return };
    let count = executable_count().div_ceil(4);
    for stream in [1, RARE, PROCESSORS + 1, VISITS] {
        for_programs_that_end(count, stream, |case, expected, _| host.assert_gives(case, expected));
    }
}

/// Runs programs as the playground does, but under Node.
pub struct PageHost {
    runtime: TempPath,
    addresses: RuntimeAddresses,
}

impl PageHost {
    const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/page.mjs");

    pub fn new() -> Option<Self> {
        if !Emulator::Wasm.is_ready() {
            return None;
        }
        let runtime = file_of(&[], ".wasm");
        let builder = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/playground-runtime");
        assert!(Command::new(builder).arg(&runtime).status().unwrap().success());
        let said = Self::node(&[&runtime], &[]).stdout;
        let [registers, end] = serde_json::from_slice(&said).unwrap();
        Some(Self { runtime, addresses: RuntimeAddresses { registers, unused: 1024..end } })
    }

    fn node(files: &[&Path], input: &[u8]) -> Output {
        let mut words = Emulator::Wasm.words();
        *words.last_mut().unwrap() = Self::SCRIPT.into();
        run(&Vec::from_iter(words.iter().map(Path::new).chain(files.iter().copied())), input)
    }

    pub fn assert_gives(&self, case: &Case, expected: &Outcome) {
        let options = Options { precompute: false, ..case.options.clone() };
        let compile = || compile_to_wasm(case.source.as_bytes(), &options, &self.addresses);
        let program = file_of(&case.tuning.during(compile).unwrap().bytes, ".wasm");
        assert_run_gave(&Self::node(&[&self.runtime, &program], &case.input), case, expected);
    }
}

/// Each of these goes far past the line's margins, in a way that needs a check of its own.
#[test]
fn a_drifting_pointer_stays_on_its_line() {
    let Some(host) = PageHost::new() else { return };
    let (on, back) = (">".repeat(250), "<".repeat(250));
    let sources = [
        // A walk that writes ahead of itself.
        format!(",[{back},]{on}[.{on}]"),
        // A scan to the end of an array, which then grows by one. Every iteration ends where it began.
        format!(",[[-]{back}[{back}]+[{on}],]{back}[.{back}]"),
    ];
    for source in sources {
        // A walk by single cells, though it is skipped, keeps the gaps in the arrays from being closed.
        let source = format!(",[>,]{source}");
        let input = Vec::from_iter([0].into_iter().chain((0..600).map(|i| (i % 255 + 1) as u8)));
        let case = Case { input, ..Case::plain(&source, Options::new(Dialect::Brainfuck)) };
        let Verdict::Ends(expected) = case.verdict(1 << 30) else { panic!("{source}") };
        host.assert_gives(&case, &expected);
    }
}

#[test]
fn the_playground_shifts_an_array_by_vectors() {
    let Some(host) = PageHost::new() else { return };
    let source = ",[>,]<[<]>[[-<+>]>]<<[.<]";
    let case = Case {
        input: Vec::from_iter(1..200),
        ..Case::plain(source, Options::new(Dialect::Brainfuck))
    };
    let Verdict::Ends(expected) = case.verdict(1 << 20) else { panic!("it ends") };
    host.assert_gives(&case, &expected);
}
