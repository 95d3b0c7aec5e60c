//! Decides where cells live, before anything is optimised, so that the other passes see a line whenever the program
//! is one. `storage` then only reads off which axes are walked.
//!
//! These passes may assume the program as translated, and change no loop that can run. They leave each cell named
//! by its displacement, and the pointer moving only around blocks that move it.

pub mod axes;
pub mod digits;
pub mod displace;
pub mod excursions;
pub mod lattice;
mod selection;
pub mod tapes;
