//! How a cell is shown, and what the memory pane's border says of the selected one.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::theme;
use crate::debugger::session::Session;
use crate::engine::{Cell, Tape, View};
use crate::machine::Machine;
use crate::point::{Point, shortened};

/// Longer values are cut short in the grid. The selected one is whole below it.
const MAX_DIGITS: usize = 11;

/// Those of the tape that is in view.
pub struct Cells<'a> {
    pub machine: Machine,
    view: &'a View<'a>,
    tape: Tape,
    pub selected: Point,
    pointer: Point,
    /// The tape's selected axis, and those that are shown.
    pub axis: i64,
    pub axes: [i64; 2],
    shows_selection: bool,
    shows_characters: bool,
}

impl<'a> Cells<'a> {
    pub fn of(session: &Session, view: &'a View<'a>) -> Self {
        let (tape, selected) = session.selected(view);
        Self {
            shows_selection: session.selection.is_some(),
            ..Self::at(session, view, tape, selected)
        }
    }

    pub fn at(session: &Session, view: &'a View<'a>, tape: Tape, selected: Point) -> Self {
        let ((pointer, axis), axes) = (view.pointer(tape), session.shown_axes(view));
        Self {
            machine: session.engine.machine,
            view,
            tape,
            selected,
            pointer,
            axis,
            axes,
            shows_selection: false,
            shows_characters: session.look.shows_characters,
        }
    }

    pub fn is_beyond_ends(&self, coordinate: i64) -> bool {
        self.machine.side().is_some_and(|length| !(0..length.into()).contains(&coordinate))
    }

    pub fn is_blank(&self, point: &Point) -> bool {
        self.view.cell(self.tape, point) == Cell::default()
    }

    pub fn width_at(&self, point: &Point) -> usize {
        self.text_of(self.view.cell(self.tape, point)).chars().count()
    }

    fn text_of(&self, cell: Cell) -> String {
        match cell.inner {
            Some((_, count)) => format!(
                "▾{}",
                shortened(format!("{count}{:+}", self.view.offset_of(cell)), MAX_DIGITS)
            ),
            None if cell.value == 0 => "·".into(),
            None => cell.character().filter(|_| self.shows_characters).unwrap_or_else(|| {
                shortened(self.machine.number(cell.value).to_string(), MAX_DIGITS)
            }),
        }
    }

    pub fn spans(&self, point: Point, digits: usize) -> Vec<Span<'static>> {
        if point.iter().any(|&(_, coordinate)| self.is_beyond_ends(coordinate)) {
            let texture = if self.machine.walls().is_some() { "▒" } else { "~" };
            return vec![Span::styled(texture.repeat(digits + 2), theme::QUIET)];
        }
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
        let is_blank = cell.value == 0 && cell.inner.is_none();
        let text = if point == self.pointer && is_blank { "0".into() } else { self.text_of(cell) };
        let [open, close] = [open, close].map(|mark| Span::styled(mark, theme::POINTER));
        vec![open, Span::styled(format!("{text:>digits$}"), style), close]
    }

    /// The path of cells down to this tape, as much of it as fits, and its pointer.
    pub fn title(&self, width: usize) -> Line<'static> {
        let pointer = Span::styled(self.view.place_text(&self.pointer) + " ", theme::POINTER);
        let level = self.view.path.iter().rposition(|&tape| tape == self.tape);
        let owners =
            std::iter::successors(self.view.owner(self.tape), |(outer, _)| self.view.owner(*outer));
        let mut path = String::new();
        for (shown, (_, point)) in owners.enumerate() {
            let longer = format!("{} ▸ {path}", self.view.place_text(&point));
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

    pub fn description(&self) -> Line<'static> {
        let cell = self.view.cell(self.tape, &self.selected);
        let mut text = format!(" {}", self.view.description(self.tape, &self.selected));
        text += if cell.inner.is_some() { "; i looks inside " } else { " " };
        if cell.is_watched {
            text += "· watched ";
        }
        if self.shows_selection {
            text += "· f follows ";
        }
        text.into()
    }
}
