//! Runs a session on the real terminal, and gives that back however the session ends.

use std::io::{self, Read};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::time::{Duration, Instant};

use ratatui::DefaultTerminal;
use ratatui::crossterm::event::{self, Event, KeyEventKind};
use ratatui::crossterm::{cursor, execute};

use super::engine::{Code, Engine};
use super::keys::Request;
use super::screen;
use super::session::{Goal, Session};
use crate::diagnostic::Diagnostic;
use crate::options::Options;
use crate::pipeline::Parsed;

const FRAME: Duration = Duration::from_millis(33);
/// Between two looks at the clock.
const STEPS_PER_SLICE: u64 = 50_000;
/// Input is taken from a stream this far ahead of the program.
const LOOK_AHEAD_BYTES: usize = 1 << 16;

/// Where the program's input comes from.
pub enum Feed {
    Keyboard,
    Stream(Box<dyn Read + Send>),
}

pub fn run(
    Parsed { source, tokens, machine, .. }: Parsed,
    options: &Options,
    warnings: &[Diagnostic],
    feed: Feed,
) -> io::Result<()> {
    let code = Code::new(&source, &tokens);
    drop(tokens);
    let mut engine =
        Engine::new(machine, code, options.max_memory).ok_or(io::ErrorKind::OutOfMemory)?;
    engine.input.clone_from(&source.inline_input);
    let mut session = Session::new(source, options.dialect.language().name, engine);
    if let Some(first) = warnings.first() {
        session.note = format!("warning: {}; quit to read more", first.message());
    }
    let stream = match feed {
        Feed::Keyboard => None,
        Feed::Stream(stream) => Some(in_background(stream)?),
    };
    #[cfg(unix)]
    restore_on_signals()?;
    let outcome =
        ratatui::try_init().and_then(|terminal| converse(terminal, &mut session, stream.as_ref()));
    restore();
    outcome
}

fn restore() {
    _ = ratatui::try_restore();
    _ = execute!(io::stdout(), cursor::Show);
}

/// Does what Ctrl-Z would: the shell only takes over once all of a pipeline has stopped.
fn suspend_job() {
    // SAFETY: sending a signal touches no memory.
    #[cfg(unix)]
    unsafe {
        libc::kill(0, libc::SIGTSTP);
    }
}

#[cfg(unix)]
fn restore_on_signals() -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM])?;
    let wait = move || {
        if let Some(signal) = signals.forever().next() {
            // No frame may follow.
            let _screen = io::stdout().lock();
            restore();
            _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    };
    std::thread::Builder::new().spawn(wait).map(drop)
}

/// A stream may be slow or endless, and must hold up neither the screen nor memory.
fn in_background(mut stream: Box<dyn Read + Send>) -> io::Result<Receiver<Vec<u8>>> {
    let (sender, receiver) = mpsc::sync_channel(1);
    std::thread::Builder::new().spawn(move || {
        let mut buffer = vec![0; LOOK_AHEAD_BYTES];
        loop {
            match stream.read(&mut buffer) {
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Ok(length @ 1..) if sender.send(buffer[..length].to_vec()).is_ok() => {}
                _ => break,
            }
        }
    })?;
    Ok(receiver)
}

/// Returns whether anything came.
fn top_up(engine: &mut Engine, stream: &Receiver<Vec<u8>>) -> bool {
    match stream.try_recv() {
        Ok(bytes) => engine.input.extend(bytes),
        Err(TryRecvError::Disconnected) if !engine.is_input_closed => engine.is_input_closed = true,
        Err(_) => return false,
    }
    true
}

fn converse(
    mut terminal: DefaultTerminal,
    session: &mut Session,
    stream: Option<&Receiver<Vec<u8>>>,
) -> io::Result<()> {
    let has_colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let (mut last_played, mut is_stale) = (Instant::now(), true);
    loop {
        if let Some(stream) =
            stream.filter(|_| session.engine.unread_input().len() < LOOK_AHEAD_BYTES)
        {
            is_stale |= top_up(&mut session.engine, stream);
        }
        is_stale |= session.goal.is_some();
        let is_busy = work_for_a_frame(session, stream, &mut last_played);
        if std::mem::take(&mut is_stale) {
            terminal.draw(|frame| screen::draw(frame, session, has_colour))?;
        }
        if !event::poll(if is_busy { Duration::ZERO } else { FRAME })? {
            continue;
        }
        is_stale = true;
        let Event::Key(key) = event::read()? else { continue };
        match Some(key)
            .filter(|key| key.kind != KeyEventKind::Release)
            .and_then(|key| session.press(key))
        {
            Some(Request::Quit) => return Ok(()),
            Some(Request::Suspend) => {
                restore();
                suspend_job();
                terminal = ratatui::try_init()?;
            }
            None => {}
        }
    }
}

/// Returns whether there is more to do at once.
fn work_for_a_frame(
    session: &mut Session,
    stream: Option<&Receiver<Vec<u8>>>,
    last_played: &mut Instant,
) -> bool {
    let start = Instant::now();
    if !matches!(session.goal, Some(Goal::Play)) || session.typed.is_some() {
        *last_played = start;
    }
    while session.goal.is_some() && session.typed.is_none() {
        let is_playing = matches!(session.goal, Some(Goal::Play));
        let due = (last_played.elapsed().min(Duration::from_secs(1)).as_secs_f64()
            * session.speed() as f64) as u64;
        if is_playing && due > 0 {
            *last_played = start;
        }
        let has_input = session.work(if is_playing { due } else { STEPS_PER_SLICE });
        match stream {
            _ if has_input => {}
            Some(stream) if top_up(&mut session.engine, stream) => {}
            Some(_) => return false,
            None => session.typed = Some(String::new()),
        }
        if is_playing || start.elapsed() >= FRAME {
            return !is_playing;
        }
    }
    false
}
