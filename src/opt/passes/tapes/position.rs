//! Where the program is among its tapes, and the axes that stand for that.

use smallvec::SmallVec;

use crate::analysis::Lattice;
use crate::analysis::pointers::{Anchor, Pointers};
use crate::ir::{Axis, Kind, Offset, Stmt, walk};
use crate::tuning::Threshold;

const MAX_LEVELS: Threshold = Threshold::new(12, 1..=3);
const MAX_AXES: Threshold = Threshold::new(1 << 10, 1..=3);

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

    /// Returns the move from a cell to the origin of its tape.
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
    pointers: Pointers,
    /// How far below the top tape the program is.
    level: usize,
    /// If there is one, every tape of the chain counts as the top tape.
    link: Option<Offset>,
}

impl Position {
    /// Starts so many levels below the top tape, unless that is too deep.
    pub fn below(levels: usize, knows_top: bool) -> Option<Self> {
        let mut pointers = Pointers::at_start();
        if levels >= MAX_LEVELS.get() {
            return None;
        } else if !knows_top {
            pointers.current.forget_place(Anchor::Nothing);
        }
        (0..levels).for_each(|_| pointers.follow(&Kind::Enter));
        Some(Self { pointers, level: levels, link: None })
    }

    pub fn in_chain(link: Offset) -> Self {
        Self { pointers: Pointers::at_start(), level: 0, link: Some(link) }
    }

    pub fn level(&self) -> usize {
        self.level
    }

    fn pointer_at(&self, level: usize) -> Option<Offset> {
        self.pointers.tape_at(self.level - level).place_from_origin().cloned()
    }

    pub fn path_to(&self, cell: &Offset) -> Path {
        let mut path = Path::from_iter((0..self.level).map(|level| self.pointer_at(level)));
        path.push(self.pointers.current.place_from_origin().map(|pointer| pointer + cell));
        path
    }

    pub fn is_on_link(&self) -> bool {
        self.link.is_some() && self.level == 0 && self.pointer_at(0) == self.link
    }

    /// Follows a move or a change of level, and returns the same motion as a move on the new axes.
    pub fn follow(&mut self, kind: &Kind, axes: Axes) -> Option<Offset> {
        // This leads from the cell that holds the current tape to that tape's pointer.
        let from_parent = |this: &Self| {
            let pointer = this.pointers.current.place_from_origin()?;
            Some(&axes.inward() + &pointer.turned(axes.turn_at(this.level)))
        };
        let by = match kind {
            Kind::Move(by) => self.pointers.shift(by)?.turned(axes.turn_at(self.level)),
            Kind::Enter if self.is_on_link() => {
                self.pointers = Pointers::at_start();
                &axes.down_chain() - self.link.as_ref()?
            }
            Kind::Enter => {
                self.pointers.follow(kind);
                self.level += 1;
                from_parent(self).filter(|_| self.level < MAX_LEVELS.get())?
            }
            // Nothing tells the tapes of a chain apart, so each must be left as it was found.
            _ if self.link.is_some() && !self.pointers.current.is_at_origin() => return None,
            _ if self.level == 0 => {
                let link = self.link.as_ref()?;
                self.pointers.shift(link);
                link - &axes.down_chain()
            }
            _ => {
                let by = -&from_parent(self)?;
                self.pointers.follow(kind);
                self.level -= 1;
                by
            }
        };
        self.if_usable().map(|()| by)
    }

    /// In a chain, a pointer that is not known could be on the link.
    fn if_usable(&self) -> Option<()> {
        if self.link.is_some() { self.pointer_at(0).map(drop) } else { Some(()) }
    }
}

impl Lattice for Position {
    fn join(&self, other: &Self) -> Option<Self> {
        let pointers = self.pointers.join(&other.pointers)?;
        let either = Self { pointers, level: self.level, link: self.link.clone() };
        either.if_usable()?;
        (self.level == other.level).then_some(either)
    }

    fn size(&self) -> usize {
        self.pointers.size()
    }
}
