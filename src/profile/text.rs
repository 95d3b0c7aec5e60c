//! The report for a person to read.

use std::fmt::{self, Display, Formatter};

use super::{Loop, Report};
use crate::source::{Pos, Source, printable};

/// The characters of a line that are quoted, and how many of those may come before its hottest command.
const QUOTED_CHARACTERS: usize = 64;
const CHARACTERS_BEFORE: usize = 16;
const MAX_CODE_CHARACTERS: usize = 60;

/// The line that holds a place, or the part of it that is around that.
pub fn quoted(source: &Source, at: Pos) -> String {
    let line = source.line_around(at);
    let whole = source.text[line.clone()].trim();
    let text = match source.text[line.start..at.index()]
        .trim_start()
        .char_indices()
        .nth_back(CHARACTERS_BEFORE)
    {
        Some((cut, _)) if whole.chars().nth(QUOTED_CHARACTERS).is_some() => {
            format!("…{}", cut_short(&whole[cut..], QUOTED_CHARACTERS - 1))
        }
        _ => cut_short(whole, QUOTED_CHARACTERS),
    };
    printable(&text.replace('\t', " "))
}

fn cut_short(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.into(),
    }
}

fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

/// The number with a comma between thousands.
fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

impl Loop {
    fn place(&self) -> String {
        format!("{}:{}", self.line, self.column)
    }

    fn words(&self) -> String {
        let sentence = self.explanation.trim_start_matches("This loop ");
        // Code with blocks cannot be put on one line.
        if self.code.is_empty() || self.code.contains('{') {
            return sentence.replace("comes to this", "no longer repeats");
        }
        let code = Vec::from_iter(self.code.lines()).join("; ");
        format!("{sentence}: {}", cut_short(&code, MAX_CODE_CHARACTERS))
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "profile of {}: {:.2} s", self.file, self.seconds)?;
        if let Some(bytes) = self.peak_memory_bytes {
            write!(f, ", and {:.1} MiB of memory at the peak", bytes as f64 / f64::from(1 << 20))?;
        }
        writeln!(f, "\n")?;

        if self.lines.is_empty() {
            writeln!(
                f,
                "The run was too short to sample. `--no-precompute` keeps all of its work for run time.\n"
            )?;
        } else {
            writeln!(f, "hottest lines")?;
            for line in &self.lines {
                let place = format!("{}:{}", line.line, line.column);
                writeln!(f, "{:>6}  {place:8} {}", percent(line.share), line.text)?;
            }
            writeln!(f)?;
        }

        if !self.loops.is_empty() {
            writeln!(f, "hottest loops")?;
            for hot in &self.loops {
                let (place, words) = (hot.unsolved.place(), hot.unsolved.words());
                writeln!(f, "{:>6}  {place:8} not solved: it {words}", percent(hot.share))?;
                if let Some(iterations) = hot.iterations {
                    writeln!(
                        f,
                        "{:19}entries: {}, iterations: {}",
                        "",
                        grouped(hot.entries),
                        grouped(iterations)
                    )?;
                }
                if hot.is_cold {
                    writeln!(
                        f,
                        "{:19}compiled as cold code; `--profile-input` or `-O3` may make it quicker",
                        ""
                    )?;
                }
                for solved in &hot.solved {
                    writeln!(f, "{:8}{:8}   solved: it {}", "", solved.place(), solved.words())?;
                }
                if hot.solved_count > hot.solved.len() {
                    writeln!(
                        f,
                        "{:16}   solved: {} more within it",
                        "",
                        hot.solved_count - hot.solved.len()
                    )?;
                }
            }
            writeln!(f)?;
        }

        write!(f, "storage\n{:>6}  {}", percent(self.storage.share), self.storage.description)?;
        match &self.storage.cause {
            Some(cause) => write!(f, "\n{:8}It is slow because {}.", "", cause.text),
            None => Ok(()),
        }
    }
}
