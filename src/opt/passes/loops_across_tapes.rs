//! Solves a counted loop that reaches into other tapes.
//!
//! ```text
//! while [0] { [0] = [0] - 1; move 1; enter; [0] = [0] + 1; leave; move -1 }
//! →   if [0] { v0 = [0]; [0] = [0] - v0; move 1; enter; [0] = [0] + v0; leave; move -1 }
//! ```
//! Sound because an iteration only adds constants to cells' own offsets and puts every pointer back, so
//! iterations can be added up; counts follow from the offsets, whatever the order. The counter must be a
//! cell that the loop does not enter, or its value would also change with the count inside it.

use crate::analysis::pointers::Pointers;
use crate::ir::{Expr, Kind, Loop, Stmt};
use crate::machine::Machine;
use crate::opt::context::Context;
use crate::opt::rewrite::each_loop;

pub fn run(cx: &Context, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
    let machine = cx.machine;
    if !stmts.iter().any(Stmt::changes_level) {
        return None;
    }
    each_loop(cx, stmts, |repeat, at| {
        let body = repeat.scaled_body(iterations(machine, repeat)?, at);
        Some(vec![Kind::when(repeat.test(machine), body).at(at)])
    })
}

fn iterations(machine: &Machine, repeat: &Loop) -> Option<Expr> {
    if !repeat.tests_first || !repeat.body.effects().changes_level {
        return None;
    }
    let (mut pointers, mut step) = (Pointers::at_start(), 0);
    for stmt in repeat.body.stmts() {
        let (tape, is_home) = (&pointers.current, pointers.is_in_first_tape());
        let counter = (&repeat.cell - tape.place_from_origin()?).turned(-tape.axis?);
        match &stmt.kind {
            Kind::Assign(additions) if additions.is_translation() && is_home => {
                step = machine.ring.add(step, additions.change(machine.ring, &counter).constant);
            }
            Kind::Assign(additions) if additions.is_translation() => {}
            Kind::Enter if is_home && counter.is_here() => return None,
            Kind::Move(_) | Kind::Turn(_) | Kind::Enter | Kind::Leave => {
                pointers.follow(&stmt.kind)
            }
            _ => return None,
        }
    }
    repeat.test(machine).steps_to_zero(step).filter(|_| pointers == Pointers::at_start())
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn loops_into_a_child_or_the_parent_are_solved() {
        for source in [",[->;+:<]", ",[-:+;]", ",[:>;+:<;-]"] {
            // The first tape is left at an unknown level, so that these stay tapes.
            let ir = ir_after("loops across tapes", "inuck", &format!(",[;,],[>]:>{source}"));
            assert!(!ir.split_once("leave").unwrap().1.contains("while"), "{source}");
        }
    }

    #[test]
    fn a_loop_that_enters_its_counter_or_moves_a_child_stays() {
        for source in [",[-;+:]", ",[->;+>:<]", ",[-:;;+:]"] {
            let ir = ir_after("loops across tapes", "inuck", &format!(",[;,],[>]:>{source}"));
            assert_eq!(ir.matches("while").count(), 3, "{source}");
        }
    }
}
