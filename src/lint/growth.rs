//! Says how a source's loops can use up memory, for the message that a program gives when it runs out.
//!
//! The runtime can count tapes and axes itself. It cannot name a direction, because passes rename the axes, and may
//! lay the levels out along an axis.

use std::collections::{BTreeMap, BTreeSet};

use crate::dialect::{Command, Token};
use crate::source::{Pos, Source};

const MAX_NAMED_AXES: usize = 4;

/// What the commands of one iteration add up to, leaving inner loops aside.
#[derive(Default)]
pub struct NetEffect {
    pub opener: Pos,
    pub levels: i64,
    /// The keys are levels, counted from the loop's own. A turn comes with the place of its first command.
    pub turns: BTreeMap<i64, (i64, Pos)>,
    /// The keys are levels and axes. An axis is the source's own in a program that has one tape and turns in no loop.
    steps: BTreeMap<(i64, i64), i64>,
    first_axis: i64,
}

impl NetEffect {
    fn axis(&self) -> i64 {
        self.first_axis + self.turns.get(&self.levels).map_or(0, |turn| turn.0)
    }

    /// The first of the turns that an iteration does not undo.
    pub fn lasting_turn(&self) -> Option<Pos> {
        self.turns.values().filter(|turn| turn.0 != 0).map(|turn| turn.1).min()
    }
}

/// Returns one for each loop, in the order of their ends.
pub fn net_effects(tokens: &[Token]) -> Vec<NetEffect> {
    let (mut effects, mut outer_loops) = (Vec::new(), Vec::new());
    let mut current = NetEffect::default();
    for token in tokens {
        match token.command {
            Command::Open(_) => {
                let inner = NetEffect {
                    opener: token.at,
                    first_axis: current.axis(),
                    ..NetEffect::default()
                };
                outer_loops.push(std::mem::replace(&mut current, inner));
            }
            Command::Close(_) => {
                effects.push(std::mem::replace(&mut current, outer_loops.pop().unwrap_or_default()))
            }
            Command::Enter => current.levels += 1,
            Command::Leave => current.levels -= 1,
            Command::Turn(_) => {
                current.turns.entry(current.levels).or_insert((0, token.at)).0 += token.amount()
            }
            Command::Step { axis, .. } => {
                let key = (current.levels, current.axis() + i64::from(axis));
                *current.steps.entry(key).or_default() += token.amount();
            }
            _ => {}
        }
    }
    effects
}

/// Returns the help for running out of memory. `has_tapes` says whether the executable still has tapes, in which case
/// the runtime can tell for itself that the levels grew.
pub fn advice(source: &Source, tokens: &[Token], has_tapes: bool) -> Option<String> {
    let effects = net_effects(tokens);
    let (mut descents, mut walks, mut axes) = (Vec::new(), Vec::new(), BTreeSet::new());
    for effect in &effects {
        let walked = Vec::from_iter(effect.steps.iter().filter(|step| *step.1 != 0));
        if effect.levels != 0 {
            descents.push(effect.opener);
        } else if !walked.is_empty() {
            walks.push(effect.opener);
            axes.extend(walked.iter().map(|((_, axis), _)| *axis));
        }
    }
    let has_levels = tokens.iter().any(|token| token.command.changes_level());
    let has_turns = tokens.iter().any(|token| matches!(token.command, Command::Turn(_)));
    let are_axes_known =
        !(has_levels && has_turns) && effects.iter().all(|effect| effect.lasting_turn().is_none());
    let extent = match are_axes_known && axes.len() <= MAX_NAMED_AXES {
        true => {
            let numbers = Vec::from_iter(axes.iter().map(i64::to_string));
            format!("the extent along axis {}", numbers.join(" or "))
        }
        false => "the extent along an axis".into(),
    };
    let (what, loops) = match (descents.is_empty(), walks.is_empty()) {
        (true, true) => return None,
        (false, true) => ("the levels".into(), descents),
        (false, false) if !has_tapes => (format!("the levels or {extent}"), Vec::new()),
        (_, false) => (extent, walks),
    };
    Some(match loops[..] {
        [only] => format!("{what} grew, in the loop at {}", source.locate(only)),
        _ => format!("{what} grew"),
    })
}
