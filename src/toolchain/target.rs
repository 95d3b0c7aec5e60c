//! What bfc needs to know about the machine that it builds for.

use crate::error::Error;

const HOST: &str = env!("BFC_HOST");

pub struct Target {
    /// `None` for the machine that bfc runs on.
    cross: Option<String>,
}

impl Target {
    pub fn new(triple: Option<&str>) -> Result<Self, Error> {
        let is_name = |part: &str| {
            !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric() || "_.".contains(c))
        };
        match triple {
            Some(triple) if !triple.contains('-') || !triple.split('-').all(is_name) => {
                let help = "give one such as `aarch64-linux-gnu` or `wasm32-wasi`";
                Err(Error::options(format!("{triple:?} is not a target triple"), help))
            }
            _ => {
                let cross = triple.filter(|triple| without_vendor(triple) != without_vendor(HOST));
                Ok(Self { cross: cross.map(String::from) })
            }
        }
    }

    pub fn triple(&self) -> Option<&str> {
        self.cross.as_deref()
    }

    fn name(&self) -> &str {
        self.triple().unwrap_or(HOST)
    }

    /// The triple as it begins the names of GNU cross tools.
    pub fn tool_prefix(&self) -> String {
        match self.is_windows() {
            true => format!("{}-w64-mingw32", self.architecture()),
            false => without_vendor(self.name()),
        }
    }

    /// Whether code for one runs on the other, as far as their names tell.
    pub fn resembles(&self, other: &Target) -> bool {
        let family = |target: &Target| target.architecture().chars().take(3).collect::<String>();
        family(self) == family(other) && self.executable_suffix() == other.executable_suffix()
    }

    fn architecture(&self) -> &str {
        self.name().split('-').next().unwrap_or_default()
    }

    pub fn is_wasm(&self) -> bool {
        self.name().starts_with("wasm")
    }

    fn is_windows(&self) -> bool {
        self.name().contains("windows") || self.name().contains("mingw")
    }

    pub fn has_guard_pages(&self) -> bool {
        !self.is_wasm() && !self.is_windows()
    }

    pub fn has_vectors(&self) -> bool {
        matches!(self.architecture(), "x86_64" | "aarch64" | "arm64")
    }

    pub fn executable_suffix(&self) -> &'static str {
        match self {
            _ if self.is_wasm() => ".wasm",
            _ if self.is_windows() => ".exe",
            _ => "",
        }
    }

    pub fn flag_to_drop_unused(&self) -> &'static str {
        if self.name().contains("apple") { "-Wl,-dead_strip" } else { "-Wl,--gc-sections" }
    }

    /// What to install in order to build for it.
    pub fn installation_help(&self) -> String {
        let packages = match self {
            _ if self.cross.is_none() => "gcc".into(),
            _ if self.is_wasm() => "clang lld wasi-libc libclang-rt-dev-wasm32".into(),
            _ if self.is_windows() => {
                format!("gcc-mingw-w64-{}", self.architecture().replace('_', "-"))
            }
            _ => format!("gcc-{}", self.tool_prefix().replace('_', "-")),
        };
        format!("on Debian, `apt install {packages}`; or name a compiler with `--cc`")
    }
}

fn without_vendor(triple: &str) -> String {
    triple.replacen("-unknown-", "-", 1).replacen("-pc-", "-", 1)
}
