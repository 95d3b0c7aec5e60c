//! Follows values through straight code: forward for what is known, and backward for what is needed.
//!
//! These passes keep the shape of the code, and may run on any program.

pub mod dead_stores;
pub mod fold;
