//! Keeps the cells that matter only beside the pointer in locals, and closes the gaps that they leave in memory.
//!
//! ```text
//! while [0] { [1] = 0, [3] = [0] + [1]; move 2 }   →   while [0] { v1 = [0] + v1; move 1 }
//! ```
//! Scratch cells, flags and counters that are carried along are all of this kind. Each place beside the pointer where
//! such a class may not be zero gets a local, and a move hands the values of those locals on to each other. Where that
//! would take too many, a class that only ever has one cell in use gets one local, which holds the sum of its cells.
//!
//! Sound because the [range analysis](crate::analysis::ranges) shows that every other cell of the class is zero after
//! each move, and that all of it is zero before an indexed move, and whenever the tape is left or its count is seen. The
//! cells that stay in memory keep their order, and are renamed alike everywhere, since each statement knows the pointer's class.
//! A sum is read only for a cell beside which the whole class is zero.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::fold;
use crate::analysis::ranges::{Geometry, Staging, State};
use crate::ir::{Assignment, Axis, Expr, Kind, Locals, Offset, Program, Stmt, push_move};
use crate::opt::context::Context;
use crate::opt::rules::proven::{Around, constant_in, simplified};
use crate::source::Pos;
use crate::tuning::Threshold;

/// Every move may have to hand on all the locals of a class.
const MAX_LOCALS_IN_CLASS: Threshold = Threshold::new(4, 1..=2);
const MAX_LOCALS: Threshold = Threshold::new(Locals::MOST, 1..=3);
/// A longer stride is no record with gaps. A program on a line pays for such empty space, as `--max-memory` promises.
const MAX_CLOSED_PERIOD: i64 = 1 << 12;

pub fn run(cx: &Context, program: &Program) -> Option<Program> {
    let ranges = cx.ranges(program, Staging::Uniform)?;
    let geometry = ranges.uniform_geometry()?;
    let mut survey = Survey::default();
    let mut body = simplified(&ranges, &program.body, &mut |stmt, around, out| {
        survey.note(&stmt, around);
        out.push(stmt);
    });
    let mut locals = program.locals;
    if !survey.inspects && !geometry.periods.turns {
        let renamer = Renamer::new(geometry, survey, &mut locals);
        body = simplified(&ranges, &program.body, &mut |stmt, around, out| {
            renamer.rename(stmt, around, out)
        });
    }
    if body == program.body {
        return None;
    }
    Some(Program { locals, ..program.with_body(fold::run(cx, &body)?) })
}

/// How a program uses one class of cells.
#[derive(Default)]
struct Use {
    /// Where its cells are named or may not be zero.
    places: BTreeSet<Offset>,
    /// How often it is named, with inner loops counting for more.
    weight: u64,
    needs_memory: bool,
    /// Some statement that names it must tell its cells apart.
    needs_places: bool,
}

#[derive(Default)]
struct Survey {
    classes: BTreeMap<Offset, Use>,
    inspects: bool,
}

impl Survey {
    fn note(&mut self, stmt: &Stmt, around: Around) {
        let geometry = around.geometry;
        let mut in_use = None;
        stmt.each_cell(|cell| {
            if !cell.is_local() {
                let in_use = in_use.get_or_insert_with(|| InUse::at(stmt, around));
                let class = self.include(geometry, &around.before[0], cell);
                class.weight += 1 << around.depth.min(20);
                class.needs_places |=
                    in_use.has_several(&around.before[0].tape.class_of(geometry, cell));
            }
        });
        match stmt.kind {
            Kind::Move(_) | Kind::Round(_) => self.note_nonzero(geometry, around.after, false),
            Kind::Excursion(_) | Kind::IndexedMove(..) => {
                self.note_nonzero(geometry, around.before, true)
            }
            Kind::Enter | Kind::Leave => {
                self.note_nonzero(geometry, around.before, true);
                // This class holds the tapes.
                self.classes.entry(Offset::HERE).or_default().needs_memory = true;
            }
            Kind::Visit(ref visit) => {
                self.include(geometry, &around.before[0], &visit.holder).needs_memory = true
            }
            Kind::Inspect(..) => self.inspects = true,
            _ => {}
        }
    }

    fn include(&mut self, geometry: &Geometry, state: &State, cell: &Offset) -> &mut Use {
        let class = self.classes.entry(state.tape.class_of(geometry, cell)).or_default();
        class.places.insert(state.tape.place_of(geometry, cell));
        class
    }

    fn note_nonzero(&mut self, geometry: &Geometry, states: &[State], must_be_in_memory: bool) {
        for state in states {
            let (cells, classes) = state.tape.nonzero(geometry);
            for cell in cells {
                self.include(geometry, state, &cell).needs_memory |= must_be_in_memory;
            }
            for class in classes {
                self.classes.entry(class).or_default().needs_memory = true;
            }
        }
    }
}

/// For each class, the places that a statement reads or that may not be zero there.
#[derive(Default)]
struct InUse {
    places: BTreeMap<Offset, BTreeSet<Offset>>,
    /// These classes may not be zero away from the pointer.
    spread: BTreeSet<Offset>,
}

impl InUse {
    fn at(stmt: &Stmt, around: Around) -> Self {
        let (geometry, mut in_use) = (around.geometry, Self::default());
        for state in around.before.iter().chain(around.repeated) {
            let (cells, classes) = state.tape.nonzero(geometry);
            in_use.spread.extend(classes);
            for cell in &cells {
                in_use.add(geometry, state, cell);
            }
        }
        in_use.spread.extend(around.hidden.classes.iter().cloned());
        let mut add = |cell: &Offset| in_use.add(geometry, &around.before[0], cell);
        around.hidden.cells.iter().for_each(&mut add);
        match &stmt.kind {
            Kind::Assign(assignment) => assignment.reads().iter().for_each(add),
            _ => stmt.each_cell(&mut add),
        }
        in_use
    }

    fn add(&mut self, geometry: &Geometry, state: &State, cell: &Offset) {
        if !cell.is_local() {
            let places = self.places.entry(state.tape.class_of(geometry, cell)).or_default();
            places.insert(state.tape.place_of(geometry, cell));
        }
    }

    fn has_several(&self, class: &Offset) -> bool {
        self.spread.contains(class) || self.places.get(class).is_some_and(|it| it.len() > 1)
    }
}

struct Renamer<'a> {
    geometry: &'a Geometry,
    /// The local that stands for each place.
    locals: BTreeMap<Offset, Offset>,
    /// The local that holds the sum of each class.
    sums: BTreeMap<Offset, Offset>,
    /// For each axis whose sites become shorter, the residues that stay in memory, in order.
    residues: BTreeMap<Axis, Vec<i64>>,
}

impl<'a> Renamer<'a> {
    fn new(geometry: &'a Geometry, survey: Survey, supply: &mut Locals) -> Self {
        let mut classes = Vec::from_iter(survey.classes);
        classes.sort_by_key(|(_, class)| Reverse(class.weight));
        let (mut locals, mut sums, mut in_memory) = (BTreeMap::new(), BTreeMap::new(), Vec::new());
        for (class, Use { places, needs_memory, needs_places, .. }) in classes {
            let room = supply.left().min(MAX_LOCALS.get() - locals.len() - sums.len());
            if needs_memory || room == 0 {
                in_memory.push(class);
            } else if places.len() <= room.min(MAX_LOCALS_IN_CLASS.get()) {
                locals.extend(places.into_iter().zip(std::iter::from_fn(|| supply.take())));
            } else if needs_places {
                in_memory.push(class);
            } else {
                sums.extend(supply.take().map(|local| (class, local)));
            }
        }

        // Walls and joined ends are at fixed coordinates, so cells between them stay where they are.
        let mut residues = BTreeMap::new();
        for (&axis, &period) in &geometry.periods.walked {
            let used = BTreeSet::from_iter(in_memory.iter().map(|class| class.on(axis)));
            let may_close = geometry.machine.side().is_none() && period <= MAX_CLOSED_PERIOD;
            if may_close && (1..period).contains(&(used.len() as i64)) {
                residues.insert(axis, Vec::from_iter(used));
            }
        }
        Self { geometry, locals, sums, residues }
    }

    fn rename(&self, stmt: Stmt, around: Around, out: &mut Vec<Stmt>) {
        let state = &around.before[0];
        match &stmt.kind {
            Kind::Move(by) => {
                self.hand_on(by, around, stmt.at, out);
                push_move(out, self.in_memory(state, by, false), stmt.at);
            }
            Kind::IndexedMove(by, times) => {
                let kind = Kind::IndexedMove(self.in_memory(state, by, false), times.clone());
                out.push(kind.renamed(&|cell| self.name(state, cell)).at(stmt.at));
            }
            Kind::Round(by) => {
                self.hand_on(&Offset::along(0, *by), around, stmt.at, out);
                out.push(stmt);
            }
            Kind::Assign(assignment) if !self.sums.is_empty() => {
                let in_use = InUse::at(&stmt, around);
                out.push(Kind::Assign(self.summed(assignment, state, &in_use)).at(stmt.at));
            }
            _ => out.push(stmt.kind.renamed(&|cell| self.name(state, cell)).at(stmt.at)),
        }
    }

    fn name(&self, state: &State, cell: &Offset) -> Offset {
        if cell.is_local() {
            return cell.clone();
        }
        let sum = self.sums.get(&state.tape.class_of(self.geometry, cell));
        match sum.or(self.locals.get(&state.tape.place_of(self.geometry, cell))) {
            Some(local) => local.clone(),
            None => self.in_memory(state, cell, true),
        }
    }

    /// Renames an assignment, in which each store to a class adds its change to that class's sum.
    fn summed(&self, assignment: &Assignment, state: &State, in_use: &InUse) -> Assignment {
        let (geometry, ring) = (self.geometry, self.geometry.ring());
        let mut values: BTreeMap<Offset, Expr> = BTreeMap::new();
        for (cell, value) in assignment.iter() {
            let (target, class) = (self.name(state, cell), state.tape.class_of(geometry, cell));
            let mut value =
                value.substitute(|read| Some(Expr::cell(ring, &self.name(state, read))));
            if !cell.is_local() && self.sums.contains_key(&class) {
                let sum = Expr::cell(ring, &target);
                let place = state.tape.place_of(geometry, cell);
                if in_use.places.get(&class).is_some_and(|it| it.contains(&place)) {
                    value = value.minus(&sum);
                }
                value = value.plus(values.get(&target).unwrap_or(&sum));
            }
            values.insert(target, value);
        }
        values.into_iter().collect()
    }

    /// The new displacement to a cell, or to the start of its site. Where sites become shorter, the pointer keeps to
    /// their starts.
    fn in_memory(&self, state: &State, cell: &Offset, is_to_cell: bool) -> Offset {
        let mut renamed = cell.only(|axis| !self.residues.contains_key(&axis));
        for (&axis, residues) in &self.residues {
            let (place, period) =
                (state.tape.phase.on(axis) + cell.on(axis), self.geometry.periods.walked[&axis]);
            let mut distance = place.div_euclid(period) * residues.len() as i64;
            if is_to_cell {
                distance +=
                    residues.partition_point(|&other| other < place.rem_euclid(period)) as i64;
            }
            renamed = &renamed + &Offset::along(axis, distance);
        }
        renamed
    }

    /// Gives each local the value of the cell that it stands for after a move.
    fn hand_on(&self, by: &Offset, around: Around, at: Pos, out: &mut Vec<Stmt>) {
        let (geometry, ring) = (self.geometry, self.geometry.ring());
        let constant_at = |states: &[State], place: &Offset| {
            constant_in(states, |state| state.get(geometry, &(place - &state.tape.phase)))
        };
        let (old_tape, new_tape) = (&around.before[0].tape, &around.after[0].tape);
        let mut handed_on = Assignment::default();
        for (place, local) in &self.locals {
            let source = old_tape.place_of(geometry, &(&(place - &new_tape.phase) + by));
            let value = match (constant_at(around.after, place), self.locals.get(&source)) {
                (Some(new), _) if constant_at(around.before, place) == Some(new) => continue,
                (Some(new), _) => Expr::constant(ring, new),
                (None, Some(source)) => Expr::cell(ring, source),
                (None, None) => Expr::constant(ring, 0),
            };
            handed_on.set(local.clone(), value);
        }
        if !handed_on.is_empty() {
            out.push(Kind::Assign(handed_on).at(at));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::directed::carrying_a_count;
    use crate::testing::ir_after;

    #[test]
    fn a_carried_sum_is_a_local_and_its_cell_leaves_the_site() {
        let ir = ir_after("locals", "b", ",[[->+>+<<]>>[-<<+>>]<[->>>+<<<]>>,]>.");
        assert!(ir.contains("= [0] + v1") && ir.contains("move 1;"), "{ir}");
    }

    #[test]
    fn a_count_that_is_carried_on_three_axes_is_one_local() {
        let ir = ir_after("locals", "hdbf", &carrying_a_count(""));
        assert!(
            ir.contains("v1 = v1 + 1") && ir.contains("write v1") && !ir.contains("v2"),
            "{ir}"
        );
    }

    #[test]
    fn a_cell_that_is_left_behind_stays_in_memory() {
        let ir = ir_after("locals", "b", ",[[->+<]+>>,]<<[>.<<<]");
        assert!(ir.contains("write [1]") && ir.contains("move 2"), "{ir}");
    }

    #[test]
    fn a_cell_that_counts_toward_its_tape_stays_in_memory() {
        let ir = ir_after("locals", "inuck", ";,[^>,<v:.;^>.[-]<v>,]");
        assert!(ir.contains("read [(0,1)]"), "{ir}");
    }
}
