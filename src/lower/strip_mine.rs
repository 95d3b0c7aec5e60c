//! Walks that count down to the nearest edge, and check nothing else on the way.
//!
//! A walk in a window or on a grid would test for the edges at every step. *Strip-mining* works out how far off the
//! nearest is, and runs iterations that have no checks for that distance. Then comes one iteration as written, and so
//! on.
//!
//! Sound because every iteration moves by the same stride, so its checks fail only past a distance that is known
//! beforehand; and nothing but a move can make a window give up a site.

use super::Lowerer;
use super::control::ODDS_OF_ENDING;
use crate::ir::{Axis, Block, Clearance, Counts, Loop, Offset, Walk, Wall, without_guards};
use crate::lir::runtime::Register;
use crate::lir::{Comparison, Op, Operator, Value, join};
use crate::source::Pos;
use crate::tuning::Threshold;

const USUALLY: u8 = 98;
const MAX_SIZE: Threshold = Threshold::new(96, 0..=12);
/// A walk that was seen this often, and made fewer iterations than this, would not repay the sum.
const MIN_SAMPLES: u32 = 200;
const MIN_MEAN_ITERATIONS: Threshold = Threshold::new(4, 0..=1);

pub struct Strips {
    /// The loop without its checks, and its body without the move.
    pub unchecked: Loop,
    work: Block,
    axis: Axis,
    stride: i64,
    /// The room in which an iteration needs no guards.
    needs: Clearance,
}

impl Lowerer<'_> {
    pub(super) fn as_strips(&self, repeat: &Loop) -> Option<Strips> {
        let Walk { work, step, stride: by, .. } = repeat.as_walk()?;
        let (axis, stride) = by.as_straight()?;
        let Counts { entered, runs, .. } = repeat.body.counts().get();
        let is_short =
            entered >= MIN_SAMPLES && ((runs / entered) as usize) < MIN_MEAN_ITERATIONS.get();
        let has_guards = repeat.body.effects().has_guards;
        let has_edge = has_guards || self.memory.room(&self.code, by).is_some();
        if !self.settings.is_tuned() || !has_edge {
            return None;
        }
        let mut needs = Clearance::NONE;
        let work = Block::new(without_guards(work, &mut needs)?);
        let body = repeat.body.with([work.stmts(), std::slice::from_ref(step)].concat());
        body.counts().set(repeat.body.counts().get());
        let effects = work.effects();
        let is_plain = !effects.has_loops && effects.size <= MAX_SIZE.get();
        let unchecked = repeat.with_body(body);
        // Guards would keep even a short walk from handing its values on.
        let pays = !is_short || (has_guards && self.as_forwarding(&unchecked).is_some());
        (is_plain && pays).then_some(Strips { unchecked, work, axis, stride, needs })
    }

    /// Emits the iterations of `repeat`, the first of which is sure to be made.
    pub(super) fn strip_mine(&mut self, repeat: &Loop, strips: &Strips, at: Pos) {
        let rounds = self.nested(|this| {
            this.unchecked_iterations(strips);
            let iteration = this.iteration(repeat, None, at);
            this.code.emit_all(iteration);
            let ends = this.continues(repeat).negated();
            this.code.emit(Op::when(ends, vec![Op::Break]));
        });
        self.code.emit(Op::Forever(rounds));
    }

    /// Breaks out if the loop ends in them. They have no use for the grid's coordinate, so it catches up afterwards.
    fn unchecked_iterations(&mut self, strips: &Strips) {
        let (copies, length) = (self.copies_of(&strips.unchecked), strips.stride.abs());
        let room = self.room(strips);
        let left = self.code.keep(room.plus(Value::index(-(copies as i64) * length)));
        let has_room = left.get().is(Comparison::AtLeast, 0).odds(Some(USUALLY));

        let (forwarding, by) =
            (self.as_forwarding(&strips.unchecked), Offset::along(strips.axis, strips.stride));
        let emit_iterations = |this: &mut Self| {
            let iterations = this.nested(|this| {
                for _ in 0..copies {
                    this.count_iteration();
                    match &forwarding {
                        Some(forwarding) => this.forwarding_work(forwarding),
                        None => this.body(&strips.work),
                    }
                    this.memory.shift_within_room(&mut this.code, &by);
                    this.code.emit(left.set(left.get().plus(Value::index(-length))));
                    let ends = this.continues(&strips.unchecked).negated();
                    this.code.emit(Op::when(ends.odds(Some(ODDS_OF_ENDING)), vec![Op::Break]));
                }
            });
            this.code.emit(Op::DoWhile(iterations, has_room.clone()));
        };
        let iterations = self.nested(|this| {
            let at_first = (this.tracked_axes > 0).then(|| this.code.keep(left.get()));
            match &forwarding {
                Some(forwarding) => this.with_cells_forwarded(forwarding, |this| {
                    if let Some(leap) = this.as_leap(&strips.unchecked) {
                        this.leap(&strips.unchecked, forwarding, &leap, Some(left));
                    }
                    emit_iterations(this);
                }),
                None => emit_iterations(this),
            }
            if let Some(at_first) = at_first {
                let [from, to] =
                    if strips.stride > 0 { [left, at_first] } else { [at_first, left] };
                let coordinate = this.code.register(Register::Grid(strips.axis as usize));
                this.code.emit(coordinate.increase(to.get().binary(Operator::Sub, from.get())));
            }
            let ends = this.continues(&strips.unchecked).negated();
            this.code.emit(Op::when(ends.odds(Some(USUALLY)), vec![Op::Break]));
        });
        self.code.emit(Op::when(has_room.clone(), iterations));
    }

    /// How many sites the pointer can go before any check could fail.
    fn room(&mut self, Strips { axis, stride, needs, .. }: &Strips) -> Value {
        let in_storage = self.memory.room(&self.code, &Offset::along(*axis, *stride));
        if *needs == Clearance::NONE {
            return in_storage.unwrap_or(Value::index(0));
        }
        let ahead = Wall::ahead(*axis, *stride);
        let margin = needs.to(ahead).unwrap_or(0).max(0);
        let mut room = self.distance_to(ahead).plus(Value::index(-margin));
        if let Some(in_storage) = in_storage {
            let [a, b] = [room, in_storage].map(|room| self.code.reusable(room));
            room = a.clone().compare(Comparison::Less, b.clone()).select(a, b);
        }
        // The other walls come no nearer.
        let tests = needs.gaps().filter(|gap| gap.wall != ahead).map(|gap| self.has_room(gap));
        match join(Operator::And, tests) {
            Some(is_clear) => is_clear.select(room, Value::index(0)),
            None => room,
        }
    }
}
