//! A file's first rows, and the delimiter under which they make the most sense.

use super::records::Records;
use crate::Result;
use crate::names::{Role, role_of};
use crate::text::trim;
use crate::time::{Look, look_at_cell};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// Not in any text, so each line is one cell.
const NO_DELIMITER: u8 = 0;
const MOST_BYTES: usize = 1 << 20;
const MOST_ROWS: usize = 200;
const LONGEST_NAME: usize = 60;

pub(super) struct Row {
    /// Where it starts in the file.
    pub offset: usize,
    pub cells: Vec<String>,
    pub looks: Vec<Look>,
    /// How many different known columns the cells name.
    pub roles: usize,
    /// How many cells are numbers or times.
    pub values: usize,
}

impl Row {
    fn new(records: &Records) -> Self {
        let cells: Vec<_> = records.cells().map(|cell| String::from_utf8_lossy(cell).into_owned()).collect();
        let looks: Vec<_> = records.cells().map(look_at_cell).collect();
        let words =
            cells.iter().zip(&looks).filter(|(cell, look)| **look == Look::Word && cell.len() < LONGEST_NAME);
        let roles =
            words.filter_map(|(cell, _)| role_of(cell)).fold(0_u32, |set, role| set | 1 << role as u32);
        let values = looks.iter().filter(|look| !matches!(look, Look::Word | Look::Nothing)).count();
        Self { offset: records.offset, cells, looks, roles: roles.count_ones() as usize, values }
    }

    pub fn is_comment(&self) -> bool {
        self.cells[0].starts_with('#') && self.looks[0] == Look::Word
    }

    /// A row of values may name a column too, since `C` and `V` are tickers.
    pub fn names_columns(&self) -> bool {
        self.roles > self.values || (self.roles >= 2 && !self.has_time())
    }

    pub fn has_values(&self) -> bool {
        self.values > 0 && !self.is_comment() && !self.is_numbering()
    }

    pub fn has_time(&self) -> bool {
        self.looks.iter().any(|look| look.is_date() || *look == Look::Epoch)
    }

    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// The width without the empty cells that a spreadsheet or a trailing delimiter leaves.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// `0,1,2,3,4`, which a data frame writes when its columns have no names.
    pub fn is_numbering(&self) -> bool {
        let numbers = &self.cells[usize::from(self.cells[0].is_empty())..];
        numbers.len() >= 5 && numbers.iter().enumerate().all(|(at, cell)| *cell == at.to_string())
    }

    /// `Ticker,ACME,ACME`, under or over the names.
    pub fn lists_symbols(&self) -> bool {
        self.cells.len() > 1
            && (self.cells[0].is_empty() || role_of(&self.cells[0]) == Some(Role::Symbol))
            && self.cells[1..].iter().all(|cell| !cell.is_empty())
    }
}

pub(super) struct Sample {
    pub delimiter: u8,
    pub rows: Vec<Row>,
}

impl Sample {
    pub fn of(text: &[u8]) -> Result<Self> {
        let start = &text[..text.len().min(1 << 16)];
        let first_line = start.split(|byte| matches!(byte, b'\r' | b'\n')).next().unwrap_or_default();
        if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter] = *trim(first_line) {
            return Self::split(text, delimiter);
        }
        let present =
            DELIMITERS.into_iter().rev().filter(|&delimiter| memchr::memchr(delimiter, start).is_some());
        let samples = present.map(|delimiter| Self::split(text, delimiter)).collect::<Result<Vec<_>>>()?;
        match samples.into_iter().max_by_key(Self::merit) {
            Some(best) if !best.is_one_column() => Ok(best),
            _ => Self::split(text, NO_DELIMITER),
        }
    }

    /// Reads until the values have clearly begun.
    fn split(text: &[u8], delimiter: u8) -> Result<Self> {
        let mut size = 4096;
        loop {
            let mut records = Records::new(&text[..text.len().min(size)], delimiter);
            let (mut rows, mut enough, mut run) = (Vec::new(), 16, 0);
            while records.advance()? {
                let row = Row::new(&records);
                if row.names_columns() && row.roles >= 3 {
                    enough = 3;
                }
                run = if row.values >= row.cells.len().min(2) && !row.names_columns() { run + 1 } else { 0 };
                if rows.len() == MOST_ROWS || run > enough {
                    return Ok(Self { delimiter, rows });
                }
                rows.push(row);
            }
            if size >= text.len().min(MOST_BYTES) {
                return Ok(Self { delimiter, rows });
            }
            size *= 16;
        }
    }

    /// The known names that the delimiter sets apart, then the share of cells that it makes values.
    fn merit(&self) -> (Option<usize>, usize) {
        let split = self.rows.iter().filter(|row| row.cells.len() > 1);
        let roles =
            split.clone().filter(|row| row.names_columns() && row.roles > 1).map(|row| row.roles).max();
        (roles, split.map(|row| row.values * 100 / row.cells.len()).sum::<usize>() / self.rows.len().max(1))
    }

    /// One name over cells such as `12,5`, whose commas are part of the numbers.
    fn is_one_column(&self) -> bool {
        let [header, rest @ ..] = &self.rows[..] else { return false };
        let is_number = |row: &Row| row.cells.len() < 5 && row.roles == 0 && !row.has_time();
        matches!(&header.cells[..], [name] if header.roles == 1 && !name.contains(' '))
            && rest.iter().all(is_number)
    }

    /// The number of cells that most rows of values have.
    pub fn usual_width(&self) -> usize {
        let mut widths: Vec<_> =
            self.rows.iter().filter(|row| row.values > 0).map(|row| row.cells.len()).collect();
        widths.sort_unstable();
        widths.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(0, |run| run[0])
    }
}
