//! Runs a flow over whole series.

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use barometer_kernels::{Batch, Isa, Program, Stop, buffer};

use super::gaps::{ValidRows, trimmed};
use super::{Flow, Group, Source};
use crate::{Error, Missing, Options};

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub isa: Isa,
    pub missing: Missing,
    pub parallel: bool,
    pub cancel: Option<&'a AtomicBool>,
    /// How many series take turns in the one segment, if that is how they lie.
    turns: Option<usize>,
}

impl<'a> Context<'a> {
    pub fn new(isa: Isa, options: &'a Options) -> Self {
        Self {
            isa,
            missing: options.missing,
            parallel: options.parallel,
            cancel: options.cancel.as_deref(),
            turns: None,
        }
    }

    fn batch(
        self,
        rows: usize,
        inputs: &'a [&'a [f64]],
        segments: &'a [Range<usize>],
        checked: bool,
    ) -> Batch<'a> {
        Batch { isa: self.isa, rows, inputs, segments, checked, cancel: self.cancel }
    }
}

/// Where a result goes: to a column of the caller's, or to one that is made when it is written.
enum Buffer<'a> {
    Owned(Vec<f64>),
    Lent(&'a mut [f64]),
}

impl Buffer<'_> {
    fn values(&self) -> &[f64] {
        match self {
            Self::Owned(values) => values,
            Self::Lent(values) => values,
        }
    }

    fn writable(&mut self, rows: usize) -> &mut [f64] {
        match self {
            Self::Owned(values) => {
                if values.len() != rows {
                    *values = buffer::zeroed(rows);
                }
                values
            }
            Self::Lent(values) => values,
        }
    }
}

impl Flow {
    /// Returns the outputs. Each input that turns out to have no gap is marked in `clean`.
    pub fn run(
        &self,
        context: Context<'_>,
        inputs: &[&[f64]],
        segments: &[Range<usize>],
        clean: &mut [bool],
    ) -> Result<Vec<Vec<f64>>, Error> {
        self.run_owned(context, inputs, segments, clean).map_err(|_| Error::cancelled())
    }

    /// Whether [`Flow::run_matrix`] pays on series of this many bars, all of which get values.
    pub fn suits_matrix(&self, bars: usize) -> bool {
        self.needed() <= bars && self.groups.iter().all(|group| group.program.suits_matrix(bars))
    }

    /// Runs on `series` series that take strict turns. `None` if a gap in one of them spoils that.
    pub fn run_matrix(
        &self,
        context: Context<'_>,
        inputs: &[&[f64]],
        series: usize,
        clean: &mut [bool],
    ) -> Result<Option<Vec<Vec<f64>>>, Error> {
        let all = 0..inputs[0].len();
        match self.run_owned(Context { turns: Some(series), ..context }, inputs, &[all], clean) {
            Err(Stop::Cancelled) => Err(Error::cancelled()),
            outcome => Ok(outcome.ok()),
        }
    }

    fn run_owned(
        &self,
        context: Context<'_>,
        inputs: &[&[f64]],
        segments: &[Range<usize>],
        clean: &mut [bool],
    ) -> Result<Vec<Vec<f64>>, Stop> {
        let mut buffers: Vec<_> = (0..self.results).map(|_| Buffer::Owned(Vec::new())).collect();
        self.run_groups(context, inputs, segments, &mut buffers, clean)?;
        let owned = |buffer| if let Buffer::Owned(values) = buffer { values } else { Vec::new() };
        Ok(self.take_outputs(buffers.into_iter().map(owned).collect()))
    }

    pub fn run_into(
        &self,
        context: Context<'_>,
        inputs: &[&[f64]],
        segments: &[Range<usize>],
        outputs: &mut [&mut [f64]],
        clean: &mut [bool],
    ) -> Result<(), Error> {
        let mut buffers: Vec<_> = (0..self.results).map(|_| Buffer::Owned(Vec::new())).collect();
        let mut repeats = Vec::new();
        for (output, column) in self.outputs.iter().zip(outputs) {
            match buffers[output.result] {
                Buffer::Owned(_) => buffers[output.result] = Buffer::Lent(column),
                Buffer::Lent(_) => repeats.push((output.result, column)),
            }
        }
        self.run_groups(context, inputs, segments, &mut buffers, clean).map_err(|_| Error::cancelled())?;
        for (result, column) in repeats {
            column.copy_from_slice(buffers[result].values());
        }
        Ok(())
    }

    fn run_groups(
        &self,
        context: Context<'_>,
        inputs: &[&[f64]],
        segments: &[Range<usize>],
        buffers: &mut [Buffer<'_>],
        clean: &mut [bool],
    ) -> Result<(), Stop> {
        let last_readers = self.last_readers();
        for (index, group) in self.groups.iter().enumerate() {
            let (earlier, own) = buffers.split_at_mut(group.first_result);
            let column = |source: &Source| match *source {
                Source::Input(input) => inputs[input],
                Source::Result(result) => earlier[result].values(),
            };
            let columns: Vec<_> = group.inputs.iter().map(column).collect();
            let own = &mut own[..group.program.output_count()];
            let had_no_gap = group.run(context, inputs[0].len(), &columns, segments, own)?;
            for &source in &group.inputs {
                match source {
                    Source::Input(input) => clean[input] |= had_no_gap,
                    Source::Result(result) if last_readers[result] == index => {
                        earlier[result] = Buffer::Owned(Vec::new())
                    }
                    Source::Result(_) => {}
                }
            }
        }
        Ok(())
    }

    /// The most result columns that a run holds at once.
    pub fn columns_alive(&self) -> usize {
        let mut freed = vec![0; self.groups.len()];
        for reader in self.last_readers().into_iter().filter(|&reader| reader != usize::MAX) {
            freed[reader] += 1;
        }
        let (mut alive, mut most) = (0_usize, self.outputs.len());
        for (group, freed) in self.groups.iter().zip(freed) {
            alive += group.program.output_count();
            most = most.max(alive);
            alive = alive.saturating_sub(freed);
        }
        most
    }

    /// By result, the group after which it can be freed.
    fn last_readers(&self) -> Vec<usize> {
        if self.groups.len() == 1 {
            return Vec::new();
        }
        let mut readers = vec![0; self.results];
        for (index, group) in self.groups.iter().enumerate() {
            for source in &group.inputs {
                if let Source::Result(result) = source {
                    readers[*result] = index;
                }
            }
        }
        self.outputs.iter().for_each(|output| readers[output.result] = usize::MAX);
        readers
    }
}

impl Group {
    /// Returns whether the columns are known to have no gap. Only in a matrix does one stop it.
    fn run(
        &self,
        context: Context<'_>,
        rows: usize,
        columns: &[&[f64]],
        segments: &[Range<usize>],
        buffers: &mut [Buffer<'_>],
    ) -> Result<bool, Stop> {
        if !self.remembers {
            let all = 0..rows;
            return write(&self.program, context.batch(rows, columns, &[all], false), buffers)
                .map(|()| false);
        }
        let trimmed = trimmed(columns, segments);
        if let Some(series) = context.turns {
            if !trimmed[0].start.is_multiple_of(series) {
                return Err(Stop::Gap);
            }
            let batch = context.batch(rows, columns, &trimmed, true);
            return write(&self.program.for_matrix(series), batch, buffers).map(|()| *trimmed == *segments);
        }
        match write(&self.program, context.batch(rows, columns, &trimmed, true), buffers) {
            Err(Stop::Gap) => {}
            outcome => return outcome.map(|()| *trimmed == *segments),
        }
        let valid = ValidRows::new(columns, &trimmed);
        if context.missing == Missing::Restart {
            return write(&self.program, context.batch(rows, columns, &valid.runs, false), buffers)
                .map(|()| false);
        }
        let packed: Vec<_> = columns.iter().map(|column| valid.pack(column)).collect();
        let packed: Vec<_> = packed.iter().map(Vec::as_slice).collect();
        let mut fronts: Vec<_> =
            buffers.iter_mut().map(|buffer| &mut buffer.writable(rows)[..valid.count()]).collect();
        self.program.run_into(context.batch(valid.count(), &packed, &valid.packed, false), &mut fronts)?;
        buffers.iter_mut().for_each(|buffer| valid.unpack(buffer.writable(rows)));
        Ok(false)
    }
}

fn write(program: &Program, batch: Batch<'_>, buffers: &mut [Buffer<'_>]) -> Result<(), Stop> {
    if buffers.iter().any(|buffer| matches!(buffer, Buffer::Lent(_))) {
        let mut outputs: Vec<_> = buffers.iter_mut().map(|buffer| buffer.writable(batch.rows)).collect();
        return program.run_into(batch, &mut outputs);
    }
    for (buffer, column) in buffers.iter_mut().zip(program.run(batch)?) {
        *buffer = Buffer::Owned(column);
    }
    Ok(())
}
