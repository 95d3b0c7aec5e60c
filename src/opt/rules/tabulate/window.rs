//! Runs code on cells of which some are known. The others may be added to or overwritten, but not read.

use rustc_hash::FxHashMap;

use crate::ir::{Atom, Expr, Function, Kind, Loop, Offset, Stmt, Term};

const MAX_CELLS: usize = 64;

pub enum Stop {
    Reads(Offset),
    /// It takes too long, or does more than arithmetic.
    Fails,
}

pub struct Cell {
    pub offset: Offset,
    pub start: Option<u64>,
    pub now: Contents,
    /// Whether it has been used for more than to add to.
    pub is_inspected: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Contents {
    pub value: u64,
    /// Whether the cell also has its unknown start in it.
    pub is_added: bool,
}

pub struct Window<'a> {
    known: &'a dyn Fn(&Offset) -> Option<u64>,
    /// In the order in which they were first named.
    pub cells: Vec<Cell>,
    numbers: FxHashMap<Offset, usize>,
    pub pointer: Offset,
    pub steps_left: usize,
}

impl Cell {
    pub fn at_start(&self) -> Contents {
        Contents { value: self.start.unwrap_or(0), is_added: self.start.is_none() }
    }
}

impl<'a> Window<'a> {
    pub fn new(known: &'a dyn Fn(&Offset) -> Option<u64>) -> Self {
        Self {
            known,
            cells: Vec::new(),
            numbers: FxHashMap::default(),
            pointer: Offset::HERE,
            steps_left: 0,
        }
    }

    pub fn rewind(&mut self) {
        self.pointer = Offset::HERE;
        for cell in &mut self.cells {
            (cell.now, cell.is_inspected) = (cell.at_start(), false);
        }
    }

    pub fn number_of(&mut self, cell: &Offset) -> Result<usize, Stop> {
        let offset = cell + &self.pointer;
        if let Some(&number) = self.numbers.get(&offset) {
            return Ok(number);
        }
        if self.cells.len() == MAX_CELLS || offset.is_unwieldy() {
            return Err(Stop::Fails);
        }
        let start = (self.known)(&offset);
        let now = Contents { value: start.unwrap_or(0), is_added: start.is_none() };
        self.numbers.insert(offset.clone(), self.cells.len());
        self.cells.push(Cell { offset, start, now, is_inspected: false });
        Ok(self.cells.len() - 1)
    }

    fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.steps_left = self.steps_left.checked_sub(steps).ok_or(Stop::Fails)?;
        Ok(())
    }

    pub fn run(&mut self, stmts: &[Stmt]) -> Result<(), Stop> {
        self.spend(1 + stmts.len())?;
        for stmt in stmts {
            match &stmt.kind {
                Kind::Move(by) => self.pointer = &self.pointer + by,
                Kind::Assign(assignment) => {
                    self.spend(assignment.len().saturating_sub(1))?;
                    let mut stores = smallvec::SmallVec::<[_; 8]>::new();
                    for (cell, value) in assignment.iter() {
                        stores.push(self.assigned(cell, value)?);
                    }
                    stores.into_iter().for_each(|(number, new)| self.cells[number].now = new);
                }
                Kind::If(test, body) if self.value(test)? != 0 => self.run(body.stmts())?,
                Kind::If(..) => {}
                Kind::Switch(switch) => {
                    let body = switch.block_for(self.value(&switch.value)?);
                    self.run(body.stmts())?;
                }
                Kind::Loop(repeat) => self.repeat(repeat)?,
                _ => return Err(Stop::Fails),
            }
        }
        Ok(())
    }

    pub fn repeat(&mut self, repeat: &Loop) -> Result<(), Stop> {
        if let Some(stride) = repeat.as_scan() {
            while self.read(&repeat.cell)? != repeat.stop {
                self.spend(1)?;
                self.pointer = &self.pointer + stride;
            }
            return Ok(());
        }
        let mut must_run = !repeat.tests_first;
        while std::mem::take(&mut must_run) || self.read(&repeat.cell)? != repeat.stop {
            self.run(repeat.body.stmts())?;
        }
        Ok(())
    }

    fn assigned(&mut self, cell: &Offset, value: &Expr) -> Result<(usize, Contents), Stop> {
        let (ring, number) = (value.ring, self.number_of(cell)?);
        let mut new = Contents { value: value.constant, is_added: false };
        let mut is_addition = false;
        for term in &value.terms {
            let part = match &term.factors[..] {
                [Atom::Cell(own)] if own == cell && term.coefficient == 1 => {
                    (is_addition, new.is_added) = (true, self.cells[number].now.is_added);
                    self.cells[number].now.value
                }
                _ => self.term(value, term)?,
            };
            new.value = ring.add(new.value, part);
        }
        self.cells[number].is_inspected |= !is_addition;
        Ok((number, new))
    }

    fn read(&mut self, cell: &Offset) -> Result<u64, Stop> {
        let number = self.number_of(cell)?;
        let cell = &mut self.cells[number];
        cell.is_inspected = true;
        if cell.now.is_added { Err(Stop::Reads(cell.offset.clone())) } else { Ok(cell.now.value) }
    }

    fn value(&mut self, expr: &Expr) -> Result<u64, Stop> {
        let mut sum = expr.constant;
        for term in &expr.terms {
            sum = expr.ring.add(sum, self.term(expr, term)?);
        }
        Ok(sum)
    }

    fn term(&mut self, Expr { ring, .. }: &Expr, term: &Term) -> Result<u64, Stop> {
        let mut product = term.coefficient;
        for atom in &term.factors {
            let factor = match atom {
                Atom::Cell(cell) => self.read(cell)?,
                Atom::Call(call) => {
                    let mut arguments = [0, 0];
                    for (i, argument) in call.arguments.iter().enumerate() {
                        // Only `any` has more than two.
                        debug_assert!(i < 2 || call.function == Function::Any);
                        arguments[i.min(1)] |= self.value(argument)?;
                    }
                    call.function.apply(*ring, arguments[0], arguments[1])
                }
                _ => return Err(Stop::Fails),
            };
            product = ring.mul(product, factor);
        }
        Ok(product)
    }
}
