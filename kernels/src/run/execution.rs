use std::mem::MaybeUninit;
use std::ops::Range;
use std::slice;
use std::sync::atomic::Ordering::Relaxed;

use super::lanes::{self, Job};
use super::layout::{Home, LONG_TILE, Layout, Slot, Step, TILE};
use super::matrix::RowStates;
use super::yielding;
use crate::graph::Kernel;
use crate::live::{Record, Records};
use crate::stage::{Call, MAX_VALUES, Shape};
use crate::{Batch, Program, Stop, all_finite};

/// A series that has had bars before the batch, whose one segment is then all its rows.
pub(crate) struct Resumed<'a> {
    pub records: &'a Records,
    pub record: Record<&'a mut [f64]>,
}

pub(crate) struct Execution<'a> {
    program: &'a Program,
    batch: Batch<'a>,
    slots: &'a mut [Slot],
    /// Bars that the first series had before the batch.
    age: usize,
    /// By stage, the state of the series that goes on in the next block.
    carried: Vec<[f64; MAX_VALUES]>,
    taps: Vec<*const f64>,
    outputs: Vec<*mut f64>,
    jobs: Vec<Job<'a>>,
    /// By stage, if the batch is a matrix.
    row_states: Vec<RowStates>,
}

impl Execution<'_> {
    /// # Safety
    /// `outputs` must give a pointer per output, each writable for `batch.rows` values and apart from the
    /// others and from the inputs.
    pub unsafe fn run(
        program: &Program,
        batch: Batch<'_>,
        outputs: impl Iterator<Item = *mut f64>,
        mut resumed: Option<Resumed<'_>>,
    ) -> Result<(), Stop> {
        let Batch { inputs, segments, .. } = batch;
        assert!(inputs.len() == program.graph.inputs && inputs.iter().all(|input| input.len() == batch.rows));
        let in_order = |end, segment: &Range<usize>| {
            (end <= segment.start && segment.start <= segment.end).then_some(segment.end)
        };
        let end = segments.iter().try_fold(0, in_order).filter(|&end| end <= batch.rows);
        let rows = segments.first().map_or(0, |first| first.start)
            ..end.expect("segments are in order, within the rows");

        let kept = resumed.as_ref().map(|resumed| resumed.records.kept());
        let padded = rows.start..rows.end.max(rows.start + 1);
        let mut layout = Layout::new(program, &batch, &padded, outputs, kept);
        let age = resumed.as_ref().map_or(0, |resumed| resumed.record.age());
        let carries = resumed.is_some() || layout.block < rows.len();
        let carried = vec![[0.0; MAX_VALUES]; if carries { program.graph.stages.len() } else { 0 }];
        let is_matrix = program.graph.stride > 1;
        assert!(!is_matrix || (segments.len() == 1 && resumed.is_none()));
        let row_states = vec![RowStates::default(); if is_matrix { program.graph.stages.len() } else { 0 }];
        let (taps, outputs, jobs) = (Vec::new(), Vec::new(), Vec::new());
        let mut run = Execution {
            program,
            batch,
            slots: &mut layout.slots,
            age,
            carried,
            taps,
            outputs,
            jobs,
            row_states,
        };

        if let Some(resumed) = &resumed {
            run.restore(resumed);
        }
        let mut start = rows.start;
        while start < rows.end {
            let block = start..run.block_end(start, layout.block).min(rows.end);
            // SAFETY: the block is no longer than the layout allows, and follows the last.
            unsafe { run.block(&layout.steps, &block)? };
            start = block.end;
        }
        if let Some(resumed) = &mut resumed {
            run.suspend(resumed);
        }
        run.blank_warm_ups();
        Ok(())
    }

    /// Ends a block between series where it can, after a whole number of rounds of the lanes.
    fn block_end(&self, start: usize, longest: usize) -> usize {
        let whole = self.segments_in(&(start..start + longest));
        let fitting = whole.iter().take_while(|segment| segment.end <= start + longest).count();
        match fitting / 8 * 8 {
            0 => start + longest,
            _ if whole[fitting - 1].end == self.batch.segments[self.batch.segments.len() - 1].end => {
                start + longest
            }
            count => whole[count - 1].end,
        }
    }

    fn segments_in(&self, rows: &Range<usize>) -> &[Range<usize>] {
        let segments = self.batch.segments;
        let from = segments.partition_point(|segment| segment.end <= rows.start);
        let count = segments[from..].partition_point(|segment| segment.start < rows.end);
        &segments[from..from + count]
    }

    unsafe fn block(&mut self, steps: &[Step<'_>], block: &Range<usize>) -> Result<(), Stop> {
        for slot in self.slots.iter_mut().filter(|slot| slot.home == Home::Block) {
            // SAFETY: the caller's.
            unsafe { slot.slide_to(block) };
        }
        for (slot, input) in
            self.slots.iter().zip(self.batch.inputs).filter(|(slot, _)| slot.home == Home::Block)
        {
            // SAFETY: the slot has just made room for the block.
            unsafe { slot.at(block.start).copy_from(input[block.clone()].as_ptr(), block.len()) };
        }
        // Inputs are checked next to their first use, so that they are brought into cache once.
        let mut checked = !self.batch.checked;
        for group in steps.chunk_by(|a, b| a.phase == b.phase && a.is_pure() == b.is_pure()) {
            if group[0].is_pure() {
                let len = self.tile_len(group);
                for start in block.clone().step_by(len) {
                    let tile = start..block.end.min(start + len);
                    // SAFETY: the tile lies within the block, and follows the last.
                    unsafe { self.tile(group, &tile) };
                    self.check(&tile, checked)?;
                    yielding::after(tile.len() * group.len());
                }
            } else {
                self.check(block, checked)?;
                for alike in group.chunk_by(|a, b| a.stage.code == b.stage.code) {
                    // SAFETY: all that they read has been written for the block, in this phase or before.
                    unsafe { self.recurrences(alike, block) };
                }
            }
            checked = true;
        }
        self.check(block, checked)
    }

    fn tile_len(&self, group: &[Step<'_>]) -> usize {
        let [Step { stage, .. }] = group else { return TILE };
        let has_room = self.slots[stage.outputs.clone()].iter().all(|slot| slot.home != Home::Tile);
        if has_room && matches!(stage.kernel, Kernel::Pure(_, Shape::Map)) { LONG_TILE } else { TILE }
    }

    fn check(&self, rows: &Range<usize>, already: bool) -> Result<(), Stop> {
        if self.batch.cancel.is_some_and(|cancel| cancel.load(Relaxed)) {
            return Err(Stop::Cancelled);
        }
        if already {
            return Ok(());
        }
        let finite = |rows: Range<usize>| {
            self.batch.inputs.iter().zip(&*self.slots).all(|(input, slot)| {
                all_finite(self.batch.isa, &input[slot.checked.clamp(rows.start, rows.end)..rows.end])
            })
        };
        let within =
            |segment: &Range<usize>| finite(segment.start.max(rows.start)..segment.end.min(rows.end));
        if finite(rows.clone()) || self.segments_in(rows).iter().all(within) {
            Ok(())
        } else {
            Err(Stop::Gap)
        }
    }

    unsafe fn tile(&mut self, steps: &[Step<'_>], tile: &Range<usize>) {
        let graph = &self.program.graph;
        for &Step { stage, earliest, .. } in steps {
            let Kernel::Pure(kernel, shape) = stage.kernel else { unreachable!("a group is of one kind") };
            let start = tile.start.max(earliest);
            self.outputs.clear();
            for slot in &mut self.slots[stage.outputs.clone()] {
                if slot.home == Home::Tile {
                    // SAFETY: the caller's.
                    unsafe { slot.slide_to(tile) };
                }
                self.outputs.push(slot.at(start));
            }
            if start >= tile.end {
                continue;
            }
            self.taps.clear();
            let taps = graph.taps_of(stage).iter();
            self.taps
                .extend(taps.map(|tap| self.slots[tap.node].at(start).wrapping_sub(tap.lag).cast_const()));
            let (params, len) = (graph.params_of(stage), tile.end - start);
            let call =
                Call { taps: &self.taps, params, outputs: &self.outputs, len, shape, stride: graph.stride };
            // SAFETY: each slot holds the tile, with the history that its readers reach; a caller's column
            // has that from `earliest` on. No stage reads the nodes that it writes.
            if unsafe { kernel.run_and_vouch(self.batch.isa, &call) } {
                // All before the tile has been checked, so a tap that leaves out none of its start extends that.
                for tap in graph.taps_of(stage).iter().filter(|tap| start <= tile.start + tap.lag) {
                    let checked = &mut self.slots[tap.node].checked;
                    *checked = tile.end.saturating_sub(tap.lag).max(*checked);
                }
            }
        }
    }

    /// Runs stages of one recurrence over each series in the block.
    unsafe fn recurrences(&mut self, steps: &[Step<'_>], block: &Range<usize>) {
        let graph = &self.program.graph;
        if graph.stride > 1 {
            for &Step { stage, index, .. } in steps {
                let origin = self.batch.segments[0].start + stage.start;
                // SAFETY: the caller's; from its origin on, a stage's taps have values.
                unsafe {
                    self.row_states[index].step(
                        self.batch.isa,
                        graph,
                        stage,
                        self.slots,
                        origin,
                        block.clone(),
                    )
                };
            }
            return;
        }
        let mut jobs = std::mem::take(&mut self.jobs);
        let mut goes_on = Vec::new();
        let mut code = None;
        jobs.clear();
        for &Step { stage, index, .. } in steps {
            let Kernel::Step(kernel, warmup) = stage.kernel else { unreachable!("a group is of one kind") };
            code = Some(kernel);
            for segment in self.segments_in(block) {
                let start = block.start.max(segment.start + stage.start.saturating_sub(self.age));
                let end = block.end.min(segment.end);
                if start >= end {
                    continue;
                }
                let params = graph.params_of(&graph.stages[index]);
                let mut job =
                    Job::new(params, warmup, self.age + start - segment.start - stage.start, end - start);
                for (input, tap) in job.inputs.iter_mut().zip(graph.taps_of(stage)) {
                    *input = self.slots[tap.node].at(start).wrapping_sub(tap.lag);
                }
                for (output, slot) in job.outputs.iter_mut().zip(&self.slots[stage.outputs.clone()]) {
                    *output = slot.at(start);
                }
                if job.age > 0 {
                    job.state = self.carried[index];
                }
                if end == block.end && !self.carried.is_empty() {
                    goes_on.push((index, jobs.len()));
                }
                jobs.push(job);
            }
        }
        if let Some(kernel) = code {
            // SAFETY: each job's rows lie within the block, from where its taps have values, and no two
            // jobs write the same rows of a node.
            unsafe { lanes::run_all(kernel, self.batch.isa, &mut jobs) };
        }
        for (index, job) in goes_on {
            self.carried[index] = jobs[job].state;
        }
        self.jobs = jobs;
    }

    /// The history of a node, up to `row`.
    fn history(&mut self, node: usize, row: usize) -> &mut [f64] {
        let slot = &self.slots[node];
        if matches!(slot.home, Home::Unused | Home::Column) {
            return &mut [];
        }
        // SAFETY: a slot in scratch has its history before the first row and before the end of the last.
        unsafe { slice::from_raw_parts_mut(slot.at(row).sub(slot.history), slot.history) }
    }

    fn restore(&mut self, Resumed { records, record }: &Resumed<'_>) {
        for node in 0..self.slots.len() {
            record.read_ring(records.ring(node), self.history(node, 0));
        }
        for (stage, carried) in self.carried.iter_mut().enumerate() {
            let state = record.state(records.state(stage));
            carried.iter_mut().zip(state).for_each(|(carried, value)| *carried = value);
        }
    }

    fn suspend(&mut self, Resumed { records, record }: &mut Resumed<'_>) {
        record.set_age(self.age + self.batch.rows);
        for node in 0..self.slots.len() {
            record.write_ring(records.ring(node), self.history(node, self.batch.rows));
        }
        for (stage, carried) in self.carried.iter().enumerate() {
            let state = record.state_mut(records.state(stage));
            state.zip(carried).for_each(|(value, carried)| *value = *carried);
        }
    }

    /// Writes NaN to every row of an output that is outside the series or before its first value.
    fn blank_warm_ups(&mut self) {
        for output in &self.program.outputs {
            let start = self.slots[output.node].origin.cast::<MaybeUninit<f64>>();
            // SAFETY: an output is writable for all the rows.
            let column = unsafe { slice::from_raw_parts_mut(start, self.batch.rows) };
            let mut done = 0;
            for segment in self.batch.segments {
                let first = segment.end.min(segment.start + output.first.saturating_sub(self.age));
                column[done..first].fill(MaybeUninit::new(f64::NAN));
                done = segment.end;
            }
            column[done..].fill(MaybeUninit::new(f64::NAN));
        }
    }
}
