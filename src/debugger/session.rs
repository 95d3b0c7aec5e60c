//! What the user has asked of the engine, and where they are looking.

use std::ops::Range;

use crate::diagnostic::Diagnostic;
use crate::dialect::Command;
use crate::engine::{Code, Ending, Engine, Stop, Stops, Tape, View};
use crate::machine::{Fault, Shape};
use crate::options::Options;
use crate::pipeline::Parsed;
use crate::point::Point;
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
    Back(Search),
}

/// Replays the steps from `start` to `end`, to find the last stop that is before the step `origin`.
#[derive(Clone, Copy)]
pub struct Search {
    origin: u64,
    start: u64,
    end: u64,
    found: Option<(u64, Stop)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Pane {
    Source,
    Memory,
    Output,
}

#[derive(Clone, Copy)]
pub enum Question {
    Line,
    Cell,
    Step,
    Search,
}

pub struct Prompt {
    pub question: Question,
    pub answer: String,
}

pub struct Program {
    pub parsed: Parsed,
    pub options: Options,
    pub warnings: Vec<Diagnostic>,
}

/// The user's choices that do not depend on the program.
#[derive(Default)]
pub struct Look {
    speed: usize,
    pub shows_heat: bool,
    pub shows_characters: bool,
    pub search: String,
}

pub struct Session {
    pub source: Source,
    pub dialect_name: &'static str,
    pub engine: Engine,
    pub goal: Option<Goal>,
    /// Why the program stands where it does, or the answer to the last key.
    pub note: String,
    pub look: Look,
    reads: bool,
    /// Whether it is, if there is any.
    pub is_input_typed: bool,
    /// Whether a read is waiting for that.
    pub is_asking: bool,
    /// Whether one has been given a line, and has yet to run.
    pub is_answered: bool,
    /// The line being typed.
    pub typed: String,
    pub focus: Pane,
    /// An operation, unless the cursor follows the program.
    pub cursor: Option<usize>,
    /// Text that was searched for or gone to. It is kept in view in place of the cursor.
    pub found: Option<Range<usize>>,
    pub prompt: Option<Prompt>,
    /// A cell, unless the view follows the pointer.
    pub selection: Option<(Tape, Point)>,
    /// The axes that run across and upward, unless they follow the program.
    pub axes: Option<[i64; 2]>,
    pub has_many_axes: bool,
    pub shows_help: bool,
    /// The panes are scrolled to this row of the source, at this width, and to this corner of the grid.
    pub source_top: Pos,
    pub source_width: usize,
    pub grid_corner: [i64; 2],
    /// For a line tape, the first cell that is shown and the cells in a row.
    pub first_cell: i64,
    pub row_length: i64,
    /// The rows of output that lie below its pane.
    pub output_scroll: usize,
}

impl Session {
    /// `None` if the system has no memory for it.
    pub fn new(
        Program { parsed, options, warnings }: Program,
        is_input_typed: bool,
    ) -> Option<Self> {
        let Parsed { source, tokens, machine, .. } = parsed;
        let code = Code::new(&source, &tokens);
        drop(tokens);
        let mut engine = Engine::new(machine, code, options.max_memory)?;
        engine.input.clone_from(&source.inline_input);
        let leaves_line =
            |command| matches!(command, Command::Turn(_) | Command::Step { axis: 1.., .. });
        let has_many_axes = matches!(engine.machine.shape, Shape::Grid(_))
            || engine.code.ops.iter().any(|op| op.command.is_some_and(leaves_line));
        let reads = engine.code.ops.iter().any(|op| op.command == Some(Command::Read));
        Some(Self {
            source,
            dialect_name: options.dialect.language().name,
            engine,
            goal: None,
            note: warnings.first().map_or(String::new(), |it| format!("warning: {}", summary(it))),
            look: Look { speed: FIRST_SPEED, ..Look::default() },
            reads,
            is_input_typed,
            is_asking: false,
            is_answered: false,
            typed: String::new(),
            focus: Pane::Source,
            cursor: None,
            found: None,
            prompt: None,
            selection: None,
            axes: None,
            has_many_axes,
            shows_help: false,
            source_top: Pos(0),
            source_width: 1,
            grid_corner: [-2, -1],
            first_cell: 0,
            row_length: 1,
            output_scroll: 0,
        })
    }

    pub fn has_keyboard(&self) -> bool {
        self.reads && self.is_input_typed
    }

    pub fn speed(&self) -> u64 {
        SPEEDS[self.look.speed]
    }

    pub fn change_speed(&mut self, by: isize) {
        self.look.speed = self.look.speed.saturating_add_signed(by).min(SPEEDS.len() - 1);
        self.note = format!("play makes {} steps a second", self.speed());
    }

    pub fn start(&mut self, goal: Goal) {
        (self.goal, self.cursor, self.found, self.output_scroll) = (Some(goal), None, None, 0);
        self.note.clear();
        if let Goal::Step(step) = goal
            && step < self.engine.steps()
        {
            self.rewind(step);
        }
    }

    fn rewind(&mut self, step: u64) {
        if self.has_keyboard() {
            self.engine.forget_refused_input();
        }
        self.engine.rewind(step);
    }

    pub fn continue_backward(&mut self) {
        let origin = self.engine.steps();
        // A step that failed has changed nothing.
        let has_failed = self.engine.ending().is_some_and(|ending| ending != Ending::Normal);
        let end = if self.engine.has_stops() { origin - u64::from(has_failed) } else { 0 };
        self.search_back(origin, end);
    }

    /// A stop is seen as its step is made, so the replay must begin before `end`.
    fn search_back(&mut self, origin: u64, end: u64) {
        let Some(before) = end.checked_sub(1) else { return self.start(Goal::Step(0)) };
        self.rewind(before);
        self.start(Goal::Back(Search { origin, start: self.engine.steps(), end, found: None }));
    }

    /// Going backward, a change is met before the command that makes it.
    fn go_on_searching(&mut self, mut search: Search) {
        let (engine, now) = (&self.engine, self.engine.steps());
        if now < search.origin && engine.code.ops[engine.next_op()].is_breakpoint {
            search.found = Some((now, Stop::Breakpoint));
        } else if engine.has_changed_watched_cell() {
            search.found = Some((now - 1, Stop::Watch));
        }
        match search.found {
            _ if now < search.end => self.goal = Some(Goal::Back(search)),
            Some((step, stop)) => {
                self.start(Goal::Step(step));
                self.note = match stop {
                    Stop::Watch => "the next command changes a watched cell",
                    _ => reason_for(stop),
                }
                .into();
            }
            None => self.search_back(search.origin, search.start),
        }
    }

    /// Whether keys are text for the program: a read waits, or one may come at any moment.
    pub fn takes_text(&self) -> bool {
        let is_running = matches!(self.goal, Some(Goal::Continue(_))) || self.is_answered;
        self.is_asking || (is_running && self.has_keyboard() && !self.engine.is_input_closed)
    }

    /// Works toward the goal for at most so many steps. Returns false if it has to wait for input.
    pub fn work(&mut self, steps: u64) -> bool {
        self.is_answered = false;
        let Some(goal) = self.goal else { return true };
        let pause = self.engine.steps().saturating_add(steps);
        let stop = match goal {
            Goal::Step(step) => self.engine.run(step.min(pause), Stops::default()),
            Goal::Continue(at_op) => self.engine.run(pause, Stops { at_op, ..HEEDFUL }),
            Goal::Play => self.engine.run(pause, HEEDFUL),
            Goal::Back(search) => self.engine.run(search.end.min(pause), HEEDFUL),
        };
        let now = self.engine.steps();
        match (goal, stop) {
            (_, Stop::NeedsInput) => return false,
            (Goal::Back(search), _) => self.go_on_searching(search),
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
            Ending::Fault(Fault::NotANumber) if self.has_keyboard() => {
                "error: that is not a number; step back with S to type it again".into()
            }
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

pub fn summary(diagnostic: &Diagnostic) -> String {
    let place = diagnostic.position().map(|(line, column)| format!(" at {line}:{column}"));
    format!("{}{}", diagnostic.message(), place.unwrap_or_default())
}
