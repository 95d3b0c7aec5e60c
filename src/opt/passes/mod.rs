//! The passes, each in the file or folder that has its name. A pass's file opens with a before and an after, and says
//! why the two behave alike.
//!
//! Between walls, every pass may assume these things, and must leave them true:
//!
//! - **Every cell beyond a wall is zero.** A store comes after the guard for its cell, or under a test of room.
//! - **Memory cannot be seen after an error.** So a guard may be moved past anything but input, output, another guard
//!   or a loop that might not end.
//! - **A block's guards leave the numbering of steps as they found it**, so equal blocks can be one.
//!
//! On a circle, cells at different displacements differ as long as no `round` lies between them.

pub mod accelerate;
pub mod axes;
pub mod branches;
pub mod cascades;
pub mod chains;
pub mod comments;
pub mod dead_stores;
pub mod digits;
pub mod dispatch;
pub mod displace;
pub mod excursions;
pub mod fold;
pub mod hoist_guards;
pub mod indexing;
pub mod ladder;
pub mod lattice;
pub mod locals;
pub mod loops;
pub mod loops_across_tapes;
pub mod outer_tape;
pub mod overflow;
pub mod peel;
pub mod profile;
pub mod prove;
pub mod round_trips;
pub mod sentinel;
pub mod share;
pub mod sink_guards;
pub mod tapes;
pub mod trails;
pub mod visits;
pub mod wraparound;
