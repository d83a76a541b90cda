//! The state that every route shares.

use std::error::Error;
use std::sync::Arc;

use metrics_exporter_prometheus::PrometheusHandle;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::backends::Backends;
use crate::feeds::Feeds;
use crate::memory::Memory;
use crate::request::Pipeline;
use crate::settings::Settings;
use crate::stream::Streams;
use crate::telemetry;
use crate::workers::{MaxWait, Workers};

/// Why the server could not start, or a command failed.
pub(crate) type Failure = Box<dyn Error + Send + Sync>;

pub(crate) struct App {
    pub(crate) settings: Settings,
    pub(crate) workers: Workers,
    pub(crate) backends: Backends,
    pub(crate) pipeline: Pipeline,
    pub(crate) memory: Memory,
    pub(crate) streams: Streams,
    pub(crate) feeds: Feeds,
    pub(crate) metrics: PrometheusHandle,
    /// Fires on SIGTERM. The server says that it is not ready, but still serves.
    pub(crate) draining: CancellationToken,
    /// Fires after the drain delay. Nothing new is accepted, and streams should say goodbye.
    pub(crate) shutdown: CancellationToken,
    /// What the drain waits for: connections, and tasks that outlive theirs.
    pub(crate) tasks: TaskTracker,
}

impl App {
    pub(crate) async fn new(settings: Settings) -> Result<Arc<Self>, Failure> {
        let metrics = telemetry::start_metrics()?;
        let capacity = &settings.capacity;
        let max_wait = MaxWait { small: capacity.max_small_queue, large: capacity.max_large_queue };
        let workers = Workers::new(settings.threads.count(), max_wait)?;
        let backends = Backends::start(settings.cost_table.as_deref(), settings.threads.count())?;
        let patience = Some(settings.timeouts.client_timeout);
        Ok(Arc::new(Self {
            pipeline: Pipeline::new(
                settings.limits,
                workers.clone(),
                backends.clone(),
                capacity.max_sweeps,
                patience,
            ),
            backends,
            workers,
            memory: Memory::new(capacity.max_memory),
            streams: Streams::new(&settings.streams),
            feeds: Feeds::new(&settings.feeds).await?,
            metrics,
            draining: CancellationToken::new(),
            shutdown: CancellationToken::new(),
            tasks: TaskTracker::new(),
            settings,
        }))
    }

    pub(crate) fn is_ready(&self) -> bool {
        !self.draining.is_cancelled()
    }
}
