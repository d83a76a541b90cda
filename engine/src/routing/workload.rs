//! How much work a call is, read off its stages and the layout of its rows. Nothing here is measured:
//! efforts are rough nanoseconds, and a cost table says what one takes.

use std::borrow::Cow;

use barometer_kernels::Effort;

use crate::bars::Grouping;
use crate::expression::{Term, Terms};
use crate::flow::Flow;
use crate::{Bars, Options, Plan, Statistic, Sweep, gpu};

/// Checking a call and setting it up.
const CALL: f64 = 300.0;
/// Lowering one stage of a sweep's combination.
const LOWERING: f64 = 150.0;
/// Making one list or statistic of a sweep's row.
const ROW_VALUE: f64 = 40.0;
/// A value's share of one pass over a sweep's lists.
const PASS: f64 = 0.15;
/// Moving one value of rows that are interleaved or out of order.
const MOVE: f64 = 1.5;

/// Combinations that are lowered together to see what they share, and the most such samples.
const SAMPLE_WIDTH: usize = 16;
const SAMPLES: usize = 3;

/// Rows of a grouped call, and values of a sweep, that make a piece of work for another thread.
const PIECE_ROWS: usize = 32 << 10;
const PIECE_VALUES: usize = 256 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Single,
    Group,
    Sweep,
}

/// How rows make up series.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub series: usize,
    /// In a series, on average.
    pub bars: usize,
    /// Whether the rows must be moved before the work and after it.
    pub scattered: bool,
}

impl Extent {
    pub fn of(bars: &Bars<'_>) -> Self {
        let (series, interleaved) = match bars.grouping {
            Grouping::One => (1, false),
            Grouping::TimeMajor(series) => (series, true),
            Grouping::ByRow(numbers) => {
                let series = numbers.iter().copied().max().unwrap_or(0) as usize + 1;
                let changes = numbers.iter().zip(numbers.iter().skip(1)).filter(|(a, b)| a != b).count();
                (series.min(changes + 1), changes >= series)
            }
        };
        let series = series.max(1);
        Self { series, bars: (bars.rows() / series).max(1), scattered: interleaved || bars.times.is_some() }
    }

    fn rows(self) -> f64 {
        self.series as f64 * self.bars as f64
    }

    fn kept_rows(self, options: &Options) -> f64 {
        self.series as f64 * options.tail.unwrap_or(usize::MAX).min(self.bars) as f64
    }

    fn moving(self, values: f64) -> f64 {
        if self.scattered { MOVE * (values + 2.0 * self.rows()) } else { 0.0 }
    }
}

pub(super) struct Workload<'a> {
    pub shape: Shape,
    /// What the cost of an effort varies with, as the work outgrows one cache after another.
    pub size: f64,
    terms: &'a Terms,
    /// The plan's flow, or some combinations of the sweep.
    pub flow: Cow<'a, Flow>,
    pub cpu: f64,
    /// How many threads the work on the CPU can occupy.
    pieces: usize,
    pub device: f64,
    /// Copied to the device and back.
    pub transferred_bytes: f64,
    /// The least device memory that it can be tiled into.
    pub device_bytes: f64,
    /// Arranging the rows, which one thread does whatever the route.
    pub arranging_for_cpu: f64,
    pub arranging_for_gpu: f64,
}

impl<'a> Workload<'a> {
    pub fn of_plan(plan: &'a Plan, extent: Extent, options: &Options) -> Self {
        let effort = plan.flow.effort(extent.series, extent.bars);
        let read = extent.rows() * plan.inputs().len() as f64;
        let returned = extent.kept_rows(options) * plan.outputs().len() as f64;
        let arranging = extent.moving(read + returned);
        Self {
            shape: if extent.series > 1 { Shape::Group } else { Shape::Single },
            size: extent.rows(),
            terms: &plan.terms,
            flow: Cow::Borrowed(&plan.flow),
            cpu: CALL + effort.cpu,
            pieces: extent.series.min(extent.rows() as usize / PIECE_ROWS),
            device: effort.device_throughput + effort.device_latency,
            transferred_bytes: 8.0 * read + value_bytes(options) * returned,
            device_bytes: 8.0 * (gpu::columns_held(&plan.flow) * extent.bars) as f64,
            arranging_for_cpu: arranging,
            arranging_for_gpu: arranging,
        }
    }

    /// `None` if a combination cannot be lowered, which its run will report.
    pub fn of_sweep(sweep: &'a Sweep, extent: Extent, options: &Options) -> Option<Self> {
        // Some combinations are too large to plan together.
        [SAMPLE_WIDTH, 1].into_iter().find_map(|width| Self::sampled(sweep, width, extent, options))
    }

    fn sampled(sweep: &'a Sweep, width: usize, extent: Extent, options: &Options) -> Option<Self> {
        let all = sweep.combinations();
        let (width, samples) = (all.min(width), (all / (2 * SAMPLE_WIDTH)).clamp(1, SAMPLES));
        let starts = (0..samples).map(|sample| (all - width) * (2 * sample + 1) / (2 * samples));
        let mut flows: Vec<_> =
            starts.map(|start| sweep.flow(start..start + width).ok()).collect::<Option<_>>()?;
        let effort: Effort = flows.iter().map(|flow| flow.effort(extent.series, extent.bars)).sum();
        let scale = all as f64 / (width * samples) as f64;
        let flow = flows.pop()?;

        let lists = (flow.outputs.len() / width * all) as f64;
        let row_values = (extent.series * sweep.outputs().len()) as f64 * all as f64;
        let (read, kept) = (extent.rows() * sweep.inputs().len() as f64, extent.kept_rows(options) * lists);
        let returned = if sweep.is_summary() { row_values } else { kept };
        let per_kept = if sweep.summary.contains(&Statistic::Std) { 2.0 * PASS } else { PASS };
        let bookkeeping = CALL + LOWERING * effort.stages as f64 * scale + ROW_VALUE * row_values;
        let arranging = extent.moving(if sweep.is_summary() { read } else { read + kept });
        Some(Self {
            shape: Shape::Sweep,
            size: extent.bars as f64,
            terms: &sweep.terms,
            cpu: bookkeeping + effort.cpu * scale + per_kept * kept + 0.1 * read,
            pieces: (extent.series * all.div_ceil(8)).min((extent.rows() * lists) as usize / PIECE_VALUES),
            device: bookkeeping
                + effort.device_throughput * scale
                + effort.device_latency / samples as f64
                + 0.01 * kept,
            transferred_bytes: 8.0 * read + value_bytes(options) * returned,
            device_bytes: 8.0 * (gpu::columns_held(&flow).div_ceil(width) * extent.bars) as f64,
            arranging_for_cpu: arranging,
            arranging_for_gpu: arranging,
            flow: Cow::Owned(flow),
        })
    }

    /// One thread of the CPU computes a complete panel where it lies.
    pub fn leave_in_place(&mut self) {
        (self.arranging_for_cpu, self.pieces) = (0.0, 1);
    }

    /// The effort of the busiest of that many threads.
    pub fn cpu_on(&self, threads: usize) -> f64 {
        let pieces = self.pieces.max(1);
        self.cpu * pieces.div_ceil(threads) as f64 / pieces as f64
    }

    pub fn usable_threads(&self, threads: usize) -> usize {
        self.pieces.clamp(1, threads)
    }

    /// The indicator of each call.
    pub fn indicators(&self) -> impl Iterator<Item = &'static str> {
        self.terms.list.iter().filter_map(|term| match term {
            Term::Call(call) => Some(call.indicator.name),
            _ => None,
        })
    }
}

fn value_bytes(options: &Options) -> f64 {
    if options.single_precision { 4.0 } else { 8.0 }
}

impl Flow {
    pub(crate) fn effort(&self, series: usize, bars: usize) -> Effort {
        self.groups.iter().map(|group| group.program.effort(series, bars)).sum()
    }
}
