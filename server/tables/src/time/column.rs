//! A column as times.

use arrow_array::cast::AsArray;
use arrow_array::types::Date32Type;
use arrow_array::{Array, ArrayRef, Int64Array};
use arrow_buffer::ScalarBuffer;
use arrow_schema::DataType;

use super::epoch::{Count, Reading};
use super::order::date_order;
use super::spelling::{self, Form};
use super::{DAY, SECOND, TimeKind, Times, iso, packed, scale_of};
use crate::read::{retype, text_as_array};
use crate::source::{Cells, Source};
use crate::text::Text;
use crate::{DateOrder, Error, ReadOptions, Result, parallel};

/// Reads a column of times, or a column of dates with a column of times of day.
pub(crate) fn read(source: &Source, clock: Option<&Source>, options: &ReadOptions) -> Result<Times> {
    let mut times = match source.cells()? {
        Cells::Typed(array) => from_array(source, array, options)?,
        Cells::Text(text) => {
            let mut times = from_text(source, text, options)?;
            times.original = source.data_type.as_ref().and_then(|kind| retype(&text_as_array(text)?, kind));
            times
        }
    };
    times.kind.data_type = source.data_type.clone();
    let Some(clock) = clock else { return Ok(times) };
    let clocks = read_clocks(clock)?;
    // Dates may be written with a midnight of some zone. If they change within a day they are whole times.
    let (dates, has_clock) = (times.nanos(), times.iter().any(|nanos| nanos % DAY != 0));
    let repeats_clock = || dates.iter().zip(&clocks).all(|(date, clock)| date.rem_euclid(DAY) == *clock);
    if has_clock
        && (repeats_clock()
            || dates.windows(2).any(|two| (1..DAY as u64 / 2).contains(&two[0].abs_diff(two[1]))))
    {
        return Ok(times);
    }
    let join = |(row, (date, time)): (usize, (i64, i64))| {
        date.checked_add(time).ok_or_else(|| not_a_time(source, row, options))
    };
    let joined = times.iter().zip(clocks).enumerate().map(join);
    Ok(Times::from_nanos(joined.collect::<Result<_>>()?, &TimeKind::default()))
}

fn not_a_time(source: &Source, row: usize, options: &ReadOptions) -> Error {
    let problem = match options.exact {
        true => "is not an ISO 8601 time or a count since the epoch, between the years 1678 and 2261",
        false if row == 0 => {
            "is not a date or time between the years 1678 and 2261, such as 2026-04-29T09:30:00Z; to take \
             the rows in the order given, name this column _ in the option `columns`"
        }
        false => "is not a date or time between the years 1678 and 2261, such as 2026-04-29T09:30:00Z",
    };
    source.bad_cell(row, problem)
}

fn integers(source: &Source, array: &ArrayRef) -> Result<ScalarBuffer<i64>> {
    let array: Int64Array = match array.as_primitive_opt::<Date32Type>() {
        // As in `widen`.
        Some(days) => days.unary(i64::from),
        None => arrow_cast::cast(array, &DataType::Int64)
            .map_err(|_| source.bad_type("times"))?
            .as_primitive()
            .clone(),
    };
    match array.nulls().and_then(|nulls| nulls.iter().position(|valid| !valid)) {
        Some(row) => Err(source.bad_cell(row, "is not a time")),
        None => Ok(array.values().clone()),
    }
}

fn from_array(source: &Source, array: &ArrayRef, options: &ReadOptions) -> Result<Times> {
    let mut times = match array.data_type() {
        kind @ (DataType::Timestamp(..) | DataType::Date32 | DataType::Date64) => {
            let (ticks, scale) = (integers(source, array)?, scale_of(kind).unwrap_or(1));
            let range = i64::MIN / scale..=i64::MAX / scale;
            if let Some(row) = ticks.iter().position(|tick| !range.contains(tick)) {
                return Err(not_a_time(source, row, options));
            }
            Times { ticks, scale, kind: TimeKind::default(), original: None }
        }
        kind if kind.is_integer() => from_integers(source, integers(source, array)?, options)?,
        kind if kind.is_floating() => from_text(source, &*source.text()?, options)?,
        _ => return Err(source.bad_type("times")),
    };
    times.original = Some(array.clone());
    Ok(times)
}

fn reading(source: &Source, counts: impl Iterator<Item = Count> + Clone, options: &ReadOptions) -> Reading {
    if options.exact {
        return Reading::EachAlone;
    }
    Reading::of(counts, is_dated(source))
}

fn is_dated(source: &Source) -> bool {
    source.name.to_lowercase().contains("dat")
}

fn from_counts(
    source: &Source,
    counts: impl Iterator<Item = Count> + Clone,
    reading: Reading,
    options: &ReadOptions,
) -> Result<Times> {
    let epoch_scale = match reading {
        Reading::Epoch(scale) => Some(scale),
        Reading::EachAlone => counts.clone().last().filter(|c| c.as_calendar().is_none()).map(Count::scale),
        Reading::Calendar | Reading::SpreadsheetDays => None,
    };
    let mut nanos = Vec::with_capacity(source.rows);
    for (row, count) in counts.enumerate() {
        nanos.push(reading.instant(count).ok_or_else(|| not_a_time(source, row, options))?);
    }
    Ok(Times::from_nanos(nanos, &TimeKind { data_type: None, epoch_scale }))
}

fn from_integers(source: &Source, ticks: ScalarBuffer<i64>, options: &ReadOptions) -> Result<Times> {
    let counts = ticks.iter().map(|&whole| Count::whole(whole));
    let reading = reading(source, counts.clone(), options);
    let Reading::Epoch(scale) = reading else { return from_counts(source, counts, reading, options) };
    match (scale == SECOND && is_dated(source)).then(|| packed::separated(&ticks)).flatten() {
        Some(dates) => from_text(source, &dates, options),
        None => {
            let kind = TimeKind { data_type: None, epoch_scale: Some(scale) };
            Ok(Times { ticks, scale, kind, original: None })
        }
    }
}

fn from_text(source: &Source, text: &Text, options: &ReadOptions) -> Result<Times> {
    let integer = |row| lexical_core::parse(text.cell(row)).ok();
    if let Some(Ok(ticks)) = integer(0).map(|_| parallel::parse(text.len(), integer)) {
        return from_integers(source, ticks.into(), options);
    }
    let mut parser = iso::Parser::default();
    let mut instant = move |row| parser.parse(text.cell(row));
    if let Some(Ok(nanos)) = instant(0).map(|_| parallel::parse(text.len(), instant.clone())) {
        return Ok(Times::from_nanos(nanos, &TimeKind::default()));
    }
    let counts: Vec<_> = text.cells().map_while(Count::parse).collect();
    if counts.len() == text.len() {
        let counts = counts.iter().copied();
        return from_counts(source, counts.clone(), reading(source, counts, options), options);
    }
    let mut order = options.date_order;
    let mut nanos = Vec::with_capacity(text.len());
    for (row, cell) in text.cells().enumerate() {
        let instant = match instant(row).ok_or_else(|| spelling::parse(cell)) {
            Ok(instant) => Some(instant),
            Err(Some(stamp)) if stamp.form == Form::Certain => stamp.instant(DateOrder::YearFirst),
            Err(Some(_)) if options.exact => None,
            Err(Some(stamp)) => stamp.instant(match order {
                Some(order) => order,
                None => *order.insert(date_order(source, text)?),
            }),
            // A stray small number among dates is a mistake, and not a moment of 1970.
            Err(None) => Count::parse(cell)
                .filter(|count| row < counts.len() || count.is_recent() || count.as_calendar().is_some())
                .and_then(|count| Reading::EachAlone.instant(count)),
        };
        nanos.push(instant.ok_or_else(|| not_a_time(source, row, options))?);
    }
    Ok(Times::from_nanos(nanos, &TimeKind::default()))
}

/// Nanoseconds from midnight.
fn read_clocks(source: &Source) -> Result<Vec<i64>> {
    if let Cells::Typed(array) = source.cells()?
        && let Some(scale) = scale_of(array.data_type())
    {
        return Ok(integers(source, array)?.iter().map(|tick| tick.saturating_mul(scale)).collect());
    }
    let text = source.text()?;
    let has_seconds = text.cells().any(|cell| cell.iter().take_while(|b| b.is_ascii_digit()).count() > 4);
    let clock = |(row, cell)| {
        let clock = spelling::parse_clock(cell).or_else(|| Count::parse(cell)?.as_clock(has_seconds));
        clock.ok_or_else(|| source.bad_cell(row, "is not a time of day, such as 09:30:00"))
    };
    text.cells().enumerate().map(clock).collect()
}
