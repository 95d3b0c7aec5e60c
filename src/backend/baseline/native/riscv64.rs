//! 64-bit RISC-V with multiplication, in ELF.

use object::{BinaryFormat, RelocationFlags, elf};
use smallvec::smallvec;

use super::load_store::{LoadStore, Step, Words, fits};
use super::machine::{Condition, Convention, Fixup, INDEX, Reg, SPARE, VALUE};
use crate::lir::{Comparison, Operator};

/// The baseline counts registers from this one, which is a0.
const FIRST: u8 = 10;

const fn x(number: u8) -> Reg {
    Reg((number + 32 - FIRST) % 32)
}

const LINK: Reg = x(1);

/// Opcodes, with the bits that pick a function.
const ADDI: u32 = 0x0013;
const ADDIW: u32 = 0x001B;
const ANDI: u32 = 0x7013;
const XORI: u32 = 0x4013;
const SLLI: u32 = 0x1013;
const SRLI: u32 = 0x5013;
const SLT: u32 = 0x2033;
const SLTU: u32 = 0x3033;
const XOR: u32 = 0x4033;
const DIV: u32 = 0x0200_4033;
const LUI: u32 = 0x37;
const AUIPC: u32 = 0x17;
const JAL: u32 = 0x6F;
const JALR: u32 = 0x67;

pub struct Riscv64;

impl LoadStore for Riscv64 {
    const CONVENTION: &'static Convention = &Convention {
        arguments: &[x(10), x(11), x(12), x(13), x(14), x(15), x(16), x(17)],
        outgoing_slots: 0,
        fleeting: &[x(13), x(14), x(15), x(16), x(17), x(28), x(29)],
        lasting: &[x(9), x(18), x(19), x(20), x(21), x(22), x(23), x(24), x(25), x(26), x(27)],
        holds: [x(30), x(31)],
        stack: x(2),
        link: Some(LINK),
    };
    const ZERO: Reg = x(0);
    const LEFT: Reg = x(5);
    const RIGHT: Reg = x(7);
    const FAR: Reg = x(6);
    const FIRST: u8 = FIRST;

    fn reaches(_: u32, displacement: i32) -> bool {
        fits(displacement.into(), 12)
    }

    fn step(step: Step, words: &mut Words) {
        let word = match step {
            Step::Constant(to, value) => return constant(to, value as i64, words),
            Step::AddConstant(to, from, amount) => immediate(ADDI, to, from, amount),
            Step::Extend(8, to, from) => immediate(ANDI, to, from, 0xFF),
            Step::Extend(bits, to, from) => {
                words.push(immediate(SLLI, to, from, 64 - bits as i32));
                immediate(SRLI, to, to, 64 - bits as i32)
            }
            Step::Operate(operator, to, other) => registers(opcode(operator), to, to, other),
            Step::DivideSigned(to, by) => registers(DIV, to, to, by),
            Step::Load(bits, to, base, displacement) => {
                let zero_extends = u32::from(bits < 64) << 14;
                immediate(0x03 | zero_extends | (bits / 8).ilog2() << 12, to, base, displacement)
            }
            Step::Store(bits, from, base, displacement) => {
                let opcode = 0x23 | (bits / 8).ilog2() << 12;
                let pieces = scattered(displacement.into(), &[(5, 7, 25), (0, 5, 7)]);
                registers(opcode, Self::ZERO, base, from) | pieces
            }
            Step::Advance(shift) => {
                if shift > 0 {
                    words.push(immediate(SLLI, INDEX, INDEX, shift as i32));
                }
                registers(opcode(Operator::Add), VALUE, VALUE, INDEX)
            }
            Step::Truth(condition) => return truth(condition, words),
            Step::Choose(condition) => {
                truth(condition, words);
                words.push(registers(XOR, SPARE, SPARE, INDEX));
                words.push(registers(opcode(Operator::Sub), VALUE, Self::ZERO, VALUE));
                words.push(registers(opcode(Operator::And), VALUE, VALUE, SPARE));
                registers(XOR, VALUE, VALUE, INDEX)
            }
            Step::Address => return words.extend(far(ADDI, VALUE, VALUE, 0)),
            Step::Call => return words.extend(Self::call(0)),
            Step::Return => immediate(JALR, Self::ZERO, LINK, 0),
        };
        words.push(word);
    }

    fn branch(condition: Condition, distance: i64) -> Option<Words> {
        let function = match (condition.comparison, condition.is_signed) {
            (Comparison::Equal, _) => 0,
            (Comparison::NotEqual, _) => 1,
            (Comparison::Less, true) => 4,
            (Comparison::AtLeast, true) => 5,
            (Comparison::Less, false) => 6,
            (Comparison::AtLeast, false) => 7,
        };
        let word = registers(0x63 | function << 12, Self::ZERO, Self::LEFT, right(condition));
        let pieces = scattered(distance, &[(12, 1, 31), (5, 6, 25), (1, 4, 8), (11, 1, 7)]);
        fits(distance, 13).then(|| smallvec![word | pieces])
    }

    fn go(distance: i64) -> Words {
        let pieces = scattered(distance, &[(20, 1, 31), (1, 10, 21), (11, 1, 20), (12, 8, 12)]);
        match fits(distance, 21) {
            true => smallvec![JAL | pieces],
            false => far(JALR, Self::ZERO, Self::FAR, distance),
        }
    }

    fn call(distance: i64) -> Words {
        far(JALR, LINK, LINK, distance)
    }

    fn relocations(_: BinaryFormat, is_call: bool) -> Vec<Fixup> {
        let at = |offset, r_type| Fixup::at(offset, RelocationFlags::Elf { r_type });
        match is_call {
            true => vec![at(0, elf::R_RISCV_CALL_PLT)],
            false => vec![
                at(0, elf::R_RISCV_PCREL_HI20),
                Fixup { is_sequel: true, ..at(4, elf::R_RISCV_PCREL_LO12_I) },
            ],
        }
    }
}

fn registers(opcode: u32, to: Reg, a: Reg, b: Reg) -> u32 {
    let [to, a, b] = [to, a, b].map(|reg| u32::from((reg.0 + FIRST) % 32));
    opcode | b << 20 | a << 15 | to << 7
}

fn immediate(opcode: u32, to: Reg, from: Reg, value: i32) -> u32 {
    registers(opcode, to, from, Riscv64::ZERO) | (value as u32) << 20
}

/// Each piece is the lowest of some bits of the value, their count, and their place in the word.
fn scattered(value: i64, pieces: &[(u32, u32, u32)]) -> u32 {
    let mut word = 0;
    for &(lowest, count, place) in pieces {
        word |= ((value >> lowest) as u32 & ((1 << count) - 1)) << place;
    }
    word
}

/// The low 12 bits with their sign, and the rest.
fn split(value: i64) -> (i32, i64) {
    let low = value << 52 >> 52;
    (low as i32, value.wrapping_sub(low))
}

fn upper(opcode: u32, to: Reg, value: i64) -> u32 {
    immediate(opcode, to, Riscv64::ZERO, 0) | value as u32
}

/// An instruction that adds a distance to its own place, by way of a register.
fn far(opcode: u32, to: Reg, via: Reg, distance: i64) -> Words {
    let (low, rest) = split(distance);
    smallvec![upper(AUIPC, via, rest), immediate(opcode, to, via, low)]
}

fn constant(to: Reg, value: i64, words: &mut Words) {
    let (low, rest) = split(value);
    if rest == 0 {
        words.push(immediate(ADDI, to, Riscv64::ZERO, low));
    } else if fits(value, 32) {
        words.extend([upper(LUI, to, rest), immediate(ADDIW, to, to, low)]);
    } else {
        constant(to, rest >> 12, words);
        words.extend([immediate(SLLI, to, to, 12), immediate(ADDI, to, to, low)]);
    }
}

fn opcode(operator: Operator) -> u32 {
    match operator {
        Operator::Add => 0x0000_0033,
        Operator::Sub => 0x4000_0033,
        Operator::Mul => 0x0200_0033,
        Operator::Div => 0x0200_5033,
        Operator::And => 0x0000_7033,
        Operator::Or => 0x0000_6033,
        Operator::ShiftRight => 0x0000_5033,
    }
}

fn right(condition: Condition) -> Reg {
    if condition.is_with_zero { Riscv64::ZERO } else { Riscv64::RIGHT }
}

fn truth(condition: Condition, words: &mut Words) {
    let (left, right) = (Riscv64::LEFT, right(condition));
    if let Comparison::Equal | Comparison::NotEqual = condition.comparison {
        if !condition.is_with_zero {
            words.push(registers(XOR, left, left, right));
        }
        words.push(registers(SLTU, VALUE, Riscv64::ZERO, left));
    } else {
        words.push(registers(if condition.is_signed { SLT } else { SLTU }, VALUE, left, right));
    }
    if let Comparison::Equal | Comparison::AtLeast = condition.comparison {
        words.push(immediate(XORI, VALUE, VALUE, 1));
    }
}
