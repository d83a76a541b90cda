use bytes::Bytes;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result, parallel};

/// Text in UTF-8 without a byte-order mark. Text that already is so is not copied.
pub(super) fn to_utf8(bytes: Bytes) -> Result<Bytes> {
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or_else(|| (unmarked(&bytes), 0));
    let body = bytes.slice(mark..);
    if encoding == UTF_8 && is_plain_ascii(&body) {
        return Ok(body);
    }
    let text = if encoding != UTF_8 {
        let decoded = encoding.decode_without_bom_handling_and_without_replacement(&body);
        decoded.ok_or_else(|| Error::malformed("UTF-16", "it is cut short or damaged"))?.into_owned().into()
    } else if Encoding::utf8_valid_up_to(&body) == body.len() {
        body
    } else {
        WINDOWS_1252.decode_without_bom_handling(&body).0.into_owned().into()
    };
    // Old programs end a file with Ctrl-Z, or pad it with zeros.
    let length = text.iter().rposition(|byte| !matches!(byte, 0 | 0x1a)).map_or(0, |last| last + 1);
    if memchr::memchr(0, &text[..length]).is_some() || (length == 0 && !text.is_empty()) {
        return Err(Error::invalid(
            "the data is not Arrow, Parquet, or text in UTF-8, UTF-16 or Windows-1252: it holds zero bytes",
        ));
    }
    Ok(text.slice(..length))
}

/// The usual case, told in one pass.
fn is_plain_ascii(bytes: &[u8]) -> bool {
    // Less one, a zero has its top bit set too.
    let is_plain =
        |piece: &[u8]| piece.iter().fold(0, |bits, byte| bits | byte | byte.wrapping_sub(1)) < 0x80;
    bytes.last() != Some(&0x1a) && !parallel::map(bytes.chunks(1 << 20).collect(), is_plain).contains(&false)
}

/// UTF-16 without a mark shows in the zero half of each digit and Latin letter.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let pairs = bytes.chunks_exact(2).take(64);
    let mostly_zero = |half: usize| pairs.clone().filter(|pair| pair[half] == 0).count() * 2 > pairs.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ => UTF_8,
    }
}
