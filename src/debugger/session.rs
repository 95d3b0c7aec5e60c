//! What the user has asked of the engine, and where they are looking.

use super::engine::{Ending, Engine, Point, Stop, Stops, Tape, View};
use crate::dialect::Command;
use crate::machine::{Fault, Shape};
use crate::source::{Pos, Source};

/// Steps a second.
const SPEEDS: &[u64] = &[1, 2, 5, 10, 20, 50, 100, 1_000, 10_000, 100_000, 1_000_000];
const FIRST_SPEED: usize = 3;
const HEEDFUL: Stops = Stops { at_breakpoints: true, at_op: None };

#[derive(Clone, Copy)]
pub enum Goal {
    /// This step, whatever is on the way.
    Step(u64),
    /// A breakpoint, or else the operation if there is one.
    Continue(Option<usize>),
    Play,
    /// The last stop up to `end`. The steps from `start` are being replayed to look for it.
    Back {
        start: u64,
        end: u64,
        found: Option<(u64, Stop)>,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub enum Pane {
    Source,
    Memory,
}

pub struct Session {
    pub source: Source,
    pub dialect_name: &'static str,
    pub engine: Engine,
    pub goal: Option<Goal>,
    /// Why the program stands where it does, or the answer to the last key.
    pub note: String,
    speed: usize,
    /// The line being typed, while a read waits for the keyboard.
    pub typed: Option<String>,
    pub focus: Pane,
    /// An operation, unless the cursor follows the program.
    pub cursor: Option<usize>,
    /// A cell, unless the view follows the pointer.
    pub selection: Option<(Tape, Point)>,
    /// Across and upward, unless they follow the program.
    pub axes: Option<[i64; 2]>,
    pub has_many_axes: bool,
    pub shows_heat: bool,
    pub shows_help: bool,
    /// Where the panes are scrolled to: the first row of the source and its width, and the corner of the grid.
    pub source_top: Pos,
    pub source_width: usize,
    pub grid_corner: [i64; 2],
}

impl Session {
    pub fn new(source: Source, dialect_name: &'static str, engine: Engine) -> Self {
        let leaves_line =
            |command| matches!(command, Command::Turn(_) | Command::Step { axis: 1.., .. });
        let has_many_axes = matches!(engine.machine.shape, Shape::Grid(_))
            || engine.code.ops.iter().any(|op| op.command.is_some_and(leaves_line));
        Self {
            source,
            dialect_name,
            engine,
            goal: None,
            note: String::new(),
            speed: FIRST_SPEED,
            typed: None,
            focus: Pane::Source,
            cursor: None,
            selection: None,
            axes: None,
            has_many_axes,
            shows_heat: false,
            shows_help: false,
            source_top: Pos(0),
            source_width: 1,
            grid_corner: [-2, -1],
        }
    }

    pub fn speed(&self) -> u64 {
        SPEEDS[self.speed]
    }

    pub fn change_speed(&mut self, by: isize) {
        self.speed = self.speed.saturating_add_signed(by).min(SPEEDS.len() - 1);
        self.note = format!("play makes {} steps a second", self.speed());
    }

    pub fn start(&mut self, goal: Goal) {
        (self.goal, self.cursor) = (Some(goal), None);
        self.note.clear();
        if let Goal::Step(step) = goal
            && step < self.engine.steps()
        {
            self.engine.rewind(step);
        }
    }

    pub fn continue_backward(&mut self) {
        match self.engine.steps().checked_sub(1).filter(|_| self.engine.has_stops()) {
            Some(end) => self.search_back_from(end),
            None => self.start(Goal::Step(0)),
        }
    }

    /// A stop is seen as its step is made, so the replay must begin before `end`.
    fn search_back_from(&mut self, end: u64) {
        let Some(before) = end.checked_sub(1) else { return self.start(Goal::Step(0)) };
        self.engine.rewind(before);
        self.start(Goal::Back { start: self.engine.steps(), end, found: None });
    }

    /// Works toward the goal for at most so many steps. Returns false if it has to wait for input.
    pub fn work(&mut self, steps: u64) -> bool {
        let Some(goal) = self.goal else { return true };
        let pause = self.engine.steps().saturating_add(steps);
        let stop = match goal {
            Goal::Step(step) => self.engine.run(step.min(pause), Stops::default()),
            Goal::Continue(at_op) => self.engine.run(pause, Stops { at_op, ..HEEDFUL }),
            Goal::Play => self.engine.run(pause, HEEDFUL),
            Goal::Back { end, .. } => self.engine.run(end.min(pause), HEEDFUL),
        };
        let now = self.engine.steps();
        match (goal, stop) {
            (_, Stop::NeedsInput) => return false,
            (Goal::Back { start, end, found }, _) => {
                let found = if matches!(stop, Stop::Breakpoint | Stop::Watch) {
                    Some((now, stop))
                } else {
                    found
                };
                match found {
                    _ if now < end => self.goal = Some(Goal::Back { start, end, found }),
                    Some((step, stop)) => {
                        self.start(Goal::Step(step));
                        self.note = reason_for(stop).into();
                    }
                    None => self.search_back_from(start),
                }
            }
            (Goal::Step(step), Stop::Arrived) if now < step => {}
            (Goal::Continue(at_op), Stop::Arrived) if at_op != Some(self.engine.next_op()) => {}
            (Goal::Play, Stop::Arrived) => {}
            _ => {
                self.goal = None;
                self.note += reason_for(stop);
            }
        }
        true
    }

    /// What became of the program, if it is over.
    pub fn ending_text(&self) -> Option<String> {
        Some(match self.engine.ending()? {
            Ending::Normal => "the program has ended".into(),
            Ending::OutOfMemory => "error: the program needs more than --max-memory allows".into(),
            Ending::Fault(Fault::NotANumber) => {
                "error: the input has text that is not a number".into()
            }
            Ending::Fault(Fault::Overflow(_)) => {
                format!("error: {}", self.engine.machine.overflow_message())
            }
            Ending::Fault(Fault::OffEdge(_)) => match self.engine.machine.shape {
                Shape::Grid(_) => "error: this step leaves the grid".into(),
                _ => "error: this step leaves the tape".into(),
            },
        })
    }

    pub fn cursor_op(&self) -> usize {
        self.cursor.unwrap_or(self.engine.next_op())
    }

    /// The cell that the memory pane is about.
    pub fn selected(&self, view: &View) -> (Tape, Point) {
        self.selection
            .clone()
            .unwrap_or_else(|| (view.current_tape(), view.pointer(view.current_tape()).0))
    }

    pub fn shown_axes(&self, view: &View) -> [i64; 2] {
        self.axes.unwrap_or_else(|| view.recent_axes())
    }
}

fn reason_for(stop: Stop) -> &'static str {
    match stop {
        Stop::Breakpoint => "at a breakpoint",
        Stop::Watch => "a watched cell has changed",
        _ => "",
    }
}
