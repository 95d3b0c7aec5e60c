//! One small program for each rule of the languages, on every back end.

mod common;

use common::emulators::Emulator;
use common::{BACKENDS, Outcomes, Sandbox, on_backends, sample, shared_cache};
use serde::Deserialize;

/// In `stdin` and `stdout` each character is one byte.
#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct Case {
    name: String,
    extension: String,
    flags: Vec<String>,
    source: String,
    source_hex: String,
    refused_at: Option<String>,
    stdin: String,
    stdout: String,
    status: i32,
    stderr_has: String,
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

fn check(case: &Case, flags: &str, emulator: Option<Emulator>) {
    println!("{} {flags}", case.name);
    let hex = (0..case.source_hex.len())
        .step_by(2)
        .map(|i| u8::from_str_radix(&case.source_hex[i..i + 2], 16).unwrap());
    let (sandbox, file) = (Sandbox::new(), format!("program.{}", case.extension));
    sandbox.write(&file, case.source.bytes().chain(hex).collect::<Vec<_>>());
    let mut build = sandbox.bfc(&format!("build {file} {flags} {}", case.flags.join(" ")));
    if let Some(position) = &case.refused_at {
        build.fails(1, &[&format!("{file}:{position}\n"), "help:"]);
        return assert_eq!(sandbox.list("."), [file]);
    }
    build.env("XDG_CACHE_HOME", shared_cache()).succeeds();
    let mut run = match emulator {
        Some(emulator) => sandbox.emulate(emulator, latin1(&case.stdin)),
        None => sandbox.run(latin1(&case.stdin)),
    };
    run.fails(case.status, &[&case.stderr_has]);
    assert_eq!(run.stdout, latin1(&case.stdout));
}

fn cases() -> Vec<Case> {
    let files = [include_str!("data/cases.json"), include_str!("data/conventions.json")];
    files.iter().flat_map(|file| serde_json::from_str::<Vec<Case>>(file).unwrap()).collect()
}

fn check_all(flags: &str) {
    for (case, backend) in on_backends(&cases(), 9) {
        check(case, &format!("--backend {backend} {flags}"), None);
    }
}

/// The back ends take turns.
fn check_under(emulator: Emulator) {
    if emulator.is_ready() {
        for (case, backend) in sample(cases(), 25).iter().zip(BACKENDS.iter().cycle()) {
            let flags =
                format!("--no-precompute --backend {backend} --target {}", emulator.target());
            check(case, &flags, Some(emulator));
        }
    }
}

#[test]
fn by_default() {
    check_all("");
}

#[test]
fn without_precomputation() {
    check_all("--no-precompute");
}

#[test]
fn unoptimised() {
    check_all("-O0");
}

#[test]
fn under_qemu() {
    check_under(Emulator::Aarch64);
}

#[test]
fn under_wine() {
    check_under(Emulator::Windows);
}

#[test]
fn under_node() {
    check_under(Emulator::Wasm);
}
