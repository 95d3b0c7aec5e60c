//! The C runtime, embedded, and joined into one file with just the parts asked for.

use std::collections::BTreeSet;

/// Each file is listed without its folder, so no two may share a name.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/runtime_files.rs"));

/// The headers of `parts` and of what those include.
pub fn declarations<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    let mut joined = Joined::default();
    parts.into_iter().for_each(|part| joined.add(&format!("{part}.h")));
    joined.text
}

/// The headers and code of `parts` and of everything they use.
pub fn definitions<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    let mut joined = Joined::default();
    parts.into_iter().for_each(|part| joined.add(&format!("{part}.h")));
    let code_of = |header: &&str| header.strip_suffix(".h").map(|part| format!("{part}.c"));
    while let Some(code) =
        joined.files.iter().filter_map(code_of).find(|code| joined.lacks(code).is_some())
    {
        joined.add(&code);
    }
    joined.text
}

/// What `bfc runtime` writes.
pub fn library() -> String {
    let parts = FILES.iter().filter_map(|file| file.0.strip_suffix(".c"));
    let values = [("version", env!("CARGO_PKG_VERSION")), ("runtime", &definitions(parts))];
    super::fill(include_str!("../../templates/runtime.c"), &values)
}

#[derive(Default)]
struct Joined {
    files: BTreeSet<&'static str>,
    text: String,
}

impl Joined {
    fn lacks(&self, name: &str) -> Option<(&'static str, &'static str)> {
        FILES.iter().copied().find(|file| file.0 == name && !self.files.contains(name))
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
