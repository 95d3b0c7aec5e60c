//! Thresholds and budgets, as values that tests can turn to extremes.
//!
//! A threshold may change speed and size, but never a result. Real ones are large and random programs
//! are small, so the differential tests also run with tiny ones. Each is declared by the code that uses it.

use std::ops::RangeInclusive;

pub struct Threshold {
    real: usize,
    #[cfg(any(test, fuzzing))]
    tiny: RangeInclusive<usize>,
    #[cfg(any(test, fuzzing))]
    owner: &'static std::panic::Location<'static>,
}

#[cfg(not(any(test, fuzzing)))]
impl Threshold {
    pub const fn new(real: usize, _tiny: RangeInclusive<usize>) -> Self {
        Self { real }
    }

    pub const fn get(&self) -> usize {
        self.real
    }
}

/// Lets `work` run on another thread with this thread's thresholds.
#[cfg(not(any(test, fuzzing)))]
pub fn inherited<T>(work: impl FnOnce() -> T) -> impl FnOnce() -> T {
    work
}

/// Whether emitted C must let its runtime's thresholds be tiny too.
#[cfg(not(any(test, fuzzing)))]
pub fn is_tiny() -> bool {
    false
}

#[cfg(any(test, fuzzing))]
pub use adjustable::{Tuning, inherited, is_tiny};

#[cfg(any(test, fuzzing))]
mod adjustable {
    use std::cell::Cell;

    use super::{RangeInclusive, Threshold};

    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub enum Tuning {
        #[default]
        Real,
        /// The seed picks about half of the thresholds, and a tiny value for each. The others stay
        /// real, because one tiny threshold often keeps a program from reaching the next.
        Tiny(u32),
    }

    thread_local! {
        static CURRENT: Cell<Tuning> = const { Cell::new(Tuning::Real) };
    }

    impl Tuning {
        /// A seed also leaves out about one pass in thirty.
        pub fn skips(pass: &str) -> bool {
            let Tuning::Tiny(seed) = CURRENT.get() else { return false };
            mixed(seed, pass.bytes().map(usize::from)).is_multiple_of(30)
        }

        pub fn during<T>(self, work: impl FnOnce() -> T) -> T {
            /// A failing test unwinds, and its thread goes on to try other programs.
            struct Restore(Tuning);
            impl Drop for Restore {
                fn drop(&mut self) {
                    CURRENT.set(self.0);
                }
            }
            let _restore = Restore(CURRENT.replace(self));
            work()
        }
    }

    pub fn inherited<T>(work: impl FnOnce() -> T) -> impl FnOnce() -> T {
        let tuning = CURRENT.get();
        move || tuning.during(work)
    }

    pub fn is_tiny() -> bool {
        CURRENT.get() != Tuning::Real
    }

    fn mixed(seed: u32, words: impl IntoIterator<Item = usize>) -> u64 {
        let mut hash = u64::from(seed);
        for word in words {
            hash = (hash ^ word as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            hash ^= hash >> 32;
        }
        hash
    }

    impl Threshold {
        #[track_caller]
        pub const fn new(real: usize, tiny: RangeInclusive<usize>) -> Self {
            Self { real, tiny, owner: std::panic::Location::caller() }
        }

        pub fn get(&self) -> usize {
            let Tuning::Tiny(seed) = CURRENT.get() else { return self.real };
            let (least, most) = (*self.tiny.start(), *self.tiny.end());
            let hash = mixed(seed, [self.owner.file().len(), self.real, least, most]);
            match hash % 2 {
                0 => self.real,
                _ => least + (hash / 2) as usize % (most - least + 1),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    const LIMIT: Threshold = Threshold::new(1000, 1..=3);

    #[test]
    fn seeds_give_every_tiny_value_and_other_threads_inherit_them() {
        let on_thread = || std::thread::spawn(inherited(|| LIMIT.get())).join().unwrap();
        let values: BTreeSet<_> =
            (0..64).map(|seed| Tuning::Tiny(seed).during(on_thread)).collect();
        assert_eq!(Vec::from_iter(values), [1, 2, 3, 1000]);
        assert_eq!(LIMIT.get(), 1000);
    }
}
