//! Runs a session on the real terminal, and gives that back however the session ends.

use std::io::{self, Read, Write};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::time::{Duration, Instant};

use ratatui::crossterm::event::{self, Event, KeyEventKind};

use super::job::{Job, give_terminal_back};
use super::keys::Request;
use super::reload::Watcher;
use super::screen;
use super::session::{Program, Session};
use crate::engine::{Engine, Goal};

const FRAME: Duration = Duration::from_millis(33);
/// Given no time at all, crossterm does not look for a key.
const GLANCE: Duration = Duration::from_micros(200);
/// The engine makes this many steps between two looks at the clock.
const STEPS_PER_SLICE: u64 = 50_000;
/// Input is taken from a stream this far ahead of the program.
const LOOK_AHEAD_BYTES: usize = 16 << 20;
const CHUNK_BYTES: usize = 1 << 16;
const CHUNKS_IN_FLIGHT: usize = 64;
/// Keys that follow typed text this closely were pasted with it.
const BURST_GAP: Duration = Duration::from_millis(10);

pub enum Feed {
    Keyboard,
    Stream(Box<dyn Read + Send>),
}

pub fn run(program: Program, watcher: Option<Watcher>, feed: Feed) -> io::Result<()> {
    let stream = match feed {
        Feed::Keyboard => None,
        Feed::Stream(stream) => Some(in_background(stream)?),
    };
    let mut session = Session::new(program, stream.is_none()).ok_or(io::ErrorKind::OutOfMemory)?;
    if !session.note.is_empty() {
        session.note += "; quit to read more";
    }
    let outcome = converse(&Job::new()?, &mut session, stream.as_ref(), watcher);
    give_terminal_back();
    outcome?;
    io::stdout().write_all(screen::streams::transcript(&session.engine).as_bytes())
}

/// A stream may be slow or endless, and must hold up neither the screen nor memory.
fn in_background(mut stream: Box<dyn Read + Send>) -> io::Result<Receiver<Vec<u8>>> {
    let (sender, receiver) = mpsc::sync_channel(CHUNKS_IN_FLIGHT);
    std::thread::Builder::new().spawn(move || {
        let mut buffer = vec![0; CHUNK_BYTES];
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
    job: &Job,
    session: &mut Session,
    stream: Option<&Receiver<Vec<u8>>>,
    mut watcher: Option<Watcher>,
) -> io::Result<()> {
    let has_colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let (mut last_played, mut is_stale) = (Instant::now(), true);
    let mut terminal = job.take_terminal()?;
    loop {
        if let Some(renewed) = job.heed_signals()? {
            (terminal, is_stale) = (renewed, true);
        }
        if let Some(program) = watcher.as_mut().and_then(Watcher::saved_program) {
            session.reload(program);
            is_stale = true;
        }
        while let Some(stream) = stream
            && session.engine.unread_input().len() < LOOK_AHEAD_BYTES
            && top_up(&mut session.engine, stream)
        {
            is_stale = true;
        }
        is_stale |= session.goal.is_some();
        let is_busy = work_for_a_frame(session, stream, &mut last_played);
        if std::mem::take(&mut is_stale) {
            terminal.draw(|frame| screen::draw(frame, session, has_colour))?;
        }
        if !event::poll(if is_busy { GLANCE } else { FRAME })? {
            continue;
        }
        is_stale = true;
        match take_keys(session)? {
            Some(Request::Quit) => return Ok(()),
            Some(Request::Suspend) => terminal = job.suspend(true)?,
            None => {}
        }
    }
}

/// Takes one event, or all of a burst of text: the program may stop before it has read that, and the rest would
/// then be taken for keys.
fn take_keys(session: &mut Session) -> io::Result<Option<Request>> {
    loop {
        let request = match event::read()? {
            Event::Key(key) if key.kind != KeyEventKind::Release => session.press(key),
            Event::Paste(text) => {
                session.paste(&text);
                None
            }
            _ => None,
        };
        if request.is_some() || !session.takes_text() || !event::poll(BURST_GAP)? {
            return Ok(request);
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
    if !matches!(session.goal, Some(Goal::Play)) || session.is_asking {
        *last_played = start;
    }
    while session.goal.is_some() && !session.is_asking {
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
            None => session.is_asking = true,
        }
        if is_playing || start.elapsed() >= FRAME {
            return !is_playing;
        }
    }
    false
}
