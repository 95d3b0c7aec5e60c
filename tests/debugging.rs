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
    assert!(deep.contains("at depth 50000:\n  (0) = 1  <- pointer\n"));
}

#[test]
fn a_deep_dump_starts_with_the_pointers_tape() {
    let sixty_calls = "++++++[->++++++++++<]>[[->+<<;>+<:>]<;>-]+";
    let long_row = ">+".repeat(30);
    insta::assert_snapshot!(report(
        "inuck",
        &format!("{sixty_calls}{long_row}<<"),
        "--dump-memory",
        0
    ));
}

#[test]
fn a_dump_that_will_be_slow_says_so() {
    let warning = |flags: &str, source: &str| {
        let command = format!("build --dump-memory --emit ir -o - {flags} -e {source}");
        Sandbox::new().bfc(&command).exits_with(0).1
    };
    assert!(warning("--dialect inuck", ",[[.-],]").contains("tens of times slower"));
    assert!(warning("--dialect gf", ",[{.-},]").contains("hundreds of times slower"));
    assert_eq!(warning("--dialect inuck", ",[.,]") + &warning("--dialect b -O0", ",[[.-],]"), "");
}

#[test]
fn running_out_of_memory_says_what_grew() {
    let sandbox = Sandbox::new();
    let runaways = [
        ("+[;+]", "the levels grew: the program has reached level "),
        ("+[:+]", "the levels grew: the program has reached level -"),
        ("+[^>;+]", "the levels grew: the program has reached level "),
        ("+[>;+]", "the levels grew, in the loop at 1:2"),
        ("+[^>+]", "the axes grew: the program has turned to axis "),
        ("+[v>+]", "the axes grew: the program has turned to axis -"),
        (",[;,]+[;+[>]+:>+]", "the tapes grew: there are "),
        ("^>^+[>+]", "the extent along axis 2 grew, in the loop at 1:5"),
        (",[^>v,]+[>+]", "the extent along axis 0 or 1 grew"),
    ];
    for ((source, help), backend) in common::on_backends(runaways, 3) {
        let flags = format!("--max-memory 8M --backend {backend}");
        sandbox.build("inuck", source, &flags).run("").fails(1, &[help]);
    }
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
