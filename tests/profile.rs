//! `bfc profile`.

mod common;

use common::{BACKENDS, Outcomes, Sandbox};
use serde_json::Value;

fn report(sandbox: &Sandbox, words: &str, input: &str, status: i32) -> (String, Value) {
    let mut command =
        sandbox.bfc(&format!("profile -q --no-precompute --message-format json {words}"));
    let (output, errors) = command.write_stdin(input).exits_with(status);
    (output, serde_json::from_str(errors.lines().last().unwrap()).unwrap())
}

#[test]
fn the_hot_line_and_its_loops_are_named() {
    let sandbox = Sandbox::new();
    // Each of the forty million iterations depends on the one before.
    sandbox.write("a.gf", "e+w,\n**********\n*********\n[-e^+w]\ne%:");
    for backend in BACKENDS {
        let (output, report) = report(&sandbox, &format!("a.gf --backend {backend}"), "P", 0);
        assert_eq!(output, "1\n");
        let (line, hot_loop) = (&report["lines"][0], &report["loops"][0]);
        assert!(
            line["line"] == 4 && line["text"] == "[-e^+w]" && line["share"].as_f64() > Some(0.9),
            "{line}"
        );
        assert!(
            hot_loop["line"] == 4 && hot_loop["explanation"].as_str().unwrap().contains("repeats")
        );
        assert!(
            report["storage"]["cause"].is_null() && report["peak_memory_bytes"].as_u64() > Some(0)
        );
    }
}

#[test]
fn the_report_is_for_reading_and_tells_solved_loops_from_the_rest() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.bfc("profile");
    let (output, report) =
        command.arg(common::example("ackermann.inuck")).write_stdin("3 9").exits_with(0);
    assert_eq!(output, "4093\n");
    for part in [
        "MiB of memory",
        "hottest lines",
        "11:1     not solved: it repeats",
        "  solved: it ",
        "a sparse line",
    ] {
        assert!(report.contains(part), "{part} is not in\n{report}");
    }
}

#[test]
fn a_slow_storage_is_traced_to_its_command() {
    let sandbox = Sandbox::new();
    let nine_axes = ",[>,]^".repeat(9);
    for (source, name, cause) in [
        (",[-^]>,[>,]\n,[-^]>,.", "turning", "the `^` at 2:4 turns by data"),
        (";>:,[-;v:];>,.:.", "space", "the `v` at 1:8 turns by data"),
        (&nine_axes, "space", "the `>` at 1:51 takes the program past 8 axes"),
    ] {
        let (_, report) = report(sandbox.write("a.inuck", source), "a.inuck", "", 0);
        let storage = &report["storage"];
        assert_eq!(storage["cause"]["text"].as_str().unwrap_or(""), cause, "{source}");
        assert_eq!(storage["name"], name);
    }
}

#[test]
fn a_busy_storage_is_traced_to_the_code_that_keeps_it_so() {
    let sandbox = Sandbox::new();
    let far = ">".repeat(30);
    for (source, cause) in [
        (format!(",[>,]\n,[{far},[^{far}v,],]"), "keeps leaving the cells at hand"),
        (format!(",[>,]\n,[;{far},[;,],]"), "keeps making, enlarging or freeing tapes"),
    ] {
        let input = format!("x\0{}", "xx\0".repeat(200_000));
        let (_, report) = report(sandbox.write("a.inuck", &source), "a.inuck", &input, 0);
        let found = &report["storage"]["cause"];
        assert!(found["line"] == 2 && found["text"].as_str().unwrap().contains(cause), "{report}");
    }
}

#[test]
fn a_loop_in_a_neighbouring_tape_is_seen() {
    let sandbox = Sandbox::new();
    sandbox.write("a.inuck", ",[:>;,[^>,]:<;,]");
    let (_, report) = report(&sandbox, "a.inuck", &"x".repeat(1_000_000), 0);
    let (hot_loop, storage) = (&report["loops"][0], &report["storage"]);
    assert!(hot_loop["column"] == 7 && hot_loop["solved_count"] == 0, "{report}");
    assert_eq!(storage["name"], "space");
    assert_eq!(storage["cause"]["text"], "the `^` at 1:8 turns by data");
}

#[test]
fn an_error_is_followed_by_the_report_and_keeps_its_status() {
    let sandbox = Sandbox::new();
    let (_, report) = report(sandbox.write("a.hdbf", "+[^>+]"), "a.hdbf --max-memory 64M", "", 1);
    assert!(report["storage"]["share"].as_f64() > Some(0.5), "{report}");
    assert!(report["peak_memory_bytes"].as_u64() > Some(32 << 20));
    sandbox.bfc("profile a.hdbf --target wasm32-wasi").fails(2, &["cannot run"]);
}

#[test]
fn loops_are_counted_and_named_by_their_own_axes() {
    let sandbox = Sandbox::new();
    let input = "x".repeat(3_000_000);
    for backend in BACKENDS {
        sandbox.write("a.hdbf", "^^,+[>,+]");
        let (_, report) = report(&sandbox, &format!("a.hdbf --backend {backend}"), &input, 0);
        let hot_loop = &report["loops"][0];
        assert!(hot_loop["entries"] == 1 && hot_loop["iterations"] == input.len(), "{hot_loop}");
        assert_eq!(hot_loop["explanation"], "This loop walks right by 1 on axis +2");
        assert_eq!(hot_loop["is_cold"], false);
    }
}

#[test]
fn a_loop_that_never_goes_round_twice_is_not_said_to_repeat() {
    let sandbox = Sandbox::new();
    // Only the input makes the loop on the second line run once. Its squares take the time.
    sandbox.write("a.gf", format!(",+(e,\n[-e{}w]\nw,+)ee%:", "^+".repeat(200)));
    let (_, report) = report(&sandbox, "a.gf --semantics spec", &"x\x01".repeat(300_000), 0);
    let hot_loop = &report["loops"][0];
    assert!(hot_loop["line"] == 2 && hot_loop["iterations"] == 300_000, "{hot_loop}");
    assert_eq!(hot_loop["explanation"], "This loop runs once each time that it is entered");
}

#[test]
fn hot_code_that_was_compiled_cold_is_pointed_out() {
    let sandbox = Sandbox::new();
    sandbox.write("a.gf", "e+w,\n**********\n*********\n[-e^+w]\ne%:");
    let (_, report) = sandbox.bfc("profile a.gf -O0").write_stdin("A").exits_with(0);
    assert!(report.contains("entries: 1, iterations: 34,078,720"), "{report}");
    assert!(report.contains("compiled as cold code"), "{report}");
}
