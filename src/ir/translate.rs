//! Turns commands into statements.

use std::collections::BTreeMap;

use super::{
    Assignment, Block, Expr, Function, Inspection, Kind, Loop, Offset, Program, Step, Stmt,
    loop_test,
};
use crate::dialect::{Command, Control, Token};
use crate::machine::Machine;
use crate::source::Pos;
use crate::tuning::Threshold;

const CELLS_PER_ASSIGNMENT: Threshold = Threshold::new(8, 1..=3);

/// How much of the source's shape to keep.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// A run of additions and steps along one axis becomes an assignment and a move.
    Runs,
    Commands,
    /// Each command is followed by a report.
    Traced,
}

/// `tokens` must be properly nested.
pub fn translate(machine: Machine, tokens: &[Token], detail: Detail) -> Program {
    let mut body = Vec::new();
    let mut outer: Vec<(Pos, Vec<Stmt>)> = Vec::new();
    let mut done = 0;
    for run in
        tokens.chunk_by(|a, b| detail == Detail::Runs && merges(&machine, a.command, b.command))
    {
        let Token { command, at } = run[0];
        let report = (detail == Detail::Traced).then(|| Kind::Inspect(Inspection::Trace).at(at));
        match command {
            Command::Open(_) => {
                body.extend(report);
                outer.push((at, std::mem::take(&mut body)));
            }
            Command::Close(bracket) => {
                body.extend(report);
                let (opened_at, before) = outer.pop().unwrap_or_default();
                let inside = Block::new(&machine, std::mem::replace(&mut body, before));
                body.push(control(&machine, bracket.control, inside).at(opened_at));
            }
            Command::Add(_) | Command::Step { axis: 0, .. }
                if detail == Detail::Runs && machine.grid.is_none() =>
            {
                body.extend(stretch(&machine, run).map(|kind| kind.at(at)));
            }
            _ => {
                body.extend(guard(&machine, run));
                body.push(action(&machine, run).at(at));
                body.extend(
                    report.filter(|_| tokens.get(done + 1).is_none_or(|next| next.at != at)),
                );
            }
        }
        done += run.len();
    }
    if machine.final_newline {
        body.push(Kind::Print(b"\n".into()).at(tokens.last().map_or(Pos(0), |token| token.at)));
    }
    Program { machine, body }
}

fn merges(machine: &Machine, a: Command, b: Command) -> bool {
    match (a, b) {
        (Command::Add(_), Command::Step { axis: 0, .. })
        | (Command::Step { axis: 0, .. }, Command::Add(_)) => machine.grid.is_none(),
        (Command::Add(_), Command::Add(_)) | (Command::Turn(_), Command::Turn(_)) => true,
        (Command::Step { axis: a, .. }, Command::Step { axis: b, .. }) => a == b,
        _ => false,
    }
}

fn amount(token: &Token) -> i32 {
    match token.command {
        Command::Add(by) | Command::Turn(by) | Command::Step { by, .. } => by.into(),
        _ => 0,
    }
}

/// Adding up a long stretch here spares every pass a statement for each command.
fn stretch(machine: &Machine, run: &[Token]) -> impl Iterator<Item = Kind> {
    let ring = machine.ring;
    let mut sums: BTreeMap<i32, i64> = BTreeMap::new();
    let mut distance = 0;
    for token in run {
        match token.command {
            Command::Add(amount) => *sums.entry(distance).or_default() += i64::from(amount),
            _ => distance += amount(token),
        }
    }
    let mut additions = sums
        .into_iter()
        .map(move |(distance, sum)| {
            let cell = Offset::along(0, distance);
            let value = Expr::cell(ring, &cell).plus_constant(ring.element(sum));
            (cell, value)
        })
        .peekable();
    let assignments = std::iter::from_fn(move || {
        additions.peek()?;
        Some(Kind::Assign(additions.by_ref().take(CELLS_PER_ASSIGNMENT.get()).collect()))
    });
    assignments.chain((distance != 0).then(|| Kind::Move(Offset::along(0, distance))))
}

fn control(machine: &Machine, control: Control, body: Block) -> Kind {
    match control {
        Control::If => Kind::If(Box::new(loop_test(machine, &Offset::HERE)), body),
        _ => {
            Kind::Loop(Loop { cell: Offset::HERE, tests_first: control != Control::DoWhile, body })
        }
    }
}

/// On a grid every single step counts, even one that the next takes back.
fn guard(machine: &Machine, run: &[Token]) -> Option<Stmt> {
    let (Some(_), Command::Step { axis, .. }) = (machine.grid, run[0].command) else { return None };
    let mut to = [0, 0];
    let steps = run.iter().map(|token| {
        to[axis as usize] += amount(token);
        Step { to, at: token.at }
    });
    Some(Kind::Guard(steps.collect()).at(run[0].at))
}

fn action(machine: &Machine, run: &[Token]) -> Kind {
    let total: i32 = run.iter().map(amount).sum();
    let cell = || Expr::cell(machine.ring, &Offset::HERE);
    let half = || Expr::call(Function::Half, vec![cell()]);
    let set = |value| Kind::Assign(Assignment::of(Offset::HERE, value));
    match run[0].command {
        Command::Add(_) => set(cell().plus_constant(machine.ring.element(total.into()))),
        Command::Double => set(cell().scaled(2)),
        Command::Square => set(cell().times(&cell())),
        Command::Halve => set(half()),
        Command::Parity => set(cell().minus(&half().scaled(2))),
        Command::Step { axis, .. } => Kind::Move(Offset::along(axis.into(), total)),
        Command::Turn(_) => Kind::Turn(total),
        Command::Enter => Kind::Enter,
        Command::Leave => Kind::Leave,
        Command::Read => Kind::Read(Offset::HERE),
        Command::Write => Kind::Write(Box::new(cell())),
        Command::Newline => Kind::Print(b"\n".into()),
        Command::ShowPosition => Kind::Inspect(Inspection::Position),
        Command::ShowCell => Kind::Inspect(Inspection::Cell),
        Command::Open(_) | Command::Close(_) => unreachable!("brackets make blocks"),
    }
}
