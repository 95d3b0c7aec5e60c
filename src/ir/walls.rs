//! Steps toward walls, and the room that code needs for them.

use super::{Atom, Axis, Expr, Kind, Offset, Stmt};
use crate::machine::Ring;

/// A tape has the first two. `c_runtime/streams/faults.c` has the same numbering.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Wall {
    West,
    East,
    South,
    North,
}

impl Wall {
    pub const ALL: [Wall; 4] = [Wall::West, Wall::East, Wall::South, Wall::North];

    /// The one that a move along axis 0 or 1 heads for.
    pub fn ahead(axis: Axis, distance: i64) -> Wall {
        Wall::ALL[2 * axis as usize + usize::from(distance > 0)]
    }

    pub fn axis(self) -> Axis {
        self as Axis / 2
    }

    pub fn is_upper(self) -> bool {
        matches!(self, Wall::East | Wall::North)
    }

    /// How much nearer a move brings it.
    pub fn approach(self, by: &Offset) -> i64 {
        if self.is_upper() { by.on(self.axis()) } else { -by.on(self.axis()) }
    }
}

/// The claim that at least so many cells lie between the pointer and a wall. It may be negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Gap {
    pub wall: Wall,
    pub cells: i64,
}

impl Gap {
    /// The same claim as seen from `shift` behind the pointer.
    pub fn shifted(self, shift: &Offset) -> Gap {
        Gap { cells: self.cells + self.wall.approach(shift), ..self }
    }

    pub fn holds_at(self, coordinate: i64, side: i32) -> bool {
        let cells =
            if self.wall.is_upper() { i64::from(side) - 1 - coordinate } else { coordinate };
        cells >= self.cells
    }
}

/// A gap to each wall, or to some: those that are known, or those that are needed.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Clearance([Option<i64>; 4]);

impl Clearance {
    pub const NONE: Clearance = Clearance([None; 4]);
    /// The pointer is between the walls.
    pub const INSIDE: Clearance = Clearance([Some(0); 4]);

    pub fn at_start(side: i32) -> Self {
        Clearance([0, side - 1, 0, side - 1].map(|cells| Some(cells.into())))
    }

    pub fn gaps(self) -> impl Iterator<Item = Gap> {
        Wall::ALL.into_iter().filter_map(move |wall| Some(Gap { wall, cells: self.to(wall)? }))
    }

    pub fn to(self, wall: Wall) -> Option<i64> {
        self.0[wall as usize]
    }

    pub fn set(&mut self, wall: Wall, cells: Option<i64>) {
        self.0[wall as usize] = cells;
    }

    /// Returns whether that was news.
    pub fn include(&mut self, Gap { wall, cells }: Gap) -> bool {
        let is_news = self.to(wall) < Some(cells);
        if is_news {
            self.set(wall, Some(cells));
        }
        is_news
    }

    pub fn merge(&mut self, other: Clearance) {
        other.gaps().for_each(|gap| _ = self.include(gap));
    }

    /// The gaps that `known` does not have.
    pub fn beyond(self, known: Clearance) -> Clearance {
        self.gaps().filter(|gap| known.to(gap.wall) < Some(gap.cells)).collect()
    }

    pub fn shifted(self, shift: &Offset) -> Clearance {
        self.gaps().map(|gap| gap.shifted(shift)).collect()
    }

    /// 1 if there are all these gaps, and otherwise 0.
    pub fn test(self, ring: Ring) -> Expr {
        let mut room = Expr::constant(ring, 1);
        for gap in self.gaps() {
            room = room.times(&Expr::atom(ring, Atom::Room(gap)));
        }
        room
    }
}

impl FromIterator<Gap> for Clearance {
    fn from_iter<I: IntoIterator<Item = Gap>>(gaps: I) -> Self {
        let mut clearance = Clearance::NONE;
        gaps.into_iter().for_each(|gap| _ = clearance.include(gap));
        clearance
    }
}

impl Expr {
    /// If it asks only about room: the gaps, and whether it is nonzero where there are all of them.
    pub fn with_room(&self) -> Option<(Clearance, bool)> {
        let gap = |atom: &Atom| if let Atom::Room(gap) = atom { Some(*gap) } else { None };
        let gaps: Clearance = self.atoms().map(gap).collect::<Option<_>>()?;
        let value =
            self.terms.iter().fold(self.constant, |sum, term| self.ring.add(sum, term.coefficient));
        (gaps != Clearance::NONE).then_some((gaps, value != 0))
    }
}

impl Stmt {
    /// If it is there only because of walls: the room that it asks for, and what it does given that.
    pub fn given_room(&self) -> Option<(Clearance, &[Stmt])> {
        match &self.kind {
            Kind::Guard(guard) => Some((guard.needs(), &[])),
            Kind::If(test, body) => {
                let (gaps, is_taken) = test.with_room()?;
                Some((gaps, if is_taken { body.stmts() } else { &[] }))
            }
            Kind::Switch(switch) => {
                let (gaps, is_nonzero) = switch.value.with_room()?;
                let [(0, if_zero)] = &switch.cases[..] else { return None };
                Some((gaps, if is_nonzero { &switch.otherwise } else { if_zero }.stmts()))
            }
            _ => None,
        }
    }
}

/// Statements that do not move, as they run given the room that this adds to `needed`. `None` if guards are left.
pub fn without_guards(stmts: &[Stmt], needed: &mut Clearance) -> Option<Vec<Stmt>> {
    let mut out = Vec::new();
    for stmt in stmts {
        match stmt.given_room() {
            Some((gaps, rest)) => {
                needed.merge(gaps);
                out.extend(without_guards(rest, needed)?);
            }
            None if stmt.has_inner_guards() => return None,
            None => out.push(stmt.clone()),
        }
    }
    Some(out)
}
