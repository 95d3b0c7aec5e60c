//! The limits in `docs/limits.md`, from both sides.

mod common;

use common::{BACKENDS, Outcomes, Sandbox, on_backends, probe, sample, sized};

const RUNAWAYS: [(&str, &str); 10] = [
    ("b", "+.[>+]"),
    ("b", "+.[<<<<<<<<<<<<<<<<<<<<<+]"),
    ("fog", "555:555:555:{v}"),
    ("hdbf", "+.,+[[>]^>V]+[>^>V+]"),
    ("hdbf", "+.[>^>V+]"),
    ("hdbf", "+.[^>+]"),
    ("inuck", "+.[;+]"),
    ("inuck", "+.[:+]"),
    ("inuck", "+.[>;+:]"),
    ("inuck", "+.[^;+]"),
];

fn stops_at_the_limit(flags: &str, run: &str) {
    let sandbox = Sandbox::new();
    for ((extension, source), backend) in on_backends(RUNAWAYS, 7) {
        sandbox.build(extension, source, &format!("--backend {backend} {flags}"));
        let (output, errors) = sandbox.shell(run).exits_with(1);
        assert!(
            output.len() == 1 && errors.contains("--max-memory"),
            "{source}: {output:?} {errors}"
        );
    }
}

#[test]
fn a_runaway_stops_at_max_memory_with_its_output_flushed() {
    stops_at_the_limit("--max-memory 8M", "./program");
    stops_at_the_limit("--max-memory 1M -g", "./program");
}

#[test]
fn a_runaway_stops_cleanly_when_the_system_runs_out_first() {
    stops_at_the_limit("", "ulimit -v 262144; ./program");
}

#[test]
fn a_runaway_on_a_line_is_told_which_way_it_went() {
    let sandbox = Sandbox::new();
    for (extension, source, flags, phrases) in [
        ("b", "+[>+]", "", &["right", "--tape"][..]),
        ("b", "+[<+]", "-g", &["left", "--tape"]),
        ("fog", "{v}", "--backend c", &["down", "--tape"]),
        ("hdbf", "+[<+]", "", &["back, by `<`"]),
    ] {
        sandbox.build(extension, source, &format!("--max-memory 1M {flags}"));
        sandbox.run("").fails(1, phrases);
    }
}

#[test]
fn small_programs_run_in_little_address_space() {
    let sandbox = Sandbox::new();
    for source in [",[.,]", ",[.[>]^>v,]", ",[.;,]", ",[.^>,]"] {
        sandbox.build("inuck", source, "");
        assert_eq!(sandbox.shell("ulimit -v 262144; ./program").write_stdin("ok").succeeds(), "ok");
    }
}

/// Reads two bytes, and leaves their product times 1000 in the cell, with zeros around it.
const COUNT: &str =
    ",>,<[->[->+>+<<]>>[-<<+>>]<<<]>[-]>[-<++++++++++>]<[->++++++++++<]>[-<<++++++++++>>]<<";

#[test]
fn the_line_may_use_nearly_all_of_the_limit_on_either_side() {
    let sandbox = Sandbox::new();
    for (on, back) in [(">", "<"), ("<", ">")] {
        // 900,000 cells of 8 bytes.
        let source = format!("{COUNT}[-[-{on}+{back}]-{on}]+.");
        assert_eq!(
            sandbox.build("inuck", &source, "--max-memory 8M").run([30, 30]).succeeds(),
            "\u{1}"
        );
        sandbox
            .build("inuck", &source, "--max-memory 6M")
            .run([30, 30])
            .fails(1, &["--max-memory"]);
    }
}

#[test]
fn the_line_may_use_nearly_all_of_a_small_address_space_on_either_side() {
    let sandbox = Sandbox::new();
    for ((on, back), flags) in
        [(">", "<"), ("<", ">")].into_iter().flat_map(|way| [(way, ""), (way, "-g -O2")])
    {
        // 7,200,000 cells of 8 bytes are 55 MiB.
        sandbox.build("inuck", format!("{COUNT}[-[-{on}+{back}]-{on}]+."), flags);
        let run = |input: [u8; 2]| {
            sandbox.shell("ulimit -v 65536; ./program").write_stdin(input).output().unwrap()
        };
        assert_eq!(run([80, 90]).succeeds(), "\u{1}");
        run([90, 100]).fails(1, &["the system has no more"]);
    }
}

#[test]
fn a_solved_walk_may_go_far_but_not_past_the_furthest_coordinate() {
    let sandbox = Sandbox::new();
    // It counts on a third axis, and goes out and back by what it reads.
    let source = ",[^>v,]^^>vv,[-[->+<]>]^^<+>vv,[-[-<+>]<]^^<.>vv,[-[->+<]>]^^<.";
    for backend in BACKENDS {
        sandbox.build("inuck", source, &format!("--io numbers --backend {backend}"));
        let run = |distance: u64| sandbox.run(format!("1 0 {distance} {distance} {distance}"));
        assert_eq!(run(1 << 59).succeeds(), "0\n1\n");
        run(1 << 62).fails(1, &["2^60 cells"]);
    }
}

#[test]
fn empty_space_takes_no_memory() {
    let sandbox = Sandbox::new();
    let walks = [
        "[-[->^>v+<^<v]>^>v]",
        "[-[->^>^>vv+<^<^<vv]>^>^>vv]",
        "[-[->+<];>[.]<:>]",
        "[-[-^>+<v]^>v-[->+<]>]",
        "[-[-^>+<v]^>v]>,[-^]",
    ];
    for walk in walks {
        sandbox.build("inuck", format!("{COUNT}{walk}+."), "--max-memory 1M");
        assert_eq!(sandbox.run([30, 30]).succeeds(), "\u{1}", "{walk}");
    }
}

#[test]
fn a_walk_round_the_whole_border_needs_little_memory() {
    // 29,999 in binary, by doubling.
    let length: String =
        format!("{:b}", 29_999).chars().map(|bit| if bit == '1' { "*+" } else { "*" }).collect();
    let side = |(on, back): (char, char)| format!("{length}[-[-{on}+{back}]+{on}]\n");
    let border = [('e', 'w'), ('n', 's'), ('w', 'e')].map(side).concat() + &"s+".repeat(29_999);
    let sandbox = Sandbox::new();
    for backend in sample(BACKENDS, 2) {
        sandbox.build(
            "gf",
            format!(",+{border}.\ns"),
            &format!("--allow-nesting --max-memory 16M --backend {backend}"),
        );
        let (output, errors) = sandbox.run("").exits_with(1);
        assert!(output == "2" && errors.contains("program.gf:5:1"), "{output} {errors}");
    }
}

#[test]
fn nesting_works_up_to_its_limit() {
    let sandbox = Sandbox::new();
    let nested = |open: &str, close: &str, depth: usize| {
        format!(",{}.{}", open.repeat(depth), close.repeat(depth))
    };
    let programs = [
        ("b", nested("[>+", "<-]", 20_000), 1, "\u{1}"),
        ("inuck", nested("[;,", ":]", 10_000), 0, ""),
        ("gf", nested("{e+", "w-}", 10_000), 1, "1"),
    ];
    for ((extension, source, input, output), backend) in on_backends(programs, 3) {
        sandbox.build(extension, source, &format!("--allow-nesting --backend {backend}"));
        assert_eq!(sandbox.run([input]).succeeds(), output);
    }
    if let Some(clang) = common::tool(common::CLANGS, probe::COMPILER) {
        sandbox.build("b", nested("[>+", "<-]", 1_000), "--emit c");
        assert_eq!(
            sandbox.shell(&format!("{clang} program.c; ./a.out")).write_stdin([1]).succeeds(),
            "\u{1}"
        );
    }
    sandbox.write("program.b", nested("[", "]", 1_000_000));
    sandbox.bfc("build program.b").fails(1, &["1:20002", "the limit is 20000 levels"]);
}

#[test]
fn sources_work_up_to_their_limit() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox
            .build("b", format!(",{}.", "+>-<".repeat(sized(1, 256) << 16)), "")
            .run("x")
            .succeeds(),
        "x"
    );
    sandbox.bfc("build --dialect brainfuck /dev/zero").fails(1, &["the limit is 512 MiB"]);
}

#[test]
fn a_megabyte_of_generated_code_is_split_into_small_functions() {
    let sandbox = Sandbox::new();
    let source = format!(
        ",[{}.[-]]",
        "[->+>+<<]>>[-<<+>>]<[-<->]<>>>>,[.[-]]<<<<  ".repeat(sized(3_000, 24_000))
    );
    assert_eq!(sandbox.build("b", &source, "").run("ab").succeeds(), "b\0");
    let c = sandbox.bfc("build program.b --emit c -o -").succeeds();
    let longest = c.split("\n}\n").map(|function| function.lines().count()).max().unwrap();
    assert!(longest < 2_000, "{longest} lines");
}

#[test]
fn building_takes_little_memory_however_far_the_program_goes() {
    let sandbox = Sandbox::new();
    // Each step on axis 1 carries the counter 30,000 cells along axis 0, and the walk back, in another
    // plane, is on axis 1 alone.
    let (on, back) = (">".repeat(30_000), "<".repeat(30_000));
    let count = format!(">{0}[-<{0}>]<", "+".repeat(150));
    let out = format!("+^>v{count}[-[-^>v{on}+{back}^<v]^>v{on}]");
    let long_row = format!("{out}^^>vv{count}[-[-^<v+^>v]^<v]^<^<vv+.");
    for source in sample([long_row.as_str(), "+[>+]", "+[^>+]", "+[;+]", "+[.]"], 3) {
        sandbox.write("program.inuck", source);
        // One arena, because each of glibc's takes 64 MiB of address space. LLVM's library takes 200.
        sandbox
            .shell("ulimit -v 524288; MALLOC_ARENA_MAX=1 bfc build program.inuck --emit c")
            .succeeds();
    }
    assert_eq!(sandbox.build("inuck", &long_row, "").run("").succeeds(), "\u{1}");
}

#[test]
fn small_sources_that_invite_a_slow_build_take_little_memory() {
    let zero_test = ">+<[>-]>[->>".repeat(20) + "+<]" + &"<<<]".repeat(20);
    let sources = [
        ("b", format!(",>{}{}[->{zero_test}.", ",>>>".repeat(20), "<".repeat(61))),
        ("hdbf", format!(",[>],{}{}", "[-^>,".repeat(1000), "<V]".repeat(1000))),
        ("hdbf", format!(",[>]{}.", ">+<[>-]>[->>+<]^>,".repeat(sized(400, 4000)))),
    ];
    let sandbox = Sandbox::new();
    for (extension, source) in sources {
        sandbox.write(format!("program.{extension}"), source);
        let build = format!("MALLOC_ARENA_MAX=1 bfc build program.{extension} --emit c");
        sandbox.shell(&format!("ulimit -v 524288; {build}")).succeeds();
    }
}

#[test]
fn the_optimising_compiler_gets_a_bounded_part_of_any_program() {
    let spy = r#"#!/bin/sh
        for word; do case $word in */unit*.c) cat "$word" >> "$(dirname "$0")/optimised";; esac; done
        exec cc "$@""#;
    let sandbox = Sandbox::new();
    sandbox.write("spy", spy).shell("chmod +x spy").succeeds();
    let machines = ["", "--tape 30000", "--tape 30000 --wrap-tape", "--overflow error"];
    let programs =
        [">[-]", ">[-]<<[-]>>", "+>", ">.", ">[.-]"].map(|it| machines.map(|flags| (it, flags)));
    for (part, flags) in sample(programs.concat(), 19) {
        let source = format!(",[>,]{}", part.repeat(9000));
        sandbox.write("optimised", "").build(
            "b",
            source,
            &format!("--backend c --cc ./spy {flags}"),
        );
        let bytes = sandbox.read("optimised").len();
        assert!(bytes < 300_000, "{bytes} bytes of C for {part} {flags}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_line_grows_both_ways_where_mmap_takes_no_hints() {
    let sandbox = Sandbox::new();
    sandbox.write("no_hints.c", include_str!("data/no_hints.c"));
    sandbox.shell("cc -shared -fPIC no_hints.c -o no_hints.so -ldl").succeeds();
    for (walk, flags, limit) in [
        ("[-[->^>v+<^<v]>^>v]", "--max-memory 1M", ""),
        ("[-[-<^<v+>^>v]<^<v]", "--max-memory 1M", ""),
        ("[-[-<+>]+<]", "", "ulimit -v 65536;"),
    ] {
        sandbox.build("inuck", format!("{COUNT}{walk}+."), flags);
        let mut run = sandbox.shell(&format!("{limit} LD_PRELOAD=$PWD/no_hints.so ./program"));
        assert_eq!(run.write_stdin([30, 30]).succeeds(), "\u{1}", "{walk}");
    }
}
