//! Changes a file in place. It stays the same file, with its links, its owner and its permissions.

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::Path;

use super::shown;
use crate::error::Error;
use crate::toolchain::scratch;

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
        let mut changed = 0;
        let Err(cause) = change(&mut file, old.len(), new, &mut changed) else { return Ok(()) };
        let put_back =
            file.set_len(old.len() as u64).and_then(|()| write_at(&mut file, 0, &old[..changed]));
        match put_back.is_err().then(|| save_copy(old)) {
            Some(Ok(copy)) => Err(Error::tool(
                failure(cause).diagnostic().message(),
                format!("what it held is now in `{copy}`"),
            )),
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
    file.set_len(new.len() as u64)
}

/// Some file systems report a lack of space only when the data is sent to the disk.
fn write_at(file: &mut File, position: usize, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(position as u64))?;
    file.write_all(bytes)?;
    file.sync_data()
}

/// Returns the name of a temporary file that only its owner can read.
fn save_copy(bytes: &[u8]) -> io::Result<String> {
    let mut copy = tempfile::NamedTempFile::with_prefix("bfc-original-")?;
    copy.write_all(bytes)?;
    Ok(shown(&copy.keep()?.1))
}
