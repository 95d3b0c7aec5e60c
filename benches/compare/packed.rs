//! The time and memory to build sources with repeat counts, as they are and at ten times the size.

use crate::Settings;
use crate::contenders;
use crate::corpus::{self, Row};
use crate::measure::{Rounds, Task};
use crate::sets::{NO_PRECOMPUTE, heading, rows};

/// A JIT cannot read counts, so builds are set beside its run of this row, which is from the same compiler.
const YARDSTICK: &str = "riscv-sha";

pub fn measure(settings: &Settings) {
    heading(
        "packed (in brackets, over the faster JIT's run of riscv-sha)",
        "program, built by, source MiB, build s, build MiB, bytes a source byte beyond 100 MiB",
    );
    let yardstick =
        corpus::rows(&settings.corpus, "generated").into_iter().find(|row| row.name == YARDSTICK);
    let jits = yardstick.map(|row| contenders::jits(&row, settings)).unwrap_or_default();
    let folder = tempfile::tempdir().expect("a temporary folder");
    for row in rows(settings, "packed") {
        let program = folder.path().join("tenfold.bpk");
        std::fs::write(&program, tenfold(&row)).expect("a writable folder");
        let tenfold = Row { name: format!("{}, ten times", row.name), program, ..row.clone() };
        for (row, runs) in [(row, settings.runs), (tenfold, 1)] {
            let own = contenders::bfc(&row, NO_PRECOMPUTE).remove(0);
            let tasks: Vec<Task> =
                own.build.iter().chain(jits.iter().map(|jit| &jit.run)).cloned().collect();
            let rounds = Rounds::of(&tasks, runs);
            let (cost, ratio) = (rounds.cost(0), rounds.ratio(0, 1..tasks.len()).seconds);
            let source = row.program.metadata().expect("the program exists").len() as f64
                / f64::from(1 << 20);
            println!(
                "| {} | {} | {source:.1} | {:.2} ({ratio:.2}) | {:.0} | {:.1} |",
                row.name,
                own.name,
                cost.seconds,
                cost.mebibytes,
                (cost.mebibytes - 100.0) / source
            );
        }
    }
}

/// Equal copies would be built once. So each adds other constants, and is only fit to be built.
fn tenfold(row: &Row) -> String {
    let source = std::fs::read_to_string(&row.program).expect("the program is text");
    (0..10).map(|copy| source.replace("+{", &format!("{}+{{", "+".repeat(copy)))).collect()
}
