//! Rewrites of one loop or one branch, which passes apply. A rule knows nothing of any pass.
//!
//! A rule may assume nothing of a loop but what its body shows. A loop that might not end must stay so.

pub mod once;
pub mod phases;
pub mod proven;
pub mod select;
pub mod sink;
pub mod solve;
pub mod speculate;
pub mod tabulate;
pub mod unroll;
