//! Runs the evaluator on real streams.
//!
//! At each pause, about a thousand times a second, the output is sent and unread input is given back. A signal then
//! needs no handler: the streams are as they would be if it had come at the last pause.

use std::fs::File;
use std::io::ErrorKind;
use std::time::Duration;

use super::ending::{self, Failure};
use super::input::Input;
use super::output::Output;
use super::streams::{Streams, send};
use super::{Handover, Outcome};
use crate::eval::{Bytes, Console, Cursor, Evaluator, Halt, Memory, Reader};
use crate::ir::{Inspection, Offset};
use crate::machine;
use crate::options::Options;
use crate::pipeline::Translation;
use crate::point::point_text;
use crate::source::Pos;
use crate::system::processor_time;
use crate::tuning::Threshold;

/// One read can skip any amount of input for no work, so an attempt is also given up once it has kept this much.
const MAX_KEPT_INPUT: Threshold = Threshold::new(4 << 20, 0..=30);
/// The evaluator may use this much beyond `--max-memory`, as an executable may.
const SPARE_BYTES: u64 = 64 << 10;

/// The work that an attempt may take. The first two are also given up if they need much memory.
pub enum Patience {
    Brief(u64),
    ForProfile(u64),
    /// There is no limit. Any note is shown once the work that comes with it has been done.
    Endless(Option<(String, u64)>),
}

/// What outlasts an attempt.
pub struct Session<'a> {
    options: &'a Options,
    input: Input,
    output: Output,
    errors: File,
    claim_terminal: fn(),
}

impl<'a> Session<'a> {
    pub fn new(streams: Streams, inline_input: &[u8], options: &'a Options) -> Self {
        let Streams { input, output, errors, claim_terminal } = streams;
        let input = Input::new(input, inline_input);
        let output = Output::new(output, options.max_output);
        Self { options, input, output, errors, claim_terminal }
    }

    /// Runs the program from its start. Returns `None` if it was given up.
    pub fn run(&mut self, work: &Translation, patience: Patience) -> Option<Outcome> {
        let is_profile = matches!(patience, Patience::ForProfile(_));
        let (budget, note) = match patience {
            Patience::Brief(budget) | Patience::ForProfile(budget) => (Some(budget), None),
            Patience::Endless(note) => (None, note),
        };
        let max_bytes = self.options.max_memory.saturating_add(SPARE_BYTES);
        let max_bytes = usize::try_from(max_bytes).unwrap_or(usize::MAX);
        // A limit on time does not cover the build, and an attempt that can be given up is part of that.
        let time_limit = self.options.time_limit.filter(|_| budget.is_none());
        self.output.restart();
        let mut attempt = Attempt {
            session: self,
            work,
            is_last: budget.is_none(),
            deadline: time_limit.map(|limit| limit.saturating_add(processor_time())),
            note,
            cursor: Cursor::default(),
            stop: None,
        };

        let evaluator = Evaluator::new(&work.program, None, budget.unwrap_or(u64::MAX));
        let evaluator = if is_profile { evaluator } else { evaluator.without_counting() };
        let mut evaluator = evaluator.on_console(&mut attempt);
        let usual_bytes = if budget.is_some() { evaluator.memory.max_bytes } else { usize::MAX };
        evaluator.memory.max_bytes = max_bytes.min(usual_bytes);
        let halt = evaluator.run_from_start(&work.program).err();
        let Evaluator { mut sent, crossed, memory, .. } = evaluator;

        let stop = match halt {
            None => None,
            Some(Halt::Fault(fault)) => Some(Stop::Failed(Failure::Fault(fault, crossed))),
            Some(Halt::Stopped) => attempt.stop,
            Some(_) if budget.is_some() => Some(Stop::GivenUp),
            Some(_) if memory.is_refused => Some(Stop::Failed(Failure::NoMemory)),
            Some(_) => Some(Stop::Failed(Failure::MemoryLimit)),
        };
        // The output came first, so its failure does too.
        let stop = attempt.settle(&mut sent).err().map(Stop::Failed).or(stop);
        self.end(work, stop)
    }

    fn end(&self, work: &Translation, stop: Option<Stop>) -> Option<Outcome> {
        match stop {
            Some(Stop::GivenUp) => None,
            Some(Stop::Failed(Failure::Write(ErrorKind::BrokenPipe))) => Some(Outcome::NoReader),
            Some(Stop::Failed(failure)) => {
                self.report(&failure.report(work));
                Some(Outcome::Ended(failure.status()))
            }
            None => {
                if let count @ 1.. = self.output.unpacked.count {
                    self.report(&ending::dropped_sevenits(count));
                }
                Some(Outcome::Ended(0))
            }
        }
    }

    /// A report that cannot be written has nowhere else to go.
    fn report(&self, text: &str) {
        _ = send(&self.errors, text.as_bytes());
    }

    pub fn is_mid_line(&self) -> bool {
        self.output.is_mid_line
    }

    pub fn handover(&mut self) -> Handover {
        Handover {
            bytes_written: self.output.written,
            input: std::mem::take(&mut self.input.bytes),
            has_input_ended: self.input.has_ended,
        }
    }
}

#[derive(Clone, Copy)]
enum Stop {
    GivenUp,
    Failed(Failure),
}

struct Attempt<'s, 'a> {
    session: &'s mut Session<'a>,
    work: &'s Translation,
    is_last: bool,
    /// This is on the clock of [`processor_time`].
    deadline: Option<Duration>,
    note: Option<(String, u64)>,
    cursor: Cursor,
    stop: Option<Stop>,
}

impl Attempt<'_, '_> {
    fn take(&mut self, sent: &mut Vec<u8>) {
        match self.work.program.machine.output {
            machine::Output::Sevenit => self.session.output.add_sevenits(sent),
            _ => self.session.output.add(sent),
        }
        sent.clear();
    }

    /// Leaves the streams as they must be if the program ends now.
    fn settle(&mut self, sent: &mut Vec<u8>) -> Result<(), Failure> {
        self.take(sent);
        self.session.input.give_back(self.cursor.bytes_read);
        self.session.output.flush()
    }

    fn check_time(&self) -> Result<(), Failure> {
        let is_late = self.deadline.is_some_and(|deadline| processor_time() > deadline);
        if is_late { Err(Failure::TimeLimit) } else { Ok(()) }
    }

    fn refill(&mut self) -> Result<(), Stop> {
        // A prompt must show before the read blocks.
        self.session.output.flush().and_then(|()| self.check_time()).map_err(Stop::Failed)?;
        if self.is_last {
            self.session.input.forget();
        } else if self.session.input.bytes.len() > MAX_KEPT_INPUT.get() {
            return Err(Stop::GivenUp);
        }
        (self.session.claim_terminal)();
        self.session.input.receive().map_err(|_| Stop::Failed(Failure::Read))
    }

    fn halt_on(&mut self, outcome: Result<(), Failure>) -> Result<(), Halt> {
        self.stop = outcome.err().map(Stop::Failed);
        outcome.map_err(|_| Halt::Stopped)
    }

    fn trace(&self, at: Pos, point: &str, value: u64, memory: &Memory) {
        let Translation { source, machine, .. } = self.work;
        let (place, command) = (source.locate(at), source.char_at(at).unwrap_or_default());
        let mut line = format!("{place} {command} {point} = {}", machine.number(value));
        for (label, number) in [("axis", memory.selected_axis().into()), ("level", memory.level)] {
            if number != 0 {
                line += &format!(", {label} {number}");
            }
        }
        self.session.report(&(line + "\n"));
    }
}

/// Once the attempt has been stopped, the input seems to end.
impl Bytes for &mut Attempt<'_, '_> {
    #[inline]
    fn at(&mut self, index: usize) -> Option<u8> {
        let input = &self.session.input;
        if input.get(index).is_none() && !input.has_ended && self.stop.is_none() {
            self.stop = self.refill().err();
        }
        self.session.input.get(index)
    }
}

impl Console for Attempt<'_, '_> {
    fn pause(&mut self, sent: &mut Vec<u8>, work: u64) -> Result<(), Halt> {
        let outcome = self.settle(sent).and_then(|()| self.check_time());
        (self.session.claim_terminal)();
        if let Some((note, _)) = self.note.take_if(|(_, due)| work > *due) {
            self.session.report(&note);
        }
        self.halt_on(outcome)
    }

    fn read(&mut self, sent: &mut Vec<u8>) -> Result<Option<u64>, Halt> {
        self.take(sent);
        let cursor = self.cursor;
        let mut reader = Reader::new(self.work.program.machine, &mut *self);
        reader.cursor = cursor;
        let value = reader.read();
        self.cursor = reader.cursor;
        if self.stop.is_some() { Err(Halt::Stopped) } else { value.map_err(Halt::Fault) }
    }

    fn inspect(
        &mut self,
        sent: &mut Vec<u8>,
        what: Inspection,
        at: Pos,
        cell: &Offset,
        memory: &mut Memory,
    ) -> Result<(), Halt> {
        let (point, value) = (point_text(&memory.point_of(cell)), memory.get(cell));
        memory.work += point.len() as u64;
        match what {
            Inspection::Position => sent.extend(format!("[{point}]\n").bytes()),
            Inspection::Cell => {
                let signed = self.work.program.machine.ring.signed(value);
                sent.extend(format!("{{{point}={signed}}}\n").bytes());
            }
            Inspection::Trace => {
                let outcome = self.settle(sent);
                self.halt_on(outcome)?;
                self.trace(at, &point, value, memory);
            }
            Inspection::Dump => return Err(Halt::NeedsRuntime),
        }
        Ok(())
    }
}
