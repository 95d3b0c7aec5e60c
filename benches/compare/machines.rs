//! What the machines of other interpreters cost.

use crate::Settings;
use crate::contenders::{self, BACKENDS};
use crate::corpus::Row;
use crate::sets::{build_all, heading, rows, run_all};

/// These keep to 30,000 cells.
const ON_A_TAPE: &[&str] = &["Mandelbrot", "Factor"];
/// These never wrap a cell.
const WITHOUT_OVERFLOW: &[&str] = &["Collatz", "SelfInt"];

pub fn measure(settings: &Settings) {
    heading("machines: run time", "program, flags, built by, run s, over, ratio");
    for row in rows(settings, "line") {
        if ON_A_TAPE.contains(&row.name.as_str()) {
            compare(&row, "--tape 30000", "", settings);
            compare(&row, "--tape 30000 --wrap-tape", "", settings);
        }
        if WITHOUT_OVERFLOW.contains(&row.name.as_str()) {
            compare(&row, "--overflow error", "-O0", settings);
        }
    }
}

fn compare(row: &Row, flags: &str, baseline: &str, settings: &Settings) {
    let mut contenders = Vec::new();
    for flags in [flags, baseline] {
        let words = Vec::from_iter(flags.split_whitespace().chain(["--no-precompute"]));
        contenders.extend(contenders::bfc(row, &words));
    }
    build_all(&contenders, 1);
    let costs = run_all(&contenders, settings.runs);
    let baseline = if baseline.is_empty() { "the default".into() } else { format!("`{baseline}`") };
    for (i, contender) in contenders.iter().enumerate().take(BACKENDS.len()) {
        let (seconds, other) = (costs[i].seconds, costs[BACKENDS.len() + i].seconds);
        let ratio = seconds / other;
        println!(
            "| {} | `{flags}` | {} | {seconds:.3} | {baseline} | {ratio:.2} |",
            row.name, contender.name
        );
    }
}
