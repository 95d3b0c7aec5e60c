//! Processors that compute only in registers, in instructions of one word. The baseline's own instructions
//! are broken into steps here, and each processor encodes those.

use std::marker::PhantomData;

use object::BinaryFormat;
use smallvec::SmallVec;

use super::machine::{
    Condition, Convention, Fixup, INDEX, Instruction, Jump, Machine, Operand, Reg, SPARE, Source,
    VALUE, bits_of,
};
use crate::lir::{Operator, Type};

/// What one instruction can add.
const SMALL: std::ops::RangeInclusive<i64> = -2047..=2047;

/// Arithmetic has 64 bits. A result's register comes first.
#[derive(Clone, Copy)]
pub enum Step {
    Constant(Reg, u64),
    /// The constant is `SMALL`.
    AddConstant(Reg, Reg, i32),
    /// Zero-extends 8, 16 or 32 bits.
    Extend(u32, Reg, Reg),
    /// The result replaces the first register. Division is unsigned.
    Operate(Operator, Reg, Reg),
    DivideSigned(Reg, Reg),
    /// So many bits, at a displacement that is within reach of a register. A load zero-extends.
    Load(u32, Reg, Reg, i32),
    Store(u32, Reg, Reg, i32),
    /// Adds this power of 2.
    Advance(u32),
    Truth(Condition),
    /// Makes `VALUE` a copy of `SPARE`, or else of `INDEX`.
    Choose(Condition),
    Address,
    Call,
    Return,
}

pub type Words = SmallVec<[u32; 8]>;

/// A condition is about `LEFT`, and about `RIGHT` or zero.
pub trait LoadStore {
    const CONVENTION: &'static Convention;
    const ZERO: Reg;
    const LEFT: Reg;
    const RIGHT: Reg;
    /// This register holds an address that is out of reach.
    const FAR: Reg;
    /// The processor's own number for `Reg(0)`. The others follow it, modulo 32.
    const FIRST: u8 = 0;

    fn reaches(bits: u32, displacement: i32) -> bool;

    fn step(step: Step, words: &mut Words);

    /// Distances count from the first word. `None` if that is too far.
    fn branch(condition: Condition, distance: i64) -> Option<Words>;
    fn go(distance: i64) -> Words;
    fn call(distance: i64) -> Words;

    fn relocations(format: BinaryFormat, is_call: bool) -> Vec<Fixup>;
}

/// Whether it is a signed number of so many bits.
pub fn fits(value: i64, bits: u32) -> bool {
    matches!(value >> (bits - 1), 0 | -1)
}

fn bytes(words: Words) -> impl Iterator<Item = u8> {
    words.into_iter().flat_map(u32::to_le_bytes)
}

impl<P: LoadStore> Machine for P {
    fn convention(&self, _: BinaryFormat) -> &'static Convention {
        P::CONVENTION
    }

    fn encode(&self, instruction: Instruction, out: &mut Vec<u8>) {
        let mut steps = Steps::<P> { words: Words::new(), processor: PhantomData };
        steps.instruction(instruction);
        steps.words.iter().for_each(|word| out.extend_from_slice(&word.to_le_bytes()));
    }

    fn dwarf_number(&self, Reg(number): Reg) -> u16 {
        ((number + P::FIRST) % 32).into()
    }

    fn jump(&self, condition: Option<Condition>, distance: i64) -> Jump {
        let Some(condition) = condition else { return bytes(P::go(distance)).collect() };
        let words = P::branch(condition, distance).unwrap_or_else(|| {
            let skip = |distance| P::branch(condition.negated(), distance).unwrap_or_default();
            let skip_bytes = 4 * skip(0).len() as i64;
            let go = P::go(distance - skip_bytes);
            skip(skip_bytes + 4 * go.len() as i64).into_iter().chain(go).collect()
        });
        bytes(words).collect()
    }

    fn aim_call(&self, code: &mut [u8], distance: i64) {
        code.iter_mut().zip(bytes(P::call(distance))).for_each(|(old, new)| *old = new);
    }

    fn fixups(&self, format: BinaryFormat, is_call: bool) -> Vec<Fixup> {
        P::relocations(format, is_call)
    }
}

struct Steps<P> {
    words: Words,
    processor: PhantomData<P>,
}

impl<P: LoadStore> Steps<P> {
    fn add(&mut self, step: Step) {
        P::step(step, &mut self.words);
    }

    fn instruction(&mut self, instruction: Instruction) {
        match instruction {
            Instruction::Load(to, from) | Instruction::Store(_, Operand::Reg(to), from) => {
                self.load(to, from)
            }
            Instruction::Extend(bits, from) => self.extend(bits, VALUE, Source::Stored(from, bits)),
            Instruction::Store(bits, Operand::Memory(base, displacement), from) => {
                let from = self.in_register(from);
                let (base, displacement) = self.within_reach(bits, base, displacement);
                self.add(Step::Store(bits, from, base, displacement));
            }
            Instruction::Update(operator, _, Operand::Reg(to), by) => {
                let change = self.change(operator, to, by);
                self.add(change);
            }
            Instruction::Update(operator, bits, Operand::Memory(base, displacement), by) => {
                let change = self.change(operator, P::LEFT, by);
                let (base, displacement) = self.within_reach(bits, base, displacement);
                self.add(Step::Load(bits, P::LEFT, base, displacement));
                self.add(change);
                self.add(Step::Store(bits, P::LEFT, base, displacement));
            }
            Instruction::Apply(operator @ (Operator::Div | Operator::ShiftRight), ty, other) => {
                self.extend(bits_of(ty), P::RIGHT, other);
                self.extend(bits_of(ty), VALUE, VALUE.into());
                self.add(match (operator, ty) {
                    (Operator::Div, Type::Index) => Step::DivideSigned(VALUE, P::RIGHT),
                    _ => Step::Operate(operator, VALUE, P::RIGHT),
                });
            }
            Instruction::Apply(operator, _, other) => {
                let change = self.change(operator, VALUE, other);
                self.add(change);
            }
            Instruction::Advance(scale) => self.add(Step::Advance(scale.ilog2())),
            Instruction::Compare(bits, a, b) => {
                self.extend(bits, P::LEFT, Source::Stored(a, bits));
                if b != Source::Constant(0) {
                    self.extend(bits, P::RIGHT, b);
                }
            }
            Instruction::Truth(condition) => self.add(Step::Truth(condition)),
            Instruction::Choose(condition, then, otherwise) => {
                self.load(SPARE, then);
                self.load(INDEX, otherwise);
                self.add(Step::Choose(condition));
            }
            Instruction::Address => self.add(Step::Address),
            Instruction::Call => self.add(Step::Call),
            Instruction::Return => self.add(Step::Return),
        }
    }

    fn load(&mut self, to: Reg, from: Source) {
        match from {
            Source::Constant(value) => self.add(Step::Constant(to, value)),
            Source::Stored(Operand::Reg(from), _) if from == to => {}
            Source::Stored(Operand::Reg(from), _) => self.add(Step::AddConstant(to, from, 0)),
            Source::Stored(Operand::Memory(base, displacement), bits) => {
                let (base, displacement) = self.within_reach(bits, base, displacement);
                self.add(Step::Load(bits, to, base, displacement));
            }
        }
    }

    fn extend(&mut self, bits: u32, to: Reg, from: Source) {
        match from {
            _ if bits == 64 => self.load(to, from),
            Source::Constant(value) => self.add(Step::Constant(to, value & ((1 << bits) - 1))),
            Source::Stored(Operand::Reg(from), _) => self.add(Step::Extend(bits, to, from)),
            Source::Stored(from, _) => self.load(to, Source::Stored(from, bits)),
        }
    }

    fn in_register(&mut self, source: Source) -> Reg {
        match source {
            Source::Constant(0) => return P::ZERO,
            Source::Stored(Operand::Reg(reg), _) => return reg,
            _ => self.load(P::RIGHT, source),
        }
        P::RIGHT
    }

    /// Fetches `other`, and returns the step that applies it.
    fn change(&mut self, operator: Operator, reg: Reg, other: Source) -> Step {
        match (operator, other) {
            (Operator::Add, Source::Constant(more)) if SMALL.contains(&(more as i64)) => {
                Step::AddConstant(reg, reg, more as i32)
            }
            (Operator::Sub, Source::Constant(less)) if SMALL.contains(&(less as i64)) => {
                Step::AddConstant(reg, reg, -(less as i32))
            }
            _ => Step::Operate(operator, reg, self.in_register(other)),
        }
    }

    fn within_reach(&mut self, bits: u32, base: Reg, displacement: i32) -> (Reg, i32) {
        if P::reaches(bits, displacement) {
            return (base, displacement);
        }
        if SMALL.contains(&displacement.into()) {
            self.add(Step::AddConstant(P::FAR, base, displacement));
        } else {
            self.add(Step::Constant(P::FAR, displacement as u64));
            self.add(Step::Operate(Operator::Add, P::FAR, base));
        }
        (P::FAR, 0)
    }
}
