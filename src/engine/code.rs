//! A program as the engine steps through it: one operation for each command.

use super::marks::breakpoint_marks;
use crate::dialect::{Command, Token, singly};
use crate::source::{Pos, Source};

#[derive(Clone, Copy)]
pub struct Op {
    /// `None` at the end of the program.
    pub command: Option<Command>,
    /// One character may be several commands, which make one step.
    pub ends_step: bool,
    pub is_breakpoint: bool,
    /// This is a bracket's number, or another command's repeat count.
    pub operand: u32,
}

#[derive(Clone, Copy)]
pub struct Bracket {
    pub op: u32,
    pub partner: u32,
}

pub struct Code {
    pub ops: Vec<Op>,
    pub positions: Vec<Pos>,
    pub brackets: Vec<Bracket>,
    pub breakpoint_count: usize,
    /// The operations that follow a `#` which is a breakpoint.
    pub marked: Vec<usize>,
}

impl Code {
    pub fn new(source: &Source, tokens: &[Token]) -> Self {
        let (mut ops, mut positions) = (Vec::<Op>::new(), Vec::new());
        let (mut brackets, mut open) = (Vec::<Bracket>::new(), Vec::new());
        for Token { command, count, at, .. } in singly(tokens) {
            let (op, bracket) = (ops.len() as u32, brackets.len() as u32);
            match command {
                Command::Open(_) => {
                    open.push(bracket);
                    brackets.push(Bracket { op, partner: bracket });
                }
                Command::Close(_) => {
                    let partner = open.pop().unwrap_or_default();
                    brackets.push(Bracket { op, partner });
                    brackets[partner as usize].partner = bracket;
                }
                _ => {}
            }
            if let Some(previous) = ops.last_mut() {
                previous.ends_step = positions.last() != Some(&at);
            }
            let operand = if brackets.len() > bracket as usize { bracket } else { count };
            ops.push(Op { command: Some(command), ends_step: true, is_breakpoint: false, operand });
            positions.push(at);
        }
        ops.push(Op { command: None, ends_step: true, is_breakpoint: false, operand: 0 });
        positions.push(Pos(source.text.trim_end().len() as u32));

        let mut code = Self { ops, positions, brackets, breakpoint_count: 0, marked: Vec::new() };
        let marks = breakpoint_marks(source, |index| code.op_at(Pos(index as u32)).is_some());
        code.marked = marks.into_iter().map(|mark| code.op_from(mark)).collect();
        code.set_marked_breakpoints(true);
        code
    }

    pub fn set_marked_breakpoints(&mut self, are_set: bool) {
        for op in self.marked.clone() {
            self.set_breakpoint(op, are_set);
        }
    }

    /// The first operation at or after a place, or the end.
    pub fn op_from(&self, at: Pos) -> usize {
        self.positions.partition_point(|&position| position < at).min(self.ops.len() - 1)
    }

    pub fn op_at(&self, at: Pos) -> Option<usize> {
        Some(self.op_from(at))
            .filter(|&op| self.positions[op] == at && self.ops[op].command.is_some())
    }

    pub fn set_breakpoint(&mut self, op: usize, is_set: bool) {
        let was_set = std::mem::replace(&mut self.ops[op].is_breakpoint, is_set);
        self.breakpoint_count = self.breakpoint_count + usize::from(is_set) - usize::from(was_set);
    }

    /// Brackets cut the program into *stretches*, each of which runs whole. One ends with its bracket.
    pub fn stretch_of(&self, op: usize) -> usize {
        self.brackets.partition_point(|bracket| (bracket.op as usize) < op)
    }

    /// What follows the loop that opens at `op`.
    pub fn after_loop_at(&self, op: usize) -> Option<usize> {
        let is_open = matches!(self.ops[op].command, Some(Command::Open(_)));
        is_open.then(|| self.after_partner(self.ops[op].operand as usize))
    }

    /// What follows the run of one command, such as `++++`, that goes on from `op`.
    pub fn after_run_at(&self, op: usize) -> Option<usize> {
        let command = self.ops[op].command;
        if !matches!(command?, Command::Add(_) | Command::Step { .. } | Command::Turn(_)) {
            return None;
        }
        let continues_run = |next: usize| {
            self.ops[next].command == command
                && self.positions[next].0 == self.positions[next - 1].0 + 1
        };
        (op + 1..self.ops.len()).find(|&next| !continues_run(next))
    }

    /// What follows the innermost loop that `op` is in.
    pub fn after_loop_around(&self, op: usize) -> Option<usize> {
        let mut next = self.stretch_of(op);
        while let Some(bracket) = self.brackets.get(next) {
            if (bracket.partner as usize) < next {
                return Some(bracket.op as usize + 1);
            }
            next = bracket.partner as usize + 1;
        }
        None
    }

    #[inline(always)]
    pub fn after_partner(&self, bracket: usize) -> usize {
        self.brackets[self.brackets[bracket].partner as usize].op as usize + 1
    }
}
