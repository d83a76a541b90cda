//! A column as numbers.

mod short;
mod spelling;

use std::sync::LazyLock;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Int32Type, Int64Type, UInt32Type, UInt64Type};
use arrow_array::{Array, ArrayRef, Float64Array};
use arrow_buffer::ScalarBuffer;
use arrow_schema::DataType;
use short::Short;
use spelling::regional;
pub(crate) use spelling::{CURRENCY_CODES, is_nothing, is_number, plain};

use crate::source::{Cells, Source};
use crate::text::{Dialect, Text};
use crate::{Decimal, ReadOptions, Result, parallel};

/// How many cells of another column are searched for the decimal mark.
const NEIGHBOUR_ROWS: usize = 2000;

/// The options that bear on numbers.
#[derive(Clone, Copy)]
pub(crate) struct Notation {
    decimal: Option<Decimal>,
    exact: bool,
}

impl Notation {
    pub fn new(options: &ReadOptions) -> Self {
        Self { decimal: options.decimal, exact: options.exact }
    }
}

/// Parses a column. `neighbours` are asked for the decimal mark if its own cells leave that open.
pub(crate) fn read(source: &Source, neighbours: &[&Source], notation: Notation) -> Result<ScalarBuffer<f64>> {
    let text = match source.cells()? {
        Cells::Typed(array) => return widen(array).ok_or_else(|| source.bad_type("numbers")),
        Cells::Text(text) => text,
    };
    // A column of whole numbers, or of JSON's literals, is never searched for its mark.
    let decimal = LazyLock::new(|| match notation.decimal {
        _ if notation.exact => Ok(None),
        Some(given) => Ok(Some(given)),
        None => decimal_mark(source, text, neighbours).map(Some),
    });
    let values = parallel::parse(text.len(), |row| match short::parse(&text.buffer, text.span(row)) {
        Some(Short::Whole(value)) => Some(value),
        Some(Short::WithPoint(value)) if text.is_literal(row) => Some(value),
        _ if text.is_literal(row) => in_any_spelling(text, row, None),
        Some(Short::WithPoint(value)) if matches!(*decimal, Ok(None | Some(Decimal::Point))) => Some(value),
        _ => in_any_spelling(text, row, *decimal.as_ref().ok()?),
    });
    match values {
        Ok(values) => Ok(values.into()),
        Err(row) => Err(source.bad_cell(row, complaint(text.cell(row), decimal.clone()?))),
    }
}

#[inline(never)]
fn in_any_spelling(text: &Text, row: usize, decimal: Option<Decimal>) -> Option<f64> {
    let cell = text.cell(row);
    let value = match decimal {
        Some(Decimal::Point) => plain(cell).or_else(|| regional(cell, Decimal::Point)),
        Some(Decimal::Comma) => regional(cell, Decimal::Comma),
        None => plain(cell),
    };
    value.or_else(|| is_nothing(cell).then_some(f64::NAN))
}

fn complaint(cell: &[u8], decimal: Option<Decimal>) -> &'static str {
    match decimal {
        _ if !is_number(cell) => "is not a number",
        None => "is not a plain number such as 1234.5, which streams and feeds need",
        Some(Decimal::Point) => "is not a number where the decimal mark is a point (the option `decimal`)",
        Some(Decimal::Comma) => "is not a number where the decimal mark is a comma (the option `decimal`)",
    }
}

/// Any numeric type as f64. An f64 array without nulls is shared.
pub(crate) fn widen(array: &ArrayRef) -> Option<ScalarBuffer<f64>> {
    if !array.data_type().is_numeric() && !array.data_type().is_null() {
        return None;
    }
    // The usual types have loops here, since arrow-cast is built without optimisation.
    let array: Float64Array = match array.data_type() {
        DataType::Float32 => array.as_primitive::<Float32Type>().unary(f64::from),
        DataType::Int32 => array.as_primitive::<Int32Type>().unary(f64::from),
        DataType::UInt32 => array.as_primitive::<UInt32Type>().unary(f64::from),
        DataType::Int64 => array.as_primitive::<Int64Type>().unary(|value| value as f64),
        DataType::UInt64 => array.as_primitive::<UInt64Type>().unary(|value| value as f64),
        _ => arrow_cast::cast(array, &DataType::Float64).ok()?.as_primitive().clone(),
    };
    Some(match array.null_count() {
        0 => array.values().clone(),
        _ => array.iter().map(|value| value.unwrap_or(f64::NAN)).collect(),
    })
}

/// What the cells of a column say about the decimal mark.
enum Evidence {
    Settled(Decimal),
    /// The cell in this row has a value under either mark, and no other cell decides.
    Open(usize),
    /// The mark makes no difference.
    Indifferent,
}

fn evidence(text: &Text, rows: usize) -> Evidence {
    let mut found = Evidence::Indifferent;
    for (row, cell) in text.cells().enumerate().take(rows) {
        if text.is_literal(row) {
            continue;
        }
        let Some(mark) = cell.iter().position(|byte| matches!(byte, b'.' | b',')) else { continue };
        // Spares a long column of prices with three decimals the full test of each.
        let is_open_too = (1..=3).contains(&mark)
            && cell.len() == mark + 4
            && cell[0] != b'0'
            && cell[..mark].iter().chain(&cell[mark + 1..]).all(u8::is_ascii_digit);
        if is_open_too && matches!(found, Evidence::Open(_)) {
            continue;
        }
        match (regional(cell, Decimal::Point), regional(cell, Decimal::Comma), &found) {
            (Some(_), None, _) => return Evidence::Settled(Decimal::Point),
            (None, Some(_), _) => return Evidence::Settled(Decimal::Comma),
            (Some(a), Some(b), Evidence::Indifferent) if a != b => found = Evidence::Open(row),
            _ => {}
        }
    }
    found
}

fn decimal_mark(source: &Source, text: &Text, neighbours: &[&Source]) -> Result<Decimal> {
    let row = match evidence(text, text.len()) {
        Evidence::Settled(decimal) => return Ok(decimal),
        Evidence::Indifferent => return Ok(Decimal::Point),
        Evidence::Open(row) => row,
    };
    let mut others = neighbours.iter().filter_map(|other| match other.cells() {
        Ok(Cells::Text(text)) => Some(text),
        _ => None,
    });
    for other in others.clone() {
        if let Evidence::Settled(decimal) = evidence(other, NEIGHBOUR_ROWS) {
            return Ok(decimal);
        }
    }
    let is_ungrouped = |cell: &[u8]| cell.len() > 3 && cell.iter().all(u8::is_ascii_digit);
    match (text.cell(row).contains(&b','), text.dialect == Dialect::Semicolons) {
        (false, false) => Ok(Decimal::Point),
        (true, true) => Ok(Decimal::Comma),
        // A file that leaves 780000 ungrouped does not mean a thousand by 1.234.
        (false, true) if others.any(|other| other.cells().take(NEIGHBOUR_ROWS).any(is_ungrouped)) => {
            Ok(Decimal::Point)
        }
        _ => {
            let problem = "may have a decimal mark or a thousands separator, and no other cell tells which; \
                           set the option `decimal` to point or comma";
            Err(source.bad_cell(row, problem).option("decimal"))
        }
    }
}

pub(crate) fn read_flags(source: &Source) -> Result<Vec<Option<bool>>> {
    if let Cells::Typed(array) = source.cells()?
        && let Some(flags) = array.as_boolean_opt()
    {
        return Ok(flags.iter().collect());
    }
    let flag = |(row, cell): (usize, &[u8])| match cell {
        b"true" | b"True" | b"TRUE" | b"1" | b"1.0" => Ok(Some(true)),
        b"false" | b"False" | b"FALSE" | b"0" | b"0.0" => Ok(Some(false)),
        _ if is_nothing(cell) => Ok(None),
        _ => Err(source.bad_cell(row, "is neither true nor false")),
    };
    source.text()?.cells().enumerate().map(flag).collect()
}
