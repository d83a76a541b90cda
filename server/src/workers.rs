//! The threads that compute, in lanes by size of work, each behind a bounded queue.
//!
//! Work is measured in predicted nanoseconds of one thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use metrics::{Histogram, histogram};
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};
use tokio::runtime::Handle;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};

use crate::problem::Problem;

/// Below this, handing work to another thread and back costs a good part of doing it.
const INLINE_NS: f64 = 400e3;
const SMALL_NS: f64 = 10e6;

/// With this many tasks waiting, the runtime itself has become a queue, and one without a bound.
const CONGESTED_TASKS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Lane {
    /// On the calling task.
    Inline,
    Small,
    /// On threads of lower priority, where one job may use them all.
    Large,
}

impl Lane {
    pub(crate) fn for_work(work: f64) -> Self {
        let congested = || {
            Handle::try_current().is_ok_and(|tasks| tasks.metrics().global_queue_depth() > CONGESTED_TASKS)
        };
        if work < INLINE_NS && !congested() {
            Lane::Inline
        } else if work < SMALL_NS {
            Lane::Small
        } else {
            Lane::Large
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Lane::Inline => "inline",
            Lane::Small => "small",
            Lane::Large => "large",
        }
    }
}

/// The longest predicted waits that the lanes accept.
pub(crate) struct MaxWait {
    pub(crate) small: Duration,
    pub(crate) large: Duration,
}

#[derive(Clone)]
pub(crate) struct Workers {
    small: Arc<Pool>,
    large: Arc<Pool>,
    inline_time: Histogram,
}

impl Workers {
    pub(crate) fn new(threads: usize, max_wait: MaxWait) -> Result<Self, ThreadPoolBuildError> {
        Ok(Self {
            small: Pool::new(Lane::Small, threads, max_wait.small, "--max-small-queue")?,
            large: Pool::new(Lane::Large, threads, max_wait.large, "--max-large-queue")?,
            inline_time: histogram!("barometer_compute_seconds", "lane" => Lane::Inline.name()),
        })
    }

    fn pool(&self, lane: Lane) -> Option<&Arc<Pool>> {
        match lane {
            Lane::Inline => None,
            Lane::Small => Some(&self.small),
            Lane::Large => Some(&self.large),
        }
    }

    /// How many threads one large job may use.
    pub(crate) fn threads(&self) -> usize {
        self.large.threads.current_num_threads()
    }

    /// How long work that joins the lane now is predicted to wait.
    pub(crate) fn wait(&self, lane: Lane) -> Duration {
        self.pool(lane).map_or(Duration::ZERO, |pool| pool.wait())
    }

    /// Refuses when the lane's queue is full.
    pub(crate) fn admit(&self, lane: Lane) -> Result<(), Problem> {
        match self.pool(lane) {
            Some(pool) if pool.wait() > pool.max_wait => {
                let detail = format!("the server's queue is full ({}); try again shortly", pool.flag);
                Err(Problem::overloaded(detail, pool.wait()))
            }
            _ => Ok(()),
        }
    }

    /// Runs a job in the lane that suits its size, unless that lane's queue is full.
    pub(crate) async fn run<T, F>(&self, work: f64, job: F) -> Result<T, Problem>
    where
        T: Send + 'static,
        F: FnOnce() -> Result<T, Problem> + Send + 'static,
    {
        let lane = Lane::for_work(work);
        self.admit(lane)?;
        self.run_in(lane, work, job).await
    }

    /// Like [`Workers::run`], for work that was admitted before and must not be refused now.
    pub(crate) async fn run_admitted<T, F>(&self, work: f64, job: F) -> Result<T, Problem>
    where
        T: Send + 'static,
        F: FnOnce() -> Result<T, Problem> + Send + 'static,
    {
        self.run_in(Lane::for_work(work), work, job).await
    }

    /// A job whose caller goes away before its turn never runs.
    pub(crate) async fn run_in<T, F>(&self, lane: Lane, work: f64, job: F) -> Result<T, Problem>
    where
        T: Send + 'static,
        F: FnOnce() -> Result<T, Problem> + Send + 'static,
    {
        let Some(pool) = self.pool(lane) else { return contained(&self.inline_time, job) };
        let turn = pool.turn(work).await?;
        let (sender, receiver) = oneshot::channel();
        let span = tracing::Span::current();
        pool.threads.spawn_fifo(move || {
            let result = span.in_scope(|| contained(&turn.place.pool.compute_time, job));
            drop(turn);
            let _ = sender.send(result);
        });
        receiver.await.map_err(Problem::internal)?
    }

    /// Like [`Workers::run_in`], for a job that borrows. Call it from a thread that may block.
    pub(crate) fn run_blocking<T, F>(&self, lane: Lane, work: f64, job: F) -> Result<T, Problem>
    where
        T: Send,
        F: FnOnce() -> Result<T, Problem> + Send,
    {
        let Some(pool) = self.pool(lane) else { return contained(&self.inline_time, job) };
        let _turn = Handle::current().block_on(pool.turn(work))?;
        let span = tracing::Span::current();
        pool.threads.install(|| span.in_scope(|| contained(&pool.compute_time, job)))
    }

    pub(crate) fn publish_metrics(&self) {
        for lane in [Lane::Small, Lane::Large] {
            metrics::gauge!("barometer_backlog_seconds", "lane" => lane.name()).set(self.wait(lane));
        }
    }
}

/// Times a job, and turns its panic into the error of one request.
fn contained<T>(time: &Histogram, job: impl FnOnce() -> Result<T, Problem>) -> Result<T, Problem> {
    let started = Instant::now();
    let result = catch_unwind(AssertUnwindSafe(job));
    time.record(started.elapsed());
    result.unwrap_or_else(|_| Err(Problem::internal("a job panicked")))
}

struct Pool {
    threads: ThreadPool,
    turns: Arc<Semaphore>,
    /// The work of every job that waits or runs.
    backlog: AtomicU64,
    max_wait: Duration,
    flag: &'static str,
    queue_time: Histogram,
    compute_time: Histogram,
}

impl Pool {
    fn new(
        lane: Lane,
        threads: usize,
        max_wait: Duration,
        flag: &'static str,
    ) -> Result<Arc<Self>, ThreadPoolBuildError> {
        let mut builder = ThreadPoolBuilder::new()
            .num_threads(threads)
            .thread_name(move |n| format!("{}-{n}", lane.name()));
        if lane == Lane::Large {
            builder = builder.start_handler(|_| lower_priority());
        }
        Ok(Arc::new(Self {
            threads: builder.build()?,
            turns: Arc::new(Semaphore::new(threads)),
            backlog: AtomicU64::new(0),
            max_wait,
            flag,
            queue_time: histogram!("barometer_queue_seconds", "lane" => lane.name()),
            compute_time: histogram!("barometer_compute_seconds", "lane" => lane.name()),
        }))
    }

    fn wait(&self) -> Duration {
        Duration::from_nanos(self.backlog.load(Relaxed) / self.threads.current_num_threads() as u64)
    }

    async fn turn(self: &Arc<Self>, work: f64) -> Result<Turn, Problem> {
        // Jobs share the threads, so no single one, however long, may count as a full queue.
        let most = self.max_wait.as_nanos().clamp(1_000_000, 1 << 50) as u64 / 2;
        let place = Place { pool: self.clone(), work: (work as u64).min(most) };
        self.backlog.fetch_add(place.work, Relaxed);
        let queued = Instant::now();
        let permit = self.turns.clone().acquire_owned().await.map_err(Problem::internal)?;
        self.queue_time.record(queued.elapsed());
        Ok(Turn { place, _permit: permit })
    }
}

/// A job's part of the backlog.
struct Place {
    pool: Arc<Pool>,
    work: u64,
}

impl Drop for Place {
    fn drop(&mut self) {
        self.pool.backlog.fetch_sub(self.work, Relaxed);
    }
}

struct Turn {
    place: Place,
    _permit: OwnedSemaphorePermit,
}

/// Lets the kernel prefer small requests and the network. Only on Linux is niceness per thread.
fn lower_priority() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(5);
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use futures_util::poll;

    use super::*;
    use crate::problem::Code;

    const SECOND: f64 = 1e9;

    fn one_thread() -> Workers {
        Workers::new(1, MaxWait { small: Duration::from_secs(1), large: Duration::from_secs(2) }).unwrap()
    }

    #[tokio::test]
    async fn a_panic_costs_one_job() {
        let workers = one_thread();
        for work in [0.0, 1e6, SECOND] {
            let failed = workers.run::<(), _>(work, || panic!("on purpose")).await;
            assert_eq!(failed.unwrap_err().code, Code::Internal);
            assert_eq!(workers.run(work, || Ok(7)).await.unwrap(), 7);
        }
    }

    #[tokio::test]
    async fn a_full_large_lane_refuses_large_work_only() {
        let workers = one_thread();
        let (release, blocked) = mpsc::channel::<()>();
        let mut running = Box::pin(workers.run(SECOND, move || Ok(blocked.recv().is_ok())));
        let mut waiting = Box::pin(workers.run(SECOND, || Ok(())));
        let mut abandoned = Box::pin(workers.run::<(), _>(SECOND, || unreachable!()));
        assert!(poll!(&mut running).is_pending());
        assert!(poll!(&mut waiting).is_pending());
        assert!(poll!(&mut abandoned).is_pending());

        assert_eq!(workers.run(SECOND, || Ok(())).await.unwrap_err().code, Code::Overloaded);
        workers.run(1e6, || Ok(())).await.unwrap();

        drop(abandoned);
        assert_eq!(workers.wait(Lane::Large), Duration::from_secs(2));
        release.send(()).unwrap();
        assert!(running.await.unwrap());
        waiting.await.unwrap();
        assert_eq!(workers.wait(Lane::Large), Duration::ZERO);
    }
}
