//! Small programs with known results, for each way of building and running.

use super::{Outcomes, Sandbox, example, sample};

/// Between them, these use every part of the runtime. Each is a file, flags, input and output.
pub fn programs() -> Vec<(Sandbox, String, &'static str, &'static str)> {
    let text = |name: &str| std::fs::read_to_string(example(name)).unwrap();
    let programs = [
        ("b", String::new(), "", "", ""),
        ("b", text("length.b"), "", "four", "004\n"),
        (
            "b",
            ">>,[>>,]<<[<<]>>[+>>]<<[<<]>>[.>>]".into(),
            "--cell-bits 16",
            "abcdefghijklmnopqrstuvwxyabcdefghijklmnopqrstuvwxy",
            "bcdefghijklmnopqrstuvwxyzbcdefghijklmnopqrstuvwxyz",
        ),
        ("b", ">,[>,]<[<]>[.>]".into(), "-g", "checked line", "checked line"),
        ("hdbf", text("transpose.hdbf"), "", "ab\ncd\n", "ac\nbd\n"),
        ("hdbf", ",[-^]>+#".into(), "--debug --dump-memory", "\u{2}", "{(0,0,1)=1}\n"),
        ("inuck", ",[-^;]>+:.#".into(), "--debug", "\u{1}", "\u{1}{(0)=1}\n"),
        ("hdbf", ",[^>V,]<+#".into(), "--debug --eof zero", "ab", "{(-1,2)=1}\n"),
        (
            "b",
            ",<<+#>>[.>]".into(),
            "--debug --tape 3 --wrap-tape --io utf8 --cell-bits 32",
            "é",
            "{(1)=1}\né\u{1}",
        ),
        (
            "b",
            ",>,[-<+>]<.!20,".into(),
            "--tape 2 --overflow error --io numbers --inline-input --raw-input",
            "22",
            "42\n",
        ),
        ("b", ",>,#".into(), "--debug", "ab", "{(1)=98}\n"),
        ("inuck", text("distinct.inuck"), "", "abca", "***\n"),
        ("gf", text("cat.gf") + "+,+[s]", "", "line\n", "line\n"),
        ("fog", text("cat.fog") + "vvv;^vv{^}", "", "fog", "fog"),
    ];
    let prepare = |(extension, source, flags, input, output): (&str, String, &str, _, _)| {
        let sandbox = Sandbox::new();
        sandbox.write(format!("program.{extension}"), source);
        (sandbox, format!("bfc build program.{extension} {flags}"), input, output)
    };
    sample(programs, 14).into_iter().map(prepare).collect()
}

/// Runs `script` on each program, with BUILD standing for the start of its build command.
pub fn each_gives_its_output(script: &str) {
    for (sandbox, build, input, output) in programs() {
        println!("{build}");
        assert_eq!(
            sandbox.shell(&script.replace("BUILD", &build)).write_stdin(input).succeeds(),
            output
        );
    }
}
