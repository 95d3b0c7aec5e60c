//! The few x86-64 instructions that the baseline needs, as bytes.

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Reg(pub u8);

pub const RAX: Reg = Reg(0);
pub const RCX: Reg = Reg(1);
pub const RDX: Reg = Reg(2);
pub const RBX: Reg = Reg(3);
pub const RSP: Reg = Reg(4);
pub const RBP: Reg = Reg(5);
pub const RSI: Reg = Reg(6);
pub const RDI: Reg = Reg(7);

#[derive(Clone, Copy, PartialEq)]
pub enum Operand {
    Reg(Reg),
    /// At a displacement from a register.
    Memory(Reg, i32),
    /// At the first register plus the second times 1, 2, 4 or 8.
    Indexed(Reg, Reg, u32),
}

/// The instructions that share one encoding, by their numbers in it.
#[derive(Clone, Copy)]
pub enum Arithmetic {
    Add = 0,
    Or = 1,
    And = 4,
    Sub = 5,
    Compare = 7,
}

/// Flipping the lowest bit gives the opposite.
#[derive(Clone, Copy)]
pub struct Condition(u8);

impl Condition {
    pub const BELOW: Self = Self(0x2);
    pub const EQUAL: Self = Self(0x4);
    pub const LESS: Self = Self(0xC);

    pub fn negated(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Copy)]
pub struct Label(usize);

/// What code may refer to outside its function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum External {
    Function(usize),
    Routine { part: &'static str, name: &'static str },
    Table(usize),
    Registers,
}

/// A place in the bytes, and the number of jumps that will be put in before it.
#[derive(Clone, Copy, Default)]
struct Mark {
    offset: usize,
    jumps: usize,
}

/// Jumps are kept apart from the bytes until their lengths are known.
struct Jump {
    offset: usize,
    condition: Option<Condition>,
    target: Label,
    length: usize,
}

const SHORT_JUMP: usize = 2;

#[derive(Default)]
pub struct Assembler {
    bytes: Vec<u8>,
    jumps: Vec<Jump>,
    labels: Vec<Mark>,
    /// Words that will hold the distance from the first label to the second.
    distances: Vec<(Mark, Label, Label)>,
    /// Words that will hold the distance from their end to something outside.
    references: Vec<(Mark, External)>,
}

impl Assembler {
    /// `extension` is a register, or the rest of the opcode. Operands of 8 bits have their own opcodes.
    fn instruction(&mut self, bits: u32, opcode: &[u8], extension: u8, operand: Operand) {
        let (base, index) = match operand {
            Operand::Reg(base) | Operand::Memory(base, _) => (base.0, 0),
            Operand::Indexed(base, index, _) => (base.0, index.0),
        };
        if bits == 16 {
            self.bytes.push(0x66);
        }
        let rex = u8::from(bits == 64) << 3 | (extension >> 3) << 2 | (index >> 3) << 1 | base >> 3;
        // Without a prefix, the byte registers from 4 up are the high halves of the first four.
        let has_new_byte =
            bits == 8 && (extension >= 4 || matches!(operand, Operand::Reg(Reg(4..))));
        if rex != 0 || has_new_byte {
            self.bytes.push(0x40 | rex);
        }
        self.bytes.extend_from_slice(opcode);

        let (middle, base) = ((extension & 7) << 3, base & 7);
        match operand {
            Operand::Reg(_) => self.bytes.push(0xC0 | middle | base),
            Operand::Indexed(_, _, scale) => {
                self.bytes.extend([
                    0x44 | middle,
                    (scale.ilog2() as u8) << 6 | (index & 7) << 3 | base,
                    0,
                ]);
            }
            Operand::Memory(_, displacement) => {
                let (mode, length) = match displacement {
                    0 if base != RBP.0 => (0x00, 0),
                    -128..=127 => (0x40, 1),
                    _ => (0x80, 4),
                };
                self.bytes.push(mode | middle | base);
                if base == RSP.0 {
                    self.bytes.push(0x24);
                }
                self.immediate(length, displacement);
            }
        }
    }

    fn immediate(&mut self, length: usize, value: i32) {
        self.bytes.extend_from_slice(&value.to_le_bytes()[..length]);
    }

    /// Zero-extends.
    pub fn load(&mut self, bits: u32, to: Reg, from: Operand) {
        match bits {
            8 => self.instruction(8, &[0x0F, 0xB6], to.0, from),
            16 => self.instruction(32, &[0x0F, 0xB7], to.0, from),
            _ => self.instruction(bits, &[0x8B], to.0, from),
        }
    }

    pub fn load_signed_word(&mut self, to: Reg, from: Operand) {
        self.instruction(64, &[0x63], to.0, from);
    }

    /// Leaves the flags alone.
    pub fn load_constant(&mut self, to: Reg, value: u64) {
        let is_wide = value > u32::MAX.into();
        if is_wide || to.0 >= 8 {
            self.bytes.push(0x40 | u8::from(is_wide) << 3 | to.0 >> 3);
        }
        self.bytes.push(0xB8 | to.0 & 7);
        self.bytes.extend_from_slice(&value.to_le_bytes()[..if is_wide { 8 } else { 4 }]);
    }

    pub fn load_address(&mut self, to: Reg, of: Operand) {
        self.instruction(64, &[0x8D], to.0, of);
    }

    pub fn load_if(&mut self, condition: Condition, to: Reg, from: Operand) {
        self.instruction(64, &[0x0F, 0x40 | condition.0], to.0, from);
    }

    pub fn store(&mut self, bits: u32, to: Operand, from: Reg) {
        self.instruction(bits, &[0x88 | u8::from(bits > 8)], from.0, to);
    }

    pub fn store_constant(&mut self, bits: u32, to: Operand, value: i32) {
        self.instruction(bits, &[0xC6 | u8::from(bits > 8)], 0, to);
        self.immediate(bits.min(32) as usize / 8, value);
    }

    /// Sets the low byte to 1 or 0.
    pub fn store_condition(&mut self, condition: Condition, to: Reg) {
        self.instruction(8, &[0x0F, 0x90 | condition.0], 0, Operand::Reg(to));
    }

    pub fn apply(&mut self, operation: Arithmetic, bits: u32, to: Reg, from: Operand) {
        self.instruction(bits, &[(operation as u8) << 3 | 2 | u8::from(bits > 8)], to.0, from);
    }

    pub fn apply_in_place(&mut self, operation: Arithmetic, bits: u32, to: Operand, from: Reg) {
        self.instruction(bits, &[(operation as u8) << 3 | u8::from(bits > 8)], from.0, to);
    }

    pub fn apply_constant(&mut self, operation: Arithmetic, bits: u32, to: Operand, value: i32) {
        let (opcode, length) = match (bits, value) {
            (8, _) => (0x80, 1),
            (_, -128..=127) => (0x83, 1),
            _ => (0x81, bits.min(32) as usize / 8),
        };
        // The operation's number is no register, so a byte in memory needs no prefix for it.
        let bits = if bits == 8 && !matches!(to, Operand::Reg(_)) { 32 } else { bits };
        self.instruction(bits, &[opcode], operation as u8, to);
        self.immediate(length, value);
    }

    pub fn multiply(&mut self, bits: u32, to: Reg, by: Operand) {
        self.instruction(bits, &[0x0F, 0xAF], to.0, by);
    }

    pub fn multiply_by_constant(&mut self, bits: u32, to: Reg, by: i32) {
        let (opcode, length) = if i8::try_from(by).is_ok() { (0x6B, 1) } else { (0x69, 4) };
        self.instruction(bits, &[opcode], to.0, Operand::Reg(to));
        self.immediate(length, by);
    }

    /// RAX by RCX, spoiling RDX.
    pub fn divide(&mut self, bits: u32, is_signed: bool) {
        match is_signed {
            true => self.bytes.extend([0x48, 0x99]),
            false => self.load_constant(RDX, 0),
        }
        self.instruction(bits, &[0xF7], 6 + u8::from(is_signed), Operand::Reg(RCX));
    }

    /// RAX by RCX.
    pub fn shift_right(&mut self) {
        self.instruction(64, &[0xD3], 5, Operand::Reg(RAX));
    }

    pub fn push(&mut self, reg: Reg) {
        self.bytes.extend((reg.0 >= 8).then_some(0x41).into_iter().chain([0x50 | reg.0 & 7]));
    }

    pub fn pop(&mut self, reg: Reg) {
        self.bytes.extend((reg.0 >= 8).then_some(0x41).into_iter().chain([0x58 | reg.0 & 7]));
    }

    pub fn ret(&mut self) {
        self.bytes.push(0xC3);
    }

    pub fn call(&mut self, target: External) {
        self.bytes.push(0xE8);
        self.refer_to(target);
    }

    /// Into RAX.
    pub fn load_external_address(&mut self, target: External) {
        self.bytes.extend([0x48, 0x8D, 0x05]);
        self.refer_to(target);
    }

    fn refer_to(&mut self, target: External) {
        self.references.push((self.mark(), target));
        self.immediate(4, 0);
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
        self.jumps.push(Jump { offset: self.bytes.len(), condition, target, length: SHORT_JUMP });
    }

    /// Jumps to the target whose number is in RAX, spoiling RCX.
    pub fn jump_by_table(&mut self, targets: &[Label]) {
        let (after_address, table) = (self.new_label(), self.new_label());
        // lea rcx, [rip + table]
        self.bytes.extend([0x48, 0x8D, 0x0D]);
        self.distance(after_address, table);
        self.place(after_address);
        self.load_signed_word(RAX, Operand::Indexed(RCX, RAX, 4));
        self.apply(Arithmetic::Add, 64, RAX, Operand::Reg(RCX));
        // jmp rax; ud2, which keeps the processor from decoding the table
        self.bytes.extend([0xFF, 0xE0, 0x0F, 0x0B]);
        self.place(table);
        targets.iter().for_each(|&target| self.distance(table, target));
    }

    fn distance(&mut self, from: Label, to: Label) {
        self.distances.push((self.mark(), from, to));
        self.immediate(4, 0);
    }

    /// Lengthens the jumps that need it. Returns the bytes that the first so many jumps take.
    fn settle_jumps(&mut self) -> Vec<usize> {
        loop {
            let mut added = vec![0];
            for (i, jump) in self.jumps.iter().enumerate() {
                added.push(added[i] + jump.length);
            }
            let mut is_settled = true;
            for (i, jump) in self.jumps.iter_mut().enumerate() {
                let target = self.labels[jump.target.0];
                let distance = (target.offset + added[target.jumps]) as isize
                    - (jump.offset + added[i + 1]) as isize;
                if jump.length == SHORT_JUMP && i8::try_from(distance).is_err() {
                    jump.length = if jump.condition.is_some() { 6 } else { 5 };
                    is_settled = false;
                }
            }
            if is_settled {
                return added;
            }
        }
    }

    /// Appends the finished code to `text`, and the places in it that refer outside to `references`.
    pub fn finish(mut self, text: &mut Vec<u8>, references: &mut Vec<(usize, External)>) {
        let added = self.settle_jumps();
        let start = text.len();
        let place = |mark: Mark| start + mark.offset + added[mark.jumps];
        let distance = |from: usize, to: Label| place(self.labels[to.0]).wrapping_sub(from) as i32;
        let mut copied = 0;
        for jump in &self.jumps {
            text.extend_from_slice(&self.bytes[copied..jump.offset]);
            copied = jump.offset;
            let distance = distance(text.len() + jump.length, jump.target);
            match (jump.length, jump.condition) {
                (SHORT_JUMP, Some(condition)) => text.extend([0x70 | condition.0, distance as u8]),
                (SHORT_JUMP, None) => text.extend([0xEB, distance as u8]),
                (_, Some(condition)) => text
                    .extend([0x0F, 0x80 | condition.0].into_iter().chain(distance.to_le_bytes())),
                (_, None) => text.extend([0xE9].into_iter().chain(distance.to_le_bytes())),
            }
        }
        text.extend_from_slice(&self.bytes[copied..]);
        for &(word, from, to) in &self.distances {
            text[place(word)..][..4]
                .copy_from_slice(&distance(place(self.labels[from.0]), to).to_le_bytes());
        }
        references.extend(self.references.iter().map(|&(word, target)| (place(word), target)));
    }
}
