//! Lists the runtime's files for embedding, and compiles the runtime once for this machine so that
//! a build need only link it.

use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

pub fn embed() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=c_runtime");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let runtime = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?).join("c_runtime");
    let mut names: Vec<String> = Vec::new();
    for folder in fs::read_dir(&runtime)? {
        let folder = folder?;
        // Such as an editor's or a file manager's own files.
        let Ok(files) = fs::read_dir(folder.path()) else { continue };
        for file in files {
            names.push(format!("{}/{}", folder.file_name().display(), file?.file_name().display()));
        }
    }
    names.retain(|name| name.ends_with(".c") || name.ends_with(".h"));
    names.sort();

    let (mut list, mut whole) = (String::new(), String::new());
    for name in &names {
        // Not an absolute path, which would go stale if the checkout moved and its target folder stayed.
        let path = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/c_runtime/{name}")"#);
        let file = name.rsplit('/').next().unwrap_or_default();
        writeln!(list, "({file:?}, include_str!({path})),")?;
        if name.ends_with(".c") && !name.starts_with("library/") {
            writeln!(whole, "#include \"{name}\"")?;
        }
    }
    fs::write(out.join("runtime_files.rs"), format!("&[{list}]"))?;
    fs::write(out.join("runtime.c"), whole)?;
    // On WebAssembly bfc is only its core, which links nothing.
    if env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family.contains("wasm")) {
        return Ok(());
    }

    // The object ends up in users' programs, not in bfc, so the flags meant for bfc do not apply. The
    // compiler's own arguments, as in `CC="zig cc"`, and those for the target do.
    for (name, _) in env::vars_os().filter(|(name, _)| name.to_string_lossy().contains("CFLAGS")) {
        // SAFETY: a build script has one thread.
        unsafe { env::remove_var(name) };
    }
    let mut build = cc::Build::new();
    build.cargo_metadata(false).inherit_rustflags(false).debug(false).opt_level(2).pic(true);
    let status = build
        .try_get_compiler()?
        .to_command()
        .args(["-std=c11", "-ffunction-sections", "-fdata-sections", "-c", "runtime.c", "-I"])
        .arg(&runtime)
        .current_dir(&out)
        .status()?;
    if status.success() { Ok(()) } else { Err("the C runtime did not compile".into()) }
}
