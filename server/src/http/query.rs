//! The query string.

use std::borrow::Cow;

use axum::http::Uri;

use crate::problem::Problem;
use crate::request::Question;

/// Each name and value in order, but for the API key, which is the gate's.
pub(crate) fn pairs(uri: &Uri) -> impl Iterator<Item = (Cow<'_, str>, Cow<'_, str>)> {
    form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes()).filter(|(name, _)| name != "api_key")
}

pub(super) fn has_any(uri: &Uri, names: &[&str]) -> bool {
    pairs(uri).any(|(name, _)| names.contains(&&*name))
}

/// Adds what the query asks for.
pub(super) fn apply(uri: &Uri, question: &mut Question) -> Result<(), Problem> {
    for (name, value) in pairs(uri) {
        match &*name {
            "indicator" | "indicators" => question.indicators.push(value.into_owned()),
            "grid" => question.grid.get_or_insert_default().push(value.parse()?),
            option => question.options.set(option, &value)?,
        }
    }
    Ok(())
}
