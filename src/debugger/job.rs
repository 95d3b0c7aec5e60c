//! Takes the terminal and gives it back, as a job of the shell.
//!
//! A job in the background never touches the terminal. That would stop it, and it could then not obey `kill`.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use ratatui::DefaultTerminal;
use ratatui::crossterm::event::{DisableBracketedPaste, EnableBracketedPaste};
use ratatui::crossterm::{cursor, execute};

/// A shell may bring a running job to the foreground without any signal.
const FOREGROUND_POLL: Duration = Duration::from_millis(30);

static HAS_TERMINAL: AtomicBool = AtomicBool::new(false);

#[derive(Default)]
pub struct Job {
    is_asked_to_suspend: Arc<AtomicBool>,
    has_been_continued: Arc<AtomicBool>,
}

impl Job {
    pub fn take_terminal(&self) -> io::Result<DefaultTerminal> {
        wait_for_foreground();
        self.is_asked_to_suspend.store(false, SeqCst);
        self.has_been_continued.store(false, SeqCst);
        HAS_TERMINAL.store(true, SeqCst);
        let terminal = ratatui::try_init()?;
        // Not every terminal has it.
        _ = execute!(io::stdout(), EnableBracketedPaste);
        Ok(terminal)
    }

    /// Obeys a signal to suspend, and mends the terminal after a stop that could not be caught.
    pub fn heed_signals(&self) -> io::Result<Option<DefaultTerminal>> {
        if self.is_asked_to_suspend.load(SeqCst) {
            return self.suspend(false).map(Some);
        }
        if !self.has_been_continued.load(SeqCst) {
            return Ok(None);
        }
        wait_for_foreground();
        give_terminal_back();
        self.take_terminal().map(Some)
    }

    /// Ctrl-Z is for `all` of a pipeline: the shell only takes over once that has stopped.
    pub fn suspend(&self, all: bool) -> io::Result<DefaultTerminal> {
        give_terminal_back();
        stop(all);
        self.take_terminal()
    }
}

fn wait_for_foreground() {
    while !is_in_foreground() {
        std::thread::sleep(FOREGROUND_POLL);
    }
}

pub fn give_terminal_back() {
    if HAS_TERMINAL.swap(false, SeqCst) {
        even_in_background(|| {
            _ = execute!(io::stdout(), DisableBracketedPaste);
            _ = ratatui::try_restore();
            _ = execute!(io::stdout(), cursor::Show);
        });
    }
}

#[cfg(unix)]
use unix::{even_in_background, is_in_foreground, stop};

#[cfg(unix)]
mod unix {
    use libc::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGTTOU, c_int};

    use super::{Job, give_terminal_back, io};

    impl Job {
        pub fn new() -> io::Result<Self> {
            let job = Self::default();
            signal_hook::flag::register(SIGTSTP, job.is_asked_to_suspend.clone())?;
            signal_hook::flag::register(SIGCONT, job.has_been_continued.clone())?;
            let mut signals =
                signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM])?;
            std::thread::Builder::new().spawn(move || {
                if let Some(signal) = signals.forever().next() {
                    // No frame may follow.
                    let _screen = io::stdout().lock();
                    give_terminal_back();
                    _ = signal_hook::low_level::emulate_default_handler(signal);
                }
            })?;
            Ok(job)
        }
    }

    pub fn is_in_foreground() -> bool {
        // SAFETY: neither call touches memory.
        let (foreground, own) = unsafe { (libc::tcgetpgrp(libc::STDOUT_FILENO), libc::getpgrp()) };
        foreground < 0 || foreground == own
    }

    pub fn even_in_background(work: impl FnOnce()) {
        with_disposition(SIGTTOU, libc::SIG_IGN, work);
    }

    pub fn stop(all: bool) {
        // SAFETY: sending a signal touches no memory.
        with_disposition(SIGTSTP, libc::SIG_DFL, || unsafe {
            libc::kill(if all { 0 } else { libc::getpid() }, SIGTSTP);
        });
    }

    fn with_disposition(signal: c_int, disposition: libc::sighandler_t, work: impl FnOnce()) {
        // SAFETY: `sigaction` is plain data, the disposition runs no code, and the old action is put back.
        unsafe {
            let (mut new, mut old): (libc::sigaction, _) = std::mem::zeroed();
            new.sa_sigaction = disposition;
            libc::sigaction(signal, &new, &mut old);
            work();
            libc::sigaction(signal, &old, std::ptr::null_mut());
        }
    }
}

#[cfg(not(unix))]
use elsewhere::{even_in_background, is_in_foreground, stop};

#[cfg(not(unix))]
mod elsewhere {
    impl super::Job {
        pub fn new() -> std::io::Result<Self> {
            Ok(Self::default())
        }
    }

    pub fn is_in_foreground() -> bool {
        true
    }

    pub fn even_in_background(work: impl FnOnce()) {
        work();
    }

    pub fn stop(_all: bool) {}
}
