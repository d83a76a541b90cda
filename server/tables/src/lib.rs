//! Reads price tables as brokers, exchanges and spreadsheets write them, and writes results.
//!
//! A reader splits its format into columns of untouched cells. [`Table`] then decides which column is
//! which, and parses a column only when it is asked for, so one that nobody needs cannot fail a request.
//! Whatever the data itself does not settle is an [`Error`] that names the option which does.
//!
//! ```
//! use barometer_tables::{ReadOptions, Table};
//!
//! let file = "Datum;Schluss\n30.04.2026;1.204,5\n29.04.2026;1.198,25\n";
//! let table = Table::read(file.into(), None, &ReadOptions::default())?;
//! assert_eq!(table.numbers("close")?, [1204.5, 1198.25]);
//! # Ok::<(), barometer_tables::Error>(())
//! ```

mod budget;
mod column;
mod error;
mod format;
mod labels;
mod names;
mod number;
mod options;
mod parallel;
mod read;
mod source;
mod table;
mod text;
mod time;
mod warning;
mod write;

pub use column::{Column, Values};
pub use error::{Error, ErrorKind, Limit};
pub use format::Format;
pub use labels::Labels;
pub use options::{DateOrder, Decimal, ReadOptions};
pub use read::{ArrowDecoder, ValidJson, decompress, standard_json};
pub use table::Table;
pub use time::{TimeKind, Times};
pub use warning::Warning;
pub use write::{Writer, to_batch, write, write_json};

type Result<T, E = Error> = std::result::Result<T, E>;
type HashMap<K, V> = std::collections::HashMap<K, V, foldhash::fast::RandomState>;
