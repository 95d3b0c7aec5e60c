//! The questions that a key asks, and where their answers lead.

use ratatui::crossterm::event::KeyCode;

use super::session::{Pane, Prompt, Question, Session};
use crate::engine::Goal;
use crate::point::{Point, with_coordinate};
use crate::source::Pos;

/// This is far beyond where any run can take the pointer, and safe to add to.
const MAX_COORDINATE: u64 = 1 << 60;

impl Question {
    pub fn text(self) -> &'static str {
        match self {
            Question::Line => "go to line: ",
            Question::Cell => "go to cell: ",
            Question::Step => "go to step: ",
            Question::Search => "search for: ",
        }
    }
}

impl Session {
    pub fn ask(&mut self, question: Question) {
        self.prompt = Some(Prompt { question, answer: String::new() });
    }

    pub fn type_answer(&mut self, mut prompt: Prompt, key: KeyCode, is_control: bool) {
        match (key, is_control) {
            (KeyCode::Esc, _) | (KeyCode::Char('c'), true) => return,
            (KeyCode::Enter, _) | (KeyCode::Char('j'), true) => {
                let outcome = self.obey(prompt);
                return outcome.unwrap_or_else(|complaint| self.note = complaint.into());
            }
            (KeyCode::Backspace, _) => _ = prompt.answer.pop(),
            (KeyCode::Char(character), false) => prompt.answer.push(character),
            _ => {}
        }
        self.prompt = Some(prompt);
    }

    fn obey(&mut self, Prompt { question, answer }: Prompt) -> Result<(), &'static str> {
        match question {
            Question::Search => self.search(answer)?,
            _ if answer.trim().is_empty() => {}
            Question::Line => self.go_to_line(&answer).ok_or("give a line such as 12, or 12:5")?,
            Question::Cell => {
                let point = point_in(&answer).ok_or("give a cell such as 7, or 3,-2, or 40:1")?;
                let side = self.engine.machine.side().map(i64::from);
                let axes = if self.has_many_axes { 0..2 } else { 0..1 };
                let exists = |&(axis, x): &(i64, i64)| match side {
                    Some(side) => axes.contains(&axis) && (0..side).contains(&x),
                    None => self.has_many_axes || axis == 0,
                };
                if !point.iter().all(exists) {
                    return Err("this program has no such cell");
                }
                let tape = self.selected(&self.engine.view()).0;
                (self.selection, self.focus) = (Some((tape, point)), Pane::Memory);
            }
            Question::Step => {
                let step = answer.replace([',', '_', ' '], "").parse();
                self.start(Goal::Step(step.map_err(|_| "give the number of a step")?));
            }
        }
        Ok(())
    }

    /// A line or a column that is too great is the last.
    fn go_to_line(&mut self, answer: &str) -> Option<()> {
        let (line, column) = answer.split_once(':').unwrap_or((answer, "1"));
        let [line, column] =
            [line, column].map(|number| number.trim().parse::<usize>().ok()?.checked_sub(1));
        let text = self.source.text.trim_end();
        let start = text.match_indices('\n').take(line?).last().map_or(0, |(end, _)| end + 1);
        let characters =
            text[start..].char_indices().take_while(|&(_, character)| character != '\n');
        let at = start + characters.take(column?.saturating_add(1)).last().map_or(0, |(i, _)| i);
        self.show(at..at);
        Some(())
    }

    /// Goes on from the cursor, and round the end. No text means the last.
    fn search(&mut self, wanted: String) -> Result<(), &'static str> {
        if !wanted.is_empty() {
            self.look.search = wanted;
        }
        let (text, wanted) = (&self.source.text, &self.look.search);
        let from = match &self.found {
            Some(last) => last.end,
            None => self.engine.code.positions[self.cursor_op()].index(),
        };
        let onward = text[from..].find(wanted).map(|i| from + i);
        let at = onward.or_else(|| text.find(wanted)).ok_or("that is not in the source")?;
        self.note =
            format!("found at {}; / and Enter finds the next", self.source.locate(Pos(at as u32)));
        self.show(at..at + wanted.len());
        Ok(())
    }

    fn show(&mut self, span: std::ops::Range<usize>) {
        self.cursor = Some(self.engine.code.op_from(Pos(span.start as u32)));
        (self.found, self.focus) = (Some(span), Pane::Source);
    }
}

/// Reads a point as `?` writes one, with or without its brackets.
fn point_in(text: &str) -> Option<Point> {
    let number =
        |text: &str| text.trim().parse::<i64>().ok().filter(|x| x.unsigned_abs() <= MAX_COORDINATE);
    let (mut point, mut next_axis) = (Point::new(), 0);
    for part in text.trim_matches(['(', ')', ' ']).split(',') {
        point = match part.split_once(':') {
            Some((axis, x)) => {
                with_coordinate(point, i32::try_from(number(axis)?).ok()?.into(), number(x)?)
            }
            None => {
                next_axis += 1;
                with_coordinate(point, next_axis - 1, number(part)?)
            }
        };
    }
    Some(point)
}
