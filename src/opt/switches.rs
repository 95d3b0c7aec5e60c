//! Lets a developer leave passes out, with `BFC_SKIP=peel,ladder`.

use std::sync::LazyLock;

use super::STAGES;
use crate::error::Error;
use crate::source::printable;

/// The rules that are applied within other passes, or in lowering.
const RULES: &[&str] = &["once", "solve", "select", "unroll", "tabulate", "leap"];

/// Leaving this out has all code optimised, however cold.
pub const TIERS: &str = "tiers";

pub static SKIPPED: LazyLock<Vec<String>> = LazyLock::new(|| {
    let names = std::env::var_os("BFC_SKIP").unwrap_or_default();
    names.to_string_lossy().split_terminator(',').map(String::from).collect()
});

pub fn is_on(name: &str) -> bool {
    #[cfg(any(test, fuzzing))]
    if crate::tuning::Tuning::skips(name) {
        return false;
    }
    !SKIPPED.iter().any(|skipped| skipped == name)
}

pub fn optional_passes() -> Vec<&'static str> {
    let mut names = Vec::new();
    for pass in STAGES.into_iter().flatten().filter(|pass| !pass.is_required) {
        names.extend((!names.contains(&pass.name)).then_some(pass.name));
    }
    [&names, RULES].concat()
}

pub fn vet() -> Result<(), Error> {
    let is_known =
        |name: &str| name == TIERS || name == "carry" || optional_passes().contains(&name);
    let Some(name) = SKIPPED.iter().find(|name| !is_known(name)) else {
        return Ok(());
    };
    let message = format!("`BFC_SKIP` names `{}`, which is no optional pass", printable(name));
    Err(Error::options(message, format!("the passes are: {}", optional_passes().join(","))))
}
