//! Starts a built program. On Unix it takes bfc's place, so its process, signals and status are its own.

use std::fs::File;
use std::io;
use std::path::Path;
use std::process::{Command, ExitCode};

use crate::runner::Handover;
use crate::toolchain::scratch::Scratch;

/// Runs `executable` on `input` or else standard input, and sees that the `folder` that it is in, if it has one, is removed.
#[cfg(unix)]
pub fn launch(
    executable: &Path,
    folder: Option<Scratch>,
    input: Option<&File>,
    handover: &Handover,
) -> io::Result<ExitCode> {
    use std::ffi::CString;
    use std::os::unix::ffi::OsStrExt;

    input.map(make_standard_input).transpose()?;
    let parcel = handover.pack()?;
    parcel.let_be_inherited()?;
    let path = CString::new(executable.as_os_str().as_bytes())?;
    let (arguments, environment) = ([path.as_ptr(), std::ptr::null()], environment(&parcel)?);
    let mut variables: Vec<_> = environment.iter().map(|variable| variable.as_ptr()).collect();
    variables.push(std::ptr::null());

    // These systems run a file that has no name, which leaves nothing to remove later.
    #[cfg(any(target_os = "linux", target_os = "freebsd"))]
    if folder.is_some() {
        let file = File::open(executable)?;
        drop(folder);
        return super::signals::as_inherited(|| {
            let descriptor = std::os::fd::AsRawFd::as_raw_fd(&file);
            // SAFETY: both lists hold live strings and end with null.
            unsafe { libc::fexecve(descriptor, arguments.as_ptr(), variables.as_ptr()) };
            Err(io::Error::last_os_error())
        });
    }

    // Elsewhere a file needs a name to be run, and macOS may kill a process whose file has gone.
    let janitor = folder.as_ref().map(|folder| Janitor::start(folder.path())).transpose()?;
    let failure = super::signals::as_inherited(|| {
        // SAFETY: as above.
        unsafe { libc::execve(path.as_ptr(), arguments.as_ptr(), variables.as_ptr()) };
        io::Error::last_os_error()
    });
    janitor.map(Janitor::dismiss).transpose()?;
    Err(failure)
}

#[cfg(unix)]
pub fn make_standard_input(file: &File) -> io::Result<()> {
    // SAFETY: both descriptors are open, and bfc has read all that it will from the second.
    match unsafe { libc::dup2(std::os::fd::AsRawFd::as_raw_fd(file), libc::STDIN_FILENO) } {
        ..0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}

/// A shell that removes a folder when a pipe closes. The pipe stays open across an exec, and so until the program ends.
#[cfg(unix)]
struct Janitor {
    shell: std::process::Child,
    pipe: io::PipeWriter,
}

#[cfg(unix)]
impl Janitor {
    fn start(folder: &Path) -> io::Result<Self> {
        use std::os::unix::process::CommandExt;
        use std::process::Stdio;

        let (reader, pipe) = io::pipe()?;
        let mut shell = Command::new("sh");
        shell.args(["-c", "read -r _; rm -rf -- \"$0\""]).arg(folder);
        // It must outlive a Ctrl-C, and must not hold the program's streams open.
        shell.process_group(0).stdin(reader).stdout(Stdio::null()).stderr(Stdio::null());
        let shell = shell.spawn()?;
        crate::system::let_be_inherited(&pipe)?;
        Ok(Self { shell, pipe })
    }

    fn dismiss(mut self) -> io::Result<()> {
        drop(self.pipe);
        self.shell.wait().map(drop)
    }
}

#[cfg(unix)]
fn environment(parcel: &crate::runner::Parcel) -> io::Result<Vec<std::ffi::CString>> {
    let inherited = std::env::vars_os().filter(|(name, _)| name != Handover::VARIABLE);
    let own = (Handover::VARIABLE.into(), parcel.label.clone().into());
    let mut variables = Vec::new();
    for (mut variable, value) in inherited.chain([own]) {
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
    handover: &Handover,
) -> io::Result<ExitCode> {
    let (mut command, parcel) = (Command::new(executable), handover.pack()?);
    command.env(Handover::VARIABLE, &parcel.label).current_dir(parcel.folder.path());
    if let Some(file) = input {
        command.stdin(file.try_clone()?);
    }
    let status = command.status()?;
    Ok(ExitCode::from(status.code().unwrap_or(1) as u8))
}

#[cfg(all(test, unix))]
mod tests {
    use std::process::Stdio;

    use super::*;

    #[test]
    fn a_folder_is_kept_until_the_program_ends() {
        let folder = tempfile::tempdir().unwrap();
        let Janitor { mut shell, pipe } = Janitor::start(folder.path()).unwrap();
        // This inherits the pipe, as a program that takes bfc's place does.
        let mut program = Command::new("sh");
        program.args(["-c", "read -r _; sleep 0.2; test -d \"$0\""]).arg(folder.path());
        let mut program = program.stdin(Stdio::piped()).spawn().unwrap();
        drop(pipe);
        assert!(program.wait().unwrap().success());
        shell.wait().unwrap();
        assert!(!folder.path().exists());
    }
}
