//! The output so far and the input to come. No byte of either reaches the terminal as it is.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;

use super::{pane, theme, with_commas};
use crate::debugger::session::{Pane, Session};
use crate::engine::Engine;
use crate::source::printable;

pub fn draw(frame: &mut Frame, area: Rect, session: &mut Session) {
    let [left, right] = Layout::horizontal([Constraint::Fill(2), Constraint::Fill(1)]).areas(area);
    let (engine, height) = (&session.engine, usize::from(area.height) - 2);
    let last = |mut rows: Vec<Line<'static>>| rows.split_off(rows.len().saturating_sub(height));

    let output = engine.output();
    // A row has at most four bytes a column, and the first may begin within a character.
    let wanted = 4 * (height + session.output_scroll + 1) * usize::from(left.width);
    let mut shown = rows(&output[output.len().saturating_sub(wanted)..], left.width);
    session.output_scroll = session.output_scroll.min(shown.len().saturating_sub(height));
    shown.truncate(shown.len() - session.output_scroll);
    let mut title = format!(" output · {} ", byte_count(engine.output_length(), ""));
    if session.output_scroll > 0 {
        title += &format!("· {} more below ", session.output_scroll);
    }
    let sevenits = Vec::from_iter(engine.unsent_sevenits().iter().map(u8::to_string));
    if !sevenits.is_empty() {
        title += &format!("· sevenits waiting: {} ", sevenits.join(" "));
    }
    let block = pane(title, session.focus == Pane::Output);
    frame.render_widget(Paragraph::new(last(shown)).block(block), left);

    let unread = engine.unread_input();
    let most_shown = height * usize::from(right.width);
    let (title, lines): (String, _) = if session.is_asking || !session.typed.is_empty() {
        let tail = &unread[unread.len().saturating_sub(most_shown)..];
        let text = [tail, session.typed.as_bytes(), "▏".as_bytes()].concat();
        (" input ".into(), last(rows(&text, right.width)))
    } else if unread.is_empty() {
        let note = if engine.is_input_closed { "no more" } else { "asked for when needed" };
        (" input ".into(), vec![Line::styled(note, theme::QUIET)])
    } else {
        let more = if engine.is_input_closed || session.has_keyboard() { "" } else { "+" };
        let title = format!(" input · {} ", byte_count(unread.len() as u64, more));
        (title, rows(&unread[..unread.len().min(most_shown)], right.width))
    };
    frame.render_widget(Paragraph::new(lines).block(pane(title, session.takes_text())), right);
}

/// The output, to leave on the usual screen.
pub fn transcript(engine: &Engine) -> String {
    let output = engine.output();
    let mut text = match engine.output_length() - output.len() as u64 {
        0 => String::new(),
        lost => format!("[after {} of output]\n", byte_count(lost, "")),
    };
    for span in spans(&output) {
        match span.content.as_ref() {
            _ if span.style == theme::QUIET => text.push('\n'),
            "\\x09" => text.push('\t'),
            shown => text.push_str(shown),
        }
    }
    if !text.is_empty() && !text.ends_with('\n') {
        text.push('\n');
    }
    text
}

fn byte_count(count: u64, more: &str) -> String {
    format!("{}{more} byte{}", with_commas(count), if count == 1 { "" } else { "s" })
}

/// One for each character, and for each byte that is none. Only a line end is quiet.
fn spans(bytes: &[u8]) -> Vec<Span<'static>> {
    let escaped = |byte: &u8| Span::styled(format!("\\x{byte:02X}"), theme::TAPE);
    let mut spans = Vec::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().split_inclusive(|_| true) {
            match character {
                "\n" => spans.push(Span::styled("↵", theme::QUIET)),
                _ if printable(character) == character => {
                    spans.push(Span::styled(character.to_owned(), Style::new()))
                }
                _ => spans.extend(character.as_bytes().iter().map(escaped)),
            }
        }
        spans.extend(chunk.invalid().iter().map(escaped));
    }
    spans
}

/// Wrapped for a pane of this width.
fn rows(bytes: &[u8], pane_width: u16) -> Vec<Line<'static>> {
    let (mut rows, mut room) = (Vec::<Line>::new(), 0);
    for span in spans(bytes) {
        if span.width() > room || rows.is_empty() {
            rows.push(Line::default());
            room = usize::from(pane_width) - 2;
        }
        room = if span.style == theme::QUIET { 0 } else { room.saturating_sub(span.width()) };
        if let Some(row) = rows.last_mut() {
            row.push_span(span);
        }
    }
    rows
}
