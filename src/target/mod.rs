//! What bfc needs to know about the machine that it builds for.

mod triple;

pub use triple::Triple;

use crate::error::Error;

const HOST: &str = env!("BFC_HOST");

/// The targets for which Debian 12 has a `gcc-` package.
const PACKAGED: &str = "aarch64-linux-gnu alpha-linux-gnu arc-linux-gnu arm-linux-gnueabi \
    arm-linux-gnueabihf hppa-linux-gnu i686-linux-gnu m68k-linux-gnu mips-linux-gnu \
    mips64-linux-gnuabi64 mips64el-linux-gnuabi64 mipsel-linux-gnu powerpc-linux-gnu \
    powerpc64-linux-gnu powerpc64le-linux-gnu riscv64-linux-gnu s390x-linux-gnu sh4-linux-gnu \
    sparc64-linux-gnu x86_64-linux-gnu";

pub struct Target {
    /// The triple as it was given, or `None` for the machine that bfc runs on.
    cross: Option<String>,
    machine: Triple,
    /// Whether it was given, even if it is this machine.
    is_named: bool,
}

impl Target {
    pub fn new(triple: Option<&str>) -> Result<Self, Error> {
        let name = triple.unwrap_or(HOST);
        let Some(machine) = Triple::parse(name) else {
            let help = "give one such as `aarch64-linux-gnu` or `wasm32-wasi`";
            return Err(Error::options(format!("{name:?} is not a target triple"), help));
        };
        let is_host = Triple::parse(HOST).as_ref() == Some(&machine);
        // Only rustc names RISC-V's extensions in the triple.
        let cross = (!is_host).then(|| name.replacen("riscv64gc-", "riscv64-", 1));
        Ok(Self { cross, machine, is_named: triple.is_some() })
    }

    pub fn is_named(&self) -> bool {
        self.is_named
    }

    pub fn triple(&self) -> Option<&str> {
        self.cross.as_deref()
    }

    pub fn machine(&self) -> &Triple {
        &self.machine
    }

    /// The names that a cross compiler's may begin with.
    pub fn tool_prefixes(&self) -> Vec<String> {
        let given = self.triple().unwrap_or(HOST);
        let without_vendor = given.replacen("-unknown-", "-", 1).replacen("-pc-", "-", 1);
        vec![without_vendor, self.machine.tool_prefix(), given.into()]
    }

    pub fn is_wasm(&self) -> bool {
        self.machine.architecture.starts_with("wasm")
    }

    pub fn is_windows(&self) -> bool {
        self.machine.system == "windows"
    }

    pub fn is_macos(&self) -> bool {
        self.machine.system == "darwin"
    }

    /// This must agree with `BF_PAGES` in the runtime.
    pub fn has_guard_pages(&self) -> bool {
        !self.is_wasm() && (!self.is_windows() || self.machine.architecture.ends_with("64"))
    }

    pub fn has_vectors(&self) -> bool {
        matches!(self.machine.architecture.as_str(), "x86_64" | "aarch64" | "wasm32")
    }

    pub fn executable_suffix(&self) -> &'static str {
        match self {
            _ if self.is_wasm() => ".wasm",
            _ if self.is_windows() => ".exe",
            _ => "",
        }
    }

    /// Only gcc and clang take these.
    pub fn linker_flags(&self) -> &'static [&'static str] {
        match self {
            // The default stack is 64 KiB, and overflows into the program's data.
            _ if self.is_wasm() => &["-Wl,--gc-sections,--stack-first,-z,stack-size=8388608"],
            _ if self.is_macos() => &["-Wl,-dead_strip"],
            _ => &["-Wl,--gc-sections"],
        }
    }

    /// What to install in order to build for it.
    pub fn installation_help(&self) -> String {
        let prefix = self.machine.tool_prefix();
        let is_packaged = PACKAGED.split(' ').any(|name| name == prefix);
        let packages = match prefix.as_str() {
            _ if self.cross.is_none() && self.is_windows() => {
                return "install MinGW-w64's gcc or `zig`, or name a compiler with `--cc`".into();
            }
            _ if self.cross.is_none() && self.is_macos() => {
                return "run `xcode-select --install`, or name a compiler with `--cc`".into();
            }
            _ if self.cross.is_none() => "gcc libc6-dev".into(),
            "wasm32-wasi" => "clang lld wasi-libc libclang-rt-dev-wasm32".into(),
            "x86_64-w64-mingw32" => "gcc-mingw-w64-x86-64".into(),
            "i686-w64-mingw32" => "gcc-mingw-w64-i686".into(),
            "x86_64-linux-musl" if HOST.starts_with("x86_64") => "musl-dev".into(),
            _ if is_packaged => format!("gcc-{}", prefix.replace('_', "-")),
            _ if self.is_macos() => {
                return format!("install `zig`, or name a compiler for {prefix} with `--cc`");
            }
            _ => {
                return format!(
                    "install `{prefix}-gcc`, or name a compiler for {prefix} with `--cc`"
                );
            }
        };
        format!("on Debian, `apt install {packages}`; or name a compiler with `--cc`")
    }
}
