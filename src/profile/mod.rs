//! `bfc profile`'s report: from a run's samples and the build's anatomy to where the time went, and why.

mod cause;
mod samples;
mod text;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;

pub use self::samples::Samples;
use crate::ide::{Reading, explain};
use crate::lir::runtime::LoopCount;
use crate::pipeline::Anatomy;
use crate::source::Pos;
use crate::storage::Summary;

const MAX_LINES: usize = 5;
const MAX_HOT_LOOPS: usize = 3;
const MAX_SOLVED_LOOPS_IN_EACH: usize = 2;
/// Less than this share of the time is not worth a line of the report.
const MIN_SHARE: f64 = 0.01;
const SLOW_STORAGE_SHARE: f64 = 0.2;

/// Shares are of the processor's time, from 0 to 1.
#[derive(Serialize)]
pub struct Report {
    file: String,
    seconds: f64,
    peak_memory_bytes: Option<u64>,
    lines: Vec<HotLine>,
    loops: Vec<HotLoop>,
    storage: Storage,
}

/// A line of the source. The column is that of the place in it which was sampled most.
#[derive(Serialize)]
struct HotLine {
    line: u32,
    column: u32,
    share: f64,
    text: String,
}

#[derive(Serialize)]
struct Loop {
    line: u32,
    column: u32,
    explanation: String,
    /// What a solved loop comes to.
    code: String,
}

/// A loop that the optimiser did not solve. Its share leaves out the other such loops within it.
#[derive(Serialize)]
struct HotLoop {
    #[serde(flatten)]
    unsolved: Loop,
    share: f64,
    /// The times that it ran at least once, and that it went round in all. A loop that takes many steps at once has no
    /// count of the second.
    entries: u64,
    iterations: Option<u64>,
    /// Whether it was mostly entered in code that was compiled as cold.
    is_cold: bool,
    /// These are the longest of the solved loops within it. The count includes the rest.
    solved: Vec<Loop>,
    solved_count: usize,
}

#[derive(Serialize)]
struct Storage {
    name: &'static str,
    description: String,
    share: f64,
    cause: Option<cause::Cause>,
}

impl Report {
    pub fn new(reading: &Reading, anatomy: &Anatomy, samples: &Samples) -> Self {
        Self {
            file: reading.source.name.clone(),
            seconds: samples.seconds(),
            peak_memory_bytes: samples.peak_memory_bytes,
            lines: hot_lines(reading, samples),
            loops: hot_loops(reading, anatomy, samples),
            storage: storage(reading, &anatomy.storage, samples),
        }
    }
}

fn storage(reading: &Reading, summary: &Summary, samples: &Samples) -> Storage {
    let share = samples.share_of(samples.storage_times.values().sum());
    let dearest = samples.storage_times.iter().max_by_key(|(_, time)| **time);
    let cause = match (summary.slowness, summary.upkeep, dearest) {
        (Some(slowness), _, _) => cause::find(reading, slowness),
        (None, Some(upkeep), Some((&at, _))) if share >= SLOW_STORAGE_SHARE => {
            Some(cause::of_upkeep(reading, upkeep, at))
        }
        _ => None,
    };
    Storage { name: summary.name, description: summary.description.clone(), share, cause }
}

/// Returns the keys with the most time, and the share of each.
fn hottest<K>(times: BTreeMap<K, u64>, samples: &Samples, most: usize) -> Vec<(K, f64)> {
    let mut times = Vec::from_iter(times);
    times.sort_by_key(|(_, time)| Reverse(*time));
    let shares = times.into_iter().map(|(key, time)| (key, samples.share_of(time)));
    shares.filter(|(_, share)| *share >= MIN_SHARE).take(most).collect()
}

fn hot_lines(reading: &Reading, samples: &Samples) -> Vec<HotLine> {
    let source = &reading.source;
    let (mut times, mut hottest_places) = (BTreeMap::new(), BTreeMap::new());
    for (&at, &time) in &samples.times {
        let line = source.locate(at).line;
        *times.entry(line).or_default() += time;
        let hottest = hottest_places.entry(line).or_insert((time, at));
        *hottest = (time, at).max(*hottest);
    }
    let mut lines = Vec::new();
    for (line, share) in hottest(times, samples, MAX_LINES) {
        let at = hottest_places[&line].1;
        lines.push(HotLine {
            line,
            column: source.locate(at).column,
            share,
            text: text::quoted(source, at),
        });
    }
    lines
}

fn hot_loops(reading: &Reading, anatomy: &Anatomy, samples: &Samples) -> Vec<HotLoop> {
    let is_unsolved = |opener: usize| anatomy.loops.contains(&reading.tokens[opener].at);
    let (mut times, mut open_loops) = (BTreeMap::new(), Vec::new());
    let mut waiting = samples.times.iter().peekable();
    for (i, token) in reading.tokens.iter().enumerate() {
        let partner = reading.partners[i] as usize;
        if partner > i && is_unsolved(i) {
            open_loops.push(i);
        }
        let end = reading.tokens.get(i + 1).map_or(Pos(u32::MAX), |next| next.at.max(token.at));
        while let Some((_, time)) = waiting.next_if(|(at, _)| **at < end) {
            if let Some(&innermost) = open_loops.last() {
                *times.entry(innermost).or_default() += time;
            }
        }
        open_loops.pop_if(|opener| *opener == partner && partner < i);
    }

    let mut loops = Vec::new();
    for (opener, share) in hottest(times, samples, MAX_HOT_LOOPS) {
        let mut solved = Vec::new();
        let mut next = opener + 1;
        while next < reading.partners[opener] as usize {
            let partner = reading.partners[next] as usize;
            if partner > next && is_unsolved(next) {
                next = partner;
            } else if partner > next && !has_unsolved_within(reading, anatomy, [next, partner]) {
                solved.push(next);
                next = partner;
            }
            next += 1;
        }
        // The longest say most about what the optimiser has done.
        let solved_count = solved.len();
        solved.sort_by_key(|&opener| Reverse(reading.partners[opener] as usize - opener));
        solved.truncate(MAX_SOLVED_LOOPS_IN_EACH);
        solved.sort_unstable();
        let solved = solved.into_iter().map(|opener| described(reading, opener, true)).collect();
        let count = |kind| samples.count(reading.tokens[opener].at, kind);
        let [hot_entries, cold_entries] =
            [LoopCount::HotEntries, LoopCount::ColdEntries].map(count);
        let (entries, is_cold) = (hot_entries + cold_entries, cold_entries > hot_entries);
        let iterations = Some(count(LoopCount::Iterations)).filter(|&iterations| iterations > 0);
        let mut unsolved = described(reading, opener, false);
        if iterations == Some(entries) {
            unsolved.explanation = "This loop runs once each time that it is entered".into();
        }
        loops.push(HotLoop { unsolved, share, entries, iterations, is_cold, solved, solved_count });
    }
    loops
}

fn has_unsolved_within(reading: &Reading, anatomy: &Anatomy, [opener, closer]: [usize; 2]) -> bool {
    anatomy.loops.range(reading.tokens[opener].at..reading.tokens[closer].at).next().is_some()
}

/// A hover knows only the loop itself, so the whole optimiser may solve one that it says repeats.
fn described(reading: &Reading, opener: usize, is_solved: bool) -> Loop {
    let location = reading.source.locate(reading.tokens[opener].at);
    let hover = explain::loop_on_its_axis(reading, [opener, reading.partners[opener] as usize]);
    let (explanation, code) = match hover {
        Some(hover) if hover.is_solved == is_solved => {
            (hover.sentence, if is_solved { hover.code } else { String::new() })
        }
        _ if is_solved => {
            ("This loop no longer repeats, given the code around it".into(), String::new())
        }
        _ => ("This loop repeats".into(), String::new()),
    };
    Loop { line: location.line, column: location.column, explanation, code }
}
