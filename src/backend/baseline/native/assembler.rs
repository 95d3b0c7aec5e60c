//! Collects a function's instructions, and gives each jump the shortest form that reaches.

use super::machine::{Condition, Instruction, Machine};
use crate::backend::baseline::{External, Text};

#[derive(Clone, Copy)]
pub struct Label(usize);

/// A place in the bytes, and the number of jumps that will be put in before it.
#[derive(Clone, Copy, Default)]
struct Mark {
    offset: usize,
    jumps: usize,
}

impl Mark {
    /// `added` has the bytes that the first so many jumps take.
    fn place(self, added: &[usize]) -> usize {
        self.offset + added[self.jumps]
    }
}

/// Jumps are kept apart from the bytes until their lengths are known.
struct Jump {
    at: Mark,
    condition: Option<Condition>,
    target: Label,
}

pub struct Assembler {
    machine: &'static dyn Machine,
    bytes: Vec<u8>,
    jumps: Vec<Jump>,
    labels: Vec<Mark>,
    references: Vec<(Mark, External)>,
}

impl Assembler {
    pub fn new(machine: &'static dyn Machine) -> Self {
        let (bytes, jumps, labels, references) = Default::default();
        Self { machine, bytes, jumps, labels, references }
    }

    pub fn emit(&mut self, instruction: Instruction) {
        self.machine.encode(instruction, &mut self.bytes);
    }

    /// Calls a function, or takes the address of data.
    pub fn refer_to(&mut self, target: External) {
        self.references.push((self.mark(), target));
        self.emit(if target.is_function() { Instruction::Call } else { Instruction::Address });
    }

    fn mark(&self) -> Mark {
        Mark { offset: self.bytes.len(), jumps: self.jumps.len() }
    }

    pub fn new_label(&mut self) -> Label {
        self.labels.push(Mark::default());
        Label(self.labels.len() - 1)
    }

    pub fn place(&mut self, label: Label) {
        self.labels[label.0] = self.mark();
    }

    pub fn jump(&mut self, condition: Option<Condition>, target: Label) {
        self.jumps.push(Jump { at: self.mark(), condition, target });
    }

    fn distance(&self, jump: &Jump, added: &[usize]) -> i64 {
        self.labels[jump.target.0].place(added) as i64 - jump.at.place(added) as i64
    }

    /// Returns the bytes that the first so many jumps take. Distances only grow, and so do lengths.
    fn settle_jumps(&self) -> Vec<usize> {
        let mut added = vec![0; self.jumps.len() + 1];
        loop {
            let mut next = vec![0; added.len()];
            for (i, jump) in self.jumps.iter().enumerate() {
                let code = self.machine.jump(jump.condition, self.distance(jump, &added));
                next[i + 1] = next[i] + code.len();
            }
            if next == added {
                return added;
            }
            added = next;
        }
    }

    pub fn finish(self, text: &mut Text) {
        let (added, start) = (self.settle_jumps(), text.bytes.len());
        let mut copied = 0;
        for jump in &self.jumps {
            text.bytes.extend_from_slice(&self.bytes[copied..jump.at.offset]);
            text.bytes.extend(self.machine.jump(jump.condition, self.distance(jump, &added)));
            copied = jump.at.offset;
        }
        text.bytes.extend_from_slice(&self.bytes[copied..]);
        for (mark, target) in self.references {
            text.references.push((start + mark.place(&added), target));
        }
    }
}
