//! `bfc debug`, on a pseudo-terminal.

mod common;

use std::fmt::Write;
use std::os::unix::process::ExitStatusExt;

use common::terminal::Terminal;
use common::{Outcomes, Sandbox, example, probe};

fn debug(sandbox: &Sandbox, script: &str) -> Terminal {
    let mut command = sandbox.process("sh");
    command.args(["-c", script]).env_remove("NO_COLOR");
    let mut terminal = Terminal::run(command);
    terminal.expect_on_screen("q quit");
    terminal
}

fn assert_restored(terminal: &mut Terminal) {
    terminal.wait_for("the usual screen", |terminal| {
        !terminal.display.screen().alternate_screen() && !terminal.display.screen().hide_cursor()
    });
    assert!(terminal.is_cooked());
}

#[test]
fn input_comes_from_a_file_a_pipe_the_source_or_the_keyboard() {
    let sandbox = Sandbox::new();
    sandbox
        .write("next.b", ",[+.,]")
        .write("in", "HAL")
        .write("inline.b", "#!bfc run --inline-input\n,[+.,]!HAL");
    for (script, is_typed) in [
        ("CC=false exec bfc debug next.b --input in", false),
        ("cat in | bfc debug next.b", false),
        ("exec bfc debug inline.b < /dev/null", false),
        ("exec bfc debug next.b", true),
    ] {
        let mut terminal = debug(&sandbox, script);
        terminal.type_in("c");
        if is_typed {
            terminal.expect_on_screen("type its input");
            terminal.type_in("HAL\u{4}");
        }
        terminal.expect_on_screen("the program has ended");
        terminal.expect_on_screen("IBM");
        terminal.type_in("SSSSq");
        assert_eq!(terminal.wait().code(), Some(0));
        assert_restored(&mut terminal);
    }
}

#[test]
fn a_run_can_be_paused_resized_and_killed() {
    let sandbox = Sandbox::new();
    for signal in [libc::SIGTERM, libc::SIGHUP, libc::SIGINT] {
        let mut terminal =
            debug(&sandbox, "exec bfc debug --dialect hdbf -e '+[^>V+]' --max-memory 64M");
        terminal.type_in("p");
        terminal.expect_on_screen("playing");
        terminal.type_in("x");
        terminal.expect_on_screen("paused");
        terminal.resize(20, 5);
        terminal.expect_on_screen("larger");
        terminal.resize(140, 40);
        terminal.expect_on_screen("q quit");
        terminal.type_in("c");
        terminal.expect_on_screen("--max-memory");
        terminal.signal(signal);
        assert_eq!(terminal.wait().signal(), Some(signal));
        assert_restored(&mut terminal);
    }
}

#[test]
fn ctrl_z_stops_the_whole_job_and_gives_the_terminal_back() {
    // Unlike bash, dash does not mend the terminal itself when a job stops.
    let Some(shell) = common::tool(&["dash"], probe::SHELL) else { return };
    let sandbox = Sandbox::new();
    sandbox.write("job", "yes | bfc debug --dialect bf -e ,.; echo suspended; read line; fg");
    let mut terminal = debug(&sandbox, &format!("exec {shell} -m job"));
    terminal.type_in("s\u{1A}");
    terminal.expect("suspended");
    assert_restored(&mut terminal);
    terminal.type_in("\n");
    terminal.expect_on_screen("step 1");
    terminal.type_in("s");
    terminal.expect_on_screen("the program has ended");
    terminal.type_in("q");
    assert_eq!(terminal.wait().code(), Some(0));
    assert_restored(&mut terminal);
}

#[test]
fn a_stop_from_outside_gives_the_terminal_back_too() {
    let Some(shell) = common::tool(&["dash"], probe::SHELL) else { return };
    let sandbox = Sandbox::new();
    let start = "sh -c 'echo $$ > pid; exec bfc debug --dialect bf -e ++'";
    sandbox.write("job", format!("{start}; echo suspended; read line; fg"));
    let mut terminal = debug(&sandbox, &format!("exec {shell} -m job"));
    sandbox.shell("kill -TSTP $(cat pid)").succeeds();
    terminal.expect("suspended");
    assert_restored(&mut terminal);
    terminal.type_in("\n");
    terminal.expect_on_screen("q quit");
    terminal.type_in("q");
    assert_eq!(terminal.wait().code(), Some(0));
}

#[test]
fn a_suspended_debugger_can_be_killed() {
    let sandbox = Sandbox::new();
    let wait = "while kill -0 %1; do sleep 0.05; done 2>/dev/null";
    sandbox.write("job", format!("bfc debug --dialect bf -e +; kill %1; {wait}; echo gone"));
    for _ in 0..8 {
        let mut terminal = debug(&sandbox, "exec bash -m job");
        terminal.type_in("\u{1A}");
        terminal.expect("gone\r");
        assert_restored(&mut terminal);
    }
}

#[test]
fn a_paste_never_runs_as_keys_and_a_pipe_shows_its_size() {
    let sandbox = Sandbox::new();
    for paste in ["a\rquit\r", "\u{1B}[200~a\rquit\r\u{1B}[201~"] {
        let mut terminal = debug(&sandbox, "exec bfc debug --dialect bf -e ,.");
        terminal.type_in("c");
        terminal.expect_on_screen("type its input");
        terminal.type_in(paste);
        terminal.expect_on_screen("the program has ended");
        terminal.expect_on_screen("input · 6 bytes");
    }
    debug(&sandbox, "yes | head -c 300000 | bfc debug --dialect bf -e ,")
        .expect_on_screen("300,000 bytes");
}

#[test]
fn warnings_are_mentioned_and_wait_behind_the_screen() {
    let mut terminal = debug(&Sandbox::new(), "exec bfc debug --dialect bf -e '+[]'");
    terminal.expect_on_screen("warning: this loop can never end");
    terminal.type_in("q");
    assert_restored(&mut terminal);
    terminal.expect_on_screen("once entered, it runs for ever");
}

#[test]
fn a_saved_source_is_reloaded_and_its_output_outlasts_the_screen() {
    let sandbox = Sandbox::new();
    let mut terminal = debug(sandbox.write("echo.b", ",[.,]"), "printf HAL | bfc debug echo.b");
    terminal.type_in("c");
    terminal.expect_on_screen("the program has ended");
    sandbox.write("echo.b", ",[");
    terminal.expect_on_screen("not reloaded");
    sandbox.shell("rm echo.b; echo ',[+.,]' > draft; mv draft echo.b").succeeds();
    terminal.expect_on_screen("step 0  reloaded");
    terminal.type_in("c");
    terminal.expect_on_screen("the program has ended");
    terminal.type_in("q");
    assert_eq!(terminal.wait().code(), Some(0));
    assert_restored(&mut terminal);
    terminal.expect_on_screen("IBM");
}

#[test]
fn a_save_that_keeps_the_size_and_the_time_is_seen() {
    let sandbox = Sandbox::new();
    for padding in [0, 2 << 20] {
        let (old, new) = (format!("+{}", " ".repeat(padding)), format!("-{}", " ".repeat(padding)));
        let mut terminal = debug(sandbox.write("a.b", old).write("b.b", new), "bfc debug a.b");
        terminal.expect_on_screen("step 0");
        sandbox.shell("touch -r a.b b.b; mv b.b a.b").succeeds();
        terminal.expect_on_screen("reloaded");
    }
}

#[test]
fn no_color_is_honoured() {
    for (setting, has_colour) in [("", true), ("NO_COLOR=1", false)] {
        let terminal =
            debug(&Sandbox::new(), &format!("{setting} exec bfc debug --dialect bf -e +"));
        let screen = terminal.display.screen();
        let is_coloured =
            |i: u16| screen.cell(i / 80, i % 80).unwrap().fgcolor() != vt100::Color::Default;
        assert_eq!((0..80 * 24).any(is_coloured), has_colour);
    }
}

#[test]
fn without_a_terminal_it_points_to_the_trace() {
    Sandbox::new().bfc("debug --dialect bf -e +").fails(2, &["needs a terminal", "--trace"]);
}

/// One SVG element for each character, so that the grid holds in any font.
fn picture(screen: &vt100::Screen) -> String {
    const PALETTE: [&str; 8] =
        ["#1b1e25", "#f07178", "#a5d677", "#f2cb6b", "#6fa8f5", "#cf94ee", "#62cfdb", "#d5d9e0"];
    let (rows, columns, paper) = (screen.size().0.get(), screen.size().1.get(), PALETTE[0]);
    let (width, height) = (columns * 9 + 18, rows * 18 + 18);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' width='{width}' font-family='DejaVu Sans Mono, Menlo, Consolas, monospace' font-size='15'>\n\
         <rect width='{width}' height='{height}' rx='6' fill='{paper}'/>\n"
    );
    for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
        let (cell, x, y) = (screen.cell(row, column).unwrap(), 9 + column * 9, 9 + row * 18);
        let mut ink = PALETTE[if let vt100::Color::Idx(index) = cell.fgcolor() {
            usize::from(index % 8)
        } else {
            7
        }];
        if cell.inverse() {
            write!(svg, "<rect x='{x}' y='{y}' width='9' height='18' fill='{ink}'/>").unwrap();
            ink = paper;
        }
        if !cell.contents().trim().is_empty() {
            let text = cell.contents().replace('&', "&amp;").replace('<', "&lt;");
            let weight = if cell.dim() {
                " opacity='.5'"
            } else if cell.bold() {
                " font-weight='bold'"
            } else {
                ""
            };
            write!(svg, "<text x='{x}' y='{}' fill='{ink}'{weight}>{text}</text>", y + 14).unwrap();
        }
        svg.extend((column + 1 == columns).then_some('\n'));
    }
    svg + "</svg>\n"
}

/// `scripts/screenshot` has this write the picture.
#[test]
fn the_readme_shows_the_real_screen() {
    let sandbox = Sandbox::new();
    sandbox.write("shelves.inuck", std::fs::read(example("shelves.inuck")).unwrap());
    let mut terminal = debug(&sandbox, "bfc debug shelves.inuck");
    terminal.type_in("c");
    // The status is the last part of a frame to change.
    terminal.expect_on_screen("at a breakpoint");
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/debugger.svg");
    if std::env::var_os("BFC_WRITE_PICTURE").is_some() {
        std::fs::write(path, picture(terminal.display.screen())).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == picture(terminal.display.screen()),
        "run scripts/screenshot"
    );
}
