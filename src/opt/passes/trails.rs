//! Lays a trail of marks in one pass, where the source goes out and back for each.
//!
//! ```text
//! while [0] { [0] = [0] - 1; move 4; while [0] { move 2 }; [0] = 1; while [0] { move -2 }; move -2 }
//! →   one trip; then, if [0] is not zero: out to the end of the trail, on with the count while marking, and back
//! ```
//! Sound because each trip stops on the next cell of the row that has the stopping value, and comes back to the cell
//! just behind the row, where the first trip's scan back stopped. Nothing else changes that cell or the row, except a
//! counter in the row that is stepped after the scans, and so never stops one.
//!
//! Between walls, the first trip is left as it is. It may start somewhere else than the later trips do, so the guards
//! before the scan out are tested once more, and those at the far end are tested at each new mark. The scan back
//! cannot fail unless it steps outside the row, which rules this pass out. The guards after it passed on the first trip.

use super::round_trips::may_be_sum;
use crate::ir::{Assignment, Atom, Block, Expr, Kind, Loop, Offset, Step, Stmt};
use crate::machine::Machine;
use crate::opt::rewrite::each_loop;
use crate::source::Pos;

pub fn run(machine: &Machine, stmts: &[Stmt]) -> Vec<Stmt> {
    if machine.circumference().is_some() {
        return stmts.to_vec();
    }
    each_loop(stmts, |repeat, at| {
        let rest = Trip::of(repeat)?.all_the_rest(machine, repeat, at)?;
        let body = repeat.body.stmts().iter().cloned().chain([rest]).collect();
        Some(vec![Kind::Loop(repeat.with_body(Block::new(body))).at(at)])
    })
}

/// Statements without a loop.
#[derive(Default)]
struct Leg {
    shift: Offset,
    effect: Assignment,
    /// The steps of its guards, placed and numbered from its start.
    steps: Vec<Step>,
    renumbering: i32,
}

impl Leg {
    fn of(stmts: &[Stmt]) -> Option<Leg> {
        let mut leg = Leg::default();
        for stmt in stmts {
            match &stmt.kind {
                Kind::Move(by) => leg.shift = &leg.shift + by,
                Kind::Assign(next) => leg.effect = leg.effect.then(&next.shifted(&leg.shift, 0))?,
                Kind::Renumber(by) => leg.renumbering += by,
                Kind::Guard(steps) => {
                    let from_start =
                        |step: &Step| step.shifted(&leg.shift).renumbered(leg.renumbering);
                    leg.steps.extend(steps.iter().map(from_start));
                }
                _ => return None,
            }
        }
        Some(leg)
    }

    fn guard(&self) -> Kind {
        Kind::Guard(self.steps.as_slice().into())
    }

    /// Whether its guards must pass if it starts and ends between the walls.
    fn goes_straight(&self) -> bool {
        self.steps.iter().all(|step| step.gap.cells <= step.gap.wall.approach(&self.shift).max(0))
    }
}

struct Trip<'a> {
    before: Leg,
    out: &'a Loop,
    far: Leg,
    back: &'a Loop,
    after: Leg,
}

/// The stride of a loop that only moves, with or without a guard.
fn stride_of(scan: &Loop) -> Option<Offset> {
    let leg = Leg::of(scan.body.stmts())?;
    (leg.effect.is_empty() && scan.tests_first).then_some(leg.shift)
}

impl<'a> Trip<'a> {
    fn of(repeat: &'a Loop) -> Option<Self> {
        let stmts = repeat.body.stmts();
        let mut loops = stmts.iter().enumerate().filter_map(|(i, stmt)| match &stmt.kind {
            Kind::Loop(scan) => Some((i, scan)),
            _ => None,
        });
        let ((first, out), (second, back)) = (loops.next()?, loops.next()?);
        let between = &stmts[first + 1..second];
        let (after, before) = (Leg::of(&stmts[second + 1..])?, Leg::of(&stmts[..first])?);
        Some(Self { before, out, far: Leg::of(between)?, back, after })
    }

    fn all_the_rest(&self, machine: &Machine, repeat: &Loop, at: Pos) -> Option<Stmt> {
        let (ring, Trip { before, out, far, back, after }) = (machine.ring, self);
        let (stride, end) = (stride_of(out)?, &out.cell);
        let mark = far.effect.get(end)?.with_cell(end, out.stop).as_constant()?;
        let turning_cell = &far.shift + &back.cell;
        let behind = &(&before.shift + end) - &stride;
        let is_trail = stride_of(back)? == -&stride
            && Leg::of(back.body.stmts())?.goes_straight()
            && [out.stop, back.stop] == [repeat.stop; 2]
            && far.effect.len() == 1
            && mark != out.stop
            && (turning_cell == *end || &turning_cell + &stride == *end)
            && (&(&behind - &back.cell) + &after.shift).is_here();
        let mut near = before.effect.then(&after.effect.shifted(&-&after.shift, 0))?;
        let is_in_row =
            |cell: &Offset| may_be_sum(&(cell - &behind), std::slice::from_ref(&stride));
        let may_change_a_scan = repeat.cell == behind
            || before.effect.iter().any(|(cell, _)| is_in_row(cell))
            || near.iter().any(|(cell, _)| is_in_row(cell) && *cell != repeat.cell);
        if !is_trail || may_change_a_scan || !near.is_translation() {
            return None;
        }

        let test = repeat.test(machine);
        let (trips, held) = (test.steps_to_zero(near.drift(&test)?)?, Expr::atom(ring, Atom::Held));
        near.retain(|cell, _| *cell != repeat.cell);
        let constant = |value| Expr::constant(ring, value);
        let store = |cell: &Offset, value| Kind::Assign(Assignment::of(cell.clone(), value));
        let list = |kinds: Vec<Kind>| {
            let is_idle = |kind: &Kind| {
                [Kind::Renumber(0), Kind::Move(Offset::HERE), Kind::Guard([].into())].contains(kind)
            };
            Block::new(
                kinds.into_iter().filter(|kind| !is_idle(kind)).map(|kind| kind.at(at)).collect(),
            )
        };
        // The newest mark holds the count.
        let go_on = [
            Kind::Loop((*out).clone()),
            far.guard(),
            store(end, held.clone().plus_constant(out.stop)),
        ];
        let one_fewer = Expr::cell(ring, end).differing_from(ring.add(out.stop, 1));
        let mark_and_go_on =
            [&[Kind::Hold(one_fewer.into()), store(end, constant(mark))], &go_on[..]];
        let lay =
            Loop { stop: ring.add(out.stop, 1), ..out.with_body(list(mark_and_go_on.concat())) };
        let [scan_out, guard_far_end, take_count] = go_on;
        let body = list(vec![
            before.guard(),
            Kind::Hold(trips.into()),
            Kind::Assign(near.repeated(&held)),
            Kind::Move(before.shift.clone()),
            Kind::Renumber(before.renumbering),
            scan_out,
            guard_far_end,
            take_count,
            Kind::Loop(lay),
            Kind::Renumber(-before.renumbering),
            store(end, constant(mark)),
            Kind::Loop(out.with_body(list(vec![Kind::Move(-&stride)]))),
            Kind::Move(end - &behind),
            store(&repeat.cell, constant(repeat.stop)),
        ]);
        Some(Kind::If(test.nonzero().into(), body).at(at))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn the_counter_may_stand_beside_the_trail_or_at_its_start() {
        for source in [",[->>>>[>>]+[<<]<<]", ",[->>>>[>>]+<<[<<]<<]", ",[[>>]+[<<]>>-]"] {
            assert!(ir_after("trails", "b", source).contains("held"), "{source}");
        }
    }

    #[test]
    fn a_trail_is_laid_between_walls_unless_its_scan_back_leaves_the_row() {
        assert!(ir_after("trails", "gf", ",[-eeee(ee)+(ww)ww]").contains("held"));
        assert!(!ir_after("trails", "gf", ",[-eeee(ee)+(eewwww)ww]").contains("held"));
    }

    #[test]
    fn a_counter_that_may_end_a_scan_or_prolong_one_keeps_its_loop() {
        for source in [",[-[>>]+[<<]>>]", ",[>>[>>]+[<<]-]"] {
            assert!(!ir_after("trails", "b", source).contains("held"), "{source}");
        }
    }
}
