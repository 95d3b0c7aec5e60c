//! The host that an operating system makes possible: a clock, threads and the command's allocator.

mod threads;

use std::cell::Cell;
use std::io::Write;
use std::thread;
use std::time::{Duration, Instant};

pub use threads::{helper, in_parallel, on_deep_stack, result_of};

use crate::error::Error;
use crate::host::Host;
use crate::switches::Switches;

/// Reads the passes to leave out from `BFC_SKIP`.
pub fn switches() -> Result<Switches, Error> {
    Switches::without(&std::env::var("BFC_SKIP").unwrap_or_default())
}

/// Keeps a descriptor open across an exec.
#[cfg(unix)]
pub fn let_be_inherited(descriptor: &impl std::os::fd::AsRawFd) -> std::io::Result<()> {
    // SAFETY: the descriptor is open, and `fcntl` touches no memory.
    match unsafe { libc::fcntl(descriptor.as_raw_fd(), libc::F_SETFD, 0) } {
        0 => Ok(()),
        _ => Err(std::io::Error::last_os_error()),
    }
}

/// Returns the processor time that this process has used so far.
#[cfg(unix)]
pub fn processor_time() -> Duration {
    // SAFETY: `timespec` is plain numbers, and the pointer is valid for the call.
    let time = unsafe {
        let mut time: libc::timespec = std::mem::zeroed();
        libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time);
        time
    };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// Elsewhere it is the time since this was first asked, waiting included, as it is for an executable.
#[cfg(not(unix))]
pub fn processor_time() -> Duration {
    static START: std::sync::LazyLock<Instant> = std::sync::LazyLock::new(Instant::now);
    START.elapsed()
}

pub struct System {
    /// Whether to report each stage's seconds and work on standard error, as `BFC_TIMINGS` asks.
    reports_stages: bool,
    work: Cell<u64>,
}

impl System {
    pub fn new() -> Self {
        Self { reports_stages: std::env::var_os("BFC_TIMINGS").is_some(), work: Cell::new(0) }
    }
}

impl Host for System {
    fn stage<T>(&self, name: &str, job: impl FnOnce() -> T) -> T {
        let (start, work_before) = (Instant::now(), self.work.get());
        let result = job();
        if self.reports_stages {
            let (seconds, units) = (start.elapsed().as_secs_f64(), self.work.get() - work_before);
            _ = writeln!(std::io::stderr(), "{name}\t{seconds:.4}\t{units}");
        }
        result
    }

    fn note_work(&self, units: u64) {
        self.work.set(self.work.get().saturating_add(units));
    }

    fn beside<A: Send, M>(&self, aside: impl Fn() -> A + Sync, main: impl FnOnce() -> M) -> (A, M) {
        thread::scope(|scope| {
            let (other, result) = (helper(scope, &aside), main());
            (other.map_or_else(&aside, result_of), result)
        })
    }

    /// The allocator keeps what is freed for a second, which is quicker but adds one stage's peak to the next.
    fn release_memory(&self) {
        // SAFETY: it touches only memory that is free.
        unsafe { libmimalloc_sys::mi_collect(true) };
    }
}
