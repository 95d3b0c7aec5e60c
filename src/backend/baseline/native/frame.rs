//! A function's stack frame: the code that opens and closes it, and a record of that code for unwinders.

use super::machine::Instruction::{Load, Return, Store, Update};
use super::machine::{Convention, Instruction, Machine, Operand, Reg, Source, VALUE};
use crate::lir::Operator;

/// Every processor can add this to its stack pointer, and it cannot step over a guard page.
const MAX_STACK_STEP: usize = 2032;
/// Windows on ARM can only describe registers that are saved this near the stack pointer.
const MAX_FIRST_STEP: usize = 496;

/// One instruction of a prologue. The epilogue undoes them in reverse.
#[derive(Clone, Copy)]
pub enum FrameStep {
    /// Lowers the stack pointer by this many bytes.
    Allocate(usize),
    /// Stores a register this many bytes above the stack pointer.
    Save(Reg, usize),
}

/// Each step comes with the place in the text where its instruction ends.
#[derive(Default)]
pub struct Frame {
    pub prologue: Vec<(FrameStep, usize)>,
    pub epilogue: Vec<(FrameStep, usize)>,
}

/// What a function needs on the stack.
pub struct FrameNeeds {
    /// The slots for variables, intermediate values and arguments, which lie below the saved registers.
    pub slots: usize,
    pub saved: Vec<Reg>,
    pub has_calls: bool,
}

impl FrameNeeds {
    /// The stack is aligned to 16 bytes, with any return address that is on it.
    fn bytes(&self, convention: &Convention) -> usize {
        8 * match self.slots + self.saved.len() {
            0 if !self.has_calls => 0,
            slots if convention.link.is_none() => slots | 1,
            slots => slots.next_multiple_of(2),
        }
    }

    fn steps(&self, convention: &Convention) -> Vec<FrameStep> {
        let bytes = self.bytes(convention);
        // x86-64 takes any size at once, and Windows requires it to.
        let first = if convention.link.is_none() { bytes } else { bytes.min(MAX_FIRST_STEP) };
        let mut steps = Vec::new();
        if first > 0 {
            steps.push(FrameStep::Allocate(first));
        }
        for (slot, &reg) in (self.slots..).zip(&self.saved) {
            steps.push(FrameStep::Save(reg, 8 * slot + first - bytes));
        }
        for done in (first..bytes).step_by(MAX_STACK_STEP) {
            steps.push(FrameStep::Allocate(MAX_STACK_STEP.min(bytes - done)));
        }
        steps
    }
}

impl Frame {
    /// Writes the prologue.
    pub fn open(
        needs: &FrameNeeds,
        machine: &dyn Machine,
        convention: &Convention,
        text: &mut Vec<u8>,
    ) -> Self {
        let mut frame = Self::default();
        for step in needs.steps(convention) {
            machine.encode(step.instruction(convention), text);
            frame.prologue.push((step, text.len()));
        }
        // A stack grows only if its pages are touched in order.
        let bytes = needs.bytes(convention);
        for depth in (MAX_STACK_STEP..=bytes).step_by(MAX_STACK_STEP) {
            machine.encode(Store(64, convention.slot((bytes - depth) / 8), VALUE.into()), text);
        }
        frame
    }

    /// Writes the epilogue and the return.
    pub fn close(&mut self, machine: &dyn Machine, convention: &Convention, text: &mut Vec<u8>) {
        for &(step, _) in self.prologue.iter().rev() {
            machine.encode(step.inverse(convention), text);
            self.epilogue.push((step, text.len()));
        }
        machine.encode(Return, text);
    }
}

impl FrameStep {
    fn instruction(self, convention: &Convention) -> Instruction {
        match self {
            FrameStep::Allocate(bytes) => move_stack(convention, Operator::Sub, bytes),
            FrameStep::Save(reg, offset) => Store(64, convention.slot(offset / 8), reg.into()),
        }
    }

    fn inverse(self, convention: &Convention) -> Instruction {
        match self {
            FrameStep::Allocate(bytes) => move_stack(convention, Operator::Add, bytes),
            FrameStep::Save(reg, offset) => {
                Load(reg, Source::Stored(convention.slot(offset / 8), 64))
            }
        }
    }
}

fn move_stack(convention: &Convention, operator: Operator, bytes: usize) -> Instruction {
    Update(operator, 64, Operand::Reg(convention.stack), Source::Constant(bytes as u64))
}
