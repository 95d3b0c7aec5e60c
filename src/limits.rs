//! The sizes beyond which bfc refuses a program. `docs/limits.md` states them for users.

/// Positions have 32 bits, and decoding can make three bytes of one.
pub const SOURCE_BYTES: usize = if cfg!(playground) { 16 << 20 } else { 512 << 20 };

/// Loops open at once. A page cannot ask its browser for a deeper stack.
pub const NESTING: usize = if cfg!(playground) { 300 } else { 20_000 };
/// Leaves room in 32 bits for any displacement from the last cell.
pub const TAPE_CELLS: u32 = 1 << 30;

/// The stages recurse on nesting, and LLVM expects as much as a main thread has.
const STACK_BYTES_PER_LEVEL: usize = 8 << 10;
pub const BASE_STACK_BYTES: usize = 8 << 20;

/// Returns the stack that the core needs for `source`. A host must give it that much.
pub fn stack_for(source: &[u8]) -> usize {
    let levels = source.iter().filter(|byte| b"[{(".contains(byte)).take(NESTING).count();
    BASE_STACK_BYTES + levels * STACK_BYTES_PER_LEVEL
}
