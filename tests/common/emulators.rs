//! The other platforms that have a baseline generator, and how their executables are run here.

use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Mutex;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Emulator {
    Aarch64,
    Riscv64,
    Windows,
    Wasm,
}

impl Emulator {
    pub const ALL: [Self; 4] = [Self::Aarch64, Self::Riscv64, Self::Windows, Self::Wasm];

    pub fn target(self) -> &'static str {
        match self {
            Self::Aarch64 => "aarch64-linux-gnu",
            Self::Riscv64 => "riscv64-linux-gnu",
            Self::Windows => "x86_64-w64-mingw32",
            Self::Wasm => "wasm32-wasi",
        }
    }

    pub fn suffix(self) -> &'static str {
        match self {
            Self::Aarch64 | Self::Riscv64 => "",
            Self::Windows => ".exe",
            Self::Wasm => ".wasm",
        }
    }

    /// What goes before an executable's name.
    pub fn words(self) -> Vec<String> {
        let libraries = format!("/usr/{}", self.target());
        let host = format!("{ROOT}/tests/data/wasi.mjs");
        let words = match self {
            Self::Aarch64 => vec!["qemu-aarch64", "-L", &libraries],
            Self::Riscv64 => vec!["qemu-riscv64", "-L", &libraries],
            Self::Windows => return wine("wine"),
            Self::Wasm => {
                vec!["node", "--no-warnings", "--experimental-wasi-unstable-preview1", &host]
            }
        };
        words.into_iter().map(String::from).collect()
    }

    /// Whether it and a compiler for it are installed. `.ci/run` installs them all, and there this fails if not.
    pub fn is_ready(self) -> bool {
        let has_compiler = match self {
            Self::Wasm => {
                Path::new("/usr/lib/wasm32-wasi").is_dir() && which::which("wasm-ld-19").is_ok()
            }
            _ => which::which(format!("{}-gcc", self.target())).is_ok(),
        };
        let runner = if self == Self::Windows { "wine".into() } else { self.words().remove(0) };
        if !has_compiler || which::which(runner).is_err() {
            assert!(std::env::var_os("BFC_REQUIRE_TOOLS").is_none(), "no tools for {self:?}");
            eprintln!("skipped: no tools for {self:?}");
            return false;
        }
        if self == Self::Windows {
            start_wine();
        }
        true
    }
}

/// It finds its server by these folders, so they must not be each test's own.
/// Its errors in mapping memory are shown, since they look like a program that fails in silence.
fn wine(tool: &str) -> Vec<String> {
    let prefix = format!("WINEPREFIX={ROOT}/target/wine");
    ["env", &prefix, "TMPDIR=/tmp", "WINEDEBUG=-all,err+virtual", tool].map(String::from).into()
}

/// Otherwise the first program would start its services, which would hold that program's pipes open.
/// Each test does this, because the server leaves when it has been idle for five minutes.
fn start_wine() {
    static STARTING: Mutex<()> = Mutex::new(());
    let _alone = STARTING.lock();
    std::fs::create_dir_all(format!("{ROOT}/target/wine")).expect("a writable folder");
    for (tool, argument) in [("wineserver", "-p300"), ("wine", "wineboot")] {
        let mut command = Command::new("env");
        command.args(&wine(tool)[1..]).arg(argument);
        _ = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).status();
    }
}
