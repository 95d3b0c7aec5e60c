//! Draws a structured program and its input, a phase at a time.

use fastrand::Rng;

use super::structured::Operation::{self, *};
use super::structured::{ARRAY_LENGTH, ARRAYS, Variable};

/// The first variables hold numbers of any size.
const DATA: [Variable; 4] = [0, 1, 2, 3];
/// Every result is added to this, so that none is dead.
const CHECKSUM: Variable = 4;
/// This is small and is read, so that no loop's length is known in advance.
const ROUNDS: Variable = 5;
/// These keep nothing from one statement to the next.
const HELPERS: [Variable; 5] = [6, 7, 8, 9, 10];

/// Blocks are nested this deep at most, within a phase's loop.
const MAX_DEPTH: u32 = 2;

pub struct Drawer {
    size: u128,
    rng: Rng,
    rounds: usize,
    pub may_recurse: bool,
    pub input: Vec<u8>,
}

impl Drawer {
    pub fn new(size: u128, mut rng: Rng) -> Self {
        Self { size, rounds: rng.usize(2..5), rng, may_recurse: false, input: Vec::new() }
    }

    pub fn start(&mut self) -> Vec<Operation> {
        let mut block = self.read(ROUNDS, self.rounds as u128);
        for variable in &DATA[..2] {
            let value = self.operand();
            block.extend(self.read(*variable, value));
        }
        block
    }

    pub fn phase(&mut self) -> Vec<Operation> {
        let (variable, value) = (DATA[self.rng.usize(..DATA.len())], self.operand());
        let mut block = self.read(variable, value);
        let length = self.rng.usize(2..6);
        let mut statements = self.statements(length, 0);
        if self.may_recurse && self.rng.bool() {
            statements.push(Push(variable));
            let mut after = vec![Pop(DATA[0])];
            after.extend(self.statements(1, 0));
            block.push(Recurse(ROUNDS, statements, after));
        } else {
            block.push(Repeat(ROUNDS, statements));
        }
        if self.rng.u8(..4) == 0 {
            block.extend(self.print(CHECKSUM));
        }
        block
    }

    /// Puts one loop around the phases, whose input starts at `first_input`.
    pub fn main_loop(&mut self, phases: Vec<Operation>, first_input: usize) -> Vec<Operation> {
        let input = self.input.split_off(first_input);
        self.input.extend(input.repeat(self.rounds));
        vec![Repeat(ROUNDS, phases)]
    }

    pub fn end(&self) -> Vec<Operation> {
        self.print(CHECKSUM)
    }

    /// Most are so large that a loop which counts through one would be noticed.
    fn operand(&mut self) -> u128 {
        match self.rng.u8(..6) {
            0 => self.rng.u128(..4),
            1 | 2 => self.size - self.rng.u128(1..4),
            _ => self.rng.u128(..self.size),
        }
    }

    fn statements(&mut self, count: usize, depth: u32) -> Vec<Operation> {
        let mut block = Vec::new();
        for _ in 0..count {
            block.extend(self.statement(depth));
        }
        block
    }

    fn statement(&mut self, depth: u32) -> Vec<Operation> {
        let mut variables = DATA;
        self.rng.shuffle(&mut variables);
        let [a, b, c, d] = variables;
        let [flag, index, length, ..] = HELPERS;
        let array = self.rng.usize(..ARRAYS);
        let kinds = if depth < MAX_DEPTH { 13 } else { 9 };
        let mut block = match self.rng.u8(..kinds) {
            0 => vec![Add(a, b), Increase(a, self.rng.i8(-5..6))],
            1 => vec![Subtract(a, b)],
            2 => vec![Multiply(a, b, c)],
            3 => vec![Less(flag, b, c), Add(a, flag)],
            4 => vec![Equal(flag, b, c), Subtract(a, flag)],
            5 => {
                let divide = Divide { quotient: a, remainder: d, dividend: b, divisor: c };
                vec![If(c, vec![divide], vec![]), Add(CHECKSUM, d)]
            }
            6 => vec![
                Set(length, ARRAY_LENGTH as u8),
                Divide { quotient: flag, remainder: index, dividend: b, divisor: length },
                Store { from: a, array, index },
            ],
            7 => vec![Store { from: b, array, index: ROUNDS }],
            8 => {
                let place = self.rng.u8(..ARRAY_LENGTH as u8);
                vec![Set(index, place), Load { to: flag, array, index }, Add(a, flag)]
            }
            9 | 10 => {
                let (then, count) = (self.statements(1, depth + 1), self.rng.usize(..2));
                vec![Less(flag, b, c), If(flag, then, self.statements(count, depth + 1))]
            }
            11 => vec![Repeat(ROUNDS, self.statements(1, depth + 1))],
            _ => {
                let mut block = vec![Push(b)];
                block.extend(self.statements(1, depth + 1));
                block.push(Pop(a));
                block
            }
        };
        block.push(Add(CHECKSUM, a));
        block
    }

    /// Reads a decimal number and the space after it, or one sevenit.
    fn read(&mut self, to: Variable, value: u128) -> Vec<Operation> {
        self.input.extend(value.to_string().bytes());
        if self.size == 7 {
            return vec![Read(to)];
        }
        self.input.push(b' ');
        let [digit, ten, product, ..] = HELPERS;
        let next_digit = vec![
            Increase(digit, -16),
            Multiply(product, to, ten),
            Set(to, 0),
            Add(to, product),
            Add(to, digit),
            Read(digit),
            Increase(digit, -32),
        ];
        vec![Set(to, 0), Set(ten, 10), Read(digit), Increase(digit, -32), While(digit, next_digit)]
    }

    fn print(&self, from: Variable) -> Vec<Operation> {
        if self.size == 7 {
            return vec![Write(from)];
        }
        let [digit, ten, rest, quotient, count] = HELPERS;
        let push_digit = vec![
            Divide { quotient, remainder: digit, dividend: rest, divisor: ten },
            Push(digit),
            Increase(count, 1),
            Set(rest, 0),
            Add(rest, quotient),
        ];
        vec![
            Set(rest, 0),
            Add(rest, from),
            Set(ten, 10),
            Set(count, 0),
            Set(quotient, 1),
            While(quotient, push_digit),
            Repeat(count, vec![Pop(digit), Increase(digit, 48), Write(digit)]),
            Set(digit, b' '),
            Write(digit),
        ]
    }
}
