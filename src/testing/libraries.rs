//! Compares the reference interpreter with libraries, each called twice on each of two threads under a sanitizer.

use std::path::Path;

use super::differential::{
    VISITS, assert_run_gave, compiled, executable_count, for_programs_that_end, has_sanitizers,
    run, sanitizing_compiler, varied,
};
use crate::options::{Emit, Options};

const HOST: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/library_host.c");

#[test]
fn libraries_keep_the_meaning() {
    if has_sanitizers() {
        compare_libraries(executable_count().div_ceil(4).min(200), 3);
        compare_libraries(executable_count().div_ceil(16).min(200), VISITS + 3);
    }
}

fn compare_libraries(count: u32, stream: u8) {
    for_programs_that_end(count, stream, |case, expected, variant| {
        let library = Some("program".into());
        let options = Options {
            library,
            precompute: false,
            is_profiled: false,
            time_limit: None,
            ..varied(case, variant)
        };
        // The sanitizers see into C, and only the allocations of an object.
        let (emit, file) =
            if variant % 3 == 0 { (Emit::Obj, "program.o") } else { (Emit::C, "program.c") };
        let folder = tempfile::tempdir().unwrap();
        for (emit, file) in [(emit, file), (Emit::Header, "program.h")] {
            let bytes = compiled(case, &Options { emit, ..options.clone() });
            std::fs::write(folder.path().join(file), bytes).unwrap();
        }
        let sanitizers = if variant % 3 == 1 { "thread" } else { "address,undefined" };
        let bytes = folder.path().join(file).metadata().unwrap().len();
        let mut cc = sanitizing_compiler(case, sanitizers, bytes as usize);
        cc.args(["-pthread", "-I."]);
        let built = cc.args([file, HOST, "-o", "host"]).current_dir(&folder).output().unwrap();
        assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
        let host = folder.path().join("host");
        let words = [Path::new("env"), Path::new("ASAN_OPTIONS=detect_leaks=1"), &host];
        assert_run_gave(&run(&words, &case.input), case, expected);
    });
}
