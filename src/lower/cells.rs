//! Loads and stores.

use smallvec::{SmallVec, smallvec};

use super::Lowerer;
use super::emitter::Emitter;
use super::memory::Access;
use crate::ir::{Assignment, Atom, Effects, Expr, Offset, Term};
use crate::lir::runtime::Register;
use crate::lir::{Comparison, Op, Operator, Type, Value, Var};
use crate::tuning::Threshold;

/// About this many fit in a processor's registers.
const MAX_PROMOTED: Threshold = Threshold::new(10, 1..=3);
/// A loop that holds cells in variables cannot be split, so it must be small.
const MAX_PROMOTED_SIZE: Threshold = Threshold::new(80, 0..=12);

const MIN_GUARDED_STORES: Threshold = Threshold::new(3, 1..=2);

/// A part of an assignment: one cell and its value, or several to which the same is added.
struct Store<'a> {
    cells: SmallVec<[&'a Offset; 2]>,
    /// The value of the first cell.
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
        if let Some(number) = cell.as_local() {
            return self.code.local(number).get().to(self.code.cell);
        }
        if let Some(var) = find(&self.scope.forwarded, cell).or(find(&self.scope.promoted, cell)) {
            return var.get();
        }
        self.load_from_memory(cell)
    }

    fn load_from_memory(&mut self, cell: &Offset) -> Value {
        match self.memory.access(&mut self.code, cell) {
            Access::Direct(place) => place.get().to(self.code.cell),
            Access::Checked { place, is_outside, get, arguments, .. } => {
                let value = self.code.variable(self.code.cell);
                let outside = self.code.nested(|code| {
                    code.save_registers();
                    code.emit(value.set(get.call(arguments).to(code.cell)));
                });
                let inside = vec![value.set(place.get().to(self.code.cell))];
                self.code.emit(Op::If(is_outside.rarely(), outside, inside));
                value.get()
            }
        }
    }

    pub(super) fn store(&mut self, cell: &Offset, value: Value) {
        if let Some(number) = cell.as_local() {
            let local = self.code.local(number);
            return self.code.emit(local.set(value.to(local.ty())));
        }
        if let Some(var) = find(&self.scope.promoted, cell) {
            return self.code.emit(var.set(value));
        }
        let known = self.scope.known.get(cell).map(|old| Value::Constant(self.code.cell, old));
        match self.memory.access(&mut self.code, cell) {
            Access::Direct(place) if !self.scope.counts_cells => {
                self.code.emit(place.set(value.to(place.ty())))
            }
            Access::Direct(place) => {
                let value = self.code.reusable(value.to(place.ty()));
                let name = match self.scope.known.get(cell) {
                    None => "store",
                    Some(0) => "store_over_zero",
                    Some(_) => "store_over_nonzero",
                };
                self.code.named(name, |code| {
                    let (place, value) =
                        (code.place_argument(place), code.argument("value", value));
                    count_change(code, known.unwrap_or(place.get()), value.clone());
                    code.emit(place.set(value));
                });
            }
            Access::Checked { place, is_outside, set, mut arguments, .. } => {
                let value = self.code.reusable(value);
                if self.scope.counts_cells {
                    let old = known.unwrap_or_else(|| self.load_from_memory(cell));
                    count_change(&mut self.code, old, value.clone());
                }
                arguments.push(value.clone().to(Type::Index));
                let outside = self.code.nested(|code| code.relocate(set.call(arguments)));
                let inside = vec![place.set(value.to(place.ty()))];
                self.code.emit(Op::If(is_outside.rarely(), outside, inside));
            }
        }
    }

    /// Where cells are checked, a hot assignment of several checks them all at once.
    pub(super) fn assign(&mut self, assignment: &Assignment) {
        let is_worth_it =
            assignment.len() > 1 && self.code.draft.is_hot && self.scope.promoted.is_empty();
        let Some(lacks_any) =
            is_worth_it.then(|| self.memory.lacks_any(&self.code, assignment)).flatten()
        else {
            return self.assign_each(assignment);
        };
        let computed = self.scope.computed.clone();
        let [trusted, checked] = [true, false].map(|is_trusted| {
            self.memory.trust(is_trusted);
            let ops = self.nested(|this| this.assign_each(assignment));
            self.scope.computed.clone_from(&computed);
            ops
        });
        self.code.emit(Op::If(lacks_any.rarely(), checked, trusted));
    }

    /// The one rule: a cell is read before it is stored to.
    fn assign_each(&mut self, assignment: &Assignment) {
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
        let amount = self.code.keep(amount).get();
        // Where stores are dear, a branch is cheaper than adding zero many times. A forwarded cell is stored to anyway,
        // since memory may not have its value yet.
        let stores_are_dear =
            (self.scope.counts_cells || self.memory.is_sparse()) && self.scope.promoted.is_empty();
        let (optional, needed): (Vec<&Offset>, Vec<&Offset>) =
            cells.iter().partition(|cell| find(&self.scope.forwarded, cell).is_none());
        needed.iter().for_each(|cell| self.add_to(cell, amount.clone()));
        let additions =
            self.nested(|this| optional.iter().for_each(|cell| this.add_to(cell, amount.clone())));
        if stores_are_dear && optional.len() >= MIN_GUARDED_STORES.get() {
            self.memory.forget();
            self.code.emit(Op::when(amount.is(Comparison::NotEqual, 0), additions));
        } else {
            self.code.emit_all(additions);
        }
    }

    pub(super) fn add_to(&mut self, cell: &Offset, amount: Value) {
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
            promoted.push((cell, self.code.keep(value)));
        }
        self.forget_statement();
        self.scope.promoted = promoted;
        build(self);
        self.save_promoted(|cell| effects.writes.contains(cell));
        self.scope.promoted.clear();
    }

    /// Puts the values of some promoted cells back in memory.
    pub(super) fn save_promoted(&mut self, is_changed: impl Fn(&Offset) -> bool) {
        let promoted = std::mem::take(&mut self.scope.promoted);
        for (cell, var) in promoted.iter().filter(|(cell, _)| is_changed(cell)) {
            self.knowing_nothing(|this| this.store(cell, var.get()));
        }
        self.forget_statement();
        self.scope.promoted = promoted;
    }

    pub(super) fn promotable(&self, effects: &Effects, counter: &Offset) -> Option<Vec<Offset>> {
        let is_eligible =
            effects.is_pure() && effects.size <= MAX_PROMOTED_SIZE.get() && self.optimises();
        if !is_eligible || !self.scope.promoted.is_empty() {
            return None;
        }
        let mut cells = effects.reads.clone();
        cells.merge(&effects.writes);
        cells.insert(counter);
        let mut cells = cells.listed()?.to_vec();
        cells.retain(|cell| !cell.is_local());
        (cells.len() <= MAX_PROMOTED.get()).then_some(cells)
    }
}

/// Keeps the tape's count of nonzero cells, for a store of `new` over `old`.
fn count_change(code: &mut Emitter, old: Value, new: Value) {
    let counted = |value: Value| match value {
        Value::Constant(_, constant) => Value::index((constant != 0).into()),
        _ => value.is(Comparison::NotEqual, 0).to(Type::Index),
    };
    let filled = code.register(Register::Filled);
    let with_new = filled.get().plus(counted(new));
    code.emit(filled.set(match counted(old) {
        Value::Constant(_, 0) => with_new,
        old => with_new.binary(Operator::Sub, old),
    }));
}

pub fn find<K: PartialEq>(entries: &[(K, Var)], key: &K) -> Option<Var> {
    entries.iter().find(|entry| entry.0 == *key).map(|entry| entry.1)
}
