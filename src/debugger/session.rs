//! What the user has asked of the engine, and where they are looking.

use std::ops::Range;

use crate::diagnostic::Diagnostic;
use crate::dialect::Command;
use crate::engine::{Code, Ending, Engine, Goal, Progress, Tape, View};
use crate::machine::Fault;
use crate::options::Options;
use crate::pipeline::Parsed;
use crate::point::Point;
use crate::source::{Pos, Source};

/// Steps a second.
const SPEEDS: &[u64] = &[1, 2, 5, 10, 20, 50, 100, 1_000, 10_000, 100_000, 1_000_000];
const FIRST_SPEED: usize = 3;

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
    /// Whether a read is waiting for typed input.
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
    /// The most rows that a line tape has needed, and the tapes above it.
    pub memory_rows: u16,
    pub stack_rows: u16,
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
        engine.is_input_typed = is_input_typed;
        let has_many_axes = engine.has_many_axes();
        let reads = engine.code.ops.iter().any(|op| op.command == Some(Command::Read));
        Some(Self {
            source,
            dialect_name: options.dialect.language().name,
            engine,
            goal: None,
            note: warnings.first().map_or(String::new(), |it| format!("warning: {}", summary(it))),
            look: Look { speed: FIRST_SPEED, ..Look::default() },
            reads,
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
            memory_rows: 1,
            stack_rows: 0,
            output_scroll: 0,
        })
    }

    pub fn has_keyboard(&self) -> bool {
        self.reads && self.engine.is_input_typed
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
        match self.engine.pursue(goal, steps) {
            Progress::Toward(goal) => self.goal = Some(goal),
            Progress::NeedsInput => return false,
            Progress::Stopped(reason) => (self.goal, self.note) = (None, reason.into()),
        }
        true
    }

    pub fn ending_text(&self) -> Option<String> {
        if self.has_keyboard() && self.engine.ending()? == Ending::Fault(Fault::NotANumber) {
            return Some("error: that is not a number; step back with S to type it again".into());
        }
        self.engine.ending_text()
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

pub fn summary(diagnostic: &Diagnostic) -> String {
    let place = diagnostic.position().map(|(line, column)| format!(" at {line}:{column}"));
    format!("{}{}", diagnostic.message(), place.unwrap_or_default())
}
