//! The ways to run a row of the corpus: bfc's back ends, and the peers.

use std::ffi::OsString;
use std::path::Path;

use tempfile::TempDir;

use crate::corpus::Row;
use crate::emulators::Emulator;
use crate::measure::Task;
use crate::{Settings, words};

/// The default comes first.
pub const BACKENDS: &[&str] = if cfg!(feature = "llvm") { &["llvm", "c"] } else { &["c"] };

pub struct Contender {
    pub name: String,
    /// An interpreter or a JIT has none.
    pub build: Option<Task>,
    pub run: Task,
    folder: TempDir,
}

impl Contender {
    fn new(name: &str, row: &Row, words: Vec<OsString>) -> Self {
        let run = Task {
            stdin: row.stdin.clone(),
            expected: Some(row.stdout.clone()),
            ..Task::new(words)
        };
        Self {
            name: name.into(),
            build: None,
            run,
            folder: tempfile::tempdir().expect("a temporary folder"),
        }
    }

    /// `build` is given a folder, and returns the command to which `-o` is added.
    fn compiled(name: &str, row: &Row, build: impl FnOnce(&Path) -> Vec<OsString>) -> Self {
        let mut contender = Self::new(name, row, Vec::new());
        let executable = contender.folder.path().join("program");
        contender.build =
            Some(Task::new([build(contender.folder.path()), words!["-o", &executable]].concat()));
        contender.run.words = words![executable];
        contender
    }

    /// Has an emulator run what is built.
    pub fn under(mut self, emulator: Emulator) -> Self {
        self.run.words[0].push(emulator.suffix());
        if let Some(output) = self.build.as_mut().and_then(|build| build.words.last_mut()) {
            output.push(emulator.suffix());
        }
        self.run.words.splice(..0, emulator.words().into_iter().map(OsString::from));
        self
    }

    pub fn executable(&self) -> Option<Vec<u8>> {
        std::fs::read(self.folder.path().join("program")).ok()
    }

    pub fn kibibytes(&self) -> Option<f64> {
        Some(std::fs::metadata(self.folder.path().join("program")).ok()?.len() as f64 / 1024.0)
    }
}

pub fn bfc(row: &Row, flags: &[&str]) -> Vec<Contender> {
    bfc_at(env!("CARGO_BIN_EXE_bfc").as_ref(), "bfc", row, flags)
}

pub fn bfc_at(command: &Path, name: &str, row: &Row, flags: &[&str]) -> Vec<Contender> {
    let contender = |backend: &&str| {
        let mut words = words![command, "build", "--quiet", "--backend", backend, &row.program];
        words.extend(row.flags.iter().map(OsString::from).chain(flags.iter().map(OsString::from)));
        Contender::compiled(&format!("{name} {backend}"), row, |_| words)
    };
    BACKENDS.iter().map(contender).collect()
}

/// Those that `settings` name.
pub fn jits(row: &Row, settings: &Settings) -> Vec<Contender> {
    let mut peers = Vec::new();
    if let Some(tritium) = &settings.tritium {
        peers.push(Contender::new("Tritium JIT", row, tritium_words(tritium, row, "-B")));
    }
    if let Some(hpbf) = &settings.hpbf {
        peers.push(Contender::new(
            "hpbf",
            row,
            words![hpbf, "--static", format!("-i{}", cell_bits(row)), "-f", &row.program],
        ));
    }
    peers
}

/// The JITs and Tritium's C, or else a literal translation.
pub fn peers(row: &Row, settings: &Settings) -> Vec<Contender> {
    let mut peers = jits(row, settings);
    if settings.tritium.is_some() || peers.is_empty() {
        peers.push(through_c(row, settings));
    }
    peers
}

/// Tritium's C or a literal translation, under `gcc -O2`. Only gcc counts as its build.
pub fn through_c(row: &Row, settings: &Settings) -> Contender {
    let name = if settings.tritium.is_some() { "Tritium C" } else { "literal C" };
    Contender::compiled(name, row, |folder| {
        let code = folder.join("program.c");
        match &settings.tritium {
            Some(tritium) => drop(Task::new(tritium_words(tritium, row, "-c")).run(&code)),
            None => std::fs::write(&code, literal_c(row)).expect("a writable folder"),
        }
        words!["gcc", "-O2", "-w", code]
    })
}

/// The row's own C program, under `cc -O2`.
pub fn written_in_c(row: &Row) -> Contender {
    let program = row.c.as_ref().expect("the row names a C program");
    Contender::compiled("C", row, |_| words!["cc", "-O2", "-w", program])
}

pub fn original_hdbf(row: &Row, hdbf: &Path) -> Contender {
    Contender::new("hdbf", row, words![hdbf, &row.program])
}

fn tritium_words(tritium: &Path, row: &Row, mode: &str) -> Vec<OsString> {
    words![tritium, format!("-b{}", cell_bits(row)), mode, "-z", &row.program]
}

fn cell_bits(row: &Row) -> &str {
    row.flags.iter().skip_while(|flag| *flag != "--cell-bits").nth(1).map_or("8", String::as_str)
}

fn literal_c(row: &Row) -> String {
    let statement = |command: &u8| match command {
        b'+' => "++*p;\n",
        b'-' => "--*p;\n",
        b'>' => "++p;\n",
        b'<' => "--p;\n",
        b'[' => "while (*p) {\n",
        b']' => "}\n",
        b'.' => "putchar(*p);\n",
        b',' => "c = getchar(); *p = c < 0 ? 0 : c;\n",
        _ => "",
    };
    let body: String =
        std::fs::read(&row.program).expect("the program exists").iter().map(statement).collect();
    let cell = format!("uint{}_t", cell_bits(row));
    format!(
        "#include <stdint.h>\n#include <stdio.h>\nstatic {cell} tape[1 << 22];\nint main(void) {{\n{cell} *p = tape + (1 << 16);\nint c;\n{body}}}\n"
    )
}
