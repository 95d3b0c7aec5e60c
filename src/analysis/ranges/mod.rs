//! Finds the range of every cell before every statement of a program, across walks and across tapes.
//!
//! This is an abstract interpretation. A [`State`] has a range for each cell near the pointer, and one for each class
//! of the others. Each top-level statement is a *part* with a geometry and an allowance of its own. So an odd stride
//! merges classes only from its own part on, and a part that takes too long costs only the facts that it may change.

mod flow;
mod geometry;
mod range;
mod state;
mod tape;

use std::rc::Rc;

use self::flow::Solver;
pub use self::flow::{Flow, States};
pub use self::geometry::Geometry;
pub use self::range::Range;
pub use self::state::State;
use super::periods::Periods;
use crate::budget::Budget;
use crate::ir::{Effects, Program, Stmt, walk_at_home};
use crate::tuning::Threshold;

/// A larger program is not analysed, and nor is a larger or deeper part. Each place of a shared block counts.
const MAX_SIZE: Threshold = Threshold::new(100_000, 200..=800);
const MAX_PART_SIZE: Threshold = Threshold::new(6_000, 20..=400);
const MAX_HEIGHT: usize = 100;
/// The work allowed to a part, which is some tens of milliseconds.
const MAX_WORK: Threshold = Threshold::new(2_000_000, 200..=20_000);
/// A program that walks on more axes has one geometry throughout.
const MAX_STAGED_AXES: usize = 4;

/// There is a part for each top-level statement.
pub struct Ranges {
    pub parts: Vec<Part>,
}

pub struct Part {
    pub geometry: Rc<Geometry>,
    /// This is the flow of a list of that one statement, unless the analysis gave it up.
    pub flow: Option<Flow>,
}

/// Whether periods may differ from part to part.
#[derive(Clone, Copy, PartialEq)]
pub enum Staging {
    ByPart,
    Uniform,
}

impl Ranges {
    /// Returns `None` if the program is too large.
    pub fn of(budget: &Budget, program: &Program, staging: Staging) -> Option<Self> {
        let (machine, body) = (program.machine, &program.body);
        if body.iter().map(Stmt::size).sum::<usize>() > MAX_SIZE.get() {
            return None;
        }
        let mut periods = Periods::of(budget, &machine, body)?;
        let is_plain = !periods.turns && !body.iter().any(Stmt::changes_level);
        if staging == Staging::ByPart && is_plain && periods.walked.len() <= MAX_STAGED_AXES {
            periods = Periods::of(budget, &machine, &[])?;
        }
        // Half of the budget is left for using the facts.
        let deadline = budget.spent() + budget.left() / 2;
        let (geometry, states) =
            (Geometry::new(machine, periods).into(), Rc::new([State::default()]));
        let mut analysis = Analysis { budget, deadline, geometry, states };
        Some(Self { parts: body.chunks(1).map(|stmt| analysis.part(stmt)).collect() })
    }

    /// The geometry of all the parts, if it is the same and none was given up.
    pub fn uniform_geometry(&self) -> Option<&Geometry> {
        let first = &self.parts.first()?.geometry;
        let is_alike = |part: &Part| part.flow.is_some() && Rc::ptr_eq(&part.geometry, first);
        self.parts.iter().all(is_alike).then_some(first)
    }

    /// Whether a part was given up, or all cells end up in one class that may hold anything.
    pub fn is_poor(&self, program: &Program) -> bool {
        let Some(Part { geometry, flow: Some(flow) }) = self.parts.last() else { return true };
        let periods = &geometry.periods;
        let mut has_one_class = periods.walked.values().all(|&period| period == 1);
        walk_at_home(&program.body, &mut |stmt, _| {
            stmt.each_cell(|cell| has_one_class &= periods.class_of(cell).is_here())
        });
        self.parts.iter().any(|part| part.flow.is_none())
            || (has_one_class
                && flow.end().iter().any(|state| state.tape.has_unknown_region(geometry)))
    }
}

/// What holds between two parts.
struct Analysis<'a> {
    budget: &'a Budget,
    deadline: u64,
    geometry: Rc<Geometry>,
    states: States,
}

impl Analysis<'_> {
    /// The list has one statement.
    fn part(&mut self, stmt: &[Stmt]) -> Part {
        let flow = self.flow(stmt);
        let geometry = self.geometry.clone();
        match &flow {
            Some(flow) => self.states = flow.end().into(),
            None => self.forget(&Effects::of(stmt)),
        }
        Part { geometry, flow }
    }

    /// Fallbacks are full of odd strides, and are often never reached. So they are first left out of the periods. If one
    /// is reached, two states disagree about the pointer's class, and the part is tried again.
    fn flow(&mut self, stmt: &[Stmt]) -> Option<Flow> {
        let is_deep = stmt[0].blocks().any(|block| block.effects().height > MAX_HEIGHT);
        let is_far = self.states.iter().any(|state| state.tape.phase.is_far());
        if is_deep || is_far || stmt[0].usual_size() > MAX_PART_SIZE.get() {
            return None;
        }
        let deadline = self.deadline.min(self.budget.spent() + MAX_WORK.get() as u64);
        for counts_fallbacks in [false, true] {
            let periods =
                self.geometry.periods.allowing_for(self.budget, stmt, counts_fallbacks)?;
            if periods != self.geometry.periods {
                let geometry = Geometry::new(self.geometry.machine, periods);
                self.states =
                    self.states.iter().map(|it| it.regrouped(&self.geometry, &geometry)).collect();
                self.geometry = geometry.into();
            } else if counts_fallbacks {
                break;
            }
            let solver = Solver { geometry: &self.geometry, budget: self.budget, deadline };
            let mut flow = Flow::default();
            if solver.run(stmt, self.states.clone(), &mut flow).is_some() {
                return Some(flow);
            }
        }
        None
    }

    fn forget(&mut self, effects: &Effects) {
        let machine = self.geometry.machine;
        let Some(written) = effects.writes.listed() else {
            // With no telling one axis from another, all cells are of one class.
            self.geometry =
                Geometry::new(machine, Periods { turns: true, ..Periods::default() }).into();
            self.states = Rc::new([State::unknown(&self.geometry)]);
            return;
        };
        let mut states = self.states.to_vec();
        for state in &mut states {
            written
                .iter()
                .for_each(|cell| state.set(&self.geometry, cell, Range::all(machine.ring)));
        }
        self.states = states.into();
    }
}
