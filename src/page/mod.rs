//! The core as the playground's workers see it. An answer is JSON, whose types `playground/src/core/answers.ts` gives,
//! and an error is the text that the command would show.

mod document;
mod guide;
mod inspector;
mod picture;

use serde::de::DeserializeOwned;
use serde_json::json;
use wasm_bindgen::prelude::*;

use crate::backend::baseline::wasm::RuntimeAddresses;
use crate::error::Error;
use crate::flags::first_line;
use crate::options::{Dialect, Emit, Options};
use crate::source::Source;
use crate::{format, pipeline};

impl From<Error> for JsValue {
    fn from(error: Error) -> Self {
        JsError::new(&error.to_string()).into()
    }
}

fn from_json<T: DeserializeOwned>(text: &str) -> Result<T, JsValue> {
    serde_json::from_str(text).map_err(|cause| JsError::from(cause).into())
}

fn whole_text(encoding: Option<String>) -> Options {
    Options { encoding, ..Options::new(Dialect::Brainfuck) }
}

/// Returns a file's text and, unless it is read as usual, its encoding: the one given, or that on its `#!` line, or
/// the one that it seems to have. Any file can be opened, so that its mistakes can be mended.
#[wasm_bindgen]
pub fn decode(file: &[u8], given: Option<String>) -> String {
    let named = given.or_else(|| first_line::language_of(file, "").ok()?.encoding);
    let source = Source::read(file, &whole_text(named.clone()));
    match source.rival {
        Some(rival) => json!({ "text": rival.text, "encoding": rival.name.to_lowercase() }),
        None => json!({ "text": source.text, "encoding": named }),
    }
    .to_string()
}

/// A source, and how it is to be read.
#[wasm_bindgen]
pub struct Program {
    source: Vec<u8>,
    options: Options,
}

#[wasm_bindgen]
impl Program {
    /// As for the command, the flags override a `#!` line, and that overrides the dialect of the file's name.
    #[wasm_bindgen(constructor)]
    pub fn new(
        source: Vec<u8>,
        name: &str,
        flags: Vec<String>,
        max_memory: u32,
    ) -> Result<Program, JsValue> {
        let given = first_line::language_from(flags, "in the settings")?;
        let language = given.over_first_line(&source, name)?;
        let options = language.options_for_file(name.as_ref(), None);
        let options = options.ok_or_else(|| JsError::new("the name has no dialect's extension"))?;
        Ok(Self {
            source,
            options: Options { name: name.into(), max_memory: max_memory.into(), ..options },
        })
    }

    pub fn dialect(&self) -> String {
        self.options.dialect.flag_value()
    }

    #[wasm_bindgen(js_name = hasRawInput)]
    pub fn has_raw_input(&self) -> bool {
        self.options.raw_input
    }

    /// The editor has only text, so this puts back the bytes of a file's inline input, unless that has been edited.
    #[wasm_bindgen(js_name = restoreInlineInput)]
    pub fn restore_inline_input(&mut self, file: &[u8], encoding: Option<String>) {
        let saved =
            Source::read(file, &Options { encoding: encoding.clone(), ..self.options.clone() });
        let typed = Source::read(&self.source, &self.options).inline_input;
        let shown = Source::read(file, &whole_text(encoding)).text;
        if shown.as_bytes().get(saved.text.len() + 1..) == Some(&typed) {
            self.source.truncate(self.source.len() - typed.len());
            self.source.extend(saved.inline_input);
        }
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.source.clone()
    }

    pub fn formatted(&self) -> Result<String, JsValue> {
        Ok(String::from_utf8_lossy(&format::format(&self.source, &self.options)?).into_owned())
    }

    pub fn ir(&self) -> Result<String, JsValue> {
        // Most small programs would otherwise be shown as the text that they print.
        self.as_text(Options { emit: Emit::Ir, precompute: false, ..self.options.clone() })
    }

    pub fn c(&self) -> Result<String, JsValue> {
        let Options { max_memory, .. } = Options::new(self.options.dialect);
        self.as_text(Options {
            emit: Emit::C,
            precompute: false,
            max_memory,
            ..self.options.clone()
        })
    }

    /// The addresses are those of [`RuntimeAddresses`]. The input is only for finding the hot paths.
    pub fn compile(
        &self,
        addresses: &[u32],
        input: Vec<u8>,
        precompute: bool,
    ) -> Result<Vec<u8>, JsValue> {
        let &[registers, start, end] = addresses else { return Err("three addresses".into()) };
        let profile_input = Some(input).filter(|input| !input.is_empty());
        let options = Options { profile_input, precompute, ..self.options.clone() };
        let runtime = RuntimeAddresses { registers, unused: start..end };
        Ok(pipeline::compile_to_wasm(&self.source, &options, &runtime)?.bytes)
    }

    fn as_text(&self, options: Options) -> Result<String, JsValue> {
        // The C is portable, and is written for the machine that it most likely goes to.
        let options = Options { target: Some("x86_64-linux-gnu".into()), ..options };
        let compiled = pipeline::compile_to_text(&self.source, &options)?;
        Ok(String::from_utf8_lossy(&compiled.bytes).into_owned())
    }
}
