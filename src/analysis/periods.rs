//! Finds the stride of a program's arrays along each axis.
//!
//! If every block moves by a multiple of 8, the pointer's coordinate modulo 8 is known at each statement, and cells
//! that lie 8 apart play the same part. That 8 is the axis's *period*. An axis that no loop walks has none, since its
//! coordinate is known outright. The pointer is taken to change level only at multiples of the period, so the same goes
//! for every tape.

use std::collections::BTreeMap;

use super::BlockCache;
use crate::budget::Budget;
use crate::ir::{Axis, Kind, Offset, Stmt, look_up_length};
use crate::machine::Machine;
use crate::tuning::Threshold;

/// A place on more axes than this would be slow to follow, so they are all taken to be walked.
const MAX_AXES: Threshold = Threshold::new(64, 0..=3);

#[derive(Clone, Default, PartialEq)]
pub struct Periods {
    pub walked: BTreeMap<Axis, i64>,
    /// If the program turns, no axis can be told from another, and `walked` means nothing.
    pub turns: bool,
}

impl Periods {
    pub fn of(budget: &Budget, machine: &Machine, program: &[Stmt]) -> Option<Self> {
        let mut periods = Self::default();
        if let Some(length) = machine.circumference() {
            periods.allow(&Offset::along(0, length.into()));
        }
        let (_, first_change) = periods.survey(program, true, &BlockCache::new(budget))?;
        periods.allow(&first_change.unwrap_or_default());
        Some(periods)
    }

    /// The periods that also suit these statements, with or without their fallbacks.
    pub fn allowing_for(
        &self,
        budget: &Budget,
        stmts: &[Stmt],
        counts_fallbacks: bool,
    ) -> Option<Self> {
        let mut periods = self.clone();
        if !self.turns {
            periods.survey(stmts, counts_fallbacks, &BlockCache::new(budget))?;
        }
        Some(periods)
    }

    /// Returns the *class* of a place: the same for all places that are whole periods apart.
    pub fn class_of(&self, place: &Offset) -> Offset {
        if self.turns {
            return Offset::HERE;
        }
        let reduced = |(axis, distance): (Axis, i64)| match self.walked.get(&axis) {
            Some(&period) => (axis, distance.rem_euclid(period)),
            None => (axis, distance),
        };
        place.parts().map(reduced).collect()
    }

    /// Shortens the periods until `distance` is a multiple of them.
    fn allow(&mut self, distance: &Offset) {
        for (axis, distance) in distance.parts() {
            let period = self.walked.entry(axis).or_default();
            *period = common_divisor(*period, distance);
        }
    }

    /// Returns the statements' net move, and how far they have moved when they first change level.
    fn survey(
        &mut self,
        mut stmts: &[Stmt],
        counts_fallbacks: bool,
        blocks: &BlockCache<Option<Offset>>,
    ) -> Option<(Offset, Option<Offset>)> {
        let (mut net, mut first_change) = (Offset::HERE, None);
        while let Some(stmt) = stmts.first() {
            // A look up comes back to the same pointer, wherever that is.
            if let Some(length) = look_up_length(stmts) {
                stmts = &stmts[length..];
                continue;
            }
            stmts = &stmts[1..];
            let mut changes = Vec::new();
            match &stmt.kind {
                Kind::Move(by) => net = &net + by,
                Kind::IndexedMove(by, _) => self.allow(by),
                Kind::Round(by) => net = &net + &Offset::along(0, *by),
                Kind::Turn(_) => self.turns = true,
                Kind::Enter | Kind::Leave => changes.push(Offset::HERE),
                _ => {}
            }
            if net.is_far() || net.axis_count() > MAX_AXES.get() {
                self.allow(&std::mem::take(&mut net));
            }
            for body in stmt.blocks().filter(|body| counts_fallbacks || !body.is_fallback()) {
                changes.extend(blocks.get(body, &(), |stmts| {
                    let (net, first_change) = self.survey(stmts, counts_fallbacks, blocks)?;
                    self.allow(&net);
                    Some(first_change)
                })?);
            }
            for change in changes {
                let place = &net + &change;
                let first = first_change.get_or_insert_with(|| place.clone());
                self.allow(&(&place - first));
            }
        }
        Some((net, first_change))
    }
}

pub fn common_divisor(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { common_divisor(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::program_after;

    fn periods(source: &str) -> Vec<(Axis, i64)> {
        let program = program_after("axes", "inuck", source);
        let periods = Periods::of(&Budget::unlimited(), &program.machine, &program.body);
        periods.unwrap().walked.into_iter().collect()
    }

    #[test]
    fn a_period_divides_every_walk() {
        assert_eq!(periods(",>[>>>>>>]<[<<<<]^>[.>+<]"), [(0, 2)]);
    }

    #[test]
    fn an_axis_is_not_walked_if_levels_change_at_its_origin() {
        assert_eq!(periods("^>,[<v>;^>,]"), [(0, 1)]);
        assert_eq!(periods("^>>,[v>;^,]"), [(0, 1), (1, 2)]);
    }
}
