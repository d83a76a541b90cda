//! A plan on a complete panel, whose rows need no rearranging.

use barometer_kernels::all_finite;

use super::{Column, Computed, Plan};
use crate::flow::Context;
use crate::{Backend, Bars, Error, Options};

/// With fewer series, a row is too short to be worth a call of each recurrence.
const FEWEST_SERIES: usize = 32;

impl Plan {
    /// How many series the bars have, if they are worth trying as a matrix.
    pub(crate) fn matrix_series(&self, bars: &Bars<'_>, rows: usize) -> Option<usize> {
        bars.turns(rows).filter(|&series| series >= FEWEST_SERIES && self.flow.suits_matrix(rows / series))
    }

    /// `None` unless the series take strict turns and there is nothing to warn of.
    pub(super) fn compute_matrix(
        &self,
        bars: &Bars<'_>,
        inputs: &[&[f64]],
        options: &Options,
        (context, backend): (Context<'_>, Backend),
    ) -> Result<Option<Computed>, Error> {
        let rows = inputs[0].len();
        let Some(series) = self.matrix_series(bars, rows) else { return Ok(None) };
        let mut clean = vec![false; inputs.len()];
        let Some(mut results) = self.flow.run_matrix(context, inputs, series, &mut clean)? else {
            return Ok(None);
        };
        if !inputs.iter().zip(clean).all(|(input, clean)| clean || all_finite(context.isa, input)) {
            return Ok(None);
        }
        let filter = if self.filtered { results.pop() } else { None };
        let chosen: Option<Vec<usize>> = (self.filtered || options.tail.is_some()).then(|| {
            let first = rows.saturating_sub(options.tail.map_or(rows, |tail| tail.saturating_mul(series)));
            (first..rows)
                .filter(|&row| filter.as_ref().is_none_or(|filter| filter[row].abs() > 0.0))
                .collect()
        });
        let columns = self.outputs.iter().zip(results).map(|(name, mut values)| {
            if let Some(rows) = &chosen {
                values = rows.iter().map(|&row| values[row]).collect();
            }
            options.round(&mut values);
            Column { name: name.clone(), values }
        });
        Ok(Some(Computed { columns: columns.collect(), rows: chosen, warnings: Vec::new(), backend }))
    }
}
