//! Programs, and `bfc run`, as signals and inherited dispositions meet them.

mod common;

use std::io::Read;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use common::terminal::Terminal;
use common::{BACKENDS, Outcomes, Sandbox};

const REQUESTS: [i32; 3] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];
/// Writes `A`, and leaves 65 in the second cell, with the pointer on it.
const WRITE_A: &str = "++++++++[>++++++++<-]>+.";

/// A test that runs in the background inherits SIGINT ignored, so every disposition is set here.
fn start(mut command: Command, ignored: &'static [i32]) -> Child {
    // SAFETY: `signal` may be called between fork and exec.
    unsafe {
        command.pre_exec(move || {
            REQUESTS.iter().for_each(|&signal| _ = libc::signal(signal, libc::SIG_DFL));
            ignored.iter().for_each(|&signal| _ = libc::signal(signal, libc::SIG_IGN));
            Ok(())
        })
    };
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// The fields of `/proc/PID/stat` from the state on.
fn stat(child: &Child) -> Vec<String> {
    let stat = std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
    stat.rsplit_once(") ").unwrap().1.split(' ').map(String::from).collect()
}

fn wait_until(child: &mut Child, is_there: impl Fn(&Child) -> bool) {
    while !is_there(child) {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// Nothing but an endless loop takes these programs so much processor time.
fn is_spinning(child: &Child) -> bool {
    stat(child)[11].parse::<u32>().unwrap() >= 4
}

fn is_blocked(child: &Child) -> bool {
    stat(child)[0] == "S"
}

fn send(child: &Child, signal: i32) {
    // SAFETY: the child has not been waited for, so its number is still its own.
    unsafe { libc::kill(child.id() as libc::pid_t, signal) };
}

/// Returns the output and the errors. Nothing reads them until the child has died by `signal`.
fn stop(mut child: Child, signal: i32) -> (String, String) {
    let _input_stays_open = child.stdin.take();
    send(&child, signal);
    assert_eq!(child.wait().unwrap().signal(), Some(signal));
    let (mut output, mut errors) = (String::new(), String::new());
    child.stdout.unwrap().read_to_string(&mut output).unwrap();
    child.stderr.unwrap().read_to_string(&mut errors).unwrap();
    (output, errors)
}

fn started(sandbox: &Sandbox, is_there: fn(&Child) -> bool) -> Child {
    let mut child = start(sandbox.process(sandbox.path("program")), &[]);
    wait_until(&mut child, is_there);
    child
}

#[test]
fn a_stopped_program_sends_its_output_and_dies_by_the_signal() {
    let sandbox = Sandbox::new();
    for backend in BACKENDS {
        sandbox.build("b", format!("{WRITE_A}[]"), &format!("--backend {backend}"));
        for signal in REQUESTS {
            assert_eq!(stop(started(&sandbox, is_spinning), signal), ("A".into(), String::new()));
        }
    }
}

#[test]
fn a_stopped_profile_makes_its_report_and_dies_by_the_signal() {
    let sandbox = Sandbox::new();
    sandbox.write("a.b", format!("{WRITE_A}\n[]"));
    for signal in REQUESTS {
        let mut command = sandbox.process(common::BFC);
        command.args(["profile", "-q", "a.b"]);
        let mut child = start(command, &[]);
        // The timer sends this once the program has been spinning for a while.
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        let (_, report) = stop(child, signal);
        assert!(report.contains("2:1      not solved: it never ends"), "{report}");
    }
}

#[test]
fn a_stopped_program_draws_memory_as_the_source_left_it() {
    let sandbox = Sandbox::new();
    let drawing = |cell: &str| {
        format!(
            "memory, with the pointer at (3):\n  across: axis 0\n     | 65   . [ {cell}]\n        1   2   3\n"
        )
    };
    // Each would later overwrite the 65, and the second holds its cells in variables.
    let hangs = [
        (">>+[]<<[-]", is_spinning as fn(&Child) -> bool, "1"),
        (">>+[[-]+++]<<[-]", is_spinning, "3"),
        (">>++,<<[-]", is_blocked, "2"),
    ];
    for (level, backend) in common::on_backends([0, 2], 3) {
        for (hang, is_there, cell) in hangs {
            let flags = format!("--dump-memory --backend {backend} -O{level}");
            sandbox.build("b", format!("{WRITE_A}{hang}"), &flags);
            let (output, errors) = stop(started(&sandbox, is_there), libc::SIGINT);
            assert_eq!(output, "A");
            // Unoptimised, `[-]` is a loop too, and may be stopped at any count.
            let is_exact = level == 2 || cell != "3";
            assert!(errors.starts_with("memory, with the pointer at (3)"), "{errors}");
            assert!(!is_exact || errors == drawing(cell), "{hang} {flags}:\n{errors}");
        }
    }
}

#[test]
fn a_reader_that_takes_nothing_cannot_keep_a_program_alive() {
    let sandbox = Sandbox::new();
    sandbox.build("b", format!("{WRITE_A}[.]"), "--dump-memory");
    let (output, errors) = stop(started(&sandbox, is_blocked), libc::SIGTERM);
    assert!(output.starts_with("AAA") && errors.contains("[65]"), "{errors}");
    sandbox.build("b", format!("{WRITE_A}[.]"), "");
    assert!(stop(started(&sandbox, is_blocked), libc::SIGTERM).0.starts_with("AAA"));
}

/// The program writes 0, 1, 2 and so on. It is stopped once `length` bytes have been read.
fn assert_counts_until_stopped(command: Command, length: usize) {
    let mut child = start(command, &[]);
    let mut reader = child.stdout.take().unwrap();
    let mut output = vec![0; length];
    reader.read_exact(&mut output).unwrap();
    send(&child, libc::SIGTERM);
    reader.read_to_end(&mut output).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGTERM));
    assert!(output.iter().enumerate().all(|(i, &byte)| byte == i as u8));
}

#[test]
fn output_is_neither_lost_nor_repeated_wherever_the_signal_lands() {
    let sandbox = Sandbox::new();
    sandbox.build("b", "+[>.+<]", "");
    for round in 0..30 {
        assert_counts_until_stopped(sandbox.process(sandbox.path("program")), 1 + round * 9_973);
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let sandbox = Sandbox::new();
    sandbox.build("b", "+[]", "");
    let mut child = start(sandbox.process(sandbox.path("program")), &[libc::SIGHUP]);
    wait_until(&mut child, is_spinning);
    send(&child, libc::SIGHUP);
    stop(child, libc::SIGTERM);
}

#[test]
fn a_terminal_sees_an_unfinished_line_while_the_program_computes() {
    let sandbox = Sandbox::new();
    for backend in BACKENDS {
        sandbox.build("b", format!("{WRITE_A}+.[]"), &format!("--backend {backend}"));
        Terminal::run(sandbox.process(sandbox.path("program"))).expect("AB");
    }
}

fn bfc_run(sandbox: &Sandbox, source: &str, flag: &str, when: &str) -> Command {
    let mut command = sandbox.process(common::BFC);
    command.args(["run", flag, "--compile", when, "--dialect", "brainfuck", "-e", source]);
    command
}

#[test]
fn bfc_run_becomes_the_program() {
    let sandbox = Sandbox::new();
    let is_program = |child: &Child| {
        std::fs::read_link(format!("/proc/{}/exe", child.id()))
            .is_ok_and(|exe| !exe.ends_with("bfc"))
    };
    // A miss, a hit, and no cache at all.
    for flag in ["-q", "-q", "--no-cache"] {
        let mut child = start(bfc_run(&sandbox, &format!("{WRITE_A},"), flag, "always"), &[]);
        wait_until(&mut child, |child| is_program(child) && is_blocked(child));
        assert_eq!(sandbox.list("../tmp"), [""; 0]);
        assert_eq!(stop(child, libc::SIGKILL).0, "A");
    }
}

#[test]
fn bfc_run_passes_on_what_is_ignored() {
    let sandbox = Sandbox::new();
    // The last is found in the cache.
    for when in ["never", "auto", "always", "always"] {
        let child = start(bfc_run(&sandbox, WRITE_A, "-q", when), &[libc::SIGCHLD]);
        assert_eq!(child.wait_with_output().unwrap().exits_with(0), ("A".into(), String::new()));
        for (ignored, code, signal) in
            [(&[libc::SIGPIPE][..], Some(0), None), (&[], None, Some(libc::SIGPIPE))]
        {
            let mut child = start(bfc_run(&sandbox, "+[.]", "-q", when), ignored);
            drop(child.stdout.take());
            let status = child.wait().unwrap();
            assert_eq!((status.code(), status.signal()), (code, signal));
        }
    }
}

#[test]
fn an_interpreted_program_sends_its_output_and_dies_by_the_signal() {
    let sandbox = Sandbox::new();
    for (signal, hang) in REQUESTS.into_iter().zip(["[]", ",", "[>+<]"]) {
        let mut child = start(bfc_run(&sandbox, &format!("{WRITE_A}{hang}"), "-q", "never"), &[]);
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        assert_eq!(stop(child, signal), (String::new(), String::new()));
    }
}

#[test]
fn a_run_that_is_stopped_at_any_stage_repeats_nothing_and_leaves_nothing() {
    let sandbox = Sandbox::new();
    for round in 0..20 {
        let run = bfc_run(&sandbox, "+[>.+<]", "--no-cache", "auto");
        assert_counts_until_stopped(run, 1 + round * 25_013);
        assert_eq!(sandbox.list("../tmp"), [""; 0]);
    }
}

#[test]
fn output_reaches_a_pipe_while_the_program_computes() {
    let sandbox = Sandbox::new();
    for backend in BACKENDS {
        sandbox.build("b", ",.[]", &format!("--backend {backend}"));
        let script = "exec 3< <(printf A | ./program & echo $! > pid); read -rn1 -t 200 byte <&3
            kill $(cat pid); echo $byte";
        assert_eq!(sandbox.shell(script).succeeds(), "A\n");
    }
}
