//! `--raw-input`, on a pseudo-terminal.

mod common;

use std::os::unix::process::ExitStatusExt;

use common::terminal::Terminal;
use common::{BACKENDS, Outcomes, Sandbox, probe};

/// Answers each key with the next letter, and ends at a byte of 1.
const ANSWER: &str = ",-[++.,-]";

fn started(sandbox: &Sandbox) -> Terminal {
    let mut terminal = Terminal::run(sandbox.process(sandbox.path("program")));
    terminal.wait_until_raw();
    terminal.type_in("a");
    terminal.expect("b");
    assert_eq!(terminal.shown, "b");
    terminal
}

fn assert_each_last_key_restores_terminal(sandbox: &Sandbox) {
    for (key, signal) in
        [("\u{1}", None), ("\u{3}", Some(libc::SIGINT)), ("\u{1C}", Some(libc::SIGQUIT))]
    {
        let mut terminal = started(sandbox);
        terminal.type_in(key);
        assert_eq!(terminal.wait().signal(), signal);
        assert!(terminal.is_cooked(), "after {key:?}");
    }
}

#[test]
fn keys_arrive_at_once_and_every_end_restores_the_terminal() {
    let sandbox = Sandbox::new();
    for backend in BACKENDS {
        sandbox.build("b", ANSWER, &format!("--raw-input --backend {backend}"));
        assert_each_last_key_restores_terminal(&sandbox);
        assert_eq!(sandbox.run("ab\u{1}").succeeds(), "bc");

        sandbox.build(
            "b",
            format!("{ANSWER}<"),
            &format!("--raw-input --tape 1 --backend {backend}"),
        );
        let mut terminal = started(&sandbox);
        terminal.type_in("\u{1}");
        assert_eq!(terminal.wait().code(), Some(1));
        assert!(terminal.is_cooked());
    }
}

#[test]
fn a_suspended_program_gives_the_terminal_back() {
    let sandbox = Sandbox::new();
    sandbox.build("b", ANSWER, "--raw-input");
    assert_gives_terminal_back_when_suspended(&sandbox);
}

fn assert_gives_terminal_back_when_suspended(sandbox: &Sandbox) {
    // Unlike bash, dash does not mend the terminal itself when a job stops.
    let Some(shell) = common::tool(&["dash"], probe::SHELL) else { return };
    let mut command = sandbox.process(shell);
    command.args(["-mc", "./program; echo suspended; read line; fg; echo finished"]);
    let mut terminal = Terminal::run(command);
    terminal.wait_until_raw();
    terminal.type_in("\u{1A}");
    terminal.expect("suspended");
    assert!(terminal.is_cooked());
    terminal.type_in("\n");
    terminal.wait_until_raw();
    terminal.type_in("x");
    terminal.expect("y");
    terminal.type_in("\u{1}");
    terminal.expect("finished");
    assert!(terminal.is_cooked());
}

#[test]
fn every_fatal_signal_restores_the_terminal() {
    use libc::*;
    let sandbox = Sandbox::new();
    // A line has its own handler for faults, and a window has none.
    for (extension, source) in
        [("b", ANSWER.to_owned()), ("hdbf", format!("{ANSWER}+[>^>V,]+[>,]"))]
    {
        sandbox.build(extension, source, "--raw-input");
        let mut signals = vec![SIGTERM, SIGSEGV, SIGBUS, SIGTRAP, SIGSYS, SIGPROF, SIGUSR1];
        #[cfg(target_os = "linux")]
        signals.extend([SIGIO, SIGPWR, SIGRTMAX()]);
        for signal in signals {
            let mut terminal = started(&sandbox);
            terminal.signal(signal);
            assert_eq!(terminal.wait().signal(), Some(signal));
            assert!(terminal.is_cooked(), "after signal {signal}");
        }
    }
}

/// bash sends SIGCONT only to a job that is stopped.
#[test]
fn a_running_job_that_comes_to_the_foreground_takes_the_terminal() {
    let sandbox = Sandbox::new();
    sandbox.build("b", "+[],", "--raw-input");
    for script in ["./program & sleep 0.3", "./program; bg; sleep 0.3"] {
        let mut command = sandbox.process("bash");
        command.args(["-mc", &format!("{script}; echo waiting; read; fg; echo finished")]);
        let mut terminal = Terminal::run(command);
        if script.contains("bg") {
            terminal.wait_until_raw();
            terminal.type_in("\u{1A}");
        }
        terminal.expect("waiting\r");
        assert!(terminal.is_cooked());
        terminal.type_in("\n");
        terminal.wait_until_raw();
        terminal.type_in("\u{1C}");
        terminal.expect("finished\r");
    }
}

#[test]
fn the_interpreter_treats_the_terminal_alike() {
    let sandbox = Sandbox::new();
    let script =
        format!("#!/usr/bin/env -S bfc run --compile never --raw-input --dialect b\n{ANSWER}");
    sandbox.write("program", script).shell("chmod +x program").succeeds();
    assert_each_last_key_restores_terminal(&sandbox);
    assert_gives_terminal_back_when_suspended(&sandbox);
}
