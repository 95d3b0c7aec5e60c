//! Lets a developer leave passes out. The command takes the list from `BFC_SKIP`.

use crate::error::Error;
use crate::source::printable;

/// The optional passes, and then the rules that are applied within passes or in lowering.
pub const NAMES: &str = "comments,axes,tapes,excursions,lattice,displace,digits,visits,hoist guards,overflow,\
    loops across tapes,outer tape,loops,trails,chains,branches,sentinel,ladder,fold,indexing,dispatch,loops with selects,round trips,accelerate,\
    prove,cascades,sink guards,peel,locals,dead stores,share,once,solve,phases,select,unroll,tabulate,threading,leap";

/// Leaving this out has all code optimised, however cold.
pub const TIERS: &str = "tiers";

/// Leaving this out has every phrase of a long program read in full.
pub const PHRASES: &str = "phrases";

/// Earlier releases had these passes, so scripts may still name them.
const RETIRED: &[&str] = &["carry", "narrow"];

/// One bit for each name that is switched off. By default none is.
#[derive(Clone, Copy, Debug, Default)]
pub struct Switches(u64);

fn bit_of(name: &str) -> Option<u64> {
    Some(1 << NAMES.split(',').chain([TIERS, PHRASES]).position(|known| known == name)?)
}

impl Switches {
    /// `list` has names with commas between them.
    pub fn without(list: &str) -> Result<Self, Error> {
        let mut switches = Self::default();
        for name in list.split_terminator(',').filter(|name| !RETIRED.contains(name)) {
            let Some(bit) = bit_of(name) else {
                let message =
                    format!("`BFC_SKIP` names `{}`, which is no optional pass", printable(name));
                return Err(Error::options(message, format!("the passes are: {NAMES}")));
            };
            switches.0 |= bit;
        }
        Ok(switches)
    }

    pub fn is_on(self, name: &str) -> bool {
        #[cfg(any(test, fuzzing))]
        if crate::tuning::Tuning::skips(name) {
            return false;
        }
        self.0 == 0 || bit_of(name).is_none_or(|bit| self.0 & bit == 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_retired_pass_may_still_be_named() {
        let switches = Switches::without("narrow,peel").unwrap();
        assert!(!switches.is_on("peel") && switches.is_on("fold"));
        assert!(Switches::without("wide").is_err());
    }
}
