//! The runtime: its streams as an executable meets them, and its storage against a model, in C.

mod common;

use common::terminal::Terminal;
use common::{BACKENDS, Outcomes, Sandbox};

const DATA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data");

#[test]
fn storage_matches_a_model_under_sanitizers() {
    let Some(_) = common::tool(&["cc"], common::probe::SANITIZERS) else { return };
    let sandbox = Sandbox::new();
    let flags =
        "-std=c11 -O1 -Wall -Wextra -Werror -fsanitize=address,undefined -fno-sanitize-recover=all";
    let variants = ["", "-DBF_NO_POOL '-DBF_POINT_HASH(hash)=((hash) & ~0xFFu)'", "-DBF_TINY=1"];
    for variant in common::sample(variants, 3) {
        sandbox.shell(&format!("bfc runtime -o runtime.c; cc {flags} {variant} -I . '{DATA}/storage_model.c' -o model")).succeeds();
        for storage in common::sample(
            ["window 1", "window 2", "window 3", "window 4", "space 2", "space 6"],
            3,
        ) {
            assert_eq!(
                sandbox.shell(&format!("ASAN_OPTIONS=detect_leaks=0 ./model {storage}")).succeeds(),
                "ok\n"
            );
        }
    }
}

#[test]
fn storage_does_little_more_work_than_its_steps_and_cells_account_for() {
    let (sandbox, seeds) = (Sandbox::new(), common::sample(0..8, 1));
    let build = format!("cc -std=c11 -O2 -Wall -Wextra -Werror -I . '{DATA}/storage_work.c' -lm");
    sandbox.shell(&format!("bfc runtime -o runtime.c; {build} -o work")).succeeds();
    for batch in seeds {
        sandbox.shell(&format!("./work {} 12 >&2", 12 * batch)).succeeds();
    }
}

#[test]
fn a_closed_pipe_ends_a_program_quietly() {
    let sandbox = Sandbox::new();
    for backend in BACKENDS {
        sandbox.build("gf", "+[.]", &format!("--backend {backend}"));
        for script in [
            "./program | head -c 3",
            "trap '' PIPE; ./program | head -c 3",
            "bfc run -q program.gf | head -c 3",
        ] {
            assert_eq!(sandbox.shell(script).exits_with(0), ("111".into(), String::new()));
        }
    }
}

#[test]
fn a_full_disk_and_an_unreadable_input_are_errors() {
    let sandbox = Sandbox::new();
    for backend in BACKENDS {
        for source in ["+.", "+[.]"] {
            sandbox
                .build("b", source, &format!("--backend {backend}"))
                .shell("./program > /dev/full")
                .fails(1, &["no space left"]);
        }
        sandbox
            .build("b", ",", &format!("--backend {backend}"))
            .shell("./program < .")
            .fails(1, &["cannot read"]);
    }
}

#[test]
fn interrupted_and_short_transfers_are_retried() {
    let sandbox = Sandbox::new();
    sandbox.build("b", ",[.,]", "--emit c");
    sandbox
        .shell(&format!(
            "cc program.c '{DATA}/flaky_streams.c' -Wl,--wrap=read,--wrap=write -o program"
        ))
        .succeeds();
    let text: String = (0..20_000).map(|n| format!("{n} ")).collect();
    assert!(sandbox.run(text.clone()).succeeds() == text);
}

#[test]
fn a_terminal_sees_a_prompt_before_the_read_and_each_line_at_once() {
    let sandbox = Sandbox::new();
    let print = |text: &str| {
        sandbox.bfc("text --dialect brainfuck").write_stdin(text).succeeds() + ">>>>>>>>>"
    };
    for backend in BACKENDS {
        sandbox.build(
            "b",
            format!("{},[-]{}+[]", print("name? "), print("thanks\n")),
            &format!("--backend {backend}"),
        );
        let mut terminal = Terminal::run(sandbox.process(sandbox.path("program")));
        terminal.expect("name? ");
        terminal.type_in("x\n");
        terminal.expect("thanks");
    }
}

#[test]
fn unread_input_is_left_for_the_next_reader() {
    let sandbox = Sandbox::new();
    sandbox.write("file", "abc");
    let script = "(./program || true; cat) < file";
    for backend in BACKENDS {
        // The second ends with an error.
        for (extension, source) in [("b", ",."), ("gf", ",.w")] {
            sandbox.build(extension, source, &format!("--backend {backend}"));
            assert_eq!(sandbox.shell(script).succeeds(), "abc");
        }
    }
    sandbox
        .build("b", ",.", "--emit c")
        .shell("cc -DBF_STANDARD_C program.c -o program")
        .succeeds();
    assert_eq!(sandbox.shell(script).succeeds(), "abc");
    assert_eq!(sandbox.shell("cat file | ./program").exits_with(0), ("a".into(), String::new()));
}
