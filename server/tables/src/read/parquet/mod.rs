//! Parquet. A column is checked and decoded only when it is needed.

mod sizes;
mod thrift;

use std::sync::Arc;

use arrow_array::ArrayRef;
use arrow_schema::{DataType, Field, Schema};
use bytes::Bytes;
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder,
};

use super::arrays::{self, is_text};
use crate::budget::Budget;
use crate::error::contained;
use crate::options::check_width;
use crate::source::Sheet;
use crate::{Error, ReadOptions, Result};

const BATCH_ROWS: usize = 65_536;

pub(super) fn read(file: Bytes, options: &ReadOptions) -> Result<Sheet> {
    let budget = Budget::new(options);
    sizes::check_footer(&file, &budget)?;
    let (schema, metadata) = contained("Parquet", || open(&file))?;
    check_width(schema.fields().len())?;
    let mut groups = metadata.metadata().row_groups().iter();
    let rows =
        groups.try_fold(0_usize, |rows, group| rows.checked_add(usize::try_from(group.num_rows()).ok()?));
    let rows = rows.ok_or_else(|| malformed("it declares an impossible number of rows"))?;
    options.check_rows(rows)?;
    let columns = schema.fields().iter().enumerate().map(|(at, field)| {
        let (file, metadata, spent) = (file.clone(), metadata.clone(), budget.clone());
        let load = move || contained("Parquet", || decode(file, metadata, at, rows, &spent));
        arrays::source(field.name(), field.data_type(), rows, &budget, load)
    });
    Ok(Sheet { columns: columns.collect(), budget: Some(budget), ..Sheet::default() })
}

/// The file's own schema, and metadata that reads strings as views, so that a repeated one is not copied.
fn open(file: &Bytes) -> Result<(Arc<Schema>, ArrowReaderMetadata)> {
    let own = ArrowReaderMetadata::load(file, ArrowReaderOptions::new()).map_err(malformed)?;
    let as_view = |field: &Arc<Field>| {
        let kind =
            if let DataType::Dictionary(_, values) = field.data_type() { values } else { field.data_type() };
        let view = match kind {
            DataType::Utf8 | DataType::LargeUtf8 => DataType::Utf8View,
            _ if is_text(kind) && *kind != DataType::Utf8View => DataType::BinaryView,
            _ => field.data_type().clone(),
        };
        field.as_ref().clone().with_data_type(view)
    };
    let views = Schema::new(own.schema().fields().iter().map(as_view).collect::<Vec<_>>());
    let options = ArrowReaderOptions::new().with_schema(Arc::new(views));
    Ok((
        own.schema().clone(),
        ArrowReaderMetadata::try_new(own.metadata().clone(), options).map_err(malformed)?,
    ))
}

fn decode(
    file: Bytes,
    metadata: ArrowReaderMetadata,
    at: usize,
    rows: usize,
    budget: &Budget,
) -> Result<Vec<ArrayRef>> {
    let schema = metadata.parquet_schema();
    let mask = ProjectionMask::roots(schema, [at]);
    for leaf in (0..schema.num_columns()).filter(|&leaf| mask.leaf_included(leaf)) {
        for group in metadata.metadata().row_groups() {
            sizes::check_chunk(&file, group.column(leaf), group.num_rows() as usize, budget)?;
        }
    }
    budget.spend(rows.saturating_mul(size_of::<f64>()))?;
    let builder = ParquetRecordBatchReaderBuilder::new_with_metadata(file, metadata);
    let batches = builder.with_projection(mask).with_batch_size(BATCH_ROWS).build().map_err(malformed)?;
    batches.map(|batch| Ok(batch.map_err(malformed)?.column(0).clone())).collect()
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::malformed("Parquet", cause)
}
