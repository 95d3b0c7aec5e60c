//! The form that the optimiser works on: nested statements over cells at constant displacements
//! from the pointer. Each statement keeps the position of the command it came from.

mod assignment;
mod effects;
mod expr;
mod known;
mod offset;
mod print;
mod translate;

use std::cell::{Cell, OnceCell};

pub use assignment::Assignment;
pub use effects::{CellSet, Effects, Reach};
pub use expr::{Atom, Call, Expr, Function, Term};
pub use known::Known;
pub use offset::{Axis, Extent, Offset};
pub use translate::{Detail, translate};

use crate::machine::Machine;
use crate::source::Pos;

#[derive(Clone)]
pub struct Program {
    pub machine: Machine,
    pub body: Vec<Stmt>,
}

#[derive(Clone)]
pub struct Stmt {
    pub kind: Kind,
    pub at: Pos,
}

#[derive(Clone)]
pub enum Kind {
    Assign(Assignment),
    Move(Offset),
    /// Selects the axis this many further on.
    Turn(Axis),
    /// Goes into the tape of the pointer's cell.
    Enter,
    /// Goes to the parent tape, adding the change in this tape's count to the cell there.
    Leave,
    /// Keeps a value for use on other levels, as [`Atom::Held`].
    Hold(Box<Expr>),
    Read(Offset),
    Write(Box<Expr>),
    /// Constant output, as [`Machine::show`] gives it.
    Print(Vec<u8>),
    /// Stops with an error at the first of these steps that is off the grid.
    Guard(Vec<Step>),
    Inspect(Inspection),
    /// Runs the block if the value is not zero.
    If(Box<Expr>, Block),
    Loop(Loop),
}

/// Repeats `body` until `cell` holds the machine's `stop`.
#[derive(Clone)]
pub struct Loop {
    pub cell: Offset,
    /// False if the body runs once before the first test.
    pub tests_first: bool,
    pub body: Block,
}

/// Where a step on the grid lands, relative to the pointer.
#[derive(Clone, Copy)]
pub struct Step {
    pub to: [i32; 2],
    pub at: Pos,
}

/// A look at the machine, for which the pointer and all memory must be up to date.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inspection {
    Position,
    Cell,
    Trace,
    Dump,
}

/// The body of a loop or an if, with a summary that spares passes from looking inside.
#[derive(Clone)]
pub struct Block(Box<Contents>);

#[derive(Clone)]
struct Contents {
    stmts: Vec<Stmt>,
    machine: Machine,
    /// These two are worked out when first asked for, as most passes look at few blocks.
    effects: OnceCell<Effects>,
    leaves: OnceCell<Known>,
    counts: Cell<Counts>,
}

/// What the rehearsal saw of a block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// Times that its statement was reached.
    pub reached: u32,
    /// Times that it then ran at least once, and at least four times.
    pub entered: u32,
    pub lasted: u32,
    /// Times that it ran.
    pub runs: u32,
}

impl Kind {
    pub fn at(self, at: Pos) -> Stmt {
        Stmt { kind: self, at }
    }

    pub fn when(machine: &Machine, test: Expr, body: Vec<Stmt>) -> Kind {
        Kind::If(Box::new(test), Block::new(machine, body))
    }
}

impl Stmt {
    pub fn block(&self) -> Option<&Block> {
        match &self.kind {
            Kind::If(_, body) | Kind::Loop(Loop { body, .. }) => Some(body),
            _ => None,
        }
    }

    /// Replaces the statements of its block, if it has one.
    pub fn map_block(self, machine: &Machine, map: impl FnOnce(Vec<Stmt>) -> Vec<Stmt>) -> Stmt {
        let map = |block: Block| Block::new(machine, map(block.into_stmts()));
        let kind = match self.kind {
            Kind::If(test, body) => Kind::If(test, map(body)),
            Kind::Loop(old) => Kind::Loop(Loop { body: map(old.body), ..old }),
            simple => simple,
        };
        kind.at(self.at)
    }
}

impl Loop {
    /// Zero when the loop ends.
    pub fn test(&self, machine: &Machine) -> Expr {
        loop_test(machine, &self.cell)
    }

    /// The stride of a loop that does nothing but move.
    pub fn as_scan(&self) -> Option<&Offset> {
        match self.body.stmts() {
            [Stmt { kind: Kind::Move(stride), .. }] if self.tests_first => Some(stride),
            _ => None,
        }
    }
}

fn loop_test(machine: &Machine, cell: &Offset) -> Expr {
    Expr::cell(machine.ring, cell).plus_constant(machine.ring.neg(machine.stop))
}

impl Block {
    pub fn new(machine: &Machine, mut stmts: Vec<Stmt>) -> Self {
        stmts.shrink_to_fit();
        let (effects, leaves, counts) = Default::default();
        Self(Box::new(Contents { stmts, machine: *machine, effects, leaves, counts }))
    }

    pub fn stmts(&self) -> &[Stmt] {
        &self.0.stmts
    }

    pub fn into_stmts(self) -> Vec<Stmt> {
        self.0.stmts
    }

    pub fn effects(&self) -> &Effects {
        self.0.effects.get_or_init(|| Effects::of(self.stmts()))
    }

    /// What holds at its end, whatever held at its start.
    pub fn leaves(&self) -> &Known {
        self.0.leaves.get_or_init(|| {
            let mut known = Known::default();
            self.stmts().iter().for_each(|stmt| known.step(&self.0.machine, stmt));
            known
        })
    }

    pub fn counts(&self) -> &Cell<Counts> {
        &self.0.counts
    }
}

/// Visits every statement, outer before inner, with the number of loops around it.
pub fn walk<'a>(stmts: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt, usize)) {
    fn descend<'a>(stmts: &'a [Stmt], depth: usize, visit: &mut impl FnMut(&'a Stmt, usize)) {
        for stmt in stmts {
            visit(stmt, depth);
            if let Some(block) = stmt.block() {
                descend(
                    block.stmts(),
                    depth + usize::from(matches!(stmt.kind, Kind::Loop(_))),
                    visit,
                );
            }
        }
    }
    descend(stmts, 0, visit);
}
