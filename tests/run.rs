//! `bfc run` and its cache, and the examples.

mod common;

use common::{Outcomes, Sandbox, example, probe};

#[test]
fn streams_and_status_are_passed_on_and_nothing_is_left() {
    let sandbox = Sandbox::new();
    let (output, errors) =
        sandbox.bfc("run --no-cache -q --dialect geofuck -e ,.w").write_stdin("x").exits_with(1);
    assert_eq!(output, "x");
    assert!(errors.contains("<code>:1:3"));
    assert!([".", "../tmp", "../cache"].iter().all(|folder| sandbox.list(folder).is_empty()));
}

#[test]
#[cfg(target_os = "linux")]
fn an_executable_keeps_its_file_while_it_runs() {
    let sandbox = Sandbox::new();
    for (command, process) in
        [("run --compile always", "$!"), ("profile", "$(cat /proc/$!/task/*/children | tr -d ' ')")]
    {
        let script = format!(
            "rm -f in out; mkfifo in out
            bfc {command} -q --dialect b -e +.,. < in > out 2> /dev/null &
            exec 3> in 4< out; head -c 1 <&4 > /dev/null
            test -f \"$(readlink /proc/{process}/exe)\"
            exec 3>&-; wait $!"
        );
        sandbox.shell(&script).succeeds();
        assert_eq!(sandbox.list("../tmp"), [""; 0]);
    }
}

#[test]
fn looking_ahead_in_a_file_consumes_none_of_it() {
    let sandbox = Sandbox::new();
    sandbox
        .write("input", "skipped\nabcd")
        .write("cc", "cat -- \"$@\" >> seen 2> /dev/null; exec cc \"$@\"");
    for when in ["auto", "always"] {
        let run = format!("bfc run --compile {when} --dialect brainfuck --no-cache -e ,.,.");
        assert_eq!(sandbox.shell(&format!("(read -r; {run}; cat) < input")).succeeds(), "abcd");
    }
    // Only this input makes the loop one that is seldom entered.
    sandbox.write("input", "\u{1}\0".repeat(100));
    let run = "bfc run --compile always --dialect brainfuck --backend c --cc 'sh cc' -e ',[>,[.[-]]<,]' < input";
    assert_eq!(
        sandbox.shell(&format!("{run}; grep -ac 'ODDS(.* != 0, 2)' seen")).succeeds(),
        "1\n"
    );
}

#[test]
fn a_source_can_be_a_script() {
    let sandbox = Sandbox::new();
    sandbox
        .write("plain.inuck", "#!/usr/bin/env -S bfc run\n,.")
        .write("bare", "#!/usr/bin/env -S bfc run --dialect geofuck\n+.");
    assert_eq!(sandbox.shell("chmod +x *; echo x | ./plain.inuck; ./bare").succeeds(), "x1");
}

#[test]
fn a_second_run_uses_no_compiler_until_something_changes() {
    let sandbox = Sandbox::new();
    sandbox.write("program.gf", "+.").write("counting", "#!/bin/sh\necho >> calls; exec cc \"$@\"");
    sandbox.shell("chmod +x counting").succeeds();
    let builds = |flags: &str, output: &str| {
        sandbox.write("calls", "");
        assert_eq!(
            sandbox
                .bfc(&format!("run --compile always program.gf --cc ./counting {flags}"))
                .succeeds(),
            output
        );
        !sandbox.read("calls").is_empty()
    };
    assert!(builds("", "1") && !builds("", "1"));
    assert!(builds("--no-cache", "1"));
    assert!(builds("--semantics original", "1\n"));
    sandbox.write("program.gf", "++.");
    assert!(builds("", "2") && !builds("", "2"));
    sandbox.shell("printf '\\n# changed' >> counting").succeeds();
    assert!(builds("", "2"));
    assert_eq!(sandbox.list("../cache/bfc").len(), 4 + 2, "executables and runtimes");
    assert_eq!(sandbox.list("../tmp"), [""; 0]);
}

#[test]
fn a_native_executable_is_not_taken_for_another_processor() {
    let sandbox = Sandbox::new();
    let entries_after = |script: &str| {
        assert_eq!(sandbox.shell(script).succeeds(), "1");
        sandbox.list("../cache/bfc").len()
    };
    let run = "run --compile always --dialect geofuck -e +. --cpu native";
    sandbox.write("cc", "exec cc -D$PROCESSOR \"$@\"");
    let with_c = ["one", "one", "two"]
        .map(|name| entries_after(&format!("PROCESSOR={name} bfc {run} --backend c --cc 'sh cc'")));
    assert_eq!(with_c, [2, 2, 3], "one is the runtime");

    let has_llvm = cfg!(all(feature = "llvm", target_arch = "x86_64"));
    if let Some(qemu) = common::tool(&["qemu-x86_64"], probe::EMULATOR).filter(|_| has_llvm) {
        let with_llvm = ["core2duo", "core2duo", "Nehalem"]
            .map(|name| entries_after(&format!("{qemu} -cpu {name} $(which bfc) {run}")));
        assert_eq!(with_llvm, [4, 4, 5]);
    }
}

#[test]
fn a_cached_program_still_has_its_warnings() {
    let sandbox = Sandbox::new();
    for _ in 0..2 {
        assert_eq!(
            sandbox
                .bfc("run --compile always --dialect inuck -e love")
                .fails(0, &[])
                .matches("warning")
                .count(),
            1
        );
    }
    sandbox.bfc("run --dialect inuck -e love --deny-warnings").fails(1, &["--deny-warnings"]);
}

#[test]
fn a_cache_that_is_damaged_or_unusable_is_only_a_miss() {
    let sandbox = Sandbox::new();
    let run = "bfc run --compile always --dialect geofuck -e +.";
    let script = format!(
        "{run}; chmod -x ../cache/bfc/*; {run}; {run}; rm -r ../cache/bfc; touch ../cache/bfc; {run}"
    );
    assert_eq!(sandbox.shell(&script).succeeds(), "1111");
}

#[test]
fn the_examples_work_and_have_no_warnings() {
    let doubling: String = (8..32).map(|power| format!("{}\n", 1i32 << power)).collect();
    let mut runs = vec![
        ("distinct.inuck".to_owned(), "mississippi", "****\n"),
        ("unique.inuck".to_owned(), "abracadabra", "dcrba"),
        ("ackermann.inuck".to_owned(), "2 3", "9\n"),
        ("primes.inuck".to_owned(), "10", "25\n"),
        ("walk.inuck".to_owned(), "1 1 2 1 1 0 2 0", "4\n"),
        ("boxes.inuck".to_owned(), "", "3\n6\n4\n5\n"),
        ("ant.hdbf".to_owned(), "", ""),
        // A glider that meets the edge becomes a block.
        ("life.hdbf".to_owned(), ".#..\n..#.\n###.\n....", "....\n....\n..##\n..##\n"),
        ("shelves.inuck".to_owned(), "", "312\n"),
        ("transpose.hdbf".to_owned(), "abc\ndef\n", "ad\nbe\ncf\n"),
        ("doubling.gf".to_owned(), "", &doubling),
        ("cycle.fog".to_owned(), "", "1642\n"),
        ("length.b".to_owned(), "thirteen long", "013\n"),
    ];
    for extension in ["inuck", "hdbf", "gf", "fog", "b"] {
        runs.push((format!("hello.{extension}"), "", "Hello, world!\n"));
        runs.push((format!("cat.{extension}"), "two\nlines\n", "two\nlines\n"));
    }
    assert_eq!(runs.len(), std::fs::read_dir(example("")).unwrap().count());
    for (name, input, output) in runs {
        assert_eq!(
            Sandbox::new()
                .bfc("run --deny-warnings")
                .arg(example(&name))
                .write_stdin(input)
                .succeeds(),
            output,
            "{name}"
        );
    }
}
