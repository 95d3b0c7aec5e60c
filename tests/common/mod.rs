//! Runs bfc, and what it builds, in a folder of their own.

#![allow(dead_code, reason = "each test file uses its own part")]

pub mod cases;
pub mod corpus;
pub mod editor;
pub mod emulators;
pub mod probe;
pub mod programs;
pub mod terminal;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Output;
use std::time::Duration;

use assert_cmd::Command;
use emulators::Emulator;
use tempfile::TempDir;

pub const BFC: &str = env!("CARGO_BIN_EXE_bfc");
pub const BACKENDS: &[&str] = if cfg!(feature = "llvm") { &["c", "llvm"] } else { &["c"] };
pub const CLANGS: &[&str] = &["clang-19", "clang"];

/// Long enough for any machine: a hang should fail, and slowness should not.
const PATIENCE: Duration = Duration::from_secs(300);

/// A working folder, with its own temporary folder and cache.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        let root = tempfile::tempdir().unwrap();
        for folder in ["work", "tmp", "cache"] {
            std::fs::create_dir(root.path().join(folder)).unwrap();
        }
        Self(root)
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join("work").join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// The names in a folder, such as `.`, `../tmp` or `../cache/bfc`.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned())
            .collect();
        names.sort();
        names
    }

    pub fn process(&self, program: impl AsRef<OsStr>) -> std::process::Command {
        let mut command = std::process::Command::new(program);
        command.current_dir(self.path("")).env_remove("CC").env_remove("CLICOLOR_FORCE");
        command
            .env("TMPDIR", self.0.path().join("tmp"))
            .env("XDG_CACHE_HOME", self.0.path().join("cache"));
        let folders = std::env::var_os("PATH").unwrap();
        let folders = Path::new(BFC)
            .parent()
            .map(PathBuf::from)
            .into_iter()
            .chain(std::env::split_paths(&folders));
        command.env("PATH", std::env::join_paths(folders).unwrap());
        command
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::from_std(self.process(program));
        command.timeout(PATIENCE);
        command
    }

    /// bfc with these words as its first arguments.
    pub fn bfc(&self, words: &str) -> Command {
        let mut command = self.command(BFC);
        command.args(words.split_whitespace());
        command
    }

    /// A shell script, with bfc on the path.
    pub fn shell(&self, script: &str) -> Command {
        let mut command = self.command("bash");
        command.args(["-ec", script]);
        command
    }

    /// Saves the source as `program.EXTENSION`, and builds `./program`.
    pub fn build(&self, extension: &str, source: impl AsRef<[u8]>, flags: &str) -> &Self {
        self.write(format!("program.{extension}"), source);
        self.bfc(&format!("build program.{extension} {flags}")).succeeds();
        self
    }

    /// Runs `./program` as it was built for another platform.
    pub fn emulate(&self, emulator: Emulator, input: impl Into<Vec<u8>>) -> Output {
        let (words, program) = (emulator.words(), format!("./program{}", emulator.suffix()));
        self.command(&words[0]).args(&words[1..]).arg(program).write_stdin(input).output().unwrap()
    }

    /// Runs `./program`.
    pub fn run(&self, input: impl Into<Vec<u8>>) -> Output {
        self.command(self.path("program")).write_stdin(input).output().unwrap()
    }
}

pub trait Outcomes {
    /// Asserts the status, and returns standard output and standard error.
    fn exits_with(&mut self, status: i32) -> (String, String);

    /// Returns standard output.
    fn succeeds(&mut self) -> String {
        self.exits_with(0).0
    }

    /// Asserts the status, and that standard error has each of `phrases`.
    fn fails(&mut self, status: i32, phrases: &[&str]) -> String {
        let (_, errors) = self.exits_with(status);
        assert!(
            phrases.iter().all(|phrase| errors.contains(phrase)),
            "not all of {phrases:?} in:\n{errors}"
        );
        errors
    }
}

impl Outcomes for Output {
    #[track_caller]
    fn exits_with(&mut self, status: i32) -> (String, String) {
        let [output, errors] =
            [&self.stdout, &self.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
        assert_eq!(self.status.code(), Some(status), "{}: {errors}", self.status);
        (output, errors)
    }
}

impl Outcomes for Command {
    #[track_caller]
    fn exits_with(&mut self, status: i32) -> (String, String) {
        self.output().unwrap().exits_with(status)
    }
}

/// `full` under `BFC_FULL`, which `.ci/run` sets.
pub fn sized<T>(quick: T, full: T) -> T {
    if std::env::var_os("BFC_FULL").is_some() { full } else { quick }
}

/// All the items at full size. Otherwise one in `step`: each test, by its name, takes others.
pub fn sample<T>(items: impl IntoIterator<Item = T>, step: usize) -> Vec<T> {
    let items = Vec::from_iter(items);
    assert!(!items.is_empty());
    let step = sized(step, 1).min(items.len());
    let first = std::thread::current().name().unwrap_or_default().len() % step;
    items.into_iter().skip(first).step_by(step).collect()
}

/// A sample of the pairs of an item and a back end. An odd `step` takes both back ends in turn.
pub fn on_backends<T: Clone>(
    items: impl IntoIterator<Item = T>,
    step: usize,
) -> Vec<(T, &'static str)> {
    let mut pairs = Vec::new();
    for item in items {
        pairs.extend(BACKENDS.iter().map(|&backend| (item.clone(), backend)));
    }
    sample(pairs, step)
}

/// The first of `names` that can do what `probe` asks of `$TOOL`. `.ci/run` installs them all, so there a missing
/// tool fails the test; elsewhere the test is skipped.
pub fn tool(names: &[&str], probe: &str) -> Option<String> {
    let found = names.iter().find(|name| probe::passes(name, probe));
    if found.is_none() {
        assert!(std::env::var_os("BFC_REQUIRE_TOOLS").is_none(), "none of {names:?} can `{probe}`");
        eprintln!("skipped: none of {names:?} can `{probe}`");
    }
    found.map(|name| name.to_string())
}

/// For many builds for one target, which would otherwise each compile its runtime.
pub fn shared_cache() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache")
}

pub fn example(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(name)
}
