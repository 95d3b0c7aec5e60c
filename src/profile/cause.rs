//! Finds the command that keeps a program from a faster storage, or that makes its storage work hardest.

use serde::Serialize;

use crate::dialect::{Command, Token};
use crate::ide::Reading;
use crate::lint::growth::net_effects;
use crate::lint::without_dead_loops;
use crate::pipeline::keeps_turning;
use crate::source::Pos;
use crate::storage::{Slowness, Upkeep};

/// Each costs a run of the first passes.
const MAX_TRIALS: usize = 16;

#[derive(Serialize)]
pub struct Cause {
    line: u32,
    column: u32,
    pub text: String,
}

pub fn find(reading: &Reading, slowness: Slowness) -> Option<Cause> {
    let tokens = without_dead_loops(&reading.tokens, &reading.machine);
    let (at, deed) = match slowness {
        Slowness::TooManyAxes { at, limit } => {
            (step_on_new_axis(&tokens, at), format!("takes the program past {limit} axes"))
        }
        Slowness::TurnsByData => match turn_by_data(reading, &tokens) {
            Some(at) => (at, "turns by data".into()),
            None => {
                let first =
                    tokens.iter().find(|token| matches!(token.command, Command::Turn(_)))?;
                (first.at, "is the first of the turns that leave tapes on different axes".into())
            }
        },
    };
    let (command, location) = (reading.source.char_at(at)?, reading.source.locate(at));
    let text = format!("the `{command}` at {location} {deed}");
    Some(Cause { line: location.line, column: location.column, text })
}

pub fn of_upkeep(reading: &Reading, upkeep: Upkeep, at: Pos) -> Cause {
    let deed = match upkeep {
        Upkeep::Following => {
            "keeps leaving the cells at hand, so that memory must grow or follow it"
        }
        Upkeep::MakingTapes => "keeps making, enlarging or freeing tapes",
    };
    let location = reading.source.locate(at);
    let text = format!("the code at {location} {deed}");
    Cause { line: location.line, column: location.column, text }
}

/// A statement may stand for all the commands between two brackets. Of those, this finds the first step after a turn.
fn step_on_new_axis(tokens: &[Token], statement: Pos) -> Pos {
    let (mut has_turned, mut found) = (false, None);
    for token in tokens {
        match token.command {
            Command::Open(_) | Command::Close(_) if token.at > statement => break,
            Command::Open(_) | Command::Close(_) => found = None,
            Command::Turn(_) => has_turned = true,
            Command::Step { .. } if std::mem::take(&mut has_turned) => {
                found = found.or(Some(token.at))
            }
            _ => {}
        }
    }
    found.unwrap_or(statement)
}

/// Each loop that does not undo its turns is a candidate, but the passes remove the turns of some. This returns the turn
/// of the first candidate that keeps the program turning when the other candidates' turns are left out.
fn turn_by_data(reading: &Reading, tokens: &[Token]) -> Option<Pos> {
    let effects = net_effects(tokens);
    let mut suspects =
        Vec::from_iter(effects.iter().filter_map(|it| Some((it.opener, it.lasting_turn()?))));
    suspects.sort_unstable();
    for &(suspect, turn) in suspects.iter().take(MAX_TRIALS) {
        let (mut trial, mut open_loops) = (Vec::new(), Vec::new());
        for &token in tokens {
            match token.command {
                Command::Open(_) => open_loops.push(token.at),
                Command::Close(_) => _ = open_loops.pop(),
                _ => {}
            }
            let is_other_suspect = |opener: &Pos| {
                *opener != suspect && suspects.binary_search_by_key(opener, |it| it.0).is_ok()
            };
            if !matches!(token.command, Command::Turn(_))
                || !open_loops.last().is_some_and(is_other_suspect)
            {
                trial.push(token);
            }
        }
        if keeps_turning(&trial, &reading.machine) {
            return Some(turn);
        }
    }
    suspects.first().map(|&(_, turn)| turn)
}
