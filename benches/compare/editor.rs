//! How soon the language server answers, and how it and the formatter scale.

use std::time::Instant;

use serde_json::json;

use crate::client::{Editor, position};
use crate::measure::{Rounds, Task};
use crate::sets::{heading, rows};
use crate::{Settings, words};

const BYTES: usize = 100_000;
const EDITS_PER_RUN: u16 = 4;
/// Puts a warning into a source, whose place takes a second look to find.
const MISTAKE: &str = ",[>+<]\n";

pub fn measure(settings: &Settings) {
    heading(
        "editor (ms for 100 KB, and in brackets ten times the source over that)",
        "source, diagnostics, with a warning, hover, hints, fmt",
    );
    let mut sources =
        vec![("distinct.inuck".into(), include_str!("../../examples/distinct.inuck").into())];
    for row in [rows(settings, "generated"), rows(settings, "large")].concat() {
        let text =
            String::from_utf8_lossy(&std::fs::read(&row.program).expect("it exists")).into_owned();
        if text.len() >= 10 * BYTES {
            sources.push((format!("{}.b", row.name), text));
        }
    }
    for (name, text) in sources {
        let sources = [BYTES, 10 * BYTES].map(|bytes| program_of(&text, bytes));
        let mut figures = server_seconds(&name, &sources, settings.runs * EDITS_PER_RUN);
        figures.push(fmt_seconds(&name, &sources, settings.runs * EDITS_PER_RUN));
        let shown = Vec::from_iter(
            figures.iter().map(|[seconds, growth]| format!("{:.1} ({growth:.1})", seconds * 1e3)),
        );
        println!("| {name} | {} |", shown.join(" | "));
    }
}

/// So many characters of the text, over and over, with the brackets that they leave open closed.
fn program_of(text: &str, length: usize) -> String {
    let start = String::from_iter(text.chars().cycle().take(length));
    let open = start.matches('[').count() - start.matches(']').count();
    start + &"]".repeat(open)
}

fn timed(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

fn median(mut figures: Vec<f64>) -> f64 {
    figures.sort_by(f64::total_cmp);
    figures[figures.len() / 2]
}

/// For each of the server's columns, the seconds of the small source and the ratio of the large one.
fn server_seconds(name: &str, sources: &[String; 2], rounds: u16) -> Vec<[f64; 2]> {
    let mut editors = sources.each_ref().map(|source| {
        let mut editor = Editor::initialized();
        editor.open(name, "", source).diagnostics();
        (editor, source.lines().count() as u32)
    });
    let round = |(editor, lines): &mut (Editor, u32)| {
        let hover = timed(|| {
            _ = editor.ask_about("hover", json!({ "position": position([*lines / 2, 20]) }))
        });
        let hints = timed(|| _ = editor.ask_about("inlayHint", json!({})));
        let warned =
            timed(|| assert!(!editor.replace([0, 0], [0, 0], MISTAKE).diagnostics().is_empty()));
        let mended = timed(|| _ = editor.replace([0, 0], [1, 0], "").diagnostics());
        [mended, warned, hover, hints]
    };
    let rounds = Vec::from_iter((0..rounds).map(|_| editors.each_mut().map(round)));
    let column = |i: usize| {
        let seconds = rounds.iter().map(|[small, _]| small[i]).collect();
        [median(seconds), median(rounds.iter().map(|[small, large]| large[i] / small[i]).collect())]
    };
    (0..4).map(column).collect()
}

fn fmt_seconds(name: &str, sources: &[String; 2], rounds: u16) -> [f64; 2] {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let dialect = name.rsplit('.').next().expect("an extension");
    let tasks = [0, 1].map(|i| {
        let path = folder.path().join(i.to_string());
        std::fs::write(&path, &sources[i]).expect("a writable folder");
        Task {
            stdin: Some(path),
            ..Task::new(words![env!("CARGO_BIN_EXE_bfc"), "fmt", "--dialect", dialect])
        }
    });
    let rounds = Rounds::of(&tasks, rounds);
    [rounds.cost(0).seconds, rounds.over(1, 0).seconds]
}
