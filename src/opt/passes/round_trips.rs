//! Solves a counted loop that scans out to a far cell and back on every iteration.
//!
//! ```text
//! while [0] { [0] = [0] - 1; move 4; while [0] { move 2 }; [1] = [1] + 1; move -2; while [0] { move -2 }; move -2 }
//! →   while [0] { v0 = if [2] then 1 else [0]; the same, adding `v0` times as much }
//! ```
//! Sound because every iteration takes the same [route](crate::analysis::route) and adds the same constants. The cell
//! behind each row is tested at run time, unless an earlier scan stopped there. No addition can fall on a cell that a
//! scan tests, whatever the lengths of the scans. If one length would put a far addition on the counter, that is ruled
//! out at run time too. Guards stay, and fail on the first iteration if on any. On a circle, the scans must be sure to
//! stop in a blank part of it before they come round.

use crate::analysis::route::{Position, Route, Scan};
use crate::ir::{Atom, Block, Expr, Kind, Loop, Offset, Stmt, walk};
use crate::machine::Machine;
use crate::opt::context::Context;
use crate::opt::rewrite::each_loop;

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    let machine = cx.machine;
    let mut furthest = 0;
    if machine.circumference().is_some() {
        walk(stmts, &mut |stmt, _| {
            stmt.each_cell(|cell| furthest = furthest.max(cell.on(0).abs()))
        });
    }
    each_loop(cx, stmts, |repeat, at| {
        let body = repeat.scaled_body(iterations_at_once(machine, repeat, furthest)?, at);
        Some(vec![Kind::Loop(repeat.with_body(Block::new(body))).at(at)])
    })
}

/// On a circle, no cell of the program is named from further than `furthest`.
fn iterations_at_once(machine: &Machine, repeat: &Loop, furthest: i64) -> Option<Expr> {
    let (ring, route) = (machine.ring, Route::of(repeat)?);
    let only_adds = |stmt: &Stmt| !matches!(&stmt.kind, Kind::Assign(it) if !it.is_translation());
    if !repeat.tests_first || !repeat.body.stmts().iter().all(only_adds) {
        return None;
    }
    let scans_out = Vec::from_iter((0..route.scans.len()).filter(|&i| !route.scans[i].goes_back));

    // The iterations are all done at once only if each of these is zero.
    let mut conditions = Vec::new();
    for scan in route.scans.iter().filter(|scan| scan.first.scans.is_empty()) {
        conditions
            .push(Expr::cell(ring, &scan.behind().nearest).differing_from(scan.repeat.exit_value));
    }
    if machine.circumference().is_some() {
        let legs = route.legs.iter().chain(route.scans.iter().map(|scan| &scan.step));
        let travel = legs.fold(0i64, |sum, leg| sum.saturating_add(leg.shift.on(0).abs()));
        let reach = travel.saturating_add(furthest.saturating_mul(2 + scans_out.len() as i64));
        if !machine.is_near(reach.saturating_mul(2))
            || route.scans.iter().any(|it| it.repeat.exit_value != 0)
        {
            return None;
        }
        conditions.push(Expr::atom(ring, Atom::NearStart).zero());
    }

    let (counter, mut step) = (Position::default().plus(&repeat.cell), 0);
    for leg in &route.legs {
        for (cell, value) in leg.effect.iter() {
            let position = leg.start.plus(cell);
            if scans_out.iter().any(|&scan| route.may_test(scan, &position)) {
                return None;
            } else if position == counter {
                step = ring.add(step, value.constant);
            } else if route.may_meet(&position, &counter, None) {
                conditions.push(may_stop_for(machine, &route, &position, &repeat.cell)?);
            }
        }
    }
    let more_iterations = repeat.test(machine).steps_to_zero(step)?.differing_from(1);
    Some(more_iterations.times(&Expr::any(ring, conditions).zero()).plus_constant(1))
}

/// The result is zero unless the one scan that leads to `far` may be just so long that `far` is `near`.
fn may_stop_for(machine: &Machine, route: &Route, far: &Position, near: &Offset) -> Option<Expr> {
    let [scan] = far.scans[..] else { return None };
    let Scan { first, repeat, .. } = &route.scans[scan];
    let end = &first.nearest + &(near - &far.nearest);
    let may_stop = Expr::cell(machine.ring, &end).differing_from(repeat.exit_value).zero();
    machine.is_near(end.on(0)).then_some(may_stop)
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn round_trips_over_one_row_of_markers_or_two_are_solved() {
        for source in [",[->>>>[>>]>+<<<[<<]<<]", ",[->>>>>[>>>>]>>>[>>>]>+<<<<[<<<]<<<<[<<<<]<]"] {
            let ir = ir_after("round trips", "b", &format!(",[>]{source}"));
            assert!(ir.contains("v0"), "{source}");
        }
    }

    #[test]
    fn a_far_cell_that_may_be_the_counter_is_tested_for() {
        let ir = ir_after("round trips", "b", ",[>],[>[>>]<+<[<<]>-]");
        assert!(ir.contains("v0 = ") && ir.contains("nonzero([1])"), "{ir}");
    }

    #[test]
    fn a_round_trip_that_may_change_a_marker_stays() {
        for source in [",[->>>>[>>]<<+[<<]<<]", ",[->>[>>]>+<<<[<<]]"] {
            let ir = ir_after("round trips", "b", &format!(",[>]{source}"));
            assert!(!ir.contains("v0"), "{source}");
        }
    }
}
