//! `--target`: programs for other machines, run under an emulator where there is one.

mod common;

use common::emulators::Emulator;
use common::programs::{each_gives_its_output, programs};
use common::{BACKENDS, Outcomes, Sandbox, on_backends, probe, sample, shared_cache, sized, tool};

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

/// The command that runs `./program`, as it was built for that platform.
fn command_for(emulator: Emulator) -> Option<String> {
    let words = shlex::try_join(emulator.words().iter().map(String::as_str)).unwrap();
    emulator.is_ready().then(|| format!("{words} ./program{}", emulator.suffix()))
}

fn node() -> Option<String> {
    command_for(Emulator::Wasm)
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
fn windows_runs() {
    let Some(run) = command_for(Emulator::Windows) else { return };
    for backend in BACKENDS {
        each_gives_its_output(&format!(
            "BUILD --backend {backend} --target x86_64-w64-mingw32; {run}"
        ));
    }
}

#[test]
fn windows_reads_ahead_and_gives_back_what_it_has_not_used() {
    let Some(run) = command_for(Emulator::Windows) else { return };
    let sandbox = Sandbox::new();
    sandbox.write("input", "abcdef").build("b", ",.,.", "--target x86_64-w64-mingw32");
    assert_eq!(sandbox.shell(&format!("({run}; echo; cat) < input")).succeeds(), "ab\ncdef");
    // Each read flushes the output, so that would show before the line is through.
    sandbox.build("b", ",.,[]", "--target x86_64-w64-mingw32");
    assert_eq!(sandbox.shell(&format!("timeout 3 {run} < input || true")).succeeds(), "");
}

#[test]
fn a_line_grows_both_ways_on_windows_up_to_the_limit() {
    let Some(run) = command_for(Emulator::Windows) else { return };
    let sandbox = Sandbox::new();
    for (step, backend) in on_backends([">", "<"], 3) {
        let flags = format!("--target x86_64-w64-mingw32 --max-memory 8M --backend {backend}");
        sandbox.build("b", format!("+[{}+.]", step.repeat(1 << 16)), &flags);
        let (output, errors) = sandbox.shell(&run).exits_with(1);
        assert!(errors.contains("--max-memory"), "{errors}");
        assert!((100..140).contains(&output.len()), "{}", output.len());
    }
}

/// Large enough for most of it to be cold. It writes each byte that it reads, in turn plus 1, 2 or 3.
fn large_program() -> String {
    String::from_iter((0..3000).map(|i| format!(",[{}.[-]]>", "+".repeat(1 + i % 3))))
}

fn has_baseline(sandbox: &Sandbox, flags: &str) -> bool {
    let logger = "#!/bin/sh\necho \"$@\" > arguments\nexec \"$@\"";
    sandbox
        .write("program.b", large_program())
        .write("log", logger)
        .shell("chmod +x log")
        .succeeds();
    sandbox.bfc("build program.b --backend c --cc").arg(format!("./log {flags}")).succeeds();
    assert_eq!(
        sandbox
            .command(sandbox.path("program"))
            .env("ASAN_OPTIONS", "detect_leaks=0")
            .write_stdin("aaa")
            .succeeds(),
        "bcd"
    );
    String::from_utf8(sandbox.read("arguments")).unwrap().contains("cold0.o")
}

#[test]
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
fn a_compiler_keeps_the_cheap_tier_wherever_its_flags_allow() {
    let sandbox = Sandbox::new();
    assert!(has_baseline(&sandbox, "cc -Wall -fno-plt"));
    for flags in
        sample(["cc -DBF_STANDARD_C", "cc -D BF_CHECKED_LINE", "cc -finstrument-functions"], 3)
    {
        assert!(!has_baseline(&sandbox, flags), "{flags}");
    }
}

#[test]
fn zig_links_for_macos_and_for_windows_on_arm() {
    let Some(_) = tool(&["zig"], "$TOOL version") else { return };
    let sandbox = Sandbox::new();
    let targets = [
        ("arm64-apple-darwin", &b"\xCF\xFA\xED\xFE\x0C"[..]),
        ("x86_64-apple-darwin", b"\xCF\xFA\xED\xFE\x07"),
        ("aarch64-w64-mingw32", b"MZ"),
    ];
    // The grid and the tables give cold code the addresses of data.
    let source = large_program().replace('>', "e").replace("[-]", "{-}");
    for ((target, magic), backend) in on_backends(targets, 5) {
        let build = format!("build program.gf -q -o out --target {target} --backend {backend}");
        sandbox
            .write("program.gf", &source)
            .bfc(&build)
            .env("ZIG_GLOBAL_CACHE_DIR", shared_cache())
            .succeeds();
        assert!(sandbox.read("out").starts_with(magic), "{target}");
    }
}

#[test]
fn debug_information_for_macos_is_beside_the_executable() {
    let Some(_) = tool(&["zig"], "$TOOL version") else { return };
    let Some(dump) = tool(&["llvm-dwarfdump", "llvm-dwarfdump-19"], "$TOOL --version") else {
        return;
    };
    for (target, backend) in on_backends(["arm64-apple-darwin", "x86_64-apple-darwin"], 1) {
        let sandbox = Sandbox::new();
        let script = format!(
            "bfc build cat.b -g --target {target} --backend {backend}
            {dump} --uuid cat cat.dSYM | cut -d' ' -f2 | uniq | wc -l; {dump} --debug-line cat.dSYM"
        );
        let shown = sandbox
            .write("cat.b", ",[\n.,]")
            .shell(&script)
            .env("ZIG_GLOBAL_CACHE_DIR", shared_cache())
            .succeeds();
        assert!(shown.starts_with("1\n") && shown.contains("cat.b\""), "{shown}");
    }
}

#[test]
fn a_runtime_is_compiled_once_for_a_target_unless_its_copy_is_damaged() {
    let Some(cc) = tool(&["aarch64-linux-gnu-gcc"], probe::COMPILER) else { return };
    let sandbox = Sandbox::new();
    sandbox.write("log", format!("#!/bin/sh\necho \"$@\" >> arguments\nexec {cc} \"$@\""));
    let compiles_runtime = |before: &str, flags: &str| {
        let build = "bfc build --dialect b -e ,. --target aarch64-linux-gnu --cc ./log";
        sandbox.shell(&format!("{before}; : > arguments; {build} {flags}")).succeeds();
        String::from_utf8(sandbox.read("arguments")).unwrap().contains("runtime.c")
    };
    assert!(compiles_runtime("chmod +x log", ""));
    assert!(!compiles_runtime(":", ""));
    assert!(compiles_runtime(":", "--no-cache"));
    assert!(compiles_runtime("truncate -s 100 ../cache/bfc/*", ""));
}

#[test]
#[cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]
fn naming_this_machine_holds_the_compiler_to_it() {
    let sandbox = Sandbox::new();
    let build = |words: &str| sandbox.bfc(&format!("build --dialect hdbf -e + {words}"));
    for (cc, backend) in on_backends(["aarch64-linux-gnu-gcc", "musl-gcc"], 1) {
        let Some(cc) = tool(&[cc], probe::COMPILER) else { continue };
        build(&format!("--target x86_64-linux-gnu --cc {cc} --backend {backend}"))
            .fails(1, &["does not build for x86_64-linux-gnu"]);
        if backend == "llvm" && cc.starts_with("aarch64") {
            build(&format!("--cc {cc}")).fails(1, &["add `--target aarch64-linux-gnu`"]);
        }
    }
    for cc in ["gcc", "tcc"].iter().filter_map(|cc| tool(&[cc], probe::COMPILER)) {
        build(&format!("--target x86_64-linux-gnu --cc {cc} --backend c")).succeeds();
    }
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

/// Margins for these distances would not fit in WebAssembly's memory.
#[test]
fn wasm_pays_for_a_far_cell_only_if_it_is_reached() {
    let Some(run) = node() else { return };
    let long_stride = "+>,[-[->{100000}+<{100000}]>{100000}]<.";
    let far_cell = "+>,[-<{f000000}+>{f000000}]<.";
    let reached = ",[->{200000}++<{400000}+>{200000}]>{200000}.<{400000}.";
    let programs: [(&str, &[u8], &[u8]); 4] = [
        (long_stride, &[0], &[1]),
        (long_stride, &[2], &[0]),
        (far_cell, &[0], &[1]),
        (reached, &[3], &[6, 3]),
    ];
    let sandbox = Sandbox::new();
    for ((source, input, output), backend) in on_backends(programs, 1) {
        let flags = format!("--backend {backend} --target wasm32-wasi --max-memory 64M");
        sandbox.build("bpk", source, &flags).write("input", input);
        assert_eq!(sandbox.shell(&format!("{run} < input")).succeeds().as_bytes(), output);
    }
}
