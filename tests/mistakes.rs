//! What a new user is likely to type.

mod common;

use common::{Outcomes, Sandbox};

#[test]
fn every_mistake_is_explained() {
    let sandbox = Sandbox::new();
    sandbox.write("a.b", "+.").write("b.b", "-.").write("a.fog", "5").write("a.gf", "+.");
    sandbox.write("script", "#!/usr/bin/env -S bfc run --eof never\n").bfc("build a.b").succeeds();
    let commands = [
        "hello.b",
        "compile a.b",
        "build a.b --emit wasm",
        "run +++[>+<-].",
        "run nothing",
        "run nothing.b",
        "run a",
        "run b",
        "run a.b -o a",
        "debug a.b -O2",
        "check --input in a.b",
        "run -e +",
        "run a.b --input nothing",
        "run script",
        "text Hi",
        "build a.b -o b.b",
        "build a.b -o nodir/x",
        "build a.b -o x.c",
        "build a.b -o x.wasm",
        "build a.b --emit c -o x.ll",
        "run a.gf --tape 9",
        "run a.gf --io bytes",
        "run a.fog --overflow wrap",
        "run a.b --wrap-tape",
        "run a.b --tape 0",
        "run a.b --io utf8",
        "run a.b --encoding klingon",
        "run -q --dialect bf --tape 2 -e ,>>",
        "run -q --dialect bf --overflow error -e ,-",
        "run -q --dialect bf --io numbers --inline-input -e ,!x",
    ];
    let transcript = commands.map(|command| {
        let output = sandbox.bfc(command).output().unwrap();
        let status = output.status.code().unwrap();
        format!("$ bfc {command}\n{}status {status}\n", String::from_utf8_lossy(&output.stderr))
    });
    insta::assert_snapshot!(transcript.join("\n"));
    assert_eq!(sandbox.read("b.b"), b"-.");
}

#[test]
fn other_spellings_work() {
    let sandbox = Sandbox::new();
    sandbox.write("eof.brainfuck", "+,.").write("eof", "+,.");
    for (flags, expected) in [
        ("eof.brainfuck --eof 0 -O3", 0),
        ("eof.brainfuck --eof -1", 255),
        ("eof --dialect bf", 0),
        ("eof --dialect HDBF", 255),
        ("eof --dialect B", 0),
    ] {
        assert_eq!(
            sandbox.bfc(&format!("run {flags}")).output().unwrap().stdout,
            [expected],
            "{flags}"
        );
    }
    sandbox.bfc("text Hi -o t.gf").succeeds();
    assert_eq!(sandbox.bfc("run t.gf").succeeds(), "Hi");
}

#[test]
fn an_executable_with_the_name_of_a_source_can_be_rebuilt() {
    let sandbox = Sandbox::new();
    sandbox.write("a.b", "+.").shell("bfc build a.b -o out.b; bfc build a.b -o out.b").succeeds();
}

#[test]
fn a_script_means_the_same_however_it_is_started() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "sum",
        "#!/usr/bin/env -S bfc run -q --dialect bf --io numbers --inline-input\n,>,[-<+>]<.!40 ",
    );
    for start in ["./sum", "bfc run sum", "bfc check sum; bfc build sum -o built; ./built"] {
        assert_eq!(
            sandbox.shell(&format!("chmod +x sum; {start}")).write_stdin("2").succeeds(),
            "42\n"
        );
    }
}

#[test]
fn inline_input_is_as_it_was_saved() {
    let sandbox = Sandbox::new();
    let utf16 = Vec::from_iter("\u{FEFF},[.,]!é\r\n".encode_utf16().flat_map(u16::to_le_bytes));
    for (source, expected) in
        [(&b"\xE9,[.,]!\xE9\r\n"[..], &b"\xE9\r\n"[..]), (&utf16, "é\r\n".as_bytes())]
    {
        assert_eq!(sandbox.build("b", source, "--inline-input").run("").stdout, expected);
    }
}

#[test]
fn a_source_that_text_replaces_is_kept() {
    let sandbox = Sandbox::new();
    sandbox.write("a.b", "mine").bfc("text Hi -o a.b").fails(0, &["replaces", "a.b.~1~"]);
    assert_eq!(sandbox.bfc("text Hi -o a.b").exits_with(0).1, "");
    sandbox.bfc("build --dialect bf -e + --emit c -o a.b").fails(0, &["a.b.~2~"]);
    assert_eq!(sandbox.read("a.b.~1~"), b"mine");
    assert_eq!(sandbox.bfc("run --dialect bf a.b.~2~").succeeds(), "Hi");
}

#[test]
fn run_takes_its_input_from_a_file() {
    let sandbox = Sandbox::new();
    sandbox.write("cat.b", ",[.,]").write("in", "file");
    // The second run is from the cache.
    for (flags, expected) in [("in", "file"), ("in", "file"), ("-", "pipe")] {
        let mut run = sandbox.bfc(&format!("run cat.b --input {flags}"));
        assert_eq!(run.write_stdin("pipe").succeeds(), expected);
    }
}
