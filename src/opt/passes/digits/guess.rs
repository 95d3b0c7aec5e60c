//! Finds how a program spells its numbers, by looking for code that takes 1 from one.
//!
//! That fills every digit of a blank number. So short stretches are run on blank memory, and then with a 1 in each
//! cell that they filled. A digit then ends as 0, and only those below it are filled.

use rustc_hash::FxHashSet;

use super::case::{Case, Sites};
use super::format::Format;
use super::run::{Runner, Solutions};
use crate::eval::Evaluator;
use crate::ir::{Block, Kind, Offset, Program, Stmt};
use crate::opt::context::Context;

/// Stretches begin at so many statements, and at so many of one body.
const MAX_STARTS: usize = 240;
const MAX_STARTS_IN_BODY: usize = 24;
/// Stretches that share so many first statements are taken to be alike.
const OPENING: usize = 6;
/// The statements of a stretch, the cells that it may fill, and the evaluator's work on it.
const MAX_LENGTH: usize = 20;
const MAX_FILLED: usize = 16;
const MAX_WORK: u64 = 600;
const MAX_FORMATS: usize = 3;

/// Those with the most digits. A stretch that begins inside an operation may mislead, so there can be several.
pub fn formats_of<'a>(
    cx: &'a Context<'a>,
    program: &Program,
    solutions: &'a Solutions<'a>,
) -> Vec<Format> {
    let mut starts = Starts::default();
    starts.add_within(&program.body);
    let mut formats: Vec<Format> = Vec::new();
    for stmts in starts.found {
        let (mut evaluator, mut last_filled) = (on_blank_memory(program), Vec::new());
        for end in 0..stmts.len().min(MAX_LENGTH) {
            let Some(filled) = cells_after(&mut evaluator, &stmts[end..=end]) else { break };
            // Additions alone are a carry nowhere.
            if filled != last_filled && stmts[..=end].iter().any(Stmt::has_blocks) {
                let stretch = Stretch { program, stmts: &stmts[..=end] };
                let least_digits = formats.last().map_or(2, |last| last.places().len());
                for (format, first) in stretch.guesses(&filled, least_digits) {
                    if !formats.contains(&format)
                        && stretch.takes_one(cx, &format, first, solutions)
                    {
                        formats.retain(|other| other.places() == format.places());
                        formats.push(format);
                    }
                }
            }
            last_filled = filled;
        }
    }
    formats.truncate(MAX_FORMATS);
    formats
}

#[derive(Default)]
struct Starts<'a> {
    found: Vec<&'a [Stmt]>,
    bodies: FxHashSet<&'a Block>,
    /// These are remembered so that a long run of one operation counts once.
    openings: FxHashSet<Vec<&'a Kind>>,
}

impl<'a> Starts<'a> {
    /// A loop over a number has the loops of its carries in its body.
    fn add_within(&mut self, stmts: &'a [Stmt]) {
        for body in stmts.iter().flat_map(Stmt::blocks) {
            let inside = body.stmts();
            let has_loops = inside.iter().any(Stmt::has_blocks);
            if self.found.len() < MAX_STARTS && has_loops && self.bodies.insert(body) {
                let opening = |stmts: &'a [Stmt]| stmts.iter().take(OPENING).map(|stmt| &stmt.kind);
                let is_new = |stmts: &&'a [Stmt]| self.openings.insert(opening(stmts).collect());
                let starts = (0..inside.len()).map(|start| &inside[start..]);
                self.found.extend(starts.filter(is_new).take(MAX_STARTS_IN_BODY));
                self.add_within(inside);
            }
        }
    }
}

fn on_blank_memory(program: &Program) -> Evaluator<'static> {
    Evaluator::new(program, None, MAX_WORK).without_counting()
}

/// The cells that are not zero, if they are few.
fn cells_after(evaluator: &mut Evaluator, stmts: &[Stmt]) -> Option<Vec<(i64, u64)>> {
    evaluator.run(stmts).ok()?;
    let (_, cells) = evaluator.memory.snapshot(Offset::FAR)?;
    if cells.len() > MAX_FILLED {
        return None;
    }
    cells.into_iter().map(|(cell, value)| Some((cell.on_line()?, value))).collect()
}

struct Stretch<'a> {
    program: &'a Program,
    stmts: &'a [Stmt],
}

impl Stretch<'_> {
    /// Returns each format with the cell of its lowest digit.
    fn guesses(&self, filled: &[(i64, u64)], least_digits: usize) -> Vec<(Format, i64)> {
        let (narrow, mut filled, mut guesses) =
            (self.program.machine.ring, filled.to_vec(), Vec::new());
        filled.sort_by_key(|cell| cell.1);
        for alike in filled.chunk_by(|a, b| a.1 == b.1).filter(|alike| alike.len() >= least_digits)
        {
            let (cells, full) = (Vec::from_iter(alike.iter().map(|cell| cell.0)), alike[0].1);
            // Digits count by ones up to that value, or else round the whole ring by its negative.
            let mut spellings = vec![(1, full), (narrow.neg(full), narrow.max())];
            spellings.dedup();
            for (unit, greatest) in spellings {
                if let Some(digits) = self.digits_among(&cells, unit)
                    && digits.len() >= least_digits
                {
                    guesses
                        .extend(Format::new(narrow, unit, greatest, &digits).zip(Some(digits[0])));
                }
            }
        }
        guesses
    }

    /// Returns the digits' cells, from the lowest up.
    fn digits_among(&self, cells: &[i64], unit: u64) -> Option<Vec<i64>> {
        let mut digits = Vec::new();
        for &cell in cells {
            let mut evaluator = on_blank_memory(self.program);
            evaluator.memory.set(&Offset::along(0, cell), unit);
            let filled = cells_after(&mut evaluator, self.stmts)?;
            let still_filled = filled.iter().filter(|other| cells.contains(&other.0)).count();
            if filled.iter().all(|other| other.0 != cell) {
                digits.push((still_filled, cell));
            }
        }
        digits.sort_unstable();
        Some(digits.iter().map(|digit| digit.1).collect())
    }

    /// Whether the solution takes one from a number that has nothing but blank cells around it.
    fn takes_one(&self, cx: &Context, format: &Format, first: i64, solutions: &Solutions) -> bool {
        let sites = Sites { format, period: i32::MAX.into(), first, has_garbage: false };
        let runner = Runner { cx, sites: &sites, solutions };
        let Ok(cases) = runner.stmts(&[Case::at(0)], &mut Some(0), self.stmts) else {
            return false;
        };
        Case::addition_in_all(&sites, &cases, 0) == Some(format.wide.max())
    }
}
