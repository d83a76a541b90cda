//! Finds the table in a document, whatever shape it has and whatever it is wrapped in.

use super::grid::{Builder, Grid};
use super::node::Node;
use crate::names::{self, Role, role_of};
use crate::text::Span;
use crate::time::{Look, look_at_cell};
use crate::{HashMap, Result, number};

/// How far inside an envelope a table may be.
const MAX_DEPTH: usize = 8;

/// An object's member: its name, its key and its value.
type Member<'n> = (String, Node<'n>, Node<'n>);

fn members(object: Node) -> Vec<Member> {
    object.members().map(|(key, value)| (key.text(), key, value)).collect()
}

/// A key that is a time or a row number.
fn is_index(key: Node) -> bool {
    !matches!(look_at_cell(key.text().as_bytes()), Look::Word | Look::Nothing)
}

fn is_flat_record(node: Node) -> bool {
    node.is_object() && node.members().next().is_some() && node.members().all(|(_, value)| value.is_scalar())
}

fn is_symbol(name: &str) -> bool {
    name.len() > 1 && role_of(name) == Some(Role::Symbol)
}

/// Whether a key that has no rivals names a series, and not a part of the envelope.
fn is_ticker(key: &str) -> bool {
    !key.contains(char::is_lowercase) && !["", "DATA", "OHLC", "OHLCV", "BARS"].contains(&key)
}

fn symbol_of<'n>(members: &[Member<'n>]) -> Option<Node<'n>> {
    members.iter().find(|(name, _, value)| value.is_string() && is_symbol(name)).map(|&(_, _, value)| value)
}

impl Builder<'_> {
    pub fn find(&mut self, node: Node, depth: usize) -> Result<Option<Grid>> {
        match depth {
            MAX_DEPTH.. => Ok(None),
            _ if node.is_array() => self.in_array(node, depth),
            _ if node.is_object() => self.in_object(node, depth),
            _ => Ok(None),
        }
    }

    fn in_array(&mut self, array: Node, depth: usize) -> Result<Option<Grid>> {
        let Some(first) = array.children().next() else { return Ok(Some(Grid::default())) };
        if first.is_scalar() {
            let columns = vec![(String::new(), self.list(array, 1)?)];
            return Ok(Some(Grid { columns, headerless: true, ..Grid::default() }));
        }
        if first.is_array() {
            let is_name = |node: Node| node.is_string() && !is_index(node);
            let has_header = first.children().all(is_name) && first.children().next().is_some();
            let mut grid = self.rows(array.children().skip(usize::from(has_header)))?;
            if has_header {
                name_columns(&mut grid, first);
            }
            return Ok(Some(grid));
        }
        let is_bar = first.members().any(|(key, value)| value.is_scalar() && names::is_numeric(&key.text()));
        if !is_bar && first.members().any(|(_, value)| value.is_array()) {
            // Each element may wrap the table of one series.
            let mut parts = Vec::new();
            for element in array.children().filter(|element| element.is_object()) {
                let grid =
                    self.find(element, depth + 1)?.filter(|grid| grid.has_prices() && !grid.is_lone_record);
                parts.extend(grid.map(|grid| (symbol_of(&members(element)), grid)));
            }
            if !parts.is_empty() {
                return self.stack(parts).map(Some);
            }
        }
        self.records(array.children()).map(Some)
    }

    fn in_object(&mut self, object: Node, depth: usize) -> Result<Option<Grid>> {
        let Some((first_key, first)) = object.members().next() else { return Ok(Some(Grid::default())) };
        if (first.is_scalar() || first.is_list() || is_flat_record(first))
            && is_index(first_key)
            && object.members().all(|(key, _)| is_index(key))
        {
            return self.keyed_by_row(object, first).map(Some);
        }
        let members = members(object);
        let has_list = |wanted: &dyn Fn(&str) -> bool| {
            members
                .iter()
                .any(|(name, _, value)| value.is_list() && value.children().next().is_some() && wanted(name))
        };
        if has_list(&names::is_numeric) {
            return self.columns(&members).map(Some);
        }
        let is_series = |value: Node| {
            value.is_object()
                && value.members().next().is_some_and(|(key, cell)| cell.is_scalar() && is_index(key))
        };
        if members.iter().all(|&(_, _, value)| is_series(value)) {
            return self.keyed_by_column(&members).map(Some);
        }
        let is_bar = members.iter().any(|(name, _, value)| value.is_scalar() && names::is_numeric(name));
        let inner = self.in_envelope(&members, depth)?;
        if inner.as_ref().is_some_and(|grid| grid.has_prices() && !(is_bar && grid.is_lone_record)) {
            return Ok(inner);
        }
        if !is_bar && members.iter().any(|(_, _, value)| value.is_list() && value.children().next().is_some())
        {
            return self.columns(&members).map(Some);
        }
        if !is_bar && (inner.is_some() || members.iter().any(|(_, _, value)| value.is_array())) {
            return Ok(inner.or_else(|| Some(Grid::default())));
        }
        // A stream's message may be one bar with no known name in it.
        let has_number = members.iter().any(|(_, _, value)| number::plain(value.bytes()).is_some());
        let is_message = depth == 0 && self.options.exact && has_number;
        if !is_bar && !is_message {
            return Ok(None);
        }
        Ok(Some(Grid { is_lone_record: true, ..self.records([object].into_iter())? }))
    }

    /// `{"close": [...]}`. A symbol or a flag that is given once holds for every row.
    fn columns(&mut self, members: &[Member]) -> Result<Grid> {
        let mut grid = Grid::default();
        for (name, _, value) in members.iter().filter(|(_, _, value)| value.is_array()) {
            grid.columns.push((name.clone(), self.list(*value, grid.columns.len() + 1)?));
        }
        let rows = grid.rows();
        for (name, _, value) in members.iter().filter(|(_, _, value)| value.is_scalar() && !value.is_null()) {
            if is_symbol(name) || role_of(name) == Some(Role::Closed) {
                self.check(rows, grid.columns.len() + 1)?;
                grid.columns.push((name.clone(), vec![self.cell(*value); rows]));
            }
        }
        Ok(grid)
    }

    /// `{"2026-04-29": {"close": 1}}`.
    fn keyed_by_row(&mut self, object: Node, first: Node) -> Result<Grid> {
        let values = object.members().map(|(_, value)| value);
        let mut grid = if first.is_object() {
            self.records(values)?
        } else if first.is_array() {
            self.rows(values)?
        } else {
            let columns = vec![(String::new(), values.map(|value| self.cell(value)).collect())];
            Grid { columns, headerless: true, ..Grid::default() }
        };
        grid.index = Some(object.members().map(|(key, _)| self.cell(key)).collect());
        Ok(grid)
    }

    /// `{"close": {"2026-04-29": 1}}`, which is what pandas writes unless told otherwise.
    fn keyed_by_column(&mut self, members: &[Member]) -> Result<Grid> {
        let mut rows: HashMap<&[u8], usize> = HashMap::default();
        let (mut index, mut columns) = (Vec::new(), Vec::new());
        for (name, _, series) in members {
            let mut cells = Vec::new();
            for (place, (key, value)) in series.members().enumerate() {
                // The first column's keys may repeat, as times do; the others follow it where they can.
                let in_step = index.get(place).is_some_and(|known: &Node| known.bytes() == key.bytes());
                let known = if in_step { Some(place) } else { rows.get(key.bytes()).copied() };
                let row = known.filter(|_| !columns.is_empty()).unwrap_or(index.len());
                if row == index.len() {
                    self.check(row + 1, members.len())?;
                    rows.insert(key.bytes(), row);
                    index.push(key);
                }
                cells.resize(cells.len().max(row + 1), Span::default());
                cells[row] = self.cell(value);
            }
            columns.push((name.clone(), cells));
        }
        columns.iter_mut().for_each(|(_, cells)| cells.resize(index.len(), Span::default()));
        Ok(Grid {
            columns,
            index: Some(index.into_iter().map(|key| self.cell(key)).collect()),
            ..Grid::default()
        })
    }

    /// The table under one of the keys, or the tables under several, which are then symbols.
    fn in_envelope(&mut self, members: &[Member], depth: usize) -> Result<Option<Grid>> {
        let mut found = Vec::new();
        for (name, key, value) in members.iter().filter(|(_, _, value)| !value.is_list()) {
            let grid = self.find(*value, depth + 1)?.filter(|grid| grid.rows() > 0);
            found.extend(grid.map(|grid| (name, *key, grid)));
        }
        let merit = |grid: &Grid| (grid.has_prices(), !grid.is_lone_record);
        let best = found.iter().map(|(_, _, grid)| merit(grid)).max();
        found.retain(|(_, _, grid)| Some(merit(grid)) == best);
        // Prices beside their adjusted form are one series.
        if found.iter().any(|(name, _, _)| !name.starts_with("adj")) {
            found.retain(|(name, _, _)| !name.starts_with("adj"));
        }
        match found.len() {
            0 => Ok(None),
            1 => {
                let (name, key, mut grid) = found.swap_remove(0);
                self.complete(&mut grid, members)?;
                if !is_ticker(name) {
                    return Ok(Some(grid));
                }
                self.stack(vec![(Some(key), grid)]).map(Some)
            }
            _ => self.stack(found.into_iter().map(|(_, key, grid)| (Some(key), grid)).collect()).map(Some),
        }
    }

    /// Adds what an envelope keeps beside its table: the names of the columns, or the times of the rows.
    fn complete(&mut self, grid: &mut Grid, members: &[Member]) -> Result<()> {
        for (name, _, value) in members.iter().filter(|(_, _, value)| value.is_list()) {
            if grid.headerless
                && ["columns", "column_names", "fields", "header", "headers"].contains(&name.as_str())
            {
                name_columns(grid, *value);
            } else if name == "index" || role_of(name) == Some(Role::Time) {
                grid.index = Some(self.list(*value, 1)?);
            }
        }
        Ok(())
    }
}

fn name_columns(grid: &mut Grid, names: Node) {
    if names.children().count() == grid.columns.len() && names.children().all(Node::is_string) {
        grid.columns.iter_mut().zip(names.children()).for_each(|((name, _), given)| *name = given.text());
        grid.headerless = false;
    }
}
