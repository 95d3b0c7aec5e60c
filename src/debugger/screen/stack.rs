//! The tapes above the one in view, a row for each. In a recursive program they are the call stack.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;

use super::cells::Cells;
use super::{pane, theme, with_commas};
use crate::debugger::session::Session;
use crate::engine::{Tape, View};
use crate::point::{Point, coordinate_on, with_coordinate};

const LEAST_DIGITS: usize = 3;

/// Each comes with the cell that leads down from it, and the nearest is first.
pub fn tapes_above<'a>(
    session: &Session,
    view: &'a View,
) -> impl Iterator<Item = (Tape, Point)> + 'a {
    std::iter::successors(view.owner(session.selected(view).0), |(tape, _)| view.owner(*tape))
}

/// The nearest tape is at the bottom, next to the one that it holds.
pub fn draw(frame: &mut Frame, area: Rect, session: &Session) {
    let view = session.engine.view();
    let count = tapes_above(session, &view).count();
    let height = usize::from(area.height).saturating_sub(2);
    let label_width = count.to_string().len() + 1;
    let mut rows = Vec::new();
    for (tape, point) in tapes_above(session, &view).take(height) {
        rows.push(Cells::at(session, &view, tape, point));
    }

    // Wider cells leave room for fewer columns, which may then show other cells, so this repeats until they fit.
    let mut digits = LEAST_DIGITS;
    let columns = loop {
        let columns =
            (usize::from(area.width).saturating_sub(3 + label_width) / (digits + 2)).max(1) as i64;
        let widest =
            |cells: &Cells| points_of(cells, columns).map(|point| cells.width_at(&point)).max();
        match rows.iter().filter_map(widest).max() {
            Some(needed) if needed > digits => digits = needed,
            _ => break columns,
        }
    };
    let mut lines = vec![Line::default(); height - rows.len()];
    for (above, cells) in rows.iter().enumerate().rev() {
        let depth = Span::styled(format!("{:>label_width$} ", count - 1 - above), theme::QUIET);
        let values = points_of(cells, columns).flat_map(|point| cells.spans(point, digits));
        lines.push(Line::from_iter([depth].into_iter().chain(values)));
    }
    let title = format!(" tapes above: {} ", with_commas(count as u64));
    frame.render_widget(Paragraph::new(lines).block(pane(title, false)), area);
}

/// The row through the cell that leads down. It starts at the origin if it can, so that frames line up.
fn points_of<'a>(cells: &'a Cells, columns: i64) -> impl Iterator<Item = Point> + 'a {
    let along = coordinate_on(&cells.selected, 0);
    let first = if (0..columns).contains(&along) { 0 } else { along - columns / 2 };
    (first..first + columns).map(|x| with_coordinate(cells.selected.clone(), 0, x))
}
