//! What can be told of a program's loops and steps without its input.

use super::DeadCode;
use crate::analysis::BlockCache;
use crate::budget::Budget;
use crate::dialect::Token;
use crate::eval::{Evaluator, Halt};
use crate::ir::{Block, Clearance, Kind, Known, Loop, Offset, Program, StepCounter, Stmt};
use crate::machine::{Fault, Machine, Ring};
use crate::source::Pos;

/// This is enough to cross the grid several times, and too little to notice.
const BUDGET: u64 = 600_000;

/// Loops and ifs are named by their opening brackets, in source order.
#[derive(Default)]
pub struct Findings {
    pub may_run: Vec<Pos>,
    /// Loops whose first iteration is not known to be their last.
    pub may_repeat: Vec<Pos>,
    pub endless: Vec<Pos>,
    /// Endless loops that are sure to be entered if they are reached.
    pub never_passed: Vec<Pos>,
    pub off_grid: Option<Pos>,
    /// The depth of the block being examined.
    depth: usize,
    /// The loop whose arrival is to be noted.
    wanted: Option<Pos>,
    arrival: Option<Arrival>,
}

/// What holds whenever a loop is reached.
#[derive(Default)]
pub struct Arrival {
    pub known: Known,
    /// The loop's cell, as `known` names it.
    pub cell: Offset,
    pub is_endless: bool,
}

/// `None` if the loop that opens there never runs. `program` must be as for [`super::dead_code`].
pub fn arrival_at(program: &Program, opener: Pos) -> Option<Arrival> {
    let mut findings = Findings { wanted: Some(opener), ..Findings::default() };
    findings.block(&program.machine, &program.body, Known::at_start(), &mut |it| it.at <= opener);
    findings.arrival
}

pub fn examine(program: &Program) -> Findings {
    let mut has_own_place = |stmt: &Stmt| stmt.as_phrase().is_none();
    let mut findings = Findings { off_grid: certain_fall(program), ..Findings::default() };
    findings.block(&program.machine, &program.body, Known::at_start(), &mut has_own_place);
    findings
}

/// Looks only into blocks that hold a loop which could be endless in some place.
pub fn has_endless_loop(program: &Program) -> bool {
    let (budget, mut findings) = (Budget::unlimited(), Findings::default());
    let suspects = BlockCache::new(&budget);
    let mut is_of_interest = |stmt: &Stmt| is_suspect(&program.machine, stmt, &suspects);
    if program.body.iter().any(is_of_interest) {
        findings.block(&program.machine, &program.body, Known::at_start(), &mut is_of_interest);
    }
    !findings.endless.is_empty()
}

/// Whether the statement is or holds a loop that some start would make endless.
fn is_suspect(machine: &Machine, stmt: &Stmt, suspects: &BlockCache<bool>) -> bool {
    let Some(body) = stmt.blocks().next().or(stmt.away()) else { return false };
    let verdict = suspects.get(body, &(), |stmts| {
        let holds_one = stmts.iter().any(|inner| is_suspect(machine, inner, suspects));
        let (false, Kind::Loop(repeat)) = (holds_one, &stmt.kind) else { return Some(holds_one) };
        // If any start makes it endless, an odd one does.
        let mut worst = Known::default();
        worst.set(&repeat.cell, Some(machine.ring.add(repeat.exit_value, 1)));
        Some(is_endless(machine, repeat, &worst))
    });
    verdict == Some(true)
}

impl Findings {
    pub fn dead_code(&self, tokens: &[Token], machine: &Machine) -> DeadCode {
        let may_run = |at| self.may_run.binary_search(&at).is_ok();
        DeadCode::among(tokens, machine, may_run, &self.never_passed)
    }

    fn note_run(&mut self, machine: &Machine, stmt: &Stmt, known: &Known) {
        self.may_run.push(stmt.at);
        if self.wanted == Some(stmt.at) {
            let (cell, is_endless) = match &stmt.kind {
                Kind::Loop(repeat) => (Some(&repeat.cell), is_endless(machine, repeat, known)),
                Kind::If(test, _) => (test.root().map(|root| root.0), false),
                _ => (None, false),
            };
            let known = if cell.is_some() { known.clone() } else { Known::default() };
            self.arrival =
                Some(Arrival { known, cell: cell.cloned().unwrap_or_default(), is_endless });
        }
    }

    fn inner_block(
        &mut self,
        machine: &Machine,
        body: &Block,
        known: Known,
        is_of_interest: &mut impl FnMut(&Stmt) -> bool,
    ) {
        self.depth += 1;
        self.block(machine, body.stmts(), known, is_of_interest);
        self.depth -= 1;
    }

    fn block(
        &mut self,
        machine: &Machine,
        stmts: &[Stmt],
        mut known: Known,
        is_of_interest: &mut impl FnMut(&Stmt) -> bool,
    ) {
        for stmt in stmts {
            match &stmt.kind {
                _ if !is_of_interest(stmt) => {}
                Kind::Excursion(away) => {
                    self.block(machine, away.stmts(), Known::default(), is_of_interest)
                }
                Kind::If(test, body) if !known.simplify(test).is_zero() => {
                    self.note_run(machine, stmt, &known);
                    self.inner_block(machine, body, known.clone(), is_of_interest);
                }
                Kind::Loop(repeat) if !known.skips(repeat) => {
                    self.note_run(machine, stmt, &known);
                    let mut after_one_iteration = known.clone();
                    repeat.body.stmts().iter().for_each(|stmt| after_one_iteration.step(stmt));
                    let mut is_never_passed = false;
                    if after_one_iteration.get(&repeat.cell) != Some(repeat.exit_value) {
                        self.may_repeat.push(stmt.at);
                        let is_entered = known.get(&repeat.cell).is_some();
                        // Compilers write `[]` as a trap, but never one that every run falls into.
                        let is_trap = repeat.body.is_empty() && !(self.depth == 0 && is_entered);
                        let is_endless = is_endless(machine, repeat, &known);
                        if is_endless && !is_trap {
                            self.endless.push(stmt.at);
                        }
                        is_never_passed = is_endless && is_entered;
                        if is_never_passed {
                            self.never_passed.push(stmt.at);
                        }
                    }
                    let at_head = known.at_head(&repeat.body);
                    self.inner_block(machine, &repeat.body, at_head, is_of_interest);
                    if is_never_passed {
                        return;
                    }
                }
                _ => {}
            }
            known.step(stmt);
        }
    }
}

fn is_endless(machine: &Machine, repeat: &Loop, known: &Known) -> bool {
    let effects = repeat.body.effects();
    // A walk ends at a wall, and a count at an overflow.
    if (effects.moves && effects.has_guards) || (machine.traps_overflow && !repeat.body.is_empty())
    {
        return false;
    }
    if let Some(left) = repeat.body.leaves().get(&repeat.cell) {
        return left != repeat.exit_value;
    }
    let (Some(step), false) = (step_of(machine, repeat), effects.moves) else { return false };
    match known.simplify(&repeat.test(machine)).as_constant() {
        // Adding a multiple of 2^k never changes the low k bits.
        Some(start) if machine.ring != Ring::SEVEN => {
            start != 0 && start.trailing_zeros() < step.trailing_zeros()
        }
        Some(start) => start != 0 && step == 0,
        None => step == 0 && repeat.tests_first,
    }
}

/// What each iteration adds to the loop's cell, if that is a constant.
fn step_of(machine: &Machine, repeat: &Loop) -> Option<u64> {
    let cell = &repeat.cell;
    repeat.body.stmts().iter().try_fold(0, |step, stmt| match &stmt.kind {
        Kind::Assign(assignment) => {
            Some(machine.ring.add(step, assignment.change(machine.ring, cell).as_constant()?))
        }
        Kind::Read(read) if read == cell => None,
        _ => stmt.blocks().all(|body| !body.effects().writes.contains(cell)).then_some(step),
    })
}

/// A step that fails before any input is read, or at a place that no input can change.
pub fn certain_fall(program: &Program) -> Option<Pos> {
    let side = program.machine.walls()?;
    // Its counts would be taken for the profiler's.
    let mut evaluator = Evaluator::new(program, None, BUDGET).without_counting();
    if let Err(Halt::Fault(Fault::OffEdge(at))) = evaluator.run(&program.body) {
        return Some(at);
    }
    let (mut room, mut steps) = (Clearance::at_start(side), StepCounter::new(&program.numbering));
    for stmt in &program.body {
        match &stmt.kind {
            Kind::Move(by) => room = room.shifted(&-by),
            Kind::Guard(guard) => {
                if let Err((at, _)) = steps.pass(guard, |gap| room.to(gap.wall) >= Some(gap.cells))
                {
                    return Some(at);
                }
            }
            _ if stmt.moves() => break,
            _ => {}
        }
    }
    None
}
