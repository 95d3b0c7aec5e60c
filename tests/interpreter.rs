//! `bfc run` before it has an executable, when it hands over to one, and when it can make none.

mod common;

use common::terminal::Terminal;
use common::{BFC, Outcomes, Sandbox};

const CAT: &str = "--dialect b -e ,[.,]";
/// Copying this much outlasts both attempts on the interpreter.
const LONG: usize = 2_000_000;

fn long_input() -> Vec<u8> {
    (0..LONG).map(|i| b'a' + (i % 23) as u8).collect()
}

/// Its `./cc` leaves the file `called`.
fn with_counting_compiler() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("cc", "#!/bin/sh\ntouch called; exec cc \"$@\"").write("long", long_input());
    sandbox.shell("chmod +x cc").succeeds();
    sandbox
}

#[test]
fn only_a_program_that_lasts_is_built() {
    let sandbox = with_counting_compiler();
    let mut run = sandbox.bfc(&format!("run --no-cache --cc ./cc {CAT}"));
    assert_eq!(run.write_stdin("short").succeeds(), "short");
    assert!(!sandbox.path("called").exists());
    assert_eq!(run.write_stdin(long_input()).succeeds().as_bytes(), long_input());
    assert!(sandbox.path("called").exists());
    assert_eq!(sandbox.list("../tmp"), [""; 0]);
}

#[test]
fn the_executable_goes_on_from_a_pipe_a_file_and_inline_input() {
    let sandbox = with_counting_compiler();
    sandbox.write("cat.b", ",[.,]!first ");
    for compiler in ["", "--backend c --cc 'cc -DBF_STANDARD_C'"] {
        let run = format!("bfc run --no-cache --inline-input {compiler} cat.b");
        let script = format!(
            "(printf 'first '; cat long) > whole
            cat long | {run} | cmp - whole; {run} --input long | cmp - whole
            (cat long; printf '\\0rest') > longer; ({run} | cmp - whole; cat) < longer"
        );
        assert_eq!(sandbox.shell(&script).succeeds(), "rest");
    }
}

#[test]
fn an_executable_from_the_cache_starts_afresh() {
    let sandbox = with_counting_compiler();
    let mut run = sandbox.bfc(&format!("run --cc ./cc {CAT}"));
    run.write_stdin(long_input()).succeeds();
    sandbox.shell("rm called").succeeds();
    run.env("BFC_HANDOVER", "3 1 0 -1 none");
    assert!(run.write_stdin(&long_input()[1..]).succeeds().as_bytes() == &long_input()[1..]);
    assert!(!sandbox.path("called").exists());
}

#[test]
fn a_program_that_ends_after_a_slow_start_is_built_the_next_time() {
    let sandbox = with_counting_compiler();
    let loops = (1..2500).map(|length| format!(",[{}.[-]]", ">+<-".repeat(length)));
    sandbox.write("slow.b", String::from_iter(loops));
    for is_built in [false, true] {
        sandbox.bfc("run -q --cc ./cc slow.b").succeeds();
        assert_eq!(sandbox.path("called").exists(), is_built);
    }
}

#[test]
fn without_a_compiler_that_works_it_carries_on_and_says_so_once() {
    let sandbox = Sandbox::new();
    for (variable, value, reason) in [
        ("PATH", "/nowhere", "cannot find a C compiler"),
        ("CC", "nothing", "cannot find the C compiler"),
        ("CC", "false", "`false` failed"),
    ] {
        let run = |flags: &str, input: &[u8]| {
            let mut run = sandbox.bfc(&format!("run {flags} {CAT}"));
            let (output, errors) = run.env(variable, value).write_stdin(input).exits_with(0);
            assert!(output.as_bytes() == input);
            errors
        };
        assert_eq!(run("", b"short") + &run("--quiet", &long_input()), "");
        let errors = run("--deny-warnings", &long_input());
        assert_eq!(errors.matches("note:").count(), 1);
        assert!(errors.contains(reason) && errors.contains("help:"), "{errors}");
    }
}

#[test]
fn a_compiler_that_was_asked_for_must_work() {
    let sandbox = Sandbox::new();
    sandbox.bfc(&format!("run --cc nothing {CAT}")).fails(1, &["cannot find"]);
    sandbox.bfc(&format!("run --cc false {CAT}")).write_stdin(long_input()).fails(1, &["failed"]);
    sandbox.bfc(&format!("run --compile always {CAT}")).env("PATH", "").fails(1, &["cannot find"]);
}

#[test]
fn the_interpreter_keeps_to_the_limits() {
    let sandbox = Sandbox::new();
    let run = |flags: &str| sandbox.bfc(&format!("run -q --compile never {flags}"));
    run("--dialect b -e +[] --time-limit 0.1").fails(3, &["--time-limit"]);
    run("--dialect b -e +[>+] --max-memory 1M").fails(1, &["--max-memory"]);
    run("--dialect inuck -e +[;+] --max-memory 1M").fails(1, &["--max-memory"]);
    run("--dialect fog -e {v} --max-memory 1M").fails(1, &["--max-memory"]);
    assert_eq!(run("--dialect b -e +[.] --max-output 5").exits_with(4).0, "\u{1}".repeat(5));
    let waiting = "(sleep 1; echo x) | bfc run --compile never --time-limit 0.5 -O0";
    assert_eq!(sandbox.shell(&format!("{waiting} --dialect b -e ,.,")).succeeds(), "x");
}

#[test]
fn streams_that_fail_are_reported() {
    let sandbox = Sandbox::new();
    sandbox.shell("bfc run --dialect b -e +. > /dev/full").fails(1, &["no space left"]);
    sandbox.shell("bfc run --dialect b -e , < /").fails(1, &["cannot read the input"]);
}

#[test]
fn a_conversation_goes_on_across_the_handover() {
    let sandbox = with_counting_compiler();
    // Each key is answered by the next letter, but first a `b` starts a long count.
    let count = ">-[>-[>-[>+>[-]+[<]>[>]<[-]<[-]<-]<-]<-]<";
    let is_b = format!("[->+>+<<]>[-<+>]>{}", "-".repeat(b'b'.into()));
    let source = format!(",[{is_b}>+<[>-<[-]]>[-{count}]<<<+.,]");
    sandbox.write("talk.b", source);
    let mut command = sandbox.process(BFC);
    command.args(["run", "-q", "-O0", "--cc", "./cc", "talk.b"]);
    let mut terminal = Terminal::run(command);
    terminal.type_in("HAL\n");
    terminal.expect("IBM");
    assert!(!sandbox.path("called").exists());
    terminal.type_in("VMSbop\n");
    terminal.expect("WNTcpq");
    assert!(sandbox.path("called").exists());
    assert_eq!(terminal.shown.matches("IBM").count(), 1);
}
