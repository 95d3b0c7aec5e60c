//! The program's three streams, unbuffered. A transfer that is interrupted, short or would block is retried.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read, Write};

use crate::options::Options;

pub struct Streams {
    pub input: File,
    pub output: File,
    pub errors: File,
    /// Is called before each read and now and then between them, as `bf_claim_terminal` is.
    pub claim_terminal: fn(),
}

impl Streams {
    /// The process's own, but with `input` if there is one.
    pub fn standard(input: Option<&File>) -> io::Result<Self> {
        Ok(Self {
            input: input.map_or_else(|| copy_of(io::stdin()), File::try_clone)?,
            output: copy_of(io::stdout())?,
            errors: copy_of(io::stderr())?,
            claim_terminal: || {},
        })
    }

    /// Whether a terminal is to deliver keys at once.
    pub fn is_raw_under(&self, options: &Options) -> bool {
        cfg!(unix) && options.raw_input && self.input.is_terminal()
    }
}

#[cfg(unix)]
fn copy_of(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
fn copy_of(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

#[derive(Clone, Copy)]
enum Direction {
    In,
    Out,
}

/// Returns how many bytes arrived, which is 0 at the end of input.
pub fn receive(mut file: &File, room: &mut [u8]) -> io::Result<usize> {
    loop {
        match file.read(room) {
            Err(cause) => wait_to_retry(file, Direction::In, cause)?,
            received => return received,
        }
    }
}

pub fn send(mut file: &File, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        match file.write(bytes) {
            Ok(0) => return Err(ErrorKind::WriteZero.into()),
            Ok(sent) => bytes = &bytes[sent..],
            Err(cause) => wait_to_retry(file, Direction::Out, cause)?,
        }
    }
    Ok(())
}

#[cfg_attr(not(unix), allow(unused_variables, reason = "only Unix has streams that never block"))]
fn wait_to_retry(file: &File, direction: Direction, cause: io::Error) -> io::Result<()> {
    match cause.kind() {
        ErrorKind::Interrupted => Ok(()),
        #[cfg(unix)]
        ErrorKind::WouldBlock => {
            let events = match direction {
                Direction::In => libc::POLLIN,
                Direction::Out => libc::POLLOUT,
            };
            let fd = std::os::fd::AsRawFd::as_raw_fd(file);
            // SAFETY: the list has one entry, as stated. If the call fails, so does the next transfer.
            unsafe { libc::poll(&mut libc::pollfd { fd, events, revents: 0 }, 1, -1) };
            Ok(())
        }
        _ => Err(cause),
    }
}
