//! The conversation: its start and end, the open documents, and which work is stale.

use std::collections::{HashMap, VecDeque};
use std::io::{self, BufReader, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde::Deserialize;
use serde_json::{Value, json};

use super::OptionsOf;
use super::checker::{self, Check};
use super::document::{Change, Document};
use super::positions::Units;
use super::requests::{self, Refusal};
use super::transport::{self, Malformed};

const DID_OPEN: &str = "textDocument/didOpen";
const DID_CHANGE: &str = "textDocument/didChange";
const DID_CLOSE: &str = "textDocument/didClose";

enum Event {
    Message(Message),
    Malformed(Malformed),
    Checked(Document, Value),
    EndOfInput,
}

#[derive(PartialEq)]
enum Stage {
    New,
    Running,
    ShutDown,
}

struct Server<'a, Output> {
    output: Output,
    options_of: OptionsOf<'a>,
    stage: Stage,
    units: Units,
    documents: HashMap<String, Document>,
    checker: Sender<Check>,
    /// What has arrived since the event at hand.
    later: VecDeque<Event>,
}

/// Returns whether the client shut the server down before it left.
pub fn serve(
    input: impl Read + Send + 'static,
    output: impl Write,
    options_of: OptionsOf,
) -> io::Result<bool> {
    let (sender, events) = mpsc::channel();
    let reporter = sender.clone();
    let checker =
        checker::start(move |document, found| _ = reporter.send(Event::Checked(document, found)))?;
    std::thread::Builder::new().spawn(move || {
        let mut input = BufReader::new(input);
        while let Some(message) = transport::read(&mut input) {
            _ = sender.send(message.map_or_else(Event::Malformed, Event::Message));
        }
        _ = sender.send(Event::EndOfInput);
    })?;

    let (units, documents, later) = Default::default();
    let mut server =
        Server { output, options_of, stage: Stage::New, units, documents, checker, later };
    while let Some(event) = server.later.pop_front().or_else(|| events.recv().ok()) {
        server.later.extend(events.try_iter());
        match event {
            Event::Message(Message::Request(request)) => server.answer(request)?,
            Event::Message(Message::Notification(note)) if note.method == "exit" => break,
            Event::Message(Message::Notification(note)) => server.take_note(note)?,
            Event::Message(Message::Response(_)) => {}
            Event::Malformed(message) => message.answer(&mut server.output)?,
            Event::Checked(document, found) => server.publish_if_current(&document, found)?,
            Event::EndOfInput => break,
        }
    }
    Ok(server.stage == Stage::ShutDown)
}

fn uri_in(params: &Value) -> &str {
    params["textDocument"]["uri"].as_str().unwrap_or_default()
}

impl<Output: Write> Server<'_, Output> {
    fn answer(&mut self, request: Request) -> io::Result<()> {
        let outcome = catch_unwind(AssertUnwindSafe(|| self.result_of(&request)));
        let response = match outcome
            .unwrap_or(Err((ErrorCode::InternalError, "this is a bug in bfc".into())))
        {
            Ok(result) => Response { id: request.id, response_result: Ok(result) },
            Err((code, reason)) => Response::new_err(request.id, code as i32, reason),
        };
        Message::from(response).write(&mut self.output)
    }

    fn result_of(&mut self, Request { id, method, params }: &Request) -> Result<Value, Refusal> {
        let is_cancelled = self
            .later_notes()
            .any(|note| note.method == "$/cancelRequest" && note.params["id"] == json!(id));
        match (&self.stage, method.as_str()) {
            (Stage::New, "initialize") => Ok(self.initialize(params)),
            (Stage::New, _) => {
                Err((ErrorCode::ServerNotInitialized, "send `initialize` first".into()))
            }
            (Stage::ShutDown, _) | (_, "initialize") => {
                Err((ErrorCode::InvalidRequest, format!("it is too late for `{method}`")))
            }
            (_, "shutdown") => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            _ if is_cancelled => {
                Err((ErrorCode::RequestCanceled, "the request was cancelled".into()))
            }
            _ => {
                let handler = requests::handler_of(method)?;
                let uri = uri_in(params);
                if self.is_about_to_change(uri) {
                    return Err((ErrorCode::ContentModified, "the document has changed".into()));
                }
                let not_open = || (ErrorCode::InvalidParams, "that document is not open".into());
                let document = self.documents.get(uri).ok_or_else(not_open)?;
                requests::answer(handler, params, document, self.options_of, self.units)
            }
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        let offered = params["capabilities"]["general"]["positionEncodings"].as_array();
        let preferred =
            offered.into_iter().flatten().find_map(|name| Units::deserialize(name).ok());
        (self.stage, self.units) = (Stage::Running, preferred.unwrap_or_default());
        json!({
            "serverInfo": { "name": "bfc", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": requests::capabilities(self.units),
        })
    }

    fn later_notes(&self) -> impl Iterator<Item = &Notification> {
        self.later.iter().filter_map(|event| match event {
            Event::Message(Message::Notification(note)) => Some(note),
            _ => None,
        })
    }

    fn is_about_to_change(&self, uri: &str) -> bool {
        self.later_notes().any(|note| note.method == DID_CHANGE && uri_in(&note.params) == uri)
    }

    fn take_note(&mut self, Notification { method, mut params }: Notification) -> io::Result<()> {
        let uri = uri_in(&params).to_owned();
        let outcome = match method.as_str() {
            _ if self.stage != Stage::Running || uri.is_empty() => return Ok(()),
            DID_OPEN => serde_json::from_value(params["textDocument"].take())
                .map(|document| _ = self.documents.insert(uri.clone(), document)),
            DID_CHANGE => self.change(&uri, params),
            DID_CLOSE => {
                self.documents.remove(&uri);
                return self.notify(
                    "textDocument/publishDiagnostics",
                    json!({ "uri": uri, "diagnostics": [] }),
                );
            }
            _ => return Ok(()),
        };
        if let Some(document) = self.documents.get(&uri).cloned() {
            let options = document.options(self.options_of);
            _ = self.checker.send(Check { document, options, units: self.units });
        }
        outcome.or_else(|cause| {
            self.notify(
                "window/logMessage",
                json!({ "type": 1, "message": format!("{method}: {cause}") }),
            )
        })
    }

    fn change(&mut self, uri: &str, mut params: Value) -> serde_json::Result<()> {
        let changes: Vec<Change> = serde_json::from_value(params["contentChanges"].take())?;
        if let Some(document) = self.documents.get_mut(uri) {
            changes.into_iter().for_each(|change| document.apply(change, self.units));
            document.version =
                params["textDocument"]["version"].as_i64().unwrap_or(document.version);
        }
        Ok(())
    }

    fn publish_if_current(&mut self, checked: &Document, found: Value) -> io::Result<()> {
        let Document { uri, version, text, .. } = checked;
        let is_current = self
            .documents
            .get(uri)
            .is_some_and(|open| open.version == *version && Arc::ptr_eq(&open.text, text));
        if !is_current || self.stage != Stage::Running {
            return Ok(());
        }
        self.notify(
            "textDocument/publishDiagnostics",
            json!({ "uri": uri, "version": version, "diagnostics": found }),
        )
    }

    fn notify(&mut self, method: &str, params: Value) -> io::Result<()> {
        Message::from(Notification { method: method.into(), params }).write(&mut self.output)
    }
}
