//! Loads and stores.

use smallvec::{SmallVec, smallvec};

use super::Lowerer;
use crate::form::runtime::{self, Register, Routine};
use crate::form::{Comparison, Op, Operator, POINTER, Place, Type, Value, Var};
use crate::ir::{Assignment, Atom, Effects, Expr, Known, Offset, Term};
use crate::storage::{Layout, Storage};
use crate::tuning::Threshold;

/// About what fits in a processor's registers.
const MAX_PROMOTED: Threshold = Threshold::new(10, 1..=3);
/// A loop that holds cells in variables cannot be split, so it must be small.
const MAX_PROMOTED_SIZE: Threshold = Threshold::new(80, 0..=12);

const MIN_GUARDED_STORES: Threshold = Threshold::new(3, 1..=2);

/// A part of an assignment: one cell and its value, or several to which the same is added.
struct Store<'a> {
    cells: SmallVec<[&'a Offset; 2]>,
    /// Of the first cell.
    value: &'a Expr,
    added: Option<Expr>,
}

impl Store<'_> {
    fn reads(&self, cell: &Offset) -> bool {
        self.value.reads(|read| read == cell)
    }
}

/// The `x` of `cell + x`, unless that is a constant.
fn added_to(cell: &Offset, value: &Expr) -> Option<Expr> {
    let own = Term { factors: smallvec![Atom::Cell(cell.clone())], coefficient: 1 };
    let is_addition = value.terms.len() > 1 && value.terms.contains(&own);
    is_addition.then(|| value.minus(&Expr::cell(value.ring, cell)))
}

impl Lowerer<'_> {
    pub(super) fn load(&mut self, cell: &Offset) -> Value {
        find(&self.relayed, cell).map_or_else(|| self.place(cell).get(), Var::get)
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

    /// The one rule: a cell is read before it is stored to.
    pub(super) fn assign(&mut self, assignment: &Assignment) {
        let mut waiting: Vec<Store> = Vec::with_capacity(assignment.len());
        for (cell, value) in assignment.iter() {
            let added = added_to(cell, value);
            match waiting.iter_mut().find(|store| added.is_some() && store.added == added) {
                Some(alike) => alike.cells.push(cell),
                None => waiting.push(Store { cells: smallvec![cell], value, added }),
            }
        }
        for (i, store) in waiting.iter().enumerate() {
            let is_read_later =
                |cell: &Offset| waiting[i + 1..].iter().any(|later| later.reads(cell));
            for &cell in &store.cells {
                if is_read_later(cell) {
                    self.computed(&Atom::Cell(cell.clone()));
                }
            }
            // A compiler would have to load these again, if it could not tell that the store leaves them alone.
            for atom in store.value.atoms() {
                if matches!(atom, Atom::Cell(cell) if is_read_later(cell)) {
                    self.computed(atom);
                }
            }
            self.compute_calls(store.value);
            match (store.cells.as_slice(), &store.added) {
                (several @ [_, _, ..], Some(added)) => self.add_to_each(several, added),
                _ => {
                    let value = self.value(store.value);
                    self.store(store.cells[0], value);
                }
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
