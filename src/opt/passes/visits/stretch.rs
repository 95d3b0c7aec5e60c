//! A *stretch* is code that finds each cell of an inner tape by a fixed path. It works on locals in place of those cells:
//! they are loaded before it and stored after it, and the moves of the inner tapes are put off until then.

use std::collections::{BTreeMap, BTreeSet};

use smallvec::SmallVec;

use crate::ir::{Assignment, Expr, Function, Kind, Offset, Stmt, Visit, push_move};
use crate::machine::Ring;
use crate::source::Pos;
use crate::tuning::Threshold;

/// Each of these cells takes two locals.
pub const MAX_CELLS: Threshold = Threshold::new(6, 1..=2);
/// Off the path to the current tape, so many tapes may have moves put off.
const MAX_MOVED_TAPES: Threshold = Threshold::new(8, 1..=2);

/// The holders that lead from the home tape to another, each counted from its own tape's pointer.
pub type Path = SmallVec<[Offset; 2]>;

/// For the home tape and each one down to the current tape, how far the source's pointer is from the real one.
pub type Owed = SmallVec<[Offset; 3]>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Cell {
    tape: Path,
    place: Offset,
    is_written: bool,
}

/// What a stretch has named and moved so far.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Stretch {
    /// All but the last of these are also the path to the current tape.
    pub owed: Owed,
    /// The same for the tapes that have been left. None is zero.
    owed_elsewhere: BTreeMap<Path, Offset>,
    /// The tapes that a loop of the stretch really moves, so that no path through them is fixed.
    stepped: BTreeSet<Path>,
    cells: Vec<Cell>,
}

/// The locals for the cell with this number: its value, and the value that was loaded.
pub type LocalsOf<'a> = &'a dyn Fn(usize) -> Option<[Offset; 2]>;

impl Stretch {
    pub fn new(owed: Owed) -> Self {
        Self { owed, owed_elsewhere: BTreeMap::new(), stepped: BTreeSet::new(), cells: Vec::new() }
    }

    pub fn depth(&self) -> usize {
        self.owed.len() - 1
    }

    fn tape(&self) -> &[Offset] {
        &self.owed[..self.depth()]
    }

    pub fn shift(&mut self, by: &Offset) -> Option<()> {
        let owed = self.owed.last_mut()?;
        *owed = &*owed + by;
        (!owed.is_unwieldy()).then_some(())
    }

    pub fn enter(&mut self) {
        let owed = self.owed_elsewhere.remove(&self.owed[..]).unwrap_or_default();
        self.owed.push(owed);
    }

    /// Fails in the home tape, and if too many tapes would have moves put off.
    pub fn leave(&mut self) -> Option<()> {
        let owed = self.owed.pop().filter(|_| !self.owed.is_empty())?;
        if !owed.is_here() {
            self.owed_elsewhere.insert(Path::from(&self.owed[..]), owed);
        }
        (self.owed_elsewhere.len() <= MAX_MOVED_TAPES.get()).then_some(())
    }

    /// Returns the name that a cell of the current tape has in the stretch, if it can have one.
    pub fn name(&mut self, cell: &Offset, is_written: bool, locals_of: LocalsOf) -> Option<Offset> {
        let (tape, place) = (Path::from(self.tape()), cell + self.owed.last()?);
        // The count of a tape is not up to date until its cells are stored.
        let inner_tape = [&tape[..], std::slice::from_ref(&place)].concat();
        if self.cells.iter().any(|it| it.is_written && it.tape.starts_with(&inner_tape)) {
            return None;
        }
        if tape.is_empty() {
            return Some(place);
        }
        if self.stepped.iter().any(|stepped| tape.starts_with(stepped)) {
            return None;
        }
        let known = self.cells.iter().position(|it| it.tape == tape && it.place == place);
        let number = known.unwrap_or(self.cells.len());
        if known.is_none() {
            self.cells.push(Cell { tape, place, is_written });
        }
        self.cells[number].is_written |= is_written;
        let [value, _] = locals_of(number).filter(|_| number < MAX_CELLS.get())?;
        Some(value)
    }

    /// Ends a loop's body, which must owe what it began with. Returns the steps that make that so, if they change no path
    /// that the stretch uses.
    pub fn step_back_to(&mut self, start: &Stretch, at: Pos) -> Option<Vec<Stmt>> {
        if self.owed != start.owed {
            return None;
        }
        let owed = |stretch: &Stretch, tape: &Path| {
            stretch.owed_elsewhere.get(tape).cloned().unwrap_or_default()
        };
        let tapes =
            BTreeSet::from_iter(self.owed_elsewhere.keys().chain(start.owed_elsewhere.keys()));
        let mut steps = Vec::new();
        for &tape in &tapes {
            let by = &owed(self, tape) - &owed(start, tape);
            if by.is_here() {
                continue;
            }
            let is_in_use = self.cells.iter().any(|cell| cell.tape.starts_with(tape))
                || tapes.iter().any(|&other| other != tape && other.starts_with(tape))
                || self.stepped.iter().any(|other| {
                    other != tape && (other.starts_with(tape) || tape.starts_with(other))
                });
            if is_in_use {
                return None;
            }
            self.stepped.insert(tape.clone());
            steps.extend(within(tape, vec![Kind::Move(by).at(at)], at));
        }
        self.owed_elsewhere = start.owed_elsewhere.clone();
        Some(steps)
    }

    /// Returns the stretch's statements with its loads and stores. After them only `rest` is owed, at the same depth.
    pub fn finish(
        &self,
        stmts: Vec<Stmt>,
        rest: &Owed,
        ring: Ring,
        locals_of: LocalsOf,
        at: Pos,
    ) -> Option<Vec<Stmt>> {
        let mut moves = self.owed_elsewhere.clone();
        for (depth, (owed, rest)) in self.owed.iter().zip(rest).enumerate() {
            if owed != rest {
                moves.insert(Path::from(&self.owed[..depth]), owed - rest);
            }
        }
        let mut cells = Vec::new();
        for (number, cell) in self.cells.iter().enumerate() {
            let [value, loaded] = locals_of(number)?;
            cells.push(Promoted { cell, value, loaded });
        }
        let ends = Ends { cells, moves, ring, at };
        Some([ends.loads(&[]), ends.copies(), stmts, ends.stores(&[])].concat())
    }
}

/// Returns statements that run these in the tape at the end of a path.
pub fn within(tape: &[Offset], mut stmts: Vec<Stmt>, at: Pos) -> Vec<Stmt> {
    for holder in tape.iter().rev() {
        stmts = vec![Kind::Visit(Visit::new(holder.clone(), stmts)).at(at)];
    }
    stmts
}

struct Promoted<'a> {
    cell: &'a Cell,
    value: Offset,
    loaded: Offset,
}

/// Writes what comes before and after a stretch.
struct Ends<'a> {
    cells: Vec<Promoted<'a>>,
    moves: BTreeMap<Path, Offset>,
    ring: Ring,
    at: Pos,
}

impl Ends<'_> {
    fn loads(&self, tape: &[Offset]) -> Vec<Stmt> {
        let own = self.cells.iter().filter(|it| it.cell.tape[..] == *tape);
        let mut out = self.assignment(own.map(|it| (&it.value, &it.cell.place)));
        for inner in tapes_within(tape, self.cells.iter().map(|it| &it.cell.tape)) {
            out.extend(within(&inner[tape.len()..], self.loads(inner), self.at));
        }
        out
    }

    fn copies(&self) -> Vec<Stmt> {
        self.assignment(self.written().map(|it| (&it.loaded, &it.value)))
    }

    /// A holder is stored before its tape adds to its count, and a tape moves after those within it have been found.
    fn stores(&self, tape: &[Offset]) -> Vec<Stmt> {
        let own = self.written().filter(|it| it.cell.tape[..] == *tape);
        let mut out = self.assignment(own.map(|it| (&it.cell.place, &it.value)));
        let changed = self.written().map(|it| &it.cell.tape).chain(self.moves.keys());
        for inner in tapes_within(tape, changed) {
            let visit = within(&inner[tape.len()..], self.stores(inner), self.at);
            match self.test_for_change(inner).filter(|_| tape.is_empty()) {
                Some(test) => out.push(Kind::when(test, visit).at(self.at)),
                None => out.extend(visit),
            }
        }
        push_move(&mut out, self.moves.get(tape).cloned().unwrap_or_default(), self.at);
        out
    }

    /// Returns `None` if the tape must be visited anyway. The test spares a blank tape from being made, and folds away if
    /// its cells were only copied.
    fn test_for_change(&self, tape: &[Offset]) -> Option<Expr> {
        if self.moves.keys().any(|moved| moved.starts_with(tape)) {
            return None;
        }
        let mut changes = Vec::new();
        for it in self.written().filter(|it| it.cell.tape.starts_with(tape)) {
            changes
                .push(Expr::cell(self.ring, &it.value).minus(&Expr::cell(self.ring, &it.loaded)));
        }
        Some(Expr::call(Function::Any, changes))
    }

    fn written(&self) -> impl Iterator<Item = &Promoted<'_>> {
        self.cells.iter().filter(|it| it.cell.is_written)
    }

    /// Copies the second cell of each pair to the first.
    fn assignment<'c>(&self, pairs: impl Iterator<Item = (&'c Offset, &'c Offset)>) -> Vec<Stmt> {
        let copies = Assignment::from_iter(
            pairs.map(|(to, from)| (to.clone(), Expr::cell(self.ring, from))),
        );
        if copies.is_empty() { Vec::new() } else { vec![Kind::Assign(copies).at(self.at)] }
    }
}

/// The tapes one level within `tape` that lie on the way to any of `others`.
fn tapes_within<'a>(
    tape: &[Offset],
    others: impl Iterator<Item = &'a Path>,
) -> BTreeSet<&'a [Offset]> {
    others.filter(|it| it.starts_with(tape)).filter_map(|it| it.get(..=tape.len())).collect()
}
