//! `bfc fmt`, as a command. `src/format/tests.rs` has the layouts.

mod common;

use common::{Outcomes, Sandbox};

const UNTIDY: &str = " +[>\n+\n]";
const TIDY: &str = "+[\n  >\n  +\n]\n";

#[test]
fn files_are_replaced_and_one_with_errors_is_left_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.b", " +[").write("good.b", UNTIDY).write("other.txt", UNTIDY);
    sandbox.bfc("fmt bad.b missing.b good.b").fails(1, &["unmatched `[`", "does not exist"]);
    sandbox.bfc("fmt other.txt").fails(2, &["cannot tell the dialect"]);
    assert_eq!(
        [sandbox.read("bad.b"), sandbox.read("good.b")],
        [" +[".as_bytes(), TIDY.as_bytes()]
    );
    assert_eq!(sandbox.list("."), ["bad.b", "good.b", "other.txt"]);
}

#[test]
fn a_file_keeps_its_mode_and_its_links_and_is_not_touched_for_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("script.b", UNTIDY).write("locked.b", UNTIDY);
    let script = "chmod 750 script.b; ln -s script.b link.b; bfc fmt link.b; test -L link.b
        touch -d 2001-01-01 script.b; bfc fmt script.b; stat -c '%a %.4y' script.b; cat script.b";
    assert_eq!(sandbox.shell(script).succeeds(), format!("750 2001\n{TIDY}"));
    sandbox.shell("chmod a-w locked.b; bfc fmt locked.b").fails(1, &["cannot write `locked.b`"]);
    assert_eq!(sandbox.read("locked.b"), UNTIDY.as_bytes());
}

#[test]
fn a_file_stays_the_same_file() {
    let sandbox = Sandbox::new();
    sandbox.write("one.b", UNTIDY);
    let script = "ln one.b other.b; before=$(ls -li one.b | cut -d' ' -f1-5); bfc fmt one.b
        test \"$before\" = \"$(ls -li one.b | cut -d' ' -f1-5)\"; cat other.b";
    assert_eq!(sandbox.shell(script).succeeds(), TIDY);
}

#[test]
fn it_is_the_file_that_must_be_writable_and_not_its_folder() {
    let Some(setpriv) = common::tool(&["setpriv"], "$TOOL --reuid 65534 true") else { return };
    let sandbox = Sandbox::new();
    sandbox.write("open.b", UNTIDY).write("closed.b", UNTIDY);
    let prepare = "cp $(command -v bfc) .; chmod 755 . ..; chmod 666 open.b; chmod 644 closed.b";
    sandbox.shell(&format!("{prepare}; {setpriv} --reuid 65534 ./bfc fmt open.b")).succeeds();
    let as_stranger = format!(
        "chmod 777 .; {setpriv} --reuid 65534 --regid 65534 --clear-groups ./bfc fmt closed.b"
    );
    sandbox.shell(&as_stranger).fails(1, &["cannot write `closed.b`"]);
    assert_eq!(
        [sandbox.read("open.b"), sandbox.read("closed.b")],
        [TIDY, UNTIDY].map(str::as_bytes)
    );
}

#[test]
fn a_write_that_fails_loses_nothing() {
    let sandbox = Sandbox::new();
    // The limit of 1,024 bytes is met as the first file grows, and in the middle of the second.
    for source in [UNTIDY.repeat(120), "    +\n".repeat(900)] {
        sandbox
            .write("big.b", &source)
            .shell("ulimit -f 1; bfc fmt big.b")
            .fails(1, &["cannot write"]);
        assert_eq!(sandbox.read("big.b"), source.as_bytes());
    }
}

#[cfg(target_os = "linux")]
fn on_unreliable_disk(source: &str, setting: &str, number: i32) -> (Sandbox, std::process::Output) {
    let sandbox = Sandbox::new();
    let shim = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/unreliable_disk.c");
    sandbox.shell(&format!("cc -shared -fPIC '{shim}' -o ../shim.so")).succeeds();
    let mut command = sandbox.write("a.b", source).bfc("fmt a.b");
    command.env("LD_PRELOAD", sandbox.path("../shim.so")).env(setting, number.to_string());
    let output = command.output().unwrap();
    (sandbox, output)
}

#[test]
#[cfg(target_os = "linux")]
fn a_disk_that_cannot_sync_is_written_to_and_one_that_fails_is_not() {
    for (error, status, text) in
        [(libc::ENOTSUP, 0, TIDY), (libc::EINVAL, 0, TIDY), (libc::EIO, 1, UNTIDY)]
    {
        let (sandbox, mut output) = on_unreliable_disk(UNTIDY, "SYNC_ERROR", error);
        output.exits_with(status);
        assert_eq!(sandbox.read("a.b"), text.as_bytes());
        assert_eq!([sandbox.list("."), sandbox.list("../tmp")].concat(), ["a.b"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_kill_at_any_step_leaves_the_old_text_or_the_new() {
    for (old, new) in [("        +\n        .\n", "+\n.\n"), (UNTIDY, TIDY)] {
        let mut kills = 0;
        loop {
            let (sandbox, output) = on_unreliable_disk(old, "FATAL_CALL", kills + 1);
            let texts = Vec::from_iter(sandbox.list(".").iter().map(|name| sandbox.read(name)));
            if output.status.success() {
                assert_eq!(texts, [new.as_bytes()]);
                break;
            }
            kills += 1;
            assert!(output.status.code().is_none() && texts.contains(&old.into()), "{texts:?}");
        }
        assert!(kills >= 4);
    }
}

/// The copy has nowhere to go when every new file is refused, so it is kept in the file itself.
#[test]
#[cfg(target_os = "linux")]
fn a_kill_loses_nothing_where_no_other_file_can_be_made() {
    let Some(setpriv) = common::tool(&["setpriv"], "$TOOL --reuid 65534 true") else { return };
    let old = "        +\n        .\n";
    let (sandbox, _) = on_unreliable_disk(old, "FATAL_CALL", 0);
    sandbox.shell("cp $(command -v bfc) .; chmod 755 . .. ../tmp; chmod 666 a.b").succeeds();
    for call in 1..=4 {
        let settings = format!("env LD_PRELOAD=../shim.so FATAL_CALL={call}");
        let script = format!("{setpriv} --reuid 65534 {settings} ./bfc fmt a.b || exit $?");
        sandbox.write("a.b", old).shell(&script).exits_with(128 + libc::SIGKILL);
        assert!(sandbox.read("a.b").ends_with(old.as_bytes()), "at call {call}");
    }
}

#[test]
fn standard_input_goes_to_standard_output() {
    let sandbox = Sandbox::new();
    for words in ["fmt --dialect b", "fmt - --dialect b", "fmt /dev/stdin --dialect b"] {
        assert_eq!(sandbox.bfc(words).write_stdin(UNTIDY).succeeds(), TIDY);
    }
}

#[test]
fn a_check_shows_the_difference_and_changes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("tidy.b", TIDY).write("untidy.b", " + \u{1B}\n.\n").write("mixed.b", "+\r\n.\n");
    assert_eq!(sandbox.bfc("fmt --check tidy.b").succeeds(), "");
    assert_eq!(
        sandbox.bfc("fmt --check untidy.b tidy.b mixed.b").exits_with(1).0,
        "--- untidy.b\n+++ untidy.b\n@@ -1,2 +1,2 @@\n- + \u{FFFD}\n++ \u{FFFD}\n .\n\
         `mixed.b` has more than one kind of line end\n"
    );
    assert_eq!(sandbox.read("mixed.b"), b"+\r\n.\n");
}

#[test]
fn minifying_follows_the_flags_and_keeps_a_first_line_that_has_some() {
    let sandbox = Sandbox::new();
    sandbox.write("plain.b", "#!bfc run\n, <> +").write("walled.b", "#!bfc run --tape 9\n, <> +");
    assert_eq!(sandbox.bfc("fmt --minify plain.b").succeeds(), ",+\n");
    assert_eq!(sandbox.bfc("fmt --minify plain.b --tape 9").succeeds(), ",<>+\n");
    assert_eq!(sandbox.bfc("fmt --minify walled.b").succeeds(), "#!bfc run --tape 9\n,<>+\n");
    assert_eq!(sandbox.read("plain.b"), b"#!bfc run\n, <> +");
    sandbox.bfc("fmt --minify --check plain.b").exits_with(2);
}

#[test]
fn a_file_that_seems_to_need_a_flag_is_left_alone() {
    let sandbox = Sandbox::new();
    let comment =
        [&b"\x81\x98 \x90\xE0\x96\xBE: "[..], &b"news +++ ".repeat(20), b"\n+++:\n"].concat();
    for (name, source, flag) in [
        ("data.b", &b",[.,]!  two  \n\n\n\tend"[..], "--inline-input"),
        ("comment.gf", &comment, "--encoding shift_jis"),
        ("counts.b", b" +{41}.", "--repeat-counts"),
    ] {
        for mode in ["", "--check", "--minify"] {
            sandbox.write(name, source).bfc(&format!("fmt {name} {mode}")).fails(1, &[flag]);
            assert_eq!(sandbox.read(name), source);
        }
        sandbox.bfc(&format!("fmt {name} {flag}")).succeeds();
    }
    sandbox.write("tidy.b", ",[.,]!one\n").bfc("fmt --check tidy.b").succeeds();
    sandbox
        .write("if.gf", ",(-)[.-]")
        .bfc("fmt --minify if.gf")
        .fails(1, &["--semantics original"]);
    assert_eq!(sandbox.write("if.gf", ",(-) .").bfc("fmt --minify if.gf").succeeds(), ",(-).\n");
}

#[test]
fn a_bracket_that_may_be_half_a_character_stays_with_the_other_half() {
    let (sandbox, source) = (Sandbox::new(), b"+++ \x83[\x83\x8D\n>++<-\n\x89\xF1\x93]\n>.\n");
    sandbox.write("program.b", source).bfc("fmt program.b").succeeds();
    assert_eq!(sandbox.read("program.b"), source);
}

#[test]
fn inline_input_that_looks_like_utf16_does_not_change_how_the_code_is_read() {
    let sandbox = Sandbox::new();
    let wide =
        String::from_iter("Hello, wide world, and more and more".chars().flat_map(|c| [c, '\0']));
    for start in ["#!bfc run --inline-input\nEcho\n", "", " "] {
        for code in [",.,.,.", ",.,.,.>"] {
            sandbox.write("wide.b", format!("{start}{code}\n!{wide}"));
            let script = "bfc fmt --minify --inline-input wide.b > small.b
                for file in wide.b small.b; do bfc run -q --inline-input $file; done";
            assert_eq!(sandbox.shell(script).succeeds(), "H\0eH\0e");
        }
    }
}

#[test]
fn the_deepest_nesting_is_formatted_and_minified() {
    let source = format!(",{}{}\n", "[>,".repeat(20_000), "]".repeat(20_000));
    let sandbox = Sandbox::new();
    sandbox.write("deep.b", &source).bfc("fmt deep.b").succeeds();
    assert_eq!(sandbox.bfc("fmt --minify deep.b").succeeds(), source);
}
