//! The sizes beyond which bfc refuses a program. `docs/limits.md` states them for users.

use crate::tuning;

/// Positions have 32 bits, and decoding can make three bytes of one.
pub const SOURCE_BYTES: usize = 512 << 20;

/// Loops open at once.
pub const NESTING: usize = 20_000;
/// Leaves room in 32 bits for any displacement from the last cell.
pub const TAPE_CELLS: u32 = 1 << 30;

/// The stages recurse on nesting, and LLVM expects as much as a main thread has.
const STACK_BYTES_PER_LEVEL: usize = 8 << 10;
pub const BASE_STACK_BYTES: usize = 8 << 20;

/// Deep enough for `source`, and no more address space than that.
pub fn stack_for(source: &[u8]) -> usize {
    let levels = source.iter().filter(|byte| b"[{(".contains(byte)).take(NESTING).count();
    BASE_STACK_BYTES + levels * STACK_BYTES_PER_LEVEL
}

pub fn with_stack<T: Send>(bytes: usize, work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(bytes)
            .spawn_scoped(scope, tuning::inherited(work))?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
