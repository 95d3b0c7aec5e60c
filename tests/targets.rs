//! `--target`: programs for other machines, run under an emulator where there is one.

mod common;

use common::programs::{each_gives_its_output, programs};
use common::{BACKENDS, CLANGS, Outcomes, Sandbox, on_backends, probe, sample, sized, tool};

/// Returns false if the tools are missing.
fn runs_under_qemu(target: &str, prefix: &str) -> bool {
    let qemu = format!("qemu-{}", prefix.split('-').next().unwrap());
    let probe = format!("$TOOL -static trivial.c; {qemu} a.out");
    let has_tools = tool(&[&format!("{prefix}-gcc")], &probe).is_some();
    for backend in BACKENDS.iter().filter(|_| has_tools) {
        each_gives_its_output(&format!(
            "BUILD --backend {backend} --target {target} --static; {qemu} program"
        ));
    }
    has_tools
}

#[test]
fn aarch64_runs() {
    runs_under_qemu("aarch64-linux-gnu", "aarch64-linux-gnu");
}

#[test]
fn riscv64_runs() {
    runs_under_qemu("riscv64gc-unknown-linux-gnu", "riscv64-linux-gnu");
}

#[test]
fn a_big_endian_machine_runs() {
    runs_under_qemu("s390x-linux-gnu", "s390x-linux-gnu");
}

#[test]
fn a_32_bit_machine_runs_and_does_not_blame_the_limit_for_its_address_space() {
    if !runs_under_qemu("armv7-unknown-linux-gnueabihf", "arm-linux-gnueabihf") {
        return;
    }
    let sandbox = Sandbox::new();
    for step in sample([">", "<"], 2) {
        // It writes a byte for each 256 KiB that it passes, and touches little memory.
        let source = format!("+[{}+.]", step.repeat(1 << 18));
        sandbox.build("b", source, "--target arm-linux-gnueabihf --static");
        let (output, errors) = sandbox.shell("qemu-arm program").exits_with(1);
        assert!(errors.contains("the system has no more"), "{errors}");
        assert!(output.len() > 4096 + 400, "{} MiB", output.len() / 4);
    }
}

/// The command that runs `program.wasm`.
fn node() -> Option<String> {
    let host = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/wasi.mjs");
    let run =
        format!("node --no-warnings --experimental-wasi-unstable-preview1 '{host}' program.wasm");
    let build = "$TOOL --target=wasm32-wasi trivial.c -o program.wasm";
    tool(CLANGS, &format!("{build} --sysroot=/usr || {build}; {run}")).map(|_| run)
}

#[test]
fn wasm_runs_under_either_name() {
    let Some(run) = node() else { return };
    for (backend, target) in BACKENDS.iter().zip(["wasm32-wasi", "wasm32-wasip1"]) {
        each_gives_its_output(&format!("BUILD --backend {backend} --target {target}; {run}"));
    }
}

#[test]
fn wasm_nests_as_deeply_as_any_target() {
    let Some(run) = node() else { return };
    let sandbox = Sandbox::new();
    for ((width, depth), backend) in
        on_backends(sized(vec![(1, 1000)], vec![(100, 300), (1, 19_999)]), 1)
    {
        let level = format!("[{}", ">,.".repeat(width));
        let source = format!(",{}{}", level.repeat(depth), ".[-]]".repeat(depth));
        sandbox.build("b", source, &format!("--backend {backend} --target wasm32-wasi"));
        sandbox.write("input", "x".repeat(width * depth + 1));
        let expected = "x".repeat(width * depth + 1) + &"\0".repeat(depth - 1);
        assert!(sandbox.shell(&format!("{run} < input")).succeeds() == expected);
    }
}

#[test]
fn wasm_waits_for_slow_pipes_and_ends_quietly_on_a_broken_one() {
    let Some(run) = node() else { return };
    let sandbox = Sandbox::new();
    sandbox.build("b", ",[.,]", "--target wasm32-wasi");
    // Whoever opens these streams in Node makes them non-blocking.
    sandbox.write("open.cjs", "process.stdin.pause(); process.stdout;");
    for run in [run.clone(), run.replacen("node", "node --require ./open.cjs", 1)] {
        let slow = format!("(sleep 0.3; yes | head -c 1000000) | {run} | (sleep 0.6; wc -c)");
        assert_eq!(sandbox.shell(&slow).exits_with(0), ("1000000\n".into(), String::new()));
        let broken = format!("yes | {run} | head -c 1; echo ${{PIPESTATUS[1]}}");
        assert_eq!(sandbox.shell(&broken).succeeds(), "y0\n");
    }
    sandbox.shell(&format!("echo | {run} > /dev/full")).fails(1, &["no space left"]);
}

#[test]
fn windows_objects_link_and_may_have_lines() {
    let Some(cc) = tool(&["x86_64-w64-mingw32-gcc"], probe::COMPILER) else { return };
    for ((sandbox, build, ..), backend) in programs().into_iter().zip(BACKENDS.iter().rev().cycle())
    {
        let build =
            format!("{} --backend {backend} --target x86_64-w64-mingw32", build.replace(" -g", ""));
        sandbox.shell(&format!("{build} --emit obj; {cc} program.o; {build} -g")).succeeds();
        assert!(["a.exe", "program.exe"].iter().all(|file| sandbox.read(file).starts_with(b"MZ")));
    }
}

#[test]
fn a_compiler_for_another_system_is_refused() {
    let sandbox = Sandbox::new();
    let build = |words: &str| sandbox.bfc(&format!("build --dialect hdbf -e + --target {words}"));
    let architecture = std::env::consts::ARCH;
    for system in ["unknown-freebsd", "linux-musl", "linux-android", "apple-darwin"] {
        build(&format!("{architecture}-{system} --cc gcc")).fails(1, &["does not build for"]);
    }
    if let Some(cc) = tool(&["aarch64-linux-gnu-gcc"], probe::COMPILER) {
        build(&format!("aarch64_be-linux-gnu --cc {cc}")).fails(1, &["does not build for"]);
    }
    sandbox.bfc("run --dialect hdbf -e + --target wasm32-wasi").fails(2, &["cannot run"]);
}

#[test]
fn a_package_is_named_only_if_there_is_one() {
    let help = |target: &str| {
        let build = format!("build --dialect hdbf -e + --target {target}");
        Sandbox::new().bfc(&build).env("PATH", "").fails(1, &["--cc"])
    };
    assert!(help("aarch64-unknown-linux-gnu").contains("apt install gcc-aarch64-linux-gnu`"));
    assert!(help("riscv64gc-unknown-linux-gnu").contains("apt install gcc-riscv64-linux-gnu`"));
    assert!(help("wasm32-wasip1").contains("wasi-libc"));
    for target in ["x86_64-unknown-freebsd", "aarch64-linux-android", "aarch64-w64-mingw32"] {
        assert!(!help(target).contains("apt install"), "{target}");
    }
}

#[test]
fn a_tool_that_is_installed_but_cannot_build_is_not_used() {
    assert!(probe::passes("cc", probe::COMPILER));
    assert!(!probe::passes("cc -nostdlib", probe::COMPILER));
}
