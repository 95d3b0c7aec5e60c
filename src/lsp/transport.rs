//! Reads messages. `lsp_server`'s own reader gives up at the first that is malformed.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

use crate::limits;

const LENGTH_HEADER: &str = "content-length:";
const MAX_HEADER_BYTES: u64 = 1 << 16;
/// The largest source, with room for escapes.
const MAX_BODY_BYTES: u64 = 2 * limits::SOURCE_BYTES as u64;

/// What was wrong with a message, and its id if it showed one.
pub struct Malformed {
    id: Value,
    code: ErrorCode,
    reason: String,
}

impl Malformed {
    fn unreadable(reason: String) -> Self {
        Self { id: Value::Null, code: ErrorCode::ParseError, reason }
    }

    /// A `Response` cannot be without an id.
    pub fn answer(&self, output: &mut impl Write) -> io::Result<()> {
        let error = json!({ "code": self.code as i32, "message": self.reason });
        let body = json!({ "jsonrpc": "2.0", "id": self.id, "error": error }).to_string();
        write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        output.flush()
    }
}

/// `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Result<Message, Malformed>> {
    let length = read_headers(input)?;
    if length > MAX_BODY_BYTES {
        // If it is all there, it is passed over as headers that mean nothing.
        return Some(Err(Malformed::unreadable(format!("a message cannot have {length} bytes"))));
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok()?;
    Some(parse(&String::from_utf8_lossy(&body)))
}

/// Passes over all that is not a length, such as the rest of a message whose length was wrong.
fn read_headers(input: &mut impl BufRead) -> Option<u64> {
    let (mut length, mut line) = (None, Vec::new());
    loop {
        line.clear();
        input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let header = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match header.rsplit_once(LENGTH_HEADER) {
            Some((_, number)) => length = number.trim().parse().ok(),
            None if header.trim().is_empty() && length.is_some() => return length,
            None => {}
        }
    }
}

fn parse(body: &str) -> Result<Message, Malformed> {
    let value: Value = serde_json::from_str(body)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(body)))
        .map_err(|cause| Malformed::unreadable(cause.to_string()))?;
    let id = value.get("id").cloned().unwrap_or_default();
    match serde_json::from_value(value) {
        Ok(Message::Notification(_)) if !id.is_null() => {
            Err("this id is neither text nor a small integer")
        }
        Ok(message) => Ok(message),
        Err(_) => Err("this is no request, response or notification"),
    }
    .map_err(|reason| Malformed { id, code: ErrorCode::InvalidRequest, reason: reason.into() })
}

/// An editor whose text is UTF-16 may send half a character. U+FFFD has the same length there.
fn without_lone_surrogates(json: &str) -> String {
    const ESCAPE_LENGTH: usize = "\\uD800".len();
    let unit_at = |text: &str, at: usize| {
        u16::from_str_radix(text.get(at..at + ESCAPE_LENGTH)?.strip_prefix("\\u")?, 16).ok()
    };
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(at) = rest.find('\\') {
        let (length, is_lone) = match (unit_at(rest, at), unit_at(rest, at + ESCAPE_LENGTH)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => (2 * ESCAPE_LENGTH, false),
            (Some(0xD800..0xE000), _) => (ESCAPE_LENGTH, true),
            _ => (1 + usize::from(rest[at + 1..].starts_with('\\')), false),
        };
        mended.extend([&rest[..at], if is_lone { "\u{FFFD}" } else { &rest[at..at + length] }]);
        rest = &rest[at + length..];
    }
    mended + rest
}
