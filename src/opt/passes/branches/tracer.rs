//! Follows the ways through a stretch of code, and finds what must be assumed for them to meet.

use std::rc::Rc;

use super::fact::Fact;
use super::way::{Assumptions, Progress, Way};
use crate::analysis::{BlockCache, fixed_point};
use crate::ir::{Block, Clearance, Expr, Kind, Loop, Offset, Stmt, push_move};
use crate::opt::context::Context;
use crate::source::Pos;
use crate::tuning::Threshold;

/// The statements within which two ways must meet.
const MAX_APART: Threshold = Threshold::new(8, 3..=5);
/// The statements within which a walk back is looked for.
const MAX_BEFORE_WALK_BACK: usize = 24;
/// The iterations that a walk may be followed for.
const MAX_ITERATIONS: Threshold = Threshold::new(3, 1..=2);
/// A larger block is summarised once, and not followed again in each of its places.
const MAX_FOLLOWED_SIZE: Threshold = Threshold::new(48, 0..=12);
/// The steps that one statement may take, as ways within ways multiply.
const MAX_STEPS: Threshold = Threshold::new(200, 10..=30);
/// The cells that a summary may list.
const MAX_CELLS: Threshold = Threshold::new(2048, 2..=8);

/// A stretch whose pointer is known throughout, if its assumptions hold.
pub struct Resolved {
    /// These are sorted by cell.
    pub assumed: Vec<(Offset, u64)>,
    pub body: Block,
    /// The room that any way needs.
    pub needs: Clearance,
    /// How far along axis 0 any way goes.
    furthest: i64,
    shift: Offset,
    facts: Vec<(Offset, Fact)>,
}

pub type Summaries<'a> = BlockCache<'a, Option<Rc<Resolved>>>;

pub struct Tracer<'a, 's> {
    cx: &'a Context<'a>,
    summaries: &'a Summaries<'s>,
    assumed: Assumptions,
    /// The keys of `assumed`, oldest first.
    history: Vec<Offset>,
    steps_left: usize,
    needs: Clearance,
    furthest: i64,
}

/// Whether the pointer's place still depends on a test that was made.
#[derive(Clone, Copy, PartialEq)]
enum Ways {
    Together,
    Apart,
}

impl<'a, 's> Tracer<'a, 's> {
    pub fn new(cx: &'a Context, summaries: &'a Summaries<'s>) -> Self {
        let (assumed, history, steps_left, furthest) = Default::default();
        Self { cx, summaries, assumed, history, steps_left, needs: Clearance::NONE, furthest }
    }

    /// Resolves the statements up to the last that moves in a block, as far as it can. Returns how many.
    pub fn resolve_start(mut self, stmts: &[Stmt]) -> Option<(usize, Resolved)> {
        let mut way = Way::new(self.cx);
        let (mut done, mut length, mut assumption_count) = (0, 0, 0);
        while let Some(count) = self.attempt(&mut way, &stmts[done..]) {
            if super::branches_by_moving(&stmts[done]) {
                (length, assumption_count) = (done + count, self.history.len());
            }
            done += count;
        }
        self.retract_to(assumption_count);
        Some((length, self.resolve_all(&stmts[..length]).filter(|_| length > 0)?))
    }

    /// This is worth doing a second time: with every assumption made from the start, scratch cells are
    /// constants throughout.
    fn resolve_all(&mut self, stmts: &[Stmt]) -> Option<Resolved> {
        let mut way = Way::new(self.cx);
        let mut rest = stmts;
        (self.needs, self.furthest) = (Clearance::NONE, 0);
        while !rest.is_empty() {
            rest = &rest[self.attempt(&mut way, rest)?..];
        }
        let at = stmts.last().map_or(Pos(0), |stmt| stmt.at);
        way.save(at);
        let with_fact = |cell: &Offset| (cell.clone(), way.fact(cell, &self.assumed));
        let facts = way.progress.facts.keys().map(with_fact).collect();
        let Progress { pointer, mut stmts, .. } = way.progress;
        push_move(&mut stmts, pointer.clone(), at);
        let mut assumed = Vec::from_iter(self.assumed.clone());
        assumed.sort_unstable();
        let (body, needs, furthest) = (Block::new(stmts), self.needs, self.furthest);
        Some(Resolved { assumed, body, needs, furthest, shift: pointer, facts })
    }

    fn summary(&mut self, body: &Block) -> Option<Rc<Resolved>> {
        self.summaries.get(body, &(), |_| {
            let summary = Tracer::new(self.cx, self.summaries).summarise(body);
            Some(summary.filter(Resolved::is_small).map(Rc::new))
        })?
    }

    fn summarise(mut self, body: &Block) -> Option<Resolved> {
        let effects = body.effects();
        // A resolved stretch has no guards, and this body would be kept as it is.
        if effects.has_guards && !effects.moves {
            return None;
        }
        if let (Some(written), false) = (effects.writes.listed(), effects.moves) {
            let fact = |cell: &Offset| {
                (cell.clone(), body.leaves().get(cell).map_or(Fact::Unknown, Fact::Is))
            };
            let facts = written.iter().map(fact).collect();
            let (body, needs, shift) = (body.clone(), Clearance::NONE, Offset::HERE);
            return Some(Resolved { assumed: Vec::new(), body, needs, furthest: 0, shift, facts });
        }
        let first = self.resolve_all(body.stmts())?;
        match (effects.moves, first.assumed.is_empty()) {
            (false, _) => Some(Resolved { body: body.clone(), ..first }),
            (true, true) => Some(first),
            (true, false) => self.resolve_all(body.stmts()).or(Some(first)),
        }
    }

    /// Takes the first statement, and any that its ways need in order to meet. Changes nothing if it fails.
    fn attempt(&mut self, way: &mut Way, stmts: &[Stmt]) -> Option<usize> {
        self.steps_left = MAX_STEPS.get();
        if !stmts.first()?.has_blocks() {
            return self.advance(way, stmts, Ways::Together);
        }
        let assumption_count = self.history.len();
        let mut trial = way.branch();
        let count = self.advance(&mut trial, stmts, Ways::Together);
        let progress = trial.progress;
        match count {
            Some(_) => way.adopt(progress),
            None => self.retract_to(assumption_count),
        }
        count
    }

    fn retract_to(&mut self, count: usize) {
        for cell in self.history.drain(count..) {
            self.assumed.remove(&cell);
        }
    }

    /// Makes sure that the cell holds `wanted`, by an assumption if need be.
    fn require(&mut self, way: &Way, cell: &Offset, wanted: u64) -> Option<()> {
        let fact = way.fact(cell, &self.assumed);
        if fact != Fact::Is(wanted) {
            self.assumed.insert(cell.clone(), fact.start_for(self.cx.machine.ring, wanted)?);
            self.history.push(cell.clone());
        }
        Some(())
    }

    /// Returns how many statements it took.
    fn advance(&mut self, way: &mut Way, stmts: &[Stmt], ways: Ways) -> Option<usize> {
        self.steps_left = self.steps_left.checked_sub(1)?;
        let (stmt, at) = (stmts.first()?, stmts[0].at);
        self.cx.budget.spend(stmt.own_size())?;
        if let Some((gaps, rest)) = stmt.given_room() {
            return self.pass_given_room(way, gaps, rest, ways).map(|()| 1);
        }
        match &stmt.kind {
            _ if way.progress.pointer.is_unwieldy() => return None,
            Kind::Move(by) => {
                way.progress.pointer = way.place(by);
                self.reach(way, Clearance::NONE, 0)?;
            }
            Kind::Assign(assignment) => way.assign(assignment, at, &self.assumed),
            Kind::Write(value) => {
                let value = way.value(value, &self.assumed);
                way.progress.stmts.push(Kind::Write(value.into()).at(at));
            }
            Kind::Print(_) => way.progress.stmts.push(stmt.clone()),
            Kind::Read(_) | Kind::Visit(_) => {
                way.run_in_place(stmt.clone());
                stmt.each_write(|cell| way.learn(way.place(cell), Fact::Unknown));
            }
            Kind::If(test, body) => return self.block(way, test, body, stmts, ways),
            Kind::Loop(repeat @ Loop { tests_first: true, body, .. }) => {
                return self.block(way, &repeat.test(self.cx.machine), body, stmts, ways);
            }
            _ => return None,
        }
        Some(1)
    }

    /// Notes what some code needs, and how far it goes, from the way's pointer.
    fn reach(&mut self, way: &Way, needs: Clearance, furthest: i64) -> Option<()> {
        let pointer = &way.progress.pointer;
        self.needs.merge(needs.shifted(pointer));
        self.furthest = self.furthest.max(pointer.on(0).abs() + furthest);
        if self.cx.machine.is_near(self.furthest) { Some(()) } else { None }
    }

    /// The statements do not move, and take none of the steps allowed to the one that holds them.
    fn pass_given_room(
        &mut self,
        way: &mut Way,
        gaps: Clearance,
        stmts: &[Stmt],
        ways: Ways,
    ) -> Option<()> {
        let is_large =
            || stmts.iter().map(Stmt::free_size).sum::<usize>() > MAX_FOLLOWED_SIZE.get();
        if stmts.iter().any(Stmt::moves) || (ways == Ways::Apart && is_large()) {
            return None;
        }
        self.reach(way, gaps, 0)?;
        let steps_left = self.steps_left + 1;
        for stmt in stmts.chunks(1) {
            self.steps_left = MAX_STEPS.get();
            self.advance(way, stmt, ways)?;
        }
        self.steps_left = steps_left;
        Some(())
    }

    /// The first statement is an if or a loop, with this test and body.
    fn block(
        &mut self,
        way: &mut Way,
        test: &Expr,
        body: &Block,
        stmts: &[Stmt],
        ways: Ways,
    ) -> Option<usize> {
        let value = way.value(test, &self.assumed);
        if value.is_zero() {
            return Some(1);
        }
        let summary = self.summary(body);
        if let Some(summary) = summary.as_ref().filter(|summary| summary.shift.is_here()) {
            // Both ways would get a copy.
            if ways == Ways::Apart && body.effects().free_size > MAX_FOLLOWED_SIZE.get() {
                return None;
            }
            self.cx.budget.spend(summary.size())?;
            self.reach(way, summary.needs, summary.furthest)?;
            return self.pass_balanced(way, &value, summary, &stmts[0]).map(|()| 1);
        }
        match (value.as_constant(), ways) {
            _ if is_walk_out(stmts) => return None,
            (Some(_), _) => self.enter(way, test, body, &stmts[0])?,
            (None, Ways::Apart) => self.require_zero(way, &value)?,
            (None, Ways::Together) => return self.split(way, test, body, stmts),
        }
        Some(1)
    }

    fn require_zero(&mut self, way: &Way, value: &Expr) -> Option<()> {
        let (cell, root) = value.root()?;
        self.require(way, cell, root)
    }

    /// Follows both outcomes of the first statement's test, until their pointers meet.
    fn split(&mut self, way: &mut Way, test: &Expr, body: &Block, stmts: &[Stmt]) -> Option<usize> {
        let value = way.value(test, &self.assumed);
        let (mut taken, mut skipped) = (way.branch(), way.branch());
        taken.pass(&value, &self.assumed);
        for (cell, root) in value.roots() {
            skipped.learn(cell.clone(), Fact::Is(root));
        }
        self.enter(&mut taken, test, body, &stmts[0])?;
        let (mut count, mut apart) = (1, 1);
        while taken.progress.pointer != skipped.progress.pointer {
            let rest = stmts.get(count..).filter(|_| apart < MAX_APART.get())?;
            self.advance(&mut taken, rest, Ways::Apart)?;
            self.advance(&mut skipped, rest, Ways::Apart)?;
            apart += usize::from(!rest[0].is_guard());
            count += 1;
        }
        let both = Way::join(value, taken, skipped, stmts[0].at, &self.assumed);
        way.adopt(both);
        Some(count)
    }

    /// Runs a block that moves the pointer, and for a loop goes on until its test is known or assumed to fail.
    fn enter(&mut self, way: &mut Way, test: &Expr, body: &Block, stmt: &Stmt) -> Option<()> {
        for _ in 0..MAX_ITERATIONS.get() {
            self.run_once(way, body, stmt.at)?;
            let value = way.value(test, &self.assumed);
            match value.as_constant() {
                _ if matches!(stmt.kind, Kind::If(..)) => return Some(()),
                Some(0) => return Some(()),
                Some(_) if body.effects().free_size <= MAX_FOLLOWED_SIZE.get() => {}
                Some(_) => return None,
                None => return self.require_zero(way, &value),
            }
        }
        None
    }

    fn run_once(&mut self, way: &mut Way, body: &Block, at: Pos) -> Option<()> {
        if body.effects().free_size <= MAX_FOLLOWED_SIZE.get() {
            let mut rest = body.stmts();
            while !rest.is_empty() {
                rest = &rest[self.advance(way, rest, Ways::Together)?..];
            }
            return Some(());
        }
        let summary = self.summary(body)?;
        self.cx.budget.spend(summary.size())?;
        self.reach(way, summary.needs, summary.furthest)?;
        for (cell, value) in &summary.assumed {
            self.require(way, &way.place(cell), *value)?;
        }
        for (cell, effect) in &summary.facts {
            let cell = way.place(cell);
            let before = way.fact(&cell, &self.assumed);
            way.learn(cell.clone(), before.then(self.cx.machine.ring, *effect));
        }
        // A block of its own keeps a large body from being copied into each level around it.
        let run = Kind::If(Expr::constant(self.cx.machine.ring, 1).into(), summary.balanced_body())
            .at(at);
        way.run_in_place(run);
        way.progress.pointer = way.place(&summary.shift);
        Some(())
    }

    /// Goes past an if or a loop whose body brings the pointer back. `value` is its test.
    fn pass_balanced(
        &mut self,
        way: &mut Way,
        value: &Expr,
        summary: &Resolved,
        stmt: &Stmt,
    ) -> Option<()> {
        let ring = self.cx.machine.ring;
        // Inside, the tested cell is known not to end the loop. Nothing more may be assumed of it.
        let tested = match &stmt.kind {
            Kind::Loop(repeat) => Some((way.place(&repeat.cell), repeat.exit_value)),
            _ => value.root().map(|(cell, root)| (cell.clone(), root)),
        };
        let holds = |way: &Way, assumed: &Assumptions, (cell, wanted): &(Offset, u64)| {
            let (cell, wanted) = (way.place(cell), Fact::Is(*wanted));
            match &tested {
                Some((tested, root)) if *tested == cell => {
                    way.fact(&cell, assumed).without(*root) == wanted
                }
                _ => way.fact(&cell, assumed) == wanted,
            }
        };
        for assumption @ (cell, wanted) in &summary.assumed {
            let cell = way.place(cell);
            if !holds(way, &self.assumed, assumption) {
                self.require(way, &cell, *wanted)
                    .filter(|()| !value.reads(|read| *read == cell))?;
            }
        }
        let kind = match &stmt.kind {
            Kind::Loop(repeat)
                if summary.facts.contains(&(repeat.cell.clone(), Fact::Is(repeat.exit_value))) =>
            {
                Kind::If(repeat.test(self.cx.machine).into(), summary.body.clone())
            }
            _ => stmt.map_blocks(|_| Some(summary.body.clone()))?.kind,
        };
        let repeats = matches!(kind, Kind::Loop(_));
        way.run_in_place(kind.at(stmt.at));

        for (cell, effect) in &summary.facts {
            let cell = way.place(cell);
            let before = way.fact(&cell, &self.assumed);
            let after_a_run = |fact: &Fact| Some(fact.meet(ring, fact.then(ring, *effect)));
            let fact =
                if repeats { fixed_point(before, after_a_run)? } else { after_a_run(&before)? };
            way.learn(cell, fact);
        }
        if repeats
            && !summary.assumed.iter().all(|assumption| holds(way, &self.assumed, assumption))
        {
            return None;
        }
        if let Some((cell, root)) = tested
            && (repeats || summary.facts.contains(&(&cell - &way.progress.pointer, Fact::Is(root))))
        {
            way.learn(cell, Fact::Is(root));
        }
        Some(())
    }
}

/// Whether the first statement is a loop whose stride the next one takes back. It then walks along an array, and the
/// guess that it ends at once would be wrong for good.
fn is_walk_out(stmts: &[Stmt]) -> bool {
    let stride_of = |stmt: &Stmt| if let Kind::Loop(it) = &stmt.kind { it.stride() } else { None };
    let next =
        stmts[1..].iter().take(MAX_BEFORE_WALK_BACK).find(|it| super::branches_by_moving(it));
    stride_of(&stmts[0]).is_some_and(|out| next.and_then(stride_of) == Some(-&out))
}

impl Resolved {
    fn size(&self) -> usize {
        self.facts.len() + self.assumed.len()
    }

    fn is_small(&self) -> bool {
        self.size() <= MAX_CELLS.get() && !self.facts.iter().any(|(cell, _)| cell.is_unwieldy())
    }

    /// Returns the body without its last move.
    fn balanced_body(&self) -> Block {
        match self.body.stmts().split_last() {
            Some((_, rest)) if !self.shift.is_here() => Block::new(rest.to_vec()),
            _ => self.body.clone(),
        }
    }
}
