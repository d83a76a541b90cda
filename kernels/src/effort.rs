//! How much work a program is, read off its stages.
//!
//! The unit is roughly a nanosecond on a recent processor or card. Only the proportions matter: a cost
//! table measures what a unit takes, for each indicator and backend.

use std::iter::Sum;

use crate::Program;
use crate::graph::{Kernel, Stage};
use crate::stage::Shape;

/// Vector lanes that a recurrence can fill on the CPU.
const LANES: f64 = 8.0;
/// Stages this far apart are not looked at for sharing lanes and launches, which keeps the count linear.
const NEIGHBOURS: usize = 64;

const STAGE_SETUP: f64 = 100.0;
const SERIES_SETUP: f64 = 100.0;
const CPU_ACCESS: f64 = 0.04;
/// A filter's taps are neighbours in the nearest cache, and four vectors share each weight.
const CPU_FILTER_TAP: f64 = 0.05;
const DEVICE_ACCESS: f64 = 0.01;
const DEVICE_LAUNCH: f64 = 8e3;
const DEVICE_STEP: f64 = 50.0;

/// What a program's run takes on one CPU thread, and on a GPU.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    pub stages: usize,
    pub cpu: f64,
    /// The part that grows with the number of programs that share the launches.
    pub device_throughput: f64,
    /// The part that they all wait for together: launches, and the steps of one lane.
    pub device_latency: f64,
}

impl Sum for Effort {
    fn sum<I: Iterator<Item = Self>>(efforts: I) -> Self {
        efforts.fold(Self::default(), |a, b| Self {
            stages: a.stages + b.stages,
            cpu: a.cpu + b.cpu,
            device_throughput: a.device_throughput + b.device_throughput,
            device_latency: a.device_latency + b.device_latency,
        })
    }
}

impl Program {
    /// For `series` series of `bars` bars each.
    pub fn effort(&self, series: usize, bars: usize) -> Effort {
        let stages = &self.graph.stages;
        let efforts = stages.iter().enumerate().map(|(index, stage)| {
            let alike = |others: &[Stage]| others.iter().filter(|other| other.code == stage.code).count();
            let before = alike(&stages[index.saturating_sub(NEIGHBOURS)..index]);
            let peers = before + alike(&stages[index..stages.len().min(index + NEIGHBOURS)]);
            let mut effort =
                stage.effort(series as f64, bars.saturating_sub(stage.start) as f64, peers as f64);
            if before > 0 {
                effort.device_latency = 0.0;
            }
            effort
        });
        efforts.sum()
    }
}

impl Stage {
    /// `peers` stages, this among them, have its code.
    fn effort(&self, series: f64, bars: f64, peers: f64) -> Effort {
        // A write counts double.
        let accesses = (self.taps.len() + 2 * self.outputs.len()) as f64;
        let (mut setup, mut steps) = (STAGE_SETUP, 0.0);
        let (cpu, further_accesses) = match self.kernel {
            Kernel::Pure(_, Shape::Rank { span }) => {
                let span = span as f64;
                (5.0 + 0.1 * span.min(256.0) + 0.01 * span, span * span.log2())
            }
            Kernel::Pure(_, Shape::Filter { spanning, span }) => {
                let taps = (spanning * span) as f64;
                (CPU_ACCESS * accesses + CPU_FILTER_TAP * taps, taps)
            }
            Kernel::Pure(..) => (CPU_ACCESS * accesses, 0.0),
            Kernel::Step(kernel, warmup) => {
                let state = kernel.state_len() as f64;
                let (vector_step, scalar_step) = (1.5 + 0.4 * (state + accesses), 1.5 + 0.4 * state);
                let lead = warmup.settles.map_or(bars, |settles| bars.min(settles as f64));
                let side_by_side = vector_step / (series * peers).min(LANES);
                let in_stretches = vector_step * (1.0 / LANES + lead / bars.max(1.0));
                setup += SERIES_SETUP * series;
                steps = bars.min(2.0 * lead);
                (scalar_step.min(side_by_side).min(in_stretches), 0.0)
            }
        };
        Effort {
            stages: 1,
            cpu: setup + cpu * series * bars,
            device_throughput: DEVICE_ACCESS * (accesses + further_accesses) * series * bars,
            device_latency: DEVICE_LAUNCH + DEVICE_STEP * steps,
        }
    }
}
