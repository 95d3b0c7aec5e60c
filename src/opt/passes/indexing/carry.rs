//! A walk that carries a *packet* of cells along, and puts the cells in its way where the packet was.

use crate::ir::{Assignment, Clearance, Expr, Loop, Offset, Walk, without_guards};
use crate::machine::Machine;

/// Its cells are named from the pointer at the start of an iteration.
pub struct Carry {
    pub stride: Offset,
    /// This is sorted.
    pub packet: Vec<Offset>,
    /// The cells of the packet that each iteration sets to a constant. They are taken to start with it.
    pub blanks: Assignment,
    /// What each iteration adds to the others.
    pub steps: Assignment,
    /// Each cell that the packet leaves, and the cell in its way whose value goes there.
    swaps: Vec<[Offset; 2]>,
    pub iterations: Expr,
    pub room: Clearance,
}

impl Carry {
    pub fn of(machine: &Machine, repeat: &Loop) -> Option<Self> {
        let Walk { work, stride, .. } = repeat.as_walk()?;
        stride.as_straight()?;
        let mut room = Clearance::NONE;
        let work = without_guards(work, &mut room)?;
        let body = Assignment::sole(&work)?;
        if body.iter().any(|(cell, _)| cell.is_local()) {
            return None;
        }

        let mut blanks = Assignment::default();
        for (cell, value) in body.iter().filter(|(_, value)| value.as_constant().is_some()) {
            blanks.set(cell - stride, value.clone());
        }
        let (mut packet, mut steps, mut swaps) = (Vec::new(), Assignment::default(), Vec::new());
        for (cell, value) in body.iter() {
            let (source, value) = (cell - stride, blanks.apply(value)?);
            if blanks.writes(&source) {
                packet.push(source);
            } else if value.as_increment_of(&source).is_some() {
                steps.set(source.clone(), value);
                packet.push(source);
            } else {
                let (displaced, _) = value.root()?;
                if value.as_increment_of(displaced) != Some(0) {
                    return None;
                }
                swaps.push([cell.clone(), displaced.clone()]);
            }
        }
        packet.sort_unstable();

        let test = repeat.test(machine);
        let iterations = test.steps_to_zero(steps.drift(&test)?)?;
        let carry = Self { stride: stride.clone(), packet, blanks, steps, swaps, iterations, room };
        carry.loses_nothing().then_some(carry)
    }

    /// Whether just the cells in the packet's way go to just those that it leaves.
    fn loses_nothing(&self) -> bool {
        let moved = Vec::from_iter(self.packet.iter().map(|cell| cell + &self.stride));
        let is_left = |cell: &Offset| self.packet.contains(cell) && !moved.contains(cell);
        let is_in_way = |cell: &&Offset| !self.packet.contains(cell);
        let is_saved = |cell: &Offset| self.swaps.iter().any(|swap| swap[1] == *cell);
        self.swaps.iter().all(|swap| is_left(&swap[0]))
            && moved.iter().filter(is_in_way).all(is_saved)
    }

    /// Returns the same walk, with its cells named from so far back.
    pub fn shifted(&self, shift: &Offset) -> Self {
        Self {
            stride: self.stride.clone(),
            packet: self.packet.iter().map(|cell| cell + shift).collect(),
            blanks: self.blanks.shifted(shift, 0),
            steps: self.steps.shifted(shift, 0),
            swaps: self.swaps.iter().map(|swap| swap.each_ref().map(|it| it + shift)).collect(),
            iterations: self.iterations.shifted(shift, 0),
            room: self.room.shifted(shift),
        }
    }

    /// Whether an iteration puts back what one of `out` displaced. They must have the same packet.
    pub fn undoes(&self, out: &Carry) -> bool {
        let is_undone = |[left, displaced]: &[Offset; 2]| {
            self.swaps.contains(&[displaced + &self.stride, left + &self.stride])
        };
        self.stride == -&out.stride && out.swaps.iter().all(is_undone)
    }
}
