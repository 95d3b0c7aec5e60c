//! Loads and stores.

use super::Lowerer;
use super::form::{Comparison, Op, Operator, POINTER, Place, Type, Value, Var};
use super::runtime::{self, Register, Routine};
use super::storage::{Layout, Storage};
use crate::ir::{Assignment, Atom, Effects, Expr, Known, Offset};
use crate::tuning::Threshold;

/// About what fits in a processor's registers.
const MAX_PROMOTED: Threshold = Threshold::new(10, 1..=3);
/// A loop that holds cells in variables cannot be split, so it must be small.
const MAX_PROMOTED_SIZE: Threshold = Threshold::new(80, 0..=12);

const MIN_GUARDED_STORES: Threshold = Threshold::new(3, 1..=2);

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
        let old = self.known.get(cell).map_or(place.get(), |old| Value::Constant(self.cell, old));
        let filled = self.register(Register::Filled);
        let change = filled.get().plus(counted(value.clone())).binary(Operator::Sub, counted(old));
        self.emit(filled.set(change));
        self.emit(place.set(value));
    }

    pub(super) fn assign(&mut self, assignment: &Assignment) {
        let ring = self.machine.ring;
        // Whatever a store could spoil, or make a compiler load again, is read first.
        for (cell, value) in assignment.iter() {
            self.compute_calls(value);
            for atom in value.atoms() {
                let is_shared = || {
                    assignment
                        .iter()
                        .any(|(other, x)| other != cell && x.atoms().any(|own| own == atom))
                };
                if matches!(atom, Atom::Cell(read) if (read != cell && assignment.writes(read)) || is_shared())
                {
                    self.computed(atom);
                }
            }
        }
        let mut rest: Vec<_> = assignment
            .iter()
            .map(|(cell, value)| (cell, value, assignment.change(ring, cell)))
            .collect();
        while let Some((cell, value, change)) = rest.first().cloned() {
            let is_alike = |entry: &(_, _, Expr)| {
                entry.0 == cell || (entry.2 == change && !change.terms.is_empty())
            };
            match rest
                .extract_if(.., |entry| is_alike(entry))
                .map(|entry| entry.0)
                .collect::<Vec<_>>()
                .as_slice()
            {
                [_] => {
                    let value = self.value(value);
                    self.store(cell, value);
                }
                alike => self.add_to_each(alike, &change),
            }
        }
    }

    fn add_to_each(&mut self, cells: &[&Offset], amount: &Expr) {
        let amount = self.value(amount);
        let amount = self.keep(amount).get();
        let addresses = self.addresses.len();
        let additions =
            self.nested(|this| cells.iter().for_each(|cell| this.add_to(cell, amount.clone())));
        // Where stores are dear, a branch is cheaper than adding zero many times.
        let stores_are_dear = (self.counts_cells || matches!(self.storage, Storage::Space))
            && self.promoted.is_empty();
        if stores_are_dear && cells.len() >= MIN_GUARDED_STORES.get() {
            self.addresses.truncate(addresses);
            self.emit(Op::when(amount.is(Comparison::NotEqual, 0), additions));
        } else {
            self.draft.ops.extend(additions);
        }
    }

    fn add_to(&mut self, cell: &Offset, amount: Value) {
        let old = self.load(cell);
        let sum = self.sum(old, amount);
        self.store(cell, sum);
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
        self.known = Known::default();
        for (cell, var) in std::mem::take(&mut self.promoted) {
            if effects.writes.contains(&cell) {
                self.store(&cell, var.get());
            }
        }
    }

    pub(super) fn promotable(&self, effects: &Effects, counter: &Offset) -> Option<Vec<Offset>> {
        let is_eligible =
            effects.is_pure() && effects.size <= MAX_PROMOTED_SIZE.get() && self.optimises();
        if !is_eligible || self.is_outside_zones() || !self.promoted.is_empty() {
            return None;
        }
        let mut cells = effects.reads.clone();
        cells.merge(&effects.writes);
        cells.insert(counter);
        cells.listed().filter(|cells| cells.len() <= MAX_PROMOTED.get()).map(<[_]>::to_vec)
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
        self.reach = self.reach.max(constant.abs() + 1);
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
            let address = self.step_in_space(runtime::SPACE_NEAR, cell);
            let address = self.keep(address);
            self.addresses.push((cell.clone(), address));
            address
        })
    }

    pub(super) fn step_in_space(&mut self, routine: Routine, by: &Offset) -> Value {
        let step = self.words(by.parts().flat_map(|(axis, distance)| [distance, axis]).chain([0]));
        routine.call([POINTER.get(), step])
    }

    /// A cell's value with no operation before it, as a loop's test needs.
    pub(super) fn load_in_place(&mut self, cell: &Offset) -> Value {
        if !matches!(self.storage, Storage::Space)
            || cell.is_here()
            || find(&self.promoted, cell).is_some()
        {
            return self.load(cell);
        }
        let address = self.step_in_space(runtime::SPACE_NEAR, cell);
        Place::Cell(self.cell, address.into(), Value::index(0).into()).get()
    }
}

pub fn find<K: PartialEq>(entries: &[(K, Var)], key: &K) -> Option<Var> {
    entries.iter().find(|entry| entry.0 == *key).map(|entry| entry.1)
}
