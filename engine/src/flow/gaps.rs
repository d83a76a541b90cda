//! Keeps gaps from the indicators, in one place for all of them.

use std::borrow::Cow;
use std::ops::Range;

use barometer_kernels::buffer;

/// Appends the runs of rows in which every column is finite.
pub(crate) fn valid_runs(columns: &[&[f64]], rows: Range<usize>, runs: &mut Vec<Range<usize>>) {
    let mut start = rows.start;
    for block in rows.clone().step_by(64) {
        let end = rows.end.min(block + 64);
        let mut invalid = columns.iter().fold(0, |bits, column| bits | invalid_bits(&column[block..end]));
        while invalid != 0 {
            let gap = block + invalid.trailing_zeros() as usize;
            if start < gap {
                runs.push(start..gap);
            }
            start = gap + 1;
            invalid &= invalid - 1;
        }
    }
    if start < rows.end {
        runs.push(start..rows.end);
    }
}

fn invalid_bits(values: &[f64]) -> u64 {
    let mut bits = 0;
    for (eighth, values) in values.chunks(8).enumerate() {
        // One vector test clears most groups.
        if values.iter().fold(false, |any, value| any | !value.is_finite()) {
            for (bit, value) in values.iter().enumerate() {
                bits |= u64::from(!value.is_finite()) << (8 * eighth + bit);
            }
        }
    }
    bits
}

/// The segments from their first valid row on. An inner indicator's warm-up is the usual gap, and this
/// deals with it at no cost.
pub(super) fn trimmed<'a>(columns: &[&[f64]], segments: &'a [Range<usize>]) -> Cow<'a, [Range<usize>]> {
    let mut trimmed = Cow::Borrowed(segments);
    for (index, segment) in segments.iter().enumerate() {
        let valid = |&row: &usize| columns.iter().all(|column| column[row].is_finite());
        let start = segment.clone().find(valid).unwrap_or(segment.end);
        if start > segment.start {
            trimmed.to_mut()[index].start = start;
        }
    }
    trimmed
}

/// The valid rows of some columns.
pub(super) struct ValidRows {
    pub runs: Vec<Range<usize>>,
    /// Where each series lies once the runs are packed together.
    pub packed: Vec<Range<usize>>,
}

impl ValidRows {
    pub fn new(columns: &[&[f64]], segments: &[Range<usize>]) -> Self {
        let (mut runs, mut total) = (Vec::new(), 0);
        let packed = segments.iter().map(|segment| {
            let (before, start) = (runs.len(), total);
            valid_runs(columns, segment.clone(), &mut runs);
            total += runs[before..].iter().map(Range::len).sum::<usize>();
            start..total
        });
        Self { packed: packed.collect(), runs }
    }

    pub fn count(&self) -> usize {
        self.packed.last().map_or(0, |last| last.end)
    }

    pub fn pack(&self, column: &[f64]) -> Vec<f64> {
        let mut packed = buffer::with_capacity(self.count());
        self.runs.iter().for_each(|run| packed.extend_from_slice(&column[run.clone()]));
        packed
    }

    /// Moves the packed values at the front of `column` to their rows, and blanks the others.
    pub fn unpack(&self, column: &mut [f64]) {
        let (mut packed, mut done) = (self.count(), column.len());
        for run in self.runs.iter().rev() {
            packed -= run.len();
            column.copy_within(packed..packed + run.len(), run.start);
            column[run.end..done].fill(f64::NAN);
            done = run.start;
        }
        column[..done].fill(f64::NAN);
    }
}
