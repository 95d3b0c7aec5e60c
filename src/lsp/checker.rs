//! Checks documents on a thread of their own, so that a large one holds up no request.

use std::collections::BTreeMap;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Sender};

use serde_json::Value;

use super::document::Document;
use super::{OptionsOf, diagnostics};
use crate::ide::positions::Units;

pub struct Check {
    pub document: Document,
    pub units: Units,
}

/// Of the checks that wait for one document, only the last is made.
pub fn start(
    options_of: OptionsOf,
    report: impl Fn(Document, Value) + Send + 'static,
) -> io::Result<Sender<Check>> {
    let (sender, receiver) = mpsc::channel::<Check>();
    std::thread::Builder::new().spawn(move || {
        let mut waiting = BTreeMap::new();
        loop {
            let awaited = waiting.is_empty().then(|| receiver.recv().ok()).flatten();
            for check in awaited.into_iter().chain(receiver.try_iter()) {
                waiting.insert(check.document.uri.clone(), check);
            }
            let Some((_, Check { document, units })) = waiting.pop_first() else { return };
            if let Ok(found) =
                catch_unwind(AssertUnwindSafe(|| diagnostics::of(&document, options_of, units)))
            {
                report(document, found);
            }
        }
    })?;
    Ok(sender)
}
