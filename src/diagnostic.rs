//! Errors and warnings about a program, and how they are shown.

use std::fmt;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::json;

use crate::source::{Location, Pos, Source, printable};

/// Characters shown on each side of the spot.
const CONTEXT: usize = 40;

/// An error or a warning. `Display` shows it with its source line, as the command does.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    is_error: bool,
    code: &'static str,
    message: String,
    spot: Option<Spot>,
    /// Another place that explains it.
    second_spot: Option<Spot>,
    /// The other places where the same thing occurs, or the first of them, and how many there are.
    repeats: Vec<Location>,
    repeat_count: usize,
    help: String,
    /// The errors and warnings that were found along with the error that stopped a compilation.
    companions: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
struct Spot {
    file: String,
    location: Location,
    /// The line around the spot, cut short, and the offset of the spot in it.
    excerpt: String,
    offset: usize,
    label: String,
}

impl Spot {
    fn new(source: &Source, pos: Pos, label: String) -> Self {
        let line = source.line_around(pos);
        let (before, after) = source.text[line.clone()].split_at(pos.index() - line.start);
        let before = match before.char_indices().nth_back(CONTEXT) {
            Some((cut, _)) => format!("...{}", &before[cut..]),
            None => before.to_owned(),
        };
        let after = match after.char_indices().nth(CONTEXT) {
            Some((cut, _)) => format!("{}...", &after[..cut]),
            None => after.to_owned(),
        };
        let [before, after] = [before, after].map(|text| printable(&text.replace('\t', " ")));
        let (file, location) = (source.name.clone(), source.locate(pos));
        Self { file, location, offset: before.len(), excerpt: before + &after, label }
    }

    fn snippet(&self, kind: AnnotationKind) -> Snippet<'_, Annotation<'_>> {
        let Self { file, location, excerpt, offset, label } = self;
        let width = excerpt[*offset..].chars().next().map_or(0, char::len_utf8);
        let mark = kind.span(*offset..offset + width).label(label);
        Snippet::source(excerpt).path(file).line_start(location.line as usize).annotation(mark)
    }

    /// The renderer counts columns in the excerpt, which may have lost the start of its line.
    fn with_true_column(&self, rendered: &str) -> String {
        let column = self.excerpt[..self.offset].chars().count() + 1;
        let location = self.location;
        rendered.replacen(&format!(":{}:{column}\n", location.line), &format!(":{location}\n"), 1)
    }
}

impl Diagnostic {
    /// A message lists so many other places, and an editor marks so many.
    const REPEATS_LISTED: usize = 5;
    const REPEATS_KEPT: usize = 2000;

    pub(crate) fn error(code: &'static str, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            is_error: true,
            code,
            message: message.into(),
            spot: None,
            second_spot: None,
            repeats: Vec::new(),
            repeat_count: 0,
            help: String::new(),
            companions: Vec::new(),
        }))
    }

    pub(crate) fn warning(code: &'static str, message: impl Into<String>) -> Self {
        let mut warning = Self::error(code, message);
        warning.0.is_error = false;
        warning
    }

    pub(crate) fn at(mut self, source: &Source, pos: Pos, label: impl Into<String>) -> Self {
        self.0.spot = Some(Spot::new(source, pos, label.into()));
        self
    }

    pub(crate) fn also_at(mut self, source: &Source, pos: Pos, label: impl Into<String>) -> Self {
        self.0.second_spot = Some(Spot::new(source, pos, label.into()));
        self
    }

    /// Points at the first of `places`, which is not empty, and mentions the rest.
    pub(crate) fn at_each(mut self, source: &Source, places: &[Pos], label: &str) -> Self {
        let kept = places[1..].iter().take(Self::REPEATS_KEPT);
        self.0.repeats = kept.map(|&pos| source.locate(pos)).collect();
        self.0.repeat_count = places.len() - 1;
        self.at(source, places[0], label)
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = help.into();
        self
    }

    /// Puts a likelier cause before the help that it has.
    pub(crate) fn help_first(mut self, help: &str) -> Self {
        self.0.help = format!("{help}\notherwise, {}", self.0.help);
        self
    }

    pub(crate) fn along_with(mut self, companions: Vec<Diagnostic>) -> Self {
        self.0.companions = companions;
        self
    }

    pub(crate) fn companions(&self) -> &[Diagnostic] {
        &self.0.companions
    }

    /// One line that says what is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The line and column, from 1 and in characters, if the fault has a place.
    pub fn position(&self) -> Option<(u32, u32)> {
        self.0.spot.as_ref().map(|spot| (spot.location.line, spot.location.column))
    }

    pub(crate) fn is_error(&self) -> bool {
        self.0.is_error
    }

    pub(crate) fn code(&self) -> &'static str {
        self.0.code
    }

    pub(crate) fn advice(&self) -> &str {
        &self.0.help
    }

    /// Each place where it occurs, in order.
    pub(crate) fn places(&self) -> impl Iterator<Item = Location> {
        self.0.spot.iter().map(|spot| spot.location).chain(self.0.repeats.iter().copied())
    }

    /// Another place that explains it, and what it says of that.
    pub(crate) fn related_place(&self) -> Option<(Location, &str)> {
        self.0.second_spot.as_ref().map(|spot| (spot.location, spot.label.as_str()))
    }

    fn listed_repeats(&self) -> &[Location] {
        &self.0.repeats[..self.0.repeats.len().min(Self::REPEATS_LISTED)]
    }

    pub(crate) fn render(&self, renderer: &Renderer) -> String {
        let Details { is_error, message, spot, second_spot, help, .. } = &*self.0;
        let level = if *is_error { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(message));
        for (spot, kind) in
            [(spot, AnnotationKind::Primary), (second_spot, AnnotationKind::Context)]
        {
            group = group.elements(spot.as_ref().map(|spot| spot.snippet(kind)));
        }
        if let Some(note) = self.repeats_note() {
            group = group.element(Level::NOTE.message(note));
        }
        if !help.is_empty() {
            group = group.element(Level::HELP.message(help));
        }
        let text = renderer.render(&[group]);
        spot.iter().chain(second_spot).fold(text, |text, spot| spot.with_true_column(&text))
    }

    fn repeats_note(&self) -> Option<String> {
        let listed: Vec<String> = self.listed_repeats().iter().map(Location::to_string).collect();
        let listed = listed.join(", ");
        match self.0.repeat_count - self.listed_repeats().len() {
            _ if listed.is_empty() => None,
            0 => Some(format!("also at {listed}")),
            more => Some(format!("also at {listed} and {more} more")),
        }
    }

    pub(crate) fn to_json(&self, file: &str) -> String {
        let Details { is_error, code, message, repeat_count, help, .. } = &*self.0;
        let repeats =
            self.listed_repeats().iter().map(|at| json!({ "line": at.line, "column": at.column }));
        let (line, column) = self.position().unzip();
        let object = json!({
            "severity": if *is_error { "error" } else { "warning" },
            "code": code,
            "message": message,
            "file": file,
            "line": line,
            "column": column,
            "end_column": column.map(|column| column + 1),
            "help": help,
            "count": repeat_count + 1,
            "also_at": repeats.collect::<Vec<_>>(),
        });
        object.to_string()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(&Renderer::plain()))
    }
}
