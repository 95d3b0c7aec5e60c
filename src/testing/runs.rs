//! The differential tests of `bfc run`, which hand over at random points, with input from files, pipes and terminals.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::os::fd::{FromRawFd, OwnedFd};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus, Output};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicU32, Ordering};

use super::Case;
use super::differential::{
    RUNS, assert_run_gave, executable, executable_count, executable_of, for_programs_that_end,
    program_count, run,
};
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::eval::{Evaluator, reference};
use crate::options::{Backend, OptLevel, Options};
use crate::pipeline;
use crate::runner::{self, Audience, Handover, Outcome, Policy, Streams};

struct Nobody;

impl Audience for Nobody {
    fn review(&self, _: &[Diagnostic]) -> Result<(), Error> {
        Ok(())
    }

    fn with_progress<T>(&self, job: impl FnOnce() -> T) -> T {
        job()
    }

    fn is_quiet(&self) -> bool {
        true
    }
}

fn file_holding(bytes: &[u8]) -> File {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).unwrap();
    file.rewind().unwrap();
    file
}

fn pipe_holding(bytes: &[u8]) -> File {
    let (reader, mut writer) = std::io::pipe().unwrap();
    let bytes = bytes.to_vec();
    std::thread::spawn(move || _ = writer.write_all(&bytes));
    OwnedFd::from(reader).into()
}

/// Also returns its keyboard, which must stay open. More is typed after the end, and must never be read.
fn terminal_holding(bytes: &[u8]) -> (File, File) {
    const LITERAL: u8 = 0x16;
    const SEND: u8 = 0x04;
    let (mut ours, mut theirs) = (0, 0);
    // SAFETY: the pointers are valid or null, and each new descriptor gets one owner.
    let (mut keyboard, terminal) = unsafe {
        assert_eq!(libc::openpty(&mut ours, &mut theirs, null_mut(), null_mut(), null_mut()), 0);
        let mut mode: libc::termios = std::mem::zeroed();
        libc::tcgetattr(theirs, &mut mode);
        (mode.c_iflag, mode.c_lflag) = (0, libc::ICANON | libc::IEXTEN);
        libc::tcsetattr(theirs, libc::TCSANOW, &mode);
        (File::from_raw_fd(ours), File::from_raw_fd(theirs))
    };
    let mut keys = Vec::new();
    for line in bytes.chunks(5) {
        keys.extend(line.iter().flat_map(|&byte| [LITERAL, byte]));
        keys.push(SEND);
    }
    keys.extend([SEND, b'7', SEND, SEND]);
    keyboard.write_all(&keys).unwrap();
    (terminal, keyboard)
}

fn contents(mut file: &File) -> Vec<u8> {
    let mut bytes = Vec::new();
    file.rewind().unwrap();
    file.read_to_end(&mut bytes).unwrap();
    bytes
}

fn take_over(executable: &[u8], handover: &Handover, streams: [&File; 3]) -> ExitStatus {
    let (executable, parcel) = (executable_of(executable), handover.pack().unwrap());
    parcel.let_be_inherited().unwrap();
    loop {
        let [input, output, errors] = streams.map(|file| file.try_clone().unwrap());
        let mut command = Command::new("timeout");
        command.arg("20").arg(&executable).env(Handover::VARIABLE, &parcel.label);
        match command.stdin(input).stdout(output).stderr(errors).status() {
            // A child that another thread is starting may briefly hold the new file open for writing.
            Ok(status) if status.code() == Some(126) => streams[2].set_len(0).unwrap(),
            status => return status.unwrap(),
        }
        Seek::rewind(&mut &*streams[2]).unwrap();
    }
}

/// Also returns whether an executable took over.
fn run_on(input: &File, case: &Case, options: &Options, policy: Policy) -> (Output, bool) {
    let (output, errors) = (file_holding(b""), file_holding(b""));
    let copy = |file: &File| file.try_clone().unwrap();
    let streams = Streams {
        input: copy(input),
        output: copy(&output),
        errors: copy(&errors),
        claim_terminal: || {},
    };
    let options = Options { takes_over: true, ..options.clone() };
    let start = || runner::start(case.source.as_bytes(), &options, policy, streams, &Nobody);
    let (status, is_built) = match case.tuning.during(start).unwrap() {
        Outcome::Ended(status) => (ExitStatus::from_raw(i32::from(status) << 8), false),
        Outcome::Built(compiled, handover) => {
            (take_over(&compiled.bytes, &handover, [input, &output, &errors]), true)
        }
        Outcome::NoReader => panic!("a file has lost its reader"),
    };
    (Output { status, stdout: contents(&output), stderr: contents(&errors) }, is_built)
}

/// Returns whether an executable took over.
pub fn assert_gives(
    case: &Case,
    expected: &reference::Outcome,
    variant: u8,
    may_build: bool,
) -> bool {
    const MOST_TYPED: usize = 1000;
    let mut random = fastrand::Rng::with_seed((case.source.len() as u64) << 8 | u64::from(variant));
    let work = 8 * (case.input.len() + expected.output.len()) as u64;
    let budgets = [(); 2].map(|()| random.u64(..=work) >> random.u32(..4));
    let policy = Policy { may_build, budgets };
    let mut options = case.options.clone();
    options.opt_level =
        random.choice([Some(OptLevel::None), Some(OptLevel::Basic), None, None]).unwrap();
    options.backend = random.bool().then_some(Backend::C);

    let (input, _keyboard) = match random.u8(..3) {
        0 => (file_holding(&case.input), None),
        1 if case.input.len() <= MOST_TYPED => {
            let (terminal, keyboard) = terminal_holding(&case.input);
            (terminal, Some(keyboard))
        }
        _ => (pipe_holding(&case.input), None),
    };
    let (output, is_built) = run_on(&input, case, &options, policy);
    assert_run_gave(&output, case, expected);
    if input.metadata().unwrap().is_file() && !case.options.debug_commands {
        let position = (&input).stream_position().unwrap();
        assert_eq!(position, expected_position(case), "where the input is left");
    }

    if variant % 4 == 1 && !expected.output.is_empty() {
        let allowed = &expected.output[..random.usize(..expected.output.len())];
        options.max_output = Some(allowed.len() as u64);
        let (output, _) = run_on(&file_holding(&case.input), case, &options, policy);
        assert_eq!((output.status.code(), &*output.stdout), (Some(4), allowed));
    }
    is_built
}

/// How much of a file the program as written takes.
fn expected_position(case: &Case) -> u64 {
    let (whole, tokens) = (case.whole_input(), case.tokens().unwrap());
    let program = pipeline::translate_unshared(case.machine(), &tokens);
    let mut evaluator = Evaluator::new(&program, Some(&whole), u64::MAX);
    _ = evaluator.run(&program.body);
    let taken = evaluator.bytes_read();
    taken.saturating_sub(whole.len() - case.input.len()) as u64
}

#[test]
fn runs_keep_the_meaning_on_the_interpreter() {
    for_programs_that_end(program_count() / 4, RUNS, |case, expected, variant| {
        assert!(!assert_gives(case, expected, variant, false));
    });
}

#[test]
fn runs_keep_the_meaning_wherever_they_hand_over() {
    let (count, handovers) = (executable_count() * 5, AtomicU32::new(0));
    for_programs_that_end(count, RUNS + 1, |case, expected, variant| {
        handovers.fetch_add(assert_gives(case, expected, variant, true).into(), Ordering::Relaxed);
    });
    assert!(handovers.into_inner() > count / 20);
}

#[test]
fn runs_say_on_the_interpreter_what_an_executable_says() {
    for_programs_that_end(executable_count(), RUNS + 2, |case, expected, variant| {
        let is_short = matches!(case.verdict(2000), reference::Verdict::Ends(_));
        let trace = is_short && variant % 2 == 0;
        if trace || expected.fault.is_some() || case.options.dialect == crate::Dialect::Brainfog {
            let options = Options { trace, ..case.options.clone() };
            let (output, _) =
                run_on(&file_holding(&case.input), case, &options, Policy::new(false));
            assert_eq!(output, run(&[&executable(case, &options)], &case.input));
        }
    });
}

/// The first attempt is given up partway through the inline input, none of which may be given back to a file.
#[test]
fn runs_keep_inline_input_apart_from_a_file() {
    let options = Options { inline_input: true, ..Options::new(crate::Dialect::Brainfuck) };
    let inline = "inline ".repeat(100);
    let case = Case::plain(&format!(",[.,]!{inline}"), options);
    // The file is far enough along for a wrong seek to succeed.
    let mut input = file_holding(&[&[b'-'; 1000][..], b"file"].concat());
    input.seek_relative(1000).unwrap();
    let policy = Policy { may_build: false, budgets: [0, 0] };
    let (output, _) = run_on(&input, &case, &case.options, policy);
    assert_eq!(output.stdout, format!("{inline}file").as_bytes());
}
