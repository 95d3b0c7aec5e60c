//! `--dump-memory`, `--trace` and `-g`.

mod common;

use common::{BACKENDS, Outcomes, Sandbox, probe, tool};

/// Standard error, which must be the same on every back end and at every level.
fn report(extension: &str, source: &str, flags: &str, status: i32) -> String {
    let sandbox = Sandbox::new();
    let builds = BACKENDS.iter().flat_map(|backend| {
        ["0", "2"].map(|level| format!("--backend {backend} -O{level} {flags}"))
    });
    let mut reports: Vec<_> = builds
        .map(|flags| sandbox.build(extension, source, &flags).run("").exits_with(status).1)
        .collect();
    reports.dedup();
    assert_eq!(reports.len(), 1, "{reports:#?}");
    format!("{source}\n{}", reports[0])
}

#[test]
fn memory_is_drawn_to_suit_its_shape() {
    let far_apart = format!("+{}++", ">".repeat(100));
    let programs = [
        ("b", "", 0),
        ("b", "++++[->+++<]>>>-<", 0),
        ("b", &far_apart, 0),
        ("fog", "5v55", 0),
        ("hdbf", "+>^>++>V>--<", 0),
        ("hdbf", "+^>^>++V>VV<+", 0),
        ("inuck", "+;>++;+::>+;>+", 0),
        ("gf", "++[-e+++n+sw]e[-n+ww+ees]", 1),
    ];
    let dumps = programs
        .map(|(extension, source, status)| report(extension, source, "--dump-memory", status));
    insta::assert_snapshot!(dumps.join("\n"));
}

#[test]
fn a_cell_is_shown_in_the_range_of_its_dialect() {
    let source = "-".repeat(56);
    for (extension, shown) in
        [("b", "[200]"), ("hdbf", "[200]"), ("inuck", "[-56]"), ("gf", "[-56]")]
    {
        assert!(report(extension, &source, "--dump-memory", 0).contains(shown), "{extension}");
    }
    assert!(report("b", "-", "--dump-memory --cell-bits 64", 0).contains("[18446744073709551615]"));
}

#[test]
fn a_dump_copes_with_runaways_and_depth() {
    let sandbox = Sandbox::new();
    for source in ["+[>+]", "+[^>+]", "+[;+]"] {
        sandbox
            .build("inuck", source, "--dump-memory --max-memory 32M")
            .run("")
            .fails(1, &["--max-memory", "too many to draw"]);
    }
    let deep =
        sandbox.build("inuck", ";".repeat(50_000) + "+", "--dump-memory").run("").exits_with(0).1;
    assert!(deep.ends_with("(0) = 1, depth 50000  <- pointer\n"));
}

#[test]
fn a_trace_has_a_line_for_each_command() {
    let traces = [("inuck", "++ comment\n[-;^>:]"), ("gf", "+{n*s-}"), ("fog", "5:::")];
    insta::assert_snapshot!(
        traces.map(|(extension, source)| report(extension, source, "--trace", 0)).join("\n")
    );
}

#[test]
fn gdb_breaks_on_and_steps_through_source_lines() {
    let Some(gdb) = tool(&["gdb"], probe::DEBUGGER) else { return };
    let sandbox = Sandbox::new();
    for (backend, enter) in BACKENDS.iter().flat_map(|backend| [(backend, ";"), (backend, ">")]) {
        sandbox.build(
            "inuck",
            format!(
                "++ one\n[ two\n{enter}+ three\n\n{} five\n-] six\n",
                if enter == ";" { ":-" } else { "<" }
            ),
            &format!("-g --backend {backend}"),
        );
        let script = format!(
            "{gdb} -nx -batch -ex 'break program.inuck:3' -ex run -ex next -ex next ./program"
        );
        let session = sandbox.shell(&script).succeeds();
        let visited: Vec<_> = session
            .lines()
            .filter(|line| line.contains('\t'))
            .filter_map(|line| line.rsplit(' ').next())
            .collect();
        assert_eq!(visited, ["three", "five", "six"], "{session}");
    }
}
