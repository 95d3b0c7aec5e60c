//! The time and peak memory of commands, over rounds in which each runs once.

use std::ffi::OsString;
use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

#[derive(Clone, Default)]
pub struct Task {
    pub words: Vec<OsString>,
    pub stdin: Option<PathBuf>,
    /// If so, that is short, and comes through a pipe.
    pub is_piped: bool,
    /// The file that standard output must equal.
    pub expected: Option<PathBuf>,
    /// If so, a failure is no error, and takes for ever.
    pub may_fail: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub seconds: f64,
    /// Of the largest process, where there are several.
    pub mebibytes: f64,
}

#[macro_export]
macro_rules! words {
    ($($word:expr),* $(,)?) => { vec![$(std::ffi::OsString::from($word)),*] };
}

impl Task {
    pub fn new(words: Vec<OsString>) -> Self {
        Self { words, ..Self::default() }
    }

    fn open_input(&self, path: &Path) -> Stdio {
        let mut file = File::open(path).expect("the input exists");
        if !self.is_piped {
            return file.into();
        }
        let (reader, mut writer) = std::io::pipe().expect("a pipe");
        std::io::copy(&mut file, &mut writer).expect("the input fits in a pipe");
        reader.into()
    }

    #[expect(clippy::zombie_processes, reason = "wait4 reaps the child, and gives its peak memory")]
    pub fn run(&self, output: &Path) -> Cost {
        let stdin = self.stdin.as_deref().map_or(Stdio::null(), |path| self.open_input(path));
        let errors = tempfile::NamedTempFile::new().expect("a temporary file");
        let mut command = Command::new(&self.words[0]);
        command
            .args(&self.words[1..])
            .stdin(stdin)
            .stdout(File::create(output).expect("a writable folder"))
            .stderr(File::create(&errors).expect("a writable folder"));
        let start = Instant::now();
        let child = command.spawn().unwrap_or_else(|cause| panic!("{:?}: {cause}", self.words));
        let mut status = 0;
        // SAFETY: `rusage` is plain numbers, and both pointers are valid for the call.
        let usage = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage);
            usage
        };
        let seconds = start.elapsed().as_secs_f64();
        if status != 0 && self.may_fail {
            return Cost { seconds: f64::INFINITY, mebibytes: f64::NAN };
        }
        let report = || std::fs::read_to_string(&errors).unwrap_or_default();
        assert_eq!(status, 0, "{:?} failed: {}", self.words, report());
        if let Some(expected) = &self.expected {
            assert!(
                std::fs::read(output).ok() == std::fs::read(expected).ok(),
                "{:?} gave the wrong output",
                self.words
            );
        }
        Cost { seconds, mebibytes: usage.ru_maxrss as f64 / 1024.0 }
    }
}

/// The costs of some tasks. Each round runs every task once, so that the machine's drift falls on all alike.
pub struct Rounds(Vec<Vec<Cost>>);

impl Rounds {
    pub fn of(tasks: &[Task], runs: u16) -> Self {
        let output = tempfile::NamedTempFile::new().expect("a temporary file");
        let round = |_| tasks.iter().map(|task| task.run(output.path())).collect();
        Self((0..runs).map(round).collect())
    }

    /// Every figure and every ratio is worked out within each round, and this is their median.
    pub fn median(&self, figure: impl Fn(&[Cost]) -> f64) -> f64 {
        let mut figures: Vec<f64> = self.0.iter().map(|round| figure(round)).collect();
        figures.sort_by(f64::total_cmp);
        figures[figures.len() / 2]
    }

    pub fn cost(&self, task: usize) -> Cost {
        Cost {
            seconds: self.median(|round| round[task].seconds),
            mebibytes: self.median(|round| round[task].mebibytes),
        }
    }

    /// One task's cost over the least of some others'.
    pub fn ratio(&self, task: usize, others: Range<usize>) -> Cost {
        let of = |figure: fn(&Cost) -> f64| {
            self.median(|round| {
                figure(&round[task])
                    / round[others.clone()].iter().map(figure).fold(f64::NAN, f64::min)
            })
        };
        Cost { seconds: of(|cost| cost.seconds), mebibytes: of(|cost| cost.mebibytes) }
    }

    pub fn over(&self, task: usize, other: usize) -> Cost {
        self.ratio(task, other..other + 1)
    }
}

pub fn summary(ratios: &[f64]) -> String {
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    format!("geometric mean {mean:.3}, worst {:.3}", ratios.iter().copied().fold(0.0, f64::max))
}
