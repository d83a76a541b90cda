//! Times: how they are held, read and printed.

mod column;
mod epoch;
mod iso;
mod look;
mod order;
mod packed;
mod spelling;
mod words;

use std::borrow::Cow;
use std::sync::Arc;

use arrow_array::{ArrayRef, Date32Array, Float64Array, Int64Array, StringArray, UInt64Array};
use arrow_buffer::ScalarBuffer;
use arrow_schema::{DataType, TimeUnit};
pub(crate) use column::read;
pub(crate) use iso::Printer;
pub(crate) use look::{Look, holds_bar_times, is_clock_on_day_zero, is_mostly_times, look, look_at_cell};

use crate::Values;

const SECOND: i64 = 1_000_000_000;
const DAY: i64 = 86_400 * SECOND;

/// A column of instants between the years 1678 and 2261. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Times {
    ticks: ScalarBuffer<i64>,
    /// Nanoseconds in a tick.
    scale: i64,
    kind: TimeKind,
    /// The caller's own Arrow column, which a reply gives back untouched.
    original: Option<ArrayRef>,
}

/// How a caller spelt times, so that a reply can do the same. The default is a UTC timestamp.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TimeKind {
    data_type: Option<DataType>,
    /// Nanoseconds in the unit of a number that counts from the epoch.
    epoch_scale: Option<i64>,
}

impl Times {
    /// Nanoseconds since the epoch, to be written in the manner of `kind` if that can hold them.
    pub fn from_nanos(nanos: Vec<i64>, kind: &TimeKind) -> Self {
        Self { ticks: nanos.into(), scale: 1, kind: kind.clone(), original: None }
    }

    /// Numbers that order the rows. Their unit is whichever spares a conversion.
    pub fn ticks(&self) -> &[i64] {
        &self.ticks
    }

    /// Nanoseconds since the epoch.
    pub fn nanos(&self) -> Cow<'_, [i64]> {
        if self.scale == 1 { Cow::Borrowed(&self.ticks) } else { self.iter().collect() }
    }

    /// How the times were spelt.
    pub fn kind(&self) -> &TimeKind {
        &self.kind
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.ticks.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.ticks.is_empty()
    }

    /// The given rows.
    pub fn take(&self, rows: &[usize]) -> Self {
        // Dates and timestamps are rebuilt from the ticks, and only if the reply is Arrow.
        let is_rebuilt = self.kind.data_type.as_ref().and_then(scale_of).is_some();
        let original = self.original.as_ref().filter(|_| !is_rebuilt).and_then(|array| {
            let rows = UInt64Array::from_iter_values(rows.iter().map(|&row| row as u64));
            arrow_select::take::take(array, &rows, None).ok()
        });
        let ticks = rows.iter().map(|&row| self.ticks[row]).collect();
        Self { ticks, scale: self.scale, kind: self.kind.clone(), original }
    }

    /// For formats without a time type: integers or numbers if the times came so, else RFC 3339 text.
    pub fn to_plain(&self) -> Values {
        match self.kind.data_type {
            Some(DataType::Int64 | DataType::Float64) => crate::read::plain_values(&self.to_array()),
            _ => None,
        }
        .unwrap_or_else(|| Values::Text((0..self.len()).map(|row| self.rfc3339(row)).collect()))
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = i64> {
        self.ticks.iter().map(|tick| tick * self.scale)
    }

    pub(crate) fn at(&self, row: usize) -> i64 {
        self.ticks[row] * self.scale
    }

    pub(crate) fn seconds(&self) -> Vec<f64> {
        self.iter().map(|nanos| in_units(nanos, SECOND)).collect()
    }

    pub(crate) fn rfc3339(&self, row: usize) -> String {
        let mut text = Vec::with_capacity(30);
        Printer::default().print(self.at(row), &mut text);
        String::from_utf8_lossy(&text).into_owned()
    }

    pub(crate) fn to_array(&self) -> ArrayRef {
        self.original.clone().or_else(|| self.in_own_type()).unwrap_or_else(|| self.to_timestamps())
    }

    pub(crate) fn to_timestamps(&self) -> ArrayRef {
        let nanos = if self.scale == 1 { self.ticks.clone() } else { self.iter().collect() };
        Arc::new(arrow_array::TimestampNanosecondArray::new(nanos, None).with_timezone("UTC"))
    }

    fn in_own_type(&self) -> Option<ArrayRef> {
        let data_type = self.kind.data_type.as_ref()?;
        let counts = |scale: i64| -> Option<Vec<i64>> {
            self.iter().map(|nanos| (nanos % scale == 0).then_some(nanos / scale)).collect()
        };
        let array: ArrayRef = match (data_type, self.kind.epoch_scale) {
            (DataType::Date32, _) => {
                Arc::new(Date32Array::from_iter_values(counts(DAY)?.into_iter().map(|days| days as i32)))
            }
            (DataType::Timestamp(..) | DataType::Date64, _) => {
                Arc::new(Int64Array::from(counts(scale_of(data_type)?)?))
            }
            (_, Some(scale)) if data_type.is_integer() => Arc::new(Int64Array::from(counts(scale)?)),
            (DataType::Float64, Some(scale)) => {
                Arc::new(Float64Array::from_iter_values(self.iter().map(|nanos| in_units(nanos, scale))))
            }
            _ if data_type.is_numeric() => return None,
            _ => Arc::new(StringArray::from_iter_values((0..self.len()).map(|row| self.rfc3339(row)))),
        };
        crate::read::retype(&array, data_type)
    }
}

fn in_units(nanos: i64, scale: i64) -> f64 {
    nanos.div_euclid(scale) as f64 + nanos.rem_euclid(scale) as f64 / scale as f64
}

/// Nanoseconds in the unit of an Arrow date, timestamp or time of day.
fn scale_of(data_type: &DataType) -> Option<i64> {
    use DataType::{Date32, Date64, Duration, Time32, Time64, Timestamp};
    match data_type {
        Date32 => Some(DAY),
        Date64 => Some(1_000_000),
        Timestamp(unit, _) | Time32(unit) | Time64(unit) | Duration(unit) => Some(match unit {
            TimeUnit::Second => SECOND,
            TimeUnit::Millisecond => 1_000_000,
            TimeUnit::Microsecond => 1_000,
            TimeUnit::Nanosecond => 1,
        }),
        _ => None,
    }
}
