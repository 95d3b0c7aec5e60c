//! What is true of a program after every pass. Builds with debug assertions check it.

use crate::ir::{Atom, Expr, Guard, Kind, Program, Stmt, walk};
use crate::machine::{Machine, Shape};

type Verdict = Result<(), &'static str>;

fn require(holds: bool, fault: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(fault) }
}

/// Panics unless the program that `pass` has made is valid.
pub fn assert_valid(program: &Program, pass: &str) {
    if let Err(fault) = verify(program) {
        panic!("after `{pass}`, {fault}");
    }
}

fn verify(program: &Program) -> Verdict {
    let mut verdict = Ok(());
    walk(&program.body, &mut |stmt, _| {
        verdict = verdict.and_then(|()| statement(&program.machine, stmt));
        stmt.each_cell(|cell| {
            let is_counted = program.locals.allows(cell);
            verdict = verdict.and(require(is_counted, "a local is in use that is said to be free"));
        });
    });
    verdict
}

fn statement(machine: &Machine, stmt: &Stmt) -> Verdict {
    for body in stmt.blocks() {
        let is_neutral = Guard::left_by(body.stmts()) == Guard::default();
        require(is_neutral, "a block changes the numbering of steps")?;
    }
    if matches!(machine.shape, Shape::Tape(_) | Shape::Circle(_)) {
        let mut is_on_line = true;
        stmt.each_cell(|cell| is_on_line &= cell.on_line().is_some() || cell.is_local());
        require(is_on_line, "a cell of a tape is on another axis")?;
    }
    let mut verdict = Ok(());
    stmt.each_value(|it| verdict = verdict.and_then(|()| value(machine, it)));
    verdict?;
    match &stmt.kind {
        Kind::Assign(assignment) => {
            let is_sorted = assignment.iter().is_sorted_by(|a, b| a.0 < b.0);
            require(is_sorted, "an assignment is out of order")?;
            let changes_all = assignment.iter().all(|(cell, x)| x.as_increment_of(cell) != Some(0));
            require(changes_all, "a cell is assigned itself")
        }
        Kind::Move(by) | Kind::IndexedMove(by, _) => {
            require(!by.is_local(), "the pointer moves to a local")
        }
        Kind::Check(_) => require(machine.traps_overflow, "cells that wrap are checked"),
        Kind::Switch(switch) => {
            let mut cases = Vec::from_iter(switch.cases.iter().map(|case| case.0));
            cases.sort_unstable();
            require(cases.is_sorted_by(|a, b| a < b), "a switch has a case twice")
        }
        Kind::Loop(repeat) => {
            require(repeat.exit_value <= machine.ring.max(), "a loop stops on no value")
        }
        Kind::Guard(_) => require(machine.walls().is_some(), "a guard has no wall"),
        Kind::Round(_) => require(machine.circumference().is_some(), "a round has no circle"),
        Kind::Enter | Kind::Leave | Kind::Turn(_) => {
            require(machine.shape == Shape::Endless, "finite memory has tapes or turns")
        }
        Kind::Excursion(away) => {
            let [first, .., last] = away.stmts() else { return Err("an excursion is empty") };
            let leaves_home = first.kind == Kind::Leave && last.kind == Kind::Enter;
            require(leaves_home, "an excursion stays at home")
        }
        Kind::Visit(visit) => {
            require(!visit.holder.is_local(), "a local holds a tape")?;
            require(!visit.body.effects().changes_level, "a visit leaves its tape")
        }
        _ => Ok(()),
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
            Atom::NearStart => {
                require(machine.circumference().is_some(), "`near_start` has no circle")?
            }
            Atom::Cell(_) => {}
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
    fn a_fault_inside_an_excursion_is_found() {
        let program = program_after("excursions", "inuck", ",[:>;^>:<;,]");
        let at = program.body[0].at;
        let away = [Kind::Leave, Kind::Round(1), Kind::Enter].map(|kind| kind.at(at));
        let body = vec![Kind::Excursion(Block::new(away.into())).at(at)];
        assert_eq!(verify(&program.with_body(body)), Err("a round has no circle"));
    }

    #[test]
    fn broken_programs_are_refused() {
        let program = program_after("fold", "gf", ",[w,]");
        assert_eq!(verify(&program), Ok(()));
        assert!(verify(&Program { machine: Machine::CLASSIC, ..program.clone() }).is_err());
        let renumber = Kind::Guard(Guard::renumbering_by(1)).at(program.body[0].at);
        let body = Block::new(vec![renumber]);
        let body = vec![program.body.last().unwrap().map_blocks(|_| Some(body.clone())).unwrap()];
        assert_eq!(verify(&program.with_body(body)), Err("a block changes the numbering of steps"));
    }
}
