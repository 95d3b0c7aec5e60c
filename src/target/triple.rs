//! Target triples, which rustc, LLVM and GNU each spell in their own way.

/// A triple in GNU's words, without its vendor and versions. Code runs only where these are equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Triple {
    pub architecture: String,
    pub system: String,
    /// The C library and the calling convention.
    pub environment: String,
}

const SYSTEMS: &str = "linux windows wasi darwin freebsd netbsd openbsd dragonfly solaris illumos \
    haiku cygwin emscripten none";

impl Triple {
    pub fn parse(text: &str) -> Option<Self> {
        let is_name = |part: &&str| {
            !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric() || "_.".contains(c))
        };
        let parts: Vec<&str> = text.split('-').collect();
        if parts.len() < 2 || !parts.iter().all(is_name) {
            return None;
        }
        let mut words: Vec<&str> = parts[1..].iter().map(|part| system_name(part)).collect();
        let vendors = words.iter().position(|word| is_system(word));
        words.drain(..vendors.unwrap_or(words.len() - 1));
        let environment = match (words[0], words.get(1)) {
            (_, Some(named)) if named.starts_with("android") => "android",
            ("linux" | "windows", None) => "gnu",
            (_, named) => named.copied().unwrap_or_default(),
        };
        let architecture = architecture_name(parts[0]).into();
        Some(Self { architecture, system: words[0].into(), environment: environment.into() })
    }

    /// How the names of GNU's cross tools begin.
    pub fn tool_prefix(&self) -> String {
        let Self { architecture, system, environment } = self;
        match (system.as_str(), environment.as_str()) {
            ("windows", "gnu") => format!("{architecture}-w64-mingw32"),
            (_, "") => format!("{architecture}-{system}"),
            _ => format!("{architecture}-{system}-{environment}"),
        }
    }

    pub fn for_zig(&self) -> String {
        let architecture = self.architecture.replace("i686", "x86");
        let system = self.system.replace("darwin", "macos");
        format!("{architecture}-{system}-{}", self.environment).trim_end_matches('-').into()
    }
}

fn is_system(word: &str) -> bool {
    SYSTEMS.split(' ').any(|system| system == word)
}

fn system_name(part: &str) -> &str {
    match part {
        "mingw32" => "windows",
        "wasip1" => "wasi",
        _ if part.starts_with("macos") => "darwin",
        _ => {
            let unversioned = part.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
            if is_system(unversioned) { unversioned } else { part }
        }
    }
}

fn architecture_name(part: &str) -> &str {
    let is_arm = part.starts_with("armv") || part.starts_with("thumbv");
    match part {
        "amd64" => "x86_64",
        "i386" | "i486" | "i586" => "i686",
        "arm64" => "aarch64",
        "ppc" => "powerpc",
        "ppc64" => "powerpc64",
        "ppc64le" => "powerpc64le",
        _ if part.starts_with("riscv64") => "riscv64",
        _ if part.starts_with("riscv32") => "riscv32",
        _ if is_arm && part.ends_with("eb") => "armeb",
        _ if is_arm => "arm",
        _ => part,
    }
}

#[cfg(test)]
mod tests {
    use super::Triple;

    #[test]
    fn spellings_agree_just_when_they_name_one_machine() {
        let machines = [
            "x86_64-linux-gnu x86_64-unknown-linux-gnu x86_64-redhat-linux amd64-pc-linux-gnu",
            "x86_64-linux-musl x86_64-alpine-linux-musl",
            "x86_64-linux-gnux32",
            "x86_64-linux-android x86_64-unknown-linux-android21",
            "x86_64-freebsd x86_64-unknown-freebsd14.1",
            "x86_64-w64-mingw32 x86_64-pc-windows-gnu x86_64-w64-windows-gnu",
            "x86_64-windows-msvc x86_64-pc-windows-msvc",
            "aarch64-linux-gnu arm64-linux-gnu",
            "aarch64_be-linux-gnu",
            "aarch64-darwin arm64-apple-macosx14.0 aarch64-apple-darwin23",
            "arm-linux-gnueabihf armv7-unknown-linux-gnueabihf",
            "arm-linux-gnueabi",
            "mips-linux-gnu",
            "mipsel-linux-gnu",
            "powerpc64-linux-gnu ppc64-linux-gnu",
            "powerpc64le-linux-gnu",
            "riscv64-linux-gnu riscv64gc-unknown-linux-gnu",
            "wasm32-wasi wasm32-wasip1 wasm32-unknown-wasi",
        ];
        for spellings in machines {
            let prefix = spellings.split(' ').next().unwrap();
            for spelling in spellings.split(' ') {
                assert_eq!(Triple::parse(spelling).unwrap().tool_prefix(), prefix);
            }
        }
    }
}
