//! The files that `scripts/release` has made, each where it is meant to run. `.ci/run` runs these, with `--ignored`.

mod common;

use std::path::Path;

use assert_cmd::Command;
use common::cases::cases;
use common::editor::Editor;
use common::emulators::Emulator;
use common::{Outcomes, Sandbox};
use serde_json::json;

/// Copying this much is more than the interpreter would do if it had a compiler.
const LONG_INPUT: usize = 1_000_000;

/// Its working folder has the contents of the archive.
fn unpacked(part: &str) -> Sandbox {
    let (sandbox, name) = (Sandbox::new(), format!("bfc-{}-{part}", env!("CARGO_PKG_VERSION")));
    let files = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/release-files");
    let unpack = match part.ends_with("linux") {
        true => format!("tar -xzf \"$FILES/{name}.tar.gz\""),
        false => format!("unzip -q \"$FILES/{name}.zip\""),
    };
    let check = "(cd \"$FILES\"; sha256sum --check --quiet SHA256SUMS)";
    sandbox.shell(&format!("{check}; {unpack}; mv {name}/* .")).env("FILES", files).succeeds();
    sandbox
}

fn assert_has_manual_and_examples(sandbox: &Sandbox) {
    assert!(String::from_utf8(sandbox.read("bfc.1")).unwrap().contains("BFC RUN"));
    assert!(!sandbox.read("completions/bfc.bash").is_empty());
    assert!(!sandbox.read("examples/hello.inuck").is_empty());
}

fn assert_runs_without_a_compiler(sandbox: &Sandbox, bfc: impl Fn(&str) -> Command) {
    for case in cases() {
        case.check_run(sandbox, bfc("run"));
    }
    let input = "a\r\n\u{1A}b".repeat(LONG_INPUT / 5);
    let (output, errors) = bfc("run examples/cat.b").write_stdin(&*input).exits_with(0);
    assert!(output == input);
    assert!(errors.contains("cannot find a C compiler"), "{errors}");
}

fn emulated(sandbox: &Sandbox, emulator: Emulator, words: &str) -> std::process::Command {
    let start = emulator.words();
    let mut command = sandbox.process(&start[0]);
    command.args(&start[1..]).arg(format!("./bfc{}", emulator.suffix())).args(words.split(' '));
    command
}

#[test]
#[ignore = "needs scripts/release"]
fn the_x86_64_archive_needs_only_an_old_c_library() {
    let sandbox = unpacked("x86_64-linux");
    assert_has_manual_and_examples(&sandbox);
    let newest = "objdump -T bfc | grep -o 'GLIBC_[0-9.]*' | sort -V | tail -n 1";
    assert_eq!(sandbox.shell(newest).succeeds(), "GLIBC_2.17\n");
    let libraries = sandbox.shell("ldd bfc | grep -o '/[^ ]*'").succeeds();
    for library in libraries.lines() {
        let parts = ["/libc.", "/libm.", "/libdl.", "/libpthread.", "/ld-linux"];
        assert!(parts.iter().any(|part| library.contains(part)), "{library}");
        sandbox.command("cp").args(["--parents", library, "."]).succeeds();
    }
    let bfc = |words: &str| {
        let mut command = sandbox.command("unshare");
        command.args(["-r", "chroot", ".", "/bfc"]).args(words.split(' '));
        command
    };
    assert_runs_without_a_compiler(&sandbox, bfc);
}

#[test]
#[ignore = "needs scripts/release"]
fn the_x86_64_archive_uses_a_compiler_where_there_is_one() {
    let sandbox = unpacked("x86_64-linux");
    let script = format!(
        "./bfc build examples/distinct.inuck; printf abca | ./distinct
        yes | head -c {LONG_INPUT} > long; ./bfc run examples/cat.b < long | cmp - long"
    );
    assert_eq!(sandbox.shell(&script).exits_with(0), ("***\n".into(), String::new()));
}

#[test]
#[ignore = "needs scripts/release"]
fn the_aarch64_archive_runs_under_qemu() {
    assert!(Emulator::Aarch64.is_ready());
    let sandbox = unpacked("aarch64-linux");
    assert_has_manual_and_examples(&sandbox);
    for case in cases().iter().step_by(5) {
        let run = emulated(&sandbox, Emulator::Aarch64, "run --compile never");
        case.check_run(&sandbox, run.into());
    }
}

#[test]
#[ignore = "needs scripts/release"]
fn the_windows_archive_runs_under_wine() {
    assert!(Emulator::Windows.is_ready());
    let sandbox = unpacked("x86_64-windows");
    assert_has_manual_and_examples(&sandbox);
    sandbox.write("missing.c", include_str!("data/bcryptprimitives.c"));
    sandbox.shell("x86_64-w64-mingw32-gcc -shared missing.c -o bcryptprimitives.dll").succeeds();
    let bfc = |words: &str| Command::from(emulated(&sandbox, Emulator::Windows, words));
    assert_runs_without_a_compiler(&sandbox, bfc);
    bfc("run --dialect b -e +[>+<-+] --time-limit 0.1").fails(3, &["--time-limit"]);

    sandbox.write("bad.b", "+\r\n[").write("untidy.b", ",[\r\n.,\r\n]\r\n");
    bfc("check examples\\hello.gf").succeeds();
    bfc("check bad.b").fails(1, &["bad.b:2:1"]);
    bfc("fmt --check untidy.b").exits_with(1);
    bfc("fmt untidy.b").succeeds();
    assert_eq!(sandbox.read("untidy.b"), b",[\r\n  .,\r\n]\r\n");

    bfc("build examples\\distinct.inuck --emit c").succeeds();
    assert_eq!(sandbox.shell("cc distinct.c; printf abca | ./a.out").succeeds(), "***\n");

    let mut editor = Editor::of(emulated(&sandbox, Emulator::Windows, "lsp"));
    editor.ask("initialize", json!({ "capabilities": {} }));
    let diagnostics = editor.open("file:///c%3A/work/a.b", "", "+\r\n[").diagnostics();
    assert_eq!(diagnostics[0]["code"], "unclosed-bracket");
    editor.ask("shutdown", json!(null));
    assert_eq!(editor.exit(), Some(0));
}

#[test]
#[ignore = "needs scripts/release"]
fn the_playground_is_a_folder_to_serve() {
    let files = unpacked("playground").list(".");
    assert!(files.contains(&"index.html".into()), "{files:?}");
    assert_eq!(files.iter().filter(|file| file.ends_with(".wasm")).count(), 2, "{files:?}");
}
