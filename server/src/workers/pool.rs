//! The threads of one lane, and the queue in front of them.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use metrics::{Histogram, histogram};
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use super::Lane;

/// With this many jobs waiting, a long wait is overload and not a passing stall of the machine.
pub(super) const CROWD: usize = 64;

pub(super) struct Pool {
    pub(super) threads: ThreadPool,
    queue: Mutex<Queue>,
    /// The work of every job that waits or runs.
    backlog: AtomicU64,
    pub(super) max_wait: Duration,
    pub(super) flag: &'static str,
    queue_time: Histogram,
    pub(super) compute_time: Histogram,
}

impl Pool {
    pub(super) fn new(
        lane: Lane,
        threads: usize,
        max_wait: Duration,
        flag: &'static str,
    ) -> Result<Arc<Self>, ThreadPoolBuildError> {
        let mut builder = ThreadPoolBuilder::new()
            .num_threads(threads)
            .thread_name(move |n| format!("{}-{n}", lane.name()));
        if lane == Lane::Large {
            builder = builder.start_handler(|_| give_way());
        }
        Ok(Arc::new(Self {
            threads: builder.build()?,
            queue: Mutex::new(Queue { free_turns: threads, waiting: BTreeMap::new(), tickets: 0 }),
            backlog: AtomicU64::new(0),
            max_wait,
            flag,
            queue_time: histogram!("barometer_queue_seconds", "lane" => lane.name()),
            compute_time: histogram!("barometer_compute_seconds", "lane" => lane.name()),
        }))
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A job that only reads a request says nothing of the work that will follow, so in a crowd the
    /// prediction is checked against how long the oldest job has really waited.
    pub(super) fn wait(&self) -> Duration {
        let backlog = self.backlog.load(Relaxed);
        if backlog == 0 {
            return Duration::ZERO;
        }
        let predicted = Duration::from_nanos(backlog / self.threads.current_num_threads() as u64);
        let queue = self.queue();
        let oldest = queue.waiting.values().next().filter(|_| queue.waiting.len() >= CROWD);
        oldest.map_or(predicted, |oldest| predicted.max(oldest.since.elapsed()))
    }

    /// Calls `start` when the job's turn comes, on the thread that gave the turn up. Waking a task for
    /// that would leave the pool idle for as long as the runtime is busy refusing other requests.
    pub(super) fn enqueue(
        self: &Arc<Self>,
        work: f64,
        start: impl FnOnce(Turn) + Send + 'static,
    ) -> Ticket<'_> {
        // Jobs share the threads, so no single one, however long, may count as a full queue.
        let most = self.max_wait.as_nanos().clamp(1_000_000, 1 << 50) as u64 / 2;
        let place = Place { pool: self.clone(), work: (work as u64).clamp(1, most) };
        self.backlog.fetch_add(place.work, Relaxed);
        let job = Waiting { place, since: Instant::now(), start: Box::new(start) };

        let mut queue = self.queue();
        queue.tickets += 1;
        let number = queue.tickets;
        if queue.free_turns == 0 {
            queue.waiting.insert(number, job);
        } else {
            queue.free_turns -= 1;
            drop(queue);
            job.start();
        }
        Ticket { pool: self, number }
    }
}

struct Queue {
    free_turns: usize,
    /// By ticket, so oldest first.
    waiting: BTreeMap<u64, Waiting>,
    tickets: u64,
}

struct Waiting {
    place: Place,
    since: Instant,
    start: Box<dyn FnOnce(Turn) + Send>,
}

impl Waiting {
    fn start(self) {
        self.place.pool.queue_time.record(self.since.elapsed());
        (self.start)(Turn(self.place));
    }
}

/// Dropping it takes a job that still waits out of the queue.
pub(super) struct Ticket<'a> {
    pool: &'a Pool,
    number: u64,
}

impl Drop for Ticket<'_> {
    fn drop(&mut self) {
        // Bound to a name, so that the job's memory is freed after the lock is.
        let _abandoned = self.pool.queue().waiting.remove(&self.number);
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

/// The right to one of the pool's threads. Dropping it starts the next job.
pub(super) struct Turn(Place);

impl Turn {
    pub(super) fn pool(&self) -> &Arc<Pool> {
        &self.0.pool
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        let mut queue = self.0.pool.queue();
        match queue.waiting.pop_first() {
            Some((_, next)) => {
                drop(queue);
                next.start();
            }
            None => queue.free_turns += 1,
        }
    }
}

/// Makes this thread give way to small requests and the network. Only on Linux is niceness per thread.
fn give_way() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(5);
    barometer_engine::yield_often();
}
