//! `bfc debug`. A session turns keys into goals for [`crate::engine`], and the screen draws a session.

mod job;
mod keys;
mod prompt;
mod reload;
mod rows;
mod screen;
mod session;
mod terminal;

pub use reload::Watcher;
pub use session::Program;
pub use terminal::{Feed, run};

#[cfg(test)]
mod tests;
