//! Finds out facts about the IR, and changes nothing. Passes, lints and the editor's answers all build on these.

pub mod paths;
pub mod route;
