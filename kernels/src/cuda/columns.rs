//! Operations on whole columns: finding gaps, moving rows, summaries and reading results.

use std::any::TypeId;
use std::ops::Range;
use std::rc::Rc;

use super::device::{BLOCK, Column, Device, Segments, WARP, check_rows};
use super::host::{Buffer, Code, Grid};
use super::table::{MAX_RECORDS, Table};
use super::{Error, Source};
use crate::{Summary, buffer};

/// The doubles in a summary.
const FIELDS: usize = 7;

pub(super) fn code() -> Code<'static> {
    Code { id: TypeId::of::<Column>(), source: &Source::of_columns }
}

/// A rearrangement of a column's rows.
#[derive(Clone)]
pub struct Moves {
    runs: Rc<Buffer>,
    count: usize,
    /// The length of the result, and the least length of the source.
    rows: usize,
    reads: usize,
}

impl Moves {
    fn record(&self, target: u64, source: &Column) -> [u64; 5] {
        assert!(self.reads <= source.rows());
        [target, self.rows as u64, source.address(), self.runs.address(), self.count as u64]
    }
}

impl Device<'_> {
    /// Moves that put the ranges end to end.
    pub fn packing(&mut self, ranges: &[Range<usize>]) -> Result<Moves, Error> {
        let runs: Vec<_> =
            packed(ranges).zip(ranges).map(|(to, from)| [to, from.start, from.len()]).collect();
        self.moves(&runs, ranges.iter().map(Range::len).sum())
    }

    /// Moves that undo [`Device::packing`], into a column of `rows` that is missing outside the ranges.
    pub fn unpacking(&mut self, ranges: &[Range<usize>], rows: usize) -> Result<Moves, Error> {
        let runs: Vec<_> = packed(ranges).zip(ranges).map(|(from, to)| [to.start, from, to.len()]).collect();
        self.moves(&runs, rows)
    }

    fn moves(&mut self, runs: &[[usize; 3]], rows: usize) -> Result<Moves, Error> {
        let reads = runs.iter().map(|[_, from, len]| from + len).max().unwrap_or(0);
        check_rows(rows.max(reads))?;
        assert!(runs.is_sorted_by_key(|[to, ..]| to) && runs.iter().all(|[to, _, len]| to + len <= rows));
        let numbers: Vec<_> = runs.as_flattened().iter().map(|&number| number as u32).collect();
        Ok(Moves { runs: Rc::new(self.session.upload(&numbers)?), count: runs.len(), rows, reads })
    }

    pub fn rearrange(&mut self, columns: &[(&Column, &Moves)]) -> Result<Vec<Column>, Error> {
        if columns.is_empty() {
            return Ok(Vec::new());
        }
        let results = self.columns(&columns.iter().map(|(_, moves)| moves.rows).collect::<Vec<_>>())?;
        let records = columns
            .iter()
            .zip(&results)
            .map(|((source, moves), result)| moves.record(result.address(), source));
        let blocks = results.iter().map(Column::rows).max().unwrap_or(0).div_ceil(BLOCK);
        // SAFETY: each result is as long as its moves write, and each source as long as they read.
        unsafe { self.launch_records("_move", &records.collect::<Vec<_>>(), (blocks, BLOCK), &[0])? };
        Ok(results)
    }

    /// Copies to the host only the rows that `moves` picks, as floats if they are to be rounded anyway.
    pub fn read(
        &mut self,
        columns: &[Column],
        moves: &Moves,
        single_precision: bool,
    ) -> Result<Vec<Vec<f64>>, Error> {
        let width = if single_precision { size_of::<f32>() } else { size_of::<f64>() };
        let column_bytes = moves.rows * width;
        let packed = self.session.allocate(columns.len() * column_bytes)?;
        let targets = (0..).map(|index| packed.address() + index * column_bytes as u64);
        let records: Vec<_> =
            columns.iter().zip(targets).map(|(source, target)| moves.record(target, source)).collect();
        // SAFETY: `packed` has room for what the moves write of each column, and each is as long as they read.
        unsafe {
            self.launch_records(
                "_move",
                &records,
                (moves.rows.div_ceil(BLOCK), BLOCK),
                &[single_precision.into()],
            )?
        };

        let mut results: Vec<_> = columns.iter().map(|_| buffer::with_capacity(moves.rows)).collect();
        let mut done = 0;
        self.session.download(&packed, columns.len() * column_bytes, |mut bytes| {
            while !bytes.is_empty() {
                let (part, rest) = bytes.split_at(bytes.len().min(column_bytes - done % column_bytes));
                let result = &mut results[done / column_bytes];
                if single_precision {
                    result
                        .extend(part.as_chunks().0.iter().map(|&float| f64::from(f32::from_ne_bytes(float))));
                } else {
                    result.extend(part.as_chunks().0.iter().copied().map(f64::from_ne_bytes));
                }
                (bytes, done) = (rest, done + part.len());
            }
        })?;
        Ok(results)
    }

    /// [`Summary::of`] each range of each column, column after column.
    pub fn summarize(
        &mut self,
        columns: &[Column],
        ranges: &Segments,
        with_std: bool,
    ) -> Result<Vec<Summary>, Error> {
        assert!(columns.iter().all(|column| column.rows() == ranges.rows()));
        let count = columns.len() * ranges.count();
        if count == 0 {
            return Ok(Vec::new());
        }
        let addresses = self.session.upload(&columns.iter().map(Column::address).collect::<Vec<_>>())?;
        let fields = self.session.allocate(count * FIELDS * size_of::<f64>())?;
        let arguments =
            [addresses.address(), ranges.address(), ranges.count() as u64, with_std.into(), fields.address()];
        let grid = Grid { blocks: (count, 1), threads: Summary::STRIPES };
        // SAFETY: the ranges lie within each column, and each block has room for its fields.
        unsafe { self.session.launch(code(), "_summary", grid, &arguments)? };
        let words = self.read_words(&fields, count * FIELDS)?;
        let summaries = words.as_chunks::<FIELDS>().0.iter().map(|fields| {
            let [count, sum, mean, std, min, max, last] = fields.map(f64::from_bits);
            Summary { count, sum, mean, std, min, max, last }
        });
        Ok(summaries.collect())
    }

    /// The runs of finite values in each column. Only their ends are copied to the host.
    pub fn finite_runs(&mut self, columns: &[&Column]) -> Result<Vec<Vec<Range<usize>>>, Error> {
        let Some(longest) = columns.iter().map(|column| column.rows()).max() else { return Ok(Vec::new()) };
        let records =
            columns.iter().zip(0..).map(|(column, label)| [column.address(), column.rows() as u64, label]);
        let records: Vec<_> = records.collect();
        let mut room = columns.len() * (8 + longest / 64);
        let mut edges = loop {
            let (count, edges) =
                (self.session.upload(&[0u64])?, self.session.allocate(room * size_of::<u64>())?);
            let arguments = [count.address(), edges.address(), room as u64];
            // SAFETY: each record has its column's length, and the kernel keeps to the room.
            unsafe {
                self.launch_records("_edges", &records, ((longest + 1).div_ceil(BLOCK), BLOCK), &arguments)?
            };
            let found = self.read_words(&count, 1)?[0] as usize;
            if found <= room {
                break self.read_words(&edges, found)?;
            }
            room = found;
        };
        edges.sort_unstable();
        let mut runs = vec![Vec::new(); columns.len()];
        for &[start, end] in edges.as_chunks().0 {
            runs[(start >> 32) as usize].push(start as u32 as usize..end as u32 as usize);
        }
        Ok(runs)
    }

    /// Makes each column missing outside its segments, and for so many bars at the start of each.
    pub(super) fn blank(&mut self, columns: &[(&Column, &Segments, usize)]) -> Result<(), Error> {
        let records = columns.iter().map(|&(column, segments, first)| {
            assert_eq!(column.rows(), segments.rows());
            let first = first.min(segments.longest());
            [
                column.address(),
                column.rows() as u64,
                segments.address(),
                segments.count() as u64,
                first as u64,
            ]
        });
        let blocks = 1 + columns.iter().map(|(_, segments, _)| segments.count()).max().unwrap_or(0);
        // SAFETY: the segments lie within their columns.
        unsafe { self.launch_records("_blank", &records.collect::<Vec<_>>(), (blocks, WARP), &[]) }
    }

    /// Launches a row of blocks for each record.
    ///
    /// # Safety
    /// The records and the further arguments must be the kernel's, and describe memory that the caller holds.
    unsafe fn launch_records<const WORDS: usize>(
        &mut self,
        suffix: &'static str,
        records: &[[u64; WORDS]],
        (blocks, threads): (usize, usize),
        further: &[u64],
    ) -> Result<(), Error> {
        for records in records.chunks(MAX_RECORDS).filter(|_| blocks > 0) {
            let mut table = Table::default();
            for &record in records {
                table.record(record);
            }
            let table = table.upload(self.session)?;
            let grid = Grid { blocks: (blocks, records.len()), threads };
            // SAFETY: the caller's.
            unsafe { self.session.launch(code(), suffix, grid, &[&[table.address()], further].concat())? };
        }
        Ok(())
    }

    fn read_words(&mut self, buffer: &Buffer, count: usize) -> Result<Vec<u64>, Error> {
        let mut words = Vec::with_capacity(count);
        let receive =
            |bytes: &[u8]| words.extend(bytes.as_chunks().0.iter().copied().map(u64::from_ne_bytes));
        self.session.download(buffer, count * size_of::<u64>(), receive)?;
        Ok(words)
    }
}

/// Where each range starts once they are put end to end.
fn packed(ranges: &[Range<usize>]) -> impl Iterator<Item = usize> {
    ranges.iter().scan(0, |end, range| Some(std::mem::replace(end, *end + range.len())))
}
