//! Turns commands into statements.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{
    Assignment, Axis, Block, Check, Clearance, Expr, Function, Gap, Guard, Inspection, Interner,
    Kind, Locals, Loop, Numbering, Offset, Program, Repeats, Step, Stmt, Wall,
};
use crate::dialect::{Command, Control, Note, Phrases, Token, singly};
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
pub fn translate(machine: Machine, tokens: &[Token], detail: Detail, repeats: Repeats) -> Program {
    translate_abridged(machine, tokens, &Phrases::default(), detail, repeats)
}

/// The same, with each phrase that was left out as a branch that is always taken. The caller must then supply the numbering.
pub fn translate_abridged(
    machine: Machine,
    tokens: &[Token],
    phrases: &Phrases,
    detail: Detail,
    repeats: Repeats,
) -> Program {
    let mut notes = phrases.notes.iter().peekable();
    let mut made_phrases = MadePhrases::default();
    // Each with the number of its first command, once it is made.
    let mut originals: FxHashMap<u32, Option<(Kind, i32)>> = FxHashMap::default();
    repeats.outermost.iter().for_each(|repeat| _ = originals.insert(repeat.original, None));
    let mut repeats = repeats.outermost.into_iter().peekable();
    let (mut body, interner) = (Vec::new(), Interner::new());
    if !phrases.notes.is_empty() {
        // Growing would hold two copies at once. Room that is not used costs nothing.
        _ = body.try_reserve(phrases.notes.len() + tokens.len());
    }
    let mut outer: Vec<(usize, i32, Vec<Stmt>)> = Vec::new();
    let (mut next, mut number) = (0, 0);
    while let Some(&Token { command, at, .. }) = tokens.get(next) {
        while let Some(&(_, note)) = notes.next_if(|(before, _)| *before as usize == next) {
            number += made_phrases.follow(&machine, note, number, &mut body);
        }
        let (mut last, old_length) = (next, body.len());
        match command {
            Command::Open(_) => {
                body.extend(report(detail, at));
                let repeat = repeats.next_if(|repeat| repeat.opener as usize == next);
                match repeat.and_then(|it| Some((it.closer, originals[&it.original].as_ref()?))) {
                    Some((closer, (kind, first_number))) => {
                        let stmt = kind.clone().at(at);
                        push_repeat(&machine, stmt, number - first_number, &mut body);
                        last = closer as usize;
                    }
                    None => outer.push((next, number, std::mem::take(&mut body))),
                }
            }
            Command::Close(bracket) => {
                body.extend(report(detail, at));
                let (opener, first_number, before) = outer.pop().unwrap_or_default();
                let inside = Block::new(std::mem::replace(&mut body, before));
                let kind = control(&machine, bracket.control, inside);
                if let Some(original) = originals.get_mut(&(opener as u32)) {
                    *original = Some((kind.clone(), first_number));
                }
                body.push(kind.at(tokens[opener].at));
            }
            _ if detail == Detail::Runs => {
                let joins = |pair: &&[Token]| merges(&machine, pair[0].command, pair[1].command);
                let end = notes.peek().map_or(tokens.len(), |(before, _)| *before as usize);
                last += tokens[next..end].windows(2).take_while(joins).count();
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
        if !matches!(command, Command::Open(_) | Command::Close(_)) {
            interner.intern_all(&mut body[old_length..]);
        }
        if machine.walls().is_some() {
            number += tokens[next..=last].iter().map(|token| token.length() as i32).sum::<i32>();
        }
        next = last + 1;
    }
    if machine.final_newline {
        body.push(Kind::Print(b"\n".into()).at(tokens.last().map_or(Pos(0), |token| token.at)));
    }
    let numbering = machine.walls().map(|_| Numbering::of(tokens)).unwrap_or_default();
    Program { machine, body, numbering: numbering.into(), locals: Locals::NONE }
}

#[derive(Default)]
struct MadePhrases {
    /// The first statement of the one that is being made, and the number of its first command.
    start: (usize, i32),
    /// Each comes with the numbers of its commands.
    made: FxHashMap<u32, (Kind, Range<i32>)>,
}

impl MadePhrases {
    /// `number` is that of the next command. Returns how many commands were left out.
    fn follow(&mut self, machine: &Machine, note: Note, number: i32, body: &mut Vec<Stmt>) -> i32 {
        match note {
            Note::Begins(_) => self.start = (body.len(), number),
            Note::Ends(phrase) => {
                let block = Block::phrase(body[self.start.0..].to_vec());
                let kind = Kind::If(Expr::constant(machine.ring, 1).into(), block);
                self.made.insert(phrase, (kind, self.start.1..number));
            }
            Note::Again(phrase, at) => {
                let (kind, numbers) = &self.made[&phrase];
                push_repeat(machine, kind.clone().at(at), number - numbers.start, body);
                return numbers.end - numbers.start;
            }
        }
        0
    }
}

/// The statement stands so many commands after its original.
fn push_repeat(machine: &Machine, stmt: Stmt, commands: i32, out: &mut Vec<Stmt>) {
    if machine.walls().is_none() || !stmt.has_inner_guards() {
        return out.push(stmt);
    }
    let (guard, at) = (Guard::renumbering_by(commands), stmt.at);
    out.extend([Kind::Guard(guard.clone()).at(at), stmt, Kind::Guard(guard.undone()).at(at)]);
}

fn report(detail: Detail, at: Pos) -> Option<Stmt> {
    (detail == Detail::Traced).then(|| Kind::Inspect(Inspection::Trace, Offset::HERE).at(at))
}

/// `number` is that of the first command.
fn run(machine: &Machine, tokens: &[Token], number: i32, out: &mut Vec<Stmt>) {
    if is_stretchable(machine, tokens[0].command) {
        out.extend(guard(machine, tokens, number));
        stretch(machine, tokens, out);
    } else {
        checked_action(machine, tokens, number, out);
    }
}

fn checked_action(machine: &Machine, run: &[Token], number: i32, out: &mut Vec<Stmt>) {
    let token @ Token { command, count, is_counted, at } = run[0];
    // A check counts in a cell. No cell has room for more than that, so one further command is enough.
    let most = u32::try_from(machine.ring.max()).unwrap_or(u32::MAX);
    if machine.traps_overflow && matches!(command, Command::Add(_)) && count > most {
        let last = Token { count: 1, at: if is_counted { at } else { Pos(at.0 + most) }, ..token };
        checked_action(machine, &[Token { count: most, ..token }], number, out);
        return checked_action(machine, &[last], number, out);
    }
    out.extend(guard(machine, run, number));
    out.extend(check(machine, token));
    let total = run.iter().map(Token::amount).sum();
    match command {
        Command::Step { axis, .. } => {
            push_long_move(axis.into(), within_walls(machine, machine.shortest_way(total)), at, out)
        }
        _ => out.push(action(machine, command, total).at(at)),
    }
}

/// A step as long as the tape fails its guard from any cell. A longer one would only widen the line's margins.
fn within_walls(machine: &Machine, distance: i64) -> i64 {
    machine.walls().map(i64::from).map_or(distance, |side| distance.clamp(-side, side))
}

fn push_long_move(axis: Axis, mut distance: i64, at: Pos, out: &mut Vec<Stmt>) {
    while distance != 0 {
        let part = distance.clamp(-Offset::FAR, Offset::FAR);
        out.push(Kind::Move(Offset::along(axis, part)).at(at));
        distance -= part;
    }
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

/// Adding up a long stretch here spares every pass a statement for each command.
fn stretch(machine: &Machine, run: &[Token], out: &mut Vec<Stmt>) {
    let at = run[0].at;
    let (mut place, mut sums) = ([0, 0], Sums::new());
    let is_far = |place: [i64; 2]| place.iter().any(|x| x.abs() > Offset::FAR);
    for token in run {
        if let Command::Step { axis, .. } = token.command {
            let aim = place[axis as usize] + token.amount();
            place[axis as usize] = within_walls(machine, aim);
            if place[axis as usize] != aim {
                break;
            }
            continue;
        }
        if is_far(place) {
            push_additions(machine, std::mem::take(&mut sums), at, out);
            (0..)
                .zip(std::mem::take(&mut place))
                .for_each(|(axis, x)| push_long_move(axis, x, at, out));
        }
        sums.push((place, token.amount()));
    }
    push_additions(machine, sums, at, out);
    match is_far(place) {
        true => (0..).zip(place).for_each(|(axis, x)| push_long_move(axis, x, at, out)),
        false => super::push_move(out, offset_of(place), at),
    }
}

/// Places, and what is added to each.
type Sums = SmallVec<[([i64; 2], i64); 8]>;

fn offset_of(place: [i64; 2]) -> Offset {
    (0..).zip(place).collect()
}

fn push_additions(machine: &Machine, mut sums: Sums, at: Pos, out: &mut Vec<Stmt>) {
    sums.sort_unstable();
    sums.dedup_by(|next, kept| {
        kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
        next.0 == kept.0
    });
    let addition = |&(place, sum): &([i64; 2], i64)| {
        let cell = offset_of(place);
        let value = Expr::cell(machine.ring, &cell).plus_constant(machine.ring.element(sum));
        (cell, value)
    };
    for sums in sums.chunks(CELLS_PER_ASSIGNMENT.get()) {
        out.push(Kind::Assign(sums.iter().map(addition).collect()).at(at));
    }
}

fn control(machine: &Machine, control: Control, body: Block) -> Kind {
    let tests_first = control != Control::DoWhile;
    let repeat = Loop { cell: Offset::HERE, exit_value: machine.exit_value, tests_first, body };
    match control {
        Control::If => Kind::If(repeat.test(machine).into(), repeat.body),
        _ => Kind::Loop(repeat),
    }
}

/// Every single step counts, even one that the next takes back. Only one that goes furthest so far can be the first
/// to fail.
fn guard(machine: &Machine, run: &[Token], first_number: i32) -> Option<Stmt> {
    let side = i64::from(machine.walls()?);
    let (mut place, mut known, mut steps) = ([0, 0], Clearance::INSIDE, Vec::new());
    for (token, number) in singly(run).zip(first_number..) {
        let Command::Step { axis, by } = token.command else { continue };
        place[axis as usize] += token.amount();
        let wall = Wall::ahead(axis.into(), by.into());
        let gap = Gap { wall, cells: (place[axis as usize] * i64::from(by)).clamp(0, side) };
        if known.include(gap) {
            steps.push(Step { gap, edge: wall, number });
        }
    }
    (!steps.is_empty()).then(|| Kind::Guard(Guard::of(steps)).at(run[0].at))
}

/// Only dialects that add 1 or -1 can trap overflow, and only signed ones double and square.
fn check(machine: &Machine, Token { command, count, is_counted, at }: Token) -> Option<Stmt> {
    if !machine.traps_overflow {
        return None;
    }
    let (cell, [least, greatest]) = (Expr::cell(machine.ring, &Offset::HERE), machine.extremes());
    let constant = |value| Expr::constant(machine.ring, value);
    let is_within = |below: u64, above: u64| {
        let from_lowest = cell.clone().plus_constant(below);
        from_lowest.divided_by(below + above + 1).zero()
    };
    let headroom = match command {
        Command::Add(1..) => constant(greatest).minus(&cell),
        Command::Add(_) => cell.differing_from(least),
        Command::Double => is_within(least / 2, greatest / 2),
        Command::Square => is_within(greatest.isqrt(), greatest.isqrt()),
        _ => return None,
    };
    Some(Kind::Check(Check { headroom, count: count.into(), is_counted, at }.into()).at(at))
}

fn action(machine: &Machine, command: Command, total: i64) -> Kind {
    let cell = || Expr::cell(machine.ring, &Offset::HERE);
    let half = || Expr::call(Function::Half, vec![cell()]);
    let set = |value| Kind::Assign(Assignment::of(Offset::HERE, value));
    match command {
        Command::Add(_) => set(cell().plus_constant(machine.ring.element(total))),
        Command::Double => set(cell().scaled(2)),
        Command::Square => set(cell().times(&cell())),
        Command::Halve => set(half()),
        Command::Parity => set(cell().minus(&half().scaled(2))),
        Command::Turn(_) => Kind::Turn(total as Axis),
        Command::Enter => Kind::Enter,
        Command::Leave => Kind::Leave,
        Command::Read => Kind::Read(Offset::HERE),
        Command::Write => Kind::Write(cell().into()),
        Command::Newline => Kind::Print(b"\n".into()),
        Command::ShowPosition => Kind::Inspect(Inspection::Position, Offset::HERE),
        Command::ShowCell => Kind::Inspect(Inspection::Cell, Offset::HERE),
        Command::Step { .. } | Command::Open(_) | Command::Close(_) => {
            unreachable!("made elsewhere")
        }
    }
}
