//! Source files as people save and name them.

mod common;

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use common::{Outcomes, Sandbox};

fn savings(text: &str) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for line_end in ["\n", "\r\n", "\r"] {
        let text = text.replace('\n', line_end);
        for text in [text.clone(), format!("{text}{line_end}"), format!("\u{FEFF}{text}")] {
            files.extend(
                [u16::to_le_bytes, u16::to_be_bytes]
                    .map(|order| text.encode_utf16().flat_map(order).collect()),
            );
            files.extend(text.chars().map(u8::try_from).collect::<Result<Vec<u8>, _>>());
            files.push(text.into_bytes());
        }
    }
    files
}

#[test]
fn every_saving_is_the_same_program_with_the_same_positions() {
    let sandbox = Sandbox::new();
    // In UTF-16, the bytes of 字, ī and ⬫ are commands.
    for comment in ["caf\u{e9} \0 au lait", "字 ī ⬫ Привет"] {
        for file in savings(&format!("§ {comment}\n+**.\né+:w")) {
            sandbox.write("PROGRAM.GF", &file);
            let (ir, errors) = sandbox.bfc("build PROGRAM.GF --emit ir -o -").exits_with(0);
            assert_eq!(ir, "print \"45\\n\"\nguard west 1\n", "{}", file.escape_ascii());
            assert!(errors.contains("PROGRAM.GF:3:4"), "{errors}");
        }
    }
}

#[test]
fn a_strange_name_stays_plain_text() {
    let names: [&[u8]; 8] = [
        b"two words",
        b"'single' \"double\"",
        b"%s%n",
        b"ends*/a/*comment",
        b"back\\slash\\",
        b"-dash",
        b"caf\xe9",
        b"??/{{code}}\n$(x)",
    ];
    for (name, backend) in common::on_backends(names, 3) {
        let (sandbox, name) = (Sandbox::new(), [name, &b".gf"[..]].concat());
        let file = OsStr::from_bytes(&name);
        std::fs::create_dir_all(sandbox.path(file).parent().unwrap()).unwrap();
        sandbox.write(file, ",.w");
        let place = format!("{}:1:3", String::from_utf8_lossy(&name).replace('\n', "\u{FFFD}"));

        sandbox
            .bfc(&format!("build -g --backend {backend} -o program --"))
            .arg(file)
            .fails(0, &[&place]);
        sandbox.run("").fails(1, &[&place]);
        sandbox.bfc(&format!("build --emit {backend} -o emitted --")).arg(file).succeeds();
        if backend == "c" {
            sandbox.shell("cc -std=c11 -Wall -Werror -x c emitted -o program").succeeds();
            sandbox.run("").fails(1, &[&place]);
        }
        sandbox.bfc(&format!("build --backend {backend} --")).arg(file).succeeds();
        sandbox
            .command(sandbox.path(std::path::Path::new(file).file_stem().unwrap()))
            .fails(1, &[&place]);
    }
}

#[test]
fn a_fault_on_a_very_long_line_gets_a_short_excerpt() {
    let sandbox = Sandbox::new();
    sandbox.write("program.b", format!("{}]{}", "é".repeat(1 << 20), "+".repeat(1 << 20)));
    let message = sandbox.bfc("check program.b").fails(1, &["program.b:1:1048577\n", "éé]++"]);
    assert!(message.len() < 500, "{message}");
}
