//! Checks what a Parquet file declares, before the Parquet library allocates it.

use std::io::Read;
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, Encoding};
use parquet::column::page::Page;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::serialized_reader::SerializedPageReader;

use super::malformed;
use super::thrift::{Item, varint, walk, zigzag};
use crate::budget::Budget;
use crate::{Error, Result};

/// The library follows nested columns by recursion.
const MAX_NESTING: usize = 32;
/// About what the library keeps for each struct in the footer.
const STRUCT_BYTES: usize = 128;

fn impossible() -> Error {
    malformed("it declares an impossible size")
}

pub(super) fn check_footer(file: &[u8], budget: &Budget) -> Result<()> {
    let cut_short = || malformed("it is cut short, or encrypted");
    let (rest, length) =
        file.strip_suffix(b"PAR1").and_then(<[u8]>::split_last_chunk).ok_or_else(cut_short)?;
    let start = rest.len().checked_sub(u32::from_le_bytes(*length) as usize).ok_or_else(impossible)?;
    // The schema is a tree laid out in a list, each element with the number of its children.
    let (mut unfinished, mut children, mut deepest, mut structs) = (Vec::<i64>::new(), 0, 0, 0_usize);
    let walked = walk(&mut &rest[start..], &mut |path, item| match (path, item) {
        ([2, 5], Item::Integer(count)) => children = count,
        ([2], Item::EndOfStruct) => {
            unfinished.last_mut().into_iter().for_each(|left| *left = left.saturating_sub(1));
            unfinished.push(std::mem::take(&mut children));
            deepest = deepest.max(unfinished.len());
            while unfinished.pop_if(|left| *left == 0).is_some() {}
            structs += 1;
        }
        (_, Item::EndOfStruct) => structs += 1,
        _ => {}
    });
    if walked.is_none() || deepest > MAX_NESTING {
        return Err(malformed("its footer cannot be read"));
    }
    budget.spend(structs.saturating_mul(STRUCT_BYTES))
}

/// Walks the pages of one flat column in one row group.
pub(super) fn check_chunk(
    file: &Bytes,
    chunk: &ColumnChunkMetaData,
    rows: usize,
    budget: &Budget,
) -> Result<()> {
    if matches!(chunk.compression(), Compression::BROTLI(_) | Compression::LZO | Compression::LZ4) {
        let detail =
            "this Parquet compression is not read; write the file with snappy, zstd, gzip or LZ4_RAW";
        return Err(Error::invalid(detail));
    }
    let size = |declared: i64| usize::try_from(declared).map_err(|_| impossible());
    let start = size(chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset()))?;
    let mut pages =
        file.get(start..start.saturating_add(size(chunk.compressed_size())?)).ok_or_else(impossible)?;
    let (mut values, mut has_lengths) = (0_usize, false);
    while !pages.is_empty() {
        let (mut unpacked, mut packed, mut count, mut entries, mut levels) = (0, 0, 0, 0, 0_i64);
        let walked = walk(&mut pages, &mut |path, item| match (path, item) {
            ([2], Item::Integer(bytes)) => unpacked = bytes,
            ([3], Item::Integer(bytes)) => packed = bytes,
            ([5 | 8, 1], Item::Integer(number)) => count = number,
            ([7, 1], Item::Integer(number)) => entries = number,
            ([8, 5 | 6], Item::Integer(bytes)) => levels = levels.saturating_add(bytes),
            ([5, 2] | [8, 4], Item::Integer(encoding)) => has_lengths |= matches!(encoding as i32, 6 | 7),
            _ => {}
        });
        let page = walked.and(pages.split_off(..size(packed)?)).ok_or_else(impossible)?;
        let unpacked = size(unpacked)?;
        values = values.saturating_add(size(count)?);
        if values > rows
            || size(entries)? > unpacked.min(page.len().saturating_mul(65_536))
            || unpacked / 65_536 > page.len()
        {
            return Err(impossible());
        }
        budget.spend(unpacked.saturating_add(size(entries)?.saturating_mul(16)))?;
        if !unpacks_within(page.get(size(levels)?..).ok_or_else(impossible)?, chunk.compression(), unpacked) {
            return Err(impossible());
        }
    }
    if values != rows {
        return Err(malformed("a column does not have the declared number of rows"));
    }
    if has_lengths { check_lengths(file, chunk, rows, budget) } else { Ok(()) }
}

/// The library lets gzip run past the size in the page's header.
fn unpacks_within(packed: &[u8], compression: Compression, declared: usize) -> bool {
    if !matches!(compression, Compression::GZIP(_)) {
        return true;
    }
    let mut decoder = flate2::bufread::MultiGzDecoder::new(packed).take(declared as u64 + 1);
    !std::io::copy(&mut decoder, &mut std::io::sink()).is_ok_and(|size| size > declared as u64)
}

/// The delta encodings of strings declare their counts inside the page, and may repeat a long prefix.
fn check_lengths(file: &Bytes, chunk: &ColumnChunkMetaData, rows: usize, budget: &Budget) -> Result<()> {
    for page in SerializedPageReader::new(Arc::new(file.clone()), chunk, rows, None).map_err(malformed)? {
        let page = page.map_err(malformed)?;
        let runs = match page.encoding() {
            Encoding::DELTA_LENGTH_BYTE_ARRAY => 1,
            Encoding::DELTA_BYTE_ARRAY => 2,
            _ => continue,
        };
        let levels = match page {
            Page::DataPageV2 { def_levels_byte_len, rep_levels_byte_len, .. } => {
                def_levels_byte_len as usize + rep_levels_byte_len as usize
            }
            Page::DataPage { def_level_encoding, .. } if chunk.column_descr().max_def_level() > 0 => {
                let length = page.buffer().first_chunk().filter(|_| def_level_encoding == Encoding::RLE);
                4 + u32::from_le_bytes(*length.ok_or_else(impossible)?) as usize
            }
            _ => 0,
        };
        let mut data = page.buffer().get(levels..).ok_or_else(impossible)?;
        for _ in 0..runs {
            budget.spend(sum_of_deltas(&mut data, page.num_values().into()).ok_or_else(impossible)?)?;
        }
    }
    Ok(())
}

/// Takes a run of at most `most` delta-packed lengths from the front of `data`, and adds them up.
fn sum_of_deltas(data: &mut &[u8], most: u64) -> Option<usize> {
    let (block, parts, count) = (varint(data)?, varint(data)?, varint(data)?);
    let per_part =
        usize::try_from(block.checked_div(parts)?).ok().filter(|size| (1..=1 << 16).contains(size))?;
    let mut length = zigzag(data).filter(|_| count <= most)? as i32;
    let (mut sum, mut left) = (usize::try_from(length).ok()?, count.saturating_sub(1) as usize);
    while left > 0 {
        let least = zigzag(data)? as i32;
        for &width in data.split_off(..usize::try_from(parts).ok()?)? {
            let (width, used) = (usize::from(width), left.min(per_part));
            if used == 0 {
                break;
            }
            let bits = data.split_off(..per_part * width / 8).filter(|_| width <= 32)?;
            for index in 0..used {
                let bit = |at: usize| bits.get(at / 8).map_or(0, |byte| u32::from(byte >> (at % 8) & 1));
                let delta = (0..width).fold(0, |delta, place| delta | bit(index * width + place) << place);
                length = length.wrapping_add(least).wrapping_add(delta as i32);
                sum = sum.checked_add(usize::try_from(length).ok()?)?;
            }
            left -= used;
        }
    }
    Some(sum)
}
