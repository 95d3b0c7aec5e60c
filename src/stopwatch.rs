//! Reports the time and the counted work of each stage of a build, if `BFC_TIMINGS` is set.

use std::io::Write;
use std::sync::LazyLock;
use std::time::Instant;

use crate::work;

static IS_WANTED: LazyLock<bool> = LazyLock::new(|| std::env::var_os("BFC_TIMINGS").is_some());

/// Does `job`, and reports on standard error.
pub fn timed<T>(stage: &str, job: impl FnOnce() -> T) -> T {
    if !*IS_WANTED {
        return job();
    }
    let (start, done_before) = (Instant::now(), work::done());
    let result = job();
    let (seconds, units) = (start.elapsed().as_secs_f64(), work::done() - done_before);
    _ = writeln!(std::io::stderr(), "{stage}\t{seconds:.4}\t{units}");
    result
}
