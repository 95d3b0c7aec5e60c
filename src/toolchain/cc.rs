//! Finds and runs the C compiler.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Command;

use super::scratch::{self, Scratch};
use crate::error::Error;
use crate::source::printable;
use crate::target::Target;
use crate::target::Triple;

/// How flags begin that instrument code, or change how it is called or linked.
const UNCONVENTIONAL_FLAGS: &[&str] = &[
    "-fsanitize",
    "--coverage",
    "-fprofile",
    "-finstrument",
    "-pg",
    "-mabi",
    "-ffixed",
    "-fcall",
    "-shared",
];
/// They take away what the baseline's code relies on.
const RUNTIME_SWITCHES: &[&str] = &["BF_CHECKED_LINE", "BF_STANDARD_C"];

#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    Gcc,
    Clang,
    /// Another compiler, such as tcc, takes few of their flags.
    Other,
}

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
                let name = printable(&program.to_string_lossy());
                let help =
                    format!("{origin} must name an executable file, or a command on the PATH");
                Error::tool(format!("cannot find the C compiler `{name}`"), help)
            })?;
            if cc.builds_for(target) {
                return Ok(cc);
            }
            // `CC` usually names the compiler for this machine, so it is passed over in silence.
            if !given.is_empty() {
                return Err(cc.refusal(target));
            }
        }

        let clangs = ["clang".into()]
            .into_iter()
            .chain((14..=22).rev().map(|version| format!("clang-{version}")));
        let names: Vec<String> = match target.triple() {
            None => ["cc".into()].into_iter().chain(clangs).chain(["gcc".into()]).collect(),
            Some(_) if target.is_wasm() || (target.is_macos() && cfg!(target_os = "macos")) => {
                clangs.collect()
            }
            Some(_) => {
                let tools = |prefix| [format!("{prefix}-gcc"), format!("{prefix}-clang")];
                target.tool_prefixes().into_iter().flat_map(tools).collect()
            }
        };
        let found = names.iter().find_map(|name| Self::named(name.as_ref(), &[], target));
        found.or_else(|| Self::named("zig".as_ref(), &["cc".into()], target)).ok_or_else(|| {
            let purpose = target.triple().map_or(String::new(), |triple| format!(" for {triple}"));
            Error::tool(format!("cannot find a C compiler{purpose}"), target.installation_help())
        })
    }

    /// A file's name as it is, or else a command such as `ccache gcc` as a shell would split it.
    pub fn split(command: &OsStr) -> Vec<OsString> {
        let line = command.to_str().filter(|_| !Path::new(command).is_file());
        // On Windows a backslash is part of a path.
        let escaped = line.filter(|_| cfg!(windows)).map(|line| line.replace('\\', "/"));
        let line = escaped.as_deref().or(line);
        let Some(words) = line.and_then(shlex::split) else { return vec![command.into()] };
        words.into_iter().map(Into::into).collect()
    }

    fn named(program: &OsStr, arguments: &[OsString], target: &Target) -> Option<Self> {
        let help = match target.triple() {
            Some(_) => target.installation_help(),
            None => "choose another with `--cc`".into(),
        };
        let mut cc =
            Self { program: which::which(program).ok()?, arguments: arguments.into(), help };
        if cc.is_zig() && target.is_named() && !cc.mentions("-target") {
            cc.arguments.push(format!("--target={}", target.machine().for_zig()).into());
        } else if cc.mentions("clang") {
            let flags = clang_flags(target, cc.mentions("--sysroot"));
            cc.arguments.extend(flags.into_iter().map(Into::into));
        }
        // Vectors are part of WebAssembly 2, but clang has to be asked for them.
        if target.is_wasm() && (cc.is_zig() || cc.mentions("clang")) && !cc.mentions("simd128") {
            cc.arguments.push("-msimd128".into());
        }
        Some(cc)
    }

    fn name(&self) -> String {
        scratch::name_of(&self.program)
    }

    fn mentions(&self, text: &str) -> bool {
        self.name().contains(text)
            || self.arguments.iter().any(|word| word.to_string_lossy().contains(text))
    }

    /// It may be run as `zig cc` or `python -m ziglang cc`.
    fn is_zig(&self) -> bool {
        let words = [&[self.program.clone().into()], &self.arguments[..]].concat();
        let is_zig = |word| scratch::name_of(Path::new(word)).contains("zig");
        words.windows(2).any(|pair| is_zig(&pair[0]) && pair[1] == "cc")
    }

    /// One that cannot say what it builds for, such as tcc, is taken to build for this machine.
    fn builds_for(&self, target: &Target) -> bool {
        !target.is_named()
            || self.machine().map_or(target.triple().is_none(), |own| own == *target.machine())
    }

    fn refusal(&self, target: &Target) -> Error {
        let machine = target.machine().tool_prefix();
        let message = format!("`{}` does not build for {machine}", self.name());
        Error::tool(message, target.installation_help())
    }

    /// Why a link has failed, if that is for want of `--target`.
    pub fn mismatch_with(&self, target: &Target) -> Option<Error> {
        let (own, wanted) = (self.machine()?, target.machine());
        let is_foreign = own.architecture != wanted.architecture || own.system != wanted.system;
        let (name, own) = (self.name(), own.tool_prefix());
        let message = format!("`{name}` builds for {own}, and not for {}", wanted.tool_prefix());
        is_foreign.then(|| Error::tool(message, format!("add `--target {own}`")))
    }

    /// Whether what it compiles can stand beside the baseline's code, which needs it to define `macros`.
    pub fn keeps_conventions(&self, macros: &[&str]) -> bool {
        let is_given = |flag: &&str| {
            self.arguments.iter().any(|word| word.as_encoded_bytes().starts_with(flag.as_bytes()))
        };
        if UNCONVENTIONAL_FLAGS.iter().any(is_given) {
            return false;
        }
        let defined = Scratch::folder().and_then(|scratch| self.macros(&scratch, &[]));
        let defined = defined.unwrap_or_default().replace('\n', " ");
        let is_defined = |name: &&str| defined.contains(&format!("#define {name} "));
        macros.iter().all(is_defined) && !RUNTIME_SWITCHES.iter().any(is_defined)
    }

    fn machine(&self) -> Option<Triple> {
        let answer = Command::new(&self.program).args(&self.arguments).arg("-dumpmachine").output();
        let mut machine = Triple::parse(String::from_utf8_lossy(&answer.ok()?.stdout).trim())?;
        // gcc answers for its defaults, whatever a wrapper or a flag has changed.
        if self.mentions("musl") {
            machine.environment = machine.environment.replace("gnu", "musl");
        }
        if self.mentions("-m32") && machine.architecture == "x86_64" {
            machine.architecture = "i686".into();
        }
        Some(machine)
    }

    /// A name such as `cc` says nothing, so links are followed, and failing that the compiler is asked.
    pub fn family(&self, scratch: &Scratch) -> Family {
        let file = std::fs::canonicalize(&self.program).unwrap_or_default();
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let is_named = |family: &str| name.split(['-', '.']).any(|word| word == family);
        if is_named("gcc") || is_named("clang") || self.is_zig() {
            return if is_named("gcc") { Family::Gcc } else { Family::Clang };
        }
        let macros = self.macros(scratch, &[]).unwrap_or_default();
        match ["__TINYC__", "__clang__", "__GNUC__"].map(|name| macros.contains(name)) {
            [false, true, _] => Family::Clang,
            [false, false, true] => Family::Gcc,
            _ => Family::Other,
        }
    }

    /// The macros that it defines by itself under these flags.
    pub fn macros(&self, scratch: &Scratch, flags: &[&str]) -> Result<String, Error> {
        let mut arguments: Vec<OsString> =
            ["-E", "-dM"].iter().chain(flags).map(Into::into).collect();
        arguments.push(scratch.write("empty.c", b"")?.into());
        std::fs::read_to_string(self.make(scratch, "macros", arguments)?)
            .map_err(|cause| Error::io("read what the C compiler made", cause))
    }

    /// Whether it is the system's compiler with no flags, which can link the runtime that bfc carries.
    pub fn is_plain(&self) -> bool {
        let name = self.name();
        let family = name
            .trim_end_matches(".exe")
            .trim_end_matches(|c: char| c.is_ascii_digit() || c == '-');
        self.arguments.is_empty() && matches!(family, "cc" | "gcc" | "clang")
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
        let mut command = Command::new(&self.program);
        command.args(&self.arguments).args(arguments);
        scratch.make(output, command, "the C compiler", &self.help)
    }
}

/// Returns the flags that make clang build for a target.
fn clang_flags(target: &Target, has_sysroot: bool) -> Vec<String> {
    /// Debian keeps WASI's C library among the system's, under the older of the target's two names.
    const DEBIAN_WASI: &str = "/usr/lib/wasm32-wasi";
    let Some(triple) = target.triple() else { return Vec::new() };
    let is_wasi = target.machine().tool_prefix() == "wasm32-wasi";
    if is_wasi && !has_sysroot && Path::new(DEBIAN_WASI).is_dir() {
        return vec!["--target=wasm32-wasi".into(), "--sysroot=/usr".into()];
    }
    vec![format!("--target={triple}")]
}
