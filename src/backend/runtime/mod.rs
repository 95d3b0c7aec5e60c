//! The C runtime, embedded, and joined into one file with just the parts asked for.

mod switches;
mod unused;

use std::collections::BTreeSet;

use super::{fill, library};
use crate::tuning;

/// Each file is listed without its folder, so no two may share a name.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/runtime_files.rs"));

/// Only a library has these parts, and it never has the others.
const LIBRARY_PARTS: [&str; 4] = ["call", "heap", "library_ending", "library_transfer"];
const EXECUTABLE_PARTS: [&str; 8] = [
    "guarded_line",
    "handover",
    "packed_units",
    "pages",
    "sampling",
    "sparse_line",
    "terminal",
    "time_limit",
];

/// The headers of `parts` and of what those include.
pub fn declarations<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    let mut joined = Joined::default();
    parts.into_iter().for_each(|part| joined.add(&format!("{part}.h")));
    joined.text
}

/// The headers and code of `parts` and of everything they use. A library has `library_NAME.c` in place of `NAME.c`.
fn definitions<'a>(parts: impl IntoIterator<Item = &'a str>, is_library: bool) -> String {
    let mut joined = Joined::default();
    let entry = is_library.then_some("call");
    parts.into_iter().chain(entry).for_each(|part| joined.add(&format!("{part}.h")));
    let code_of = |header: &&str| {
        let part = header.strip_suffix(".h")?;
        let own = format!("library_{part}.c");
        Some(if is_library && file(&own).is_some() { own } else { format!("{part}.c") })
    };
    while let Some(code) =
        joined.files.iter().filter_map(code_of).find(|code| joined.lacks(code).is_some())
    {
        joined.add(&code);
    }
    joined.text
}

/// The same, cut down to what `user` needs, which is the rest of the one file that it goes in.
pub fn within<'a>(
    parts: impl IntoIterator<Item = &'a str>,
    is_library: bool,
    user: &str,
) -> String {
    let known = [("BF_LIBRARY", is_library), ("BF_WHOLE_PROGRAM", true), ("BF_WEAK", false)];
    let mut runtime = switches::settled(&definitions(parts, is_library), &known);
    if !tuning::is_tiny() {
        runtime = switches::with_real_thresholds(&runtime);
    }
    unused::removed(&runtime, user)
}

/// What `bfc runtime` writes, for executables or for the library of that name.
pub fn whole(library: Option<&str>) -> String {
    let mut parts = Vec::from_iter(FILES.iter().filter_map(|file| file.0.strip_suffix(".c")));
    parts.retain(|part| !LIBRARY_PARTS.contains(part));
    if library.is_some() {
        parts.retain(|part| !EXECUTABLE_PARTS.contains(part));
    }
    let values = [("version", env!("CARGO_PKG_VERSION")), ("runtime", &apart(parts, library))];
    fill(include_str!("../../../templates/runtime.c"), &values)
}

/// The same for just some parts, to be compiled apart from the program.
pub fn apart<'a>(parts: impl IntoIterator<Item = &'a str>, library: Option<&str>) -> String {
    let runtime = definitions(parts, library.is_some());
    match library {
        Some(name) => library::runtime_apart(name, &runtime),
        None => runtime,
    }
}

pub fn file(name: &str) -> Option<(&'static str, &'static str)> {
    FILES.iter().copied().find(|file| file.0 == name)
}

#[derive(Default)]
struct Joined {
    files: BTreeSet<&'static str>,
    text: String,
}

impl Joined {
    fn lacks(&self, name: &str) -> Option<(&'static str, &'static str)> {
        file(name).filter(|_| !self.files.contains(name))
    }

    fn add(&mut self, name: &str) {
        let Some((name, contents)) = self.lacks(name) else { return };
        self.files.insert(name);
        let included = |line: &'static str| {
            line.strip_prefix("#include \"")?.strip_suffix('"')?.rsplit('/').next()
        };
        contents.lines().filter_map(included).for_each(|header| self.add(header));
        self.text += &format!("/* ---- {name} ---- */\n");
        for line in contents.lines().filter(|line| included(line).is_none()) {
            if !(line.is_empty() && self.text.ends_with("\n\n")) {
                self.text.extend([line, "\n"]);
            }
        }
        self.text.push('\n');
    }
}
