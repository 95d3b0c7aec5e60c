//! The IR that the optimiser works on: nested statements over cells at constant displacements
//! from the pointer. Each statement keeps the position of the command it came from; in a block that
//! stands in several places, that of the first.

mod assignment;
mod block;
mod effects;
mod expr;
mod functions;
mod guard;
mod known;
mod locals;
mod memo;
mod offset;
mod print;
mod repeats;
mod translate;
mod visit;
mod walk;
mod walls;

use std::rc::Rc;

pub use assignment::{Assignment, Interner};
pub use block::{Block, Counts, walk, walk_at_home, walk_usual};
pub use effects::{CellSet, Effects, Reach};
pub use expr::{Atom, Expr, Term};
pub use functions::{Call, Function};
pub use guard::{Guard, Numbering, Step, StepCounter};
pub use known::Known;
pub use locals::{LocalSet, Locals};
pub use memo::Memo;
pub use offset::{Axis, Extent, Offset};
pub use repeats::Repeats;
pub use translate::{Detail, translate, translate_abridged};
pub use visit::Visit;
pub use walk::Walk;
pub use walls::{Clearance, Gap, Wall, without_guards};

use crate::machine::{Machine, Ring};
use crate::source::Pos;

#[derive(Clone)]
pub struct Program {
    pub machine: Machine,
    pub body: Vec<Stmt>,
    /// This is empty unless there are walls.
    pub numbering: Rc<Numbering>,
    pub locals: Locals,
}

impl Program {
    pub fn with_body(&self, body: Vec<Stmt>) -> Program {
        Program { body, numbering: self.numbering.clone(), ..*self }
    }
}

#[derive(Clone, PartialEq, Eq)]
pub struct Stmt {
    pub kind: Kind,
    pub at: Pos,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Kind {
    Assign(Assignment),
    Move(Offset),
    /// Makes the move as many times as the value says.
    IndexedMove(Offset, Rc<Expr>),
    /// A move on a circle. It may come to any cell, so nothing that is known outlasts it.
    Round(i64),
    /// Selects the axis this many further on.
    Turn(Axis),
    /// Goes into the tape of the pointer's cell.
    Enter,
    /// Goes to the parent tape, adding the change in this tape's count to the cell there.
    Leave,
    /// Leaves the first tape and enters it again, having seen only its count. This is not among the statement's
    /// blocks, as it names none of that tape's cells. It may change [`Offset::temporary`], and no other local.
    Excursion(Block),
    /// Its body is not among the statement's blocks either. A program that has visits changes level in no other way.
    Visit(Visit),
    Read(Offset),
    Write(Rc<Expr>),
    /// Constant output, as [`Machine::show`] gives it.
    Print(Vec<u8>),
    Guard(Guard),
    Check(Rc<Check>),
    /// The source has its pointer on this cell.
    Inspect(Inspection, Offset),
    /// Runs the block if the value is not zero.
    If(Rc<Expr>, Block),
    Switch(Rc<Switch>),
    Loop(Loop),
}

/// Runs the block of the case that has the value, or else `otherwise`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Switch {
    pub value: Expr,
    pub cases: Vec<(u64, Block)>,
    pub otherwise: Block,
}

/// Repeats `body` until `cell` holds `exit_value`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Loop {
    pub cell: Offset,
    pub exit_value: u64,
    /// False if the body runs once before the first test.
    pub tests_first: bool,
    pub body: Block,
}

/// Stops with an error unless each of `count` commands keeps a cell in its range.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Check {
    /// How many of them can.
    pub headroom: Expr,
    pub count: u64,
    /// Whether they all stand at `at`, and not side by side from there.
    pub is_counted: bool,
    pub at: Pos,
}

/// A look at the machine, for which all memory must be up to date.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Inspection {
    Position,
    Cell,
    Trace,
    Dump,
}

impl Kind {
    pub fn at(self, at: Pos) -> Stmt {
        Stmt { kind: self, at }
    }

    /// See [`Expr::shifted`]. Its blocks, and a plain move, stay as they are.
    pub fn shifted(self, shift: &Offset, turn: Axis) -> Kind {
        let place = |cell: &Offset| &cell.turned(turn) + shift;
        match self {
            _ if shift.is_here() && turn == 0 => self,
            Kind::Assign(assignment) => Kind::Assign(assignment.shifted(shift, turn)),
            Kind::Write(value) => Kind::Write(value.shifted(shift, turn).into()),
            Kind::IndexedMove(by, times) => {
                Kind::IndexedMove(by.turned(turn), times.shifted(shift, turn).into())
            }
            Kind::Check(check) => Kind::Check(
                Check { headroom: check.headroom.shifted(shift, turn), ..*check }.into(),
            ),
            Kind::Read(cell) => Kind::Read(place(&cell)),
            Kind::Visit(visit) => Kind::Visit(Visit { holder: place(&visit.holder), ..visit }),
            Kind::Inspect(what, cell) => Kind::Inspect(what, place(&cell)),
            Kind::Guard(guard) => Kind::Guard(guard.shifted(shift)),
            Kind::If(test, body) => Kind::If(test.shifted(shift, turn).into(), body),
            Kind::Switch(switch) => {
                let value = switch.value.shifted(shift, turn);
                Kind::Switch(Switch { value, ..Rc::unwrap_or_clone(switch) }.into())
            }
            Kind::Loop(repeat) => Kind::Loop(Loop { cell: place(&repeat.cell), ..repeat }),
            Kind::Print(_)
            | Kind::Excursion(_)
            | Kind::Move(_)
            | Kind::Round(_)
            | Kind::Turn(_)
            | Kind::Enter
            | Kind::Leave => self,
        }
    }

    /// Gives a new name to each cell that it reads or writes itself. Different cells must get different names.
    pub fn renamed(self, name: &impl Fn(&Offset) -> Offset) -> Kind {
        let renamed =
            |value: &Expr| value.substitute(|cell| Some(Expr::cell(value.ring, &name(cell))));
        match self {
            Kind::Assign(assignment) => {
                Kind::Assign(assignment.iter().map(|(cell, x)| (name(cell), renamed(x))).collect())
            }
            Kind::Write(value) => Kind::Write(renamed(&value).into()),
            Kind::IndexedMove(by, times) => Kind::IndexedMove(by, renamed(&times).into()),
            Kind::Check(check) => {
                Kind::Check(Check { headroom: renamed(&check.headroom), ..*check }.into())
            }
            Kind::Read(cell) => Kind::Read(name(&cell)),
            Kind::Visit(visit) => Kind::Visit(Visit { holder: name(&visit.holder), ..visit }),
            Kind::Inspect(what, cell) => Kind::Inspect(what, name(&cell)),
            Kind::If(test, body) => Kind::If(renamed(&test).into(), body),
            Kind::Switch(switch) => Kind::Switch(
                Switch { value: renamed(&switch.value), ..Rc::unwrap_or_clone(switch) }.into(),
            ),
            Kind::Loop(repeat) => Kind::Loop(Loop { cell: name(&repeat.cell), ..repeat }),
            Kind::Print(_)
            | Kind::Guard(_)
            | Kind::Excursion(_)
            | Kind::Move(_)
            | Kind::Round(_)
            | Kind::Turn(_)
            | Kind::Enter
            | Kind::Leave => self,
        }
    }

    pub fn addition(ring: Ring, cell: &Offset, amount: u64) -> Kind {
        Kind::Assign(Assignment::of(cell.clone(), Expr::cell(ring, cell).plus_constant(amount)))
    }

    /// Keeps a value in [`Offset::temporary`].
    pub fn keep(value: Expr) -> Kind {
        Kind::Assign(Assignment::of(Offset::temporary(), value))
    }

    pub fn when(test: Expr, body: Vec<Stmt>) -> Kind {
        Kind::If(test.into(), Block::new(body))
    }

    /// The statements as one. Folding takes them out again.
    pub fn always(ring: Ring, body: Vec<Stmt>) -> Kind {
        Kind::when(Expr::constant(ring, 1), body)
    }

    /// Runs `quick` if `doubt` is zero, as it nearly always is. The fallback does the same work without that assumption.
    pub fn speculation(doubt: Expr, quick: Block, fallback: Block) -> Kind {
        debug_assert!(fallback.is_fallback());
        Kind::either(doubt, fallback, quick)
    }

    /// Runs `then` if the test is not zero, and `otherwise` if it is.
    pub fn either(test: Expr, then: Block, otherwise: Block) -> Kind {
        match (then.is_empty(), otherwise.is_empty()) {
            (_, true) => Kind::If(test.into(), then),
            (true, _) => Kind::If(test.zero().into(), otherwise),
            _ => Kind::Switch(
                Switch { value: test, cases: vec![(0, otherwise)], otherwise: then }.into(),
            ),
        }
    }
}

impl Stmt {
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let (cases, last) = match &self.kind {
            Kind::If(_, body) | Kind::Loop(Loop { body, .. }) => (&[][..], Some(body)),
            Kind::Switch(switch) => (&switch.cases[..], Some(&switch.otherwise)),
            _ => (&[][..], None),
        };
        cases.iter().map(|case| &case.1).chain(last)
    }

    pub fn as_phrase(&self) -> Option<&Block> {
        match &self.kind {
            Kind::If(_, body) if body.is_phrase() => Some(body),
            _ => None,
        }
    }

    pub fn is_speculation(&self) -> bool {
        self.blocks().any(Block::is_fallback)
    }

    /// The block that it runs in other tapes.
    pub fn away(&self) -> Option<&Block> {
        match &self.kind {
            Kind::Excursion(away) | Kind::Visit(Visit { body: away, .. }) => Some(away),
            _ => None,
        }
    }

    pub fn has_blocks(&self) -> bool {
        matches!(self.kind, Kind::If(..) | Kind::Switch(_) | Kind::Loop(_))
    }

    /// Returns `None` as soon as `map` does.
    pub fn map_blocks(&self, mut map: impl FnMut(&Block) -> Option<Block>) -> Option<Stmt> {
        let kind = match &self.kind {
            Kind::If(test, body) => Kind::If(test.clone(), map(body)?),
            Kind::Loop(repeat) => Kind::Loop(repeat.with_body(map(&repeat.body)?)),
            Kind::Switch(switch) => {
                let mut cases = Vec::with_capacity(switch.cases.len());
                for (value, body) in &switch.cases {
                    cases.push((*value, map(body)?));
                }
                let otherwise = map(&switch.otherwise)?;
                Kind::Switch(Switch { value: switch.value.clone(), cases, otherwise }.into())
            }
            simple => simple.clone(),
        };
        Some(kind.at(self.at))
    }
}

/// Adds a move, unless it goes nowhere.
pub fn push_move(out: &mut Vec<Stmt>, by: Offset, at: Pos) {
    if !by.is_here() {
        out.push(Kind::Move(by).at(at));
    }
}

/// If the statements begin with a *look up*, its length: they leave for the parent, do something there without
/// moving on, and enter the same tape again.
pub fn look_up_length(stmts: &[Stmt]) -> Option<usize> {
    let (Kind::Leave, rest) = (&stmts.first()?.kind, &stmts[1..]) else { return None };
    let mut moved = Offset::HERE;
    for (i, stmt) in rest.iter().enumerate() {
        match &stmt.kind {
            Kind::Enter => return moved.is_here().then_some(i + 2),
            Kind::Move(by) => moved = &moved + by,
            _ if stmt.moves() => break,
            _ => {}
        }
    }
    None
}

impl Switch {
    pub fn block_for(&self, value: u64) -> &Block {
        self.cases.iter().find(|case| case.0 == value).map_or(&self.otherwise, |case| &case.1)
    }

    pub fn as_pair(&self) -> Option<[&Block; 2]> {
        let [(_, block)] = self.cases.as_slice() else { return None };
        Some([block, &self.otherwise])
    }

    /// If it is a speculation, the block that runs where the assumption holds.
    pub fn quick_way(&self) -> Option<&Block> {
        let [(0, quick)] = self.cases.as_slice() else { return None };
        self.otherwise.is_fallback().then_some(quick)
    }

    /// The arguments of [`Kind::either`], if it has one case.
    pub fn as_either(&self) -> Option<(Expr, &Block, &Block)> {
        let [(value, block)] = self.cases.as_slice() else { return None };
        Some((self.value.differing_from(*value), &self.otherwise, block))
    }
}

impl Loop {
    /// Returns a value that is zero when the loop ends.
    pub fn test(&self, machine: &Machine) -> Expr {
        Expr::cell(machine.ring, &self.cell).differing_from(self.exit_value)
    }

    pub fn with_body(&self, body: Block) -> Loop {
        Loop { body, cell: self.cell.clone(), ..*self }
    }

    /// Returns statements that do so many iterations at once, if all the body's assignments add constants.
    pub fn scaled_body(&self, iterations: Expr, at: Pos) -> Vec<Stmt> {
        let kept = Expr::kept(iterations.ring);
        let mut stmts = vec![Kind::keep(iterations).at(at)];
        for stmt in self.body.stmts() {
            stmts.push(match &stmt.kind {
                Kind::Assign(additions) => Kind::Assign(additions.repeated(&kept)).at(stmt.at),
                _ => stmt.clone(),
            });
        }
        stmts
    }

    /// How far each iteration moves, if that is always the same.
    pub fn stride(&self) -> Option<Offset> {
        let mut stride = Offset::HERE;
        for stmt in self.body.stmts().iter().filter(|stmt| stmt.moves()) {
            let Kind::Move(by) = &stmt.kind else { return None };
            stride = &stride + by;
        }
        Some(stride)
    }

    /// Whether every iteration moves the pointer by the same stride, and that is not zero.
    pub fn is_plain_walk(&self) -> bool {
        self.stride().is_some_and(|stride| !stride.is_here())
    }

    /// The stride of a loop that does nothing but move.
    pub fn as_scan(&self) -> Option<&Offset> {
        match self.body.stmts() {
            [Stmt { kind: Kind::Move(stride), .. }] if self.tests_first => Some(stride),
            _ => None,
        }
    }
}
