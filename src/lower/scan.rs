//! Loops that only move, as vector comparisons.
//!
//! A vector *look* finds the end among several cells with one branch, but has a long latency, and must
//! wait for recent stores to the cells it covers. So a scan is up to three stages, chosen per loop from
//! the rehearsal's counts: single steps, one look, and the runtime's widest loop.

use super::control::{ODDS_OF_ENDING, percent};
use super::{LineChecks, Lowerer};
use crate::form::runtime::{self, LONG_SCAN_BYTES};
use crate::form::{Comparison, Op, Operator, POINTER, Value};
use crate::ir::{Counts, Extent, Loop, Offset};
use crate::storage::{Layout, Storage};

/// The cells visited that a look must cover to beat single steps, usually and in long scans.
const MIN_LANES: i64 = 12;
const MIN_LANES_IF_LONG: i64 = 4;
/// A look that covers this many need be no wider.
const ENOUGH_LANES: i64 = 16;
const SHORT_TRIPS: i64 = 6;
const LONG_TRIPS: i64 = 48;
const MIN_SAMPLES: u32 = 16;

struct Stages {
    single_steps: i64,
    look_bytes: Option<u32>,
}

pub struct Plan<'a> {
    layout: &'a Layout,
    by: Offset,
    stages: Stages,
    has_long_stage: bool,
}

impl<'a> Lowerer<'a> {
    /// A walk on a grid is checked at every step, so it has no use for them.
    pub(super) fn has_vectors(&self) -> bool {
        self.optimises() && self.settings.vector_bytes > 0 && self.machine.grid.is_none()
    }

    /// `None` if the loop is better lowered like any other.
    pub(super) fn scan_plan(&self, repeat: &Loop) -> Option<Plan<'a>> {
        let by = repeat.as_scan()?.clone();
        let (layout, has_long_stage) = match self.storage {
            Storage::Line(layout) if self.has_vectors() => {
                (layout, self.settings.line_checks != LineChecks::Explicit)
            }
            Storage::Window(layout) if self.margins.is_some() && self.looks_in_window(layout) => {
                (layout, false)
            }
            _ => return None,
        };
        by.as_straight().filter(|(axis, _)| *axis == layout.axes[0])?;
        // The runtime compares bytes, so all those of the stopping value must be alike.
        let has_long_stage = has_long_stage
            && (self.cell_bytes() == 1 || [0, self.machine.ring.max()].contains(&repeat.stop));
        let stages = self.stages(repeat, layout.constant_stride(&by))?;
        Some(Plan { layout, by, stages, has_long_stage })
    }

    pub(super) fn scan(
        &mut self,
        repeat: &Loop,
        Plan { layout, ref by, stages, has_long_stage }: Plan,
    ) {
        let Stages { single_steps, look_bytes } = stages;
        let stride = layout.constant_stride(by);
        let Counts { reached, runs, .. } = repeat.body.counts().get();
        let odds_of_ending = percent(reached, reached + runs).or(Some(ODDS_OF_ENDING));
        let stages = self.nested(|this| {
            for _ in 0..single_steps {
                let ends = this.continues(repeat).negated().odds(odds_of_ending);
                this.emit(Op::when(ends, vec![Op::Break]));
                this.shift(by);
            }
            if has_long_stage {
                look_bytes.inspect(|&bytes| this.look(layout, repeat, by, bytes));
                this.long_scan(layout.constant_index(&repeat.cell), stride, repeat.stop);
            } else {
                let looks = this.nested(|this| {
                    this.look(layout, repeat, by, look_bytes.unwrap_or(LONG_SCAN_BYTES))
                });
                this.emit(Op::Forever(looks));
            }
            this.emit(Op::Break);
        });
        self.emit(Op::Forever(stages));
    }

    /// The rehearsal sees only the start of a run, so even a scan that was short keeps its long stage.
    fn stages(&self, repeat: &Loop, stride: i64) -> Option<Stages> {
        let Counts { reached, lasted, runs, .. } = repeat.body.counts().get();
        let mean_trips = (reached >= MIN_SAMPLES).then(|| i64::from(runs / reached));
        let least_lanes =
            if mean_trips >= Some(LONG_TRIPS) { MIN_LANES_IF_LONG } else { MIN_LANES };
        let bytes = [16, 32]
            .into_iter()
            .find(|&bytes| self.lanes(stride, bytes) >= ENOUGH_LANES)
            .unwrap_or(64);
        (self.lanes(stride, bytes) >= least_lanes).then(|| match mean_trips {
            Some(..SHORT_TRIPS) => Stages { single_steps: SHORT_TRIPS + 2, look_bytes: None },
            Some(_) if percent(lasted, reached) >= Some(90) => {
                Stages { single_steps: 0, look_bytes: Some(bytes) }
            }
            _ => Stages { single_steps: SHORT_TRIPS, look_bytes: Some(bytes) },
        })
    }

    /// How many of the cells visited a look covers. Strides are in cells.
    fn lanes(&self, stride: i64, bytes: u32) -> i64 {
        (i64::from(bytes) / self.cell_bytes() - 1) / stride.abs() + 1
    }

    /// A look forward starts with the tested cell, and a look backward ends with it.
    fn cells_behind(&self, stride: i64, bytes: u32) -> i64 {
        if stride < 0 { i64::from(bytes) / self.cell_bytes() - 1 } else { 0 }
    }

    /// A bit for the first byte of each cell visited.
    fn lane_bits(&self, stride: i64, bytes: u32) -> u64 {
        let first = self.cells_behind(stride, bytes);
        (0..self.lanes(stride, bytes))
            .fold(0, |bits, lane| bits | 1 << ((first + lane * stride) * self.cell_bytes()))
    }

    /// Those of the lane bits whose cells would end the loop. Joins as many of the target's vectors as it takes.
    pub(super) fn stops_in_sight(&mut self, repeat: &Loop, stride: i64, bytes: u32) -> Value {
        let tested = &repeat.cell;
        let (Storage::Line(layout) | Storage::Window(layout)) = self.storage else {
            unreachable!("looks need an array")
        };
        self.reach_for_looks(layout.constant_index(tested));
        let row = POINTER.get().advanced(self.variable_stride(layout, tested));
        let start = layout.constant_index(tested) - self.cells_behind(stride, bytes);
        let width = bytes.min(self.settings.vector_bytes);
        let part = |byte: u32| {
            let at =
                row.clone().advanced(Value::index(start + i64::from(byte) / self.cell_bytes()));
            Value::Matches(at.into(), width, repeat.stop).with(Operator::Mul, 1 << byte)
        };
        let matches =
            (1..bytes / width).fold(part(0), |bits, i| bits.binary(Operator::Or, part(i * width)));
        matches.with(Operator::And, self.lane_bits(stride, bytes))
    }

    fn reach_for_looks(&mut self, tested: i64) {
        self.reach = self.reach.max(tested.abs() + 2 * i64::from(LONG_SCAN_BYTES));
    }

    /// Breaks at the scan's end if one look finds it, and otherwise moves past the cells seen.
    fn look(&mut self, layout: &Layout, repeat: &Loop, by: &Offset, bytes: u32) {
        let stride = layout.constant_stride(by);
        let found = self.stops_in_sight(repeat, stride, bytes);
        let found = self.keep(found).get();
        let arrive = self.nested(|this| {
            let nearest = if stride < 0 { Value::HighestBit } else { Value::LowestBit };
            let cells = nearest(found.clone().into()).with(Operator::Div, this.cell_bytes() as u64);
            let cells = cells.plus(Value::index(-this.cells_behind(stride, bytes)));
            match this.storage {
                Storage::Line(_) => this.shift_on_line(cells, bytes.into()),
                _ => {
                    let cells = this.keep(cells).get();
                    let sites = cells.clone().with(Operator::Div, layout.site_cells as u64);
                    this.shift_in_window(layout, cells, vec![(0, stride > 0, sites)]);
                }
            }
            this.emit(Op::Break);
        });
        self.emit(Op::when(found.is(Comparison::NotEqual, 0), arrive));
        let axis = layout.axes[0];
        self.shift(&Offset::along(axis, by.on(axis) * self.lanes(stride, bytes) as i32));
    }

    fn long_scan(&mut self, tested: i64, stride: i64, stop: u64) {
        self.reach_for_looks(tested);
        let leap = self.lanes(stride, LONG_SCAN_BYTES) * stride;
        let lanes = self.lane_bits(stride, LONG_SCAN_BYTES);
        let numbers =
            [tested * self.cell_bytes(), leap * self.cell_bytes(), lanes as i64, stop as i64];
        let arguments: Vec<Value> =
            [POINTER.get()].into_iter().chain(numbers.map(Value::index)).collect();
        self.emit(POINTER.set(runtime::SCAN.call(arguments)));
        self.check_line();
    }

    fn looks_in_window(&self, layout: &Layout) -> bool {
        self.has_vectors() && layout.site_cells * self.cell_bytes() < runtime::TREE_SITE_BYTES
    }

    /// A look reads past the cell that it finds, so the window must hold that much more of the row.
    pub(super) fn widen_for_scans(&self, layout: &Layout, margins: &mut Extent) {
        if self.looks_in_window(layout) {
            let sites =
                (i64::from(LONG_SCAN_BYTES) / (layout.site_cells * self.cell_bytes())) as i32 + 1;
            let row = Offset::along(layout.axes[0], sites);
            *margins = Extent { low: &margins.low - &row, high: &margins.high + &row };
        }
    }
}
