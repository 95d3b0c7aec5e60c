//! Real programs with known results. They are other people's, so they are not in this repository:
//! `BFC_CORPUS=FOLDER cargo test --release --test corpus -- --ignored`.

mod common;

use std::path::PathBuf;
use std::process::Output;

use common::emulators::Emulator;
use common::{BACKENDS, Outcomes, Sandbox, corpus};

fn input_of(row: &corpus::Row) -> Vec<u8> {
    row.stdin.as_ref().map_or(Vec::new(), |input| std::fs::read(input).unwrap())
}

fn folder() -> PathBuf {
    std::env::var_os("BFC_CORPUS").expect("BFC_CORPUS names the corpus folder").into()
}

fn rows_of(sets: &[&str]) -> Vec<corpus::Row> {
    let mut rows = corpus::all_rows(&folder());
    rows.retain(|row| row.sets.iter().any(|set| sets.contains(&set.as_str())));
    assert!(!rows.is_empty());
    rows
}

fn assert_gave(mut run: Output, row: &corpus::Row) {
    run.succeeds();
    assert!(run.stdout == std::fs::read(&row.stdout).unwrap(), "wrong output from {}", row.name);
}

fn check_row(row: &corpus::Row, flags: &str) {
    println!("{} with {flags}", row.name);
    let sandbox = Sandbox::new();
    let mut build = sandbox.bfc("build -o program");
    build.args(&row.flags).args(flags.split_whitespace()).arg(&row.program).succeeds();
    assert_gave(sandbox.run(input_of(row)), row);
}

fn check(set: &str, flags: &str) {
    for row in rows_of(&[set]) {
        for backend in BACKENDS {
            check_row(&row, &format!("--backend {backend} {flags}"));
        }
    }
}

fn check_emulated(sandbox: &Sandbox, row: &corpus::Row, emulator: Emulator, backend: &str) {
    println!("{} on {backend}, for {emulator:?}", row.name);
    let (suffix, target) = (emulator.suffix(), emulator.target());
    let build = format!("build -o program{suffix} --backend {backend} --target {target}");
    sandbox.bfc(&build).args(&row.flags).arg(&row.program).succeeds();
    assert_gave(sandbox.emulate(emulator, input_of(row)), row);
}

/// The names of these rows start so. They depend on where cells wrap.
const WRAPPING: &[&str] =
    &["bitwidth", "bfs-rope", "elvm", "go2bf-divisors", "pi-doubled", "c2bf", "matmul"];
/// These hold numbers of so many bits, though no flag of theirs says so.
const WIDE: &[(&str, u32)] =
    &[("ackermann", 16), ("trie", 16), ("sieve", 32), ("walk", 32), ("collatz.gf", 32)];

fn extension_of(row: &corpus::Row) -> &str {
    row.program.extension().unwrap().to_str().unwrap()
}

fn rows_that_do_not_wrap() -> Vec<corpus::Row> {
    let mut rows = rows_of(&["check", "generated", "idiomatic", "dispatch"]);
    rows.retain(|row| {
        extension_of(row) != "fog" && !WRAPPING.iter().any(|name| row.name.starts_with(name))
    });
    rows
}

fn width_flag(row: &corpus::Row) -> Option<usize> {
    row.flags.iter().position(|flag| flag == "--cell-bits")
}

/// The widths of cell, besides its own, that hold all of a row's numbers.
fn other_widths(row: &corpus::Row) -> Vec<u32> {
    let given: Option<u32> = width_flag(row).map(|i| row.flags[i + 1].parse().unwrap());
    let own = given.unwrap_or(match extension_of(row) {
        "inuck" => 64,
        "gf" => 32,
        _ => 8,
    });
    let needed = WIDE.iter().find(|(name, _)| row.name.starts_with(name)).map(|wide| wide.1);
    let least = given.or(needed).unwrap_or(8);
    [8, 16, 32, 64].into_iter().filter(|&bits| bits >= least && bits != own).collect()
}

#[test]
#[ignore = "needs BFC_CORPUS"]
fn at_other_cell_widths() {
    for (i, mut row) in rows_that_do_not_wrap().into_iter().enumerate() {
        let widths = other_widths(&row);
        if let Some(flag) = width_flag(&row) {
            row.flags.drain(flag..flag + 2);
        }
        for (bits, backend) in widths.iter().zip(BACKENDS.iter().cycle().skip(i)) {
            check_row(&row, &format!("--no-precompute --cell-bits {bits} --backend {backend}"));
        }
    }
}

/// Without its comments, a program in Brainfuck or HDBF needs only one letter changed.
#[test]
#[ignore = "needs BFC_CORPUS"]
fn as_inuck() {
    let sandbox = Sandbox::new();
    for (row, backend) in rows_that_do_not_wrap().into_iter().zip(BACKENDS.iter().cycle()) {
        let eof = match extension_of(&row) {
            "b" => "zero",
            "hdbf" => "minus-one",
            _ => continue,
        };
        let commands = sandbox.bfc("fmt --minify").args(&row.flags).arg(&row.program).succeeds();
        // A `#!` line may have flags of its own, which must then overrule the default.
        let default =
            if commands.contains("--eof") { String::new() } else { format!("--eof {eof}") };
        sandbox.write("program.inuck", commands.replace('V', "v"));
        let row = corpus::Row { program: sandbox.path("program.inuck"), ..row };
        check_row(&row, &format!("--no-precompute --dialect inuck {default} --backend {backend}"));
    }
}

fn emulated_processors() -> Vec<corpus::Row> {
    let mut rows = corpus::all_rows(&folder());
    rows.retain(|row| ["rv-", "riscv-s", "elvm-"].iter().any(|name| row.name.starts_with(name)));
    assert!(!rows.is_empty());
    rows
}

#[test]
#[ignore = "needs BFC_CORPUS"]
fn emulated_processors_on_circles() {
    for (row, backend) in emulated_processors().iter().zip(BACKENDS.iter().cycle()) {
        check_row(row, &format!("--tape 1000000000 --wrap-tape --backend {backend}"));
    }
}

#[test]
#[ignore = "needs BFC_CORPUS"]
fn emulated_processors_as_webassembly() {
    if !Emulator::Wasm.is_ready() {
        return;
    }
    let sandbox = Sandbox::new();
    for (row, backend) in emulated_processors().iter().zip(BACKENDS.iter().cycle()) {
        check_emulated(&sandbox, row, Emulator::Wasm, backend);
    }
}

#[test]
#[ignore = "needs BFC_CORPUS"]
fn by_default() {
    check("check", "");
}

#[test]
#[ignore = "needs BFC_CORPUS"]
fn formatted_and_minified() {
    for row in rows_of(&["check"]) {
        println!("{}", row.name);
        let (sandbox, name) = (Sandbox::new(), row.program.file_name().unwrap());
        let bfc = |words: &str| sandbox.bfc(words).args(&row.flags).arg(name).succeeds();
        let passes = || {
            bfc("build -o program");
            let mut run = sandbox.run(input_of(&row));
            run.succeeds();
            run.stdout == std::fs::read(&row.stdout).unwrap()
        };
        sandbox.write(name, std::fs::read(&row.program).unwrap());
        bfc("fmt");
        bfc("fmt --check");
        assert!(passes(), "wrong output when formatted");
        sandbox.write(name, bfc("fmt --minify"));
        assert!(passes(), "wrong output when minified");
    }
}

#[test]
#[ignore = "needs BFC_CORPUS"]
fn without_precomputation() {
    check("check", "--no-precompute");
    check("space", "--no-precompute");
}

#[test]
#[ignore = "needs BFC_CORPUS"]
fn every_way_of_using_axes_and_tapes() {
    check("shapes", "--no-precompute");
    check("idiomatic", "--no-precompute");
    check("cliffs", "--no-precompute");
    check("faults", "");
    check("faults", "--no-precompute");
}

#[test]
#[ignore = "needs BFC_CORPUS"]
fn programs_made_with_macro_assemblers() {
    for row in &rows_of(&["authored"]) {
        for backend in BACKENDS {
            check_row(row, &format!("--backend {backend}"));
        }
    }
}

/// Their operands are near 10^12, so one that is not solved does not finish.
#[test]
#[ignore = "needs BFC_CORPUS"]
fn idioms_with_large_operands() {
    let text = std::fs::read(folder().join("authored/idioms.json")).unwrap();
    let idioms: Vec<serde_json::Value> = serde_json::from_slice(&text).unwrap();
    for idiom in &idioms {
        let [source, input, output] =
            ["source", "stdin", "stdout"].map(|key| idiom[key].as_str().unwrap());
        for backend in BACKENDS {
            let sandbox = Sandbox::new();
            let build =
                format!("build -o program --dialect inuck --io numbers --backend {backend} -e");
            sandbox.bfc(&build).arg(source).succeeds();
            assert_eq!(sandbox.run(input).stdout, output.as_bytes(), "{}", idiom["name"]);
        }
    }
}

#[test]
#[ignore = "needs BFC_CORPUS"]
fn programs_laid_out_in_other_dialects() {
    check("ports", "--no-precompute");
    check("digits", "--no-precompute");
}

#[test]
#[ignore = "needs BFC_CORPUS"]
fn the_output_of_other_compilers() {
    check("generated", "");
    check("packed", "");
    check("dispatch", "");
    check("text", "");
}

/// Each platform takes every other row, and the back ends take turns.
#[test]
#[ignore = "needs BFC_CORPUS"]
fn the_output_of_other_compilers_on_other_platforms() {
    let (rows, sandbox) = (rows_of(&["generated"]), Sandbox::new());
    for (i, emulator) in Emulator::ALL.into_iter().filter(|it| it.is_ready()).enumerate() {
        for (row, backend) in rows.iter().skip(i % 2).step_by(2).zip(BACKENDS.iter().cycle()) {
            check_emulated(&sandbox, row, emulator, backend);
        }
    }
}

#[test]
#[ignore = "needs BFC_CORPUS"]
fn a_game_shows_its_prompt_before_it_waits() {
    let game = rows_of(&["check"]).into_iter().find(|row| row.name == "LostKng").unwrap();
    let sandbox = Sandbox::new();
    sandbox.bfc("build -o program").arg(&game.program).succeeds();
    let mut terminal = common::terminal::Terminal::run(sandbox.process(sandbox.path("program")));
    terminal.expect("(Y/N) ? ");
    terminal.type_in("n\n");
    terminal.expect("\n>");
}

#[test]
#[ignore = "needs BFC_CORPUS"]
fn by_bfc_run() {
    for row in rows_of(&["once", "authored", "idiomatic"]) {
        let sandbox = Sandbox::new();
        let mut run = sandbox.bfc("run");
        run.args(&row.flags).arg(&row.program).write_stdin(input_of(&row));
        assert_gave(run.output().unwrap(), &row);
    }
}
