//! The ways in which optimising Brainfuck compilers are known to go wrong, each with its right value.

mod common;

use std::time::Duration;

use common::{BACKENDS, Outcomes, Sandbox, on_backends, probe, sample};

/// Wraps Brainfuck so that it runs on each kind of storage: a line, a window, a tree of windows and
/// the general space. Each wrapper reads one zero byte first.
const STORAGES: [&str; 4] = [",", ",[[>]^>v]", ",[;[>]:]", ",[^>]"];

/// The same Brainfuck on every storage and back end, and in Geofuck.
fn each_build(source: &str, flags: &str, mut check: impl FnMut(&Sandbox, bool)) {
    let sandbox = Sandbox::new();
    let mut programs = Vec::from(STORAGES.map(|storage| ("inuck", format!("{storage}{source}"))));
    programs.push(("gf", format!("nee,{}", source.replace('>', "e").replace('<', "w"))));
    for ((extension, source), backend) in on_backends(programs, 5) {
        let flags = format!("--backend {backend} --allow-nesting {flags}");
        println!("{source} {flags}");
        check(sandbox.build(extension, source, &flags), extension == "gf");
    }
}

/// The values written must be below 10, which Geofuck writes as digits.
fn gives(source: &str, flags: &str, input: &[u8], values: &[u8]) {
    each_build(source, flags, |sandbox, writes_digits| {
        let expected: Vec<u8> =
            values.iter().map(|value| if writes_digits { b'0' + value } else { *value }).collect();
        assert_eq!(sandbox.run([&[0], input].concat()).succeeds().as_bytes(), expected);
    });
}

#[test]
fn a_skipped_loop_touches_nothing() {
    gives(">+++<,[->[-]+<]>.", "", &[0], &[3]);
    gives(
        &format!(",[-{0}+{1}]+.", "<".repeat(200_000), ">".repeat(200_000)),
        "--max-memory 1K",
        &[0],
        &[1],
    );
    let sandbox = Sandbox::new();
    for backend in BACKENDS {
        sandbox.build("gf", ",[-e[-s+n]w].", &format!("--allow-nesting --backend {backend}"));
        assert_eq!(sandbox.run([2]).succeeds(), "0");
        // Creating the inner tape would be harmless, but selecting its axis would not.
        assert_eq!(
            sandbox
                .build("inuck", ",[-;^:];>+<^>.", &format!("--backend {backend}"))
                .run([0])
                .succeeds(),
            "\0"
        );
    }
}

#[test]
fn an_even_step_ends_only_where_it_really_does() {
    gives(",[-->+<]>.", "--cell-bits 8", &[10], &[5]);
    // 2 - 6n is 0 modulo 256 first at n = 43.
    gives(&format!(",[------>+<]>{}.", "-".repeat(40)), "--cell-bits 8", &[2], &[3]);
}

#[test]
fn an_endless_loop_never_ends() {
    let never_ends = |sandbox: &Sandbox, input: &[u8]| {
        let run = sandbox
            .command(sandbox.path("program"))
            .write_stdin(input)
            .timeout(Duration::from_millis(150))
            .output()
            .unwrap();
        assert_eq!(run.status.code(), None);
    };
    for source in sample([",[]", ",[-->+<]", ",[>+<]", "+[[-]+]", ",[>[-]<]"], 2) {
        each_build(source, "", |sandbox, _| never_ends(sandbox, &[0, 1]));
    }
    let sandbox = Sandbox::new();
    for backend in BACKENDS {
        never_ends(sandbox.build("fog", "{5555555v5^}", &format!("--backend {backend}")), &[]);
    }
    if let Some(clang) = common::tool(common::CLANGS, probe::COMPILER) {
        never_ends(sandbox.build("b", ",[-->+<]", &format!("--backend c --cc {clang}")), &[1]);
    }
}

#[test]
fn products_wrap_at_the_cell_width() {
    // 128 squared n times is 2 to the power 14, 28, 56, 112. The program writes whether each is nonzero.
    let square = "[->+>+<<]>[->[-<<+>>>+<]>[-<+>]<<]>[-]<<";
    let report = "[->+>+<<]>[-<+>]>[[-]<+>]<.[-]<";
    let source = format!(",{}", format!("{square}{report}").repeat(4));
    for (bits, nonzero) in
        [(8, [0, 0, 0, 0]), (16, [1, 0, 0, 0]), (32, [1, 1, 0, 0]), (64, [1, 1, 1, 0])]
    {
        gives(&source, &format!("--cell-bits {bits}"), &[128], &nonzero);
    }
    // Two 16-bit cells overflow a C `int`.
    gives(&format!(",-{square}."), "--cell-bits 16", &[0], &[1]);
}

#[test]
fn programs_may_begin_and_end_with_anything() {
    let sandbox = Sandbox::new();
    let programs = [
        ("inuck", "+ < ^ ; : , [] [-] [>] [[]] +[-] ,[>] ,[->+<] ,[-;+:]"),
        ("gf", "n * / {} () {-+} +(-)"),
        ("fog", "^ 5 {5} ;"),
    ];
    for (extension, sources) in programs {
        for (source, backend) in on_backends(sources.split(' '), 3) {
            assert_eq!(
                sandbox
                    .build(extension, source, &format!("--no-precompute --backend {backend}"))
                    .run("")
                    .succeeds(),
                "",
                "{source}"
            );
        }
    }
}

#[test]
fn the_end_of_input_is_the_same_every_time() {
    for (rule, values) in
        [("zero", [8, 1, 1, 1]), ("minus-one", [8, 0, 0, 0]), ("unchanged", [8, 9, 1, 2])]
    {
        gives(",+.,+.>,+.,+.", &format!("--eof {rule}"), &[7], &values);
    }
    let sandbox = Sandbox::new();
    for backend in BACKENDS {
        for (flags, sevenits) in
            [("", "4666666"), ("--semantics original", "401301301301301301301")]
        {
            sandbox.build(
                "fog",
                format!("{}{}{}", ";".repeat(7), "^".repeat(sevenits.len()), ":".repeat(7)),
                &format!("--sevenits digits --backend {backend} {flags}"),
            );
            assert_eq!(sandbox.run("4").succeeds(), sevenits);
        }
    }
}

#[test]
fn a_loop_that_names_many_axes_keeps_its_margins() {
    let sandbox = Sandbox::new();
    for (axes, backend) in on_backends([60, 66, 200], 5) {
        let lanes = format!("^{}V{}", "^>+<".repeat(axes), "V".repeat(axes));
        let source = format!(",[^>V,],[^>>>V,^<<<V{lanes},][>]>,[>]<^>>>V.");
        for level in ["-O1", "-O2"] {
            sandbox.build("hdbf", &source, &format!("--backend {backend} {level}"));
            assert_eq!(sandbox.run(*b"\0\x01A\0\0").succeeds(), "A", "{axes} axes");
        }
    }
}

#[test]
fn precomputation_may_stop_between_setting_the_local_and_its_use() {
    let source =
        ">{4001}+[.-<+>]<{4001}+{9000}[->{3000}[>{1000}]+[<{1000}]<{2000}]>{9000000}>{8000}.";
    let sandbox = Sandbox::new();
    for backend in BACKENDS {
        sandbox.build("bpk", source, &format!("--cell-bits 16 --backend {backend}"));
        assert_eq!(sandbox.run("").succeeds().as_bytes(), [1, 0]);
    }
}

#[test]
fn a_later_iteration_along_a_trail_fails_at_the_step_that_leaves() {
    let late_start = ">>,>>+>+<[-<<<>>>>>>[>>><]+[<<]<]>>>.";
    let on_grid = late_start.replace('>', "e").replace('<', "w");
    let programs = [
        ("b", late_start, "--tape 100", "1:14"),
        ("gf", &on_grid, "--allow-nesting", "1:14"),
        ("b", ",[->>[>><]+[>><<<]<]", "--tape 6", "1:14"),
        ("b", ",[->>[>]+[<]<]", "--tape 4", "1:7"),
    ];
    let sandbox = Sandbox::new();
    for ((extension, source, flags, place), backend) in on_backends(programs, 1) {
        sandbox.build(extension, source, &format!("{flags} --backend {backend}"));
        sandbox.run([3]).fails(1, &[&format!("program.{extension}:{place}: error")]);
    }
}

/// The sum that one iteration hands on is not in memory yet, even if the next adds nothing to it.
#[test]
fn a_value_that_is_handed_on_is_stored_though_nothing_is_added_to_it() {
    let source = ";,>,>,<<[-[->>>+>>>+>>+>>+<<<<<<<<<<]>>>>+<<<]>.:.";
    let sandbox = Sandbox::new();
    for backend in BACKENDS {
        sandbox.build("inuck", source, &format!("--backend {backend}"));
        assert_eq!(sandbox.run([1, 1, 1]).succeeds().as_bytes(), [1, 3]);
    }
}

#[test]
fn a_long_scan_finds_the_end_of_a_row_of_bytes_in_wider_cells() {
    let row = "abcdefghijklmnopqrstuvwxyz".repeat(8);
    for bits in [16, 32, 64] {
        each_build(",[>,]<[<]>.", &format!("--cell-bits {bits} --eof zero"), |sandbox, _| {
            for length in [1, 30, 63, 64, 65, 200] {
                assert_eq!(sandbox.run(format!("\0{}", &row[..length])).succeeds(), "a");
            }
        });
    }
}

/// The packet goes out so far that it comes up behind the cells where it started.
#[test]
fn a_trip_may_go_all_the_way_round_a_circle() {
    let out = "[>>>[-<<<<+>>>>]<[->+<]<[->+<]<[->+<]>->+<]";
    let back = "[<[-<+>]>[-<+>]>[-<+>]<<<<[->>>>+<<<<]>>-]";
    let sandbox = Sandbox::new();
    for backend in BACKENDS {
        let flags = format!("--tape 200 --wrap-tape --backend {backend}");
        sandbox.build("b", format!(">>>>+<<<,{out}>>>.<<{back}"), &flags);
        assert_eq!(sandbox.run([196]).succeeds().as_bytes(), [1]);
    }
}
