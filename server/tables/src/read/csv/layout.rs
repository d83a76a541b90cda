//! Works out from a file's first lines how it is laid out: the delimiter, the header and the first bar.

use super::records::Records;
use crate::names::{Role, role_of};
use crate::time::{Look, look_at_cell};
use crate::{Error, Result};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// Not in any text, so each line is one cell.
const NO_DELIMITER: u8 = 0;
const SAMPLE_BYTES: usize = 1 << 20;
const SAMPLE_ROWS: usize = 200;
/// The sample ends after this many rows of values in a row, if they follow a convincing header.
const ENOUGH_BARS: usize = 3;

pub(super) struct Layout {
    pub delimiter: u8,
    /// The header as written, or nothing if there is none.
    pub header: Vec<String>,
    pub names: Vec<String>,
    /// A second header row that gives each column's symbol.
    pub symbols: Option<Vec<String>>,
    /// The records before the first row of values.
    pub skipped: usize,
    pub width: usize,
    /// Whether the rows have times, so that a line without any value cannot be a bar.
    pub is_timed: bool,
}

struct Row {
    cells: Vec<String>,
    looks: Vec<Look>,
    /// How many different known columns the cells name.
    roles: usize,
    values: usize,
}

impl Row {
    fn new(records: &Records) -> Self {
        let cells: Vec<_> = records.cells().map(|cell| String::from_utf8_lossy(cell).into_owned()).collect();
        let looks: Vec<_> = records.cells().map(look_at_cell).collect();
        let words = cells.iter().zip(&looks).filter(|(cell, look)| **look == Look::Word && cell.len() < 60);
        let roles =
            words.filter_map(|(cell, _)| role_of(cell)).fold(0_u32, |set, role| set | 1 << role as u32);
        let values = looks.iter().filter(|look| !matches!(look, Look::Word | Look::Nothing)).count();
        Self { cells, looks, roles: roles.count_ones() as usize, values }
    }

    fn is_comment(&self) -> bool {
        self.cells[0].starts_with('#') && self.looks[0] == Look::Word
    }

    fn is_header(&self) -> bool {
        self.roles > self.values || (self.roles >= 2 && !self.has_time())
    }

    fn has_time(&self) -> bool {
        self.looks.iter().any(|look| matches!(look, Look::Instant | Look::Date | Look::Epoch))
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// The width without the empty cells that a spreadsheet or a trailing delimiter leaves.
    fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// `0,1,2,3`, which a data frame writes when its columns have no names.
    fn is_numbering(&self) -> bool {
        let numbers = &self.cells[usize::from(self.cells[0].is_empty())..];
        numbers.len() >= 5 && numbers.iter().enumerate().all(|(at, cell)| *cell == at.to_string())
    }

    /// `Ticker,ACME,ACME`, under or over the names.
    fn lists_symbols(&self) -> bool {
        self.cells.len() > 1
            && (self.cells[0].is_empty() || role_of(&self.cells[0]) == Some(Role::Symbol))
            && self.cells[1..].iter().all(|cell| !cell.is_empty())
    }
}

fn sample(text: &[u8], delimiter: u8) -> Result<Vec<Row>> {
    let mut size = 4096;
    loop {
        let mut records = Records::new(&text[..text.len().min(size)], delimiter);
        let (mut rows, mut best, mut bars) = (Vec::new(), 0, 0);
        while records.advance()? {
            let row = Row::new(&records);
            best = best.max(if row.is_header() { row.roles } else { 0 });
            bars = if row.values >= 2 && !row.is_header() { bars + 1 } else { 0 };
            rows.push(row);
            if rows.len() > SAMPLE_ROWS || (best >= 3 && bars > ENOUGH_BARS) {
                rows.pop();
                return Ok(rows);
            }
        }
        if size >= text.len().min(SAMPLE_BYTES) {
            return Ok(rows);
        }
        size *= 16;
    }
}

/// The row that names the most known columns.
fn named_header(rows: &[Row]) -> Option<usize> {
    let headers = rows.iter().enumerate().filter(|(_, row)| row.is_header());
    // A title such as `Close prices` or a note in a later row names a column too, but not across the table.
    let width = usual_width(rows);
    let first_bar =
        rows.iter().position(|row| row.values > 0 && row.cells.len() == width).unwrap_or(rows.len());
    let plausible = |&(at, row): &(usize, &Row)| {
        row.roles >= 2
            || (at <= first_bar
                && (row.filled() + 1 >= width.max(3)
                    || row.filled() >= width
                    || at + 1 == first_bar && row.cells.len() == width))
    };
    headers
        .filter(plausible)
        .min_by_key(|&(at, row)| (std::cmp::Reverse(row.roles), row.cells.len() != width, at))
        .map(|(at, _)| at)
}

/// The number of cells that most rows of values have.
fn usual_width(rows: &[Row]) -> usize {
    let mut widths: Vec<_> = rows.iter().filter(|row| row.values > 0).map(|row| row.cells.len()).collect();
    widths.sort_unstable();
    widths.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(0, |run| run[0])
}

fn choose_delimiter(text: &[u8]) -> Result<(u8, Vec<Row>)> {
    let start = &text[..text.len().min(1 << 16)];
    let first_line = start.split(|byte| matches!(byte, b'\r' | b'\n')).next().unwrap_or_default();
    if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter] = *crate::text::trim(first_line) {
        return Ok((delimiter, sample(text, delimiter)?));
    }
    let mut best = None;
    for delimiter in DELIMITERS.into_iter().filter(|&delimiter| memchr::memchr(delimiter, start).is_some()) {
        let rows = sample(text, delimiter)?;
        let split = || rows.iter().filter(|row| row.cells.len() > 1);
        let roles = split().filter(|row| row.is_header() && row.roles > 1).map(|row| row.roles).max();
        let values = |row: &Row| row.values * 100 / row.cells.len();
        let score = (roles, split().map(values).sum::<usize>() / rows.len().max(1));
        if best.as_ref().is_none_or(|(high, _, _)| score > *high) {
            best = Some((score, delimiter, rows));
        }
    }
    // One name over cells such as `12,5` is one column.
    let is_single = |rows: &[Row]| {
        rows.len() > 1
            && rows[0].cells.len() == 1
            && rows[0].roles == 1
            && !rows[0].cells[0].contains(' ')
            && rows[1..].iter().all(|row| row.cells.len() < 5 && row.roles == 0 && !row.has_time())
    };
    match best {
        Some((_, delimiter, rows)) if !is_single(&rows) => Ok((delimiter, rows)),
        _ => Ok((NO_DELIMITER, sample(text, NO_DELIMITER)?)),
    }
}

impl Layout {
    pub fn of(text: &[u8]) -> Result<Self> {
        let (delimiter, rows) = choose_delimiter(text)?;
        let width = usual_width(&rows);
        let is_bar = |row: &Row| row.values > 0 && !row.is_comment() && !row.is_numbering();
        let Some(at) = named_header(&rows).or_else(|| unknown_header(&rows, width)) else {
            let widest =
                rows.iter().filter(|row| is_bar(row) && row.cells.len() == width).map(Row::width).max();
            // A title may hold a date or a number, but it starts with a word or leaves most cells empty.
            let is_title = |row: &Row| {
                row.filled() * 2 <= widest.unwrap_or(0)
                    && (row.looks[0] == Look::Word || row.values < 2 && row.filled() == 1)
            };
            let skipped =
                rows.iter().position(|row| is_bar(row) && !is_title(row)).ok_or_else(|| no_table(&rows))?;
            let (width, is_timed) = (widest.unwrap_or(width), rows[skipped].has_time());
            return Ok(Self {
                delimiter,
                header: Vec::new(),
                names: Vec::new(),
                symbols: None,
                skipped,
                width,
                is_timed,
            });
        };
        let header = rows[at].cells.clone();
        let mut names = header.clone();
        let first_bar = rows[at + 1..].iter().find(|row| row.has_time() && !row.is_comment());
        let is_timed = first_bar
            .is_some_and(|row| row.looks.iter().any(|look| matches!(look, Look::Instant | Look::Date)))
            || names.iter().any(|name| role_of(name) == Some(Role::Time));
        let is_heading = |row: &&Row| {
            let is_labelled = row.lists_symbols() && !row.cells[0].is_empty() && !row.has_time();
            let is_gap =
                row.cells.iter().zip(&row.looks).any(|(cell, look)| *look == Look::Nothing && cell.len() > 1);
            let is_damaged = row.cells[0].starts_with(|c: char| c.is_ascii_digit());
            is_timed && first_bar.is_some() && (is_labelled || (row.values == 0 && !is_gap && !is_damaged))
        };
        let below: Vec<_> = rows[at + 1..].iter().take_while(is_heading).collect();
        let mut beside = below.iter().copied().chain(at.checked_sub(1).map(|above| &rows[above]));
        let symbols = beside.find(|row| row.lists_symbols() && row.cells.len() == names.len());
        // A data frame puts the name of its index on a line of its own.
        if let Some(index) =
            below.iter().find(|row| row.width() == 1 && role_of(&row.cells[0]) == Some(Role::Time))
        {
            names[0].clone_from(&index.cells[0]);
        }
        // R leaves its row names out of the header.
        let starts_with_date =
            first_bar.is_some_and(|row| matches!(row.looks[0], Look::Instant | Look::Date));
        let lacks_time = !names.iter().any(|name| role_of(name) == Some(Role::Time));
        if first_bar.is_some_and(|row| row.width() == names.len() + 1)
            && starts_with_date
            && lacks_time
            && rows[at].roles > 0
            && !names[0].is_empty()
        {
            names.insert(0, String::new());
        }
        // A trailing delimiter in the header, and none in the rows, is no column.
        while names.len() > width.max(1) && names.last().is_some_and(String::is_empty) {
            names.pop();
        }
        let (symbols, width) = (symbols.map(|row| row.cells.clone()), names.len());
        Ok(Self { delimiter, header, names, symbols, skipped: at + 1 + below.len(), width, is_timed })
    }
}

/// A header of unknown names: the first full row of words in the run just before the values.
fn unknown_header(rows: &[Row], width: usize) -> Option<usize> {
    let first_bar =
        rows.iter().position(|row| row.values > 0 && row.cells.len() == width && !row.is_comment())?;
    let is_full = |row: &Row| {
        row.values == 0
            && row.looks.contains(&Look::Word)
            && row.cells.len() >= width
            && row.filled() + 1 >= rows[first_bar].width()
    };
    let last = rows[..first_bar].iter().rposition(|row| is_full(row) && !row.is_comment())?;
    // In a single column, words between the header and the numbers are bad cells.
    Some(if width == 1 {
        last
    } else {
        last - rows[..last].iter().rev().take_while(|row| is_full(row) && row.filled() > 1).count()
    })
}

fn no_table(rows: &[Row]) -> Error {
    if rows.iter().all(|row| row.filled() == 0) || (rows.len() == 1 && rows[0].cells.len() > 1) {
        return Error::empty();
    }
    let start = rows.iter().find(|row| row.filled() > 0).map_or(String::new(), |row| row.cells.join(","));
    Error::invalid(format!(
        "no table of prices was found in the text that starts {}; cells must be separated by commas, semicolons or tabs",
        crate::error::quoted(start)
    ))
}
