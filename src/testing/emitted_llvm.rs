//! Compares the reference interpreter with emitted LLVM IR, which has structures where an executable has offsets.

use std::path::Path;
use std::process::Command;

use super::differential::{
    RARE, VISITS, assert_executable_gives, compiled, executable_count, for_programs_that_end,
    varied,
};
use crate::backend::{llvm, runtime};
use crate::options::{Emit, Options};

fn shell(folder: &Path, script: &str) {
    let done = Command::new("sh").args(["-ec", script]).current_dir(folder).output().unwrap();
    assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
}

#[test]
fn emitted_llvm_keeps_the_meaning() {
    let llc = format!("llc-{}", llvm::version());
    if which::which(&llc).is_err() {
        assert!(std::env::var_os("BFC_REQUIRE_TOOLS").is_none(), "there is no {llc}");
        return eprintln!("skipped: there is no {llc}");
    }
    let shared = tempfile::tempdir().unwrap();
    std::fs::write(shared.path().join("runtime.c"), runtime::whole(None)).unwrap();
    shell(shared.path(), "cc -c runtime.c");
    let build = format!(
        "{llc} -O0 -relocation-model=pic program.ll; cc program.s '{}/runtime.o'",
        shared.path().display()
    );
    for stream in [3, RARE, VISITS] {
        let count = executable_count().div_ceil(8).min(200);
        for_programs_that_end(count, stream, |case, expected, variant| {
            let options = varied(case, variant);
            let options =
                Options { emit: Emit::Llvm, precompute: false, debug_info: false, ..options };
            let folder = tempfile::tempdir().unwrap();
            std::fs::write(folder.path().join("program.ll"), compiled(case, &options)).unwrap();
            shell(folder.path(), &build);
            assert_executable_gives(&folder.path().join("a.out"), case, expected);
        });
    }
}
