//! Finds the header and the first row of values among a file's first rows.

use std::cmp::Reverse;

use super::sample::{Row, Sample};
use crate::error::quoted;
use crate::names::{Role, role_of};
use crate::time::Look;
use crate::{Error, Result};

#[derive(Default)]
pub(super) struct Layout {
    pub delimiter: u8,
    /// The header as written, or nothing if there is none.
    pub header: Vec<String>,
    pub names: Vec<String>,
    /// A second header row that gives each column's symbol.
    pub symbols: Option<Vec<String>>,
    /// The records before the first row of values.
    pub skipped: usize,
    /// Where that row starts, if it was seen.
    pub first_row: Option<usize>,
    pub width: usize,
    /// Whether the rows have times, so that a line without any value cannot be a bar.
    pub is_timed: bool,
    /// Whether the first column only numbers the rows of a table without names.
    pub has_row_numbers: bool,
}

impl Layout {
    pub fn of(text: &[u8]) -> Result<Self> {
        let sample = Sample::of(text)?;
        let (rows, width) = (&sample.rows[..], sample.usual_width());
        let first_values = rows.iter().position(|row| row.has_values() && row.cells.len() == width);
        let header = known_header(rows, width, first_values).or_else(|| unknown_header(rows, first_values?));
        let layout = match header {
            Some(at) => Self::under_header(rows, at, width),
            None => Self::headerless(rows, width).ok_or_else(|| no_table(rows))?,
        };
        let first_row = rows.get(layout.skipped).map(|row| row.offset);
        Ok(Self { delimiter: sample.delimiter, first_row, ..layout })
    }

    fn headerless(rows: &[Row], usual_width: usize) -> Option<Self> {
        let bars = rows.iter().filter(|row| row.has_values() && row.cells.len() == usual_width);
        let filled = bars.clone().map(Row::width).max()?;
        // An empty last column is a trailing delimiter, unless the usual order of a bar needs it.
        let has_clock = bars.clone().all(|row| row.looks.get(1) == Some(&Look::Clock));
        let is_needed = matches!((filled, has_clock), (5 | 11, false) | (6, true));
        let width = (filled + usize::from(is_needed)).min(usual_width);
        // A title may hold a date or a number, but it leaves most cells empty.
        let is_title =
            |row: &Row| row.filled() * 2 <= width && (row.looks[0] == Look::Word || row.filled() == 1);
        let skipped = rows.iter().position(|row| row.has_values() && !is_title(row))?;
        let has_index = rows[..skipped].iter().any(|row| row.is_numbering() && row.cells[0].is_empty());
        let has_row_numbers = has_index && rows[skipped].looks[0] == Look::Number;
        Some(Self { skipped, width, is_timed: rows[skipped].has_time(), has_row_numbers, ..Self::default() })
    }

    fn under_header(rows: &[Row], at: usize, usual_width: usize) -> Self {
        let mut names = rows[at].cells.clone();
        let names_time = names.iter().any(|name| role_of(name) == Some(Role::Time));
        let first_bar = rows[at + 1..].iter().find(|row| row.has_time() && !row.is_comment());
        let is_timed = names_time || first_bar.is_some_and(|row| row.looks.iter().any(|look| look.is_date()));

        let more =
            rows[at + 1..].iter().take_while(|row| is_timed && first_bar.is_some() && continues_header(row));
        let mut beside = more.clone().chain(rows[..at].last());
        let symbols = beside.find(|row| row.lists_symbols() && row.cells.len() == names.len());
        // pandas puts the name of the index on a line of its own, and R leaves it out.
        if let Some(index) =
            more.clone().find(|row| row.width() == 1 && role_of(&row.cells[0]) == Some(Role::Time))
        {
            names[0].clone_from(&index.cells[0]);
        } else if !names_time
            && !names[0].is_empty()
            && first_bar.is_some_and(|row| row.width() == names.len() + 1 && row.looks[0].is_date())
        {
            names.insert(0, String::new());
        }
        // A trailing delimiter in the header, and none in the rows, is no column.
        while names.len() > usual_width.max(1) && names.last().is_some_and(String::is_empty) {
            names.pop();
        }
        Self {
            header: rows[at].cells.clone(),
            symbols: symbols.map(|row| row.cells.clone()),
            skipped: at + 1 + more.count(),
            width: names.len(),
            names,
            is_timed,
            ..Self::default()
        }
    }
}

/// The row that names the most known columns.
fn known_header(rows: &[Row], width: usize, first_values: Option<usize>) -> Option<usize> {
    // One known name may as well be in a title or a note, so the rest of its row must look like a header.
    let is_plausible = |at: usize, row: &Row| {
        let is_full = row.filled() + usize::from(width > 2) >= width;
        let is_just_above = Some(at + 1) == first_values && row.cells.len() == width && width <= 2;
        row.roles >= 2 || (first_values.is_none_or(|first| at <= first) && (is_full || is_just_above))
    };
    let headers = rows.iter().enumerate().filter(|&(at, row)| row.names_columns() && is_plausible(at, row));
    headers.min_by_key(|&(at, row)| (Reverse(row.roles), row.cells.len() != width, at)).map(|(at, _)| at)
}

/// A header of unknown names: the top one of the full rows of words nearest above the values.
fn unknown_header(rows: &[Row], first_values: usize) -> Option<usize> {
    let values = &rows[first_values];
    let is_full = |row: &Row| {
        let is_words = row.values == 0 && row.looks.contains(&Look::Word) && !row.is_comment();
        is_words && row.cells.len() >= values.cells.len() && row.filled() + 1 >= values.width()
    };
    let nearest = rows[..first_values].iter().rposition(is_full)?;
    Some(nearest - rows[..nearest].iter().rev().take_while(|row| is_full(row) && row.filled() > 1).count())
}

/// A row of tickers or units, as against a first bar that is empty or damaged.
fn continues_header(row: &Row) -> bool {
    let is_labelled = row.lists_symbols() && !row.cells[0].is_empty() && !row.has_time();
    let says_missing =
        row.cells.iter().zip(&row.looks).any(|(cell, look)| *look == Look::Nothing && cell.len() > 1);
    let starts_with_digit = row.cells[0].starts_with(|c: char| c.is_ascii_digit());
    is_labelled || (row.values == 0 && !says_missing && !starts_with_digit)
}

fn no_table(rows: &[Row]) -> Error {
    match rows.iter().find(|row| row.filled() > 0) {
        Some(first) if rows.len() > 1 || first.cells.len() == 1 => Error::invalid(format!(
            "no table was found in the text that starts {}; separate cells with commas, semicolons or tabs",
            quoted(first.cells.join(","))
        )),
        _ => Error::empty(),
    }
}
