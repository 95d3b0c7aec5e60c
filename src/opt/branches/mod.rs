//! Finds the branches that a program writes as loops and moves, and makes them cheaper.
//!
//! These passes expect loops that cannot repeat to be ifs already. Whatever they assume of a cell, they test.

pub mod dispatch;
pub mod ladder;
pub mod resolve;
pub mod select;
