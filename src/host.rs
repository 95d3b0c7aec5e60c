//! What the core may ask of whoever runs it. Nothing here can change a result, so the defaults do nothing special.

pub trait Host {
    /// Does one stage of a build, which it may time.
    fn stage<T>(&self, _name: &str, job: impl FnOnce() -> T) -> T {
        job()
    }

    /// Learns how much of its budget a pass has spent.
    fn note_work(&self, _units: u64) {}

    /// Does two jobs, at the same time if it can.
    fn beside<A: Send, M>(&self, aside: impl Fn() -> A + Sync, main: impl FnOnce() -> M) -> (A, M) {
        (aside(), main())
    }

    /// Learns that a great deal of memory has just been freed.
    fn release_memory(&self) {}
}

/// A host with one thread and no clock.
pub struct PlainHost;

impl Host for PlainHost {}
