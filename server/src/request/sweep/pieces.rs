//! Packs the engine's rows into tables of a bounded size.

use std::collections::VecDeque;

use barometer_engine::{GridValue, KeyKind, SweepRow, SweepRun};
use barometer_tables::{Column, Times, Values};

use super::Prepared;

/// Half of what a gRPC client accepts by default, which leaves room for names, offsets and warnings.
pub(super) const PIECE_BYTES: usize = 2 << 20;

/// The most that a grid value, or the frame around a list, takes in any binary form.
const CELL_OVERHEAD: usize = 24;

pub(super) struct Pieces<'a> {
    job: &'a Prepared,
    long_form: bool,
    cuts_rows: bool,
    rows: VecDeque<SweepRow>,
    bytes: usize,
    /// How many values of the first row have already left.
    offset: usize,
    /// The times of the latest series, since rows come series by series.
    times: Option<(usize, Times)>,
}

impl<'a> Pieces<'a> {
    pub(super) fn new(job: &'a Prepared, long_form: bool, cuts_rows: bool) -> Self {
        Self { job, long_form, cuts_rows, rows: VecDeque::new(), bytes: 0, offset: 0, times: None }
    }

    pub(super) fn extend(&mut self, rows: Vec<SweepRow>) {
        self.bytes += rows.iter().map(|row| self.size(row)).sum::<usize>();
        self.rows.extend(rows);
    }

    pub(super) fn is_full(&self) -> bool {
        self.bytes >= PIECE_BYTES
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The next table, and the position in its row's lists at which it starts.
    pub(super) fn next(&mut self, run: &SweepRun) -> (Vec<Column>, usize) {
        let offset = self.offset;
        let too_long = self.rows.front().is_some_and(|row| self.size(row) > PIECE_BYTES);
        let rows = if too_long && self.cuts_rows && !self.job.sweep.is_summary() {
            vec![self.cut()]
        } else {
            self.whole_rows()
        };
        (self.columns(rows, offset, run), offset)
    }

    fn size(&self, row: &SweepRow) -> usize {
        self.frame_size(row) + row.values[0].len() * self.bar_size(row)
    }

    /// A row's bytes apart from its values.
    fn frame_size(&self, row: &SweepRow) -> usize {
        let symbol = self.job.table.symbols().map_or(0, |symbols| symbols.names()[row.series].len());
        symbol + CELL_OVERHEAD * (1 + self.job.sweep.keys().len() + row.values.len())
    }

    /// The bytes for each bar of a row. The long form repeats the symbol and the keys on every line.
    fn bar_size(&self, row: &SweepRow) -> usize {
        if self.long_form { self.frame_size(row) } else { row.values.len() * size_of::<f64>() }
    }

    fn pop(&mut self) -> Option<SweepRow> {
        self.rows.pop_front().inspect(|row| self.bytes -= self.size(row))
    }

    fn whole_rows(&mut self) -> Vec<SweepRow> {
        let all = self.bytes;
        let mut rows = Vec::from_iter(self.pop());
        while self.rows.front().is_some_and(|row| all - self.bytes + self.size(row) <= PIECE_BYTES) {
            rows.extend(self.pop());
        }
        rows
    }

    fn cut(&mut self) -> SweepRow {
        let bars = (PIECE_BYTES / self.bar_size(&self.rows[0])).max(1);
        let row = &mut self.rows[0];
        let lists = std::mem::take(&mut row.values);
        let length = lists[0].len();
        let end = length.min(self.offset + bars);
        let mut part = row.clone();
        part.values = lists.iter().map(|list| list[self.offset..end].to_vec()).collect();
        row.values = lists;
        self.offset = end;
        if end == length {
            self.offset = 0;
            self.pop();
        }
        part
    }

    fn columns(&mut self, mut rows: Vec<SweepRow>, offset: usize, run: &SweepRun) -> Vec<Column> {
        let Prepared { table, sweep, engine, .. } = self.job;
        let mut columns = Vec::new();
        if let Some(symbols) = table.symbols() {
            let symbols = rows.iter().map(|row| &symbols.names()[row.series]).collect();
            columns.push(Column::new("symbol", Values::Text(symbols)));
        }
        let combinations: Vec<_> = rows.iter().map(|row| sweep.combination(row.combination)).collect();
        for (index, key) in sweep.keys().iter().enumerate() {
            let values = combinations.iter().map(|combination| &combination[index]);
            columns.push(Column::new(&key.name, key_values(&key.kind, values)));
        }
        if let Some(times) = table.times().filter(|_| self.long_form && !sweep.is_summary()) {
            let lists = rows.iter().map(|row| self.times_of(row, offset, times, run));
            columns.push(Column::new("time", Values::TimeLists(lists.collect())));
        }
        for (index, name) in sweep.outputs().iter().enumerate() {
            let lists = rows.iter_mut().map(|row| std::mem::take(&mut row.values[index]));
            let values = match (sweep.is_summary(), engine.single_precision) {
                (true, false) => Values::Numbers(lists.flatten().collect()),
                (true, true) => Values::Singles(lists.flatten().collect()),
                (false, false) => Values::Lists(lists.collect()),
                (false, true) => Values::SingleLists(lists.collect()),
            };
            columns.push(Column::new(name, values));
        }
        columns
    }

    fn times_of(&mut self, row: &SweepRow, offset: usize, all: &Times, run: &SweepRun) -> Times {
        self.times.take_if(|(series, _)| *series != row.series);
        let (_, times) = self.times.get_or_insert_with(|| (row.series, all.take(&run.rows_of(row.series))));
        let length = row.values[0].len();
        if length == times.len() {
            times.clone()
        } else {
            times.take(&Vec::from_iter(offset..offset + length))
        }
    }
}

fn key_values<'a>(kind: &KeyKind, values: impl Iterator<Item = &'a GridValue>) -> Values {
    let number = |value: &GridValue| match value {
        GridValue::Number(number) => *number,
        GridValue::Choice(_) => f64::NAN,
    };
    let text = |value: &GridValue| match value {
        GridValue::Number(number) => number.to_string(),
        GridValue::Choice(choice) => choice.clone(),
    };
    match kind {
        KeyKind::Integer => Values::Integers(values.map(|value| number(value) as i64).collect()),
        KeyKind::Decimal => Values::Numbers(values.map(number).collect()),
        KeyKind::Choice => Values::Text(values.map(text).collect()),
    }
}
