//! What each command does. One that fails has changed nothing.

use super::atlas::{Address, Tape};
use super::code::Op;
use super::journal::PAGE_WORDS;
use super::{Ending, Engine, FIRST_COUNTER, OUTPUT_BYTES, Stop};
use crate::dialect::{Command, Control};
use crate::eval::Reader;
use crate::machine::{Fault, Output, Shape};
use crate::point::point_text;
use crate::source::Pos;

/// The words of a tape's record. A cell holds its whole value, but hears of a change in its tape's count only
/// when that tape is left.
pub mod record {
    pub const COUNT: usize = 0;
    pub const COUNT_HEARD: usize = 1;
    pub const HAS_BEEN_ENTERED: usize = 2;
    /// These are up to date while the program is in another tape.
    pub const ROW: usize = 3;
    pub const ALONG: usize = 4;
    pub const AXIS: usize = 5;
}

const OUT_OF_MEMORY: Stop = Stop::Ended(Ending::OutOfMemory);

impl Engine {
    #[inline(always)]
    pub(super) fn perform(&mut self, op: Op) -> Result<(), Stop> {
        let value = self.journal.get(self.state.address);
        let repeated = |amount: i8| i64::from(amount) * i64::from(op.operand);
        match op.command {
            Some(Command::Add(amount)) if !self.machine.traps_overflow => self
                .store(self.machine.ring.add(value, self.machine.ring.element(repeated(amount)))),
            Some(Command::Add(amount)) => {
                self.store_number(self.machine.number(value) + i128::from(repeated(amount)))?
            }
            Some(Command::Step { axis, by }) => {
                self.step(self.state.axis + i64::from(axis), repeated(by))?
            }
            Some(Command::Turn(by)) => self.state.axis += i64::from(by),
            Some(Command::Open(bracket)) => {
                let is_skipped =
                    bracket.control != Control::DoWhile && value == self.machine.exit_value;
                self.branch(op, is_skipped);
                return Ok(());
            }
            Some(Command::Close(bracket)) => {
                self.branch(op, bracket.control != Control::If && value != self.machine.exit_value);
                return Ok(());
            }
            Some(command) => self.perform_rare(command, value)?,
            // Only a program without commands gets here.
            None => return Ok(()),
        }
        self.state.next += 1;
        Ok(())
    }

    #[inline(never)]
    fn perform_rare(&mut self, command: Command, value: u64) -> Result<(), Stop> {
        let (number, signed) = (self.machine.number(value), self.machine.ring.signed(value));
        match command {
            Command::Double => self.store_number(2 * number)?,
            Command::Square => self.store_number(number.saturating_mul(number))?,
            Command::Halve => self.store_number(number / 2)?,
            Command::Parity => self.store_number(number % 2)?,
            Command::Enter => self.enter()?,
            Command::Leave => self.leave()?,
            Command::Read => self.read()?,
            Command::Write => self.write(value),
            Command::Newline => self.send(b"\n"),
            Command::ShowPosition => self.send(format!("[{}]\n", self.position()).as_bytes()),
            Command::ShowCell => {
                self.send(format!("{{{}={signed}}}\n", self.position()).as_bytes())
            }
            _ => {}
        }
        Ok(())
    }

    pub(super) fn finish(&mut self) {
        if self.machine.final_newline {
            self.send(b"\n");
        }
    }

    #[inline(always)]
    fn branch(&mut self, op: Op, jumps: bool) {
        let bracket = op.operand as usize;
        let passed = if jumps { self.code.brackets[bracket].partner as usize } else { bracket };
        self.state.next =
            if jumps { self.code.after_partner(bracket) } else { self.state.next + 1 };
        let counter = FIRST_COUNTER + passed + 1;
        self.journal.set(counter, self.journal.get(counter) + 1);
    }

    #[inline(always)]
    fn store(&mut self, value: u64) {
        let old = self.journal.get(self.state.address);
        if value == old {
            return;
        }
        self.journal.set(self.state.address, value);
        self.state.written = Some((self.state.address, self.state.steps));
        self.state.counted = Some(i8::from(old == 0) - i8::from(value == 0));
        if self.has_tapes && (old == 0 || value == 0) {
            let count = self.state.pointer.tape + record::COUNT;
            self.journal
                .set(count, self.journal.get(count) + u64::from(old == 0) - u64::from(value == 0));
        }
    }

    fn store_number(&mut self, number: i128) -> Result<(), Stop> {
        let value = self.machine.ring.reduce(number as u64);
        if self.machine.traps_overflow && self.machine.number(value) != number {
            return Err(self.fault(Fault::Overflow));
        }
        self.store(value);
        Ok(())
    }

    fn fault(&self, kind: fn(Pos) -> Fault<Pos>) -> Stop {
        Stop::Ended(Ending::Fault(kind(self.code.positions[self.state.next])))
    }

    #[inline(always)]
    fn step(&mut self, axis: i64, by: i64) -> Result<(), Stop> {
        let within_page = (self.state.address % PAGE_WORDS) as i64 + by;
        let stays_in_page = axis == 0 && (0..PAGE_WORDS as i64).contains(&within_page);
        if stays_in_page && self.machine.shape == Shape::Endless {
            self.state.pointer.along += by;
            self.state.address = self.state.address.wrapping_add_signed(by as isize);
        } else {
            self.step_far(axis, by)?;
        }
        if self.state.recent_axes[0] != axis {
            self.state.recent_axes = [axis, self.state.recent_axes[0]];
        }
        Ok(())
    }

    fn step_far(&mut self, axis: i64, by: i64) -> Result<(), Stop> {
        let mut place = self.state.pointer;
        if let Some(side) = self.machine.walls()
            && !(0..side.into()).contains(&(self.atlas.coordinate(place, axis) + by))
        {
            return Err(self.fault(Fault::OffEdge));
        }
        match axis {
            0 => place.along += by,
            _ => place.row = self.atlas.neighbour(place.row, axis, by as i8),
        }
        if let Some(length) = self.machine.circumference() {
            place.along = place.along.rem_euclid(length.into());
        }
        (self.state.address, self.state.pointer) = (self.address_of(place)?, place);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn address_of(&mut self, place: Address) -> Result<usize, Stop> {
        match self.atlas.address(place) {
            Some(address) => Ok(address),
            None => self.new_page().map(|page| self.atlas.add_page(place, page)),
        }
    }

    #[cold]
    fn new_page(&mut self) -> Result<usize, Stop> {
        let is_full = (self.journal.bytes() + self.atlas.bytes()) as u64 >= self.max_bytes;
        if is_full { None } else { self.journal.add_page() }.ok_or(OUT_OF_MEMORY)
    }

    /// The cell at `place` has that address.
    pub(super) fn tape_within(&mut self, place: Address, address: usize) -> Result<Tape, Stop> {
        if let Some(&inner) = self.atlas.inner_tapes.get(&address) {
            return Ok(inner);
        }
        let inner = self.new_page()?;
        self.link(inner, place, address);
        Ok(inner)
    }

    pub(super) fn tape_above(&mut self, inner: Tape) -> Result<Tape, Stop> {
        if let Some(owner) = self.atlas.owners.get(&inner) {
            return Ok(owner.tape);
        }
        let origin = Address { tape: self.new_page()?, row: 0, along: 0 };
        let address = self.address_of(origin)?;
        self.link(inner, origin, address);
        Ok(origin.tape)
    }

    fn enter(&mut self) -> Result<(), Stop> {
        let inner = self.tape_within(self.state.pointer, self.state.address)?;
        self.switch_to(inner)?;
        self.state.depth += 1;
        self.state.level += 1;
        Ok(())
    }

    fn leave(&mut self) -> Result<(), Stop> {
        let inner = self.state.pointer.tape;
        let (outer, has_been_shown) = (self.tape_above(inner)?, self.state.depth > 0);
        self.switch_to(outer)?;
        self.state.depth = self.state.depth.saturating_sub(1);
        self.state.level -= 1;
        let [count, heard] =
            [record::COUNT, record::COUNT_HEARD].map(|word| self.journal.get(inner + word));
        self.journal.set(inner + record::COUNT_HEARD, count);
        let change = self.machine.ring.reduce(count.wrapping_sub(heard));
        self.store(self.machine.ring.add(self.journal.get(self.state.address), change));
        if has_been_shown {
            self.state.counted = None;
        }
        Ok(())
    }

    fn link(&mut self, inner: Tape, owner: Address, address: usize) {
        self.atlas.inner_tapes.insert(address, inner);
        self.atlas.owners.insert(inner, owner);
    }

    pub(super) fn resting_pointer(&self, tape: Tape) -> (Address, i64) {
        let [row, along, axis] =
            [record::ROW, record::ALONG, record::AXIS].map(|word| self.journal.get(tape + word));
        (Address { tape, row: row as u32, along: along as i64 }, axis as i64)
    }

    fn switch_to(&mut self, tape: Tape) -> Result<(), Stop> {
        let (left, (pointer, axis)) = (self.state.pointer, self.resting_pointer(tape));
        self.state.address = self.address_of(pointer)?;
        self.journal.set(left.tape + record::ROW, left.row.into());
        self.journal.set(left.tape + record::ALONG, left.along as u64);
        self.journal.set(left.tape + record::AXIS, self.state.axis as u64);
        for tape in [left.tape, tape] {
            self.journal.set(tape + record::HAS_BEEN_ENTERED, 1);
        }
        (self.state.pointer, self.state.axis) = (pointer, axis);
        Ok(())
    }

    fn read(&mut self) -> Result<(), Stop> {
        let mut reader = Reader::new(self.machine, &self.input[..]);
        reader.cursor = self.state.input;
        let outcome = reader.read();
        if reader.has_met_end && !self.is_input_closed {
            return Err(Stop::NeedsInput);
        }
        let value = outcome.map_err(|fault| Stop::Ended(Ending::Fault(fault)))?;
        self.state.input = reader.cursor;
        value.inspect(|&value| self.store(value));
        Ok(())
    }

    fn write(&mut self, value: u64) {
        if self.machine.output != Output::Sevenit {
            let mut bytes = Vec::new();
            self.machine.show(value, &mut bytes);
            return self.send(&bytes);
        }
        if let Some(byte) = self.state.unsent.add(value as u8) {
            self.send(&[byte]);
        }
    }

    fn send(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            let index = (self.state.output_length % OUTPUT_BYTES as u64) as usize;
            let mut word = self.journal.get(index / 8).to_le_bytes();
            word[index % 8] = byte;
            self.journal.set(index / 8, u64::from_le_bytes(word));
            self.state.output_length += 1;
        }
    }

    fn position(&self) -> String {
        point_text(&self.atlas.point(self.state.pointer))
    }
}
