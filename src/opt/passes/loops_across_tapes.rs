//! Solves a counted loop that reaches into other tapes.
//!
//! ```text
//! while [0] { [0] = [0] - 1; move 1; enter; [0] = [0] + 1; leave; move -1 }
//! →   if [0] { held = [0]; [0] = [0] - held; move 1; enter; [0] = [0] + held; leave; move -1 }
//! ```
//! Sound because a trip only adds constants to cells' own offsets and puts every pointer back, so
//! trips can be added up; counts follow from the offsets, whatever the order. The counter must be a
//! cell that the loop does not enter, or its value would also change with the count inside it.

use std::collections::BTreeMap;

use crate::ir::{Atom, Axis, Expr, Kind, Loop, Offset, Stmt};
use crate::machine::Machine;
use crate::opt::rewrite::each_loop;
use crate::tuning::Threshold;

/// Bounds the length of the routes compared.
const MAX_STMTS: Threshold = Threshold::new(256, 0..=8);

pub fn run(machine: &Machine, stmts: &[Stmt]) -> Vec<Stmt> {
    if !stmts.iter().any(Stmt::changes_level) {
        return stmts.to_vec();
    }
    each_loop(stmts, |repeat, at| {
        let trips = trips(machine, repeat)?;
        let held = Expr::atom(machine.ring, Atom::Held);
        let scaled = repeat.body.stmts().iter().map(|stmt| match &stmt.kind {
            Kind::Assign(additions) => Kind::Assign(additions.repeated(&held)).at(stmt.at),
            _ => stmt.clone(),
        });
        let body = [Kind::Hold(trips.into()).at(at)].into_iter().chain(scaled).collect();
        Some(vec![Kind::when(repeat.test(machine), body).at(at)])
    })
}

/// A tape, by the shortest way to it from the loop's own: up, then down through these cells. Each
/// cell is named from where its tape's pointer stood when the trip began.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Route {
    up: usize,
    down: Vec<Offset>,
}

fn trips(machine: &Machine, repeat: &Loop) -> Option<Expr> {
    let stmts = repeat.body.stmts();
    if !repeat.tests_first || !repeat.body.effects().changes_level || stmts.len() > MAX_STMTS.get()
    {
        return None;
    }
    let mut route = Route::default();
    let mut pointers: BTreeMap<Route, (Offset, Axis)> = BTreeMap::new();
    let mut step = 0;
    for stmt in stmts {
        let is_home = route == Route::default();
        let (position, axis) = pointers.entry(route.clone()).or_default();
        match &stmt.kind {
            Kind::Assign(additions) if additions.is_translation() => {
                let counter = (&repeat.cell - position).turned(-*axis);
                if is_home {
                    step =
                        machine.ring.add(step, additions.change(machine.ring, &counter).constant);
                }
            }
            Kind::Move(by) => *position = &*position + &by.turned(*axis),
            Kind::Turn(by) => *axis += by,
            Kind::Enter if is_home && *position == repeat.cell => return None,
            Kind::Enter if route.up > 0 && route.down.is_empty() && position.is_here() => {
                route.up -= 1
            }
            Kind::Enter => route.down.push(position.clone()),
            Kind::Leave => route.up += usize::from(route.down.pop().is_none()),
            _ => return None,
        }
    }
    let is_back =
        route == Route::default() && pointers.values().all(|end| *end == (Offset::HERE, 0));
    repeat.test(machine).steps_to_zero(step).filter(|_| is_back)
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn loops_into_a_child_or_the_parent_are_solved() {
        for source in [",[->;+:<]", ",[-:+;]", ",[:>;+:<;-]"] {
            // The first tape is left at an unknown place, so that these stay tapes.
            assert!(
                !ir_after("loops across tapes", "inuck", &format!(",[>]:>{source}"))
                    .split_once("leave")
                    .unwrap()
                    .1
                    .contains("while"),
                "{source}"
            );
        }
    }

    #[test]
    fn a_loop_that_enters_its_counter_or_moves_a_child_stays() {
        for source in [",[-;+:]", ",[->;+>:<]", ",[-:;;+:]"] {
            assert!(
                ir_after("loops across tapes", "inuck", &format!(",[>]:>{source}"))
                    .matches("while")
                    .count()
                    == 2,
                "{source}"
            );
        }
    }
}
