//! From source to result on the output of other compilers, and where a build's time goes.

use std::process::Command;

use crate::Settings;
use crate::contenders::{self, BACKENDS, Contender};
use crate::measure::{Cost, Rounds, Task, summary};
use crate::sets::{heading, rows};

/// What `BFC_TIMINGS` reports besides the passes, in order. Reading includes the passes before it.
const STAGES: [&str; 6] = ["read", "passes", "profile", "lower", "generate", "link"];

pub fn measure(set: &str, flags: &[&str], settings: &Settings) {
    heading(
        &format!("{set} (in brackets, over the faster JIT's whole run)"),
        "program, built by, JIT s, build s, run s, both s, build MiB, file over source",
    );
    let mut ratios = vec![[Vec::new(), Vec::new(), Vec::new(), Vec::new()]; BACKENDS.len()];
    let mut stages = Vec::new();
    for row in rows(settings, set) {
        let (own, jits) = (contenders::bfc(&row, flags), contenders::jits(&row, settings));
        let mut tasks: Vec<Task> = Vec::new();
        for contender in own.iter().chain(&jits) {
            tasks.extend(contender.build.iter().chain([&contender.run]).cloned());
        }
        let rounds = Rounds::of(&tasks, settings.runs);
        let best_jit = |round: &[Cost]| {
            round[2 * own.len()..].iter().map(|cost| cost.seconds).fold(f64::NAN, f64::min)
        };
        let jit = rounds.median(best_jit);
        let source_bytes = row.program.metadata().expect("the program exists").len() as f64;
        for (i, contender) in own.iter().enumerate() {
            let (build, run) = (rounds.cost(2 * i).seconds, rounds.cost(2 * i + 1).seconds);
            let figures = [
                rounds.median(|round| {
                    (round[2 * i].seconds + round[2 * i + 1].seconds) / best_jit(round)
                }),
                rounds.median(|round| round[2 * i + 1].seconds / best_jit(round)),
                rounds.over(2 * i, 0).seconds,
                rounds.over(2 * i + 1, 1).seconds,
            ];
            println!(
                "| {} | {} | {jit:.2} | {build:.2} | {run:.3} ({:.2}) | {:.2} ({:.2}) | {:.0} | {:.2} |",
                row.name,
                contender.name,
                figures[1],
                build + run,
                figures[0],
                rounds.cost(2 * i).mebibytes,
                contender.kibibytes().unwrap_or_default() * 1024.0 / source_bytes,
            );
            ratios[i].iter_mut().zip(figures).for_each(|(ratios, figure)| ratios.push(figure));
        }
        stages.push(format!("| {} | {} |", row.name, time_by_stage(&own[0])));
    }
    println!();
    let titles =
        ["build plus run", "run alone", "build over the default's", "run over the default's"];
    for (i, (backend, ratios)) in BACKENDS.iter().zip(ratios).enumerate() {
        for (title, ratios) in titles.iter().zip(ratios).take(if i == 0 { 2 } else { 4 }) {
            println!("- bfc {backend}, {title}: {}", summary(&ratios));
        }
    }
    heading(&format!("{set}: milliseconds by stage"), &format!("program, {}", STAGES.join(", ")));
    println!("{}", stages.join("\n"));
}

fn time_by_stage(contender: &Contender) -> String {
    let words = &contender.build.as_ref().expect("bfc builds").words;
    let report = Command::new(&words[0])
        .args(&words[1..])
        .env("BFC_TIMINGS", "1")
        .output()
        .expect("bfc runs")
        .stderr;
    let mut seconds = [0.0; STAGES.len()];
    let report = String::from_utf8_lossy(&report);
    for (name, time) in report
        .lines()
        .skip_while(|line| !line.starts_with("read"))
        .filter_map(|line| line.split_once('\t'))
    {
        let stage = STAGES.iter().position(|stage| *stage == name).unwrap_or(1);
        let time = time.split('\t').next().unwrap_or_default();
        seconds[stage] += time.parse::<f64>().expect("a number");
    }
    seconds.map(|time| format!("{:.0}", time * 1000.0)).join(" | ")
}
