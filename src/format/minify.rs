//! Leaves a program its commands, less those that can make no difference.
//!
//! Sound because a loop goes only if no run enters it, and two neighbours only if the second undoes the first
//! and the machine lets neither fail.

use crate::dialect::{self, Command, MAX_COUNT};
use crate::error::Error;
use crate::lint;
use crate::machine::{Machine, Ring};
use crate::options::{Options, Semantics};
use crate::pipeline::{self, Parsed};
use crate::source::encoding_named;

/// A character, so many times in a row.
struct Run {
    character: char,
    commands: &'static [Command],
    count: u64,
}

/// Returns UTF-8, followed by any inline input. A `#!` line stays if it `says_what_it_means`.
pub fn minify(file: &[u8], options: &Options, says_what_it_means: bool) -> Result<Vec<u8>, Error> {
    let parsed = pipeline::parse(file, options)?;
    super::require_sure_reading(&parsed, options)?;
    let code = commands_of(&parsed, options);
    if let Some(disputed) =
        parsed.tokens.iter().find(|token| options.semantics.is_none() && token.is_disputed())
    {
        let original = Options { semantics: Some(Semantics::Original), ..options.clone() };
        if commands_of(&pipeline::parse(file, &original)?, &original) != code {
            return Err(super::refusal(&parsed, "--semantics original", disputed.at));
        }
    }

    let (source, mut text) = (&parsed.source, String::new());
    if says_what_it_means {
        // The line may name an encoding that cannot read UTF-8's commands. A byte-order mark overrules it.
        let encoding = options.encoding.as_deref().and_then(encoding_named);
        if encoding.is_some_and(|it| !it.is_ascii_compatible()) {
            text.push('\u{FEFF}');
        }
        text.extend([&source.text[..source.code_start().index()], "\n"]);
    }
    text.push_str(&code);
    // This also keeps a last `#` from making a `#!` line.
    text.push('\n');
    if !source.inline_input.is_empty() {
        text.push('!');
    }
    Ok([text.as_bytes(), &source.inline_input].concat())
}

fn commands_of(parsed: &Parsed, options: &Options) -> String {
    let mut text = String::new();
    for run in live_runs(parsed, options) {
        spell(&run, options, &mut text);
    }
    text
}

fn live_runs(Parsed { source, tokens, machine, .. }: &Parsed, options: &Options) -> Vec<Run> {
    let dead = lint::dead_code(tokens, &pipeline::outline(tokens, machine));
    let partners = dialect::partners(tokens);
    let (mut runs, mut next) = (Vec::new(), 0);
    while let Some(token) = tokens.get(next) {
        if matches!(token.command, Command::Open(_))
            && (dead.skips(token.at) || dead.contains(token.at))
        {
            next = partners[next] as usize + 1;
            continue;
        }
        let character = char::from(source.text.as_bytes()[token.at.index()]);
        let commands = (options.dialect.language().commands)(character, options);
        push(Run { character, commands, count: token.count.into() }, machine, &mut runs);
        next += commands.len();
    }
    runs
}

fn push(mut run: Run, machine: &Machine, runs: &mut Vec<Run>) {
    if let Some(last) = runs.pop_if(|last| cancel(last.commands, run.commands, machine)) {
        let count = last.count.abs_diff(run.count);
        run = Run { count, ..if last.count > run.count { last } else { run } };
    } else if let Some(last) = runs.pop_if(|last| last.character == run.character) {
        run.count += last.count;
    }
    // Where nothing subtracts, a whole round of additions cancels.
    if let ([Command::Add(_)], Ring::Modulo(size)) = (run.commands, machine.ring) {
        run.count %= u64::from(size);
    }
    if run.count > 0 {
        runs.push(run);
    }
}

fn cancel(first: &[Command], second: &[Command], machine: &Machine) -> bool {
    use Command::*;
    match (first, second) {
        (&[Add(a)], &[Add(b)]) => a == -b && !machine.traps_overflow,
        (&[Step { axis, by }], &[back]) => {
            back == Step { axis, by: -by } && machine.walls().is_none()
        }
        (&[Turn(a)], &[Turn(b)]) => a == -b,
        ([Enter], [Leave]) | ([Leave], [Enter]) => true,
        _ => false,
    }
}

fn spell(run: &Run, options: &Options, text: &mut String) {
    /// A count takes at least three characters.
    const MOST_WRITTEN_OUT: u64 = 4;
    let takes_count =
        options.repeat_counts && matches!(run.commands, [Command::Add(_) | Command::Step { .. }]);
    let mut left = run.count;
    while takes_count && left > MOST_WRITTEN_OUT {
        let count = left.min(MAX_COUNT);
        text.push_str(&format!("{}{{{count:x}}}", run.character));
        left -= count;
    }
    text.extend(std::iter::repeat_n(run.character, left as usize));
}
