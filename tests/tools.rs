//! `bfc text`, and the commands that describe bfc.

mod common;

use common::{Outcomes, Sandbox};

#[test]
fn text_writes_a_program_in_every_dialect() {
    let sandbox = Sandbox::new();
    for dialect in ["inuck", "hdbf", "geofuck", "brainfog", "brainfuck"] {
        let run = format!("| bfc run --deny-warnings --dialect {dialect} -");
        let script = format!(
            "bfc text --dialect {dialect} Hello {run}; printf ', 2\\nlines\\n' | bfc text --dialect {dialect} {run}"
        );
        assert_eq!(
            sandbox.shell(&script).exits_with(0),
            ("Hello, 2\nlines\n".into(), String::new())
        );
        assert!(sandbox.bfc(&format!("text --dialect {dialect} Hello")).succeeds().len() < 80);
    }
}

#[test]
fn text_that_geofuck_cannot_print_is_refused() {
    for (text, fault) in [("caf\u{e9}", "byte 4"), ("a\tb", "`\\t`"), ("a\n\nb", "an empty line")] {
        Sandbox::new()
            .bfc("text --dialect geofuck")
            .write_stdin(text)
            .fails(1, &["Geofuck cannot print", fault]);
    }
}

#[test]
fn completions_work_in_bash_and_exist_for_other_shells() {
    let sandbox = Sandbox::new();
    let script = "source <(bfc completions bash); COMP_WORDS=(bfc build --dump); COMP_CWORD=2; _bfc bfc --dump build; echo $COMPREPLY";
    assert_eq!(sandbox.shell(script).succeeds(), "--dump-memory\n");
    for shell in ["zsh", "fish"] {
        assert!(sandbox.bfc(&format!("completions {shell}")).succeeds().contains("dump-memory"));
    }
}

#[test]
fn the_manual_covers_every_command() {
    let page = Sandbox::new().bfc("man").succeeds();
    for part in [
        ".TH bfc 1",
        "BFC BUILD",
        "BFC RUN",
        "BFC CHECK",
        "BFC TEXT",
        "\\-\\-max\\-memory",
        "EXIT STATUS",
    ] {
        assert!(page.contains(part), "{part}");
    }
}

#[test]
fn help_has_examples_and_the_version_names_llvm() {
    let sandbox = Sandbox::new();
    for command in ["", "build", "run", "profile", "check", "text"] {
        assert!(sandbox.bfc(&format!("{command} --help")).succeeds().contains("Example"));
    }
    let version = sandbox.bfc("--version").succeeds();
    assert!(
        version.contains(if cfg!(feature = "llvm") { "(LLVM " } else { "(without LLVM)" }),
        "{version}"
    );
}

#[test]
fn the_tour_shows_what_its_commands_write() {
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink(common::example(""), sandbox.path("examples")).unwrap();
    let sessions = include_str!("../docs/tour.md").split("```console").skip(1);
    let steps = Vec::from_iter(
        sessions.flat_map(|session| session.split("```").next().unwrap().split("\n$ ").skip(1)),
    );
    assert!(steps.len() > 3);
    for (command, shown) in steps.iter().map(|step| step.split_once('\n').unwrap()) {
        let (output, errors) = sandbox.shell(command).exits_with(0);
        assert_eq!((output.trim_end(), &*errors), (shown.trim_end(), ""), "{command}");
    }
}

#[test]
fn the_build_script_finds_homebrews_llvm() {
    let sandbox = Sandbox::new();
    let llvm_config = r#"case $1 in --version) echo 20.1.0;; --includedir) echo "$PWD";; --prefix) echo /cellar;; esac"#;
    let script = format!(
        r#"tool() {{ printf '#!/bin/sh\n%s\n' "$2" > "$1"; chmod +x "$1"; }}
        mkdir -p bin llvm-c opt/llvm@20/bin; touch llvm-c/Core.h
        tool opt/llvm@20/bin/llvm-config '{llvm_config}'
        tool bin/brew 'echo "$PWD"'; tool bin/cargo 'echo "$LLVM_SYS_201_PREFIX $*"'
        tool bin/apt-get 'exit 1'; tool bin/sudo 'exit 1'; tool bin/llvm-config-20 'echo 0'
        PATH=$PWD/bin:$PATH BFC_LLVM=20 '{}/scripts/cargo' install"#,
        env!("CARGO_MANIFEST_DIR")
    );
    let command = sandbox.shell(&script).succeeds();
    assert!(command.starts_with("/cellar install") && command.contains("llvm20"), "{command}");
}
