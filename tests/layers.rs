//! The shape of the compiler, as `docs/architecture.md` draws it.

use std::path::Path;

/// Each may import only those before it.
const STAGES: &[&str] = &[
    "tuning",
    "work",
    "stopwatch",
    "limits",
    "options",
    "machine",
    "point",
    "source",
    "diagnostic",
    "error",
    "dialect",
    "ir",
    "analysis",
    "eval",
    "lint",
    "opt",
    "form",
    "storage",
    "lower",
    "backend",
    "toolchain",
    "pipeline",
    "format",
    "lsp",
    "debugger",
    "cli",
    "testing",
];

/// The first word of each path from `crate`, outside the file's tests.
fn imports(code: &str) -> Vec<&str> {
    let code = code.split("#[cfg(test)]\nmod tests").next().unwrap();
    let first_word =
        |path| str::split(path, |c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
    let mut words = Vec::new();
    for path in code.split("crate::").skip(1) {
        match path.strip_prefix('{') {
            Some(group) => words
                .extend(group.split('}').next().unwrap().split(',').map(str::trim).map(first_word)),
            None => words.push(first_word(path)),
        }
    }
    words
}

fn check(path: &Path, stage: usize) -> usize {
    if path.is_dir() {
        return path.read_dir().unwrap().map(|entry| check(&entry.unwrap().path(), stage)).sum();
    }
    if path.ends_with("tests.rs") {
        return 0;
    }
    let code = std::fs::read_to_string(path).unwrap();
    for import in imports(&code) {
        assert!(!STAGES[stage + 1..].contains(&import), "{} imports {import}", path.display());
    }
    imports(&code).len()
}

#[test]
fn no_stage_imports_a_later_one() {
    let mut imports_seen = 0;
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("src").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        if name != "lib" && name != "main" {
            imports_seen +=
                check(&path, STAGES.iter().position(|stage| *stage == name).expect(name));
        }
    }
    assert!(imports_seen > 100);
}
