//! AArch64. Linux, macOS and Windows agree on all that the baseline does, as it leaves x18 and x29 alone.

use object::{BinaryFormat, RelocationFlags, elf, macho, pe};
use smallvec::smallvec;

use super::load_store::{LoadStore, Step, Words, fits};
use super::machine::{Condition, Convention, Fixup, INDEX, Reg, SPARE, VALUE};
use crate::lir::{Comparison, Operator};

const fn x<const N: usize>(first: u8) -> [Reg; N] {
    let (mut registers, mut i) = ([VALUE; N], 0);
    while i < N {
        registers[i] = Reg(first + i as u8);
        i += 1;
    }
    registers
}

pub struct Aarch64;

impl LoadStore for Aarch64 {
    const CONVENTION: &'static Convention = &Convention {
        arguments: &x::<8>(0),
        outgoing_slots: 0,
        fleeting: &x::<10>(3),
        lasting: &x::<10>(19),
        holds: x(13),
        stack: Reg(31),
        link: Some(Reg(30)),
    };
    /// Each instruction takes this number for zero, or else for the stack pointer.
    const ZERO: Reg = Reg(31);
    const LEFT: Reg = Reg(15);
    const RIGHT: Reg = Reg(16);
    const FAR: Reg = Reg(17);

    fn reaches(bits: u32, displacement: i32) -> bool {
        fits(displacement.into(), 9) || scaled(bits, displacement).is_some()
    }

    fn step(step: Step, words: &mut Words) {
        let word = match step {
            Step::Constant(to, value) => return constant(to, value, words),
            Step::AddConstant(to, from, amount) => {
                let opcode = if amount < 0 { 0xD100_0000 } else { 0x9100_0000 };
                registers(opcode | amount.unsigned_abs() << 10, to, from, Reg(0))
            }
            // ubfm
            Step::Extend(bits, to, from) => {
                registers(0xD340_0000 | (bits - 1) << 10, to, from, Reg(0))
            }
            // Only an addition's first operand can be the stack pointer.
            Step::Operate(Operator::Add, to, other) if to == Self::FAR => {
                registers(0x8B20_6000, to, other, to)
            }
            Step::Operate(operator, to, other) => registers(opcode(operator), to, to, other),
            Step::DivideSigned(to, by) => registers(0x9AC0_0C00, to, to, by),
            Step::Load(bits, to, base, displacement) => {
                transfer(bits, to, base, displacement) | 1 << 22
            }
            Step::Store(bits, from, base, displacement) => transfer(bits, from, base, displacement),
            Step::Advance(shift) => {
                registers(opcode(Operator::Add) | shift << 10, VALUE, VALUE, INDEX)
            }
            // csinc
            Step::Truth(condition) => {
                words.push(compare(condition));
                let opcode = 0x9A80_0400 | number(condition.negated()) << 12;
                registers(opcode, VALUE, Self::ZERO, Self::ZERO)
            }
            // csel
            Step::Choose(condition) => {
                words.push(compare(condition));
                registers(0x9A80_0000 | number(condition) << 12, VALUE, SPARE, INDEX)
            }
            // adrp, add
            Step::Address => return words.extend([0x9000_0000, 0x9100_0000]),
            Step::Call => return words.extend(Self::call(0)),
            Step::Return => 0xD65F_03C0,
        };
        words.push(word);
    }

    fn branch(condition: Condition, distance: i64) -> Option<Words> {
        let aimed = |word: u32, distance: i64| {
            fits(distance, 21).then_some(word | ((distance >> 2) as u32 & 0x7_FFFF) << 5)
        };
        let left = u32::from(Self::LEFT.0);
        Some(match (condition.comparison, condition.is_with_zero) {
            (Comparison::Equal, true) => smallvec![aimed(0xB400_0000 | left, distance)?],
            (Comparison::NotEqual, true) => smallvec![aimed(0xB500_0000 | left, distance)?],
            _ => {
                smallvec![compare(condition), aimed(0x5400_0000 | number(condition), distance - 4)?]
            }
        })
    }

    fn go(distance: i64) -> Words {
        smallvec![0x1400_0000 | (distance >> 2) as u32 & 0x3FF_FFFF]
    }

    fn call(distance: i64) -> Words {
        smallvec![Self::go(distance)[0] | 1 << 31]
    }

    fn relocations(format: BinaryFormat, is_call: bool) -> Vec<Fixup> {
        let mach_o = |r_type, r_pcrel| RelocationFlags::MachO { r_type, r_pcrel, r_length: 2 };
        let [call, page, offset] = match format {
            BinaryFormat::MachO => [
                mach_o(macho::ARM64_RELOC_BRANCH26, true),
                mach_o(macho::ARM64_RELOC_PAGE21, true),
                mach_o(macho::ARM64_RELOC_PAGEOFF12, false),
            ],
            BinaryFormat::Coff => [
                pe::IMAGE_REL_ARM64_BRANCH26,
                pe::IMAGE_REL_ARM64_PAGEBASE_REL21,
                pe::IMAGE_REL_ARM64_PAGEOFFSET_12A,
            ]
            .map(|typ| RelocationFlags::Coff { typ }),
            _ => [
                elf::R_AARCH64_CALL26,
                elf::R_AARCH64_ADR_PREL_PG_HI21,
                elf::R_AARCH64_ADD_ABS_LO12_NC,
            ]
            .map(|r_type| RelocationFlags::Elf { r_type }),
        };
        match is_call {
            true => vec![Fixup::at(0, call)],
            false => vec![Fixup::at(0, page), Fixup::at(4, offset)],
        }
    }
}

fn registers(opcode: u32, to: Reg, a: Reg, b: Reg) -> u32 {
    opcode | u32::from(b.0) << 16 | u32::from(a.0) << 5 | u32::from(to.0)
}

fn opcode(operator: Operator) -> u32 {
    match operator {
        Operator::Add => 0x8B00_0000,
        Operator::Sub => 0xCB00_0000,
        Operator::Mul => 0x9B00_7C00,
        Operator::Div => 0x9AC0_0800,
        Operator::And => 0x8A00_0000,
        Operator::Or => 0xAA00_0000,
        Operator::ShiftRight => 0x9AC0_2400,
    }
}

fn number(condition: Condition) -> u32 {
    match (condition.comparison, condition.is_signed) {
        (Comparison::Equal, _) => 0x0,
        (Comparison::NotEqual, _) => 0x1,
        (Comparison::AtLeast, false) => 0x2,
        (Comparison::Less, false) => 0x3,
        (Comparison::AtLeast, true) => 0xA,
        (Comparison::Less, true) => 0xB,
    }
}

fn compare(condition: Condition) -> u32 {
    let right = if condition.is_with_zero { Aarch64::ZERO } else { Aarch64::RIGHT };
    registers(0xEB00_0000, Aarch64::ZERO, Aarch64::LEFT, right)
}

/// A displacement as a count of values, if it can be given so.
fn scaled(bits: u32, displacement: i32) -> Option<u32> {
    let (bytes, size) = (u32::try_from(displacement).ok()?, bits / 8);
    (bytes % size == 0 && bytes / size < 1 << 12).then_some(bytes / size)
}

/// A store. A load differs in one bit.
fn transfer(bits: u32, reg: Reg, base: Reg, displacement: i32) -> u32 {
    let opcode = match scaled(bits, displacement) {
        Some(count) => 0x3900_0000 | count << 10,
        None => 0x3800_0000 | (displacement as u32 & 0x1FF) << 12,
    };
    registers(opcode | (bits / 8).ilog2() << 30, reg, base, Reg(0))
}

/// The first instruction fills the other quarters with the sign.
fn constant(to: Reg, value: u64, words: &mut Words) {
    let quarter = |number: u32| (value >> (16 * number)) as u16;
    let (opcode, filler) = if (value as i64) < 0 { (0x9280_0000, !0) } else { (0xD280_0000, 0) };
    words.push(opcode | u32::from(quarter(0) ^ filler) << 5 | u32::from(to.0));
    for number in (1..4).filter(|&number| quarter(number) != filler) {
        words.push(0xF280_0000 | number << 21 | u32::from(quarter(number)) << 5 | u32::from(to.0));
    }
}
