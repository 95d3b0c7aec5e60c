//! Walks that hand values on from one iteration to the next, in variables.
//!
//! A walk that carries a counter or a datum along an array stores it in the next site, and the next iteration
//! loads it from there and overwrites it. In a variable it need wait for neither.
//!
//! Sound because each variable has its cell's value throughout the iteration, and a store is left out only if the
//! next iteration overwrites that cell. The stores left out of the last iteration are made after the loop.

use super::Lowerer;
use crate::ir::{Assignment, Loop, Offset};
use crate::tuning::Threshold;

const MAX_FORWARDED: Threshold = Threshold::new(6, 1..=2);

pub struct Forwarding<'a> {
    pub body: &'a Assignment,
    pub stride: &'a Offset,
    /// The cells that an iteration reads or overwrites, and that the iteration before wrote.
    pub cells: Vec<Offset>,
}

impl Lowerer<'_> {
    pub(super) fn as_forwarding<'a>(&self, repeat: &'a Loop) -> Option<Forwarding<'a>> {
        let (body, stride) = repeat.as_simple_walk()?;
        // A debugger needs each cell to be loaded and stored where the source does.
        if !self.optimises() || self.settings.has_lines || self.memory.is_sparse() {
            return None;
        }
        let mut cells = Vec::new();
        for (written, _) in body.iter() {
            let cell = written - stride;
            let is_used = cell == repeat.cell || body.writes(&cell) || body.reads().contains(&cell);
            if is_used && !cell.is_local() {
                cells.push(cell);
            }
        }
        // Where stores are counted, many of them are better skipped together when there is nothing to add.
        let stores = body.iter().filter(|(cell, _)| !cell.is_local()).count();
        let has_many_dear_stores = self.scope.counts_cells && stores > MAX_FORWARDED.get();
        let is_worthwhile =
            (1..=MAX_FORWARDED.get()).contains(&cells.len()) && !has_many_dear_stores;
        is_worthwhile.then_some(Forwarding { body, stride, cells })
    }

    /// Runs `build`, which lowers the loop, with the forwarded cells in variables.
    pub(super) fn with_cells_forwarded(
        &mut self,
        forwarding: &Forwarding,
        build: impl FnOnce(&mut Self),
    ) {
        for cell in &forwarding.cells {
            let value = self.load(cell);
            let var = self.code.keep(value);
            self.scope.forwarded.push((cell.clone(), var));
        }
        // What was known before the loop is not true of what its stores replace.
        self.knowing_nothing(|this| {
            build(this);
            for (cell, var) in std::mem::take(&mut this.scope.forwarded) {
                if this.leaves_store_out(forwarding.body, &cell) {
                    this.store(&cell, var.get());
                }
            }
        });
    }

    /// A drawing may be made between any two iterations.
    fn leaves_store_out(&self, body: &Assignment, forwarded: &Offset) -> bool {
        body.writes(forwarded) && !self.settings.dumps_memory
    }

    /// An iteration, up to its move.
    pub(super) fn forwarding_work(&mut self, Forwarding { body, stride, cells }: &Forwarding) {
        self.forget_statement();
        self.code.draft.size += body.weight();
        let mut handed_on = Vec::new();
        for (written, value) in
            body.iter().filter(|(written, _)| cells.contains(&(*written - *stride)))
        {
            let value = self.value(value);
            handed_on.push((written, self.code.keep(value)));
        }
        let mut rest = (*body).clone();
        rest.retain(|written, _| !cells.contains(&(written - *stride)));
        self.assign(&rest);
        for ((written, value), (cell, var)) in
            handed_on.into_iter().zip(self.scope.forwarded.clone())
        {
            if !self.leaves_store_out(body, &cell) {
                self.store(written, value.get());
            }
            self.code.emit(var.set(value.get()));
        }
        self.forget_statement();
    }
}
