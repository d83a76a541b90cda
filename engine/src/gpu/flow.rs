//! Runs flows on the device, where their results stay until they are cut down to what is wanted.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use barometer_kernels::Summary;
use barometer_kernels::cuda::{Column, Device, Job, Moves};

use super::Stop;
use super::gaps::{Layout, Runs, common};
use crate::arrangement::newest;
use crate::flow::{Flow, Group, Source};
use crate::{Error, Options};

/// The results of some flows over some whole series, on the device.
pub(crate) struct Tile {
    /// The outputs of one flow after the other.
    outputs: Vec<Column>,
    /// The rows of each series that the tail keeps, counted from the tile's first.
    kept: Vec<Range<usize>>,
    rows: usize,
}

/// At most how many columns a tile of this flow takes, its inputs and the copy for the host included.
pub(crate) fn columns_held(flow: &Flow) -> usize {
    flow.groups.iter().map(|group| group.inputs.len() + group.program.cuda_columns()).sum::<usize>()
        + flow.outputs.len()
}

/// A group of one of the flows, with its columns numbered among those of all.
struct Step<'a> {
    group: &'a Group,
    inputs: Vec<usize>,
    first_result: usize,
    /// It reads only what earlier waves have written.
    wave: usize,
}

struct Run<'a> {
    options: &'a Options,
    series: Vec<Range<usize>>,
    /// The inputs, then the results of each flow.
    columns: Vec<Option<Column>>,
    finite: HashMap<usize, Runs>,
    layouts: HashMap<Runs, Layout>,
}

impl Tile {
    /// `series` follow each other within `inputs`.
    pub fn compute(
        device: &mut Device<'_>,
        flows: &[Flow],
        inputs: &[&[f64]],
        series: &[Range<usize>],
        options: &Options,
    ) -> Result<Self, Stop> {
        let places = series[0].start..series[series.len() - 1].end;
        let series: Vec<_> =
            series.iter().map(|rows| rows.start - places.start..rows.end - places.start).collect();
        let kept = series.iter().map(|rows| newest(rows, options.tail)).collect();
        let uploads = inputs.iter().map(|input| device.upload(&input[places.clone()]).map(Some));
        let columns = uploads.collect::<Result<_, _>>()?;
        let mut run = Run { options, series, columns, finite: HashMap::new(), layouts: HashMap::new() };

        let (steps, outputs) = schedule(flows, inputs.len());
        run.columns.resize(inputs.len() + flows.iter().map(|flow| flow.results).sum::<usize>(), None);
        for wave in steps.chunk_by(|a, b| a.wave == b.wave) {
            if options.cancel.as_ref().is_some_and(|cancel| cancel.load(Relaxed)) {
                return Err(Error::cancelled().into());
            }
            run.wave(device, wave)?;
        }
        Ok(Self {
            outputs: outputs.into_iter().map(|output| run.column(output).clone()).collect(),
            kept,
            rows: places.len(),
        })
    }

    /// For each output, the kept rows of one series after the other.
    pub fn lists(&self, device: &mut Device<'_>, single_precision: bool) -> Result<Vec<Vec<f64>>, Stop> {
        let kept = device.packing(&self.kept)?;
        Ok(device.read(&self.outputs, &kept, single_precision)?)
    }

    /// For each output, a summary of each series' kept rows.
    pub fn summaries(&self, device: &mut Device<'_>, with_std: bool) -> Result<Vec<Summary>, Stop> {
        let kept = device.segments(&self.kept, self.rows)?;
        Ok(device.summarize(&self.outputs, &kept, with_std)?)
    }
}

/// The groups of all the flows by wave, and the columns of their outputs.
fn schedule(flows: &[Flow], inputs: usize) -> (Vec<Step<'_>>, Vec<usize>) {
    let (mut steps, mut outputs, mut ready) = (Vec::new(), Vec::new(), vec![0; inputs]);
    for flow in flows {
        let base = ready.len();
        let column = |source: &Source| match *source {
            Source::Input(input) => input,
            Source::Result(result) => base + result,
        };
        for group in &flow.groups {
            let inputs: Vec<_> = group.inputs.iter().map(column).collect();
            let wave = inputs.iter().map(|&input| ready[input]).max().unwrap_or(0);
            let first_result = base + group.first_result;
            ready.resize(first_result + group.program.output_count(), wave + 1);
            steps.push(Step { group, inputs, first_result, wave });
        }
        outputs.extend(flow.outputs.iter().map(|output| base + output.result));
    }
    steps.sort_by_key(|step| step.wave);
    (steps, outputs)
}

impl Run<'_> {
    fn column(&self, index: usize) -> &Column {
        self.columns[index].as_ref().expect("a column is read only after its wave")
    }

    fn wave(&mut self, device: &mut Device<'_>, steps: &[Step<'_>]) -> Result<(), Stop> {
        self.find_gaps(device, steps)?;
        let layouts = steps.iter().map(|step| self.layout(device, step)).collect::<Result<Vec<_>, _>>()?;
        let moves = |direction: usize| {
            layouts.iter().map(move |layout| layout.moves.as_ref().map(|moves| &moves[direction]))
        };

        let mut inputs: Vec<Vec<_>> = steps
            .iter()
            .map(|step| step.inputs.iter().map(|&input| self.column(input).clone()).collect())
            .collect();
        rearrange(device, &mut inputs, moves(0))?;
        let jobs = steps.iter().zip(inputs).zip(&layouts).map(|((step, inputs), layout)| Job {
            program: &step.group.program,
            inputs,
            segments: layout.segments.clone(),
        });
        let mut results = device.run(jobs.collect())?;
        rearrange(device, &mut results, moves(1))?;

        for (step, results) in steps.iter().zip(results) {
            for (slot, result) in self.columns[step.first_result..].iter_mut().zip(results) {
                *slot = Some(result);
            }
        }
        Ok(())
    }

    fn find_gaps(&mut self, device: &mut Device<'_>, steps: &[Step<'_>]) -> Result<(), Stop> {
        let read = steps.iter().filter(|step| step.group.remembers).flat_map(|step| &step.inputs);
        let mut unknown: Vec<_> = read.copied().filter(|input| !self.finite.contains_key(input)).collect();
        unknown.sort_unstable();
        unknown.dedup();
        let runs =
            device.finite_runs(&unknown.iter().map(|&input| self.column(input)).collect::<Vec<_>>())?;
        self.finite.extend(unknown.into_iter().zip(runs));
        Ok(())
    }

    fn layout(&mut self, device: &mut Device<'_>, step: &Step<'_>) -> Result<Layout, Stop> {
        let all = [Range { start: 0, end: self.series[self.series.len() - 1].end }];
        let (valid, series) = if step.group.remembers {
            let valid = step
                .inputs
                .iter()
                .fold(self.series.clone(), |valid, input| common(&valid, &self.finite[input]));
            (valid, &self.series[..])
        } else {
            (all.to_vec(), &all[..])
        };
        if let Some(layout) = self.layouts.get(&valid) {
            return Ok(layout.clone());
        }
        let layout = Layout::new(device, &valid, series, self.options.missing)?;
        self.layouts.insert(valid, layout.clone());
        Ok(layout)
    }
}

/// Replaces the columns of each step that has moves, all in one launch.
fn rearrange<'a>(
    device: &mut Device<'_>,
    columns: &mut [Vec<Column>],
    moves: impl Iterator<Item = Option<&'a Moves>>,
) -> Result<(), Stop> {
    let moving = columns.iter_mut().zip(moves).filter_map(|(columns, moves)| Some((columns, moves?)));
    let moving: Vec<_> =
        moving.flat_map(|(columns, moves)| columns.iter_mut().map(move |column| (column, moves))).collect();
    let moved =
        device.rearrange(&moving.iter().map(|(column, moves)| (&**column, *moves)).collect::<Vec<_>>())?;
    for ((column, _), moved) in moving.into_iter().zip(moved) {
        *column = moved;
    }
    Ok(())
}
