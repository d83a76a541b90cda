//! The stored form of a live series.
//!
//! It holds what the definitions remember and nothing of how they are computed: the count of bars, the
//! recent inputs, and each recurrence's state and recent results. Maps, filters and the blocks of
//! windows are rebuilt from those, so they can be retuned freely.

use std::fmt::Write;

use super::Stepper;
use crate::graph::Kernel;
use crate::stage::Call;

/// No series has had more bars, and a double counts them exactly.
const OLDEST: u64 = 1 << 52;

impl Stepper {
    /// Names what [`Stepper::save`] writes. Saved series load wherever this is the same.
    pub fn describe_saved(&self, text: &mut String) {
        let graph = &self.program.graph;
        let _ = write!(text, "inputs{:?}", &self.records.depths[..graph.inputs]);
        for stage in &graph.stages {
            if let Kernel::Step(kernel, _) = stage.kernel {
                let depths = &self.records.depths[stage.outputs.clone()];
                let _ = write!(text, " {}/{}@{}{depths:?}", kernel.name(), kernel.state_len(), stage.start);
            }
        }
    }

    /// The nodes that are saved, with how many values each has at this age.
    fn saved_nodes(&self, age: usize) -> impl Iterator<Item = (usize, usize)> {
        let graph = &self.program.graph;
        let recurrences = graph.stages.iter().filter(|stage| matches!(stage.kernel, Kernel::Step(..)));
        let results = recurrences.flat_map(|stage| stage.outputs.clone().map(|node| (node, stage.first())));
        let sources = (0..graph.inputs).map(|node| (node, 0)).chain(results);
        sources.map(move |(node, first)| (node, self.records.depths[node].min(age.saturating_sub(first))))
    }

    /// Appends the count of bars, then the recent values and the states, all 8 bytes and little-endian.
    pub fn save(&self, series: usize, bytes: &mut Vec<u8>) {
        let record = self.records.of(series, &self.memory);
        let age = record.age();
        bytes.extend((age as u64).to_le_bytes());
        let recent =
            self.saved_nodes(age).flat_map(|(node, count)| record.newest(self.records.ring(node), count));
        let states =
            (0..self.program.graph.stages.len()).flat_map(|stage| record.state(self.records.state(stage)));
        for value in recent.chain(states) {
            // The sign and payload of a NaN differ between processors.
            bytes.extend(if value.is_nan() { f64::NAN } else { value }.to_le_bytes());
        }
    }

    /// Reads what [`Stepper::save`] wrote from the front of `bytes`. `None` if they do not hold it.
    pub fn load(&mut self, series: usize, bytes: &mut &[u8]) -> Option<()> {
        let mut word = || {
            let (word, rest) = bytes.split_first_chunk()?;
            *bytes = rest;
            Some(u64::from_le_bytes(*word))
        };
        let age = word().filter(|&age| age <= OLDEST)? as usize;
        let mut recent: Vec<Vec<f64>> = self.records.depths.iter().map(|&depth| vec![0.0; depth]).collect();
        for (node, count) in self.saved_nodes(age) {
            let skipped = recent[node].len() - count;
            for value in &mut recent[node][skipped..] {
                *value = f64::from_bits(word()?);
            }
        }
        self.rebuild(&mut recent, age);

        let mut record = self.records.of_mut(series, &mut self.memory);
        record.set_age(age);
        for (node, (values, kept)) in recent.iter().zip(self.records.kept()).enumerate() {
            record.write_ring(self.records.ring(node), &values[values.len() - kept..]);
        }
        for stage in 0..self.program.graph.stages.len() {
            for value in record.state_mut(self.records.state(stage)) {
                *value = f64::from_bits(word()?);
            }
        }
        Some(())
    }

    /// Computes the recent values of the pure stages from those of the inputs and recurrences.
    fn rebuild(&self, recent: &mut [Vec<f64>], age: usize) {
        let graph = &self.program.graph;
        for stage in &graph.stages {
            let Kernel::Pure(kernel, shape) = stage.kernel else { continue };
            let depth = self.records.depths[stage.outputs.clone()].iter().copied().max().unwrap_or(0);
            let len = depth.min(age.saturating_sub(stage.start));
            if len == 0 {
                continue;
            }
            let (earlier, own) = recent.split_at_mut(stage.outputs.start);
            let taps = graph.taps_of(stage).iter().map(|tap| {
                let values = &earlier[tap.node];
                values.as_ptr().wrapping_add(values.len() - len - tap.lag)
            });
            let outputs = own[..stage.outputs.len()].iter_mut().map(|values| {
                values.resize(depth, 0.0);
                values[depth - len..].as_mut_ptr()
            });
            let (taps, outputs): (Vec<_>, Vec<_>) = (taps.collect(), outputs.collect());
            let call = Call {
                taps: &taps,
                params: graph.params_of(stage),
                outputs: &outputs,
                len,
                shape,
                stride: 1,
            };
            // SAFETY: a node's depth is at least its readers' reach plus their own depth.
            unsafe { kernel.run(self.isa, &call) };
        }
    }
}
