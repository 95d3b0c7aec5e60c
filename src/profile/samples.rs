//! What a profiled executable sends. `c_runtime/streams/sampling.h` describes it.

use std::collections::BTreeMap;

use crate::lir::runtime::LoopCount;
use crate::source::Pos;

const IN_STORAGE: u32 = 1;
const PEAK_MEMORY: u32 = 2;

/// Times are in microseconds.
#[derive(Default)]
pub struct Samples {
    pub times: BTreeMap<Pos, u64>,
    /// The part of those that was spent in the storage.
    pub storage_times: BTreeMap<Pos, u64>,
    pub peak_memory_bytes: Option<u64>,
    total: u64,
    /// The key has a kind of sample.
    loop_counts: BTreeMap<(Pos, u32), u64>,
}

impl Samples {
    pub const BYTES_EACH: usize = 12;

    pub fn add(&mut self, sample: [u8; Self::BYTES_EACH]) {
        let (words, _) = sample.as_chunks();
        let [position, kind, amount] = [0, 1, 2].map(|i| u32::from_ne_bytes(words[i]));
        let amount = u64::from(amount);
        if kind == PEAK_MEMORY {
            self.peak_memory_bytes = Some(amount << 10);
            return;
        }
        if kind > PEAK_MEMORY {
            let is_high_half = kind % 2;
            *self.loop_counts.entry((Pos(position), kind - is_high_half)).or_default() +=
                amount << (32 * is_high_half);
            return;
        }
        *self.times.entry(Pos(position)).or_default() += amount;
        self.total += amount;
        if kind == IN_STORAGE {
            *self.storage_times.entry(Pos(position)).or_default() += amount;
        }
    }

    pub fn count(&self, at: Pos, kind: LoopCount) -> u64 {
        self.loop_counts.get(&(at, kind as u32)).copied().unwrap_or(0)
    }

    pub fn seconds(&self) -> f64 {
        self.total as f64 / 1e6
    }

    /// It is rounded to a tenth of a percent.
    pub fn share_of(&self, time: u64) -> f64 {
        (1000.0 * time as f64 / self.total.max(1) as f64).round() / 1000.0
    }
}
