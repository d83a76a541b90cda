//! The quick way through what programs write: no quotes, and nothing but whole rows under the header.
//!
//! Cells stay where they are in the file. Any other table is left to the general reader.

use std::sync::Arc;

use memchr::{memchr, memchr_iter};

use super::is_wordy;
use super::layout::Layout;
use crate::text::{check_grid, trim};
use crate::{ReadOptions, parallel};

/// Small enough to stay in cache from one search of it to the next.
const PIECE_BYTES: usize = 1 << 18;
const BLOCK: usize = u64::BITS as usize;

/// Whole lines, without the last one's line feed.
struct Piece<'a> {
    text: &'a [u8],
    offset: usize,
    rows: usize,
    returns: usize,
}

/// For each column, where its cells start; and last, where a further column's would.
pub(super) fn split(file: &[u8], layout: &Layout, options: &ReadOptions) -> Option<Vec<Arc<Vec<u32>>>> {
    let is_text = |byte: &u8| !matches!(byte, b'\r' | b'\n');
    let start = layout.first_row? + file[layout.first_row?..].iter().position(is_text)?;
    let file = &file[..=file.iter().rposition(is_text)?];
    let last_line = file.rsplit(|&byte| byte == b'\n').next()?;
    if last_line.split(|&byte| byte == layout.delimiter).all(|cell| is_wordy(trim(cell))) {
        return None;
    }
    let pieces: Option<Vec<_>> = parallel::map(cut(file, start), Piece::measure).into_iter().collect();
    let pieces = pieces?;
    let rows = pieces.iter().map(|piece| piece.rows).sum();
    check_grid(rows, layout.width, file.len(), options).ok()?;

    let mut edges: Vec<Vec<u32>> = (0..=layout.width).map(|_| vec![0; rows]).collect();
    let mut unfilled: Vec<_> = edges.iter_mut().map(Vec::as_mut_slice).collect();
    let tasks = pieces.into_iter().map(|piece| {
        let share = unfilled.iter_mut().map(|rest| rest.split_off_mut(..piece.rows));
        Some((share.collect::<Option<Vec<_>>>()?, piece))
    });
    let filled =
        parallel::map(tasks.collect::<Option<_>>()?, |(mut share, piece)| piece.fill(&mut share, layout));
    filled.iter().all(Option::is_some).then(|| edges.into_iter().map(Arc::new).collect())
}

fn cut(file: &[u8], mut offset: usize) -> Vec<(usize, &[u8])> {
    let mut pieces = Vec::new();
    while offset < file.len() {
        let least = file.len().min(offset + PIECE_BYTES);
        let end = memchr(b'\n', &file[least..]).map_or(file.len(), |more| least + more);
        pieces.push((offset, &file[offset..end]));
        offset = end + 1;
    }
    pieces
}

impl<'a> Piece<'a> {
    fn measure((offset, text): (usize, &'a [u8])) -> Option<Self> {
        let count = |byte| memchr_iter(byte, text).count();
        memchr(b'"', text).is_none().then(|| Self {
            text,
            offset,
            rows: count(b'\n') + 1,
            returns: count(b'\r'),
        })
    }

    fn fill(&self, edges: &mut [&mut [u32]], layout: &Layout) -> Option<()> {
        let [first, inner @ .., last] = edges else { return None };
        let (text, delimiter) = (self.text, layout.delimiter);
        let heading = layout.header.first().map(String::as_bytes);
        let mut ends = CellEnds { text, delimiter, next_block: 0, found: 0 };
        let (mut start, mut returns) = (0, 0);
        for row in 0..self.rows {
            // Not a blank row, a comment, or the header again.
            let lead = text.get(start)?;
            let is_heading = || heading.is_some_and(|heading| text[start..].starts_with(heading));
            if !lead.is_ascii_digit() && (!lead.is_ascii_alphabetic() || is_heading()) {
                return None;
            }
            first[row] = (self.offset + start) as u32;
            for column in inner.iter_mut() {
                let end = ends.next();
                if text.get(end) != Some(&delimiter) {
                    return None;
                }
                column[row] = (self.offset + end + 1) as u32;
            }
            let end = ends.next();
            if text.get(end) == Some(&delimiter) {
                return None;
            }
            let has_return = usize::from(text[end - 1] == b'\r');
            last[row] = (self.offset + end + 1 - has_return) as u32;
            (start, returns) = (end + 1, returns + has_return);
        }
        (returns == self.returns).then_some(())
    }
}

/// Finds delimiters and line feeds a block at a time.
struct CellEnds<'a> {
    text: &'a [u8],
    delimiter: u8,
    next_block: usize,
    /// A bit for each that is left in the current block.
    found: u64,
}

impl CellEnds<'_> {
    /// The place of the next one, or the end of the text.
    #[inline(always)]
    fn next(&mut self) -> usize {
        while self.found == 0 {
            let Some(rest) = self.text.get(self.next_block..) else { return self.text.len() };
            self.found = match rest.first_chunk() {
                Some(block) => search(block, self.delimiter),
                None => search(&std::array::from_fn(|at| *rest.get(at).unwrap_or(&b' ')), self.delimiter),
            };
            self.next_block += BLOCK;
        }
        let at = self.next_block - BLOCK + self.found.trailing_zeros() as usize;
        self.found &= self.found - 1;
        at
    }
}

/// Shaped so that the compiler compares with vectors. The product gathers a bit of each byte in its top byte.
#[inline(never)]
fn search(block: &[u8; BLOCK], delimiter: u8) -> u64 {
    let hits: [u8; BLOCK] =
        std::array::from_fn(|at| u8::from((block[at] == delimiter) | (block[at] == b'\n')));
    let gather = |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    hits.as_chunks().0.iter().enumerate().fold(0, |bits, (at, eight)| bits | gather(eight) << (8 * at))
}
