//! Runs statements on every value of one number, in as few cases as their tests tell apart.

use std::rc::Rc;

use super::case::{Case, Sites};
use crate::analysis::BlockCache;
use crate::analysis::symbolic::{Interpreter, Memory, Stuck, Value};
use crate::ir::{Kind, Loop, Offset, Stmt};
use crate::opt::context::Context;
use crate::opt::passes::loops;

/// These are enough for a carry through every digit, and too few for a loop over a number.
const MAX_STEPS: usize = 3000;
const MAX_ITERATIONS: usize = 3;
const MAX_SOLVED_SIZE: usize = 60;

/// What each small loop comes to, if that has no loop.
pub type Solutions<'a> = BlockCache<'a, Option<Rc<[Stmt]>>, Loop>;

/// Runs code under one claim about the sites.
#[derive(Clone, Copy)]
pub struct Runner<'a> {
    pub cx: &'a Context<'a>,
    pub sites: &'a Sites<'a>,
    pub solutions: &'a Solutions<'a>,
}

/// The memory of one run.
pub struct CaseMemory<'a> {
    runner: Runner<'a>,
    case: Case,
    number: Option<i64>,
}

impl<'a> Runner<'a> {
    /// Runs `job` on each case, splitting any in which it takes more than one path, and returns each outcome. Unless a
    /// `number` is in hand, the first that is named is taken up. A run that names any other halts.
    pub fn in_each_case<T>(
        self,
        cases: &[Case],
        number: &mut Option<i64>,
        job: impl Fn(&mut Interpreter<CaseMemory<'a>>) -> Result<T, Stuck>,
    ) -> Result<Vec<(Case, T)>, Stuck> {
        let memory = CaseMemory { runner: self, case: Case::default(), number: *number };
        let mut run = Interpreter { ring: self.cx.machine.ring, memory, steps_left: MAX_STEPS };
        let (mut waiting, mut outcomes) = (cases.to_vec(), Vec::new());
        while let Some(case) = waiting.pop() {
            let steps_before = run.steps_left;
            run.memory.case.clone_from(&case);
            let outcome = run.spend(1).and_then(|()| job(&mut run));
            let work = case.size() + steps_before - run.steps_left;
            self.cx.budget.spend(work).ok_or(Stuck::Fails)?;
            match outcome {
                Ok(result) => outcomes.push((std::mem::take(&mut run.memory.case), result)),
                Err(Stuck::Splits { unknown, value }) => {
                    waiting.extend(case.split(self.sites.format, unknown, value))
                }
                Err(halt) => return Err(halt),
            }
        }
        *number = run.memory.number;
        Ok(outcomes)
    }

    /// Returns the cases that the statements leave.
    pub fn stmts(
        self,
        cases: &[Case],
        number: &mut Option<i64>,
        stmts: &[Stmt],
    ) -> Result<Vec<Case>, Stuck> {
        let outcomes = self.in_each_case(cases, number, |run| run.run(stmts))?;
        Ok(outcomes.into_iter().map(|(case, ())| case).collect())
    }
}

impl Memory for CaseMemory<'_> {
    type Address = i64;
    const MAX_ITERATIONS: usize = MAX_ITERATIONS;

    fn shift(&mut self, by: &Offset) -> Result<(), Stuck> {
        self.case.pointer = self.case.place(by).ok_or(Stuck::Fails)?;
        Ok(())
    }

    fn locate(&mut self, cell: &Offset) -> Result<i64, Stuck> {
        let address = self.case.place(cell).ok_or(Stuck::Fails)?;
        match self.runner.sites.digit_at(address) {
            Some((number, _)) if *self.number.get_or_insert(number) != number => {
                Err(Stuck::Needs(cell.clone()))
            }
            _ => Ok(address),
        }
    }

    fn get(&mut self, cell: i64) -> Value {
        self.case.get(self.runner.sites, cell)
    }

    fn set(&mut self, cell: i64, value: Value, _: bool) {
        self.case.set(self.runner.sites, cell, value);
    }

    fn test(&mut self, value: Value) -> Result<Value, Stuck> {
        let Value::Linear { unknown, .. } = value else { return Ok(Value::Unknown) };
        let format = self.runner.sites.format;
        let is_root = |&start: &u64| value.given(format.narrow, unknown, start) == Some(0);
        match self.case.starts(format, unknown).find(is_root) {
            Some(root) => Err(Stuck::Splits { unknown, value: root }),
            None => Ok(Value::Known(1)),
        }
    }

    /// A loop that copies or clears a digit would make a case of each of its values.
    fn shortcut(&mut self, stmt: &Stmt) -> Option<Rc<[Stmt]>> {
        let Kind::Loop(repeat) = &stmt.kind else { return None };
        let effects = repeat.body.effects();
        if !effects.is_pure() || effects.size > MAX_SOLVED_SIZE {
            return None;
        }
        self.runner.solutions.get(&repeat.body, repeat, |_| {
            let solution = loops::run(self.runner.cx, std::slice::from_ref(stmt))?;
            let has_loop = solution.iter().any(|stmt| matches!(stmt.kind, Kind::Loop(_)));
            Some(if has_loop { None } else { Some(solution.into()) })
        })?
    }
}
