//! Hot and cold code both have the unwind data and the notes that their platform asks for.

mod common;

use common::emulators::Emulator;
use common::{BACKENDS, Outcomes, Sandbox, on_backends};

/// Too large to be optimised whole. It writes from a hot loop and from cold code, several calls deep.
fn program() -> String {
    format!(",[>{}<[-]]>--[>--[>.<--]<--]", ",[[.[-]]>,[.>]<]".repeat(400))
}

#[test]
fn the_stack_can_be_unwound_from_any_write() {
    let sandbox = Sandbox::new();
    sandbox.write("unwinding.c", include_str!("data/unwinding.c"));
    let platforms =
        [None, Some(Emulator::Aarch64), Some(Emulator::Riscv64), Some(Emulator::Windows)];
    for (emulator, backend) in on_backends(platforms, 3) {
        if emulator.is_some_and(|it| !it.is_ready()) || !cfg!(target_os = "linux") {
            continue;
        }
        let cc = emulator.map_or("cc".into(), |it| format!("{}-gcc", it.target()));
        let target = emulator.map_or(String::new(), |it| format!("--target {}", it.target()));
        sandbox.write("program.b", program());
        let hooks = "-fasynchronous-unwind-tables -Wl,unwinding.o,--wrap=main,--wrap=bf_put";
        let build = format!(
            "{cc} -fasynchronous-unwind-tables -c unwinding.c
            bfc build program.b --backend {backend} {target} --cc '{cc} {hooks}'"
        );
        sandbox.shell(&build).succeeds();
        let mut run = match emulator {
            Some(emulator) => sandbox.emulate(emulator, "abcdef"),
            None => sandbox.run("abcdef"),
        };
        assert!(run.succeeds().starts_with("bc"), "{emulator:?}, {backend}");
    }
}

/// The linker names each object that would cost the executable its protection.
#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn branches_stay_protected() {
    let sandbox = Sandbox::new();
    sandbox.write("program.b", program());
    let x86 = ("", "cc -fcf-protection -Wl,-z,cet-report=warning");
    let arm = (
        "--target aarch64-linux-gnu",
        "aarch64-linux-gnu-gcc -mbranch-protection=bti -Wl,-z,force-bti",
    );
    for (target, cc) in if Emulator::Aarch64.is_ready() { vec![x86, arm] } else { vec![x86] } {
        for backend in BACKENDS {
            let words = cc.replacen(' ', " \"$@\" ", 1);
            sandbox.write("said", "").write("logged", format!("#!/bin/sh\nexec {words} 2>>said"));
            let build = format!(
                "chmod +x logged; bfc build program.b --backend {backend} {target} --cc ./logged"
            );
            sandbox.shell(&build).succeeds();
            let said = String::from_utf8(sandbox.read("said")).unwrap();
            assert!(!said.contains(".bfc-"), "{said}");
        }
    }
}
