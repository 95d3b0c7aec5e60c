//! The memory of one run. Some of its cells are known. The others may be added to or overwritten, but not read.

use rustc_hash::FxHashMap;

use crate::analysis::symbolic::{Memory, Stuck, Value};
use crate::ir::Offset;

const MAX_CELLS: usize = 64;

pub struct Cell {
    pub offset: Offset,
    /// An unknown start has the cell's own index.
    pub start: Value,
    pub now: Value,
    /// Whether it has been used for more than to add to.
    pub is_inspected: bool,
}

pub struct Cells<'a> {
    known: &'a dyn Fn(&Offset) -> Option<u64>,
    /// The cells are in the order in which they were first named.
    pub list: Vec<Cell>,
    indices: FxHashMap<Offset, usize>,
    pub pointer: Offset,
}

impl<'a> Cells<'a> {
    pub fn new(known: &'a dyn Fn(&Offset) -> Option<u64>) -> Self {
        Self { known, list: Vec::new(), indices: FxHashMap::default(), pointer: Offset::HERE }
    }

    pub fn rewind(&mut self) {
        self.pointer = Offset::HERE;
        for cell in &mut self.list {
            (cell.now, cell.is_inspected) = (cell.start, false);
        }
    }
}

impl Memory for Cells<'_> {
    type Address = usize;
    const MAX_ITERATIONS: usize = usize::MAX;

    fn shift(&mut self, by: &Offset) -> Result<(), Stuck> {
        self.pointer = &self.pointer + by;
        Ok(())
    }

    fn locate(&mut self, cell: &Offset) -> Result<usize, Stuck> {
        let (offset, index) = (cell + &self.pointer, self.list.len());
        if let Some(&index) = self.indices.get(&offset) {
            return Ok(index);
        }
        if index == MAX_CELLS || offset.is_unwieldy() {
            return Err(Stuck::Fails);
        }
        let start = (self.known)(&offset).map_or(Value::start_of(index), Value::Known);
        self.indices.insert(offset.clone(), index);
        self.list.push(Cell { offset, start, now: start, is_inspected: false });
        Ok(index)
    }

    fn get(&mut self, index: usize) -> Value {
        self.list[index].now
    }

    fn inspect(&mut self, index: usize) -> Result<Value, Stuck> {
        let cell = &mut self.list[index];
        cell.is_inspected = true;
        let is_known = matches!(cell.now, Value::Known(_));
        if is_known { Ok(cell.now) } else { Err(Stuck::Needs(cell.offset.clone())) }
    }

    fn set(&mut self, index: usize, value: Value, is_addition: bool) {
        self.list[index].now = value;
        self.list[index].is_inspected |= !is_addition;
    }
}
