//! Runs a command on a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus};
use std::ptr::null_mut;
use std::sync::mpsc::{self, Receiver};

pub struct Terminal {
    child: Child,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    pub shown: String,
    /// What all of that has made of the screen.
    pub display: vt100::Parser,
}

fn nonzero(size: u16) -> std::num::NonZero<u16> {
    size.try_into().unwrap()
}

impl Terminal {
    pub fn run(mut command: Command) -> Self {
        let (mut ours, mut theirs) = (0, 0);
        let mut size = libc::winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 };
        // SAFETY: the pointers are valid or null, and each new descriptor gets one owner.
        let (keyboard, theirs) = unsafe {
            assert_eq!(
                libc::openpty(&mut ours, &mut theirs, null_mut(), null_mut(), &raw mut size),
                0
            );
            (File::from_raw_fd(ours), File::from_raw_fd(theirs))
        };
        // SAFETY: these calls are safe between a fork and an exec. They make the keys send signals,
        // which tests that run in the background would otherwise pass on as ignored.
        unsafe {
            command.pre_exec(|| {
                libc::setsid();
                libc::ioctl(libc::STDERR_FILENO, libc::TIOCSCTTY as _, 0);
                for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT] {
                    libc::signal(signal, libc::SIG_DFL);
                }
                Ok(())
            });
        }
        let stream = || theirs.try_clone().unwrap();
        let child = command
            .env("TERM", "xterm")
            .stdin(stream())
            .stdout(stream())
            .stderr(stream())
            .spawn()
            .unwrap();
        let (sender, screen) = mpsc::channel();
        let mut display = keyboard.try_clone().unwrap();
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = display.read(&mut buffer) {
                _ = sender.send(buffer[..length].to_vec());
            }
        });
        Self {
            child,
            keyboard,
            screen,
            shown: String::new(),
            display: vt100::Parser::new(nonzero(size.ws_row), nonzero(size.ws_col), 0),
        }
    }

    /// Waits until the command has written `text`.
    pub fn expect(&mut self, text: &str) {
        self.wait_for(text, |terminal| terminal.shown.contains(text));
    }

    /// Waits until `text` is on the screen.
    pub fn expect_on_screen(&mut self, text: &str) {
        self.wait_for(text, |terminal| terminal.display.screen().contents().contains(text));
    }

    pub fn wait_for(&mut self, what: &str, is_there: impl Fn(&Self) -> bool) {
        while !is_there(self) {
            let Ok(more) = self.screen.recv_timeout(super::PATIENCE / 10) else {
                panic!("no {what:?} in:\n{}", self.display.screen().contents());
            };
            self.shown += &String::from_utf8_lossy(&more);
            self.display.process(&more);
        }
    }

    pub fn resize(&mut self, columns: u16, rows: u16) {
        self.display.screen_mut().set_size(nonzero(rows), nonzero(columns));
        let size = libc::winsize { ws_row: rows, ws_col: columns, ws_xpixel: 0, ws_ypixel: 0 };
        // SAFETY: the descriptor is open, and the request reads one `winsize`.
        assert_eq!(unsafe { libc::ioctl(self.keyboard.as_raw_fd(), libc::TIOCSWINSZ, &size) }, 0);
    }

    pub fn process_id(&self) -> u32 {
        self.child.id()
    }

    /// Whether keys wait for a newline and are echoed.
    pub fn is_cooked(&self) -> bool {
        // SAFETY: a `termios` is plain numbers, and the descriptor is open.
        let mode = unsafe {
            let mut mode: libc::termios = std::mem::zeroed();
            assert_eq!(libc::tcgetattr(self.keyboard.as_raw_fd(), &mut mode), 0);
            mode
        };
        let cooked = libc::ICANON | libc::ECHO;
        mode.c_lflag & cooked == cooked
    }

    pub fn wait_until_raw(&self) {
        let start = std::time::Instant::now();
        while self.is_cooked() {
            assert!(start.elapsed() < super::PATIENCE / 5, "still cooked after {:?}", self.shown);
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
    }

    pub fn signal(&self, number: i32) {
        // SAFETY: the child has not been waited for.
        assert_eq!(unsafe { libc::kill(self.child.id() as libc::pid_t, number) }, 0);
    }

    pub fn wait(&mut self) -> ExitStatus {
        self.child.wait().unwrap()
    }

    pub fn type_in(&mut self, text: &str) {
        self.keyboard.write_all(text.as_bytes()).unwrap();
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
