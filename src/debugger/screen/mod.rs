//! Draws a session.

mod cells;
mod memory;
mod source;
mod stack;
pub mod streams;
mod theme;

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Color, Style};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Clear, Paragraph, Wrap};

use super::keys::HELP;
use super::session::{Prompt, Session};
use crate::engine::Goal;
use crate::source::printable;

const LEAST_SIZE: (u16, u16) = (40, 16);
/// From this width on, the source stands beside memory.
const WIDE: u16 = 130;
const LEAST_SOURCE_ROWS: u16 = 4;
const HELP_WIDTH: u16 = 80;

const HINTS: &[(&str, &str)] = &[
    ("s", "step"),
    ("S", "back"),
    ("c", "continue"),
    ("C", "backward"),
    ("p", "play"),
    ("b", "break"),
    ("?", "keys"),
    ("q", "quit"),
];
const TYPING_HINTS: &[(&str, &str)] =
    &[("Enter", "send the line"), ("Ctrl-D", "end the input"), ("Esc", "pause")];
const PROMPT_HINTS: &[(&str, &str)] = &[("Enter", "go"), ("Esc", "cancel")];

pub fn draw(frame: &mut Frame, session: &mut Session, has_colour: bool) {
    let area = frame.area();
    if area.width < LEAST_SIZE.0 || area.height < LEAST_SIZE.1 {
        let (columns, rows) = LEAST_SIZE;
        let plea = format!("Make the window larger, to {columns} × {rows} or more, or press q.");
        let plea = Paragraph::new(plea).wrap(Wrap { trim: true });
        return frame.render_widget(plea, area);
    }
    let streams_height = (area.height / 5).max(5);
    let line = Constraint::Length(1);
    let heights = [Constraint::Fill(1), Constraint::Length(streams_height), line, line];
    let [panes, streams, status, hints] = Layout::vertical(heights).areas(area);
    let [source, stack, memory] = share_out(panes, session);
    source::draw(frame, source, session);
    if stack.height > 0 {
        stack::draw(frame, stack, session);
    }
    memory::draw(frame, memory, session);
    streams::draw(frame, streams, session);
    frame.render_widget(status_line(session), status);
    let keys = match session.prompt {
        Some(_) => PROMPT_HINTS,
        None if session.takes_text() => TYPING_HINTS,
        None => HINTS,
    };
    frame.render_widget(key_line(keys), hints);
    if session.shows_help {
        draw_help(frame);
    }
    if !has_colour {
        frame.buffer_mut().set_style(area, Style::new().fg(Color::Reset));
    }
}

/// Returns the areas of the source, of the tapes above and of memory. The source has the rows that the others do not
/// need. They keep those that they have once had, or the screen would jump at every step.
fn share_out(area: Rect, session: &mut Session) -> [Rect; 3] {
    let is_side_by_side = session.has_many_axes && area.width >= WIDE;
    let (least_for_source, least_for_plane) = match is_side_by_side {
        true => (0, area.height / 2),
        false => (LEAST_SOURCE_ROWS.max(area.height / 3), memory::FRAME_ROWS + 3),
    };
    let room = area.height.saturating_sub(least_for_source);
    let mut for_memory = least_for_plane;
    if !session.has_many_axes {
        let most = (area.height * 2 / 5).saturating_sub(memory::FRAME_ROWS).max(1);
        let needed = memory::rows_needed(session, area.width, most);
        session.memory_rows = session.memory_rows.max(needed).min(most);
        for_memory = session.memory_rows + memory::FRAME_ROWS;
    }
    let view = session.engine.view();
    let above = stack::tapes_above(session, &view).take(area.height.into()).count() as u16;
    session.stack_rows = session.stack_rows.max(above);
    let for_stack = match session.stack_rows.min(room.saturating_sub(for_memory + 2)) {
        0 => 0,
        rows => rows + 2,
    };
    let stack = Constraint::Length(for_stack);
    if is_side_by_side {
        let [source, right] = Layout::horizontal([Constraint::Fill(1); 2]).areas(area);
        let [stack, memory] = Layout::vertical([stack, Constraint::Fill(1)]).areas(right);
        return [source, stack, memory];
    }
    if session.has_many_axes {
        for_memory = for_memory.max((area.height * 3 / 5).saturating_sub(for_stack));
    }
    Layout::vertical([Constraint::Fill(1), stack, Constraint::Length(for_memory)]).areas(area)
}

/// The pane that has the arrows has a heavy border.
fn pane<'a>(title: impl Into<Line<'a>>, has_focus: bool) -> Block<'a> {
    let border = if has_focus { BorderType::Thick } else { BorderType::Rounded };
    let style = if has_focus { theme::FOCUSED } else { theme::QUIET };
    let frame = Block::bordered().border_type(border).border_style(style);
    frame.title(title).title_style(Style::new().not_dim())
}

fn status_line(session: &Session) -> Line<'static> {
    if let Some(Prompt { question, answer }) = &session.prompt {
        let question = Span::styled(format!(" {}", question.text()), theme::KEY);
        return Line::from(vec![question, format!("{}▏", printable(answer)).into()]);
    }
    let (text, style) = match (session.goal, session.ending_text()) {
        _ if session.is_asking => ("the program is reading: type its input".into(), theme::POINTER),
        _ if session.takes_text() => ("running; what you type is its input".into(), Style::new()),
        (Some(Goal::Play), _) => (
            format!("playing {} steps a second; + and - change that", session.speed()),
            Style::new(),
        ),
        (Some(Goal::Back(_) | Goal::Found(..)), _) => {
            ("running backward; any key pauses".into(), Style::new())
        }
        (Some(_), _) => ("running; any key pauses".into(), Style::new()),
        (None, Some(ending)) if session.note.is_empty() => (ending, Style::new()),
        (None, _) => (session.note.clone(), Style::new()),
    };
    let style = if text.starts_with("error") { theme::ERROR } else { style };
    let count = with_commas(session.engine.steps());
    let steps = Span::styled(format!(" step {count}  "), Style::new().bold());
    Line::from(vec![steps, Span::styled(text, style)])
}

fn key_line(keys: &[(&'static str, &str)]) -> Line<'static> {
    let spans = |(key, action): &(&str, &str)| {
        [Span::styled(format!(" {key}"), theme::KEY), Span::raw(format!(" {action} "))]
    };
    keys.iter().flat_map(spans).collect()
}

fn draw_help(frame: &mut Frame) {
    let line = |(keys, action): &(&str, &'static str)| {
        Line::from(vec![Span::styled(format!(" {keys:10}"), theme::KEY), Span::raw(*action)])
    };
    let lines: Vec<Line> = HELP.iter().map(line).collect();
    let area: Rect = frame
        .area()
        .centered(Constraint::Max(HELP_WIDTH), Constraint::Length(lines.len() as u16 + 2));
    frame.render_widget(Clear, area);
    frame.render_widget(Paragraph::new(lines).block(pane(" keys ", true)), area);
}

fn with_commas(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", with_commas(number / 1000), number % 1000),
    }
}
