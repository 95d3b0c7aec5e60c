//! Takes up a source that has been saved again, and carries over what the user had set.

use std::fs::Metadata;
use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

use similar::{Algorithm, DiffOp, DiffTag, capture_diff_slices_deadline};

use super::session::{Program, Session, summary};
use crate::error::Error;
use crate::source::Pos;

/// After this, what is left of the two texts counts as rewritten.
const DIFF_TIME: Duration = Duration::from_millis(300);
/// An editor may empty a file before it writes it.
const SETTLING_TIME: Duration = Duration::from_millis(50);

/// A larger file is too slow to read at each frame.
const MAX_COMPARED_BYTES: u64 = 1 << 20;

/// What tells one save from another. An editor or a coarse clock may leave the time and the size as they were.
#[derive(Clone, PartialEq)]
struct Version {
    modified: SystemTime,
    length: u64,
    /// Only a small file has these.
    contents: Option<Vec<u8>>,
    /// Only a large one has this: the time of any change at all, which no program can set.
    changed: Option<(i64, i64)>,
}

/// `None` while there is no such file.
type Stamp = Option<Version>;

#[cfg(unix)]
fn change_time(file: &Metadata) -> Option<(i64, i64)> {
    use std::os::unix::fs::MetadataExt;
    Some((file.ctime(), file.ctime_nsec()))
}

#[cfg(not(unix))]
fn change_time(_: &Metadata) -> Option<(i64, i64)> {
    None
}

/// Asks the file system at each frame, which works the same everywhere and sees a file that is replaced.
pub struct Watcher<'a> {
    path: PathBuf,
    load: &'a dyn Fn() -> Result<Program, Error>,
    loaded: Stamp,
    latest: (Stamp, Instant),
}

impl<'a> Watcher<'a> {
    /// It must be made before the first load, so that no save is missed.
    pub fn new(path: PathBuf, load: &'a dyn Fn() -> Result<Program, Error>) -> Self {
        let mut watcher = Self { path, load, loaded: None, latest: (None, Instant::now()) };
        watcher.loaded = watcher.stamp();
        watcher
    }

    fn stamp(&self) -> Stamp {
        let file = self.path.metadata().ok().filter(|file| file.is_file())?;
        let is_small = file.len() <= MAX_COMPARED_BYTES;
        Some(Version {
            modified: file.modified().ok()?,
            length: file.len(),
            contents: if is_small { std::fs::read(&self.path).ok() } else { None },
            changed: change_time(&file).filter(|_| !is_small),
        })
    }

    pub fn saved_program(&mut self) -> Option<Result<Program, Error>> {
        let stamp = self.stamp();
        if stamp != self.latest.0 {
            self.latest = (stamp.clone(), Instant::now());
        }
        let is_new = stamp.is_some() && stamp != self.loaded;
        (is_new && self.latest.1.elapsed() >= SETTLING_TIME).then(|| {
            self.loaded = stamp;
            (self.load)()
        })
    }
}

impl Session {
    /// The new program stands at its start. After an error the old one stays.
    pub fn reload(&mut self, program: Result<Program, Error>) {
        let error = match program.map(|program| Session::new(program, self.engine.is_input_typed)) {
            Ok(Some(new)) => {
                let old = std::mem::replace(self, new);
                return self.take_over_from(old);
            }
            Ok(None) => "there is no memory for it".into(),
            Err(error) => summary(error.diagnostic()),
        };
        (self.goal, self.is_asking, self.is_answered) = (None, false, false);
        self.note = format!("error: not reloaded: {error}");
    }

    fn take_over_from(&mut self, mut old: Session) {
        old.engine.forget_refused_input();
        let given = old.engine.input.get(old.source.inline_input.len()..);
        self.engine.input.extend(given.unwrap_or_default());
        self.engine.is_input_closed = old.engine.is_input_closed;

        // The source's own are found again, unless they were turned off.
        let (code, edit) = (&old.engine.code, Edit::between(&old.source.text, &self.source.text));
        for (op, &at) in code.positions.iter().enumerate() {
            let is_set = code.ops[op].is_breakpoint;
            if is_set != code.marked.binary_search(&op).is_ok() {
                let now = self.engine.code.op_from(edit.carried(at));
                self.engine.code.set_breakpoint(now, is_set);
            }
        }
        for (tape, point) in old.engine.watched_cells() {
            if tape == old.engine.first_tape() {
                self.engine.toggle_watch(self.engine.first_tape(), &point);
            }
        }
        (self.look, self.typed) = (old.look, old.typed);
        self.note.insert_str(0, if self.note.is_empty() { "reloaded" } else { "reloaded; " });
    }
}

/// How one text became another, by lines and then within them.
struct Edit<'a> {
    /// The offset of each line, and of the end.
    starts: [Vec<usize>; 2],
    ops: Vec<DiffOp>,
    texts: [&'a str; 2],
    deadline: Instant,
}

impl<'a> Edit<'a> {
    fn between(old: &'a str, new: &'a str) -> Self {
        let (texts, deadline) = ([old, new], Instant::now() + DIFF_TIME);
        let lines = texts.map(|text| Vec::from_iter(text.split_inclusive('\n')));
        let starts = lines.each_ref().map(|lines| {
            let mut starts = vec![0];
            lines.iter().for_each(|line| starts.push(starts[starts.len() - 1] + line.len()));
            starts
        });
        let ops =
            capture_diff_slices_deadline(Algorithm::Patience, &lines[0], &lines[1], Some(deadline));
        Self { starts, ops, texts, deadline }
    }

    /// Returns where a place is now. One that is gone is where what followed it is.
    fn carried(&self, at: Pos) -> Pos {
        let line = self.starts[0].partition_point(|&start| start <= at.index()) - 1;
        let Some(op) = self.ops.iter().find(|op| op.old_range().contains(&line)) else {
            return Pos(self.texts[1].len() as u32);
        };
        let [old, new] = [(0, op.old_range()), (1, op.new_range())]
            .map(|(side, lines)| self.starts[side][lines.start]..self.starts[side][lines.end]);
        let (offset, start) = (at.index() - old.start, new.start);
        let (old, new) = (&self.texts[0].as_bytes()[old], &self.texts[1].as_bytes()[new]);
        let within = capture_diff_slices_deadline(Algorithm::Myers, old, new, Some(self.deadline));
        let carried = within.iter().find(|op| op.old_range().contains(&offset)).map(|op| match op
            .as_tag_tuple()
        {
            (DiffTag::Equal, old, new) => new.start + offset - old.start,
            (_, _, new) => new.start,
        });
        Pos((start + carried.unwrap_or(0)) as u32)
    }
}
