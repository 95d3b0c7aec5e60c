//! A folder of programs with known results, described by its `manifest.json`.

use std::path::{Path, PathBuf};

use serde::Deserialize;

#[derive(Clone, Deserialize)]
pub struct Row {
    pub name: String,
    pub program: PathBuf,
    pub flags: Vec<String>,
    pub stdin: Option<PathBuf>,
    pub stdout: PathBuf,
    pub sets: Vec<String>,
    /// The row that does the same work in the plainest way.
    pub twin: Option<String>,
    /// The same algorithm in C.
    pub c: Option<PathBuf>,
}

/// The rows of one set.
pub fn rows(folder: &Path, set: &str) -> Vec<Row> {
    let mut rows = all_rows(folder);
    rows.retain(|row| row.sets.iter().any(|own| own == set));
    rows
}

/// Every row, with absolute paths.
pub fn all_rows(folder: &Path) -> Vec<Row> {
    let folder = folder.canonicalize().expect("the corpus folder exists");
    let manifest =
        std::fs::read(folder.join("manifest.json")).expect("the corpus has a manifest.json");
    let rows: Vec<Row> = serde_json::from_slice(&manifest).expect("the manifest is a list of rows");
    let absolute = |row: Row| Row {
        program: folder.join(&row.program),
        stdin: row.stdin.as_ref().map(|stdin| folder.join(stdin)),
        stdout: folder.join(&row.stdout),
        c: row.c.as_ref().map(|c| folder.join(c)),
        ..row
    };
    rows.into_iter().map(absolute).collect()
}
