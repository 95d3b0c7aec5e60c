//! WebAssembly, whose nested blocks and expressions are those of LIR already.

mod function;
mod object_file;
#[cfg(any(test, playground))]
mod program;
mod value;
mod vectors;

pub use function::compile;
pub use object_file::object;
#[cfg(any(test, playground))]
pub use program::{RuntimeAddresses, program};
use rustc_hash::FxHashMap;
use wasm_encoder::{MemArg, MemoryType, TypeSection, ValType};

use super::Signature;
use crate::lir::Type;

/// A number that the linker fills in has room for any of 32 bits.
const PADDED_ZERO: [u8; 5] = [0x80, 0x80, 0x80, 0x80, 0];

fn is_wide(ty: Type) -> bool {
    matches!(ty, Type::Int(64) | Type::Index)
}

fn type_of(ty: Type) -> ValType {
    if is_wide(ty) { ValType::I64 } else { ValType::I32 }
}

fn bytes_of(ty: Type) -> u32 {
    if ty == Type::Pointer { 4 } else { ty.bits() / 8 }
}

fn at_offset(offset: u64) -> MemArg {
    MemArg { offset, align: 0, target: Default::default(), ordering: None }
}

/// The memory is the runtime's, so any size will do.
const ANY_MEMORY: MemoryType =
    MemoryType { minimum: 0, maximum: None, memory64: false, shared: false, page_size_log2: None };

/// The signatures of a module's functions, each declared once.
#[derive(Default)]
struct Types {
    section: TypeSection,
    numbers: FxHashMap<Signature, u32>,
}

impl Types {
    const FUNCTION: Signature =
        Signature { parameters: 1, pointers: 1, result: Some(Type::Pointer) };
    const MAIN: Signature = Signature { parameters: 0, pointers: 0, result: Some(Type::Int(32)) };

    fn number_of(&mut self, signature: Signature) -> u32 {
        *self.numbers.entry(signature).or_insert_with(|| {
            let parameter =
                |i| if signature.pointers >> i & 1 == 1 { ValType::I32 } else { ValType::I64 };
            let parameters = (0..signature.parameters).map(parameter);
            self.section.ty().function(parameters, signature.result.map(type_of));
            self.section.len() - 1
        })
    }
}
