//! The readers. Each splits one format into a [`Sheet`].

mod arrays;
mod compression;
mod csv;
mod encoding;
mod ipc;
mod json;
mod parquet;

use bytes::Bytes;

pub(crate) use self::arrays::{batches, plain_columns, plain_values, print_array, retype, text_as_array};
pub use self::compression::decompress;
pub use self::ipc::ArrowDecoder;
pub(crate) use self::json::read_valid as valid_json;
pub use self::json::{ValidJson, standard_json};
use crate::source::Sheet;
use crate::{Error, ErrorKind, Format, ReadOptions, Result, names};

/// Reads whichever format the bytes are in.
pub(crate) fn any(bytes: Bytes, hint: Option<Format>, options: &ReadOptions) -> Result<Sheet> {
    let bytes = decompress(bytes, options.max_bytes)?;
    match &bytes[..] {
        [] => Err(Error::empty()),
        [0xff, 0xff, 0xff, 0xff, ..] => ipc::read_stream(bytes, options),
        [b'A', b'R', b'R', b'O', b'W', b'1', 0, ..] => ipc::read_file(bytes, options),
        [b'P', b'A', b'R', b'1', next, ..] if !next.is_ascii_graphic() => parquet::read(bytes, options),
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => Err(Error::invalid(
            "this is a zip archive or a spreadsheet workbook; unpack it, or save the sheet as CSV",
        )),
        _ => match (text(bytes, hint, options), hint) {
            (Ok(sheet), _) if has_prices(&sheet) => Ok(sheet),
            (Err(error), _) if error.kind() == ErrorKind::LimitExceeded => Err(error),
            (_, Some(Format::Arrow)) => {
                Err(Error::malformed("Arrow", "it does not start as an IPC stream or file"))
            }
            (_, Some(Format::Parquet)) => Err(Error::malformed("Parquet", "it does not start with PAR1")),
            (sheet, _) => sheet,
        },
    }
}

fn text(bytes: Bytes, hint: Option<Format>, options: &ReadOptions) -> Result<Sheet> {
    let text = encoding::to_utf8(bytes)?;
    let start = text.trim_ascii_start();
    if start.is_empty() {
        return Err(Error::empty());
    }
    let mut lines = start.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_start);
    let is_aside = |line: &[u8]| [&b"//"[..], b"/*", b"```"].iter().any(|mark| line.starts_with(mark));
    if is_aside(start)
        && lines.find(|line| !is_aside(line)).is_some_and(|line| matches!(line, [b'{' | b'[', ..]))
    {
        return Err(Error::malformed("JSON", "it starts with a comment or a code fence"));
    }
    // A header such as `[Date],[Close]` starts as JSON does, and a wrong hint is no reason to fail.
    let is_bracketed = start.starts_with(b"[") && start.get(1).is_some_and(u8::is_ascii_alphabetic);
    let looks_like_json = matches!(start[0], b'{' | b'[');
    if !looks_like_json && hint != Some(Format::Json) {
        return csv::read(text, options);
    }
    match json::standardise(text.clone()) {
        Ok(json) => json::read_valid(json, options),
        Err(error) if looks_like_json && !is_bracketed => Err(error),
        Err(error) => match csv::read(text, options) {
            Ok(sheet) if !has_prices(&sheet) => Err(error),
            Err(_) if looks_like_json => Err(error),
            other => other,
        },
    }
}

fn has_prices(sheet: &Sheet) -> bool {
    sheet.headerless || sheet.columns.iter().any(|column| names::is_numeric(&column.name))
}
