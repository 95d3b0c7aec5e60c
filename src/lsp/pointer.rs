//! What is known of the pointer at one place in a source, and how commands change that.

use std::collections::BTreeMap;

use crate::dialect::{Command, Token};
use crate::machine::Machine;
use crate::point::{Point, coordinate_on, with_coordinate};

/// These bound the cost of a step, and the depth of a tree of tapes.
const MAX_AXES: usize = 16;
const MAX_HEIGHT: usize = 64;

/// What a tape's pointer is counted from.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Anchor {
    #[default]
    Origin,
    /// Where this trip of a walk began.
    Trip,
    /// Where the last walk ended.
    EndOfWalk,
    Nothing,
}

/// By default, one that is untouched.
#[derive(Default)]
pub struct Tape {
    pub anchor: Anchor,
    pub point: Point,
    axis: i64,
    is_axis_lost: bool,
    /// The touched tapes within it, by their cells.
    inner: BTreeMap<Point, Tape>,
    /// Whether those that are not listed may be touched too.
    has_strays: bool,
    /// At least that of the tree below it.
    height: usize,
}

impl Tape {
    fn unknown_if(is_unknown: bool) -> Self {
        let anchor = if is_unknown { Anchor::Nothing } else { Anchor::Origin };
        Self { anchor, is_axis_lost: is_unknown, has_strays: is_unknown, ..Self::default() }
    }

    pub fn axis(&self) -> Option<i64> {
        (!self.is_axis_lost).then_some(self.axis)
    }

    fn has_moved(&self) -> bool {
        self.anchor != Anchor::Origin || !self.point.is_empty()
    }

    fn holds_touched(&self) -> bool {
        self.has_strays || !self.inner.is_empty()
    }

    fn is_touched(&self) -> bool {
        self.has_moved() || self.axis() != Some(0) || self.holds_touched()
    }

    fn count_from(&mut self, anchor: Anchor) {
        (self.anchor, self.has_strays) = (anchor, self.holds_touched());
        self.point.clear();
        self.inner.clear();
    }
}

/// What one trip of a loop may leave changed.
#[derive(Clone, Copy, Default)]
pub struct Effect {
    moves: bool,
    turns: bool,
    touches_other_tapes: bool,
    changes_level: bool,
}

/// The pointer as a loop begins a trip.
pub struct Head {
    effect: Effect,
    anchor: Anchor,
    point: Point,
    axis: Option<i64>,
}

/// By default, as a program starts. That is also how a trip starts, counted from there.
#[derive(Default)]
pub struct Pointer {
    pub tape: Tape,
    /// Nearest last, each without the tape that the program is in. Those beyond are untouched.
    above: Vec<Tape>,
    /// If so, those beyond may be anything.
    is_above_lost: bool,
    /// Whether one that was forgotten had moved.
    had_moved_above: bool,
    level: i64,
    is_level_lost: bool,
}

impl Pointer {
    /// Entering a tape adds 1.
    pub fn level(&self) -> Option<i64> {
        (!self.is_level_lost).then_some(self.level)
    }

    /// For any command but a bracket.
    pub fn follow(&mut self, token: &Token, machine: &Machine) {
        let tape = &mut self.tape;
        match token.command {
            Command::Step { .. } if tape.is_axis_lost || tape.point.len() > MAX_AXES => {
                tape.count_from(Anchor::Nothing)
            }
            Command::Step { axis, .. } => {
                let axis = tape.axis + i64::from(axis);
                let coordinate =
                    machine.shortest_way(coordinate_on(&tape.point, axis) + token.amount());
                tape.point = with_coordinate(std::mem::take(&mut tape.point), axis, coordinate);
            }
            Command::Turn(_) => tape.axis += token.amount(),
            Command::Enter => self.enter(),
            Command::Leave => self.leave(),
            _ => {}
        }
    }

    fn enter(&mut self) {
        let outer = &mut self.tape;
        let inner = outer.inner.remove(&outer.point).unwrap_or(Tape::unknown_if(outer.has_strays));
        let outer = std::mem::replace(outer, inner);
        if outer.is_touched() || !self.above.is_empty() || self.is_above_lost {
            self.above.push(outer);
        }
        self.level += 1;
    }

    fn leave(&mut self) {
        let outer = self.above.pop().unwrap_or(Tape::unknown_if(self.is_above_lost));
        let inner = std::mem::replace(&mut self.tape, outer);
        if inner.height >= MAX_HEIGHT {
            self.tape.has_strays = true;
        } else if inner.is_touched() || self.tape.has_strays {
            self.tape.height = self.tape.height.max(inner.height + 1);
            self.tape.inner.insert(self.tape.point.clone(), inner);
        }
        self.level -= 1;
    }

    pub fn open_loop(&mut self, effect: Effect, may_repeat: bool) -> Head {
        if may_repeat {
            self.allow_for(effect, Anchor::Trip);
        }
        Head {
            effect,
            anchor: self.tape.anchor,
            point: self.tape.point.clone(),
            axis: self.tape.axis(),
        }
    }

    /// What a trip leaves as it was is known again, even if it was lost on the way.
    pub fn close_loop(&mut self, Head { effect, anchor, point, axis }: Head) {
        let tape = &mut self.tape;
        if (tape.anchor, &tape.point) != (anchor, &point) {
            tape.count_from(anchor);
        }
        (tape.point, tape.axis, tape.is_axis_lost) = (point, axis.unwrap_or(0), axis.is_none());
        self.allow_for(effect, Anchor::EndOfWalk);
    }

    /// Keeps only what holds after any number of trips. If they move, places are then counted from `anchor`.
    pub fn allow_for(&mut self, effect: Effect, anchor: Anchor) {
        if effect.moves {
            self.tape.count_from(anchor);
        }
        if effect.touches_other_tapes {
            self.had_moved_above |= self.above.drain(..).any(|tape| tape.has_moved());
            (self.is_above_lost, self.tape.has_strays) = (true, true);
            self.tape.inner.clear();
        }
        self.tape.is_axis_lost |= effect.turns;
        self.is_level_lost |= effect.changes_level;
    }

    /// Of the commands that led here from the default.
    pub fn effect(&self) -> Effect {
        let changes_level = self.level() != Some(0);
        let is_elsewhere =
            changes_level || self.had_moved_above || self.above.iter().any(Tape::has_moved);
        let has_touched_above = self.is_above_lost || self.above.iter().any(Tape::is_touched);
        Effect {
            moves: is_elsewhere || self.tape.has_moved(),
            turns: is_elsewhere || self.tape.axis() != Some(0),
            touches_other_tapes: is_elsewhere || has_touched_above || self.tape.holds_touched(),
            changes_level,
        }
    }
}
