//! Walks that only count in locals, as one move.
//!
//! ```text
//! while v1 { v1 = v1 - 1; move 16 }   →   pointer += 16 * v1; v1 = 0
//! ```
//! Sound because the counter says how many iterations there are, and they name no cell. A long walk takes several jumps,
//! so that none can pass the guard pages.

use super::Lowerer;
use crate::ir::{Assignment, Expr, Kind, Loop, Stmt};
use crate::lir::{Op, Type, Value};
use crate::source::Pos;
use crate::tuning::Threshold;

/// One jump may make this many iterations, or cross this many cells if that is more,
const MIN_ITERATIONS: Threshold = Threshold::new(16, 1..=3);
const MIN_CELLS: Threshold = Threshold::new(4096, 0..=8);
/// but never more cells than this, since the line must have that much to spare.
const MAX_CELLS: i64 = 1 << 24;

pub struct Jump<'a> {
    body: &'a Assignment,
    /// This counts cells.
    stride: i64,
    /// The iterations of one jump, and the most that it can have.
    iterations: Expr,
    most: i64,
}

impl Lowerer<'_> {
    pub(super) fn as_jump<'a>(&mut self, repeat: &'a Loop) -> Option<Jump<'a>> {
        let [Stmt { kind: Kind::Assign(body), .. }, Stmt { kind: Kind::Move(by), .. }] =
            repeat.body.stmts()
        else {
            return None;
        };
        let only_counts = body.is_translation() && body.iter().all(|(cell, _)| cell.is_local());
        if !only_counts || self.tracked_axes > 0 {
            return None;
        }
        let (ring, test) = (self.machine.ring, repeat.test(&self.machine));
        let all = test.steps_to_zero(body.drift(&test)?)?;
        let stride = self.memory.rows().filter(|rows| rows.is_endless())?.stride(by)?;
        let wanted = (MIN_CELLS.get() as i64 / stride.abs()).max(MIN_ITERATIONS.get() as i64);
        let most = ring.max().min(wanted.min(MAX_CELLS / stride.abs()).max(1) as u64);
        let iterations = all.lesser(&Expr::constant(ring, most));
        Some(Jump { body, stride, iterations, most: most as i64 })
    }

    pub(super) fn jump(&mut self, repeat: &Loop, jump: &Jump, at: Pos) {
        if !repeat.tests_first {
            let outer_loop = self.scope.counted_loop.take();
            let first = self.iteration(repeat, None, at);
            self.scope.counted_loop = outer_loop;
            self.code.emit_all(first);
        }
        // A jump of no iterations does nothing, so the first needs no test.
        let mut jumps = self.nested(|this| {
            this.forget_statement();
            this.code.draft.size += jump.body.weight();
            let iterations = this.value(&jump.iterations).to(Type::Index);
            let cells = this.code.keep(iterations.times(Value::index(jump.stride)));
            this.knowing_nothing(|this| this.assign(&jump.body.repeated(&jump.iterations)));
            if let Some(rows) = this.memory.rows() {
                rows.advance(
                    &mut this.code,
                    cells.get(),
                    jump.stride > 0,
                    jump.most * jump.stride.abs(),
                );
            }
            this.memory.note_progress(&mut this.code);
        });
        let (before_test, goes_on) = self.test_of(repeat);
        jumps.extend(before_test);
        self.code.emit(Op::DoWhile(jumps, goes_on.rarely()));
    }
}
