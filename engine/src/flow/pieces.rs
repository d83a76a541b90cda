//! Runs a flow over many series, some at a time.

use std::ops::Range;

use barometer_kernels::buffer;
use rayon::prelude::*;

use super::{Context, Flow};
use crate::Error;

/// Rows in a piece of work for another thread, at least.
const THREAD_ROWS: usize = 32 << 10;
/// Rows in a piece whose columns are to stay in cache from one program to the next.
const CACHED_ROWS: usize = 12 << 10;
const LANES: usize = 8;

/// Whole series that follow each other.
struct Piece<'a>(&'a [Range<usize>]);

impl Piece<'_> {
    fn rows(&self) -> Range<usize> {
        self.0[0].start..self.0[self.0.len() - 1].end
    }
}

/// Pieces of about `rows` rows, in whole rounds of the lanes where there are that many series.
fn pieces(mut segments: &[Range<usize>], rows: usize) -> impl Iterator<Item = Piece<'_>> {
    std::iter::from_fn(move || {
        let start = segments.first()?.start;
        let count = segments.partition_point(|segment| segment.start < start + rows);
        segments.split_off(..if count < LANES { count } else { count / LANES * LANES }).map(Piece)
    })
}

fn is_shared_out(context: Context<'_>, segments: &[Range<usize>]) -> bool {
    let is_large = segments.len() > 1 && segments[segments.len() - 1].end >= 2 * THREAD_ROWS;
    context.parallel && is_large && rayon::current_num_threads() > 1
}

impl Flow {
    /// As [`Flow::run`], in the way that suits the number of series.
    pub fn run_series(
        &self,
        context: Context<'_>,
        inputs: &[&[f64]],
        segments: &[Range<usize>],
        clean: &mut [bool],
    ) -> Result<Vec<Vec<f64>>, Error> {
        let rows = inputs[0].len();
        if is_shared_out(context, segments) {
            let mut results: Vec<_> = self.outputs.iter().map(|_| buffer::zeroed(rows)).collect();
            let mut outputs: Vec<_> = results.iter_mut().map(Vec::as_mut_slice).collect();
            self.run_series_into(context, inputs, segments, &mut outputs, clean)?;
            return Ok(results);
        }
        if rows < 16 * CACHED_ROWS || segments.iter().any(|segment| segment.len() > CACHED_ROWS / 4) {
            return self.run(context, inputs, segments, clean);
        }
        let mut results: Vec<_> = self.outputs.iter().map(|_| buffer::with_capacity(rows)).collect();
        let mut scratch = vec![vec![0.0; 2 * CACHED_ROWS]; results.len()];
        clean.fill(true);
        for piece in pieces(segments, CACHED_ROWS.max(LANES * rows / segments.len()).min(3 * CACHED_ROWS / 2))
        {
            let len = piece.rows().len();
            let mut outputs: Vec<_> = scratch.iter_mut().map(|column| &mut column[..len]).collect();
            let found = self.run_piece(context, inputs, &piece, &mut outputs)?;
            clean.iter_mut().zip(found).for_each(|(clean, found)| *clean &= found);
            results.iter_mut().zip(outputs).for_each(|(result, output)| result.extend_from_slice(output));
        }
        Ok(results)
    }

    /// As [`Flow::run_into`], with the series shared out among the threads if that pays.
    pub fn run_series_into(
        &self,
        context: Context<'_>,
        inputs: &[&[f64]],
        segments: &[Range<usize>],
        outputs: &mut [&mut [f64]],
        clean: &mut [bool],
    ) -> Result<(), Error> {
        if !is_shared_out(context, segments) {
            return self.run_into(context, inputs, segments, outputs, clean);
        }
        let share = THREAD_ROWS.max(inputs[0].len() / (16 * rayon::current_num_threads()));
        let mut rest: Vec<&mut [f64]> = outputs.iter_mut().map(|output| &mut **output).collect();
        let with_outputs = |piece: Piece<'_>| -> Vec<_> {
            rest.iter_mut().filter_map(|output| output.split_off_mut(..piece.rows().len())).collect()
        };
        let outputs: Vec<_> = pieces(segments, share).map(with_outputs).collect();
        let work: Vec<_> = pieces(segments, share).zip(outputs).collect();
        let found = work
            .into_par_iter()
            .map(|(piece, mut outputs)| self.run_piece(context, inputs, &piece, &mut outputs));
        let found = found.collect::<Result<Vec<_>, _>>()?;
        for (input, clean) in clean.iter_mut().enumerate() {
            *clean = found.iter().all(|piece| piece[input]);
        }
        Ok(())
    }

    /// Returns which inputs turned out to have no gap in the piece.
    fn run_piece(
        &self,
        context: Context<'_>,
        inputs: &[&[f64]],
        piece: &Piece<'_>,
        outputs: &mut [&mut [f64]],
    ) -> Result<Vec<bool>, Error> {
        let rows = piece.rows();
        let inputs: Vec<_> = inputs.iter().map(|input| &input[rows.clone()]).collect();
        let segments: Vec<_> =
            piece.0.iter().map(|own| own.start - rows.start..own.end - rows.start).collect();
        let mut clean = vec![false; inputs.len()];
        self.run_into(context, &inputs, &segments, outputs, &mut clean).map(|()| clean)
    }
}
