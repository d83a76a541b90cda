//! Reading a request's body. The gate has already put limits and a timeout on it.

use std::error::Error;
use std::sync::Arc;

use axum::body::{Body, HttpBody};
use axum::extract::Request;
use axum::http::{Extensions, header};
use bytes::Bytes;
use futures_util::StreamExt;

use crate::app::App;
use crate::memory::Reservation;
use crate::problem::{Code, Problem};
use crate::request::unpack;

const GZIP: &[u8] = &[0x1f, 0x8b];
const ZSTD: &[u8] = &[0x28, 0xb5, 0x2f, 0xfd];
const UNPACKING_NS_PER_BYTE: f64 = 20.0;

/// The request's share of the memory budget, which lasts until its reply has been sent.
pub(crate) fn reservation(app: &App, extensions: &Extensions) -> Arc<Reservation> {
    extensions.get().cloned().unwrap_or_else(|| Arc::new(app.memory.account()))
}

/// The whole body, decompressed.
pub(crate) async fn read(app: &App, request: Request) -> Result<Bytes, Problem> {
    if let Some(encoding) = request.headers().get(header::CONTENT_ENCODING)
        && !["gzip", "x-gzip", "zstd", "identity"]
            .iter()
            .any(|known| encoding.as_bytes().eq_ignore_ascii_case(known.as_bytes()))
    {
        return Err(Problem::new(
            Code::UnsupportedEncoding,
            "compress the body with gzip or zstd, or not at all",
        ));
    }
    let memory = reservation(app, request.extensions());
    let bytes = collect(request.into_body()).await?;
    if !bytes.starts_with(GZIP) && !bytes.starts_with(ZSTD) {
        return Ok(bytes);
    }
    let max_body = app.settings.limits.max_body;
    let work = bytes.len() as f64 * UNPACKING_NS_PER_BYTE;
    let decompress = move || {
        let held = memory.bytes();
        let plain =
            unpack(bytes.len(), max_body, &memory, |most| barometer_tables::decompress(bytes.clone(), most))?;
        memory.resize(held + plain.len())?;
        Ok(plain)
    };
    app.workers.run(work, decompress).await
}

async fn collect(body: Body) -> Result<Bytes, Problem> {
    let declared = body.size_hint().lower() as usize;
    let mut chunks = body.into_data_stream();
    let mut bytes = Vec::new();
    while let Some(chunk) = chunks.next().await {
        let chunk = chunk.map_err(interrupted)?;
        if bytes.is_empty() {
            // The gate has checked the declared size by now. Pages cost nothing until written.
            bytes.reserve_exact(declared);
        }
        bytes.extend_from_slice(&chunk);
    }
    Ok(bytes.into())
}

fn interrupted(error: axum::Error) -> Problem {
    let mut causes = std::iter::successors(Some(&error as &(dyn Error + 'static)), |&error| error.source());
    let refusal = causes.find_map(|cause| cause.downcast_ref::<Problem>()).cloned();
    refusal.unwrap_or_else(|| Problem::new(Code::InvalidRequest, format!("the body was cut short: {error}")))
}
