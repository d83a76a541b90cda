use std::collections::HashMap;

use super::estimate::Estimate;
use super::probe::Probe;
use super::rates::{Rates, Sample};
use super::table::{ColdCosts, CostTable, GpuCosts, Measurement};
use super::workload::{Extent, Shape, Workload};
use crate::{Backend, Bars, Options, Plan, Sweep, catalogue, gpu};

/// Until it is measured, an effort is a nanosecond of the widest instruction set.
const NANOSECOND: f64 = 1e-9;
const SCALAR_SLOWDOWN: f64 = 4.0;
const SHARING_SLOWDOWN: f64 = 1.25;
const HANDOFF_SECONDS: f64 = 30e-6;
/// Only to give `backend=cuda` a place in the queue. An unmeasured GPU is never chosen.
const UNMEASURED_GPU: GpuCosts = GpuCosts { seconds_per_byte: 0.2e-9, compile_seconds: 0.1 };

/// A backend, and whether several threads share the work.
type Target = (Backend, bool);

/// Predicts the cost of calls from a [`CostTable`].
#[derive(Debug)]
pub struct Router {
    threads: usize,
    handoff_seconds: f64,
    cold: ColdCosts,
    gpu: Option<GpuCosts>,
    rates: HashMap<(Target, Shape), Rates>,
}

impl Router {
    /// For a pool of so many threads, with rough guesses for the CPU. It never chooses a GPU.
    pub fn uncalibrated(threads: usize) -> Self {
        Self {
            threads: threads.max(1),
            handoff_seconds: HANDOFF_SECONDS,
            cold: ColdCosts::default(),
            gpu: None,
            rates: HashMap::new(),
        }
    }

    /// For a pool of so many threads, which need not be as many as were measured.
    pub fn new(table: &CostTable, threads: usize) -> Self {
        let CostTable(table) = table;
        let mut samples: HashMap<_, Vec<_>> = HashMap::new();
        for measurement in &table.measurements {
            if let Some((shape, size, own)) = samples_of(measurement, table.gpu) {
                let shared = measurement.threads > 1 && measurement.backend != Backend::Cuda;
                samples.entry(((measurement.backend, shared), shape)).or_default().push((size, own));
            }
        }
        let rates = samples.into_iter().map(|(key, sizes)| (key, Rates::new(sizes))).collect();
        Self {
            handoff_seconds: table.handoff_seconds,
            cold: table.cold_seconds,
            gpu: table.gpu,
            rates,
            ..Self::uncalibrated(threads)
        }
    }

    /// The cost of [`Plan::compute`] on each route that the options allow.
    pub fn estimate_plan(&self, plan: &Plan, bars: &Bars<'_>, options: &Options) -> Estimate {
        let extent = Extent::of(bars);
        let mut workload = Workload::of_plan(plan, extent, options);
        let is_matrix = |inputs: Vec<&[f64]>| plan.matrix_series(bars, inputs[0].len()).is_some();
        if extent.scattered && bars.select(plan.inputs()).is_ok_and(is_matrix) {
            workload.leave_in_place();
        }
        self.estimate(&workload, options.backend)
    }

    /// The cost of a whole [`Sweep::run`] on each route that the options allow.
    pub fn estimate_sweep(&self, sweep: &Sweep, bars: &Bars<'_>, options: &Options) -> Estimate {
        let workload = Workload::of_sweep(sweep, Extent::of(bars), options);
        workload.map_or_else(Estimate::default, |workload| self.estimate(&workload, options.backend))
    }

    fn estimate(&self, workload: &Workload<'_>, wanted: Backend) -> Estimate {
        let widest = || Backend::Cpu.resolve();
        let on_cpu = if wanted == Backend::Cuda { widest() } else { wanted.resolve() };
        let backend = on_cpu.map_or(Backend::Scalar, |(_, backend)| backend);
        let guess = NANOSECOND * if backend == Backend::Scalar { SCALAR_SLOWDOWN } else { 1.0 };
        let rate = self.rate((backend, false), workload).unwrap_or(guess);
        let cold = if workload.shape == Shape::Sweep { self.cold.sweep } else { self.cold.compute };
        let host = cold + NANOSECOND * workload.arranging_for_cpu;
        let threads = workload.usable_threads(self.threads);
        let shared = (threads > 1).then(|| {
            let rate = self.rate((backend, true), workload).unwrap_or(SHARING_SLOWDOWN * rate);
            (threads, host + rate * workload.cpu_on(threads))
        });
        let mut estimate = Estimate {
            handoff: self.handoff_seconds,
            one_thread: host + rate * workload.cpu,
            shared,
            gpu: None,
            needs_gpu: wanted == Backend::Cuda,
        };
        match wanted {
            Backend::Cuda => {
                let rate = self.rate((Backend::Cuda, false), workload).unwrap_or(NANOSECOND);
                let costs = self.gpu.unwrap_or(UNMEASURED_GPU);
                let compiling = gpu::ready_card().map_or(0, |card| workload.flow.uncompiled(card));
                estimate.gpu =
                    Some(gpu_seconds(workload, rate, costs) + compiling as f64 * costs.compile_seconds);
            }
            Backend::Auto => estimate.gpu = self.offer_gpu(workload, estimate.best_on_cpu()),
            _ => {}
        }
        estimate
    }

    fn offer_gpu(&self, workload: &Workload<'_>, on_cpu: f64) -> Option<f64> {
        let costs = self.gpu?;
        let card = gpu::ready_card().filter(|card| workload.device_bytes < card.memory as f64 / 2.0)?;
        let running = gpu_seconds(workload, self.rate((Backend::Cuda, false), workload)?, costs);
        let with_compiling = running + workload.flow.uncompiled(card) as f64 * costs.compile_seconds;
        // Or else a request that is smaller than its compilation would never get to the GPU.
        if running < on_cpu && on_cpu < with_compiling {
            workload.flow.compile_in_background(card);
        }
        Some(with_compiling)
    }

    fn rate(&self, target: Target, workload: &Workload<'_>) -> Option<f64> {
        let rates = self.rates.get(&(target, workload.shape));
        let rates = rates.or_else(|| self.rates.get(&(target, Shape::Single)))?;
        Some(rates.at(workload.size, workload.indicators()))
    }
}

fn gpu_seconds(workload: &Workload<'_>, rate: f64, costs: GpuCosts) -> f64 {
    NANOSECOND * workload.arranging_for_gpu
        + rate * workload.device
        + costs.seconds_per_byte * workload.transferred_bytes
}

/// Sets each time beside the effort of its probe. Indicators that this version lacks are passed over.
fn samples_of(measurement: &Measurement, gpu: Option<GpuCosts>) -> Option<(Shape, f64, Vec<Sample>)> {
    let mut place = None;
    let samples = measurement.seconds.iter().filter_map(|(name, &seconds)| {
        let indicator = catalogue::find(name)?;
        let probe = Probe::new(indicator, measurement.size.combinations)?;
        let workload = probe.workload(measurement.size)?;
        place = Some((workload.shape, workload.size));
        let (effort, seconds) = match gpu.filter(|_| measurement.backend == Backend::Cuda) {
            // The copies are predicted apart, and noise may put them above the whole.
            Some(gpu) => {
                let computing = seconds - gpu.seconds_per_byte * workload.transferred_bytes;
                (workload.device, computing.max(seconds / 10.0))
            }
            None => (workload.cpu_on(measurement.threads), seconds),
        };
        Some(Sample { indicator: indicator.name, effort, seconds })
    });
    let samples = samples.collect();
    place.map(|(shape, size)| (shape, size, samples))
}
