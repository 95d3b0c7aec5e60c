//! What is true of a program after every pass. Builds with debug assertions check it.

use super::{Atom, Expr, Kind, Program, Stmt, walk};
use crate::machine::{Machine, Shape};

type Verdict = Result<(), &'static str>;

fn require(holds: bool, fault: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(fault) }
}

pub fn verify(program: &Program) -> Verdict {
    let mut verdict = Ok(());
    walk(&program.body, &mut |stmt, _| {
        verdict = verdict.and_then(|()| statement(&program.machine, stmt))
    });
    verdict
}

fn statement(machine: &Machine, stmt: &Stmt) -> Verdict {
    for body in stmt.blocks() {
        let renumberings = body.stmts().iter().map(Stmt::renumbering);
        require(renumberings.sum::<i32>() == 0, "a block changes the numbering of steps")?;
    }
    if matches!(machine.shape, Shape::Tape(_) | Shape::Circle(_)) {
        let mut is_on_line = true;
        stmt.each_cell(|cell| is_on_line &= cell.on_line().is_some());
        require(is_on_line, "a cell of a tape is on another axis")?;
    }
    match &stmt.kind {
        Kind::Assign(assignment) => {
            require(
                assignment.iter().is_sorted_by(|a, b| a.0 < b.0),
                "an assignment is out of order",
            )?;
            for (cell, new) in assignment.iter() {
                require(new.as_increment_of(cell) != Some(0), "a cell is assigned itself")?;
                value(machine, new)?;
            }
            Ok(())
        }
        Kind::Hold(it) | Kind::Write(it) | Kind::If(it, _) => value(machine, it),
        Kind::Check(check) => {
            require(machine.traps_overflow, "cells that wrap are checked")?;
            value(machine, &check.headroom)
        }
        Kind::Switch(switch) => {
            let mut cases = Vec::from_iter(switch.cases.iter().map(|case| case.0));
            cases.sort_unstable();
            require(cases.is_sorted_by(|a, b| a < b), "a switch has a case twice")?;
            value(machine, &switch.value)
        }
        Kind::Loop(repeat) => {
            require(repeat.stop <= machine.ring.max(), "a loop stops on no value")
        }
        Kind::Guard(_) | Kind::Renumber(_) => {
            require(machine.walls().is_some(), "a guard has no wall")
        }
        Kind::Round(_) => require(machine.circumference().is_some(), "a round has no circle"),
        Kind::Enter | Kind::Leave | Kind::Turn(_) => {
            require(machine.shape == Shape::Endless, "finite memory has tapes or turns")
        }
        Kind::Excursion(away) => {
            let [first, last] =
                [away.stmts().first(), away.stmts().last()].map(|it| it.map(|stmt| &stmt.kind));
            require(
                first == Some(&Kind::Leave) && last == Some(&Kind::Enter),
                "an excursion stays at home",
            )
        }
        Kind::Move(_) | Kind::Read(_) | Kind::Print(_) | Kind::Inspect(..) => Ok(()),
    }
}

/// Passes compare values by their form, so it must be canonical.
fn value(machine: &Machine, expr: &Expr) -> Verdict {
    let max = machine.ring.max();
    require(expr.ring == machine.ring && expr.constant <= max, "a value is not in the ring")?;
    require(expr.terms.is_sorted_by(|a, b| a.factors < b.factors), "terms are out of order")?;
    for term in &expr.terms {
        require((1..=max).contains(&term.coefficient), "a coefficient is not reduced")?;
        require(!term.factors.is_empty() && term.factors.is_sorted(), "factors are out of order")?;
    }
    for atom in expr.atoms() {
        match atom {
            Atom::Call(call) => call.arguments.iter().try_for_each(|it| value(machine, it))?,
            Atom::Room(_) => require(machine.walls().is_some(), "a test of room has no wall")?,
            Atom::Slack => require(machine.circumference().is_some(), "slack has no circle")?,
            Atom::Cell(_) | Atom::Held => {}
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::Block;
    use crate::testing::program_after;

    #[test]
    fn broken_programs_are_refused() {
        let program = program_after("fold", "gf", ",[w,]");
        assert_eq!(verify(&program), Ok(()));
        assert!(verify(&Program { machine: Machine::CLASSIC, ..program.clone() }).is_err());
        let renumber = |_: &Block| Block::new(vec![Kind::Renumber(1).at(program.body[0].at)]);
        let body = program.body.iter().map(|stmt| stmt.map_blocks(renumber)).collect();
        assert_eq!(verify(&program.with_body(body)), Err("a block changes the numbering of steps"));
    }
}
