//! JSON.

mod grid;
mod node;
mod shapes;

use bytes::Bytes;
use grid::Builder;
use node::{Node, string_end};
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use crate::error::quoted;
use crate::source::{Sheet, Source};
use crate::text::{Dialect, Text, check_size};
use crate::{Error, ReadOptions, Result};

/// A message, or a part of one, that has already been parsed as JSON and so need not be checked again.
#[derive(Clone)]
pub struct ValidJson(pub(crate) Bytes);

impl ValidJson {
    /// Checks a whole message, and mends it as [`standard_json`] does.
    pub fn parse(message: Bytes) -> Result<Self> {
        standard_json(message).map(Self)
    }

    /// The names and values of its members, if it is an object.
    pub fn members(&self) -> Option<impl Iterator<Item = (String, Self)>> {
        let root = Some(Node::root(&self.0)).filter(|root| root.is_object())?;
        Some(root.members().map(|(name, value)| (name.text(), Self(self.0.slice(value.start..value.end)))))
    }

    /// Shares the message's buffer.
    ///
    /// # Panics
    /// If `part` is not borrowed from `message`.
    pub fn within(message: &Bytes, part: &RawValue) -> Self {
        Self(message.slice_ref(part.get().as_bytes()))
    }

    /// Its text.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }
}

/// Turns what programs write as JSON into JSON that a strict parser takes.
///
/// It undoes UTF-16 and byte-order marks, makes `NaN` and `Infinity` null, and makes JSON lines an array.
pub fn standard_json(bytes: Bytes) -> Result<Bytes> {
    standardise(super::encoding::to_utf8(bytes)?)
}

pub(super) fn standardise(text: Bytes) -> Result<Bytes> {
    // A `RawValue` would be checked twice.
    if serde_json::from_slice::<IgnoredAny>(&text).is_ok() {
        return Ok(text);
    }
    let text = without_non_finite(&text);
    let (mut array, mut count) = (vec![b'['], 0);
    for value in serde_json::Deserializer::from_slice(&text).into_iter::<&RawValue>() {
        array.extend_from_slice(value.map_err(|error| Error::malformed("JSON", error))?.get().as_bytes());
        array.push(b',');
        count += 1;
    }
    if count == 1 {
        return Ok(text.into());
    }
    array.truncate(array.len().max(2) - 1);
    array.push(b']');
    Ok(array.into())
}

fn without_non_finite(text: &[u8]) -> Vec<u8> {
    let (mut out, mut at) = (Vec::with_capacity(text.len()), 0);
    while at < text.len() {
        let word =
            [&b"NaN"[..], b"Infinity", b"-Infinity"].into_iter().find(|word| text[at..].starts_with(word));
        let end = word
            .map_or_else(|| if text[at] == b'"' { string_end(text, at) } else { at + 1 }, |w| at + w.len());
        out.extend_from_slice(if word.is_some() { b"null" } else { &text[at..end] });
        at = end;
    }
    out
}

/// Reads a document that is known to be valid.
pub(crate) fn read_valid(document: Bytes, options: &ReadOptions) -> Result<Sheet> {
    check_size(document.len().saturating_mul(2))?;
    let root = Node::root(&document);
    let mut builder = Builder::new(document.len(), options);
    let Some(grid) = builder.find(root, 0)? else {
        return Err(Error::invalid(format!(
            "no table was found in the JSON {}; send columns, records or rows, such as {{\"close\": [1, 2]}}",
            quoted(root.bytes())
        )));
    };
    let buffer = match &builder.unescaped[..] {
        [] => document,
        unescaped => [&document[..], unescaped].concat().into(),
    };
    let source = |(name, spans): (String, _)| {
        let name = if name.trim().len() == name.len() { name } else { name.trim().to_owned() };
        Source::from_text(name, Text::new(buffer.clone(), spans, Dialect::Json))
    };
    let keys = [("index", grid.index), ("symbol", grid.symbols)].into_iter();
    let has_symbols = grid.columns.iter().any(|(name, _)| name.eq_ignore_ascii_case("symbol"));
    let keys = keys.filter(|(name, _)| *name != "symbol" || !has_symbols);
    Ok(Sheet {
        keys: keys.filter_map(|(name, spans)| Some(source((name.to_owned(), spans?)))).collect(),
        columns: grid.columns.into_iter().map(source).collect(),
        headerless: grid.headerless,
        budget: None,
    })
}
