//! How much work a program is, read off its stages.
//!
//! The unit is roughly a nanosecond on a recent processor or card. Only the proportions matter: a cost
//! table measures what a unit takes, for each indicator and backend.

use crate::Program;
use crate::graph::{Kernel, Stage};
use crate::stage::Shape;

/// Vector lanes that a recurrence can fill on the CPU.
const LANES: f64 = 8.0;

/// What a program's run takes on one CPU thread, and on a GPU.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    pub cpu: f64,
    /// The part that grows with the number of programs that share the launches.
    pub device_throughput: f64,
    /// The part that they all wait for together: launches, and the steps of one lane.
    pub device_latency: f64,
}

impl Program {
    /// For `series` series of `bars` bars each.
    pub fn effort(&self, series: usize, bars: usize) -> Effort {
        let stages = &self.graph.stages;
        let (series, rows) = (series as f64, series as f64 * bars as f64);
        let mut effort = Effort::default();
        for (index, stage) in stages.iter().enumerate().filter(|(_, stage)| stage.start < bars) {
            // Alike stages share vector lanes and launches. Looking at the neighbours keeps this linear.
            let near = |from: usize, to: usize| {
                stages[from..to].iter().filter(|other| other.code == stage.code).count()
            };
            let (from, to) = (index.saturating_sub(64), stages.len().min(index + 64));
            let accesses = accesses(stage);
            effort.device_throughput += 0.01 * accesses * rows;
            let mut latency = 8e3;
            effort.cpu += 60.0
                + match stage.kernel {
                    Kernel::Pure(_, Shape::Rank { span }) => (10.0 + 0.1 * span as f64) * rows,
                    Kernel::Pure(..) => 0.04 * accesses * rows,
                    Kernel::Step(kernel, warmup) => {
                        let weight = kernel.state_len() as f64;
                        let (vector_step, scalar_step) =
                            (2.0 + 0.4 * (weight + accesses), 2.5 + 0.4 * weight);
                        let lead = warmup.settles.unwrap_or(usize::MAX).min(bars) as f64;
                        let side_by_side = vector_step / (series * near(from, to) as f64).min(LANES);
                        let in_stretches = vector_step * (1.0 / LANES + lead / bars as f64);
                        latency += 50.0 * (2.0 * lead).min(bars as f64);
                        100.0 * series + scalar_step.min(side_by_side).min(in_stretches) * rows
                    }
                };
            if near(from, index) == 0 {
                effort.device_latency += latency;
            }
        }
        effort
    }
}

/// Reads and writes of memory for each bar, a write counting double.
fn accesses(stage: &Stage) -> f64 {
    let past = match stage.kernel {
        Kernel::Pure(_, Shape::Filter { spanning, span }) => (spanning * span) as f64,
        Kernel::Pure(_, Shape::Rank { span }) => span as f64 * (span as f64).log2(),
        _ => 0.0,
    };
    past + (stage.taps.len() + 2 * stage.outputs.len()) as f64
}
