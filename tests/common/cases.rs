//! One small program for each rule of the languages.

use serde::Deserialize;

use super::{Outcomes, Sandbox};

/// In `stdin` and `stdout` each character is one byte.
#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
pub struct Case {
    pub name: String,
    pub extension: String,
    pub flags: Vec<String>,
    pub source: String,
    pub source_hex: String,
    pub refused_at: Option<String>,
    pub stdin: String,
    pub stdout: String,
    pub status: i32,
    pub stderr_has: String,
}

pub fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

impl Case {
    /// Returns the name of its file.
    pub fn save_in(&self, sandbox: &Sandbox) -> String {
        let hex = (0..self.source_hex.len())
            .step_by(2)
            .map(|i| u8::from_str_radix(&self.source_hex[i..i + 2], 16).unwrap());
        let file = format!("program.{}", self.extension);
        sandbox.write(&file, self.source.bytes().chain(hex).collect::<Vec<_>>());
        file
    }

    /// `command` is a `bfc run` that starts in the sandbox's folder.
    pub fn check_run(&self, sandbox: &Sandbox, mut command: assert_cmd::Command) {
        println!("{}", self.name);
        let file = self.save_in(sandbox);
        command.arg(&file).args(&self.flags).write_stdin(latin1(&self.stdin));
        let mut run = command.output().unwrap();
        match &self.refused_at {
            Some(position) => run.fails(1, &[&format!("{file}:{position}\n")]),
            None => run.fails(self.status, &[&self.stderr_has]),
        };
        assert_eq!(run.stdout, latin1(&self.stdout));
    }
}

pub fn cases() -> Vec<Case> {
    let files = [include_str!("../data/cases.json"), include_str!("../data/conventions.json")];
    files.iter().flat_map(|file| serde_json::from_str::<Vec<Case>>(file).unwrap()).collect()
}
