//! URIs with characters that the standard wants escaped, which some editors send raw.

use std::collections::BTreeMap;

use lsp_types::Uri;
use percent_encoding::{AsciiSet, percent_decode_str, percent_encode};
use serde_json::Value;

use super::places::ESCAPED;

const ESCAPED_IN_URI: &AsciiSet = &ESCAPED.remove(b':');

/// The editor's own spelling of each such URI, by its escaped one. An editor may know a document by no other.
#[derive(Default)]
pub struct Spellings(BTreeMap<String, String>);

impl Spellings {
    /// Escapes the URI of the document that a message from the editor is about.
    pub fn escape(&mut self, parameters: &mut Value) {
        let Some(Value::String(uri)) = parameters.pointer_mut("/textDocument/uri") else { return };
        if uri.parse::<Uri>().is_ok() {
            self.0.remove(uri);
            return;
        }
        // Some characters may be escaped already.
        let escaped = percent_encode(&Vec::from_iter(percent_decode_str(uri)), ESCAPED_IN_URI).to_string();
        self.0.insert(escaped.clone(), std::mem::replace(uri, escaped));
    }

    /// Undoes that throughout a message to the editor.
    pub fn restore(&self, value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| self.restore(item)),
            Value::Object(fields) => {
                let spelling = fields.get("uri").and_then(|uri| self.0.get(uri.as_str()?));
                fields.extend(spelling.map(|spelling| ("uri".into(), spelling.clone().into())));
                fields.values_mut().for_each(|field| self.restore(field));
            }
            _ => {}
        }
    }
}
