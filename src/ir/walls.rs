//! What code between walls does where it has room.

use super::{Atom, Axis, Expr, Extent, Kind, Offset, Stmt};
use crate::machine::Ring;

impl Expr {
    /// 1 if the grid reaches each of these distances from the pointer, and otherwise 0.
    pub fn room(ring: Ring, distances: impl IntoIterator<Item = (Axis, i32)>) -> Expr {
        let mut room = Expr::constant(ring, 1);
        for (axis, distance) in distances {
            room = room.times(&Expr::atom(ring, Atom::Room(axis, distance)));
        }
        room
    }

    /// If it asks only about room, whether it is nonzero far from every wall.
    pub fn with_room(&self) -> Option<bool> {
        let is_about_room =
            self.as_constant().is_none() && self.atoms().all(|atom| matches!(atom, Atom::Room(..)));
        is_about_room.then(|| !self.replace(&|_| Some(Expr::constant(self.ring, 1))).is_zero())
    }
}

/// The statements as they run where all of `steps`, which this extends, is on the grid.
pub fn without_checks(stmts: &[Stmt], steps: &mut Extent) -> Vec<Stmt> {
    let mut out = Vec::new();
    for stmt in stmts {
        match &stmt.kind {
            Kind::Guard(guarded) => {
                for step in guarded {
                    steps.include(&Offset::along(0, step.to[0]));
                    steps.include(&Offset::along(1, step.to[1]));
                }
            }
            Kind::If(test, body) if test.with_room().is_some() => {
                for atom in test.atoms() {
                    if let Atom::Room(axis, distance) = *atom {
                        steps.include(&Offset::along(axis, distance));
                    }
                }
                if test.with_room() == Some(true) {
                    out.extend(without_checks(body.stmts(), steps));
                }
            }
            _ => out.push(stmt.clone()),
        }
    }
    out
}
