//! Loops that only move, as vector comparisons.
//!
//! A vector *look* finds the end among several cells with one branch, but has a long latency, and must
//! wait for recent stores to the cells it covers. So a scan is up to three stages, chosen per loop from
//! the profiler's counts: single steps, one look, and the runtime's widest loop.
//!
//! A scan that still has its guard may look beyond the wall, where it sees zeros. If it gets there, it goes back to the
//! last cell within and fails.

use super::Lowerer;
use super::control::{ODDS_OF_ENDING, percent};
use crate::ir::{Clearance, Counts, Gap, Guard, Kind, Loop, Offset, Stmt, Wall};
use crate::lir::runtime::{self, LONG_SCAN_BYTES};
use crate::lir::{Comparison, Op, Operator, POINTER, Value};

/// The cells visited that a look must cover to beat single steps, usually and in long scans.
const MIN_LANES: i64 = 12;
const MIN_LANES_IF_LONG: i64 = 4;
/// A look that covers this many need be no wider.
const ENOUGH_LANES: i64 = 16;
const SHORT_ITERATIONS: i64 = 6;
const LONG_ITERATIONS: i64 = 48;
const MIN_SAMPLES: u32 = 16;

struct Stages {
    single_steps: i64,
    look_bytes: Option<u32>,
}

pub struct ScanPlan {
    by: Offset,
    probe: Probe,
    stages: Stages,
    has_long_stage: bool,
    guard: Option<ScanGuard>,
}

struct ScanGuard {
    ahead: Wall,
    steps: Guard,
}

/// The cells that a walk along a row tests. Distances are in cells.
pub struct Probe {
    /// The first is `index` from this address.
    row: Value,
    pub index: i64,
    pub stride: i64,
    exit_value: u64,
}

/// The stride of a loop that only moves, and its guard if that asks for just the room of the move.
fn as_guarded_scan(repeat: &Loop) -> Option<(Offset, Option<ScanGuard>)> {
    let [Stmt { kind: Kind::Guard(steps), .. }, Stmt { kind: Kind::Move(by), .. }] =
        repeat.body.stmts()
    else {
        return Some((repeat.as_scan()?.clone(), None));
    };
    let (axis, stride) = by.as_straight()?;
    let ahead = Wall::ahead(axis, stride);
    let is_plain = repeat.body.effects().needs
        == Clearance::from_iter([Gap { wall: ahead, cells: stride.abs() }]);
    (is_plain && repeat.tests_first)
        .then(|| (by.clone(), Some(ScanGuard { ahead, steps: steps.clone() })))
}

impl Lowerer<'_> {
    /// `None` unless vectors can test a loop that moves by `by`. They do not keep coordinates up to date.
    pub(super) fn probe(&mut self, repeat: &Loop, by: &Offset) -> Option<Probe> {
        let has_vectors = self.optimises()
            && !self.settings.is_plain()
            && self.settings.vector_bytes > 0
            && self.tracked_axes == 0;
        let rows = self.memory.rows().filter(|_| has_vectors && !repeat.cell.is_local())?;
        let (stride, (row, index)) = (rows.stride(by)?, rows.locate(&self.code, &repeat.cell)?);
        Some(Probe { row, index, stride, exit_value: repeat.exit_value })
    }

    /// `None` if the loop is better lowered like any other.
    pub(super) fn scan_plan(&mut self, repeat: &Loop) -> Option<ScanPlan> {
        let (by, guard) = as_guarded_scan(repeat)?;
        let probe = self.probe(repeat, &by)?;
        let stages = self.stages(repeat, probe.stride)?;
        // The runtime compares bytes, so all those of the exit value must be alike.
        let bytes = &repeat.exit_value.to_le_bytes()[..self.code.cell_bytes() as usize];
        let is_bytewise = bytes.iter().all(|&byte| byte == bytes[0]);
        let has_long_stage = is_bytewise && guard.is_none() && self.memory.rows()?.has_long_scans();
        Some(ScanPlan { by, probe, stages, has_long_stage, guard })
    }

    pub(super) fn scan(
        &mut self,
        repeat: &Loop,
        ScanPlan { by, probe, stages, has_long_stage, guard }: ScanPlan,
    ) {
        let Stages { single_steps, look_bytes } = stages;
        let Counts { reached, runs, .. } = repeat.body.counts().get();
        let odds_of_ending = percent(reached, reached + runs).or(Some(ODDS_OF_ENDING));
        let stages = self.nested(|this| {
            for _ in 0..single_steps {
                let ends = this.continues(repeat).negated().odds(odds_of_ending);
                this.code.emit(Op::when(ends, vec![Op::Break]));
                this.shift(&by);
            }
            if has_long_stage {
                look_bytes.inspect(|&bytes| this.look(&probe, bytes));
                this.long_scan(&probe);
            } else {
                let looks = this.nested(|this| {
                    this.look(&probe, look_bytes.unwrap_or(LONG_SCAN_BYTES));
                    if let Some(guard) = &guard {
                        let is_beyond = this.is_beyond(guard.ahead);
                        this.code.emit(Op::when(is_beyond, vec![Op::Break]));
                    }
                });
                this.code.emit(Op::Forever(looks));
            }
            this.code.emit(Op::Break);
        });
        self.code.emit(Op::Forever(stages));
        if let Some(ScanGuard { ahead, steps }) = guard {
            let fail = self.nested(|this| {
                let step_back = this.nested(|this| this.shift(&-&by));
                this.code.emit(Op::DoWhile(step_back, this.is_beyond(ahead)));
                this.guard(&steps);
            });
            self.code.emit(Op::when(self.is_beyond(ahead), fail));
        }
    }

    fn is_beyond(&self, wall: Wall) -> Value {
        self.has_room(Gap { wall, cells: 0 }).negated().rarely()
    }

    /// The profiler sees only the start of a run, so even a scan that was short keeps its long stage.
    fn stages(&self, repeat: &Loop, stride: i64) -> Option<Stages> {
        let Counts { reached, lasted, runs, .. } = repeat.body.counts().get();
        let mean_iterations = (reached >= MIN_SAMPLES).then(|| i64::from(runs / reached));
        let is_long = mean_iterations >= Some(LONG_ITERATIONS);
        let least_lanes = if is_long { MIN_LANES_IF_LONG } else { MIN_LANES };
        let is_enough = |&bytes: &_| self.lanes(stride, bytes) >= ENOUGH_LANES;
        let bytes = [16, 32].into_iter().find(is_enough).unwrap_or(64);
        (self.lanes(stride, bytes) >= least_lanes).then(|| match mean_iterations {
            Some(..SHORT_ITERATIONS) => {
                Stages { single_steps: SHORT_ITERATIONS + 2, look_bytes: None }
            }
            Some(_) if percent(lasted, reached) >= Some(90) => {
                Stages { single_steps: 0, look_bytes: Some(bytes) }
            }
            _ => Stages { single_steps: SHORT_ITERATIONS, look_bytes: Some(bytes) },
        })
    }

    /// How many of the cells visited a look covers. Strides are in cells.
    pub(super) fn lanes(&self, stride: i64, bytes: u32) -> i64 {
        (i64::from(bytes) / self.code.cell_bytes() - 1) / stride.abs() + 1
    }

    /// A look forward starts with the tested cell, and a look backward ends with it.
    pub(super) fn cells_behind(&self, stride: i64, bytes: u32) -> i64 {
        if stride < 0 { i64::from(bytes) / self.code.cell_bytes() - 1 } else { 0 }
    }

    /// A bit for the first byte of each cell visited.
    pub(super) fn lane_bits(&self, stride: i64, bytes: u32) -> u64 {
        let first = self.cells_behind(stride, bytes);
        (0..self.lanes(stride, bytes))
            .fold(0, |bits, lane| bits | 1 << ((first + lane * stride) * self.code.cell_bytes()))
    }

    /// Those of the lane bits whose cells would end the loop. Joins as many of the target's vectors as it takes.
    pub(super) fn stops_in_sight(&mut self, probe: &Probe, bytes: u32) -> Value {
        self.allow_looks(probe);
        let start = probe.index - self.cells_behind(probe.stride, bytes);
        let width = bytes.min(self.settings.vector_bytes);
        let part = |byte: u32| {
            let cells = start + i64::from(byte) / self.code.cell_bytes();
            let at = probe.row.clone().advanced(Value::index(cells));
            Value::Matches(at.into(), width, probe.exit_value).with(Operator::Mul, 1 << byte)
        };
        let matches =
            (1..bytes / width).fold(part(0), |bits, i| bits.binary(Operator::Or, part(i * width)));
        matches.with(Operator::And, self.lane_bits(probe.stride, bytes))
    }

    fn allow_looks(&mut self, probe: &Probe) {
        if let Some(rows) = self.memory.rows() {
            rows.allow(probe.index.abs() + 2 * i64::from(LONG_SCAN_BYTES));
        }
    }

    /// Moves along the probe's row.
    pub(super) fn advance(&mut self, probe: &Probe, cells: Value, most: i64) {
        if let Some(rows) = self.memory.rows() {
            rows.advance(&mut self.code, cells, probe.stride > 0, most);
        }
    }

    /// The move to the first cell visited that has one of these lane bits.
    pub(super) fn cells_to_nearest(&self, bits: Value, stride: i64, bytes: u32) -> Value {
        let nearest = if stride < 0 { Value::HighestBit } else { Value::LowestBit };
        let cells = nearest(bits.into()).with(Operator::Div, self.code.cell_bytes() as u64);
        cells.plus(Value::index(-self.cells_behind(stride, bytes)))
    }

    /// Breaks at the scan's end if one look finds it, and otherwise moves past the cells seen.
    fn look(&mut self, probe: &Probe, bytes: u32) {
        let found = self.stops_in_sight(probe, bytes);
        let found = self.code.keep(found).get();
        let arrive = self.nested(|this| {
            let cells = this.cells_to_nearest(found.clone(), probe.stride, bytes);
            this.advance(probe, cells, bytes.into());
            this.code.emit(Op::Break);
        });
        self.code.emit(Op::when(found.is(Comparison::NotEqual, 0), arrive));
        let leap = self.lanes(probe.stride, bytes) * probe.stride;
        self.advance(probe, Value::index(leap), leap.abs());
    }

    fn long_scan(&mut self, probe: &Probe) {
        self.allow_looks(probe);
        let (cell_bytes, leap) =
            (self.code.cell_bytes(), self.lanes(probe.stride, LONG_SCAN_BYTES) * probe.stride);
        let lanes = self.lane_bits(probe.stride, LONG_SCAN_BYTES);
        let mut arguments = vec![POINTER.get()];
        let (first, leap) = (probe.index * cell_bytes, leap * cell_bytes);
        let stop = probe.exit_value as i64;
        arguments.extend([first, leap, lanes as i64, stop, cell_bytes].map(Value::index));
        self.code.emit(POINTER.set(runtime::SCAN.call(arguments)));
        self.advance(probe, Value::index(0), 0);
    }
}
