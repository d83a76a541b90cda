use std::time::Duration;

use crate::{Backend, Options};

/// Where a call runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// On the calling thread.
    Inline,
    /// On the thread pool.
    Pool {
        /// How many of its threads share the work.
        threads: usize,
    },
    /// On the GPU.
    Gpu,
}

impl Route {
    /// Sets the options for a call on this route. Work that the router, and not the caller, sent to the
    /// GPU is finished on the CPU if the device fails.
    pub fn apply(self, options: &mut Options) {
        options.parallel = !matches!(self, Self::Inline | Self::Pool { threads: 1 });
        if self == Self::Gpu && options.backend != Backend::Cuda {
            (options.backend, options.falls_back) = (Backend::Cuda, true);
        }
    }
}

/// How long work would wait on each route. Start from [`Queues::default`], which is all idle.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Queues {
    /// Whether the calling thread has other work, which this must not hold up.
    pub caller_is_busy: bool,
    /// The wait for one of the pool's threads.
    pub pool: Duration,
    /// The wait for the GPU.
    pub gpu: Duration,
}

/// What one call is predicted to take on each route, in seconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    pub(super) handoff: f64,
    pub(super) one_thread: f64,
    /// With the number of threads, if the work can be shared.
    pub(super) shared: Option<(usize, f64)>,
    pub(super) gpu: Option<f64>,
    pub(super) needs_gpu: bool,
}

impl Estimate {
    /// The time that it takes on one thread of the CPU.
    pub fn on_one_thread(&self) -> Duration {
        duration(self.one_thread)
    }

    /// The route that finishes first, and the time of the work itself on it.
    pub fn choose(&self, queues: Queues) -> (Route, Duration) {
        let [pool_wait, gpu_wait] = [queues.pool, queues.gpu].map(|wait| wait.as_secs_f64() + self.handoff);
        let on_gpu = self.gpu.map(|work| (Route::Gpu, gpu_wait, work));
        // Behind a longer queue every thread has work of its own, and sharing would only waste some.
        let shared = self.shared.filter(|_| queues.pool.as_secs_f64() < self.one_thread);
        let on_cpu = [
            (!queues.caller_is_busy).then_some((Route::Inline, 0.0, self.one_thread)),
            Some((Route::Pool { threads: 1 }, pool_wait, self.one_thread)),
            shared.map(|(threads, work)| (Route::Pool { threads }, pool_wait + self.handoff, work)),
        ];
        let routes = on_cpu.into_iter().filter(|_| !self.needs_gpu).chain([on_gpu]).flatten();
        let first = routes.min_by(|a, b| (a.1 + a.2).total_cmp(&(b.1 + b.2)));
        let (route, _, work) = first.expect("work that needs the GPU has a time on it");
        (route, duration(work))
    }

    pub(super) fn best_on_cpu(&self) -> f64 {
        self.shared.map_or(self.one_thread, |(_, shared)| shared.min(self.one_thread))
    }
}

fn duration(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)
}
