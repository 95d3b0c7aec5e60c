//! `bfc run`, from source to result.

use std::ffi::OsString;
use std::path::Path;

use crate::contenders;
use crate::corpus::Row;
use crate::measure::{Cost, Rounds, Task, summary};
use crate::sets::{heading, rows};
use crate::{Settings, words};

const BFC: &str = env!("CARGO_BIN_EXE_bfc");
/// A run of a few milliseconds needs more rounds than others do.
const ROUNDS_PER_TINY_RUN: u16 = 20;

pub fn measure(settings: &Settings) {
    tiny(settings);
    once(settings);
    over_jits(settings);
    over_builds(settings);
}

fn run(bfc: impl AsRef<Path>, row: &Row) -> Task {
    let mut words = words![bfc.as_ref(), "run", "--quiet", "--no-cache", &row.program];
    words.extend(row.flags.iter().map(OsString::from));
    Task { stdin: row.stdin.clone(), expected: Some(row.stdout.clone()), ..Task::new(words) }
}

fn tiny(settings: &Settings) {
    let Some(tritium) = &settings.tritium else { return };
    heading("tiny programs, with input through a pipe", "program, run ms, over Tritium's JIT");
    let line = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(&line, "Hello, world!\n").expect("a writable folder");
    for name in ["hello.b", "cat.b"] {
        let program = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(name);
        let commands = [
            words![BFC, "run", "--no-cache", &program],
            words![tritium, "-b8", "-B", "-z", &program],
        ];
        let line = Some(line.path().to_owned());
        let task = |words| Task {
            stdin: line.clone(),
            expected: line.clone(),
            is_piped: true,
            ..Task::new(words)
        };
        let rounds = Rounds::of(&commands.map(task), settings.runs * ROUNDS_PER_TINY_RUN);
        let milliseconds = rounds.cost(0).seconds * 1000.0;
        println!("| {name} | {milliseconds:.1} | {:.1} |", rounds.over(0, 1).seconds);
    }
}

/// Each program is also measured five times over, and after a read, which keeps it from being precomputed.
fn once(settings: &Settings) {
    let Some(hpbf) = &settings.hpbf else { return };
    heading(
        "code that runs once (memory is in bytes for each byte of source)",
        "program, run s, over hpbf's interpreter, run's memory, build s, build's memory",
    );
    let folder = tempfile::tempdir().expect("a temporary folder");
    let [program, stdout, executable] = ["a.b", "out", "a"].map(|name| folder.path().join(name));
    for row in rows(settings, "once") {
        let forms = [("", "", 1), (", five times", "", 5), (", after a read", ",[-]", 1)];
        for (label, start, copies) in forms {
            // This process must stay small, because a child's peak memory starts at its parent's.
            let script =
                format!("printf %s '{start}'; for i in $(seq {copies}); do cat \"$0\"; done");
            Task::new(words!["sh", "-c", script, &row.program]).run(&program);
            let peer = Task::new(words![hpbf, "--inplace", "-f", &program]);
            peer.run(&stdout);
            let variant = Row { program: program.clone(), stdout: stdout.clone(), ..row.clone() };
            let build = Task::new(words![BFC, "build", "--quiet", &program, "-o", &executable]);
            let rounds = Rounds::of(&[run(BFC, &variant), peer, build], settings.runs);
            let mebibytes = program.metadata().expect("it exists").len() as f64 / (1 << 20) as f64;
            let (run, build) = (rounds.cost(0), rounds.cost(2));
            println!(
                "| {}{label} | {:.2} | {:.1} | {:.1} | {:.2} | {:.1} |",
                row.name,
                run.seconds,
                rounds.over(0, 1).seconds,
                run.mebibytes / mebibytes,
                build.seconds,
                build.mebibytes / mebibytes,
            );
        }
    }
}

fn over_jits(settings: &Settings) {
    heading(
        "generated, by `bfc run`",
        "program, run s, over the faster JIT, the earlier release's",
    );
    let (mut ratios, mut earlier_ratios) = (Vec::new(), Vec::new());
    for row in rows(settings, "generated") {
        let jits = contenders::jits(&row, settings);
        let mut tasks = Vec::from_iter(jits.iter().map(|jit| jit.run.clone()));
        tasks.push(run(BFC, &row));
        tasks.extend(settings.earlier.iter().map(|earlier| run(earlier, &row)));
        let rounds = Rounds::of(&tasks, settings.runs);
        let over_jits = |task| rounds.ratio(task, 0..jits.len()).seconds;
        let (own, seconds) = (over_jits(jits.len()), rounds.cost(jits.len()).seconds);
        let earlier = settings.earlier.as_ref().map_or(f64::NAN, |_| over_jits(jits.len() + 1));
        println!("| {} | {seconds:.2} | {own:.2} | {earlier:.2} |", row.name);
        ratios.push(own);
        earlier_ratios.push(earlier);
    }
    println!("\n- {}\n- the earlier release: {}", summary(&ratios), summary(&earlier_ratios));
}

fn over_builds(settings: &Settings) {
    heading("authored, by `bfc run`", "program, run s, over `build` plus its executable");
    let mut ratios = Vec::new();
    for row in rows(settings, "authored") {
        let built = contenders::bfc(&row, &[]).swap_remove(0);
        let build = built.build.clone().expect("bfc builds");
        let rounds = Rounds::of(&[run(BFC, &row), build, built.run.clone()], settings.runs);
        let over_both = |it: &[Cost]| it[0].seconds / (it[1].seconds + it[2].seconds);
        let ratio = rounds.median(over_both);
        println!("| {} | {:.2} | {ratio:.2} |", row.name, rounds.cost(0).seconds);
        ratios.push(ratio);
    }
    println!("\n- {}", summary(&ratios));
}
