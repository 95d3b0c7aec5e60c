//! What each key does.

use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::rows::Rows;
use super::session::{Pane, Question, Session};
use crate::engine::Goal;
use crate::point::{coordinate_on, with_coordinate};
use crate::source::Pos;

/// What `?` shows.
pub const HELP: &[(&str, &str)] = &[
    ("s  S", "step forward, back"),
    ("c  C", "continue forward, backward, to a breakpoint; Esc pauses"),
    ("n", "run over the loop, or the run such as ++++, that starts here"),
    ("o  O", "run out of the loop that this is in; out of this tape"),
    ("p  + -", "play; faster, slower"),
    ("r", "go back to the start"),
    ("g  m  t", "go to a line, a cell in memory, a step"),
    ("/", "search the source; with no text, search again"),
    ("Tab", "have the arrows move in the source, in memory or in the output"),
    ("arrows", "move the cursor; with PgUp and PgDn, further"),
    ("b  B", "set or clear a breakpoint at the cursor; all the source's #"),
    ("w", "watch the selected cell: stop when it changes"),
    ("i  u", "look into the selected cell's tape, and up out of it"),
    ("x X  y Y", "the next or previous axis across, and upward"),
    ("f", "follow the program again"),
    ("h", "colour commands by how often they have run"),
    ("a", "show cells as characters"),
    ("?", "this list"),
    ("q", "quit"),
];

const PAGE: i64 = 8;

/// What only the terminal can do.
#[derive(Debug, PartialEq)]
pub enum Request {
    Quit,
    Suspend,
}

impl Session {
    pub fn press(&mut self, key: KeyEvent) -> Option<Request> {
        let is_control = key.modifiers.contains(KeyModifiers::CONTROL);
        if key.code == KeyCode::Char('z') && is_control {
            return Some(Request::Suspend);
        }
        if let Some(prompt) = self.prompt.take() {
            self.type_answer(prompt, key.code, is_control);
            return None;
        }
        let may_change_speed = matches!(self.goal, None | Some(Goal::Play));
        match key.code {
            _ if self.takes_text() => self.type_input(key.code, is_control),
            KeyCode::Char('+' | '=') if may_change_speed => self.change_speed(1),
            KeyCode::Char('-') if may_change_speed => self.change_speed(-1),
            KeyCode::Char('q') if !self.shows_help => return Some(Request::Quit),
            _ if self.goal.is_some() => (self.goal, self.note) = (None, "paused".into()),
            _ if self.shows_help => self.shows_help = false,
            KeyCode::Char('c') if is_control => return Some(Request::Quit),
            _ if is_control => {}
            code => self.command(code),
        }
        None
    }

    fn command(&mut self, key: KeyCode) {
        let steps = self.engine.steps();
        self.note.clear();
        match key {
            KeyCode::Char('s') => self.start(Goal::Step(steps + 1)),
            KeyCode::Char('S') => self.start(Goal::Step(steps.saturating_sub(1))),
            KeyCode::Char('c') => self.start(Goal::CONTINUE),
            KeyCode::Char('C') => {
                let goal = self.engine.goal_backward();
                self.start(goal);
            }
            KeyCode::Char('n') => self.start(self.engine.goal_over()),
            KeyCode::Char('o') => self.start_if_possible(self.engine.goal_out_of_loop()),
            KeyCode::Char('O') => self.start_if_possible(self.engine.goal_out_of_tape()),
            KeyCode::Char('p') => self.start(Goal::Play),
            KeyCode::Char('r') => self.start(Goal::Step(0)),
            KeyCode::Char('g' | ':') => self.ask(Question::Line),
            KeyCode::Char('m') => self.ask(Question::Cell),
            KeyCode::Char('t') => self.ask(Question::Step),
            KeyCode::Char('/') => self.ask(Question::Search),
            KeyCode::Char('b') => self.toggle_breakpoint(),
            KeyCode::Char('B') => self.toggle_marked_breakpoints(),
            KeyCode::Char('w') => self.toggle_watch(),
            KeyCode::Char('i') | KeyCode::Enter => self.look_inside(),
            KeyCode::Char('u') | KeyCode::Backspace => self.look_outside(),
            KeyCode::Char('x') => self.pick_axis(0, 1),
            KeyCode::Char('X') => self.pick_axis(0, -1),
            KeyCode::Char('y') => self.pick_axis(1, 1),
            KeyCode::Char('Y') => self.pick_axis(1, -1),
            KeyCode::Char('f') => {
                (self.cursor, self.found, self.selection, self.axes) = (None, None, None, None);
                self.output_scroll = 0;
            }
            KeyCode::Char('h') => self.look.shows_heat ^= true,
            KeyCode::Char('a') => self.look.shows_characters ^= true,
            KeyCode::Char('?') => self.shows_help = true,
            KeyCode::Tab => {
                self.focus = match self.focus {
                    Pane::Source => Pane::Memory,
                    Pane::Memory => Pane::Output,
                    Pane::Output => Pane::Source,
                }
            }
            KeyCode::Left => self.move_cursor(-1, 0),
            KeyCode::Right => self.move_cursor(1, 0),
            KeyCode::Up => self.move_cursor(0, 1),
            KeyCode::Down => self.move_cursor(0, -1),
            KeyCode::PageUp => self.move_cursor(0, PAGE),
            KeyCode::PageDown => self.move_cursor(0, -PAGE),
            _ => {}
        }
    }

    fn start_if_possible(&mut self, goal: Result<Goal, &str>) {
        match goal {
            Ok(goal) => self.start(goal),
            Err(reason) => self.note = reason.into(),
        }
    }

    /// Pasted text is an answer or input, and never keys.
    pub fn paste(&mut self, text: &str) {
        if let Some(prompt) = &mut self.prompt {
            return prompt.answer += text.lines().next().unwrap_or_default();
        }
        if !self.has_keyboard() || self.engine.is_input_closed {
            return self.note = "the program takes no typed input".into();
        }
        text.replace("\r\n", "\n").replace('\r', "\n").chars().for_each(|c| self.type_character(c));
    }

    fn type_input(&mut self, key: KeyCode, is_control: bool) {
        match (key, is_control) {
            (KeyCode::Esc, _) | (KeyCode::Char('c'), true) => {
                (self.is_asking, self.is_answered) = (false, false);
                (self.goal, self.note) = (None, "paused".into());
            }
            (KeyCode::Char('d'), true) => {
                self.send_typed();
                self.engine.is_input_closed = true;
            }
            (KeyCode::Enter, _) | (KeyCode::Char('j'), true) => self.type_character('\n'),
            (KeyCode::Tab, false) => self.type_character('\t'),
            (KeyCode::Char(character), false) => self.type_character(character),
            (KeyCode::Backspace, _) => _ = self.typed.pop(),
            _ => {}
        }
    }

    fn type_character(&mut self, character: char) {
        self.typed.push(character);
        if character == '\n' || self.engine.machine.has_raw_input {
            self.send_typed();
        }
    }

    fn send_typed(&mut self) {
        self.engine.input.extend(std::mem::take(&mut self.typed).bytes());
        self.is_answered |= std::mem::take(&mut self.is_asking);
    }

    fn toggle_marked_breakpoints(&mut self) {
        let code = &mut self.engine.code;
        let are_set = !code.marked.iter().any(|&op| code.ops[op].is_breakpoint);
        code.set_marked_breakpoints(are_set);
        self.note = match (code.marked.is_empty(), are_set) {
            (true, _) => "no # in the source is a breakpoint",
            (false, true) => "the source's breakpoints are on",
            (false, false) => "the source's breakpoints are off",
        }
        .into();
    }

    fn toggle_breakpoint(&mut self) {
        let op = self.cursor_op();
        let is_set = !self.engine.code.ops[op].is_breakpoint;
        self.engine.code.set_breakpoint(op, is_set);
        let place = self.source.locate(self.engine.code.positions[op]);
        self.note = format!("breakpoint {} at {place}", if is_set { "set" } else { "cleared" });
    }

    fn toggle_watch(&mut self) {
        let (tape, point) = self.selected(&self.engine.view());
        let is_watched = self.engine.toggle_watch(tape, &point);
        self.note =
            if is_watched { "watching this cell" } else { "no longer watching this cell" }.into();
    }

    fn look_inside(&mut self) {
        let view = self.engine.view();
        let (tape, point) = self.selected(&view);
        match view.cell(tape, &point).inner {
            Some((inner, _)) => {
                (self.selection, self.focus) = (Some((inner, view.pointer(inner).0)), Pane::Memory)
            }
            None => self.note = "the program has not been inside this cell".into(),
        }
    }

    fn look_outside(&mut self) {
        let view = self.engine.view();
        match view.owner(self.selected(&view).0) {
            Some(owner) => (self.selection, self.focus) = (Some(owner), Pane::Memory),
            None => self.note = "the program has not been above this tape".into(),
        }
    }

    /// The two axes must differ, so one passes over the other.
    fn pick_axis(&mut self, side: usize, by: i64) {
        if !self.has_many_axes || self.engine.machine.walls().is_some() {
            return self.note = "this program has no other axes".into();
        }
        let mut axes = self.shown_axes(&self.engine.view());
        axes[side] += if axes[side] + by == axes[1 - side] { 2 * by } else { by };
        self.axes = Some(axes);
    }

    fn move_cursor(&mut self, right: i64, up: i64) {
        match self.focus {
            Pane::Source => (self.cursor, self.found) = (Some(self.op_beside(right, up)), None),
            Pane::Output => {
                self.output_scroll = self.output_scroll.saturating_add_signed(up as isize)
            }
            Pane::Memory => {
                let view = self.engine.view();
                let ((tape, mut point), axes) = (self.selected(&view), self.shown_axes(&view));
                let along_rows = right - up * self.row_length;
                let distances = if self.has_many_axes { [right, up] } else { [along_rows, 0] };
                for (axis, distance) in axes.into_iter().zip(distances) {
                    let end = self.engine.machine.side();
                    let coordinate = coordinate_on(&point, axis) + distance;
                    let coordinate =
                        end.map_or(coordinate, |end| coordinate.clamp(0, i64::from(end) - 1));
                    point = with_coordinate(point, axis, coordinate);
                }
                self.selection = Some((tape, point));
            }
        }
    }

    fn op_beside(&self, right: i64, up: i64) -> usize {
        let (code, rows) =
            (&self.engine.code, Rows { source: &self.source, width: self.source_width });
        let (op, at) = (self.cursor_op(), code.positions[self.cursor_op()]);
        let before = |at: Pos| code.op_from(code.positions[code.op_from(at).saturating_sub(1)]);
        let target = rows.moved(at, -up);
        let row_start = rows.start_of(target);
        let row_end = Pos(row_start.0 + rows.text(row_start).len() as u32);
        let has_commands = code.positions[code.op_from(row_start)] < row_end;
        match (right, up) {
            (1, _) => code.op_from(Pos(at.0 + 1)),
            (-1, _) => before(at),
            _ if target == at => op,
            _ if code.positions[code.op_from(target)] < row_end => code.op_from(target),
            // Rows without commands are passed over.
            (_, ..0) if !has_commands => code.op_from(target),
            _ => before(row_end),
        }
    }
}
