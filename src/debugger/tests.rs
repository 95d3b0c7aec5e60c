//! Each key, and the screens that they lead to.

use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;
use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::style::{Color, Modifier};

use super::keys::Request;
use super::screen;
use super::session::Program;
use super::session::Session;
use crate::engine::{Ending, Stop, Stops};
use crate::error::Error;
use crate::options::{Dialect, Options};
use crate::pipeline;
use crate::testing::sized;

fn program(options: &Options, source: &str) -> Result<Program, Error> {
    let parsed = pipeline::parse(source.as_bytes(), options)?;
    Ok(Program { parsed, options: options.clone(), warnings: Vec::new() })
}

fn session_with(options: &Options, source: &str) -> Session {
    Session::new(program(options, source).unwrap(), true).unwrap()
}

fn session(dialect: Dialect, source: &str) -> Session {
    session_with(&Options::new(dialect), source)
}

fn key(character: char) -> KeyEvent {
    match character {
        '←' => KeyCode::Left.into(),
        '→' => KeyCode::Right.into(),
        '↑' => KeyCode::Up.into(),
        '↓' => KeyCode::Down.into(),
        '⇞' => KeyCode::PageUp.into(),
        '⇟' => KeyCode::PageDown.into(),
        '\t' => KeyCode::Tab.into(),
        '\n' => KeyCode::Enter.into(),
        '\u{8}' => KeyCode::Backspace.into(),
        '\u{1B}' => KeyCode::Esc.into(),
        '\u{4}' => KeyEvent::new(KeyCode::Char('d'), KeyModifiers::CONTROL),
        _ => KeyCode::Char(character).into(),
    }
}

fn drawn(session: &mut Session, width: u16, height: u16, has_colour: bool) -> Buffer {
    let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
    terminal.draw(|frame| screen::draw(frame, session, has_colour)).unwrap();
    terminal.backend().buffer().clone()
}

/// Presses each key, and lets what it starts come to an end. Returns the screen.
fn press(session: &mut Session, keys: &str) -> String {
    for character in keys.chars() {
        drawn(session, 80, 24, true);
        assert_eq!(session.press(key(character)), None);
        while session.goal.is_some() && !session.is_asking {
            session.is_asking = !session.work(7);
        }
    }
    let buffer = drawn(session, 80, 24, true);
    let row = |y| {
        (0..80).map(|x| buffer[(x, y)].symbol()).collect::<String>().trim_end().to_owned() + "\n"
    };
    (0..24).map(row).collect()
}

fn steps_after(source: &str, keys: &str) -> u64 {
    let mut session = session(Dialect::Brainfuck, source);
    press(&mut session, keys);
    session.engine.steps()
}

#[test]
fn keys_run_the_program_both_ways() {
    for (source, keys, steps) in [
        ("++[-]+", "sssS", 2),
        ("++[-]+", "S", 0),
        ("++[-]+", "cs", 8),
        ("++[-]+", "cSS", 6),
        ("++[-]+", "cr", 0),
        ("++[-]+", "cC", 0),
        ("++[-]+", "nn", 7),
        ("+++ ++>>", "n", 3),
        ("+++ ++>>", "snn", 5),
        ("++#++", "n", 2),
        ("++[-]+", "O", 0),
        ("++[>+[-]<-]+", "sssso", 19),
        ("++[-]+", "o", 0),
        ("++[-]+", "p", 8),
        ("++[#-]+", "cc", 5),
        ("++[#-]+", "cccC", 5),
        ("++[#-]+", "cccCC", 3),
        ("++[#-]+", "cccCCC", 0),
        ("#!bfc\n+", "c", 1),
        ("++[-]+", "→→→→bcc", 6),
        ("++[-]+", "→→→→b←→bc", 8),
        ("++\nnothing\n++\n++", "↓bc", 2),
        ("++\nnothing\n++\n++", "⇟↑↑→bc", 2),
        ("++\n++\n++", "cS⇞bC", 1),
        ("+>+>+<-", "\t→wcc", 7),
        ("+>+>+<->>", "\t→wcccC", 6),
        ("+>+>+<->>", "\t→wcccCC", 2),
        ("+>+>+<->>", "\t→wcC", 2),
        ("+>+", "\t→wcC", 2),
        ("+#>+#<", "\t→wccC", 2),
        ("+#+#+", "Bc", 3),
        ("+#+#+", "BBc", 1),
        ("++++\n+\n+++", "→→→↓bc", 4),
        ("+++\n+ no\n+++", "↓↓→→↑bc", 3),
        ("+>+>+<->>", "\t→wwc", 9),
        ("++[-]+", "t5\n", 5),
        ("++[-]+", "ct 3\u{8}2\n", 2),
        ("++[-]+", "t1,000\n", 8),
        ("++[-]+", "tq\nt4\u{1B}", 0),
        ("++\nnothing\n++\n++", "g2\nbc", 2),
        ("++\nnothing\n++\n++", ":3:2\nbc", 3),
        ("++\nnothing\n++\n++\n", "g99:99\nbc", 5),
        ("+ é + é + é +", "/é\n/\nbc", 2),
        ("+ é + é + é +", "/é\n/\n/\n/\n/no\nbc", 1),
        ("+>+>+<->>", "m2\nwc", 5),
        ("+>>>>>>>>>>+", "\t↓wc", 12),
    ] {
        assert_eq!(steps_after(source, keys), steps, "{keys} in {source}");
    }
}

#[test]
fn any_key_pauses_and_only_q_quits() {
    let mut session = session(Dialect::Brainfuck, "+[]");
    for (start, pause) in ["cs", "pc", "c?"].map(|keys| (keys.as_bytes()[0], keys.as_bytes()[1])) {
        session.press(key(start.into()));
        session.work(100);
        session.press(key(pause.into()));
        assert!(session.goal.is_none() && !session.shows_help);
    }
    for (keys, speed) in [("p++", 50), ("------", 1)] {
        keys.chars().for_each(|character| _ = session.press(key(character)));
        assert!(session.goal.is_some() && session.speed() == speed);
    }
    assert_eq!(session.press(key('q')), Some(Request::Quit));
}

#[test]
fn input_is_typed_once_and_kept_for_replays() {
    let mut session = session(Dialect::Brainfuck, ",[.,]");
    assert!(press(&mut session, "cqx\u{8}").contains("type its input"));
    press(&mut session, "\n\u{1B}rcz\u{4}");
    assert_eq!(session.engine.output(), b"q\nz");
    assert_eq!(session.engine.ending(), Some(Ending::Normal));

    let mut session =
        session_with(&Options { raw_input: true, ..Options::new(Dialect::Brainfuck) }, ",.");
    press(&mut session, "ck");
    assert_eq!(session.engine.output(), b"k");
}

#[test]
fn a_number_sign_in_prose_or_a_banner_is_no_breakpoint() {
    let marked = |source| session(Dialect::Brainfuck, source).engine.code.marked;
    for source in ["+#+", "+ # +", "+\n  #\n+", "+ #    why\n+", "+ one\n#+"] {
        assert_eq!(marked(source), [1], "{source}");
    }
    let banner = "#####\n#   #\n#  hello  #\n#####\n+";
    for source in ["+ Cell #0\n+", "+ # add\n+", "# one\n#\n# two\n+", "+ in C#\n+", banner] {
        assert!(marked(source).is_empty(), "{source}");
    }
}

#[test]
fn text_that_is_pasted_or_typed_ahead_is_input() {
    let mut session = session(Dialect::Brainfuck, ",[.,]");
    session.paste("q\r\nr");
    for character in "cq\n".chars() {
        assert_eq!(session.press(key(character)), None);
    }
    press(&mut session, "\u{4}");
    assert_eq!(session.engine.output(), b"q\nrq\n");
}

#[test]
fn refused_input_can_be_typed_again() {
    let options = Options { io: Some(crate::Io::Numbers), ..Options::new(Dialect::Brainfuck) };
    for back in ["S", "r", "C"] {
        let mut session = session_with(&options, ",.,.");
        assert!(press(&mut session, "c12x\n").contains("type it again"));
        press(&mut session, &format!("{back}c3\n"));
        assert_eq!(session.engine.output(), b"12\n3\n");
    }
}

#[test]
fn the_tour_goes_back_to_the_command_that_filled_a_box() {
    let mut session = session(Dialect::Inuck, include_str!("../../examples/shelves.inuck"));
    assert!(press(&mut session, "c\t↓←←wC").contains("next 2:6"));
}

#[test]
fn the_screen_hides_nothing() {
    let mut wide = session(Dialect::Brainfuck, &("字".repeat(50) + "+"));
    assert_eq!(press(&mut wide, "").matches('字').count(), 50);
    assert!(press(&mut session(Dialect::Geofuck, "e"), "").contains("memory (0,0)"));
    assert!(press(&mut session(Dialect::Brainfog, "5::"), "c").contains("sevenits waiting: 5 0"));

    let mut piped = session(Dialect::Brainfuck, ",");
    (piped.engine.is_input_typed, piped.engine.input) = (false, vec![b'x'; 70_000]);
    assert!(press(&mut piped, "").contains("70,000+ bytes"));
    piped.engine.is_input_closed = true;
    assert!(press(&mut piped, "").contains("70,000 bytes"));

    let small = drawn(&mut piped, 39, 10, true).content;
    assert!(String::from_iter(small.iter().map(|cell| cell.symbol())).contains("40 × 16"));
}

#[test]
fn any_cell_of_the_program_can_be_gone_to() {
    for (dialect, source, answer, shown) in [
        (Dialect::Brainfuck, "<+", "-1", "(-1) = 1"),
        (Dialect::Brainfuck, "+", "1,1", "no such cell"),
        (Dialect::Brainfuck, "+", "-1152921504606846976", "= 0"),
        (Dialect::Brainfuck, "+", "9223372036854775807", "give a cell"),
        (Dialect::Hdbf, "V>^^>>+", "(-1:1,0,2)", "(-1:1,0,2) = 1"),
        (Dialect::Hdbf, "^+", "2000000000:7", "(2000000000:7) = 0"),
        (Dialect::Geofuck, "ne+", "1, 1", "(1,1) = 1"),
        (Dialect::Geofuck, "+", "30000", "no such cell"),
    ] {
        let screen = press(&mut session(dialect, source), &format!("cm{answer}\n"));
        assert!(screen.contains(shown), "{screen}");
    }
}

#[test]
fn a_search_shows_a_comment_that_is_far_from_any_command() {
    let source = format!("+{0}needle{0}+", "\n".repeat(50));
    assert!(press(&mut session(Dialect::Brainfuck, &source), "/eedl\n").contains("51 needle"));
}

#[test]
fn the_output_scrolls_and_is_left_without_its_controls() {
    let mut session = session(Dialect::Brainfuck, ",[.,]");
    session.engine.input = (0..30).flat_map(|i| format!("row{i}\t\x1B\n").into_bytes()).collect();
    session.engine.is_input_closed = true;
    for (keys, first) in [("c\t\t", 27), ("↑", 26), ("⇞⇞⇞⇞⇞", 0), ("↓", 1), ("f", 27)]
    {
        let screen = press(&mut session, keys);
        assert!(screen.contains(&format!("┃row{first}\\")), "{screen}");
        assert_eq!(screen.matches("row").count(), 3, "{screen}");
        assert!(screen.contains(&format!("row{}\\", first + 2)), "{screen}");
    }
    assert!(screen::streams::transcript(&session.engine).starts_with("row0\t\\x1B\nrow1"));
}

#[test]
fn a_reload_keeps_breakpoints_watches_and_input() {
    let options = Options { inline_input: true, ..Options::new(Dialect::Brainfuck) };
    let reloaded = |old: &str, keys: &str, new: &str| {
        let mut session = session_with(&options, old);
        press(&mut session, keys);
        session.reload(program(&options, new));
        session
    };
    for (old, keys, new, steps) in [
        ("+\n>\n-.", "g3:2\nbc", "<<\n+\n>\n-.", 5),
        ("+\n>\n-.", "g3:2\nbc", "+\n>\n  -- more\t.", 4),
        ("+\n>\n-.", "g2\nbc", "+\n-.", 1),
        ("+\n>\n-.", "g3\nbc", "+", 1),
        ("+#+>", "", "++>#>", 3),
        ("+#+>", "B", "+#+>>", 4),
        (">+<", "m1\nw", "[]+>+<", 4),
    ] {
        let mut session = reloaded(old, keys, new);
        assert_eq!((session.note.as_str(), session.engine.steps()), ("reloaded", 0));
        press(&mut session, "c");
        assert_eq!(session.engine.steps(), steps, "{old} to {new}");
    }

    let mut session = reloaded(",[.,]!old ", "ctyped\u{4}", ",[+.,]!HAL");
    press(&mut session, "c");
    assert_eq!(session.engine.output(), b"IBMuzqfe");
    let mut session = reloaded("++", "s", "\n+[");
    assert!(press(&mut session, "").contains("step 1  error: not reloaded: unmatched `[` at 2:2"));
}

#[test]
fn screens() {
    let tapes = "+++;+>++;^>+:^>+:>>;+: three tapes\n>+";
    let recursion =
        "++++++[->++++++++++<]>  sixty calls\n[[->+<<;>+<:>]<;>-]     each with one less\n#+[<:>>]";
    let screens = [
        ("line", Dialect::Brainfuck, "++++++[>+++++++++++<-] sixty-six\n#>-.<<+[-].", "cssss"),
        ("fog", Dialect::Brainfog, "5v55v555", "hcS"),
        ("grid", Dialect::Hdbf, "+>++^>+++^>>----V>", "cS"),
        ("other axes", Dialect::Hdbf, "+>++ ^>+++ ^>++++", "c\t↓XyYY"),
        ("next axis", Dialect::Hdbf, "+>++ ^>+++ ^>++++", "cx"),
        ("walls", Dialect::Geofuck, "++e+n-ww", "c"),
        ("tapes", Dialect::Inuck, tapes, "c"),
        ("inside", Dialect::Inuck, tapes, "c\t←←←i↓iu"),
        ("stack", Dialect::Inuck, recursion, "c"),
        ("return", Dialect::Inuck, recursion, "cOO"),
        ("path", Dialect::Inuck, ">;>>;^>;;;;+", "cu\tf"),
        (
            "characters",
            Dialect::Brainfuck,
            "++++++++[>++++++++>+<<-]>+>++>+>>>>>>>>>>>-",
            "ca/>+\n/é",
        ),
        ("help", Dialect::Inuck, tapes, "?"),
    ];
    for (name, dialect, source, keys) in screens {
        insta::assert_snapshot!(name.replace(' ', "_"), press(&mut session(dialect, source), keys));
    }
}

#[test]
fn the_source_pane_stays_full_and_shows_the_line_ahead() {
    let lines = Vec::from_iter((1..=40).map(|number| format!("+ line {number}x")));
    let options =
        Options { name: "folder/".repeat(20) + "name.b", ..Options::new(Dialect::Brainfuck) };
    let mut session = session_with(&options, &lines.join("\n"));
    for next in 2..=40 {
        let screen = press(&mut session, "s");
        assert_eq!(screen.matches("+ line").count(), 11, "{screen}");
        assert!(screen.contains(&format!("line {}x", 40.min(next + 1))), "{screen}");
        assert!(screen.contains(&format!("/name.b · Brainfuck ━ next {next}:1")), "{screen}");
    }
}

#[test]
fn no_byte_of_a_program_reaches_the_terminal_as_a_control() {
    let mut session = session(Dialect::Brainfuck, "\u{1B}c\u{9B}\u{202E} ,.,.,.,.");
    session.engine.input = b"\x1B[\x9B\x07\x1B\xC2\x9B".to_vec();
    let screen = press(&mut session, "c");
    assert!(screen.contains(r"\x1B[\x9B\x07") && screen.contains(r"\x1B\xC2\x9B"), "{screen}");
    assert!(!screen.contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202E}'));
}

#[test]
fn without_colour_the_marks_remain() {
    let mut session = session(Dialect::Brainfuck, "++[-]");
    press(&mut session, "hs");
    assert!(drawn(&mut session, 80, 24, true).content.iter().any(|cell| cell.fg != Color::Reset));
    let plain = drawn(&mut session, 80, 24, false).content;
    assert!(plain.iter().all(|cell| cell.fg == Color::Reset && cell.bg == Color::Reset));
    let marked = plain.iter().filter(|cell| cell.modifier.contains(Modifier::REVERSED));
    assert_eq!(marked.map(|cell| cell.symbol().trim()).collect::<String>(), "+1");
}

#[test]
fn any_size_can_be_drawn() {
    for source in ["", "字".repeat(90).as_str(), &format!("-^>;{}+", "^".repeat(40) + ">")] {
        let mut session = session(Dialect::Inuck, source);
        for keys in ["", "c", "↓→\t↑?"] {
            press(&mut session, keys);
            let sizes = [(0, 0), (1, 1), (39, 30), (40, 16), (80, 24), (131, 17), (300, 90)];
            for (width, height) in sizes {
                let screen = drawn(&mut session, width, height, true);
                let text: String = screen.content.iter().map(|cell| cell.symbol()).collect();
                assert_eq!(text.contains("step"), width >= 40);
            }
        }
    }
}

#[test]
fn one_very_long_line_is_shown_around_the_next_command() {
    let length = sized(1, 20) << 20;
    let mut session = session(Dialect::Brainfuck, &("+-".repeat(length / 2) + "#>+++."));
    session.engine.run(u64::MAX, Stops::HEEDFUL);
    let screen = press(&mut session, "↑↓");
    assert!(screen.contains(&format!("next 1:{}", length + 2)) && screen.contains("▶"), "{screen}");
}

#[test]
fn memory_and_history_are_bounded() {
    for source in ["+[>+]", "+[^>+]", "+[;+]"] {
        let options = Options { max_memory: 1 << 20, ..Options::new(Dialect::Inuck) };
        let mut session = session_with(&options, source);
        assert!(press(&mut session, "c").contains("--max-memory"));
        let steps = session.engine.steps();
        assert!(!press(&mut session, "S").contains("--max-memory"));
        press(&mut session, "rc");
        assert!(session.engine.steps() == steps && steps < 1 << 19);
    }
    // At full size, each sweep rewrites 24 MB of cells.
    let cells = sized(1 << 15, 3 << 20);
    let mut engine =
        session(Dialect::Inuck, &format!(">{}<[<]>[[+>]<[<]>]", "+>".repeat(cells))).engine;
    for step in (1..=12).map(|i| i * 8 * cells as u64) {
        assert_eq!(engine.run(step, Stops::NONE), Stop::Arrived);
        assert!((1..128 << 20).contains(&engine.history_bytes()));
    }
}
