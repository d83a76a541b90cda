use std::sync::Arc;

use arrow_array::{
    Array, ArrayRef, BooleanArray, Float32Array, Float64Array, Int64Array, ListArray, RecordBatch,
    StringArray,
};
use arrow_buffer::{BooleanBuffer, NullBuffer, OffsetBuffer};
use arrow_schema::{Field, Schema};

use super::failed;
use crate::{Column, Result, TimeKind, Times, Values};

/// Columns as an Arrow batch. Numbers are not copied, and a missing one is a null over a NaN.
pub fn to_batch(columns: Vec<Column>) -> Result<RecordBatch> {
    let (mut fields, mut arrays) = (Vec::new(), Vec::new());
    for column in columns {
        let array = to_array(column.values)?;
        fields.push(Field::new(column.name, array.data_type().clone(), true));
        arrays.push(array);
    }
    RecordBatch::try_new(Arc::new(Schema::new(fields)), arrays).map_err(failed)
}

pub(crate) fn to_array(values: Values) -> Result<ArrayRef> {
    Ok(match values {
        Values::Numbers(values) => {
            let nulls = nulls(&values);
            Arc::new(Float64Array::new(values.into(), nulls))
        }
        Values::Singles(values) => {
            Arc::new(Float32Array::new(values.iter().map(|&value| value as f32).collect(), nulls(&values)))
        }
        Values::Integers(values) => Arc::new(Int64Array::from(values)),
        Values::Flags(values) => Arc::new(BooleanArray::from(values)),
        Values::Text(labels) if let Some(array) = labels.packed_array() => Arc::new(array),
        Values::Text(labels) => {
            check_offsets(labels.iter().map(str::len))?;
            Arc::new(StringArray::from_iter_values(labels.iter()))
        }
        Values::Times(times) => times.to_array(),
        Values::Lists(lists) => list(lengths(&lists), || to_array(Values::Numbers(flatten(lists))))?,
        Values::SingleLists(lists) => list(lengths(&lists), || to_array(Values::Singles(flatten(lists))))?,
        Values::TimeLists(lists) => list(lists.iter().map(Times::len).collect(), || {
            Ok(Times::from_nanos(lists.iter().flat_map(Times::iter).collect(), &TimeKind::default())
                .to_array())
        })?,
    })
}

/// A little more than the batch takes as an IPC message, so that its buffer grows once.
pub(super) fn encoded_size(batch: &RecordBatch) -> usize {
    let size =
        |array: &ArrayRef| array.to_data().get_slice_memory_size().unwrap_or(0) + array.len() / 8 + 512;
    batch.columns().iter().map(size).sum()
}

fn nulls(values: &[f64]) -> Option<NullBuffer> {
    // Most words have no null, and that can be seen with vector instructions.
    let word = |values: &[f64]| match values.iter().fold(false, |found, value| found | value.is_nan()) {
        false => u64::MAX >> (64 - values.len()),
        true => values.iter().rev().fold(0, |word, value| word << 1 | u64::from(!value.is_nan())),
    };
    let words = Vec::from_iter(values.chunks(64).map(|values| word(values).to_le()));
    let valid = BooleanBuffer::new(words.into(), 0, values.len());
    Some(NullBuffer::new(valid)).filter(|nulls| nulls.null_count() > 0)
}

fn lengths(lists: &[Vec<f64>]) -> Vec<usize> {
    lists.iter().map(Vec::len).collect()
}

fn flatten(mut lists: Vec<Vec<f64>>) -> Vec<f64> {
    if lists.len() == 1 { lists.swap_remove(0) } else { lists.concat() }
}

fn list(lengths: Vec<usize>, elements: impl FnOnce() -> Result<ArrayRef>) -> Result<ArrayRef> {
    check_offsets(lengths.iter().copied())?;
    let elements = elements()?;
    let field = Arc::new(Field::new_list_field(elements.data_type().clone(), true));
    Ok(Arc::new(
        ListArray::try_new(field, OffsetBuffer::from_lengths(lengths), elements, None).map_err(failed)?,
    ))
}

fn check_offsets(lengths: impl Iterator<Item = usize>) -> Result<()> {
    i32::try_from(lengths.sum::<usize>()).map(drop).map_err(|_| failed("a column is too large for one batch"))
}
