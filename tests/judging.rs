//! The flags for those who run other people's programs.

mod common;

use common::emulators::Emulator;
use common::{BACKENDS, Outcomes, Sandbox, on_backends};

/// Each writes a `1` and then never ends.
const ENDLESS: [(&str, &str, &str); 6] = [
    ("b", "+++++++[>+++++++<-]>.[]", ""),
    ("b", ",.[>+>+<<]", "-O0"),
    ("b", ",.>+[[>]+]", "--tape 100 --wrap-tape"),
    ("hdbf", ",.[^>+<V]", "--dump-memory"),
    ("inuck", ",.[>;+:<]", "--no-precompute"),
    ("gf", ",.[]", ""),
];

#[test]
fn a_time_limit_stops_an_endless_program_and_keeps_its_output() {
    let sandbox = Sandbox::new();
    for ((extension, source, flags), backend) in on_backends(ENDLESS, 1) {
        sandbox.build(extension, source, &format!("--backend {backend} {flags} --time-limit 0.05"));
        let (output, errors) = sandbox.run("1\n").exits_with(3);
        assert!(output == "1" && errors.contains("--time-limit"), "{source}: {output} {errors}");
    }
}

#[test]
fn a_time_limit_holds_without_signals() {
    let (sandbox, source) = (Sandbox::new(), ",.[>+<]");
    sandbox.build("b", source, "--emit c --time-limit 0.05");
    let script = "cc -std=c11 -O2 -Wall -Wextra -Werror -DBF_STANDARD_C program.c; ./a.out";
    assert_eq!(sandbox.shell(script).write_stdin("1").exits_with(3).0, "1");
    for emulator in Emulator::ALL.into_iter().filter(|emulator| emulator.is_ready()) {
        sandbox.build("b", source, &format!("--target {} --time-limit 0.05", emulator.target()));
        assert_eq!(sandbox.emulate(emulator, "1").exits_with(3).0, "1", "{emulator:?}");
    }
}

#[test]
fn waiting_for_input_takes_none_of_the_time() {
    let script = "(sleep 1.5; echo x) | bfc run --dialect b -e ',.' --time-limit 0.2";
    assert_eq!(Sandbox::new().shell(script).succeeds(), "x");
}

#[test]
fn output_is_cut_at_exactly_its_limit() {
    let sandbox = Sandbox::new();
    for backend in BACKENDS {
        for limit in [1, 65_535, 65_536, 200_000] {
            sandbox.build(
                "b",
                ",[.,]",
                &format!("--backend {backend} --eof 0 --max-output {limit}"),
            );
            assert_eq!(sandbox.run("x".repeat(limit)).succeeds().len(), limit);
            let (output, errors) = sandbox.run("x".repeat(limit + 1)).exits_with(4);
            assert!(output.len() == limit && errors.contains("--max-output"), "{errors}");
        }
    }
}

#[test]
fn the_limit_on_output_comes_before_whatever_follows_it() {
    let sandbox = Sandbox::new();
    // The text is precomputed, or is followed by a hang or an error.
    for (ending, flags) in [("", ""), ("[]", ""), ("<<", "--tape 5"), (",[>+]", "--dump-memory")] {
        let source = format!("+++++++[>+++++++<-]>.+.+.+.{ending}");
        sandbox.build("b", source, &format!("--max-output 3 {flags}"));
        let (output, errors) = sandbox.run("").exits_with(4);
        assert!(output == "123" && errors.matches("error").count() == 1, "{errors}");
    }
}

#[test]
fn a_limit_must_be_positive() {
    for flag in ["--time-limit=0", "--time-limit=-1", "--time-limit=nan", "--max-output=0"] {
        Sandbox::new()
            .bfc(&format!("run --dialect b -e + {flag}"))
            .fails(2, &["expected a positive"]);
    }
}

#[test]
fn the_flags_of_a_first_line_can_be_ignored() {
    let sandbox = Sandbox::new();
    sandbox.write("a.b", "#!/usr/bin/env -S bfc run --io numbers\n+++++++[>+++++++<-]>.");
    assert_eq!(sandbox.bfc("run a.b").succeeds().trim(), "49");
    assert_eq!(sandbox.bfc("run a.b --ignore-shebang").succeeds(), "1");
    sandbox.write("a.b", "#!/usr/bin/env -S bfc run --cell-bits 7\n+");
    sandbox.bfc("check a.b --ignore-shebang").succeeds();
}
