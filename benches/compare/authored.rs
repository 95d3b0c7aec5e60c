//! Programs that were written with macro assemblers, as a new user would write them.

use crate::authors::{sample, sample_with_tapes};
use crate::contenders::{self, BACKENDS};
use crate::corpus::Row;
use crate::measure::summary;
use crate::sets::{NO_PRECOMPUTE, build_all, heading, rows, run_all};
use crate::{Settings, words};

/// A run is stopped after so many seconds, and is left out of the mean.
const PATIENCE: &str = "20";
const SEEDS: u64 = 11;
const SEEDS_WITHOUT_TAPES: u64 = 8;

pub fn measure(settings: &Settings) {
    over_c(settings);
    builds(settings);
}

fn over_c(settings: &Settings) {
    heading("authored (run time over the C program's)", "program, built by, run, build s");
    let mut ratios = vec![Vec::new(); BACKENDS.len()];
    for row in rows(settings, "authored") {
        let mut contenders = contenders::bfc(&row, NO_PRECOMPUTE);
        contenders.push(contenders::written_in_c(&row));
        for contender in &mut contenders {
            contender.run.words.splice(..0, words!["timeout", PATIENCE]);
            contender.run.may_fail = true;
        }
        let (builds, runs) = (build_all(&contenders, 1), run_all(&contenders, settings.runs));
        for (i, ratios) in ratios.iter_mut().enumerate() {
            let (ratio, build) = (runs.over(i, BACKENDS.len()).seconds, builds.cost(i).seconds);
            println!("| {} | {} | {ratio:.1} | {build:.2} |", row.name, contenders[i].name);
            if ratio.is_finite() {
                ratios.push(ratio);
            }
        }
    }
    println!();
    for (backend, ratios) in BACKENDS.iter().zip(ratios) {
        println!("- bfc {backend}, of the {} that finish: {}", ratios.len(), summary(&ratios));
    }
}

/// Each of these is also run, to check its output.
fn builds(settings: &Settings) {
    heading("generated authors' programs", "seed, dialect, KB, operations, build s");
    let folder = tempfile::tempdir().expect("a temporary folder");
    let file = |name: &str, bytes: &[u8]| {
        std::fs::write(folder.path().join(name), bytes).expect("a writable folder");
        folder.path().join(name)
    };
    for (seed, length) in (0..SEEDS).flat_map(|seed| [(seed, 10_000), (seed, 300_000)]) {
        let draw = if seed < SEEDS_WITHOUT_TAPES { sample } else { sample_with_tapes };
        let sample = draw(seed, length);
        let flags = match (sample.cell_bits, sample.extension) {
            (None, _) => "--sevenits digits".into(),
            (Some(bits), "gf") => format!("--cell-bits {bits} --allow-nesting"),
            (Some(bits), _) => format!("--cell-bits {bits}"),
        };
        let row = Row {
            name: seed.to_string(),
            program: file(&format!("program.{}", sample.extension), sample.source.as_bytes()),
            flags: flags.split(' ').map(String::from).collect(),
            stdin: Some(file("input", &sample.input)),
            stdout: file("output", &sample.output),
            sets: Vec::new(),
            twin: None,
            c: None,
        };
        let contenders = &contenders::bfc(&row, NO_PRECOMPUTE)[..1];
        let seconds = build_all(contenders, settings.runs).cost(0).seconds;
        run_all(contenders, 1);
        let (dialect, size) = (sample.extension, sample.source.len() / 1000);
        println!("| {seed} | {dialect} | {size} | {} | {seconds:.2} |", sample.operations);
    }
}
