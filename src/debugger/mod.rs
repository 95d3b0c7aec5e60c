//! `bfc debug`. The engine runs a program one command at a time, either way, and knows nothing of a screen.
//! A session turns keys into goals for it, and the screen draws a session.

pub mod engine;
mod job;
mod keys;
mod prompt;
mod reload;
mod screen;
mod session;
mod terminal;

pub use reload::{Program, Watcher};
pub use terminal::{Feed, run};

#[cfg(test)]
mod tests;
