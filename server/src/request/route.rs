//! Where a request runs, and what that was predicted to cost and did cost.

use std::time::{Duration, Instant};

use barometer_engine::routing::{self, Estimate, Queues};
use barometer_engine::{self as engine, Backend};
use barometer_proto::v1 as pb;
use serde::Serialize;
use utoipa::ToSchema;

use crate::workers::{Lane, Workers};

/// Where the router sent the work. Times leave out reading the table and encoding the reply, and in a
/// piece of a sweep the measured ones are those so far.
#[derive(Clone, Copy, Debug, Serialize, ToSchema)]
#[schema(as = Route)]
pub(crate) struct RouteMeta {
    /// `inline`, `pool` or `gpu`. After a failure of the device, `gpu` comes with a CPU `backend`.
    name: &'static str,
    /// How many threads shared the work.
    threads: usize,
    predicted_seconds: f64,
    actual_seconds: f64,
    /// The wait for a thread or for the device.
    queued_seconds: f64,
}

pub(super) struct Route {
    pub(super) lane: Lane,
    /// Predicted nanoseconds of one of the lane's threads, encoding included.
    pub(super) work: f64,
    work_on_cpu: f64,
    meta: RouteMeta,
    waiting_since: Instant,
}

impl Route {
    /// Picks the route that finishes first, and sets the engine's options to suit it.
    pub(super) fn choose(
        estimate: &Estimate,
        encoding_work: f64,
        workers: &Workers,
        options: &mut engine::Options,
    ) -> Self {
        let with_encoding = |time: Duration| time.as_secs_f64() * 1e9 + encoding_work;
        let work_on_cpu = with_encoding(estimate.on_one_thread());
        let by_size = Lane::for_work(work_on_cpu);
        let pool = by_size.max(Lane::Small);
        let mut queues = Queues::default();
        queues.caller_is_busy = by_size != Lane::Inline;
        (queues.pool, queues.gpu) = (workers.wait(pool), workers.wait(Lane::Gpu));

        let (route, predicted) = estimate.choose(queues);
        route.apply(options);
        let (name, threads, lane, work) = match route {
            routing::Route::Gpu => ("gpu", 1, Lane::Gpu, with_encoding(predicted)),
            routing::Route::Pool { threads } => ("pool", threads, pool, work_on_cpu),
            _ => ("inline", 1, Lane::Inline, work_on_cpu),
        };
        let predicted_seconds = predicted.as_secs_f64();
        let meta = RouteMeta { name, threads, predicted_seconds, actual_seconds: 0.0, queued_seconds: 0.0 };
        Self { lane, work, work_on_cpu, meta, waiting_since: Instant::now() }
    }

    /// Call it before each further turn of a sweep. One that the device gave up moves to the pool.
    pub(super) fn queue_again(&mut self, backend: Backend) {
        if self.lane == Lane::Gpu && backend != Backend::Cuda {
            (self.lane, self.work) = (Lane::Large, self.work_on_cpu);
        }
        self.waiting_since = Instant::now();
    }

    /// Runs the engine, at the start of a turn.
    pub(super) fn timed<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = work();
        self.meta.actual_seconds += started.elapsed().as_secs_f64();
        self.meta.queued_seconds += (started - self.waiting_since).as_secs_f64();
        if self.lane == Lane::Gpu {
            crate::backends::report_gpu_failures();
        }
        result
    }

    pub(super) fn meta(&self) -> RouteMeta {
        self.meta
    }

    /// Logs and counts work that is finished.
    pub(super) fn record(&self, kind: &'static str, rows: usize, backend: Backend) {
        let RouteMeta { name, threads, predicted_seconds, actual_seconds, queued_seconds } = self.meta;
        let (lane, backend) = (self.lane.name(), backend.name());
        tracing::debug!(
            chosen = name,
            lane,
            threads,
            backend,
            rows,
            predicted_seconds,
            actual_seconds,
            queued_seconds,
            "routed"
        );
        metrics::counter!("barometer_routed_total", "lane" => lane, "backend" => backend).increment(1);
        metrics::histogram!("barometer_predicted_seconds", "lane" => lane).record(predicted_seconds);
        metrics::histogram!("barometer_actual_seconds", "lane" => lane).record(actual_seconds);
        metrics::counter!("barometer_bars_total", "kind" => kind).increment(rows as u64);
    }
}

impl From<RouteMeta> for pb::Route {
    fn from(meta: RouteMeta) -> Self {
        let RouteMeta { name, threads, predicted_seconds, actual_seconds, queued_seconds } = meta;
        Self {
            name: name.to_owned(),
            threads: threads as u32,
            predicted_seconds,
            actual_seconds,
            queued_seconds,
        }
    }
}
