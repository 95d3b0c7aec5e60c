//! The least of an editor, which talks to `bfc lsp`.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

pub struct Editor {
    server: Child,
    to_server: ChildStdin,
    from_server: BufReader<ChildStdout>,
    uri: String,
    /// Of requests and of versions.
    count: u64,
}

pub fn framed(body: &str) -> String {
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

impl Editor {
    pub fn start(flags: &[&str]) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bfc"));
        command.arg("lsp").args(flags);
        Self::of(command)
    }

    pub fn of(mut command: Command) -> Self {
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (to_server, from_server) =
            (server.stdin.take().unwrap(), server.stdout.take().unwrap());
        Self {
            server,
            to_server,
            from_server: BufReader::new(from_server),
            uri: String::new(),
            count: 0,
        }
    }

    pub fn initialized() -> Self {
        let mut editor = Self::start(&[]);
        editor.ask("initialize", json!({ "capabilities": {} }));
        editor
    }

    pub fn send_bytes(&mut self, bytes: impl AsRef<[u8]>) {
        self.to_server.write_all(bytes.as_ref()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_bytes(framed(
            &json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string(),
        ));
    }

    /// Passes over the messages before it.
    pub fn receive(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let mut header = String::new();
            while !header.ends_with("\r\n\r\n") {
                assert!(
                    self.from_server.read_line(&mut header).unwrap() > 0,
                    "the server has ended"
                );
            }
            let mut body = vec![0; header["Content-Length:".len()..].trim().parse().unwrap()];
            self.from_server.read_exact(&mut body).unwrap();
            let message = serde_json::from_slice(&body).unwrap();
            if is_wanted(&message) {
                return message;
            }
        }
    }

    /// Returns the whole response.
    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        self.count += 1;
        let id = self.count;
        self.send_bytes(framed(
            &json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }).to_string(),
        ));
        self.receive(|message| message["id"] == id)
    }

    /// Returns the result, for the document that was opened last.
    pub fn ask_about(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": self.uri });
        let mut response = self.ask(&format!("textDocument/{method}"), params);
        response.get_mut("result").map(Value::take).unwrap_or_else(|| panic!("{response}"))
    }

    pub fn open(&mut self, uri: &str, language: &str, text: &str) -> &mut Self {
        (self.uri, self.count) = (uri.into(), self.count + 1);
        let document =
            json!({ "uri": uri, "languageId": language, "version": self.count, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self
    }

    pub fn replace(&mut self, start: [u32; 2], end: [u32; 2], text: &str) -> &mut Self {
        self.count += 1;
        let document = json!({ "uri": self.uri, "version": self.count });
        let change = json!({ "range": range(start, end), "text": text });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [change] }),
        );
        self
    }

    /// Those of the version that was just sent.
    pub fn diagnostics(&mut self) -> Vec<Value> {
        let version = self.count;
        let message = self.receive(|message| message["params"]["version"] == version);
        message["params"]["diagnostics"].as_array().unwrap().clone()
    }

    pub fn exit(mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

pub fn position([line, character]: [u32; 2]) -> Value {
    json!({ "line": line, "character": character })
}

pub fn range(start: [u32; 2], end: [u32; 2]) -> Value {
    json!({ "start": position(start), "end": position(end) })
}
