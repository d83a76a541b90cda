use crate::suggest::listed;
use crate::{Error, ErrorKind};

/// Borrowed columns of equal length, holding one series or many.
///
/// ```
/// use barometer_engine::{Bars, compute};
///
/// // Two symbols, interleaved.
/// let bars = Bars::new().column("close", &[1.0, 100.0, 3.0, 300.0]).grouped_by(&[0, 1, 0, 1]);
/// assert_eq!(compute("sma(2)", &bars)?.columns[0].values[2..], [2.0, 200.0]);
/// # Ok::<(), barometer_engine::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Bars<'a> {
    columns: Vec<(&'a str, &'a [f64])>,
    pub(crate) grouping: Grouping<'a>,
    pub(crate) times: Option<&'a [i64]>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Grouping<'a> {
    #[default]
    One,
    ByRow(&'a [u32]),
    TimeMajor(usize),
}

impl<'a> Bars<'a> {
    /// No columns yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column, or replaces the one of that name. NaN and infinities are missing values.
    pub fn column(mut self, name: &'a str, values: &'a [f64]) -> Self {
        self.columns.retain(|&(other, _)| other != name);
        self.columns.push((name, values));
        self
    }

    /// Says which series each row belongs to, numbering them from 0.
    pub fn grouped_by(self, series: &'a [u32]) -> Self {
        Self { grouping: Grouping::ByRow(series), ..self }
    }

    /// Takes each column as a matrix with a row per time and this many series side by side. Results
    /// have the same layout. Pad a series that starts late with NaN.
    ///
    /// ```
    /// use barometer_engine::{Bars, compute};
    ///
    /// let close = [[1.0, 10.0], [2.0, 30.0], [4.0, 60.0]];
    /// let result = compute("mom(1)", &Bars::new().column("close", close.as_flattened()).time_major(2))?;
    /// assert_eq!(result.columns[0].values[2..], [1.0, 20.0, 2.0, 30.0]);
    /// # Ok::<(), barometer_engine::Error>(())
    /// ```
    pub fn time_major(self, series: usize) -> Self {
        Self { grouping: Grouping::TimeMajor(series), ..self }
    }

    /// Gives each row's time, in any unit, for rows that may not be oldest first. Results keep the
    /// order of the rows.
    pub fn ordered_by(self, times: &'a [i64]) -> Self {
        Self { times: Some(times), ..self }
    }

    /// How many series there are, if they take strict turns, oldest first.
    pub(crate) fn turns(&self, rows: usize) -> Option<usize> {
        let count = match self.grouping {
            Grouping::One => return None,
            Grouping::TimeMajor(count) => count,
            Grouping::ByRow(series) => {
                let count = 1 + series[1..].iter().position(|&number| number == series[0])?;
                let mut numbers = series[..count].to_vec();
                numbers.sort_unstable();
                (numbers.is_sorted_by(|a, b| a < b) && series[count..] == series[..rows - count])
                    .then_some(count)?
            }
        };
        let in_order =
            |times: &[i64]| times.iter().zip(&times[count..]).all(|(earlier, later)| earlier <= later);
        (count > 0 && rows.is_multiple_of(count) && self.times.is_none_or(in_order)).then_some(count)
    }

    pub(crate) fn rows(&self) -> usize {
        self.columns.first().map_or(0, |(_, values)| values.len())
    }

    pub(crate) fn names(&self) -> Vec<&'a str> {
        self.columns.iter().map(|&(name, _)| name).collect()
    }

    /// The named columns, of which there is at least one, checked to be equally long and not empty.
    pub(crate) fn select(&self, names: &[String]) -> Result<Vec<&'a [f64]>, Error> {
        let columns = names.iter().map(|name| self.find(name)).collect::<Result<Vec<_>, _>>()?;
        let rows = columns[0].len();
        let series =
            if let Grouping::ByRow(series) = self.grouping { Some(("symbol", series.len())) } else { None };
        let lens = names.iter().zip(&columns).map(|(name, column)| (name.as_str(), column.len()));
        let mut lens = lens.chain(series).chain(self.times.map(|times| ("time", times.len())));
        if let Some((name, len)) = lens.find(|&(_, len)| len != rows) {
            let detail = format!("`{name}` has {len} rows, but `{}` has {rows}", names[0]);
            return Err(Error::new(ErrorKind::LengthMismatch, detail).in_field(format!("data.{name}")));
        }
        if rows == 0 {
            return Err(Error::new(ErrorKind::EmptyInput, "there are no rows").in_field("data"));
        }
        Ok(columns)
    }

    fn find(&self, name: &str) -> Result<&'a [f64], Error> {
        let exact = self.columns.iter().find(|(other, _)| *other == name);
        let found = exact.or_else(|| self.columns.iter().find(|(other, _)| other.eq_ignore_ascii_case(name)));
        found.map(|&(_, values)| values).ok_or_else(|| {
            let detail = format!("there is no column `{name}`; the columns are {}", listed(self.names()));
            Error::new(ErrorKind::MissingColumn, detail).in_field(format!("data.{name}"))
        })
    }
}
