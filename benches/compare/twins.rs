//! What a program costs over a twin that does the same work in the plainest way.

use std::path::Path;

use crate::Settings;
use crate::contenders::{self, BACKENDS};
use crate::corpus::{self, Row};
use crate::measure::{Cost, summary};
use crate::sets::{NO_PRECOMPUTE, build_all, heading, rows, run_all};

const COLUMNS: &str = "program, built by, run s, build s, peak MiB";

/// An optimised program may take this many times as long as at `-O0`, and a millisecond or so to start.
const MOST_TIMES_UNOPTIMISED: f64 = 2.0;
const START_SECONDS: f64 = 0.005;

/// A shorter run is counted as this long.
pub const LEAST_SECONDS: f64 = 0.02;

/// These keep to 30,000 cells.
const ON_A_TAPE: &[&str] = &["Mandelbrot", "Factor"];
/// These never wrap a cell.
const WITHOUT_OVERFLOW: &[&str] = &["Collatz", "SelfInt"];

struct Comparison {
    twin_run: Cost,
    run_ratio: f64,
    build_ratio: f64,
}

/// Prints the costs of a row over its twin's, and returns them for each back end.
fn compare(row: &Row, twin: &Row, settings: &Settings) -> Vec<Comparison> {
    let contenders =
        Vec::from_iter([row, twin].into_iter().flat_map(|it| contenders::bfc(it, NO_PRECOMPUTE)));
    let (builds, runs) =
        (build_all(&contenders, settings.runs), run_all(&contenders, settings.runs));
    let mut comparisons = Vec::new();
    for (own, contender) in contenders.iter().enumerate().take(BACKENDS.len()) {
        let other = own + BACKENDS.len();
        let (run, ratio, build_ratio) =
            (runs.cost(own), runs.over(own, other), builds.over(own, other).seconds);
        println!(
            "| {} | {} | {:.3} ({:.2}) | {:.2} ({build_ratio:.2}) | {:.1} ({:.2}) |",
            row.name,
            contender.name,
            run.seconds,
            ratio.seconds,
            builds.cost(own).seconds,
            run.mebibytes,
            ratio.mebibytes
        );
        comparisons.push(Comparison {
            twin_run: runs.cost(other),
            run_ratio: ratio.seconds,
            build_ratio,
        });
    }
    comparisons
}

fn with_flags(row: &Row, flags: &str) -> Row {
    let mut row = Row { name: format!("{} {flags}", row.name), ..row.clone() };
    row.flags.extend(flags.split_whitespace().map(String::from));
    row
}

/// For a set whose rows name their twins.
pub fn named(set: &str, settings: &Settings) {
    heading(&format!("{set} (in brackets, over the twin's)"), COLUMNS);
    let twins = corpus::all_rows(&settings.corpus);
    let mut results = Vec::new();
    for row in rows(settings, set) {
        let twin = twins.iter().find(|twin| Some(&twin.name) == row.twin.as_ref());
        results.extend(twin.map(|twin| compare(&row, twin, settings)));
    }
    if set == "shapes" {
        for (row, twin) in variants_of_life(settings) {
            results.push(compare(&row, &twin, settings));
        }
    }
    println!();
    for (i, backend) in BACKENDS.iter().enumerate() {
        let least = if set == "digits" { LEAST_SECONDS } else { 0.0 };
        let ratio =
            |it: &Comparison| it.run_ratio * it.twin_run.seconds / it.twin_run.seconds.max(least);
        let runs = Vec::from_iter(results.iter().map(|row| ratio(&row[i])));
        let builds = Vec::from_iter(results.iter().map(|row| row[i].build_ratio));
        println!("- bfc {backend}, run: {}; build: {}", summary(&runs), summary(&builds));
    }
}

pub fn faults(settings: &Settings) {
    heading("faults (in brackets, over -O0's)", COLUMNS);
    for row in rows(settings, "faults") {
        for Comparison { twin_run, run_ratio, .. } in
            compare(&row, &with_flags(&row, "-O0"), settings)
        {
            let most = MOST_TIMES_UNOPTIMISED + START_SECONDS / twin_run.seconds;
            assert!(run_ratio <= most, "optimising makes {} much slower", row.name);
        }
    }
}

pub fn machines(settings: &Settings) {
    heading("machines (in brackets, over the default's; for overflow, over -O0's)", COLUMNS);
    for (row, twin) in on_other_machines(settings) {
        compare(&row, &twin, settings);
    }
}

/// Rows with flags, each with its twin.
pub fn on_other_machines(settings: &Settings) -> Vec<(Row, Row)> {
    let mut pairs = Vec::new();
    for row in rows(settings, "line") {
        if ON_A_TAPE.contains(&row.name.as_str()) {
            pairs.push((with_flags(&row, "--tape 30000"), row.clone()));
            pairs.push((with_flags(&row, "--tape 30000 --wrap-tape"), row.clone()));
        }
        if WITHOUT_OVERFLOW.contains(&row.name.as_str()) {
            pairs.push((with_flags(&row, "--overflow error"), with_flags(&row, "-O0")));
        }
    }
    pairs
}

/// Life in Inuck with what the corpus lacks, each beside the original.
pub fn variants_of_life(settings: &Settings) -> Vec<(Row, Row)> {
    const END_OF_GENERATION: &str = ">>>>>-]<-]";
    const TURN_AND_MOVE_A_NEIGHBOUR: &str = ":>;^>+:<;";
    const PROSE: &str = "[Life on a plane, version 2: reads a size; draws the board (it's <n> cells wide, and moves [very] slowly).]";
    let Some(twin) = rows(settings, "space").into_iter().find(|row| row.name == "life.inuck-full")
    else {
        return Vec::new();
    };
    let source = std::fs::read_to_string(&twin.program).expect("the program exists");
    assert!(source.contains(END_OF_GENERATION));
    let variant = |name: &str, source: String| {
        let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.inuck"));
        std::fs::write(&program, source).expect("a writable folder");
        (Row { name: format!("life.inuck with a {name}"), program, ..twin.clone() }, twin.clone())
    };
    let odd_end = format!("{TURN_AND_MOVE_A_NEIGHBOUR}{END_OF_GENERATION}");
    vec![
        variant("neighbour", source.replace(END_OF_GENERATION, &odd_end)),
        variant("comment", format!("{PROSE}\n{source}")),
    ]
}
