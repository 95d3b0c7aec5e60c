//! Replaces loops by their results, or by fewer and cheaper trips.
//!
//! These passes may assume nothing of a loop but what its body shows. One that might not end must stay so.

pub mod accelerate;
pub mod across_tapes;
mod carry;
pub mod once;
pub mod overflow;
mod paths;
pub mod peel;
pub mod round_trips;
pub mod sentinel;
pub mod simplify;
mod solve;
pub mod tabulate;
pub mod trails;
pub mod unroll;
