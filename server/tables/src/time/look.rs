//! A glance at a cell or a column, for telling headers from values and times from other things.

use arrow_array::Array;
use arrow_schema::DataType;

use super::epoch::Count;
use super::spelling;
use crate::number::{is_nothing, is_number};
use crate::source::{Cells, Source};
use crate::text::Text;

/// What a cell, or the first filled cell of a column, appears to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Look {
    Nothing,
    /// A date and a time of day.
    Instant,
    Date,
    Clock,
    /// A number large enough to count from the epoch.
    Epoch,
    Number,
    Word,
}

impl Look {
    pub fn is_date(self) -> bool {
        matches!(self, Self::Instant | Self::Date)
    }
}

pub(crate) fn look_at_cell(cell: &[u8]) -> Look {
    if !cell.iter().any(u8::is_ascii_digit) {
        return if is_nothing(cell) { Look::Nothing } else { Look::Word };
    }
    match Count::parse(cell).ok_or_else(|| spelling::parse(cell)) {
        Ok(count) if count.whole < 22_000_000 && count.as_calendar().is_some() => Look::Date,
        Ok(count) if count.whole.unsigned_abs() >= 100_000_000 => Look::Epoch,
        Ok(_) => Look::Number,
        Err(Some(stamp)) if stamp.clock.is_some() => Look::Instant,
        Err(Some(_)) => Look::Date,
        _ if is_number(cell) => Look::Number,
        _ if spelling::parse_clock(cell).is_some() => Look::Clock,
        _ => Look::Word,
    }
}

pub(crate) fn look(source: &Source) -> Look {
    let first = |text: &Text| text.cells().find(|cell| !is_nothing(cell)).map_or(Look::Nothing, look_at_cell);
    match (&source.data_type, source.cells()) {
        (_, Err(_)) => Look::Word,
        (_, Ok(Cells::Text(text))) => first(text),
        (_, Ok(Cells::Typed(array))) if array.logical_null_count() == array.len() => Look::Nothing,
        (Some(DataType::Timestamp(..)), _) => Look::Instant,
        (Some(DataType::Date32 | DataType::Date64), _) => Look::Date,
        (Some(DataType::Time32(_) | DataType::Time64(_) | DataType::Duration(_)), _) => Look::Clock,
        (_, Ok(Cells::Typed(array))) => {
            let row = (0..array.len()).find(|&row| array.is_valid(row)).unwrap_or(0);
            crate::read::print_array(&array.slice(row, 1)).map_or(Look::Word, |text| first(&text))
        }
    }
}

/// Whether the column has times of day, with the date that stands for none.
pub(crate) fn is_clock_on_day_zero(source: &Source) -> bool {
    let is_clock = |cell| spelling::after_day_zero(cell).is_some();
    matches!(source.cells(), Ok(Cells::Text(text)) if text.cells().all(is_clock))
}

/// Whether the cells alone show that a column has the times of the bars: all are dates and they vary, or all
/// are epochs of whole minutes, in order.
pub(crate) fn holds_bar_times(source: &Source) -> bool {
    let Ok(Cells::Text(text)) = source.cells() else { return false };
    if !text.cells().any(|cell| cell != text.cell(0)) {
        return false;
    }
    let epochs = || text.cells().map(|cell| Count::parse(cell)?.as_bar_time()).collect::<Option<Vec<_>>>();
    text.cells().all(|cell| spelling::parse(cell).is_some())
        || epochs().is_some_and(|times| times.is_sorted() || times.iter().rev().is_sorted())
}

/// Whether most of a column looks like times, to judge by some rows spread over it.
pub(crate) fn is_mostly_times(source: &Source) -> bool {
    match source.cells() {
        Ok(Cells::Text(text)) => {
            let sample = text.cells().step_by(text.len() / 16 + 1).map(look_at_cell);
            sample.clone().filter(|&look| look.is_date() || look == Look::Epoch).count() * 2 > sample.len()
        }
        Ok(Cells::Typed(array)) => array.logical_null_count() * 2 < array.len(),
        Err(_) => false,
    }
}
