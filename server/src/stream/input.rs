//! A table of bars or ticks, read so that no value depends on the rows beside it.

use barometer_engine::Rows;
use barometer_tables::Table;

use crate::limits::Limits;
use crate::memory::Reservation;
use crate::problem::Problem;
use crate::request::{Options, Source};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Bars,
    Ticks,
}

impl Kind {
    /// Points an error about the table at the member that held it.
    pub fn blame(self, problem: Problem) -> Problem {
        let member = if self == Kind::Bars { "bars" } else { "ticks" };
        match problem.field.as_deref().unwrap_or("data").strip_prefix("data") {
            Some(column) => {
                let field = format!("{member}{column}");
                problem.field(field)
            }
            None => problem,
        }
    }
}

/// `needed` names the columns that must be there, and be numbers.
pub(crate) fn read(
    source: Source,
    needed: &[String],
    options: &Options,
    limits: &Limits,
    memory: &Reservation,
) -> Result<Table, Problem> {
    let mut reader = options.reader(limits)?;
    reader.exact = true;
    Ok(source.read_with(reader, limits, memory, |_| Ok(needed), |needed| needed)?.0)
}

/// The column `closed`, in which an empty cell is true.
pub(crate) fn closed(table: &Table) -> Result<Option<Vec<bool>>, Problem> {
    let flags = table.has("closed").then(|| table.flags("closed")).transpose()?;
    Ok(flags.map(|flags| flags.into_iter().map(|closed| closed != Some(false)).collect()))
}

/// Adds those of the keys that a message has.
pub(crate) fn with_keys<'a>(
    mut rows: Rows<'a>,
    symbols: Option<&'a [&'a str]>,
    times: Option<&'a [i64]>,
    closed: Option<&'a [bool]>,
) -> Rows<'a> {
    if let Some(symbols) = symbols {
        rows = rows.symbols(symbols);
    }
    if let Some(times) = times {
        rows = rows.times(times);
    }
    if let Some(closed) = closed {
        rows = rows.closed(closed);
    }
    rows
}
