//! When calls start: on a schedule, or as earlier ones end.

use std::num::NonZeroUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use tokio::runtime::Handle;
use tokio::sync::Semaphore;
use tokio::task::JoinSet;

use crate::Error;
use crate::tally::{Report, Tally};
use crate::work::{Failure, Work};

/// Every latency is kept, so this bounds the generator's own memory.
const MAX_CALLS: usize = 100_000_000;

#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Pace")]
pub struct Pace {
    /// Start this many calls a second, whether or not earlier ones have ended (open loop)
    #[arg(long, value_name = "N", value_parser = rate, required_unless_present = "concurrency")]
    rate: Option<f64>,

    /// Instead, keep this many calls in flight (closed loop), to find the capacity
    #[arg(long, value_name = "N", conflicts_with = "rate")]
    concurrency: Option<NonZeroUsize>,

    /// How long to go on starting calls
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = time)]
    duration: Duration,

    /// A call that takes longer has failed
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = time)]
    timeout: Duration,

    /// With this many calls in flight, one that falls due is counted as unsent
    #[arg(long, value_name = "N", default_value_t = 4096, value_parser = clap::value_parser!(u32).range(1..))]
    max_in_flight: u32,
}

fn rate(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|rate| (0.001..=1e6).contains(rate)).ok_or("give 0.001 to 1000000")
}

fn time(text: &str) -> Result<Duration, &'static str> {
    let sensible = Duration::from_millis(1)..=Duration::from_secs(3600);
    humantime::parse_duration(text)
        .ok()
        .filter(|time| sensible.contains(time))
        .ok_or("give 1ms to 1h, as in 30s")
}

struct Run<W> {
    work: W,
    pace: Pace,
    began: Instant,
    interrupted: AtomicBool,
    calls: AtomicUsize,
    tally: Mutex<Tally>,
}

impl Pace {
    pub async fn drive(self, work: impl Work) -> Result<Report, Error> {
        let mut interrupt = Box::pin(tokio::signal::ctrl_c());
        // The first poll installs the handler, which must be there before anyone is told to use it.
        let _ = futures_util::poll!(&mut interrupt);
        eprintln!("running");

        let began = Instant::now();
        let tally = Mutex::new(Tally::new(began));
        let run =
            Arc::new(Run { work, pace: self, began, interrupted: false.into(), calls: 0.into(), tally });
        let mut callers = JoinSet::new();
        if let Some(rate) = self.rate {
            let run = run.clone();
            callers.spawn_blocking(move || run.open_loop(rate));
        }
        for _ in 0..self.concurrency.map_or(0, NonZeroUsize::get) {
            callers.spawn(run.clone().closed_loop());
        }
        let mut ended = Box::pin(callers.join_all());
        let window = tokio::select! {
            _ = &mut ended => self.duration,
            _ = interrupt => {
                run.interrupted.store(true, Relaxed);
                let window = began.elapsed().min(self.duration);
                ended.await;
                window
            }
        };
        Ok(run.tally.lock().expect("no call panics").report(window))
    }
}

impl<W: Work> Run<W> {
    /// The number of the next call, if one that is due then belongs to the run.
    fn next_call(&self, due: Instant) -> Option<usize> {
        let goes_on = due < self.began + self.pace.duration && !self.interrupted.load(Relaxed);
        goes_on.then(|| self.calls.fetch_add(1, Relaxed)).filter(|&number| number < MAX_CALLS)
    }

    /// Needs a thread of its own: the runtime's timers round up to a millisecond, which is longer than
    /// most calls take.
    fn open_loop(self: Arc<Self>, rate: f64) {
        let places = Arc::new(Semaphore::new(self.pace.max_in_flight as usize));
        let mut due = self.began;
        while let Some(number) = self.next_call(due) {
            std::thread::sleep(due.saturating_duration_since(Instant::now()));
            if let Ok(place) = places.clone().try_acquire_owned() {
                let run = self.clone();
                tokio::spawn(async move {
                    run.call(number, due).await;
                    drop(place);
                });
            } else {
                self.tally.lock().expect("no call panics").unsent(due);
            }
            due = self.began + Duration::from_secs_f64((number + 1) as f64 / rate);
        }
        let _all_ended = Handle::current().block_on(places.acquire_many(self.pace.max_in_flight));
    }

    async fn closed_loop(self: Arc<Self>) {
        while let Some(number) = self.next_call(Instant::now()) {
            self.call(number, Instant::now()).await;
            // A call that fails at once never waits, and would keep the thread from the others.
            tokio::task::consume_budget().await;
        }
    }

    /// Latency counts from when the call was due, so a generator that falls behind hides nothing.
    async fn call(&self, number: usize, due: Instant) {
        let started = Instant::now();
        let outcome = tokio::time::timeout(self.pace.timeout, self.work.call(number)).await;
        let outcome =
            outcome.unwrap_or_else(|_| Err(Failure::Failed("no answer within --timeout".to_owned())));
        self.tally.lock().expect("no call panics").record(due, started, outcome);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Answers nothing until this many calls have started.
    struct Stalled(tokio::sync::Barrier);

    impl Work for Stalled {
        async fn call(&self, _: usize) -> Result<Instant, Failure> {
            self.0.wait().await;
            Ok(Instant::now())
        }
    }

    async fn twenty_calls(max_in_flight: u32, timeout: Duration) -> Report {
        let duration = Duration::from_millis(100);
        let pace = Pace { rate: Some(200.0), concurrency: None, duration, timeout, max_in_flight };
        pace.drive(Stalled(tokio::sync::Barrier::new(20))).await.unwrap()
    }

    #[tokio::test]
    async fn an_open_loop_waits_for_no_answer_and_counts_the_stall() {
        let report = twenty_calls(20, Duration::from_secs(60)).await;
        assert_eq!((report.calls.good, report.calls.unsent), (20, 0));
        assert!(report.latency_ms.unwrap().max >= 95.0, "the first call was due 95 ms before the last");
    }

    #[tokio::test]
    async fn calls_that_cannot_start_or_never_end_are_counted() {
        let report = twenty_calls(5, Duration::from_secs(2)).await;
        assert_eq!((report.calls.good, report.calls.failed + report.calls.unsent), (0, 20));
        assert!(report.calls.unsent > 0 && !report.is_clean());
    }
}
