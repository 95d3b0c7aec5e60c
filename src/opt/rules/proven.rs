//! Simplifies each statement by what the [range analysis](crate::analysis::ranges) has proved of it.
//!
//! Sound because a value is replaced only by one that it has in every state in which its statement is reached, and a
//! block or an iteration is dropped only if it is reached in none.

use std::collections::BTreeSet;

use crate::analysis::ranges::{Flow, Geometry, Part, Range, Ranges, State};
use crate::ir::{Assignment, Block, Check, Expr, Guard, Kind, Offset, Stmt, Switch};

/// The states before a statement and after it. There is at least one before.
#[derive(Clone, Copy)]
pub struct Around<'a> {
    pub geometry: &'a Geometry,
    pub before: &'a [State],
    pub after: &'a [State],
    /// The states at the end of a loop's body, in which it tests its cell again.
    pub repeated: &'a [State],
    pub hidden: &'a Hidden,
    /// The number of loops that it is in.
    pub depth: usize,
}

/// In a block that does not move, the states are true only of its footprint. This is what may not be zero outside that.
#[derive(Clone, Default)]
pub struct Hidden {
    pub cells: BTreeSet<Offset>,
    pub classes: BTreeSet<Offset>,
}

impl Around<'_> {
    /// What is hidden within one of the statement's blocks.
    fn hidden_in(&self, flow: &Flow) -> Hidden {
        let Some(footprint) = &flow.footprint else { return self.hidden.clone() };
        let mut hidden = self.hidden.clone();
        for state in self.before {
            let (cells, classes) = state.tape.nonzero(self.geometry);
            hidden.cells.extend(cells.into_iter().filter(|cell| !footprint.contains(cell)));
            hidden.classes.extend(classes);
        }
        hidden
    }
}

/// The constant that `range_in` gives for all the states, if there is one.
pub fn constant_in(states: &[State], range_in: impl Fn(&State) -> Range) -> Option<u64> {
    let (first, others) = states.split_first()?;
    let range = range_in(first);
    range.as_constant().filter(|_| others.iter().all(|state| range_in(state) == range))
}

/// Is given each simplified statement, inner before outer, and adds to a list whatever is to take its place.
pub type Finish<'a> = &'a mut dyn FnMut(Stmt, Around, &mut Vec<Stmt>);

pub fn simplified(ranges: &Ranges, program: &[Stmt], finish: Finish) -> Vec<Stmt> {
    let mut out = Vec::with_capacity(program.len());
    for (stmt, Part { geometry, flow }) in program.chunks(1).zip(&ranges.parts) {
        match flow {
            Some(flow) => {
                Simplifier { geometry, finish }.stmts(stmt, flow, 0, &Hidden::default(), &mut out)
            }
            None => out.extend_from_slice(stmt),
        }
    }
    out
}

struct Simplifier<'a> {
    geometry: &'a Geometry,
    finish: Finish<'a>,
}

impl Simplifier<'_> {
    fn stmts(
        &mut self,
        stmts: &[Stmt],
        flow: &Flow,
        depth: usize,
        hidden: &Hidden,
        out: &mut Vec<Stmt>,
    ) {
        for (i, stmt) in stmts.iter().enumerate() {
            let (before, after) = (&*flow.states[i], &*flow.states[i + 1]);
            if before.is_empty() {
                return Guard::left_by(&stmts[i..]).push_to(out, stmt.at);
            }
            let repeated = match stmt.kind {
                Kind::Loop(_) => flow.inner[i][0].end(),
                _ => &[],
            };
            let around = Around { geometry: self.geometry, before, after, repeated, hidden, depth };
            if let Some(kind) = self.statement(stmt, around, &flow.inner[i], out) {
                (self.finish)(kind.at(stmt.at), around, out);
            }
        }
    }

    fn block(&mut self, body: &Block, flow: &Flow, depth: usize, around: Around) -> Block {
        let mut out = Vec::with_capacity(body.stmts().len());
        self.stmts(body.stmts(), flow, depth, &around.hidden_in(flow), &mut out);
        body.with(out)
    }

    /// Returns `None` if the statement is needless, or if what replaces it has been added to `out`.
    fn statement(
        &mut self,
        stmt: &Stmt,
        around: Around,
        inner: &[Flow],
        out: &mut Vec<Stmt>,
    ) -> Option<Kind> {
        let (machine, depth) = (&self.geometry.machine, around.depth);
        let mut reached = stmt.blocks().zip(inner).filter(|(_, flow)| flow.is_reached());
        Some(match &stmt.kind {
            Kind::Assign(assignment) => Kind::Assign(around.assignment(assignment)?),
            Kind::Write(value) => Kind::Write(around.value(value).into()),
            Kind::Check(check) => {
                let least = |state: &State| {
                    state.range_of(self.geometry, &check.headroom).bounds(machine.ring)[0]
                };
                if around.before.iter().all(|state| least(state) >= check.count) {
                    return None;
                }
                Kind::Check(Check { headroom: around.value(&check.headroom), ..**check }.into())
            }
            Kind::If(test, _) => {
                let (body, flow) = reached.next()?;
                Kind::If(around.test(test).into(), self.block(body, flow, depth, around))
            }
            Kind::Switch(switch) => {
                let is_reached = |(_, flow): &(_, &Flow)| flow.is_reached();
                let mut cases = Vec::from_iter(switch.cases.iter().zip(inner).filter(is_reached));
                let (last, last_flow) = reached.last()?;
                // The last block that is reached takes all the other values.
                if !inner.last()?.is_reached() {
                    cases.pop();
                }
                if cases.is_empty() {
                    self.stmts(last.stmts(), last_flow, depth, &around.hidden_in(last_flow), out);
                    return None;
                }
                let cases = cases
                    .into_iter()
                    .map(|((x, body), flow)| (*x, self.block(body, flow, depth, around)));
                let (cases, otherwise) =
                    (cases.collect(), self.block(last, last_flow, depth, around));
                Kind::Switch(Switch { value: around.value(&switch.value), cases, otherwise }.into())
            }
            Kind::Loop(repeat) => {
                let (body, flow) = reached.next()?;
                let tested = |state: &State| state.get(self.geometry, &repeat.cell);
                if constant_in(flow.end(), tested) != Some(repeat.exit_value) {
                    return Some(Kind::Loop(repeat.with_body(self.block(
                        body,
                        flow,
                        depth + 1,
                        around,
                    ))));
                }
                let test = match repeat.tests_first {
                    true => around.test(&repeat.test(machine)),
                    false => Expr::constant(machine.ring, 1),
                };
                Kind::If(test.into(), self.block(body, flow, depth, around))
            }
            other => other.clone(),
        })
    }
}

impl Around<'_> {
    fn value(&self, value: &Expr) -> Expr {
        value.replace(&|atom| {
            let constant = constant_in(self.before, |it| it.range_of_atom(self.geometry, atom))?;
            Some(Expr::constant(value.ring, constant))
        })
    }

    /// Returns a value that is zero just when `test` is.
    fn test(&self, test: &Expr) -> Expr {
        let may_be_zero =
            |state: &State| state.range_of(self.geometry, test).contains(test.ring, 0);
        match self.before.iter().any(may_be_zero) {
            true => self.value(test),
            false => Expr::constant(test.ring, 1),
        }
    }

    /// Returns `None` if it changes nothing.
    fn assignment(&self, assignment: &Assignment) -> Option<Assignment> {
        let mut simpler = Assignment::default();
        for (cell, value) in assignment.iter() {
            let [old, new] = [self.before, self.after]
                .map(|states| constant_in(states, |state| state.get(self.geometry, cell)));
            match new {
                Some(_) if new == old => {}
                Some(constant) => simpler.set(cell.clone(), Expr::constant(value.ring, constant)),
                None => simpler.set(cell.clone(), self.value(value)),
            }
        }
        (!simpler.is_empty()).then_some(simpler)
    }
}
