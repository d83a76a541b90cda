use std::io::Read;

use bytes::Bytes;

use crate::{Error, Limit, Result};

/// Unpacks gzip or zstd, which it knows by their first bytes. Anything else comes back unchanged.
///
/// It stops as soon as the result would pass `max_bytes`.
pub fn decompress(bytes: Bytes, max_bytes: usize) -> Result<Bytes> {
    match bytes[..] {
        [0x1f, 0x8b, ..] => drain("gzip", flate2::bufread::MultiGzDecoder::new(&bytes[..]), max_bytes),
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            let declared = zstd::zstd_safe::get_frame_content_size(&bytes).ok().flatten();
            if declared.is_some_and(|size| size > max_bytes as u64) {
                return Err(Error::over(Limit::Bytes, max_bytes));
            }
            let decoder = zstd::Decoder::with_buffer(&bytes[..]).map_err(|e| Error::malformed("zstd", e))?;
            drain("zstd", decoder, max_bytes)
        }
        _ => Ok(bytes),
    }
}

fn drain(format: &str, decoder: impl Read, max_bytes: usize) -> Result<Bytes> {
    let mut out = Vec::new();
    let mut decoder = decoder.take((max_bytes as u64).saturating_add(1));
    decoder.read_to_end(&mut out).map_err(|error| Error::malformed(format, error))?;
    if out.len() > max_bytes { Err(Error::over(Limit::Bytes, max_bytes)) } else { Ok(out.into()) }
}
