//! The judge: runs commands one by one, exactly as `docs/languages.md` defines them. It is slow on
//! purpose, and shares neither the IR nor any storage with what it judges.

use std::collections::BTreeMap;

use super::input::Reader;
use crate::dialect::{Command, Control, Token, singly};
use crate::machine::{Fault, Machine, Output};
use crate::source::Pos;

/// Counting recurses through the tapes, so a runaway through levels must be given up in time.
const MAX_TAPES: usize = 500;
/// Each cell is filed under all of its coordinates, so the same goes for a runaway through axes.
const MAX_AXES: usize = 100;

pub enum Verdict {
    Ends(Outcome),
    /// It came back to an earlier state.
    Endless,
    Undecided,
}

/// What a finished run did.
#[derive(Debug, PartialEq, Eq)]
pub struct Outcome {
    pub output: Vec<u8>,
    pub fault: Option<Fault<Pos>>,
}

impl Outcome {
    /// `sent` is as [`Machine::show`] gives it.
    pub fn new(machine: &Machine, sent: Vec<u8>, fault: Option<Fault<Pos>>) -> Self {
        let pack =
            |three: &[u8]| three.iter().fold(0u8, |byte, &s| byte.wrapping_mul(7).wrapping_add(s));
        let output = match machine.output {
            Output::Sevenit => sent.chunks_exact(3).map(pack).collect(),
            _ => sent,
        };
        Self { output, fault }
    }
}

/// The axes with nonzero coordinates, ascending, and those coordinates.
type Point = Vec<(i64, i64)>;

#[derive(Clone, Default, PartialEq)]
struct Tape {
    parent: Option<usize>,
    axis: i64,
    pointer: Point,
    cells: BTreeMap<Point, Cell>,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Cell {
    offset: u64,
    inner: Option<usize>,
}

#[derive(Clone, PartialEq)]
pub struct State {
    machine: Machine,
    tapes: Vec<Tape>,
    current: usize,
}

/// `watch` is shown memory before each command, with that command's number, and at the end.
pub fn interpret(
    machine: Machine,
    tokens: &[Token],
    input: &[u8],
    max_steps: usize,
    mut watch: impl FnMut(usize, &State),
) -> Verdict {
    let ring = machine.ring;
    let tokens: Vec<Token> = singly(tokens).collect();
    let partners = partners(&tokens);
    let mut state = State { machine, tapes: vec![Tape::default()], current: 0 };
    let mut reader = Reader::new(machine, input);
    let mut sent = Vec::new();
    let mut next = 0;
    // Brent's method: a run that cycles comes back to where it was at some power of two.
    let mut earlier = None;
    for step in 0..max_steps {
        if state.tapes.len() > MAX_TAPES || state.tape().pointer.len() > MAX_AXES {
            break;
        }
        let now = (next, reader.cursor, &state);
        if earlier.as_ref().is_some_and(|(at, unread, then)| (*at, *unread, then) == now) {
            return Verdict::Endless;
        }
        if step.is_power_of_two() {
            earlier = Some((next, reader.cursor, state.clone()));
        }
        watch(next, &state);
        let Some(token @ &Token { command, at, .. }) = tokens.get(next) else {
            if machine.final_newline {
                sent.push(b'\n');
            }
            return Verdict::Ends(Outcome::new(&machine, sent, None));
        };
        let tape = state.tape();
        let cell = tape.cells.get(&tape.pointer).copied().unwrap_or_default();
        let value = state.value(cell);
        let signed = ring.signed(value);
        let number = machine.number(value);
        let exact = match command {
            Command::Add(_) => number + i128::from(token.amount()),
            Command::Double => 2 * number,
            Command::Square => number.saturating_mul(number),
            _ => number,
        };
        if machine.traps_overflow && machine.number(ring.reduce(exact as u64)) != exact {
            return Verdict::Ends(Outcome::new(&machine, sent, Some(Fault::Overflow(at))));
        }
        let mut set =
            |new: u64| state.cell().offset = ring.add(cell.offset, ring.add(new, ring.neg(value)));
        match command {
            Command::Add(_) => set(ring.add(value, ring.element(token.amount()))),
            Command::Double => set(ring.add(value, value)),
            Command::Square => set(ring.mul(value, value)),
            Command::Halve => set(ring.element(signed / 2)),
            Command::Parity => set(ring.element(signed % 2)),
            Command::Read => match reader.read() {
                Ok(read) => set(read.unwrap_or(value)),
                Err(fault) => return Verdict::Ends(Outcome::new(&machine, sent, Some(fault))),
            },
            Command::Write => machine.show(value, &mut sent),
            Command::Newline => sent.push(b'\n'),
            Command::Step { axis, .. } => {
                if !state.step(axis.into(), token.amount()) {
                    return Verdict::Ends(Outcome::new(&machine, sent, Some(Fault::OffEdge(at))));
                }
            }
            Command::Turn(by) => state.tape().axis += i64::from(by),
            Command::Enter => state.enter(),
            Command::Leave => state.leave(),
            Command::Open(bracket)
                if bracket.control != Control::DoWhile && value == machine.exit_value =>
            {
                next = partners[next];
            }
            Command::Close(bracket)
                if bracket.control != Control::If && value != machine.exit_value =>
            {
                next = partners[next];
            }
            Command::Open(_) | Command::Close(_) => {}
            Command::ShowPosition => sent.extend(format!("[{}]\n", state.position()).bytes()),
            Command::ShowCell => {
                sent.extend(format!("{{{}={signed}}}\n", state.position()).bytes())
            }
        }
        next += 1;
    }
    Verdict::Undecided
}

fn coordinate_on(point: &Point, axis: i64) -> i64 {
    point.iter().find(|part| part.0 == axis).map_or(0, |part| part.1)
}

fn partners(tokens: &[Token]) -> Vec<usize> {
    let (mut partners, mut open) = (vec![0; tokens.len()], Vec::new());
    for (i, token) in tokens.iter().enumerate() {
        match token.command {
            Command::Open(_) => open.push(i),
            Command::Close(_) => {
                let opener = open.pop().expect("the parser matched the brackets");
                (partners[i], partners[opener]) = (opener, i);
            }
            _ => {}
        }
    }
    partners
}

#[cfg(test)]
impl State {
    pub fn coordinate(&self) -> i64 {
        coordinate_on(&self.tapes[self.current].pointer, 0)
    }

    pub fn selected_axis(&self) -> i64 {
        self.tapes[self.current].axis
    }

    /// The nonzero cells of the current tape, by their displacements from its pointer.
    pub fn nonzero_cells(&self) -> Vec<(BTreeMap<i64, i64>, u64)> {
        let tape = &self.tapes[self.current];
        let mut cells = Vec::new();
        for (point, &cell) in tape.cells.iter().filter(|(_, cell)| self.value(**cell) != 0) {
            let mut displacement = BTreeMap::from_iter(point.iter().copied());
            for (axis, coordinate) in &tape.pointer {
                *displacement.entry(*axis).or_default() -= coordinate;
            }
            cells.push((displacement, self.value(cell)));
        }
        cells
    }
}

impl State {
    fn tape(&mut self) -> &mut Tape {
        &mut self.tapes[self.current]
    }

    fn cell(&mut self) -> &mut Cell {
        let tape = self.tape();
        tape.cells.entry(tape.pointer.clone()).or_default()
    }

    fn value(&self, cell: Cell) -> u64 {
        let inside = cell.inner.into_iter().flat_map(|tape| self.tapes[tape].cells.values());
        let count = inside.filter(|&&cell| self.value(cell) != 0).count();
        self.machine.ring.add(cell.offset, count as u64)
    }

    /// Returns whether the pointer is still within the walls.
    fn step(&mut self, axis: i64, by: i64) -> bool {
        let circumference = self.machine.circumference();
        let tape = self.tape();
        let axis = tape.axis + axis;
        let coordinate = coordinate_on(&tape.pointer, axis) + by;
        let coordinate =
            circumference.map_or(coordinate, |length| coordinate.rem_euclid(length.into()));
        tape.pointer.retain(|part| part.0 != axis);
        if coordinate != 0 {
            tape.pointer.push((axis, coordinate));
        }
        tape.pointer.sort_unstable();
        self.machine.walls().is_none_or(|side| (0..side.into()).contains(&coordinate))
    }

    fn enter(&mut self) {
        let fresh = self.tapes.len();
        let inner = *self.cell().inner.get_or_insert(fresh);
        if inner == fresh {
            self.tapes.push(Tape { parent: Some(self.current), ..Tape::default() });
        }
        self.current = inner;
    }

    fn leave(&mut self) {
        let (left, fresh) = (self.current, self.tapes.len());
        self.current = *self.tape().parent.get_or_insert(fresh);
        if self.current == fresh {
            self.tapes.push(Tape::default());
            self.cell().inner = Some(left);
        }
    }

    fn position(&mut self) -> String {
        let pointer = &self.tape().pointer;
        let negative = pointer.iter().filter(|part| part.0 < 0);
        let negative = negative.map(|(axis, coordinate)| format!("{axis}:{coordinate}"));
        let last = pointer.last().map_or(0, |part| part.0.max(0));
        let others = (0..=last).map(|axis| coordinate_on(pointer, axis).to_string());
        format!("({})", negative.chain(others).collect::<Vec<_>>().join(","))
    }
}
