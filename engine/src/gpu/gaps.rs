//! Keeps gaps from the programs on the device. The host sees only where the runs of valid rows lie.

use std::ops::Range;

use barometer_kernels::cuda::{Device, Error, Moves, Segments};

use crate::Missing;

pub(super) type Runs = Vec<Range<usize>>;

/// How a program is given the valid rows of its inputs.
#[derive(Clone)]
pub(super) struct Layout {
    pub segments: Segments,
    /// Closes the gaps within series before the program, and opens them again after it.
    pub moves: Option<[Moves; 2]>,
}

impl Layout {
    /// Each of the `valid` runs lies within one of the series.
    pub fn new(
        device: &mut Device<'_>,
        valid: &[Range<usize>],
        series: &[Range<usize>],
        missing: Missing,
    ) -> Result<Self, Error> {
        let rows = series.last().map_or(0, |last| last.end);
        let (mut packed, mut rest, mut total) = (Vec::new(), valid, 0);
        for segment in series {
            let own;
            (own, rest) = rest.split_at(rest.partition_point(|run| run.end <= segment.end));
            let start = total;
            total += own.iter().map(Range::len).sum::<usize>();
            packed.extend((total > start).then_some(start..total));
        }
        // Where no series has two runs, as after an inner indicator's warm-up, nothing needs to move.
        if missing == Missing::Restart || packed.len() == valid.len() {
            return Ok(Self { segments: device.segments(valid, rows)?, moves: None });
        }
        let moves = [device.packing(valid)?, device.unpacking(valid, rows)?];
        Ok(Self { segments: device.segments(&packed, total)?, moves: Some(moves) })
    }
}

/// The rows that are in both, cut wherever either is. Both are in order.
pub(super) fn common(mut a: &[Range<usize>], mut b: &[Range<usize>]) -> Runs {
    let mut runs = Vec::with_capacity(a.len());
    while let ([first, rest_of_a @ ..], [second, rest_of_b @ ..]) = (a, b) {
        let shared = first.start.max(second.start)..first.end.min(second.end);
        runs.extend((!shared.is_empty()).then_some(shared));
        (a, b) = if first.end <= second.end { (rest_of_a, b) } else { (a, rest_of_b) };
    }
    runs
}
