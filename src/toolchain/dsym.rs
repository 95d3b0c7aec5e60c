//! Debug information for macOS. Its linker leaves that in the objects, and `dsymutil` gathers it into a file
//! that debuggers look for beside the executable.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::Toolchain;
use super::scratch::Scratch;
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::options::{Backend, Emit};

const HELP: &str = "it comes with Xcode's command line tools, and with LLVM";

fn is_wanted(toolchain: &Toolchain, emit: Emit) -> bool {
    let options = toolchain.options;
    options.debug_info && !options.strip && options.emit == emit && toolchain.target.is_macos()
}

pub fn tool_for(toolchain: &Toolchain) -> Option<PathBuf> {
    let versions = (14..=22).rev().map(|version| format!("dsymutil-{version}"));
    let names = ["dsymutil".into(), "llvm-dsymutil".into()].into_iter().chain(versions);
    names.filter(|_| is_wanted(toolchain, Emit::Exe)).find_map(|name| which::which(name).ok())
}

pub fn warning(toolchain: &Toolchain) -> Option<Diagnostic> {
    let help = if is_wanted(toolchain, Emit::Exe) && tool_for(toolchain).is_none() {
        format!("install `dsymutil`; {HELP}")
    } else if is_wanted(toolchain, Emit::Obj) && toolchain.backend() == Backend::Llvm {
        "an object keeps it only with `--backend c`".into()
    } else {
        return None;
    };
    Some(
        Diagnostic::warning("no-debug-info", "for macOS, the debug information is lost").help(help),
    )
}

pub fn gather(tool: &Path, executable: &Path, scratch: &Scratch) -> Result<PathBuf, Error> {
    let mut command = Command::new(tool);
    command.arg("--flat").arg(executable);
    scratch.make("program.dwarf", command, "the tool", HELP)
}

/// Returns where debuggers look for what [`gather`] made.
pub fn place_beside(executable: &Path) -> PathBuf {
    let mut bundle = executable.to_owned();
    bundle.as_mut_os_string().push(".dSYM");
    bundle.join("Contents/Resources/DWARF").join(executable.file_name().unwrap_or_default())
}
