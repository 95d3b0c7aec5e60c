//! What an executable needs in order to take over. `c_runtime/streams/handover.c` is the other half.

use std::io;

#[derive(Default)]
pub struct Handover {
    pub(super) bytes_written: u64,
    /// This includes any inline input.
    pub(super) input: Vec<u8>,
    pub(super) has_input_ended: bool,
}

/// It must be kept until the executable has started.
pub struct Parcel {
    /// The value of [`Handover::VARIABLE`]: the bytes written, 1 if the input has ended, the length of the input, and then
    /// the descriptor and the name of a file that holds it.
    pub label: String,
    #[cfg(unix)]
    file: Option<std::fs::File>,
    /// The executable must start here, because C cannot spell every path on Windows.
    #[cfg(not(unix))]
    pub folder: crate::toolchain::scratch::Scratch,
}

impl Handover {
    pub const VARIABLE: &str = "BFC_HANDOVER";

    fn label(&self, descriptor: i32, name: &str) -> String {
        let (has_ended, length) = (u8::from(self.has_input_ended), self.input.len());
        format!("{} {has_ended} {length} {descriptor} {name}", self.bytes_written)
    }

    /// The file has no name of its own, so that nothing is left to remove.
    #[cfg(unix)]
    pub fn pack(&self) -> io::Result<Parcel> {
        use std::os::fd::AsRawFd;
        use std::os::unix::fs::FileExt;

        let file = (!self.input.is_empty()).then(tempfile::tempfile).transpose()?;
        file.as_ref().map(|file| file.write_all_at(&self.input, 0)).transpose()?;
        let descriptor = file.as_ref().map_or(-1, AsRawFd::as_raw_fd);
        Ok(Parcel { label: self.label(descriptor, &format!("/dev/fd/{descriptor}")), file })
    }

    #[cfg(not(unix))]
    pub fn pack(&self) -> io::Result<Parcel> {
        let folder = crate::toolchain::scratch::Scratch::within(&std::env::temp_dir())?;
        std::fs::write(folder.path().join("input"), &self.input)?;
        Ok(Parcel { label: self.label(-1, "input"), folder })
    }
}

#[cfg(unix)]
impl Parcel {
    /// Keeps its file open across an exec.
    pub fn let_be_inherited(&self) -> io::Result<()> {
        self.file.as_ref().map_or(Ok(()), crate::system::let_be_inherited)
    }
}
