//! Picks the commands out of a source and checks that its brackets match.

use super::counts::push_counted;
use super::{Bracket, Command, Count, Token, indentation};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::options::Options;
use crate::source::{Pos, Source};

/// The commands of any text, valid or not.
pub struct Scan {
    pub tokens: Vec<Token>,
    /// The comment marks that have commands before them.
    dropped_lines: Vec<Pos>,
    first_bad_count: Option<Diagnostic>,
}

pub fn scan(source: &Source, options: &Options) -> Scan {
    let language = options.dialect.language();
    let mut tokens: Vec<Token> = Vec::new();
    // Growing would hold two copies at once. Room that is not used costs nothing.
    _ = tokens.try_reserve(source.text.len() / 2);
    let (mut dropped_lines, mut first_bad_count) = (Vec::new(), None);
    let meanings: [_; 128] =
        std::array::from_fn(|i| (language.commands)(char::from(i as u8), options));
    let mark = language.comment_mark.map(String::from);
    let text = source.text.as_bytes();
    let mut next = source.code_start().index();
    while let Some(&byte) = text.get(next) {
        let at = Pos(next as u32);
        match meanings.get(usize::from(byte)).copied() {
            Some(&[command @ (Command::Add(_) | Command::Step { .. } | Command::Turn(_))]) => {
                let mut count = run_length(&text[next..]);
                next += count as usize;
                let repeats =
                    options.repeat_counts.then(|| Count::at_start_of(&text[next..])).flatten();
                count -= u32::from(matches!(repeats, Some(Count::Of(..))));
                if count > 0 {
                    tokens.push(Token { command, count, is_counted: false, at });
                }
                match repeats {
                    Some(Count::Of(times, length)) => {
                        push_counted(command, times, Pos(at.0 + count), &mut tokens);
                        next += length;
                    }
                    Some(Count::Bad(fault)) if first_bad_count.is_none() => {
                        first_bad_count = Some(fault.error(source, Pos(next as u32)))
                    }
                    _ => {}
                }
            }
            Some(commands) => {
                for &command in commands {
                    tokens.push(Token { command, count: 1, is_counted: false, at });
                }
                next += 1;
            }
            None if mark.as_ref().is_some_and(|mark| text[next..].starts_with(mark.as_bytes())) => {
                let line = source.line_around(at);
                let kept = tokens.partition_point(|token| token.at.index() < line.start);
                if kept < tokens.len() {
                    dropped_lines.push(at);
                    tokens.truncate(kept);
                }
                next = line.end;
            }
            None => next += 1,
        }
    }
    Scan { tokens, dropped_lines, first_bad_count }
}

/// Returns tokens whose brackets are properly nested.
pub fn parse(
    source: &Source,
    options: &Options,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Token>, Diagnostic> {
    let Scan { tokens, dropped_lines, first_bad_count } = scan(source, options);
    first_bad_count.map_or(Ok(()), Err)?;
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

fn run_length(text: &[u8]) -> u32 {
    let whole_words = text.chunks_exact(8).take_while(|word| *word == [text[0]; 8]).count();
    let rest = text[8 * whole_words..].iter().take_while(|&&byte| byte == text[0]).count();
    (8 * whole_words + rest) as u32
}

/// Whether they can be translated.
pub fn are_nested(source: &Source, tokens: &[Token], options: &Options) -> bool {
    match_brackets(source, tokens, options).is_ok()
}

fn match_brackets(source: &Source, tokens: &[Token], options: &Options) -> Result<(), Diagnostic> {
    let mut open: Vec<(Bracket, Pos)> = Vec::new();
    for &Token { command, at, .. } in tokens {
        match command {
            Command::Open(_) if open.len() == limits::NESTING => return Err(too_deep(source, at)),
            Command::Open(bracket) => {
                if bracket.is_flat(options) && open.iter().any(|&(outer, _)| outer == bracket) {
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
                if bracket.is_flat(options)
                    && source.text[opened_at.index()..at.index()].contains('\n')
                {
                    return Err(not_flat(source, opened_at, "does not close on its line"));
                }
            }
            _ => {}
        }
    }
    open.pop().map_or(Ok(()), |(bracket, at)| Err(unclosed(source, tokens, bracket, at)))
}

fn unopened(source: &Source, bracket: Bracket, at: Pos) -> Diagnostic {
    let [open, close] = bracket.pair();
    Diagnostic::error("unopened-bracket", format!("unmatched `{close}`"))
        .at(source, at, "nothing is open here")
        .help(format!("add a `{open}` before it, or remove it"))
}

fn unclosed(source: &Source, tokens: &[Token], bracket: Bracket, at: Pos) -> Diagnostic {
    let [open, close] = bracket.pair();
    let error = Diagnostic::error("unclosed-bracket", format!("unmatched `{open}`"));
    let error = error.at(source, at, "never closed");
    let from_bracket = &tokens[tokens.partition_point(|token| token.at < at)..];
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

fn crossed(source: &Source, (opener, opened_at): (Bracket, Pos), at: Pos) -> Diagnostic {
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
