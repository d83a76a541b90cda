//! Logs and Prometheus metrics.

use std::io::{IsTerminal, stderr};
use std::time::Duration;

use metrics::{describe_counter, describe_gauge, describe_histogram, gauge};
use metrics_exporter_prometheus::{BuildError, PrometheusBuilder, PrometheusHandle};
use tracing_subscriber::EnvFilter;

/// From a tick computed inline to a sweep of a minute.
const SECONDS: &[f64] =
    &[25e-6, 1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 5e-3, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 10.0, 60.0];

#[derive(clap::Args)]
#[command(next_help_heading = "Logging")]
pub(crate) struct Logging {
    /// A level or a `tracing` filter; `info,barometer=debug` logs every request
    #[arg(long, env = "BAROMETER_LOG", value_name = "FILTER", default_value = "info", value_parser = filter)]
    log: String,

    /// How log lines are written to stderr
    #[arg(long, env = "BAROMETER_LOG_FORMAT", value_name = "FORMAT", default_value = "text")]
    log_format: LogFormat,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum LogFormat {
    Text,
    Json,
}

fn filter(text: &str) -> Result<String, String> {
    EnvFilter::try_new(text).map(|_| text.to_owned()).map_err(|error| error.to_string())
}

impl Logging {
    pub(crate) fn start(&self) {
        let logs = tracing_subscriber::fmt().with_env_filter(EnvFilter::new(&self.log)).with_writer(stderr);
        match self.log_format {
            LogFormat::Text => logs.with_ansi(stderr().is_terminal()).init(),
            LogFormat::Json => logs.json().flatten_event(true).with_span_list(false).init(),
        }
        std::panic::set_hook(Box::new(|panic| tracing::error!(%panic, "panic")));
    }
}

/// Installs the process's recorder. Every label takes values from a fixed set.
pub(crate) fn start_metrics() -> Result<PrometheusHandle, BuildError> {
    let handle = PrometheusBuilder::new().set_buckets(SECONDS)?.install_recorder()?;
    describe_counter!("barometer_requests_total", "Finished requests, by protocol, route and status.");
    describe_histogram!("barometer_request_seconds", "Time from a request's head to its reply's end.");
    describe_gauge!("barometer_requests_in_flight", "Requests begun and not finished.");
    describe_counter!("barometer_errors_total", "Errors sent to callers, by code.");
    describe_histogram!("barometer_queue_seconds", "Time that a piece of work waited for a thread.");
    describe_histogram!("barometer_compute_seconds", "Time that a piece of work ran.");
    describe_gauge!("barometer_backlog_seconds", "Predicted wait for a thread.");
    describe_counter!("barometer_bars_total", "Input rows computed, by kind of request.");
    describe_counter!("barometer_routed_total", "Computes and sweeps, by lane and backend.");
    describe_histogram!(
        "barometer_predicted_seconds",
        "The router's prediction of the engine's time, by lane."
    );
    describe_histogram!("barometer_actual_seconds", "The engine's time for the same requests, by lane.");
    describe_gauge!("barometer_gpu_available", "1 if there is a GPU, and it is not resting after a failure.");
    describe_counter!("barometer_gpu_failures_total", "Failures of work on the GPU.");
    describe_gauge!("barometer_sweeps_open", "Sweeps in progress.");
    describe_gauge!("barometer_memory_bytes", "Memory held by requests in flight.");
    describe_gauge!("barometer_memory_limit_bytes", "The most that requests in flight may hold.");
    describe_gauge!("barometer_connections_open", "Open connections, apart from WebSockets.");
    describe_gauge!("barometer_build_info", "Always 1; the label gives the version.");
    gauge!("barometer_build_info", "version" => env!("CARGO_PKG_VERSION")).set(1);

    // Samples pile up until they are sorted into buckets, which otherwise only a scrape does.
    let upkeep = handle.clone();
    tokio::spawn(async move {
        loop {
            tokio::time::sleep(Duration::from_secs(1)).await;
            upkeep.run_upkeep();
        }
    });
    Ok(handle)
}

/// Adds one to a gauge for as long as it lives.
pub(crate) struct Counted(metrics::Gauge);

impl Counted {
    pub(crate) fn new(name: &'static str) -> Self {
        let gauge = gauge!(name);
        gauge.increment(1);
        Self(gauge)
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        self.0.decrement(1);
    }
}
