//! How bfc handles signals, and how it leaves them as it found them for a program that takes its place.

use std::sync::atomic::{AtomicBool, AtomicI32, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use libc::{SIG_DFL, SIG_IGN, SIGCHLD, SIGHUP, SIGINT, SIGPIPE, SIGTERM, c_int};

use crate::toolchain::scratch;

const REQUESTS_TO_STOP: [c_int; 3] = [SIGINT, SIGTERM, SIGHUP];

static PIPE_WAS_IGNORED: AtomicBool = AtomicBool::new(false);
static CHILD_WAS_IGNORED: AtomicBool = AtomicBool::new(false);
/// The child that requests to stop are passed on to, or 0, or `ENDED`.
static DELEGATE: AtomicI32 = AtomicI32::new(0);
const ENDED: i32 = -1;
/// The last request to stop, or 0.
static REQUEST: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Rust ignores SIGPIPE before `main` starts, so this has to run earlier still.
#[used]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static BEFORE_MAIN: extern "C" fn() = {
    extern "C" fn note_sigpipe() {
        PIPE_WAS_IGNORED.store(is_ignored(SIGPIPE), SeqCst);
    }
    note_sigpipe
};

/// From now on, a signal that ends bfc first stops its children and removes its temporary files.
pub fn take_over() {
    // While SIGCHLD is ignored, no child can be waited for.
    CHILD_WAS_IGNORED.store(is_ignored(SIGCHLD), SeqCst);
    set_ignored(SIGCHLD, false);

    // A signal that is ignored, as under `nohup`, stays ignored.
    let heeded: Vec<c_int> =
        REQUESTS_TO_STOP.into_iter().filter(|&signal| !is_ignored(signal)).collect();
    let Ok(mut signals) = signal_hook::iterator::Signals::new(&heeded) else { return };
    for signal in heeded {
        _ = signal_hook::flag::register_usize(signal, REQUEST.clone(), signal as usize);
    }
    _ = std::thread::Builder::new().spawn(move || {
        let Some(signal) = signals.forever().find(|&signal| !has_passed_on(signal)) else { return };
        let _nothing_more = scratch::clean_up();
        _ = signal_hook::low_level::emulate_default_handler(signal);
    });
}

/// While a child is named, a request to stop is for it, and bfc goes on. After that bfc ignores requests, because a
/// terminal sends Ctrl-C to both, and the child may have ended before bfc sees its own.
pub fn pass_requests_to(child: Option<u32>) {
    DELEGATE.store(child.map_or(ENDED, |child| child as i32), SeqCst);
}

fn has_passed_on(signal: c_int) -> bool {
    let child = DELEGATE.load(SeqCst);
    if child > 0 {
        // SAFETY: sending a signal touches no memory. The child has not been waited for, so its number is still its own.
        unsafe { libc::kill(child, signal) };
    }
    child != 0
}

/// Runs `exec` with the dispositions that bfc inherited, and takes over again if it returns.
/// There must be nothing left to clean up.
pub fn as_inherited<T>(exec: impl FnOnce() -> T) -> T {
    let signals = [SIGPIPE, SIGCHLD, SIGINT, SIGTERM, SIGHUP];
    let actions = signals.map(action);
    set_ignored(SIGPIPE, PIPE_WAS_IGNORED.load(SeqCst));
    set_ignored(SIGCHLD, CHILD_WAS_IGNORED.load(SeqCst));
    for signal in REQUESTS_TO_STOP {
        set_ignored(signal, is_ignored(signal));
    }
    // The thread that would obey a request caught just now does not survive an exec.
    if let signal @ 1.. = REQUEST.load(SeqCst) {
        _ = signal_hook::low_level::raise(signal as c_int);
    }
    let outcome = exec();
    for (signal, action) in signals.into_iter().zip(actions) {
        // SAFETY: this action was in force a moment ago.
        unsafe { libc::sigaction(signal, &action, std::ptr::null_mut()) };
    }
    outcome
}

/// Ends as a program does whose reader has gone: by SIGPIPE, unless that is ignored.
pub fn raise_broken_pipe() {
    as_inherited(|| _ = signal_hook::low_level::raise(SIGPIPE));
}

/// From now on, a write past `ulimit -f` fails, instead of ending bfc in the middle of it.
pub fn survive_file_size_limit() {
    set_ignored(libc::SIGXFSZ, true);
}

fn action(signal: c_int) -> libc::sigaction {
    // SAFETY: `sigaction` is plain data, and a null action only reads the current one.
    unsafe {
        let mut current = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current);
        current
    }
}

fn is_ignored(signal: c_int) -> bool {
    action(signal).sa_sigaction == SIG_IGN
}

fn set_ignored(signal: c_int, is_ignored: bool) {
    // SAFETY: neither disposition runs any code.
    unsafe { libc::signal(signal, if is_ignored { SIG_IGN } else { SIG_DFL }) };
}
