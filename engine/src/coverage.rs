//! How much valid data each expression has, and the warnings that follow from that.

use std::ops::Range;

use barometer_kernels::{Isa, all_finite};

use crate::flow::valid_runs;
use crate::{Missing, Warning};

/// The valid bars of some columns together.
pub(crate) struct Coverage {
    /// By series: all its valid bars under `skip`, its longest run of them under `restart`.
    valid: Vec<usize>,
    /// Invalid bars after a series' first valid one.
    gaps: usize,
}

impl Coverage {
    /// `columns` need only hold those that may have gaps.
    pub fn new(isa: Isa, columns: &[&[f64]], segments: &[Range<usize>], missing: Missing) -> Self {
        let (mut gaps, mut runs) = (0, Vec::new());
        let valid = segments.iter().map(|segment| {
            if columns.iter().all(|column| all_finite(isa, &column[segment.clone()])) {
                return segment.len();
            }
            runs.clear();
            valid_runs(columns, segment.clone(), &mut runs);
            let total = runs.iter().map(Range::len).sum();
            gaps += runs.first().map_or(0, |first| segment.end - first.start - total);
            if missing == Missing::Skip { total } else { runs.iter().map(Range::len).max().unwrap_or(0) }
        });
        Self { valid: valid.collect(), gaps }
    }

    pub fn warn(&self, expression: &str, needed: usize, warnings: &mut Vec<Warning>) {
        if self.gaps > 0 {
            warnings.push(Warning::MissingValues { expression: expression.into(), count: self.gaps });
        }
        let short = self.valid.iter().filter(|&&valid| valid < needed);
        if let Some(&valid) = short.clone().min() {
            warnings.push(Warning::NotEnoughData {
                expression: expression.into(),
                needed,
                valid,
                series: short.count(),
            });
        }
    }
}
