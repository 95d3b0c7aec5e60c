//! WebAssembly, whose nested blocks and expressions are those of LIR already.

mod function;
mod object_file;
mod value;

pub use function::compile;
pub use object_file::object;
use wasm_encoder::ValType;

use crate::lir::Type;

/// A number that the linker fills in has room for any of 32 bits.
const PADDED_ZERO: [u8; 5] = [0x80, 0x80, 0x80, 0x80, 0];

fn is_wide(ty: Type) -> bool {
    matches!(ty, Type::Int(64) | Type::Index)
}

fn type_of(ty: Type) -> ValType {
    if is_wide(ty) { ValType::I64 } else { ValType::I32 }
}
