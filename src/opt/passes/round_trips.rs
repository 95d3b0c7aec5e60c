//! Solves a counted loop that scans out to a far cell and back on every trip.
//!
//! ```text
//! while [0] { [0] = [0] - 1; move 4; while [0] { move 2 }; [1] = [1] + 1; move -2; while [0] { move -2 }; move -2 }
//! →   while [0] { held = if [2] then 1 else [0]; the same, adding `held` times as much }
//! ```
//! Sound because a scan back that starts on the last cell which a scan out passed stops just behind the
//! first, if that cell holds the stopping value. That is tested at run time, unless an earlier scan stopped
//! there. No addition can fall on a cell that a scan tests, whatever the lengths of the scans. If one length
//! would put a far one on the counter, that is ruled out at run time too. So every trip goes the same way and adds the same constants. Guards stay, and fail on the
//! first trip if on any. On a circle, the scans must be sure to stop in a blank part of it before they come round.

use crate::ir::{Atom, Block, Expr, Kind, Loop, Offset, Stmt, walk};
use crate::machine::Machine;
use crate::opt::rewrite::each_loop;
use crate::tuning::Threshold;

/// Every addition is compared with every scan.
const MAX_SIZE: Threshold = Threshold::new(200, 20..=40);

pub fn run(machine: &Machine, stmts: &[Stmt]) -> Vec<Stmt> {
    let mut furthest = 0;
    if machine.circumference().is_some() {
        walk(stmts, &mut |stmt, _| {
            stmt.each_cell(|cell| furthest = furthest.max(cell.on(0).abs()))
        });
    }
    each_loop(stmts, |repeat, at| {
        let held = Expr::atom(machine.ring, Atom::Held);
        let mut body = vec![Kind::Hold(trips_at_once(machine, repeat, furthest)?.into()).at(at)];
        for stmt in repeat.body.stmts() {
            body.push(match &stmt.kind {
                Kind::Assign(additions) => Kind::Assign(additions.repeated(&held)).at(stmt.at),
                _ => stmt.clone(),
            });
        }
        Some(vec![Kind::Loop(repeat.with_body(Block::new(body))).at(at)])
    })
}

/// A cell that is `nearest` to the loop's pointer, plus some number of strides of each of these scans.
#[derive(Clone, Default)]
struct Place {
    nearest: Offset,
    scans: Vec<usize>,
}

impl Place {
    fn plus(&self, offset: &Offset) -> Place {
        Place { nearest: &self.nearest + offset, scans: self.scans.clone() }
    }
}

/// A scan out.
struct Scan {
    /// The first cell that it tests.
    start: Place,
    stride: Offset,
    stop: u64,
}

/// One trip.
#[derive(Default)]
struct Route {
    pointer: Place,
    scans: Vec<Scan>,
    additions: Vec<(Place, u64)>,
    /// Each must be zero for the trip to come back.
    conditions: Vec<Expr>,
    /// Along axis 0, the sum of its moves and of one stride of each scan.
    travel: i32,
}

/// On a circle, no cell of the program is named from further than `furthest`.
fn trips_at_once(machine: &Machine, repeat: &Loop, furthest: i32) -> Option<Expr> {
    let ring = machine.ring;
    if !repeat.tests_first || repeat.body.effects().free_size > MAX_SIZE.get() {
        return None;
    }
    let mut route = Route::default();
    for stmt in repeat.body.stmts() {
        route.follow(machine, stmt)?;
    }
    if route.scans.is_empty() || !route.pointer.scans.is_empty() || !route.pointer.nearest.is_here()
    {
        return None;
    }

    if machine.circumference().is_some() {
        let reach =
            route.travel.saturating_add(furthest.saturating_mul(2 + route.scans.len() as i32));
        if !machine.is_near(reach.saturating_mul(2))
            || route.scans.iter().any(|scan| scan.stop != 0)
        {
            return None;
        }
        route.conditions.push(Expr::atom(ring, Atom::Slack).zero());
    }

    let counter = Place { nearest: repeat.cell.clone(), scans: Vec::new() };
    let (mut step, mut conditions) = (0, route.conditions.clone());
    for (place, amount) in &route.additions {
        if (0..route.scans.len()).any(|scan| route.may_be_tested(place, scan)) {
            return None;
        }
        if place.scans.is_empty() && place.nearest == counter.nearest {
            step = ring.add(step, *amount);
        } else if route.may_meet(place, &counter, None) {
            conditions.push(route.may_stop_for(machine, place, &repeat.cell)?);
        }
    }
    let more_trips = repeat.test(machine).steps_to_zero(step)?.differing_from(1);
    Some(more_trips.times(&Expr::any(ring, conditions).zero()).plus_constant(1))
}

impl Route {
    fn follow(&mut self, machine: &Machine, stmt: &Stmt) -> Option<()> {
        match &stmt.kind {
            Kind::Guard(_) | Kind::Renumber(_) => {}
            Kind::Move(by) => {
                self.pointer = self.pointer.plus(by);
                self.travel = self.travel.saturating_add(by.on(0).abs());
            }
            Kind::Assign(additions) => {
                for (cell, value) in additions.iter() {
                    self.additions.push((self.pointer.plus(cell), value.as_increment_of(cell)?));
                }
            }
            Kind::Loop(scan) => {
                let (start, stride) = (self.pointer.plus(&scan.cell), scan.as_scan()?.clone());
                self.travel = self.travel.saturating_add(stride.on(0).abs());
                let end = self.scan(machine, Scan { start, stride, stop: scan.stop })?;
                self.pointer = end.plus(&-&scan.cell);
            }
            _ => return None,
        }
        Some(())
    }

    /// Returns the cell that it stops on.
    fn scan(&mut self, machine: &Machine, scan: Scan) -> Option<Place> {
        let behind = scan.start.plus(&-&scan.stride);
        match scan.start.scans.last().map(|&last| &self.scans[last]) {
            Some(last) if behind.nearest != last.start.nearest || scan.stop != last.stop => {
                return None;
            }
            Some(last) if scan.stride == -&last.stride => {
                return Some(last.start.plus(&scan.stride));
            }
            Some(_) => {}
            None => self
                .conditions
                .push(Expr::cell(machine.ring, &behind.nearest).differing_from(scan.stop)),
        }
        let mut end = scan.start.clone();
        end.scans.push(self.scans.len());
        self.scans.push(scan);
        Some(end)
    }

    /// Zero unless the one scan that leads to `far` may be just so long that this is `near`.
    fn may_stop_for(&self, machine: &Machine, far: &Place, near: &Offset) -> Option<Expr> {
        let [scan] = far.scans[..] else { return None };
        let Scan { start, stop, .. } = &self.scans[scan];
        let end = &start.nearest + &(near - &far.nearest);
        machine
            .is_near(end.on(0))
            .then(|| Expr::cell(machine.ring, &end).differing_from(*stop).zero())
    }

    /// Whether a scan, or the scan back, may test the cell.
    fn may_be_tested(&self, cell: &Place, number: usize) -> bool {
        let Scan { start, stride, .. } = &self.scans[number];
        if !cell.scans.contains(&number) {
            return self.may_meet(cell, &start.plus(&-stride), Some(stride.clone()));
        }
        // A cell that is reached by way of this scan is better compared with its end.
        let mut end = start.clone();
        end.scans.push(number);
        self.may_meet(cell, &end, Some(-stride))
    }

    /// Whether `cell` may be `other`, or `other` plus some number of `further`.
    fn may_meet(&self, cell: &Place, other: &Place, further: Option<Offset>) -> bool {
        let shared = cell.scans.iter().zip(&other.scans).take_while(|(a, b)| a == b).count();
        let mut strides = Vec::from_iter(further);
        strides.extend(other.scans[shared..].iter().map(|&scan| self.scans[scan].stride.clone()));
        strides.extend(cell.scans[shared..].iter().map(|&scan| -&self.scans[scan].stride));
        may_be_sum(&(&cell.nearest - &other.nearest), &strides)
    }
}

/// False if no sum of the strides, each taken any number of times, is `gap`.
pub fn may_be_sum(gap: &Offset, strides: &[Offset]) -> bool {
    gap.parts().all(|(axis, distance)| {
        let divisor =
            strides.iter().fold(0, |divisor, stride| common_divisor(divisor, stride.on(axis)));
        let can_head_there =
            strides.iter().any(|stride| stride.on(axis).signum() == distance.signum());
        can_head_there && distance % divisor == 0
    })
}

fn common_divisor(a: i32, b: i32) -> i32 {
    if b == 0 { a.abs() } else { common_divisor(b, a % b) }
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn round_trips_over_one_row_of_markers_or_two_are_solved() {
        for source in [",[->>>>[>>]>+<<<[<<]<<]", ",[->>>>>[>>>>]>>>[>>>]>+<<<<[<<<]<<<<[<<<<]<]"] {
            assert!(
                ir_after("round trips", "b", &format!(",[>]{source}")).contains("held"),
                "{source}"
            );
        }
    }

    #[test]
    fn a_far_cell_that_may_be_the_counter_is_tested_for() {
        let ir = ir_after("round trips", "b", ",[>],[>[>>]<+<[<<]>-]");
        assert!(ir.contains("held = ") && ir.contains("nonzero([1])"), "{ir}");
    }

    #[test]
    fn a_round_trip_that_may_change_a_marker_stays() {
        for source in [",[->>>>[>>]<<+[<<]<<]", ",[->>[>>]>+<<<[<<]]"] {
            assert!(
                !ir_after("round trips", "b", &format!(",[>]{source}")).contains("held"),
                "{source}"
            );
        }
    }
}
