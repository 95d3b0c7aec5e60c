//! Gives a program as many axes as it needs, however many it names.
//!
//! ```text
//! while [0] { [(2,3)] = [(2,3)] + 1; move (4,6) }   →   while [0] { [1] = [1] + 1; move 2 }
//! ```
//! The cells that a program can name lie on a lattice, which the net moves of its blocks and the distances between
//! its cells generate. They are renamed by their coordinates in a basis of that, chosen so that the net moves take
//! the fewest axes. What is left over becomes lanes. A grid whose cells lie on one line becomes a tape.
//!
//! Sound because the renaming is linear and gives different cells different names, and the new pointer only ever
//! stands on the lattice. The steps between its points are owed, and each block ends owing what it began with.

mod basis;
mod ray;
mod survey;

use rustc_hash::FxHashMap;

use self::basis::{Basis, Shears, Vector, dense};
use self::ray::Ray;
use self::survey::Survey;
use crate::analysis::BlockCache;
use crate::ir::{Assignment, Axis, Block, Check, Expr, Guard, Kind, Loop, Offset, Program, Stmt};
use crate::machine::{Machine, Shape};
use crate::opt::context::Context;
use crate::source::Pos;

/// Leaves room for every sum of displacements that a pass may form.
const MAX_TRAVEL: u64 = 1 << 28;

pub fn run(cx: &Context, program: &Program) -> Option<Program> {
    if !matches!(program.machine.shape, Shape::Endless | Shape::Grid(_)) {
        return None;
    }
    let survey = Survey::of(cx, &program.body, program.machine.walls().is_some())?;
    cx.budget.spend((survey.gaps.len() + survey.walks.len()) * survey.axes.len())?;
    let chart = Chart::new(&survey)?;
    let (ray, start, shape) = match (program.machine.walls(), &chart.cells.rows[..]) {
        (None, _) => (None, survey.first_cell, Shape::Endless),
        (Some(side), [direction]) => {
            let direction = survey.axes.iter().copied().zip(direction.iter().copied());
            let ray = Ray::through(&survey.first_cell, &direction.collect(), side)?;
            (Some(ray), ray.start(), Shape::Tape(ray.length))
        }
        (Some(_), _) => return None,
    };
    let mut renamer = Renamer { chart, ray, names: FxHashMap::default(), blocks: &cx.cache() };
    let (body, _) = renamer.stmts(&program.body, &mut -&start)?;
    Some(Program { machine: Machine { shape, ..program.machine }, ..program.with_body(body) })
}

/// Takes a distance between two cells to its new axes.
struct Chart {
    axes: Vec<Axis>,
    cells: Basis,
    shears: Shears,
    /// The coordinates, with those that are walked first.
    order: Vec<usize>,
}

impl Chart {
    /// `None` if the program's own axes are as good.
    fn new(survey: &Survey) -> Option<Self> {
        let axes = survey.axes.clone();
        let walks = Basis::spanning(survey.walks.iter().map(|walk| dense(&axes, walk)))?;
        let gaps = survey.gaps.iter().map(|gap| dense(&axes, gap));
        let cells = Basis::spanning(walks.rows.iter().cloned().chain(gaps))?;
        if cells.rows.len() > 1 && columns_used(&walks.rows).len() == walks.rows.len() {
            return None;
        }
        let walks: Option<Vec<Vector>> =
            walks.rows.into_iter().map(|walk| cells.coordinates(walk)).collect();
        let walks = walks?;
        let shears = Shears::flattening(&walks)?;
        let walks: Option<Vec<Vector>> = walks.into_iter().map(|walk| shears.apply(walk)).collect();
        let walked = columns_used(&walks?);
        let mut order = Vec::from_iter(0..cells.rows.len());
        order.sort_by_key(|column| !walked.contains(column));
        Some(Self { axes, cells, shears, order })
    }

    fn rename(&self, distance: &Offset) -> Option<Offset> {
        let coordinates =
            self.shears.apply(self.cells.coordinates(dense(&self.axes, distance))?)?;
        Some((0..).zip(self.order.iter().map(|&column| coordinates[column])).collect())
    }
}

fn columns_used(rows: &[Vector]) -> Vec<usize> {
    let width = rows.first().map_or(0, Vec::len);
    (0..width).filter(|&column| rows.iter().any(|row| row[column] != 0)).collect()
}

struct Renamer<'a> {
    chart: Chart,
    ray: Option<Ray>,
    names: FxHashMap<Offset, Offset>,
    /// What each block becomes for what is owed at its start, and its travel.
    blocks: &'a BlockCache<'a, (Block, u64), Offset>,
}

impl Renamer<'_> {
    /// `owed` leads from the new pointer to the old. Also returns a bound on the sum of all displacements.
    fn stmts(&mut self, stmts: &[Stmt], owed: &mut Offset) -> Option<(Vec<Stmt>, u64)> {
        let (mut out, mut travel, mut furthest) = (Vec::with_capacity(stmts.len()), 0, 0);
        for stmt in stmts {
            if let Kind::Move(by) = &stmt.kind {
                *owed = &*owed + by;
                continue;
            }
            if stmt.has_blocks() {
                // Blocks that begin owing the same stay one.
                let mut tested = Offset::HERE;
                stmt.each_read(|cell| tested = cell.clone());
                travel += self.pay(owed, -&tested, stmt.at, &mut out)?;
            }
            let kind = match &stmt.kind {
                Kind::If(test, body) => Kind::If(
                    self.value(test, owed)?.into(),
                    self.block(body, owed, stmt.at, &mut travel)?,
                ),
                Kind::Loop(repeat) => {
                    let body = self.block(&repeat.body, owed, stmt.at, &mut travel)?;
                    Kind::Loop(Loop { cell: self.name(&repeat.cell, owed)?, body, ..*repeat })
                }
                simple => self.simple(simple, owed)?,
            };
            let stmt = kind.at(stmt.at);
            stmt.each_cell(|cell| furthest = furthest.max(length(cell)));
            out.push(stmt);
        }
        Some((out, travel + furthest)).filter(|(_, travel)| *travel <= MAX_TRAVEL)
    }

    fn simple(&mut self, kind: &Kind, owed: &Offset) -> Option<Kind> {
        Some(match kind {
            Kind::Assign(assignment) => {
                let mut renamed = Assignment::default();
                for (cell, value) in assignment.iter() {
                    renamed.set(self.name(cell, owed)?, self.value(value, owed)?);
                }
                Kind::Assign(renamed)
            }
            Kind::Read(cell) => Kind::Read(self.name(cell, owed)?),
            Kind::Write(value) => Kind::Write(self.value(value, owed)?.into()),
            Kind::Check(check) => Kind::Check(
                Check { headroom: self.value(&check.headroom, owed)?, ..**check }.into(),
            ),
            Kind::Guard(guard) => {
                Kind::Guard(Guard { steps: self.ray?.steps(&guard.steps, owed)?.into(), ..*guard })
            }
            Kind::Print(_) | Kind::Excursion(_) => kind.clone(),
            _ => return None,
        })
    }

    fn block(&mut self, body: &Block, owed: &Offset, at: Pos, travel: &mut u64) -> Option<Block> {
        let (result, inside) = self.blocks.get(body, owed, |stmts| {
            let mut owed_inside = owed.clone();
            let (mut stmts, inside) = self.stmts(stmts, &mut owed_inside)?;
            let last = self.pay(&mut owed_inside, owed.clone(), at, &mut stmts)?;
            Some((Block::new(stmts), inside + last))
        })?;
        *travel += inside;
        Some(result)
    }

    /// Moves the pointer until only `rest` is owed, and returns how far that was.
    fn pay(
        &mut self,
        owed: &mut Offset,
        rest: Offset,
        at: Pos,
        out: &mut Vec<Stmt>,
    ) -> Option<u64> {
        let by = self.name(&-&rest, owed)?;
        let distance = length(&by);
        if distance > 0 {
            out.push(Kind::Move(by).at(at));
        }
        *owed = rest;
        Some(distance)
    }

    fn name(&mut self, cell: &Offset, owed: &Offset) -> Option<Offset> {
        let distance = cell + owed;
        if let Some(name) = self.names.get(&distance) {
            return Some(name.clone());
        }
        let name = self.chart.rename(&distance)?;
        self.names.insert(distance, name.clone());
        Some(name)
    }

    fn value(&mut self, value: &Expr, owed: &Offset) -> Option<Expr> {
        let mut is_named = true;
        value.each_cell(|cell| is_named &= self.name(cell, owed).is_some());
        let renamed = |cell: &Offset| Some(Expr::cell(value.ring, self.names.get(&(cell + owed))?));
        is_named.then(|| value.substitute(renamed))
    }
}

fn length(offset: &Offset) -> u64 {
    offset.parts().map(|(_, distance)| distance.unsigned_abs()).sum()
}

#[cfg(test)]
mod tests {
    use crate::testing::ir_after;

    #[test]
    fn a_slope_with_any_stride_is_a_line() {
        let expected = "read [0]; while [0] {; [1] = [1] + 1; move 2; }";
        assert_eq!(ir_after("displace", "hdbf", "^>V,[>>^>>>V+>>^>>>V]"), expected);
    }

    #[test]
    fn a_cell_off_the_line_is_a_lane() {
        let expected = "read [0]; while [0] {; write [(0,1)]; move 1; }";
        assert_eq!(ir_after("displace", "hdbf", ",[^>.V>]"), expected);
    }

    #[test]
    fn a_plane_keeps_its_axes() {
        assert!(ir_after("lattice", "hdbf", ",[>^>V],[>^<V]").contains("move (0,-1)"));
    }
}
