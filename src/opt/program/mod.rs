//! Passes that need the whole program, since they rely on how it starts or on how large it is.

pub mod comments;
pub mod rehearse;
pub mod share;
