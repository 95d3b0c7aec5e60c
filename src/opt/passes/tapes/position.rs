//! Where the program is among its tapes, and the axes that stand for that.

use std::collections::BTreeMap;

use smallvec::{SmallVec, smallvec};

use crate::ir::{Axis, Kind, Offset, Stmt, walk};
use crate::tuning::Threshold;

const MAX_LEVELS: Threshold = Threshold::new(12, 1..=3);
const MAX_AXES: Threshold = Threshold::new(1 << 10, 1..=3);
const MAX_RESTS: Threshold = Threshold::new(16, 0..=1);

/// From the top tape down, a cell of each, or `None` where the pointer has walked.
pub type Path = SmallVec<[Option<Offset>; 3]>;

/// The top tape keeps its axes. The level, the chain and the scratch cells have one each below those, and the axes of
/// the other levels come above.
#[derive(Clone, Copy)]
pub struct Axes {
    lowest: Axis,
    count: Axis,
}

impl Axes {
    /// `None` if the program turns, or shows its coordinates.
    pub fn of(program: &[Stmt]) -> Option<Self> {
        let (mut lowest, mut highest, mut is_eligible) = (0, 0, true);
        let mut note = |offset: &Offset| {
            for (axis, _) in offset.parts() {
                (lowest, highest) = (axis.min(lowest), axis.max(highest));
            }
        };
        walk(program, &mut |stmt, _| match &stmt.kind {
            Kind::Move(by) => note(by),
            Kind::Turn(_) | Kind::Inspect(..) => is_eligible = false,
            _ => stmt.each_write(&mut note),
        });
        let count = highest - lowest + 1;
        (is_eligible && count as usize <= MAX_AXES.get()).then_some(Self { lowest, count })
    }

    /// What is added to the axes of a tape.
    pub fn turn_at(self, level: usize) -> Axis {
        level as Axis * self.count
    }

    /// From a cell to the origin of its tape.
    pub fn inward(self) -> Offset {
        Offset::along(self.lowest - 1, 1)
    }

    fn down_chain(self) -> Offset {
        Offset::along(self.lowest - 2, 1)
    }

    pub fn scratch_cell(self) -> Offset {
        Offset::along(self.lowest - 3, 1)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Position {
    /// The pointers, each from where it was when its tape was first entered.
    path: Path,
    /// If there is one, every tape of the chain counts as the top tape.
    link: Option<Offset>,
    /// The pointers of the tapes that were left elsewhere.
    rests: BTreeMap<Path, Offset>,
}

impl Position {
    /// `None` if that is too deep.
    pub fn below(levels: usize, knows_top: bool) -> Option<Self> {
        let mut path: Path = smallvec![Some(Offset::HERE); (levels + 1).min(MAX_LEVELS.get())];
        path[0].take_if(|_| !knows_top);
        (path.len() > levels).then_some(Self { path, link: None, rests: BTreeMap::new() })
    }

    pub fn in_chain(link: Offset) -> Self {
        Self { path: smallvec![Some(Offset::HERE)], link: Some(link), rests: BTreeMap::new() }
    }

    pub fn level(&self) -> usize {
        self.path.len() - 1
    }

    pub fn path_to(&self, cell: &Offset) -> Path {
        let mut path = self.path.clone();
        if let Some(Some(pointer)) = path.last_mut() {
            *pointer = &*pointer + cell;
        }
        path
    }

    pub fn is_on_link(&self) -> bool {
        self.link.is_some() && self.level() == 0 && self.path[0] == self.link
    }

    /// These three return the same move on the new axes.
    pub fn shift(&mut self, by: &Offset, axes: Axes) -> Option<Offset> {
        self.path = self.path_to(by);
        let is_unwieldy = self.path.iter().flatten().any(Offset::is_unwieldy);
        (!is_unwieldy).then(|| by.turned(axes.turn_at(self.level())))
    }

    pub fn enter(&mut self, axes: Axes) -> Option<Offset> {
        if self.is_on_link() {
            let link = self.path[0].replace(Offset::HERE)?;
            return Some(&axes.down_chain() - &link);
        }
        if (!self.rests.is_empty() && !self.is_exact()) || self.path.len() >= MAX_LEVELS.get() {
            return None;
        }
        let rest = self.rests.remove(&self.path).unwrap_or_default();
        let by = &axes.inward() + &rest.turned(axes.turn_at(self.path.len()));
        self.path.push(Some(rest));
        Some(by)
    }

    pub fn leave(&mut self, axes: Axes) -> Option<Offset> {
        let pointer = self.path.pop()??;
        if self.path.is_empty() {
            let link = self.link.clone().filter(|_| pointer.is_here())?;
            let by = &link - &axes.down_chain();
            self.path.push(Some(link));
            return Some(by);
        }
        let by = -&(&axes.inward() + &pointer.turned(axes.turn_at(self.path.len())));
        if !pointer.is_here() {
            if !self.is_exact() || self.rests.len() == MAX_RESTS.get() {
                return None;
            }
            self.rests.insert(self.path.clone(), pointer);
        }
        Some(by)
    }

    /// Whether the path names one cell, and not one of many.
    fn is_exact(&self) -> bool {
        self.link.is_none() && self.path.iter().all(Option::is_some)
    }

    /// What holds whichever of the two does. In a chain, a pointer that has walked could be on the link.
    pub fn or(&self, other: &Self) -> Option<Self> {
        let is_alike = match self.link {
            Some(_) => self.path[0] == other.path[0],
            None => self.rests == other.rests,
        };
        let pointers = self.path.iter().zip(&other.path);
        let path = pointers.map(|(own, others)| own.clone().filter(|_| own == others)).collect();
        (is_alike && self.path.len() == other.path.len()).then(|| Self { path, ..self.clone() })
    }
}
