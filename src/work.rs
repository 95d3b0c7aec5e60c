//! Counts the compiler's work, and stops a pass that does too much.
//!
//! The types that can grow (values, offsets and blocks) charge for themselves, so no pass has to remember to.
//! The count does not depend on time, so a build is repeatable.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

thread_local! {
    static DONE: Cell<u64> = const { Cell::new(0) };
    static LIMIT: Cell<u64> = const { Cell::new(u64::MAX) };
}

/// What unwinds from [`charge`] to [`within`]. It is no panic, and prints nothing.
struct Exhausted;

/// A unit is about one term, coordinate or statement that is made or looked at.
#[inline]
pub fn charge(units: usize) {
    let done = DONE.get() + units as u64;
    DONE.set(done);
    if done > LIMIT.get() && cfg!(panic = "unwind") {
        resume_unwind(Box::new(Exhausted));
    }
}

/// The result of `job`, unless it takes more than `budget`. It may be abandoned at any point, so it must change
/// nothing that outlives it.
pub fn within<T>(budget: u64, job: impl FnOnce() -> T) -> Option<T> {
    let outer_limit = LIMIT.get();
    LIMIT.set(outer_limit.min(DONE.get().saturating_add(budget)));
    let outcome = catch_unwind(AssertUnwindSafe(job));
    LIMIT.set(outer_limit);
    match outcome {
        Ok(result) => Some(result),
        Err(cause) if cause.is::<Exhausted>() && DONE.get() <= outer_limit => None,
        Err(cause) => resume_unwind(cause),
    }
}

/// All that this thread has been charged.
pub fn done() -> u64 {
    DONE.get()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_budget_that_ran_out_is_the_one_that_gives_up() {
        assert_eq!(within(5, || charge(5)), Some(()));
        assert_eq!(within(100, || within(5, || charge(6))), Some(None));
        assert_eq!(within(5, || within(100, || charge(6))), None);
    }
}
