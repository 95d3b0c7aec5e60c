//! x86-64, under System V's convention or Windows's.

use object::{BinaryFormat, RelocationEncoding, RelocationFlags, RelocationKind};

use super::machine::{
    Condition, Convention, Fixup, INDEX, Instruction, Jump, Machine, Operand, Reg, SPARE, Source,
    VALUE, bits_of, word_bits,
};
use crate::lir::{Comparison, Operator, Type};

const RCX: Reg = SPARE;
const RDX: Reg = INDEX;
const RBX: Reg = Reg(3);
const RSP: Reg = Reg(4);
const RBP: Reg = Reg(5);
const RSI: Reg = Reg(6);
const RDI: Reg = Reg(7);

const SYSTEM_V: Convention = Convention {
    arguments: &[RDI, RSI, RDX, RCX, Reg(8), Reg(9)],
    outgoing_slots: 0,
    fleeting: &[RDI, RSI, Reg(8), Reg(9)],
    lasting: &[RBX, RBP, Reg(12), Reg(13), Reg(14), Reg(15)],
    holds: [Reg(10), Reg(11)],
    stack: RSP,
    link: None,
};

const WINDOWS: Convention = Convention {
    arguments: &[RCX, RDX, Reg(8), Reg(9)],
    outgoing_slots: SYSTEM_V.arguments.len(),
    fleeting: &[Reg(8), Reg(9)],
    lasting: &[RBX, RBP, RSI, RDI, Reg(12), Reg(13), Reg(14), Reg(15)],
    ..SYSTEM_V
};

const CALL: [u8; 5] = [0xE8, 0, 0, 0, 0];
/// `lea rax, [rip + 0]`
const ADDRESS: [u8; 7] = [0x48, 0x8D, 0x05, 0, 0, 0, 0];

/// The instructions that share one encoding, by their numbers in it.
const ADD: u8 = 0;
const OR: u8 = 1;
const AND: u8 = 4;
const SUB: u8 = 5;
const COMPARE: u8 = 7;

pub struct X86_64;

impl Machine for X86_64 {
    fn convention(&self, format: BinaryFormat) -> &'static Convention {
        if format == BinaryFormat::Coff { &WINDOWS } else { &SYSTEM_V }
    }

    fn encode(&self, instruction: Instruction, out: &mut Vec<u8>) {
        let mut code = Encoder(out);
        match instruction {
            Instruction::Load(to, from) => code.load(to, from),
            Instruction::Extend(bits, from) => code.extend(bits, VALUE, from),
            Instruction::Store(bits, to, from) => code.store(bits, to, from),
            Instruction::Update(operator, bits, to, by) => {
                code.combine(if operator == Operator::Add { ADD } else { SUB }, bits, to, by)
            }
            Instruction::Apply(operator, ty, other) => code.apply(operator, ty, other),
            // lea rax, [rax + rdx * scale]
            Instruction::Advance(scale) => {
                out.extend([0x48, 0x8D, 0x04, (scale.ilog2() as u8) << 6 | INDEX.0 << 3 | VALUE.0])
            }
            Instruction::Compare(bits, a, b) => code.combine(COMPARE, bits, a, b.signed(bits)),
            Instruction::Truth(condition) => {
                code.instruction(8, &[0x0F, 0x90 | number(condition)], 0, Operand::Reg(VALUE))
            }
            Instruction::Choose(condition, then, otherwise) => {
                code.load(VALUE, otherwise);
                code.load(SPARE, then);
                let opcode = [0x0F, 0x40 | number(condition)];
                code.instruction(64, &opcode, VALUE.0, Operand::Reg(SPARE));
            }
            Instruction::Address => out.extend(ADDRESS),
            Instruction::Call => out.extend(CALL),
            Instruction::Return => out.push(0xC3),
        }
    }

    fn dwarf_number(&self, Reg(number): Reg) -> u16 {
        [0, 2, 1, 3, 7, 6, 4, 5].get(usize::from(number)).copied().unwrap_or(number.into())
    }

    /// The processor counts from the end of the jump.
    fn jump(&self, condition: Option<Condition>, distance: i64) -> Jump {
        let (short, long) = match condition.map(number) {
            Some(number) => (0x70 | number, &[0x0F, 0x80 | number][..]),
            None => (0xEB, &[0xE9][..]),
        };
        if let Ok(distance) = i8::try_from(distance - 2) {
            return Jump::from_slice(&[short, distance as u8]);
        }
        let mut jump = Jump::from_slice(long);
        jump.extend_from_slice(&(distance as i32 - long.len() as i32 - 4).to_le_bytes());
        jump
    }

    fn aim_call(&self, code: &mut [u8], distance: i64) {
        code[1..CALL.len()].copy_from_slice(&(distance as i32 - CALL.len() as i32).to_le_bytes());
    }

    fn fixups(&self, _: BinaryFormat, is_call: bool) -> Vec<Fixup> {
        let (length, encoding) = match is_call {
            true => (CALL.len(), RelocationEncoding::X86Branch),
            false => (ADDRESS.len(), RelocationEncoding::X86RipRelative),
        };
        let flags = RelocationFlags::Generic { kind: RelocationKind::Relative, encoding, size: 32 };
        vec![Fixup { addend: -4, ..Fixup::at(length as u64 - 4, flags) }]
    }
}

fn number(condition: Condition) -> u8 {
    match (condition.comparison, condition.is_signed) {
        (Comparison::Less, false) => 0x2,
        (Comparison::AtLeast, false) => 0x3,
        (Comparison::Equal, _) => 0x4,
        (Comparison::NotEqual, _) => 0x5,
        (Comparison::Less, true) => 0xC,
        (Comparison::AtLeast, true) => 0xD,
    }
}

fn immediate(source: Source) -> Option<i32> {
    let Source::Constant(value) = source else { return None };
    i32::try_from(value as i64).ok()
}

struct Encoder<'a>(&'a mut Vec<u8>);

impl Encoder<'_> {
    /// `extension` is a register, or the rest of the opcode. Operands of 8 bits have their own opcodes.
    fn instruction(&mut self, bits: u32, opcode: &[u8], extension: u8, operand: Operand) {
        let (Operand::Reg(Reg(base)) | Operand::Memory(Reg(base), _)) = operand;
        if bits == 16 {
            self.0.push(0x66);
        }
        let rex = u8::from(bits == 64) << 3 | (extension >> 3) << 2 | base >> 3;
        // Without a prefix, the byte registers from 4 up are the high halves of the first four.
        let has_new_byte =
            bits == 8 && (extension >= 4 || matches!(operand, Operand::Reg(Reg(4..))));
        if rex != 0 || has_new_byte {
            self.0.push(0x40 | rex);
        }
        self.0.extend_from_slice(opcode);

        let (middle, base) = ((extension & 7) << 3, base & 7);
        let Operand::Memory(_, displacement) = operand else {
            return self.0.push(0xC0 | middle | base);
        };
        let (mode, length) = match displacement {
            0 if base != RBP.0 => (0x00, 0),
            -128..=127 => (0x40, 1),
            _ => (0x80, 4),
        };
        self.0.push(mode | middle | base);
        if base == RSP.0 {
            self.0.push(0x24);
        }
        self.immediate(length, displacement);
    }

    fn immediate(&mut self, length: usize, value: i32) {
        self.0.extend_from_slice(&value.to_le_bytes()[..length]);
    }

    fn extend(&mut self, bits: u32, to: Reg, from: Operand) {
        match bits {
            8 => self.instruction(8, &[0x0F, 0xB6], to.0, from),
            16 => self.instruction(32, &[0x0F, 0xB7], to.0, from),
            _ => self.instruction(bits, &[0x8B], to.0, from),
        }
    }

    /// Leaves the flags alone.
    fn load(&mut self, to: Reg, from: Source) {
        let value = match from {
            Source::Stored(from, _) if from == Operand::Reg(to) => return,
            Source::Stored(from, bits) => return self.extend(bits, to, from),
            Source::Constant(value) => value,
        };
        let is_wide = value > u32::MAX.into();
        if is_wide || to.0 >= 8 {
            self.0.push(0x40 | u8::from(is_wide) << 3 | to.0 >> 3);
        }
        self.0.push(0xB8 | to.0 & 7);
        self.0.extend_from_slice(&value.to_le_bytes()[..if is_wide { 8 } else { 4 }]);
    }

    fn in_register(&mut self, source: Source) -> Reg {
        if let Source::Stored(Operand::Reg(reg), _) = source {
            return reg;
        }
        self.load(SPARE, source);
        SPARE
    }

    /// What an instruction of this width can read.
    fn operand(&mut self, source: Source, bits: u32) -> Operand {
        match source {
            Source::Stored(operand, readable) if readable >= bits => operand,
            _ => Operand::Reg(self.in_register(source)),
        }
    }

    fn store(&mut self, bits: u32, to: Operand, from: Source) {
        match (to, immediate(from)) {
            (_, Some(constant)) => {
                self.instruction(bits, &[0xC6 | u8::from(bits > 8)], 0, to);
                self.immediate(bits.min(32) as usize / 8, constant);
            }
            (Operand::Reg(to), _) => self.load(to, from),
            _ => {
                let from = self.in_register(from);
                self.instruction(bits, &[0x88 | u8::from(bits > 8)], from.0, to);
            }
        }
    }

    fn combine(&mut self, operation: u8, bits: u32, to: Operand, other: Source) {
        let opcode = operation << 3 | u8::from(bits > 8);
        match (to, immediate(other)) {
            (_, Some(constant)) => {
                let (opcode, length) = match (bits, constant) {
                    (8, _) => (0x80, 1),
                    (_, -128..=127) => (0x83, 1),
                    _ => (0x81, bits.min(32) as usize / 8),
                };
                // The operation's number is no register, so a byte in memory needs no prefix for it.
                let bits = if bits == 8 && !matches!(to, Operand::Reg(_)) { 32 } else { bits };
                self.instruction(bits, &[opcode], operation, to);
                self.immediate(length, constant);
            }
            (Operand::Reg(to), _) => {
                let other = self.operand(other, bits);
                self.instruction(bits, &[opcode | 2], to.0, other);
            }
            _ => {
                let other = self.in_register(other);
                self.instruction(bits, &[opcode], other.0, to);
            }
        }
    }

    fn apply(&mut self, operator: Operator, ty: Type, other: Source) {
        let (bits, value) = (word_bits(ty), Operand::Reg(VALUE));
        match (operator, immediate(other)) {
            (Operator::Add, _) => self.combine(ADD, bits, value, other),
            (Operator::Sub, _) => self.combine(SUB, bits, value, other),
            (Operator::And, _) => self.combine(AND, bits, value, other),
            (Operator::Or, _) => self.combine(OR, bits, value, other),
            (Operator::Mul, Some(factor)) => {
                let (opcode, length) =
                    if i8::try_from(factor).is_ok() { (0x6B, 1) } else { (0x69, 4) };
                self.instruction(bits, &[opcode], VALUE.0, value);
                self.immediate(length, factor);
            }
            (Operator::Mul, None) => {
                let other = self.operand(other, bits);
                self.instruction(bits, &[0x0F, 0xAF], VALUE.0, other);
            }
            (Operator::Div | Operator::ShiftRight, _) => {
                self.load(RCX, other);
                self.extend(bits_of(ty), RCX, Operand::Reg(RCX));
                self.extend(bits_of(ty), VALUE, value);
                match operator {
                    Operator::Div => self.divide(bits, ty == Type::Index),
                    _ => self.instruction(64, &[0xD3], 5, value),
                }
            }
        }
    }

    /// The divisor is in RCX.
    fn divide(&mut self, bits: u32, is_signed: bool) {
        match is_signed {
            true => self.0.extend([0x48, 0x99]),
            false => self.load(RDX, Source::Constant(0)),
        }
        self.instruction(bits, &[0xF7], 6 + u8::from(is_signed), Operand::Reg(RCX));
    }
}
