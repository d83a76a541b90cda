//! Runs programs on the device.

use super::device::{BLOCK, Column, Device, Segments, WARP};
use super::host::{Code, Grid};
use super::schedule::{Placed, Schedule};
use super::table::Table;
use super::{Error, Source};
use crate::graph::{Kernel, Stage};
use crate::stage::Shape;
use crate::{Program, Warmup};

/// Lanes of a recurrence that keep one multiprocessor busy.
const LANES_PER_MULTIPROCESSOR: usize = 512;
/// The bars that a warp moves at a time, as in `source/recurrence.cu`.
const TILE: usize = 16;
const SHORTEST_STRETCH: usize = 8 * TILE;

/// A program and what it runs on.
pub struct Job<'a> {
    pub program: &'a Program,
    /// Each as long as the segments' rows, and finite within the segments.
    pub inputs: Vec<Column>,
    pub segments: Segments,
}

impl Stage {
    pub(super) fn cuda_source(&self) -> Source {
        match self.kernel {
            Kernel::Pure(kernel, _) => kernel.cuda_source(),
            Kernel::Step(kernel, _) => kernel.cuda_source(),
        }
    }
}

/// A job under way.
struct Running<'a> {
    program: &'a Program,
    segments: Segments,
    /// By node: its column while that is needed, and how many reads of it are still to come.
    columns: Vec<Option<Column>>,
    reads: Vec<usize>,
}

impl<'a> Running<'a> {
    fn new(Job { program, inputs, segments }: Job<'a>) -> Self {
        let graph = &program.graph;
        assert!(inputs.len() == graph.inputs && inputs.iter().all(|input| input.rows() == segments.rows()));
        let mut columns: Vec<_> = inputs.into_iter().map(Some).collect();
        columns.resize(graph.nodes, None);
        let mut reads = vec![0; graph.nodes];
        for series in graph.stages.iter().flat_map(|stage| graph.taps_of(stage)).chain(&program.outputs) {
            reads[series.node] += 1;
        }
        Self { program, segments, columns, reads }
    }

    fn column(&self, node: usize) -> &Column {
        self.columns[node].as_ref().expect("a column lives from its stage to its last reader")
    }

    /// The end of every stage's record: outputs, taps and parameters.
    fn operands(&self, stage: &'a Stage) -> impl Iterator<Item = u64> {
        let graph = &self.program.graph;
        let outputs = stage.outputs.clone().map(|node| self.column(node).address());
        let taps = graph.taps_of(stage).iter().map(|tap| self.column(tap.node).address_back(tap.lag));
        outputs.chain(taps).chain(graph.params_of(stage).iter().map(|param| param.to_bits()))
    }

    fn release(&mut self, stage: &Stage) {
        let taps = self.program.graph.taps_of(stage);
        for tap in taps {
            self.reads[tap.node] -= 1;
        }
        for node in taps.iter().map(|tap| tap.node).chain(stage.outputs.clone()) {
            if self.reads[node] == 0 {
                self.columns[node] = None;
            }
        }
    }
}

impl Device<'_> {
    /// The outputs of each job, as [`Program::run`] would give them. Stages with the same code share
    /// launches, within a job and among jobs.
    pub fn run(&mut self, jobs: Vec<Job<'_>>) -> Result<Vec<Vec<Column>>, Error> {
        let schedule = Schedule::new(jobs.iter().map(|job| job.program));
        let mut jobs: Vec<_> = jobs.into_iter().map(Running::new).collect();
        for launch in schedule.launches() {
            let nodes = || {
                launch.iter().flat_map(|placed| placed.stage.outputs.clone().map(|node| (placed.job, node)))
            };
            let columns =
                self.columns(&nodes().map(|(job, _)| jobs[job].segments.rows()).collect::<Vec<_>>())?;
            for ((job, node), column) in nodes().zip(columns) {
                jobs[job].columns[node] = Some(column);
            }
            // A stage that starts after the longest series has ended has nothing to write.
            let due = launch.iter().filter(|placed| placed.stage.start < jobs[placed.job].segments.longest());
            let due: Vec<_> = due.copied().collect();
            if let Some(Placed { stage, .. }) = due.first() {
                let code = Code { id: stage.code, source: &|| stage.cuda_source() };
                match stage.kernel {
                    Kernel::Pure(..) => self.launch_bars(code, &due, &jobs)?,
                    Kernel::Step(kernel, _) => self.launch_lanes(code, kernel.state_len(), &due, &jobs)?,
                }
            }
            for placed in launch {
                jobs[placed.job].release(placed.stage);
            }
        }

        let warm_ups = jobs.iter().flat_map(|job| {
            job.program
                .outputs
                .iter()
                .map(move |output| (job.column(output.node), &job.segments, output.first))
        });
        self.blank(&warm_ups.collect::<Vec<_>>())?;
        let outputs = |job: &Running<'_>| {
            job.program.outputs.iter().map(|output| job.column(output.node).clone()).collect()
        };
        Ok(jobs.iter().map(outputs).collect())
    }

    /// A thread per bar. As on the CPU it runs across the borders between series, and what comes of that
    /// lies before some output's first bar.
    fn launch_bars<'a>(
        &mut self,
        code: Code<'_>,
        stages: &[Placed<'a>],
        jobs: &[Running<'a>],
    ) -> Result<(), Error> {
        let mut table = Table::default();
        let mut end_row = 0;
        for &Placed { job, stage, .. } in stages {
            let (job, Kernel::Pure(_, shape)) = (&jobs[job], stage.kernel) else {
                unreachable!("a launch has one code")
            };
            let [shape_0, shape_1] = match shape {
                Shape::Map => [0, 0],
                Shape::Window { bars, blocks } => [bars, blocks],
                Shape::Filter { spanning, span } => {
                    let lags = job.program.graph.taps_of(stage)[..spanning].iter().map(|tap| tap.lag);
                    [span, lags.max().unwrap_or(0)]
                }
                Shape::Rank { span } => [span, 0],
            };
            let rows = job.segments.extent();
            table.record([rows.start + stage.start, rows.end, shape_0, shape_1].map(|number| number as u64));
            table.extend(job.operands(stage));
            end_row = end_row.max(rows.end);
        }
        let table = table.upload(self.session)?;
        let grid = Grid { blocks: (end_row.div_ceil(BLOCK), stages.len()), threads: BLOCK };
        // SAFETY: each record has its stage's shape. No tap reaches back further than the stage's start,
        // but those of a filter, which the kernel holds to its column.
        unsafe { self.session.launch(code, "", grid, &[table.address()]) }
    }

    /// A thread per stage, series and stretch of time, with as many stretches as it takes to fill the card.
    fn launch_lanes<'a>(
        &mut self,
        code: Code<'_>,
        state_len: usize,
        stages: &[Placed<'a>],
        jobs: &[Running<'a>],
    ) -> Result<(), Error> {
        let series = stages.iter().map(|placed| jobs[placed.job].segments.count()).max().unwrap_or(0);
        let runs = stages.len() * series;
        let wanted = (self.session.card().multiprocessors * LANES_PER_MULTIPROCESSOR).div_ceil(runs);
        let mut table = Table::default();
        let mut stretches = 1;
        for &Placed { job, stage, .. } in stages {
            let (job, Kernel::Step(_, warmup)) = (&jobs[job], stage.kernel) else {
                unreachable!("a launch has one code")
            };
            let bars = job.segments.longest() - stage.start;
            let Split { lead, stretch } = Split::new(warmup, bars, wanted);
            stretches = stretches.max(bars.div_ceil(stretch));
            table.record([job.segments.address()]);
            let numbers = [job.segments.count(), stage.start, warmup.seeding.min(bars), lead, stretch];
            table.extend(numbers.map(|number| number as u64).into_iter().chain(job.operands(stage)));
        }
        let lanes = runs * stretches;
        if lanes > i32::MAX as usize {
            return Err(Error::OutOfMemory);
        }
        let table = table.upload(self.session)?;
        let borders = self.session.allocate(if stretches > 1 {
            2 * state_len * lanes * size_of::<f64>()
        } else {
            0
        })?;
        let arguments =
            [table.address(), stages.len() as u64, series as u64, stretches as u64, borders.address()];
        // SAFETY: a lane stays within its series, from where the taps have values, and has two borders.
        unsafe {
            self.session.launch(
                code,
                "",
                Grid { blocks: (lanes.div_ceil(WARP), 1), threads: WARP },
                &arguments,
            )?;
            if stretches > 1 {
                self.session.launch(code, "_mend", Grid { blocks: (runs, 1), threads: WARP }, &arguments)?;
            }
        }
        Ok(())
    }
}

/// How a series is cut. A lead is a whole number of tiles, no shorter than the seeding and no longer than
/// a stretch.
struct Split {
    lead: usize,
    stretch: usize,
}

impl Split {
    fn new(warmup: Warmup, bars: usize, wanted: usize) -> Self {
        match warmup.settles.map(|settles| settles.max(warmup.seeding).max(1)) {
            Some(lead) if wanted > 1 && lead < bars / 3 => {
                let lead = lead.next_multiple_of(TILE);
                Self {
                    lead,
                    stretch: bars.div_ceil(wanted).max(lead).max(SHORTEST_STRETCH).next_multiple_of(TILE),
                }
            }
            _ => Self { lead: 0, stretch: bars },
        }
    }
}
