//! Changes a file in place. It stays the same file, with its links, its owner and its permissions.
//!
//! That cannot be done in one step, so a copy of what it held exists for as long as the file is neither old nor new.

use std::ffi::OsString;
use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use super::shown;
use crate::error::Error;
use crate::toolchain::scratch;

/// Where no other file can be made, the copy goes at the end of the file itself, after this.
const COPY_HEADING: &[u8] = b"\nbfc fmt was interrupted and the old text follows\n";

/// The file holds `old`. It does so again after a failure, or else the error names a copy.
pub fn overwrite(path: &Path, old: &[u8], new: &[u8]) -> Result<(), Error> {
    let failure = |cause| Error::io(format_args!("write `{}`", shown(path)), cause);
    let mut file = OpenOptions::new().write(true).open(path).map_err(failure)?;
    // The system lets root write to any file.
    if file.metadata().map_err(failure)?.permissions().readonly() {
        return Err(failure(ErrorKind::PermissionDenied.into()));
    }
    #[cfg(unix)]
    super::signals::survive_file_size_limit();
    scratch::uninterrupted(|| {
        let (mut copy, mut changed) = (save_copy(path, old).ok(), 0);
        let outcome = match copy {
            Some(_) => Ok(()),
            None => write_at(&mut file, old.len().max(new.len()), &[COPY_HEADING, old].concat()),
        };
        let outcome = outcome.and_then(|()| change(&mut file, old.len(), new, &mut changed));
        let Err(cause) = outcome else { return Ok(()) };
        let put_back = put_back(&mut file, old, changed);
        match &mut copy {
            Some(copy) if put_back.is_err() => {
                copy.disable_cleanup(true);
                let help = format!("what it held is now in `{}`", shown(copy.path()));
                Err(Error::tool(failure(cause).diagnostic().message(), help))
            }
            _ => Err(failure(cause)),
        }
    })
}

/// Any growth comes first, so that a full disk is met before a byte is lost. Says how many old bytes it `changed`.
fn change(file: &mut File, old_length: usize, new: &[u8], changed: &mut usize) -> io::Result<()> {
    let (start, growth) = new.split_at(old_length.min(new.len()));
    write_at(file, old_length, growth)?;
    let outcome = write_at(file, 0, start);
    *changed = file.stream_position().map_or(start.len(), |end| end as usize).min(start.len());
    outcome?;
    file.set_len(new.len() as u64)?;
    *changed = old_length;
    sync(file)
}

/// The file is cut last, since its end may hold the only copy.
fn put_back(file: &mut File, old: &[u8], changed: usize) -> io::Result<()> {
    if changed > 0 {
        write_at(file, 0, &old[..changed])?;
    }
    file.set_len(old.len() as u64)
}

fn write_at(file: &mut File, position: usize, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(position as u64))?;
    file.write_all(bytes)?;
    sync(file)
}

/// Some file systems report a lack of space only when the data is sent to the disk. Others, such as network shares,
/// cannot be asked to send it.
fn sync(file: &File) -> io::Result<()> {
    let Err(cause) = file.sync_data() else { return Ok(()) };
    // On macOS this code has no kind of its own.
    #[cfg(unix)]
    if cause.raw_os_error() == Some(libc::ENOTSUP) {
        return Ok(());
    }
    match cause.kind() {
        ErrorKind::Unsupported | ErrorKind::InvalidInput => Ok(()),
        _ => Err(cause),
    }
}

/// Makes `NAME.XXXXXX.orig`, which only its owner can read. It is beside the file, or failing that in the temporary folder.
fn save_copy(path: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    const MAX_NAME_BYTES: usize = 200;
    let name = path.file_name().filter(|name| name.len() <= MAX_NAME_BYTES);
    let mut prefix = OsString::from(name.unwrap_or("bfc".as_ref()));
    prefix.push(".");
    let save_in = |folder: &Path| {
        let mut copy =
            tempfile::Builder::new().prefix(&prefix).suffix(".orig").tempfile_in(folder)?;
        write_at(copy.as_file_mut(), 0, bytes)?;
        Ok(copy)
    };
    save_in(path.parent().unwrap_or(path)).or_else(|_: io::Error| save_in(&std::env::temp_dir()))
}
