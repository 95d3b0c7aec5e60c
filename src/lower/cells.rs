//! Loads and stores.

use super::Lowerer;
use super::form::{Comparison, Operator, POINTER, Place, Type, Value, Var};
use super::runtime::{self, Register};
use super::storage::{Layout, Storage};
use crate::ir::{Assignment, Atom, Effects, Offset};

/// About what fits in a processor's registers.
const MAX_PROMOTED: usize = 10;
/// A loop that holds cells in variables cannot be split, so it must be small.
const MAX_PROMOTED_SIZE: usize = 80;

impl Lowerer<'_> {
    pub(super) fn load(&mut self, cell: &Offset) -> Value {
        self.place(cell).get()
    }

    pub(super) fn store(&mut self, cell: &Offset, value: Value) {
        let place = self.place(cell);
        if !self.counts_cells || matches!(place, Place::Var(_)) {
            return self.emit(place.set(value));
        }
        let value = self.reusable(value);
        let counted = |value: Value| match value {
            Value::Constant(_, constant) => Value::index((constant != 0).into()),
            _ => value.is(Comparison::NotEqual, 0).to(Type::Index),
        };
        let filled = self.register(Register::Filled);
        let change =
            filled.get().plus(counted(value.clone())).binary(Operator::Sub, counted(place.get()));
        self.emit(filled.set(change));
        self.emit(place.set(value));
    }

    pub(super) fn assign(&mut self, assignment: &Assignment) {
        // Whatever a store could spoil is read first.
        for (cell, value) in assignment.iter() {
            self.compute_calls(value);
            let is_read_later = assignment.iter().any(|(other, x)| {
                other > cell
                    && x.atoms().any(|atom| matches!(atom, Atom::Cell(read) if read == cell))
            });
            if is_read_later {
                let old = self.load(cell);
                let old = self.keep(old);
                self.computed.push((Atom::Cell(cell.clone()), old));
            }
        }
        for (cell, value) in assignment.iter() {
            let value = self.value(value);
            self.store(cell, value);
        }
    }

    /// Runs `build` with the cells of a fixed loop held in variables, if they are few.
    pub(super) fn with_cells_promoted(
        &mut self,
        effects: &Effects,
        counter: &Offset,
        build: impl FnOnce(&mut Self),
    ) {
        let Some(cells) = self.promotable(effects, counter) else { return build(self) };
        let mut promoted = Vec::new();
        for cell in cells {
            let value = self.load(&cell);
            promoted.push((cell, self.keep(value)));
        }
        self.forget_statement();
        self.promoted = promoted;
        build(self);
        for (cell, var) in std::mem::take(&mut self.promoted) {
            if effects.writes.contains(&cell) {
                self.store(&cell, var.get());
            }
        }
    }

    pub(super) fn promotable(&self, effects: &Effects, counter: &Offset) -> Option<Vec<Offset>> {
        let is_covered = self.margins.is_some() || !matches!(self.storage, Storage::Window(_));
        let is_eligible =
            effects.is_pure() && effects.size <= MAX_PROMOTED_SIZE && self.optimises();
        if !is_eligible || !is_covered || !self.promoted.is_empty() {
            return None;
        }
        let mut cells = effects.reads.clone();
        cells.merge(&effects.writes);
        cells.insert(counter);
        cells.listed().filter(|cells| cells.len() <= MAX_PROMOTED).map(<[_]>::to_vec)
    }

    fn place(&mut self, cell: &Offset) -> Place {
        if let Some(var) = find(&self.promoted, cell) {
            return Place::Var(var);
        }
        let (pointer, index) = match self.storage {
            Storage::Line(layout) | Storage::Window(layout) => {
                (POINTER.get(), self.index(layout, cell))
            }
            _ if cell.is_here() => (POINTER.get(), Value::index(0)),
            _ => (self.address_in_space(cell).get(), Value::index(0)),
        };
        Place::Cell(self.cell, pointer.into(), index.into())
    }

    pub(super) fn index(&mut self, layout: &Layout, cell: &Offset) -> Value {
        let constant = layout.constant_index(cell);
        self.line_reach = self.line_reach.max(constant.abs() + 1);
        self.variable_stride(layout, cell).plus(Value::index(constant))
    }

    /// The part of a displacement that depends on the window's size.
    pub(super) fn variable_stride(&self, layout: &Layout, by: &Offset) -> Value {
        let mut sum = Value::index(0);
        for (i, &axis) in layout.axes.iter().enumerate().skip(1) {
            let distance = by.on(axis);
            let size = self
                .register(Register::Stride(i))
                .get()
                .with(Operator::Mul, distance.unsigned_abs().into());
            sum = match distance {
                0 => sum,
                1.. => sum.plus(size),
                _ => sum.binary(Operator::Sub, size),
            };
        }
        sum
    }

    fn address_in_space(&mut self, cell: &Offset) -> Var {
        find(&self.addresses, cell).unwrap_or_else(|| {
            let address = self.keep(near(POINTER.get(), cell.parts()));
            self.addresses.push((cell.clone(), address));
            address
        })
    }

    /// A cell's value with no operation before it, as a loop's test needs.
    pub(super) fn load_in_place(&mut self, cell: &Offset) -> Value {
        match self.storage {
            Storage::Space if find(&self.promoted, cell).is_none() => Place::Cell(
                self.cell,
                near(POINTER.get(), cell.parts()).into(),
                Value::index(0).into(),
            )
            .get(),
            _ => self.load(cell),
        }
    }
}

pub fn near(from: Value, steps: &[(i32, i32)]) -> Value {
    steps.iter().fold(from, |from, &(axis, distance)| {
        runtime::SPACE_NEAR.call([from, Value::index(axis.into()), Value::index(distance.into())])
    })
}

pub fn find<K: PartialEq>(entries: &[(K, Var)], key: &K) -> Option<Var> {
    entries.iter().find(|entry| entry.0 == *key).map(|entry| entry.1)
}
