//! The sizes beyond which bfc refuses a program. `docs/limits.md` states them for users.

/// Room for 64 Mi commands saved as UTF-16.
pub const SOURCE_BYTES: usize = 128 << 20;

/// Loops open at once.
pub const NESTING: usize = 20_000;

/// The stages recurse on nesting; the hungriest needs under 4 KiB a level. Untouched stack costs nothing.
const STACK_BYTES: usize = NESTING * (8 << 10);

/// Runs `work` on a stack that holds the deepest program allowed.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work)?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
