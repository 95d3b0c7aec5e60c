//! Walks that clear, add to or shift a strided array, a vector at a time.
//!
//! Sound because the iterations of such a walk do not depend on each other: none reads or tests a cell that
//! an earlier one wrote. So when a look shows that a vector's worth of iterations will all happen, they can
//! happen at once.

use super::Lowerer;
use super::scan::Probe;
use crate::ir::{Atom, Loop, Offset};
use crate::lir::{Blend, Comparison, Op, POINTER, Table, Value};
use crate::machine::Ring;

const VECTOR_BYTES: i64 = 16;
const MIN_LANES: i64 = 4;

/// A walk whose iterations each do `cell = (cell & keep) + (other & take) + add` to one stride's cells, where
/// `other` is the same distance from every cell.
pub struct VectorWalk {
    probe: Probe,
    /// The lowest cell written.
    first: i64,
    other: i64,
    /// `keep`, `take` and `add` for each cell of a stride.
    pattern: Vec<[u64; 3]>,
}

impl Lowerer<'_> {
    pub(super) fn as_vector_walk(&mut self, repeat: &Loop) -> Option<VectorWalk> {
        let ring @ Ring::Bits(_) = self.machine.ring else { return None };
        let (body, by) = repeat.as_simple_walk()?;
        let probe = self.probe(repeat, by)?;
        let (stride, code, rows) = (probe.stride, &self.code, self.memory.rows()?);
        let stride_bytes = stride.abs() * code.cell_bytes();
        let fits = stride_bytes * MIN_LANES <= VECTOR_BYTES && stride_bytes.count_ones() == 1;
        if !rows.is_endless() || !fits {
            return None;
        }
        let mut index_of = |cell: &Offset| match cell.is_local() {
            true => None,
            false => rows.locate(code, cell).map(|(_, index)| index),
        };
        let written: Vec<i64> =
            body.iter().map(|(cell, _)| index_of(cell)).collect::<Option<_>>()?;
        let is_fresh = |read: i64| {
            written.iter().all(|cell| (cell - read) % stride != 0 || (cell - read) / stride <= 0)
        };

        let first = *written.iter().min()?;
        let mut other = None;
        let mut pattern = vec![[ring.max(), 0, 0]; stride.unsigned_abs() as usize];
        for ((_, value), &cell) in body.iter().zip(&written) {
            let [keep, take, add] = pattern.get_mut((cell - first) as usize)?;
            (*keep, *add) = (0, value.constant);
            for term in &value.terms {
                let ([Atom::Cell(read)], 1) = (term.factors.as_slice(), term.coefficient) else {
                    return None;
                };
                let distance = index_of(read).filter(|&read| is_fresh(read))? - cell;
                match distance {
                    0 => *keep = ring.max(),
                    _ if *other.get_or_insert(distance) == distance => *take = ring.max(),
                    _ => return None,
                }
            }
        }
        let other = other.unwrap_or(0);
        is_fresh(probe.index).then_some(VectorWalk { probe, first, other, pattern })
    }

    /// Makes as many whole vectors of iterations as the walk has left.
    pub(super) fn vectorise(&mut self, vectors: &VectorWalk) {
        let (cells, stride) = (VECTOR_BYTES / self.code.cell_bytes(), vectors.probe.stride);
        let start = if stride < 0 { vectors.first - stride - cells } else { vectors.first };
        if let Some(rows) = self.memory.rows() {
            rows.allow(start.abs() + vectors.other.abs() + cells);
        }
        let masks = (0..3).flat_map(|part| {
            vectors.pattern.iter().cycle().take(cells as usize).map(move |cell| cell[part])
        });
        let masks = self.code.table(Table::Numbers(self.code.cell.bits(), masks.collect()));
        let [at, other] =
            [start, start + vectors.other].map(|index| POINTER.get().advanced(Value::index(index)));

        let all_go_on =
            self.stops_in_sight(&vectors.probe, VECTOR_BYTES as u32).is(Comparison::Equal, 0);
        let iterations = self.nested(|this| {
            this.code.emit(Op::Blend(Box::new(Blend { at, other, masks })));
            this.advance(&vectors.probe, Value::index(cells * stride.signum()), cells);
        });
        // The loop is rotated here because LLVM may leave its test at the top, which costs a jump for each vector.
        let rotated = Op::DoWhile(iterations, all_go_on.clone());
        self.code.emit(Op::when(all_go_on, vec![rotated]));
    }
}
