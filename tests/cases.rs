//! One small program for each rule of the languages, on every back end.

mod common;

use common::cases::{Case, cases, latin1};
use common::emulators::Emulator;
use common::{BACKENDS, Outcomes, Sandbox, on_backends, sample, shared_cache};

fn check(case: &Case, flags: &str, emulator: Option<Emulator>) {
    println!("{} {flags}", case.name);
    let sandbox = Sandbox::new();
    let file = case.save_in(&sandbox);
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
fn by_bfc_run() {
    let sandbox = Sandbox::new();
    for case in sample(cases(), 3) {
        case.check_run(&sandbox, sandbox.bfc("run"));
    }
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
