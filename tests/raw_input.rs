//! `--raw-input`, on a pseudo-terminal.

mod common;

use std::os::unix::process::ExitStatusExt;

use common::terminal::Terminal;
use common::{BACKENDS, Outcomes, Sandbox};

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

#[test]
fn keys_arrive_at_once_and_every_end_restores_the_terminal() {
    let sandbox = Sandbox::new();
    for backend in BACKENDS {
        sandbox.build("b", ANSWER, &format!("--raw-input --backend {backend}"));
        for (key, signal) in
            [("\u{1}", None), ("\u{3}", Some(libc::SIGINT)), ("\u{1C}", Some(libc::SIGQUIT))]
        {
            let mut terminal = started(&sandbox);
            terminal.type_in(key);
            assert_eq!(terminal.wait().signal(), signal);
            assert!(terminal.is_cooked(), "after {key:?}");
        }
        let mut terminal = started(&sandbox);
        terminal.signal(libc::SIGTERM);
        terminal.wait();
        assert!(terminal.is_cooked());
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
    // Unlike bash, dash does not mend the terminal itself when a job stops.
    let Some(shell) = common::tool(&["dash"]) else { return };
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
