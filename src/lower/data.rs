//! Long runs of constant stores, as a loop over a table.
//!
//! ```text
//! [0] = 7, [1] = [1] + 9; [3] = 4; …   →   for each i: p[i] = p[i] * {0, 1, 1, 0, …}[i] + {7, 9, 0, 4, …}[i]
//! ```
//! Sound because no store reads another's cell, and no cell is stored to twice. A cell between them keeps its value.

use super::Lowerer;
use crate::ir::{Kind, Stmt};
use crate::lir::{Comparison, Op, POINTER, Place, Table, Value};
use crate::tuning::Threshold;

const MIN_STORES: Threshold = Threshold::new(64, 2..=4);
/// A store takes about as many bytes of code as this many entries do.
const MAX_GAP: i64 = 8;

/// There is an entry for each cell from `first` on.
#[derive(Default)]
pub struct Data {
    first: i64,
    /// These are 1 where the old value is kept, and otherwise 0.
    keeps: Vec<u64>,
    additions: Vec<u64>,
    stores: usize,
    pub statements: usize,
}

impl Lowerer<'_> {
    /// Code that may run often is quicker with the stores written out.
    pub(super) fn as_data(&mut self, stmts: &[Stmt]) -> Option<Data> {
        let is_watched = self.settings.has_lines || self.settings.quotes_source;
        if self.scope.loops > 0 || self.scope.counts_cells || is_watched {
            return None;
        }
        let mut data = Data::default();
        while stmts.get(data.statements).is_some_and(|it| self.extend_data(&mut data, it).is_some())
        {
        }
        (data.stores >= MIN_STORES.get()).then_some(data)
    }

    /// Takes the whole statement, or none of it.
    fn extend_data(&mut self, data: &mut Data, stmt: &Stmt) -> Option<()> {
        let Kind::Assign(assignment) = &stmt.kind else { return None };
        let rows = self.memory.rows().filter(|rows| rows.is_endless())?;
        let mut end = (data.stores > 0).then_some(data.first + data.keeps.len() as i64);
        let mut entries = Vec::new();
        for (cell, value) in assignment.iter() {
            let keeps = value.as_increment_of(cell).is_some();
            if cell.is_local() || !(keeps || value.as_constant().is_some()) {
                return None;
            }
            let (_, index) = rows.locate(&self.code, cell)?;
            if end.is_some_and(|end| !(end..=end + MAX_GAP).contains(&index)) {
                return None;
            }
            end = Some(index + 1);
            entries.push((index, keeps, value.constant));
        }
        for (index, keeps, addition) in entries {
            if data.stores == 0 {
                data.first = index;
            }
            data.keeps.resize((index - data.first) as usize, 1);
            data.additions.resize(data.keeps.len(), 0);
            data.keeps.push(keeps.into());
            data.additions.push(addition);
            data.stores += 1;
        }
        data.statements += 1;
        Some(())
    }

    pub(super) fn store_data(&mut self, Data { first, keeps, additions, .. }: Data) {
        let (ty, length) = (self.code.cell, additions.len() as u64);
        let i = self.code.keep(Value::index(0));
        let iteration = self.nested(|this| {
            let mut entry_of = |numbers| {
                let table = this.code.table(Table::Numbers(ty.bits(), numbers));
                Place::Entry(ty, table, i.get().into()).get()
            };
            let cell =
                Place::Cell(ty, POINTER.get().into(), i.get().plus(Value::index(first)).into());
            let kept =
                if keeps.contains(&0) { cell.get().times(entry_of(keeps)) } else { cell.get() };
            let addition = entry_of(additions);
            let sum = this.sum(kept, addition);
            this.code.emit(cell.set(sum));
            this.code.emit(i.set(i.get().plus(Value::index(1))));
        });
        self.code.emit(Op::DoWhile(iteration, i.get().is(Comparison::Less, length)));
        self.code.draft.size += 8;
        self.forget_statement();
    }
}
