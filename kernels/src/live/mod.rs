//! Runs a program on live series, as their bars arrive.

mod record;
mod saved;
mod wave;

pub(crate) use record::{Record, Records};
use wave::Wiring;

use crate::run::Resumed;
use crate::{Batch, Isa, Program};

/// A program with the memory of many series. It gives the bits that [`Program::run`] gives.
pub struct Stepper {
    program: Program,
    isa: Isa,
    records: Records,
    wiring: Wiring,
    /// The records, end to end.
    memory: Vec<f64>,
    /// The columns of the wave in hand.
    columns: Vec<f64>,
}

impl Stepper {
    pub fn new(program: Program, isa: Isa) -> Self {
        let records = Records::new(&program);
        let wiring = Wiring::new(&program, &records);
        Self { program, isa, records, wiring, memory: Vec::new(), columns: Vec::new() }
    }

    pub fn bytes_per_series(&self) -> usize {
        self.records.len * size_of::<f64>()
    }

    /// Keeps the first `count` series, adding new ones as needed.
    pub fn set_series_count(&mut self, count: usize) {
        self.memory.resize(count * self.records.len, 0.0);
    }

    /// Makes a series forget all its bars.
    pub fn restart(&mut self, series: usize) {
        let record = &mut self.memory[self.records.len * series..][..self.records.len];
        record[0] = 0.0;
        for stage in 0..self.program.graph.stages.len() {
            record[self.records.state(stage)].fill(0.0);
        }
    }

    /// Takes one series over many closed bars, at the speed of a batch.
    pub fn extend(&mut self, series: usize, inputs: &[&[f64]], rows: usize) -> Vec<Vec<f64>> {
        let record = Record(&mut self.memory[self.records.len * series..][..self.records.len]);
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
