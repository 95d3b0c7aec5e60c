//! Picks the commands out of a source and checks that its brackets match.

use std::ops::Range;

use super::{Bracket, Command, Token};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::options::Options;
use crate::source::{Pos, Source};

/// Returns tokens whose brackets are properly nested.
pub fn parse(
    source: &Source,
    options: &Options,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Token>, Diagnostic> {
    let language = options.dialect.language();
    let mut tokens: Vec<Token> = Vec::new();
    let mut dropped_lines = Vec::new();
    let mut comment = Range::default();
    for (at, character) in source.characters() {
        if comment.contains(&at.index()) {
            continue;
        }
        if Some(character) == language.comment_mark {
            comment = source.line_around(at);
            let kept = tokens.partition_point(|token| token.at.index() < comment.start);
            if kept < tokens.len() {
                dropped_lines.push(at);
                tokens.truncate(kept);
            }
        }
        let commands = (language.commands)(character, options);
        tokens.extend(commands.iter().map(|&command| Token { command, at }));
    }

    if let Some(&first) = dropped_lines.first() {
        let help = "put the comment on a line of its own";
        if !options.follows_original() {
            let error = Diagnostic::error("commands-before-comment", "commands before a comment");
            return Err(error.at(source, first, "the comment starts here").help(help));
        }
        let warning = Diagnostic::warning("dropped-line", "this line's commands are dropped");
        let label = "this makes the whole line a comment";
        warnings.push(warning.at_each(source, &dropped_lines, label).help(help));
    }
    match_brackets(source, &tokens, options)?;
    Ok(tokens)
}

fn match_brackets(source: &Source, tokens: &[Token], options: &Options) -> Result<(), Diagnostic> {
    let mut open: Vec<(Bracket, Pos)> = Vec::new();
    for &Token { command, at } in tokens {
        match command {
            Command::Open(_) if open.len() == limits::NESTING => return Err(too_deep(source, at)),
            Command::Open(bracket) => {
                let is_flat = bracket.flat && !options.allow_nesting;
                if is_flat && open.iter().any(|&(outer, _)| outer == bracket) {
                    return Err(not_flat(source, at, "is inside another of its kind"));
                }
                open.push((bracket, at));
            }
            Command::Close(bracket) => {
                let (opener, opened_at) =
                    open.pop().ok_or_else(|| unopened(source, bracket, at))?;
                if opener != bracket {
                    return Err(crossed(source, (opener, opened_at), at));
                }
                let is_flat = bracket.flat && !options.allow_nesting;
                if is_flat && source.text[opened_at.index()..at.index()].contains('\n') {
                    return Err(not_flat(source, opened_at, "does not close on its line"));
                }
            }
            _ => {}
        }
    }
    open.pop().map_or(Ok(()), |(bracket, at)| Err(unclosed(source, bracket, at)))
}

fn unopened(source: &Source, bracket: Bracket, at: Pos) -> Diagnostic {
    let [open, close] = bracket.pair.map(char::from);
    Diagnostic::error("unopened-bracket", format!("unmatched `{close}`"))
        .at(source, at, "nothing is open here")
        .help(format!("add a `{open}` before it, or remove it"))
}

fn unclosed(source: &Source, bracket: Bracket, at: Pos) -> Diagnostic {
    let [open, close] = bracket.pair.map(char::from);
    Diagnostic::error("unclosed-bracket", format!("unmatched `{open}`"))
        .at(source, at, "never closed")
        .help(format!("add a `{close}` after it, or remove it"))
}

fn crossed(source: &Source, (opener, opened_at): (Bracket, Pos), at: Pos) -> Diagnostic {
    let [open, close] = opener.pair.map(char::from);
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
