//! Machine code. `function` and `value` choose instructions for any processor, and each has a file that encodes them.

mod aarch64;
mod assembler;
mod frame;
mod function;
mod load_store;
mod machine;
mod object_file;
mod riscv64;
mod unwind;
mod value;
mod x86_64;

pub use frame::Frame;
pub use function::compile;
pub use object_file::object;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Processor {
    X86_64,
    Aarch64,
    Riscv64,
}

impl Processor {
    /// The instruction that lets an indirect branch land on a function, where the system enforces that:
    /// `endbr64` or `bti c`. Other systems ignore it.
    fn landing_pad(self) -> &'static [u8] {
        match self {
            Processor::X86_64 => &[0xF3, 0x0F, 0x1E, 0xFA],
            Processor::Aarch64 => &[0x5F, 0x24, 0x03, 0xD5],
            Processor::Riscv64 => &[],
        }
    }

    fn machine(self) -> &'static dyn machine::Machine {
        match self {
            Processor::X86_64 => &x86_64::X86_64,
            Processor::Aarch64 => &aarch64::Aarch64,
            Processor::Riscv64 => &riscv64::Riscv64,
        }
    }
}
