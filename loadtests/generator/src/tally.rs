//! What became of the calls.

use std::time::{Duration, Instant};

use serde::Serialize;

use crate::work::Failure;

const KEPT_ERRORS: usize = 5;

#[derive(Clone, Copy, Default, Serialize)]
pub struct Counts {
    pub good: u64,
    pub overloaded: u64,
    pub wrong: u64,
    pub failed: u64,
    /// Due while `--max-in-flight` calls were waiting.
    pub unsent: u64,
}

#[derive(Serialize)]
pub struct Percentiles {
    pub p50: f32,
    pub p90: f32,
    pub p99: f32,
    pub p999: f32,
    pub max: f32,
}

impl Percentiles {
    /// By nearest rank, so each is a time that was measured.
    fn of(values: &mut [f32]) -> Option<Self> {
        values.sort_unstable_by(f32::total_cmp);
        let max = *values.last()?;
        let at = |thousandths: usize| values[(values.len() * thousandths).div_ceil(1000) - 1];
        Some(Self { p50: at(500), p90: at(900), p99: at(990), p999: at(999), max })
    }
}

#[derive(Serialize)]
pub struct Report {
    pub seconds: f64,
    pub calls: Counts,
    /// Good answers that came within `seconds`, per second. Those still queued at the end do not count.
    pub throughput: f64,
    /// Of the good answers, from when each call was due.
    pub latency_ms: Option<Percentiles>,
    /// How late the generator started its calls. It is a part of the latency.
    pub lag_ms: Option<Percentiles>,
    /// The calls that ended in each second.
    pub timeline: Vec<Counts>,
    /// The first few distinct ones.
    pub errors: Vec<String>,
}

impl Report {
    pub fn is_clean(&self) -> bool {
        self.calls.good > 0 && self.calls.wrong + self.calls.failed == 0
    }
}

pub struct Tally {
    began: Instant,
    calls: Counts,
    timeline: Vec<Counts>,
    latencies: Vec<f32>,
    lags: Vec<f32>,
    /// When each good answer came, in milliseconds of the run.
    arrivals: Vec<f32>,
    errors: Vec<String>,
}

fn milliseconds(time: Duration) -> f32 {
    time.as_secs_f32() * 1e3
}

impl Tally {
    pub fn new(began: Instant) -> Self {
        let (timeline, latencies, lags, arrivals, errors) = Default::default();
        Self { began, calls: Counts::default(), timeline, latencies, lags, arrivals, errors }
    }

    pub fn record(&mut self, due: Instant, started: Instant, outcome: Result<Instant, Failure>) {
        self.lags.push(milliseconds(started - due));
        match outcome {
            Ok(answered) => {
                self.latencies.push(milliseconds(answered - due));
                self.arrivals.push(milliseconds(answered - self.began));
                self.count(answered, |counts| &mut counts.good);
            }
            Err(Failure::Overloaded) => self.count(Instant::now(), |counts| &mut counts.overloaded),
            Err(Failure::Wrong(error)) => self.count_error(error, |counts| &mut counts.wrong),
            Err(Failure::Failed(error)) => self.count_error(error, |counts| &mut counts.failed),
        }
    }

    pub fn unsent(&mut self, due: Instant) {
        self.count(due, |counts| &mut counts.unsent);
    }

    fn count_error(&mut self, error: String, kind: fn(&mut Counts) -> &mut u64) {
        self.count(Instant::now(), kind);
        if self.errors.len() < KEPT_ERRORS && !self.errors.contains(&error) {
            self.errors.push(error);
        }
    }

    fn count(&mut self, at: Instant, kind: fn(&mut Counts) -> &mut u64) {
        let second = (at - self.began).as_secs() as usize;
        self.timeline.resize(self.timeline.len().max(second + 1), Counts::default());
        *kind(&mut self.timeline[second]) += 1;
        *kind(&mut self.calls) += 1;
    }

    pub fn report(&mut self, window: Duration) -> Report {
        let in_time = self.arrivals.iter().filter(|&&arrival| arrival <= milliseconds(window)).count();
        Report {
            seconds: window.as_secs_f64(),
            calls: self.calls,
            throughput: in_time as f64 / window.as_secs_f64(),
            latency_ms: Percentiles::of(&mut self.latencies),
            lag_ms: Percentiles::of(&mut self.lags),
            timeline: self.timeline.clone(),
            errors: self.errors.clone(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_by_nearest_rank() {
        let of = |count: u16| {
            let found = Percentiles::of(&mut Vec::from_iter((1..=count).rev().map(f32::from)))?;
            Some([found.p50, found.p90, found.p99, found.p999, found.max])
        };
        assert_eq!(of(2000), Some([1000.0, 1800.0, 1980.0, 1998.0, 2000.0]));
        assert_eq!(of(3), Some([2.0, 3.0, 3.0, 3.0, 3.0]));
        assert_eq!(of(0), None);
    }

    #[test]
    fn a_late_start_is_latency_and_a_late_answer_is_no_throughput() {
        let began = Instant::now();
        let at = |seconds| began + Duration::from_secs(seconds);
        let mut tally = Tally::new(began);
        tally.record(at(0), at(0), Ok(at(1)));
        tally.record(at(1), at(4), Ok(at(5)));
        let report = tally.report(Duration::from_secs(2));
        assert_eq!((report.calls.good, report.throughput), (2, 0.5));
        assert_eq!((report.latency_ms.unwrap().max, report.lag_ms.unwrap().max), (4000.0, 3000.0));
    }
}
