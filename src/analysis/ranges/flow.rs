//! Interprets statements on ranges, to a fixed point.
//!
//! A statement is reached in one of a few states, so the analysis remembers that two flags are never set together. A
//! block is entered in just one state, which only grows, and is gone through again only when that does grow. So the work
//! is linear however deeply loops are nested. A block that does not move sees only the cells that it names, so most
//! changes around it leave its flow as it is.

use std::rc::Rc;

use super::geometry::Geometry;
use super::range::Range;
use super::state::State;
use super::tape::Widening;
use crate::analysis::fixed_point;
use crate::budget::Budget;
use crate::ir::{Assignment, Block, Expr, Kind, Loop, Offset, Stmt, Switch};
use crate::machine::Input;
use crate::source::Pos;
use crate::tuning::Threshold;

const MAX_STATES: Threshold = Threshold::new(6, 1..=2);

/// The rounds at a loop's head after which widening goes up a step.
const ROUNDS_BEFORE_TRAILS: Threshold = Threshold::new(2, 0..=1);
const ROUNDS_BEFORE_CLASSES: Threshold = Threshold::new(9, 1..=3);

/// One of these states holds. There are none at a place that is never reached.
pub type States = Rc<[State]>;

/// What holds in one list of statements, at one place in the program.
#[derive(Default)]
pub struct Flow {
    /// There is an entry before each statement and one after the last, unless the list is never reached.
    pub states: Vec<States>,
    /// For each statement, the flow in each of its blocks.
    pub inner: Vec<Vec<Flow>>,
    /// If this is given, the states are true only of these cells.
    pub footprint: Option<Vec<Offset>>,
}

impl Flow {
    pub fn is_reached(&self) -> bool {
        !self.states.is_empty()
    }

    fn start(&self) -> Option<&State> {
        self.states.first()?.first()
    }

    pub fn end(&self) -> &[State] {
        self.states.last().map_or(&[], |states| states)
    }
}

pub struct Solver<'a> {
    pub geometry: &'a Geometry,
    pub budget: &'a Budget,
    /// It gives up when the budget has spent this much.
    pub deadline: u64,
}

impl Solver<'_> {
    /// Pays for copying or comparing a state so many times.
    fn spend(&self, state: &State, times: usize) -> Option<()> {
        self.budget.spend(times * state.tape.size())?;
        (self.budget.spent() <= self.deadline).then_some(())
    }

    pub fn run(&self, stmts: &[Stmt], start: States, flow: &mut Flow) -> Option<()> {
        flow.inner.resize_with(stmts.len(), Vec::new);
        flow.states = vec![start];
        for (stmt, inner) in stmts.iter().zip(&mut flow.inner) {
            inner.resize_with(stmt.blocks().count(), Flow::default);
            let before = flow.states.last()?.clone();
            self.budget.spend(stmt.own_size() * before.len())?;
            flow.states.push(self.statement(stmt, before, inner)?);
        }
        Some(())
    }

    fn statement(&self, stmt: &Stmt, before: States, inner: &mut [Flow]) -> Option<States> {
        let mut after = Vec::new();
        match &stmt.kind {
            Kind::Write(_)
            | Kind::Print(_)
            | Kind::Guard(_)
            | Kind::Check(_)
            | Kind::Inspect(..) => {
                return Some(before);
            }
            Kind::Assign(assignment) => {
                for state in before.iter() {
                    self.assign(assignment, state, &mut after)?;
                }
            }
            Kind::If(test, body) => {
                after = self.given(&before, test, true)?;
                let entering = self.given(&before, test, false)?;
                after.extend(self.branch(body, entering, &mut inner[0])?);
            }
            Kind::Switch(switch) => after = self.switch(switch, &before, inner)?,
            Kind::Loop(repeat) => after = self.repeat(repeat, &before, &mut inner[0])?,
            _ => {
                for state in before.iter() {
                    after.push(self.step(stmt, state.clone())?);
                }
            }
        }
        Some(self.fewer(after)?.into())
    }

    /// Takes a state past a read, a move, or work in other tapes.
    fn step(&self, stmt: &Stmt, mut state: State) -> Option<State> {
        let (geometry, anything) = (self.geometry, Range::all(self.geometry.ring()));
        self.spend(&state, 2)?;
        match &stmt.kind {
            Kind::Read(cell) => {
                state.set(geometry, cell, self.input_over(state.get(geometry, cell)))
            }
            Kind::Move(by) => state.tape.shift(geometry, by),
            Kind::Round(by) => state.tape.shift(geometry, &Offset::along(0, *by)),
            Kind::Turn(by) => state.tape.turn(geometry, *by),
            Kind::IndexedMove(by, _) => {
                let stride = Block::new(vec![Kind::Move(by.clone()).at(Pos(0))]);
                let always = Expr::constant(geometry.ring(), 1);
                state = self.settle(&stride, &always, state, &mut Flow::default())?;
            }
            Kind::Excursion(_) | Kind::Visit(_) => {
                stmt.each_write(|cell| state.set(geometry, cell, anything))
            }
            _ => state.change_level(geometry)?,
        }
        // The cell takes in the count of the tape that is left.
        if stmt.kind == Kind::Leave {
            state.set(geometry, &Offset::HERE, anything);
        }
        Some(state)
    }

    /// What a read leaves in a cell that had the range `old`.
    fn input_over(&self, old: Range) -> Range {
        let (machine, ring) = (&self.geometry.machine, self.geometry.ring());
        if !matches!(machine.input, Input::Byte | Input::Text | Input::FirstOfLine) {
            return Range::all(ring);
        }
        let at_end = machine.at_end.map_or(old, |value| Range::exactly(ring.element(value)));
        Range::new(ring, 0, u8::MAX.into()).join(ring, at_end)
    }

    fn assign(&self, assignment: &Assignment, state: &State, after: &mut Vec<State>) -> Option<()> {
        let values = Vec::from_iter(assignment.iter().map(|(_, value)| value));
        for mut way in state.ways(self.geometry, &values) {
            self.spend(state, 1)?;
            self.budget.spend(assignment.weight())?;
            let ranges = Vec::from_iter(values.iter().map(|it| way.range_of(self.geometry, it)));
            for ((cell, _), range) in assignment.iter().zip(ranges) {
                way.state.set(self.geometry, cell, range);
            }
            after.push(way.state);
        }
        Some(())
    }

    /// The states in which the value is zero, or those in which it is not.
    fn given(&self, states: &[State], value: &Expr, is_zero: bool) -> Option<Vec<State>> {
        let mut kept = Vec::new();
        for state in states {
            for way in state.ways(self.geometry, &[value]) {
                self.spend(state, 1)?;
                kept.extend(way.given(self.geometry, value, is_zero));
            }
        }
        Some(kept)
    }

    fn switch(&self, switch: &Switch, before: &[State], inner: &mut [Flow]) -> Option<Vec<State>> {
        let (mut unmatched, mut after) = (before.to_vec(), Vec::new());
        let (otherwise, cases) = inner.split_last_mut()?;
        for ((value, body), flow) in switch.cases.iter().zip(cases) {
            let test = switch.value.differing_from(*value);
            after.extend(self.branch(body, self.given(&unmatched, &test, true)?, flow)?);
            unmatched = self.fewer(self.given(&unmatched, &test, false)?)?;
        }
        after.extend(self.branch(&switch.otherwise, unmatched, otherwise)?);
        Some(after)
    }

    /// Makes a block's flow allow for its being entered in these states too, and returns the states after it.
    fn branch(&self, body: &Block, entering: Vec<State>, flow: &mut Flow) -> Option<Vec<State>> {
        self.on_footprint(body, None, entering, flow, |entering, flow| {
            if let Some(start) = self.grown(flow.start(), entering, Widening::None)? {
                self.run(body.stmts(), Rc::new([start]), flow)?;
            }
            Some(flow.end().to_vec())
        })
    }

    fn repeat(&self, repeat: &Loop, before: &[State], flow: &mut Flow) -> Option<Vec<State>> {
        let test = &repeat.test(&self.geometry.machine);
        let (entering, mut leaving) = match repeat.tests_first {
            true => (self.given(before, test, false)?, self.given(before, test, true)?),
            false => (before.to_vec(), Vec::new()),
        };
        let iterate = |entering, flow: &mut Flow| {
            if let Some(start) = self.grown(flow.start(), entering, Widening::None)? {
                self.settle(&repeat.body, test, start, flow)?;
            }
            self.given(flow.end(), test, true)
        };
        let tested = Some(&repeat.cell);
        leaving.extend(self.on_footprint(&repeat.body, tested, entering, flow, iterate)?);
        Some(leaving)
    }

    /// Widens the state at the start of a loop's body until it holds on every iteration.
    fn settle(&self, body: &Block, test: &Expr, start: State, flow: &mut Flow) -> Option<State> {
        let mut round = 0;
        fixed_point(start, |start| {
            self.run(body.stmts(), Rc::new([start.clone()]), flow)?;
            let widening = match round {
                _ if round >= ROUNDS_BEFORE_CLASSES.get() => Widening::Classes,
                _ if round >= ROUNDS_BEFORE_TRAILS.get() => Widening::Trails,
                _ => Widening::Ranges,
            };
            round += 1;
            let going_on = self.given(flow.end(), test, false)?;
            Some(self.grown(Some(start), going_on, widening)?.unwrap_or_else(|| start.clone()))
        })
    }

    /// Has `solve` take states through a block, and shows it only the cells that the block and its test name.
    fn on_footprint(
        &self,
        body: &Block,
        tested: Option<&Offset>,
        entering: Vec<State>,
        flow: &mut Flow,
        solve: impl FnOnce(Vec<State>, &mut Flow) -> Option<Vec<State>>,
    ) -> Option<Vec<State>> {
        let (geometry, effects) = (self.geometry, body.effects());
        let (Some(read), Some(written)) = (effects.reads.listed(), effects.writes.listed()) else {
            return solve(entering, flow);
        };
        let Some(outer) = self.grown(None, entering, Widening::None)? else {
            return Some(Vec::new());
        };
        let changed = || written.iter().chain(tested);
        let footprint =
            flow.footprint.get_or_insert_with(|| read.iter().chain(changed()).cloned().collect());
        self.budget.spend(footprint.len())?;
        let mut after = Vec::new();
        for end in solve(vec![outer.cut_down_to(geometry, footprint)], flow)? {
            self.spend(&outer, 1)?;
            let mut state = outer.clone();
            changed().for_each(|cell| state.set(geometry, cell, end.get(geometry, cell)));
            after.push(state);
        }
        Some(after)
    }

    /// Returns one state that includes `old` and all the `new`, or `Some(None)` if `old` does.
    fn grown(
        &self,
        old: Option<&State>,
        new: Vec<State>,
        widening: Widening,
    ) -> Option<Option<State>> {
        let mut all: Option<State> = None;
        for state in new {
            self.spend(&state, 3)?;
            if !old.is_some_and(|old| old.includes(self.geometry, &state)) {
                all = Some(match all {
                    Some(all) => all.join(self.geometry, &state, Widening::None)?,
                    None => state,
                });
            }
        }
        match (old, all) {
            (Some(old), Some(all)) => Some(Some(old.join(self.geometry, &all, widening)?)),
            (_, all) => Some(all),
        }
    }

    /// Drops each state that another includes, and then joins the most alike until there are few enough.
    fn fewer(&self, states: Vec<State>) -> Option<Vec<State>> {
        let mut kept: Vec<State> = Vec::new();
        for state in states {
            self.spend(&state, kept.len())?;
            if kept.iter().any(|other| other.includes(self.geometry, &state)) {
                continue;
            }
            kept.retain(|other| !state.includes(self.geometry, other));
            kept.push(state);
            if kept.len() > MAX_STATES.get() {
                let pairs = (0..kept.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
                let difference =
                    |&(i, j): &(usize, usize)| kept[i].difference(self.geometry, &kept[j]);
                let (later, earlier) = pairs.min_by_key(difference)?;
                let dropped = kept.remove(later);
                self.spend(&dropped, kept.len() * kept.len())?;
                kept[earlier] = kept[earlier].join(self.geometry, &dropped, Widening::None)?;
            }
        }
        Some(kept)
    }
}
