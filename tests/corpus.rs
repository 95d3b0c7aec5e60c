//! Real programs with known results. They are other people's, so they are not in this repository:
//! `BFC_CORPUS=FOLDER cargo test --release --test corpus -- --ignored`.

mod common;

use common::emulators::Emulator;
use common::{BACKENDS, Outcomes, Sandbox, corpus};

fn input_of(row: &corpus::Row) -> Vec<u8> {
    row.stdin.as_ref().map_or(Vec::new(), |input| std::fs::read(input).unwrap())
}

fn check(set: &str, flags: &str) {
    let folder = std::env::var_os("BFC_CORPUS").expect("BFC_CORPUS names the corpus folder");
    let rows = corpus::rows(folder.as_ref(), set);
    assert!(!rows.is_empty());
    for (row, backend) in
        rows.iter().flat_map(|row| BACKENDS.iter().map(move |backend| (row, backend)))
    {
        println!("{} on {backend}", row.name);
        let sandbox = Sandbox::new();
        sandbox
            .bfc(&format!("build -o program --backend {backend} {flags}"))
            .args(&row.flags)
            .arg(&row.program)
            .succeeds();
        let mut run = sandbox.run(input_of(row));
        run.succeeds();
        assert!(run.stdout == std::fs::read(&row.stdout).unwrap(), "wrong output");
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
    let folder = std::env::var_os("BFC_CORPUS").expect("BFC_CORPUS names the corpus folder");
    for row in corpus::rows(folder.as_ref(), "check") {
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
    let folder = std::env::var_os("BFC_CORPUS").expect("BFC_CORPUS names the corpus folder");
    let (rows, sandbox) = (corpus::rows(folder.as_ref(), "generated"), Sandbox::new());
    for (i, emulator) in Emulator::ALL.into_iter().filter(|it| it.is_ready()).enumerate() {
        for (row, backend) in rows.iter().skip(i % 2).step_by(2).zip(BACKENDS.iter().cycle()) {
            println!("{} on {backend}, for {emulator:?}", row.name);
            let (suffix, target) = (emulator.suffix(), emulator.target());
            let build = format!("build -o program{suffix} --backend {backend} --target {target}");
            sandbox.bfc(&build).args(&row.flags).arg(&row.program).succeeds();
            let mut run = sandbox.emulate(emulator, input_of(row));
            run.succeeds();
            assert!(run.stdout == std::fs::read(&row.stdout).unwrap(), "wrong output");
        }
    }
}

#[test]
#[ignore = "needs BFC_CORPUS"]
fn a_game_shows_its_prompt_before_it_waits() {
    let folder = std::env::var_os("BFC_CORPUS").expect("BFC_CORPUS names the corpus folder");
    let game = corpus::rows(folder.as_ref(), "check")
        .into_iter()
        .find(|row| row.name == "LostKng")
        .unwrap();
    let sandbox = Sandbox::new();
    sandbox.bfc("build -o program").arg(&game.program).succeeds();
    let mut terminal = common::terminal::Terminal::run(sandbox.process(sandbox.path("program")));
    terminal.expect("(Y/N) ? ");
    terminal.type_in("n\n");
    terminal.expect("\n>");
}
