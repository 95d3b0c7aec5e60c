//! The shape of the compiler, as `docs/architecture.md` draws it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// Each module may import only those before it. The clients come after the core.
const CORE: &str = "tuning budget host limits options machine point source diagnostic error switches \
    target dialect ir analysis eval lint opt lir storage lower backend pipeline format engine ide profile flags";
const CLIENTS: &str = "page system toolchain driver runner lsp debugger cli testing";

/// The core may name none of these.
const IMPURE: &str = "std::fs std::env std::thread std::time std::process std::net std::os std::panic \
    mpsc Mutex Atomic stdin stdout stderr print! println! dbg! thread_local! .exists() .is_file() .is_dir() \
    mimalloc libc:: tempfile which:: lsp_server ratatui";

/// LLVM is a library of the system, and the adjustable thresholds exist only in tests.
const EXEMPT: [&str; 2] = ["backend/llvm", "tuning.rs"];

fn files_under(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files_under(&entry.unwrap().path())).collect(),
        Err(_) if path.is_file() && !path.ends_with("tests.rs") => vec![path.into()],
        Err(_) => Vec::new(),
    }
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Returns each file of a module with its code, less its comments and its tests.
fn code_of(module: &str) -> Vec<(PathBuf, String)> {
    let path = root().join("src").join(module);
    let mut code = Vec::new();
    for file in [files_under(&path), files_under(&path.with_extension("rs"))].concat() {
        let text = std::fs::read_to_string(&file).unwrap();
        let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
        code.push((file, lines.filter(|line| !line.trim_start().starts_with("//")).collect()));
    }
    code
}

/// Returns the first word of each path that follows `prefix`.
fn imports<'a>(code: &'a str, prefix: &str) -> Vec<&'a str> {
    let first_word =
        |path| str::split(path, |c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
    let mut words = Vec::new();
    for path in code.split(prefix).skip(1) {
        match path.strip_prefix('{') {
            Some(group) => words
                .extend(group.split('}').next().unwrap().split(',').map(str::trim).map(first_word)),
            None => words.push(first_word(path)),
        }
    }
    words
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap().to_str().unwrap().into()
}

fn names_in(folder: &str) -> BTreeSet<String> {
    let entries = root().join(folder).read_dir().unwrap();
    entries.map(|entry| stem(&entry.unwrap().path())).collect()
}

#[test]
fn no_stage_imports_a_later_one() {
    let stages = Vec::from_iter(CORE.split(' ').chain(CLIENTS.split(' ')));
    let listed = stages.iter().chain(&["lib", "main", "delayed_llvm"]).map(|name| name.to_string());
    assert_eq!(names_in("src"), listed.collect());
    let mut imports_seen = 0;
    for (i, stage) in stages.iter().enumerate() {
        for (file, code) in code_of(stage) {
            for import in imports(&code, "crate::") {
                assert!(!stages[i + 1..].contains(&import), "{} imports {import}", file.display());
                imports_seen += 1;
            }
        }
    }
    assert!(imports_seen > 100);
}

#[test]
fn the_core_needs_no_operating_system() {
    for (file, code) in CORE.split(' ').flat_map(code_of) {
        let file = file.to_str().unwrap();
        if !EXEMPT.iter().any(|exempt| file.contains(exempt)) {
            for word in IMPURE.split(' ') {
                assert!(!code.contains(word), "{file} names {word}");
            }
        }
    }
}

/// Takes away parts that use no other, until none is left.
fn assert_has_no_circle(mut uses: BTreeMap<String, BTreeSet<String>>) {
    assert!(uses.values().any(|used| !used.is_empty()));
    while !uses.is_empty() {
        let is_leaf = |name: &&String| {
            uses[*name].iter().all(|used| used == *name || !uses.contains_key(used))
        };
        let leaf = uses.keys().find(is_leaf).unwrap_or_else(|| panic!("a circle in {uses:?}"));
        uses.remove(&leaf.clone());
    }
}

#[test]
fn the_parts_of_a_module_import_in_no_circle() {
    for module in ["analysis", "opt", "opt/passes", "opt/rules", "debugger", "lsp", "testing"] {
        let mut uses = BTreeMap::<String, BTreeSet<String>>::new();
        for part in names_in(&format!("src/{module}")).into_iter().filter(|part| part != "mod") {
            for (_, code) in code_of(&format!("{module}/{part}")) {
                let from_root = imports(&code, &format!("crate::{}::", module.replace('/', "::")));
                let used = imports(&code, "super::").into_iter().chain(from_root);
                let own = root().join("src").join(module).join(&part);
                let others = used.filter(|name| !own.join(name).with_extension("rs").exists());
                uses.entry(part.clone()).or_default().extend(others.map(String::from));
            }
        }
        assert_has_no_circle(uses);
    }
}

#[test]
fn the_streams_of_the_runtime_include_in_no_circle() {
    let mut uses = BTreeMap::<String, BTreeSet<String>>::new();
    for file in files_under(&root().join("c_runtime/streams")) {
        let text = std::fs::read_to_string(&file).unwrap();
        let headers = imports(&text, "#include \"").into_iter().map(String::from);
        uses.entry(stem(&file)).or_default().extend(headers);
    }
    assert_has_no_circle(uses);
}
