//! The threads that compute, in lanes by size of work, each behind a bounded queue.
//!
//! Work is measured in predicted nanoseconds of one thread.

mod pool;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use metrics::{Histogram, histogram};
use rayon::ThreadPoolBuildError;
use tokio::runtime::Handle;
use tokio::sync::oneshot;

use pool::Pool;

use crate::problem::Problem;

/// Below this, handing work to another thread and back costs a good part of doing it.
const INLINE_NS: f64 = 400e3;
const SMALL_NS: f64 = 10e6;

/// Below this, even a congested runtime spends less on doing a step than on handing it over.
const TRIVIAL_NS: f64 = 5e3;

/// With this many tasks waiting, the runtime itself has become a queue, and one without a bound.
const CONGESTED_TASKS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Lane {
    /// On the calling task.
    Inline,
    Small,
    /// On threads of lower priority, where one job may use them all.
    Large,
    /// On the one thread that drives the GPU.
    Gpu,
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

    fn for_step(work: f64) -> Self {
        if work < TRIVIAL_NS { Lane::Inline } else { Self::for_work(work) }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Lane::Inline => "inline",
            Lane::Small => "small",
            Lane::Large => "large",
            Lane::Gpu => "gpu",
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
    gpu: Arc<Pool>,
    inline_time: Histogram,
}

impl Workers {
    pub(crate) fn new(threads: usize, max_wait: MaxWait) -> Result<Self, ThreadPoolBuildError> {
        Ok(Self {
            small: Pool::new(Lane::Small, threads, max_wait.small, "--max-small-queue")?,
            large: Pool::new(Lane::Large, threads, max_wait.large, "--max-large-queue")?,
            gpu: Pool::new(Lane::Gpu, 1, max_wait.large, "--max-large-queue")?,
            inline_time: histogram!("barometer_compute_seconds", "lane" => Lane::Inline.name()),
        })
    }

    fn pool(&self, lane: Lane) -> Option<&Arc<Pool>> {
        match lane {
            Lane::Inline => None,
            Lane::Small => Some(&self.small),
            Lane::Large => Some(&self.large),
            Lane::Gpu => Some(&self.gpu),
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

    /// Refuses when the lane's queue is full. A request that starts inline may go on in the small lane,
    /// so it is refused for that lane now, before reading it has cost anything.
    pub(crate) fn admit(&self, lane: Lane) -> Result<(), Problem> {
        let pool = self.pool(lane).unwrap_or(&self.small);
        let wait = pool.wait();
        if wait > pool.max_wait {
            let detail = format!("the server's queue is full ({}); try again shortly", pool.flag);
            return Err(Problem::overloaded(detail, wait));
        }
        Ok(())
    }

    /// Runs a job in the lane that suits its size, unless that lane's queue is full.
    pub(crate) async fn run<T, F>(&self, work: f64, job: F) -> Result<T, Problem>
    where
        T: Send + 'static,
        F: FnOnce() -> Result<T, Problem> + Send + 'static,
    {
        let lane = Lane::for_step(work);
        self.admit(lane)?;
        self.run_in(lane, work, job).await
    }

    /// Like [`Workers::run`], for work that was admitted before and must not be refused now.
    pub(crate) async fn run_admitted<T, F>(&self, work: f64, job: F) -> Result<T, Problem>
    where
        T: Send + 'static,
        F: FnOnce() -> Result<T, Problem> + Send + 'static,
    {
        self.run_in(Lane::for_step(work), work, job).await
    }

    /// A job whose caller goes away before its turn never runs.
    pub(crate) async fn run_in<T, F>(&self, lane: Lane, work: f64, job: F) -> Result<T, Problem>
    where
        T: Send + 'static,
        F: FnOnce() -> Result<T, Problem> + Send + 'static,
    {
        let Some(pool) = self.pool(lane) else { return contained(&self.inline_time, job) };
        let (sender, receiver) = oneshot::channel();
        let span = tracing::Span::current();
        let _ticket = pool.enqueue(work, move |turn| {
            turn.pool().clone().threads.spawn_fifo(move || {
                let result = span.in_scope(|| contained(&turn.pool().compute_time, job));
                drop(turn);
                let _ = sender.send(result);
            });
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
        let (sender, receiver) = oneshot::channel();
        let _ticket = pool.enqueue(work, move |turn| drop(sender.send(turn)));
        let _turn = receiver.blocking_recv().map_err(Problem::internal)?;
        let span = tracing::Span::current();
        pool.threads.install(|| span.in_scope(|| contained(&pool.compute_time, job)))
    }

    pub(crate) fn publish_metrics(&self) {
        for lane in [Lane::Small, Lane::Large, Lane::Gpu] {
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

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use futures_util::poll;

    use super::pool::CROWD;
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

    #[tokio::test]
    async fn a_queued_job_starts_without_its_task_being_polled() {
        let workers = one_thread();
        let (release, blocked) = mpsc::channel::<()>();
        let (started, has_started) = mpsc::channel();
        let mut running = Box::pin(workers.run(1e6, move || Ok(blocked.recv().is_ok())));
        let mut waiting = Box::pin(workers.run(1e6, move || Ok(started.send(()).is_ok())));
        assert!(poll!(&mut running).is_pending());
        assert!(poll!(&mut waiting).is_pending());
        release.send(()).unwrap();
        has_started.recv_timeout(Duration::from_secs(60)).unwrap();
    }

    #[tokio::test]
    async fn a_crowd_that_waits_longer_than_predicted_shuts_out_new_requests_only() {
        let max_wait = Duration::from_millis(20);
        let workers = Workers::new(1, MaxWait { small: max_wait, large: max_wait }).unwrap();
        let (release, blocked) = mpsc::channel::<()>();
        let mut running = Box::pin(workers.run_in(Lane::Small, 1.0, move || Ok(blocked.recv().is_ok())));
        assert!(poll!(&mut running).is_pending());
        let mut crowd =
            Vec::from_iter((0..CROWD).map(|_| Box::pin(workers.run_in(Lane::Small, 1.0, || Ok(())))));
        for job in &mut crowd {
            tokio::time::sleep(max_wait / 10).await;
            workers.admit(Lane::Small).unwrap();
            assert!(poll!(job).is_pending());
        }
        assert_eq!(workers.run(0.0, || Ok(())).await.unwrap_err().code, Code::Overloaded);
        workers.run_admitted(0.0, || Ok(())).await.unwrap();
        workers.run(SECOND, || Ok(())).await.unwrap();

        release.send(()).unwrap();
        futures_util::future::try_join_all(crowd).await.unwrap();
        workers.admit(Lane::Inline).unwrap();
    }
}
