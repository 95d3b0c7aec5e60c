//! Warnings about programs that are valid but unlikely to be meant. Code that cannot run, such as a
//! leading comment loop, is never warned about, and each kind of warning is given once.

mod flow;
mod words;

use crate::diagnostic::Diagnostic;
use crate::dialect::{Command, Control, Token};
use crate::ir::Program;
use crate::options::Options;
use crate::source::{Pos, Source};

/// Whether there may be warnings. This is quick, and needs no positions.
/// `program` must be normalised, and otherwise as written.
pub fn has_doubts(source: &Source, tokens: &[Token], program: &Program, options: &Options) -> bool {
    program.machine.grid.is_some()
        || !words::commands_in_words(source, tokens, |_| true, options).is_empty()
        || flow::has_endless_loop(program)
}

/// `program` must also have its own block for each loop.
pub fn warnings(
    source: &Source,
    tokens: &[Token],
    program: &Program,
    options: &Options,
) -> Vec<Diagnostic> {
    let findings = flow::examine(program);
    let may_run = |at| findings.may_run.binary_search(&at).is_ok();
    let is_disputed = |at: &&Pos| {
        let token = tokens.get(tokens.partition_point(|token| token.at < **at));
        matches!(token, Some(Token { command: Command::Open(bracket), .. }) if bracket.control == Control::Disputed)
    };
    let disputed: Vec<Pos> = findings.may_repeat.iter().filter(is_disputed).copied().collect();
    let letters = words::commands_in_words(source, tokens, may_run, options);

    let mut warnings = Vec::new();
    let mut warn = |code, places: &[Pos], message: &str, label, help: &str| {
        if !places.is_empty() {
            warnings
                .push(Diagnostic::warning(code, message).at_each(source, places, label).help(help));
        }
    };
    if let Some(letter) = letters.first().and_then(|&at| source.char_at(at)) {
        let message = format!("the `{letter}` in this word is a command");
        warn(
            "command-in-word",
            &letters,
            &message,
            "this letter is run",
            "reword the comment, or put it where it cannot run",
        );
    }
    if options.semantics.is_none() {
        let help = "the author's interpreter never repeats it; choose with `--semantics spec` or `--semantics original`";
        warn(
            "repeating-if",
            &disputed,
            "this `( )` repeats while its cell is not zero",
            "its body may end on a nonzero cell",
            help,
        );
    }
    let help = "make its body bring the cell to the value that ends a loop";
    warn(
        "endless-loop",
        &findings.endless,
        "this loop can never end",
        "once entered, it runs for ever",
        help,
    );
    let help = "the pointer starts in the south-west corner, and no single step may cross an edge";
    warn(
        "off-grid",
        findings.off_grid.as_slice(),
        "this step leaves the grid",
        "the program stops here with an error",
        help,
    );
    warnings
}
