//! The structured language, and a machine that runs it directly.

pub type Variable = usize;

pub const VARIABLES: usize = 11;
/// The first variables go with each call and come back. The others keep nothing across it.
pub const PASSED_VARIABLES: usize = 6;
pub const ARRAYS: usize = 2;
pub const ARRAY_LENGTH: usize = 6;

/// The first variable takes the result. No operation names a variable twice, and all numbers are unsigned.
pub enum Operation {
    Set(Variable, u8),
    Increase(Variable, i8),
    Add(Variable, Variable),
    Subtract(Variable, Variable),
    Multiply(Variable, Variable, Variable),
    Less(Variable, Variable, Variable),
    Equal(Variable, Variable, Variable),
    /// The divisor is never zero.
    Divide {
        quotient: Variable,
        remainder: Variable,
        dividend: Variable,
        divisor: Variable,
    },
    If(Variable, Vec<Operation>, Vec<Operation>),
    While(Variable, Vec<Operation>),
    /// Runs the block as many times as the variable says at the start.
    Repeat(Variable, Vec<Operation>),
    /// Makes as many nested calls as the variable says. The first block comes before each, and the second after it.
    /// Each depth has arrays and a stack of its own.
    Recurse(Variable, Vec<Operation>, Vec<Operation>),
    Load {
        to: Variable,
        array: usize,
        index: Variable,
    },
    Store {
        from: Variable,
        array: usize,
        index: Variable,
    },
    Push(Variable),
    Pop(Variable),
    Read(Variable),
    Write(Variable),
}

#[derive(Default)]
struct Frame {
    arrays: [[u128; ARRAY_LENGTH]; ARRAYS],
    stack: Vec<u128>,
}

pub struct Machine<'a> {
    /// The number of values that a cell has.
    size: u128,
    variables: [u128; VARIABLES],
    frame: Frame,
    /// The frames that calls have left behind, nearest last.
    below: Vec<Frame>,
    /// Whether the pointer must pass each element on its way to another.
    pub walks_to_elements: bool,
    input: std::slice::Iter<'a, u8>,
    pub output: Vec<u8>,
    /// Each operation counts for one, and so does each element that the pointer must pass to reach another.
    pub operations: u64,
}

impl<'a> Machine<'a> {
    pub fn new(size: u128, input: &'a [u8]) -> Self {
        let (variables, frame, below, output, operations) = Default::default();
        let (input, walks_to_elements) = (input.iter(), true);
        Self { size, variables, frame, below, walks_to_elements, input, output, operations }
    }

    pub fn run(&mut self, block: &[Operation]) {
        for operation in block {
            self.operations += 1;
            self.step(operation);
        }
    }

    fn set(&mut self, variable: Variable, value: u128) {
        self.variables[variable] = value % self.size;
    }

    fn pass_elements(&mut self, count: usize) {
        if self.walks_to_elements {
            self.operations += count as u64;
        }
    }

    fn recurse(&mut self, calls: u128, before: &[Operation], after: &[Operation]) {
        if calls == 0 {
            return;
        }
        self.run(before);
        let caller = std::mem::replace(&mut self.frame, self.below.pop().unwrap_or_default());
        self.recurse(calls - 1, before, after);
        self.below.push(std::mem::replace(&mut self.frame, caller));
        self.operations += 2 * PASSED_VARIABLES as u64;
        self.run(after);
    }

    fn step(&mut self, operation: &Operation) {
        let old = self.variables;
        // A sevenit is read and written as a digit.
        let zero = if self.size == 7 { b'0' } else { 0 };
        match *operation {
            Operation::Set(to, value) => self.set(to, value.into()),
            Operation::Increase(to, by) => {
                self.set(to, old[to] + i128::from(by).rem_euclid(self.size as i128) as u128)
            }
            Operation::Add(to, from) => self.set(to, old[to] + old[from]),
            Operation::Subtract(to, from) => self.set(to, old[to] + self.size - old[from]),
            Operation::Multiply(to, a, b) => self.set(to, old[a] * old[b]),
            Operation::Less(to, a, b) => self.set(to, (old[a] < old[b]).into()),
            Operation::Equal(to, a, b) => self.set(to, (old[a] == old[b]).into()),
            Operation::Divide { quotient, remainder, dividend, divisor } => {
                self.set(quotient, old[dividend] / old[divisor]);
                self.set(remainder, old[dividend] % old[divisor]);
            }
            Operation::If(test, ref then, ref otherwise) => {
                self.run(if old[test] != 0 { then } else { otherwise })
            }
            Operation::While(test, ref body) => {
                while self.variables[test] != 0 {
                    self.run(body);
                }
            }
            Operation::Repeat(count, ref body) => (0..old[count]).for_each(|_| self.run(body)),
            Operation::Recurse(calls, ref before, ref after) => {
                self.recurse(old[calls], before, after)
            }
            Operation::Load { to, array, index } => {
                self.pass_elements(old[index] as usize);
                self.set(to, self.frame.arrays[array][old[index] as usize]);
            }
            Operation::Store { from, array, index } => {
                self.pass_elements(old[index] as usize);
                self.frame.arrays[array][old[index] as usize] = old[from];
            }
            Operation::Push(from) => {
                self.pass_elements(self.frame.stack.len());
                self.frame.stack.push(old[from]);
            }
            Operation::Pop(to) => {
                self.variables[to] = self.frame.stack.pop().expect("each pop follows a push");
                self.pass_elements(self.frame.stack.len());
            }
            Operation::Read(to) => {
                let byte = self.input.next().expect("each read has its input");
                self.set(to, (byte - zero).into());
            }
            Operation::Write(from) => self.output.push(old[from] as u8 + zero),
        }
    }
}
