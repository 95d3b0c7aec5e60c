//! What can be asked about a document, and the form of each answer.

use std::time::{Duration, Instant};

use lsp_server::ErrorCode;
use serde::Deserialize;
use serde_json::{Value, json};
use similar::{DiffTag, TextDiff};

use super::OptionsOf;
use super::client::Client;
use super::document::Document;
use crate::format;
use crate::ide::positions::{Position, Range, Ruler, Units};
use crate::ide::{Reading, explain, hints, syntax};
use crate::limits::stack_for;
use crate::system::on_deep_stack;

/// After this, the rest of a formatted text is sent as one edit.
const DIFF_TIME: Duration = Duration::from_millis(100);
/// No editor can show more, and a very large answer could exhaust memory.
const MAX_ITEMS: usize = 1 << 18;

pub type Refusal = (ErrorCode, String);
pub type Handler = fn(&Question) -> Result<Value, Refusal>;

pub struct Question<'a> {
    params: &'a Value,
    document: &'a Document,
    text: String,
    reading: Reading,
    client: Client,
}

pub fn capabilities(units: Units) -> Value {
    const INCREMENTAL: u8 = 2;
    json!({
        "positionEncoding": units,
        "textDocumentSync": { "openClose": true, "change": INCREMENTAL },
        "definitionProvider": true,
        "documentFormattingProvider": true,
        "documentHighlightProvider": true,
        "foldingRangeProvider": true,
        "hoverProvider": true,
        "inlayHintProvider": true,
        "semanticTokensProvider": {
            "legend": { "tokenTypes": syntax::TOKEN_TYPES, "tokenModifiers": [] },
            "full": true,
            "range": true,
        },
    })
}

pub fn handler_of(method: &str) -> Result<Handler, Refusal> {
    Ok(match method.strip_prefix("textDocument/").unwrap_or_default() {
        "definition" => definition,
        "documentHighlight" => highlights,
        "foldingRange" => folds,
        "formatting" => formatting,
        "hover" => hover,
        "inlayHint" => inlay_hints,
        "semanticTokens/full" | "semanticTokens/range" => semantic_tokens,
        _ => return Err((ErrorCode::MethodNotFound, format!("bfc does not answer `{method}`"))),
    })
}

pub fn answer(
    handler: Handler,
    params: &Value,
    document: &Document,
    options_of: OptionsOf,
    client: Client,
) -> Result<Value, Refusal> {
    let (text, options) = document.read(options_of);
    match options.ok().and_then(|options| Reading::of(&text, options, client.units)) {
        Some(reading) => handler(&Question { params, document, text, reading, client }),
        None => Ok(Value::Null),
    }
}

impl Question<'_> {
    fn field<T: for<'de> Deserialize<'de>>(&self, name: &str) -> Result<T, Refusal> {
        T::deserialize(&self.params[name])
            .map_err(|cause| (ErrorCode::InvalidParams, format!("`{name}`: {cause}")))
    }

    fn cursor(&self) -> Result<usize, Refusal> {
        Ok(self.reading.ruler().offset_of(self.field("position")?))
    }

    /// The whole text, unless a range is given.
    fn span(&self) -> Result<std::ops::Range<usize>, Refusal> {
        let mut ruler = self.reading.ruler();
        Ok(match self.field("range")? {
            Some(Range { start, end }) => ruler.offset_of(start)..ruler.offset_of(end),
            None => 0..self.reading.source.text.len(),
        })
    }

    fn character_at(&self, offset: usize) -> Range {
        self.reading.ruler().range_of(offset..offset + 1)
    }
}

fn definition(question: &Question) -> Result<Value, Refusal> {
    let pair = syntax::bracket_and_partner(&question.reading, question.cursor()?);
    Ok(json!(pair.map(|[_, partner]| json!({ "uri": question.document.uri, "range": question.character_at(partner) }))))
}

fn highlights(question: &Question) -> Result<Value, Refusal> {
    let pair = syntax::bracket_and_partner(&question.reading, question.cursor()?);
    Ok(pair.into_iter().flatten().map(|at| json!({ "range": question.character_at(at) })).collect())
}

fn folds(question: &Question) -> Result<Value, Refusal> {
    let limit = question.client.max_folds.unwrap_or(u64::MAX).min(MAX_ITEMS as u64) as usize;
    let mut folds = Vec::from_iter(syntax::folds(&question.reading));
    // Where some must go, the longest are of most use.
    folds.sort_by_key(|[first, last]| std::cmp::Reverse(last - first));
    folds.truncate(limit);
    folds.sort_by_key(|[first, _]| *first);
    Ok(folds.iter().map(|[first, last]| json!({ "startLine": first, "endLine": last })).collect())
}

fn hover(question: &Question) -> Result<Value, Refusal> {
    let reading = &question.reading;
    let Some(innermost) = reading.loop_around(question.cursor()?) else { return Ok(Value::Null) };
    let explain = || Ok(explain::loop_between(reading, innermost));
    let Ok(Some(explanation)) = on_deep_stack(stack_for(question.text.as_bytes()), explain) else {
        return Ok(Value::Null);
    };
    let contents = match question.client.takes_markdown {
        true => json!({ "kind": "markdown", "value": explanation.markdown() }),
        false => json!({ "kind": "plaintext", "value": explanation.plain_text() }),
    };
    let [opener, closer] = reading.brackets(innermost);
    Ok(json!({ "contents": contents, "range": reading.ruler().range_of(opener..closer + 1) }))
}

fn inlay_hints(question: &Question) -> Result<Value, Refusal> {
    let (mut ruler, mut found) = (question.reading.ruler(), Vec::new());
    hints::at_line_ends(&question.reading, question.span()?, |end, label| {
        if found.len() < MAX_ITEMS {
            found.push(
                json!({ "position": ruler.position_of(end), "label": label, "paddingLeft": true }),
            );
        }
    });
    Ok(found.into())
}

fn semantic_tokens(question: &Question) -> Result<Value, Refusal> {
    let (mut ruler, mut last, mut data) =
        (question.reading.ruler(), Position::default(), Vec::new());
    for (span, kind) in syntax::coloured(&question.reading, question.span()?, MAX_ITEMS) {
        let Range { start, end } = ruler.range_of(span);
        let from = if start.line == last.line { last.character } else { 0 };
        let (column, length) = (start.character - from, end.character - start.character);
        data.extend([start.line - last.line, column, length, kind as u32, 0]);
        last = start;
    }
    Ok(json!({ "data": data }))
}

/// Only the lines that change are replaced, so that the editor keeps its cursor and its marks.
fn formatting(question: &Question) -> Result<Value, Refusal> {
    let old = question.text.as_str();
    let Ok(new) = format::format(old.as_bytes(), &question.reading.options) else {
        return Ok(Value::Null);
    };
    let new = String::from_utf8_lossy(&new);
    let diff = TextDiff::configure().deadline(Instant::now() + DIFF_TIME).diff_lines(old, &*new);
    let (mut ruler, mut edits) = (Ruler::new(old, question.client.units), Vec::new());
    let mut start = 0;
    for op in diff.ops() {
        let (tag, old_lines, new_lines) = op.as_tag_tuple();
        let end = start + old_lines.filter_map(|i| diff.old_slice(i)).map(str::len).sum::<usize>();
        if tag != DiffTag::Equal {
            let text = String::from_iter(new_lines.filter_map(|i| diff.new_slice(i)));
            edits.push(json!({ "range": ruler.range_of(start..end), "newText": text }));
        }
        start = end;
    }
    Ok(edits.into())
}
