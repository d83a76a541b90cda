use crate::error::quoted;
use crate::source::Source;
use crate::{Labels, Times};

/// Something about a table that its sender should know.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// `REPEATED_TIMES` or `REPEATED_COLUMN`.
    pub code: &'static str,
    /// What was found, and what was done about it.
    pub detail: String,
    /// How many rows or columns are concerned.
    pub count: usize,
}

impl Warning {
    pub(crate) fn repeated_column(name: &str, count: usize) -> Self {
        let detail = format!(
            "{count} columns with different values are called {}; the first is used, unless the option \
             `columns` names them apart",
            quoted(name)
        );
        Self { code: "REPEATED_COLUMN", detail, count }
    }

    pub(crate) fn repeated_times(source: &Source, times: &Times, symbols: Option<&Labels>) -> Option<Self> {
        let ticks = times.ticks();
        if is_strictly_ordered(ticks, symbols) {
            return None;
        }
        let series = |row: usize| symbols.map_or(0, |symbols| symbols.ids()[row]);
        let mut sorted: Vec<_> = (0..ticks.len()).map(|row| (series(row), ticks[row], row)).collect();
        sorted.sort_unstable();
        let repeats = sorted.windows(2).filter(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1));
        let (count, first) = (repeats.clone().count(), repeats.map(|pair| pair[1].2).min()?);
        let detail = format!(
            "{count} row{} the time of an earlier row, first {} at {}; each counts as a bar. If the table \
             holds several series, name the column that separates them in the option `group_by`",
            if count == 1 { " repeats" } else { "s repeat" },
            times.rfc3339(first),
            source.places.of(first),
        );
        Some(Self { code: "REPEATED_TIMES", detail, count })
    }
}

/// Whether every series rises throughout or falls throughout, which rules out repeats without a sort.
fn is_strictly_ordered(ticks: &[i64], symbols: Option<&Labels>) -> bool {
    let Some(symbols) = symbols else {
        return ticks.is_sorted_by(|a, b| a < b) || ticks.is_sorted_by(|a, b| a > b);
    };
    [i64::lt, i64::gt].iter().any(|follows| {
        let mut latest = vec![None; symbols.names().len()];
        let mut rows = symbols.ids().iter().zip(ticks);
        rows.all(|(&id, tick)| latest[id as usize].replace(tick).is_none_or(|before| follows(before, tick)))
    })
}
