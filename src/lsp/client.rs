//! What the client says that it can take.

use serde::Deserialize;
use serde_json::Value;

use crate::ide::positions::Units;

#[derive(Clone, Copy, Default)]
pub struct Client {
    pub units: Units,
    /// Whether it prefers hovers in Markdown to plain text.
    pub takes_markdown: bool,
    pub max_folds: Option<u64>,
}

impl Client {
    /// Each list among the capabilities is in order of preference.
    pub fn with(capabilities: &Value) -> Self {
        let document = &capabilities["textDocument"];
        let encodings = capabilities["general"]["positionEncodings"].as_array();
        let units = encodings.into_iter().flatten().find_map(|name| Units::deserialize(name).ok());
        let formats = document["hover"]["contentFormat"].as_array();
        let format =
            formats.into_iter().flatten().find(|&it| it == "markdown" || it == "plaintext");
        Self {
            units: units.unwrap_or_default(),
            takes_markdown: format.is_some_and(|it| it == "markdown"),
            max_folds: document["foldingRange"]["rangeLimit"].as_u64(),
        }
    }
}
