//! Jumps straight to the link that a counter selects, in a chain of nested tests.
//!
//! ```text
//! if [0] { a; if [0] { b; if [0] { c } } }      where a and b take 4 from [0], and do more only if that leaves 0
//! →   if [0] { v1 = [0]; do while v1 { switch v1 { case 4: a; … case 8: [0] = [0] - 4; b; … otherwise: … c } } }
//! ```
//! This is how an emulated processor finds its next block. Each link is kept as it is, however it moves, and ends by
//! naming the next link if the test after it passes. So only the way in needs to be proved.
//!
//! Sound because each link is run here on a counter that is not its own, with its other cells taken to be scratch. It must
//! add a constant to the counter, and leave the scratch and the pointer as they were. The scratch is tested on the way in,
//! and if it is not blank the chain starts at its first link.

mod path;
mod threading;

use std::cell::Cell;
use std::collections::BTreeSet;

use crate::analysis::symbolic::Interpreter;
use crate::ir::{
    Assignment, Block, Clearance, Expr, Guard, Kind, Loop, Offset, Program, Stmt, Switch,
};
use crate::opt::context::Context;
use crate::opt::rewrite::Rewriter;
use crate::opt::rules::speculate::Assumed;
use crate::tuning::Threshold;
use path::Path;

/// Testing fewer in turn is as quick as a jump.
const MIN_LINKS: Threshold = Threshold::new(6, 1..=2);
const MAX_LINKS: Threshold = Threshold::new(256, 2..=4);
/// The steps in which a link must have been passed over.
const MAX_STEPS: usize = 48;
const MAX_SCRATCH: usize = 8;

pub fn run(cx: &Context, program: &Program) -> Option<Program> {
    let mut locals = program.locals;
    let (state, is_used) = (locals.take()?, Cell::new(false));
    let rule = |rewriter: &Rewriter, stmts: &[Stmt]| {
        let mut out = Vec::with_capacity(stmts.len());
        for stmt in stmts {
            out.push(match Chain::of(cx, stmt) {
                Some(chain) => {
                    is_used.set(true);
                    stmt.map_blocks(|_| chain.as_switch(rewriter, &state))?
                }
                None if is_tall(stmt) => rewriter.inside(stmt)?,
                None => stmt.clone(),
            });
        }
        Some(out)
    };
    let mut body = Rewriter::new(cx, &rule).stmts(&program.body).filter(|_| is_used.get())?;
    if cx.switches.is_on("threading") {
        body = threading::thread(cx, &body, &state)?;
    }
    Some(Program { locals, ..program.with_body(body) })
}

/// Whether it has blocks as deeply nested as those of a chain.
fn is_tall(stmt: &Stmt) -> bool {
    stmt.blocks().any(|body| body.effects().height >= MIN_LINKS.get())
}

struct Chain<'a> {
    test: &'a Expr,
    counter: &'a Offset,
    links: Vec<Link<'a>>,
    /// What follows the last link.
    rest: Link<'a>,
    scratch: BTreeSet<Offset>,
    room: Clearance,
}

#[derive(Clone, Copy)]
struct Link<'a> {
    stmts: &'a [Stmt],
    /// The value that the counter must have at the start of the chain to select it.
    case: u64,
    /// What the links before it add to the counter, and to the numbering of steps.
    added: u64,
    renumbering: i32,
}

/// Splits a block into a link and the block of the test after it.
fn split_link<'a>(stmts: &'a [Stmt], test: &Expr) -> Option<(&'a [Stmt], &'a Block)> {
    let only_renumbers = |stmt: &Stmt| stmt.as_guard().is_some_and(|it| it.steps.is_empty());
    let last = stmts.iter().rposition(|stmt| !only_renumbers(stmt))?;
    let Kind::If(own_test, next) = &stmts[last].kind else { return None };
    let link = &stmts[..last];
    (**own_test == *test && link.iter().any(Stmt::has_blocks)).then_some((link, next))
}

impl<'a> Chain<'a> {
    fn of(cx: &Context, stmt: &'a Stmt) -> Option<Self> {
        let Kind::If(test, body) = &stmt.kind else { return None };
        let (ring, (counter, _)) = (test.ring, test.root()?);
        let rest = Link { stmts: body.stmts(), case: 0, added: 0, renumbering: 0 };
        let (links, scratch) = Default::default();
        let mut chain = Self { test, counter, links, rest, scratch, room: Clearance::NONE };
        // Two values must be left over, to name what follows the links and the end.
        let most = (MAX_LINKS.get() as u64).min(ring.max() - 1) as usize;
        while chain.links.len() < most && chain.add_link(cx).is_some() {}
        (chain.links.len() >= MIN_LINKS.get()).then_some(chain)
    }

    fn add_link(&mut self, cx: &Context) -> Option<()> {
        let ring = self.test.ring;
        let (stmts, next) = split_link(self.rest.stmts, self.test)?;
        cx.budget.spend(MAX_STEPS / 4)?;
        let memory = Path::past(cx.machine, self.counter, self.rest.added);
        let mut run = Interpreter { ring, memory, steps_left: MAX_STEPS };
        run.run(stmts).and_then(|()| run.require(self.test, false)).ok()?;
        let (path, effect) = (&run.memory, run.memory.effect()?);
        let [(_, case)] = path.exclusions[..] else { return None };
        let added = effect.change(ring, self.counter).as_constant()?;
        let leaves_no_trace =
            path.pointer.is_here() && effect.iter().all(|it| it.0 == self.counter);
        if !leaves_no_trace || self.links.iter().any(|link| link.case == case) {
            return None;
        }
        let scratch = path.pinned().map(|(cell, _)| cell.clone());
        let scratch = BTreeSet::from_iter(scratch.chain(self.scratch.iter().cloned()));
        if scratch.len() > MAX_SCRATCH {
            return None;
        }

        self.scratch = scratch;
        self.room.merge(path.room);
        self.links.push(Link { stmts, case, ..self.rest });
        let renumbering = self.rest.renumbering + Guard::left_by(stmts).renumbering;
        self.rest = Link { stmts: next.stmts(), case: 0, added, renumbering };
        Some(())
    }

    /// Returns the block that replaces that of the first test.
    fn as_switch(&self, rewriter: &Rewriter, state: &Offset) -> Option<Block> {
        let (ring, machine) = (self.test.ring, rewriter.cx.machine);
        let at = self.links[0].stmts[0].at;
        let mut unused = (0..).filter(|value| self.links.iter().all(|link| link.case != *value));
        let (end, rest) = (unused.next()?, Link { case: unused.next()?, ..self.rest });
        let go_to = |value: Expr| Kind::Assign(Assignment::of(state.clone(), value)).at(at);
        let add = |amount: u64, out: &mut Vec<Stmt>| {
            if amount != 0 {
                out.push(Kind::addition(ring, self.counter, amount).at(at));
            }
        };

        // From one case to the next, the counter is as it would have been at the start of the chain.
        let block_of = |link: &Link, next: Option<&Link>| {
            let mut stmts = Vec::new();
            add(link.added, &mut stmts);
            Guard::renumbering_by(link.renumbering).push_to(&mut stmts, at);
            stmts.extend(rewriter.stmts(link.stmts)?);
            Guard::left_by(&stmts).undone().push_to(&mut stmts, at);
            stmts.push(go_to(Expr::constant(ring, end)));
            if let Some(next) = next {
                let mut going_on = vec![go_to(Expr::constant(ring, next.case))];
                add(ring.neg(next.added), &mut going_on);
                stmts.push(Kind::when(self.test.clone(), going_on).at(at));
            }
            Some(Block::new(stmts))
        };
        let mut cases = Vec::with_capacity(self.links.len());
        for (link, next) in self.links.iter().zip(self.links[1..].iter().chain([&rest])) {
            cases.push((link.case, block_of(link, Some(next))?));
        }
        let otherwise = block_of(&rest, None)?;
        let switch = Switch { value: Expr::cell(ring, state), cases, otherwise };
        let body = Block::new(vec![Kind::Switch(switch.into()).at(at)]);

        let is_dirty = |cell| Expr::cell(ring, cell).differing_from(machine.exit_value);
        let assumed =
            Assumed { zeros: self.scratch.iter().map(is_dirty).collect(), room: self.room };
        let from_the_start = vec![go_to(Expr::constant(ring, self.links[0].case))];
        let repeat = Loop { cell: state.clone(), exit_value: end, tests_first: false, body };
        Some(Block::new(vec![
            go_to(Expr::cell(ring, self.counter)),
            Kind::when(assumed.doubt(machine), from_the_start).at(at),
            Kind::Loop(repeat).at(at),
        ]))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    fn chain(link: &str) -> String {
        let links = format!("[{link}").repeat(8);
        ir_after("chains", "b", &format!(",[>],{links}[-]{}", "]".repeat(8)))
    }

    #[test]
    fn links_that_walk_become_cases() {
        let ir = chain("-->+<[>-]>[->>[>].[<]]<<");
        assert!(ir.contains("if any([1], [2]) {; v1 = 2; }"), "{ir}");
        assert!(ir.contains("case 14:; [0] = [0] - 12"), "{ir}");
    }

    #[test]
    fn a_chain_that_is_entered_again_at_once_is_not_left() {
        let links = "[->+<[>-]>[-<<<,>,>>>]<<".repeat(8);
        let source = format!(",[>],>,[<[->>+<<]>[-]>{links}[-]{}<]", "]".repeat(8));
        let ir = ir_after("chains", "b", &source);
        assert!(ir.contains("[-2] = 0, [-1] = 0, [0] = [-2], v1 = [-2]"), "{ir}");
    }

    #[test]
    fn links_that_leave_a_trace_do_not() {
        assert!(!chain("-->+<[>-]>[->>[>].[<]]<<<+>").contains("switch"));
    }
}
