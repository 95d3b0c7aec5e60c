//! A pass, and the plan that says which are run and how much each may do.

use super::rewrite::each_excursion;
use super::switches::is_on;
use crate::ir::{Program, Stmt};
use crate::machine::Machine;
use crate::options::OptLevel;
use crate::stopwatch::timed;
use crate::tuning::Threshold;
use crate::work;

/// What any one pass may do. Real programs take a tenth of this at most.
const BASE_BUDGET: Threshold = Threshold::new(4_000_000, 0..=4000);
const BUDGET_PER_TOKEN: Threshold = Threshold::new(100, 0..=8);

#[derive(Clone, Copy)]
pub struct Plan {
    pub level: OptLevel,
    /// Whether memory must be as the source leaves it, even where the program itself cannot tell.
    pub is_memory_seen: bool,
    /// Whether the statements of different places in the source must stay apart.
    pub keeps_lines: bool,
    /// The work allowed to each pass.
    pub budget: u64,
}

impl Plan {
    /// Every pass of the level, for a source of so many tokens.
    pub fn new(level: OptLevel, tokens: usize) -> Self {
        let budget = BASE_BUDGET.get() as u64 + BUDGET_PER_TOKEN.get() as u64 * tokens as u64;
        Self { level, is_memory_seen: false, keeps_lines: false, budget }
    }

    pub fn follow(&self, passes: &[Pass], mut program: Program) -> Program {
        for pass in passes.iter().filter(|pass| self.includes(pass)) {
            let budget = if pass.is_required { u64::MAX } else { self.budget };
            let run =
                move || work::within(budget, || pass.apply(&program)).flatten().unwrap_or(program);
            program = timed(pass.name, run);
            #[cfg(debug_assertions)]
            if let Err(fault) = crate::ir::verify(&program) {
                panic!("after `{}`, {fault}", pass.name);
            }
        }
        program
    }

    fn includes(&self, pass: &Pass) -> bool {
        pass.level <= self.level
            && (pass.is_required || is_on(pass.name))
            && !(pass.disturbs_memory && self.is_memory_seen)
            && !(pass.merges_lines && self.keeps_lines)
    }
}

pub struct Pass {
    pub name: &'static str,
    /// The lowest level that runs it.
    level: OptLevel,
    /// Whether later passes would be unsound without it, so that it cannot be given up.
    pub is_required: bool,
    disturbs_memory: bool,
    merges_lines: bool,
    run: Run,
}

enum Run {
    /// It is also given each excursion, as if that were a program.
    OnBody(fn(&Machine, &[Stmt]) -> Vec<Stmt>),
    /// It may change the machine too. `None` if it does not apply.
    OnProgram(fn(&Program) -> Option<Program>),
}

impl Pass {
    pub(super) const fn new(
        name: &'static str,
        level: OptLevel,
        run: fn(&Machine, &[Stmt]) -> Vec<Stmt>,
    ) -> Self {
        Self::running(name, level, Run::OnBody(run))
    }

    pub(super) const fn on_program(
        name: &'static str,
        level: OptLevel,
        run: fn(&Program) -> Option<Program>,
    ) -> Self {
        Self::running(name, level, Run::OnProgram(run))
    }

    const fn running(name: &'static str, level: OptLevel, run: Run) -> Self {
        Self { name, level, is_required: false, disturbs_memory: false, merges_lines: false, run }
    }

    pub(super) const fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    pub(super) const fn if_memory_is_unseen(self) -> Self {
        Self { disturbs_memory: true, ..self }
    }

    pub(super) const fn if_lines_may_merge(self) -> Self {
        Self { merges_lines: true, ..self }
    }

    fn apply(&self, program: &Program) -> Option<Program> {
        match self.run {
            Run::OnBody(run) => {
                let run = |stmts: &[Stmt]| run(&program.machine, stmts);
                Some(program.with_body(each_excursion(run(&program.body), run)))
            }
            Run::OnProgram(run) => run(program),
        }
    }
}
