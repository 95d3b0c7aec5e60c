//! What it costs to run a program as a library.

use crate::contenders::{self, BACKENDS};
use crate::measure::{Rounds, Task, summary};
use crate::sets::{NO_PRECOMPUTE, build_all, heading, rows, run_all};
use crate::{Settings, words};

const CALLS: u32 = 10_000;

/// Takes the host's source, the executable to make, and then a command that builds with bfc.
const LINK: &str = r#"host=$0 out=$1; shift
    "$@" --library program --emit header -o "${out%/*}/program.h"
    "$@" --library program --emit obj -o "$out.o"
    cc -O2 -I "${out%/*}" "$host" "$out.o" -o "$out""#;
const HOST: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/compare/host.c");

pub fn measure(settings: &Settings) {
    runs(settings);
    calls(settings);
}

fn runs(settings: &Settings) {
    heading("libraries (run time over the executable's)", "program, built by, run");
    let mut ratios = vec![Vec::new(); BACKENDS.len()];
    for row in ["line", "idiomatic"].into_iter().flat_map(|set| rows(settings, set)) {
        let mut contenders = contenders::bfc(&row, NO_PRECOMPUTE);
        for build in contenders.iter_mut().filter_map(|it| it.build.as_mut()) {
            let output = build.words.split_off(build.words.len() - 2);
            build.words.splice(..0, words!["sh", "-ec", LINK, HOST, &output[1]]);
        }
        contenders.extend(contenders::bfc(&row, NO_PRECOMPUTE));
        build_all(&contenders, 1);
        let rounds = run_all(&contenders, settings.runs);
        for (i, ratios) in ratios.iter_mut().enumerate() {
            let ratio = rounds.over(i, BACKENDS.len() + i).seconds;
            println!("| {} | {} | {ratio:.2} |", row.name, contenders[i].name);
            ratios.push(ratio);
        }
    }
    println!();
    for (backend, ratios) in BACKENDS.iter().zip(ratios) {
        println!("- bfc {backend}: {}", summary(&ratios));
    }
}

fn calls(settings: &Settings) {
    heading("a call of a small library", "program, µs");
    let folder = tempfile::tempdir().expect("a temporary folder");
    let host = folder.path().join("host");
    for name in ["length.b", "transpose.hdbf", "distinct.inuck"] {
        let source = format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR"));
        let link =
            words!["sh", "-ec", LINK, HOST, &host, env!("CARGO_BIN_EXE_bfc"), "build", source];
        Rounds::of(&[Task::new(link)], 1);
        let rounds = Rounds::of(&[Task::new(words![&host, CALLS.to_string()])], settings.runs);
        println!("| {name} | {:.1} |", rounds.cost(0).seconds * 1e6 / f64::from(CALLS));
    }
}
