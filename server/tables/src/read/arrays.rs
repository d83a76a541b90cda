//! Columns that come as Arrow arrays.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use arrow_array::{Array, ArrayRef, Float64Array, RecordBatch, StringArray};
use arrow_cast::{CastOptions, cast, cast_with_options};
use arrow_schema::DataType;

use crate::budget::Budget;
use crate::error::{contained, quoted};
use crate::options::check_width;
use crate::source::{Cells, Sheet, Source};
use crate::text::{Dialect, Span, Text, check_size};
use crate::write::to_array;
use crate::{Column, Error, ReadOptions, Result, Values};

pub(crate) fn batches(batches: &[RecordBatch], options: &ReadOptions) -> Result<Sheet> {
    let schema = batches.first().ok_or_else(Error::empty)?.schema();
    check_width(schema.fields().len())?;
    if batches.iter().any(|batch| batch.schema_ref().fields() != schema.fields()) {
        return Err(Error::malformed("Arrow", "its batches differ in their columns"));
    }
    let rows = batches.iter().fold(0, |rows: usize, batch| rows.saturating_add(batch.num_rows()));
    let budget = Budget::new(options);
    let columns = schema.fields().iter().enumerate().map(|(at, field)| {
        let chunks = batches.iter().map(|batch| batch.column(at).clone()).collect();
        source(field.name(), field.data_type(), rows, &budget, move || Ok(chunks))
    });
    Ok(Sheet { columns: columns.collect(), budget: Some(budget), ..Sheet::default() })
}

pub(crate) fn plain_columns(columns: Vec<Column>, options: &ReadOptions) -> Result<Sheet> {
    check_width(columns.len())?;
    let budget = Budget::new(options);
    let convert = |Column { name, values }| {
        let array: ArrayRef = match values {
            Values::Numbers(values) => Arc::new(Float64Array::from(values)),
            other => to_array(other)?,
        };
        Ok(source(&name, &array.data_type().clone(), array.len(), &budget, move || Ok(vec![array])))
    };
    Ok(Sheet {
        columns: columns.into_iter().map(convert).collect::<Result<_>>()?,
        budget: Some(budget),
        ..Sheet::default()
    })
}

/// Whether a type holds one number, time, flag or string a row. No other is ever decoded.
pub(super) fn is_flat(data_type: &DataType) -> bool {
    match data_type {
        DataType::Dictionary(_, values) => !values.is_null() && !is_dictionary(values) && is_flat(values),
        DataType::Null | DataType::Boolean => true,
        other => other.is_primitive() || is_text(other),
    }
}

fn is_dictionary(data_type: &DataType) -> bool {
    matches!(data_type, DataType::Dictionary(..))
}

pub(super) fn is_text(data_type: &DataType) -> bool {
    use DataType::{Binary, BinaryView, LargeBinary, LargeUtf8, Utf8, Utf8View};
    matches!(data_type, Utf8 | LargeUtf8 | Utf8View | Binary | LargeBinary | BinaryView)
}

/// A column whose chunks `load` gives when they are first needed.
pub(super) fn source(
    name: &str,
    data_type: &DataType,
    rows: usize,
    budget: &Budget,
    load: impl FnOnce() -> Result<Vec<ArrayRef>> + Send + 'static,
) -> Source {
    let (heading, kind, budget) = (name.to_owned(), data_type.clone(), budget.clone());
    let mut source = Source::lazy(name.trim().to_owned(), rows, move || {
        if !is_flat(&kind) {
            let (name, kind) = (quoted(heading), quoted(kind.to_string()));
            return Err(Error::invalid(format!(
                "column {name} has the type {kind}, not numbers, times or text"
            )));
        }
        contained("Arrow", || cells(&load()?, &kind, rows, &budget))
    });
    source.data_type = Some(data_type.clone());
    source
}

fn cells(chunks: &[ArrayRef], data_type: &DataType, rows: usize, budget: &Budget) -> Result<Cells> {
    if chunks.iter().map(|chunk| chunk.len()).sum::<usize>() != rows {
        return Err(malformed("a column does not have the declared number of rows"));
    }
    let value_type = if let DataType::Dictionary(_, values) = data_type { values } else { data_type };
    if value_type.is_null() {
        // Nulls take no room in a message, but they do as numbers.
        budget.spend(rows.saturating_mul(size_of::<f64>()))?;
    }
    if is_text(value_type) {
        return gather(chunks, Dialect::Free, Some(budget)).map(Cells::Text);
    }
    let unpacked = chunks.iter().map(|chunk| cast(chunk, value_type)).collect::<Result<Vec<_>, _>>();
    let array = match &unpacked.map_err(malformed)?[..] {
        [only] => only.clone(),
        all => arrow_select::concat::concat(&all.iter().map(AsRef::as_ref).collect::<Vec<_>>())
            .map_err(malformed)?,
    };
    // Dividing by a power of ten can be a bit off; parsing the digits gives what the same price gives in CSV.
    if value_type.is_decimal() { print_array(&array).map(Cells::Text) } else { Ok(Cells::Typed(array)) }
}

/// Typed values as text. A null is an empty cell.
pub(crate) fn print_array(array: &ArrayRef) -> Result<Text> {
    let printed = contained("Arrow", || cast(array, &DataType::LargeUtf8).map_err(malformed))?;
    gather(&[printed], Dialect::Printed, None)
}

fn gather(chunks: &[ArrayRef], dialect: Dialect, budget: Option<&Budget>) -> Result<Text> {
    if let [only] = chunks
        && let Some(strings) = only.as_string_opt::<i32>().filter(|strings| strings.null_count() == 0)
    {
        let span = |ends: &[i32]| Span::new(ends[0] as usize, ends[1] as usize);
        let spans = strings.value_offsets().windows(2).map(span).collect();
        return Ok(Text::new(strings.values().clone().into(), spans, dialect));
    }
    // Dictionaries and views can repeat one long string in every row.
    let (mut size, mut rows) = (0_usize, 0);
    for chunk in chunks {
        visit(chunk, &mut |cell| size = size.saturating_add(cell.len()));
        rows += chunk.len();
    }
    budget.map_or(Ok(()), |budget| budget.spend(size))?;
    check_size(size)?;
    let (mut buffer, mut spans) = (Vec::with_capacity(size), Vec::with_capacity(rows));
    for chunk in chunks {
        visit(chunk, &mut |cell| {
            spans.push(Span::new(buffer.len(), buffer.len() + cell.len()));
            buffer.extend_from_slice(cell);
        });
    }
    Ok(Text::new(buffer.into(), spans, dialect))
}

fn visit(array: &dyn Array, each: &mut impl FnMut(&[u8])) {
    let Some(dictionary) = array.as_any_dictionary_opt() else {
        let cell = accessor(array);
        return (0..array.len()).for_each(|row| each(if array.is_valid(row) { cell(row) } else { b"" }));
    };
    let (values, nulls) = (dictionary.values(), array.logical_nulls());
    if values.is_empty() {
        return (0..array.len()).for_each(|_| each(b""));
    }
    let cell = accessor(values);
    for (row, key) in dictionary.normalized_keys().into_iter().enumerate() {
        each(if nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row)) { cell(key) } else { b"" });
    }
}

fn accessor<'a>(array: &'a dyn Array) -> Box<dyn Fn(usize) -> &'a [u8] + 'a> {
    macro_rules! of {
        ($typed:expr) => {{
            let typed = $typed;
            Box::new(move |row| AsRef::<[u8]>::as_ref(typed.value(row)))
        }};
    }
    match array.data_type() {
        DataType::Utf8 => of!(array.as_string::<i32>()),
        DataType::LargeUtf8 => of!(array.as_string::<i64>()),
        DataType::Utf8View => of!(array.as_string_view()),
        DataType::Binary => of!(array.as_binary::<i32>()),
        DataType::LargeBinary => of!(array.as_binary::<i64>()),
        _ => of!(array.as_binary_view()),
    }
}

pub(crate) fn text_as_array(text: &Text) -> Option<ArrayRef> {
    i32::try_from(text.buffer.len()).ok()?;
    Some(Arc::new(StringArray::from_iter_values(text.cells().map(String::from_utf8_lossy))))
}

/// The same values in another type, if it holds them all.
pub(crate) fn retype(array: &ArrayRef, data_type: &DataType) -> Option<ArrayRef> {
    cast_with_options(array, data_type, &CastOptions { safe: false, ..CastOptions::default() }).ok()
}

pub(crate) fn plain_values(array: &ArrayRef) -> Option<Values> {
    let integers =
        array.as_primitive_opt::<Int64Type>().map(|array| Values::Integers(array.values().to_vec()));
    integers.or_else(|| Some(Values::Numbers(array.as_primitive_opt::<Float64Type>()?.values().to_vec())))
}

pub(super) fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::malformed("Arrow", cause)
}
