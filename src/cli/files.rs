//! Reads sources, and writes results without ever leaving half a file.

use std::ffi::OsStr;
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use super::{STANDARD_STREAM, mistakes, shown};
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::flags::Language;
use crate::limits;
use crate::options::Dialect;
use crate::options::Options;
use crate::toolchain::dsym;
pub use crate::toolchain::scratch::Permissions;
use crate::toolchain::scratch::replace;

pub enum Input<'a> {
    File(&'a Path),
    Code(&'a OsStr),
}

impl<'a> Input<'a> {
    pub fn new(file: Option<&'a Path>, code: Option<&'a OsStr>) -> Self {
        file.map_or(Input::Code(code.unwrap_or_default()), Input::File)
    }

    pub fn name(&self) -> String {
        match self {
            Input::File(path) if is_standard_stream(path) => "<stdin>".into(),
            Input::File(path) => shown(path),
            Input::Code(_) => "<code>".into(),
        }
    }

    /// Returns the source, and options that have its name and language.
    pub fn read(&self, language: &Language) -> Result<(Vec<u8>, Options), Error> {
        let source = match self {
            Input::File(path) => read_source(path, language)?,
            Input::Code(code) => code.as_encoded_bytes().to_vec(),
        };
        let options = self.options(&source, language, None)?;
        Ok((source, options))
    }

    /// `language` overrules the `#!` line, that the extension, and that `fallback`.
    pub fn options(
        &self,
        source: &[u8],
        language: &Language,
        fallback: Option<Dialect>,
    ) -> Result<Options, Error> {
        let path = if let Input::File(path) = self { path } else { Path::new("") };
        let language = language.clone().over_first_line(source, &self.name())?;
        let unknown = || match self {
            Input::File(path) if !is_standard_stream(path) => {
                mistakes::unknown_dialect(&format!("`{}`", self.name()), true)
            }
            Input::File(_) => mistakes::unknown_dialect("standard input", false),
            Input::Code(_) => mistakes::unknown_dialect("the code after `-e`", false),
        };
        let options = language.options_for_file(path, fallback).ok_or_else(unknown)?;
        Ok(Options { name: self.name(), ..options })
    }
}

fn read_source(path: &Path, language: &Language) -> Result<Vec<u8>, Error> {
    let dialect = language.dialect.or(Dialect::of_file(path));
    if path.is_dir() {
        return Err(Error::tool(format!("`{}` is a folder", shown(path)), "name a source file"));
    }
    // Code that is given for a file may be too long for a name.
    let absences = [ErrorKind::NotFound, ErrorKind::NotADirectory, ErrorKind::InvalidFilename];
    let is_missing = |cause: io::Error| absences.contains(&cause.kind());
    if !is_standard_stream(path) && fs::metadata(path).is_err_and(is_missing) {
        return Err(mistakes::missing_source(path, dialect));
    }
    let source = read(path)?;
    if mistakes::is_executable(&source) {
        let message = format!("`{}` is an executable, and not a source", shown(path));
        let usual_help = "run it as it is, or name the source that it was built from";
        let help = mistakes::source_beside(path).unwrap_or(usual_help.into());
        let error = if dialect.is_none() { Error::options } else { Error::tool };
        return Err(error(message, help));
    }
    Ok(source)
}

fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == STANDARD_STREAM
}

/// Stops one byte past the limit on sources, so that an endless stream is refused too.
pub fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let most = limits::SOURCE_BYTES as u64 + 1;
    let mut bytes = Vec::new();
    let outcome = match is_standard_stream(path) {
        true => io::stdin().take(most).read_to_end(&mut bytes),
        false => File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes)),
    };
    outcome.map(|_| bytes).map_err(|cause| Error::io(format_args!("read `{}`", shown(path)), cause))
}

/// The file that `--input` names, unless that is standard input.
pub fn open_input(path: Option<&Path>) -> Result<Option<File>, Error> {
    let Some(path) = path.filter(|path| !is_standard_stream(path)) else { return Ok(None) };
    let file = if path.is_dir() { Err(ErrorKind::IsADirectory.into()) } else { File::open(path) };
    file.map(Some).map_err(|cause| Error::io(format_args!("read `{}`", shown(path)), cause))
}

/// The next bytes of the input, or else of standard input, if it is a file. They are still there to be read.
#[cfg(unix)]
pub fn peek_at(input: Option<&File>) -> Option<Vec<u8>> {
    use std::io::Seek;
    use std::os::fd::AsFd;
    use std::os::unix::fs::FileExt;

    /// The profiler has no time to read more.
    const PEEKED_BYTES: usize = 1 << 20;

    let standard_input = io::stdin();
    let descriptor = input.map_or(standard_input.as_fd(), File::as_fd);
    let mut file = File::from(descriptor.try_clone_to_owned().ok()?);
    file.metadata().ok().filter(fs::Metadata::is_file)?;
    let (mut bytes, position) = (vec![0; PEEKED_BYTES], file.stream_position().ok()?);
    let length = file.read_at(&mut bytes, position).ok()?;
    bytes.truncate(length);
    Some(bytes)
}

#[cfg(not(unix))]
pub fn peek_at(_: Option<&File>) -> Option<Vec<u8>> {
    None
}

/// Refuses, before any work is done, an output that would do harm or cannot be a file.
pub fn check_destination(
    output: &Path,
    source: Option<&Path>,
    is_binary: bool,
) -> Result<(), Error> {
    let help = "choose another name with `-o`";
    if is_standard_stream(output) {
        return match is_binary && io::stdout().is_terminal() {
            true => Err(Error::options("a terminal cannot show a binary file", help)),
            false => Ok(()),
        };
    }
    if output.is_dir() {
        return Err(Error::tool(format!("the output `{}` is a folder", shown(output)), help));
    }
    let is_missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
    if let Some(folder) = output.parent().filter(is_missing) {
        let (output, folder) = (shown(output), shown(folder));
        let message = format!("cannot write `{output}`: the folder `{folder}` does not exist");
        let help = "make the folder first, or choose another name with `-o`";
        return Err(Error::tool(message, help));
    }
    let real_path = |path: &Path| fs::canonicalize(path).ok().filter(|path| path.is_file());
    if real_path(output).is_some_and(|output| source.and_then(real_path) == Some(output)) {
        let message = format!("the output `{}` would overwrite the source", shown(output));
        return Err(Error::tool(message, help));
    }
    match is_binary && holds_source(output) {
        true => Err(Error::tool(
            format!("the output `{}` would replace a source with a binary file", shown(output)),
            help,
        )),
        false => Ok(()),
    }
}

/// Copies aside a source that `bytes` are about to replace, and returns a warning that says so.
pub fn back_up_source(path: &Path, bytes: &[u8]) -> Result<Option<Diagnostic>, Error> {
    if !holds_source(path) || fs::read(path).is_ok_and(|old| old == bytes) {
        return Ok(None);
    }
    let mut copy = PathBuf::new();
    for number in 1.. {
        copy = path.into();
        copy.as_mut_os_string().push(format!(".~{number}~"));
        if fs::symlink_metadata(&copy).is_err() {
            break;
        }
    }
    fs::copy(path, &copy)
        .map_err(|cause| Error::io(format_args!("keep a copy of `{}`", shown(path)), cause))?;
    let message = format!("this replaces the source `{}`", shown(path));
    let help = format!("what it held is now in `{}`", shown(&copy));
    Ok(Some(Diagnostic::warning("replaced-source", message).help(help)))
}

fn holds_source(path: &Path) -> bool {
    if Dialect::of_file(path).is_none() || !path.is_file() {
        return false;
    }
    let mut start = Vec::new();
    _ = File::open(path)
        .and_then(|file| file.take(mistakes::MAGIC_BYTES as u64).read_to_end(&mut start));
    !start.is_empty() && !mistakes::is_executable(&start)
}

/// A file is replaced in one step. A device or a pipe is written to, and stays what it is.
pub fn write(path: &Path, bytes: &[u8], permissions: Permissions) -> Result<(), Error> {
    let outcome = match fs::metadata(path) {
        _ if is_standard_stream(path) => {
            io::stdout().write_all(bytes).and_then(|()| io::stdout().flush())
        }
        Ok(existing) if !existing.is_file() || names_a_descriptor(path) => {
            OpenOptions::new().append(true).open(path).and_then(|mut file| file.write_all(bytes))
        }
        _ => replace(&fs::canonicalize(path).unwrap_or(path.into()), bytes, permissions),
    };
    match outcome {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::io(format_args!("write `{}`", shown(path)), cause))
        }
        _ => Ok(()),
    }
}

/// A stream has nothing beside it.
pub fn write_debug_file(executable: &Path, bytes: &[u8]) -> Result<(), Error> {
    if is_standard_stream(executable) || !executable.is_file() || names_a_descriptor(executable) {
        return Ok(());
    }
    let path = dsym::place_beside(executable);
    fs::create_dir_all(path.parent().unwrap_or(&path))
        .map_err(|cause| Error::io(format_args!("write `{}`", shown(&path)), cause))?;
    write(&path, bytes, Permissions::Data)
}

/// Such a name may lead to an ordinary file, which is the shell's and not ours to replace.
pub fn names_a_descriptor(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"]
        .iter()
        .any(|name| path.starts_with(name))
}
