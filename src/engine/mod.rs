//! Runs a program a command at a time, and goes back by replaying from a checkpoint. It does no I/O.

mod atlas;
mod code;
mod commands;
mod goal;
mod journal;
mod marks;
mod view;
mod watches;

pub use self::atlas::Tape;
use self::atlas::{Address, Atlas};
pub use self::code::Code;
#[cfg(playground)]
pub use self::goal::AT_BREAKPOINT;
pub use self::goal::{Goal, Progress};
use self::journal::{Journal, PAGE_WORDS};
pub use self::view::{Cell, View};
#[cfg(playground)]
pub use self::watches::Route;
use crate::dialect::Command;
use crate::eval::Cursor;
use crate::machine::{Fault, Machine, SevenitPacker, Shape};
use crate::source::Pos;
use crate::tuning::Threshold;

/// A step back replays at most this many, which takes a few milliseconds.
const STEPS_PER_CHECKPOINT: Threshold = Threshold::new(1 << 17, 1..=40);
/// Only the latest output is kept, eight bytes to a word at the start of the journal.
const OUTPUT_BYTES: usize = 1 << 16;
/// After it comes a word for each stretch: how often a bracket has led into it.
const FIRST_COUNTER: usize = OUTPUT_BYTES / 8;

/// Why a run stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The step or the operation that was asked for is next.
    Arrived,
    Breakpoint,
    Watch,
    NeedsInput,
    Ended(Ending),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Normal,
    Fault(Fault<Pos>),
    OutOfMemory,
}

/// All that changes as a program runs, besides the journal's words.
#[derive(Clone, Copy, Default)]
struct State {
    steps: u64,
    next: usize,
    pointer: Address,
    address: usize,
    axis: i64,
    /// The tapes above this one.
    depth: usize,
    /// Levels below the first tape.
    level: i64,
    /// The last two axes moved along, the later first.
    recent_axes: [i64; 2],
    /// The last cell to be written, and in which step.
    written: Option<(usize, u64)>,
    /// What that did to the count of its tape, or `None` if the cell only heard of a count that it had been showing.
    counted: Option<i8>,
    input: Cursor,
    output_length: u64,
    unsent: SevenitPacker,
    ending: Option<Ending>,
}

/// What a run is to stop at, besides a step.
#[derive(Clone, Copy)]
pub struct Stops {
    pub at_breakpoints: bool,
    pub at_op: Option<usize>,
    pub above_level: i64,
}

impl Stops {
    pub const NONE: Stops = Stops { at_breakpoints: false, at_op: None, above_level: i64::MIN };
    pub const HEEDFUL: Stops = Stops { at_breakpoints: true, ..Stops::NONE };
}

pub struct Engine {
    pub machine: Machine,
    pub code: Code,
    /// It may be added to until it is closed, but what has been read never changes.
    pub input: Vec<u8>,
    pub is_input_closed: bool,
    /// If the input is typed, going back lets a person correct what a read has refused.
    pub is_input_typed: bool,
    state: State,
    journal: Journal<State>,
    atlas: Atlas,
    watched: Vec<usize>,
    /// The same cells, by their places.
    watched_places: Vec<Address>,
    pub has_tapes: bool,
    /// The most that the journal and the atlas may take.
    max_bytes: u64,
}

fn first_tape_of(code: &Code) -> Tape {
    (FIRST_COUNTER + code.brackets.len() + 1).next_multiple_of(PAGE_WORDS)
}

impl Engine {
    /// `None` if the system has no memory for it.
    pub fn new(machine: Machine, code: Code, max_memory: u64) -> Option<Self> {
        let tape = first_tape_of(&code);
        let (pointer, address) = (Address { tape, row: 0, along: 0 }, tape + PAGE_WORDS);
        let state = State { pointer, address, recent_axes: [0, 1], ..State::default() };
        let (mut journal, mut atlas) = (Journal::new(state), Atlas::default());
        while journal.add_page()? < address {}
        atlas.add_page(pointer, address);
        Some(Self {
            machine,
            has_tapes: code
                .ops
                .iter()
                .any(|op| op.command.is_some_and(|command| command.changes_level())),
            code,
            input: Vec::new(),
            is_input_closed: false,
            is_input_typed: false,
            state,
            max_bytes: max_memory.saturating_add((journal.bytes() + atlas.bytes()) as u64),
            journal,
            atlas,
            watched: Vec::new(),
            watched_places: Vec::new(),
        })
    }

    pub fn steps(&self) -> u64 {
        self.state.steps
    }

    pub fn next_op(&self) -> usize {
        self.state.next
    }

    pub fn ending(&self) -> Option<Ending> {
        self.state.ending
    }

    /// What became of the program, if it is over.
    pub fn ending_text(&self) -> Option<String> {
        let fault = match self.ending()? {
            Ending::Normal => return Some("the program has ended".into()),
            Ending::OutOfMemory => "the program needs more than --max-memory allows".into(),
            Ending::Fault(Fault::NotANumber) => "the input has text that is not a number".into(),
            Ending::Fault(Fault::Overflow(_)) => self.machine.overflow_message(),
            Ending::Fault(Fault::OffEdge(_)) => match self.machine.shape {
                Shape::Grid(_) => "this step leaves the grid".into(),
                _ => "this step leaves the tape".into(),
            },
        };
        Some(format!("error: {fault}"))
    }

    pub fn has_many_axes(&self) -> bool {
        let leaves_line =
            |command| matches!(command, Command::Turn(_) | Command::Step { axis: 1.., .. });
        matches!(self.machine.shape, Shape::Grid(_))
            || self.code.ops.iter().any(|op| op.command.is_some_and(leaves_line))
    }

    fn has_stops(&self) -> bool {
        self.code.breakpoint_count > 0 || !self.watched.is_empty()
    }

    /// Runs until `step` steps have been made in all, or one of `stops` comes first.
    pub fn run(&mut self, step: u64, stops: Stops) -> Stop {
        loop {
            if let Some(ending) = self.state.ending {
                return Stop::Ended(ending);
            }
            if self.state.steps >= step {
                return Stop::Arrived;
            }
            let due = self.journal.last_step() + STEPS_PER_CHECKPOINT.get() as u64;
            if self.state.steps >= due {
                self.journal.add_checkpoint(self.state.steps, self.state);
            } else if let Some(stop) = self.run_between_checkpoints(step.min(due), stops) {
                return self.state.ending.map_or(stop, Stop::Ended);
            }
        }
    }

    fn run_between_checkpoints(&mut self, step: u64, stops: Stops) -> Option<Stop> {
        let is_watching = stops.at_breakpoints && !self.watched.is_empty();
        let mut op = self.code.ops[self.state.next];
        while self.state.steps < step {
            let outcome = self.perform(op);
            if let Err(stop) = outcome {
                // The command that fails is a step too, so that there is a state before it to go back to.
                if let Stop::Ended(ending) = stop {
                    (self.state.ending, self.state.steps) = (Some(ending), self.state.steps + 1);
                }
                return Some(stop);
            }
            let ends_step = op.ends_step;
            op = self.code.ops[self.state.next];
            if !ends_step {
                continue;
            }
            self.state.steps += 1;
            if op.command.is_none() {
                self.finish();
                self.state.ending = Some(Ending::Normal);
                return Some(Stop::Arrived);
            } else if is_watching && self.has_changed_watched_cell() {
                return Some(Stop::Watch);
            } else if op.is_breakpoint && stops.at_breakpoints {
                return Some(Stop::Breakpoint);
            } else if self.has_arrived(stops) {
                return Some(Stop::Arrived);
            }
        }
        None
    }

    #[inline(always)]
    fn has_arrived(&self, stops: Stops) -> bool {
        stops.at_op == Some(self.state.next) || self.state.level < stops.above_level
    }

    /// The cell that the last step changed.
    fn changed_address(&self) -> Option<usize> {
        let (address, step) = self.state.written?;
        if step + 1 == self.state.steps { Some(address) } else { None }
    }

    /// Goes back to some step that is not after `step`, from which `run` can reach it.
    pub fn rewind(&mut self, step: u64) {
        self.forget_refused_input();
        self.state = self.journal.restore(step);
    }

    pub fn first_tape(&self) -> Tape {
        first_tape_of(&self.code)
    }

    pub fn unread_input(&self) -> &[u8] {
        &self.input[self.state.input.bytes_read..]
    }

    /// Drops the typed input that a read has just refused, and opens the input again.
    pub fn forget_refused_input(&mut self) {
        if self.is_input_typed && self.state.ending == Some(Ending::Fault(Fault::NotANumber)) {
            self.input.truncate(self.state.input.bytes_read);
            // The number before it must still end there.
            if !self.input.is_empty() {
                self.input.push(b'\n');
            }
            self.is_input_closed = false;
        }
    }

    /// Those that wait for the rest of their byte.
    pub fn unsent_sevenits(&self) -> Vec<u8> {
        let SevenitPacker { value, count } = self.state.unsent;
        [value / 7, value % 7][2 - usize::from(count)..].to_vec()
    }

    /// The latest output.
    pub fn output(&self) -> Vec<u8> {
        let end = self.state.output_length;
        let byte = |index: u64| {
            let index = (index % OUTPUT_BYTES as u64) as usize;
            self.journal.get(index / 8).to_le_bytes()[index % 8]
        };
        (end.saturating_sub(OUTPUT_BYTES as u64)..end).map(byte).collect()
    }

    pub fn output_length(&self) -> u64 {
        self.state.output_length
    }

    /// How often an operation has run.
    pub fn runs_of(&self, op: usize) -> u64 {
        let stretch = self.code.stretch_of(op);
        let entries = self.journal.get(FIRST_COUNTER + stretch) + u64::from(stretch == 0);
        let is_yet_to_run =
            op >= self.state.next && stretch == self.code.stretch_of(self.state.next);
        entries - u64::from(is_yet_to_run)
    }

    #[cfg(test)]
    pub fn history_bytes(&self) -> usize {
        self.journal.history_bytes()
    }
}
