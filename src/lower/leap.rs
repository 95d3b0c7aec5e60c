//! Walks that carry their counter across blank cells, as one move.
//!
//! ```text
//! while [0] { [0] = 0, [1] = [0] - 1, [2] = [1] + [2]; move 1 }
//! ```
//! Sound because on blank cells each iteration hands every value on with a constant added, and leaves blanks behind. A
//! look shows how many sites ahead are blank, and the counter how many iterations there are. The last is left to the
//! loop.

use super::Lowerer;
use super::forwarding::Forwarding;
use crate::ir::{Expr, Loop, Offset};
use crate::lir::{Comparison, Op, Operator, Type, Value, Var};
use crate::machine::Ring;

const LOOK_BYTES: u32 = 64;
const MIN_ITERATIONS_IN_SIGHT: i64 = 12;

pub struct Leap {
    /// What an iteration adds to each carried value.
    steps: Vec<u64>,
    /// The cells that the first iteration takes to be blank.
    fresh: Vec<Offset>,
}

impl Forwarding<'_> {
    fn as_leap(&self, ring: Ring) -> Option<Leap> {
        let is_carried = |cell: &Offset| self.cells.contains(cell);
        let on_blanks = |value: &Expr| {
            value.substitute(|it| (!is_carried(it)).then(|| Expr::constant(ring, 0)))
        };
        let mut leap = Leap { steps: Vec::new(), fresh: Vec::new() };
        for cell in &self.cells {
            let next = cell + self.stride;
            leap.steps.push(on_blanks(self.body.get(&next)?).as_increment_of(cell)?);
            if !is_carried(&next) {
                leap.fresh.push(next);
            }
            self.body.get(cell)?;
        }
        let leaves_blank = |(cell, value): (&Offset, &Expr)| {
            is_carried(&(cell - self.stride)) || (is_carried(cell) && on_blanks(value).is_zero())
        };
        let is_seen = |cell: &Offset| is_carried(cell) || leap.fresh.contains(cell);
        (self.body.iter().all(leaves_blank) && self.body.reads().iter().all(is_seen))
            .then_some(leap)
    }
}

impl Lowerer<'_> {
    pub(super) fn as_leap(&mut self, repeat: &Loop) -> Option<Leap> {
        let forwarding =
            self.as_forwarding(repeat).filter(|_| self.settings.switches.is_on("leap"))?;
        let ring @ Ring::Bits(_) = self.machine.ring else { return None };
        let leap = forwarding
            .as_leap(ring)
            .filter(|_| !self.settings.dumps_memory && !self.scope.counts_cells)?;
        let counter = forwarding.cells.iter().position(|cell| *cell == repeat.cell)?;
        ring.inverse(leap.steps[counter])?;
        let stride = self.probe(repeat, forwarding.stride)?.stride;
        let is_worth_it = self.lanes(stride, LOOK_BYTES) >= MIN_ITERATIONS_IN_SIGHT;
        (is_worth_it && self.memory.rows()?.is_endless()).then_some(leap)
    }

    /// The carried values are in variables, and the first iteration is sure to be made. If `room` counts down
    /// the sites to a wall, it stays at 0 or more.
    pub(super) fn leap(
        &mut self,
        repeat: &Loop,
        forwarding: &Forwarding,
        leap: &Leap,
        room: Option<Var>,
    ) -> Option<()> {
        let cell = self.code.cell;
        let carried = self.scope.forwarded.clone();
        let counter = carried.iter().position(|carried| carried.0 == repeat.cell)?;
        let spare_iterations =
            repeat.test(&self.machine).steps_to_zero(leap.steps[counter])?.differing_from(1);
        let mut probes = Vec::new();
        for fresh in &leap.fresh {
            let blank = Loop { cell: fresh.clone(), exit_value: 0, ..repeat.clone() };
            probes.push(self.probe(&blank, forwarding.stride)?);
        }
        for (place, _) in &carried {
            self.store(place, Value::Constant(cell, 0));
        }
        let (stride, cell_bytes) = (probes.first()?.stride, self.code.cell_bytes());
        let in_sight = self.lanes(stride, LOOK_BYTES) - 1;
        let sites_in_stride = forwarding.stride.furthest();
        let leaps = self.nested(|this| {
            this.forget_statement();
            if let Some(room) = room {
                let most = Value::index(in_sight * sites_in_stride);
                let is_near = room.get().compare(Comparison::Less, most);
                this.code.emit(Op::when(is_near.rarely(), vec![Op::Break]));
            }
            // The last site in sight stands in for one that is not blank.
            let last_lane = this.cells_behind(stride, LOOK_BYTES) + in_sight * stride;
            let mut filled = Value::Constant(Type::Int(64), 1 << (last_lane * cell_bytes));
            for probe in &probes {
                let lanes = Value::Constant(Type::Int(64), this.lane_bits(stride, LOOK_BYTES));
                let blanks = this.stops_in_sight(probe, LOOK_BYTES);
                filled = filled.binary(Operator::Or, lanes.binary(Operator::Sub, blanks));
            }
            let blank_cells = this.cells_to_nearest(filled, stride, LOOK_BYTES);
            let blank_sites = blank_cells.times(Value::index(stride.signum())).to(Type::Int(64));
            let blank_sites =
                this.code.keep(blank_sites.with(Operator::Div, stride.unsigned_abs())).get();
            let spare_iterations = this.value(&spare_iterations).to(Type::Int(64));
            let spare_iterations = this.code.keep(spare_iterations).get();
            let is_nearer = spare_iterations.clone().compare(Comparison::Less, blank_sites.clone());
            let iterations = this.code.keep(is_nearer.select(spare_iterations, blank_sites)).get();
            for ((_, var), &step) in carried.iter().zip(&leap.steps).filter(|(_, step)| **step != 0)
            {
                let added = iterations.clone().to(cell).with(Operator::Mul, step);
                this.code.emit(var.set(var.get().plus(added)));
            }
            let cells = iterations.clone().to(Type::Index).times(Value::index(stride));
            this.advance(&probes[0], cells, LOOK_BYTES.into());
            if let Some(room) = room {
                let taken =
                    iterations.clone().to(Type::Index).times(Value::index(-sites_in_stride));
                this.code.emit(room.set(room.get().plus(taken)));
            }
            this.code
                .emit(Op::when(iterations.is(Comparison::Less, in_sight as u64), vec![Op::Break]));
        });
        self.code.emit(Op::Forever(leaps));
        self.forget_statement();
        Some(())
    }
}
