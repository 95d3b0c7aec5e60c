//! Memory around the pointer or the selected cell: a line cut into rows, or a grid on two axes.

use std::ops::Range;

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;

use super::cells::Cells;
use super::{pane, theme};
use crate::debugger::session::{Pane, Session};
use crate::point::{Point, coordinate_on, with_coordinate};

/// The borders and the ruler take this many rows.
pub const FRAME_ROWS: u16 = 3;
const LEAST_DIGITS: usize = 3;
/// A row of a line has a multiple of this, if it can, so that a cell's number is easy to add up.
const ROUND_LENGTH: i64 = 5;

/// Cells that are chosen for the pane. A row has a label, and a ruler runs below them.
struct Table {
    rows: Vec<(i64, Vec<Point>)>,
    ruler: Vec<String>,
}

/// Returns the rows that it would take to show a line from its first cell in use to its last, if they are near.
pub fn rows_needed(session: &Session, width: u16, most: u16) -> u16 {
    let view = session.engine.view();
    let cells = Cells::of(session, &view);
    let (table, ..) = fitted(session, &cells, width, 2 * i64::from(most), true);
    let is_used = |(_, points): &(i64, Vec<Point>)| {
        points.iter().any(|point| *point == cells.selected || !cells.is_blank(point))
    };
    let [first, last] = [table.rows.iter().position(is_used), table.rows.iter().rposition(is_used)];
    ((last.unwrap_or(0) - first.unwrap_or(0) + 1) as u16).min(most)
}

/// Returns the table, the width of its labels, and that of its values.
fn fitted(
    session: &Session,
    cells: &Cells,
    width: u16,
    height: i64,
    is_centred: bool,
) -> (Table, usize, usize) {
    let (mut label_width, mut digits) = (3, LEAST_DIGITS);
    // Wider cells mean fewer, which may be others.
    loop {
        let columns =
            (usize::from(width).saturating_sub(2 + label_width) / (digits + 2)).max(1) as i64;
        let table = match session.has_many_axes {
            true => plane(cells, session.grid_corner, columns, height),
            false => line(cells, Some(session.first_cell).filter(|_| !is_centred), columns, height),
        };
        let (labels, values) = table.widths(cells);
        if labels <= label_width && values <= digits {
            return (table, label_width, digits);
        }
        (label_width, digits) = (label_width.max(labels), digits.max(values));
    }
}

pub fn draw(frame: &mut Frame, area: Rect, session: &mut Session) {
    let view = session.engine.view();
    let (cells, height) =
        (Cells::of(session, &view), i64::from(area.height.saturating_sub(FRAME_ROWS)).max(1));
    let (table, label_width, digits) = fitted(session, &cells, area.width, height, false);

    let label = |text: String| Span::styled(format!("{:>label_width$}", text + " "), theme::QUIET);
    let mut lines = Vec::new();
    for (number, points) in &table.rows {
        let values = points.iter().flat_map(|point| cells.spans(point.clone(), digits));
        lines.push(Line::from_iter([label(number.to_string())].into_iter().chain(values)));
    }
    let ruler =
        table.ruler.iter().map(|mark| Span::styled(format!(" {mark:>digits$} "), theme::QUIET));
    lines.push(Line::from_iter([label(String::new())].into_iter().chain(ruler)));

    let axis_names = if session.has_many_axes { axis_names(&cells) } else { Line::default() };
    let title = cells.title(usize::from(area.width).saturating_sub(2 + axis_names.width()));
    let block = pane(title, session.focus == Pane::Memory)
        .title(axis_names.right_aligned())
        .title_bottom(cells.description());
    frame.render_widget(Paragraph::new(lines).block(block), area);

    let ((first_label, first_row), (last_label, _)) =
        (&table.rows[0], &table.rows[table.rows.len() - 1]);
    session.grid_corner = [coordinate_on(&first_row[0], cells.axes[0]), *last_label];
    (session.first_cell, session.row_length) = (*first_label, first_row.len() as i64);
}

impl Table {
    /// What its labels need, and its values.
    fn widths(&self, cells: &Cells) -> (usize, usize) {
        let labels = self.rows.iter().map(|(number, _)| number.to_string().len() + 1);
        let values = self.rows.iter().flat_map(|row| &row.1).map(|point| cells.width_at(point));
        let widths = values.chain(self.ruler.iter().map(String::len));
        (labels.max().unwrap_or(0), widths.max().unwrap_or(0))
    }
}

fn plane(cells: &Cells, corner: [i64; 2], columns: i64, height: i64) -> Table {
    let around = |side: usize, length: i64| {
        let wanted = coordinate_on(&cells.selected, cells.axes[side]);
        scrolled(corner[side], length, wanted, (length > 3).into())
    };
    let (xs, ys) = (around(0, columns), around(1, height));
    let point = |x, y| {
        with_coordinate(with_coordinate(cells.selected.clone(), cells.axes[0], x), cells.axes[1], y)
    };
    Table {
        rows: ys.rev().map(|y| (y, xs.clone().map(|x| point(x, y)).collect())).collect(),
        ruler: xs
            .map(|x| if cells.is_beyond_ends(x) { String::new() } else { x.to_string() })
            .collect(),
    }
}

/// Without a first cell to keep to, the selected one is in the middle row.
fn line(cells: &Cells, first_cell: Option<i64>, columns: i64, height: i64) -> Table {
    let length = if columns > ROUND_LENGTH { columns - columns % ROUND_LENGTH } else { columns };
    let wanted = coordinate_on(&cells.selected, 0).div_euclid(length);
    let point = |x| with_coordinate(Point::new(), 0, x);
    let row = |start: i64| (start, (start..start + length).map(point).collect());
    let shown = scrolled(
        first_cell.map_or(wanted - height / 2, |it| it.div_euclid(length)),
        height,
        wanted,
        0,
    );
    let ruler = (0..length).map(|x| format!("+{x}")).collect();
    Table { rows: shown.map(|i| row(i * length)).collect(), ruler }
}

/// The range of that length which is nearest to starting at `start`, and holds `wanted` away from its ends.
fn scrolled(start: i64, length: i64, wanted: i64, margin: i64) -> Range<i64> {
    let start = start.clamp(wanted + margin + 1 - length, wanted - margin);
    start..start + length
}

fn axis_names(cells: &Cells) -> Line<'static> {
    if cells.machine.walls().is_some() {
        return Line::from(" → east  ↑ north ");
    }
    let name = |axis: i64, arrow: &str| {
        let style = if axis == cells.axis { theme::POINTER } else { Style::new() };
        Span::styled(format!(" {arrow} axis {axis} "), style)
    };
    let selected = Span::styled(format!(" selected: {} ", cells.axis), theme::POINTER);
    Line::from(vec![name(cells.axes[0], "→"), name(cells.axes[1], "↑"), selected])
}
