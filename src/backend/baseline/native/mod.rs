//! Machine code. `function` and `value` choose instructions for any processor, and each has a file that encodes them.

mod aarch64;
mod assembler;
mod function;
mod load_store;
mod machine;
mod object_file;
mod riscv64;
mod value;
mod x86_64;

pub use function::compile;
pub use object_file::object;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Processor {
    X86_64,
    Aarch64,
    Riscv64,
}

impl Processor {
    fn machine(self) -> &'static dyn machine::Machine {
        match self {
            Processor::X86_64 => &x86_64::X86_64,
            Processor::Aarch64 => &aarch64::Aarch64,
            Processor::Riscv64 => &riscv64::Riscv64,
        }
    }
}
