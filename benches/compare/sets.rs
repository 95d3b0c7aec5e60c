//! The measurements, each printed as a Markdown table.

use std::path::Path;

use crate::contenders::{self, BACKENDS, Contender};
use crate::corpus::{self, Row};
use crate::measure::{Rounds, Task, summary};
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

/// Of those that have a build.
pub fn build_all(contenders: &[Contender], runs: u16) -> Rounds {
    Rounds::of(&Vec::from_iter(contenders.iter().filter_map(|it| it.build.clone())), runs)
}

pub fn run_all(contenders: &[Contender], runs: u16) -> Rounds {
    Rounds::of(&Vec::from_iter(contenders.iter().map(|it| it.run.clone())), runs)
}

#[derive(Clone, Copy, PartialEq)]
enum Judged {
    Run,
    Build,
}

/// Compares bfc with the contenders that follow it.
fn contest(
    rows: &[Row],
    build_runs: u16,
    runs: u16,
    judged: Judged,
    enter: impl Fn(&Row) -> Vec<Contender>,
) {
    let mut ratios = vec![Vec::new(); BACKENDS.len()];
    for row in rows {
        let contenders = enter(row);
        let (builds, runs) = (build_all(&contenders, build_runs), run_all(&contenders, runs));
        let (own, built) =
            (BACKENDS.len(), contenders.iter().filter(|it| it.build.is_some()).count());
        let mut next_build = 0;
        for (i, contender) in contenders.iter().enumerate() {
            let (run, run_ratio) = (runs.cost(i), runs.ratio(i, own..contenders.len()));
            let mut build = String::new();
            let mut judged_ratio = run_ratio.seconds;
            if let Some(size) = contender.kibibytes() {
                let ratio = builds.ratio(next_build, own..built).seconds;
                build =
                    format!("{:.2} ({ratio:.2}), {size:.0} KiB", builds.cost(next_build).seconds);
                judged_ratio = if judged == Judged::Build { ratio } else { judged_ratio };
                next_build += 1;
            }
            println!(
                "| {} | {} | {:.3} ({:.2}) | {:.1} ({:.2}) | {build} |",
                row.name,
                contender.name,
                run.seconds,
                run_ratio.seconds,
                run.mebibytes,
                run_ratio.mebibytes
            );
            if let Some(ratios) = ratios.get_mut(i) {
                ratios.push(judged_ratio);
            }
        }
    }
    println!();
    for (backend, ratios) in BACKENDS.iter().zip(ratios) {
        println!("- bfc {backend}: {}", summary(&ratios));
    }
}

const CONTEST_COLUMNS: &str = "program, built by, run s, peak MiB, build s and file";

pub fn line(settings: &Settings) {
    heading("line: run time (in brackets, over the best peer's)", CONTEST_COLUMNS);
    contest(&rows(settings, "line"), 1, settings.runs, Judged::Run, |row| {
        contenders::bfc(row, NO_PRECOMPUTE)
            .into_iter()
            .chain(contenders::peers(row, settings))
            .collect()
    });
}

pub fn idiomatic(settings: &Settings) {
    heading("idiomatic: run time (in brackets, over the C program's)", CONTEST_COLUMNS);
    contest(&rows(settings, "idiomatic"), 1, settings.runs, Judged::Run, |row| {
        let mut contenders = contenders::bfc(row, NO_PRECOMPUTE);
        contenders.push(contenders::written_in_c(row));
        contenders
    });
}

pub fn profiler(settings: &Settings) {
    heading("profiler (both commands build the program too)", "program, run s, profile over run");
    let mut ratios = Vec::new();
    for row in rows(settings, "idiomatic") {
        let tasks = [["run", "--compile=always"], ["profile", "-O2"]].map(|[command, flag]| {
            let words = words![
                env!("CARGO_BIN_EXE_bfc"),
                command,
                flag,
                "-q",
                "--no-cache",
                "--no-precompute",
                &row.program
            ];
            Task {
                stdin: row.stdin.clone(),
                expected: Some(row.stdout.clone()),
                ..Task::new(words)
            }
        });
        let rounds = Rounds::of(&tasks, settings.runs);
        let ratio = rounds.over(1, 0).seconds;
        println!("| {} | {:.2} | {ratio:.2} |", row.name, rounds.cost(0).seconds);
        ratios.push(ratio);
    }
    println!("\n- {}", summary(&ratios));
}

pub fn dispatch(settings: &Settings) {
    let Some(earlier) = &settings.earlier else { return };
    heading("dispatch: run time (in brackets, over the earlier release's best)", CONTEST_COLUMNS);
    contest(&rows(settings, "dispatch"), 1, settings.runs, Judged::Run, |row| {
        let mut contenders = contenders::bfc(row, NO_PRECOMPUTE);
        contenders.extend(contenders::bfc_at(earlier, "earlier", row, NO_PRECOMPUTE));
        contenders
    });
}

pub fn large(settings: &Settings) {
    heading("large: build time (in brackets, over gcc's)", CONTEST_COLUMNS);
    contest(&rows(settings, "large"), settings.runs.min(3), 1, Judged::Build, |row| {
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
    let rounds = run_all(&contenders, settings.runs);
    for (i, contender) in contenders.iter().enumerate() {
        let cost = rounds.cost(i);
        let times = rounds.over(i, yardstick * BACKENDS.len() + i % BACKENDS.len()).seconds;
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
    contest(&small, 1, settings.runs, Judged::Run, |row| {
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
        let rounds = Rounds::of(&[smaller, larger], runs);
        let (a, b, ratio) = (rounds.cost(0), rounds.cost(1), rounds.over(1, 0));
        println!(
            "| {what} | {name} | {:.3} | {:.3} | {:.1} | {:.1} | {:.1} | {:.1} |",
            a.seconds, b.seconds, ratio.seconds, a.mebibytes, b.mebibytes, ratio.mebibytes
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
