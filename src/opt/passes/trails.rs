//! Lays a trail of marks in one pass, where the source goes out and back for each.
//!
//! ```text
//! while [0] { [0] = [0] - 1; move 4; while [0] { move 2 }; [0] = 1; while [0] { move -2 }; move -2 }
//! →   one iteration; then, if [0] is not zero: out to the end of the trail, on with the count while marking, and back
//! ```
//! Sound because each iteration stops on the next cell of the row that has the exit value, and comes back to the
//! cell just behind the row, where the first iteration's scan back stopped. Nothing else changes that cell or the row,
//! except a counter in the row that is stepped after the scans, and so never stops one.
//!
//! Between walls, the first iteration is left as it is. It may start somewhere else than the later iterations do, so
//! the guards before the scan out are tested once more, and those at the far end are tested at each new mark. The scan
//! back cannot fail unless it steps outside the row, which rules this pass out. The guards after it passed on the first
//! iteration.

use crate::analysis::route::{Leg, Position, Route};
use crate::ir::{Assignment, Block, Expr, Kind, Loop, Offset, Stmt, push_move};
use crate::machine::Machine;
use crate::opt::context::Context;
use crate::opt::rewrite::each_loop;
use crate::source::Pos;

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    let machine = cx.machine;
    if machine.circumference().is_some() {
        return None;
    }
    each_loop(cx, stmts, |repeat, at| {
        let mut body = vec![later_iterations(machine, repeat, at)?];
        body.splice(..0, repeat.body.stmts().iter().cloned());
        Some(vec![Kind::Loop(repeat.with_body(Block::new(body))).at(at)])
    })
}

/// Whether a leg's guards must pass if it starts and ends between the walls.
fn goes_straight(leg: &Leg) -> bool {
    leg.guard.needs().gaps().all(|gap| gap.cells <= gap.wall.approach(&leg.shift).max(0))
}

/// The statement that does all the iterations after the first.
fn later_iterations(machine: &Machine, repeat: &Loop, at: Pos) -> Option<Stmt> {
    let (ring, exit, route) = (machine.ring, repeat.exit_value, Route::of(repeat)?);
    let ([before, far, after], [out, back]) = (&route.legs[..], &route.scans[..]) else {
        return None;
    };
    let mark = far.stores(&route.end_of(0), exit)?;
    let is_trail = out.repeat.exit_value == exit && mark != exit && far.effect.len() == 1;
    let mut near = before.effect.then(&after.effect.shifted(&after.start.nearest, 0))?;
    let is_in_row = |cell: &Offset| route.may_test(0, &Position::default().plus(cell));
    let may_change_a_scan = repeat.cell == out.behind().nearest
        || before.effect.iter().any(|(cell, _)| is_in_row(cell))
        || near.iter().any(|(cell, _)| is_in_row(cell) && *cell != repeat.cell);
    if !is_trail || may_change_a_scan || !near.is_translation() || !goes_straight(&back.step) {
        return None;
    }

    let (test, end) = (repeat.test(machine), &out.repeat.cell);
    let (iterations, local) = (test.steps_to_zero(near.drift(&test)?)?, Expr::kept(ring));
    near.retain(|cell, _| *cell != repeat.cell);
    let store = |cell: &Offset, value| Kind::Assign(Assignment::of(cell.clone(), value)).at(at);
    let set_mark = store(end, Expr::constant(ring, mark));

    // The newest mark holds the count.
    let mut to_next_mark = vec![Kind::Loop(out.repeat.clone()).at(at)];
    far.guard.then(&far.guard.undone()).push_to(&mut to_next_mark, at);
    to_next_mark.push(store(end, local.clone().plus_constant(exit)));
    let one_fewer = Expr::cell(ring, end).differing_from(ring.add(exit, 1));
    let mut lay_one = vec![Kind::keep(one_fewer).at(at), set_mark.clone()];
    lay_one.extend_from_slice(&to_next_mark);
    let lay_all =
        Loop { exit_value: ring.add(exit, 1), ..out.repeat.with_body(Block::new(lay_one)) };
    let scan_back = out.repeat.with_body(Block::new(vec![Kind::Move(-out.stride()).at(at)]));

    let mut body = Vec::new();
    before.guard.clone().push_to(&mut body, at);
    body.push(Kind::keep(iterations).at(at));
    body.push(Kind::Assign(near.repeated(&local)).at(at));
    push_move(&mut body, before.shift.clone(), at);
    body.extend(to_next_mark);
    body.push(Kind::Loop(lay_all).at(at));
    before.guard.undone().push_to(&mut body, at);
    body.extend([set_mark, Kind::Loop(scan_back).at(at)]);
    push_move(&mut body, end - &out.behind().nearest, at);
    body.push(store(&repeat.cell, Expr::constant(ring, exit)));
    Some(Kind::when(test.nonzero(), body).at(at))
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn the_counter_may_stand_beside_the_trail_or_at_its_start() {
        for source in [",[->>>>[>>]+[<<]<<]", ",[->>>>[>>]+<<[<<]<<]", ",[[>>]+[<<]>>-]"] {
            assert!(ir_after("trails", "b", source).contains("v0"), "{source}");
        }
    }

    #[test]
    fn a_trail_is_laid_between_walls_unless_its_scan_back_leaves_the_row() {
        assert!(ir_after("trails", "gf", ",[-eeee(ee)+(ww)ww]").contains("v0"));
        assert!(!ir_after("trails", "gf", ",[-eeee(ee)+(eewwww)ww]").contains("v0"));
    }

    #[test]
    fn a_counter_that_may_end_a_scan_or_prolong_one_keeps_its_loop() {
        for source in [",[-[>>]+[<<]>>]", ",[>>[>>]+[<<]-]"] {
            assert!(!ir_after("trails", "b", source).contains("v0"), "{source}");
        }
    }
}
