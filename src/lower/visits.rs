//! A visit keeps the pointer and the window's registers in variables, and gives them to the inner tape for a while.

use super::Lowerer;
use super::memory::{self, visited};
use crate::ir::{Offset, Visit};
use crate::lir::runtime::Register;
use crate::lir::{Comparison, Op, Operator, POINTER, Place, Type, Value, Var, join};
use crate::storage::{TapeKind, address_cells};

impl<'a> Lowerer<'a> {
    pub(super) fn visit(&mut self, visit: &Visit) {
        let kind = self.inner_tapes.held_by(&visit.holder);
        let address = self.load_address(&visit.holder);
        let is_missing = address.get().is(Comparison::Equal, 0).rarely();
        // A tape is not made only to be looked at.
        if let Some(locals) = visit.as_loads() {
            let zero = Value::Constant(self.code.cell, 0);
            let blank =
                self.nested(|this| locals.iter().for_each(|it| this.store(it, zero.clone())));
            let found = self.nested(|this| this.run_inside(visit, kind, address));
            return self.code.emit(Op::If(is_missing, blank, found));
        }
        let make = self.nested(|this| {
            this.code.emit(address.set(visited::new_tape(&kind.layout)));
            this.store_address(&visit.holder, address.get());
        });
        self.code.emit(Op::when(is_missing, make));
        self.forget_statement();
        self.run_inside(visit, kind, address);
    }

    fn run_inside(&mut self, visit: &Visit, kind: &'a TapeKind, address: Var) {
        let effects = visit.body.effects();
        let counts_cells = kind.is_counted && effects.stores;
        let mut live = visited::registers(kind.layout.rank());
        live.extend(counts_cells.then_some(Register::Filled));
        let outer_live = std::mem::replace(&mut self.code.registers.live, live);
        let mut places = vec![Place::Var(POINTER)];
        places.extend(outer_live.iter().map(|&register| self.code.register(register)));
        let saved = Vec::from_iter(places.iter().map(|place| self.code.keep(place.get())));

        let filled = self.code.register(Register::Filled);
        visited::begin(&mut self.code, &kind.layout, address.get());
        if counts_cells {
            self.code.emit(filled.set(Value::index(0)));
        }
        self.body_in(visit, kind, counts_cells);
        if effects.moves {
            visited::keep_place(&mut self.code, &kind.layout);
        }
        let change = counts_cells.then(|| self.code.keep(filled.get().to(self.code.cell)));
        let may_be_freed = kind.is_many && visit.as_loads().is_none();
        let is_worth_freeing = may_be_freed.then(|| visited::is_worth_freeing(&mut self.code));

        self.code.registers.live = outer_live;
        for (place, old) in places.iter().zip(saved) {
            self.code.emit(place.set(old.get()));
        }
        self.knowing_nothing(|this| {
            if let Some(change) = change {
                this.add_to(&visit.holder, change.get());
            }
            if let Some(is_worth_freeing) = is_worth_freeing {
                let forget = this.nested(|this| this.store_address(&visit.holder, Value::index(0)));
                let free = Op::when(visited::free_if_as_new(address.get()), forget);
                this.code.emit(Op::when(is_worth_freeing, vec![free]));
            }
        });
    }

    fn body_in(&mut self, visit: &Visit, kind: &'a TapeKind, counts_cells: bool) {
        use std::mem::replace;
        let outer_memory = replace(&mut self.memory, memory::of_kind(kind));
        let outer_tapes = replace(&mut self.inner_tapes, &kind.inner);
        let outer_kind = replace(&mut self.scope.tape_kind, kind.number);
        let outer_counts = replace(&mut self.scope.counts_cells, counts_cells);
        self.body(&visit.body);
        let speculative_cells = self.memory.speculative_cells();
        self.shared.inner_speculative_cells =
            self.shared.inner_speculative_cells.max(speculative_cells);
        (self.memory, self.inner_tapes) = (outer_memory, outer_tapes);
        (self.scope.tape_kind, self.scope.counts_cells) = (outer_kind, outer_counts);
        self.forget_statement();
    }

    fn load_address(&mut self, holder: &Offset) -> Var {
        let mut parts = Vec::new();
        for (i, cell) in address_cells(holder, self.code.cell_bytes()).iter().enumerate() {
            let part = self.load(cell).to(Type::Int(64));
            parts.push(part.with(Operator::Mul, 1 << (i as u32 * self.code.cell.bits())));
        }
        let address = join(Operator::Or, parts).unwrap_or(Value::index(0));
        self.code.keep(address.to(Type::Index))
    }

    /// An address is no cell of the source, and adds nothing to a count.
    fn store_address(&mut self, holder: &Offset, address: Value) {
        let counts_cells = std::mem::replace(&mut self.scope.counts_cells, false);
        for (i, cell) in address_cells(holder, self.code.cell_bytes()).iter().enumerate() {
            let shift = i as u64 * u64::from(self.code.cell.bits());
            let part = address.clone().to(Type::Int(64)).with(Operator::ShiftRight, shift);
            self.store(cell, part.to(self.code.cell));
        }
        self.scope.counts_cells = counts_cells;
    }
}
