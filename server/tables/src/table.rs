use std::fmt;
use std::sync::OnceLock;

use arrow_array::RecordBatch;
use arrow_buffer::ScalarBuffer;
use bytes::Bytes;

use crate::budget::Budget;
use crate::error::quoted;
use crate::names::{self, Role, Roles};
use crate::number::{self, Notation};
use crate::source::{Sheet, Source};
use crate::{
    Column, Error, ErrorKind, Format, Labels, ReadOptions, Result, Times, ValidJson, Warning, read, time,
};

/// A table of at least one row, whose columns have been told apart.
///
/// Times and symbols are parsed at once. Any other column is parsed when it is first asked for.
pub struct Table {
    sources: Vec<Source>,
    parsed: Vec<OnceLock<Result<ScalarBuffer<f64>>>>,
    roles: Roles,
    /// The source behind each of `names`.
    places: Vec<usize>,
    names: Vec<String>,
    rows: usize,
    times: Option<Times>,
    symbols: Option<Labels>,
    warnings: Vec<Warning>,
    notation: Notation,
    budget: Option<Budget>,
}

impl Table {
    /// Reads a file or a request body, which may be compressed with gzip or zstd.
    ///
    /// The bytes decide the format. `hint` only says which error to give if they are not a table.
    pub fn read(bytes: Bytes, hint: Option<Format>, options: &ReadOptions) -> Result<Self> {
        Self::new(read::any(bytes, hint, options)?, options)
    }

    /// Reads a table that is part of a JSON message.
    pub fn from_json(json: ValidJson, options: &ReadOptions) -> Result<Self> {
        Self::new(read::valid_json(json.0, options)?, options)
    }

    /// Reads batches that share a schema.
    pub fn from_batches(batches: &[RecordBatch], options: &ReadOptions) -> Result<Self> {
        Self::new(read::batches(batches, options)?, options)
    }

    /// Reads plain columns. Numbers are not copied.
    pub fn from_columns(columns: Vec<Column>, options: &ReadOptions) -> Result<Self> {
        Self::new(read::plain_columns(columns, options)?, options)
    }

    pub(crate) fn new(sheet: Sheet, options: &ReadOptions) -> Result<Self> {
        let longest = sheet.columns.iter().map(|source| source.rows).max().unwrap_or(0);
        if longest == 0 {
            return Err(Error::empty());
        }
        options.check_rows(longest)?;
        let budget = sheet.budget.clone();
        let identified = names::identify(sheet, options);
        // A column that was too large to look at must not pass for one that holds nothing of use.
        budget.as_ref().map_or(Ok(()), Budget::check)?;
        let (sources, mut roles) = identified?;
        let (names, places) = names::list(&sources, &roles);
        let mut table = Self {
            rows: roles.leading().map_or(longest, |at| sources[at].rows),
            parsed: sources.iter().map(|_| OnceLock::new()).collect(),
            warnings: std::mem::take(&mut roles.warnings),
            notation: Notation::new(options),
            times: None,
            symbols: None,
            budget,
            sources,
            roles,
            places,
            names,
        };
        if table.rows == 0 {
            table.rows = longest;
        }
        table.read_symbols(options)?;
        table.read_times(options).map_err(|error| error.in_column("time"))?;
        Ok(table)
    }

    fn read_symbols(&mut self, options: &ReadOptions) -> Result<()> {
        if let Some(name) = options.group_by.as_deref().filter(|name| !name.is_empty()) {
            let at = self.find(name).map_err(|error| error.option("group_by"))?;
            self.roles.set(Role::Symbol, Some(at));
        }
        if let Some(at) = self.roles.get(Role::Symbol) {
            let symbols = self.whole(at).and_then(|source| Labels::read(source, options.exact));
            self.symbols = Some(symbols.map_err(|error| error.in_column("symbol"))?);
        }
        Ok(())
    }

    fn read_times(&mut self, options: &ReadOptions) -> Result<()> {
        let Some(at) = self.roles.get(Role::Time) else { return Ok(()) };
        let clock = self.roles.clock.map(|at| self.whole(at)).transpose()?;
        let times = time::read(self.whole(at)?, clock, options)?;
        if !options.exact {
            self.warnings.extend(Warning::repeated_times(&self.sources[at], &times, self.symbols.as_ref()));
        }
        self.times = Some(times);
        Ok(())
    }

    /// Changes `max_bytes` for the Arrow and Parquet columns that have yet to be decoded.
    pub fn with_max_bytes(self, max_bytes: usize) -> Self {
        self.budget.iter().for_each(|budget| budget.allow(max_bytes));
        self
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Every name that [`Table::numbers`] answers to: the known columns that were found (`time`, `open` and
    /// so on), then the table's own names. No two differ in letter case alone.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Whether there is a column of this name, in any letter case.
    pub fn has(&self, name: &str) -> bool {
        self.position(name).is_some()
    }

    /// A column as numbers, with NaN for a missing one. The time column gives seconds since the epoch.
    pub fn numbers(&self, name: &str) -> Result<&[f64]> {
        let at = self.find(name)?;
        let parsed = self.parsed[at].get_or_init(|| match &self.times {
            Some(times) if self.roles.get(Role::Time) == Some(at) => Ok(times.seconds().into()),
            _ => {
                let neighbours: Vec<_> = self.roles.numeric().map(|at| &self.sources[at]).collect();
                number::read(self.whole(at)?, &neighbours, self.notation)
            }
        });
        parsed.as_deref().map_err(|error| error.clone().in_column(name))
    }

    /// A column of true and false, with `None` for an empty cell.
    pub fn flags(&self, name: &str) -> Result<Vec<Option<bool>>> {
        self.whole(self.find(name)?).and_then(number::read_flags).map_err(|error| error.in_column(name))
    }

    /// The time of each row, if the table has times.
    pub fn times(&self) -> Option<&Times> {
        self.times.as_ref()
    }

    /// The series of each row, if the table has a column that separates series.
    pub fn symbols(&self) -> Option<&Labels> {
        self.symbols.as_ref()
    }

    /// Each known column that was found, with its name in the table: `("close", "Close/Last")`.
    pub fn read_as(&self) -> Vec<(&'static str, String)> {
        let describe = |(role, at): (Role, usize)| {
            let name = &self.sources[at].name;
            match self.roles.clock.filter(|_| role == Role::Time) {
                Some(clock) => (role.name(), format!("{name} + {}", self.sources[clock].name)),
                None => (role.name(), name.clone()),
            }
        };
        self.roles.found().map(describe).collect()
    }

    /// What the sender should know about the table.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn position(&self, name: &str) -> Option<usize> {
        let folded = || {
            let name = name.trim().to_lowercase();
            self.names.iter().position(|known| known.to_lowercase() == name)
        };
        self.names.iter().position(|known| known == name).or_else(folded).map(|index| self.places[index])
    }

    fn find(&self, name: &str) -> Result<usize> {
        self.position(name).ok_or_else(|| {
            let mut own: Vec<_> = self.sources.iter().take(20).map(|source| quoted(&source.name)).collect();
            if self.sources.len() > own.len() {
                own.push("...".to_owned());
            }
            let detail = format!("there is no column {}; the table has {}", quoted(name), own.join(", "));
            Error::new(ErrorKind::MissingColumn, detail).in_column(name)
        })
    }

    /// The source at a place, provided that it has a cell for every row.
    fn whole(&self, at: usize) -> Result<&Source> {
        let source = &self.sources[at];
        if source.rows == self.rows {
            return Ok(source);
        }
        let other = self.sources.iter().find(|other| other.rows == self.rows).unwrap_or(source);
        let (name, other) = (quoted(&source.name), quoted(&other.name));
        let detail = format!("column {name} has {} values, but {other} has {}", source.rows, self.rows);
        Err(Error::new(ErrorKind::LengthMismatch, detail))
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Table").field("rows", &self.rows).field("names", &self.names).finish()
    }
}
