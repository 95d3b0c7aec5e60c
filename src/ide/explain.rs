//! Says what a loop does, from what the optimiser makes of it.

use super::{Reading, pointer};
use crate::dialect::{self, Command, Token};
use crate::host::PlainHost;
use crate::ir::{Assignment, Axis, Effects, Expr, Kind, Offset, Program, Stmt};
use crate::lint::{self, Arrival};
use crate::machine::Machine;
use crate::opt;
use crate::options::OptLevel;
use crate::pipeline;

const MAX_LINES: usize = 24;
const MAX_LINE_LENGTH: usize = 120;

/// A sentence without its last mark, and any lines of IR that it introduces.
pub struct Explanation {
    pub sentence: String,
    pub code: String,
    /// Whether nothing of it is left to repeat.
    pub is_solved: bool,
}

impl Explanation {
    pub fn plain_text(&self) -> String {
        match self.code.trim_end() {
            "" => format!("{}.", self.sentence),
            code => format!("{}:\n{code}", self.sentence),
        }
    }

    pub fn markdown(&self) -> String {
        match self.code.as_str() {
            "" => self.plain_text(),
            code => format!("{}:\n```text\n{code}```", self.sentence),
        }
    }
}

/// Explains the loop that these tokens open and close, unless it is malformed itself.
/// Axes are counted from the one that is selected at its start.
pub fn loop_between(reading: &Reading, brackets: [usize; 2]) -> Option<Explanation> {
    loop_turned(reading, brackets, 0)
}

/// The same with the program's own numbers for the axes, as `--emit ir` has them, if the selected one is known.
pub fn loop_on_its_axis(reading: &Reading, brackets: [usize; 2]) -> Option<Explanation> {
    let mut axis = None;
    pointer::follow(reading, &reading.tokens, |i, pointers| {
        if i == brackets[0] {
            axis = pointers.current.axis;
        }
    });
    loop_turned(reading, brackets, axis.unwrap_or(0))
}

fn loop_turned(reading: &Reading, [opener, closer]: [usize; 2], axis: Axis) -> Option<Explanation> {
    let is_nested = |tokens| dialect::are_nested(&reading.source, tokens, &reading.options);
    let own = &reading.tokens[opener..=closer];
    if !is_nested(own) {
        return None;
    }
    let mut arrival = Some(Arrival::default());
    if is_nested(&reading.tokens) {
        arrival =
            lint::arrival_at(&pipeline::outline(&reading.tokens, &reading.machine), own[0].at);
    }
    Some(match arrival {
        Some(arrival) => explanation(reading, own, &arrival, axis),
        None => Explanation {
            sentence: "This loop never runs".into(),
            code: String::new(),
            is_solved: true,
        },
    })
}

fn explanation(reading: &Reading, tokens: &[Token], arrival: &Arrival, axis: Axis) -> Explanation {
    let machine = Machine { final_newline: false, ..reading.machine.without_faults() };
    let plan = opt::Plan::new(OptLevel::Basic, tokens.len());
    let program =
        plan.follow(opt::EXPLAIN, pipeline::translate_unshared(machine, tokens), &PlainHost);
    let program = program.with_body(turned(&program.body, axis));

    // What is known names cells by other axes if the program turns.
    let has_turns = reading.tokens.iter().any(|token| matches!(token.command, Command::Turn(_)));
    let is_zero =
        |cell: &Offset| !has_turns && arrival.known.get(&(cell + &arrival.cell)) == Some(0);
    let (summary, code) = match &program.body[..] {
        [] => ("does nothing".into(), String::new()),
        [Stmt { kind: Kind::Assign(assignment), .. }] => (
            "comes to this, all at once".into(),
            updates(&machine, &without_scratch(assignment, is_zero)),
        ),
        [Stmt { kind: Kind::Loop(repeat), .. }] => match repeat.stride().filter(|by| !by.is_here())
        {
            Some(by) if repeat.as_scan().is_some() => (
                format!("scans {} for a {}", direction(reading, &by), repeat.exit_value),
                String::new(),
            ),
            Some(by) => (format!("walks {}", direction(reading, &by)), listing(&program)),
            None if arrival.is_endless && !reading.machine.has_faulting_commands() => {
                ("never ends once it is entered".into(), listing(&program))
            }
            None => ("repeats".into(), listing(&program)),
        },
        _ => ("comes to this".into(), listing(&program)),
    };
    let proviso =
        if reading.machine.has_faulting_commands() { ", unless a command fails" } else { "" };
    let is_solved = !Effects::of(&program.body).has_loops;
    Explanation {
        sentence: format!("This loop {summary}{proviso}"),
        code: abridged(&code),
        is_solved,
    }
}

/// Renumbers the axes, so that axis 0 becomes this one.
fn turned(stmts: &[Stmt], axis: Axis) -> Vec<Stmt> {
    let mut out = Vec::with_capacity(stmts.len());
    for stmt in stmts {
        let inside = stmt.map_blocks(|body| Some(body.with(turned(body.stmts(), axis))));
        out.extend(inside.map(|Stmt { kind, at }| match kind {
            Kind::Move(by) => Kind::Move(by.turned(axis)).at(at),
            other => other.shifted(&Offset::HERE, axis).at(at),
        }));
    }
    out
}

/// A cell that the loop finds zero and leaves zero is only its scratch space.
fn without_scratch(assignment: &Assignment, is_zero: impl Fn(&Offset) -> bool) -> Assignment {
    let ends_zero =
        |cell: &Offset| assignment.get(cell).is_some_and(|x| x.with_cell(cell, 0).is_zero());
    let is_scratch = |cell: &Offset| !cell.is_here() && is_zero(cell) && ends_zero(cell);
    let mut rest = assignment.map(|_, value| {
        value.substitute(|cell| is_scratch(cell).then(|| Expr::constant(value.ring, 0)))
    });
    rest.retain(|cell, _| !is_scratch(cell));
    rest
}

/// A line for each cell. Those that are set to a constant come last, so that most can be read in order too.
fn updates(machine: &Machine, assignment: &Assignment) -> String {
    let mut cells = Vec::from_iter(assignment.iter());
    cells.sort_by_key(|(_, value)| value.as_constant().is_some());
    let mut lines = String::new();
    for (cell, value) in cells {
        let change = assignment.change(machine.ring, cell);
        let line = match change.to_string() {
            _ if change.terms.len() >= value.terms.len() => format!("[{cell}] = {value}\n"),
            text if text.starts_with('-') => {
                format!("[{cell}] -= {}\n", change.scaled(machine.ring.max()))
            }
            text => format!("[{cell}] += {text}\n"),
        };
        lines += &line.replace('*', " * ");
    }
    lines
}

/// Products are spaced out, but printed text stays as it is.
fn listing(program: &Program) -> String {
    let mut text = String::new();
    for line in program.to_string().split_inclusive('\n') {
        match line.trim_start().starts_with("print ") {
            true => text += line,
            false => text += &line.replace('*', " * "),
        }
    }
    text
}

fn direction(reading: &Reading, by: &Offset) -> String {
    let mut parts = Vec::new();
    for (axis, distance) in by.parts() {
        let directions = reading.options.dialect.language().directions;
        let named = usize::try_from(axis).ok().and_then(|axis| directions.get(axis));
        let way = named.unwrap_or(&directions[0])[usize::from(distance > 0)];
        let other_axis = if named.is_some() { String::new() } else { format!(" on axis {axis:+}") };
        parts.push(format!("{way} by {}{other_axis}", distance.unsigned_abs()));
    }
    parts.join(" and ")
}

fn abridged(code: &str) -> String {
    let mut text = String::new();
    for line in code.lines().take(MAX_LINES) {
        text.extend(line.chars().take(MAX_LINE_LENGTH));
        text += if line.len() > MAX_LINE_LENGTH { "…\n" } else { "\n" };
    }
    text + if code.lines().nth(MAX_LINES).is_some() { "…\n" } else { "" }
}
