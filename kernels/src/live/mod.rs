//! Runs a program on live series, as their bars arrive.

mod record;
mod saved;
mod wave;

pub(crate) use record::{Record, Records};
use wave::{Wave, Wiring};

use crate::run::Resumed;
use crate::{Batch, Isa, Program};

/// A program with the memory of many series. It gives the bits that [`Program::run`] gives.
pub struct Stepper {
    program: Program,
    isa: Isa,
    records: Records,
    wiring: Wiring,
    /// The records, where `records` places them.
    memory: Vec<f64>,
    /// The wave in hand, and its columns.
    wave: Wave,
    columns: Vec<f64>,
}

impl Stepper {
    pub fn new(program: Program, isa: Isa) -> Self {
        let records = Records::new(&program);
        let wiring = Wiring::new(&program, &records);
        Self { program, isa, records, wiring, memory: Vec::new(), wave: Wave::default(), columns: Vec::new() }
    }

    pub fn bytes_per_series(&self) -> usize {
        self.records.len * size_of::<f64>()
    }

    /// Makes room for `count` series. New ones have had no bars.
    pub fn grow_to(&mut self, count: usize) {
        self.memory.resize(self.records.room(count).max(self.memory.len()), 0.0);
    }

    /// Whether a bar among many series costs about what it does in a batch. With a long filter or an
    /// order statistic it costs far more.
    pub fn steps_cheaply(&self) -> bool {
        !self.wiring.has_spans()
    }

    /// Makes a series forget all its bars.
    pub fn restart(&mut self, series: usize) {
        let mut record = self.records.of_mut(series, &mut self.memory);
        record.set_age(0);
        for stage in 0..self.program.graph.stages.len() {
            record.state_mut(self.records.state(stage)).for_each(|value| *value = 0.0);
        }
    }

    /// Takes one series over many closed bars, at the speed of a batch.
    pub fn extend(&mut self, series: usize, inputs: &[&[f64]], rows: usize) -> Vec<Vec<f64>> {
        let record = self.records.of_mut(series, &mut self.memory);
        let all = 0..rows;
        let batch = Batch {
            isa: self.isa,
            rows,
            inputs,
            segments: std::slice::from_ref(&all),
            checked: false,
            cancel: None,
        };
        let resumed = Resumed { records: &self.records, record };
        self.program.run_from(batch, Some(resumed)).expect("an unchecked batch finds no gap")
    }
}
