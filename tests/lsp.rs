//! `bfc lsp`, over the protocol. `src/lsp/tests.rs` has the wording of hints and hovers.

mod common;

use common::editor::{Editor, framed, position, range};
use common::{Outcomes, Sandbox, sized};
use serde_json::{Value, json};

const PROGRAM: &str = "file:///folder/a%20program.b";

fn codes(diagnostics: Vec<Value>) -> Vec<String> {
    diagnostics.iter().map(|it| it["code"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn neovim_opens_edits_hovers_hints_and_formats() {
    let Some(neovim) = common::tool(&["nvim"], "$TOOL --version") else { return };
    let sandbox = Sandbox::new();
    sandbox
        .write("program.b", "😀 ,>,<[->+<\n")
        .write("drive.lua", include_str!("data/neovim.lua"));
    sandbox
        .shell(&format!(
            "HOME=$PWD {neovim} --headless --clean -n program.b -c 'luafile drive.lua'"
        ))
        .succeeds();
    insta::assert_snapshot!(String::from_utf8(sandbox.read("seen")).unwrap());
}

#[test]
fn every_place_of_a_warning_is_marked() {
    let source = "é value\n".repeat(300);
    let found = Editor::initialized().open("file:///words.inuck", "", &source).diagnostics();
    let starts = Vec::from_iter(found.iter().map(|it| it["range"]["start"].clone()));
    assert_eq!(starts, Vec::from_iter((0..300).map(|line| position([line, 2]))));
}

#[test]
fn diagnostics_are_those_of_check() {
    let (sandbox, mut editor) = (Sandbox::new(), Editor::initialized());
    for (name, source) in [
        ("words.inuck", "a value, and\nanother value\n+[]"),
        ("open.b", "+[\n  +[\n    -\n  >\n]"),
        ("several.inuck", "move the value\n+]\n++[>+<-"),
        ("flags.b", "#!bfc run --tape 3\n>>>"),
        ("bad flag.fog", "#!bfc run --cell-bits 8\n5"),
        ("count.bpk", "+{"),
        ("unknown.txt", "+"),
    ] {
        let checked =
            sandbox.write(name, source).bfc("check --message-format json").arg(name).output();
        let checked = String::from_utf8(checked.unwrap().stdout).unwrap();
        let found =
            editor.open(&format!("file:///{}", name.replace(' ', "%20")), "", source).diagnostics();
        let mut places = Vec::new();
        for line in checked.lines() {
            let theirs: Value = serde_json::from_str(line).unwrap();
            let others = theirs["also_at"].as_array().unwrap();
            places
                .extend([&theirs].into_iter().chain(others).map(|at| (theirs.clone(), at.clone())));
        }
        assert!(!found.is_empty() && found.len() == places.len(), "{name}: {found:?}");
        for (ours, (theirs, at)) in found.iter().zip(places) {
            let [line, column] =
                ["line", "column"].map(|it| at[it].as_u64().unwrap_or(1) as u32 - 1);
            assert_eq!(
                (&ours["code"], &ours["range"]["start"]),
                (&theirs["code"], &position([line, column]))
            );
            assert!(
                ours["message"].as_str().unwrap().starts_with(theirs["message"].as_str().unwrap())
            );
            assert_eq!(ours["severity"] == 1, theirs["severity"] == "error");
        }
    }
    editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": "file:///open.b" } }));
    assert_eq!(
        editor.receive(|_| true)["params"],
        json!({ "uri": "file:///open.b", "diagnostics": [] })
    );
}

#[test]
fn the_dialect_comes_from_flags_the_first_line_the_extension_or_the_language_id() {
    let mut editor = Editor::initialized();
    assert_eq!(
        codes(editor.open("untitled:1", "brainfog", "5{").diagnostics()),
        ["unclosed-bracket"]
    );
    assert_eq!(codes(editor.open("file:///a.B?query", "brainfog", "+{").diagnostics()), [""; 0]);
    assert_eq!(
        codes(
            editor
                .replace([0, 0], [0, 0], "#!bfc run --dialect gf --encoding utf-16le\n")
                .diagnostics()
        ),
        ["unclosed-bracket"]
    );
    let mut walled = Editor::start(&["--stdio", "--tape", "2"]);
    walled.ask("initialize", json!({}));
    assert_eq!(codes(walled.open(PROGRAM, "", ">>").diagnostics()), ["off-tape"]);
}

#[test]
fn positions_are_in_the_units_that_the_client_prefers() {
    for (offered, agreed, mark, before) in [
        (json!(null), "utf-16", 1, 4),
        (json!(["latin-1", "utf-8", "utf-16"]), "utf-8", 3, 9),
        (json!(["utf-32"]), "utf-32", 1, 3),
    ] {
        let mut editor = Editor::start(&[]);
        let ready = editor.ask(
            "initialize",
            json!({ "capabilities": { "general": { "positionEncodings": offered } } }),
        );
        assert_eq!(ready["result"]["capabilities"]["positionEncoding"], agreed);
        let (opener, closer) = (
            range([0, mark + before], [0, mark + before + 1]),
            range([2, before], [2, before + 1]),
        );
        assert_eq!(
            editor.open(PROGRAM, "", "\u{FEFF}é字😀[\r\n\ré字😀.").diagnostics()[0]["range"],
            opener
        );
        editor.replace([2, before], [2, before], "]");
        let pair = editor.ask_about("documentHighlight", json!({ "position": closer["start"] }));
        assert_eq!(pair, json!([{ "range": closer }, { "range": opener }]));
        assert_eq!(
            editor.ask_about("definition", json!({ "position": opener["end"] }))["range"],
            closer
        );
        assert_eq!(
            editor.ask_about("foldingRange", json!({})),
            json!([{ "startLine": 0, "endLine": 1 }])
        );
        let (comment, stream, bracket) = (0, 5, 6);
        let tokens = [
            [0, mark, before, comment, 0],
            [0, before, 1, bracket, 0],
            [2, 0, before, comment, 0],
            [0, before, 1, bracket, 0],
            [0, 1, 1, stream, 0],
        ];
        assert_eq!(
            editor.ask_about("semanticTokens/full", json!({}))["data"],
            json!(tokens.concat())
        );
        let hints = editor.ask_about("inlayHint", json!({ "range": range([1, 0], [9, 0]) }));
        assert_eq!(hints[0]["position"], position([2, before + 2]));
    }
}

#[test]
fn formatting_replaces_only_the_lines_that_change() {
    let mut editor = Editor::initialized();
    let edits = editor.open(PROGRAM, "", "+[\r\n-\r\n]\r\n é.").ask_about("formatting", json!({}));
    let expected = json!([
        { "range": range([1, 0], [2, 0]), "newText": "  -\r\n" },
        { "range": range([3, 0], [3, 3]), "newText": "é.\r\n" },
    ]);
    assert_eq!(edits, expected);
    assert_eq!(editor.replace([0, 0], [0, 0], "[").ask_about("formatting", json!({})), Value::Null);
}

#[test]
fn answers_suit_what_the_client_can_take() {
    for (formats, kind, text) in [
        (json!(null), "plaintext", "This loop comes to this, all at once:\n[0] = 0"),
        (
            json!(["plaintext", "markdown"]),
            "plaintext",
            "This loop comes to this, all at once:\n[0] = 0",
        ),
        (
            json!(["markdown"]),
            "markdown",
            "This loop comes to this, all at once:\n```text\n[0] = 0\n```",
        ),
    ] {
        let mut editor = Editor::start(&["--clientProcessId=1", "--stdio"]);
        let document =
            json!({ "hover": { "contentFormat": formats }, "foldingRange": { "rangeLimit": 1 } });
        editor.ask("initialize", json!({ "capabilities": { "textDocument": document } }));
        editor.open(PROGRAM, "", ",[-],[\n,\n],[\n,\n,\n]");
        let hover = editor.ask_about("hover", json!({ "position": position([0, 1]) }));
        assert_eq!(hover["contents"], json!({ "kind": kind, "value": text }));
        assert_eq!(
            editor.ask_about("foldingRange", json!({})),
            json!([{ "startLine": 2, "endLine": 4 }])
        );
    }
}

#[test]
fn a_long_burst_of_changes_is_followed() {
    let (mut editor, lines) = (Editor::initialized(), 25_000);
    editor.open(PROGRAM, "", &",.\n".repeat(lines as usize));
    for line in 0..lines {
        editor.replace([line, 0], [line, 0], "  ");
    }
    let found = editor.replace([lines - 1, 3], [lines - 1, 3], "]").diagnostics();
    assert_eq!(found[0]["range"], range([lines - 1, 3], [lines - 1, 4]));
}

#[test]
fn nothing_malformed_ends_the_server() {
    let mut editor = Editor::start(&[]);
    let error_of = |response: Value| response["error"]["code"].as_i64().unwrap();
    assert_eq!(error_of(editor.ask("textDocument/hover", json!({}))), -32002);
    editor.ask("initialize", json!(7));
    for (bytes, code) in [
        (framed("{ not json"), -32700),
        (framed(&"[".repeat(100_000)), -32700),
        (framed("[1]"), -32600),
        (framed(r#"{"id": 1.5, "method": "shutdown"}"#), -32600),
        (
            "noise\r\n\r\nContent-Length: x\r\n\r\nContent-Length: 99999999999999\r\n\r\n".into(),
            -32700,
        ),
        ("content-length: 2\n\n{ \"cut\": \"short\" }".into(), -32700),
    ] {
        editor.send_bytes(&bytes);
        assert_eq!(error_of(editor.receive(|_| true)), code, "{bytes:.40}");
    }
    for params in [
        json!(null),
        json!({ "textDocument": { "uri": 3 } }),
        json!({ "textDocument": { "uri": PROGRAM } }),
    ] {
        for method in
            ["textDocument/didOpen", "textDocument/didChange", "textDocument/didClose", "unknown"]
        {
            editor.notify(method, params.clone());
        }
        assert_eq!(error_of(editor.ask("textDocument/hover", params.clone())), -32602);
        assert_eq!(error_of(editor.ask("unknown", params)), -32601);
    }

    let halves = r#"{"method": "textDocument/didOpen", "params": {"textDocument": {"uri": "a.b", "text": "\\ud83d\ud83d\ud83d\ude00]"}}}"#;
    editor.send_bytes(framed(halves));
    assert_eq!(
        editor.receive(|it| it["params"]["uri"] == "a.b")["params"]["diagnostics"][0]["range"],
        range([0, 9], [0, 10])
    );

    editor.open(PROGRAM, "", "]😀[[-]\n").replace([9, 9], [0, 2], "]]").replace(
        [0, 2],
        [0, 2],
        "é",
    );
    for method in
        ["hover", "definition", "inlayHint", "semanticTokens/range", "foldingRange", "formatting"]
    {
        for place in [[0, 0], [0, 2], [0, 6], [u32::MAX; 2]] {
            editor.ask_about(
                method,
                json!({ "position": position(place), "range": range(place, [0, 1]) }),
            );
        }
    }
    assert_eq!(editor.ask("shutdown", Value::Null)["result"], Value::Null);
    assert_eq!(error_of(editor.ask("textDocument/hover", json!({}))), -32600);
    assert_eq!(editor.exit(), Some(0));
    assert_eq!(Editor::initialized().exit(), Some(1));
    Sandbox::new().bfc("lsp").write_stdin("Content-Length: 9\r\n\r\n{").exits_with(1);
}

#[test]
fn large_and_deep_sources_are_answered_and_stale_work_is_dropped() {
    let mut editor = Editor::initialized();
    let levels = 20_000;
    for (name, source) in [
        ("deep.b", format!(",{}{}", "[>,\n".repeat(levels), "]".repeat(levels))),
        ("too-deep.b", format!(",{}{}", "[>,\n".repeat(2 * levels), "]".repeat(2 * levels))),
        ("tapes.inuck", format!(",[{}{}]", ">:".repeat(50_000), "^>\n".repeat(50_000))),
        ("large.b", ",[->+<]>.\n".repeat(sized(100_000, 1_000_000))),
    ] {
        editor.open(name, "", &source).diagnostics();
        for method in ["hover", "inlayHint", "semanticTokens/full", "foldingRange"] {
            editor.ask_about(method, json!({ "position": position([0, 1]) }));
        }
    }

    // The first keeps the server busy while the others arrive.
    let document = json!({ "uri": "large.b", "version": 0 });
    let hover = |id| json!({ "id": id, "method": "textDocument/hover", "params": { "textDocument": document, "position": position([0, 1]) } });
    let busy = json!({ "id": "busy", "method": "textDocument/formatting", "params": { "textDocument": { "uri": "deep.b" } } });
    let cancel = json!({ "method": "$/cancelRequest", "params": { "id": "cancelled" } });
    let change = json!({ "method": "textDocument/didChange", "params": { "textDocument": document, "contentChanges": [] } });
    let burst = [busy, hover("cancelled"), hover("earlier"), cancel, change];
    editor.send_bytes(burst.map(|message| framed(&message.to_string())).concat());
    assert_eq!(editor.receive(|it| it["id"] == "cancelled")["error"]["code"], -32800);
    assert_eq!(
        editor.receive(|it| it["id"] == "earlier")["result"]["range"],
        range([0, 1], [0, 7])
    );

    for _ in 0..50 {
        editor.replace([0, 0], [0, 0], "[");
    }
    editor.replace([0, 0], [0, 50], "+[]");
    let checks = std::cell::Cell::new(0);
    editor.receive(|message| {
        checks.set(checks.get() + 1);
        message["params"]["diagnostics"][0]["code"] == "endless-loop"
    });
    assert!(checks.get() < 50);
}
