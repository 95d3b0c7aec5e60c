//! `bfc build`: its inputs, its outputs and the C compiler.

mod common;

use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt};
use std::time::Duration;

use common::{BACKENDS, BFC, Outcomes, Sandbox, example, probe, sample, sized, tool};

const CAT: &str = ",[.,]";

fn script(sandbox: &Sandbox, name: &str, body: &str) {
    sandbox.write(name, format!("#!/bin/sh\n{body}\n"));
    std::fs::set_permissions(sandbox.path(name), PermissionsExt::from_mode(0o755)).unwrap();
}

#[test]
fn the_output_is_named_after_the_source_in_the_current_folder() {
    let sandbox = Sandbox::new();
    for emit in ["exe", "c", "asm", "obj", "ir"] {
        sandbox.bfc(&format!("build --emit {emit}")).arg(example("cat.inuck")).succeeds();
    }
    sandbox.bfc("build --dialect hdbf -e +").succeeds();
    sandbox.bfc("build --dialect hdbf - --emit c").write_stdin("+").succeeds();
    assert_eq!(sandbox.list("."), ["a.c", "a.out", "cat", "cat.c", "cat.ir", "cat.o", "cat.s"]);
    assert_eq!(sandbox.list("../tmp"), [""; 0]);
}

#[test]
fn code_may_start_with_a_dash_and_text_may_go_to_standard_output() {
    assert_eq!(
        Sandbox::new().bfc("build --dialect brainfuck -e -. --emit ir -o -").succeeds(),
        "print \"\\xff\"\n"
    );
}

#[test]
fn the_dialect_flag_beats_the_extension() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.build("b", "+.", "--dialect geofuck").run("").succeeds(), "1");
}

#[test]
fn bad_usage_exits_with_2() {
    let sandbox = Sandbox::new();
    sandbox.write("program.txt", "+").write("program.fog", "5");
    sandbox
        .bfc("build program.txt")
        .fails(2, &["--dialect", "inuck", "hdbf", "geofuck", "brainfog", "brainfuck"]);
    sandbox.bfc("build program.fog --cell-bits 8").fails(2, &["brainfog"]);
    sandbox.bfc("build program.fog --eof zero").fails(2, &["brainfog"]);
    for words in [
        "",
        "build",
        "build program.fog -e 5",
        "build program.fog -O4",
        "build program.fog --max-memory lots",
        "build program.fog --target ../x",
    ] {
        sandbox.bfc(words).exits_with(2);
    }
}

#[test]
fn an_input_that_is_missing_or_a_folder_is_named() {
    let sandbox = Sandbox::new();
    sandbox.bfc("build missing.b").fails(1, &["`missing.b` does not exist"]);
    sandbox.bfc("build").arg("+.".repeat(200)).fails(2, &["does not exist", "`-e`"]);
    std::os::unix::fs::symlink("loop.b", sandbox.path("loop.b")).unwrap();
    sandbox.bfc("build loop.b").fails(1, &["cannot read `loop.b`"]);
    sandbox.bfc("build ../tmp").fails(1, &["`../tmp` is a folder"]);
    sandbox
        .bfc("build --dialect hdbf -e + --profile-input missing")
        .fails(1, &["cannot read `missing`"]);
}

#[test]
fn no_precompute_keeps_the_work_in_the_executable() {
    let sandbox = Sandbox::new();
    let ir = |flags: &str| {
        sandbox
            .bfc(&format!("build --dialect brainfuck -e +++[.-] --emit ir -o - {flags}"))
            .succeeds()
    };
    assert_eq!(ir(""), "print \"\\x03\\x02\\x01\"\n");
    assert!(ir("--no-precompute").contains("while"));
}

#[test]
fn profile_input_weighs_branches_and_is_not_taken_for_the_input() {
    let sandbox = Sandbox::new();
    sandbox.write("typical", "x\0".repeat(100)).write("program.b", ",[>,[.[-]]<,]");
    let c = |flags: &str| sandbox.bfc(&format!("build program.b --emit c -o - {flags}")).succeeds();
    assert!(c("--profile-input typical").contains(" != 0, 2)"));
    // Made-up input has no zeros.
    assert!(c("").contains(" != 0, 98)"));
    assert_eq!(sandbox.build("b", CAT, "--profile-input typical").run("other").succeeds(), "other");
}

#[test]
fn a_failed_build_leaves_the_earlier_output() {
    let sandbox = Sandbox::new();
    sandbox.write("program", "earlier").write("program.b", "[").write("good.b", CAT);
    sandbox.bfc("build program.b").fails(1, &["program.b:1:1"]);
    script(&sandbox, "failing", "echo it broke >&2; exit 3");
    script(&sandbox, "idle", "true");
    for backend in BACKENDS {
        let build = |cc: &str| {
            sandbox.bfc(&format!("build good.b -o program --backend {backend} --cc {cc}"))
        };
        build("./failing").fails(1, &["`failing` failed", "it broke"]);
        build("./idle").fails(1, &["made no file"]);
        build("./absent").fails(1, &["cannot find the C compiler `./absent`"]);
    }
    assert_eq!(sandbox.read("program"), b"earlier");
    assert_eq!(sandbox.list("."), ["failing", "good.b", "idle", "program", "program.b"]);
    assert_eq!(sandbox.list("../tmp"), [""; 0]);
}

#[test]
fn the_c_compiler_comes_from_the_flag_then_the_environment_then_the_path() {
    let sandbox = Sandbox::new();
    sandbox.write("program.b", CAT);
    script(&sandbox, "my cc", "touch used; exec cc \"$@\"");
    sandbox.bfc("build program.b --cc").arg("./my cc").env("CC", "absent").succeeds();
    assert!(sandbox.path("used").exists());
    sandbox.bfc("build program.b").env("CC", "absent").fails(1, &["`absent`", "`CC`"]);
    sandbox
        .bfc("build program.b")
        .env("PATH", "")
        .fails(1, &["cannot find a C compiler", "apt install gcc"]);
    sandbox.bfc("build program.b --emit c").env("PATH", "").succeeds();
}

#[test]
fn cc_may_be_a_command_with_arguments() {
    let sandbox = Sandbox::new();
    sandbox.write("program.b", CAT);
    let wrapper = tool(&["ccache"], probe::WRAPPER).unwrap_or("env".into());
    for backend in BACKENDS {
        sandbox
            .bfc(&format!("build program.b --backend {backend}"))
            .env("CC", format!("{wrapper} gcc"))
            .env("CCACHE_DIR", sandbox.path("../cache"))
            .succeeds();
        assert_eq!(sandbox.run("ok").succeeds(), "ok");
    }
}

#[test]
fn the_source_is_never_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.write("program", CAT).write("program.c", CAT);
    std::os::unix::fs::symlink("program", sandbox.path("link")).unwrap();
    for words in [
        "program",
        "program -o ../work/program",
        "program -o link",
        "link -o program",
        "program.c --emit c",
    ] {
        sandbox
            .bfc(&format!("build --dialect brainfuck {words}"))
            .fails(1, &["would overwrite the source"]);
    }
    assert_eq!(sandbox.read("program"), CAT.as_bytes());
}

#[test]
fn the_output_is_replaced_whole_and_a_device_stays_a_device() {
    let sandbox = Sandbox::new();
    sandbox.write("program", "earlier");
    std::fs::hard_link(sandbox.path("program"), sandbox.path("same file")).unwrap();
    sandbox.build("b", CAT, "");
    assert_eq!(sandbox.read("same file"), b"earlier");
    assert_eq!(sandbox.path("program").metadata().unwrap().mode() & 0o100, 0o100);

    sandbox.shell("mkfifo pipe; cat pipe > piped & bfc build program.b --emit c -o pipe; wait; grep -q 'int main' piped").succeeds();
    assert!(sandbox.path("pipe").metadata().unwrap().file_type().is_fifo());
    let mut appended = sandbox.shell(
        "echo first > log; bfc build program.b --emit ir -o /dev/stdout >> log; head -2 log",
    );
    assert_eq!(appended.succeeds(), "first\nread v1\n");
    sandbox.bfc("build program.b -o /dev/null").succeeds();
    assert!(std::fs::metadata("/dev/null").unwrap().file_type().is_char_device());
}

#[test]
fn an_unwritable_output_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.write("program.b", CAT);
    sandbox.bfc("build program.b -o missing/program").fails(1, &["cannot write `missing/program`"]);
    sandbox.bfc("build program.b -o ../tmp").fails(1, &["is a folder"]);
    sandbox.bfc("build program.b -o /dev/full").fails(1, &["cannot write `/dev/full`"]);
    sandbox.shell("bfc runtime > /dev/full").fails(1, &["cannot write"]);
    assert_eq!(
        sandbox.shell("bfc runtime | head -c 2").exits_with(0),
        ("/*".into(), String::new())
    );
}

#[test]
fn an_interrupt_leaves_no_files() {
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let sandbox = Sandbox::new();
        sandbox.write("program.b", CAT);
        script(&sandbox, "slow", "touch \"$TMPDIR/its own\" ../cache/started; exec sleep 100");
        let mut command = sandbox.process(BFC);
        // SAFETY: `signal` may be called between fork and exec. A test run in the background ignores SIGINT.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(&mut command, || {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                Ok(())
            })
        };
        let mut bfc = command.args(["build", "program.b", "--cc", "./slow"]).spawn().unwrap();
        while sandbox.list("../cache").is_empty() {
            assert!(bfc.try_wait().unwrap().is_none());
            std::thread::sleep(Duration::from_millis(10));
        }
        // SAFETY: the child has not been waited for, so its number is still its own.
        unsafe { libc::kill(bfc.id() as libc::pid_t, signal) };
        assert!(!bfc.wait().unwrap().success());
        assert_eq!(sandbox.list("../tmp"), [""; 0]);
        assert_eq!(sandbox.list("."), ["program.b", "slow"]);
    }
}

#[test]
fn parallel_builds_do_not_collide() {
    let sandbox = Sandbox::new();
    let script = "for n in 1 2 3 4 5 6; do bfc text --dialect hdbf $n -o $n.hdbf; bfc build $n.hdbf & bfc build $n.hdbf -o shared & done
                  wait; for n in 1 2 3 4 5 6; do ./$n; done; ./shared | grep -q '^[1-6]$'";
    assert_eq!(sandbox.shell(script).exits_with(0), ("123456".into(), String::new()));
}

#[test]
fn the_same_input_gives_the_same_bytes() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "program.inuck",
        std::fs::read(example("distinct.inuck")).unwrap().repeat(sized(3, 40)),
    );
    for backend in sample(BACKENDS, 2) {
        for flags in [
            &format!("--emit {backend}"),
            "--emit exe",
            "--emit exe -g",
            "--emit asm",
            "--emit obj",
        ] {
            let [first, second] = [(); 2].map(|()| {
                sandbox
                    .bfc(&format!("build program.inuck -o out --backend {backend} {flags}"))
                    .succeeds();
                sandbox.read("out")
            });
            assert!(first == second, "{backend} {flags}");
        }
    }
}

#[test]
fn a_slow_build_shows_progress_on_a_terminal_only() {
    let sandbox = Sandbox::new();
    sandbox.write("program.b", CAT);
    script(&sandbox, "slow", "[ -e waited ] || { touch waited; sleep 2; }; exec cc \"$@\"");
    assert_eq!(sandbox.bfc("build program.b --cc ./slow").exits_with(0).1, "");
    std::fs::remove_file(sandbox.path("waited")).unwrap();
    let mut command = sandbox.process("sh");
    command.args(["-c", "bfc build program.b --cc ./slow; echo finished"]);
    let mut terminal = common::terminal::Terminal::run(command);
    terminal.expect("building program.b");
    terminal.expect("finished");
}

#[test]
#[cfg(not(feature = "llvm"))]
fn a_bfc_without_llvm_says_so() {
    for flags in ["--backend llvm", "--emit llvm"] {
        Sandbox::new()
            .bfc(&format!("build --dialect hdbf -e + {flags}"))
            .fails(1, &["without LLVM"]);
    }
}

#[test]
#[cfg(delays_llvm)]
fn a_bfc_whose_llvm_is_missing_uses_c() {
    if common::tool(&["unshare"], common::probe::OWN_MOUNTS).is_none() {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox.write("a.b", ",[+.,]");
    let without_llvm = |script: &str| {
        let hide = format!("mount --bind /dev/null {}", env!("BFC_LLVM_LIBRARY"));
        sandbox.shell(&format!("unshare -rm sh -ec '{hide}; {script}'"))
    };
    assert_eq!(without_llvm("bfc check a.b; bfc build a.b; printf HAL | ./a").succeeds(), "IBM");
    for command in ["build --backend llvm", "build --emit llvm", "run --backend llvm"] {
        without_llvm(&format!("bfc {command} a.b")).fails(1, &["cannot load LLVM", "--backend c"]);
    }
}
