//! `--library`, as a host uses it.

mod common;

use common::emulators::Emulator;
use common::{BACKENDS, Outcomes, Sandbox, example, probe, tool};

const CC: &str = "cc -std=c11 -O1 -Wall -Wextra -Werror -I .";

/// Each way to make `$name.o` from `$source` with `$flags`.
fn ways_to_build() -> Vec<String> {
    let build = "bfc build -q $source $flags --library $name";
    let mut ways = vec![format!("{build} --emit c -o $name.c; {CC} -c $name.c")];
    ways.extend(BACKENDS.iter().map(|it| format!("{build} --emit obj --backend {it} -o $name.o")));
    ways.push(format!("{build} --emit asm --backend c -o $name.s; cc -c $name.s"));
    if cfg!(feature = "llvm") {
        let join = format!("bfc runtime --library $name -o runtime.c; {CC} -r runtime.c");
        ways.push(format!("{build} --emit asm -o own.s; {join} own.s -o $name.o"));
        if let Some(clang) = tool(common::CLANGS, probe::COMPILER) {
            ways.push(format!(
                "{build} --emit llvm -o own.ll; {clang} -w -c own.ll; {join} own.o -o $name.o"
            ));
        }
    }
    ways
}

#[test]
fn three_libraries_in_one_host_meet_every_demand() {
    let sandbox = Sandbox::new();
    sandbox.write("host.c", include_str!("data/library_demands.c"));
    sandbox.write("echo.b", ",[.,]").write("hog.inuck", "+[>;+>+:;+]").write("spin.hdbf", "+[]");
    let has_sanitizer =
        tool(&["cc"], "echo 'int main(){}' | $TOOL -fsanitize=leak -x c -").is_some();
    let leaks = if has_sanitizer { "-fsanitize=leak" } else { "" };
    for way in common::sample(ways_to_build(), 3) {
        let script = format!(
            "flags='--eof zero --max-output 1M'
            for source in echo.b hog.inuck spin.hdbf; do
                name=${{source%.*}}; {way}; bfc build -q $source --library $name --emit header
            done
            {CC} {leaks} host.c echo.o hog.o spin.o; ./a.out"
        );
        assert_eq!(sandbox.shell(&script).exits_with(0), (String::new(), String::new()), "{way}");
    }
}

/// A variable that is not marked as a part's state would be shared by threads, and would outlive a call.
#[test]
#[cfg(target_os = "linux")]
fn the_runtime_has_no_shared_variable_and_leaves_the_process_alone() {
    let sandbox = Sandbox::new();
    let script = format!(
        "bfc runtime --library own -o runtime.c; {CC} -O0 -fno-pie -c runtime.c; nm -f sysv runtime.o"
    );
    let harmless = "own_bf_main _GLOBAL_OFFSET_TABLE_ __cpu_model __stack_chk_fail _setjmp longjmp calloc realloc free \
                    mmap munmap madvise syscall malloc bsearch clock qsort snprintf llabs";
    let symbols = sandbox.shell(&script).succeeds();
    assert!(symbols.contains("own_bf_registers"));
    for line in symbols.lines().filter(|line| line.contains('|')) {
        let fields = Vec::from_iter(line.split('|').map(str::trim));
        let (name, class, section) = (fields[0], fields[2], fields[6]);
        assert!(section != ".data" && section != ".bss", "{name} is shared");
        let is_harmless = name.contains("mem")
            || name.contains("str")
            || harmless.split(' ').any(|it| it == name);
        assert!(class != "U" || is_harmless, "{name} is called");
        assert!(
            class == "U" || class.to_lowercase() == class || name.starts_with("own"),
            "{name} is public"
        );
    }
}

#[test]
fn an_error_has_its_place_after_the_output() {
    let sandbox = Sandbox::new();
    sandbox.write("host.c", include_str!("data/library_host.c")).write("program.b", ",.\n[><<]");
    let build = "bfc build program.b --tape 9 --library program --emit";
    let script = format!("{build} header; {build} obj; {CC} -pthread host.c program.o; ./a.out");
    let (output, errors) = sandbox.shell(&script).write_stdin("x").exits_with(1);
    assert!(
        output == "x" && errors.starts_with("program.b:2:4: error: this step leaves"),
        "{errors}"
    );
}

#[test]
fn a_library_may_have_the_name_of_a_part_of_the_runtime() {
    let sandbox = Sandbox::new();
    for name in ["refill", "cell", "line", "tile", "index_of", "p"] {
        let build =
            format!("bfc build --dialect hdbf -e ',[>,[^>V,]]' --library {name} --emit c -o a.c");
        let symbols = sandbox.shell(&format!("{build}; {CC} -O0 -c a.c; nm a.o")).succeeds();
        assert!(
            symbols.contains(&format!(" T {name}\n")) || symbols.contains(&format!(" T _{name}\n"))
        );
    }
}

#[test]
fn a_host_may_be_in_cpp_or_a_shared_object_or_on_another_platform() {
    let sandbox = Sandbox::new();
    let host =
        "#include \"echo.h\"\nint main() { struct bfc_host host = {0}; return echo(&host); }\n";
    sandbox.write("echo.b", ",[>,]<[.<]").write("host.cpp", host).write("host.c", host);
    sandbox.bfc("build echo.b --library echo --emit header").succeeds();
    for backend in BACKENDS {
        let build = format!("bfc build echo.b --library echo --emit obj --backend {backend}");
        sandbox.shell(&format!("{build}; cc -shared echo.o -o libecho.so")).succeeds();
        if let Some(cxx) = tool(&["g++"], "$TOOL --version") {
            sandbox
                .shell(&format!("{cxx} -Wall -Werror -pedantic host.cpp echo.o; ./a.out"))
                .succeeds();
        }
        for emulator in
            [Emulator::Aarch64, Emulator::Windows].into_iter().filter(|it| it.is_ready())
        {
            let (target, suffix) = (emulator.target(), emulator.suffix());
            let link = format!("{target}-gcc -static host.c echo.o -o program{suffix}");
            sandbox.shell(&format!("{build} --target {target}; {link}")).succeeds();
            sandbox.emulate(emulator, "").succeeds();
        }
    }
}

#[test]
fn the_host_in_the_manual_works() {
    let page = include_str!("../docs/emitted-code.md");
    let block = |opening: &str| page.split_once(opening).unwrap().1.split_once("```").unwrap().0;
    let sandbox = Sandbox::new();
    sandbox.write("host.c", block("```c\n/* host.c */\n"));
    let commands = block("```text\n$ ").replace("examples/", example("").to_str().unwrap());
    let (commands, printed) = commands.split_once("./host\n").unwrap();
    assert_eq!(sandbox.shell(&(commands.replace("\n$ ", "\n") + "./host")).succeeds(), printed);
}

#[test]
fn what_a_library_cannot_be_is_refused() {
    for (flags, message) in [
        ("--library a", "not an executable"),
        ("--emit header", "--library NAME"),
        ("--library a-b --emit c", "cannot be called `a-b`"),
        ("--library main --emit c", "cannot be called"),
        ("--library bf_put --emit c", "cannot be called"),
        ("--library a --emit c --time-limit 1", "should_stop"),
        ("--library a --emit c --trace", "standard stream"),
    ] {
        Sandbox::new().bfc(&format!("build --dialect b -e + {flags}")).fails(2, &[message]);
    }
    Sandbox::new().bfc("runtime --library 1st").fails(2, &["cannot be called"]);
}
