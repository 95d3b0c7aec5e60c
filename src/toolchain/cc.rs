//! Finds and runs the C compiler.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::Target;
use super::scratch::{self, Scratch};
use crate::error::Error;
use crate::source::printable;

/// Lines of a failing compiler's output that are passed on.
const QUOTED_LINES: usize = 12;

pub struct Cc {
    program: PathBuf,
    arguments: Vec<OsString>,
    help: String,
}

impl Cc {
    /// `given` wins, then `CC`, then the first suitable compiler on the path.
    pub fn find(given: &[OsString], target: &Target) -> Result<Self, Error> {
        let from_environment =
            std::env::var_os("CC").map(|cc| Self::split(&cc)).unwrap_or_default();
        for (words, origin) in [(given, "`--cc`"), (&from_environment, "`CC`")] {
            let Some((program, arguments)) = words.split_first() else { continue };
            let cc = Self::named(program, arguments, target).ok_or_else(|| {
                let message = format!(
                    "cannot find the C compiler `{}`",
                    printable(&program.to_string_lossy())
                );
                Error::tool(
                    message,
                    format!("{origin} must name an executable file, or a command on the PATH"),
                )
            })?;
            if cc.builds_for(target) {
                return Ok(cc);
            }
            // `CC` usually names the compiler for this machine, so it is passed over in silence.
            if !given.is_empty() {
                let message =
                    format!("`{}` does not build for {}", cc.name(), target.tool_prefix());
                return Err(Error::tool(message, target.installation_help()));
            }
        }

        let clangs = ["clang".into()]
            .into_iter()
            .chain((14..=22).rev().map(|version| format!("clang-{version}")));
        let names: Vec<String> = match target.triple() {
            None => ["cc".into()].into_iter().chain(clangs).chain(["gcc".into()]).collect(),
            Some(_) if target.is_wasm() => clangs.collect(),
            Some(_) => {
                ["gcc", "clang"].map(|name| format!("{}-{name}", target.tool_prefix())).into()
            }
        };
        names.iter().find_map(|name| Self::named(name.as_ref(), &[], target)).ok_or_else(|| {
            let purpose = target.triple().map_or(String::new(), |triple| format!(" for {triple}"));
            Error::tool(format!("cannot find a C compiler{purpose}"), target.installation_help())
        })
    }

    /// A file's name as it is, or else a command such as `ccache gcc` as a shell would split it.
    pub fn split(command: &OsStr) -> Vec<OsString> {
        let words =
            command.to_str().filter(|_| !Path::new(command).is_file()).and_then(shlex::split);
        words.map_or_else(
            || vec![command.into()],
            |words| words.into_iter().map(Into::into).collect(),
        )
    }

    fn named(program: &OsStr, arguments: &[OsString], target: &Target) -> Option<Self> {
        let help = match target.triple() {
            Some(_) => target.installation_help(),
            None => "choose another with `--cc`".into(),
        };
        let mut cc =
            Self { program: which::which(program).ok()?, arguments: arguments.into(), help };
        if let Some(triple) = target.triple().filter(|_| cc.mentions("clang")) {
            cc.arguments.push(format!("--target={triple}").into());
            // Debian keeps WASI's C library among the system's, where clang does not look by itself.
            if target.is_wasm()
                && Path::new("/usr/lib/wasm32-wasi").is_dir()
                && !cc.mentions("--sysroot")
            {
                cc.arguments.push("--sysroot=/usr".into());
            }
        }
        Some(cc)
    }

    fn name(&self) -> String {
        printable(&self.program.file_name().unwrap_or_default().to_string_lossy())
    }

    fn mentions(&self, text: &str) -> bool {
        self.name().contains(text)
            || self.arguments.iter().any(|word| word.to_string_lossy().contains(text))
    }

    fn builds_for(&self, target: &Target) -> bool {
        target.triple().is_none() || {
            let answer =
                Command::new(&self.program).args(&self.arguments).arg("-dumpmachine").output();
            let machine = answer
                .map(|answer| String::from_utf8_lossy(&answer.stdout).into_owned())
                .unwrap_or_default();
            Target::new(Some(machine.trim())).is_ok_and(|own| own.resembles(target))
        }
    }

    /// Whether it is the system's gcc or clang with no flags, which can link the runtime that bfc carries.
    pub fn is_plain(&self) -> bool {
        let name = self.name();
        let family = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-');
        self.arguments.is_empty() && matches!(family, "cc" | "gcc" | "clang")
    }

    /// Whether it takes the linker flags of gcc and clang.
    pub fn is_gnu_like(&self) -> bool {
        !self.mentions("tcc")
    }

    /// The compiler's file and arguments. With the files' dates, they tell one compiler from another.
    pub fn identity(&self) -> impl Iterator<Item = PathBuf> {
        let word = |word: &OsString| which::which(word).unwrap_or_else(|_| word.into());
        [self.program.clone()].into_iter().chain(self.arguments.iter().map(word))
    }

    /// Runs the compiler to make the file `output` in `scratch`.
    pub fn make(
        &self,
        scratch: &Scratch,
        output: &str,
        arguments: Vec<OsString>,
    ) -> Result<PathBuf, Error> {
        let output = scratch.path().join(output);
        let mut command = Command::new(&self.program);
        command.args(&self.arguments).args(arguments).arg("-o").arg(&output);
        // Its own temporary files then go when ours do.
        command.env("TMPDIR", scratch.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let outcome = scratch::supervise(&mut command, |child| child.wait_with_output());
        let outcome =
            outcome.map_err(|cause| Error::io(format_args!("run `{}`", self.name()), cause))?;
        if outcome.status.success() && output.exists() {
            return Ok(output);
        }
        let how = if outcome.status.success() {
            "made no file".into()
        } else {
            format!("failed ({})", outcome.status)
        };
        let mut message = format!("the C compiler `{}` {how}", self.name());
        let said = String::from_utf8_lossy(&outcome.stderr);
        said.lines().take(QUOTED_LINES).for_each(|line| message.extend(["\n", &printable(line)]));
        Err(Error::tool(message, &self.help))
    }
}
