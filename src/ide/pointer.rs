//! Follows the pointer through a source's tokens, whose brackets need not match.

use super::{Reading, resting};
use crate::analysis::pointers::{Anchor, Pointers};
use crate::dialect::{Command, Control, Token};
use crate::ir::{Axis, Kind, Offset};
use crate::machine::{Machine, Shape};

/// Shows `visit` what is known after each token.
pub fn follow(reading: &Reading, tokens: &[Token], mut visit: impl FnMut(usize, &Pointers)) {
    let mut effects = effects_of_loops(reading, tokens).into_iter();
    let (mut pointers, mut open_loops) = (Pointers::at_start(), Vec::new());
    let has_levels = tokens.iter().any(|token| token.command.changes_level());
    let resting = has_levels.then(|| resting::find(tokens));
    for (i, token) in tokens.iter().enumerate() {
        match token.command {
            Command::Open(bracket) => {
                let effect = effects.next().unwrap_or_default();
                if bracket.control != Control::If {
                    effect.allow_for(&mut pointers, Anchor::IterationStart);
                }
                let tape = &pointers.current;
                open_loops.push((effect, tape.anchor, tape.place.clone(), tape.axis));
            }
            Command::Close(_) => {
                // What an iteration leaves as it was is known again, even if it was lost on the way.
                if let Some((effect, anchor, place, axis)) = open_loops.pop() {
                    let tape = &mut pointers.current;
                    if (tape.anchor, &tape.place) != (anchor, &place) {
                        tape.forget_place(anchor);
                    }
                    (tape.place, tape.axis) = (place, axis);
                    effect.allow_for(&mut pointers, Anchor::WalkEnd);
                }
            }
            _ => step(&mut pointers, token, &reading.machine),
        }
        if let Some(resting) = &resting {
            let tape = &mut pointers.current;
            tape.axis = tape.axis.or(resting.axes[i]);
            if let Some(place) = &resting.places[i] {
                (tape.anchor, tape.place) = (Anchor::Origin, place.clone());
            } else if token.command.changes_level() && tape.anchor == Anchor::Nothing {
                (tape.anchor, tape.place) = (Anchor::Arrival, Offset::HERE);
            }
        }
        visit(i, &pointers);
    }
}

fn step(pointers: &mut Pointers, token: &Token, machine: &Machine) {
    match token.command {
        Command::Step { axis, .. } => {
            _ = pointers.shift(&Offset::along(axis.into(), token.amount()))
        }
        Command::Turn(by) => pointers.follow(&Kind::Turn(Axis::from(by) * token.count as Axis)),
        Command::Enter => pointers.follow(&Kind::Enter),
        Command::Leave => pointers.follow(&Kind::Leave),
        _ => {}
    }
    if let (Shape::Circle(_), Some(cell)) = (machine.shape, pointers.current.place.on_line()) {
        pointers.current.place = Offset::along(0, machine.shortest_way(cell));
    }
}

/// Returns the effects in the order of the loops' openers. A loop that is still being typed has an empty one.
fn effects_of_loops(reading: &Reading, tokens: &[Token]) -> Vec<Effect> {
    let (mut effects, mut outer_loops) = (Vec::new(), Vec::new());
    let mut iteration = Pointers::at_start();
    for token in tokens {
        match token.command {
            Command::Open(_) => {
                outer_loops
                    .push((effects.len(), std::mem::replace(&mut iteration, Pointers::at_start())));
                effects.push(Effect::default());
            }
            Command::Close(_) => {
                if let Some((number, outer)) = outer_loops.pop() {
                    effects[number] = Effect::of(&std::mem::replace(&mut iteration, outer));
                    effects[number].allow_for(&mut iteration, Anchor::WalkEnd);
                }
            }
            _ => step(&mut iteration, token, &reading.machine),
        }
    }
    effects
}

/// What one iteration of a loop may leave changed.
#[derive(Clone, Copy, Default)]
struct Effect {
    moves: bool,
    turns: bool,
    touches_other_tapes: bool,
    changes_level: bool,
}

impl Effect {
    /// `end` is counted from the start of the iteration.
    fn of(end: &Pointers) -> Self {
        let is_elsewhere = !end.is_in_first_tape();
        Self {
            moves: is_elsewhere || !end.current.is_at_origin(),
            turns: is_elsewhere || end.current.axis != Some(0),
            touches_other_tapes: is_elsewhere || end.has_touched_other_tapes(),
            changes_level: end.level != Some(0),
        }
    }

    /// Keeps only what holds after any number of iterations. If they move, places are then counted from `anchor`.
    fn allow_for(self, pointers: &mut Pointers, anchor: Anchor) {
        if self.moves {
            pointers.current.forget_place(anchor);
        }
        if self.touches_other_tapes {
            pointers.forget_other_tapes();
        }
        if self.turns {
            pointers.current.axis = None;
        }
        if self.changes_level {
            pointers.level = None;
        }
    }
}
