//! Programs that are long enough to have phrases with the real thresholds.

use super::Case;
use super::differential::{assert_executable_gives, executable};
use crate::dialect;
use crate::eval::reference::Verdict;
use crate::options::{Dialect, Options};

/// A piece of code for each pixel, in wrapped lines. The read keeps it from being precomputed.
fn film(pixels: usize, ending: &str) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let mut code = String::from(",>>+>++[<]");
    let pieces = [">[.>]<[<]", "<.>", "<+.>"];
    for _ in 0..pixels / 8 {
        code += &pieces[random.usize(..pieces.len())].repeat(8);
    }
    code += ending;
    let lines = code.as_bytes().chunks(77).map(|line| str::from_utf8(line).unwrap());
    Vec::from_iter(lines).join("\n")
}

fn cases() -> Vec<Case> {
    let case = |dialect, source: &str, change: fn(&mut Options)| {
        let mut options = Options::new(dialect);
        change(&mut options);
        Case { input: b"a".into(), ..Case::plain(source, options) }
    };
    let plain = film(60_000, "");
    let on_grid = plain.replace('>', "e").replace('<', "w").replace('[', "(").replace(']', ")");
    vec![
        case(Dialect::Brainfuck, &plain, |_| {}),
        case(Dialect::Brainfuck, &film(60_000, "[<]<<"), |options| options.tape = Some(9)),
        case(Dialect::Brainfuck, &plain.replace("<.>", "<{1}.>"), |it| it.repeat_counts = true),
        case(Dialect::Hdbf, &plain.replace("<+.>", "^>+.<V"), |_| {}),
        case(Dialect::Inuck, &format!(";{plain}:."), |_| {}),
        case(Dialect::Geofuck, &format!("{on_grid}\n§ The end\nnss"), |it| {
            (it.allow_nesting, it.semantics) = (true, Some(crate::Semantics::Spec))
        }),
    ]
}

#[test]
fn films_keep_their_meaning_in_few_tokens() {
    for case in cases().into_iter().step_by(super::sized(3, 1)) {
        let phrases = dialect::scan_abridged(&case.read(), &case.options).phrases;
        assert!(phrases.omitted_tokens > case.tokens().unwrap().len() / 3, "{:?}", case.options);
        let Verdict::Ends(expected) = case.verdict(5_000_000) else { panic!("it does not end") };
        assert_executable_gives(&executable(&case, &case.options), &case, &expected);
    }
}

#[test]
fn a_comment_in_a_film_still_has_its_warning() {
    let source = film(60_000, &format!("{}<.> well-known ", "<.>".repeat(40)).repeat(5));
    let options = Options::new(Dialect::Brainfuck);
    let source = source.replace('\n', "");
    let warnings = crate::driver::check(source.as_bytes(), &options).unwrap();
    let [warning] = &warnings[..] else { panic!("{warnings:?}") };
    assert_eq!((warning.code(), warning.places().count()), ("punctuation", 5));
}
