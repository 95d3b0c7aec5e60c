//! Memory along one path through some code, with all that has to be assumed for a run to take that path.

use crate::analysis::symbolic::{Interpreter, Memory, Stuck, Value};
use crate::ir::{Assignment, Clearance, Expr, Offset};
use crate::machine::{Machine, Ring};
use crate::opt::rules::speculate::Assumed;

const MAX_CELLS: usize = 24;

/// An unknown's number is that of its cell, and cells are named from the pointer at the start.
pub struct Path {
    ring: Ring,
    /// What scratch holds.
    blank: u64,
    pub pointer: Offset,
    cells: Vec<Cell>,
    /// Each unknown that is taken not to have some value.
    pub exclusions: Vec<(usize, u64)>,
    pub room: Clearance,
    /// Whether any cell that is met is taken for scratch, and not only one that is first added to.
    is_all_scratch: bool,
    /// For each test of an unknown in turn, whether it is taken to give zero. A new one is given `guess`.
    pub choices: Vec<bool>,
    choices_made: usize,
    guess: bool,
}

struct Cell {
    place: Offset,
    /// What it is taken to start with.
    start: Option<u64>,
    /// This is `None` until it is used.
    now: Option<Value>,
}

impl Path {
    /// Only `counter` is unknown, and no test of it gives zero.
    pub fn past(machine: &Machine, counter: &Offset, added: u64) -> Self {
        let now = Some(Value::start_of(0).plus(machine.ring, Value::Known(added)));
        let cells = vec![Cell { place: counter.clone(), start: None, now }];
        Self { cells, is_all_scratch: true, guess: false, ..Self::choosing(machine, Vec::new()) }
    }

    pub fn choosing(machine: &Machine, choices: Vec<bool>) -> Self {
        Self {
            ring: machine.ring,
            blank: machine.exit_value,
            pointer: Offset::HERE,
            cells: Vec::new(),
            exclusions: Vec::new(),
            room: Clearance::NONE,
            is_all_scratch: false,
            choices,
            choices_made: 0,
            guess: true,
        }
    }

    /// Puts in what has been assumed since the value was worked out.
    fn resolved(&self, value: Value) -> Value {
        let Value::Linear { unknown, .. } = value else { return value };
        let known =
            self.cells[unknown].start.and_then(|start| value.given(self.ring, unknown, start));
        known.map_or(value, Value::Known)
    }

    fn assume(&mut self, value: Value, is_zero: bool) -> Result<(), Stuck> {
        match self.resolved(value) {
            Value::Known(value) if (value == 0) == is_zero => Ok(()),
            Value::Linear { unknown, times, plus } => {
                let inverse = self.ring.inverse(times).ok_or(Stuck::Fails)?;
                let root = self.ring.mul(self.ring.neg(plus), inverse);
                match (is_zero, self.exclusions.contains(&(unknown, root))) {
                    (true, true) => return Err(Stuck::Fails),
                    (true, false) => self.cells[unknown].start = Some(root),
                    (false, true) => {}
                    (false, false) => self.exclusions.push((unknown, root)),
                }
                Ok(())
            }
            _ => Err(Stuck::Fails),
        }
    }

    /// The cells that are taken to start with a certain value.
    pub fn pinned(&self) -> impl Iterator<Item = (&Offset, u64)> {
        self.cells.iter().filter_map(|cell| Some((&cell.place, cell.start?)))
    }

    /// Returns `None` if that comes to more than `most` tests.
    pub fn assumed(&self, most: usize) -> Option<Assumed> {
        let differs = |cell: &Offset, value| Expr::cell(self.ring, cell).differing_from(value);
        let mut zeros = Vec::from_iter(self.pinned().map(|(cell, start)| differs(cell, start)));
        for &(unknown, value) in &self.exclusions {
            if self.cells[unknown].start.is_none() {
                zeros.push(differs(&self.cells[unknown].place, value).zero());
            }
        }
        (zeros.len() <= most).then_some(Assumed { zeros, room: self.room })
    }

    /// What the path does to the cells.
    pub fn effect(&self) -> Option<Assignment> {
        let mut effect = Assignment::default();
        for Cell { place, start, now } in &self.cells {
            let value = match self.resolved((*now)?) {
                Value::Known(value) if *start == Some(value) => continue,
                Value::Known(value) => Expr::constant(self.ring, value),
                Value::Linear { unknown, times, plus } => {
                    Expr::cell(self.ring, &self.cells[unknown].place)
                        .scaled(times)
                        .plus_constant(plus)
                }
                Value::Unknown => return None,
            };
            effect.set(place.clone(), value);
        }
        Some(effect)
    }
}

impl Interpreter<Path> {
    /// Keeps to the path on which a value is zero, or to that on which it is not.
    pub fn require(&mut self, value: &Expr, is_zero: bool) -> Result<(), Stuck> {
        let value = self.value(value)?;
        self.memory.assume(value, is_zero)
    }
}

impl Memory for Path {
    type Address = usize;
    const MAX_ITERATIONS: usize = 3;

    fn shift(&mut self, by: &Offset) -> Result<(), Stuck> {
        self.pointer = &self.pointer + by;
        Ok(())
    }

    fn locate(&mut self, cell: &Offset) -> Result<usize, Stuck> {
        let place = if cell.is_local() { cell.clone() } else { cell + &self.pointer };
        if let Some(index) = self.cells.iter().position(|cell| cell.place == place) {
            return Ok(index);
        }
        if place.is_far() || self.cells.len() == MAX_CELLS {
            return Err(Stuck::Fails);
        }
        let start = self.is_all_scratch.then_some(self.blank);
        self.cells.push(Cell { place, start, now: start.map(Value::Known) });
        Ok(self.cells.len() - 1)
    }

    fn get(&mut self, index: usize) -> Value {
        let cell = &mut self.cells[index];
        if cell.now.is_none() {
            cell.start = Some(self.blank);
        }
        let now = *cell.now.get_or_insert(Value::Known(self.blank));
        self.resolved(now)
    }

    fn inspect(&mut self, index: usize) -> Result<Value, Stuck> {
        let now = *self.cells[index].now.get_or_insert(Value::start_of(index));
        Ok(self.resolved(now))
    }

    fn set(&mut self, index: usize, value: Value, _: bool) {
        self.cells[index].now = Some(value);
    }

    fn test(&mut self, value: Value) -> Result<Value, Stuck> {
        if let Value::Known(value) = self.resolved(value) {
            return Ok(Value::Known(u64::from(value != 0)));
        }
        if self.choices_made == self.choices.len() {
            self.choices.push(self.guess);
        }
        let is_zero = self.choices[self.choices_made];
        self.choices_made += 1;
        self.assume(value, is_zero)?;
        Ok(Value::Known(u64::from(!is_zero)))
    }

    fn assume_room(&mut self, room: Clearance) -> Result<(), Stuck> {
        self.room.merge(room.shifted(&self.pointer));
        Ok(())
    }
}
