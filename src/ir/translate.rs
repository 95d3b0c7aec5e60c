//! Turns commands into statements.

use rustc_hash::FxHashMap;

use super::{
    Assignment, Block, Check, Clearance, Expr, Function, Gap, Inspection, Kind, Loop, Numbering,
    Offset, Program, Repeats, Step, Stmt, Wall,
};
use crate::dialect::{Command, Control, Token, singly};
use crate::machine::Machine;
use crate::source::Pos;
use crate::tuning::Threshold;

const CELLS_PER_ASSIGNMENT: Threshold = Threshold::new(8, 1..=3);

/// How much of the source's shape to keep.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// A run of additions and steps becomes a guard, an assignment and a move.
    Runs,
    Commands,
    /// Each command is followed by a report.
    Traced,
}

/// `tokens` must be properly nested. The statements of `repeats` get the positions of their originals.
pub fn translate(machine: Machine, tokens: &[Token], detail: Detail, repeats: &Repeats) -> Program {
    let mut body = Vec::new();
    let mut outer: Vec<(usize, i32, Vec<Stmt>)> = Vec::new();
    // With the number of its first command.
    let mut loops: FxHashMap<usize, (Kind, i32)> = FxHashMap::default();
    let (mut next, mut number) = (0, 0);
    while let Some(&Token { command, at, .. }) = tokens.get(next) {
        let mut last = next;
        match command {
            Command::Open(_) => {
                body.extend(report(detail, at));
                match repeats.original_of(next) {
                    Some((original, close)) => {
                        let (kind, first_number) = &loops[&original];
                        push_repeat(
                            &machine,
                            kind.clone().at(at),
                            number - first_number,
                            &mut body,
                        );
                        last = close;
                    }
                    None => outer.push((next, number, std::mem::take(&mut body))),
                }
            }
            Command::Close(bracket) => {
                body.extend(report(detail, at));
                let (opener, first_number, before) = outer.pop().unwrap_or_default();
                let inside = Block::new(std::mem::replace(&mut body, before));
                let kind = control(&machine, bracket.control, inside);
                loops.insert(opener, (kind.clone(), first_number));
                body.push(kind.at(tokens[opener].at));
            }
            _ if detail == Detail::Runs => {
                let joins = |pair: &&[Token]| merges(&machine, pair[0].command, pair[1].command);
                last += tokens[next..].windows(2).take_while(joins).count();
                run(&machine, &tokens[next..=last], number, &mut body);
            }
            _ => {
                // One character may be several commands, and is reported after the last.
                let ends_character = tokens.get(next + 1).is_none_or(|after| after.at != at);
                for (single, number) in singly(&tokens[next..=next]).zip(number..) {
                    checked_action(&machine, &[single], number, &mut body);
                    body.extend(report(detail, single.at).filter(|_| ends_character));
                }
            }
        }
        if machine.walls().is_some() {
            number += tokens[next..=last].iter().map(|token| i32::from(token.count)).sum::<i32>();
        }
        next = last + 1;
    }
    if machine.final_newline {
        body.push(Kind::Print(b"\n".into()).at(tokens.last().map_or(Pos(0), |token| token.at)));
    }
    let numbering = machine.walls().map(|_| Numbering::of(tokens)).unwrap_or_default();
    Program { machine, body, numbering: numbering.into() }
}

/// The loop stands so many commands after its original.
fn push_repeat(machine: &Machine, stmt: Stmt, commands: i32, out: &mut Vec<Stmt>) {
    match machine.walls().is_some() && stmt.has_inner_guards() {
        true => out.extend([
            Kind::Renumber(commands).at(stmt.at),
            stmt.clone(),
            Kind::Renumber(-commands).at(stmt.at),
        ]),
        false => out.push(stmt),
    }
}

fn report(detail: Detail, at: Pos) -> Option<Stmt> {
    (detail == Detail::Traced).then(|| Kind::Inspect(Inspection::Trace, Offset::HERE).at(at))
}

/// `number` is that of the first command.
fn run(machine: &Machine, tokens: &[Token], number: i32, out: &mut Vec<Stmt>) {
    let token @ Token { command, count, at } = tokens[0];
    match command {
        _ if is_stretchable(machine, command) => {
            out.extend(guard(machine, tokens, number));
            stretch(machine, tokens, out);
        }
        // A check counts in a cell.
        Command::Add(_) if machine.traps_overflow && u64::from(count) > machine.ring.max() => {
            let first = machine.ring.max() as u16;
            for done in (0..count).step_by(first.into()) {
                let part = Token {
                    count: first.min(count - done),
                    at: Pos(at.0 + u32::from(done)),
                    ..token
                };
                checked_action(machine, &[part], number, out);
            }
        }
        _ => checked_action(machine, tokens, number, out),
    }
}

fn checked_action(machine: &Machine, run: &[Token], number: i32, out: &mut Vec<Stmt>) {
    out.extend(guard(machine, run, number));
    out.extend(check(machine, run[0]));
    out.push(action(machine, run).at(run[0].at));
}

fn is_stretchable(machine: &Machine, command: Command) -> bool {
    machine.circumference().is_none()
        && !machine.traps_overflow
        && matches!(command, Command::Add(_) | Command::Step { .. })
}

fn merges(machine: &Machine, a: Command, b: Command) -> bool {
    match (a, b) {
        _ if is_stretchable(machine, a) => is_stretchable(machine, b),
        (Command::Add(_), Command::Add(_)) => !machine.traps_overflow,
        (Command::Turn(_), Command::Turn(_)) => true,
        (Command::Step { axis: a, .. }, Command::Step { axis: b, .. }) => a == b,
        _ => false,
    }
}

fn amount(token: &Token) -> i32 {
    match token.command {
        Command::Add(by) | Command::Turn(by) | Command::Step { by, .. } => {
            i32::from(by) * i32::from(token.count)
        }
        _ => 0,
    }
}

/// Adding up a long stretch here spares every pass a statement for each command.
fn stretch(machine: &Machine, run: &[Token], out: &mut Vec<Stmt>) {
    let (ring, at) = (machine.ring, run[0].at);
    let offset = |place: [i32; 2]| (0..).zip(place).collect::<Offset>();
    let mut sums: FxHashMap<[i32; 2], i64> = FxHashMap::default();
    let mut place = [0, 0];
    for token in run {
        match token.command {
            Command::Step { axis, .. } => place[axis as usize] += amount(token),
            _ => *sums.entry(place).or_default() += i64::from(amount(token)),
        }
    }
    let mut sums = Vec::from_iter(sums);
    sums.sort_unstable();
    let addition = |&(place, sum): &([i32; 2], i64)| {
        let cell = offset(place);
        let value = Expr::cell(ring, &cell).plus_constant(ring.element(sum));
        (cell, value)
    };
    for sums in sums.chunks(CELLS_PER_ASSIGNMENT.get()) {
        out.push(Kind::Assign(sums.iter().map(addition).collect()).at(at));
    }
    out.extend((place != [0, 0]).then(|| Kind::Move(offset(place)).at(at)));
}

fn control(machine: &Machine, control: Control, body: Block) -> Kind {
    let tests_first = control != Control::DoWhile;
    let repeat = Loop { cell: Offset::HERE, stop: machine.stop, tests_first, body };
    match control {
        Control::If => Kind::If(repeat.test(machine).into(), repeat.body),
        _ => Kind::Loop(repeat),
    }
}

/// Every single step counts, even one that the next takes back. Only one that goes furthest so far can be the first
/// to fail.
fn guard(machine: &Machine, run: &[Token], first_number: i32) -> Option<Stmt> {
    machine.walls()?;
    let (mut place, mut known, mut steps) = ([0, 0], Clearance::INSIDE, Vec::new());
    for (token, number) in singly(run).zip(first_number..) {
        let Command::Step { axis, by } = token.command else { continue };
        place[axis as usize] += i32::from(by);
        let wall = Wall::ahead(axis.into(), by.into());
        let gap = Gap { wall, cells: place[axis as usize] * i32::from(by) };
        steps.extend(known.include(gap).then_some(Step { gap, edge: wall, number }));
    }
    (!steps.is_empty()).then(|| Kind::Guard(steps.into()).at(run[0].at))
}

/// Only dialects that add 1 or -1 can trap overflow, and only signed ones double and square.
fn check(machine: &Machine, Token { command, count, at }: Token) -> Option<Stmt> {
    if !machine.traps_overflow {
        return None;
    }
    let (cell, [least, greatest]) = (Expr::cell(machine.ring, &Offset::HERE), machine.extremes());
    let constant = |value| Expr::constant(machine.ring, value);
    let is_within = |below: u64, above: u64| {
        let from_lowest = cell.clone().plus_constant(below);
        Expr::call(Function::Quotient, vec![from_lowest, constant(below + above + 1)]).zero()
    };
    let headroom = match command {
        Command::Add(1..) => constant(greatest).minus(&cell),
        Command::Add(_) => cell.differing_from(least),
        Command::Double => is_within(least / 2, greatest / 2),
        Command::Square => is_within(greatest.isqrt(), greatest.isqrt()),
        _ => return None,
    };
    Some(Kind::Check(Check { headroom, count: count.into(), at }.into()).at(at))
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
        Command::Write => Kind::Write(cell().into()),
        Command::Newline => Kind::Print(b"\n".into()),
        Command::ShowPosition => Kind::Inspect(Inspection::Position, Offset::HERE),
        Command::ShowCell => Kind::Inspect(Inspection::Cell, Offset::HERE),
        Command::Open(_) | Command::Close(_) => unreachable!("brackets make blocks"),
    }
}
