//! The work of a build must grow no faster than its source. Passes run without a budget here, since one that gives
//! up is safe but leaves the whole program slower.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::differential::{program_count, runner};
use super::{Case, generate};
use crate::options::{Dialect, Options};
use crate::work;

/// Below a threshold, work may grow quickly, so few copies are held only to `MAX_WORK_PER_BYTE`.
const FEW_COPIES: usize = 20;
/// Enough to be past most thresholds.
const COPIES: usize = 80;
const FACTOR: usize = 10;
/// Where a threshold is reached only in the larger program, its work grows by more than `FACTOR`.
const SLACK: u64 = 3;
const MAX_WORK_PER_BYTE: u64 = 20_000;
/// A program counts as taking no less than this, as one that folds away takes next to nothing.
const MIN_WORK_PER_BYTE: u64 = 200;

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

/// `open` and `close` stand so many times on each side of a core.
#[derive(Clone, Debug)]
struct Pattern {
    dialect: Dialect,
    open: String,
    close: String,
}

impl Pattern {
    /// The work of all the passes, or `None` if it is over the limit.
    fn work(&self, copies: usize, limit: u64) -> Option<u64> {
        // The walk makes every cell unknown.
        let source = format!(",[>],[-{}+{}].", self.open.repeat(copies), self.close.repeat(copies));
        let source = generate::spelt(self.dialect, &source);
        let options = Options { allow_nesting: true, ..Options::new(self.dialect) };
        let case = Case { budget: Some(u64::MAX), ..Case::plain(&source, options) };
        let measure = || {
            let before = work::done();
            work::within(limit, || case.each_stage(|_, _| true)).map(|()| work::done() - before)
        };
        crate::limits::with_stack(crate::limits::stack_for(source.as_bytes()), measure).unwrap()
    }

    fn assert_linear(&self) {
        let bytes = |copies: usize| (copies * (self.open.len() + self.close.len() + 1)) as u64;
        let [_, smaller] = [FEW_COPIES, COPIES].map(|copies| {
            let work = self.work(copies, MAX_WORK_PER_BYTE * bytes(copies));
            work.unwrap_or_else(|| panic!("too much for {copies} of {self:?}"))
        });
        let limit = SLACK * FACTOR as u64 * smaller.max(MIN_WORK_PER_BYTE * bytes(COPIES));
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
    let result = runner(program_count().div_ceil(120), u8::MAX - 2).run(&patterns, |pattern| {
        pattern.assert_linear();
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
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
