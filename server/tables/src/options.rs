use std::str::FromStr;

use crate::error::quoted;
use crate::{Error, ErrorKind, Limit, Result};

/// As many columns as a spreadsheet can have.
const MAX_COLUMNS: usize = 16_384;

/// How to read a table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Names for the columns, in order, in place of the table's own.
    pub columns: Vec<String>,
    /// The column that separates series. The default is `symbol`, if there is one.
    pub group_by: Option<String>,
    /// How to read a date such as 01/02/2026. The default is to tell from the whole column.
    pub date_order: Option<DateOrder>,
    /// The decimal mark. The default is to tell from the cells.
    pub decimal: Option<Decimal>,
    /// Read each cell alone: plain numbers, and ISO or epoch times. See [`ReadOptions::exact`].
    pub exact: bool,
    /// The most rows that a table may have.
    pub max_rows: usize,
    /// The most bytes that a table may take once it is decompressed or decoded.
    pub max_bytes: usize,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            columns: Vec::new(),
            group_by: None,
            date_order: None,
            decimal: None,
            exact: false,
            max_rows: 100_000_000,
            max_bytes: u32::MAX as usize,
        }
    }
}

impl ReadOptions {
    /// For streams and feeds, where a value must not depend on which rows share its message.
    /// The columns `price`, `size` and `closed` are known as well.
    pub fn exact() -> Self {
        Self { exact: true, ..Self::default() }
    }

    pub(crate) fn check_rows(&self, rows: usize) -> Result<()> {
        if rows > self.max_rows { Err(Error::over(Limit::Rows, self.max_rows)) } else { Ok(()) }
    }
}

pub(crate) fn check_width(columns: usize) -> Result<()> {
    if columns > MAX_COLUMNS {
        return Err(Error::invalid(format!("the table has more than {MAX_COLUMNS} columns")));
    }
    Ok(())
}

/// The order of the parts of a date that is written in numbers alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    /// `dmy`: 29/04/2026.
    DayFirst,
    /// `mdy`: 04/29/2026.
    MonthFirst,
    /// `ymd`: 26/04/29.
    YearFirst,
}

impl FromStr for DateOrder {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.to_ascii_lowercase().as_str() {
            "dmy" => Ok(Self::DayFirst),
            "mdy" => Ok(Self::MonthFirst),
            "ymd" => Ok(Self::YearFirst),
            _ => Err(not_a_choice("date_order", text, "dmy, mdy or ymd")),
        }
    }
}

/// The mark between a number's whole part and its fraction. The other mark may group thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    /// `point`: 1,234.5.
    Point,
    /// `comma`: 1.234,5.
    Comma,
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.to_ascii_lowercase().as_str() {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(not_a_choice("decimal", text, "point or comma")),
        }
    }
}

pub(crate) fn not_a_choice(option: &str, given: &str, choices: &str) -> Error {
    let detail = format!("{option} must be {choices}, not {}", quoted(given));
    Error::new(ErrorKind::InvalidParameter, detail).option(option)
}
