//! Starts a built program. On Unix it takes bfc's place, so its process, signals and status are its own.

use std::fs::File;
use std::io;
use std::path::Path;
use std::process::{Command, ExitCode};

use crate::toolchain::scratch::Scratch;

/// Runs `executable` on `input` or else standard input, and removes the `folder` that it is in, if it has one.
#[cfg(unix)]
pub fn launch(
    executable: &Path,
    folder: Option<Scratch>,
    input: Option<&File>,
) -> io::Result<ExitCode> {
    use std::ffi::CString;
    use std::os::fd::AsRawFd;
    use std::os::unix::ffi::OsStrExt;

    // SAFETY: both descriptors are open, and bfc has read all that it will from the second.
    if input.is_some_and(|file| unsafe { libc::dup2(file.as_raw_fd(), libc::STDIN_FILENO) } < 0) {
        return Err(io::Error::last_os_error());
    }
    let path = CString::new(executable.as_os_str().as_bytes())?;
    let (arguments, environment) = ([path.as_ptr(), std::ptr::null()], environment()?);
    let mut variables: Vec<_> = environment.iter().map(|variable| variable.as_ptr()).collect();
    variables.push(std::ptr::null());

    #[cfg(any(target_os = "linux", target_os = "freebsd"))]
    if folder.is_some() {
        let file = File::open(executable)?;
        drop(folder);
        return super::signals::as_inherited(|| {
            let descriptor = file.as_raw_fd();
            // SAFETY: both lists hold live strings and end with null.
            unsafe { libc::fexecve(descriptor, arguments.as_ptr(), variables.as_ptr()) };
            Err(io::Error::last_os_error())
        });
    }

    // Elsewhere a file needs a name to be run. A shell removes it when the exec closes this pipe.
    let mut janitor = None;
    if let Some(folder) = &folder {
        let mut shell = Command::new("sh");
        shell.args(["-c", "read -r _; rm -rf -- \"$0\""]).arg(folder.path());
        janitor = Some(shell.stdin(std::process::Stdio::piped()).spawn()?);
    }
    let failure = super::signals::as_inherited(|| {
        // SAFETY: as above.
        unsafe { libc::execve(path.as_ptr(), arguments.as_ptr(), variables.as_ptr()) };
        io::Error::last_os_error()
    });
    janitor.map(|mut janitor| janitor.wait()).transpose()?;
    Err(failure)
}

#[cfg(unix)]
fn environment() -> io::Result<Vec<std::ffi::CString>> {
    let mut variables = Vec::new();
    for (mut variable, value) in std::env::vars_os() {
        variable.push("=");
        variable.push(value);
        variables.push(std::ffi::CString::new(variable.into_encoded_bytes())?);
    }
    Ok(variables)
}

#[cfg(not(unix))]
pub fn launch(
    executable: &Path,
    _folder: Option<Scratch>,
    input: Option<&File>,
) -> io::Result<ExitCode> {
    let mut command = Command::new(executable);
    if let Some(file) = input {
        command.stdin(file.try_clone()?);
    }
    let status = command.status()?;
    Ok(ExitCode::from(status.code().unwrap_or(1) as u8))
}
