//! Warnings about programs that are valid but unlikely to be meant. Code that cannot run, such as a
//! leading comment loop, is never warned about, and each kind of warning is given once.

mod dead;
mod encoding;
mod flow;
mod foreign;
pub mod growth;
mod lookalikes;
mod other_languages;
mod words;

pub use self::dead::{DeadCode, without_dead_loops};
pub use self::flow::{Arrival, arrival_at};
use crate::diagnostic::Diagnostic;
use crate::dialect::{self, Command, Language, Setting, Token};
use crate::ir::Program;
use crate::machine::{Machine, Shape};
use crate::options::{OptLevel, Options};
use crate::source::{Pos, Source};

const INLINE_INPUT_HELP: &str =
    "if what follows the `!` is the program's input, give `--inline-input`";

/// There are warnings only if this or [`doubts_flow`] says that there may be. Both are quick.
pub fn doubts_text(
    source: &Source,
    tokens: &[Token],
    machine: &Machine,
    options: &Options,
) -> bool {
    let dead = DeadCode::evident(tokens, machine);
    let may_dispute =
        options.semantics.is_none() && options.dialect.language().takes(Setting::Semantics);
    (may_dispute && tokens.iter().any(Token::is_disputed))
        || !Text { source, tokens, options }.warnings(&dead).found.is_empty()
}

/// `program` must be normalised, and otherwise as written. It needs no positions.
pub fn doubts_flow(program: &Program) -> bool {
    flow::certain_fall(program).is_some() || flow::has_endless_loop(program)
}

/// `program` must be as for [`warnings`].
pub fn dead_code(tokens: &[Token], program: &Program) -> DeadCode {
    flow::examine(program).dead_code(tokens, &program.machine)
}

/// `program` must also have its own block for each loop.
pub fn warnings(
    source: &Source,
    tokens: &[Token],
    program: &Program,
    options: &Options,
) -> Vec<Diagnostic> {
    let findings = flow::examine(program);
    let dead = findings.dead_code(tokens, &program.machine);
    let mut warnings = Text { source, tokens, options }.warnings(&dead);
    if warnings.is_other_language {
        return warnings.found;
    }

    let opens_disputed = |at: &&Pos| {
        tokens.get(tokens.partition_point(|token| token.at < **at)).is_some_and(Token::is_disputed)
    };
    if options.semantics.is_none() {
        let disputed: Vec<Pos> =
            findings.may_repeat.iter().filter(opens_disputed).copied().collect();
        let warning = Diagnostic::warning("repeating-if", "this `( )` repeats while its cell is not zero")
            .help("the author's interpreter never repeats it; choose with `--semantics spec` or `--semantics original`");
        warnings.add(&disputed, warning, "its body may end on a nonzero cell");
    }

    let warning = Diagnostic::warning("endless-loop", "this loop can never end")
        .help("make its body bring the cell to the value that ends a loop");
    warnings.add(&findings.endless, warning, "once entered, it runs for ever");

    let warning = match options.dialect.language().machine(options).shape {
        Shape::Tape(_) => Diagnostic::warning("off-tape", "this step leaves the tape")
            .help("the pointer starts on the first cell; `--wrap-tape` joins the ends"),
        _ => Diagnostic::warning("off-grid", "this step leaves the grid").help(
            "the pointer starts in the south-west corner, and no single step may cross an edge",
        ),
    };
    let off_grid = findings.off_grid.filter(|&at| !dead.contains(at));
    warnings.add(off_grid.as_slice(), warning, "the program stops here with an error");
    warnings.found
}

pub fn idle_flags(options: &Options) -> Vec<Diagnostic> {
    let language = options.dialect.language();
    let mut warnings = Vec::new();
    for (flag, setting) in language.idle_flags(options) {
        let message = format!("`{flag}` does nothing in {}", language.name);
        warnings.push(Diagnostic::warning("idle-flag", message).help(setting.dialects_in_words()));
    }
    warnings
}

/// A flag that the source seems to need and was not given, with a place whose reading it would change.
pub fn missing_flag(
    source: &Source,
    tokens: &[Token],
    machine: &Machine,
    options: &Options,
) -> Option<(String, Pos)> {
    let (text, dead) = (Text { source, tokens, options }, DeadCode::evident(tokens, machine));
    let first_live = |places: Vec<Pos>| places.into_iter().find(|&at| !dead.contains(at));
    if let Some(at) = first_live(text.misreadings()) {
        return Some((text.encoding_flag(), at));
    }
    if let Some(at) = first_live(text.unread_counts()) {
        return Some(("--repeat-counts".into(), at));
    }
    Some(("--inline-input".into(), text.input_mark()?))
}

/// Returns the first of a source's `errors`, along with the rest and with the warnings that its text alone gives.
pub fn refusal(
    mut errors: Vec<Diagnostic>,
    mut warnings: Vec<Diagnostic>,
    source: &Source,
    options: &Options,
) -> Diagnostic {
    let tokens = dialect::scan(source, options).tokens;
    let text = Text { source, tokens: &tokens, options };
    let machine = options.dialect.language().machine(options);
    // The commands may all have been on lines that an error has dropped.
    if !tokens.is_empty() {
        warnings.extend(text.warnings(&DeadCode::evident(&tokens, &machine)).found);
    }

    let mut first = errors.remove(0);
    if let Some((code, help)) = text.likely_cause(&first) {
        first = first.help_first(&help);
        warnings.retain(|warning| warning.code() != code);
    }
    errors.extend(warnings);
    first.along_with(errors)
}

struct Warnings<'a> {
    source: &'a Source,
    found: Vec<Diagnostic>,
    /// If so, there is just the one warning that says so.
    is_other_language: bool,
}

impl Warnings<'_> {
    /// One warning stands for all of its places, if there are any.
    fn add(&mut self, places: &[Pos], warning: Diagnostic, label: &str) {
        if !places.is_empty() {
            self.found.push(warning.at_each(self.source, places, label));
        }
    }
}

/// A source as a reader sees it, comments and all.
struct Text<'a> {
    source: &'a Source,
    tokens: &'a [Token],
    options: &'a Options,
}

impl<'a> Text<'a> {
    fn warnings(&self, dead: &DeadCode) -> Warnings<'a> {
        let live =
            |places: Vec<Pos>| Vec::from_iter(places.into_iter().filter(|&at| !dead.contains(at)));
        let first_of = |places: &[Pos]| {
            places.first().and_then(|&at| self.source.char_at(at)).unwrap_or_default()
        };
        let found = Vec::from_iter(self.other_language(dead));
        let mut warnings =
            Warnings { source: self.source, is_other_language: !found.is_empty(), found };
        if warnings.is_other_language {
            return warnings;
        }

        if self.tokens.is_empty() {
            warnings.found.push(self.no_commands());
        }

        let warning =
            Diagnostic::warning("colour-codes", "a terminal's colour code holds a command");
        let colour_codes = live(self.commands_in_colour_codes());
        let help = "save the file again without them";
        warnings.add(&colour_codes, warning.help(help), "this is run");

        let name = self.source.rival.as_ref().map_or("", |rival| rival.name);
        let message = format!("this file looks like {name}, but is not read so");
        let warning = Diagnostic::warning("encoding", message).help(self.encoding_help());
        let misreadings = live(self.misreadings());
        warnings.add(&misreadings, warning, "that changes what is run here");

        let (marks, help) = self.foreign_commands(dead);
        let warning =
            Diagnostic::warning("other-dialect", "this source looks like another dialect");
        let label = format!("this is not a command of {}", self.language().name);
        warnings.add(&marks, warning.help(help), &label);

        let reword = "reword the comment, or put it where it cannot run";
        // Colour codes and halves of characters look like prose, and have had their own warnings.
        let letters =
            if colour_codes.is_empty() { live(self.commands_in_words()) } else { Vec::new() };
        let message = format!("the `{}` in this word is a command", first_of(&letters));
        let warning = Diagnostic::warning("command-in-word", message).help(reword);
        let what = if first_of(&letters).is_ascii_digit() { "this digit" } else { "this letter" };
        warnings.add(&letters, warning, &self.claim_that_it_runs(what, &letters, dead));

        let mut marks = live(self.punctuation());
        marks.retain(|at| misreadings.binary_search(at).is_err());
        let message = format!("the `{}` in this sentence is a command", first_of(&marks));
        let warning = Diagnostic::warning("punctuation", message).help(reword);
        warnings.add(&marks, warning, &self.claim_that_it_runs("this mark", &marks, dead));

        let lookalikes =
            self.lookalikes().into_iter().filter(|lookalike| !dead.contains(lookalike.at));
        let (pasted, foreign): (Vec<_>, Vec<_>) =
            lookalikes.partition(|lookalike| lookalike.is_pasted);
        for (code, lookalikes, cause) in [
            ("pasted", pasted, "a web page or a word processor may have changed it"),
            ("lookalike", foreign, "it may come from another dialect"),
        ] {
            let Some(first) = lookalikes.first() else { continue };
            let (written, name) = (&first.written, self.language().name);
            let message = format!("`{written}` is not a command of {name}");
            let help = format!("{cause}; write `{}`", first.meant);
            let places = Vec::from_iter(lookalikes.iter().map(|lookalike| lookalike.at));
            let warning = Diagnostic::warning(code, message).help(help);
            warnings.add(&places, warning, "it stands among commands");
        }

        let warning = Diagnostic::warning("repeat-counts", "this looks like a repeat count")
            .help("to have the command repeated, give `--repeat-counts` or name the file `.bpk`");
        warnings.add(&live(self.unread_counts()), warning, "this is a comment");

        let message = "the text after this `!` is not read as input";
        let warning = Diagnostic::warning("inline-input", message).help(INLINE_INPUT_HELP);
        warnings.add(self.input_mark().as_slice(), warning, "this is a comment");
        warnings
    }

    /// The code of the warning that would probably explain an error, and its cure.
    fn likely_cause(&self, error: &Diagnostic) -> Option<(&'static str, String)> {
        if !self.misreadings().is_empty() {
            return Some(("encoding", self.encoding_help()));
        }
        if !self.commands_in_colour_codes().is_empty() {
            return Some(("colour-codes", foreign::COLOUR_CODES_HELP.into()));
        }
        let mark = self.source.locate(self.input_mark()?);
        let is_in_input = error.position() > Some((mark.line, mark.column));
        is_in_input.then(|| ("inline-input", INLINE_INPUT_HELP.into()))
    }

    /// A label for the first of `places`. Prose is often written after a main loop that its author knows to be endless.
    fn claim_that_it_runs(&self, what: &str, places: &[Pos], dead: &DeadCode) -> String {
        let earlier =
            places.first().map_or(0, |&at| self.tokens.partition_point(|token| token.at < at));
        let (mut open, mut doubtful) = (Vec::new(), None);
        for (i, token) in self.tokens[..earlier].iter().enumerate() {
            match token.command {
                Command::Open(_) => open.push(i),
                Command::Close(_) => {
                    let Some(opener) = open.pop() else { continue };
                    let at = self.tokens[opener].at;
                    let may_run = !dead.skips(at) && !dead.contains(at);
                    if may_run && !counts_down(&self.tokens[opener + 1..i]) {
                        doubtful = Some(at);
                    }
                }
                _ => {}
            }
        }
        match doubtful {
            Some(at) => format!("{what} runs if the loop at {} ends", self.source.locate(at)),
            None => format!("{what} is run"),
        }
    }

    fn language(&self) -> &'static Language {
        self.options.dialect.language()
    }

    fn commands(&self, character: char) -> &'static [Command] {
        (self.language().commands)(character, self.options)
    }

    fn is_command(&self, character: char) -> bool {
        !self.commands(character).is_empty()
    }

    /// The command that a sibling dialect's was probably meant to be.
    fn meant_by(&self, character: char) -> Option<char> {
        self.language().lookalikes.iter().find(|pair| pair.0 == character).map(|pair| pair.1)
    }
}

/// Whether a loop's body plainly does nothing but add, and changes its own cell by 1. Such a loop ends.
fn counts_down(body: &[Token]) -> bool {
    let (mut place, mut change) = (0, 0);
    for token in body {
        match token.command {
            Command::Step { axis: 0, .. } => place += token.amount(),
            Command::Add(_) if place == 0 => change += token.amount(),
            Command::Add(_) => {}
            _ => return false,
        }
    }
    place == 0 && change.abs() == 1
}

/// Warns that `--dump-memory` slows a program down. One with no loop inside another is too quick for that to matter.
pub fn slow_dump(program: &Program, machine: &Machine, options: &Options) -> Option<Diagnostic> {
    if !options.dump_memory || options.trace || options.level() == OptLevel::None {
        return None;
    }
    let mut bodies = program.body.iter().flat_map(|stmt| stmt.blocks());
    if !bodies.any(|body| body.effects().has_loops) {
        return None;
    }
    let message = match machine.has_faulting_commands() {
        true => {
            "`--dump-memory` may make this hundreds of times slower, as it turns optimisation off where a command can fail"
        }
        false => {
            "`--dump-memory` may make this tens of times slower, as it turns off the passes that rearrange memory"
        }
    };
    Some(
        Diagnostic::warning("slow-dump", message)
            .help("leave it out of a long run; `--quiet` hides this"),
    )
}
