//! Compares the reference interpreter with the IR after each pass, and with real executables.
//!
//! `BFC_PROGRAMS` and `BFC_EXECUTABLES` set how many programs are compared, and `BFC_SEED` which.
//! `BFC_TINY_PERCENT` is the share that gets tiny thresholds.
//! `BFC_SHRINK_MS` bounds the search for a smaller failing program.

use std::cell::Cell;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Command, Output};
use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestCaseResult, TestRng, TestRunner};
use tempfile::{NamedTempFile, TempDir, TempPath};

use super::emulators::Emulator;
use super::{Case, generate};
use crate::eval::reference::{Outcome, Verdict};
use crate::machine::Fault;
use crate::options::{Backend, Emit, OptLevel, Options};
use crate::source::Source;
use crate::tuning::Tuning;

pub const MAX_STEPS: usize = 40_000;
/// An executable takes long enough to build that the judge can be given longer.
const MAX_STEPS_FOR_EXECUTABLES: usize = 400_000;

/// Each test draws its programs from its own stream.
const PASSES: u8 = 0;
pub const ENGINE: u8 = 4;
/// This one and the two after it have only rare shapes.
pub const RARE: u8 = 5;
/// The same for numbers of several cells.
const DIGITS: u8 = 8;
/// This stream is for whatever reads a source as an editor does.
pub const TEXT: u8 = 11;
/// This one and the two after it have programs that are made of macros with scratch cells.
const ASSEMBLED: u8 = 12;
/// The same for the parts of emulated processors.
pub const PROCESSORS: u8 = 15;
/// This one and the next have loops that go through phases.
const PHASES: u8 = 18;
/// This one and the three after it have programs that visit inner tapes.
pub const VISITS: u8 = 20;
/// This one and the two after it are for `bfc run`.
pub const RUNS: u8 = 24;
/// This one and the fifteen after it are for programs that run for long.
pub const LONG_RUNS: u8 = 64;
pub const FACTS: u8 = u8::MAX - 9;
pub const LIR: u8 = u8::MAX - 1;
pub const EVERY_MACHINE: u8 = u8::MAX - 3;

pub fn program_count() -> u32 {
    setting("BFC_PROGRAMS", 240)
}

pub fn executable_count() -> u32 {
    setting("BFC_EXECUTABLES", 10)
}

pub fn setting(name: &str, default: u32) -> u32 {
    std::env::var(name).map_or(default, |value| value.parse().expect("a number"))
}

pub fn tuning() -> impl Strategy<Value = Tuning> {
    let tiny_percent = setting("BFC_TINY_PERCENT", 40);
    let draw =
        move |(lot, seed)| if lot < tiny_percent { Tuning::Tiny(seed) } else { Tuning::Real };
    (0..100u32, any::<u32>()).prop_map(draw).no_shrink()
}

pub fn runner(cases: u32, stream: u8) -> TestRunner {
    let mut seed = [stream; 32];
    seed[..4].copy_from_slice(&setting("BFC_SEED", 0).to_le_bytes());
    let config = Config {
        cases,
        max_global_rejects: u32::MAX,
        max_shrink_time: setting("BFC_SHRINK_MS", 20_000).max(1),
        failure_persistence: None,
        ..Config::default()
    };
    TestRunner::new_with_rng(config, TestRng::from_seed(RngAlgorithm::ChaCha, &seed))
}

/// Runs `test` on so many values from a stream, and panics with the smallest that fails.
pub fn for_all<S: Strategy>(
    count: u32,
    stream: u8,
    values: S,
    test: impl Fn(S::Value) -> TestCaseResult,
) {
    runner(count, stream).run(&values, test).unwrap_or_else(|failure| panic!("{failure}"));
}

/// Checks `count` programs that end, half on each of two threads. `check` is also given a number that
/// varies from one program to the next. Endless programs met on the way must stay so after every pass.
pub fn for_programs_that_end(count: u32, stream: u8, check: impl Fn(&Case, &Outcome, u8) + Sync) {
    let half = |thread: u8| {
        let checked = Cell::new(0);
        let (max_steps, general_share, special_share) =
            if [PASSES, ENGINE, RARE, TEXT, ASSEMBLED, PROCESSORS, VISITS].contains(&stream) {
                (MAX_STEPS, 30, 9)
            } else {
                (MAX_STEPS_FOR_EXECUTABLES, 2, 2)
            };
        let cases = prop_oneof![
            general_share => generate::case(),
            general_share / 2 => generate::generated(),
            special_share => generate::storage::cases(),
            special_share => generate::machines::cases(),
            special_share => generate::layouts::cases(),
            2 => generate::machines::edge_cases(),
            1 => generate::long_walks(),
        ];
        let cases = match stream {
            RUNS.. => cases.boxed(),
            VISITS.. => generate::visits::cases().boxed(),
            PHASES.. => generate::phases::cases().boxed(),
            PROCESSORS.. => generate::processors::cases().boxed(),
            ASSEMBLED.. => generate::assembled::cases().boxed(),
            TEXT => cases.boxed(),
            DIGITS.. => generate::digits::cases().boxed(),
            RARE.. => generate::rare::cases().boxed(),
            _ => cases.boxed(),
        };
        let values = (cases, any::<u8>(), tuning());
        for_all(count.div_ceil(2), stream * 2 + thread, values, |(mut case, variant, tuning)| {
            case.tuning = tuning;
            // Only an executable or `bfc run` can show coordinates.
            let is_built =
                stream >= RUNS || (stream != PASSES && stream != RARE && stream < DIGITS);
            let shows_places = is_built && variant % 13 == 0 && !case.options.inline_input;
            case.options.debug_commands = shows_places;
            if case.options.debug_commands {
                case.source = case.source.replace('.', ".#");
            }
            let expected = match case.verdict(max_steps) {
                Verdict::Ends(expected) => expected,
                Verdict::Endless if stream == PASSES => {
                    case.assert_every_pass_is_endless();
                    return Err(TestCaseError::reject("endless"));
                }
                _ => return Err(TestCaseError::reject("too long")),
            };
            check(&case, &expected, variant);
            checked.set(checked.get() + 1);
            Ok(())
        });
        assert!(checked.get() >= count / 2);
    };
    std::thread::scope(|scope| {
        scope.spawn(|| half(0));
        half(1);
    });
}

#[test]
fn every_pass_keeps_the_meaning() {
    for_programs_that_end(program_count(), PASSES, |case, expected, _| {
        case.assert_every_pass_gives(expected)
    });
}

#[test]
fn every_pass_keeps_the_meaning_of_rare_shapes() {
    for_programs_that_end(program_count().div_ceil(6), RARE, |case, expected, _| {
        case.assert_every_pass_gives(expected)
    });
}

#[test]
fn every_pass_keeps_the_meaning_of_wide_numbers() {
    for_programs_that_end(program_count().div_ceil(12), DIGITS, |case, expected, _| {
        case.assert_every_pass_gives(expected)
    });
}

#[test]
fn every_pass_keeps_the_meaning_of_assembled_programs() {
    for_programs_that_end(program_count().div_ceil(6), ASSEMBLED, |case, expected, _| {
        case.assert_every_pass_gives(expected)
    });
}

#[test]
fn executables_keep_the_meaning_of_assembled_programs() {
    compare_back_end(Backend::C, executable_count().div_ceil(2), ASSEMBLED + 1);
    #[cfg(feature = "llvm")]
    compare_back_end(Backend::Llvm, executable_count().div_ceil(2), ASSEMBLED + 2);
}

#[test]
fn every_pass_keeps_the_meaning_of_processors() {
    for_programs_that_end(program_count().div_ceil(6), PROCESSORS, |case, expected, _| {
        case.assert_every_pass_gives(expected)
    });
}

#[test]
fn executables_keep_the_meaning_of_processors() {
    compare_optimised(executable_count(), PROCESSORS + 1);
}

#[test]
fn every_pass_keeps_the_meaning_of_loops_with_phases() {
    for_programs_that_end(program_count().div_ceil(12), PHASES, |case, expected, _| {
        case.assert_every_pass_gives(expected)
    });
}

#[test]
fn executables_keep_the_meaning_of_loops_with_phases() {
    compare_optimised(executable_count().div_ceil(3), PHASES + 1);
}

#[test]
fn every_pass_keeps_the_meaning_of_visits() {
    for_programs_that_end(program_count().div_ceil(8), VISITS, |case, expected, _| {
        case.assert_every_pass_gives(expected)
    });
}

#[test]
fn most_of_those_programs_do_come_to_have_visits() {
    let (count, converted) = (100, Cell::new(0));
    for_all(count, VISITS, generate::visits::cases(), |case| {
        let ir = super::ir_after("visits", "inuck", &case.source);
        converted.set(converted.get() + u32::from(ir.contains("visit")));
        Ok(())
    });
    assert!(converted.get() > count / 2, "only {} do", converted.get());
}

#[test]
fn executables_keep_the_meaning_of_visits() {
    compare_back_end(Backend::C, executable_count().div_ceil(3), VISITS + 1);
    #[cfg(feature = "llvm")]
    compare_back_end(Backend::Llvm, executable_count().div_ceil(3), VISITS + 2);
}

#[test]
fn numbers_in_any_spelling_get_one_cell_and_their_loops_are_solved() {
    for_all(program_count() / 20, u8::MAX - 7, generate::digits::spelling(), |spelling| {
        let extension = spelling.dialect.language().extensions[0];
        let source = spelling.source("+++>++<[->[->+>+<<]>>[-<<+>>]<<<]");
        let program = super::program_after("fold", extension, &source);
        let size = u64::from(spelling.radix.unsigned_abs()).pow(spelling.digits as u32);
        assert_eq!(program.machine.ring.max() + 1, size);
        assert!(!program.to_string().contains("while"), "{program}");
        Ok(())
    });
}

#[test]
fn great_counts_on_an_endless_line_overflow_nothing() {
    for_all(program_count() / 4, u8::MAX - 8, generate::machines::great_counts(), |case| {
        let mut options = Options { emit: Emit::C, precompute: false, ..case.options };
        (options.tape, options.wrap_tape) = (None, false);
        prop_assert!(crate::compile(case.source.repeat(3).as_bytes(), &options).is_ok());
        Ok(())
    });
}

pub fn run(words: &[&Path], input: &[u8]) -> Output {
    loop {
        let mut command = assert_cmd::Command::new(words[0]);
        command.args(&words[1..]).env("ASAN_OPTIONS", "detect_leaks=0");
        match command.write_stdin(input).timeout(Duration::from_secs(20)).output() {
            // A child that another thread is starting may briefly hold the new file open for writing.
            Err(error) if error.kind() == std::io::ErrorKind::ExecutableFileBusy => {}
            output => return output.unwrap(),
        }
    }
}

pub fn emulate(emulator: Emulator, executable: &[u8], input: &[u8]) -> Output {
    let (words, executable) = (emulator.words(), file_of(executable, emulator.suffix()));
    run(&Vec::from_iter(words.iter().map(Path::new).chain([&*executable])), input)
}

pub fn assert_executable_gives(executable: &Path, case: &Case, expected: &Outcome) {
    assert_run_gave(&run(&[executable], &case.input), case, expected);
}

pub fn assert_run_gave(output: &Output, case: &Case, expected: &Outcome) {
    let errors = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(expected.fault.is_some().into()), "{errors}");
    assert_eq!(output.stdout, expected.output);
    match expected.fault {
        Some(Fault::OffEdge(at) | Fault::Overflow(at)) => {
            let location = Source::new("", case.source.as_bytes()).locate(at);
            let heading = format!("<source>:{location}: error");
            assert!(errors.starts_with(&heading), "not {location}: {errors}");
        }
        Some(Fault::NotANumber) => assert!(errors.contains("not a number"), "{errors}"),
        None => assert!(errors.is_empty() || errors.contains("dropped at exit"), "{errors}"),
    }
}

/// Mostly the default level, with and without precomputation and a profile.
pub fn varied(case: &Case, variant: u8) -> Options {
    let other_level =
        [OptLevel::None, OptLevel::Basic, OptLevel::Whole].get(usize::from(variant % 8)).copied();
    let opt_level = other_level.or(Some(OptLevel::Full));
    let profile_input = (variant & 0x10 != 0).then(|| case.input.clone());
    let (precompute, debug_info) = (variant & 0x08 != 0, variant >> 5 == 0);
    let is_profiled = variant.is_multiple_of(5);
    Options {
        opt_level,
        precompute,
        profile_input,
        debug_info,
        is_profiled,
        time_limit: (variant % 9 == 4).then_some(Duration::from_secs(1000)),
        ..case.options.clone()
    }
}

pub fn compiled(case: &Case, options: &Options) -> Vec<u8> {
    case.tuning.during(|| crate::compile(case.source.as_bytes(), options)).unwrap().bytes
}

pub fn executable(case: &Case, options: &Options) -> TempPath {
    executable_of(&compiled(case, options))
}

pub fn executable_of(bytes: &[u8]) -> TempPath {
    file_of(bytes, "")
}

pub fn file_of(bytes: &[u8], suffix: &str) -> TempPath {
    let path = NamedTempFile::with_suffix(suffix).unwrap().into_temp_path();
    std::fs::write(&path, bytes).unwrap();
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o700)).unwrap();
    path
}

/// Folders that each hold a `cc` which links a runtime with other tiny thresholds in place of bfc's own.
/// Compiling one for each program would take most of the time.
fn tiny_linkers(count: u32) -> Vec<TempDir> {
    let script = r#"for word; do shift; case $word in */runtime.o) word=${0%/*}/tiny.o;; esac; set -- "$@" "$word"; done"#;
    let make = |seed: u32| {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("tiny.c"), crate::backend::runtime::whole(None)).unwrap();
        // Written by a child, so that no thread here has the script open when another runs it.
        let compile = format!("cc -std=c11 -O1 -DBF_TINY={seed} -c tiny.c");
        let install = r#"printf '#!/bin/sh\n%s\nexec cc "$@"' "$0" > cc; chmod +x cc"#;
        let mut shell = Command::new("sh");
        shell.args(["-ec", &format!("{compile}; {install}"), script]).current_dir(&folder);
        assert!(shell.status().unwrap().success());
        folder
    };
    (0..count).map(|i| make(setting("BFC_SEED", 0).wrapping_mul(count).wrapping_add(i))).collect()
}

/// The two builds seldom have the same storage, lanes or tiles.
fn assert_draws_as_unoptimised(case: &Case, options: Options) {
    let drawing = |case: &Case, options: &Options| {
        String::from_utf8(run(&[&executable(case, options)], &case.input).stderr).unwrap()
    };
    let options = Options { dump_memory: true, ..options };
    let plain = Options { opt_level: Some(OptLevel::None), cc: Vec::new(), ..options.clone() };
    let untuned = Case { tuning: Tuning::Real, ..case.clone() };
    assert_eq!(drawing(case, &options), drawing(&untuned, &plain));
}

fn assert_output_is_cut(case: &Case, options: &Options, whole: &[u8]) {
    let allowed = &whole[..whole.len() * 2 / 3];
    let options = Options { max_output: Some(allowed.len() as u64), ..options.clone() };
    let output = run(&[&executable(case, &options)], &case.input);
    assert_eq!((output.status.code(), &*output.stdout), (Some(4), allowed));
}

fn compare_back_end(backend: Backend, count: u32, stream: u8) {
    let linkers = tiny_linkers(count.div_ceil(100).min(24));
    for_programs_that_end(count, stream, |case, expected, variant| {
        let cc = match case.tuning {
            Tuning::Real => Vec::new(),
            Tuning::Tiny(seed) => {
                vec![linkers[seed as usize % linkers.len()].path().join("cc").into()]
            }
        };
        let options = Options { backend: Some(backend), cc, ..varied(case, variant) };
        assert_executable_gives(&executable(case, &options), case, expected);
        if variant % 4 == 1 && !expected.output.is_empty() {
            assert_output_is_cut(case, &options, &expected.output);
        }
        if variant % 7 == 0 {
            assert_draws_as_unoptimised(case, options);
        }
    });
}

#[test]
fn the_c_back_end_keeps_the_meaning() {
    compare_back_end(Backend::C, executable_count(), 1);
    compare_back_end(Backend::C, executable_count().div_ceil(3), RARE + 1);
    compare_back_end(Backend::C, executable_count().div_ceil(8), DIGITS + 1);
}

#[test]
#[cfg(feature = "llvm")]
fn the_llvm_back_end_keeps_the_meaning() {
    compare_back_end(Backend::Llvm, executable_count(), 2);
    compare_back_end(Backend::Llvm, executable_count().div_ceil(3), RARE + 2);
    compare_back_end(Backend::Llvm, executable_count().div_ceil(8), DIGITS + 2);
}

/// Most of these shapes are for a fast path of `lower`, which only an optimised executable that is left the work takes.
#[test]
fn fast_paths_keep_the_meaning() {
    compare_optimised(executable_count() * 4, RARE);
}

fn compare_optimised(count: u32, stream: u8) {
    for_programs_that_end(count, stream, |case, expected, variant| {
        let backend = (variant % 2 == 0).then_some(Backend::C);
        let options = Options { backend, precompute: false, ..case.options.clone() };
        assert_executable_gives(&executable(case, &options), case, expected);
    });
}

/// Small programs reach the baseline only with tiny thresholds, so each has those.
#[test]
fn other_platforms_keep_the_meaning() {
    for emulator in Emulator::ALL.into_iter().filter(|emulator| emulator.is_ready()) {
        let check = |case: &Case, expected: &Outcome, variant: u8| {
            let seed = (case.source.len() as u32) << 8 | u32::from(variant);
            let case = Case { tuning: Tuning::Tiny(seed), ..case.clone() };
            let target = Some(emulator.target().into());
            let options = Options { target, precompute: false, ..case.options.clone() };
            let output = emulate(emulator, &compiled(&case, &options), &case.input);
            assert_run_gave(&output, &case, expected);
        };
        for_programs_that_end(executable_count().div_ceil(8), 1, check);
        for_programs_that_end(executable_count().div_ceil(32), VISITS, check);
    }
}

/// `.ci/run` has them, so there the lack of them fails the test.
pub fn has_sanitizers() -> bool {
    let probe =
        "echo 'int main(void) { return 0; }' | cc -fsanitize=address,undefined -x c -; ./a.out";
    let folder = tempfile::tempdir().unwrap();
    let mut shell = Command::new("sh");
    shell.args(["-ec", probe]).env("ASAN_OPTIONS", "detect_leaks=0").current_dir(&folder);
    let works = shell.output().unwrap().status.success();
    if !works {
        assert!(std::env::var_os("BFC_REQUIRE_TOOLS").is_none(), "cc has no sanitizers");
        eprintln!("skipped: cc has no sanitizers");
    }
    works
}

/// The compiler for a file of so many bytes. Tiny thresholds can make a function so long that gcc would take many minutes
/// to optimise it with the sanitizers' checks in.
pub fn sanitizing_compiler(case: &Case, sanitizers: &str, bytes: usize) -> Command {
    const MAX_OPTIMISED_BYTES: usize = 300_000;
    let mut cc = Command::new("cc");
    cc.arg(if bytes <= MAX_OPTIMISED_BYTES { "-O1" } else { "-O0" });
    cc.args(["-std=c11", "-Wall", "-Wextra", "-Werror"]);
    cc.args([&format!("-fsanitize={sanitizers}"), "-fno-sanitize-recover=all"]);
    if let Tuning::Tiny(seed) = case.tuning {
        cc.arg(format!("-DBF_TINY={seed}"));
    }
    cc
}

/// The sanitizers cannot see into guarded pages or the pool, so the plain forms of both are used too.
#[test]
fn emitted_c_is_clean_under_warnings_and_sanitizers() {
    if has_sanitizers() {
        assert_c_is_clean((executable_count() / 5).min(200), 3);
        assert_c_is_clean((executable_count() / 16).min(200), VISITS + 3);
    }
}

fn assert_c_is_clean(count: u32, stream: u8) {
    for_programs_that_end(count, stream, |case, expected, variant| {
        let options = varied(case, variant);
        let options = Options { emit: Emit::C, precompute: false, debug_info: false, ..options };
        let folder = tempfile::tempdir().unwrap();
        let c = compiled(case, &options);
        std::fs::write(folder.path().join("program.c"), &c).unwrap();
        let mut cc = sanitizing_compiler(case, "address,undefined", c.len());
        let lines = ["-DBF_CHECKED_LINE", "-DBF_STANDARD_C", "-UBF_CHECKED_LINE"];
        cc.args([
            "-DBF_NO_POOL",
            "-DBF_POINT_HASH(hash)=(hash)%3",
            lines[usize::from(variant % 3)],
        ]);
        let built = cc.args(["program.c", "-o", "program"]).current_dir(&folder).output().unwrap();
        assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
        assert_executable_gives(&folder.path().join("program"), case, expected);
    });
}
