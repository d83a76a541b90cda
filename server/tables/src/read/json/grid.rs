//! Collects JSON values into columns.

use super::node::Node;
use crate::error::quoted;
use crate::text::{Span, check_grid};
use crate::{Error, ErrorKind, HashMap, ReadOptions, Result, names};

/// The table that some part of a document holds.
#[derive(Default)]
pub(super) struct Grid {
    pub columns: Vec<(String, Vec<Span>)>,
    /// The keys that its rows were under, such as times.
    pub index: Option<Vec<Span>>,
    /// The keys that its series were under.
    pub symbols: Option<Vec<Span>>,
    pub headerless: bool,
    /// Made from one object, which may be a bar or only facts about the bars.
    pub is_lone_record: bool,
}

impl Grid {
    pub fn rows(&self) -> usize {
        self.columns.iter().map(|(_, cells)| cells.len()).max().unwrap_or(0)
    }

    pub fn has_prices(&self) -> bool {
        (self.headerless && self.columns.len() > 1)
            || self.columns.iter().any(|(name, _)| names::is_numeric(name))
    }
}

pub(super) struct Builder<'a> {
    pub options: &'a ReadOptions,
    size: usize,
    /// Strings that had escapes. They will follow the document in the buffer, each after a quote.
    pub unescaped: Vec<u8>,
}

impl<'a> Builder<'a> {
    pub fn new(size: usize, options: &'a ReadOptions) -> Self {
        Self { options, size, unescaped: Vec::new() }
    }

    pub fn check(&self, rows: usize, columns: usize) -> Result<()> {
        check_grid(rows, columns, self.size, self.options)
    }

    #[inline]
    pub fn cell(&mut self, node: Node) -> Span {
        if !node.is_string() {
            return literal(node);
        }
        if !node.bytes().contains(&b'\\') {
            return Span::new(node.start + 1, node.end - 1);
        }
        self.unescaped.push(b'"');
        let start = self.size + self.unescaped.len();
        self.unescaped.extend_from_slice(node.text().as_bytes());
        Span::new(start, self.size + self.unescaped.len())
    }

    /// The elements of an array, as column number `width` of a table.
    pub fn list(&mut self, array: Node, width: usize) -> Result<Vec<Span>> {
        let most = memchr::memchr_iter(b',', array.bytes()).count() + 1;
        if array.is_bare() {
            check_grid(most, width, usize::MAX, self.options)?;
            let mut cells = Vec::with_capacity(most);
            array.for_each_bare(|node| cells.push(literal(node)));
            return Ok(cells);
        }
        let mut cells = Vec::with_capacity(most.min(self.options.max_rows).min(1 << 24));
        for node in array.children() {
            self.options.check_rows(cells.len() + 1)?;
            cells.push(self.cell(node));
        }
        check_grid(cells.len(), width, usize::MAX, self.options)?;
        Ok(cells)
    }

    /// Objects, one a row. A key that a row lacks is a missing value, and `{"mid": {"c": 1}}` is `mid.c`.
    pub fn records<'n>(&mut self, rows: impl Iterator<Item = Node<'n>>) -> Result<Grid> {
        let mut records = Records::default();
        for (row, record) in rows.enumerate() {
            if !record.is_object() {
                return Err(Error::invalid(format!("row {} is not an object, as the first row is", row + 1)));
            }
            self.check(row + 1, records.keys.len())?;
            records.next = 0;
            for (key, value) in record.members() {
                if value.is_object() && !names::is_numeric(&key.text()) {
                    for (inner, value) in value.members() {
                        records.put(row, (Some(key), inner), self.cell(value), self)?;
                    }
                } else {
                    records.put(row, (None, key), self.cell(value), self)?;
                }
            }
            records.columns.iter_mut().for_each(|(_, cells)| cells.resize(row + 1, Span::default()));
        }
        Ok(Grid { columns: records.columns, ..Grid::default() })
    }

    /// Arrays of one length, one a row.
    pub fn rows<'n>(&mut self, rows: impl Iterator<Item = Node<'n>>) -> Result<Grid> {
        let mut columns: Vec<(String, Vec<Span>)> = Vec::new();
        for (row, values) in rows.enumerate() {
            if !values.is_array() {
                return Err(Error::invalid(format!("row {} is not an array, as the first row is", row + 1)));
            }
            let width = if row == 0 { values.children().count() } else { columns.len() };
            self.check(row + 1, width)?;
            columns.resize_with(width, Default::default);
            let mut count = 0;
            for value in values.children() {
                if let Some((_, cells)) = columns.get_mut(count) {
                    cells.push(self.cell(value));
                }
                count += 1;
            }
            if count != width {
                let detail = format!("row {} has {count} values, but the first row has {width}", row + 1);
                return Err(Error::new(ErrorKind::LengthMismatch, detail));
            }
        }
        Ok(Grid { columns, headerless: true, ..Grid::default() })
    }

    /// Puts tables one under another, each with the symbol that it was under unless it has its own.
    pub fn stack(&mut self, parts: Vec<(Option<Node>, Grid)>) -> Result<Grid> {
        let mut whole = Grid { headerless: parts.iter().all(|(_, part)| part.headerless), ..Grid::default() };
        let mut places: HashMap<(String, usize), usize> = HashMap::default();
        let (mut rows, count) = (0, parts.len());
        for (symbol, mut part) in parts {
            let total = rows + part.rows();
            let series = || symbol.map_or("a series".to_owned(), |symbol| quoted(symbol.text()));
            if whole.headerless && rows > 0 && part.columns.len() != whole.columns.len() {
                let detail = format!("the rows of {} differ in length from those before", series());
                return Err(Error::new(ErrorKind::LengthMismatch, detail));
            }
            if part.symbols.is_none() {
                part.symbols = symbol.map(|symbol| vec![self.cell(symbol); total - rows]);
            }
            for (at, (name, cells)) in part.columns.into_iter().enumerate() {
                if count > 1 && cells.len() != total - rows {
                    if names::role_of(&name).is_none() {
                        continue;
                    }
                    let detail =
                        format!("column {} of {} is shorter than its others", quoted(&name), series());
                    return Err(Error::new(ErrorKind::LengthMismatch, detail));
                }
                let key = (
                    name.to_lowercase(),
                    if name.len() > 1 { 0 } else { name.bytes().next().map_or(at, usize::from) },
                );
                let place = *places.entry(key).or_insert(whole.columns.len());
                if place == whole.columns.len() {
                    whole.columns.push((name, Vec::new()));
                }
                self.check(total, whole.columns.len())?;
                append(&mut whole.columns[place].1, rows, cells);
            }
            for (all, keys) in [(&mut whole.index, part.index), (&mut whole.symbols, part.symbols)] {
                if let Some(keys) = keys {
                    append(all.get_or_insert_default(), rows, keys);
                }
            }
            rows = total;
        }
        if count > 1 {
            self.check(rows, whole.columns.len())?;
            let columns = whole.columns.iter_mut().map(|(_, cells)| cells);
            columns
                .chain(&mut whole.index)
                .chain(&mut whole.symbols)
                .for_each(|c| c.resize(rows, Span::default()));
        }
        Ok(whole)
    }
}

#[inline]
fn literal(node: Node) -> Span {
    if node.is_null() { Span::default() } else { Span::new(node.start, node.end) }
}

fn append(all: &mut Vec<Span>, from: usize, mut cells: Vec<Span>) {
    all.resize(from, Span::default());
    all.append(&mut cells);
}

type Key<'n> = (&'n [u8], &'n [u8]);

#[derive(Default)]
struct Records<'n> {
    columns: Vec<(String, Vec<Span>)>,
    keys: Vec<Key<'n>>,
    /// Filled only once rows turn out to differ in their keys or in the order of them.
    places: HashMap<Key<'n>, usize>,
    /// The column that the next key probably belongs to.
    next: usize,
}

impl<'n> Records<'n> {
    #[inline]
    fn put(
        &mut self,
        row: usize,
        (outer, inner): (Option<Node<'n>>, Node<'n>),
        cell: Span,
        builder: &Builder,
    ) -> Result<()> {
        let key = (outer.map_or(&b""[..], Node::bytes), inner.bytes());
        if self.keys.get(self.next) != Some(&key) {
            if row > 0 {
                let known = self.places.len();
                self.places.extend(self.keys.iter().copied().zip(0..).skip(known));
            }
            self.next = self.places.get(&key).copied().unwrap_or(self.keys.len());
        }
        if self.next == self.keys.len() {
            builder.check(row + 1, self.keys.len() + 1)?;
            let name =
                outer.map_or_else(|| inner.text(), |outer| format!("{}.{}", outer.text(), inner.text()));
            self.keys.push(key);
            self.columns.push((name, vec![Span::default(); row]));
        }
        let cells = &mut self.columns[self.next].1;
        if cells.len() == row {
            cells.push(cell);
        }
        self.next += 1;
        Ok(())
    }
}
