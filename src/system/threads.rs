//! Work on other threads. A helper that cannot be started only makes a build slower.

use std::num::NonZero;
use std::sync::Mutex;
use std::thread::{self, Scope, ScopedJoinHandle};

use crate::error::Error;
use crate::limits::BASE_STACK_BYTES;
use crate::tuning;

fn cores() -> usize {
    thread::available_parallelism().map_or(1, NonZero::get)
}

pub fn helper<'s, T: Send + 's>(
    scope: &'s Scope<'s, '_>,
    work: impl FnOnce() -> T + Send + 's,
) -> Option<ScopedJoinHandle<'s, T>> {
    thread::Builder::new().stack_size(BASE_STACK_BYTES).spawn_scoped(scope, work).ok()
}

pub fn result_of<T>(helper: ScopedJoinHandle<T>) -> T {
    helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Does the jobs on every core, and returns their results in order.
pub fn in_parallel<J: Sync, R: Send>(
    jobs: &[J],
    work: impl Fn(&J) -> Result<R, Error> + Sync,
) -> Result<Vec<R>, Error> {
    let queue = Mutex::new(jobs.iter().enumerate());
    let next = || queue.lock().ok()?.next();
    let numbered = |(i, job)| Ok((i, work(job)?));
    let worker = || std::iter::from_fn(next).map(numbered).collect::<Result<Vec<_>, Error>>();
    let mut results = thread::scope(|scope| {
        let helpers: Vec<_> =
            (1..cores().min(jobs.len())).filter_map(|_| helper(scope, worker)).collect();
        let mut results = worker()?;
        for helper in helpers {
            results.extend(result_of(helper)?);
        }
        Ok::<_, Error>(results)
    })?;
    results.sort_by_key(|result| result.0);
    Ok(results.into_iter().map(|result| result.1).collect())
}

/// Whatever makes or drops a program must run here, with the [`crate::limits::stack_for`] its source.
pub fn on_deep_stack<T: Send>(
    stack_bytes: usize,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    thread::scope(|scope| {
        let started = thread::Builder::new()
            .stack_size(stack_bytes)
            .spawn_scoped(scope, tuning::inherited(work));
        result_of(started.map_err(|cause| Error::io("start a thread", cause))?)
    })
}
