//! The cost table in use, its calibration in the background, and the state of the GPU.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, PoisonError, RwLock};
use std::time::{Duration, Instant};

use barometer_engine::GpuStatus;
use barometer_engine::routing::{Calibration, CostTable, Router};
use serde::Serialize;
use utoipa::ToSchema;

use crate::app::Failure;

/// Lets the start, and the first requests after it, have the machine.
const CALIBRATION_DELAY: Duration = Duration::from_secs(1);
const CALIBRATION_LIMIT: Duration = Duration::from_secs(2);

/// Where the router's costs come from.
#[derive(Clone, Copy, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[schema(as = CostSource)]
pub(crate) enum Source {
    /// Rough guesses, until the calibration in the background is done.
    Defaults,
    Background,
    /// The file of `--cost-table`.
    File,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct Costs {
    source: Source,
    /// Why the file of `--cost-table` was set aside.
    #[serde(skip_serializing_if = "Option::is_none")]
    mismatch: Option<String>,
    /// What `barometer calibrate` writes.
    #[schema(value_type = Option<Object>)]
    table: Option<CostTable>,
    #[serde(skip)]
    pub(crate) router: Router,
}

#[derive(Clone)]
pub(crate) struct Backends {
    costs: Arc<RwLock<Arc<Costs>>>,
    threads: usize,
}

impl Backends {
    /// With guesses, which keep all work on the CPU.
    pub(crate) fn uncalibrated(threads: usize) -> Self {
        Self { costs: Arc::new(RwLock::new(Costs::new(Source::Defaults, None, None, threads))), threads }
    }

    /// Returns at once. Looking for a GPU, and any calibration, go on in the background.
    pub(crate) fn start(cost_table: Option<&Path>, threads: usize) -> Result<Self, Failure> {
        let backends = Self::uncalibrated(threads);
        if let Some(path) = cost_table {
            let table = read(path)
                .map_err(|error| format!("cannot use {} (--cost-table): {error}", path.display()))?;
            backends.adopt(Source::File, Some(table), None);
        }
        let background = backends.clone();
        std::thread::Builder::new().name("backends".into()).spawn(move || background.settle())?;
        Ok(backends)
    }

    pub(crate) fn costs(&self) -> Arc<Costs> {
        self.costs.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn adopt(&self, source: Source, table: Option<CostTable>, mismatch: Option<String>) {
        let costs = Costs::new(source, table, mismatch, self.threads);
        *self.costs.write().unwrap_or_else(PoisonError::into_inner) = costs;
    }

    fn settle(&self) {
        match GpuStatus::get() {
            GpuStatus { device: Some(device), .. } => tracing::info!(device, "CUDA is on"),
            GpuStatus { reason, .. } => tracing::info!(reason, "CUDA is off"),
        }
        let mismatch = match self.costs().table.as_ref().map(CostTable::mismatch) {
            Some(None) => return,
            given => given.flatten(),
        };
        if let Some(mismatch) = &mismatch {
            tracing::warn!(mismatch, "the cost table is from other hardware, and is set aside");
            self.adopt(Source::Defaults, None, Some(mismatch.clone()));
        }
        std::thread::sleep(CALIBRATION_DELAY);
        let started = Instant::now();
        match Calibration::new(self.threads, CALIBRATION_LIMIT).brief().run() {
            Ok(table) => {
                self.adopt(Source::Background, Some(table), mismatch);
                tracing::info!(seconds = started.elapsed().as_secs_f64(), "calibrated");
            }
            Err(error) => tracing::warn!(%error, "cannot calibrate"),
        }
        report_gpu_failures();
    }
}

impl Costs {
    fn new(source: Source, table: Option<CostTable>, mismatch: Option<String>, threads: usize) -> Arc<Self> {
        let router =
            table.as_ref().map_or(Router::uncalibrated(threads), |table| Router::new(table, threads));
        Arc::new(Self { source, mismatch, table, router })
    }
}

fn read(path: &Path) -> Result<CostTable, Failure> {
    Ok(std::fs::read_to_string(path)?.trim_start_matches('\u{feff}').parse()?)
}

/// Logs a failure of the device once. The engine, which counts them, has no log.
pub(crate) fn report_gpu_failures() {
    static REPORTED: AtomicU64 = AtomicU64::new(0);
    if let Some(status) = GpuStatus::if_known()
        && REPORTED.fetch_max(status.failures, Relaxed) < status.failures
    {
        tracing::warn!(reason = status.reason, "the GPU failed");
    }
}

pub(crate) fn publish_metrics() {
    let status = GpuStatus::if_known();
    let available = status.as_ref().is_some_and(|status| status.reason.is_none());
    metrics::gauge!("barometer_gpu_available").set(u8::from(available));
    metrics::counter!("barometer_gpu_failures_total").absolute(status.map_or(0, |status| status.failures));
}
