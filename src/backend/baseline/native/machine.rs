//! What the baseline asks of a processor.
//!
//! A register or a slot may hold garbage above its value's width. That is cut off only where it would show.

use object::{BinaryFormat, RelocationFlags};
use smallvec::SmallVec;

use crate::lir::{Comparison, Operator, Type};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Reg(pub u8);

/// Values are worked out here, and functions return theirs here.
pub const VALUE: Reg = Reg(0);
/// Any instruction but a load may spoil these two.
pub const SPARE: Reg = Reg(1);
pub const INDEX: Reg = Reg(2);

pub struct Convention {
    pub arguments: &'static [Reg],
    /// The slots that a caller keeps free at the top of the stack. Any further argument goes in the one of its number.
    pub outgoing_slots: usize,
    /// For variables: those that a call may change, and those that a function must put back.
    pub fleeting: &'static [Reg],
    pub lasting: &'static [Reg],
    /// These hold intermediate values.
    pub holds: [Reg; 2],
    pub stack: Reg,
    /// Where a call puts the return address, unless that is on the stack.
    pub link: Option<Reg>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operand {
    Reg(Reg),
    /// The operand lies at a displacement from a register.
    Memory(Reg, i32),
}

/// A value that can be had without working anything out.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Constant(u64),
    /// An operand, and the bits that may be read there.
    Stored(Operand, u32),
}

impl From<Reg> for Source {
    fn from(reg: Reg) -> Self {
        Source::Stored(Operand::Reg(reg), 64)
    }
}

impl Source {
    /// A constant with the garbage that brings it nearest to zero, so that it fits an instruction.
    pub fn signed(self, bits: u32) -> Self {
        let Source::Constant(value) = self else { return self };
        Source::Constant(((value << (64 - bits)) as i64 >> (64 - bits)) as u64)
    }
}

/// What is asked of the last [`Instruction::Compare`].
#[derive(Clone, Copy)]
pub struct Condition {
    pub comparison: Comparison,
    pub is_signed: bool,
    pub is_with_zero: bool,
}

impl Condition {
    pub fn negated(self) -> Self {
        Self { comparison: self.comparison.negated(), ..self }
    }
}

/// Widths are in bits.
#[derive(Clone, Copy)]
pub enum Instruction {
    Load(Reg, Source),
    /// Into `VALUE`, with no garbage.
    Extend(u32, Operand),
    Store(u32, Operand, Source),
    /// Adds or subtracts in place.
    Update(Operator, u32, Operand, Source),
    /// Applies the operator to `VALUE`.
    Apply(Operator, Type, Source),
    /// Adds `INDEX` times 1, 2, 4 or 8 to `VALUE`.
    Advance(u32),
    /// At most one of the two is in memory.
    Compare(u32, Operand, Source),
    /// Makes `VALUE` 1 or 0.
    Truth(Condition),
    /// Makes `VALUE` the first or else the second.
    Choose(Condition, Source, Source),
    /// Into `VALUE`. This and a call are completed by the linker.
    Address,
    Call,
    Return,
}

pub type Jump = SmallVec<[u8; 16]>;

/// How a linker is to complete a part of an instruction.
pub struct Fixup {
    /// This is counted from the start of the instruction.
    pub offset: u64,
    pub flags: RelocationFlags,
    pub addend: i64,
    /// Whether it names the start of the instruction, and not the target.
    pub is_sequel: bool,
}

impl Fixup {
    pub fn at(offset: u64, flags: RelocationFlags) -> Self {
        Self { offset, flags, addend: 0, is_sequel: false }
    }
}

pub trait Machine {
    fn convention(&self, format: BinaryFormat) -> &'static Convention;

    fn encode(&self, instruction: Instruction, out: &mut Vec<u8>);

    fn dwarf_number(&self, reg: Reg) -> u16;

    /// The shortest that goes this far from its own start.
    fn jump(&self, condition: Option<Condition>, distance: i64) -> Jump;

    /// Completes the call at the start of `code`, without a linker.
    fn aim_call(&self, code: &mut [u8], distance: i64);

    /// Returns the fixups of a call, or else of an address.
    fn fixups(&self, format: BinaryFormat, is_call: bool) -> Vec<Fixup>;
}

/// A test takes a byte.
pub fn bits_of(ty: Type) -> u32 {
    ty.bits().max(8)
}

/// The width in which to keep and compute values of a type.
pub fn word_bits(ty: Type) -> u32 {
    ty.bits().max(32)
}
