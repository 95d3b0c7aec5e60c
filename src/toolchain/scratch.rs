//! Temporary files and child processes, none of which outlives an interrupted bfc.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempDir;

use crate::error::Error;

struct Leftovers {
    folders: Vec<PathBuf>,
    children: Vec<u32>,
}

/// Held while anything is created, so that nothing appears after the clean-up.
static LEFTOVERS: Mutex<Leftovers> =
    Mutex::new(Leftovers { folders: Vec::new(), children: Vec::new() });

fn leftovers() -> MutexGuard<'static, Leftovers> {
    LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A temporary folder.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn folder() -> Result<Self, Error> {
        let parent = std::env::temp_dir();
        Self::within(&parent)
            .map_err(|cause| Error::io(format_args!("make a folder in {parent:?}"), cause))
    }

    pub fn within(parent: &Path) -> io::Result<Self> {
        let mut leftovers = leftovers();
        // An absolute path cannot be mistaken for a flag.
        let folder =
            tempfile::Builder::new().prefix(".bfc-").tempdir_in(std::path::absolute(parent)?)?;
        leftovers.folders.push(folder.path().into());
        Ok(Self(folder))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<PathBuf, Error> {
        let path = self.path().join(name);
        std::fs::write(&path, bytes).map_err(|cause| Error::io("write a temporary file", cause))?;
        Ok(path)
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let mut leftovers = leftovers();
        _ = std::fs::remove_dir_all(self.path());
        leftovers.folders.retain(|folder| folder != self.path());
    }
}

/// Starts a child, which is stopped if bfc is, and hands it to `wait`.
pub fn supervise<T>(
    command: &mut Command,
    wait: impl FnOnce(Child) -> io::Result<T>,
) -> io::Result<T> {
    let child = {
        let mut leftovers = leftovers();
        let child = command.spawn()?;
        leftovers.children.push(child.id());
        child
    };
    let id = child.id();
    let outcome = wait(child);
    leftovers().children.retain(|&other| other != id);
    outcome
}

/// Stops the children and removes the folders. Nothing more can be made while the result is held.
#[cfg(unix)]
pub fn clean_up() -> impl Sized {
    let leftovers = leftovers();
    for &child in &leftovers.children {
        // SAFETY: `kill` touches no memory.
        unsafe { libc::kill(child as libc::pid_t, libc::SIGTERM) };
    }
    // A dying compiler may add a file while its folder is being emptied.
    for folder in &leftovers.folders {
        _ = (0..10).find(|_| std::fs::remove_dir_all(folder).is_ok());
    }
    leftovers
}
