//! API keys. Only their digests are kept, and no message ever quotes one.

use axum::extract::Request;
use axum::http::header;
use ring::digest::{Digest, SHA256, digest};
use subtle::{Choice, ConstantTimeEq};

use super::routes::Access;
use crate::problem::{Code, Problem};
use crate::settings::Security;

struct Key {
    digest: Digest,
    barred_from_publishing: bool,
}

pub(super) struct Keys(Vec<Key>);

impl Keys {
    pub(super) fn load(security: &Security) -> Result<Self, String> {
        let mut keys = Vec::new();
        if let Some(list) = &security.api_keys {
            keys.extend(parse(list.split([',', '\n']), "--api-keys")?);
        }
        if let Some(path) = &security.api_keys_file {
            let text = std::fs::read_to_string(path)
                .map_err(|error| format!("cannot read {} (--api-keys-file): {error}", path.display()))?;
            keys.extend(parse(text.trim_start_matches('\u{feff}').lines(), "--api-keys-file")?);
        }
        Ok(Self(keys))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn check(&self, request: &Request, access: Access) -> Result<(), Problem> {
        if self.is_empty() || access == Access::Public {
            return Ok(());
        }
        let Some(offered) = offered(request) else {
            let detail = "this server needs an API key: send `Authorization: Bearer KEY`";
            return Err(Problem::new(Code::Unauthenticated, detail));
        };
        let (mut known, mut barred) = (Choice::from(0), Choice::from(0));
        for key in &self.0 {
            let same = key.digest.as_ref().ct_eq(offered.as_ref());
            known |= same;
            barred |= same & Choice::from(u8::from(key.barred_from_publishing));
        }
        if !bool::from(known) {
            return Err(Problem::new(Code::Unauthenticated, "the API key is not one of this server's"));
        }
        if access == Access::Publish && bool::from(barred) {
            return Err(Problem::new(Code::PermissionDenied, "this API key may not publish or delete feeds"));
        }
        Ok(())
    }
}

/// A source with no key is an error: an empty secret must not leave the server open.
fn parse<'a>(entries: impl Iterator<Item = &'a str>, flag: &str) -> Result<Vec<Key>, String> {
    let mut keys = Vec::new();
    for (number, entry) in (1..).zip(entries.map(str::trim)) {
        if entry.is_empty() || entry.starts_with('#') {
            continue;
        }
        let barred = entry.strip_suffix(":no-publish");
        let secret = barred.unwrap_or(entry);
        if secret.is_empty() || !secret.bytes().all(|byte| byte.is_ascii_graphic() && !b":,".contains(&byte))
        {
            return Err(format!(
                "entry {number} of {flag} is not KEY or KEY:no-publish (a key is ASCII without spaces, commas or colons)"
            ));
        }
        keys.push(Key {
            digest: digest(&SHA256, secret.as_bytes()),
            barred_from_publishing: barred.is_some(),
        });
    }
    if keys.is_empty() { Err(format!("{flag} is set but holds no key")) } else { Ok(keys) }
}

/// The query is for browsers, which cannot add a header to a WebSocket or an event source.
fn offered(request: &Request) -> Option<Digest> {
    let text = |name: &str| request.headers().get(name)?.to_str().ok();
    let bearer = text(header::AUTHORIZATION.as_str())
        .and_then(|value| value.split_once(' '))
        .and_then(|(scheme, key)| scheme.eq_ignore_ascii_case("bearer").then_some(key));
    if let Some(key) = bearer.or_else(|| text("x-api-key")) {
        return Some(digest(&SHA256, key.trim().as_bytes()));
    }
    let mut query = form_urlencoded::parse(request.uri().query()?.as_bytes());
    query.find(|(name, _)| name == "api_key").map(|(_, key)| digest(&SHA256, key.as_bytes()))
}
