//! Memory around the pointer or the selected cell: a row, or a grid on two axes.

use std::ops::Range;

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;

use super::{pane, theme};
use crate::debugger::engine::{Cell, Tape, View};
use crate::debugger::session::{Pane, Session};
use crate::machine::{Machine, Shape};
use crate::point::{Point, coordinate_on, short_point_text, shortened, with_coordinate};

/// A row, its ruler and the border.
pub const LINE_HEIGHT: u16 = 4;
/// Longer values are cut short in the grid. The selected one is whole below it.
const MAX_DIGITS: usize = 11;

struct Grid<'a> {
    machine: Machine,
    view: &'a View<'a>,
    tape: Tape,
    selected: Point,
    pointer: Point,
    axes: [i64; 2],
    shows_selection: bool,
}

pub fn draw(frame: &mut Frame, area: Rect, session: &mut Session) {
    let view = session.engine.view();
    let (tape, selected) = session.selected(&view);
    let ((pointer, axis), axes) = (view.pointer(tape), session.shown_axes(&view));
    let (machine, shows_selection) = (session.engine.machine, session.selection.is_some());
    let grid = Grid { machine, view: &view, tape, selected, pointer, axes, shows_selection };

    let height = if session.has_many_axes { i64::from(area.height) - 3 } else { 1 };
    let ys = scrolled(session.grid_corner[1], height, coordinate_on(&grid.selected, axes[1]));
    let label_width =
        [ys.start, ys.end].map(|y| y.to_string().len()).into_iter().max().unwrap_or(0) + 1;
    let label_width = if session.has_many_axes { label_width.max(3) } else { 0 };
    let (xs, digits) = grid.columns(
        session.grid_corner[0],
        &ys,
        usize::from(area.width).saturating_sub(2 + label_width),
    );

    let label = |text: String| {
        let padded = format!("{:>label_width$.label_width$}", text + " ");
        Span::styled(padded, theme::QUIET)
    };
    let mut lines = Vec::new();
    for y in ys.clone().rev() {
        let cells = xs.clone().flat_map(|x| grid.cell_spans(x, y, digits));
        lines.push(Line::from_iter([label(y.to_string())].into_iter().chain(cells)));
    }
    let ruler = xs.clone().map(|x| {
        let number = if grid.is_beyond_ends(x) { String::new() } else { x.to_string() };
        Span::styled(format!(" {number:>digits$} "), theme::QUIET)
    });
    lines.push(Line::from_iter([label(String::new())].into_iter().chain(ruler)));

    let mut axis_names = Line::default();
    if session.has_many_axes {
        let name = |side: usize, arrow: &str| {
            let is_selected = axes[side] == axis && machine.walls().is_none();
            Span::styled(
                format!(" {arrow} axis {} ", axes[side]),
                if is_selected { theme::POINTER } else { Style::new() },
            )
        };
        axis_names = match machine.walls() {
            Some(_) => Line::from(" → east  ↑ north "),
            None => Line::from(vec![
                name(0, "→"),
                name(1, "↑"),
                Span::styled(format!(" selected: {axis} "), theme::POINTER),
            ]),
        };
    }
    let title = grid.title(usize::from(area.width).saturating_sub(2 + axis_names.width()));
    let block = pane(title, session.focus == Pane::Memory)
        .title(axis_names.right_aligned())
        .title_bottom(grid.description());
    frame.render_widget(Paragraph::new(lines).block(block), area);
    session.grid_corner = [xs.start, ys.start];
}

/// The range of that length which is nearest to starting at `start`, and holds `wanted` away from its ends.
fn scrolled(start: i64, length: i64, wanted: i64) -> Range<i64> {
    let length = length.max(1);
    let margin = i64::from(length > 3);
    let start = start.clamp(wanted + margin + 1 - length, wanted - margin);
    start..start + length
}

impl Grid<'_> {
    /// A grid always has two coordinates.
    fn place_text(&self, point: &Point) -> String {
        match self.machine.shape {
            Shape::Grid(_) => format!("({},{})", coordinate_on(point, 0), coordinate_on(point, 1)),
            _ => short_point_text(point),
        }
    }

    fn point(&self, x: i64, y: i64) -> Point {
        with_coordinate(with_coordinate(self.selected.clone(), self.axes[0], x), self.axes[1], y)
    }

    fn is_beyond_ends(&self, coordinate: i64) -> bool {
        self.machine.side().is_some_and(|length| !(0..length.into()).contains(&coordinate))
    }

    /// The columns to show, and the least width at which all their values fit.
    fn columns(&self, start: i64, ys: &Range<i64>, width: usize) -> (Range<i64>, usize) {
        let mut digits = 3;
        loop {
            let xs = scrolled(
                start,
                (width / (digits + 2)) as i64,
                coordinate_on(&self.selected, self.axes[0]),
            );
            let mut needed = xs.start.to_string().len().max(xs.end.to_string().len());
            for (x, y) in xs.clone().flat_map(|x| ys.clone().map(move |y| (x, y))) {
                needed = needed.max(
                    self.text_of(self.view.cell(self.tape, &self.point(x, y))).chars().count(),
                );
            }
            if needed <= digits {
                return (xs, digits);
            }
            digits = needed;
        }
    }

    fn offset_of(&self, cell: Cell, count: u64) -> i64 {
        let ring = self.machine.ring;
        ring.signed(ring.add(cell.value, ring.neg(ring.reduce(count))))
    }

    fn text_of(&self, cell: Cell) -> String {
        match cell.inner {
            Some((_, count)) => format!(
                "▾{}",
                shortened(format!("{count}{:+}", self.offset_of(cell, count)), MAX_DIGITS)
            ),
            None if cell.value == 0 => "·".into(),
            None => shortened(self.machine.number(cell.value).to_string(), MAX_DIGITS),
        }
    }

    fn cell_spans(&self, x: i64, y: i64, digits: usize) -> Vec<Span<'static>> {
        if self.is_beyond_ends(x) || self.is_beyond_ends(y) {
            let texture = if self.machine.walls().is_some() { "▒" } else { "~" };
            return vec![Span::styled(texture.repeat(digits + 2), theme::QUIET)];
        }
        let point = self.point(x, y);
        let cell = self.view.cell(self.tape, &point);
        let mut style = match cell {
            _ if self.shows_selection && point == self.selected => theme::CURSOR,
            Cell { has_just_changed: true, .. } => theme::CHANGED,
            Cell { inner: Some(_), .. } => theme::TAPE,
            _ if point == self.pointer => theme::POINTER,
            Cell { value: 0, .. } => theme::QUIET,
            _ => Style::new(),
        };
        if cell.is_watched {
            style = style.patch(theme::WATCHED);
        }
        // Round brackets are for a pointer that waits in a tape which the program is not in.
        let [open, close] = match (point == self.pointer, self.tape == self.view.current_tape()) {
            (true, true) => ["[", "]"],
            (true, false) => ["(", ")"],
            (false, _) => [" ", " "],
        };
        let text = if point == self.pointer && cell.value == 0 && cell.inner.is_none() {
            "0".into()
        } else {
            self.text_of(cell)
        };
        vec![
            Span::styled(open, theme::POINTER),
            Span::styled(format!("{text:>digits$}"), style),
            Span::styled(close, theme::POINTER),
        ]
    }

    /// The path of cells down to this tape, as much of it as fits, and its pointer.
    fn title(&self, width: usize) -> Line<'static> {
        let pointer = Span::styled(self.place_text(&self.pointer) + " ", theme::POINTER);
        let level = self.view.path.iter().rposition(|&tape| tape == self.tape);
        let owners =
            std::iter::successors(self.view.owner(self.tape), |(outer, _)| self.view.owner(*outer));
        let mut path = String::new();
        for (shown, (_, point)) in owners.enumerate() {
            let longer = format!("{} ▸ {path}", self.place_text(&point));
            let rest =
                level.map_or("… ▸ ".into(), |level| format!("{} more ▸ ", level - shown));
            if " memory ".len() + rest.chars().count() + longer.chars().count() + pointer.width()
                > width
            {
                path.insert_str(0, &rest);
                break;
            }
            path = longer;
        }
        Line::from(vec![" memory ".into(), Span::styled(path, theme::TAPE), pointer])
    }

    fn description(&self) -> Line<'static> {
        let cell = self.view.cell(self.tape, &self.selected);
        let mut text =
            format!(" {} = {} ", self.place_text(&self.selected), self.machine.number(cell.value));
        if let Some(character) =
            u8::try_from(cell.value).ok().filter(|byte| (b' '..=b'~').contains(byte))
        {
            text += &format!("'{}' ", char::from(character));
        }
        if let Some((_, count)) = cell.inner {
            text += &format!(
                "= count {count} + offset {}; i looks inside ",
                self.offset_of(cell, count)
            );
        }
        if cell.is_watched {
            text += "· watched ";
        }
        if self.shows_selection {
            text += "· f follows ";
        }
        text.into()
    }
}
