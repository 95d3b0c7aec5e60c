//! Optimising must not cost memory. `docs/runtime.md` states the rule.

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use proptest::test_runner::TestError;
use tempfile::{NamedTempFile, TempPath};

use super::differential::{executable, executable_count, run, runner};
use super::{Case, generate, sized};
use crate::options::{Dialect, OptLevel, Options};

const MOST_TIMES_UNOPTIMISED: u64 = 4;
const ALLOWANCE_KIB: u64 = 16 << 10;
/// With this, no gap between the cells of a trail is known to be unused, so none is closed up.
const ODD_WALK: &str = ",[>]";

/// A program that runs another, and reports its peak memory.
struct Gauge(TempPath);

impl Gauge {
    fn new() -> Self {
        let path = NamedTempFile::new().unwrap().into_temp_path();
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/peak_memory.c");
        assert!(Command::new("cc").args([source, "-o"]).arg(&path).status().unwrap().success());
        Self(path)
    }

    /// The program's output, and its peak memory in KiB.
    fn measure(&self, case: &Case, level: OptLevel) -> (Vec<u8>, u64) {
        let options = Options { opt_level: Some(level), ..case.options.clone() };
        let output = run(&[&self.0, &executable(case, &options)], &case.input);
        let report = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{report}");
        (output.stdout, report.trim().parse().unwrap())
    }

    fn assert_keeps_the_rule(&self, case: &Case) {
        let (expected, plain) = self.measure(case, OptLevel::None);
        let (output, optimised) = self.measure(case, OptLevel::Full);
        assert!(output == expected, "wrong output from {}", case.source);
        let most = MOST_TIMES_UNOPTIMISED * plain + ALLOWANCE_KIB;
        assert!(optimised <= most, "{optimised} KiB against {plain} for {}", case.source);
    }
}

#[test]
fn an_optimised_program_takes_little_more_memory() {
    let gauge = Gauge::new();
    let count = (executable_count() / 5).min(400);
    let result = runner(count, u8::MAX).run(&generate::storage::sprawling(), |case| {
        gauge.assert_keeps_the_rule(&case);
        Ok(())
    });
    // The case itself would print all of its input.
    if let Err(TestError::Fail(reason, _) | TestError::Abort(reason)) = result {
        panic!("{reason}");
    }
}

/// The pointer leaves a mark after each of 200 legs, which span 80 MB, and goes back to write each.
#[test]
fn a_sparse_line_keeps_its_marks_and_gives_back_the_rest() {
    // On a diagonal, a site is a counter, its scratch cell and a place for a mark.
    let leg = |on: &str, back: &str| {
        let length = format!(">{}[-<{}>]<", "+".repeat(131), "+".repeat(131));
        format!("{length}[-[-{on}+{back}]{on}]")
    };
    let (out, home) = (leg(">>>", "<<<"), leg("<<<", ">>>"));
    let line = format!(",[[-]>>+<<{out},],[[-]{home}>>.<<,]");
    let source = line.replace('>', ">^>v").replace('<', "<^<v");
    // At the full level, the site would be one byte.
    let opt_level = Some(OptLevel::Basic);
    let options = Options { max_memory: 16 << 20, opt_level, ..Options::new(Dialect::Inuck) };
    let program = executable(&Case::plain(&source, options.clone()), &options);
    let output = run(&[&program], &[&[1; 200][..], &[0], &[1; 200]].concat());
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(output.stdout, [1; 200]);
}

#[test]
fn a_long_circle_is_not_rotated() {
    let (tape, source) = (Some((1 << 30) - 1), ",>{20000000}+>{20000000}.<{20000000}.");
    let options =
        Options { tape, wrap_tape: true, repeat_counts: true, ..Options::new(Dialect::Brainfuck) };
    let (output, peak) = Gauge::new().measure(&Case::plain(source, options), OptLevel::Full);
    assert_eq!(output, [0, 1]);
    assert!(peak < ALLOWANCE_KIB, "{peak} KiB");
}

/// Goes 256 cells on for each byte that it reads, and marks a second row at each 2. After a 0 it goes back in the
/// same way, and writes that row at each 2.
fn trail_of_marks(marks: usize, steps_between: usize) -> Case {
    let (on, back) = (">".repeat(256), "<".repeat(256));
    let source = format!(",[-[[-]^>+<V]{on},],[{back},[-[[-]^>.<V]{back},]]{ODD_WALK}");
    let leg = [vec![2], vec![1; steps_between - 1]].concat();
    let out = leg.repeat(marks);
    let home = Vec::from_iter(out.iter().rev().copied());
    let input = [&out[..], &[0, 1], &home, &[0]].concat();
    Case { input, ..Case::plain(&source, Options::new(Dialect::Hdbf)) }
}

#[test]
fn a_sparse_line_with_a_thin_trail_keeps_the_rule() {
    let gauge = Gauge::new();
    for (marks, steps_between) in [(1000, 400), (40_000, 10), (400_000, 1)] {
        gauge.assert_keeps_the_rule(&trail_of_marks(marks, steps_between));
    }
}

/// Every other unit has a mark. Were those all open, they would pass the number of mappings that Linux allows.
#[test]
fn a_sparse_line_needs_few_mappings_and_page_tables() {
    let (on, back) = (">".repeat(256), "<".repeat(256));
    let source = format!(",[^>+<V[-[-{on}+{back}]{on}],]+.{ODD_WALK}");
    let case = Case::plain(&source, Options::new(Dialect::Hdbf));
    let program = executable(&case, &case.options);
    let mut command = Command::new(&program);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let input = [vec![255; sized(8_000, 50_000)], vec![0]].concat();
    child.stdin.as_ref().unwrap().write_all(&input).unwrap();
    // The program writes one byte, and then waits for input.
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    let about = |file| std::fs::read_to_string(format!("/proc/{}/{file}", child.id()));
    if let (Ok(maps), Ok(status)) = (about("maps"), about("status")) {
        let tables = status.split("VmPTE:").nth(1).unwrap().split_whitespace().next().unwrap();
        assert!(maps.lines().count() < 1000, "{} mappings", maps.lines().count());
        assert!(tables.parse::<u32>().unwrap() < 512, "{tables} KiB of page tables");
    }
    assert!(child.wait().unwrap().success());
}
