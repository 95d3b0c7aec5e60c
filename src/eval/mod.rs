//! Runs programs inside the compiler: the IR, to precompute, to profile and for `bfc run`, and in
//! tests the commands themselves, as the judge of everything else.

mod input;
mod memory;
#[cfg(any(test, fuzzing))]
pub mod reference;

use crate::ir::{
    Assignment, Atom, Block, Expr, Function, Gap, Inspection, Kind, Loop, Offset, Program,
    StepCounter, Stmt, Wall,
};
use crate::machine::{Fault, Machine};
use crate::source::Pos;
use crate::tuning::Threshold;

pub use input::{Bytes, Cursor, Reader};
pub use memory::Memory;

const MAX_COUNTED_ITERATIONS: u32 = 256;
/// Keeping up a counter is this much quicker than an access to a cell.
const ITERATIONS_PER_WORK: u64 = 4;
/// This takes about a millisecond.
const WORK_BETWEEN_PAUSES: Threshold = Threshold::new(1 << 17, 1..=200);
/// What a statement outside all loops may take and still count as quick.
const WORK_PER_QUICK_STATEMENT: Threshold = Threshold::new(256, 0..=16);
const WORK_PER_BYTE_SENT: u64 = 4;
/// The output that is kept may grow with the source.
const BYTES_PER_STATEMENT_OF_PHRASE: usize = 8;

/// Why a run stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// It has used up its work or its memory.
    OutOfBudget,
    /// It needs what only the executable has: input that was not supplied, or an inspection.
    NeedsRuntime,
    Fault(Fault<Pos>),
    /// The console has stopped it, and keeps the reason.
    Stopped,
}

/// The streams of a run that someone is waiting for. Each method first takes the output so far out of `sent`.
pub trait Console {
    /// Is called regularly, and may stop the run.
    fn pause(&mut self, sent: &mut Vec<u8>, work: u64) -> Result<(), Halt>;

    /// See [`Reader::read`].
    fn read(&mut self, sent: &mut Vec<u8>) -> Result<Option<u64>, Halt>;

    /// The source has its pointer on `cell`.
    fn inspect(
        &mut self,
        sent: &mut Vec<u8>,
        what: Inspection,
        at: Pos,
        cell: &Offset,
        memory: &mut Memory,
    ) -> Result<(), Halt>;
}

/// Runs statements, and counts in each block how it ran.
pub struct Evaluator<'a> {
    machine: Machine,
    pub steps: StepCounter,
    /// The wall that a step has crossed.
    pub crossed: Option<Wall>,
    reader: Option<Reader<&'a [u8]>>,
    console: Option<&'a mut dyn Console>,
    /// A unit is about one access to a cell.
    budget: u64,
    /// The work at which the budget and the console are next looked at.
    next_pause: u64,
    /// What is left from the first read on, if that is to be a budget of its own.
    pub budget_after_reading: Option<u64>,
    is_counting: bool,
    values: Vec<u64>,
    pub memory: Memory,
    /// The output, as [`Machine::show`] gives it.
    pub sent: Vec<u8>,
    pub has_read: bool,
}

impl<'a> Evaluator<'a> {
    pub fn new(program: &Program, input: Option<&'a [u8]>, budget: u64) -> Self {
        let machine = program.machine;
        Self {
            machine,
            steps: StepCounter::new(&program.numbering),
            crossed: None,
            reader: input.map(|bytes| Reader::new(machine, bytes)),
            console: None,
            budget,
            next_pause: 0,
            budget_after_reading: None,
            is_counting: true,
            values: Vec::new(),
            memory: Memory::new(machine.ring, machine.circumference()),
            sent: Vec::new(),
            has_read: false,
        }
    }

    pub fn without_counting(self) -> Self {
        Self { is_counting: false, ..self }
    }

    #[cfg(test)]
    pub fn bytes_read(&self) -> usize {
        self.reader.as_ref().map_or(0, |reader| reader.cursor.bytes_read)
    }

    pub fn on_console(self, console: &'a mut dyn Console) -> Self {
        Self { console: Some(console), ..self }
    }

    /// Runs a statement that stands outside all loops. Interpreting is the cheapest way to run code once, so the
    /// budget first grows by what the statement takes if it is quick.
    pub fn run_once(&mut self, stmt: &Stmt) -> Result<(), Halt> {
        self.budget = self.budget.saturating_add(allowance_for(stmt));
        if let (Some(phrase), None) = (stmt.as_phrase(), &self.console) {
            self.memory.max_bytes += BYTES_PER_STATEMENT_OF_PHRASE * phrase.stmts().len();
        }
        self.run(std::slice::from_ref(stmt))
    }

    /// Runs a whole program in that way, but what one statement leaves of its allowance is not kept for the next.
    pub fn run_from_start(&mut self, program: &Program) -> Result<(), Halt> {
        for stmt in &program.body {
            let left = self.budget.saturating_sub(self.memory.work);
            self.run_once(stmt)?;
            self.budget = self.budget.min(self.memory.work.saturating_add(left));
            self.next_pause = self.next_pause.min(self.budget);
        }
        Ok(())
    }

    pub fn run(&mut self, stmts: &[Stmt]) -> Result<(), Halt> {
        for stmt in stmts {
            self.step(stmt)?;
            // A statement that ran out of memory has not finished.
            self.spend(1)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn step(&mut self, stmt: &Stmt) -> Result<(), Halt> {
        match &stmt.kind {
            Kind::Assign(assignment) => self.assign(assignment),
            Kind::Move(by) => self.memory.shift(by),
            Kind::IndexedMove(by, times) => {
                let times = self.value(times);
                self.indexed_move(by, times)?;
            }
            Kind::Round(by) => self.memory.shift(&Offset::along(0, *by)),
            Kind::Turn(by) => self.memory.turn(*by),
            Kind::Enter => self.memory.enter(),
            Kind::Leave => self.memory.leave(),
            Kind::Excursion(away) => self.run(away.stmts())?,
            Kind::Visit(visit) => {
                self.memory.shift(&visit.holder);
                self.memory.enter();
                self.run(visit.body.stmts())?;
                self.memory.leave();
                self.memory.shift(&-&visit.holder);
            }
            Kind::Read(cell) => {
                if let Some(value) = self.read()? {
                    self.memory.set(cell, value);
                }
            }
            Kind::Write(value) => {
                self.spend(WORK_PER_BYTE_SENT)?;
                let value = self.value(value);
                let length = self.sent.len();
                self.machine.show(value, &mut self.sent);
                self.charge_for_output(self.sent.len() - length);
            }
            Kind::Print(bytes) => {
                self.spend(WORK_PER_BYTE_SENT * bytes.len() as u64)?;
                self.charge_for_output(bytes.len());
                self.sent.extend(bytes);
            }
            Kind::Guard(guard) => {
                // A step is far quicker to test than a cell is to find.
                self.spend(guard.steps.len() as u64 / 8)?;
                let has_room = |gap| has_room(&self.machine, &self.memory, gap);
                if let Err((at, wall)) = self.steps.pass(guard, has_room) {
                    self.crossed = Some(wall);
                    return Err(Halt::Fault(Fault::OffEdge(at)));
                }
            }
            Kind::Check(check) => {
                let headroom = self.value(&check.headroom);
                if headroom < check.count {
                    let passed = if check.is_counted { 0 } else { headroom as u32 };
                    return Err(Halt::Fault(Fault::Overflow(Pos(check.at.0 + passed))));
                }
            }
            Kind::Inspect(what, cell) => {
                let console = self.console.as_mut().ok_or(Halt::NeedsRuntime)?;
                console.inspect(&mut self.sent, *what, stmt.at, cell, &mut self.memory)?;
            }
            Kind::If(test, body) => {
                let is_taken = self.value(test) != 0;
                self.record(body, is_taken.into());
                if is_taken {
                    self.run(body.stmts())?;
                }
            }
            Kind::Switch(switch) => {
                let body = switch.block_for(self.value(&switch.value));
                match switch.as_pair() {
                    Some(pair) => {
                        pair.into_iter().for_each(|arm| self.record(arm, (arm == body).into()))
                    }
                    None => self.record(body, 1),
                }
                self.run(body.stmts())?;
            }
            Kind::Loop(repeat) => {
                let mut runs = 0;
                let outcome = self.repeat(repeat, &mut runs);
                self.record(&repeat.body, runs);
                outcome?;
            }
        }
        Ok(())
    }

    fn read(&mut self) -> Result<Option<u64>, Halt> {
        self.has_read = true;
        if let Some(left) = self.budget_after_reading.take() {
            (self.budget, self.next_pause) = (self.memory.work + left, 0);
        }
        match (&mut self.console, &mut self.reader) {
            (Some(console), _) => console.read(&mut self.sent),
            (None, Some(reader)) => reader.read().map_err(Halt::Fault),
            (None, None) => Err(Halt::NeedsRuntime),
        }
    }

    /// Without a console, all of it is kept.
    fn charge_for_output(&mut self, bytes: usize) {
        if self.console.is_none() {
            self.memory.charge(bytes);
        }
    }

    /// Each jump is paid for, so a pause comes before any coordinate can overflow. On a circle the pointer must be seen at every stride.
    fn indexed_move(&mut self, by: &Offset, mut times: u64) -> Result<(), Halt> {
        let longest_jump = match self.machine.circumference() {
            Some(_) => 1,
            None => (Offset::FAR / by.furthest().max(1)).max(1) as u64,
        };
        while times > 0 {
            let strides = times.min(longest_jump);
            self.memory.shift(&by.parts().map(|(axis, x)| (axis, x * strides as i64)).collect());
            self.spend(1)?;
            times -= strides;
        }
        Ok(())
    }

    fn repeat(&mut self, repeat: &Loop, runs: &mut u32) -> Result<(), Halt> {
        if let Some(body) = Assignment::sole(repeat.body.stmts())
            && let Some(iterations) = self.count_down(repeat, body)
        {
            *runs = iterations;
            return self.spend(1 + u64::from(iterations) / ITERATIONS_PER_WORK);
        }
        if let Some(stride) = repeat.as_scan() {
            return self.scan(repeat, stride, runs);
        }
        while (*runs == 0 && !repeat.tests_first)
            || self.memory.get(&repeat.cell) != repeat.exit_value
        {
            *runs = runs.saturating_add(1);
            self.spend(1)?;
            self.run(repeat.body.stmts())?;
        }
        Ok(())
    }

    /// Blank cells take no memory here, but they would in an executable, so a scan through them comes to an end.
    fn scan(&mut self, repeat: &Loop, stride: &Offset, runs: &mut u32) -> Result<(), Halt> {
        let mut room = self.memory.max_bytes;
        while self.memory.get(&repeat.cell) != repeat.exit_value {
            *runs = runs.saturating_add(1);
            self.spend(1)?;
            self.memory.shift(stride);
            if self.machine.circumference().is_none() {
                room = room.checked_sub(1).ok_or(Halt::OutOfBudget)?;
            }
        }
        Ok(())
    }

    /// Runs a loop that only adds constants, if it ends soon, and returns its iterations. Until then only the counter
    /// needs to be kept up.
    fn count_down(&mut self, repeat: &Loop, body: &Assignment) -> Option<u32> {
        let ring = self.machine.ring;
        // On a circle, two of its cells may be one.
        if !repeat.tests_first || self.machine.circumference().is_some() || !body.is_translation() {
            return None;
        }
        let step = body.get(&repeat.cell)?.constant;
        let (mut counter, mut iterations) = (self.memory.get(&repeat.cell), 0);
        while counter != repeat.exit_value {
            if iterations == MAX_COUNTED_ITERATIONS {
                return None;
            }
            (counter, iterations) = (ring.add(counter, step), iterations + 1);
        }
        for (cell, value) in body.iter() {
            let added = ring.mul(value.constant, ring.element(iterations.into()));
            let sum = ring.add(self.memory.get(cell), added);
            self.memory.set(cell, sum);
        }
        Some(iterations)
    }

    #[inline(always)]
    fn spend(&mut self, work: u64) -> Result<(), Halt> {
        self.memory.work += work;
        let is_due = self.memory.work > self.next_pause || self.memory.is_exhausted();
        if is_due { self.pause() } else { Ok(()) }
    }

    #[cold]
    fn pause(&mut self) -> Result<(), Halt> {
        let work = self.memory.work;
        if work > self.budget || self.memory.is_exhausted() || self.memory.has_run_away() {
            return Err(Halt::OutOfBudget);
        }
        self.next_pause = self.budget.min(work + WORK_BETWEEN_PAUSES.get() as u64);
        match &mut self.console {
            Some(console) => console.pause(&mut self.sent, work),
            None => Ok(()),
        }
    }

    fn assign(&mut self, assignment: &Assignment) {
        self.values.clear();
        for (_, value) in assignment.iter() {
            let value = self.value(value);
            self.values.push(value);
        }
        for ((cell, _), &value) in assignment.iter().zip(&self.values) {
            self.memory.set(cell, value);
        }
    }

    fn value(&mut self, expr: &Expr) -> u64 {
        let ring = self.machine.ring;
        let mut sum = expr.constant;
        for term in &expr.terms {
            let mut product = term.coefficient;
            for atom in &term.factors {
                product = ring.mul(product, self.atom(atom));
            }
            sum = ring.add(sum, product);
        }
        sum
    }

    #[inline(always)]
    fn atom(&mut self, atom: &Atom) -> u64 {
        match atom {
            Atom::Cell(cell) => self.memory.get(cell),
            Atom::Room(gap) => has_room(&self.machine, &self.memory, *gap).into(),
            Atom::NearStart => self.memory.is_near_start.into(),
            Atom::Call(call) if call.function == Function::Any => {
                call.arguments.iter().any(|argument| self.value(argument) != 0).into()
            }
            Atom::Call(call) => {
                let first = self.value(&call.arguments[0]);
                let second = call.arguments.get(1).map_or(0, |argument| self.value(argument));
                call.function.apply(self.machine.ring, first, second)
            }
        }
    }

    fn record(&self, block: &Block, runs: u32) {
        if !self.is_counting {
            return;
        }
        let mut counts = block.counts().get();
        counts.reached = counts.reached.saturating_add(1);
        counts.entered = counts.entered.saturating_add((runs >= 1).into());
        counts.lasted = counts.lasted.saturating_add((runs >= 4).into());
        counts.runs = counts.runs.saturating_add(runs);
        block.counts().set(counts);
    }
}

fn allowance_for(stmt: &Stmt) -> u64 {
    let bytes_sent = if let Kind::Print(bytes) = &stmt.kind { bytes.len() as u64 } else { 0 };
    let statements = stmt.as_phrase().map_or(1, |phrase| phrase.stmts().len());
    (statements * WORK_PER_QUICK_STATEMENT.get()) as u64 + WORK_PER_BYTE_SENT * bytes_sent
}

fn has_room(machine: &Machine, memory: &Memory, gap: Gap) -> bool {
    machine.walls().is_none_or(|side| gap.holds_at(memory.coordinate(gap.wall.axis()), side))
}
