//! What `bfc check` says of a document.

use serde_json::{Value, json};

use super::OptionsOf;
use super::document::Document;
use crate::diagnostic::Diagnostic;
use crate::driver;
use crate::ide::positions::{Range, Units, ranges_at};

const ERROR: u8 = 1;
const WARNING: u8 = 2;

pub fn of(document: &Document, options_of: OptionsOf, units: Units) -> Value {
    let (text, options) = document.read(options_of);
    let found = options.and_then(|options| driver::check(text.as_bytes(), &options));
    let found = found.unwrap_or_else(|error| error.diagnostics());
    found.iter().flat_map(|diagnostic| converted(diagnostic, &document.uri, &text, units)).collect()
}

/// An editor marks one place for each of its diagnostics, so it gets one for each place.
fn converted(diagnostic: &Diagnostic, uri: &str, text: &str, units: Units) -> Vec<Value> {
    let related = diagnostic.related_place().map(|(location, message)| {
        let range = ranges_at(text, [location], units)[0];
        json!({ "location": { "uri": uri, "range": range }, "message": message })
    });
    let message = match diagnostic.advice() {
        "" => diagnostic.message().into(),
        help => format!("{}\nhelp: {help}", diagnostic.message()),
    };
    let mut ranges = ranges_at(text, diagnostic.places(), units);
    if ranges.is_empty() {
        ranges.push(Range::default());
    }
    let at = |range| {
        json!({
            "range": range,
            "severity": if diagnostic.is_error() { ERROR } else { WARNING },
            "code": diagnostic.code(),
            "source": "bfc",
            "message": message,
            "relatedInformation": related.as_slice(),
        })
    };
    ranges.into_iter().map(at).collect()
}
