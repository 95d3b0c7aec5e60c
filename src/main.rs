#[cfg(delays_llvm)]
mod delayed_llvm;

/// The optimiser makes and frees many small values, which the C library's allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    #[cfg(delays_llvm)]
    bfc::load_llvm_with(delayed_llvm::load);
    bfc::command_line()
}
