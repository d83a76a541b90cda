//! Columns in device memory.

use std::marker::PhantomData;
use std::ops::Range;
use std::rc::Rc;

use super::Error;
use super::host::{Buffer, Session};

pub(super) const WARP: usize = 32;
/// Threads in a block that has a thread per row.
pub(super) const BLOCK: usize = 128;
/// Kernels count rows in 32 bits, and step a little past the last.
const MAX_ROWS: usize = 1 << 30;
/// Columns start at multiples of this many bytes, so that a warp's row of writes fills whole cache lines.
const ALIGNMENT: usize = 128;

/// A session at work on the calling thread. Its operations are queued, and those that give values to the
/// host wait for all before them.
pub struct Device<'a> {
    pub(super) session: &'a mut Session,
    /// The context is bound to this thread.
    stays: PhantomData<*const ()>,
}

/// Doubles on the device. Use it only with the [`Device`] that made it.
#[derive(Clone)]
pub struct Column {
    buffer: Rc<Buffer>,
    offset: usize,
    rows: usize,
}

impl Column {
    pub fn rows(&self) -> usize {
        self.rows
    }

    pub(super) fn address(&self) -> u64 {
        self.buffer.address() + self.offset as u64
    }

    /// Where the column would start if it were `lag` rows late.
    pub(super) fn address_back(&self, lag: usize) -> u64 {
        self.address().wrapping_sub(lag.wrapping_mul(size_of::<f64>()) as u64)
    }
}

/// The rows of each series within columns of some length, in order and apart.
#[derive(Clone)]
pub struct Segments {
    buffer: Rc<Buffer>,
    rows: usize,
    count: usize,
    longest: usize,
    extent: Range<usize>,
}

impl Segments {
    pub(super) fn rows(&self) -> usize {
        self.rows
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }

    pub(super) fn longest(&self) -> usize {
        self.longest
    }

    /// From the start of the first to the end of the last.
    pub(super) fn extent(&self) -> Range<usize> {
        self.extent.clone()
    }

    pub(super) fn address(&self) -> u64 {
        self.buffer.address()
    }
}

impl Session {
    pub fn device(&mut self) -> Result<Device<'_>, Error> {
        self.bind()?;
        Ok(Device { session: self, stays: PhantomData })
    }
}

impl Device<'_> {
    /// The most device memory that it will take, in bytes.
    pub fn memory(&self) -> usize {
        self.session.memory()
    }

    pub fn upload(&mut self, values: &[f64]) -> Result<Column, Error> {
        check_rows(values.len())?;
        Ok(Column { buffer: Rc::new(self.session.upload(values)?), offset: 0, rows: values.len() })
    }

    pub fn segments(&mut self, ranges: &[Range<usize>], rows: usize) -> Result<Segments, Error> {
        check_rows(rows)?;
        let ends: Vec<_> = ranges.iter().flat_map(|range| [range.start, range.end]).collect();
        assert!(
            ends.is_sorted() && ends.last().is_none_or(|&end| end <= rows),
            "segments are in order, within the rows"
        );
        Ok(Segments {
            buffer: Rc::new(self.session.upload(&ends.iter().map(|&row| row as u32).collect::<Vec<_>>())?),
            rows,
            count: ranges.len(),
            longest: ranges.iter().map(Range::len).max().unwrap_or(0),
            extent: ends.first().copied().unwrap_or(0)..ends.last().copied().unwrap_or(0),
        })
    }

    /// Unwritten columns of these lengths, in one buffer.
    pub(super) fn columns(&mut self, lengths: &[usize]) -> Result<Vec<Column>, Error> {
        lengths.iter().try_for_each(|&rows| check_rows(rows))?;
        let bytes = |rows: usize| (rows * size_of::<f64>()).next_multiple_of(ALIGNMENT);
        let buffer = Rc::new(self.session.allocate(lengths.iter().copied().map(bytes).sum())?);
        let mut end = 0;
        let columns = lengths.iter().map(|&rows| {
            let offset = end;
            end += bytes(rows);
            Column { buffer: buffer.clone(), offset, rows }
        });
        Ok(columns.collect())
    }
}

pub(super) fn check_rows(rows: usize) -> Result<(), Error> {
    if rows <= MAX_ROWS { Ok(()) } else { Err(Error::OutOfMemory) }
}
