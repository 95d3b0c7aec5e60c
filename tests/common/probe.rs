//! Trivial jobs that show whether an optional tool works. One may be installed without its libraries.

use super::Sandbox;

pub const COMPILER: &str = "$TOOL trivial.c";
pub const SANITIZERS: &str =
    "$TOOL -fsanitize=address,undefined trivial.c; ASAN_OPTIONS=detect_leaks=0 ./a.out";
pub const WRAPPER: &str = "CCACHE_DIR=cache $TOOL gcc trivial.c";
pub const SHELL: &str = "$TOOL -c :";
pub const DEBUGGER: &str =
    "cc trivial.c; $TOOL -nx -batch -ex run ./a.out | grep 'exited normally'";
pub const IR_COMPILER: &str = "echo 'define void @f() { ret void }' | $TOOL";
pub const EMULATOR: &str = "cc trivial.c; $TOOL a.out";
pub const OWN_MOUNTS: &str = "$TOOL -rm mount --bind /dev/null trivial.c";

pub fn passes(tool: &str, probe: &str) -> bool {
    let sandbox = Sandbox::new();
    sandbox.write("trivial.c", "#include <stdio.h>\nint main(void) { return puts(\"\") < 0; }\n");
    sandbox.shell(probe).env("TOOL", tool).output().unwrap().status.success()
}
