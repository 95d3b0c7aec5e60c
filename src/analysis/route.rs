//! Recognises a loop whose body scans out to a far cell and comes back, and finds where each part of it runs.
//!
//! A scan stops on the first cell of its row that holds its exit value. So a scan back, which starts on the last cell
//! that the scan out passed, stops just behind the row, provided that the cell there holds the exit value too. The
//! route assumes that it does, and that no store falls in a row. Its user must make sure of both.

use super::periods::common_divisor;
use crate::ir::{Assignment, Guard, Kind, Loop, Offset, Stmt};
use crate::tuning::Threshold;

/// Users compare every store with every scan.
const MAX_SIZE: Threshold = Threshold::new(200, 20..=40);

/// A cell that lies at `nearest` from the loop's pointer, plus any number of strides of each of these scans.
#[derive(Clone, Default, PartialEq)]
pub struct Position {
    pub nearest: Offset,
    pub scans: Vec<usize>,
}

impl Position {
    pub fn plus(&self, offset: &Offset) -> Position {
        Position { nearest: &self.nearest + offset, scans: self.scans.clone() }
    }
}

/// The statements between two scans. Their effect and their guard name cells from the pointer at their start.
#[derive(Default)]
pub struct Leg {
    pub start: Position,
    pub shift: Offset,
    pub effect: Assignment,
    pub guard: Guard,
}

pub struct Scan<'a> {
    pub repeat: &'a Loop,
    /// The first cell that it tests.
    pub first: Position,
    /// One iteration, which has no effect.
    pub step: Leg,
    pub goes_back: bool,
}

/// One iteration of the loop. A leg comes before each scan, and one more after the last.
#[derive(Default)]
pub struct Route<'a> {
    pub legs: Vec<Leg>,
    pub scans: Vec<Scan<'a>>,
}

impl Leg {
    fn of(start: Position, stmts: &[Stmt]) -> Option<Leg> {
        let mut leg = Leg { start, ..Leg::default() };
        for stmt in stmts {
            match &stmt.kind {
                Kind::Move(by) => leg.shift = &leg.shift + by,
                Kind::Assign(next) => leg.effect = leg.effect.then(&next.shifted(&leg.shift, 0))?,
                Kind::Guard(next) => leg.guard = leg.guard.then(&next.shifted(&leg.shift)),
                _ => return None,
            }
        }
        Some(leg)
    }

    /// The value that it leaves in a cell which held `old`, if that is a constant.
    pub fn stores(&self, cell: &Position, old: u64) -> Option<u64> {
        let cell = &cell.nearest - &self.start.nearest;
        self.effect.get(&cell)?.with_cell(&cell, old).as_constant()
    }
}

impl Scan<'_> {
    pub fn stride(&self) -> &Offset {
        &self.step.shift
    }

    /// The cell just before the first that it tests.
    pub fn behind(&self) -> Position {
        self.first.plus(&-self.stride())
    }
}

impl<'a> Route<'a> {
    /// Returns `None` unless the body has only scans and legs, and ends where it began.
    pub fn of(repeat: &'a Loop) -> Option<Self> {
        let (mut rest, effects) = (repeat.body.stmts(), repeat.body.effects());
        if !effects.moves || !effects.has_loops || effects.free_size > MAX_SIZE.get() {
            return None;
        }
        let (mut route, mut pointer) = (Route::default(), Position::default());
        while let Some(length) = rest.iter().position(Stmt::has_blocks) {
            let Kind::Loop(scan) = &rest[length].kind else { return None };
            route.legs.push(Leg::of(pointer, &rest[..length])?);
            pointer = route.add_scan(scan)?.plus(&-&scan.cell);
            rest = &rest[length + 1..];
        }
        let last = Leg::of(pointer, rest)?;
        let is_back = last.start.plus(&last.shift) == Position::default();
        route.legs.push(last);
        is_back.then_some(route)
    }

    /// The cell that a scan out stops on.
    pub fn end_of(&self, scan: usize) -> Position {
        let mut end = self.scans[scan].first.clone();
        end.scans.push(scan);
        end
    }

    /// Returns the cell that it stops on.
    fn add_scan(&mut self, repeat: &'a Loop) -> Option<Position> {
        let (leg, step) = (self.legs.last()?, Leg::of(Position::default(), repeat.body.stmts())?);
        if !repeat.tests_first || !step.effect.is_empty() || step.shift.is_here() {
            return None;
        }
        let first = leg.start.plus(&(&leg.shift + &repeat.cell));
        let mut scan = Scan { repeat, first, step, goes_back: false };
        if let Some(&number) = scan.first.scans.last() {
            let (out, end) = (&self.scans[number], self.end_of(number));
            scan.goes_back = *scan.stride() == -out.stride();
            // A scan back may also start on the end of the row, once that has been marked.
            let is_on_mark = scan.goes_back
                && scan.first == end
                && leg.start.scans == end.scans
                && leg
                    .stores(&end, repeat.exit_value)
                    .is_some_and(|mark| mark != repeat.exit_value);
            if repeat.exit_value != out.repeat.exit_value || (scan.behind() != end && !is_on_mark) {
                return None;
            }
            if scan.goes_back {
                let stops_on = out.behind();
                self.scans.push(scan);
                return Some(stops_on);
            }
        }
        self.scans.push(scan);
        Some(self.end_of(self.scans.len() - 1))
    }

    /// Whether a scan out, or its scan back, may test the cell.
    pub fn may_test(&self, scan: usize, cell: &Position) -> bool {
        let stride = self.scans[scan].stride();
        match cell.scans.contains(&scan) {
            // A cell that is reached by way of this scan is better compared with its end.
            true => self.may_meet(cell, &self.end_of(scan), Some(-stride)),
            false => self.may_meet(cell, &self.scans[scan].behind(), Some(stride.clone())),
        }
    }

    /// Whether `cell` may be `other`, or `other` plus some number of `further`.
    pub fn may_meet(&self, cell: &Position, other: &Position, further: Option<Offset>) -> bool {
        let shared = cell.scans.iter().zip(&other.scans).take_while(|(a, b)| a == b).count();
        let mut strides = Vec::from_iter(further);
        strides.extend(other.scans[shared..].iter().map(|&scan| self.scans[scan].stride().clone()));
        strides.extend(cell.scans[shared..].iter().map(|&scan| -self.scans[scan].stride()));
        may_be_sum(&(&cell.nearest - &other.nearest), &strides)
    }
}

/// Returns false if no sum of the strides, each taken any number of times, is `gap`.
fn may_be_sum(gap: &Offset, strides: &[Offset]) -> bool {
    gap.parts().all(|(axis, distance)| {
        let divisor =
            strides.iter().fold(0, |divisor, stride| common_divisor(divisor, stride.on(axis)));
        let can_head_there =
            strides.iter().any(|stride| stride.on(axis).signum() == distance.signum());
        can_head_there && distance % divisor == 0
    })
}
