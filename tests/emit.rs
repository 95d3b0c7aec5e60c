//! What `--emit` makes, given to the tools that users would give it to.

mod common;

use common::programs::{each_gives_its_output, programs};
use common::{BACKENDS, CLANGS, Outcomes, Sandbox, example, probe, tool};

#[test]
fn c_is_clean_under_gcc_and_clang() {
    for cc in [Some("gcc".into()), tool(CLANGS, probe::COMPILER)].into_iter().flatten() {
        each_gives_its_output(&format!(
            "BUILD --emit c; {cc} -std=c11 -O2 -Wall -Wextra -Werror -pedantic program.c; ./a.out"
        ));
    }
}

#[test]
fn c_with_both_hot_and_cold_functions_is_clean() {
    let sandbox = Sandbox::new();
    sandbox.build(
        "hdbf",
        format!(",[.>^>V,]{}", "^>V>,[.[-]]".repeat(1000)),
        "--eof zero --emit c",
    );
    let c = String::from_utf8(sandbox.read("program.c")).unwrap();
    assert!(c.contains("static COLD") && c.contains("static APART cell"));
    for cc in [Some("gcc".into()), tool(CLANGS, probe::COMPILER)].into_iter().flatten() {
        let script = format!("{cc} -std=c11 -O2 -Wall -Wextra -Werror program.c; ./a.out");
        assert_eq!(sandbox.shell(&script).write_stdin("ok").succeeds(), "ok");
    }
}

#[test]
fn c_needs_no_posix() {
    each_gives_its_output(
        "BUILD --emit c; cc -std=c11 -O2 -Wall -Wextra -Werror -DBF_STANDARD_C program.c; ./a.out",
    );
}

#[test]
fn c_compiles_with_tcc() {
    if tool(&["tcc"], probe::COMPILER).is_some() {
        each_gives_its_output("BUILD --emit c; tcc -Werror program.c -o program; ./program");
        each_gives_its_output("BUILD --cc tcc; ./program");
        each_gives_its_output("ln -s $(which tcc) cc; PATH=$PWD:$PATH BUILD; ./program");
        each_gives_its_output("echo 'exec tcc \"$@\"' > cc; BUILD --cc 'sh cc'; ./program");
    }
}

#[test]
fn c_compiles_with_mingw() {
    let Some(cc) = tool(&["x86_64-w64-mingw32-gcc"], probe::COMPILER) else { return };
    for (sandbox, build, ..) in programs() {
        sandbox
            .shell(&format!("{build} --emit c; {cc} -std=c11 -O2 -Wall -Wextra -Werror program.c"))
            .succeeds();
        assert!(sandbox.read("a.exe").starts_with(b"MZ"));
    }
}

#[test]
fn c_has_only_the_parts_that_it_needs() {
    let parts = |name: &str| {
        let c = Sandbox::new().bfc("build --emit c -o -").arg(example(name)).succeeds();
        c.lines()
            .filter_map(|line| line.strip_prefix("/* ---- ")?.strip_suffix(".c ---- */"))
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(parts("hello.inuck"), "ending output signals transfer");
    assert_eq!(
        parts("length.b"),
        "ending guarded_line input line output pages signals state transfer"
    );
}

/// All but the runtime.
fn own_code(c: &str) -> String {
    let helpers = c.find("/* ---- The program's inline").map_or("", |start| &c[start..]);
    format!("{}{}", c.split_once("/* ---- The runtime ---- */").unwrap().0, helpers.trim_end())
}

#[test]
fn c_is_readable_in_each_storage() {
    let programs = [
        ("line", "b", ",[[->+++<]>.>,]<[.<<]"),
        ("window", "hdbf", ",[ a row at a time\n  [>,]\n  ^>V,\n]"),
        ("tapes", "inuck", ",[ count the rest of each word\n  ;[>],[>,]:\n  .>,\n]"),
        ("visits", "inuck", ">,[ push each byte\n  [-<;+:>]<;>:>,\n]<;<.<."),
        ("turning", "hdbf", ",[ turn at each byte\n  ^>[-<+>],\n]"),
        ("space", "inuck", ",[ turn and go down\n  ^>;,\n]"),
        ("nothing", "b", "++++++++[>+++++++++<-]>.+."),
    ];
    for (storage, extension, source) in programs {
        let c = Sandbox::new().build(extension, source, "--emit c").read("program.c");
        insta::assert_snapshot!(storage, own_code(&String::from_utf8(c).unwrap()));
    }
}

#[test]
fn a_short_program_makes_short_c() {
    let c = Sandbox::new().bfc("build --emit c -o -").arg(example("distinct.inuck")).succeeds();
    let program = c.split("/* ---- The ").nth(1).unwrap();
    assert!(program.starts_with("program") && program.lines().count() <= 120, "{program}");
    for switch in ["BF_THRESHOLD", "BF_TINY", "BF_WEAK", "ifdef BF_LIBRARY"] {
        assert!(!c.contains(switch), "{switch}");
    }
}

#[test]
fn the_plain_reading_of_three_examples() {
    for name in ["distinct.inuck", "transpose.hdbf", "length.b"] {
        let sandbox = Sandbox::new();
        sandbox.write(name, std::fs::read(example(name)).unwrap());
        let c = own_code(&sandbox.bfc(&format!("build {name} -O1 --emit c -o -")).succeeds());
        assert!(!c.contains("ODDS"), "{c}");
        insta::assert_snapshot!(name, c);
    }
}

#[test]
#[cfg(feature = "llvm")]
fn llvm_ir_has_names() {
    let ir = Sandbox::new().bfc("build --emit llvm -o -").arg(example("distinct.inuck")).succeeds();
    assert!(ir.contains("@run_distinct(") && ir.contains("\nloop") && ir.contains("%cell"), "{ir}");
    assert!(
        !ir.split('%').skip(1).any(|name| name.starts_with(|it: char| it.is_ascii_digit())),
        "{ir}"
    );
}

#[test]
fn no_source_line_can_break_out_of_its_comment() {
    let sandbox = Sandbox::new();
    sandbox.build("b", ", */ /* ??/\n. /*/ \\\n, \u{202e}\r\0 ???/\n. *\\", "--emit c");
    let script = "cc -std=c11 -Wall -Wextra -Werror program.c; ./a.out";
    assert_eq!(sandbox.shell(script).write_stdin("ok").succeeds(), "ok");
}

#[test]
#[cfg(feature = "llvm")]
fn llvm_ir_builds_with_clang_and_with_llc() {
    let version = Sandbox::new().bfc("--version").succeeds();
    let major = version.trim_end().trim_end_matches(')').rsplit(' ').next().unwrap();
    let emit = "BUILD --emit llvm; bfc runtime -o runtime.c";
    if let Some(clang) = tool(&[&format!("clang-{major}"), "clang-19"], probe::COMPILER) {
        each_gives_its_output(&format!("{emit}; {clang} -w program.ll runtime.c; ./a.out"));
    }
    if let Some(llc) = tool(&[&format!("llc-{major}")], probe::IR_COMPILER) {
        each_gives_its_output(&format!(
            "{emit}; {llc} -relocation-model=pic program.ll; cc program.s runtime.c; ./a.out"
        ));
    }
}

#[test]
#[cfg(feature = "llvm")]
fn code_without_checks_never_meets_a_line_without_guard_pages() {
    let sandbox = Sandbox::new();
    sandbox.build("b", ",[>,]<[<]>[.>]", "--emit asm").bfc("runtime -o runtime.c").succeeds();
    sandbox.shell("cc -DBF_CHECKED_LINE program.s runtime.c -o program").succeeds();
    let text = "long".repeat(1 << 20);
    assert!(sandbox.run(text.clone()).succeeds() == text);
    sandbox
        .shell("cc -DBF_STANDARD_C program.s runtime.c")
        .fails(1, &["bf_line_open_with_guard_pages"]);
}

#[test]
fn objects_and_assembly_link() {
    for backend in BACKENDS {
        each_gives_its_output(&format!(
            "BUILD --backend {backend} --emit obj; cc program.o; ./a.out"
        ));
        each_gives_its_output(&format!(
            "BUILD --backend {backend} --emit asm; bfc runtime > runtime.c; cc program.s runtime.c; ./a.out"
        ));
    }
}

#[test]
fn code_for_this_processor_runs_here() {
    for backend in BACKENDS {
        each_gives_its_output(&format!("BUILD --backend {backend} --cpu native; ./program"));
    }
}

#[test]
fn an_executable_needs_only_libc_or_nothing() {
    let sandbox = Sandbox::new();
    for backend in BACKENDS {
        let needs = |flags: &str| {
            assert_eq!(
                sandbox
                    .build("b", ">,[>,]<[<]>[.>]", &format!("--backend {backend} {flags}"))
                    .run("ok")
                    .succeeds(),
                "ok"
            );
            sandbox.shell("readelf -d program | grep -o 'lib.*so' || true; nm program 2>/dev/null | grep -c ' main$' || true").succeeds()
        };
        assert_eq!(needs("").replace("library: [", ""), "libc.so\n1\n");
        assert_eq!(needs("--static --strip"), "0\n");
    }
}
