//! What every reader produces: columns as the caller named them, with their cells not yet parsed.

use std::borrow::Cow;
use std::sync::{Arc, LazyLock};

use arrow_array::{Array, ArrayRef};
use arrow_schema::DataType;
use bytes::Bytes;

use crate::budget::Budget;
use crate::error::quoted;
use crate::read::print_array;
use crate::text::Text;
use crate::{Error, Result};

/// A table before its columns are told apart.
#[derive(Default)]
pub(crate) struct Sheet {
    pub columns: Vec<Source>,
    /// Columns made from the table's structure, such as JSON keys. The option `columns` does not count them.
    pub keys: Vec<Source>,
    pub headerless: bool,
    /// Set if columns take more memory when they are decoded.
    pub budget: Option<Budget>,
}

pub(crate) enum Cells {
    Text(Text),
    /// Numbers, times or flags.
    Typed(ArrayRef),
}

/// How to tell a person where a row is.
#[derive(Clone, Default)]
pub(crate) enum Places {
    #[default]
    Rows,
    /// The file, and the offset at which each row starts.
    Lines(Bytes, Arc<Vec<u32>>),
}

impl Places {
    pub fn of(&self, row: usize) -> String {
        match self {
            Self::Rows => format!("row {}", row + 1),
            Self::Lines(file, starts) => format!("line {}", line_at(file, starts[row] as usize)),
        }
    }
}

/// The number of the first line at or after `offset` that is not empty.
pub(crate) fn line_at(file: &[u8], offset: usize) -> usize {
    let blank = file[offset..].iter().take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
    let before = &file[..offset + blank];
    let ends = memchr::memchr2_iter(b'\r', b'\n', before);
    1 + ends.filter(|&at| !before[at..].starts_with(b"\r\n")).count()
}

type Load = Box<dyn FnOnce() -> Result<Cells> + Send>;

/// One column of a [`Sheet`].
pub(crate) struct Source {
    pub name: String,
    pub rows: usize,
    pub places: Places,
    /// Set if the column came as Arrow.
    pub data_type: Option<DataType>,
    cells: LazyLock<Result<Cells>, Load>,
}

impl Source {
    /// A column that is decoded when it is first needed.
    pub fn lazy(name: String, rows: usize, load: impl FnOnce() -> Result<Cells> + Send + 'static) -> Self {
        Self { name, rows, places: Places::Rows, data_type: None, cells: LazyLock::new(Box::new(load)) }
    }

    pub fn from_text(name: String, text: Text) -> Self {
        Self::lazy(name, text.len(), move || Ok(Cells::Text(text)))
    }

    pub fn cells(&self) -> Result<&Cells> {
        self.cells.as_ref().map_err(Error::clone)
    }

    /// The cells as text, whatever their type.
    pub fn text(&self) -> Result<Cow<'_, Text>> {
        match self.cells()? {
            Cells::Text(text) => Ok(Cow::Borrowed(text)),
            Cells::Typed(array) => print_array(array).map(Cow::Owned).map_err(|_| self.bad_type("text")),
        }
    }

    /// An error that shows a cell, says where it is, and ends with `problem`.
    pub fn bad_cell(&self, row: usize, problem: &str) -> Error {
        let cell = match self.cells() {
            Ok(Cells::Text(text)) => text.cell(row).to_vec(),
            Ok(Cells::Typed(array)) if array.is_valid(row) => {
                print_array(&array.slice(row, 1)).map_or(b"?".to_vec(), |text| text.cell(0).to_vec())
            }
            _ => Vec::new(),
        };
        let cell = if cell.is_empty() { "an empty cell".to_owned() } else { quoted(cell) };
        Error::invalid(format!("{}, column {}: {cell} {problem}", self.places.of(row), quoted(&self.name)))
    }

    pub fn bad_type(&self, wanted: &str) -> Error {
        let found = self.data_type.as_ref().map_or("text".to_owned(), DataType::to_string);
        Error::invalid(format!(
            "column {} holds {found}, which cannot be read as {wanted}",
            quoted(&self.name)
        ))
    }
}
