//! Writes a stub for each function of LLVM's C interface, for `src/delayed_llvm.rs`.

use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use object::{Object, ObjectSymbol, SymbolKind};

/// Does nothing where no stubs are known, and LLVM is then linked as any library is.
pub fn write_stubs() -> Result<(), Box<dyn Error>> {
    let jump = match env::var("CARGO_CFG_TARGET_ARCH")?.as_str() {
        _ if env::var("CARGO_CFG_TARGET_OS")? != "linux" => return Ok(()),
        "x86_64" => "jmp qword ptr [rip + SLOT]",
        "aarch64" => "adrp x16, SLOT\nldr x16, [x16, :lo12:SLOT]\nbr x16",
        _ => return Ok(()),
    };
    let Some(library) = shared_library() else { return Ok(()) };
    let bytes = fs::read(&library)?;
    let mut names = Vec::new();
    for symbol in object::File::parse(&*bytes)?.dynamic_symbols() {
        let is_function = symbol.kind() == SymbolKind::Text && !symbol.is_undefined();
        if is_function && symbol.name()?.starts_with("LLVM") {
            names.push(symbol.name()?);
        }
    }

    let mut stubs = String::from(".text\n.balign 16\n");
    for (i, name) in names.iter().enumerate() {
        writeln!(stubs, ".globl {name}\n.hidden {name}\n.type {name}, %function\n{name}:")?;
        writeln!(stubs, "{}", jump.replace("SLOT", &format!("{{addresses}} + {}", 8 * i)))?;
    }
    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("llvm_stubs.s"), stubs)?;
    fs::write(out.join("llvm_names"), names.join("\0") + "\0")?;
    println!("cargo::rustc-env=BFC_LLVM_FUNCTIONS={}", names.len());
    println!("cargo::rustc-env=BFC_LLVM_LIBRARY={}", library.display());
    println!("cargo::rustc-cfg=delays_llvm");
    Ok(())
}

/// The one shared library of the LLVM that `llvm-sys` has chosen, if it has one.
fn shared_library() -> Option<PathBuf> {
    let is_config = |name: &str| name.starts_with("DEP_LLVM_") && name.ends_with("_CONFIG_PATH");
    let (_, config) = env::vars_os().find(|(name, _)| is_config(&name.to_string_lossy()))?;
    let answer = Command::new(config).args(["--link-shared", "--libfiles"]).output().ok()?;
    fs::canonicalize(String::from_utf8(answer.stdout).ok()?.trim()).ok()
}
