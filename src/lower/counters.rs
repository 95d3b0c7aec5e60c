//! Counts how often each loop is entered and goes round, for `bfc profile`.

use std::collections::BTreeMap;

use super::Lowerer;
use crate::ir::Loop;
use crate::lir::runtime::{self, LoopCount, Register};
use crate::lir::{Op, Place, Type, Value};
use crate::source::Pos;

/// The number of each counter. Copies of one loop share theirs.
#[derive(Default)]
pub struct Counters(BTreeMap<(Pos, LoopCount), usize>);

impl Lowerer<'_> {
    /// Counts an entry to a loop that is about to be tested. Returns the place under which its iterations are to be
    /// counted, unless it may make several at once.
    pub(super) fn count_entry(&mut self, repeat: &Loop, at: Pos) -> Option<Pos> {
        if !self.settings.is_profiled {
            return None;
        }
        let kind =
            if self.code.draft.is_hot { LoopCount::HotEntries } else { LoopCount::ColdEntries };
        let count = self.counting(at, kind);
        if repeat.tests_first {
            let is_entered = self.continues(repeat);
            self.code.emit(Op::when(is_entered, vec![count]));
        } else {
            self.code.emit(count);
        }
        let unchecked = self.as_strips(repeat).map_or(repeat.clone(), |strips| strips.unchecked);
        let is_wide = repeat.as_scan().is_some()
            || self.as_vector_walk(repeat).is_some()
            || self.as_leap(&unchecked).is_some();
        (!is_wide).then_some(at)
    }

    pub(super) fn count_iteration(&mut self) {
        if let Some(at) = self.scope.counted_loop {
            let count = self.counting(at, LoopCount::Iterations);
            self.code.emit(count);
        }
    }

    fn counting(&mut self, at: Pos, kind: LoopCount) -> Op {
        let counters = &mut self.shared.counters.0;
        let next = counters.len();
        let number = *counters.entry((at, kind)).or_insert(next);
        let start = Place::Register(Register::LoopCounts).get().to(Type::Pointer);
        Place::Cell(Type::Index, start.into(), Value::index(number as i64).into())
            .increase(Value::index(1))
    }
}

impl Counters {
    pub fn start_sampling(&self, code: &mut super::Emitter) {
        // A table may not be empty.
        let mut labels = vec![[0, 0]; self.0.len() + 1];
        for (&(at, kind), &number) in &self.0 {
            labels[number] = [at.0.into(), kind as i64];
        }
        let labels = code.words(labels.concat());
        code.call(runtime::START_SAMPLING, [labels, Value::index(self.0.len() as i64)]);
    }
}
