//! The editor's answers, which are the language server's.

use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use super::{Program, from_json};
use crate::diagnostic::Diagnostic;
use crate::host::PlainHost;
use crate::ide::positions::{Position, Range, Units, ranges_at};
use crate::ide::{Reading, explain, hints, syntax};
use crate::pipeline;

/// More than a screen can show.
const MAX_COLOURS: usize = 1 << 15;

#[wasm_bindgen]
impl Program {
    pub fn diagnostics(&self) -> String {
        let found = pipeline::check(&self.source, &self.options, &PlainHost);
        let found = found.unwrap_or_else(|error| error.diagnostics());
        let text = String::from_utf8_lossy(&self.source);
        Value::from_iter(found.iter().map(|diagnostic| converted(diagnostic, &text))).to_string()
    }

    /// The colours and the pointer hints within some ranges, and the brackets that the cursor is beside.
    pub fn decorations(&self, ranges: &str, cursor: &str) -> Result<String, JsValue> {
        let (mut colours, mut found_hints, mut brackets) = (Vec::new(), Vec::new(), Vec::new());
        if let Some(reading) = self.reading() {
            let (mut for_spans, mut for_colours) = (reading.ruler(), reading.ruler());
            let mut for_hints = reading.ruler();
            for Range { start, end } in from_json::<Vec<Range>>(ranges)? {
                let span = for_spans.offset_of(start)..for_spans.offset_of(end);
                for (span, colour) in syntax::coloured(&reading, span.clone(), MAX_COLOURS) {
                    colours.push(json!({ "range": for_colours.range_of(span), "colour": colour }));
                }
                hints::at_line_ends(&reading, span, |end, label| {
                    found_hints
                        .push(json!({ "position": for_hints.position_of(end), "label": label }));
                });
            }
            let cursor = reading.ruler().offset_of(from_json(cursor)?);
            for at in syntax::bracket_and_partner(&reading, cursor).into_iter().flatten() {
                brackets.push(reading.ruler().range_of(at..at + 1));
            }
        }
        Ok(json!({ "colours": colours, "hints": found_hints, "brackets": brackets }).to_string())
    }

    pub fn hover(&self, position: &str) -> Result<String, JsValue> {
        Ok(json!(self.explanation_at(from_json(position)?)).to_string())
    }
}

impl Program {
    fn reading(&self) -> Option<Reading> {
        Reading::of(str::from_utf8(&self.source).ok()?, self.options.clone(), Units::Utf16)
    }

    fn explanation_at(&self, position: Position) -> Option<Value> {
        let reading = self.reading()?;
        let innermost = reading.loop_around(reading.ruler().offset_of(position))?;
        let explain::Explanation { sentence, code, .. } =
            explain::loop_between(&reading, innermost)?;
        let [opener, closer] = reading.brackets(innermost);
        let range = reading.ruler().range_of(opener..closer + 1);
        Some(json!({ "range": range, "sentence": sentence, "code": code }))
    }
}

fn converted(diagnostic: &Diagnostic, text: &str) -> Value {
    let ranges = ranges_at(text, diagnostic.places(), Units::Utf16);
    json!({
        "range": ranges.first().copied().unwrap_or_default(),
        "repeats": ranges.get(1..).unwrap_or_default(),
        "severity": if diagnostic.is_error() { "error" } else { "warning" },
        "message": diagnostic.message(),
        "help": diagnostic.advice(),
    })
}
