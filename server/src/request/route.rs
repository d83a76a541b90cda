//! Where a request runs.

use barometer_engine as engine;

use crate::workers::Lane;

#[derive(Clone, Copy)]
pub(super) struct Route {
    pub(super) lane: Lane,
    /// Predicted nanoseconds of one thread, encoding included.
    pub(super) work: f64,
}

impl Route {
    /// Picks a lane, and sets the engine's options to suit it.
    pub(super) fn choose(engine_work: f64, encoding_work: f64, options: &mut engine::Options) -> Self {
        let work = engine_work + encoding_work;
        let lane = Lane::for_work(work);
        options.parallel = lane == Lane::Large;
        Self { lane, work }
    }

    pub(super) fn record(self, kind: &'static str, rows: usize, backend: engine::Backend) {
        let (lane, backend) = (self.lane.name(), backend.name());
        tracing::debug!(lane, backend, rows, predicted_seconds = self.work / 1e9, "routed");
        metrics::counter!("barometer_routed_total", "lane" => lane, "backend" => backend).increment(1);
        metrics::counter!("barometer_bars_total", "kind" => kind).increment(rows as u64);
    }
}
