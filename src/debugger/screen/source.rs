//! The source, with the next command, the cursor, the breakpoints and how often each command has run.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;

use super::{pane, theme, with_commas};
use crate::debugger::rows::Rows;
use crate::debugger::session::{Pane, Session};
use crate::source::{Pos, printable};

/// Two marks, and the line's number.
const GUTTER: usize = 7;

pub fn draw(frame: &mut Frame, area: Rect, session: &mut Session) {
    let (height, width) =
        (usize::from(area.height).saturating_sub(2), usize::from(area.width) - 2 - GUTTER);
    let Session { engine, source, .. } = &*session;
    let (rows, cursor) = (Rows { source, width }, engine.code.positions[session.cursor_op()]);
    let in_view = session.found.as_ref().map_or(cursor, |found| Pos(found.start as u32));
    let top = scrolled(&rows, session.source_top, in_view, height);
    let mut lines = Vec::new();
    for start in rows.starts_from(top).take(height) {
        lines.push(row(session, start, rows.text(start)));
    }

    let next = match engine.code.ops[engine.next_op()].command {
        Some(_) => format!(" next {} ", source.locate(engine.code.positions[engine.next_op()])),
        None => " at the end ".into(),
    };
    let dialect = format!(" · {} ", session.dialect_name);
    let room = usize::from(area.width).saturating_sub(4 + dialect.chars().count() + next.len());
    let title = format!(" {}{dialect}", last_characters(&source.name, room));
    let mut block =
        pane(title, session.focus == Pane::Source).title(Line::from(next).right_aligned());
    if engine.code.ops[session.cursor_op()].command.is_some()
        && (session.look.shows_heat || session.cursor.is_some())
    {
        let runs = with_commas(engine.runs_of(session.cursor_op()));
        block = block.title_bottom(
            Line::from(format!(" {} has run {runs}× ", source.locate(cursor))).right_aligned(),
        );
    }
    if session.look.shows_heat {
        let scale = theme::HEAT.map(|style| Span::styled("■", style));
        block = block.title_bottom(Line::from(
            [&[" never ".into()][..], &scale, &[" most ".into()]].concat(),
        ));
    }
    frame.render_widget(Paragraph::new(lines).block(block), area);
    (session.source_top, session.source_width) = (top, width);
}

/// The first row to show. It stays while the cursor and the rows around it are in view, and leaves no row unused.
fn scrolled(rows: &Rows, top: Pos, cursor: Pos, height: usize) -> Pos {
    let mut top = rows.start_of(top);
    let shown = Vec::from_iter(rows.starts_from(top).take(height));
    for down in [-1, 0, 1] {
        let start = rows.start_of(rows.moved(cursor, down));
        let is_wanted = down == 0 || !rows.text(start).is_empty();
        if is_wanted && !shown.contains(&start) {
            top = rows.start_of(rows.moved(cursor, -(height as i64) / 3));
        }
    }
    let unused = height - rows.starts_from(top).take(height).count();
    rows.moved(top, -(unused as i64))
}

fn last_characters(text: &str, most: usize) -> String {
    match text.chars().count().checked_sub(most) {
        Some(excess @ 1..) => format!("…{}", String::from_iter(text.chars().skip(excess + 1))),
        _ => text.into(),
    }
}

fn row(session: &Session, start: Pos, text: &str) -> Line<'static> {
    let (engine, text) = (&session.engine, text.trim_end_matches('\n'));
    let (mut spans, mut has_next, mut has_breakpoint) = (Vec::new(), false, false);
    for (index, character) in text.char_indices() {
        let at = Pos(start.0 + index as u32);
        let op = engine.code.op_at(at);
        has_next |= op.is_some() && at == engine.code.positions[engine.next_op()];
        has_breakpoint |= op.is_some_and(|op| engine.code.ops[op].is_breakpoint);
        let shown = match character {
            '\t' => " ".into(),
            _ => printable(&character.to_string()),
        };
        let style = match session.found.as_ref().is_some_and(|found| found.contains(&at.index())) {
            true => theme::FOUND,
            false => op.map_or(theme::QUIET, |op| style_of(session, op)),
        };
        spans.push(Span::styled(shown, style));
    }
    let location = session.source.locate(start);
    let starts_line = location.column == 1 && start.index() < session.source.text.len();
    let number = if starts_line { (location.line % 10_000).to_string() } else { String::new() };
    let gutter = [
        Span::styled(if has_breakpoint { "●" } else { " " }, theme::ERROR),
        Span::styled(if has_next { "▶" } else { " " }, theme::POINTER),
        Span::styled(format!("{number:>4} "), theme::QUIET),
    ];
    gutter.into_iter().chain(spans).collect()
}

fn style_of(session: &Session, op: usize) -> Style {
    let engine = &session.engine;
    let is_at = |other: usize| engine.code.positions[other] == engine.code.positions[op];
    let mut style = Style::new();
    if session.look.shows_heat {
        // Heat follows the logarithm of the count, up to that of all the steps.
        let bits = |count: u64| count.checked_ilog2().map_or(0, |log| log as usize + 1);
        let most = theme::HEAT.len() - 1;
        let all_bits = bits(engine.steps()).max(most + 1);
        let share = (bits(engine.runs_of(op)) * (most + 1)).div_ceil(all_bits);
        style = theme::HEAT[share.min(most)];
    }
    if engine.code.ops[op].is_breakpoint {
        style = theme::BREAKPOINT;
    }
    match (is_at(engine.next_op()), is_at(session.cursor_op())) {
        (true, _) => style.not_dim().patch(theme::NEXT),
        (false, true) => style.not_dim().patch(theme::CURSOR),
        (false, false) => style,
    }
}
