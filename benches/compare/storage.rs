//! What it costs to use memory in unusual ways.

use crate::Settings;
use crate::contenders::{self, BACKENDS, Contender};
use crate::corpus::{self, Row};
use crate::sets::{NO_PRECOMPUTE, build_all, heading, rows, run_all};

const COLUMNS: &str = "program, built by, run s, peak MiB";

/// An optimised program may take this many times as long as at `-O0`, and a millisecond or so to start.
const MOST_TIMES_UNOPTIMISED: f64 = 2.0;
const START_SECONDS: f64 = 0.005;

/// Prints the costs of a row over those of the `baseline`. Returns the times of both, for each back end.
fn compare(row: &Row, baseline: Vec<Contender>, settings: &Settings) -> Vec<(f64, f64)> {
    let mut contenders = contenders::bfc(row, NO_PRECOMPUTE);
    contenders.extend(baseline);
    build_all(&contenders, 1);
    let costs = run_all(&contenders, settings.runs);
    let (own, others) = costs.split_at(BACKENDS.len());
    let mut times = Vec::new();
    for ((contender, own), other) in contenders.iter().zip(own).zip(others) {
        println!(
            "| {} | {} | {:.3} ({:.2}) | {:.1} ({:.2}) |",
            row.name,
            contender.name,
            own.seconds,
            own.seconds / other.seconds,
            own.mebibytes,
            own.mebibytes / other.mebibytes
        );
        times.push((own.seconds, other.seconds));
    }
    times
}

pub fn shapes(settings: &Settings) {
    heading("shapes (in brackets, over the twin's)", COLUMNS);
    let twins = ["space", "shapes"].map(|set| corpus::rows(&settings.corpus, set)).concat();
    for row in rows(settings, "shapes") {
        if let Some(twin) = twins.iter().find(|twin| Some(&twin.name) == row.twin.as_ref()) {
            compare(&row, contenders::bfc(twin, NO_PRECOMPUTE), settings);
        }
    }
}

pub fn faults(settings: &Settings) {
    heading("faults (in brackets, over -O0's)", COLUMNS);
    for row in rows(settings, "faults") {
        for (optimised, plain) in compare(&row, contenders::bfc(&row, &["-O0"]), settings) {
            let most = MOST_TIMES_UNOPTIMISED * plain + START_SECONDS;
            assert!(optimised <= most, "optimising makes {} much slower", row.name);
        }
    }
}
