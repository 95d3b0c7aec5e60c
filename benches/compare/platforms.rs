//! Build time for other platforms, and what their cold code costs at run time.

use crate::contenders::{self, BACKENDS, Contender};
use crate::corpus::Row;
use crate::emulators::Emulator;
use crate::measure::{Rounds, Task, summary};
use crate::sets::{NO_PRECOMPUTE, build_all, heading, rows, run_all};
use crate::{Settings, words};

const TITLES: [&str; 3] = ["build", "first build", "run"];

pub fn measure(settings: &Settings) {
    heading(
        "platforms (builds over this machine's, and runs over those with all code optimised)",
        &format!("program, target, {}, run s", TITLES.join(", ")),
    );
    let mut summaries = Vec::new();
    for emulator in Emulator::ALL.into_iter().filter(|emulator| emulator.is_ready()) {
        let mut ratios = [Vec::new(), Vec::new(), Vec::new()];
        for row in rows(settings, "generated") {
            let (figures, seconds) = figures(&row, emulator, settings.runs);
            let shown = figures.map(|figure| format!("{figure:.2}")).join(" | ");
            println!("| {} | {} | {shown} | {seconds:.2} |", row.name, emulator.target());
            ratios.iter_mut().zip(figures).for_each(|(ratios, figure)| ratios.push(figure));
        }
        for (title, ratios) in TITLES.iter().zip(ratios) {
            summaries.push(format!("- {}, {title}: {}", emulator.target(), summary(&ratios)));
        }
    }
    println!("\n{}", summaries.join("\n"));
}

pub fn wasm(settings: &Settings) {
    if !Emulator::Wasm.is_ready() {
        return;
    }
    heading(
        "wasm (with Node's start, over the native executable's run)",
        "program, built by, native s, ratio",
    );
    let mut ratios = vec![Vec::new(); BACKENDS.len()];
    for row in rows(settings, "wasm") {
        let flags = [NO_PRECOMPUTE, &["--target", Emulator::Wasm.target()]].concat();
        let mut all = contenders::bfc(&row, NO_PRECOMPUTE);
        all.extend(contenders::bfc(&row, &flags).into_iter().map(|it| it.under(Emulator::Wasm)));
        build_all(&all, 1);
        let rounds = run_all(&all, settings.runs);
        for (i, ratios) in ratios.iter_mut().enumerate() {
            let ratio = rounds.over(BACKENDS.len() + i, i).seconds;
            println!(
                "| {} | {} | {:.2} | {ratio:.2} |",
                row.name,
                all[i].name,
                rounds.cost(i).seconds
            );
            ratios.push(ratio);
        }
    }
    println!();
    for (backend, ratios) in BACKENDS.iter().zip(ratios) {
        println!("- bfc {backend}: {}", summary(&ratios));
    }
}

/// One for each of the titles, and the seconds of a run.
fn figures(row: &Row, emulator: Emulator, runs: u16) -> ([f64; 3], f64) {
    let for_target = |more: &[&str]| {
        let flags = [NO_PRECOMPUTE, &["--target", emulator.target()], more].concat();
        contenders::bfc(row, &flags).remove(0).under(emulator)
    };
    let build = |contender: &Contender| contender.build.clone().expect("bfc builds");
    let (own, first) = (contenders::bfc(row, NO_PRECOMPUTE).remove(0), for_target(&["--no-cache"]));
    let (usual, optimised) = (for_target(&[]), for_target(&[]));
    let optimise_all =
        Task::new([words!["env", "BFC_SKIP=tiers"], build(&optimised).words].concat());
    Rounds::of(&[optimise_all, build(&usual)], 1);

    let tasks =
        [build(&own), build(&usual), build(&first), usual.run.clone(), optimised.run.clone()];
    let rounds = Rounds::of(&tasks, runs);
    let ratios = [(1, 0), (2, 0), (3, 4)].map(|(task, other)| rounds.over(task, other).seconds);
    (ratios, rounds.cost(3).seconds)
}
