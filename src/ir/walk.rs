//! A *walk* is a loop that does some work in place, and then moves on by a constant stride.

use super::{Assignment, Effects, Kind, Loop, Offset, Stmt};

pub struct Walk<'a> {
    tested: &'a Offset,
    /// None of these statements moves.
    pub work: &'a [Stmt],
    /// The last statement of the body, which moves by the stride.
    pub step: &'a Stmt,
    pub stride: &'a Offset,
}

impl Loop {
    pub fn as_walk(&self) -> Option<Walk<'_>> {
        let (step, work) = self.body.stmts().split_last()?;
        let Kind::Move(stride) = &step.kind else { return None };
        if work.iter().any(Stmt::moves) {
            return None;
        }
        Some(Walk { tested: &self.cell, work, step, stride })
    }

    /// The work and the stride of a walk whose work is one assignment.
    pub fn as_simple_walk(&self) -> Option<(&Assignment, &Offset)> {
        let walk = self.as_walk()?;
        Some((Assignment::sole(walk.work)?, walk.stride))
    }
}

impl Walk<'_> {
    /// Whether it goes along one axis, and writes no cell that a later iteration tests.
    pub fn leaves_tests_alone(&self) -> bool {
        let Some((axis, stride)) = self.stride.as_straight() else { return false };
        let is_tested_later = |cell: &Offset| match (cell - self.tested).as_straight() {
            Some((along, distance)) => {
                along == axis && distance % stride == 0 && distance / stride > 0
            }
            None => false,
        };
        let written = Effects::of(self.work).writes;
        written.listed().is_some_and(|cells| !cells.iter().any(is_tested_later))
    }
}
