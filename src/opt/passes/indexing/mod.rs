//! Makes one indexed access of a packet's trip out to a cell of an array and back.
//!
//! ```text
//! while [0] { [-1] = [3], [0] = 0, [1] = [0] - 1, [2] = [1] + 1, [3] = [2]; move 1 }; [2] = [2] + [3]; the way back
//! →   v1 = [0]; move 1 times v1; v2 = v2 + [3]; the same back; [2] = v2
//! ```
//! The packet goes in locals, and displaces nothing. A trip may have several *legs*, such as one for each digit of an address.
//!
//! Sound because each leg back undoes the swaps of its leg out, and is as long. Between them, the trip names only the
//! packet and cells ahead of it, which no swap has touched. The lengths, and the scratch in the packet, are tested at the
//! start, and the trip is kept for when that fails. On a circle the legs go at most half way round, so what is ahead of the
//! packet is never also behind it.

mod carry;

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::analysis::BlockCache;
use crate::ir::{
    Assignment, Axis, Block, Clearance, Expr, Kind, Locals, Loop, Offset, Program, Stmt, push_move,
};
use crate::opt::context::Context;
use crate::opt::rewrite::Rewriter;
use crate::opt::rules::speculate::{Assumed, push_speculated};
use crate::source::Pos;
use carry::Carry;

const MAX_STATEMENTS: usize = 160;
/// Where memory is finite, one leg may cross this fraction of it. Between walls, the trip asks for room for all its legs at
/// their longest.
const LEGS_IN_MEMORY: i64 = 8;
/// A compiler's macro starts many trips alike, and this many kinds of them are remembered.
const MAX_REMEMBERED: usize = 16;

pub fn run(cx: &Context, program: &Program) -> Option<Program> {
    let (carries, remembered) = (cx.cache(), RefCell::default());
    let (supply, locals) = (program.locals, Cell::new(program.locals));
    let indexer = Indexer { cx, supply, locals, carries, remembered };
    let rule = |rewriter: &Rewriter, mut stmts: &[Stmt]| {
        let mut out = Vec::with_capacity(stmts.len());
        while let Some(stmt) = stmts.first() {
            if let Some(length) = indexer.replace_trip(stmts, &mut out) {
                stmts = &stmts[length..];
            } else {
                let may_walk = |body: &Block| body.effects().moves && !body.is_frozen();
                let is_worth_it = stmt.blocks().any(may_walk);
                out.push(if is_worth_it { rewriter.inside(stmt)? } else { stmt.clone() });
                stmts = &stmts[1..];
            }
        }
        Some(out)
    };
    let body = Rewriter::new(cx, &rule).stmts(&program.body)?;
    (body != program.body)
        .then(|| Program { locals: indexer.locals.get(), ..program.with_body(body) })
}

struct Indexer<'a> {
    cx: &'a Context<'a>,
    /// Trips never overlap, so each takes its locals from the same supply. The second is what the greediest has left.
    supply: Locals,
    locals: Cell<Locals>,
    carries: BlockCache<'a, Option<Rc<Carry>>, Loop>,
    /// For the first leg of a trip: the statements of some such trips, and what replaced them.
    remembered: RefCell<FxHashMap<Loop, Vec<[Vec<Stmt>; 2]>>>,
}

impl Indexer<'_> {
    fn carry(&self, repeat: &Loop) -> Option<Rc<Carry>> {
        let find = |_: &[Stmt]| Some(Carry::of(self.cx.machine, repeat).map(Rc::new));
        self.carries.get(&repeat.body, repeat, find)?
    }

    /// If the statements begin with a trip, pushes what replaces it and returns its length.
    fn replace_trip(&self, stmts: &[Stmt], out: &mut Vec<Stmt>) -> Option<usize> {
        let Kind::Loop(first) = &stmts[0].kind else { return None };
        if !first.body.effects().moves || first.body.effects().has_loops {
            return None;
        }
        let first_leg = self.carry(first)?;
        let mut remembered = self.remembered.borrow_mut();
        let alike = remembered.entry(first.clone()).or_default();
        for [trip, replacement] in alike.iter() {
            let kinds = stmts.iter().take(trip.len()).map(|stmt| &stmt.kind);
            if kinds.eq(trip.iter().map(|stmt| &stmt.kind)) {
                out.extend_from_slice(replacement);
                return Some(trip.len());
            }
        }

        let mut trip = Trip::start(self, &first_leg, stmts[0].at)?;
        let mut length = 0;
        while length == 0 || !trip.legs.is_empty() {
            trip.follow(stmts.get(length).filter(|_| length < MAX_STATEMENTS)?)?;
            length += 1;
        }
        if trip.supply.left() < self.locals.get().left() {
            self.locals.set(trip.supply);
        }
        let mut replacement = Vec::new();
        trip.finish(&stmts[..length], &mut replacement);
        out.extend_from_slice(&replacement);
        alike.truncate(MAX_REMEMBERED - 1);
        alike.insert(0, [stmts[..length].to_vec(), replacement]);
        Some(length)
    }
}

/// Its cells are named from the pointer at the start, as if no leg had moved that.
struct Trip<'a> {
    indexer: &'a Indexer<'a>,
    /// These are sorted, and each has the local at the same place in the next list.
    packet: Vec<Offset>,
    locals: Vec<Offset>,
    supply: Locals,
    /// The axis along which it goes out, and 1 or -1.
    direction: (Axis, i64),
    pointer: Offset,
    /// The packet's values in terms of those at the start, apart from any that depend on other cells.
    values: Assignment,
    unknown: BTreeSet<Offset>,
    /// Those that have not been undone yet.
    legs: Vec<Leg>,
    assumed: Assumed,
    quick: Vec<Stmt>,
}

struct Leg {
    carry: Carry,
    iterations: Expr,
    /// The furthest that it and the legs before it may go, if memory is finite.
    furthest: Offset,
}

impl<'a> Trip<'a> {
    fn start(indexer: &'a Indexer, first: &Carry, at: Pos) -> Option<Self> {
        let (axis, stride) = first.stride.as_straight()?;
        let mut supply = indexer.supply;
        let locals = first.packet.iter().map(|_| supply.take()).collect::<Option<_>>()?;
        let (packet, direction) = (first.packet.clone(), (axis, stride.signum()));
        let (pointer, values, unknown, legs, quick) = Default::default();
        let assumed = Assumed { zeros: Vec::new(), room: Clearance::NONE };
        let mut trip = Self {
            indexer,
            packet,
            locals,
            supply,
            direction,
            pointer,
            values,
            unknown,
            legs,
            assumed,
            quick,
        };
        let load = |cell| (trip.name(cell), Expr::cell(first.iterations.ring, cell));
        trip.quick.push(Kind::Assign(first.packet.iter().map(load).collect()).at(at));
        Some(trip)
    }

    /// A cell of the packet is a local.
    fn name(&self, cell: &Offset) -> Offset {
        match self.packet.binary_search(cell) {
            Ok(index) => self.locals[index].clone(),
            Err(_) => cell.clone(),
        }
    }

    /// Returns what a value is now in terms of the packet at the start, if that is known.
    fn at_start(&self, value: &Expr) -> Option<Expr> {
        if value.reads(|cell| !self.packet.contains(cell) || self.unknown.contains(cell)) {
            return None;
        }
        self.values.apply(value)
    }

    fn follow(&mut self, stmt: &Stmt) -> Option<()> {
        self.indexer.cx.budget.spend(stmt.own_size())?;
        if let Some((room, rest)) = stmt.given_room() {
            self.ask_for(room.shifted(&self.pointer));
            return rest.iter().try_for_each(|stmt| self.follow(stmt));
        }
        match &stmt.kind {
            Kind::Move(by) => self.pointer = &self.pointer + by,
            Kind::Loop(repeat) => self.walk(repeat, stmt.at)?,
            Kind::Assign(_) | Kind::Read(_) | Kind::Write(_) | Kind::Print(_) => {
                self.access(stmt.kind.clone().shifted(&self.pointer, 0).at(stmt.at))?
            }
            _ => return None,
        }
        (!self.pointer.is_far()).then_some(())
    }

    /// The room is needed wherever the legs have gone.
    fn ask_for(&mut self, room: Clearance) {
        self.assumed.room.merge(room);
        if let Some(leg) = self.legs.last() {
            self.assumed.room.merge(room.shifted(&leg.furthest));
        }
    }

    fn access(&mut self, stmt: Stmt) -> Option<()> {
        let progress = |cell: &Offset| cell.on(self.direction.0) * self.direction.1;
        let front = self.packet.iter().map(progress).max()?;
        let mut is_undisturbed = true;
        stmt.each_cell(|cell| {
            is_undisturbed &=
                cell.is_local() || self.packet.contains(cell) || progress(cell) > front
        });
        if !is_undisturbed {
            return None;
        }

        let mut stores = Vec::new();
        stmt.each_write(|cell| match &stmt.kind {
            _ if !self.packet.contains(cell) => {}
            Kind::Assign(it) => {
                stores.push((cell.clone(), it.get(cell).and_then(|x| self.at_start(x))))
            }
            _ => stores.push((cell.clone(), None)),
        });
        for (cell, value) in stores {
            match value {
                Some(value) => {
                    self.unknown.remove(&cell);
                    self.values.set(cell, value);
                }
                None => _ = self.unknown.insert(cell),
            }
        }
        self.quick.push(stmt.kind.renamed(&|cell| self.name(cell)).at(stmt.at));
        Some(())
    }

    fn walk(&mut self, repeat: &Loop, at: Pos) -> Option<()> {
        let carry = self.indexer.carry(repeat)?.shifted(&self.pointer);
        let ring = carry.iterations.ring;
        let iterations =
            self.at_start(&carry.iterations).filter(|_| carry.packet == self.packet)?;
        for (cell, blank) in carry.blanks.iter() {
            self.assumed.zeros.push(self.at_start(&Expr::cell(ring, cell))?.minus(blank));
        }
        if !repeat.tests_first {
            self.assumed.zeros.push(iterations.zero());
        }

        let times = carry.iterations.substitute(|cell| Some(Expr::cell(ring, &self.name(cell))));
        self.quick.push(Kind::IndexedMove(carry.stride.clone(), times.into()).at(at));
        self.access(Kind::Assign(carry.steps.repeated(&carry.iterations)).at(at))?;

        let (axis, stride) = carry.stride.as_straight()?;
        if (axis, stride.signum()) == self.direction {
            return self.go_out(carry, iterations);
        }
        // An iteration of the way back starts at least one stride out.
        let room = carry.room.shifted(&-&carry.stride);
        self.ask_for(room);
        let out = self.legs.pop().filter(|leg| carry.undoes(&leg.carry))?;
        self.assumed.zeros.push(iterations.minus(&out.iterations));
        Some(())
    }

    fn go_out(&mut self, carry: Carry, iterations: Expr) -> Option<()> {
        let (ring, room) = (iterations.ring, carry.room);
        let mut furthest = self.legs.last().map_or(Offset::HERE, |leg| leg.furthest.clone());
        let machine = self.indexer.cx.machine;
        if let Some(side) = machine.side() {
            let (axis, stride) = carry.stride.as_straight()?;
            let most = ring.max().min((i64::from(side) / LEGS_IN_MEMORY / stride.abs()) as u64);
            let within = iterations.lesser(&Expr::constant(ring, most));
            self.assumed.zeros.push(iterations.minus(&within));
            furthest = &furthest + &Offset::along(axis, most as i64 * stride);
        }
        if machine.circumference().is_some_and(|length| furthest.furthest() > i64::from(length / 2))
        {
            return None;
        }
        self.legs.push(Leg { carry, iterations, furthest });
        self.ask_for(room);
        Some(())
    }

    fn finish(mut self, general: &[Stmt], out: &mut Vec<Stmt>) {
        let (machine, at) = (self.indexer.cx.machine, general[0].at);
        let mut stores = self.values.clone();
        for cell in &self.unknown {
            stores.set(cell.clone(), Expr::cell(machine.ring, &self.name(cell)));
        }
        if !stores.is_empty() {
            self.quick.push(Kind::Assign(stores).at(at));
        }
        push_move(&mut self.quick, self.pointer, at);
        push_speculated(self.assumed.doubt(machine), Block::new(self.quick), general, out);
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    /// The packet is a blank, the index, the count of steps, and a datum.
    fn trip(access: &str) -> String {
        let out = "[>>>[-<<<<+>>>>]<[->+<]<[->+<]<[->+<]>->+<]";
        let back = "[<[-<+>]>[-<+>]>[-<+>]<<<<[->>>>+<<<<]>>-]";
        ir_after("indexing", "b", &format!(",[>],>,>,<<{out}{access}>{back}.>.>."))
    }

    #[test]
    fn a_fetch_swaps_nothing() {
        let ir = trip(">>>[-<+>]<<<");
        assert!(ir.contains("move -1 times v3"), "{ir}");
    }

    #[test]
    fn a_trip_that_looks_behind_its_packet_is_kept() {
        assert!(!trip("<<.>>").contains("v1"));
    }
}
