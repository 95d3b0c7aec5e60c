//! Says where the pointer is at the end of each line.

use std::ops::Range;

use super::Reading;
use super::pointer::follow;
use crate::analysis::pointers::{Anchor, Pointers};
use crate::dialect::{Command, Token};
use crate::lint::without_dead_loops;
use crate::machine::Shape;
use crate::point::{coordinate_on, short_point_text};

/// Gives `take` the end of each line that ends in `wanted`, if it has commands that may run and anything is known.
pub fn at_line_ends(reading: &Reading, wanted: Range<usize>, mut take: impl FnMut(usize, String)) {
    let (tokens, text) =
        (without_dead_loops(&reading.tokens, &reading.machine), &reading.source.text);
    let wording = Wording::of(reading, &tokens);
    let mut line_end = 0;
    follow(reading, &tokens, |i, pointer| {
        let at = tokens[i].at.index();
        if at >= line_end {
            line_end = at + text[at..].find('\n').unwrap_or(text.len() - at);
        }
        let is_last_of_line = tokens.get(i + 1).is_none_or(|next| next.at.index() > line_end);
        if is_last_of_line && (wanted.start..=wanted.end).contains(&line_end) {
            let label = wording.label(pointer);
            if !label.is_empty() {
                take(line_end, label);
            }
        }
    });
}

/// A hint has only what can vary in its program.
struct Wording {
    shape: Shape,
    has_axes: bool,
    has_levels: bool,
}

impl Wording {
    fn of(reading: &Reading, tokens: &[Token]) -> Self {
        Self {
            shape: reading.machine.shape,
            has_axes: tokens.iter().any(|token| matches!(token.command, Command::Turn(_))),
            has_levels: tokens.iter().any(|token| token.command.changes_level()),
        }
    }

    fn label(&self, pointer: &Pointers) -> String {
        let tape = &pointer.current;
        let point = tape.place.point();
        let [x, y] = [0, 1].map(|axis| coordinate_on(&point, axis));
        let place = match (self.shape, tape.anchor) {
            (Shape::Grid(_), _) => format!("({x},{y})"),
            _ if self.has_axes => short_point_text(&point),
            (Shape::Circle(length), Anchor::Origin) => {
                format!("cell {}", x.rem_euclid(length.into()))
            }
            (_, Anchor::Origin) => format!("cell {x}"),
            _ => format!("{x:+}"),
        };
        let place = match tape.anchor {
            Anchor::Origin => Some(place),
            Anchor::IterationStart => Some(place + " in walk"),
            Anchor::WalkEnd => Some(place + " after walk"),
            Anchor::Arrival => Some(place + " after arriving"),
            Anchor::Nothing => None,
        };
        let axis = tape.axis.filter(|_| self.has_axes).map(|axis| format!("axis {axis}"));
        let level = pointer.level.filter(|_| self.has_levels).map(|level| format!("level {level}"));
        Vec::from_iter([place, axis, level].into_iter().flatten()).join(", ")
    }
}
