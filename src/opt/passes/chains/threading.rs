//! Stays in a chain's loop when the next state is one of its own.
//!
//! ```text
//! while [1] { [2] = [0], [0] = 0; …; do while v1 { switch v1 { … } }; … }
//! →   while [1] { …; do while v1 { switch v1 { … }; if [1] == 16 and the scratch is blank { v1 = [0], … } }; … }
//! ```
//! An emulated processor leaves the chain after each block, and tests the upper digits of its next address only to come
//! back. The loops of the emulated program then become iterations of this one loop.
//!
//! Sound because the shortcut does what one path does: out of the chain, round a loop that encloses it, and in again. It
//! is taken just where all that was assumed on that path holds.

use super::path::Path;
use crate::analysis::BlockCache;
use crate::analysis::symbolic::{Interpreter, Stuck};
use crate::ir::{Block, Kind, Loop, Offset, Stmt};
use crate::machine::Machine;
use crate::opt::context::Context;

/// The levels of nesting that a path may leave, and the steps that it may take.
const MAX_LEVELS: usize = 32;
const MAX_STEPS: usize = 300;
/// The paths that are tried round one loop.
const MAX_ATTEMPTS: usize = 40;
const MAX_TESTS: usize = 20;

/// `state` is the local that every chain's loop tests.
pub fn thread(cx: &Context, stmts: &[Stmt], state: &Offset) -> Option<Vec<Stmt>> {
    Threader { cx, state, levels: Vec::new(), has_chains: cx.cache() }.stmts(stmts)
}

/// A statement that is being looked into, among its neighbours.
#[derive(Clone, Copy)]
struct Level<'a> {
    before: &'a [Stmt],
    stmt: &'a Stmt,
    /// The number of the block.
    block: usize,
    after: &'a [Stmt],
}

struct Threader<'a> {
    cx: &'a Context<'a>,
    state: &'a Offset,
    levels: Vec<Level<'a>>,
    has_chains: BlockCache<'a, bool>,
}

impl<'a> Threader<'a> {
    fn as_chain(&self, stmt: &'a Stmt) -> Option<&'a Loop> {
        let Kind::Loop(repeat) = &stmt.kind else { return None };
        (repeat.cell == *self.state).then_some(repeat)
    }

    fn has_chain(&self, body: &Block) -> bool {
        let is_or_has = |stmt: &Stmt| {
            matches!(&stmt.kind, Kind::Loop(it) if it.cell == *self.state)
                || stmt.blocks().any(|inner| self.has_chain(inner))
        };
        let search = |stmts: &[Stmt]| Some(stmts.iter().any(is_or_has));
        body.effects().height >= 2 && self.has_chains.get(body, &(), search) == Some(true)
    }

    /// A shortcut depends on where its chain stands, so each place of a shared block is gone into.
    fn stmts(&mut self, stmts: &'a [Stmt]) -> Option<Vec<Stmt>> {
        let mut out = self.cx.budget.read(stmts)?.to_vec();
        for (i, stmt) in stmts.iter().enumerate() {
            let level = Level { before: &stmts[..i], stmt, block: 0, after: &stmts[i + 1..] };
            let mut blocks = Vec::new();
            for (block, body) in stmt.blocks().enumerate() {
                self.levels.push(Level { block, ..level });
                let mut new = body.clone();
                if self.has_chain(body) {
                    new = body.with(self.stmts(body.stmts())?);
                } else if let Some(shortcut) = self.as_chain(stmt).and_then(|it| self.shortcut(it))
                {
                    new = Block::new([body.stmts(), &[shortcut.at(stmt.at)]].concat());
                }
                blocks.push(new);
                self.levels.pop();
            }
            let mut blocks = blocks.into_iter();
            out[i] = stmt.map_blocks(|_| blocks.next())?;
        }
        Some(out)
    }

    /// The last level is the chain's. This tries the loops around it, from the nearest.
    fn shortcut(&self, chain: &Loop) -> Option<Kind> {
        let nearest = self.levels.len().saturating_sub(MAX_LEVELS)..self.levels.len() - 1;
        let mut loops =
            nearest.rev().filter(|&i| matches!(self.levels[i].stmt.kind, Kind::Loop(_)));
        loops.find_map(|outer| self.shortcut_round(&self.levels[outer..], chain))
    }

    fn shortcut_round(&self, levels: &[Level], chain: &Loop) -> Option<Kind> {
        let (machine, mut choices) = (self.cx.machine, Vec::new());
        for _ in 0..MAX_ATTEMPTS {
            let memory = Path::choosing(machine, choices);
            let mut run = Interpreter { ring: machine.ring, memory, steps_left: MAX_STEPS };
            let is_back = go_round(machine, &mut run, levels).is_ok()
                && run.require(&chain.test(machine), false).is_ok()
                && run.memory.pointer.is_here();
            self.cx.budget.spend(1 + MAX_STEPS - run.steps_left)?;
            if is_back {
                let holds = run.memory.assumed(MAX_TESTS)?.doubt(machine).zero();
                let effect = Kind::Assign(run.memory.effect()?).at(levels[0].stmt.at);
                return Some(Kind::when(holds, vec![effect]));
            }
            // The next attempt goes the other way at the last test that has not yet gone both ways.
            choices = run.memory.choices;
            choices.truncate(choices.iter().rposition(|&is_zero| is_zero)?);
            choices.push(false);
        }
        None
    }
}

/// Goes from the end of the last level's block, round the first level's loop, to the start of that block.
fn go_round(machine: &Machine, run: &mut Interpreter<Path>, levels: &[Level]) -> Result<(), Stuck> {
    let [Level { stmt: Stmt { kind: Kind::Loop(outer), .. }, .. }, inner @ ..] = levels else {
        return Err(Stuck::Fails);
    };
    for level in inner.iter().rev() {
        if let Kind::Loop(repeat) = &level.stmt.kind {
            run.require(&repeat.test(machine), true)?;
        }
        run.run(level.after)?;
    }
    run.require(&outer.test(machine), false)?;
    for level in inner {
        run.run(level.before)?;
        match &level.stmt.kind {
            Kind::If(test, _) => run.require(test, false)?,
            Kind::Loop(repeat) if repeat.tests_first => {
                run.require(&repeat.test(machine), false)?
            }
            Kind::Switch(switch) => match switch.cases.get(level.block) {
                Some((case, _)) => run.require(&switch.value.differing_from(*case), true)?,
                None => {
                    for (case, _) in &switch.cases {
                        run.require(&switch.value.differing_from(*case), false)?;
                    }
                }
            },
            _ => {}
        }
    }
    Ok(())
}
