//! The real debugger, on a pseudo-terminal.

use std::process::Command;
use std::time::Instant;

use crate::Settings;
use crate::sets::{heading, rows};
use crate::terminal::Terminal;

const PROGRAMS: &[&str] = &["Mandelbrot", "life.inuck-full"];
const COMMANDS: u64 = 1_000_000_000;
const STEPS_BACK: u64 = 20;

fn steps(terminal: &Terminal) -> u64 {
    let contents = terminal.display.screen().contents();
    let count = contents.lines().find_map(|line| line.strip_prefix(" step ")?.split(' ').next());
    count.and_then(|count| count.replace(',', "").parse().ok()).unwrap_or(0)
}

fn peak_mebibytes(terminal: &Terminal) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", terminal.process_id())).ok()?;
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB"))?;
    Some(kibibytes.parse::<u64>().ok()? >> 10)
}

pub fn measure(settings: &Settings) {
    heading(
        "debugger, over a billion commands",
        "program, millions a second, slowest step back s, peak MiB",
    );
    for row in [rows(settings, "line"), rows(settings, "space")].concat() {
        if !PROGRAMS.contains(&row.name.as_str()) {
            continue;
        }
        let mut command = Command::new(env!("CARGO_BIN_EXE_bfc"));
        command.arg("debug").arg(&row.program).args(&row.flags);
        command.arg("--input").arg(row.stdin.as_deref().unwrap_or("/dev/null".as_ref()));
        let mut terminal = Terminal::run(command);
        terminal.expect_on_screen("q quit");

        let start = Instant::now();
        terminal.type_in("c");
        terminal.wait_for("a billion steps", |terminal| steps(terminal) >= COMMANDS);
        terminal.type_in(" ");
        terminal.expect_on_screen("paused");
        let (reached, seconds) = (steps(&terminal), start.elapsed().as_secs_f64());

        let mut slowest: f64 = 0.0;
        for back in 1..=STEPS_BACK {
            let start = Instant::now();
            terminal.type_in("S");
            terminal.wait_for("a step back", |terminal| steps(terminal) == reached - back);
            slowest = slowest.max(start.elapsed().as_secs_f64());
        }
        let peak = peak_mebibytes(&terminal).map_or(String::new(), |peak| peak.to_string());
        println!(
            "| {} | {:.0} | {slowest:.3} | {peak} |",
            row.name,
            reached as f64 / seconds / 1e6
        );
    }
}
