//! Finds where the pointer is in code that changes level any number of times, as recursion does.
//!
//! Such code nearly always leaves each tape as it found it: at the origin, and on axis 0. That is assumed of every `;`
//! and every `:`, and each loop is assumed to end an iteration where it began. Whatever the code contradicts is given
//! up, and the rest is tried again.
//!
//! Sound because the assumptions that are left all follow from each other, and hold at the start.

use crate::dialect::{Command, Token};
use crate::ir::{Axis, Offset};

/// Each round gives up at least one assumption, and most give up many.
const MAX_ROUNDS: usize = 12;

/// What is known after each token.
pub struct Known {
    pub axes: Vec<Option<Axis>>,
    pub places: Vec<Option<Offset>>,
}

pub fn find(tokens: &[Token]) -> Known {
    let axes = follow(tokens, 0, |i, &axis| match tokens[i].command {
        Command::Turn(_) => Some(axis + tokens[i].amount() as Axis),
        _ => Some(axis),
    });
    let places = follow(tokens, Offset::HERE, |i, place| match tokens[i].command {
        Command::Step { axis, .. } if !place.is_unwieldy() => {
            Some(place + &Offset::along(axes[i]? + Axis::from(axis), tokens[i].amount()))
        }
        Command::Step { .. } => None,
        _ => Some(place.clone()),
    });
    Known { axes, places }
}

/// Follows one thing that each tape has. It is `fresh` in a new tape, and `step` says what a token does to it.
fn follow<T: Clone + PartialEq>(
    tokens: &[Token],
    fresh: T,
    step: impl Fn(usize, &T) -> Option<T>,
) -> Vec<Option<T>> {
    let fresh = Some(fresh);
    let (mut is_fresh_above, mut is_fresh_within) = (true, true);
    // Only the entries of openers are used.
    let mut is_invariant = vec![true; tokens.len()];
    for _ in 0..MAX_ROUNDS {
        let (mut values, mut open_loops) = (Vec::with_capacity(tokens.len()), Vec::new());
        let (mut value, mut has_given_up) = (fresh.clone(), false);
        let mut require = |assumption: &mut bool, holds: bool| {
            has_given_up |= *assumption && !holds;
            *assumption &= holds;
        };
        for (i, token) in tokens.iter().enumerate() {
            value = match token.command {
                Command::Enter => {
                    require(&mut is_fresh_above, value == fresh);
                    fresh.clone().filter(|_| is_fresh_within)
                }
                Command::Leave => {
                    require(&mut is_fresh_within, value == fresh);
                    fresh.clone().filter(|_| is_fresh_above)
                }
                Command::Open(_) => {
                    open_loops.push((i, value.clone()));
                    value.filter(|_| is_invariant[i])
                }
                Command::Close(_) => open_loops.pop().and_then(|(opener, at_start)| {
                    require(&mut is_invariant[opener], value == at_start);
                    at_start.filter(|_| is_invariant[opener])
                }),
                _ => value.and_then(|value| step(i, &value)),
            };
            values.push(value.clone());
        }
        if !has_given_up {
            return values;
        }
    }
    vec![None; tokens.len()]
}
