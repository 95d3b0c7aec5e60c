//! What each optional pass is worth, on the row that gains most from it.

use std::process::Command;

use crate::contenders::{self, Contender};
use crate::corpus::Row;
use crate::measure::{Rounds, Task};
use crate::sets::{NO_PRECOMPUTE, heading, rows};
use crate::twins::{self, LEAST_SECONDS};
use crate::{Settings, words};

const SETS: [&str; 9] =
    ["digits", "idiomatic", "dispatch", "line", "shapes", "space", "faults", "ports", "generated"];
/// A run is stopped at this many times as long as usual, and the search then ends.
const MOST_GAIN: f64 = 10.0;
/// One round picks so many rows, which are then measured properly.
const FINALISTS: usize = 2;

struct Subject {
    row: Row,
    usual: Contender,
    seconds: f64,
}

pub fn measure(settings: &Settings) {
    heading(
        "passes (time without the pass, over the usual)",
        "pass, rows changed, row, run, build",
    );
    let pairs =
        twins::on_other_machines(settings).into_iter().chain(twins::variants_of_life(settings));
    let mut all = Vec::from_iter(pairs.map(|pair| pair.0));
    all.extend(rows(settings, "authored"));
    all.extend(SETS.iter().flat_map(|set| rows(settings, set)));
    let subjects = Vec::from_iter(all.into_iter().map(|row| {
        let usual = contenders::bfc(&row, NO_PRECOMPUTE).remove(0);
        let seconds = Rounds::of(&tasks_of(&usual), 1).cost(1).seconds.max(LEAST_SECONDS);
        Subject { row, usual, seconds }
    }));

    for pass in
        names().iter().filter(|name| settings.pass.is_empty() || settings.pass.contains(name))
    {
        let mut changed = Vec::new();
        for subject in &subjects {
            let without = without(pass, subject);
            Rounds::of(&tasks_of(&without)[..1], 1);
            if without.executable() != subject.usual.executable() {
                let gain =
                    Rounds::of(&tasks_of(&without)[1..], 1).cost(0).seconds / subject.seconds;
                changed.push((gain, subject, without));
                if gain >= MOST_GAIN {
                    break;
                }
            }
        }
        changed.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut best = (0.0, String::from("| |"));
        for (_, subject, without) in changed.iter().take(FINALISTS) {
            let rounds =
                Rounds::of(&[tasks_of(&subject.usual), tasks_of(without)].concat(), settings.runs);
            let run = rounds.median(|round| round[3].seconds / round[1].seconds.max(LEAST_SECONDS));
            if run > best.0 {
                best = (
                    run,
                    format!("{} | {run:.2} | {:.2}", subject.row.name, rounds.over(2, 0).seconds),
                );
            }
            if run >= MOST_GAIN {
                break;
            }
        }
        println!("| {pass} | {} | {} |", changed.len(), best.1);
    }
}

fn tasks_of(contender: &Contender) -> Vec<Task> {
    contender.build.iter().chain([&contender.run]).cloned().collect()
}

fn without(pass: &str, subject: &Subject) -> Contender {
    let mut contender = contenders::bfc(&subject.row, NO_PRECOMPUTE).remove(0);
    let build = contender.build.as_mut().expect("bfc builds");
    build.words.splice(..0, words!["env", format!("BFC_SKIP={pass}")]);
    contender
        .run
        .words
        .splice(..0, words!["timeout", format!("{:.2}", MOST_GAIN * subject.seconds)]);
    contender.run.may_fail = true;
    contender
}

/// bfc lists them when it is given a name that is none.
fn names() -> Vec<String> {
    let mut bfc = Command::new(env!("CARGO_BIN_EXE_bfc"));
    bfc.args(["build", "--dialect", "b", "-e", "+", "--emit", "ir", "-o", "-"])
        .env("BFC_SKIP", "?");
    let refusal = String::from_utf8(bfc.output().expect("bfc runs").stderr).expect("it is text");
    let (_, names) = refusal.split_once("the passes are: ").expect("it lists the passes");
    names.trim().split(',').map(String::from).collect()
}
