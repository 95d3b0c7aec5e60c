//! Finds out facts about the IR, and changes nothing. Passes, lints and the editor's answers all build on these.

mod cache;
pub mod conditions;
mod fixed_point;
pub mod paths;
pub mod periods;
pub mod phases;
pub mod pointers;
pub mod ranges;
pub mod route;
pub mod symbolic;
#[cfg(debug_assertions)]
pub mod verify;

pub use cache::BlockCache;
pub use fixed_point::{Lattice, fixed_point};
