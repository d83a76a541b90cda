//! A plan's memory of many live series.

mod schedule;

use std::ops::Range;

use barometer_kernels::{Batch, Isa, Program, Stepper, all_finite, buffer};
use schedule::{Piece, Scheduler};

use crate::flow::{Flow, Source, valid_runs};
use crate::{Missing, Plan};

/// Below this many rows, stepping an operator's program is cheaper than laying out a run.
const FEW_ROWS: usize = 64;

pub(crate) struct Live {
    flow: Flow,
    /// One for each group of the flow.
    steppers: Vec<Stepper>,
    isa: Isa,
    missing: Missing,
    scheduler: Scheduler,
    meaning: String,
}

/// A message's rows, as one group sees them.
struct Rows<'a> {
    series: &'a [u32],
    closed: &'a [bool],
    columns: &'a [&'a [f64]],
    missing: Missing,
    all_valid: bool,
}

impl Live {
    pub fn new(plan: &Plan, isa: Isa, missing: Missing) -> Self {
        let steppers: Vec<_> =
            plan.flow.groups.iter().map(|group| Stepper::new(group.program.clone(), isa)).collect();
        let mut meaning = format!("{missing};");
        plan.terms.describe(&mut meaning);
        let scheduler = Scheduler::new(steppers.iter().all(Stepper::steps_cheaply));
        Self { flow: plan.flow.clone(), steppers, isa, missing, scheduler, meaning }
    }

    /// The steppers that have anything to remember.
    fn remembering(&self) -> impl Iterator<Item = &Stepper> {
        self.steppers
            .iter()
            .zip(&self.flow.groups)
            .filter(|(_, group)| group.remembers)
            .map(|(stepper, _)| stepper)
    }

    /// Makes room for `count` series.
    pub fn grow_to(&mut self, count: usize) {
        self.scheduler.grow_to(count);
        self.steppers.iter_mut().for_each(|stepper| stepper.grow_to(count));
    }

    pub fn bytes_per_series(&self) -> usize {
        self.steppers.iter().map(Stepper::bytes_per_series).sum::<usize>() + size_of::<u32>()
    }

    /// Takes each row, in order, as the next bar of its series. A row that is not closed leaves no trace.
    /// Returns a column for each output of the plan, and then its filter's, if it has one.
    pub fn advance(&mut self, series: &[u32], closed: &[bool], inputs: &[&[f64]]) -> Vec<Vec<f64>> {
        let pieces = self.scheduler.pieces(series, closed);
        let mut results: Vec<Vec<f64>> = Vec::with_capacity(self.flow.results);
        for (group, stepper) in self.flow.groups.iter().zip(&mut self.steppers) {
            let column = |source: &Source| match *source {
                Source::Input(input) => inputs[input],
                Source::Result(result) => results[result].as_slice(),
            };
            let columns: Vec<_> = group.inputs.iter().map(column).collect();
            let outputs = if !group.remembers && series.len() >= FEW_ROWS {
                run_whole(&group.program, self.isa, &columns, series.len())
            } else {
                let all_valid = !group.remembers || columns.iter().all(|column| all_finite(self.isa, column));
                let rows = Rows { series, closed, columns: &columns, missing: self.missing, all_valid };
                rows.feed(stepper, &pieces, group.program.output_count())
            };
            results.extend(outputs);
        }
        self.flow.take_outputs(results)
    }

    /// Names what [`Live::save`] holds. Saved series load wherever this is the same.
    pub fn layout(&self) -> Vec<u8> {
        let mut text = self.meaning.clone();
        for stepper in self.remembering() {
            text.push('|');
            stepper.describe_saved(&mut text);
        }
        text.into_bytes()
    }

    pub fn save(&self, series: u32, bytes: &mut Vec<u8>) {
        self.remembering().for_each(|stepper| stepper.save(series as usize, bytes));
    }

    /// Adds the series at the front of `bytes`.
    pub fn load(&mut self, series: usize, bytes: &mut &[u8]) -> Option<()> {
        self.grow_to(series + 1);
        let mut remembering =
            self.steppers.iter_mut().zip(&self.flow.groups).filter(|(_, group)| group.remembers);
        remembering.try_for_each(|(stepper, _)| stepper.load(series, bytes))
    }
}

fn run_whole(program: &Program, isa: Isa, inputs: &[&[f64]], rows: usize) -> Vec<Vec<f64>> {
    let all = 0..rows;
    let batch = Batch { isa, rows, inputs, segments: &[all], checked: false, cancel: None };
    program.run(batch).expect("an unchecked batch that cannot be cancelled runs to its end")
}

impl Rows<'_> {
    fn feed(&self, stepper: &mut Stepper, pieces: &[Piece], output_count: usize) -> Vec<Vec<f64>> {
        let count = self.series.len();
        if let ([Piece::Run(_)], true) = (pieces, self.all_valid) {
            return stepper.extend(self.series[0] as usize, self.columns, count);
        }
        let blank = |_| {
            let mut column = buffer::with_capacity(count);
            column.resize(count, f64::NAN);
            column
        };
        let mut outputs: Vec<_> = (0..output_count).map(blank).collect();
        for piece in pieces {
            match piece {
                Piece::Wave(rows) => self.wave(stepper, rows, &mut outputs),
                Piece::Run(rows) => self.run(stepper, rows.clone(), &mut outputs),
                Piece::Scattered(rows) => self.scattered(stepper, rows, &mut outputs),
            }
        }
        outputs
    }

    fn is_valid(&self, row: usize) -> bool {
        self.all_valid || self.columns.iter().all(|column| column[row].is_finite())
    }

    fn wave(&self, stepper: &mut Stepper, rows: &[usize], outputs: &mut [Vec<f64>]) {
        if self.all_valid {
            return stepper.step(rows, self.series, self.closed, self.columns, outputs);
        }
        let (valid, gaps): (Vec<_>, Vec<_>) = rows.iter().partition(|&&row| self.is_valid(row));
        stepper.step(&valid, self.series, self.closed, self.columns, outputs);
        for row in gaps.into_iter().filter(|&row| self.closed[row] && self.missing == Missing::Restart) {
            stepper.restart(self.series[row] as usize);
        }
    }

    fn run(&self, stepper: &mut Stepper, rows: Range<usize>, outputs: &mut [Vec<f64>]) {
        let mut valid = Vec::new();
        valid_runs(if self.all_valid { &[] } else { self.columns }, rows.clone(), &mut valid);
        if valid != [rows.clone()] {
            return self.scattered(stepper, &rows.collect::<Vec<_>>(), outputs);
        }
        let columns: Vec<_> = self.columns.iter().map(|column| &column[rows.clone()]).collect();
        let results = stepper.extend(self.series[rows.start] as usize, &columns, rows.len());
        for (output, result) in outputs.iter_mut().zip(results) {
            output[rows.clone()].copy_from_slice(&result);
        }
    }

    fn scattered(&self, stepper: &mut Stepper, rows: &[usize], outputs: &mut [Vec<f64>]) {
        let series = self.series[rows[0]] as usize;
        let restarts = |&row: &usize| self.missing == Missing::Restart && !self.is_valid(row);
        for (index, stretch) in rows.split(restarts).enumerate() {
            if index > 0 {
                stepper.restart(series);
            }
            let valid: Vec<_> = stretch.iter().copied().filter(|&row| self.is_valid(row)).collect();
            if valid.is_empty() {
                continue;
            }
            let packed: Vec<Vec<f64>> =
                self.columns.iter().map(|column| valid.iter().map(|&row| column[row]).collect()).collect();
            let packed: Vec<_> = packed.iter().map(Vec::as_slice).collect();
            for (output, result) in outputs.iter_mut().zip(stepper.extend(series, &packed, valid.len())) {
                valid.iter().zip(result).for_each(|(&row, value)| output[row] = value);
            }
        }
    }
}
