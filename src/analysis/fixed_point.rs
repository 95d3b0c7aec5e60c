//! Finds what holds at the head of a loop, however many times its body has run.

/// Facts settle within a few rounds, unless each iteration adds something new, such as one more turned tape above.
const MAX_ROUNDS: usize = 16;

/// What an analysis knows at one place in the code.
pub trait Lattice: Clone + Eq + std::hash::Hash {
    /// Returns what holds whichever of the two does, or `None` if the analysis has no use for so little.
    fn join(&self, other: &Self) -> Option<Self>;

    /// The work that it takes to copy.
    fn size(&self) -> usize;
}

/// Applies `widen` until it changes nothing. Returns `None` if it fails, or if that takes too long.
pub fn fixed_point<T: PartialEq>(
    mut facts: T,
    mut widen: impl FnMut(&T) -> Option<T>,
) -> Option<T> {
    for _ in 0..MAX_ROUNDS {
        let wider = widen(&facts)?;
        if wider == facts {
            return Some(facts);
        }
        facts = wider;
    }
    None
}
