//! A sweep on the GPU, in tasks large enough to fill it.

use std::ops::Range;

use barometer_kernels::Isa;
use barometer_kernels::cuda::{self, Device};

use super::{MOST_COMBINATIONS, MOST_TASK_VALUES, SweepRow, SweepRun, Task};
use crate::arrangement::newest;
use crate::flow::Flow;
use crate::gpu::{self, Stop, Tile};
use crate::{Backend, Error, Limit, Options, Statistic};

/// Bars times combinations in a task, so that other requests get their turn on the device.
const MOST_CELLS: usize = 256 << 20;
/// Rows of the result in a task.
const MOST_ROWS: usize = 16 << 10;
/// Taps and parameters in a task's plans.
const MOST_WORDS: usize = 8 << 20;

/// The instruction set for the host's share of the work, and the backend that is tried first.
pub(super) fn starting_backend(options: &Options) -> Result<(Isa, Backend), Error> {
    match options.backend {
        Backend::Cuda if gpu::admits(options)? => Ok((Isa::best(), Backend::Cuda)),
        Backend::Cuda => Backend::Cpu.resolve(),
        other => other.resolve(),
    }
}

impl SweepRun<'_> {
    /// The next task's rows. `None` if the device failed and the run is now the CPU's.
    pub(super) fn compute_on_gpu(&mut self) -> Result<Option<Vec<SweepRow>>, Error> {
        let Some((task, rows, needed)) = gpu::attempt(&self.options, |device| self.fit_task(device))? else {
            self.backend = Backend::Cpu.resolve()?.1;
            return Ok(None);
        };
        let finished = task.combinations.end == self.sweep.combinations();
        self.next =
            if finished { (task.segments.end, 0) } else { (task.segments.start, task.combinations.end) };
        self.needed = self.needed.max(needed);
        Ok(Some(rows))
    }

    /// Does as much as the device has room for, and less if it turns out to have less.
    fn fit_task(&self, device: &mut Device<'_>) -> Result<(Task, Vec<SweepRow>, usize), Stop> {
        let columns = gpu::columns_held(&self.sweep.flow(self.next.1..self.next.1 + 1)?);
        let mut cells = MOST_CELLS.min(device.memory() / (columns * size_of::<f64>()));
        loop {
            let task = self.device_task(cells);
            let segments = &self.arrangement.segments[task.segments.clone()];
            match self.perform_on(device, &task) {
                Err(stop) if stop.is_out_of_memory() && segments.len() * task.combinations.len() > 1 => {
                    cells = segments.iter().map(Range::len).sum::<usize>() * task.combinations.len() / 2;
                }
                outcome => return outcome.map(|(rows, needed)| (task, rows, needed)),
            }
        }
    }

    /// Some series with all combinations, or one with some, as the order of the rows demands.
    fn device_task(&self, cells: usize) -> Task {
        let (segments, all) = (&self.arrangement.segments, self.sweep.combinations());
        let (segment, combination) = self.next;
        let (mut series, mut bars, mut returned) = (0, 0, 0);
        let mut fitting = segments[segment..].iter().map(|rows| {
            let values =
                if self.sweep.is_summary() { 1 } else { newest(rows, self.options.tail).len().max(1) };
            (series, bars, returned) =
                (series + 1, bars + rows.len(), returned + values * self.sweep.outputs.len());
            (cells / bars).min(MOST_TASK_VALUES / returned).min(MOST_ROWS / series)
        });
        let count = fitting.next().unwrap_or(1).max(1);
        if combination > 0 || count < all {
            return Task {
                segments: segment..segment + 1,
                combinations: combination..all.min(combination + count),
            };
        }
        let more = fitting.take_while(|&count| count >= all).count();
        Task { segments: segment..segment + 1 + more, combinations: 0..all }
    }

    /// Combinations that are too large to plan together count as too large for the device.
    fn flows(&self, combinations: Range<usize>) -> Result<Vec<Flow>, Stop> {
        let (mut flows, mut words) = (Vec::new(), 0);
        for from in combinations.clone().step_by(MOST_COMBINATIONS) {
            let flow = match self.sweep.flow(from..combinations.end.min(from + MOST_COMBINATIONS)) {
                Err(error) if error.limit() == Some(Limit::PlanSize) && combinations.len() > 1 => None,
                flow => Some(flow?),
            };
            let flow = flow.filter(|_| words < MOST_WORDS).ok_or(cuda::Error::OutOfMemory)?;
            words += flow.groups.iter().map(|group| group.program.cuda_words()).sum::<usize>();
            flows.push(flow);
        }
        Ok(flows)
    }

    /// Returns the rows, and the most bars that one of them needs.
    fn perform_on(&self, device: &mut Device<'_>, task: &Task) -> Result<(Vec<SweepRow>, usize), Stop> {
        let Range { start, end } = task.combinations;
        let flows = self.flows(start..end)?;
        let needed = flows.iter().map(|flow| flow.needed()).max().unwrap_or(1);
        let inputs: Vec<&[f64]> = self.inputs.iter().map(AsRef::as_ref).collect();
        let segments = &self.arrangement.segments[task.segments.clone()];
        let tile = Tile::compute(device, &flows, &inputs, segments, &self.options)?;

        let rows = task.segments.clone().flat_map(|segment| {
            let series = self.arrangement.number(segment);
            (start..end).map(move |combination| SweepRow { series, combination, values: Vec::new() })
        });
        let mut rows: Vec<_> = rows.collect();
        let width = self.sweep.statement.outputs.len();
        let row = |series: usize, list: usize| series * (end - start) + list / width;
        if self.sweep.is_summary() {
            let summaries = tile.summaries(device, self.sweep.summary.contains(&Statistic::Std))?;
            for (index, summary) in summaries.iter().enumerate() {
                self.push_statistics(
                    summary,
                    &mut rows[row(index % segments.len(), index / segments.len())].values,
                );
            }
            return Ok((rows, needed));
        }
        let mut lists = tile.lists(device, self.options.single_precision)?;
        let mut taken = 0;
        for (series, segment) in segments.iter().enumerate() {
            let kept = newest(segment, self.options.tail);
            let own = taken..taken + kept.len();
            let order = self.rows.as_ref().map(|rows| {
                let mut order: Vec<_> = own.clone().collect();
                order.sort_unstable_by_key(|&index| rows[kept.start + index - own.start]);
                order
            });
            for (index, list) in lists.iter_mut().enumerate() {
                self.push_values(list, own.clone(), order.as_deref(), &mut rows[row(series, index)].values);
            }
            taken = own.end;
        }
        Ok((rows, needed))
    }
}
