//! Temporary files and child processes, none of which outlives an interrupted bfc.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempDir;

use crate::error::Error;
use crate::source::printable;

/// Lines of a failing tool's output that are passed on.
const QUOTED_LINES: usize = 12;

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
        fs::write(&path, bytes).map_err(|cause| Error::io("write a temporary file", cause))?;
        Ok(path)
    }

    /// Runs a tool to make the file `output` here. Messages call it by its `role` and its name.
    pub fn make(
        &self,
        output: &str,
        mut command: Command,
        role: &str,
        help: &str,
    ) -> Result<PathBuf, Error> {
        let (output, name) = (self.path().join(output), name_of(command.get_program().as_ref()));
        // Its own temporary files then go when ours do.
        command.arg("-o").arg(&output).env("TMPDIR", self.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let outcome = supervise(&mut command, |child| child.wait_with_output());
        let outcome = outcome.map_err(|cause| Error::io(format_args!("run `{name}`"), cause))?;
        let how = match outcome.status.success() {
            true if output.exists() => return Ok(output),
            true => "made no file".into(),
            false => format!("failed ({})", outcome.status),
        };
        let mut message = format!("{role} `{name}` {how}");
        let said = String::from_utf8_lossy(&outcome.stderr);
        said.lines().take(QUOTED_LINES).for_each(|line| message.extend(["\n", &printable(line)]));
        Err(Error::tool(message, help))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let mut leftovers = leftovers();
        _ = fs::remove_dir_all(self.path());
        leftovers.folders.retain(|folder| folder != self.path());
    }
}

pub fn name_of(program: &Path) -> String {
    printable(&program.file_name().unwrap_or_default().to_string_lossy())
}

#[derive(Clone, Copy, PartialEq)]
pub enum Permissions {
    Data,
    Executable,
}

impl Permissions {
    #[cfg(unix)]
    fn apply_to(self, options: &mut OpenOptions) {
        let mode = if self == Permissions::Executable { 0o777 } else { 0o666 };
        std::os::unix::fs::OpenOptionsExt::mode(options, mode);
    }

    /// Elsewhere a file's name says whether it can be run.
    #[cfg(not(unix))]
    fn apply_to(self, _: &mut OpenOptions) {}
}

/// Writes a file in one step.
pub fn replace(path: &Path, bytes: &[u8], permissions: Permissions) -> io::Result<()> {
    let path: PathBuf = std::path::absolute(path)?;
    let scratch = Scratch::within(path.parent().unwrap_or(&path))
        .map_err(|cause| io::Error::from(cause.kind()))?;
    let draft = scratch.path().join("output");
    let mut options = OpenOptions::new();
    permissions.apply_to(&mut options);
    let mut file = options.write(true).create_new(true).open(&draft)?;
    file.write_all(bytes)?;
    drop(file);
    fs::rename(draft, path)
}

/// Runs `job` to its end even if bfc is asked to stop meanwhile. It must not make a [`Scratch`] or a child.
pub fn uninterrupted<T>(job: impl FnOnce() -> T) -> T {
    let _delays_clean_up = leftovers();
    job()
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
        _ = (0..10).find(|_| fs::remove_dir_all(folder).is_ok());
    }
    leftovers
}
