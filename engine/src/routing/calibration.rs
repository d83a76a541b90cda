//! Measures this machine.

use std::collections::BTreeMap;
use std::hint::black_box;
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::probe::{Market, Probe, Size};
use super::table::{ColdCosts, CostTable, GpuCosts, Measurement};
use crate::{Backend, Error, Indicator, Options, catalogue, gpu};

/// From what fits the nearest cache to what fits none: the bars of one series, the series and bars of a
/// group, and the bars of a sweep.
const TIERS: [(usize, (usize, usize), usize); 4] = [
    (500, (16, 250), 500),
    (8_000, (250, 250), 8_000),
    (128_000, (128, 2_000), 32_000),
    (2_000_000, (500, 4_000), 256_000),
];
/// From this tier on, there is enough work to share among threads.
const SHARED_TIER: usize = 2;
const CPU_COMBINATIONS: usize = 32;
const GPU_COMBINATIONS: usize = 256;
/// Compiling every indicator's kernels would use up a brief calibration.
const BRIEF_GPU_INDICATORS: usize = 8;
/// For the costs that do not depend on the indicator.
const SAMPLES: usize = 15;
const IDLE: Duration = Duration::from_millis(1);
/// More than a core's own caches hold.
const EVICTING_BYTES: usize = 8 << 20;

/// A benchmark of each indicator on each backend, over sizes and shapes. Small sizes come first, so one
/// that runs out of time still gives a usable table.
#[derive(Clone, Copy, Debug)]
pub struct Calibration {
    threads: usize,
    limit: Duration,
    brief: bool,
}

/// A measurement under way.
struct Trial {
    backend: Backend,
    threads: usize,
    size: Size,
    times: BTreeMap<&'static str, Vec<Duration>>,
}

impl Calibration {
    /// For a pool of so many threads. The CPU gets about `limit` at most, and a GPU as much again.
    pub fn new(threads: usize, limit: Duration) -> Self {
        Self { threads: threads.max(1), limit, brief: false }
    }

    /// Leaves out the narrower instruction sets, the largest sizes on the CPU, and most indicators on a GPU.
    pub fn brief(self) -> Self {
        Self { brief: true, ..self }
    }

    /// Measures. A GPU that fails is left out of the table, and [`GpuStatus`](crate::GpuStatus) says why.
    pub fn run(self) -> Result<CostTable, Error> {
        let pool =
            ThreadPoolBuilder::new().num_threads(self.threads).thread_name(|n| format!("calibrate-{n}"));
        let pool =
            pool.build().map_err(|error| Error::parameter(format!("cannot start threads: {error}")))?;
        // In an order that makes any first few of them a fair sample, and one that can be swept.
        let mut indicators: Vec<_> = (0_u32..).zip(catalogue().iter().copied()).collect();
        indicators.sort_by_key(|(place, indicator)| (!has_number(indicator), place.reverse_bits()));
        let indicators: Vec<_> = indicators.into_iter().map(|(_, indicator)| indicator).collect();

        let mut measurements = self.measure(self.cpu_trials()?, &indicators, &pool)?;
        let count = if self.brief { BRIEF_GPU_INDICATORS } else { indicators.len() };
        let on_gpu = self.measure_gpu(&indicators[..count], &pool).map(|(costs, on_gpu)| {
            measurements.extend(on_gpu);
            costs
        });
        Ok(CostTable::of_this_machine(seconds(handoff(&pool)), cold(&indicators)?, on_gpu, measurements))
    }

    fn cpu_trials(self) -> Result<Vec<Vec<Trial>>, Error> {
        let (_, widest) = Backend::Cpu.resolve()?;
        let narrower = [Backend::Avx2, Backend::Scalar].into_iter();
        let narrower = narrower.filter(|&backend| !self.brief && backend != widest && backend.is_available());
        let last = TIERS.len() - 1;
        let tiers = (0..if self.brief { last } else { TIERS.len() }).map(|tier| {
            let mut all: Vec<_> = trials(tier, widest, 1).into();
            if self.threads > 1 && tier >= SHARED_TIER {
                // One series keeps to one thread.
                all.extend(trials(tier, widest, self.threads).into_iter().skip(1));
            }
            all.extend(narrower.clone().filter(|_| tier < last).flat_map(|backend| trials(tier, backend, 1)));
            all
        });
        Ok(tiers.collect())
    }

    fn measure_gpu(
        self,
        indicators: &[&'static Indicator],
        pool: &ThreadPool,
    ) -> Option<(GpuCosts, Vec<Measurement>)> {
        let card = gpu::card().ok()?;
        let probe = Probe::new(crate::indicator("mom").ok()?, 1)?;
        let size = Size { series: 1, bars: TIERS[SHARED_TIER].0, combinations: 1 };
        let workload = probe.workload(size)?;
        // One compilation loads the compiler, and the next shows what the others will take.
        let compile = || card.compiler.ptx("probe", &workload.flow.cuda_source(), 80);
        let compiling = compile().and_then(|_| timed(compile)).ok()?;

        // Next to nothing is computed, so the time that grows with the rows is that of the copies.
        let (market, options) =
            (Market::new(size.bars), Options { backend: Backend::Cuda, ..Options::default() });
        let best = |rows| (0..3).filter_map(|_| timed(|| probe.run(&market.bars(rows), &options)).ok()).min();
        let copying = best(size.bars)?.saturating_sub(best(TIERS[0].0)?).max(Duration::from_micros(1));
        let costs = GpuCosts {
            seconds_per_byte: rounded(copying.as_secs_f64() / workload.transferred_bytes),
            compile_seconds: seconds(compiling),
        };
        let tiers = (0..TIERS.len()).map(|tier| trials(tier, Backend::Cuda, 1).into()).collect();
        Some((costs, self.measure(tiers, indicators, pool).ok()?))
    }

    /// Goes round all the calls, so that none follows itself, and keeps the median time of each.
    fn measure(
        self,
        mut tiers: Vec<Vec<Trial>>,
        indicators: &[&'static Indicator],
        pool: &ThreadPool,
    ) -> Result<Vec<Measurement>, Error> {
        let rounds = if self.brief { 3 } else { 5 };
        let mut calls = usize::MAX;
        for _ in 0..rounds {
            // The first round finds out how many calls there is time for.
            let limit = if calls == usize::MAX { self.limit / rounds } else { Duration::MAX };
            calls = pool.install(|| round(&mut tiers, indicators, calls, limit))?;
        }
        let measured = tiers.into_iter().flatten().filter(|trial| !trial.times.is_empty());
        let measurements = measured.map(|Trial { backend, threads, size, times }| {
            let seconds =
                times.into_iter().map(|(name, times)| (name.to_owned(), seconds(median(times)))).collect();
            Measurement { backend, threads, size, seconds }
        });
        Ok(measurements.collect())
    }
}

fn has_number(indicator: &Indicator) -> bool {
    indicator.params.iter().any(|param| param.choices().is_empty())
}

/// One series, a group and a sweep.
fn trials(tier: usize, backend: Backend, threads: usize) -> [Trial; 3] {
    let (single, (series, grouped), swept) = TIERS[tier];
    let combinations = if backend == Backend::Cuda { GPU_COMBINATIONS } else { CPU_COMBINATIONS };
    [(1, single, 1), (series, grouped, 1), (1, swept, combinations)].map(|(series, bars, combinations)| {
        Trial { backend, threads, size: Size { series, bars, combinations }, times: BTreeMap::new() }
    })
}

/// Returns how many calls it got through. Each of the first tier's trials gets at least one.
fn round(
    tiers: &mut [Vec<Trial>],
    indicators: &[&'static Indicator],
    most_calls: usize,
    limit: Duration,
) -> Result<usize, Error> {
    let (started, mut calls) = (Instant::now(), 0);
    for tier in tiers {
        let market = Market::new(tier.iter().map(|trial| trial.size.rows()).max().unwrap_or(0));
        let numbers = |size: Size| (0..size.rows()).map(|row| (row / size.bars) as u32).collect::<Vec<_>>();
        let groups: Vec<_> =
            tier.iter().map(|trial| (trial.size.series > 1).then(|| numbers(trial.size))).collect();
        for turn in 0..indicators.len() {
            for (offset, (trial, group)) in tier.iter_mut().zip(&groups).enumerate() {
                trial.time(indicators[(turn + offset) % indicators.len()], &market, group.as_deref())?;
            }
            calls += tier.len();
            if calls >= most_calls || started.elapsed() > limit {
                return Ok(calls);
            }
        }
    }
    Ok(calls)
}

impl Trial {
    fn time(
        &mut self,
        indicator: &'static Indicator,
        market: &Market,
        group: Option<&[u32]>,
    ) -> Result<(), Error> {
        let Some(probe) = Probe::new(indicator, self.size.combinations) else { return Ok(()) };
        let bars = group.into_iter().fold(market.bars(self.size.rows()), crate::Bars::grouped_by);
        let options = Options { backend: self.backend, parallel: self.threads > 1, ..Options::default() };
        let time = timed(|| probe.run(&bars, &options))?;
        self.times.entry(indicator.name).or_default().push(time);
        Ok(())
    }
}

/// The usual time to wake one of the pool's threads and to be woken by it.
fn handoff(pool: &ThreadPool) -> Duration {
    let times = [(); SAMPLES].map(|()| {
        std::thread::sleep(IDLE);
        let started = Instant::now();
        pool.install(|| started).elapsed()
    });
    median(times.into())
}

/// How much longer a short call takes after a pause and other work than when it is repeated.
fn cold(indicators: &[&'static Indicator]) -> Result<ColdCosts, Error> {
    let (market, options) = (Market::new(TIERS[0].0), Options::default());
    let (bars, mut other_work) = (market.bars(TIERS[0].0), vec![0_u64; EVICTING_BYTES / 8]);
    let mut extra = |combinations| {
        let probes = indicators.iter().filter_map(|indicator| Probe::new(indicator, combinations));
        let extras = probes.take(SAMPLES).map(|probe| {
            std::thread::sleep(IDLE);
            black_box(&mut other_work).iter_mut().for_each(|word| *word += 1);
            let call = || timed(|| probe.run(&bars, &options));
            Ok(call()?.saturating_sub(call()?))
        });
        extras.collect::<Result<_, Error>>().map(|extras| seconds(median(extras)))
    };
    Ok(ColdCosts { compute: extra(1)?, sweep: extra(CPU_COMBINATIONS)? })
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort_unstable();
    times[times.len() / 2]
}

fn timed<T, E>(work: impl FnOnce() -> Result<T, E>) -> Result<Duration, E> {
    let started = Instant::now();
    work().map(|_| started.elapsed())
}

fn seconds(time: Duration) -> f64 {
    rounded(time.max(Duration::from_nanos(1)).as_secs_f64())
}

/// To three digits, which is more than a timing has.
fn rounded(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_round_times_every_indicator_in_every_shape_that_it_has() {
        let mut tiers = [trials(0, Backend::Cpu, 1).into()];
        round(&mut tiers, catalogue(), usize::MAX, Duration::MAX).unwrap();
        for indicator in catalogue() {
            let timed: Vec<_> =
                tiers[0].iter().map(|trial| trial.times.contains_key(indicator.name)).collect();
            assert_eq!(timed, [true, true, has_number(indicator)], "{}", indicator.name);
        }
    }
}
