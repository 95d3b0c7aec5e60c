//! Loops that only move, as vector comparisons.
//!
//! A vector look finds the end among several cells with one branch, but has a long latency, and must
//! wait for recent stores to the cells it covers. So a scan is up to three stages, chosen per loop from
//! the rehearsal's counts: single steps, vector looks, and the runtime's widest loop.

use super::Lowerer;
use super::control::percent;
use super::form::{Comparison, Op, Operator, POINTER, Value};
use super::runtime::{self, LONG_SCAN_BYTES};
use super::storage::{Layout, Storage};
use crate::ir::{Counts, Extent, Loop, Offset};

/// A look must cover this many of the cells visited to be worth its latency.
const MIN_LANES: i64 = 4;
const MIN_SAMPLES: u32 = 16;

/// The cells of a scan that one look of `bytes` covers.
#[derive(Clone, Copy)]
struct Look {
    bytes: u32,
    lanes: i64,
}

struct Scan<'a> {
    repeat: &'a Loop,
    layout: &'a Layout,
    stride: &'a Offset,
    /// The stride in cells.
    cells: i64,
}

fn tune(name: &str, default: i64) -> i64 {
    std::env::var(name).ok().and_then(|x| x.parse().ok()).unwrap_or(default)
}

impl Lowerer<'_> {
    /// Returns false if the loop is better lowered like any other.
    pub(super) fn scan(&mut self, repeat: &Loop) -> bool {
        let (Storage::Line(layout) | Storage::Window(layout), Some(stride)) =
            (self.storage, repeat.as_scan())
        else {
            return false;
        };
        let is_on_line = matches!(self.storage, Storage::Line(_));
        let is_along_rows = matches!(stride.parts(), [(axis, _)] if *axis == layout.axes[0]);
        let has_margins = is_on_line || (self.margins.is_some() && self.looks_in_window(layout));
        if !is_along_rows
            || !has_margins
            || self.settings.vector_bytes == 0
            || self.machine.grid.is_some()
        {
            return false;
        }
        let scan = Scan { repeat, layout, stride, cells: layout.constant_stride(stride) };
        let Counts { reached, lasted, runs, .. } = repeat.body.counts().get();
        let is_measured = reached >= MIN_SAMPLES;
        let mean_trips = if is_measured { i64::from(runs / reached) } else { 8 };
        let Some(look) = self.look_for(&scan, mean_trips) else { return false };
        let long_share = percent(lasted, reached).filter(|_| is_measured);
        if is_measured && mean_trips < tune("MINMEAN", 4) {
            return false;
        }

        let single_steps = match long_share {
            Some(60..) => tune("STEPSL", 0),
            _ => tune("STEPS", 3),
        };
        let stages = self.nested(|this| {
            for _ in 0..single_steps {
                let ends = this.continues(repeat).negated();
                this.emit(Op::when(ends, vec![Op::Break]));
                this.shift(stride);
            }
            let is_long = !is_measured || mean_trips > 4 * look.lanes;
            if is_on_line
                && is_long
                && this.settings.line_checks != super::LineChecks::Explicit
                && tune("LONG", 1) == 1
            {
                for _ in 0..tune("LOOKS", 1) {
                    this.look(&scan, look);
                }
                this.long_scan(&scan);
            } else {
                let looks = this.nested(|this| this.look(&scan, look));
                this.emit(Op::Forever(looks));
            }
            this.emit(Op::Break);
        });
        self.emit(Op::Forever(stages));
        true
    }

    /// The narrowest look that covers a scan of the usual length, or else the widest.
    fn look_for(&self, scan: &Scan, trips: i64) -> Option<Look> {
        let looks = [16, 32, 64].map(|bytes| self.look_of(scan, bytes));
        let look = looks
            .into_iter()
            .find(|look| look.lanes >= trips.min(tune("WANT", 16)))
            .unwrap_or(looks[2]);
        (look.lanes >= tune("MINLANES", MIN_LANES)).then_some(look)
    }

    fn look_of(&self, scan: &Scan, bytes: u32) -> Look {
        Look { bytes, lanes: (i64::from(bytes) / self.cell_bytes() - 1) / scan.cells.abs() + 1 }
    }

    /// A bit for the first byte of each cell visited. A look backward ends with the tested cell.
    fn lane_bits(&self, scan: &Scan, look: Look) -> u64 {
        let first = self.cells_behind(scan, look);
        (0..look.lanes)
            .fold(0, |bits, lane| bits | 1 << ((first + lane * scan.cells) * self.cell_bytes()))
    }

    fn cells_behind(&self, scan: &Scan, look: Look) -> i64 {
        if scan.cells < 0 { i64::from(look.bytes) / self.cell_bytes() - 1 } else { 0 }
    }

    /// Breaks at the scan's end if one look finds it, and otherwise moves past the cells seen.
    fn look(&mut self, scan: &Scan, look: Look) {
        let behind = self.cells_behind(scan, look);
        let span = i64::from(LONG_SCAN_BYTES) / self.cell_bytes();
        let tested = self.index(scan.layout, &scan.repeat.cell);
        self.line_reach = self
            .line_reach
            .max(scan.layout.constant_index(&scan.repeat.cell).abs() + span + scan.cells.abs());
        let start = POINTER.get().advanced(tested).advanced(Value::index(-behind));
        let found = self.matches(start, look.bytes).with(Operator::And, self.lane_bits(scan, look));
        let found = self.keep(found).get();
        let arrive = self.nested(|this| {
            let bit = if scan.cells < 0 { Value::HighestBit } else { Value::LowestBit };
            let cells = bit(found.clone().into())
                .with(Operator::Div, this.cell_bytes() as u64)
                .plus(Value::index(-behind));
            match this.storage {
                Storage::Line(_) => this.shift_on_line(cells, span),
                _ => {
                    let cells = this.keep(cells).get();
                    let sites = cells.clone().with(Operator::Div, scan.layout.site_cells as u64);
                    this.shift_in_window(scan.layout, cells, vec![(0, scan.cells > 0, sites)]);
                }
            }
            this.emit(Op::Break);
        });
        self.emit(Op::when(found.is(Comparison::NotEqual, 0), arrive));
        let (axis, distance) = scan.stride.parts()[0];
        self.shift(&Offset::along(axis, distance * look.lanes as i32));
    }

    /// Joins as many of the target's vectors as `bytes` takes.
    fn matches(&self, start: Value, bytes: u32) -> Value {
        let width = bytes.min(self.settings.vector_bytes);
        let part = |byte: u32| {
            let at = start.clone().advanced(Value::index(i64::from(byte) / self.cell_bytes()));
            Value::Matches(at.into(), width, self.machine.stop).with(Operator::Mul, 1 << byte)
        };
        (1..bytes / width).fold(part(0), |bits, i| bits.binary(Operator::Or, part(i * width)))
    }

    fn long_scan(&mut self, scan: &Scan) {
        let look = self.look_of(scan, LONG_SCAN_BYTES);
        let offset = scan.layout.constant_index(&scan.repeat.cell) * self.cell_bytes();
        let leap = look.lanes * scan.cells * self.cell_bytes();
        let numbers = [offset, leap, self.lane_bits(scan, look) as i64, self.machine.stop as i64];
        let arguments: Vec<Value> =
            [POINTER.get()].into_iter().chain(numbers.map(Value::index)).collect();
        self.emit(POINTER.set(runtime::SCAN.call(arguments)));
        self.shift_on_line(Value::index(0), 0);
    }

    fn looks_in_window(&self, layout: &Layout) -> bool {
        let is_tree = layout.site_cells * self.cell_bytes() >= runtime::TREE_SITE_BYTES;
        self.optimises()
            && self.settings.vector_bytes > 0
            && self.machine.grid.is_none()
            && !is_tree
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
