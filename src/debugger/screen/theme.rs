//! Every style. Nothing is told by colour alone, so that `NO_COLOR` loses nothing.

use ratatui::style::{Color, Style};

pub const QUIET: Style = Style::new().dim();
pub const FOCUSED: Style = Style::new().fg(Color::Cyan);
pub const KEY: Style = Style::new().fg(Color::Cyan).bold();
pub const NEXT: Style = Style::new().fg(Color::Yellow).reversed().bold();
pub const CURSOR: Style = Style::new().fg(Color::Cyan).reversed();
pub const FOUND: Style = Style::new().fg(Color::Magenta).reversed().underlined();
pub const BREAKPOINT: Style = Style::new().fg(Color::Red).underlined().bold();
pub const POINTER: Style = Style::new().fg(Color::Yellow).bold();
pub const CHANGED: Style = Style::new().fg(Color::Green).reversed().bold();
pub const WATCHED: Style = Style::new().underlined();
pub const TAPE: Style = Style::new().fg(Color::Magenta);
pub const ERROR: Style = Style::new().fg(Color::Red).bold();

/// The first is for a command that has never run, and the last for one that has run most.
pub const HEAT: [Style; 6] = [
    Style::new().dim(),
    Style::new().fg(Color::Blue),
    Style::new().fg(Color::Cyan),
    Style::new().fg(Color::Green).italic(),
    Style::new().fg(Color::Yellow).bold(),
    Style::new().fg(Color::Red).bold().italic(),
];
