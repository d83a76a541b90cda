//! Runs a sweep as tasks of bounded size: some series with all combinations, or one with some.

mod device;

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::OnceLock;

use barometer_kernels::{Isa, Summary};
use rayon::prelude::*;

use super::{Statistic, Sweep};
use crate::arrangement::{Arrangement, newest};
use crate::coverage::Coverage;
use crate::flow::Context;
use crate::{Backend, Bars, Error, Limit, Options, Warning};

/// Values that a task aims to hold: enough to spread the shared work, few enough to stay in cache.
const TASK_VALUES: usize = 256 << 10;
/// Values that a task may hold for the sake of filling the lanes.
const MOST_TASK_VALUES: usize = 8 << 20;
const LANES: usize = 8;
/// Planning finds equal stages by a linear search, which longer lists would make slow.
const MOST_COMBINATIONS: usize = 64;
/// Tasks for each thread in a chunk, so that they seldom wait for each other.
const TASKS_PER_THREAD: usize = 4;
const RANKED_ROWS_PER_CHUNK: usize = 8192;

/// Some rows of a sweep. There may be none, while a ranking is under way.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SweepChunk {
    /// Series by series and combination by combination, unless they are ranked.
    pub rows: Vec<SweepRow>,
}

/// One series with one combination.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SweepRow {
    /// The number given to [`Bars::grouped_by`], or 0.
    pub series: usize,
    /// For [`Sweep::combination`].
    pub combination: usize,
    /// For each of [`Sweep::outputs`], a value per row of [`SweepRun::rows_of`], or the one statistic.
    pub values: Vec<Vec<f64>>,
}

/// A sweep under way. Each chunk takes a bounded piece of work and memory; drop the run to stop.
pub struct SweepRun<'a> {
    sweep: &'a Sweep,
    options: Options,
    isa: Isa,
    backend: Backend,
    inputs: Vec<Cow<'a, [f64]>>,
    arrangement: Arrangement,
    /// The input's row at each place, unless all are in place.
    rows: Option<Vec<u32>>,
    segments_by_number: OnceLock<HashMap<usize, usize>>,
    coverage: Coverage,
    /// The most bars that a combination so far has needed.
    needed: usize,
    /// The next segment and combination.
    next: (usize, usize),
    /// Rows held back for ranking; once it is done, those still to go, last first.
    held: Vec<SweepRow>,
}

struct Task {
    segments: Range<usize>,
    combinations: Range<usize>,
}

fn combinations_per_task(sweep: &Sweep, bars: usize) -> usize {
    let fitting = |values: usize| values / (bars.max(1) * sweep.columns);
    (fitting(TASK_VALUES) / LANES * LANES).clamp(fitting(MOST_TASK_VALUES).clamp(1, LANES), MOST_COMBINATIONS)
}

/// The most values that one thread's tasks in a chunk hold.
pub(super) fn values_held(sweep: &Sweep, longest: usize) -> usize {
    let combinations = combinations_per_task(sweep, longest).min(sweep.combinations());
    (combinations * longest * sweep.columns).max(TASKS_PER_THREAD * TASK_VALUES)
}

impl<'a> SweepRun<'a> {
    pub(super) fn new(sweep: &'a Sweep, bars: &Bars<'a>, options: &Options) -> Result<Self, Error> {
        let (isa, backend) = device::starting_backend(options)?;
        let given = bars.select(sweep.inputs())?;
        let arrangement = Arrangement::new(bars, given[0].len())?;
        let inputs: Vec<_> = given.iter().map(|column| arrangement.arrange(column)).collect();
        let columns: Vec<&[f64]> = inputs.iter().map(AsRef::as_ref).collect();
        Ok(Self {
            coverage: Coverage::new(isa, &columns, &arrangement.segments, options.missing),
            rows: (!arrangement.is_in_place()).then(|| arrangement.rows_by_place(given[0].len())),
            options: options.clone(),
            segments_by_number: OnceLock::new(),
            needed: sweep.needed,
            next: (0, 0),
            held: Vec::new(),
            sweep,
            isa,
            backend,
            inputs,
            arrangement,
        })
    }

    /// How many pairs of a series and a combination are done, and how many there are.
    pub fn progress(&self) -> (usize, usize) {
        let combinations = self.sweep.combinations();
        (self.next.0 * combinations + self.next.1, self.arrangement.segments.len() * combinations)
    }

    /// Where it runs.
    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// The warnings so far. That of too few bars goes by the first and last combinations until the end.
    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings: Vec<_> = self.sweep.skipped.iter().cloned().collect();
        self.coverage.warn(&self.sweep.statement.text, self.needed, &mut warnings);
        warnings
    }

    /// The rows of the input, ascending, that a series' lists have values for.
    pub fn rows_of(&self, series: usize) -> Vec<usize> {
        let numbers = || {
            (0..self.arrangement.segments.len()).map(|segment| (self.arrangement.number(segment), segment))
        };
        let Some(&segment) = self.segments_by_number.get_or_init(|| numbers().collect()).get(&series) else {
            return Vec::new();
        };
        let places = newest(&self.arrangement.segments[segment], self.options.tail);
        let mut rows: Vec<_> =
            places.map(|place| self.rows.as_ref().map_or(place, |rows| rows[place] as usize)).collect();
        rows.sort_unstable();
        rows
    }

    fn is_computed(&self) -> bool {
        self.next.0 == self.arrangement.segments.len()
    }

    fn next_task(&mut self) -> Option<Task> {
        let (segments, all) = (&self.arrangement.segments, self.sweep.combinations());
        let (segment, combination) = self.next;
        let first = segments.get(segment)?;
        let count = combinations_per_task(self.sweep, first.len());
        if combination > 0 || count < all {
            let end = all.min(combination + count);
            self.next = if end == all { (segment + 1, 0) } else { (segment, end) };
            return Some(Task { segments: segment..segment + 1, combinations: combination..end });
        }
        let rows = TASK_VALUES / (all * self.sweep.columns);
        let more = segments[segment + 1..].partition_point(|other| other.end - first.start <= rows);
        self.next = (segment + 1 + more, 0);
        Some(Task { segments: segment..self.next.0, combinations: 0..all })
    }

    /// Returns the rows, and the most bars that one of them needs.
    fn perform(&self, task: Task) -> Result<(Vec<SweepRow>, usize), Error> {
        let flow = match self.sweep.flow(task.combinations.clone()) {
            Err(error) if error.limit() == Some(Limit::PlanSize) && task.combinations.len() > 1 => {
                return self.perform_in_halves(task);
            }
            flow => flow?,
        };
        let segments = &self.arrangement.segments[task.segments.clone()];
        let places = segments[0].start..segments[segments.len() - 1].end;
        let inputs: Vec<_> = self.inputs.iter().map(|input| &input[places.clone()]).collect();
        let own: Vec<_> =
            segments.iter().map(|segment| segment.start - places.start..segment.end - places.start).collect();
        let mut results =
            flow.run(Context::new(self.isa, &self.options), &inputs, &own, &mut vec![false; inputs.len()])?;

        let mut rows = Vec::with_capacity(own.len() * task.combinations.len());
        for (segment, own) in task.segments.zip(&own) {
            let kept = newest(own, self.options.tail);
            let order = self.rows.as_ref().filter(|_| !self.sweep.is_summary()).map(|rows| {
                let mut order: Vec<_> = kept.clone().collect();
                order.sort_unstable_by_key(|&place| rows[places.start + place]);
                order
            });
            let lists = results.chunks_mut(self.sweep.statement.outputs.len());
            for (combination, lists) in task.combinations.clone().zip(lists) {
                let mut values = Vec::with_capacity(self.sweep.outputs.len());
                for list in lists {
                    self.push_values(list, kept.clone(), order.as_deref(), &mut values);
                }
                rows.push(SweepRow { series: self.arrangement.number(segment), combination, values });
            }
        }
        Ok((rows, flow.needed()))
    }

    /// For combinations that are too large to plan together.
    fn perform_in_halves(
        &self,
        Task { segments, combinations }: Task,
    ) -> Result<(Vec<SweepRow>, usize), Error> {
        let middle = combinations.start.midpoint(combinations.end);
        let (mut rows, mut needed) = (Vec::new(), 0);
        for segment in segments {
            for combinations in [combinations.start..middle, middle..combinations.end] {
                let (more, bars) = self.perform(Task { segments: segment..segment + 1, combinations })?;
                rows.extend(more);
                needed = needed.max(bars);
            }
        }
        Ok((rows, needed))
    }

    /// `order` lists the kept places in the order of the input's rows, if that is another.
    fn push_values(
        &self,
        list: &mut Vec<f64>,
        kept: Range<usize>,
        order: Option<&[usize]>,
        values: &mut Vec<Vec<f64>>,
    ) {
        let statistics = &self.sweep.summary;
        if statistics.is_empty() {
            let mut list = match order {
                Some(order) => order.iter().map(|&place| list[place]).collect(),
                None if kept.len() == list.len() => std::mem::take(list),
                None => list[kept].to_vec(),
            };
            self.options.round(&mut list);
            return values.push(list);
        }
        let summary = Summary::of(self.isa, &list[kept], statistics.contains(&Statistic::Std));
        self.push_statistics(&summary, values);
    }

    fn push_statistics(&self, summary: &Summary, values: &mut Vec<Vec<f64>>) {
        values.extend(self.sweep.summary.iter().map(|&statistic| {
            let mut value = vec![statistic.of(summary)];
            if statistic != Statistic::Count {
                self.options.round(&mut value);
            }
            value
        }));
    }

    fn compute_some(&mut self) -> Result<Vec<SweepRow>, Error> {
        if self.backend == Backend::Cuda
            && let Some(rows) = self.compute_on_gpu()?
        {
            return Ok(rows);
        }
        let threads = if self.options.parallel { rayon::current_num_threads() } else { 1 };
        let done = if threads == 1 {
            self.next_task().map(|task| self.perform(task)).into_iter().collect::<Result<Vec<_>, _>>()?
        } else {
            // Tasks over long series are large, and even enough as they are.
            let long = self.arrangement.segments[self.next.0].len() * LANES > 4 * TASK_VALUES;
            let tasks: Vec<_> = std::iter::from_fn(|| self.next_task())
                .take(if long { threads } else { threads * TASKS_PER_THREAD })
                .collect();
            tasks.into_par_iter().with_max_len(1).map(|task| self.perform(task)).collect::<Result<_, _>>()?
        };
        self.needed = done.iter().fold(self.needed, |most, &(_, needed)| most.max(needed));
        Ok(done.into_iter().flat_map(|(rows, _)| rows).collect())
    }

    fn next_rows(&mut self) -> Result<Vec<SweepRow>, Error> {
        let Some(order) = self.sweep.order else { return self.compute_some() };
        if !self.is_computed() {
            let rows = self.compute_some()?;
            self.held.extend(rows);
            if !self.is_computed() {
                order.thin(self.sweep, &mut self.held);
                return Ok(Vec::new());
            }
            order.rank(self.sweep, &mut self.held);
            self.held.reverse();
        }
        Ok(self.held.drain(self.held.len().saturating_sub(RANKED_ROWS_PER_CHUNK)..).rev().collect())
    }
}

impl Iterator for SweepRun<'_> {
    type Item = Result<SweepChunk, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.is_computed() && self.held.is_empty() {
            return None;
        }
        let rows = self.next_rows();
        if rows.is_err() {
            (self.next, self.held) = ((self.arrangement.segments.len(), 0), Vec::new());
        }
        Some(rows.map(|rows| SweepChunk { rows }))
    }
}
