//! Runs a statement on every value of one number, in as few cases as its tests tell apart.

use rustc_hash::FxHashMap;

use super::case::{Case, Sites, Value};
use crate::ir::{Atom, Expr, Kind, Loop, Offset, Stmt};
use crate::machine::Machine;
use crate::opt::passes::loops;
use crate::work;

/// Enough for a carry through every digit, and too few for a loop over a number.
const MAX_STEPS: usize = 600;
const MAX_TRIPS: usize = 3;
const MAX_SOLVED_SIZE: usize = 60;

pub enum Stop {
    /// It names a digit of another number.
    Needs,
    /// It depends on whether the cell of the digit at this place held this value.
    Splits(usize, u64),
    Fails,
}

/// What small loops come to, if that has no loop.
pub type Solutions = FxHashMap<Loop, Option<Vec<Stmt>>>;

pub struct Runner<'a> {
    machine: &'a Machine,
    sites: &'a Sites<'a>,
    solutions: &'a mut Solutions,
    /// The first number that is named is taken in hand.
    pub number: Option<i64>,
    steps_left: usize,
}

impl<'a> Runner<'a> {
    pub fn new(
        machine: &'a Machine,
        sites: &'a Sites,
        solutions: &'a mut Solutions,
        number: Option<i64>,
    ) -> Self {
        Self { machine, sites, solutions, number, steps_left: MAX_STEPS }
    }

    pub fn stmts(&mut self, mut cases: Vec<Case>, stmts: &[Stmt]) -> Result<Vec<Case>, Stop> {
        for stmt in stmts {
            self.steps_left = self.steps_left.checked_sub(cases.len()).ok_or(Stop::Fails)?;
            work::charge(cases.len());
            cases = self.stmt(cases, stmt)?;
        }
        Ok(cases)
    }

    fn stmt(&mut self, mut cases: Vec<Case>, stmt: &Stmt) -> Result<Vec<Case>, Stop> {
        match &stmt.kind {
            _ if cases.is_empty() => {}
            Kind::Move(by) => {
                for case in &mut cases {
                    case.pointer = case.place(by).ok_or(Stop::Fails)?;
                }
            }
            Kind::Assign(assignment) => {
                let stores = self.in_each(cases, |this, case| {
                    let store =
                        |(cell, value)| Ok((this.place(case, cell)?, this.value(case, value)?));
                    assignment.iter().map(store).collect::<Result<Vec<_>, Stop>>()
                })?;
                cases = Vec::new();
                for (mut case, stores) in stores {
                    stores.into_iter().for_each(|(cell, value)| case.set(self.sites, cell, value));
                    cases.push(case);
                }
            }
            Kind::If(test, body) => {
                let taken;
                [taken, cases] = self.test(cases, test)?;
                cases.extend(self.stmts(taken, body.stmts())?);
            }
            Kind::Loop(repeat) if repeat.tests_first => match self.solution(repeat, stmt) {
                Some(solution) => cases = self.stmts(cases, &solution)?,
                None => cases = self.repeat(cases, repeat)?,
            },
            _ => return Err(Stop::Fails),
        }
        Ok(cases)
    }

    fn repeat(&mut self, mut cases: Vec<Case>, repeat: &Loop) -> Result<Vec<Case>, Stop> {
        let mut finished = Vec::new();
        for _ in 0..=MAX_TRIPS {
            let [going, ended] = self.test(cases, &repeat.test(self.machine))?;
            finished.extend(ended);
            if going.is_empty() {
                return Ok(finished);
            }
            cases = self.stmts(going, repeat.body.stmts())?;
        }
        Err(Stop::Fails)
    }

    /// A loop that copies or clears a digit would make a case of each of its values.
    fn solution(&mut self, repeat: &Loop, stmt: &Stmt) -> Option<Vec<Stmt>> {
        let effects = repeat.body.effects();
        if !effects.is_pure() || effects.size > MAX_SOLVED_SIZE {
            return None;
        }
        let solve = || {
            let solution = loops::run(self.machine, std::slice::from_ref(stmt));
            solution.iter().all(|stmt| !matches!(stmt.kind, Kind::Loop(_))).then_some(solution)
        };
        self.solutions.entry(repeat.clone()).or_insert_with(solve).clone()
    }

    /// The cases in which the value is not zero, and those in which it is.
    pub fn test(&mut self, cases: Vec<Case>, value: &Expr) -> Result<[Vec<Case>; 2], Stop> {
        let mut parts = [Vec::new(), Vec::new()];
        for (case, flag) in self.in_each(cases, |this, case| this.flag(case, value))? {
            let Value::Known(flag) = flag else { return Err(Stop::Fails) };
            parts[usize::from(flag == 0)].push(case);
        }
        Ok(parts)
    }

    /// Splits the cases until `ask` has an answer for each.
    fn in_each<T>(
        &mut self,
        mut cases: Vec<Case>,
        ask: impl Fn(&mut Self, &Case) -> Result<T, Stop>,
    ) -> Result<Vec<(Case, T)>, Stop> {
        let mut answers = Vec::new();
        while let Some(case) = cases.pop() {
            match ask(self, &case) {
                Ok(answer) => answers.push((case, answer)),
                Err(Stop::Splits(place, start)) => {
                    self.steps_left = self.steps_left.checked_sub(1).ok_or(Stop::Fails)?;
                    cases.extend(case.split(self.sites.format, place, start));
                }
                Err(stop) => return Err(stop),
            }
        }
        Ok(answers)
    }

    fn place(&mut self, case: &Case, cell: &Offset) -> Result<i64, Stop> {
        let cell = case.place(cell).ok_or(Stop::Fails)?;
        match self.sites.digit_at(cell) {
            Some((number, _)) if *self.number.get_or_insert(number) != number => Err(Stop::Needs),
            _ => Ok(cell),
        }
    }

    fn flag(&mut self, case: &Case, tested: &Expr) -> Result<Value, Stop> {
        let format = self.sites.format;
        match self.value(case, tested)? {
            Value::Known(value) => Ok(Value::Known((value != 0).into())),
            value @ Value::Digit { place, .. } => {
                let root =
                    case.starts(format, place).find(|&x| value.given(format, place, x) == Some(0));
                root.map_or(Ok(Value::Known(1)), |root| Err(Stop::Splits(place, root)))
            }
            Value::Unknown => Ok(Value::Unknown),
        }
    }

    fn value(&mut self, case: &Case, expr: &Expr) -> Result<Value, Stop> {
        let mut sum = Value::Known(expr.constant);
        for term in &expr.terms {
            let mut product = Value::Known(term.coefficient);
            for atom in &term.factors {
                let factor = match (atom, atom.tested()) {
                    (Atom::Cell(cell), _) => case.get(self.sites, self.place(case, cell)?),
                    (_, Some(tested)) => self.flag(case, tested)?,
                    _ => Value::Unknown,
                };
                product = product.times(expr.ring, factor);
            }
            sum = sum.plus(expr.ring, product);
        }
        Ok(sum)
    }
}
