//! Times the stages of a build for the benchmark, if `BFC_TIMINGS` is set.

use std::io::Write;
use std::sync::LazyLock;
use std::time::Instant;

static IS_WANTED: LazyLock<bool> = LazyLock::new(|| std::env::var_os("BFC_TIMINGS").is_some());

/// Does `work`, and reports its seconds on standard error.
pub fn timed<T>(stage: &str, work: impl FnOnce() -> T) -> T {
    if !*IS_WANTED {
        return work();
    }
    let start = Instant::now();
    let result = work();
    _ = writeln!(std::io::stderr(), "{stage}\t{:.4}", start.elapsed().as_secs_f64());
    result
}
