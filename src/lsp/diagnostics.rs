//! What `bfc check` says of a document.

use serde_json::{Value, json};

use super::OptionsOf;
use super::document::Document;
use crate::diagnostic::Diagnostic;
use crate::driver;
use crate::ide::positions::{Units, range_at};
use crate::source::Location;

const ERROR: u8 = 1;
const WARNING: u8 = 2;

pub fn of(document: &Document, options_of: OptionsOf, units: Units) -> Value {
    let (text, options) = document.read(options_of);
    let found = options.and_then(|options| driver::check(text.as_bytes(), &options));
    let found = found.unwrap_or_else(|error| vec![error.diagnostic().clone()]);
    found.iter().map(|diagnostic| converted(diagnostic, &document.uri, &text, units)).collect()
}

fn converted(diagnostic: &Diagnostic, uri: &str, text: &str, units: Units) -> Value {
    let range = |location| range_at(text, location, units);
    let related = |(location, message)| json!({ "location": { "uri": uri, "range": range(location) }, "message": message });
    let own_range = diagnostic.position().map(|(line, column)| range(Location { line, column }));
    json!({
        "range": own_range.unwrap_or_default(),
        "severity": if diagnostic.is_error() { ERROR } else { WARNING },
        "code": diagnostic.code(),
        "source": "bfc",
        "message": match diagnostic.advice() {
            "" => diagnostic.message().into(),
            help => format!("{}\nhelp: {help}", diagnostic.message()),
        },
        "relatedInformation": Vec::from_iter(diagnostic.other_places().map(related)),
    })
}
