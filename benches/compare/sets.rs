//! The measurements, each printed as a Markdown table.

use std::path::Path;

use crate::contenders::{self, BACKENDS, Contender};
use crate::corpus::{self, Row};
use crate::measure::{Cost, Task, medians, summary};
use crate::{Settings, words};

pub const NO_PRECOMPUTE: &[&str] = &["--no-precompute"];
/// The row that the other rows of `space` are measured against.
const YARDSTICK: &str = "life.b-full";

pub fn rows(settings: &Settings, set: &str) -> Vec<Row> {
    let mut rows = corpus::rows(&settings.corpus, set);
    rows.retain(|row| row.name.contains(&settings.only));
    rows
}

pub fn heading(title: &str, columns: &str) {
    println!(
        "\n### {title}\n\n| {} |\n|{}",
        columns.replace(", ", " | "),
        "---|".repeat(columns.split(", ").count())
    );
}

pub fn build_all(contenders: &[Contender], runs: u16) -> Vec<Option<Cost>> {
    let builds: Vec<Task> =
        contenders.iter().filter_map(|contender| contender.build.clone()).collect();
    let mut costs = medians(&builds, runs).into_iter();
    contenders.iter().map(|contender| contender.build.as_ref().and_then(|_| costs.next())).collect()
}

pub fn run_all(contenders: &[Contender], runs: u16) -> Vec<Cost> {
    medians(&contenders.iter().map(|contender| contender.run.clone()).collect::<Vec<_>>(), runs)
}

/// A figure, and its ratio to the least of the peers'.
fn cell(figures: &[Option<f64>], own: usize, decimals: usize) -> String {
    match (figures[own], ratio(figures, own)) {
        (Some(figure), Some(ratio)) => format!("{figure:.decimals$} ({ratio:.2})"),
        (figure, _) => figure.map_or(String::new(), |figure| format!("{figure:.decimals$}")),
    }
}

fn ratio(figures: &[Option<f64>], own: usize) -> Option<f64> {
    Some(figures[own]? / figures[BACKENDS.len()..].iter().flatten().copied().reduce(f64::min)?)
}

/// Compares bfc with the contenders that follow it, and sums up the column `judged`.
fn contest(
    rows: &[Row],
    build_runs: u16,
    runs: u16,
    judged: usize,
    enter: impl Fn(&Row) -> Vec<Contender>,
) {
    let mut ratios = vec![Vec::new(); BACKENDS.len()];
    for row in rows {
        let contenders = enter(row);
        let (builds, runs) = (build_all(&contenders, build_runs), run_all(&contenders, runs));
        let columns: [(Vec<Option<f64>>, usize); 4] = [
            (runs.iter().map(|cost| Some(cost.seconds)).collect(), 3),
            (builds.iter().map(|cost| cost.map(|cost| cost.seconds)).collect(), 2),
            (runs.iter().map(|cost| Some(cost.mebibytes)).collect(), 1),
            (contenders.iter().map(Contender::kibibytes).collect(), 0),
        ];
        for (i, contender) in contenders.iter().enumerate() {
            let cells: Vec<String> =
                columns.iter().map(|(figures, decimals)| cell(figures, i, *decimals)).collect();
            println!("| {} | {} | {} |", row.name, contender.name, cells.join(" | "));
        }
        ratios
            .iter_mut()
            .enumerate()
            .for_each(|(i, ratios)| ratios.extend(ratio(&columns[judged].0, i)));
    }
    println!();
    for (backend, ratios) in BACKENDS.iter().zip(ratios) {
        println!("- bfc {backend}: {}", summary(&ratios));
    }
}

const CONTEST_COLUMNS: &str = "program, built by, run s, build s, peak MiB, file KiB";

pub fn line(settings: &Settings) {
    heading("line: run time (in brackets, over the best peer's)", CONTEST_COLUMNS);
    contest(&rows(settings, "line"), 1, settings.runs, 0, |row| {
        contenders::bfc(row, NO_PRECOMPUTE)
            .into_iter()
            .chain(contenders::peers(row, settings))
            .collect()
    });
}

pub fn large(settings: &Settings) {
    heading("large: build time (in brackets, over gcc's)", CONTEST_COLUMNS);
    contest(&rows(settings, "large"), settings.runs.min(3), 1, 1, |row| {
        contenders::bfc(row, &[])
            .into_iter()
            .chain([contenders::through_c(row, settings)])
            .collect()
    });
}

pub fn space(settings: &Settings) {
    heading(
        "space: run time (in brackets, over the yardstick's)",
        "program, built by, run s, peak MiB",
    );
    let mut all = corpus::rows(&settings.corpus, "space");
    all.retain(|row| row.name == YARDSTICK || row.name.contains(&settings.only));
    let yardstick =
        all.iter().position(|row| row.name == YARDSTICK).expect("the yardstick is in the corpus");
    let contenders: Vec<Contender> =
        all.iter().flat_map(|row| contenders::bfc(row, NO_PRECOMPUTE)).collect();
    build_all(&contenders, 1);
    let costs = run_all(&contenders, settings.runs);
    for (i, (contender, cost)) in contenders.iter().zip(&costs).enumerate() {
        let times = cost.seconds / costs[yardstick * BACKENDS.len() + i % BACKENDS.len()].seconds;
        println!(
            "| {} | {} | {:.3} ({times:.2}) | {:.1} |",
            all[i / BACKENDS.len()].name,
            contender.name,
            cost.seconds,
            cost.mebibytes
        );
    }

    let Some(hdbf) = &settings.hdbf else { return };
    heading("space: the original hdbf, on small inputs", CONTEST_COLUMNS);
    let mut small = rows(settings, "check");
    // It has only 8-bit cells.
    small.retain(|row| row.name.ends_with(".hdbf-small") && row.flags.is_empty());
    contest(&small, 1, settings.runs, 0, |row| {
        contenders::bfc(row, NO_PRECOMPUTE)
            .into_iter()
            .chain([contenders::original_hdbf(row, hdbf)])
            .collect()
    });
}

pub fn scaling(settings: &Settings) {
    heading(
        "scaling",
        "what, built by, smaller s, larger s, time ratio, smaller MiB, larger MiB, memory ratio",
    );
    let folder = tempfile::tempdir().expect("a temporary folder");
    let compare = |what: &str, name: &str, smaller: Task, larger: Task, runs: u16| {
        let costs = medians(&[smaller, larger], runs);
        let [(a, b), (x, y)] =
            [(costs[0].seconds, costs[1].seconds), (costs[0].mebibytes, costs[1].mebibytes)];
        println!(
            "| {what} | {name} | {a:.3} | {b:.3} | {:.1} | {x:.1} | {y:.1} | {:.1} |",
            b / a,
            y / x
        );
    };

    // These inputs are three bytes whose product is the amount of work.
    for row in rows(settings, "space") {
        let input = row.stdin.as_deref().map(read).unwrap_or_default();
        let Ok([first, second, third]) = <[u8; 3]>::try_from(input) else { continue };
        let tenth = write(&folder.path().join("tenth"), &[first / 10, second, third]);
        for contender in contenders::bfc(&row, NO_PRECOMPUTE) {
            build_all(std::slice::from_ref(&contender), 1);
            let smaller =
                Task { stdin: Some(tenth.clone()), expected: None, ..contender.run.clone() };
            compare(
                &format!("running {}, after a tenth of it", row.name),
                &contender.name,
                smaller,
                contender.run.clone(),
                settings.runs,
            );
        }
    }

    if let Some(row) =
        rows(settings, "large").into_iter().max_by_key(|row| read(&row.program).len())
    {
        let tenfold = Row {
            program: write(&folder.path().join("tenfold.b"), &read(&row.program).repeat(10)),
            ..row.clone()
        };
        for (once, tenfold) in
            contenders::bfc(&row, &[]).iter().zip(&contenders::bfc(&tenfold, &[]))
        {
            let [smaller, larger] =
                [once, tenfold].map(|contender| contender.build.clone().unwrap_or_default());
            compare(
                &format!("building ten copies of {}, after one", row.name),
                &once.name,
                smaller,
                larger,
                settings.runs.min(3),
            );
        }
    }

    for (shape, open, close) in [("certain ifs", "[-]+[>,.<", "[-]]"), ("walks", "[>,.", "]")] {
        let [smaller, larger] = [1_000, 10_000].map(|depth| {
            let source = format!(",{}{}", open.repeat(depth), close.repeat(depth));
            let program = write(&folder.path().join(format!("{depth}.b")), source.as_bytes());
            Task::new(words![env!("CARGO_BIN_EXE_bfc"), "build", program, "--emit=c", "-o-"])
        });
        compare(&format!("10,000 nested {shape}, after 1,000"), "bfc c", smaller, larger, 3);
    }

    let hello = write(
        &folder.path().join("hello.c"),
        b"#include <stdio.h>\nint main(void) { puts(\"Hello World!\"); }\n",
    );
    let cc = Task::new(words!["cc", &hello, "-o", folder.path().join("hello")]);
    for row in rows(settings, "check").iter().filter(|row| row.name == "Hello") {
        for contender in &contenders::bfc(row, NO_PRECOMPUTE) {
            let build = contender.build.clone().unwrap_or_default();
            compare(
                "building Hello, after cc's hello.c",
                &contender.name,
                cc.clone(),
                build,
                settings.runs * 4,
            );
        }
    }
}

fn read(path: &Path) -> Vec<u8> {
    std::fs::read(path).expect("the manifest names files that exist")
}

fn write(path: &Path, bytes: &[u8]) -> std::path::PathBuf {
    std::fs::write(path, bytes).expect("a writable folder");
    path.into()
}
