//! 64-bit RISC-V systems expect the lp64d calling convention, and LLVM defaults to soft floats.

use inkwell::context::Context;
use inkwell::module::{FlagBehavior, Module};

/// RV64GC, which all of those systems assume.
pub const FEATURES: &str = "+m,+a,+f,+d,+c";

const ELF_FLAGS_OFFSET: usize = 0x30;
const ELF_DOUBLE_FLOAT_ABI: u8 = 0x4;

pub fn is_hard_float(triple: &str) -> bool {
    triple.starts_with("riscv64") && !triple.ends_with("elf")
}

pub fn name_convention<'c>(context: &'c Context, module: &Module<'c>) {
    module.add_metadata_flag("target-abi", FlagBehavior::Error, context.metadata_string("lp64d"));
}

/// LLVM 14 takes the header's convention from an option that its C interface lacks. Saying so afterwards
/// is sound because generated code has no floating-point values, and the two differ in nothing else.
pub fn mark_convention(object: &mut [u8]) {
    if let Some(flags) = object.get_mut(ELF_FLAGS_OFFSET) {
        *flags |= ELF_DOUBLE_FLOAT_ABI;
    }
}
