//! `bfc check`, and the text of every diagnostic.

mod common;

use common::terminal::Terminal;
use common::{Outcomes, Sandbox};
use serde_json::Value;

fn json(extension: &str, source: &str, flags: &str) -> Vec<Value> {
    let sandbox = Sandbox::new();
    sandbox.write(format!("program.{extension}"), source);
    let output = sandbox
        .bfc(&format!("check program.{extension} --message-format json {flags}"))
        .output()
        .unwrap();
    assert_eq!(output.stderr, b"");
    String::from_utf8(output.stdout)
        .unwrap()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn found(extension: &str, source: &str) -> Vec<String> {
    let describe = |message: &Value| {
        format!("{} {}:{}", message["code"].as_str().unwrap(), message["line"], message["column"])
    };
    json(extension, source, "").iter().map(describe).collect()
}

#[test]
fn every_diagnostic_reads_well() {
    let sources = [
        ("b", "+[\n\t[-]", ""),
        ("b", "é+]", ""),
        ("gf", "+[{]}", ""),
        ("gf", "+[e[-]w-]", ""),
        ("gf", "+[-\n]", ""),
        ("gf", "+. § one", ""),
        ("gf", "+. § one", "--semantics original"),
        ("gf", ",(.-)s", ""),
        ("inuck", "The values have every vice; seven moves over five.\n+[>+<]", ""),
    ];
    insta::assert_snapshot!(messages(sources));
}

#[test]
fn every_silent_misreading_is_pointed_out() {
    let sources: [(&str, &[u8], &str); 24] = [
        ("hdbf", b"++++++++[>++++++++<-] \x83\x5E\x83\x58\x83\x4E\n>+.", ""),
        ("b", b"+ \x83\x52\x83\x73\x81\x5B\x82\xB5\x82\xDC\x82\xB7\n.", ""),
        ("b", b"+ \xB3\x5C\xA6\x68\xA4\x48\xA4\x5D\xAC\x4F\xB3\x6F\xBC\xCB\xAA\xBA\n.", ""),
        ("gf", b"\xA1\xEC news\n+.", ""),
        ("gf", b"\xA1\xD7 \xBE\xC8\xB3\xE7\xC7\xCF\xBC\xBC\xBF\xE4 ne\n+.", ""),
        ("b", b"++++[&gt;++&lt;-]&gt;.", ""),
        ("b", "+++[>++<–]>…".as_bytes(), ""),
        ("hdbf", b"+^>v.", ""),
        ("inuck", b"+^>V.", ""),
        ("gf", b"+eNe.", ""),
        ("b", b"// Prints A, then stops.\n+.", ""),
        ("b", b",[.,]!some input", ""),
        ("b", b",[.,]!a]", ""),
        ("b", b"+.", "--semantics original --allow-nesting"),
        ("fog", b"5", "--debug"),
        ("b", b">><<<", "--tape 9"),
        ("b", b"+[\n  >+[\n    >[\n      -\n  ]\n  <-\n]", ""),
        ("b", b"+[\n  >+[>+<-\n  >+[>+<-]\n<-]", ""),
        ("b", b"+[\n  >+[\n    >+\n  <-\n  >.<\n  <-]", ""),
        ("b", b"\x1B[32m+++\x1B[0m.", ""),
        ("fog", b"\x1B[1;35m5\x1B[0m", ""),
        ("fog", b"a copy\n,[.,]", ""),
        ("b", b"", ""),
        ("b", b"a well-known trick\n++++++++[>++++++++<-]>+ gives 64+1\n.", ""),
    ];
    insta::assert_snapshot!(messages(sources));
}

#[test]
fn text_in_an_east_asian_encoding_is_no_concern_unless_it_hides_a_command() {
    let sandbox = Sandbox::new();
    sandbox
        .write("safe.b", b"+ \x83\x5E\x83\x58\x83\x4E\n.")
        .write("dead.hdbf", b"[ \x83\x5E\x83\x58\x83\x4E ]+.");
    sandbox.write("latin.hdbf", b"+ d\xE9j\xE0^>.");
    sandbox.bfc("check --deny-warnings safe.b dead.hdbf latin.hdbf").succeeds();
}

/// What `bfc check` says of each extension, source and flags.
fn messages<S: AsRef<[u8]>, const N: usize>(sources: [(&str, S, &str); N]) -> String {
    let sandbox = Sandbox::new();
    let message = |(extension, source, flags): (&str, S, &str)| {
        sandbox.write(format!("program.{extension}"), source);
        String::from_utf8(
            sandbox.bfc(&format!("check program.{extension} {flags}")).output().unwrap().stderr,
        )
        .unwrap()
    };
    sources.map(message).join("\n")
}

#[test]
fn every_unmatched_bracket_is_reported_and_the_warnings_too() {
    let source = "move the value\n+]\n++[>+<-";
    let expected = ["unopened-bracket 2:2", "unclosed-bracket 3:3", "command-in-word 1:3"];
    assert_eq!(found("inuck", source), expected);
    assert_eq!(json("inuck", source, "--quiet").len(), 2);
    assert_eq!(found("b", "+]\nThe end, at last"), ["unopened-bracket 1:2", "punctuation 2:8"]);
    assert_eq!(found("gf", "+[{]}e[-}"), ["crossed-brackets 1:4", "crossed-brackets 1:9"]);

    let many = json("b", &"+]".repeat(100), "");
    assert_eq!(many.iter().map(|it| it["count"].as_u64().unwrap()).sum::<u64>(), 100);
    assert_eq!(many.len(), 21);
}

#[test]
fn loops_that_cannot_end_are_found() {
    for (extension, source, place) in [
        ("b", "+[]", "1:2"),
        ("b", ",[>+.<]", "1:2"),
        ("b", "+++[--]", "1:4"),
        ("b", ",[[-]+]", "1:2"),
        ("b", ",[>,[.]<-]", "1:5"),
        ("fog", "{v5^}", "1:1"),
        ("inuck", ",[:>;^>[-]+[.]:<;,]", "1:12"),
    ] {
        assert_eq!(found(extension, source), [format!("endless-loop {place}")], "{source}");
    }
}

#[test]
fn prose_in_a_neighbouring_tape_s_loop_can_run() {
    assert_eq!(found("inuck", ",[:>;,[^> seven ,]:<;,]"), ["command-in-word 1:13"]);
}

#[test]
fn marks_amid_words_are_found_where_they_can_run() {
    for (prose, column) in
        [("x -> y", 3), ("cell[1]", 5), ("one,two", 4), ("one , two", 5), ("i => j", 4)]
    {
        let expected = format!("punctuation 2:{column}");
        assert!(found("b", &format!(",\n{prose}\n.")).contains(&expected), "{prose}");
        assert_eq!(found("b", &format!("+[.]\n{prose} and so, on.")), ["endless-loop 1:2"]);
    }
}

#[test]
fn prose_that_holds_a_dialect_s_own_commands_is_found() {
    for (extension, prose, expected) in [
        ("inuck", "Output:", "punctuation 2:7"),
        ("inuck", "Step 1: read", "punctuation 2:7"),
        ("inuck", "row 2; col 3", "punctuation 2:6"),
        ("inuck", "n^2 steps", "punctuation 2:2"),
        ("inuck", "at 12:30", "punctuation 2:6"),
        ("inuck", "v is the count", "command-in-word 2:1"),
        ("inuck", "the square of v", "command-in-word 2:15"),
        ("fog", "add 5 to it", "command-in-word 2:5"),
        ("fog", "up to 25 digits", "command-in-word 2:8"),
        ("fog", "Output:", "punctuation 2:7"),
    ] {
        assert_eq!(found(extension, &format!("^\n{prose}\n^")), [expected], "{prose}");
    }
    for (extension, code) in
        [("inuck", "v back to axis 0"), ("inuck", "x;+: y: +"), ("fog", "555 add one")]
    {
        assert_eq!(found(extension, code), [""; 0], "{code}");
    }
}

#[test]
fn a_relative_s_source_is_pointed_out() {
    for (source, place) in [("+++*>&+?-!>$<.", "1:4"), ("+(>++<)+(>.<)-:+:+:.", "1:2")] {
        assert_eq!(found("b", source), [format!("other-dialect {place}")], "{source}");
    }
    let help = &json("b", ",[;+>+:>;+:,]", "")[0]["help"];
    assert_eq!(help, "it looks like Inuck; if so, give `--dialect inuck`");
    assert_eq!(found("b", "[ +*+&+?+!+$+ ] ++ (two) > (*) + !"), [""; 0]);
}

#[test]
fn a_dialect_is_advised_only_where_it_can_help() {
    let help = |source: &str| json("bf", source, "")[0]["help"].as_str().unwrap().to_owned();
    assert!(help("+[^>+^>+<v<v-]^>.^>.^>.").contains("--dialect inuck"));
    for source in ["++++[^++^+++vv-]^+.^-.v.^.", ">+[^++v>^+++v<-]^+.v>^-.v.^."] {
        assert!(help(source).contains("no dialect reads them so"), "{source}");
    }
    assert!(!json("fog", "+++[>+<-", "")[0]["help"].as_str().unwrap().contains("--dialect"));
}

#[test]
fn a_source_in_another_language_is_named() {
    let short_ook = ".. .. .. .. !? .? .. .. ?. !! ?! .? !.";
    let ook =
        String::from_iter(short_ook.replace(' ', "").chars().map(|mark| format!("Ook{mark} ")));
    for (source, name) in [
        (ook.as_str(), "Ook!"),
        (&ook.replace(' ', "\r\n"), "Ook!"),
        (&ook.replace(' ', "\u{a0}"), "Ook!"),
        (short_ook, "Ook!"),
        ("+8[>+8<-]>+.+25.", "decimal repeat counts"),
        ("8+[>8+<-]>+.25+.>12+.", "decimal repeat counts"),
        ("\"!olleH\">:#,_@", "Befunge"),
        ("0>1+:3%!#v_:.v\n ^_@#`*55:,*25<", "Befunge"),
        ("#define CLEAR [-]\n, CLEAR .", "a preprocessor"),
        ("  #include \"lib.b\"\n+.", "a preprocessor"),
        ("#include <stdio.h>\nint main() { int a[2]; puts(\"a, b.\"); }", "a preprocessor"),
    ] {
        let said = json("bf", source, "");
        assert!(said.len() == 1 && said[0]["code"] == "other-language", "{source}: {said:?}");
        assert!(said[0]["message"].as_str().unwrap().ends_with(name), "{source}: {said:?}");
    }
    for source in [
        "+++...............",
        ">1>2>3>4+<<<<",
        "+++++5>++2>+++3.",
        "[\n#define X\nOok. Ook? Ook! Ook. Ook? Ook! Ook. Ook? Ook! Ook. Ook? Ook! ]+.",
        "# include the newline\n# define a flag\n+.",
        "+++.@",
        &format!("#define X\nmain()\n{}", "+>".repeat(20)),
    ] {
        assert_eq!(found("bf", source), [""; 0], "{source}");
    }
}

#[test]
fn prose_after_a_loop_runs_only_if_that_ends() {
    let said = messages([
        ("b", ",\n+[>,.]\nThe end, at last", ""),
        ("b", "[ title ],[->+<]\nThe end, at last", ""),
    ]);
    let labels = Vec::from_iter(said.lines().filter_map(|line| line.split_once("^ this mark ")));
    assert_eq!(labels[0].1, "runs if the loop at 2:2 ends");
    assert_eq!(labels[1].1, "is run");
}

#[test]
fn steps_that_must_leave_the_grid_are_found() {
    for (source, place) in [("ew\new w", "2:4"), ("+[e+]", "1:3"), (",[-e+w]nss", "1:10")] {
        assert_eq!(found("gf", source), [format!("off-grid {place}")], "{source}");
    }
}

#[test]
fn repeat_counts_are_pointed_out_unless_they_are_read() {
    assert_eq!(found("b", "+{41}."), ["repeat-counts 1:2"]);
    for (extension, source) in
        [("bpk", "+{41}."), ("b", "[ +{41} ] + {41} +{x} .{41}"), ("hdbf", "+{41}")]
    {
        assert_eq!(found(extension, source), [""; 0], "{source}");
    }
}

#[test]
fn idioms_and_doubts_are_passed_over() {
    let quiet = [
        ("inuck", "[ These values. never, run [] ] ,[.,]"),
        ("inuck", ",[.,][ more values [] ]"),
        ("inuck", "^>v<vv"),
        ("inuck", ";+:[;-:]"),
        ("b", "++[--],[--],[>]"),
        ("gf", "§ news of the west\nnews"),
        ("gf", ",[s]"),
        ("gf", "{.}(+.)+(-),(.[-])"),
        ("b", "#!/usr/bin/env -S bfc run []\n+"),
        ("b", ",[],[[-]+[]]"),
        ("b", "[Prints A, then stops. ++&gt;++ – see!] ,[.,] and so — on"),
        ("b", ", Hello World! ."),
        ("b", ", x[>y+<x-] y>. tmp[-]"),
        ("b", "+. ! nothing is read"),
        ("b", ", print x .\nnext."),
        ("hdbf", "very vivid + v +"),
        ("gf", "§ eeNe, and so on.\nee nn."),
    ];
    for (extension, source) in quiet {
        assert_eq!(found(extension, source), [""; 0], "{source}");
    }
}

#[test]
fn naming_the_semantics_settles_the_doubt_about_ifs() {
    assert_eq!(found("gf", ",(.-)"), ["repeating-if 1:2"]);
    assert!(json("gf", ",(.-)", "--semantics spec").is_empty());
}

#[test]
fn repeats_are_one_message() {
    let messages = json("inuck", &"value ".repeat(100), "");
    assert_eq!(messages.len(), 1);
    assert_eq!((&messages[0]["count"], &messages[0]["severity"]), (&100.into(), &"warning".into()));
    assert_eq!(messages[0]["file"], "program.inuck");
}

#[test]
fn every_file_is_checked_and_nothing_is_built() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.b", "]").write("odd.b", "+[]").write("good.b", "+");
    sandbox
        .bfc("check bad.b missing.b odd.b good.b")
        .fails(1, &["bad.b:1:1", "missing.b", "odd.b:1:2"]);
    sandbox.bfc("check odd.b good.b").fails(0, &["warning"]);
    sandbox.bfc("check odd.b --deny-warnings").fails(1, &["never end", "--deny-warnings"]);
    sandbox.bfc("build odd.b --deny-warnings").fails(1, &["--deny-warnings"]);
    assert_eq!(sandbox.bfc("check odd.b --quiet").exits_with(0), (String::new(), String::new()));
    sandbox.bfc("check bad.b --quiet").fails(1, &["unmatched"]);
    assert_eq!(sandbox.list("."), ["bad.b", "good.b", "odd.b"]);
}

#[test]
fn colour_is_for_terminals_that_want_it() {
    let sandbox = Sandbox::new();
    for no_color in ["", "1"] {
        let mut command = sandbox.process(common::BFC);
        command
            .args(["check", "--dialect", "hdbf", "-e", &format!("{}]", " ".repeat(99))])
            .env("NO_COLOR", no_color);
        let mut terminal = Terminal::run(command);
        terminal.expect("remove it");
        assert!(terminal.shown.contains("<code>:1:100"));
        assert_eq!(terminal.shown.contains('\u{1b}'), no_color.is_empty());
    }
}
