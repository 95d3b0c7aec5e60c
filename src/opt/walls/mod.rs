//! Gets the ends of a tape and the edges of a grid out of the other passes' way.
//!
//! Between walls, every pass may assume and must leave true that:
//!
//! - **every cell beyond a wall is zero**: a store comes after the guard for its cell, or under a test of room;
//! - **memory cannot be seen after an error**, so a guard may pass anything but input, output, another guard or a
//!   loop that might not end;
//! - **each block leaves the numbering of steps as it found it**, so equal blocks can be one.
//!
//! On a circle, cells at different displacements differ as long as no `round` lies between them.

pub mod hoist;
pub mod sink;
pub mod wraparound;
