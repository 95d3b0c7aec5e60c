//! The conversation: its start and end, the open documents, and which work is stale.

use std::collections::{HashMap, VecDeque};
use std::io::{self, BufReader, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Sender};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use super::OptionsOf;
use super::checker::{self, Check};
use super::client::Client;
use super::document::{Change, Document};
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

struct Server<Output> {
    output: Output,
    options_of: OptionsOf,
    stage: Stage,
    client: Client,
    /// The last that any document was given.
    revision: u64,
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
    let checker = checker::start(options_of, move |document, found| {
        _ = reporter.send(Event::Checked(document, found))
    })?;
    std::thread::Builder::new().spawn(move || {
        let mut input = BufReader::new(input);
        while let Some(message) = transport::read(&mut input) {
            _ = sender.send(message.map_or_else(Event::Malformed, Event::Message));
        }
        _ = sender.send(Event::EndOfInput);
    })?;

    let (client, revision, documents, later) = Default::default();
    let stage = Stage::New;
    let mut server =
        Server { output, options_of, stage, client, revision, documents, checker, later };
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

impl<Output: Write> Server<Output> {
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
                let not_open = || (ErrorCode::InvalidParams, "that document is not open".into());
                let document = self.documents.get(uri).ok_or_else(not_open)?;
                requests::answer(handler, params, document, self.options_of, self.client)
            }
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        (self.stage, self.client) = (Stage::Running, Client::with(&params["capabilities"]));
        json!({
            "serverInfo": { "name": "bfc", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": requests::capabilities(self.client.units),
        })
    }

    fn later_notes(&self) -> impl Iterator<Item = &Notification> {
        self.later.iter().filter_map(|event| match event {
            Event::Message(Message::Notification(note)) => Some(note),
            _ => None,
        })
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
                let params = json!({ "uri": uri, "diagnostics": [] });
                return self.notify("textDocument/publishDiagnostics", params);
            }
            _ => return Ok(()),
        };
        if let Some(document) = self.documents.get_mut(&uri) {
            self.revision += 1;
            document.revision = self.revision;
            _ = self.checker.send(Check { document: document.clone(), units: self.client.units });
        }
        let Err(cause) = outcome else { return Ok(()) };
        let message = format!("{method}: {cause}");
        self.notify("window/logMessage", json!({ "type": 1, "message": message }))
    }

    fn change(&mut self, uri: &str, mut params: Value) -> serde_json::Result<()> {
        let changes: Vec<Change> = serde_json::from_value(params["contentChanges"].take())?;
        if let Some(document) = self.documents.get_mut(uri) {
            changes.into_iter().for_each(|change| document.apply(change, self.client.units));
            document.version =
                params["textDocument"]["version"].as_i64().unwrap_or(document.version);
        }
        Ok(())
    }

    fn publish_if_current(&mut self, checked: &Document, found: Value) -> io::Result<()> {
        let Document { uri, version, revision, .. } = checked;
        let is_current = self.documents.get(uri).is_some_and(|open| open.revision == *revision);
        if !is_current || self.stage != Stage::Running {
            return Ok(());
        }
        let params = json!({ "uri": uri, "version": version, "diagnostics": found });
        self.notify("textDocument/publishDiagnostics", params)
    }

    fn notify(&mut self, method: &str, params: Value) -> io::Result<()> {
        Message::from(Notification { method: method.into(), params }).write(&mut self.output)
    }
}
