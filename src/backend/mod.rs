//! The back ends, which print LIR, and how its functions are shared out among jobs.

pub mod baseline;
pub mod c;
mod library;
#[cfg(feature = "llvm")]
pub mod llvm;
pub mod runtime;

use crate::lir::Module;
use crate::tuning::Threshold;

/// Below this, a second job costs more than it saves.
const MIN_SHARED_SIZE: Threshold = Threshold::new(400, 0..=20);
/// Bounds the memory of one job.
const MAX_UNIT_SIZE: Threshold = Threshold::new(10_000, 50..=200);

/// A hot function starts a cache line, or its speed would depend on the size of whatever is linked before it.
pub const HOT_ALIGNMENT: u32 = 64;

/// The name that WASI's C library looks for when `main` takes no arguments.
const WASI_MAIN: &str = "__main_void";

/// Functions that LLVM or the C compiler takes together.
pub struct Unit {
    pub functions: Vec<usize>,
    pub is_hot: bool,
    /// Whether it holds every function, which can then be private.
    pub is_whole: bool,
}

impl Unit {
    pub fn whole(module: &Module) -> Self {
        let is_hot = module.functions.iter().any(|function| function.is_hot);
        Self { functions: (0..module.functions.len()).collect(), is_hot, is_whole: true }
    }

    /// Hot units first, as they take longest. The split does not depend on the machine's cores, so
    /// neither does the executable.
    pub fn split(module: &Module) -> Vec<Self> {
        let size = |i: &usize| module.functions[*i].size;
        let all = 0..module.functions.len();
        if !module.is_large && all.clone().map(|i| size(&i)).sum::<usize>() < MIN_SHARED_SIZE.get()
        {
            return vec![Self::whole(module)];
        }
        let mut units = Vec::new();
        for is_hot in [true, false].into_iter().filter(|&is_hot| is_hot || !module.has_baseline) {
            let mut members: Vec<usize> =
                all.clone().filter(|&i| module.functions[i].is_hot == is_hot).collect();
            let total: usize = members.iter().map(size).sum();
            let count = match total < MIN_SHARED_SIZE.get() {
                true => 1,
                false => total.div_ceil(MAX_UNIT_SIZE.get()).max(2),
            };
            let mut bins = vec![(0, Vec::new()); count];
            members.sort_by_key(|i| std::cmp::Reverse(size(i)));
            for member in members {
                if let Some((load, functions)) = bins.iter_mut().min_by_key(|bin| bin.0) {
                    *load += size(&member);
                    functions.push(member);
                }
            }
            bins.iter_mut().for_each(|bin| bin.1.sort_unstable());
            let filled = bins.into_iter().filter(|bin| !bin.1.is_empty());
            units.extend(filled.map(|(_, functions)| Self { functions, is_hot, is_whole: false }));
        }
        units
    }
}

/// Fills in a template's `{{key}}`s. Values are not searched for more.
fn fill(template: &str, values: &[(&str, &str)]) -> String {
    let mut pieces = template.split("{{");
    let mut text = String::from(pieces.next().unwrap_or_default());
    for (key, rest) in pieces.filter_map(|piece| piece.split_once("}}")) {
        text.extend(values.iter().filter(|value| value.0 == key).map(|value| value.1));
        text.push_str(rest);
    }
    text
}
