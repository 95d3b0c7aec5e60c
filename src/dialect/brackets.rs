//! Checks that brackets match, and goes on after each fault so that one run reports them all.

use super::{Bracket, Command, Token, indentation};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::options::Options;
use crate::source::{Pos, Source};

/// Further faults share one message.
const MAX_MESSAGES: usize = 20;
/// A closer of the wrong kind looks for its opener among so many of the innermost.
const MAX_CROSSED: usize = 16;

type Opener = (Bracket, Pos);

#[derive(Clone, Copy)]
enum Fault {
    Unopened(Bracket),
    Unclosed(Bracket),
    /// This closer comes while a bracket of another kind is the innermost.
    Crossed(Opener),
    /// The words complete "this loop".
    NotFlat(&'static str),
    TooDeep,
}

/// Whether they can be translated.
pub fn are_nested(source: &Source, tokens: &[Token], options: &Options) -> bool {
    faults(source, tokens, options).is_empty()
}

pub fn errors(source: &Source, tokens: &[Token], options: &Options) -> Vec<Diagnostic> {
    let faults = faults(source, tokens, options);
    let (shown, rest) = faults.split_at(faults.len().min(MAX_MESSAGES));
    let mut errors = Vec::new();
    let mut has_guessed = false;
    for &(fault, at) in shown {
        errors.push(match fault {
            Fault::Unopened(bracket) => unopened(source, bracket, at),
            Fault::Unclosed(bracket) => {
                // The indentation would give each of them the same hint.
                let from_bracket = tokens.partition_point(|token| token.at < at);
                let to_search = if has_guessed { &[] } else { &tokens[from_bracket..] };
                has_guessed = true;
                unclosed(source, to_search, bracket, at)
            }
            Fault::Crossed(innermost) => crossed(source, innermost, at),
            Fault::NotFlat(words) => not_flat(source, at, words),
            Fault::TooDeep => too_deep(source, at),
        });
    }
    if !rest.is_empty() {
        let mut places = Vec::from_iter(rest.iter().map(|&(_, at)| at));
        places.sort_unstable();
        let error = Diagnostic::error("more-brackets", "more brackets do not match");
        errors.push(error.at_each(source, &places, "this is one"));
    }
    errors
}

/// The unclosed brackets come last, the innermost first.
fn faults(source: &Source, tokens: &[Token], options: &Options) -> Vec<(Fault, Pos)> {
    let (mut faults, mut open) = (Vec::new(), Vec::<Opener>::new());
    // One flag lifts the rule for every loop, so only the first that breaks it is reported.
    let mut must_be_flat = true;
    for &Token { command, at, .. } in tokens {
        match command {
            Command::Open(_) if open.len() == limits::NESTING => {
                faults.push((Fault::TooDeep, at));
                return faults;
            }
            Command::Open(bracket) => {
                let is_flat = must_be_flat && bracket.is_flat(options);
                if is_flat && open.iter().any(|&(outer, _)| outer == bracket) {
                    faults.push((Fault::NotFlat("is inside another of its kind"), at));
                    must_be_flat = false;
                }
                open.push((bracket, at));
            }
            Command::Close(bracket) => match open.last().copied() {
                None => faults.push((Fault::Unopened(bracket), at)),
                Some(innermost) if innermost.0 != bracket => {
                    faults.push((Fault::Crossed(innermost), at));
                    // With no opener of its own, it was probably meant for the innermost.
                    let mut nearest = open.iter().rev().take(MAX_CROSSED);
                    let depth = nearest.position(|opener| opener.0 == bracket).unwrap_or(0);
                    open.remove(open.len() - 1 - depth);
                }
                Some((_, opened_at)) => {
                    open.pop();
                    let is_flat = must_be_flat && bracket.is_flat(options);
                    if is_flat && source.text[opened_at.index()..at.index()].contains('\n') {
                        faults.push((Fault::NotFlat("does not close on its line"), opened_at));
                        must_be_flat = false;
                    }
                }
            },
            _ => {}
        }
    }
    faults.extend(open.into_iter().rev().map(|(bracket, at)| (Fault::Unclosed(bracket), at)));
    faults
}

fn unopened(source: &Source, bracket: Bracket, at: Pos) -> Diagnostic {
    let [open, close] = bracket.pair();
    Diagnostic::error("unopened-bracket", format!("unmatched `{close}`"))
        .at(source, at, "nothing is open here")
        .help(format!("add a `{open}` before it, or remove it"))
}

fn unclosed(source: &Source, from_bracket: &[Token], bracket: Bracket, at: Pos) -> Diagnostic {
    let [open, close] = bracket.pair();
    let error = Diagnostic::error("unclosed-bracket", format!("unmatched `{open}`"));
    let error = error.at(source, at, "never closed");
    match indentation::first_misfit(source, from_bracket) {
        Some((opener, outside)) => {
            let (opened, line) = (source.locate(opener), source.locate(outside).line);
            error.also_at(source, opener, "by its indentation, this is the one left open").help(format!(
                "line {line} is indented as if the bracket at {opened} were closed; add its `{close}`"
            ))
        }
        None => error.help(format!("add a `{close}` after it, or remove it")),
    }
}

fn crossed(source: &Source, (opener, opened_at): Opener, at: Pos) -> Diagnostic {
    let [open, close] = opener.pair();
    Diagnostic::error("crossed-brackets", "crossed brackets")
        .at(source, at, format!("expected `{close}`"))
        .help(format!("first close the `{open}` at {}", source.locate(opened_at)))
}

fn not_flat(source: &Source, at: Pos, fault: &str) -> Diagnostic {
    Diagnostic::error("nested-loop", format!("this loop {fault}"))
        .at(source, at, "opened here")
        .help("`--allow-nesting` lets loops nest and span lines")
}

fn too_deep(source: &Source, at: Pos) -> Diagnostic {
    Diagnostic::error("nesting-limit", "loops are nested too deeply")
        .at(source, at, "one level too many")
        .help(format!("the limit is {} levels of nesting", limits::NESTING))
}
