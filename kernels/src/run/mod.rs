//! Runs a program over whole series.
//!
//! The rows are cut into blocks, and each block goes through the program phase by phase. A phase runs
//! its pure stages tile by tile, so that what passes between them stays in the nearest cache, and then
//! its recurrences over the whole block, which gives their lanes room.
//!
//! Pure stages run straight across the borders between series. What they compute from the wrong series,
//! or from stale scratch memory, lies before an output's first bar, and is overwritten with NaN.

mod execution;
mod lanes;
mod layout;
mod matrix;
mod stretches;
mod yielding;

use std::ops::Range;
use std::sync::atomic::AtomicBool;

pub(crate) use execution::{Execution, Resumed};
pub use yielding::yield_often;

use crate::{Isa, Program, buffer};

/// Columns of equal length that hold one or more series.
#[derive(Clone, Copy)]
pub struct Batch<'a> {
    pub isa: Isa,
    pub rows: usize,
    pub inputs: &'a [&'a [f64]],
    /// The rows of each series, in order and apart. Other rows get NaN.
    pub segments: &'a [Range<usize>],
    /// Whether to stop at an input within a segment that is not finite.
    pub checked: bool,
    pub cancel: Option<&'a AtomicBool>,
}

/// Why a run ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// An input was NaN or infinite.
    Gap,
    Cancelled,
}

impl Program {
    /// A new column for each output.
    pub fn run(&self, batch: Batch<'_>) -> Result<Vec<Vec<f64>>, Stop> {
        self.run_from(batch, None)
    }

    /// Writes each output to the caller's column, which must be as long as the inputs.
    pub fn run_into(&self, batch: Batch<'_>, outputs: &mut [&mut [f64]]) -> Result<(), Stop> {
        assert!(
            outputs.len() == self.outputs.len() && outputs.iter().all(|output| output.len() == batch.rows)
        );
        // SAFETY: each output is writable for all the rows, and borrowed apart from all else.
        unsafe { Execution::run(self, batch, outputs.iter_mut().map(|output| output.as_mut_ptr()), None) }
    }

    pub(crate) fn run_from(
        &self,
        batch: Batch<'_>,
        resumed: Option<Resumed<'_>>,
    ) -> Result<Vec<Vec<f64>>, Stop> {
        let mut columns: Vec<_> = self.outputs.iter().map(|_| buffer::with_capacity(batch.rows)).collect();
        // SAFETY: each column has room for all the rows. A run that succeeds has written every row of
        // every output, and none reads them, so they need no zeroing first.
        unsafe {
            Execution::run(self, batch, columns.iter_mut().map(Vec::as_mut_ptr), resumed)?;
            for column in &mut columns {
                column.set_len(batch.rows);
            }
        }
        Ok(columns)
    }
}
